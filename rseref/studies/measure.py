"""The errors of the series and of the RSE as N grows, in double precision."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

import numpy as np

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.doubles import Doubles
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import InputError
from rseref.expansion.arrays import Array, DoubleArrays, check_finite
from rseref.expansion.basis import BasisFunctions, StaticChoice
from rseref.expansion.perturbation import Perturbation
from rseref.expansion.problem import Problem
from rseref.expansion.versions import Version
from rseref.model.system import Block, Point
from rseref.optics.resonances.spectrum import resonant_states, states_per_unit
from rseref.optics.series.terms import Term
from rseref.optics.waves.green import dyad, regular_green
from rseref.roots.regions import Disc
from rseref.roots.root import Root

_WINDOWS = 8  # in N, in each of which the envelope of an oscillating error takes one point
_BITS = 128  # of the roots, which are then rounded to doubles
_MARGIN = 1.02  # on the disc that should hold a number of states, so that one search is enough


def first_states(block: Block, size: int) -> list[Root]:
    """The `size` states of least |k|, or one fewer if that keeps a mirror pair whole."""
    if block.system.is_empty:
        raise InputError("this sphere is the same as its surroundings, and has no states")
    radius = Fraction(ceil(_MARGIN * (size + 4) / states_per_unit(block.system)))
    while len(states := resonant_states(block, Disc(radius))) <= size:
        radius *= Fraction(5, 4)
    return head(states, size)


def head(states: Sequence[Root], size: int) -> list[Root]:
    """The first `size` states, less the last if its mirror image is left out."""
    return list(states[: size if is_whole(states, size) else size - 1])


def is_whole(states: Sequence[Root], size: int) -> bool:
    """Whether the first `size` states hold the mirror image of each of them."""
    return size >= len(states) or states[size - 1].original is not states[size]


def as_complex(roots: Sequence[Root]) -> Array:
    return np.array([complex(root) for root in roots])


def exact_green(block: Block, k: Sequence[WaveNumber], point: Point, source: Point) -> Array:
    """The regular part of (47): a row for each k, and a column for each element."""
    ar = Balls(256)
    with ar.working():
        below = point.r <= source.r
        values = [regular_green(ar, block, ar.number(z), point, source, below) for z in k]
    return np.array(values, dtype=object).astype(complex)


@dataclass(frozen=True)
class SeriesTerms:
    """The terms of a series at two points: a row for each state, a column for each element.

    Row n of `pole` holds all that state n and static mode n add to the residue at k = 0.
    """

    k: Array
    residues: Array
    pole: Array

    def partial_sums(self, k: complex) -> Array:
        """Row N - 1 is the sum over N states and as many static modes."""
        return np.cumsum(self.residues / (k - self.k[:, None]) + self.pole / k, axis=0)


def series_terms(
    block: Block, version: Version, states: Sequence[Root], static_set: int, points: Sequence[Point]
) -> SeriesTerms:
    """Series (68), (75), (78) or (98) at two points other than the origin."""
    series, basis = version.series, StaticChoice(static_set).basis(block, version, states, _BITS)
    count = len(basis.static_modes)
    with Doubles().working():
        functions = BasisFunctions(DoubleArrays(Doubles()), basis)
        fields, statics = [], []
        for point in points:
            layer, r = functions.layers[point.region], np.array([float(point.r)])
            fields.append(layer.states_at(r))
            potentials = layer.potentials(layer.statics.at(r), r)
            statics.append(series.static_mode_term(layer.alpha, potentials))
        residues = _dyads((1, fields[0]), (1, fields[1]))
        pole = np.zeros_like(residues)
        for terms in zip(*(series.state_terms(field) for field in fields), strict=True):
            pole += _dyads(*terms)
        static = _dyads(*statics)
        pole[:count] += static[:count]
        pole[0] += static[count:].sum(axis=0)  # the mode with lambda = 0, which is c xi in (98)
    check_finite(residues + pole)
    return SeriesTerms(functions.k, residues, pole)


def _dyads(here: Term, there: Term) -> Array:
    return here[0] * np.hstack(np.broadcast_arrays(*dyad(here[1], there[1])))


def envelope(sizes: Array, errors: Array) -> tuple[Array, Array]:
    """Where the error is largest in each of a few windows of N, and how large."""
    edges = np.geomspace(sizes[0], sizes[-1] + 1, _WINDOWS + 1)
    windows = np.split(np.arange(len(sizes)), np.searchsorted(sizes, edges[1:-1]))
    peaks = [window[np.argmax(errors[window])] for window in windows if len(window)]
    return sizes[peaks], errors[peaks]


def fitted_order(sizes: Array, errors: Array) -> float:
    """The p of the least-squares line error = C N^-p, on logarithmic axes."""
    return float(-np.polyfit(np.log(sizes), np.log(np.maximum(errors, 1e-300)), 1)[0])


def spectrum(
    perturbation: Perturbation, version: Version, states: Sequence[Root], static_set: int = 1
) -> Array:
    """The eigenvalues of the truncated problem."""
    work.report(f"version {version.number} with {len(states)} states")
    choice = StaticChoice(static_set).if_needed(perturbation.meets_static_pole)
    basis = choice.basis(perturbation.block, version, states, _BITS)
    with Doubles().working():
        return Problem(Doubles(), basis, perturbation).solve().k


def relative_errors(found: Array, exact: Array) -> Array:
    """For each exact state, its relative distance from the nearest eigenvalue."""
    return np.array([abs(found / k - 1).min() for k in exact])
