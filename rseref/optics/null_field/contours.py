"""Counting the zeros of a costly analytic function by the argument principle, and finding them.

The phase is followed from samples, so the count is not a proof. `rseref.roots` has the proof, for
functions that can be enclosed on a whole segment.
"""

import cmath
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import pi
from typing import NamedTuple, TypeAlias

from flint import acb, arb

from rseref import work
from rseref.arithmetic.balls import real_ball
from rseref.roots.regions import Rectangle

Corner: TypeAlias = tuple[Fraction, Fraction]
Function: TypeAlias = Callable[[acb], acb]

# A zero beside a segment of length h makes h f'/f differ by 4 or more between the ends, and moves
# the phase by pi from what the slopes predict. Two such zeros hide each other's phase, and zeros
# beyond the ends can cancel the bend. So a segment is judged with a third sample inside it, from
# which the slopes must predict log f closely on both sides.
_MOST_BEND, _MOST_SURPRISE = 2.0, 0.02
# In units of the size of the wave numbers:
_SHORTEST_SEGMENT, _DIFFERENCE_STEP, _ZERO_ACCURACY = 2.0**-30, 2.0**-44, 2.0**-36
_HALF = Fraction(1, 2)
_MOST_SECANT_STEPS = 16
_FIRST_STEP = 1e-3  # of the secant method, as a share of the box


class UnresolvedError(ArithmeticError):
    """A zero lies on a contour, or two zeros cannot be told apart."""


class _Sample(NamedTuple):
    z: complex
    log: complex  # log f, on any branch
    slope: complex  # f' / f


class Contours:
    """The zeros of one function. Use it at a working precision of 96 bits or more.

    Segments and boxes are divided in the ratio `cut`, so two searches with different ratios look at
    the function in different places.
    """

    def __init__(self, function: Function, scale: float, cut: Fraction = _HALF) -> None:
        self.function, self.scale, self.cut = function, scale, cut
        self._samples: dict[Corner, _Sample] = {}

    def zeros(self, box: Rectangle, is_wanted: Callable[[Rectangle], bool]) -> Iterator[acb]:
        """Every zero in the box, except those in parts of it that are not wanted."""
        if not is_wanted(box):
            return
        count, total = self._moments(box)
        if count == 0:
            return
        if count == 1:
            size = size_of(box)
            start, tolerance = acb(total), _ZERO_ACCURACY * self.scale
            zero = secant(self.function, start, acb(_FIRST_STEP * size), tolerance, reach=size)
            if zero is not None and box.holds(zero[0]):
                yield zero[0]
                return
        if size_of(box) < _SHORTEST_SEGMENT * self.scale:
            raise UnresolvedError(f"{count} states near kR = {total / count:.9g} coincide")
        for part in divided(box, self.cut):
            yield from self.zeros(part, is_wanted)

    def _moments(self, box: Rectangle) -> tuple[int, complex]:
        """The number of the zeros and, roughly, their sum: the integrals of f'/f and z f'/f."""
        corners = [(box.left, box.bottom), (box.right, box.bottom)]
        corners += [(box.right, box.top), (box.left, box.top)]
        turn, moment = 0j, 0j
        for start, end in zip(corners, [*corners[1:], corners[0]], strict=True):
            for a, b, change in self._segments(start, end):
                turn += change
                moment += change * (a.z + b.z) / 2 + (b.z - a.z) ** 2 * (b.slope - a.slope) / 12
        count = round(turn.imag / (2 * pi))
        if count < 0:
            raise UnresolvedError("the phase of the determinant could not be followed")
        return count, moment / (2j * pi)

    def _segments(self, start: Corner, end: Corner) -> Iterator[tuple[_Sample, _Sample, complex]]:
        """Pieces of an edge, each with the change of log f along it."""
        (x0, y0), (x1, y1) = sorted((start, end))  # so that neighbouring boxes share their samples
        inner = x0 + (x1 - x0) * self.cut, y0 + (y1 - y0) * self.cut
        a, c, b = map(self._sample, (start, inner, end))
        before, after = (c.slope - a.slope) / (c.z - a.z), (b.slope - c.slope) / (b.z - c.z)
        curvature = (after - before) / (b.z - a.z)
        first, second = _change_of_log(a, c, curvature), _change_of_log(c, b, curvature)
        if first is not None and second is not None:
            yield a, c, first
            yield c, b, second
            return
        if abs(b.z - a.z) < _SHORTEST_SEGMENT * self.scale:
            raise UnresolvedError(f"a state near kR = {a.z:.9g} lies on the contour")
        yield from self._segments(start, inner)
        yield from self._segments(inner, end)

    def _sample(self, corner: Corner) -> _Sample:
        if corner not in self._samples:
            work.pulse("counting the states")
            z, step = acb(*map(real_ball, corner)).mid(), _DIFFERENCE_STEP * self.scale
            value = self.function(z)
            slope = (self.function((z + step).mid()) / value - 1) / step
            sample = _Sample(complex(z), complex(value.log()), complex(slope))
            if not all(map(cmath.isfinite, sample)):
                raise UnresolvedError(f"the determinant has no phase at kR = {sample.z:.9g}")
            self._samples[corner] = sample
        return self._samples[corner]


def _change_of_log(a: _Sample, b: _Sample, curvature: complex) -> complex | None:
    """log f(b) - log f(a) along the segment, or None if the slopes do not tell the branch.

    Between the samples f'/f is taken as a parabola, whose leading coefficient is `curvature`.
    """
    step = b.z - a.z
    predicted = step * (a.slope + b.slope) / 2 - curvature * step**3 / 6
    change = b.log - a.log
    change += 2j * pi * round((predicted - change).imag / (2 * pi))
    bend, surprise = abs(step * (b.slope - a.slope)), abs(change - predicted)
    return change if bend < _MOST_BEND and surprise < _MOST_SURPRISE else None


def secant(
    function: Function, start: acb, offset: acb, tolerance: float | arb, reach: float | arb
) -> tuple[acb, acb] | None:
    """A zero within `reach` of the start, and the last step, which is below `tolerance`."""
    before, z = (start + offset).mid(), start
    value_before = function(before)
    for _ in range(_MOST_SECANT_STEPS):
        value = function(z)
        step = (value * (z - before) / (value - value_before)).mid()
        before, value_before, z = z, value, (z - step).mid()
        if not abs(z - start) < reach:
            return None
        if abs(step) < tolerance:
            return z, step
    return None


def size_of(box: Rectangle) -> float:
    """The length of its longer side."""
    return float(max(box.right - box.left, box.top - box.bottom))


def divided(box: Rectangle, cut: Fraction = _HALF) -> tuple[Rectangle, Rectangle]:
    """The two parts of a box whose longer side is divided in this ratio."""
    width, height = box.right - box.left, box.top - box.bottom
    if width >= height:
        x = box.left + cut * width
        return replace(box, left=x), replace(box, right=x)
    y = box.bottom + cut * height
    return replace(box, top=y), replace(box, bottom=y)
