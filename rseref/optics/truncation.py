"""Where to cut a sum over l."""

from collections.abc import Callable
from math import ceil

from flint import acb, arb

from rseref import limits, work
from rseref.model.system import Block
from rseref.optics.majorants import Majorant
from rseref.optics.zones import stretches_of, zone_of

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
