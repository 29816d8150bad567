"""The waves of a system of uniform layers, and the Legendre polynomials, for every l in one pass.

The Riccati-Bessel functions are scaled so that their recurrences hold only x^2, and stay finite at
x = 0: j_l = J_l / x^(l+1) and h_l = i x^l H_l. Balls widen along a recurrence only while its
solutions oscillate, so the extra bits go with |x| and not with l. A fresh start now and then
bounds them for a large |x| too.

In each region a solution is a J + b H, with J and H scaled to r^(l+1) j_l and r^-l h_l. Then
r J' H - J r H' = r. A wave is the pair (u, r u') here, where u is E1 of (34). These are a
sphere's formulas; in any geometry its offset takes the place of the 1 in l + 1 and in 2l + 1.

This is the one other way across layers than `transfer.Solution`. It needs no Bessel function for
each l, which makes a sum over l 10 to 25 times quicker at kR = 10 to 100.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, pairwise, repeat
from typing import Any, TypeAlias

from flint import acb

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.bessel_equation import regular_series
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.model.geometry import SPHERE, Geometry
from rseref.model.profiles import VACUUM
from rseref.model.system import Block, Polarization, System
from rseref.optics.waves.host import Host
from rseref.optics.waves.transfer import apply, wronskian
from rseref.optics.waves.uniform import conductor_weights

Argument = Callable[[Arithmetic], Value]
"""x in any precision."""

_GUARD_BITS = 16
_BITS_FOR_EACH_OSCILLATING_ORDER = 3  # a ball loses about 2, and H below the real axis more
_RUN = 512  # orders that are computed from one start, and held in memory
_LEGENDRE_RUN = 64  # a ball loses up to log2(1 + sqrt 2) bits at each order


def regular_orders(
    ar: Arithmetic, argument: Argument, top: int, geometry: Geometry = SPHERE
) -> Iterator[Pair]:
    """J_l / x^(l+1) and x J_l' / x^(l+1) up to l = top, by j_(l-1) = (2l+1) j_l - x^2 j_(l+1).

    The recurrence runs downward, in which direction J grows.
    """
    (fine, _), offset = _finer(ar, argument, top), geometry.offset
    for low in range(geometry.lowest_order, top + 1, _RUN):
        work.check_time("computing Bessel functions")
        high = min(low + _RUN - 1, top)
        with fine.working():
            x = argument(fine)
            square, values = x * x, list(_regular_pair(fine, geometry, high, x))
            for l in range(high - 1, low - 1, -1):
                values.append((2 * l + offset) * values[-1] - square * values[-2])
        lower = +values.pop()
        for l in range(low, high + 1):
            own = +values.pop()
            yield own, lower - l * own
            lower = own


def _regular_pair(ar: Arithmetic, geometry: Geometry, l: int, x: Value) -> Pair:
    """j_l and j_(l-1), for l >= 1."""
    order = geometry.bessel_order(l)
    if isinstance(ar, Balls) and x.abs_upper() < 1:  # x may be 0, where eps or mu is
        own, lower = (regular_series(n, x * x) for n in (order, order - 1))
        divisor = acb(order - l + 1).rising(l) * acb(2) ** l  # the leading one, as a ball
        return own / divisor, lower * (2 * order) / divisor
    if x == 0:
        own, lower = (1 / ar.number(geometry.leading_divisor(n)) for n in (l, l - 1))
        return own, lower
    value, slope = geometry.regular(ar, l, x)
    scale = x ** geometry.power(l)
    return value / scale, (x * slope + l * value) / scale


def outgoing_orders(
    ar: Arithmetic, argument: Argument, top: int, geometry: Geometry = SPHERE
) -> Iterator[Pair]:
    """i x^l H_l and i x^(l+1) H_l' up to l = top, by h_(l+1) = (2l+1) h_l - x^2 h_(l-1)."""
    (fine, size), offset = _finer(ar, argument, top), geometry.offset
    values: list[Value] = []
    for low in range(geometry.lowest_order, top + 1, _RUN):
        high = min(low + _RUN - 1, top)
        with fine.working():
            x = argument(fine)
            square, starts_afresh = x * x, not values or size > _RUN
            values = list(geometry.scaled_outgoing(fine, low, x)) if starts_afresh else values[-2:]
            for l in range(low, high + 1):
                values.append((2 * l + offset) * values[-1] - square * values[-2])
        own = +values[1]
        for l, value in enumerate(values[2:], low):
            higher = +value
            yield own, (l + offset) * own - higher
            own = higher


