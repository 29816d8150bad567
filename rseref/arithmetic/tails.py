"""The tail of a series whose recurrence contracts."""

from rseref.arithmetic.base import Pair, Value

MOST_RATIO = 0.875
"""A series is cut only where its recurrence contracts by this much."""


def geometric_tails(largest: Value, ratio: Value, depth: int, last: int) -> Pair:
    """Bounds of sum |a_m| and sum m |a_m| over m > last.

    Each term is at most ratio < 1 times the largest of the `depth` before it, and `largest`
    bounds the `depth` terms up to a_last. So the j-th group of `depth` is below largest ratio^j.
    """
    tail = depth * largest * ratio / (1 - ratio)
    return tail, tail * (last + depth / (1 - ratio))
