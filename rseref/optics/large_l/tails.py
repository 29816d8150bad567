"""Bounds on the terms of the sums over l, (T9) to (T15), and where to cut such a sum."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from math import ceil
from typing import NamedTuple

from flint import acb, arb

from rseref import limits, work
from rseref.model.system import Block, Point
from rseref.optics.large_l.majorants import Majorant, real_regular_wave
from rseref.optics.large_l.reflections import (
    BOUNDS,
    Arrival,
    RegionBounds,
    Slacks,
    enclose_region,
    enclose_regions,
    energy_rise,
    entries,
    inverse_mismatch,
    stretches_of,
)
from rseref.optics.waves.host import Host

_ASSUMED_RISE = 2**32  # where no bound is known; only a very sharp resonance exceeds it
_MOST_DRIFT = 1  # the exponent in (T5) up to which it serves outside, and spares computing H

_SPARE_ORDERS = 32  # summing this many more terms is quicker than looking for a tighter bound


class KernelBound(NamedTuple):
    """A bound on the scalar Green's function g, and on the factor that each r d/dr brings."""

    size: Majorant
    derivative: Majorant


class TermBounds:
    """Bounds for one polarization at one k. H is the outgoing wave in the region `host`."""

    def __init__(self, block: Block, k: acb, host: int | None = None) -> None:
        self.system, self.k, self.stretches = block.system, k, stretches_of(block, k)
        self.medium = enclose_region(block, k, len(self.system.layers))
        self.enclosures = [] if self.system.is_graded else enclose_regions(block, k)
        if host is not None:
            n = Host(BOUNDS, 1, self.system.materials[host], k).n
            self.enclosures[host] = replace(self.enclosures[host], wave_number=n * k)

    def outer_reflection(self, first: int) -> Majorant | None:
        """A bound on |b H / (a J)| at the surface, where the left solution is a J + b H outside."""
        medium = Slacks(self.medium, first)
        if inverse := inverse_mismatch(self.stretches, medium):
            return medium.gap() * inverse + 1
        found = self.enclosures and entries(
            [Slacks(bounds, first) for bounds in self.enclosures], outward=True
        )
        return found[-1].reflection if found else None

    def regular_over_outgoing(self, first: int) -> Majorant:
        """A bound on |J / H| = |x| / (|H|^2 |x J'/J - x H'/H|) at the surface, (T9)."""
        medium = Slacks(self.medium, first)
        x = self._outside(self.medium.outer)
        geometry = self.system.geometry
        product = abs(x * geometry.wronskian(BOUNDS, x)) * _inverse_gap(medium)
        size = product / geometry.outgoing(BOUNDS, first, x, self.k)[0].abs_lower() ** 2
        return Majorant(first, size, 0, (medium.outgoing / x.abs_lower()).upper() ** 2)

    def mie_coefficient(self, first: int) -> Majorant | None:
        """A bound on the Mie coefficient at a real k, (T9)."""
        reflection = self.outer_reflection(first)
        return reflection * self.regular_over_outgoing(first) if reflection else None

    def outer_field(self, first: int, nearest: Point) -> Majorant | None:
        """The G of (T14) for the scattered wave -c_l H at a real k, from the `nearest` point on."""
        medium, reflection = Slacks(self.medium, first), self.outer_reflection(first)
        factor = Majorant.linear(first, 1, 1) ** 2 + self.medium.size * self.medium.outer
        fall, _ = self._outgoing_fall(medium, nearest)
        return reflection * fall * self._regular_at_surface(medium) * factor if reflection else None

    def inner_field(self, first: int) -> Majorant | None:
        """The G of (T14) for the wave inside that is J - c_l H outside, at a real k, (T15)."""
        medium, reflection = Slacks(self.medium, first), self.outer_reflection(first)
        if not self.stretches:
            return Majorant(first, arb(0))  # a conductor holds no field
        if reflection is None:
            return None
        at_surface = (reflection + 1) * medium.gap()
        if (inside := self._inner_wave(medium, at_surface)) is None:
            return None
        mu, radius = self.medium.mu, self.medium.outer
        weight = _largest(*((mu / stretch.mu).abs_upper() for stretch in self.stretches))
        potential = _largest(*((mu * stretch.potential).abs_upper() for stretch in self.stretches))
        curvature: Majorant = Majorant.linear(first, 1, 1) ** 2 * weight + potential * radius**2
        return (at_surface + inside * (curvature + 1)) * self._regular_at_surface(medium)

    def _inner_wave(self, medium: Slacks, at_surface: Majorant) -> Majorant | None:
        """A bound on r |u(r)| / R anywhere inside, over the part J of u at the surface."""
        if (rise := energy_rise(self.stretches, medium)) is not None:
            return Majorant(medium.first, rise) * at_surface
        regions = [Slacks(bounds, medium.first) for bounds in self.enclosures]
        if not (left := regions and entries(regions, outward=True)):
            return None
        total = Majorant(medium.first, arb(0))
        for index, bounds in enumerate(self.enclosures[:-1]):
            if not self.system.layers[index].is_conductor:
                total += _left_fall(regions, left, index, bounds.inner.union(bounds.outer))
        return total

    def _regular_at_surface(self, medium: Slacks) -> Majorant:
        """A bound on |J| just outside, from its value at the first order and (T1)."""
        x = self._outside(self.medium.outer)
        value = self.system.geometry.regular(BOUNDS, medium.first, x)[0].abs_upper()
        return Majorant(medium.first, value, 0, (medium.regular / x.abs_lower()).upper())

    def kernel(self, first: int, low: Point, high: Point) -> KernelBound | None:
        """The scattered part (T11) if the points are in one region, and else all of g, (T12).

        `low` is the point that is nearer to the centre.
        """
        regions = [Slacks(bounds, first) for bounds in self.enclosures]
        start, home, medium = regions[low.region], regions[high.region], regions[-1]
        if start is medium:
            return self._kernel_outside(medium, low, high)
        left = entries(regions[: high.region + 1], outward=True)
        right = entries(regions[high.region :][::-1], outward=False)
        if left is None or right is None:
            return None
        far, far_slack = self._outgoing_fall(home, high)
        if start is home:
            near, _ = self._outgoing_fall(home, low)
            size = _scattered(home, left[-1], right[-1], (low, high), (near, far))
        else:
            size = (
                _left_fall(regions, left, low.region, _radius(low))
                * _product(home, home.bounds.inner)
                * far
            )
            if home is not medium:
                size *= _with_reflection(right[-1], home, _radius(high), home.bounds.outer)
        size *= _multiple_reflections(home, left[-1], right[-1]) * home.bounds.mu.abs_upper()
        slack = _largest(far_slack, start.regular, start.outgoing, home.regular, home.outgoing)
        return KernelBound(size, Majorant.linear(first, 1, 1 + slack))

    def _kernel_outside(self, medium: Slacks, low: Point, high: Point) -> KernelBound | None:
        """(T11) for two points in the medium, where the right solution has no reflection."""
        reflection = self.outer_reflection(medium.first)
        if reflection is None:
            return None
        falls = {point: self._outgoing_fall(medium, point) for point in {low, high}}
        (near, near_slack), (far, far_slack) = falls[low], falls[high]
        scale = _product(medium, medium.bounds.inner) * medium.bounds.mu.abs_upper()
        derivative = Majorant.linear(medium.first, 1, 1 + near_slack.max(far_slack))
        return KernelBound(reflection * near * far * scale, derivative)

    def radiated(self, first: int, point: Point) -> KernelBound | None:
        """Im of the scattered part at r = r', for a lossless system at a real k, (T13)."""
        regions = [Slacks(bounds, first) for bounds in self.enclosures]
        home, medium = regions[point.region], regions[-1]
        at_surface = real_regular_wave(first, medium.bounds.size * medium.bounds.outer)
        free = real_regular_wave(first, home.bounds.size * _radius(point))
        slack = home.regular.max(home.outgoing)
        if home is medium:
            reflection = self.outer_reflection(first)
            if reflection is None:
                return None
            fall, own_slack = self._outgoing_fall(home, point)
            wave, slack = free + at_surface * reflection * fall, slack.max(own_slack)
        else:
            left = entries(regions, outward=True)
            if left is None:
                return None
            wave = at_surface * _left_fall(regions, left, point.region, _radius(point))
        size = wave**2 * _flux_scale(medium.bounds) + free**2 * _flux_scale(home.bounds)
        return KernelBound(size, Majorant.linear(first, 3, 1 + slack))

    def _outside(self, r: arb) -> acb:
        assert self.medium.wave_number is not None
        return self.medium.wave_number * r

    def _outgoing_fall(self, home: Slacks, point: Point) -> tuple[Majorant, arb]:
        """A bound on |H(r) / H(inner radius)|, and the slack of H at r.

        Outside, k r may be far above l, where (T5) is poor. There (T10) follows the larger of
        |H_l| and |H_(l-1)|, from their values at the first order.
        """
        first, inner, r = home.first, home.bounds.inner, _radius(point)
        if point.region < len(self.system.layers):
            return home.outgoing_fall(inner, r), home.outgoing
        out_to_r = Slacks(replace(home.bounds, outer=r), first)
        slack = out_to_r.outgoing
        if slack * (r - inner) < _MOST_DRIFT * r:
            return out_to_r.outgoing_fall(inner, r), slack
        x = self._outside(r)
        size = x.abs_upper()
        slack = slack if slack < size else size
        value, slope = home.geometry.outgoing(BOUNDS, first, x, self.k)
        larger = value.abs_upper().max((slope + first * value / x).abs_upper())
        at_surface, _ = home.geometry.outgoing(BOUNDS, first, self._outside(inner), self.k)
        least_growth = 2 * first + home.geometry.offset - home.outgoing
        ratio = inner / r * (2 * first + 1 + slack) * _inverse(least_growth)
        return Majorant(first, larger / at_surface.abs_lower(), 0, ratio.upper()), slack


