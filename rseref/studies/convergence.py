"""How fast each series and each version of the expansion converges: the studies of `orders`."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from rseref import limits, work
from rseref.arithmetic.doubles import Doubles
from rseref.arithmetic.exact import RealLike, integer
from rseref.errors import InputError, argument, command
from rseref.expansion.arrays import Array, check_finite
from rseref.expansion.basis import StaticChoice
from rseref.expansion.eigenstates import wave_number
from rseref.expansion.perturbation import Perturbation
from rseref.expansion.shaped.basis import coupled_basis
from rseref.expansion.shaped.change import ShapedChange
from rseref.expansion.shaped.fitted import FITTED, SMOOTH_SET
from rseref.expansion.shaped.problem import CoupledProblem
from rseref.expansion.versions import QUICK, VERSIONS, WITH_STATIC_MODES, Version
from rseref.model.bodies import Body
from rseref.model.profiles import VACUUM
from rseref.model.shapes import Ball, Shape, Spheroid
from rseref.model.system import Block
from rseref.model.values import FrequencyLike, LengthLike, WholeLike, as_list
from rseref.optics.resonances.spectrum import resonant_states
from rseref.optics.series.terms import FOURTH
from rseref.optics.waves.green import ELEMENTS
from rseref.quantities.arguments.blocks import (
    Parameters,
    constant_block_of,
    read_static_set,
    require_constant,
)
from rseref.quantities.arguments.regions import read_disc
from rseref.quantities.arguments.sweeps import read_distance, read_wave_number
from rseref.quantities.expansion.changes import (
    ChangesLike,
    GivenShape,
    GivenShells,
    ShellsLike,
    read_perturbation,
    read_shaped_change,
)
from rseref.quantities.expansion.exact import exact_block
from rseref.quantities.expansion.setting import DOUBLE_DIGITS, EXPANSION, versions_for
from rseref.quantities.shapes.rse_3d import basis_states
from rseref.quantities.shapes.shape_states import shape_states
from rseref.roots.regions import Disc
from rseref.roots.root import Root
from rseref.studies import measure
from rseref.studies.study import Abscissa, Curve, Study, order_text
from rseref.units import read_frequency

_FEWEST_TERMS, _USUAL_TERMS, _MOST_TERMS = 160, 1600, 50_000
_RANGE = 16  # the ratio of the largest N to the smallest

# What the preprint states of the fourth series, in its section "Numerical results".
_CLAIMS = {"G11": "1", "G21": "1", "G31": "3", "G22": "1", "G32": "1", "G33": "3"}


SIZE_PERTURBATION = "0.7"
STRENGTH_PERTURBATION = 7

_FEWEST_STATES = 40


_SHAPES = ("ball:0.8:0.15", "spheroid:0.8:1")
_SHARES = tuple(Fraction(n, 20) for n in (5, 7, 10, 14, 20))  # of kmax, about sqrt(2) apart
_LATE = slice(2, None)  # the cutoffs from kmax / 2 on
_LEAST_Q = 3  # of a state that is judged
_SMALL_MATRIX = 100  # rows, up to which finding every eigenvalue is quicker
_BITS = 128


def series_orders(
    sphere: Body,
    *,
    l: WholeLike = 5,
    pol: str = "TE",
    k: FrequencyLike = 3,
    r: LengthLike = "0.5",
    rp: LengthLike = "0.6",
    static_set: WholeLike = 1,
    size: WholeLike | None = None,
) -> Study:
    """Each element of each series, from size / 16 to `size` states."""
    block, parameters = constant_block_of(sphere, l, pol, "the series")
    number = read_static_set(block, static_set)
    if size is None:  # the search in a graded layer would take hours for the usual number
        size = _FEWEST_TERMS if block.system.is_graded else _USUAL_TERMS
    most = integer(size, "size", _FEWEST_TERMS, _MOST_TERMS)
    z, parameters["k"] = read_wave_number(k, "k", sphere.radius_in_metres)
    here, parameters["r"] = read_distance(r, "r", sphere.radius_in_metres)
    there, parameters["rp"] = read_distance(rp, "rp", sphere.radius_in_metres)
    if not z:
        raise InputError(f"k = 0 is the static pole; {command('static')} gives the residue there")
    if not (0 < here <= 1 and 0 < there <= 1) or here == there:
        raise InputError("r and rp must be two different radii, above 0 and at most R")
    points = [block.system.point(here), block.system.point(there)]
    states, exact = measure.first_states(block, most), measure.exact_green(block, [z], *points)[0]
    counts = range(most // _RANGE, len(states) + 1)
    sizes = np.array([n for n in counts if measure.is_whole(states, n)])
    note = (
        f"The fit is to the envelope of the error, from N = {sizes[0]} to {sizes[-1]}. expected "
        "follows from the size of the terms; 0 means that the sums do not converge."
    )
    parameters |= {"static_set": str(number), "size": str(most)}
    study = Study(parameters, ("expected",), [note], "envelope of the absolute error")
    for version in work.tracked("summing the series", versions_for(block.system)):
        terms = measure.series_terms(block, version, states, number, points)
        errors = abs(terms.partial_sums(complex(z))[sizes - 1] - exact)
        for column, (i, j) in enumerate(ELEMENTS):
            name, every = f"G{i + 1}{j + 1}", (sizes, errors[:, column])
            claim = _CLAIMS.get(name, "none") if version.series is FOURTH else "none"
            expected, peaks = (str(version.series.orders[i][j]),), measure.envelope(*every)
            curve = Curve(version.number, name, *peaks, claim, expected, every)
            study.add(curve, peaks[1] / abs(exact[column]))
    if abs(complex(z)) > abs(complex(states[sizes[0] - 1])) / 2:
        study.notes.append("k is not far below the cutoff of the smallest N; raise --size.")
    return study


def rse_orders(
    sphere: Body,
    *,
    l: WholeLike = 5,
    pol: str | None = None,
    shell: ShellsLike | None = None,
    deps: ChangesLike | None = None,
    dmu: ChangesLike | None = None,
    static_set: WholeLike = 1,
    kmax: RealLike = 20,
    size: WholeLike = 400,
) -> Study:
    """Each version with size / 4, size / 2 and `size` states, for the perturbed |kR| < kmax.

    By default: both polarizations, and the paper's size and strength perturbations.
    """
    most = integer(size, "size", _FEWEST_STATES, limits.MAX_DOUBLE_BASIS)
    reach = read_frequency(kmax, "kmax")
    disc = read_disc(reach, sphere.radius_in_metres)
    note = (
        f"order and error are those of the median over the perturbed states with |kR| < {reach}, "
        f"from N = {most // 4} to {most}; worst is the order of the largest error."
    )
    study = Study({}, ("worst",), [note], "median relative error of kR")
    for polarization in ("TE", "TM") if pol is None else (pol,):
        block, parameters = constant_block_of(sphere, l, polarization, EXPANSION)
        number = read_static_set(block, static_set)
        cases = list(_shell_cases(sphere, block, GivenShells(shell, deps, dmu)))
        states = measure.first_states(block, most)
        bases = [measure.head(states, most // divisor) for divisor in (4, 2, 1)]
        sizes, end = np.array([len(basis) for basis in bases]), abs(complex(bases[0][-1]))
        if disc.bounds.right > end:
            raise InputError(
                f"the smallest basis ends at |kR| = {end:.3g}, below kmax; "
                f"raise {argument('size')} or lower {argument('kmax')}"
            )
        for name, perturbation, changed in cases:
            for version in versions_for(block.system):
                perturbation.check(version)
            exact = measure.as_complex(resonant_states(exact_block(perturbation), disc))
            if not len(exact):
                raise InputError("the perturbed sphere has no state with |kR| < kmax")
            for version in versions_for(block.system):
                found = (measure.spectrum(perturbation, version, b, number) for b in bases)
                errors = np.array([measure.relative_errors(k, exact) for k in found])
                median, worst = np.median(errors, axis=1), order_text(sizes, errors.max(axis=1))
                claim, case = _claim(version, perturbation), f"{block.pol}-{name}".strip("-")
                study.add(Curve(version.number, case, sizes, median, claim, (worst,)), median)
            parameters |= changed
        study.parameters.update(parameters)
    if pol is None:
        del study.parameters["pol"]
    study.parameters.update(static_set=str(number), kmax=str(reach), size=str(most))
    return study


def _claim(version: Version, perturbation: Perturbation) -> str:
    """Without static modes to slow it, version 1 is version 4."""
    is_quick = version.is_screened and not perturbation.meets_static_pole
    return str((QUICK if is_quick else version).claimed_order)


def _shell_cases(
    sphere: Body, block: Block, given: GivenShells
) -> Iterator[tuple[str, Perturbation, Parameters]]:
    if any(value is not None for value in given):
        yield "", *read_perturbation(block, given, sphere.radius_in_metres)
    elif not block.system.is_homogeneous:
        raise InputError(
            f"give the perturbation of a layered or graded sphere: {argument('shell')} with "
            f"{argument('deps')} or {argument('dmu')}"
        )
    else:
        yield from ((name, p, {}) for name, p in paper_perturbations(block).items())


def paper_perturbations(block: Block) -> dict[str, Perturbation]:
    """The radius falls to 0.7 R; eps rises by 7."""
    sphere, medium = block.physical.materials
    vacated = medium.eps.value - sphere.eps.value, medium.mu.value - sphere.mu.value
    return {
        "size": read_perturbation(block, GivenShells((SIZE_PERTURBATION, 1), *vacated))[0],
        "strength": read_perturbation(block, GivenShells((0, 1), STRENGTH_PERTURBATION))[0],
    }


def shape_orders(
    sphere: Body,
    *,
    shape: str | Iterable[str] = _SHAPES,
    m: WholeLike = 1,
    static_set: WholeLike = 1,
    kmax: RealLike = 20,
    count: WholeLike = 4,
) -> Study:
    """Each version with five bases from kmax / 4 to kmax, for the `count` lowest narrow states.

    The sphere is cut down to the shape. The preprint expects the orders of a spherical change,
    which are the same in N and in kmax. In one block of m, N grows as kmax^2, so the orders here
    are those in kmax.
    """
    require_constant(sphere, EXPANSION)
    system, order = sphere.system, integer(m, "m", 0, limits.MAX_COUPLED_L)
    if not system.is_homogeneous or system.medium != VACUUM:
        raise InputError(
            "this study needs a homogeneous sphere in vacuum, to know the exact states"
        )
    smooth_set = None if static_set == FITTED else static_set  # the fitted set is always measured
    choice = StaticChoice(read_static_set(Block(system, 1, "TE"), smooth_set))
    count = integer(count, "count", 1, limits.MAX_DOUBLE_BASIS)
    reach = read_frequency(kmax, "kmax")
    cutoffs = [share * read_disc(reach, sphere.radius_in_metres).bounds.right for share in _SHARES]
    cases = dict(_shape_cases(sphere, shape))
    states = basis_states(system, Disc(cutoffs[-1]), order, DOUBLE_DIGITS)
    bases, sizes = [_within(states, Disc(k)) for k in cutoffs], np.array(cutoffs, dtype=float)
    parameters = sphere.parameters | {"shape": " ".join(cases), "m": str(order)}
    parameters |= {"static_set": str(choice.static_set), "kmax": str(reach), "count": str(count)}
    note = (
        f"The sphere is cut down to the shape. order and error are those of the median over the "
        f"{count} lowest states with Q >= {_LEAST_Q}, from kmax = {sizes[0]:.4g} to "
        f"{sizes[-1]:.4g}. worst is the order of the largest error, and late that of the median "
        f"from {sizes[_LATE][0]:.4g} on. N is the size of the largest basis. A case that "
        "ends in -fitted has the fitted static set."
    )
    abscissa = Abscissa("kmax", "cutoff kmax R of the basis")
    study = Study(
        parameters, ("worst", "late", "N"), [note], "median relative error of kR", abscissa
    )
    methods = [(version, choice, "") for version in VERSIONS.values()]
    methods.append((WITH_STATIC_MODES, StaticChoice(SMOOTH_SET), FITTED))
    for name, perturbation in cases.items():
        perturbation.check(QUICK)
        exact = _judged_states(sphere, perturbation.shape, order, cutoffs[0], count)
        for version, statics, variant in methods:
            rows = []
            for blocks in bases:
                basis = coupled_basis(
                    perturbation,
                    version,
                    order,
                    blocks,
                    statics,
                    _BITS,
                    is_fitted=variant == FITTED,
                )
                work.report(f"{name}: version {version.number} with {len(basis.labels)} states")
                with Doubles().working():
                    rows.append(_errors(CoupledProblem(Doubles(), basis, perturbation), exact))
            median = np.median(rows, axis=1)
            worst = order_text(sizes, np.max(rows, axis=1))
            late = order_text(sizes[_LATE], median[_LATE])
            extra = worst, late, str(len(basis.labels))
            claim = "none" if variant else str(version.claimed_order)
            curve = Curve(version.number, name, sizes, median, claim, extra, variant=variant)
            study.add(curve, median)
    return study


def _shape_cases(sphere: Body, shapes: str | Iterable[str]) -> Iterator[tuple[str, ShapedChange]]:
    (material,) = sphere.system.layers
    if not as_list(shapes):
        raise InputError(f"give at least one {argument('shape')}")
    for text in as_list(shapes):
        removed = 1 - material.eps.value, 1 - material.mu.value
        perturbation, parameters = read_shaped_change(sphere, GivenShape(text, True, *removed))
        shape = perturbation.shape
        if not (isinstance(shape, Ball | Spheroid) and shape.is_axial):
            raise InputError("this study takes a ball on the z axis or a spheroid")
        yield parameters["shape"], perturbation


def _within(states: list[tuple[Block, list[Root]]], disc: Disc) -> list[tuple[Block, list[Root]]]:
    kept = [(block, [r for r in roots if r.lies_in(disc, _BITS)]) for block, roots in states]
    return [(block, roots) for block, roots in kept if roots]


def _judged_states(sphere: Body, shape: Shape | None, m: int, reach: Fraction, count: int) -> Array:
    """Those of a ball are the sphere's over its radius; a spheroid's come from the null field."""
    if isinstance(shape, Ball):
        blocks = basis_states(sphere.system, Disc(reach * shape.radius), m, DOUBLE_DIGITS)
        states = [root for _, roots in blocks for root in roots]
        k = measure.as_complex(states) / float(shape.radius)
    else:
        k = _spheroid_states(sphere, shape, m, reach)
    k = k[(k.real >= 2 * _LEAST_Q * abs(k.imag)) & (abs(k) < float(reach))]
    if len(k) < count:
        raise InputError(
            f"the smallest basis ends at |kR| = {float(reach):.3g}, below the {count} states "
            f"that are judged; raise {argument('kmax')} or lower {argument('count')}"
        )
    return k[np.argsort(abs(k))[:count]]


def _spheroid_states(sphere: Body, shape: Shape | None, m: int, reach: Fraction) -> Array:
    (material,) = sphere.system.layers
    table = shape_states(
        shape=str(shape),
        eps=material.eps.value,
        mu=material.mu.value,
        m=m,
        band=(reach / 100, reach),
        min_q=_LEAST_Q,
        digits=10,
    )
    return table.to_numpy("kR")


def _errors(problem: CoupledProblem, exact: Array) -> Array:
    """Inverse iteration finds the eigenvalue nearest to each state, far sooner than all of them."""
    from scipy.sparse.linalg import eigs

    matrix, version = problem.matrix(), problem.version
    check_finite(matrix)
    if len(matrix) <= _SMALL_MATRIX:
        return measure.relative_errors(wave_number(version, np.linalg.eigvals(matrix)), exact)
    start, shifts = np.ones(len(matrix), dtype=complex), wave_number(version, exact)
    nearest = [eigs(matrix, 1, sigma=z, v0=start, return_eigenvectors=False)[0] for z in shifts]
    return abs(wave_number(version, np.array(nearest)) / exact - 1)
