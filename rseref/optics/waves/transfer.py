"""The one way across layers: a solution is carried from region to region by 2 x 2 matrices."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, cast

from rseref.arithmetic.base import Pair, Value
from rseref.model.system import Point

Matrix: TypeAlias = tuple[Pair, Pair]
"""A 2 x 2 matrix, as its two columns."""

_GROUP = 8  # of layers, or of groups of them, whose matrices are multiplied before they are applied


def apply(matrix: Matrix, pair: Pair) -> Pair:
    first, second = matrix
    return first[0] * pair[0] + second[0] * pair[1], first[1] * pair[0] + second[1] * pair[1]


def chain(matrices: list[Matrix]) -> Matrix:
    """The matrices applied one after another.

    They are multiplied in halves. One by one, every rotation would widen the balls by a factor.
    """
    if len(matrices) == 1:
        return matrices[0]
    middle = len(matrices) // 2
    earlier, later = chain(matrices[:middle]), chain(matrices[middle:])
    return cast(Matrix, tuple(apply(later, column) for column in earlier))


def diagonal(first: Value, second: Value) -> Matrix:
    return (first, 0), (0, second)


def wronskian(left: Pair, right: Pair) -> Value:
    """W = (E_L E_R' - E_L' E_R) / (k mu) = H2_L E_R - E_L H2_R of two waves, (44)."""
    return left[1] * right[0] - left[0] * right[1]


def transfer_between(here: Matrix, there: Matrix, scale: Value) -> Matrix:
    """The matrix that carries any solution from one radius to another.

    `here` and `there` hold two solutions at those radii, and `scale` is 1 / wronskian(*here).
    """
    first, second = here
    return (
        apply(there, (second[1] * -scale, first[1] * scale)),
        apply(there, (second[0] * scale, first[0] * -scale)),
    )


def for_waves(matrix: Matrix, k: Value) -> Matrix:
    """The matrix for (E, H2) from that for (E, E'/mu), by H2 = -E'/(k mu), (37)."""
    (a, b), (c, d) = matrix
    return (a, -b / k), (-c * k, d)


class Solution:
    """A pair that is known in the region `home`, and carried from there outward or inward.

    at_home(r) gives it there, and transfer(region, start, end) carries it within a region.
    crossing(old, new) carries it over the interface between two regions; without that, or where
    that gives None, the pair is continuous. Nothing is computed before it is asked for, or twice.
    """

    def __init__(
        self,
        radii: Sequence[Any],
        home: int,
        at_home: Callable[[Any], Pair],
        transfer: Callable[[int, Any, Any], Matrix],
        crossing: Callable[[int, int], Matrix | None] | None = None,
        *,
        outward: bool = True,
    ) -> None:
        self.radii, self.home, self.at_home = radii, home, at_home
        self.transfer, self.crossing, self.step = transfer, crossing, 1 if outward else -1
        self._exits: dict[int, Pair] = {}
        self._passages: dict[int, list[Matrix]] = {}

    def on_interface(self, index: int) -> Pair:
        """The pair at the outer radius of layer `index`, on the side from which it arrives."""
        return self.leaving(index if self.step > 0 else index + 1)

    def entering(self, region: int) -> Pair:
        """The pair just inside a region, where it enters."""
        wave = self.leaving(region - self.step)
        for matrix in self._entry(region):
            wave = apply(matrix, wave)
        return wave

    def leaving(self, region: int) -> Pair:
        """The pair just inside a region, where it leaves."""
        if region not in self._exits:
            if region == self.home:
                self._exits[region] = self.at_home(self._far_radius(region))
            else:
                # Whole groups are crossed at once, so that few matrices are applied in a row.
                distance, count = abs(region - self.home), 1
                while distance % (count * _GROUP) == 0:
                    count *= _GROUP
                before = region - count * self.step
                crossed = range(before + self.step, region + self.step, self.step)
                matrices = [matrix for index in crossed for matrix in self._passage(index)]
                self._exits[region] = apply(chain(matrices), self.leaving(before))
        return self._exits[region]

    def at(self, point: Point) -> Pair:
        region = point.region
        if point.r == self._far_radius(region):
            return self.leaving(region)
        if region == self.home:
            return self.at_home(point.r)
        start, wave = self._far_radius(region - self.step), self.entering(region)
        return wave if point.r == start else apply(self.transfer(region, start, point.r), wave)

    def _far_radius(self, region: int) -> Any:
        """The radius at which the solution leaves a region, or None if it ends there."""
        index = region if self.step > 0 else region - 1
        return self.radii[index] if 0 <= index < len(self.radii) else None

    def _entry(self, region: int) -> list[Matrix]:
        matrix = self.crossing and self.crossing(region - self.step, region)
        return [matrix] if matrix else []

    def _passage(self, region: int) -> list[Matrix]:
        """The matrices that carry the pair into a layer and through it."""
        if region not in self._passages:
            span = self._far_radius(region - self.step), self._far_radius(region)
            self._passages[region] = [*self._entry(region), self.transfer(region, *span)]
        return self._passages[region]