class AssumedBounds(TermBounds):
    """What is assumed where no bound is known: that no order left out is at a sharp resonance."""

    def outer_reflection(self, first: int) -> Majorant:
        return Majorant(first, arb(_ASSUMED_RISE))

    def _inner_wave(self, medium: Slacks, at_surface: Majorant) -> Majorant:
        return super()._inner_wave(medium, at_surface) or at_surface * _ASSUMED_RISE


def _scattered(
    home: Slacks,
    left: Arrival,
    right: Arrival,
    points: tuple[Point, Point],
    outgoing: Sequence[Majorant],
) -> Majorant:
    """The numerator of (T11), in the core or in a shell."""
    inner, outer = home.bounds.inner, home.bounds.outer
    regular = [home.regular_fall(_radius(point), outer) for point in points]
    total: Majorant = right.reflection * regular[0] * regular[1] * _product(home, outer)
    if points[0].region == 0:
        return total
    mixed = (regular[0] * outgoing[1] + regular[1] * outgoing[0]) * home.outgoing_fall(inner, outer)
    inward = outgoing[0] * outgoing[1] + right.reflection * mixed
    total += left.reflection * inward * _product(home, inner)
    return total


def _left_fall(regions: list[Slacks], left: list[Arrival], region: int, r: arb) -> Majorant:
    """The left solution at r, over its part J where it enters the last region of `left`."""
    start = regions[region]
    total = start.regular_fall(r, start.bounds.outer)
    if region:
        total *= _with_reflection(left[region], start, start.bounds.inner, r)
    for crossed in regions[region + 1 : len(left) - 1]:
        total *= crossed.regular_fall(crossed.bounds.inner, crossed.bounds.outer)
    for entry in left[region + 1 :]:
        total *= entry.transmission
    return total


