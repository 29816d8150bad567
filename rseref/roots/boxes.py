"""The rectangles in which a search counts. Any choice is safe; a poor one costs time alone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from math import floor, frexp
from typing import TypeAlias

from rseref.roots.analytic import Analytic
from rseref.roots.regions import Hole, Rectangle, Region

Division: TypeAlias = list[tuple[Rectangle, int]]
"""Two boxes, each with the number of times that it counts towards the whole."""

_MARGINS = (37, 29, 47, 21, 59, 13, 71, 5)  # in steps of a grid
_CUTS = [Fraction(n, 32) for n in (16, 15, 18, 13, 20, 11, 22, 9)]


def outer_boxes(function: Analytic, region: Region) -> Iterator[Rectangle]:
    """Boxes a little larger than the region, to be tried until one keeps clear of the zeros.

    For a mirror-symmetric function each lies right of the imaginary axis or is symmetric about it.
    """
    bounds = region.bounds
    left, right = bounds.left, bounds.right
    if function.mirror:
        left, right = max(left, -right, Fraction(0)), max(right, -left)
    scale = 1 / function.rate
    size = max(right - left, bounds.top - bounds.bottom)
    if function.holes and size:  # zeros crowd round a hole, so take in no more than is needed
        scale = min(scale, float(size) / 16)
    grid = Fraction(2) ** (-frexp(1 / scale)[1] - 5)
    for margin in _MARGINS:
        # Unequal margins keep later cuts off the real axis, where zeros crowd.
        box = Rectangle(
            (floor(left / grid) - margin) * grid,
            (floor(right / grid) + margin) * grid,
            (floor(bounds.bottom / grid) - margin) * grid,
            (floor(bounds.top / grid) + 5 * margin) * grid,
        )
        yield _with_whole_holes(function, box, 1 + Fraction(margin, 256))


def _with_whole_holes(function: Analytic, box: Rectangle, share: Fraction) -> Rectangle:
    """The box, grown until it cuts through no hole."""
    while True:
        if function.mirror and box.left <= 0:
            reach = max(box.right, -box.left)
            box = replace(box, left=-reach, right=reach)
        cut = next((hole for hole in function.holes if _is_cut(hole, box)), None)
        if cut is None:
            return box
        square = cut.square(share)
        box = Rectangle(
            min(box.left, square.left),
            max(box.right, square.right),
            min(box.bottom, square.bottom),
            max(box.top, square.top),
        )


def _is_cut(hole: Hole, box: Rectangle) -> bool:
    return hole.meets(box) and not box.contains(hole.bounds)


def divisions(box: Rectangle, mirror: bool, squares: Sequence[Rectangle]) -> Iterator[Division]:
    """Ways to cut a box in two: near its middle, and then along the squares cut out of it."""
    width, height = box.right - box.left, box.top - box.bottom
    symmetric = mirror and box.is_symmetric
    for share in _CUTS:
        if height > width:
            yield _cut_across(box, box.bottom + share * height)
        else:
            x = share * box.right / 2 if symmetric else box.left + share * width
            yield _cut_down(box, x, symmetric)
    for square in filter(box.contains, squares):
        for y in (square.bottom, square.top):
            if box.bottom < y < box.top:
                yield _cut_across(box, y)
        for x in (square.left, square.right):
            if (0 if symmetric else box.left) < x < box.right:
                yield _cut_down(box, x, symmetric)


def _cut_across(box: Rectangle, y: Fraction) -> Division:
    return [(replace(box, top=y), 1), (replace(box, bottom=y), 1)]


def _cut_down(box: Rectangle, x: Fraction, symmetric: bool) -> Division:
    if symmetric:
        return [(replace(box, left=-x, right=x), 1), (replace(box, left=x), 2)]
    return [(replace(box, right=x), 1), (replace(box, left=x), 1)]
