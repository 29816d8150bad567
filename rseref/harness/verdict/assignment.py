"""The definition of a pass, and the one function that decides it.

A list passes if its values can be assigned to true states, each within tolerance and within its
multiplicity, so that every state asked for is covered and no value is left over.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from rseref import work
from rseref.harness.verdict.rows import groups, paced

Choices = Mapping[int, Sequence[int]]


def assign(
    count: int,
    least: Sequence[int],
    most: Sequence[int],
    options: Callable[[int], Sequence[int]],
    start: Mapping[int, int],
) -> dict[int, int] | None:
    """A state for each of `count` values, or None if there is no such assignment.

    Value i may take the states `options(i)`, and state j takes from `least[j]` to `most[j]` values.
    `start` is a partial assignment among the options and within `most`. It is kept as far as it
    can be, and has no bearing on whether an assignment is found.
    """
    if not sum(least) <= count <= sum(most):
        return None
    # Place every value, and then cover the states. A value that moves stays placed.
    assigned, free = dict(start), [i for i in range(count) if i not in start]
    if free and all(map(options, paced(free))):
        assigned = _grown(assigned, count, _displaced_by(free, assigned, options), most)
    if len(assigned) < count:
        return None
    if not _covers(assigned, least):
        assigned = _grown(assigned, count, {i: options(i) for i in paced(range(count))}, least)
    return assigned if _covers(assigned, least) else None


def _covers(assigned: Mapping[int, int], least: Sequence[int]) -> bool:
    taken = Counter(assigned.values())
    return all(taken[j] >= bound for j, bound in enumerate(least))


def _displaced_by(
    free: Sequence[int], assigned: Mapping[int, int], options: Callable[[int], Sequence[int]]
) -> Choices:
    """The options of the free values, and of all that may have to make way for them."""
    values, choices, waiting = list(assigned), dict[int, Sequence[int]](), list(free)
    holders = groups(assigned.values())
    while waiting:
        work.check_time("judging the values")
        i = waiting.pop()
        choices[i] = options(i)
        waiting += [values[n] for j in choices[i] for n in holders.pop(j, ())]
    return choices


def _grown(
    assigned: Mapping[int, int], count: int, choices: Choices, bounds: Sequence[int]
) -> dict[int, int]:
    """The matching that fills the states as far towards their `bounds` as any can.

    A matching with multiplicities is a flow. It runs from the values that are free, and from the
    states past their bound, to the states below it. Flow back along a pair undoes that pair.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    taken = Counter(assigned.values())
    source, sink = count + len(bounds), count + len(bounds) + 1
    arcs = [(source, i, 1) for i in range(count) if i not in assigned]
    for i, states in paced(choices.items()):
        arcs += [(count + j, i, 1) if assigned.get(i) == j else (i, count + j, 1) for j in states]
    for j, bound in enumerate(bounds):
        room = bound - taken[j]
        arcs.append((count + j, sink, room) if room > 0 else (source, count + j, -room))
    tails, heads, capacities = zip(*arcs, strict=True)
    network = csr_array((capacities, (tails, heads)), shape=(sink + 1, sink + 1), dtype="int32")
    network.indices, network.indptr = (a.astype("int32") for a in (network.indices, network.indptr))
    flow = maximum_flow(network, source, sink).flow[:count, count:source].tocoo()
    moves = zip(flow.row.tolist(), flow.col.tolist(), flow.data.tolist(), strict=True)
    return dict(assigned) | {i: j for i, j, amount in moves if amount > 0}
