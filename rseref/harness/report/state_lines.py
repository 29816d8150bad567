"""The report's line for each state: its label, the solver's values for it, and any doubt."""

import math
from collections.abc import Iterator, Sequence

from rseref import work
from rseref.harness.numbers import Number
from rseref.harness.report import StateLine
from rseref.harness.report.phrases import quality_text, state_name
from rseref.harness.verdict.demands import multiplicities
from rseref.harness.verdict.gauging import Match
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.neighbours import Neighbours, doubles
from rseref.harness.verdict.row_keys import groups, row_keys

_DOUBTFUL_Q = 10  # a label is in doubt if the two Q differ by this factor,
_RIVAL = 2  # or if another state is less than this many times as far from the value,
_DECISIVE = 1e-6  # unless the value is this close to a state that coincides with no other


def state_lines(verdict: Verdict) -> Iterator[StateLine]:
    """The states that have a value or are asked for, by rising |kR|."""
    reference = verdict.reference
    if reference.quantity.spectrum not in verdict.judged:
        return
    members: dict[int, list[Match]] = {j: [] for j in (*verdict.missing, *verdict.demands.on_edge)}
    for match in verdict.matches:
        members.setdefault(match.reference, []).append(match)
    spectrum, missing = reference.quantity.spectrum, set(verdict.missing)
    blank, worst = blank_lines(verdict, list(members)), dict[int, Match]()
    for j, matches in members.items():
        if matches:
            worst[j] = max(matches, key=lambda match: match.errors[spectrum])
    rivals = _rivals(verdict, list(worst.values()))
    rivals_lines = blank_lines(verdict, list(rivals.values()))
    rising = sorted(members, key=lambda j: (math.hypot(*blank[j].kR), blank[j].kR[0], j))
    for j in work.tracked("writing the report", rising):
        line, matches = blank[j], members[j]
        if not matches:
            yield line._replace(status="missing" if j in missing else "excused")
            continue
        value = verdict.resonances[worst[j].given]
        z, error, q = complex(value), float(worst[j].errors[spectrum]), _quality(value)
        doubt = ""
        if z.imag and error > _DECISIVE and not 1 / _DOUBTFUL_Q < _ratio(q, line.Q) < _DOUBTFUL_Q:
            doubt = f"Q = {quality_text(q)} beside a state with Q = {quality_text(line.Q)}"
        elif j in rivals:
            doubt = f"{state_name(rivals_lines[rivals[j]]) or 'another state'} is about as near"
        is_right = not any(match.failed for match in matches)
        yield line._replace(
            status="incomplete" if j in missing else "accurate" if is_right else "inaccurate",
            found=len(matches),
            places=tuple(verdict.given.place(match.given) for match in matches),
            given=(z.real, z.imag),
            given_Q=q,
            error=error,
            splitting=_splitting(verdict, matches) if matches[1:] else None,
            doubt=doubt,
        )


def blank_lines(verdict: Verdict, rows: Sequence[int]) -> dict[int, StateLine]:
    """What the reference alone says of these states."""
    reference, lines = verdict.reference, {}
    room, states = multiplicities(reference, verdict.rules), verdict.states
    orders = reference.radial_orders(rows)
    for j, order in zip(rows, orders, strict=True):
        label, k = reference.row_labels[j], complex(states[j])
        l = int(label["l"]) if "l" in label else None
        lines[j] = StateLine(
            "missing", label.get("pol", ""), l, order, (k.real, k.imag), _quality(states[j]),
            room[j], outside=j >= reference.inside,
        )  # fmt: skip
    return lines


def _quality(k: Number) -> float:
    return float(abs(k.real) / (-2 * k.imag)) if k.imag else math.inf


def _ratio(q: float, right: float) -> float:
    """A state on an axis has Q = 0 or no finite Q, and no ratio tells anything of it."""
    return abs(q / right) if 0 < abs(right) < math.inf else 1


def _splitting(verdict: Verdict, matches: Sequence[Match]) -> float:
    """The largest distance between two values of a multiplet, relative to its |kR|."""
    k = verdict.states[matches[0].reference]
    errors = doubles(verdict.resonances[match.given] - k for match in matches)
    return float(abs(errors[:, None] - errors).max() / abs(k or 1))


def _rivals(verdict: Verdict, matches: Sequence[Match]) -> dict[int, int]:
    """For the states whose value could as well be another's, that other state."""
    labels, states = verdict.reference.row_labels, doubles(verdict.states)
    keys, rivals = row_keys(verdict.reference, verdict.given)[1], {}
    candidates = groups(keys)
    for key, among in groups([keys[match.reference] for match in matches]).items():
        rows = candidates[key]
        values = doubles(verdict.resonances[matches[n].given] for n in among)
        gaps, nearest = Neighbours(states[rows]).nearest(values, 2)
        own = abs(values - states[[matches[n].reference for n in among]])
        for at in (gaps[:, -1] <= _RIVAL * own).nonzero()[0] if len(rows) > 1 else ():
            j = matches[among[at]].reference
            other = next(rows[n] for n in nearest[at] if rows[n] != j)
            is_twin = abs(states[other] - states[j]) <= _DECISIVE * abs(states[j])
            if labels[other] != labels[j] or not is_twin:
                rivals[j] = other
    return rivals
