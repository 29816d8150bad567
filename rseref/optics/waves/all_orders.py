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
from functools import cached_property, lru_cache, partial
from itertools import accumulate, chain, count, islice, pairwise, repeat
from math import ceil
from operator import add, mul, sub, truediv
from typing import Any, TypeAlias, get_args

from flint import arb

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
Triple: TypeAlias = tuple[Value, Value, Value]

_TOLERATED_LOSS = 20  # bits, of the 64 or more that every precision has to spare
_LOSS, _LOSS_BELOW_THE_AXIS = 1.25, 3  # bits that a ball loses for each order below |x|
_RUN = 512  # orders that are computed from one start, and held in memory
_SERIES_SIZE = 16  # up to this |x|, and below the turning point, a run of J starts from its series
_LEGENDRE_RUN = 256
_LEGENDRE_BITS = 1.3  # a ball loses up to log2(1 + sqrt 2) bits at each order


class Terms:
    """A value for each order of a run. A formula for one order works on all of them at once."""

    __slots__ = ("values",)

    def __init__(self, values: Iterable[Value]) -> None:
        self.values = list(values)

    def __add__(self, other: Value) -> "Terms":
        return Terms(map(add, self.values, _for_each_order(other)))

    def __sub__(self, other: Value) -> "Terms":
        return Terms(map(sub, self.values, _for_each_order(other)))

    def __mul__(self, other: Value) -> "Terms":
        if other == 1:  # as mu usually is
            return self
        return Terms(map(mul, self.values, _for_each_order(other)))

    def __truediv__(self, other: Value) -> "Terms":
        return Terms(map(truediv, self.values, _for_each_order(other)))


def _for_each_order(operand: Value) -> Iterable[Value]:
    return operand.values if isinstance(operand, Terms) else repeat(operand)


Run: TypeAlias = tuple[Terms, Terms]
"""A wave (u, r u') for a run of orders."""


def each_order(runs: Iterable[Run]) -> Iterator[Pair]:
    """The wave of one order after another."""
    for value, slope in runs:
        yield from zip(value.values, slope.values, strict=True)


def joined(parts: Iterable[Terms]) -> Terms:
    """The values of several runs as those of one."""
    return Terms(chain.from_iterable(part.values for part in parts))


def one_run(runs: Iterable[Run]) -> Run:
    """A wave for all of its orders at once."""
    values, slopes = zip(*runs, strict=True)
    return joined(values), joined(slopes)


def _orders_of_runs(ar: Arithmetic, lowest: int, top: int) -> list[range]:
    """Plain numbers lose nothing, and a fresh start would cost them seconds at a large |x|."""
    length = _RUN if isinstance(ar, Balls) else top + 1
    return [range(low, min(low + length, top + 1)) for low in range(lowest, top + 1, length)]


def regular_runs(
    ar: Arithmetic, argument: Argument, top: int, geometry: Geometry = SPHERE
) -> Iterator[Run]:
    """J_l / x^(l+1) and x J_l' / x^(l+1) up to l = top, by j_(l-1) = (2l+1) j_l - x^2 j_(l+1).

    The recurrence runs downward, in which direction J grows.
    """
    (fine, _), offset = _finer(ar, argument, top), geometry.offset
    for orders in _orders_of_runs(ar, geometry.lowest_order, top):
        work.check_time("computing Bessel functions")
        with fine.working():
            x = argument(fine)
            square, (higher, own) = x * x, _regular_pair(fine, geometry, orders[-1], x)
            values = [higher, own]
            for l in reversed(orders[:-1]):
                higher, own = own, own * (2 * l + offset) - square * higher
                values.append(own)
        values.reverse()  # they now start one order below the run
        yield Terms(values[1:]), Terms(map(sub, values, map(mul, values[1:], orders)))


