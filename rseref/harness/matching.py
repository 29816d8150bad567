"""Pairing two sets of complex numbers one to one, in N log N time and linear memory."""

import sys
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from rseref.harness.numbers import Number

NEIGHBOURS = 8
CAPTURE = 0.05
"""A value this close to a state, relative to its modulus, is taken as an attempt at it."""

_LARGEST = 1e150  # squares of doubles must not overflow
_DOUBLE_SLACK = 4 * sys.float_info.epsilon
_PAIRS_WITHOUT_TREE = 10**6


def double(value: Number) -> complex:
    """The nearest double, kept within a range where distances can be taken."""
    z = complex(value)
    return z if abs(z.real) < _LARGEST > abs(z.imag) else complex(_LARGEST, _LARGEST)


class Neighbours:
    """Finds the nearest of fixed points."""

    def __init__(self, points: Sequence[complex]) -> None:
        self.points = points
        self._order = sorted(range(len(points)), key=lambda i: points[i].real)
        self._reals = [points[i].real for i in self._order]

    def of(self, queries: Sequence[complex], count: int) -> Sequence[Sequence[int]]:
        """For each query the indices of the `count` nearest points, nearest first."""
        count = min(count, len(self.points))
        if len(queries) * len(self.points) <= _PAIRS_WITHOUT_TREE:  # importing SciPy takes longer
            return [self._sweep(query, count) for query in queries]
        from scipy.spatial import KDTree

        tree = KDTree([(z.real, z.imag) for z in self.points])
        _, found = tree.query([(z.real, z.imag) for z in queries], k=list(range(1, count + 1)))
        return found.tolist()  # type: ignore[no-any-return]

    def _sweep(self, query: complex, count: int) -> list[int]:
        """Walk outward along the real axis until no nearer point can follow."""
        best: list[tuple[float, int]] = []
        start = bisect_left(self._reals, query.real)
        for positions in (range(start, len(self._order)), range(start - 1, -1, -1)):
            for position in positions:
                if len(best) == count and abs(self._reals[position] - query.real) > best[-1][0]:
                    break
                index = self._order[position]
                insort(best, (abs(self.points[index] - query), index))
                del best[count:]
        return [index for _, index in best]


@dataclass
class Pairing:
    """Indices of given values: each paired with a reference, a copy of one, or left over."""

    pairs: dict[int, int] = field(default_factory=dict)
    copies: dict[int, int] = field(default_factory=dict)
    unpaired: list[int] = field(default_factory=list)


def pair_up(
    given: Sequence[Number], reference: Sequence[Number], allowed: Callable[[Number], Number]
) -> Pairing:
    """Pair as many values as possible within `allowed(reference)`, then the near misses.

    Doubles only shortlist the neighbours. Every decision is taken at full precision.
    """
    points = [double(value) for value in reference]
    queries = [double(value) for value in given]
    tolerances = [allowed(value) for value in reference]
    reach = [
        max(float(t), CAPTURE * abs(z)) + _DOUBLE_SLACK * abs(z)
        for t, z in zip(tolerances, points, strict=True)
    ]
    close: list[tuple[Number, int, int]] = []
    near: list[tuple[Number, int, int]] = []
    for i, found in enumerate(Neighbours(points).of(queries, NEIGHBOURS)):
        least = abs(queries[i] - points[found[0]]) if found else 0
        for j in found:
            rough = abs(queries[i] - points[j]) - _DOUBLE_SLACK * abs(points[j])
            if rough <= reach[j] and (rough <= 2 * least or rough <= tolerances[j]):
                distance = abs(given[i] - reference[j])
                (close if distance <= tolerances[j] else near).append((distance, i, j))

    close.sort()
    options: dict[int, list[int]] = {}
    owners: dict[int, int] = {}
    result = Pairing()
    for _, i, j in close:
        options.setdefault(i, []).append(j)
        if i not in result.pairs and j not in owners:
            result.pairs[i], owners[j] = j, i
    exhausted: set[int] = set()
    for i in options:
        if i not in result.pairs and not _make_room(i, options, result.pairs, owners, exhausted):
            result.copies[i] = options[i][0]
    for _, i, j in sorted(near):
        if i not in result.pairs and i not in result.copies and j not in owners:
            result.pairs[i], owners[j] = j, i
    result.unpaired = [i for i in range(len(given)) if i not in result.pairs and i not in options]
    return result


def _make_room(
    start: int,
    options: dict[int, list[int]],
    pairs: dict[int, int],
    owners: dict[int, int],
    exhausted: set[int],
) -> bool:
    """Pair `start` by moving others along a chain of overlapping tolerances, if that can be done.

    References that a failed search reached can never be freed, so no later search visits them.
    """
    came_from: dict[int, int] = {}
    queue = deque([start])
    while queue:
        i = queue.popleft()
        for j in options[i]:
            if j in came_from or j in exhausted:
                continue
            came_from[j] = i
            if j in owners:
                queue.append(owners[j])
                continue
            free: int | None = j
            while free is not None:
                mover = came_from[free]
                owners[free] = mover
                pairs[mover], free = free, pairs.get(mover)
            return True
    exhausted.update(came_from)
    return False
