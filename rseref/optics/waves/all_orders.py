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
from functools import lru_cache, partial
from itertools import count, islice, pairwise, repeat
from math import ceil
from operator import add, mul, sub, truediv
from typing import Any, TypeAlias

from flint import arb

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.bessel_equation import regular_series
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.model.geometry import SPHERE, Geometry
from rseref.model.profiles import VACUUM, Material
from rseref.model.system import Block, Polarization, System
from rseref.optics.waves.host import Host
from rseref.optics.waves.transfer import apply, wronskian
from rseref.optics.waves.uniform import conductor_weights

Argument = Callable[[Arithmetic], Value]
"""x in any precision."""
Triple: TypeAlias = tuple[Value, Value, Value]

_GUARD_BITS = 16
_BITS_FOR_EACH_OSCILLATING_ORDER = 3  # a ball loses about 2, and H below the real axis more
_RUN = 512  # orders that are computed from one start, and held in memory
_SERIES_SIZE = 16  # up to this |x|, and below the turning point, a run of J starts from its series
_LEGENDRE_RUN = 256
_LEGENDRE_BITS = 1.3  # a ball loses up to log2(1 + sqrt 2) bits at each order


class Terms:
    """A value for each order of a run. A formula for one order works on all of them at once."""

    __slots__ = ("values",)

    def __init__(self, values: Iterable[Value]) -> None:
        self.values = list(values)

    def _each(self, operation: Callable[[Value, Value], Value], other: Value) -> "Terms":
        others = other.values if isinstance(other, Terms) else repeat(other)
        return Terms(map(operation, self.values, others))

    def __add__(self, other: Value) -> "Terms":
        return self._each(add, other)

    def __sub__(self, other: Value) -> "Terms":
        return self._each(sub, other)

    def __mul__(self, other: Value) -> "Terms":
        return self if other == 1 else self._each(mul, other)  # as mu usually is

    def __truediv__(self, other: Value) -> "Terms":
        return self._each(truediv, other)


def regular_orders(
    ar: Arithmetic, argument: Argument, top: int, geometry: Geometry = SPHERE
) -> Iterator[Pair]:
    """J_l / x^(l+1) and x J_l' / x^(l+1) up to l = top, by j_(l-1) = (2l+1) j_l - x^2 j_(l+1).

    The recurrence runs downward, in which direction J grows.
    """
    (fine, _), offset = _finer(ar, argument, top), geometry.offset
    run = _RUN if isinstance(ar, Balls) else max(top + 1, _RUN)
    for low in range(geometry.lowest_order, top + 1, run):
        work.check_time("computing Bessel functions")
        orders = range(low, min(low + run, top + 1))
        with fine.working():
            x = argument(fine)
            square, (higher, own) = x * x, _regular_pair(fine, geometry, orders[-1], x)
            values = [higher, own]
            for l in reversed(orders[:-1]):
                higher, own = own, own * (2 * l + offset) - square * higher
                values.append(own)
        lower, *values = reversed(values)
        yield from zip(values, map(sub, [lower, *values], map(mul, values, orders)), strict=True)


def _regular_pair(ar: Arithmetic, geometry: Geometry, l: int, x: Value) -> Pair:
    """j_l and j_(l-1), for l >= 1."""
    order = geometry.bessel_order(l)
    if isinstance(ar, Balls) and x.abs_upper() < min(l, _SERIES_SIZE):  # x may be 0
        own, lower = map(regular_series, (order, order - 1), repeat(x * x))
        divisor = arb(order - l + 1).rising(l) * arb(2) ** l  # the leading one, as a ball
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
        orders = range(low, min(low + _RUN, top + 1))
        with fine.working():
            x = argument(fine)
            square, starts_afresh = x * x, not values or size > _RUN
            lower, own = geometry.scaled_outgoing(fine, low, x) if starts_afresh else values[-2:]
            values = [own]
            for l in orders:
                lower, own = own, own * (2 * l + offset) - square * lower
                values.append(own)
        powers = range(low + offset, orders.stop + offset)
        yield from zip(values, map(sub, map(mul, values, powers), values[1:]), strict=False)


def _finer(ar: Any, argument: Argument, top: int) -> tuple[Arithmetic, int]:
    """The arithmetic in which a run keeps its bits, and over how many orders a ball widens.

    Plain numbers lose nothing, and a fresh start would cost them seconds at a large |x|.
    """
    size = int(min(float(ar.norm(argument(ar))), top)) if isinstance(ar, Balls) else 0
    return _with_more_bits(ar, _BITS_FOR_EACH_OSCILLATING_ORDER * min(size, _RUN)), size


@lru_cache(maxsize=256)
def _with_more_bits(ar: Any, bits: float) -> Any:
    """Whole words cost no more, and let many runs share their constants."""
    return replace(ar, bits=ar.bits + 64 * ceil((bits + _GUARD_BITS) / 64))


def legendre_triples(ar: Any, z: Any, square: Any, needed: int = _LEGENDRE_RUN) -> Iterator[Triple]:
    """`legendre_orders` at c = z / sqrt(square), for rational z and square."""
    if z * z == square:
        return _legendre_at_a_pole(1 if z > 0 else -1)
    return legendre_orders(
        ar, lambda fine: (fine.number(z) / fine.sqrt(fine.number(square))).real, needed
    )


