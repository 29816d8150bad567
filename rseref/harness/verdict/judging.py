"""The definition of a pass, the one function that decides it, and the verdict.

A list passes if its values can be assigned to true states, each within tolerance and within its
multiplicity, so that every state asked for is covered, no value is left over, and enough is tested.

Enough is one state of the region, and at least half of them where its edge excuses some. Where the
region has none, it is one value, unless the list is empty too and so is complete.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.harness.numbers import Number
from rseref.harness.verdict.case import Case, Gauge, Match
from rseref.harness.verdict.identifying import identities
from rseref.harness.verdict.lookups import place, with_states_near
from rseref.harness.verdict.neighbours import Neighbours, groups, time_checked
from rseref.harness.verdict.reference import Reference
from rseref.harness.verdict.tolerances import Rules

Choices = Mapping[int, Sequence[int]]


class Demands(NamedTuple):
    """Row j of the reference takes from `least[j]` to `most[j]` values.

    At least `quota` of the rows in `counted` must have one. `on_edge` and `mirrored` are the rows
    that would be asked for, but for an edge of the region or a mirror image.
    """

    least: list[int]
    most: list[int]
    counted: Collection[int] = ()
    quota: int = 0
    on_edge: Set[int] = frozenset()
    mirrored: Set[int] = frozenset()

    def is_tested_by(self, states: Iterable[int]) -> bool:
        return sum(j in self.counted for j in set(states)) >= self.quota


def assign(
    count: int, demands: Demands, options: Callable[[int], Sequence[int]], start: Mapping[int, int]
) -> dict[int, int] | None:
    """A state for each of `count` values that meets the demands, or None if there is no such.

    Value i may take the states `options(i)`. `start` is a partial assignment among the options and
    within `demands.most`. It is kept as far as it can be, and has no bearing on whether an
    assignment is found.
    """
    least, most = demands.least, demands.most
    if not sum(least) <= count <= sum(most):
        return None

    def every_choice() -> Choices:
        return {i: options(i) for i in time_checked(range(count))}

    # Place every value, cover the states asked for, and then as many as can be of those counted.
    # A value that moves stays placed, and a state that is covered stays so.
    assigned, free = dict(start), [i for i in range(count) if i not in start]
    if free and all(map(options, time_checked(free))):
        assigned = _grown(assigned, count, _displaced_by(free, assigned, options), most)
    if len(assigned) < count:
        return None
    if not _covers(assigned, least):
        assigned = _grown(assigned, count, every_choice(), least)
    if not _covers(assigned, least):
        return None
    if count and not demands.is_tested_by(assigned.values()):
        wanted = [min(max(least[j], j in demands.counted), room) for j, room in enumerate(most)]
        assigned = _grown(assigned, count, every_choice(), [int(bound) for bound in wanted])
    return assigned if demands.is_tested_by(assigned.values()) else None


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
    for i, states in time_checked(choices.items()):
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


_NEAR_AXIS = 1e-4  # a purely imaginary state comes out of a solver slightly to either side
_SAME_STATE = 1e-7  # relative: how well a reference in doubles holds the mirror symmetry


def demands(case: Case, skippable: Collection[int], attempted: Collection[int]) -> Demands:
    """The given rows in `skippable` are not judged, and the states in `attempted` have a value."""
    reference, rules, most = case.reference, case.rules, case.multiplicities
    asked = set(range(reference.inside))
    on_edge, mirrored = set[int](), set[int]()
    if rules.subset and rules.full_multiplets:  # each multiplet is either whole or absent
        most = [0 if j in asked and j not in attempted else room for j, room in enumerate(most)]
        asked &= set(attempted)
    elif rules.subset:
        asked.clear()
    elif reference.spectrum:
        judged = (z for i, z in enumerate(case.resonances) if i not in skippable)
        has_images = reference.is_mirror_symmetric or _is_even(reference)
        if has_images and not any(_is_left(z, rules) for z in judged):
            mirrored = _mirror_images(reference)
        asked -= mirrored
        if reference.region is not None:
            excuses, states = reference.perimeter.excuses, reference.states
            on_edge = {j for j in time_checked(asked) if excuses(states[j], rules)}
        asked -= on_edge
    need = most if rules.full_multiplets else [1] * len(most)
    least = [count if j in asked else 0 for j, count in enumerate(need)]
    if reference.inside:
        counted, quota = range(reference.inside), max((len(asked) + len(on_edge) + 1) // 2, 1)
    else:  # only the states that values outside the region point to
        counted, quota = range(len(most)), int(bool(len(case.given)) or rules.subset)
    return Demands(least, most, counted, quota, on_edge, mirrored)


def _is_left(z: Number, rules: Rules) -> bool:
    return bool(z.real < 0 and -z.real > max(rules.allowed(z), _NEAR_AXIS * abs(z)))


def _is_even(reference: Reference) -> bool:
    """Whether -k is a state with each k, as in a cavity, where only k^2 enters."""
    return reference.is_closed and not reference.is_dispersive


def _mirror_images(reference: Reference) -> set[int]:
    """The states k left of the imaginary axis whose partner, -conj k or -k, is in the region."""
    states, points = reference.states, reference.points
    left = {j for j in range(reference.inside) if states[j].real < 0}
    if reference.region is not None:
        partners = {j: -states[j] if _is_even(reference) else -states[j].conjugate() for j in left}
        return {j for j, partner in partners.items() if reference.perimeter.depth(partner) >= 0}
    # A list without a region is one of a perturbed sphere, whose change may be complex.
    images = set()
    for rows in groups(reference.row_blocks).values():
        gaps = Neighbours(points[rows]).nearest(-points[rows].conj(), 1)[0][:, 0]
        images |= set(np.array(rows)[gaps <= _SAME_STATE * abs(points[rows])].tolist())
    return images & left


@dataclass
class Verdict(Case):
    """Each given row is in one of `matches`, `repeats`, `spurious` and `ignored`.

    The rows of the reference in `lacking` have fewer matches than are asked for. If the list passes
    all the same, the tolerance lets values of other states cover them.
    """

    demands: Demands
    passed: bool
    matches: list[Match]
    repeats: dict[int, int]
    spurious: list[int]
    ignored: list[int]
    notes: list[str]

    @cached_property
    def taken(self) -> Counter[int]:
        """How many matches each row of the reference has."""
        return Counter(match.reference for match in self.matches)

    @cached_property
    def lacking(self) -> list[int]:
        return [j for j, least in enumerate(self.demands.least) if self.taken[j] < least]

    @property
    def missing(self) -> list[int]:
        return [] if self.passed else self.lacking


def judge(case: Case) -> Verdict:
    """Judge the values, against the states of the region and any others that they point to."""
    if case.reference.beyond:  # it was judged before, and other values may point elsewhere
        case = replace(case, reference=replace(case.reference, beyond=[]))
    if case.reference.region is None:
        return _verdict(case, (), [])
    strays, skippable, notes = place(case)
    # More states cannot undo a pass, so none is looked up for a list that clearly needs none.
    if all(stray.is_settled for stray in strays):
        verdict = _verdict(case, skippable, notes)
        if verdict.passed or not strays:
            return verdict
    others = _verdict(case, skippable | {stray.row for stray in strays}, [])
    reference, remarks = with_states_near(case.reference, strays, has_failed=not others.passed)
    return _verdict(replace(case, reference=reference), skippable, remarks + notes)


def _verdict(case: Case, skippable: Collection[int], notes: list[str]) -> Verdict:
    """The verdict against this reference alone. The given rows in `skippable` need no state."""
    count, inside = len(case.given), case.reference.inside
    likely, repeats = identities(case)
    likely = {i: j for i, j in likely.items() if j < inside or i not in skippable}
    likely = {i: j for i, j in likely.items() if not case.is_nearer_a_pole(i, j)}
    asked, gauge = demands(case, skippable, set(likely.values())), Gauge(case, likely)
    skipped = len(asked.most)  # one more state, which takes the rows that are not judged

    @cache
    def options(i: int) -> list[int]:
        return [*gauge.fitting(i), skipped] if i in skippable else gauge.fitting(i)

    matches = {i: gauge.match(i, likely[i]) for i in time_checked(sorted(likely))}
    start = dict.fromkeys(skippable, skipped)
    start |= {i: match.reference for i, match in matches.items() if not match.failed}
    with_skipped = asked._replace(least=[*asked.least, 0], most=[*asked.most, len(skippable)])
    passed = assign(count, with_skipped, options, start) is not None
    if passed:
        # Each value needs a state that it fits. No label changes merely to cover another state.
        lenient = with_skipped._replace(least=[0] * (skipped + 1), quota=min(asked.quota, 1))
        placed = sorted((assign(count, lenient, options, start) or {}).items())
        pairs = ((i, j) for i, j in placed if j != skipped)
        matches = {i: matches[i] if likely.get(i) == j else gauge.match(i, j) for i, j in pairs}
        if moved := sum(likely.get(i) != match.reference for i, match in matches.items()):
            notes = [*notes, f"Values that pass only under a less likely label: {moved}."]
    elif asked.on_edge and not asked.is_tested_by(likely.values()):
        notes = [*notes, "The edge would excuse most states of the region, so it excuses none."]
        least = [max(bound, int(j in asked.on_edge)) for j, bound in enumerate(asked.least)]
        asked = asked._replace(least=least, on_edge=frozenset())

    left_over = [i for i in range(count) if i not in matches and i not in skippable]
    repeats = {i: j for i, j in repeats.items() if not case.is_nearer_a_pole(i, j)}
    verdict = Verdict(
        case.reference,
        case.given,
        case.values,
        case.rules,
        asked,
        passed,
        list(matches.values()),
        repeats={i: repeats[i] for i in left_over if i in repeats},
        spurious=[i for i in left_over if i not in repeats],
        ignored=[i for i in sorted(skippable) if i not in matches],
        notes=notes,
    )
    verdict.pairing = case.pairing  # it need not be found again
    return verdict