def _regular_pair(ar: Arithmetic, geometry: Geometry, l: int, x: Value) -> Pair:
    """j_l and j_(l-1), for l >= 1."""
    order = geometry.bessel_order(l)
    if isinstance(ar, Balls) and x.abs_upper() < min(l, _SERIES_SIZE):  # x may be 0
        own, lower = map(regular_series, (order, order - 1), repeat(x * x))
        divisor = _leading_divisor(order, l, ar.bits)
        return own / divisor, lower * (2 * order) / divisor
    if x == 0:
        own, lower = (1 / ar.number(geometry.leading_divisor(n)) for n in (l, l - 1))
        return own, lower
    value, slope = geometry.regular(ar, l, x)
    scale = x ** geometry.power(l)
    return value / scale, (x * slope + l * value) / scale


@lru_cache(maxsize=256)
def _leading_divisor(order: float, l: int, bits: int) -> arb:
    """`Geometry.leading_divisor` as a ball of the working precision, `bits`."""
    return arb(order - l + 1).rising(l) * arb(2) ** l


def outgoing_runs(
    ar: Arithmetic, argument: Argument, top: int, geometry: Geometry = SPHERE
) -> Iterator[Run]:
    """i x^l H_l and i x^(l+1) H_l' up to l = top, by h_(l+1) = (2l+1) h_l - x^2 h_(l-1)."""
    (fine, size), offset = _finer(ar, argument, top), geometry.offset
    values: list[Value] = []
    for orders in _orders_of_runs(ar, geometry.lowest_order, top):
        low = orders.start
        with fine.working():
            x = argument(fine)
            square, starts_afresh = x * x, not values or size > _RUN
            lower, own = geometry.scaled_outgoing(fine, low, x) if starts_afresh else values[-2:]
            values = [own]
            for l in orders:
                lower, own = own, own * (2 * l + offset) - square * lower
                values.append(own)
        powers = range(low + offset, orders.stop + offset)
        yield Terms(values[:-1]), Terms(map(sub, map(mul, values, powers), values[1:]))


def _finer(ar: Any, argument: Argument, top: int) -> tuple[Arithmetic, int]:
    """The arithmetic in which a run keeps its bits, and over how many orders a ball widens."""
    if not isinstance(ar, Balls):
        return ar, 0
    x = argument(ar)
    size = int(min(float(ar.norm(x)), top))
    rate = _LOSS_BELOW_THE_AXIS if ar.half_plane(x) < 0 else _LOSS
    return _for_a_loss(ar, rate * min(size, _RUN)), size


def _for_a_loss(ar: Any, bits: float) -> Any:
    """More bits, if so many are lost. Whole words cost no more, and let runs share constants."""
    words = ceil((bits - _TOLERATED_LOSS) / 64)
    return _with_bits(ar, ar.bits + 64 * words) if words > 0 else ar