def _with_reflection(entry: Arrival, region: Slacks, low: arb, high: arb) -> Majorant:
    """A solution over its main part, this far from where it entered."""
    return entry.reflection * region.round_trip(low, high) + 1


def _flux_scale(bounds: RegionBounds) -> arb:
    """|mu / (n k)|."""
    return bounds.mu.abs_upper() / bounds.square.abs_lower().sqrt()


def _largest(*bounds: arb) -> arb:
    return reduce(arb.max, bounds)


def _multiple_reflections(home: Slacks, left: Arrival, right: Arrival) -> arb:
    """A bound on 1 / |1 - b c / (a d)|."""
    if left.reflection.size.is_zero() or right.reflection.size.is_zero():
        return arb(1)
    loop = (
        left.reflection * right.reflection * home.round_trip(home.bounds.inner, home.bounds.outer)
    )
    return _inverse(1 - loop.supremum())


def _product(home: Slacks, r: arb) -> arb:
    """A bound on |J H| = r / |r J'/J - r H'/H| in a region."""
    return r * _inverse_gap(home)


def _inverse_gap(home: Slacks) -> arb:
    return _inverse(2 * home.first + home.geometry.offset - home.regular - home.outgoing)


def _inverse(x: arb) -> arb:
    return 1 / x if x > 0 else arb.nan()


def _radius(point: Point) -> arb:
    return BOUNDS.number(point.r).real


def truncation(
    bound: Callable[[int], Majorant | None], start: int, goal: arb, most: int
) -> tuple[int, arb] | None:
    """An order up to `most`, and a bound of at most `goal` on the sum from that order on.

    bound(first) bounds the terms with l >= first. It is tried at rising orders from `start`.
    """
    first = min(start, most)
    while True:
        work.check_time("bounding the tail of the sum over l")
        majorant = bound(first)
        last = min(most, first + max(_SPARE_ORDERS, first // 4))
        if majorant and majorant.tail(last) <= goal:
            top = _least_order(majorant, goal, last)
            return top, majorant.tail(top)
        if first == most:
            return None
        first = min(most, first + max(_SPARE_ORDERS // 4, first // 4))


def _least_order(majorant: Majorant, goal: arb, high: int) -> int:
    """By bisection, the least order from which the tail meets the goal, as it does from `high`."""
    low = majorant.first
    while low < high:
        middle = (low + high) // 2
        if majorant.tail(middle) <= goal:
            high = middle
        else:
            low = middle + 1
    return high


def largest_phase(block: Block, k: acb) -> float:
    """About the largest |n k r| in the sphere, or just outside it."""
    phases = [
        abs(complex(stretch.potential * stretch.mu)) ** 0.5 * float(stretch.outer)
        for stretch in stretches_of(block, k)
    ]
    return max([*phases, first_falling_order(block, k) - 2])


def most_orders(block: Block, k: acb) -> int:
    """How far a sum with a proven tail may go. Orders below n kR cost far more than the rest."""
    if not largest_phase(block, k) <= limits.MAX_L or block.system.is_graded:
        return limits.MAX_L
    return max(limits.MAX_L, limits.MAX_SUMMED_ORDERS // len(block.system.layers))


def first_falling_order(block: Block, k: acb) -> int:
    """Below this l, waves propagate at the surface, and no bound holds."""
    medium = enclose_region(block, k, len(block.system.layers))
    return ceil(float(medium.size * medium.outer)) + 1
