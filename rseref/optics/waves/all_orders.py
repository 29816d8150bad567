"""The waves of a system of uniform layers, and the Legendre polynomials, for every l in one pass.

The Riccati-Bessel functions are scaled so that their recurrences hold only x^2, and stay finite at
x = 0: j_l = J_l / x^(l+1) and h_l = i x^l H_l. Balls widen along a recurrence only while its
solutions oscillate, so the extra bits go with |x| and not with l. A fresh start now and then
bounds them for a large |x| too.

In each region a solution is a J + b H, with J and H scaled to r^(l+1) j_l and r^-l h_l. Then
r J' H - J r H' = r. A wave is the pair (u, r u') here, where u is E1 of (34).
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count
from math import prod
from typing import Any, TypeAlias

from flint import acb

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.model.system import Block, Polarization, System
from rseref.optics.waves.host import Host
from rseref.optics.waves.transfer import apply, wronskian

Argument = Callable[[Arithmetic], Value]
"""x in any precision."""

_GUARD_BITS = 16
_BITS_FOR_EACH_OSCILLATING_ORDER = 3  # a ball loses about 2, and H below the real axis more
_RUN = 512  # orders that are computed from one start, and held in memory
_LEGENDRE_RUN = 64  # a ball loses up to log2(1 + sqrt 2) bits at each order


def regular_orders(ar: Arithmetic, argument: Argument, top: int) -> Iterator[Pair]:
    """J_l / x^(l+1) and x J_l' / x^(l+1) for l = 1 to top, by j_(l-1) = (2l+1) j_l - x^2 j_(l+1).

    The recurrence runs downward, in which direction J grows.
    """
    fine, _ = _finer(ar, argument, top)
    for low in range(1, top + 1, _RUN):
        work.check_time("computing Bessel functions")
        high = min(low + _RUN - 1, top)
        with fine.working():
            x = argument(fine)
            square, values = x * x, list(_regular_pair(fine, high, x))
            for l in range(high - 1, low - 1, -1):
                values.append((2 * l + 1) * values[-1] - square * values[-2])
        lower = +values.pop()
        for l in range(low, high + 1):
            own = +values.pop()
            yield own, lower - l * own
            lower = own


def _regular_pair(ar: Arithmetic, l: int, x: Value) -> Pair:
    """j_l and j_(l-1)."""
    if isinstance(ar, Balls) and x.abs_upper() < 1:  # x may be 0, where eps or mu is
        own, lower = ((-x * x / 4).hypgeom_0f1(acb(2 * n + 3) / 2) for n in (l, l - 1))
        if (x * x).imag.is_zero():
            own, lower = acb(own.real), acb(lower.real)
        double_factorial = acb(1.5).rising(l) * acb(2) ** l
        return own / double_factorial, lower * (2 * l + 1) / double_factorial
    if x == 0:
        lower = 1 / ar.number(prod(range(1, 2 * l, 2)))
        return lower / (2 * l + 1), lower
    value, slope = ar.riccati_j(l, x)
    scale = x ** (l + 1)
    return value / scale, (x * slope + l * value) / scale


def outgoing_orders(ar: Arithmetic, argument: Argument, top: int) -> Iterator[Pair]:
    """i x^l H_l and i x^(l+1) H_l' for l = 1 to top, by h_(l+1) = (2l+1) h_l - x^2 h_(l-1)."""
    fine, size = _finer(ar, argument, top)
    with fine.working():
        x = argument(fine)
        square, wave = x * x, fine.exp(fine.i * x)
        values = [wave, wave * (1 - fine.i * x)]
    for low in range(1, top + 1, _RUN):
        high = min(low + _RUN - 1, top)
        with fine.working():
            starts_afresh = low > 1 and size > _RUN
            values = list(_outgoing_pair(fine, low, x)) if starts_afresh else values[-2:]
            for l in range(low, high + 1):
                values.append((2 * l + 1) * values[-1] - square * values[-2])
        own = +values[1]
        for l, value in enumerate(values[2:], low):
            higher = +value
            yield own, (l + 1) * own - higher
            own = higher


def _outgoing_pair(ar: Arithmetic, l: int, x: Value) -> Pair:
    """h_(l-1) and h_l."""
    value, slope = ar.riccati_h(l, x)
    scale = ar.i * x ** (l - 1)
    return scale * (slope + l * value / x), scale * x * value