@lru_cache(maxsize=64)
def _with_bits(ar: Any, bits: int) -> Any:
    return replace(ar, bits=bits)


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
    fine = _for_a_loss(ar, _LEGENDRE_BITS * run)
    with fine.working():
        cosine = argument(fine)
    lower, own = 1, cosine
    for low in count(1, run):
        with fine.working():
            # At c = 0 nothing is lost.
            if isinstance(ar, Balls) and low > 1 and not cosine.is_zero():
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
        self.geometry = system.geometry
        self.orders = range(self.geometry.lowest_order, top + 1)
        self._media, number = _media_at(ar, system, k), ar.number(k)
        self.materials = self._media.materials
        self._wave_numbers = {ar.bits: [own.n * number for own in self.materials]}
        self._is_reversed = [
            region not in (host, len(system.layers)) and ar.half_plane(q) < 0
            for region, q in enumerate(self._wave_numbers[ar.bits])
        ]

    def weights(self, pol: Polarization) -> list[Value]:
        """What plays the part of mu in each region; 1 in a conductor."""
        return self._media.weights[pol]

    def crossings(self, pol: Polarization) -> list[Pair]:
        """mu just inside and just outside each interface, over the Wronskian r of J and H."""
        return self._media.crossings[pol]

    def regular(self, region: int, r: Any, over: int = 0) -> Iterator[Run]:
        """The wave J at r, divided by r^over."""
        return self._wave(regular_runs, region, r, self.geometry.power(self.orders[0]) - over, 1)

    def outgoing(self, region: int, r: Any, over: int = 0) -> Iterator[Run]:
        """The wave H at r, divided by r^over."""
        return self._wave(outgoing_runs, region, r, -self.orders[0] - over, -1)

    def _wave(
        self, recurrence: Callable[..., Iterator[Run]], region: int, r: Any, power: int, step: int
    ) -> Iterator[Run]:
        """The runs of a recurrence, times r^power at the lowest order and r^step for each more."""
        ar, wave_number = self.ar, partial(self._wave_number, region)
        if self.system.materials[region].is_conductor:
            runs = _orders_of_runs(ar, self.orders[0], self.top)
            return ((Terms([1] * len(orders)),) * 2 for orders in runs)
        if r == 1:
            return recurrence(ar, wave_number, self.top, self.geometry)
        radius = ar.number(r).real
        waves = recurrence(
            ar, lambda fine: wave_number(fine) * fine.number(r), self.top, self.geometry
        )
        return _scaled(waves, radius**power, radius**step)

    def _wave_number(self, region: int, ar: Arithmetic) -> Value:
        """n k in any precision, with the sign that chooses H."""
        if ar.bits not in self._wave_numbers:
            k, materials = ar.number(self.k), _media_at(ar, self.system, self.k).materials
            self._wave_numbers[ar.bits] = [own.n * k for own in materials]
        q = self._wave_numbers[ar.bits][region]
        return -q if self._is_reversed[region] else q

    def interface_runs(self, *, with_outgoing_core: bool = False) -> Iterator[tuple[Any, ...]]:
        """For each run, the waves at each interface. H in the core is None unless asked for."""
        columns = []
        for index, r in enumerate(self.system.radii):
            inner = self.outgoing(index, r) if index or with_outgoing_core else repeat(None)
            outer = self.regular(index + 1, r), self.outgoing(index + 1, r)
            columns.append(zip(self.regular(index, r), inner, *outer, strict=False))
        return zip(*columns, strict=True)

    def interfaces(self, *, with_outgoing_core: bool) -> Iterator[tuple[Interface, ...]]:
        """The same for one order after another."""
        for run in self.interface_runs(with_outgoing_core=with_outgoing_core):
            columns = [[each_order([own]) if own else repeat(None) for own in at] for at in run]
            yield from zip(*(zip(*waves, strict=False) for waves in columns), strict=True)


class _Media:
    """What `Layered` needs of the materials. Each part is computed when it is first asked for."""

    def __init__(self, ar: Arithmetic, system: System, k: Value = None) -> None:
        self.ar, self.blocks = ar, [Block(system, 1, pol) for pol in get_args(Polarization)]
        self.materials = [
            Host(ar, 1, VACUUM if material.is_conductor else material, k)
            for material in system.materials
        ]

    @cached_property
    def weights(self) -> dict[Polarization, list[Value]]:
        return {
            block.pol: [block.exchange(own.eps, own.mu)[1] for own in self.materials]
            for block in self.blocks
        }

    @cached_property
    def crossings(self) -> dict[Polarization, list[Pair]]:
        return {block.pol: list(self._crossings(block)) for block in self.blocks}

    def _crossings(self, block: Block) -> Iterator[Pair]:
        mu, system = self.weights[block.pol], block.system
        for index, materials in enumerate(pairwise(system.materials)):
            inner, outer = conductor_weights(*materials) or mu[index : index + 2]
            divisor = self.ar.number(system.radii[index]) ** system.geometry.offset
            yield inner / divisor, outer / divisor


_constant_media = lru_cache(maxsize=64)(_Media)  # they serve a whole spectrum


def _media_at(ar: Arithmetic, system: System, k: WaveNumber) -> _Media:
    return _Media(ar, system, ar.number(k)) if system.is_dispersive else _constant_media(ar, system)


def _scaled(runs: Iterator[Run], first: Value, ratio: Value) -> Iterator[Run]:
    powers = accumulate(repeat(ratio), mul, initial=first)
    for value, slope in runs:
        factors = Terms(islice(powers, len(value.values)))
        yield value * factors, slope * factors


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
