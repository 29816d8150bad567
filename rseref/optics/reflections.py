"""Bounds on the left and right solutions (45) of a layered sphere, for every l from a first one.

In a uniform layer a solution is a J + b H. At large l the left one is nearly J, and the right one
nearly H. The reflection is the ratio of its lesser part to its main part. docs/tails.md has the
proofs, and the equation numbers that begin with T.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import acb, arb

from rseref.optics.bessel_bounds import outgoing_slack, regular_slack, upper_outgoing_slack
from rseref.optics.majorants import Majorant
from rseref.optics.zones import Zone


class Slacks:
    """The slacks of J and H in a zone, at its outer radius."""

    def __init__(self, zone: Zone, first: int) -> None:
        self.zone, self.first = zone, first
        size = (zone.size * zone.outer).upper()
        self.regular = regular_slack(first, size, zone.square * zone.outer**2)
        if zone.wave_number is None:
            self.outgoing = upper_outgoing_slack(first, size)
        else:
            self.outgoing = outgoing_slack(first, size, zone.wave_number * zone.outer)

    def gap(self) -> Majorant:
        """A bound on |r J'/J - r H'/H|."""
        return Majorant.linear(self.first, 2, 1 + self.regular + self.outgoing)

    def regular_fall(self, low: arb, high: arb) -> Majorant:
        """A bound on |J(low) / J(high)|, (T5)."""
        return self._fall(low, high, self.first + 1, self.regular)

    def outgoing_fall(self, low: arb, high: arb) -> Majorant:
        """A bound on |H(high) / H(low)|, (T5)."""
        return self._fall(low, high, self.first, self.outgoing)

    def round_trip(self, low: arb, high: arb) -> Majorant:
        """A bound on the factor by which a reflection fades between two radii."""
        return self.regular_fall(low, high) * self.outgoing_fall(low, high)

    def _fall(self, low: arb, high: arb, exponent: int, slack: arb) -> Majorant:
        ratio = (low / high).upper().min(arb(1))
        drift = (slack * (high - low) / self.zone.outer).exp()
        return Majorant(self.first, ratio**exponent * drift, 0, ratio)


@dataclass(frozen=True)
class Arrival:
    """Bounds on a solution where it enters a region.

    `transmission` bounds its main part in the region that it left, over that in this region.
    """

    reflection: Majorant
    transmission: Majorant


def entries(regions: Sequence[Slacks], *, outward: bool) -> list[Arrival] | None:
    """Follow a solution through `regions`, from the one in which it is J (outward) or H (inward).

    There is an entry for each region, and None if the bounds fail. If they hold outward from the
    core to the medium, there is no resonant state with l >= first.
    """
    first = regions[0].first
    nothing = Majorant(first, arb(0))
    found = [Arrival(nothing, nothing)]
    for left, entered in pairwise(regions):
        reflection = found[-1].reflection
        if not reflection.size.is_zero():
            reflection = reflection * left.round_trip(left.zone.inner, left.zone.outer)
        largest = reflection.supremum()
        if not largest < 1:
            return None
        gain = 1 / (1 - largest)
        excess = nothing if largest.is_zero() else left.gap() * reflection * gain
        crossing = _crossing(left, entered, excess, outward)
        if crossing is None:
            return None
        found.append(Arrival(crossing.reflection, crossing.transmission * gain))
    return found


def _crossing(left: Slacks, entered: Slacks, excess: Majorant, outward: bool) -> Arrival | None:
    """(T6) and (T7). `excess` bounds what the reflection adds to r u'/u in the region left.

    `arriving` is the slack of the solution's main part before the interface. `main` and `lesser`
    are those of its two parts beyond it.
    """
    first, outer_zone = left.first, (entered if outward else left).zone
    jump = outer_zone.jump
    assert jump is not None
    shrink = outer_zone.inner / outer_zone.outer  # the slacks are those of the outer radius
    if outward:
        old, new, arriving = jump.inner, jump.outer, left.regular
        main, lesser = entered.regular * shrink, entered.outgoing * shrink
    else:
        old, new, arriving = jump.outer, jump.inner, left.outgoing * shrink
        main, lesser = entered.outgoing, entered.regular
    old_size, new_size = old.abs_upper(), new.abs_upper()
    slack = new_size * arriving + old_size * lesser
    inverse = _inverse(jump.total, jump.outer, slack, excess * new_size)
    if inverse is None:
        return None
    step = (new - old).abs_upper()
    mismatch = Majorant.linear(first, step, step + new_size * arriving + old_size * main)
    gap = Majorant.linear(first, 2, 1 + main + lesser)
    return Arrival((mismatch + excess * new_size) * inverse, gap * inverse * old_size)


def _inverse(slope: acb, offset: acb, slack: arb, excess: Majorant) -> Majorant | None:
    """A bound on 1 / (|slope l + offset| - slack - excess), if that is positive for every l."""
    first = excess.first
    reciprocals = arb(0).union(arb(1) / first)
    per_order = (slope + offset * reciprocals).abs_lower() - slack / first
    per_order -= excess.over_l().supremum()
    if per_order > 0:
        return Majorant(first, 1 / (first * per_order.lower()), -1)
    # Near the plasmon condition the slope is small, and the offset must do.
    turn = slope / offset
    nearest = arb(1) if turn.real >= 0 else turn.imag.abs_lower() / turn.abs_upper()
    least = offset.abs_lower() * nearest - slack - excess.supremum()
    return Majorant(first, 1 / least.lower()) if least > 0 else None
