"""Bounds on the terms of the sums over l, and where to cut a sum. See docs/tails.md."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil

from flint import acb, arb

from rseref import limits, work
from rseref.model.system import Block, Point
from rseref.optics.bessel_bounds import outgoing_slack
from rseref.optics.host import Host
from rseref.optics.majorants import Majorant
from rseref.optics.positivity import inverse_mismatch
from rseref.optics.reflections import Entry, Slacks, entries
from rseref.optics.zones import BOUNDS, stretches_of, zone_of, zones_of

_SPARE_ORDERS = 32  # summing this many more terms is quicker than looking for a tighter bound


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
            while first < last:
                middle = (first + last) // 2
                first, last = (
                    (first, middle) if majorant.tail(middle) <= goal else (middle + 1, last)
                )
            return last, majorant.tail(last)
        if first == most:
            return None
        first = min(most, first + max(_SPARE_ORDERS // 4, first // 4))


def largest_phase(block: Block, k: acb) -> float:
    """About the largest |n k r| in the sphere, or just outside it."""
    phases = [
        abs(complex(stretch.potential * stretch.mu)) ** 0.5 * float(stretch.outer)
        for stretch in stretches_of(block, k)
    ]
    return max(*phases, first_falling_order(block, k) - 2)


def most_orders(block: Block, k: acb) -> int:
    """How far a sum with a proven tail may go. Orders below n kR cost far more than the rest."""
    if not largest_phase(block, k) <= limits.MAX_L or block.system.is_graded:
        return limits.MAX_L
    return max(limits.MAX_L, limits.MAX_SUMMED_ORDERS // len(block.system.layers))


def first_falling_order(block: Block, k: acb) -> int:
    """Below this l, waves propagate at the surface, and no bound holds."""
    medium = zone_of(block, k, len(block.system.layers))
    return ceil(float(medium.size * medium.outer)) + 1


class TermBounds:
    """Bounds for one polarization at one k. H is the outgoing wave in the region `host`."""

    def __init__(self, block: Block, k: acb, host: int | None = None) -> None:
        self.system, self.stretches = block.system, stretches_of(block, k)
        self.medium = zone_of(block, k, len(self.system.layers))
        self.zones = [] if self.system.is_graded else zones_of(block, k)
        if host is not None:
            n = Host(BOUNDS, 1, self.system.materials[host], k).n
            self.zones[host] = replace(self.zones[host], wave_number=n * k)

    def outer_reflection(self, first: int) -> Majorant | None:
        """A bound on |b H / (a J)| at the surface, where the left solution is a J + b H outside."""
        medium = Slacks(self.medium, first)
        if inverse := inverse_mismatch(self.stretches, medium):
            return medium.gap() * inverse + 1
        found = self.zones and entries([Slacks(zone, first) for zone in self.zones], outward=True)
        return found[-1].reflection if found else None

    def regular_over_outgoing(self, first: int) -> Majorant:
        """A bound on |J / H| = |x| / (|H|^2 |x J'/J - x H'/H|) at the surface, (T9)."""
        medium = Slacks(self.medium, first)
        x = self._outside(self.medium.outer)
        size = abs(x) * _inverse_gap(medium) / BOUNDS.riccati_h(first, x)[0].abs_lower() ** 2
        return Majorant(first, size, 0, (medium.outgoing / x.abs_lower()).upper() ** 2)

    def kernel(self, first: int, low: Point, high: Point) -> tuple[Majorant, Majorant] | None:
        """Bounds on the scalar Green's function, and on the factor that r d/dr brings to it.

        In one region it is the scattered part (T11), and else all of it (T12). `low` is the point
        that is nearer to the centre.
        """
        regions = [Slacks(zone, first) for zone in self.zones]
        home, is_outside = regions[high.region], high.region == len(regions) - 1
        slack = home.outgoing.max(home.regular)
        outgoing = []
        for point in (low, high):
            if point.region == high.region:
                fall, own_slack = self._outgoing_fall(home, _radius(point), is_outside)
                outgoing.append(fall)
                slack = slack.max(own_slack)
        if low.region == high.region and is_outside:
            reflection = self.outer_reflection(first)
            shape = reflection and reflection * outgoing[0] * outgoing[1] * _product(
                home, home.zone.inner
            )
        else:
            left = entries(regions[: high.region + 1], outward=True)
            right = entries(regions[: high.region - 1 if high.region else None : -1], outward=False)
            if not (left and right):
                return None
            slack = slack.max(regions[low.region].regular).max(regions[low.region].outgoing)
            if low.region == high.region:
                shape = _scattered(home, left[-1], right[-1], (low, high), outgoing)
            else:
                shape = _transmitted(regions, left, right[-1], (low, high)) * outgoing[0]
            shape = shape * _multiple_reflections(home, left[-1], right[-1])
        if not shape:
            return None
        return shape * home.zone.mu.abs_upper(), Majorant.linear(first, 1, 1 + slack)

    def _outside(self, r: arb) -> acb:
        assert self.medium.wave_number is not None
        return self.medium.wave_number * r

    def _outgoing_fall(self, home: Slacks, r: arb, is_outside: bool) -> tuple[Majorant, arb]:
        """A bound on |H(r) / H(inner radius)|, and the slack of H at r.

        Outside, k r may be far above l. There (T10) follows the larger of |H_l| and |H_(l-1)|.
        """
        first, inner = home.first, home.zone.inner
        if not is_outside:
            return home.outgoing_fall(inner, r), home.outgoing
        x = self._outside(r)
        size = x.abs_upper()
        slack = outgoing_slack(first, size, x)
        slack = slack if slack < size else size
        value, slope = BOUNDS.riccati_h(first, x)
        larger = value.abs_upper().max((slope + first * value / x).abs_upper())
        at_surface = BOUNDS.riccati_h(first, self._outside(inner))[0].abs_lower()
        least_growth = 2 * first + 1 - home.outgoing
        ratio = inner / r * (2 * first + 1 + slack) * _inverse(least_growth)
        return Majorant(first, larger / at_surface, 0, ratio.upper()), slack


def _scattered(
    home: Slacks, left: Entry, right: Entry, points: tuple[Point, Point], outgoing: list[Majorant]
) -> Majorant:
    """The numerator of (T11), in the core or in a shell."""
    inner, outer = home.zone.inner, home.zone.outer
    regular = [home.regular_fall(_radius(point), outer) for point in points]
    total = right.reflection * regular[0] * regular[1] * _product(home, outer)
    if points[0].region == 0:
        return total
    mixed = (regular[0] * outgoing[1] + regular[1] * outgoing[0]) * home.outgoing_fall(inner, outer)
    inward = outgoing[0] * outgoing[1] + right.reflection * mixed
    return total + left.reflection * inward * _product(home, home.zone.inner)


def _transmitted(
    regions: list[Slacks], left: list[Entry], right: Entry, points: tuple[Point, Point]
) -> Majorant:
    """The numerator of (T12), without the fall of H out to the outer point."""
    low, high = points
    start, home = regions[low.region], regions[high.region]
    total = start.regular_fall(_radius(low), start.zone.outer) * _product(home, home.zone.inner)
    if low.region:
        total *= left[low.region].reflection * start.round_trip(start.zone.inner, _radius(low)) + 1
    for region in range(low.region + 1, high.region + 1):
        total *= left[region].transmission
        if region < high.region:
            crossed = regions[region]
            total *= crossed.regular_fall(crossed.zone.inner, crossed.zone.outer)
    if high.region < len(regions) - 1:
        total *= right.reflection * home.round_trip(_radius(high), home.zone.outer) + 1
    return total


def _multiple_reflections(home: Slacks, left: Entry, right: Entry) -> arb:
    """A bound on 1 / |1 - b c / (a d)|."""
    if left.reflection.size.is_zero() or right.reflection.size.is_zero():
        return arb(1)
    loop = left.reflection * right.reflection * home.round_trip(home.zone.inner, home.zone.outer)
    return _inverse(1 - loop.supremum())


def _product(home: Slacks, r: arb) -> arb:
    """A bound on |J H| = r / |r J'/J - r H'/H| in a region."""
    return r * _inverse_gap(home)


def _inverse_gap(home: Slacks) -> arb:
    return _inverse(2 * home.first + 1 - home.regular - home.outgoing)


def _inverse(x: arb) -> arb:
    return 1 / x if x > 0 else arb.nan()


def _radius(point: Point) -> arb:
    return BOUNDS.number(point.r).real
