"""The measured orders of convergence, beside those that the preprint states."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rseref import limits, work
from rseref.arithmetic.exact import NumberLike, integer, rational_text
from rseref.errors import InputError
from rseref.expansion.arrays import Array
from rseref.expansion.perturbation import Perturbation
from rseref.model.system import Block
from rseref.optics.convergence import expected_order
from rseref.optics.green import ELEMENTS
from rseref.optics.series import VERSIONS_WITH_STATIC_MODES
from rseref.optics.spectrum import resonant_states
from rseref.quantities.arguments import (
    Layers,
    Parameters,
    moderate,
    read_block,
    read_disc,
    read_radius,
)
from rseref.quantities.expansion_arguments import check_version, read_perturbation
from rseref.quantities.statics import read_static_set
from rseref.studies import measure
from rseref.table import Table

SIZE_PERTURBATION = "0.7"
STRENGTH_PERTURBATION = 7

_MOST_TERMS = 50_000
_ROUNDING = 1e-13  # an error this small, relative to the value, is no longer truncation

# What the preprint states, in its sections "Numerical results" and "Conclusions".
_SERIES_CLAIMS = {"G11": "1", "G21": "1", "G31": "3", "G22": "1", "G32": "1", "G33": "3"}
_RSE_CLAIMS = {1: "1", 2: "1", 3: "3", 4: "3"}


@dataclass(frozen=True)
class Curve:
    """The errors of one version in one case, and the points of them to which a line is fitted."""

    version: int
    case: str
    sizes: Array
    errors: Array
    claim: str
    extra: tuple[str, ...]
    every: tuple[Array, Array] | None = None

    @property
    def order(self) -> float:
        return measure.fitted_order(self.sizes, self.errors)


@dataclass(frozen=True)
class Study:
    parameters: Parameters
    extra_columns: tuple[str, ...]
    notes: list[str]
    curves: list[Curve] = field(default_factory=list)

    def table(self) -> Table:
        rows = [
            (str(c.version), c.case, _rounded(c.order), c.claim, *c.extra, f"{c.errors[-1]:.1e}")
            for c in self.curves
        ]
        columns = ("version", "case", "order", "claim", *self.extra_columns, "error")
        first = "order is the p of error = C / N^p; claim is the preprint's, where it states one."
        keys, notes = ("version", "case"), (first, *self.notes)
        return Table("orders", self.parameters, columns, tuple(rows), 2, "double", keys, notes)


def _rounded(order: float) -> str:
    return f"{round(order, 1) + 0.0:.1f}"


def series_orders(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike = 5,
    pol: str = "TE",
    k: NumberLike = 3,
    r: NumberLike = "0.5",
    rp: NumberLike = "0.6",
    static_set: NumberLike = 1,
    size: NumberLike = 1600,
) -> Study:
    """Each element of each series, from size / 16 to `size` states.

    The default sphere is that of the paper's figures, eps = 1 and mu = 8.
    """
    if eps is None and layer is None:
        eps, mu = 1, 8 if mu is None else mu
    block, parameters = read_block(eps, mu, layer, medium, l, pol)
    check_version(block, 1)
    static_set, size = read_static_set(block, static_set), integer(size, "size", 160, _MOST_TERMS)
    z, radii = moderate(k, "k"), [read_radius(r, "r"), read_radius(rp, "rp")]
    if not z:
        raise InputError("k = 0 is the static pole")
    if not all(0 < radius <= 1 for radius in radii) or radii[0] == radii[1]:
        raise InputError("r and rp must be two different radii, above 0 and at most 1")
    points = [block.system.point(radius) for radius in radii]
    states, exact = measure.first_states(block, size), measure.exact_green(block, [z], *points)[0]
    sizes = np.array([n for n in range(size // 16, len(states) + 1) if measure.is_whole(states, n)])
    parameters |= {"k": str(z), "r": rational_text(radii[0]), "rp": rational_text(radii[1])}
    note = (
        f"The fit is to the envelope of the error, from N = {sizes[0]} to {sizes[-1]}. expected "
        "follows from the size of the terms; 0 means that the sums do not converge."
    )
    parameters |= {"static_set": str(static_set), "size": str(size)}
    study = Study(parameters, ("expected",), [note])
    for version in work.tracked("summing the series", _versions(block)):
        terms = measure.series_terms(block, version, states, static_set, points)
        errors = abs(terms.partial_sums(complex(z))[sizes - 1] - exact)
        for column, (i, j) in enumerate(ELEMENTS):
            name, every = f"G{i + 1}{j + 1}", (sizes, errors[:, column])
            claim = _SERIES_CLAIMS.get(name, "none") if version == 4 else "none"
            expected = (str(expected_order(version, i, j)),)
            peaks = measure.envelope(*every)
            study.curves.append(Curve(version, name, *peaks, claim, expected, every))
            _check_range(study, peaks[1] / abs(exact[column]))
    if abs(complex(z)) > abs(complex(states[sizes[0] - 1])) / 2:
        study.notes.append("k is not far below the cutoff of the smallest N; raise --size.")
    return study


def rse_orders(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike = 5,
    pol: str | None = None,
    shell: Any = None,
    deps: Any = None,
    dmu: Any = None,
    static_set: NumberLike = 1,
    kmax: NumberLike = 20,
    size: NumberLike = 400,
) -> Study:
    """Each version with size / 4, size / 2 and `size` states, for the perturbed |kR| < kmax.

    By default: eps = 8, both polarizations, and the paper's size and strength perturbations.
    """
    size, disc = integer(size, "size", 40, limits.MAX_DOUBLE_BASIS), read_disc(kmax)
    note = (
        f"order and error are those of the median over the perturbed states with |kR| < "
        f"{rational_text(disc.radius)}, from N = {size // 4} to {size}; worst is the order of "
        "the largest error."
    )
    study, eps = Study({}, ("worst",), [note]), 8 if eps is None and layer is None else eps
    for polarization in ("TE", "TM") if pol is None else (pol,):
        block, parameters = read_block(eps, mu, layer, medium, l, polarization)
        check_version(block, 1)
        number, cases = read_static_set(block, static_set), list(_cases(block, shell, deps, dmu))
        states = measure.first_states(block, size)
        bases = [measure.head(states, size // divisor) for divisor in (4, 2, 1)]
        if disc.radius > abs(complex(bases[0][-1])):
            raise InputError(
                f"the smallest basis ends at |kR| = {abs(complex(bases[0][-1])):.3g}, below kmax; "
                "raise --size or lower --kmax"
            )
        for name, perturbation, changed in cases:
            exact = measure.as_complex(resonant_states(perturbation.perturbed(), disc))
            if not len(exact):
                raise InputError("the perturbed sphere has no state with |kR| < kmax")
            for version in _versions(block):
                perturbation.check(version)
                found = (measure.spectrum(perturbation, version, b, number) for b in bases)
                errors = np.array([measure.relative_errors(k, exact) for k in found])
                sizes, median = np.array([len(b) for b in bases]), np.median(errors, axis=1)
                worst = (_rounded(measure.fitted_order(sizes, errors.max(axis=1))),)
                claim, case = _rse_claim(version, perturbation), f"{block.pol}-{name}".strip("-")
                study.curves.append(Curve(version, case, sizes, median, claim, worst))
                _check_range(study, median)
            parameters |= changed
        study.parameters.update(parameters)
    if pol is None:
        del study.parameters["pol"]
    study.parameters.update(static_set=str(number), kmax=rational_text(disc.radius), size=str(size))
    study.curves.sort(key=lambda curve: curve.version)
    return study


def _rse_claim(version: int, perturbation: Perturbation) -> str:
    """Without static modes to slow it, version 1 is version 4."""
    is_quick = version in VERSIONS_WITH_STATIC_MODES and not perturbation.meets_static_pole
    return _RSE_CLAIMS[4 if is_quick else version]


def _cases(
    block: Block, shell: Any, deps: Any, dmu: Any
) -> Iterator[tuple[str, Perturbation, Parameters]]:
    if any(value is not None for value in (shell, deps, dmu)):
        yield "", *read_perturbation(block, shell, deps, dmu)
    elif not block.system.is_homogeneous:
        raise InputError("give the perturbation of a layered sphere: --shell with --deps or --dmu")
    else:
        yield from ((name, p, {}) for name, p in paper_perturbations(block).items())


def paper_perturbations(block: Block) -> dict[str, Perturbation]:
    """The radius falls to 0.7 R; eps rises by 7."""
    sphere, medium = block.physical.materials
    vacated = medium.eps[0] - sphere.eps[0], medium.mu[0] - sphere.mu[0]
    return {
        "size": read_perturbation(block, (SIZE_PERTURBATION, 1), *vacated)[0],
        "strength": read_perturbation(block, (0, 1), STRENGTH_PERTURBATION, None)[0],
    }


def _versions(block: Block) -> list[int]:
    return [1, 2, 3, 4] if block.system.is_homogeneous else [1, 2, 3]


def _check_range(study: Study, relative_errors: Array) -> None:
    note = "Some errors are at the level of rounding, and their orders mean nothing."
    if relative_errors.min() < _ROUNDING and note not in study.notes:
        study.notes.append(note)
