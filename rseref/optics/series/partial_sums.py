"""Partial sums of the Mittag-Leffler series, over states and fields that are computed once.

Symmetries make some parts of a sum exactly 0, which no ball could show. For real materials the
states pair up as k_n and -conj k_n, and for a real mu the static modes as lambda and conj lambda.
"""

from collections.abc import Iterable, Sequence
from functools import cache

from rseref import work
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.pi_multiples import WaveNumber, rational_part
from rseref.model.system import Block, Point
from rseref.optics.resonances.states import normalized_fields
from rseref.optics.series.terms import (
    SECOND,
    Series,
    Term,
    effective_mode_term,
    overlap,
    scalar_terms,
)
from rseref.optics.static.eigenvalues import lies_on_an_axis
from rseref.optics.static.modes import StaticMode, has_real_weights, zero_mode_potentials
from rseref.optics.static.pole import c_squared, xi
from rseref.optics.waves.green import ELEMENTS, Elements, dyad
from rseref.optics.waves.radial import Vector, radial
from rseref.roots.root import Root

_BATCH = 64  # wave numbers in one matrix product


class PartialSums:
    """Sums over the first `count` states and `modes` static modes. Points and k go by index."""

    def __init__(
        self,
        block: Block,
        roots: Sequence[Root],
        points: list[Point],
        wave_numbers: Sequence[WaveNumber],
        series: Series = SECOND,
        static_set: int = 1,
        eigenvalues: Sequence[Root] = (),
    ) -> None:
        self.block, self.roots, self.points = block, roots, points
        self.wave_numbers, self.series = wave_numbers, series
        self.static_set, self.eigenvalues = static_set, eigenvalues
        # Cached for this object only, and so for one call of the library.
        self.states = cache(self._states)
        self.potentials = cache(self._potentials)
        self.batch = cache(self._batch)
        self.mode_residue = cache(self._mode_residue)

    def _states(self, ar: Arithmetic) -> list[tuple[Value, list[Vector]]]:
        wave_numbers = (root.at(ar) for root in work.tracked("computing fields", self.roots))
        return [(k, normalized_fields(ar, self.block, k, self.points)) for k in wave_numbers]

    def _potentials(self, ar: Arithmetic) -> list[list[Pair]]:
        return [
            StaticMode(ar, self.block, self.static_set, root.at(ar)).potentials(self.points)
            for root in work.tracked("computing static modes", self.eigenvalues)
        ]

    def _mode_terms(self, ar: Arithmetic, modes: int, at: int) -> list[Term]:
        block, series = self.block, self.series
        if series.has_effective_mode:
            return [effective_mode_term(c_squared(ar, block), xi(ar, block, self.points[at].r))]
        if not series.has_static_modes:
            return []
        potentials = self.potentials(ar)[:modes]
        if self.static_set != 1:
            potentials.append(zero_mode_potentials(ar, block, self.static_set, self.points))
        alpha = radial(ar, block).alpha
        return [series.static_mode_term(alpha, potential[at]) for potential in potentials]

    def _mode_residue(self, ar: Arithmetic, modes: int, at: int, source: int) -> Elements:
        """What the static modes add to the residue at k = 0."""
        residue = _sum_of_dyads(ar, *(self._mode_terms(ar, modes, i) for i in (at, source)))
        # Conjugates are neighbours in the list, so only the last mode can lack its partner.
        off_axis = sum(not lies_on_an_axis(root) for root in self.eigenvalues[:modes])
        if has_real_weights(self.block) and off_axis % 2 == 0:
            return [ar.on_axis(element, real=True) for element in residue]
        return residue

    def _batch(
        self, ar: Arithmetic, count: int, at: int, source: int, batch: int
    ) -> list[Elements]:
        """What the resonant states add to G, at each of a batch of wave numbers."""
        states = self.states(ar)[:count]
        here, there = (
            [term for _, fields in states for term in self.series.state_terms(fields[index])]
            for index in (at, source)
        )
        residues = [_sum_of_dyads(ar, here, there)]
        residues += [dyad(fields[at], fields[source]) for _, fields in states]
        ks = map(ar.number, self.wave_numbers[batch * _BATCH : (batch + 1) * _BATCH])
        return ar.product([[1 / k, *(1 / (k - k_n) for k_n, _ in states)] for k in ks], residues)

    def green(
        self, ar: Arithmetic, count: int, modes: int, at: int, source: int, k: int
    ) -> Elements:
        """The partial sum of (68), (75), (78) or (98), without its delta functions."""
        sums = self.batch(ar, count, at, source, k // _BATCH)[k % _BATCH]
        if self.block.system.is_real and not rational_part(self.wave_numbers[k]).re:
            # Mirror states pair up to G(-conj k) = -S conj G(k) S, with S = diag(1, -1, -1).
            pairs = zip(sums, ELEMENTS, strict=True)
            sums = [ar.on_axis(value, real=(i == 0) != (j == 0)) for value, (i, j) in pairs]
        z, residue = ar.number(self.wave_numbers[k]), self.mode_residue(ar, modes, at, source)
        return [value + element / z for value, element in zip(sums, residue, strict=True)]

    def scalars(self, ar: Arithmetic, count: int, at: int, source: int, k: int) -> dict[str, Value]:
        """The scalar series, and (71) applied to f = E_L(r'; k) / E_L(r; k), which tends to 1.

        The last of the points must be the surface.
        """
        waves, z = radial(ar, self.block), ar.number(self.wave_numbers[k])
        test = waves.left(z)
        scale, edge = 1 / test.at(self.points[at])[0], test.at(waves.surface)
        sums = dict.fromkeys([*scalar_terms(1, 2, 1), "closure"], ar.number(0))
        for k_n, fields in self.states(ar)[:count]:
            terms = scalar_terms(fields[at][0] * fields[source][0], k_n, z)
            terms["closure"] = fields[at][0] * scale * overlap(k_n, fields[-1][:2], z, edge)
            sums = {name: total + terms[name] for name, total in sums.items()}
        if self.block.system.is_real:
            for name, real in _known_phases(self.wave_numbers[k]).items():
                sums[name] = ar.on_axis(sums[name], real=real)
        return sums


def _known_phases(k: WaveNumber) -> dict[str, bool]:
    """For real materials: the scalar sums that are real (True) or imaginary (False) at this k."""
    z, is_real = rational_part(k), {"gt": True, "sum-rule": False}
    if not (z.re and z.im):
        is_real["closure"] = True
    if not z.re:
        is_real |= {"G11": False, "G11/k": True, "G11/k^2": False}
    return is_real


def _sum_of_dyads(ar: Arithmetic, here: Iterable[Term], there: Iterable[Term]) -> Elements:
    total = [ar.number(0)] * len(ELEMENTS)
    for (weight, first), (_, second) in zip(here, there, strict=True):
        total = [a + weight * b for a, b in zip(total, dyad(first, second), strict=True)]
    return total
