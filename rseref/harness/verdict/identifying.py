"""Which mode is which: the most likely state for each value, whatever the tolerance.

This is a judgement in doubles. It labels the report and proposes a pairing, and no more.
"""

from collections import Counter

import numpy as np

from rseref import work
from rseref.harness.verdict.case import Case
from rseref.harness.verdict.neighbours import Neighbours, Points

CAPTURE = 0.1
"""A value within this share of a state's modulus may be an attempt at it."""

REACH = 3
"""A value goes to no state that is this many times farther than its nearest one."""

DECISIVE = 1e-6
"""A value within this share of a state is that state, whatever its Q."""

_LEAST_NOISE = 1e-12  # relative; below it, doubles do not tell states apart
_REPEAT = 10  # a value left over within this many typical errors of a state repeats it,
_LOOSE_REPEAT = 1e-3  # as does one within this share of its modulus that is near no other state
_TIE = 1e-6  # a relative gain that only decides between states that coincide
_LARGEST_CROWD = 1000  # of values that compete; in a larger one the nearest pairs go first


Pairs = dict[int, int]


def identities(case: Case) -> tuple[Pairs, Pairs]:
    """The state of each value that has one, and the state that each of some others repeats."""
    pairs, repeats = Pairs(), Pairs()
    may_be_absent = case.rules.subset and case.rules.full_multiplets
    for family in case.families:
        theirs, ours = family.given, family.rows
        if case.reference.spectrum:
            room = [case.multiplicities[j] for j in ours]
            own, repeated = _identify(case.points[theirs], family.states, room, may_be_absent)
        else:
            count = min(case.multiplicities[ours[0]], len(theirs))
            own = dict.fromkeys(range(count), 0)
            repeated = dict.fromkeys(range(count, len(theirs)), 0)
        pairs |= {theirs[i]: ours[j] for i, j in own.items()}
        repeats |= {theirs[i]: ours[j] for i, j in repeated.items()}
    return pairs, repeats


def _identify(
    values: Points, finder: Neighbours, room: list[int], fill_first: bool
) -> tuple[Pairs, Pairs]:
    """State j takes up to `room[j]` values. Coinciding states share them, unless `fill_first`."""
    states = finder.points
    sizes = np.where(states == 0, 1, abs(states))
    capture = CAPTURE * sizes
    gaps, nearest = finder.nearest(values, 2)
    gap, first = gaps[:, 0], nearest[:, 0]
    attempts = np.flatnonzero(gap <= capture[first])
    if not len(attempts):
        return {}, {}
    best = np.full(len(states), np.inf)
    np.minimum.at(best, first[attempts], gap[attempts])
    # The solver's typical error, from the best value of each state.
    noise = max(np.median((best / sizes)[np.isfinite(best)]), _LEAST_NOISE) * sizes

    reach = REACH * np.maximum(gap, noise[first])[attempts]
    near = finder.within(values[attempts], reach)
    rows, columns = np.repeat(attempts, list(map(len, near))), np.concatenate(near).astype(int)
    distances = abs(values[rows] - states[columns])
    order = distances.argsort(kind="stable")
    order = order[distances[order] <= capture[columns[order]]]
    rows, columns, distances = rows[order], columns[order], distances[order]

    pairs, left = Pairs(), list(room)
    for i, j in zip(rows.tolist(), columns.tolist(), strict=True):
        if left[j] and i not in pairs:
            pairs[i] = j
            left[j] -= 1
    if len(rows) > len(attempts):  # some value has a choice
        # Errors of the typical size count by their squares, so that a common shift crosses no
        # pairs. Larger ones count by their logarithms, so that a stray value displaces no good one.
        cost, ceiling = (
            np.log1p((length / (REACH * noise[columns])) ** 2)
            for length in (distances, capture[columns])
        )
        likeness = _likeness(values[rows].imag, states[columns].imag)
        _settle_crowds(pairs, rows, columns, ceiling - cost + likeness, room, fill_first)

    alone = (gap <= _LOOSE_REPEAT * sizes[first]) & (REACH * gap <= gaps[:, -1])
    close = (gap <= _REPEAT * noise[first]) | alone
    repeats = {i: int(first[i]) for i in attempts[close[attempts]].tolist() if i not in pairs}
    return pairs, repeats


def _likeness(first: Points, second: Points) -> Points:
    """From 2 for equal linewidths to 1 for very different ones: a lesser clue than the distance."""
    smaller, larger = np.sort(abs(np.array([first, second])), axis=0)
    return np.asarray(1 + smaller / np.where(larger, larger, 1))


def _settle_crowds(
    pairs: Pairs, rows: Points, columns: Points, gains: Points, room: list[int], fill_first: bool
) -> None:
    """Where values compete for several states, choose the pairs of the largest total gain."""
    from scipy.optimize import linear_sum_assignment
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    offset = rows.max() + 1
    links = coo_array((gains, (rows, offset + columns)), shape=(offset + len(room),) * 2)
    crowds = connected_components(links, directed=False)[1][rows]
    order = crowds.argsort(kind="stable")
    for links in np.split(order, np.flatnonzero(np.diff(crowds[order])) + 1):
        members = Counter(columns[links].tolist())
        if len(members) == 1:
            continue
        work.check_time("identifying the modes")
        values, at = np.unique(rows[links], return_inverse=True)
        if len(values) > _LARGEST_CROWD:
            continue
        states, place = np.unique(columns[links], return_inverse=True)
        matrix = np.zeros((len(values), len(states)))
        matrix[at, place] = gains[links]
        seats = np.repeat(np.arange(len(states)), [min(room[j], members[j]) for j in states])
        preferred = -seats / len(states) if fill_first else np.diff(seats, prepend=-1)
        matrix = matrix[:, seats] * (1 + _TIE * preferred)
        for i in values.tolist():
            pairs.pop(i, None)
        for row, seat in zip(*linear_sum_assignment(matrix, maximize=True), strict=True):
            if matrix[row, seat]:
                pairs[int(values[row])] = int(states[seats[seat]])
