"""From a verdict in indices and long numbers to a report in words, with a line for each state."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from operator import attrgetter

import numpy as np

from rseref.harness.diagnoses.leftovers import origins
from rseref.harness.numbers import Number, complex_text, decades, is_finite, real_text
from rseref.harness.report import Curve, Report, Row, StateLine, StateStatus
from rseref.harness.report.phrases import quality_text, state_name
from rseref.harness.verdict.case import LINEWIDTH, QUALITY, Match
from rseref.harness.verdict.caveats import caveats, notes_on_untested
from rseref.harness.verdict.identifying import DECISIVE
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.neighbours import doubles, groups, time_checked
from rseref.table import WORD_COLUMNS

_SHOWN_DIGITS, _FEWEST_DIGITS = 12, 6
_DIGITS_PAST_THE_ERROR = 3
_MOST_CURVES, _FEWEST_POINTS = 12, 3

_DOUBTFUL_Q = 10  # a label is in doubt if the two Q differ by this factor,
_RIVAL = 2  # or if another state is less than this many times as far from the value


def report_of(verdict: Verdict, source: str) -> Report:
    describe, judged = _Describer(verdict), verdict.judged
    errors = [match.errors[name] for match in verdict.matches for name in judged]
    widths = [match.errors[LINEWIDTH] for match in verdict.matches if LINEWIDTH in match.errors]
    return Report(
        verdict.passed,
        source,
        verdict.reference.title,
        verdict.reference.table.assurance,
        verdict.rules.texts(),
        tuple(map(describe.matched, time_checked(verdict.matches))),
        tuple(map(describe.missing, time_checked(verdict.missing))),
        tuple(map(describe.unwanted, time_checked(verdict.spurious))),
        tuple(map(describe.unwanted, time_checked(verdict.repeats))),
        float(max(errors)) if errors else None,
        float(max(widths)) if widths else None,
        describe.digits(max(errors)) if errors else None,
        notes=(
            *verdict.given.notes,
            *verdict.notes,
            *_notes_on_ignored(verdict),
            *notes_on_untested(verdict),
            *(verdict.reference.sphere.notes if verdict.reference.sphere else ()),
        ),
        states=tuple(_state_lines(verdict)),
        counts=_counts(verdict),
        curves=tuple(islice(_curves(verdict), _MOST_CURVES)),
        caveats=caveats(verdict),
    )


class _Describer:
    def __init__(self, verdict: Verdict) -> None:
        self.verdict, self.reference, self.given = verdict, verdict.reference, verdict.given
        self.spectrum, self.most_digits = self.reference.spectrum, self.reference.table.digits
        self.keys = {name: self.reference.texts(name) for name in self.reference.shown_keys}
        self.wrong_q = {wrong.row: wrong for wrong in self.given.wrong_q()}
        self.origins = origins(verdict)

    def expected(self, name: str, j: int, digits: int) -> str:
        return complex_text(self.reference.numbers(name)[j], digits)

    def inputs(self, j: int, column: str) -> dict[str, str]:
        inputs = {name: texts[j] for name, texts in self.keys.items()}
        if not self.spectrum:
            return inputs
        if column not in (self.spectrum, LINEWIDTH):
            inputs[self.spectrum] = self.expected(self.spectrum, j, _FEWEST_DIGITS)
        return self.reference.row_labels[j] | inputs

    def state(self, j: int) -> tuple[float, float] | None:
        return _parts(self.reference.points.item(j)) if self.spectrum else None

    def digits(self, error: Number) -> float:
        achieved = -decades(error) if error else self.most_digits
        return round(min(max(achieved, 0.0), self.most_digits), 2) + 0.0

    def matched(self, match: Match) -> Row:
        i, j = match.given, match.reference
        place, point = self.given.place(i), self.state(j)
        if match.failed == (QUALITY,):
            _, printed, expected = self.wrong_q[i]
            inputs, remark = self.inputs(j, QUALITY), "it does not fit the k of its own row"
            right = real_text(expected, _SHOWN_DIGITS)
            return Row(place, inputs, QUALITY, printed, right, kR=point).with_remark(remark)
        names = (
            [name for name in match.failed if name != QUALITY]
            if match.failed
            else self.verdict.judged
        )
        worst = max(names, key=match.errors.__getitem__) if names[1:] else names[0]
        column = self.spectrum if worst == LINEWIDTH else worst
        theirs = self.verdict.values[column][i]
        digits = self.digits(match.errors[worst])
        shown = max(int(digits) + _DIGITS_PAST_THE_ERROR, _FEWEST_DIGITS)
        shown = min(shown, self.most_digits)
        return Row(
            place,
            self.inputs(j, worst),
            f"Im {column}" if worst == LINEWIDTH else column,
            complex_text(-theirs if match.sign < 0 and column != self.spectrum else theirs, shown),
            self.expected(column, j, shown),
            float(match.errors[worst]),
            digits,
            not match.failed,
            point,
        ).with_remark("outside the region" if j >= self.reference.inside else "")

    def missing(self, j: int) -> Row:
        column = self.spectrum or self.reference.values[0]
        text = self.expected(column, j, min(_SHOWN_DIGITS, self.most_digits))
        return Row("", self.inputs(j, column), column, expected=text, kR=self.state(j))

    def unwanted(self, i: int) -> Row:
        column = self.spectrum or self.verdict.judged[0]
        value = self.verdict.values[column][i]
        words = self.given.words
        inputs = {
            name: words[name][i]
            for name in (*self.keys, *self.reference.label_names)
            if name in words
        }
        for name in self.keys.keys() & self.given.cells.keys():
            re, im = self.given.cells[name][i]
            inputs[name] = f"{re}+{im}j".replace("+-", "-") if im else re
        return Row(
            self.given.place(i),
            dict(sorted(inputs.items())),
            column,
            complex_text(value, _SHOWN_DIGITS),
            kR=_parts(self.verdict.points.item(i)) if self.spectrum and is_finite(value) else None,
        ).with_remark(self.origins[i].name if i in self.origins else "")


def _parts(z: complex) -> tuple[float, float]:
    return z.real, z.imag


def _curves(verdict: Verdict) -> Iterator[Curve]:
    """Each judged value along the input that takes the most values, with the others held fixed."""
    reference = verdict.reference
    if reference.spectrum:
        return
    keys = [key for key in reference.keys if key not in (*reference.elements, *WORD_COLUMNS)]
    real = [key for key in keys if not any(z.imag for z in reference.numbers(key))]
    key = max(real, key=lambda key: len(set(reference.texts(key))), default="")
    if not key or len(set(reference.texts(key))) < _FEWEST_POINTS:
        return
    aliases = [name for name, meant in reference.aliases.items() if meant == key]
    across = next((name for name in (*aliases, key) if name in verdict.given), [*aliases, key][0])
    xs = [float(z.real) for z in reference.numbers(across)]
    # Another input that follows the first, as an index does in a table of n and k, is not held.
    others = [name for name in reference.keys if name != key]
    held = [name for name in others if _FEWEST_POINTS * len(set(reference.texts(name))) <= len(xs)]
    matches = {match.reference: match for match in verdict.matches}
    for fixed, rows in groups(reference.tuples(held)).items():
        where = "".join(f", {name} = {text}" for name, text in zip(held, fixed, strict=True))
        rows.sort(key=xs.__getitem__)
        for name in verdict.judged:
            ours, theirs = reference.numbers(name), verdict.values[name]
            is_complex = any(ours[j].imag for j in rows)
            height: Callable[[Number], Number] = abs if is_complex else attrgetter("real")
            expected = tuple((xs[j], float(height(ours[j]))) for j in rows)
            given = tuple(
                (xs[j], float(height(theirs[i])), float(errors[name]), name not in failed)
                for i, j, errors, failed, _ in (matches[j] for j in rows if j in matches)
            )
            yield Curve((f"|{name}|" if is_complex else name) + where, across, expected, given)


def _counts(verdict: Verdict) -> dict[str, int]:
    """Each value, and each row of the region, is counted once."""
    inside = verdict.reference.inside
    states = Counter(status for j, status in _statuses(verdict).items() if j < inside)
    failures = sum(bool(match.failed) for match in verdict.matches)
    return {
        "values": len(verdict.given),
        "accurate": len(verdict.matches) - failures,
        "inaccurate": failures,
        "spurious": len(verdict.spurious),
        "duplicate": len(verdict.repeats),
        "ignored": len(verdict.ignored),
        "states" if verdict.reference.spectrum in verdict.judged else "rows": inside,
        "found": states["accurate"] + states["inaccurate"],
        **{status: states[status] for status in ("covered", "incomplete", "missing", "excused")},
        "not_asked_for": inside - states.total(),
    }


def _statuses(verdict: Verdict) -> dict[int, StateStatus]:
    """How each row of the reference has fared that has a value or is asked for."""
    found: dict[int, StateStatus] = dict.fromkeys(verdict.demands.on_edge, "excused")
    found |= dict.fromkeys(verdict.taken, "accurate")
    found |= {match.reference: "inaccurate" for match in verdict.matches if match.failed}
    for j in verdict.lacking:
        found[j] = "covered" if verdict.passed else "incomplete" if verdict.taken[j] else "missing"
    return found


def _state_lines(verdict: Verdict) -> Iterator[StateLine]:
    """By rising |kR|."""
    reference, spectrum = verdict.reference, verdict.reference.spectrum
    if spectrum not in verdict.judged:
        return
    status, rivals = _statuses(verdict), _rivals(verdict)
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


def _notes_on_ignored(verdict: Verdict) -> list[str]:
    if not verdict.ignored:
        return []
    named = origins(verdict)
    kinds = Counter(named[i].name for i in verdict.ignored if i in named)
    among = "".join(f"; {count} of them: {name}" for name, count in kinds.items())
    return [f"Values that are ignored: {len(verdict.ignored)}{among}."]
