"""An l above which a bounded region of the plane of k holds no resonant state.

The region is covered by boxes. On each, the bounds of docs/tails.md show at once for every l from
some order on that the left solution cannot join the outgoing wave.
"""

from collections import deque
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import acb

from rseref import work
from rseref.model.system import Block, Polarization, System
from rseref.optics.pile_ups import ball_of, halves, pile_up
from rseref.optics.positivity import inverse_mismatch
from rseref.optics.reflections import Slacks, entries
from rseref.optics.zones import BOUNDS, RadialSpan, Zone, stretches_of, zone_of, zones_of
from rseref.roots.regions import Region

_LARGEST_ORDER = 2**44  # beyond n kR of any region that may be asked for
_MOST_BOXES = 4000
_REFINED_BOXES = 300  # after these, a box is split only if it has no bound at all
_EXCESS = Fraction(51, 50)  # a box is split if its order is this far above that of its centre


@dataclass(frozen=True)
class Cutoff:
    """`highest` is a proven l above which there is no state, or else None, with the `reason`.

    `is_endless` says that the region holds states of every large l, so that no such l exists.
    """

    highest: int | None
    is_endless: bool = False
    reason: str = ""


def highest_order(system: System, pol: Polarization, region: Region) -> int | None:
    """A proven l above which the region holds no state, or None. `cutoff` says why not."""
    return cutoff(system, pol, region).highest


def cutoff(system: System, pol: Polarization, region: Region) -> Cutoff:
    """Where the states of one polarization in the region end, if they do."""
    if system.is_empty:
        return Cutoff(0)
    block = Block(system.merged(), 1, pol)
    with BOUNDS.working():
        if found := pile_up(block, region):
            return Cutoff(None, found.is_inside, found.reason)
        first = _first_empty_order(block, region)
    if first is None:
        return Cutoff(None, reason=f"no l could be proven above which there is no {pol} state")
    return Cutoff(first - 1)


def _first_empty_order(block: Block, region: Region) -> int | None:
    """An order from which no box holds a state.

    `first` only rises, so a box that is settled stays so. The order that a box's centre needs is
    the best that splitting could reach, and the box is split until its own is nearly as low.
    """
    first, boxes = 1, deque([region.bounds])
    for done in range(_MOST_BOXES):
        if not boxes:
            return first
        work.check_time("bounding l")
        box = boxes.popleft()
        whole = _Emptiness(block, ball_of(box))
        if whole.holds_from(first):
            continue
        centre = whole.k.mid()
        if region.holds(centre):
            at_centre = _Emptiness(block, centre).least_order(first)
            if at_centre is None:
                return None
            first = at_centre
            if whole.holds_from(tolerated := int(first * _EXCESS) + 1):
                first = whole.least_order(first) or tolerated
                continue
        if done > _REFINED_BOXES and (needed := whole.least_order(first)):
            first = needed
        else:
            boxes.extend(half for half in halves(box) if region.meets(half))
    return None


class _Emptiness:
    """The claim that a ball of k holds no state with l at or above some order."""

    def __init__(self, block: Block, k: acb) -> None:
        self.block, self.k = block, k
        self.medium = zone_of(block, k, len(block.system.layers))
        self.stretches: list[RadialSpan] = stretches_of(block, k)

    @cached_property
    def zones(self) -> list[Zone]:
        return zones_of(self.block, self.k)

    def holds_from(self, first: int) -> bool:
        if inverse_mismatch(self.stretches, Slacks(self.medium, first)):
            return True
        if self.block.system.is_graded:
            return False
        return entries([Slacks(zone, first) for zone in self.zones], outward=True) is not None

    def least_order(self, low: int) -> int | None:
        """An order from `low` on for which the claim holds: the least that bisection finds."""
        if self.holds_from(low):
            return low
        if not self.holds_from(_LARGEST_ORDER):
            return None
        low, high, step = low + 1, low + 1, 2
        while not self.holds_from(high):
            low, high, step = high + 1, min(high + step, _LARGEST_ORDER), 2 * step
        while low < high:
            middle = (low + high) // 2
            if self.holds_from(middle):
                high = middle
            else:
                low = middle + 1
        return high
