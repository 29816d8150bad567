"""The verdict: whether the values pass, which is which, and what is missing or left over."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from rseref.harness.verdict.assignment import assign
from rseref.harness.verdict.case import Case
from rseref.harness.verdict.demands import Demands, demands
from rseref.harness.verdict.gauging import Gauge, Match
from rseref.harness.verdict.identifying import identities
from rseref.harness.verdict.lookups import place, with_states_near
from rseref.harness.verdict.rows import paced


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
    asked, gauge = demands(case, skippable, set(likely.values())), Gauge(case, likely)
    skipped = len(asked.most)  # one more state, which takes the rows that are not judged

    @cache
    def options(i: int) -> list[int]:
        return [*gauge.fitting(i), skipped] if i in skippable else gauge.fitting(i)

    matches = {i: gauge.match(i, likely[i]) for i in paced(sorted(likely))}
    start = dict.fromkeys(skippable, skipped)
    start |= {i: match.reference for i, match in matches.items() if not match.failed}
    assigned = partial(
        assign, count, most=[*asked.most, len(skippable)], options=options, start=start
    )
    passed = assigned([*asked.least, 0]) is not None
    if passed:
        # Each value needs a state that it fits. No label changes merely to cover another state.
        placed = sorted((assigned([0] * (skipped + 1)) or {}).items())
        pairs = ((i, j) for i, j in placed if j != skipped)
        matches = {i: matches[i] if likely.get(i) == j else gauge.match(i, j) for i, j in pairs}
        if moved := sum(likely.get(i) != match.reference for i, match in matches.items()):
            notes = [*notes, f"Values that pass only under a less likely label: {moved}."]
        # A list that meets no state of the region has tested nothing that was asked for.
        passed = not inside or any(match.reference < inside for match in matches.values())

    left_over = [i for i in range(count) if i not in matches and i not in skippable]
    return Verdict(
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
