"""The verdict: whether the values pass, which is which, and what is missing or left over."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import chain

import numpy as np

from rseref.harness.numbers import Number, is_finite
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.assignment import assign
from rseref.harness.verdict.demands import Demands, demands, multiplicities
from rseref.harness.verdict.gauging import NAMING_RTOL, Gauge, Match
from rseref.harness.verdict.identifying import CAPTURE, Identities, identify
from rseref.harness.verdict.lookups import with_states_near
from rseref.harness.verdict.neighbours import Neighbours, Points, doubles
from rseref.harness.verdict.pacing import paced
from rseref.harness.verdict.placing import place
from rseref.harness.verdict.reference import Reference
from rseref.harness.verdict.row_keys import groups, row_keys
from rseref.harness.verdict.tolerances import Rules

QUALITY = "Q"
"""Stands among the failed columns for a Q that does not fit its own row's k."""

_MOST_LOANS, _LENDERS = 100, 4

ValueColumns = Mapping[str, Sequence[Number]]


@dataclass
class Verdict:
    """Rows are known by their indices in `given` and in `reference`.

    Each given row is in one of `matches`, `repeats`, `spurious` and `ignored`. The rows of the
    reference in `missing` have fewer values than are asked for.
    """

    reference: Reference
    given: SolverValues
    values: ValueColumns
    points: Points  # the resonances in doubles
    rules: Rules
    demands: Demands
    passed: bool
    matches: list[Match]
    repeats: dict[int, int]
    spurious: list[int]
    ignored: list[int]
    missing: list[int]
    notes: list[str] = field(default_factory=list)

    @property
    def judged(self) -> list[str]:
        return [name for name in self.reference.values if name in self.values]

    @property
    def resonances(self) -> Sequence[Number]:
        return self.values[self.reference.quantity.spectrum]

    @property
    def states(self) -> Sequence[Number]:
        return self.reference.numbers(self.reference.quantity.spectrum)


def given_values(reference: Reference, given: SolverValues) -> ValueColumns:
    names = dict.fromkeys([reference.quantity.spectrum, *reference.values])
    return {name: given.numbers(name) for name in names if name in given.cells}


def judge(reference: Reference, given: SolverValues, values: ValueColumns, rules: Rules) -> Verdict:
    """Judge the values, against the states of the region and any others that they point to."""
    resonances = values.get(reference.quantity.spectrum, ())
    points = doubles(resonances)

    def against(states: Reference, skippable: Collection[int]) -> Verdict:
        return _verdict(states, given, values, points, rules, skippable)

    if reference.region is None:
        return against(reference, ())
    strays, skippable, elsewhere = place(reference, given, resonances, points, rules)
    notes: list[str] = []
    # More states cannot undo a pass, so none is looked up for a list that clearly needs none.
    verdict = against(reference, skippable) if all(s.is_settled for s in strays) else None
    if verdict is None or (strays and not verdict.passed):
        trial = against(reference, skippable | {stray.row for stray in strays})
        has_failed = not trial.passed and reference.inside > 0
        reference, notes = with_states_near(reference, strays, has_failed=has_failed)
        verdict = against(reference, skippable)
    if elsewhere:
        fate = "are not judged" if rules.ignore_outside else "are judged in their own blocks"
        notes.append(f"Values labelled with another l or pol {fate}: {elsewhere}.")
    return replace(verdict, notes=notes)


