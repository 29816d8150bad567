"""The static modes in space (7), and the partial sums of the 6 x 6 series (9) and (19)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby

from rseref import work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.model.system import Block, Point, Polarization
from rseref.optics.resonances.states import state_over_r
from rseref.optics.series.terms import FIRST, Series, Term, effective_mode_term
from rseref.optics.static.modes import StaticMode
from rseref.optics.static.pole import c_squared
from rseref.optics.sums.dyadic import ALL_ELEMENTS, Dyadic
from rseref.optics.waves.all_orders import legendre_triples
from rseref.optics.waves.green import ELEMENTS, Elements, dyad
from rseref.optics.waves.radial import Vector, radial
from rseref.roots.root import Root


def static_over_r(
    ar: Arithmetic, block: Block, eigenvalue: Value, point: Point, series: Series = FIRST
) -> Vector:
    """F_lambda / r of (69), for set 1: the coefficients of Y_1, Y_2 and Y_3 in -grad psi, (7)."""
    mode = StaticMode(ar, block, 1, eigenvalue)
    if point.r != 0:
        r = ar.number(point.r)
        potential = tuple(part / r for part in mode.potentials([point])[0])
    elif block.l == 1:  # j_1(x) tends to x / 3
        potential = (ar.sqrt(mode.amplitude_squared()) * eigenvalue / 3,) * 2
    else:
        potential = (ar.number(0),) * 2
    return series.static_mode_term(radial(ar, block).alpha, potential)[1]


@dataclass(frozen=True)
class Basis:
    """The resonant states and the static modes of one block that a partial sum takes."""

    block: Block
    states: Sequence[Root]
    static_modes: Sequence[Root]


class DyadicSeries:
    """A series summed over l, m and both polarizations, without its delta functions.

    With version 1 this is (9), and with version 2 it is (19). Each state's terms are weighted by
    (1 - (k_n / kmax)^2)^taper, and a static mode's by (1 - (lambda / (n kmax))^2)^taper, where
    |n|^4 is `index_power`.
    """

    def __init__(self, pair: Dyadic, series: Series, taper: int, index_power: Exact) -> None:
        self.pair, self.series, self.taper, self.index_power = pair, series, taper, index_power
        self.points = pair.here.point, pair.source.point
        # Cached for this object only, so that a sweep computes each field once.
        self._state = cache(self._state_dyads)
        self._static = cache(self._static_dyad)

    def elements(
        self, ar: Arithmetic, bases: Sequence[Basis], kmax: WaveNumber, k: WaveNumber
    ) -> list[Value]:
        """The 36 elements. `bases` has both polarizations of each l, from l = 0 on."""
        pair, cutoff, z = self.pair, ar.number(kmax), ar.number(k)
        sums, legendre = [ar.number(0)] * len(pair.scalars), legendre_triples(ar, *pair.cosine)
        for l, both in groupby(bases, lambda basis: basis.block.l):
            work.check_time("summing the series")
            blocks = {basis.block.pol: self._block(ar, basis, cutoff, z) for basis in both}
            terms = (
                pair.scalar_terms(ar, l, next(legendre), blocks)
                if l
                else self._monopole(ar, blocks)
            )
            sums = [total + term for total, term in zip(sums, terms, strict=True)]
        return pair.mirrored(ar, k, pair.from_scalars(ar, sums), ALL_ELEMENTS)

    def _monopole(self, ar: Arithmetic, blocks: dict[Polarization, Elements]) -> list[Value]:
        """At l = 0 only the radial harmonic exists."""
        return [
            blocks[s.pol][-1] / (4 * ar.pi()) if s.i == s.j == 2 else 0 for s in self.pair.scalars
        ]

    def _block(self, ar: Arithmetic, basis: Basis, kmax: Value, k: Value) -> Elements:
        """The partial sum of G_ij / (r r')."""
        block, parts = basis.block, []
        for root in basis.states:
            k_n, residue, static = self._state(ar, block, root)
            weight = (1 - (k_n / kmax) ** 2) ** self.taper
            parts += [(weight / (k - k_n), residue), (weight / k, static)]
        reach_squared = kmax**2 * ar.sqrt(ar.number(self.index_power))
        for root in basis.static_modes:
            weight = (1 - root.at(ar) ** 2 / reach_squared) ** self.taper
            parts.append((weight / k, self._static(ar, block, root)))
        if self.series.has_effective_mode and block.l:
            here, there = (self._effective_mode(ar, block, point) for point in self.points)
            parts.append((here[0] / k, dyad(here[1], there[1])))
        return [
            sum((factor * elements[e] for factor, elements in parts), ar.number(0))
            for e in range(len(ELEMENTS))
        ]

    def _state_dyads(
        self, ar: Arithmetic, block: Block, root: Root
    ) -> tuple[Value, Elements, Elements]:
        """k_n, the residue there, and what the state adds to the residue at k = 0."""
        k_n = root.at(ar)
        here, there = (state_over_r(ar, block, k_n, point) for point in self.points)
        static = [ar.number(0)] * len(ELEMENTS)
        terms = zip(self.series.state_terms(here), self.series.state_terms(there), strict=True)
        for (sign, first), (_, second) in terms:
            static = [a + sign * b for a, b in zip(static, dyad(first, second), strict=True)]
        return k_n, dyad(here, there), static

    def _static_dyad(self, ar: Arithmetic, block: Block, root: Root) -> Elements:
        here, there = (static_over_r(ar, block, root.at(ar), p, self.series) for p in self.points)
        return dyad(here, there)

    @staticmethod
    def _effective_mode(ar: Arithmetic, block: Block, point: Point) -> Term:
        """The last term of (98), over r. There xi = (r / R)^l."""
        radius = ar.number(block.system.radii[-1])
        xi_over_r = (ar.number(point.r) / radius) ** (block.l - 1) / radius
        return effective_mode_term(c_squared(ar, block), xi_over_r)