def legendre_orders(ar: Any, argument: Argument, needed: int) -> Iterator[Triple]:
    """P_l(c), P_l'(c) and P_l''(c) for l = 1, 2, ..., where the argument c is real.

    The derivatives follow from P'_(l+1) = P'_(l-1) + (2l+1) P_l and from its derivative.
    `needed` says about how many orders will be asked for.
    """
    older, slope, older_curvature, curvature = 0, 1, 0, 0
    for l, value in enumerate(_legendre_values(ar, argument, min(needed, _LEGENDRE_RUN)), 1):
        yield value, slope, curvature
        older_curvature, curvature = curvature, older_curvature + (2 * l + 1) * slope
        older, slope = slope, older + (2 * l + 1) * value


def _legendre_at_a_pole(c: int) -> Iterator[tuple[int, int, int]]:
    """The same at c = 1 or -1, where they are whole numbers."""
    for l in count(1):
        sign, squared_alpha = (c if l % 2 else 1), l * (l + 1)
        slope, curvature = squared_alpha // 2, squared_alpha * (squared_alpha - 2) // 8
        yield sign, sign * c * slope, sign * curvature


def _legendre_values(ar: Any, argument: Argument, run: int) -> Iterator[Value]:
    fine = _with_more_bits(ar, _LEGENDRE_BITS * run)
    with fine.working():
        cosine = argument(fine)
    lower, own = 1, cosine
    for low in count(1, run):
        with fine.working():
            if (
                isinstance(ar, Balls) and low > 1 and not cosine.is_zero()
            ):  # at c = 0 nothing is lost
                lower, own = cosine.legendre_p(low - 1), cosine.legendre_p(low)
            found = []
            for l in range(low, low + run):
                found.append(own)
                lower, own = own, (cosine * own * (2 * l + 1) - lower * l) / (l + 1)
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
        self.materials = [_host(ar, material, number) for material in system.materials]
        self._wave_numbers = {(i, ar): own.n * number for i, own in enumerate(self.materials)}
        self._is_reversed = [
            region not in (host, len(system.layers)) and ar.half_plane(q) < 0
            for (region, _), q in self._wave_numbers.items()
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
        if r == 1:
            return waves
        radius = self.ar.number(r).real
        return _scaled(waves, radius ** (self.geometry.power(self.orders[0]) - over), radius)

    def outgoing(self, region: int, r: Any, over: int = 0) -> Iterator[Pair]:
        """The wave H at r, divided by r^over, for each l."""
        if self.system.materials[region].is_conductor:
            return repeat((1, 1), len(self.orders))
        argument = partial(self._argument, region, r)
        waves = outgoing_orders(self.ar, argument, self.top, self.geometry)
        if r == 1:
            return waves
        inverse = 1 / self.ar.number(r).real
        return _scaled(waves, inverse ** (self.orders[0] + over), inverse)

    def _argument(self, region: int, r: Any, ar: Arithmetic) -> Value:
        if (x := self._wave_numbers.get((region, ar))) is None:
            k = ar.number(self.k)
            x = self._wave_numbers[region, ar] = _host(ar, self.system.materials[region], k).n * k
        x = x if r == 1 else x * ar.number(r)
        return -x if self._is_reversed[region] else x

    def interfaces(self, *, with_outgoing_core: bool) -> Iterator[tuple[Interface, ...]]:
        """For each l, the waves at each interface. H in the core is None unless it is asked for."""
        columns, nothing = [], [None] * len(self.orders)
        for index, r in enumerate(self.system.radii):
            inner = self.outgoing(index, r) if index or with_outgoing_core else nothing
            outer = self.regular(index + 1, r), self.outgoing(index + 1, r)
            columns.append(zip(self.regular(index, r), inner, *outer, strict=True))
        return zip(*columns, strict=True)

    def interface_runs(self, length: int = _RUN) -> Iterator[list[Any]]:
        """The same without H in the core, for a run of orders at a time, each wave as `Terms`."""
        interfaces = self.interfaces(with_outgoing_core=False)
        while run := list(islice(interfaces, length)):
            yield [
                tuple(waves[0] and as_terms(waves) for waves in zip(*own, strict=True))
                for own in zip(*run, strict=True)
            ]

    def crossings(self, pol: Polarization) -> list[Pair]:
        """mu just inside and just outside each interface, over the Wronskian r of J and H."""
        mu, system, found = self.weights(pol), Block(self.system, 1, pol).system, []
        for index, materials in enumerate(pairwise(system.materials)):
            inner, outer = conductor_weights(*materials) or mu[index : index + 2]
            divisor = self.ar.number(system.radii[index]) ** self.geometry.offset
            found.append((inner / divisor, outer / divisor))
        return found


def _host(ar: Arithmetic, material: Material, k: Value) -> Host:
    if material.dispersions:
        return Host(ar, 1, material, k)
    return _constant_host(ar, VACUUM if material.is_conductor else material)


@lru_cache(maxsize=64)
def _constant_host(ar: Arithmetic, material: Material) -> Host:
    """It serves a whole spectrum."""
    return Host(ar, 1, material)


def as_terms(pairs: Iterable[Pair]) -> tuple[Terms, Terms]:
    """The pair of each order, as one pair for all of them."""
    first, second = zip(*pairs, strict=True)
    return Terms(first), Terms(second)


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
        wave = value * old, slope * new
        found.append((wronskian(wave, h), wronskian(j, wave)))
    return found
