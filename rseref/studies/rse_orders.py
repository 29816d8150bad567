"""How fast each version of the expansion converges, for a change in shells."""

from collections.abc import Iterator

import numpy as np

from rseref import limits
from rseref.arithmetic.exact import RealLike, integer
from rseref.errors import InputError, argument
from rseref.expansion.perturbation import Perturbation
from rseref.expansion.versions import QUICK, Version
from rseref.model.bodies import Sphere
from rseref.model.system import Block
from rseref.model.values import WholeLike
from rseref.optics.resonances.spectrum import resonant_states
from rseref.quantities.arguments.blocks import Parameters, constant_block_of, read_static_set
from rseref.quantities.arguments.regions import read_disc
from rseref.quantities.expansion_arguments import EXPANSION, require_uniform_layers, versions_for
from rseref.quantities.expansion_changes import ChangesLike, ShellsLike, read_perturbation
from rseref.quantities.expansion_exact import exact_block
from rseref.studies import measure
from rseref.studies.study import Curve, Study, order_text
from rseref.units import read_frequency

SIZE_PERTURBATION = "0.7"
STRENGTH_PERTURBATION = 7

_FEWEST_STATES = 40


def rse_orders(
    sphere: Sphere,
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
        require_uniform_layers(block.system)
        number, cases = (
            read_static_set(block, static_set),
            list(_cases(sphere, block, shell, deps, dmu)),
        )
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


def _cases(
    sphere: Sphere,
    block: Block,
    shell: ShellsLike | None,
    deps: ChangesLike | None,
    dmu: ChangesLike | None,
) -> Iterator[tuple[str, Perturbation, Parameters]]:
    if any(value is not None for value in (shell, deps, dmu)):
        yield "", *read_perturbation(block, shell, deps, dmu, sphere.radius_in_metres)
    elif not block.system.is_homogeneous:
        raise InputError(
            f"give the perturbation of a layered sphere: {argument('shell')} with "
            f"{argument('deps')} or {argument('dmu')}"
        )
    else:
        yield from ((name, p, {}) for name, p in paper_perturbations(block).items())


def paper_perturbations(block: Block) -> dict[str, Perturbation]:
    """The radius falls to 0.7 R; eps rises by 7."""
    sphere, medium = block.physical.materials
    vacated = medium.eps.value - sphere.eps.value, medium.mu.value - sphere.mu.value
    return {
        "size": read_perturbation(block, (SIZE_PERTURBATION, 1), *vacated)[0],
        "strength": read_perturbation(block, (0, 1), STRENGTH_PERTURBATION, None)[0],
    }
