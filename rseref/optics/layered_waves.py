"""The left and right solutions (45) of a sphere with uniform layers, for every l in one pass.

In each region a solution is a J + b H, with J and H scaled to r^(l+1) j_l and r^-l h_l (see
`ladders`). Then r J' H - J r H' = r. A wave is the pair (u, r u') here, where u is E1 of (34).
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, TypeAlias

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.model.system import Block, Polarization, System
from rseref.optics.host import Host
from rseref.optics.ladders import outgoing_ladder, regular_ladder
from rseref.optics.uniform import apply, wronskian

Interface: TypeAlias = tuple[Pair, Pair, Pair, Pair]
"""The waves J and H just inside an interface, and J and H just outside it."""


class Layered:
    """A system at one k, for l = 1 to top. Use it inside `ar.working()`.

    H is the outgoing wave in the medium and in the region `host`. In any other shell it is
    whichever Hankel function does not cancel against J.
    """

    def __init__(
        self, ar: Arithmetic, system: System, k: WaveNumber, top: int, host: int | None = None
    ) -> None:
        self.ar, self.system, self.k, self.top = ar, system, k, top
        number = ar.number(k)
        self.materials = [Host(ar, 1, material, number) for material in system.materials]
        self._is_reversed = [
            region not in (host, len(system.layers)) and ar.half_plane(material.n * number) < 0
            for region, material in enumerate(self.materials)
        ]

    def weights(self, pol: Polarization) -> list[Value]:
        """What plays the part of mu in each region."""
        exchange = Block(self.system, 1, pol).exchange
        return [exchange(material.eps, material.mu)[1] for material in self.materials]

    def regular(self, region: int, r: Any, over: int = 0) -> Iterator[Pair]:
        """The wave J at r, divided by r^over, for each l."""
        ladder = regular_ladder(self.ar, partial(self._argument, region, r), self.top)
        radius = self.ar.number(r).real
        return ladder if r == 1 else _scaled(ladder, radius ** (2 - over), radius)

    def outgoing(self, region: int, r: Any, over: int = 0) -> Iterator[Pair]:
        """The wave H at r, divided by r^over, for each l."""
        ladder = outgoing_ladder(self.ar, partial(self._argument, region, r), self.top)
        inverse = 1 / self.ar.number(r).real
        return ladder if r == 1 else _scaled(ladder, inverse ** (1 + over), inverse)

    def _argument(self, region: int, r: Any, ar: Arithmetic) -> Value:
        k = ar.number(self.k)
        x = Host(ar, 1, self.system.materials[region], k).argument(k, r)
        return -x if self._is_reversed[region] else x

    def interfaces(self, *, with_outgoing_core: bool) -> Iterator[tuple[Interface, ...]]:
        """For each l, the waves at each interface. H in the core is None unless it is asked for."""
        ladders = []
        for index, r in enumerate(self.system.radii):
            inner = self.outgoing(index, r) if index or with_outgoing_core else [None] * self.top
            outer = self.regular(index + 1, r), self.outgoing(index + 1, r)
            ladders.append(zip(self.regular(index, r), inner, *outer, strict=True))
        return zip(*ladders, strict=True)

    def crossings(self, pol: Polarization) -> list[Pair]:
        """mu / r just inside and just outside each interface."""
        mu, radii = self.weights(pol), map(self.ar.number, self.system.radii)
        return [(mu[index] / r, mu[index + 1] / r) for index, r in enumerate(radii)]


def _scaled(ladder: Iterator[Pair], factor: Value, ratio: Value) -> Iterator[Pair]:
    for value, slope in ladder:
        yield value * factor, slope * factor
        factor *= ratio


def left_amplitudes(interfaces: Sequence[Interface], crossings: Sequence[Pair]) -> list[Pair]:
    """(a, b) in the core, and beyond each of these crossings, for the solution that is J there.

    So that mu may be 0, nothing is divided by it: each region that the solution leaves multiplies
    it by that region's mu.
    """
    found: list[Pair] = [(1, 0)]
    for (j, h, *outer), (old, new) in zip(interfaces, crossings, strict=False):
        value, slope = apply((j, h), found[-1]) if len(found) > 1 else j
        found.append(_amplitudes((old * value, new * slope), *outer))
    return found


def right_amplitudes(interfaces: Sequence[Interface], crossings: Sequence[Pair]) -> Pair:
    """(c, d) within these outermost crossings, for a solution that is a multiple of H outside."""
    found: Pair | None = None
    for (*inner, j, h), (new, old) in zip(interfaces[::-1], crossings[::-1], strict=False):
        value, slope = apply((j, h), found) if found else h
        found = _amplitudes((old * value, new * slope), *inner)
    return found or (0, 1)


def _amplitudes(wave: Pair, j: Pair, h: Pair) -> Pair:
    """r times the a and b of the wave, as in (C3)."""
    return wronskian(wave, h), wronskian(j, wave)