def _finer(ar: Any, argument: Argument, top: int) -> tuple[Arithmetic, int]:
    """The arithmetic in which a run keeps its bits, and how many orders oscillate."""
    size = int(min(float(ar.norm(argument(ar))), top))
    extra = _GUARD_BITS + _BITS_FOR_EACH_OSCILLATING_ORDER * min(size, _RUN)
    return replace(ar, bits=ar.bits + extra), size


def legendre_triples(ar: Any, z: Any, square: Any) -> Iterator[tuple[Value, Value, Value]]:
    """`legendre_orders` at c = z / sqrt(square), for rational z and square."""
    if z * z == square:
        return _legendre_at_a_pole(1 if z > 0 else -1)
    return legendre_orders(ar, lambda fine: (fine.number(z) / fine.sqrt(fine.number(square))).real)


def legendre_orders(ar: Any, argument: Argument) -> Iterator[tuple[Value, Value, Value]]:
    """P_l(c), P_l'(c) and P_l''(c) for l = 1, 2, ..., where the argument c is real.

    The derivatives follow from P'_(l+1) = P'_(l-1) + (2l+1) P_l and from its derivative.
    """
    older, slope, older_curvature, curvature = 0, 1, 0, 0
    for l, value in enumerate(_legendre_values(ar, argument), 1):
        yield value, slope, curvature
        older_curvature, curvature = curvature, older_curvature + (2 * l + 1) * slope
        older, slope = slope, older + (2 * l + 1) * value


def _legendre_at_a_pole(c: int) -> Iterator[tuple[int, int, int]]:
    """The same at c = 1 or -1, where they are whole numbers."""
    for l in count(1):
        sign, squared_alpha = (c if l % 2 else 1), l * (l + 1)
        slope, curvature = squared_alpha // 2, squared_alpha * (squared_alpha - 2) // 8
        yield sign, sign * c * slope, sign * curvature


def _legendre_values(ar: Any, argument: Argument) -> Iterator[Value]:
    fine = replace(ar, bits=ar.bits + 2 * _LEGENDRE_RUN)
    with fine.working():
        cosine = argument(fine)
    lower, own = 1, cosine
    for low in count(1, _LEGENDRE_RUN):
        with fine.working():
            if (
                isinstance(ar, Balls) and low > 1 and not cosine.is_zero()
            ):  # at c = 0 nothing is lost
                lower, own = cosine.legendre_p(low - 1), cosine.legendre_p(low)
            found = []
            for l in range(low, low + _LEGENDRE_RUN):
                found.append(own)
                lower, own = own, ((2 * l + 1) * cosine * own - l * lower) / (l + 1)
        yield from found


Interface: TypeAlias = tuple[Pair, Pair, Pair, Pair]
"""The waves J and H just inside an interface, and J and H just outside it."""


