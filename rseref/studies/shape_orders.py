"""How fast each version of the expansion converges when a sphere is cut down to another body.

The preprint expects the orders of a spherical change, which are the same in N and in kmax. In one
block of m, N grows as kmax^2, so the orders here are those in kmax.
"""

from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from rseref import limits, work
from rseref.arithmetic.doubles import Doubles
from rseref.arithmetic.exact import RealLike, integer
from rseref.errors import InputError, argument
from rseref.expansion.arrays import Array, check_finite
from rseref.expansion.basis import StaticChoice
from rseref.expansion.eigenstates import wave_number
from rseref.expansion.shaped.change import ShapedChange
from rseref.expansion.shaped.channels import coupled_basis
from rseref.expansion.shaped.coupled_problem import CoupledProblem
from rseref.expansion.versions import VERSIONS
from rseref.model.bodies import Sphere
from rseref.model.profiles import VACUUM
from rseref.model.shapes import Ball, Shape, Spheroid
from rseref.model.system import Block
from rseref.model.values import WholeLike, as_list
from rseref.quantities.arguments.blocks import read_static_set, require_constant
from rseref.quantities.arguments.regions import read_disc
from rseref.quantities.expansion_3d_arguments import basis_states, read_shaped_change
from rseref.quantities.expansion_arguments import DOUBLE_DIGITS, EXPANSION
from rseref.quantities.shape_states import shape_states
from rseref.roots.regions import Disc
from rseref.roots.root import Root
from rseref.studies import measure
from rseref.studies.study import Abscissa, Curve, Study, order_text
from rseref.units import read_frequency

_SHAPES = ("ball:0.8:0.15", "spheroid:0.8:1")
_SHARES = tuple(Fraction(n, 20) for n in (5, 7, 10, 14, 20))  # of kmax, about sqrt(2) apart
_LATE = slice(2, None)  # the cutoffs from kmax / 2 on
_LEAST_Q = 3  # of a state that is judged
_SMALL_MATRIX = 100  # rows, up to which finding every eigenvalue is quicker
_BITS = 128


def shape_orders(
    sphere: Sphere,
    *,
    shape: str | Iterable[str] = _SHAPES,
    m: WholeLike = 1,
    static_set: WholeLike = 1,
    kmax: RealLike = 20,
    count: WholeLike = 4,
) -> Study:
    """Each version with five bases from kmax / 4 to kmax, for the `count` lowest narrow states."""
    require_constant(sphere, EXPANSION)
    system, order = sphere.system, integer(m, "m", 0, limits.MAX_COUPLED_L)
    if not system.is_homogeneous or system.medium != VACUUM:
        raise InputError(
            "this study needs a homogeneous sphere in vacuum, to know the exact states"
        )
    choice = StaticChoice(read_static_set(Block(system, 1, "TE"), static_set))
    count = integer(count, "count", 1, limits.MAX_DOUBLE_BASIS)
    reach = read_frequency(kmax, "kmax")
    cutoffs = [share * read_disc(reach, sphere.radius_in_metres).bounds.right for share in _SHARES]
    cases = dict(_cases(sphere, shape))
    states = basis_states(system, Disc(cutoffs[-1]), order, DOUBLE_DIGITS)
    bases, sizes = [_within(states, Disc(k)) for k in cutoffs], np.array(cutoffs, dtype=float)
    parameters = sphere.parameters | {"shape": " ".join(cases), "m": str(order)}
    parameters |= {"static_set": str(choice.static_set), "kmax": str(reach), "count": str(count)}
    note = (
        f"The sphere is cut down to the shape. order and error are those of the median over the "
        f"{count} lowest states with Q >= {_LEAST_Q}, from kmax = {sizes[0]:.4g} to "
        f"{sizes[-1]:.4g}. worst is the order of the largest error, and late that of the median "
        f"from {sizes[_LATE][0]:.4g} on. N is the size of the largest basis."
    )
    abscissa = Abscissa("kmax", "cutoff kmax R of the basis")
    study = Study(
        parameters, ("worst", "late", "N"), [note], "median relative error of kR", abscissa
    )
    for name, perturbation in cases.items():
        exact = _judged_states(sphere, perturbation.shape, order, cutoffs[0], count)
        for version in VERSIONS.values():
            rows = []
            for blocks in bases:
                basis = coupled_basis(perturbation, version, order, blocks, choice, _BITS)
                work.report(f"{name}: version {version.number} with {len(basis.labels)} states")
                with Doubles().working():
                    rows.append(_errors(CoupledProblem(Doubles(), basis, perturbation), exact))
            median = np.median(rows, axis=1)
            worst = order_text(sizes, np.max(rows, axis=1))
            late = order_text(sizes[_LATE], median[_LATE])
            extra = worst, late, str(len(basis.labels))
            claim = str(version.claimed_order)
            study.add(Curve(version.number, name, sizes, median, claim, extra), median)
    return study


def _cases(sphere: Sphere, shapes: str | Iterable[str]) -> Iterator[tuple[str, ShapedChange]]:
    (material,) = sphere.system.layers
    if not as_list(shapes):
        raise InputError(f"give at least one {argument('shape')}")
    for text in as_list(shapes):
        removed = 1 - material.eps.value, 1 - material.mu.value
        perturbation, parameters = read_shaped_change(sphere, text, True, *removed)
        shape = perturbation.shape
        if not (isinstance(shape, Ball | Spheroid) and shape.is_axial):
            raise InputError("this study takes a ball on the z axis or a spheroid")
        yield parameters["shape"], perturbation


def _within(states: list[tuple[Block, list[Root]]], disc: Disc) -> list[tuple[Block, list[Root]]]:
    kept = [(block, [r for r in roots if r.lies_in(disc, _BITS)]) for block, roots in states]
    return [(block, roots) for block, roots in kept if roots]


def _judged_states(
    sphere: Sphere, shape: Shape | None, m: int, reach: Fraction, count: int
) -> Array:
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


def _spheroid_states(sphere: Sphere, shape: Shape | None, m: int, reach: Fraction) -> Array:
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
