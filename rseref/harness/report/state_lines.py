"""The report's line for each state: its label, the solver's values for it, and any doubt."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rseref.harness.numbers import Number
from rseref.harness.report import StateLine, StateStatus
from rseref.harness.report.phrases import quality_text, state_name
from rseref.harness.verdict.demands import multiplicities
from rseref.harness.verdict.gauging import Match
from rseref.harness.verdict.identifying import DECISIVE
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.neighbours import Neighbours, doubles
from rseref.harness.verdict.pacing import paced
from rseref.harness.verdict.row_keys import groups, row_keys

_DOUBTFUL_Q = 10  # a label is in doubt if the two Q differ by this factor,
_RIVAL = 2  # or if another state is less than this many times as far from the value


def state_lines(verdict: Verdict) -> Iterator[StateLine]:
    """The states that have a value or are asked for, by rising |kR|."""
    reference, spectrum = verdict.reference, verdict.reference.quantity.spectrum
    if spectrum not in verdict.judged:
        return
    members: dict[int, list[Match]] = {j: [] for j in (*verdict.missing, *verdict.demands.on_edge)}
    for match in verdict.matches:
        members.setdefault(match.reference, []).append(match)
    for matches in members.values():
        if len(matches) > 1:
            matches.sort(key=lambda match: match.errors[spectrum], reverse=True)
    rows, points = np.array(sorted(members), dtype=int), reference.points
    rising = rows[np.lexsort((points[rows].real, abs(points[rows])))].tolist()
    worst = [matches[0] for matches in members.values() if matches]
    if len(reference.tables) == 1:  # no state of another block can coincide with one of these
        worst = [match for match in worst if match.errors[spectrum] > DECISIVE]
    rivals = _rivals(verdict, worst) if worst else {}
    rivals_labels = reference.state_labels(list(rivals.values()))
    names = dict(zip(rivals, (state_name(*label) for label in rivals_labels), strict=True))
    missing, room = set(verdict.missing), multiplicities(reference, verdict.rules)
    states, values, place = verdict.states, verdict.resonances, verdict.given.place
    for j, label in paced(zip(rising, reference.state_labels(rising), strict=True)):
        matches, outside = members[j], j >= reference.inside
        known = (*label, *_point_and_quality(states[j]), room[j])
        if not matches:
            yield StateLine("missing" if j in missing else "excused", *known)
            continue
        status: StateStatus = "incomplete" if j in missing else "accurate"
        if status == "accurate" and any(match.failed for match in matches):
            status = "inaccurate"
        z, q = _point_and_quality(values[matches[0].given])
        error, right_q, doubt = float(matches[0].errors[spectrum]), known[-2], ""
        if z[1] and error > DECISIVE and _differ_greatly(q, right_q):
            doubt = f"Q = {quality_text(q)} beside a state with Q = {quality_text(right_q)}"
        elif j in names:
            doubt = f"{names[j] or 'another state'} is about as near"
        places = tuple([place(match.given) for match in matches])
        splitting = _splitting(verdict, matches) if len(matches) > 1 else None
        yield StateLine(status, *known, len(places), places, z, q, error, splitting, doubt, outside)


def _point_and_quality(k: Number) -> tuple[tuple[float, float], float]:
    z = complex(k)
    return (z.real, z.imag), abs(z.real) / (-2 * z.imag) if z.imag else math.inf


def _differ_greatly(q: float, right: float) -> bool:
    """A state on an axis has Q = 0 or no finite Q, and no ratio tells anything of it."""
    return 0 < abs(right) < math.inf and not 1 / _DOUBTFUL_Q < abs(q / right) < _DOUBTFUL_Q


def _splitting(verdict: Verdict, matches: Sequence[Match]) -> float:
    """The largest distance between two values of a multiplet, relative to its |kR|."""
    k, values = verdict.states[matches[0].reference], verdict.resonances
    errors = doubles(values[match.given] - k for match in matches)
    return max(float(abs(errors - error).max()) for error in errors) / float(abs(k or 1))


def _rivals(verdict: Verdict, matches: Sequence[Match]) -> dict[int, int]:
    """For the states whose value could as well be another's, that other state."""
    labels, states = verdict.reference.row_labels, verdict.reference.points
    keys, rivals = row_keys(verdict.reference, verdict.given)[1], {}
    candidates = groups(keys)
    for key, among in groups([keys[match.reference] for match in matches]).items():
        rows, values = candidates[key], verdict.points[[matches[n].given for n in among]]
        gaps, nearest = Neighbours(states[rows]).nearest(values, 2)
        own = abs(values - states[[matches[n].reference for n in among]])
        for at in (gaps[:, -1] <= _RIVAL * own).nonzero()[0] if len(rows) > 1 else ():
            j = matches[among[at]].reference
            other = next(rows[n] for n in nearest[at] if rows[n] != j)
            is_twin = abs(states[other] - states[j]) <= DECISIVE * abs(states[j])
            if labels[other] != labels[j] or not is_twin:
                rivals[j] = other
    return rivals
