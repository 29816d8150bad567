"""The report's line for each state: its label, the solver's values for it, and any doubt."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rseref.harness.numbers import Number
from rseref.harness.report import StateLine, StateStatus
from rseref.harness.report.phrases import quality_text, state_name
from rseref.harness.verdict.case import Match
from rseref.harness.verdict.identifying import DECISIVE
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.neighbours import doubles, time_checked

_DOUBTFUL_Q = 10  # a label is in doubt if the two Q differ by this factor,
_RIVAL = 2  # or if another state is less than this many times as far from the value


def statuses(verdict: Verdict) -> dict[int, StateStatus]:
    """How each row of the reference has fared that has a value or is asked for."""
    found: dict[int, StateStatus] = dict.fromkeys(verdict.demands.on_edge, "excused")
    found |= dict.fromkeys(verdict.taken, "accurate")
    found |= {match.reference: "inaccurate" for match in verdict.matches if match.failed}
    for j in verdict.lacking:
        found[j] = "covered" if verdict.passed else "incomplete" if verdict.taken[j] else "missing"
    return found


def state_lines(verdict: Verdict) -> Iterator[StateLine]:
    """By rising |kR|."""
    reference, spectrum = verdict.reference, verdict.reference.spectrum
    if spectrum not in verdict.judged:
        return
    status, rivals = statuses(verdict), _rivals(verdict)
    members: dict[int, list[Match]] = {j: [] for j in status}
    for match in verdict.matches:
        members[match.reference].append(match)
    rows, points = np.array(sorted(status), dtype=int), reference.points
    for j in time_checked(rows[np.lexsort((points[rows].real, abs(points[rows])))].tolist()):
        k, right_q = _point_and_quality(reference.states[j])
        known = (status[j], *reference.state_label(j), k, right_q, verdict.multiplicities[j])
        if not (matches := members[j]):
            yield StateLine(*known)
            continue
        matches.sort(key=lambda match: match.errors[spectrum], reverse=True)
        i, error, doubt = matches[0].given, float(matches[0].errors[spectrum]), ""
        z, q = _point_and_quality(verdict.resonances[i])
        if z[1] and error > DECISIVE and _differ_greatly(q, right_q):
            doubt = f"Q = {quality_text(q)} beside a state with Q = {quality_text(right_q)}"
        elif i in rivals:
            rival = state_name(*reference.state_label(rivals[i]))
            doubt = f"{rival or 'another state'} is about as near"
        places = tuple([verdict.given.place(match.given) for match in matches])
        splitting = _splitting(verdict, matches) if len(matches) > 1 else None
        is_outside = j >= reference.inside
        yield StateLine(*known, len(places), places, z, q, error, splitting, doubt, is_outside)


def _point_and_quality(k: Number) -> tuple[tuple[float, float], float]:
    z = complex(k)
    return (z.real, z.imag), abs(z.real) / (-2 * z.imag) if z.imag else math.inf


def _differ_greatly(q: float, right: float) -> bool:
    """A state on an axis has Q = 0 or no finite Q, and no ratio tells anything of it."""
    return 0 < abs(right) < math.inf and not 1 / _DOUBTFUL_Q < abs(q / right) < _DOUBTFUL_Q


def _splitting(verdict: Verdict, matches: Sequence[Match]) -> float:
    """The largest distance between two values of a multiplet, relative to its |kR|."""
    k, values = verdict.reference.states[matches[0].reference], verdict.resonances
    errors = doubles(values[match.given] - k for match in matches)
    return max(float(abs(errors - error).max()) for error in errors) / float(abs(k or 1))


def _rivals(verdict: Verdict) -> dict[int, int]:
    """For the values that could as well be another state's, that other state."""
    labels, states, rivals = verdict.reference.row_labels, verdict.reference.points, {}
    gaps, nearest = verdict.nearest(2)
    for i, j, *_ in time_checked(verdict.matches):
        if gaps.item(i, 1) <= _RIVAL * abs(verdict.points.item(i) - states.item(j)):
            other = next(int(row) for row in nearest[i] if row != j)
            is_twin = abs(states[other] - states[j]) <= DECISIVE * abs(states[j])
            if labels[other] != labels[j] or not is_twin:
                rivals[i] = other
    return rivals
