"""Finding rows among very many: those with equal keys, and those near a point of the plane.

Distances here are doubles, so they only make a shortlist.
"""

import sys
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np

from rseref.harness.numbers import Number
from rseref.sheets.sheet import timed

Points: TypeAlias = np.ndarray[Any, Any]

_LARGEST = 1e150  # squares of doubles must not overflow
_ROUNDING = 16 * sys.float_info.epsilon
_PAIRS_WITHOUT_TREE = 10**6  # for fewer, importing SciPy takes longer than trying them all
_USUAL_QUERIES = 500  # those who ask one at a time come again


def double(value: Number) -> complex:
    """The nearest double. A value that is too large for distances, or NaN, is put far away."""
    z = complex(value)
    return z if abs(z.real) < _LARGEST > abs(z.imag) else complex(_LARGEST, _LARGEST)


def doubles(values: Iterable[Number]) -> Points:
    points = np.fromiter(map(complex, time_checked(values)), dtype=complex)
    points[~(np.maximum(abs(points.real), abs(points.imag)) < _LARGEST)] = double(_LARGEST)
    return points


class Neighbours:
    """Searches among fixed points."""

    def __init__(self, points: Points) -> None:
        self.points = points

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(_pairs(self.points))

    def _needs_tree(self, queries: Points) -> bool:
        return max(len(queries), _USUAL_QUERIES) * len(self.points) > _PAIRS_WITHOUT_TREE

    def nearest(self, queries: Points, count: int) -> tuple[Points, Points]:
        """For each query, the distances and the indices of up to `count` points, nearest first."""
        count = min(count, len(self.points))
        if self._needs_tree(queries):
            distances, indices = self._tree.query(_pairs(queries), k=list(range(1, count + 1)))
            return distances, indices
        distances = abs(queries[:, None] - self.points)
        indices = distances.argsort(kind="stable")[:, :count]
        return np.take_along_axis(distances, indices, axis=1), indices

    def within(self, queries: Points, radii: Points) -> list[list[int]]:
        """For each query the points within its radius, with all that rounding leaves in doubt."""
        radii = radii + _ROUNDING * (radii + abs(queries)) + 1 / _LARGEST
        if self._needs_tree(queries):
            return list(self._tree.query_ball_point(_pairs(queries), radii))
        near = abs(queries[:, None] - self.points) <= radii[:, None]
        return [row.nonzero()[0].tolist() for row in near]


def _pairs(points: Points) -> Points:
    return np.column_stack([points.real, points.imag])


T = TypeVar("T")
AnyKey = TypeVar("AnyKey", bound=Hashable)


def time_checked(rows: Iterable[T]) -> Iterator[T]:
    return timed(rows, "judging the values")


def groups(keys: Iterable[AnyKey]) -> dict[AnyKey, list[int]]:
    """The rows that have each key."""
    rows: dict[AnyKey, list[int]] = {}
    for row, key in enumerate(keys):
        rows.setdefault(key, []).append(row)
    return rows