def _finer(ar: Any, argument: Argument, top: int) -> tuple[Arithmetic, int]:
    """The arithmetic in which a run keeps its bits, and how many orders oscillate."""
    size = int(min(float(ar.norm(argument(ar))), top))
    extra = _GUARD_BITS + _BITS_FOR_EACH_OSCILLATING_ORDER * min(size, _RUN)
    return replace(ar, bits=ar.bits + extra), size


def legendre_triples(ar: Any, z: int, square: int) -> Iterator[tuple[Value, Value, Value]]:
    """P_l(c), P_l'(c) and P_l''(c) for l = 1, 2, ..., where c = z / sqrt(square).

    The derivatives follow from P'_(l+1) = P'_(l-1) + (2l+1) P_l and from its derivative.
    """
    if z * z == square:
        yield from _legendre_at_a_pole(1 if z > 0 else -1)
        return
    older, slope, older_curvature, curvature = 0, 1, 0, 0
    for l, value in enumerate(_legendre_values(ar, z, square), 1):
        yield value, slope, curvature
        older_curvature, curvature = curvature, older_curvature + (2 * l + 1) * slope
        older, slope = slope, older + (2 * l + 1) * value


def _legendre_at_a_pole(c: int) -> Iterator[tuple[int, int, int]]:
    """The same at c = 1 or -1, where they are whole numbers."""
    for l in count(1):
        sign, squared_alpha = (c if l % 2 else 1), l * (l + 1)
        slope, curvature = squared_alpha // 2, squared_alpha * (squared_alpha - 2) // 8
        yield sign, sign * c * slope, sign * curvature


def _legendre_values(ar: Any, z: int, square: int) -> Iterator[Value]:
    fine = replace(ar, bits=ar.bits + 2 * _LEGENDRE_RUN)
    with fine.working():
        cosine = (fine.number(z) * fine.sqrt(fine.number(Fraction(1, square)))).real
    lower, own = 1, cosine
    for low in count(1, _LEGENDRE_RUN):
        with fine.working():
            if isinstance(ar, Balls) and z and low > 1:  # at c = 0 nothing is lost
                lower, own = cosine.legendre_p(low - 1), cosine.legendre_p(low)
            found = []
            for l in range(low, low + _LEGENDRE_RUN):
                found.append(own)
                lower, own = own, ((2 * l + 1) * cosine * own - l * lower) / (l + 1)
        yield from found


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
        waves = regular_orders(self.ar, partial(self._argument, region, r), self.top)
        radius = self.ar.number(r).real
        return waves if r == 1 else _scaled(waves, radius ** (2 - over), radius)

    def outgoing(self, region: int, r: Any, over: int = 0) -> Iterator[Pair]:
        """The wave H at r, divided by r^over, for each l."""
        waves = outgoing_orders(self.ar, partial(self._argument, region, r), self.top)
        inverse = 1 / self.ar.number(r).real
        return waves if r == 1 else _scaled(waves, inverse ** (1 + over), inverse)

    def _argument(self, region: int, r: Any, ar: Arithmetic) -> Value:
        k = ar.number(self.k)
        x = Host(ar, 1, self.system.materials[region], k).argument(k, r)
        return -x if self._is_reversed[region] else x

    def interfaces(self, *, with_outgoing_core: bool) -> Iterator[tuple[Interface, ...]]:
        """For each l, the waves at each interface. H in the core is None unless it is asked for."""
        columns = []
        for index, r in enumerate(self.system.radii):
            inner = self.outgoing(index, r) if index or with_outgoing_core else [None] * self.top
            outer = self.regular(index + 1, r), self.outgoing(index + 1, r)
            columns.append(zip(self.regular(index, r), inner, *outer, strict=True))
        return zip(*columns, strict=True)

    def crossings(self, pol: Polarization) -> list[Pair]:
        """mu / r just inside and just outside each interface."""
        mu, radii = self.weights(pol), map(self.ar.number, self.system.radii)
        return [(mu[index] / r, mu[index + 1] / r) for index, r in enumerate(radii)]


def _scaled(waves: Iterator[Pair], factor: Value, ratio: Value) -> Iterator[Pair]:
    for value, slope in waves:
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