class Layered:
    """A system at one k, for each l up to top. Use it inside `ar.working()`.

    H is the outgoing wave in the medium and in the region `host`. In any other shell it is
    whichever Hankel function does not cancel against J. A conductor has the wave (1, 1), of which
    its crossing keeps the part that the polarization allows.
    """

    def __init__(
        self, ar: Arithmetic, system: System, k: WaveNumber, top: int, host: int | None = None
    ) -> None:
        self.ar, self.system, self.k, self.top = ar, system, k, top
        self.geometry, number = system.geometry, ar.number(k)
        self.orders = range(self.geometry.lowest_order, top + 1)
        self.materials = [
            Host(ar, 1, VACUUM if material.is_conductor else material, number)
            for material in system.materials
        ]
        self._is_reversed = [
            region not in (host, len(system.layers)) and ar.half_plane(material.n * number) < 0
            for region, material in enumerate(self.materials)
        ]

    def weights(self, pol: Polarization) -> list[Value]:
        """What plays the part of mu in each region; 1 in a conductor."""
        exchange = Block(self.system, 1, pol).exchange
        return [exchange(material.eps, material.mu)[1] for material in self.materials]

    def regular(self, region: int, r: Any, over: int = 0) -> Iterator[Pair]:
        """The wave J at r, divided by r^over, for each l."""
        if self.system.materials[region].is_conductor:
            return repeat((1, 1), len(self.orders))
        waves = regular_orders(self.ar, partial(self._argument, region, r), self.top, self.geometry)
        radius, power = self.ar.number(r).real, self.geometry.power(self.orders[0])
        return waves if r == 1 else _scaled(waves, radius ** (power - over), radius)

    def outgoing(self, region: int, r: Any, over: int = 0) -> Iterator[Pair]:
        """The wave H at r, divided by r^over, for each l."""
        if self.system.materials[region].is_conductor:
            return repeat((1, 1), len(self.orders))
        argument = partial(self._argument, region, r)
        waves = outgoing_orders(self.ar, argument, self.top, self.geometry)
        inverse = 1 / self.ar.number(r).real
        return waves if r == 1 else _scaled(waves, inverse ** (self.orders[0] + over), inverse)

    def _argument(self, region: int, r: Any, ar: Arithmetic) -> Value:
        k = ar.number(self.k)
        x = Host(ar, 1, self.system.materials[region], k).argument(k, r)
        return -x if self._is_reversed[region] else x

    def interfaces(self, *, with_outgoing_core: bool) -> Iterator[tuple[Interface, ...]]:
        """For each l, the waves at each interface. H in the core is None unless it is asked for."""
        columns, nothing = [], [None] * len(self.orders)
        for index, r in enumerate(self.system.radii):
            inner = self.outgoing(index, r) if index or with_outgoing_core else nothing
            outer = self.regular(index + 1, r), self.outgoing(index + 1, r)
            columns.append(zip(self.regular(index, r), inner, *outer, strict=True))
        return zip(*columns, strict=True)

    def crossings(self, pol: Polarization) -> list[Pair]:
        """mu just inside and just outside each interface, over the Wronskian r of J and H."""
        mu, system, found = self.weights(pol), Block(self.system, 1, pol).system, []
        for index, materials in enumerate(pairwise(system.materials)):
            inner, outer = conductor_weights(*materials) or mu[index : index + 2]
            divisor = self.ar.number(system.radii[index]) ** self.geometry.offset
            found.append((inner / divisor, outer / divisor))
        return found


def _scaled(waves: Iterator[Pair], factor: Value, ratio: Value) -> Iterator[Pair]:
    for value, slope in waves:
        yield value * factor, slope * factor
        factor *= ratio


def left_amplitudes(interfaces: Sequence[Interface], crossings: Sequence[Pair]) -> list[Pair]:
    """(a, b) in the core, and beyond each of these crossings, for the solution that is J there.

    So that mu may be 0, nothing is divided by it: each region that the solution leaves multiplies
    it by that region's mu.
    """
    return _carried(interfaces, crossings, 0)


def right_amplitudes(interfaces: Sequence[Interface], crossings: Sequence[Pair]) -> Pair:
    """(c, d) within these outermost crossings, for a solution that is a multiple of H outside."""
    inward = ((*waves[2:], *waves[:2]) for waves in reversed(interfaces))
    return _carried(inward, (pair[::-1] for pair in reversed(crossings)), 1)[-1]


def _carried(interfaces: Iterable[Interface], crossings: Iterable[Pair], part: int) -> list[Pair]:
    """The amplitudes in each region, as in (C3), of what starts as J (part 0) or as H (part 1)."""
    found: list[Pair] = [(1 - part, part)]
    for (*before, j, h), (old, new) in zip(interfaces, crossings, strict=False):
        value, slope = apply((before[0], before[1]), found[-1]) if len(found) > 1 else before[part]
        wave = old * value, new * slope
        found.append((wronskian(wave, h), wronskian(j, wave)))
    return found