def _verdict(
    reference: Reference,
    given: SolverValues,
    values: ValueColumns,
    points: Points,
    rules: Rules,
    skippable: Collection[int],
) -> Verdict:
    """The verdict against these rows alone. The given rows in `skippable` need no state."""
    candidates = _Candidates(reference, given, values, points, rules)
    likely, repeats = candidates.identities()
    likely = {i: j for i, j in likely.items() if j < reference.inside or i not in skippable}
    resonances = values.get(reference.quantity.spectrum, ())
    counted = [z for i, z in enumerate(resonances) if i not in skippable]
    asked = demands(reference, rules, counted, set(likely.values()))
    gauge = Gauge(reference, values, rules, likely)
    wrong_q = {wrong.row for wrong in given.wrong_q()}
    skipped = len(reference.row_labels)  # one more state, which takes the rows that are not judged

    def match(i: int, j: int) -> Match:
        found = gauge.match(i, j)
        return found._replace(failed=(*found.failed, QUALITY)) if i in wrong_q else found

    @cache
    def options(i: int) -> list[int]:
        fitting = [j for j in candidates.near(i) if not match(i, j).failed]
        return [*fitting, skipped] if i in skippable else fitting

    matches = {i: match(i, likely[i]) for i in paced(sorted(likely))}
    start = dict.fromkeys(skippable, skipped)
    start |= {i: found.reference for i, found in matches.items() if not found.failed}
    if reference.quantity.spectrum:
        _lend_values(start, asked.least, candidates, options)
    assigned = assign(len(given), [*asked.least, 0], [*asked.most, len(skippable)], options, start)
    if assigned is not None:  # then the report shows the pairing that passes
        pairs = ((i, j) for i, j in sorted(assigned.items()) if j != skipped)
        matches = {i: matches[i] if likely.get(i) == j else match(i, j) for i, j in pairs}

    # A list that meets no state of the region has tested nothing that was asked for.
    end = reference.inside or skipped
    fitting = chain(start.values(), (j for i in paced(range(len(given))) for j in options(i)))
    is_void = not (len(given) or reference.inside)
    passed = assigned is not None and (is_void or any(j < end for j in fitting))

    left_over = [i for i in range(len(given)) if i not in matches]
    taken = Counter(found.reference for found in matches.values())
    return Verdict(
        reference,
        given,
        values,
        points,
        rules,
        asked,
        passed,
        list(matches.values()),
        repeats={i: repeats[i] for i in left_over if i in repeats and i not in skippable},
        spurious=[i for i in left_over if i not in repeats and i not in skippable],
        ignored=[i for i in left_over if i in skippable],
        missing=[j for j, least in enumerate(asked.least) if taken[j] < least],
    )


def _lend_values(
    start: dict[int, int],
    least: Sequence[int],
    candidates: "_Candidates",
    options: Callable[[int], list[int]],
) -> None:
    """Where a loose tolerance lets a spare value cover a state that has none, take the nearest.

    `assign` would find some such value anyway. This keeps the labels of the others.
    """
    taken = Counter(start.values())
    wanting = [j for j, bound in enumerate(least) if bound and not taken[j]][:_MOST_LOANS]
    if not wanting:
        return
    nearest = Neighbours(candidates.points).nearest(candidates.states[wanting], _LENDERS)[1]
    for j, rows in zip(wanting, nearest.tolist(), strict=True):
        for i in rows:
            own = start.get(i, len(least))
            if own < len(least) and taken[own] > least[own] and j in options(i):
                start[i] = j
                taken[own] -= 1
                break


class _Candidates:
    """The rows of the reference that have the keys of a given row, and lie near it."""

    def __init__(
        self,
        reference: Reference,
        given: SolverValues,
        values: ValueColumns,
        points: Points,
        rules: Rules,
    ) -> None:
        self.reference, self.rules, self.spectrum = reference, rules, reference.quantity.spectrum
        self.keys, ours = row_keys(reference, given)
        self.rows = groups(ours)
        if self.spectrum:
            self.resonances, self.points = values[self.spectrum], points
            self.states = reference.points
            self.finders = {key: Neighbours(self.states[rows]) for key, rows in self.rows.items()}

    def near(self, i: int) -> list[int]:
        """Every row that the given row i could fit, and perhaps a few more."""
        rows = self.rows.get(self.keys[i], [])
        if not self.spectrum or not rows:
            return rows
        if not is_finite(self.resonances[i]):
            return []
        reach = float(self.rules.reach(self.resonances[i]))
        if self.spectrum not in self.reference.values:
            reach += 2 * NAMING_RTOL * abs(self.points[i])
        found = self.finders[self.keys[i]].within(self.points[i : i + 1], np.array([reach]))
        return [rows[n] for n in found[0]]

    def identities(self) -> Identities:
        pairs, repeats = dict[int, int](), dict[int, int]()
        room = multiplicities(self.reference, self.rules)
        for key, theirs in groups(self.keys).items():
            if not (ours := self.rows.get(key)):
                continue
            if self.spectrum:
                states = self.finders[key].points
                allowed = float(self.rules.atol) + float(self.rules.rtol) * abs(states)
                capture = np.maximum(CAPTURE * abs(states), allowed)
                found = identify(self.points[theirs], states, [room[j] for j in ours], capture)
            else:
                found = Identities({0: 0}, dict.fromkeys(range(1, len(theirs)), 0))
            pairs |= {theirs[i]: ours[j] for i, j in found.pairs.items()}
            repeats |= {theirs[i]: ours[j] for i, j in found.repeats.items()}
        return Identities(pairs, repeats)
