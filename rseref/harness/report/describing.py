"""From a verdict in indices and long numbers to a report in words."""

from collections import Counter

from rseref.harness.diagnoses import counted
from rseref.harness.diagnoses.artefacts import origins
from rseref.harness.numbers import Number, complex_text, decades, is_finite, real_text
from rseref.harness.report import Report, Row
from rseref.harness.report.state_lines import state_lines, statuses
from rseref.harness.verdict.case import LINEWIDTH, QUALITY, Match
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.neighbours import time_checked

_SHOWN_DIGITS, _FEWEST_DIGITS = 12, 6
_DIGITS_PAST_THE_ERROR = 3
_NARROW = 10  # a linewidth below this many tolerances is hardly tested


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
        notes=(*verdict.given.notes, *verdict.notes, *_untested(verdict)),
        states=tuple(state_lines(verdict)),
        counts=_counts(verdict),
        caveats=_caveats(verdict),
    )


class _Describer:
    def __init__(self, verdict: Verdict) -> None:
        self.verdict, self.reference, self.given = verdict, verdict.reference, verdict.given
        self.spectrum, self.most_digits = self.reference.spectrum, self.reference.table.digits
        self.keys = {name: self.reference.texts(name) for name in self.reference.keys}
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
        inputs = {name: words[name][i] for name in (*self.keys, "l", "pol") if name in words}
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


def _counts(verdict: Verdict) -> dict[str, int]:
    """Each value, and each row of the region, is counted once."""
    inside = verdict.reference.inside
    states = Counter(status for j, status in statuses(verdict).items() if j < inside)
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


def _caveats(verdict: Verdict) -> tuple[str, ...]:
    """What must stand in the headline, as a pass would mislead without it."""
    found, taken = [verdict.reference.unproven], verdict.taken
    if verdict.passed and (covered := len(verdict.lacking)):
        found.append(f"only values of other states cover {counted(covered, 'state')}")
    full = verdict.demands.most if verdict.rules.full_multiplets else None
    if excused := sum(taken[j] < (full[j] if full else 1) for j in verdict.demands.on_edge):
        found.append(f"the region's edge excuses {counted(excused, 'state')}")
    if holes := verdict.reference.left_out:
        text = f"it leaves out {counted(len(holes), 'disc')} round the poles of a material"
        if hidden := sum(
            verdict.reference.is_left_out(verdict.resonances[i]) for i in verdict.ignored
        ):
            text += f", with {counted(hidden, 'value')} not judged"
        found.append(text)
    return tuple(filter(None, found))


def _untested(verdict: Verdict) -> list[str]:
    """What else a pass would not vouch for."""
    reference, rules, notes = verdict.reference, verdict.rules, []
    taken = set(verdict.taken)
    covered = sum(j < reference.inside for j in taken)
    if not verdict.passed and not covered:
        notes.append("No value meets a row of the reference, so nothing asked for was tested.")
    if verdict.demands.mirrored - taken:
        notes.append(
            "No value lies left of the imaginary axis, so only the states with Re kR >= 0 are "
            "expected, where the others are their mirror images."
        )
    if verdict.ignored:
        named = origins(verdict)
        kinds = Counter(named[i].name for i in verdict.ignored if i in named)
        among = "".join(f"; {count} of them: {name}" for name, count in kinds.items())
        notes.append(
            f"Values not judged, as they lie outside the region: {len(verdict.ignored)}{among}."
        )
    if reference.left_out:
        discs = ", ".join(map(str, reference.left_out))
        notes.append(f"States pile up at a material's poles, so none is asked for where {discs}.")
    if outside := sum(match.reference >= reference.inside for match in verdict.matches):
        notes.append(f"Values judged against states outside the region: {outside}.")
    if reference.absent_keys(verdict.given) and len(verdict.given) > 1:
        notes.append("Some inputs are not in the data, so its rows are taken in the table's order.")
    absent = [name for name in reference.main_values if name not in verdict.judged]
    if absent and verdict.matches:
        notes.append(f"Not given, and so not judged: {', '.join(absent)}.")
    if rules.subset:
        notes.append(f"As a subset, it covers {covered} of {reference.inside} rows.")
    if reference.spectrum in verdict.judged and rules.rtol_imag is None:
        states = map(verdict.reference.states.__getitem__, taken)
        if narrow := sum(0 < abs(k.imag) < _NARROW * rules.allowed(k) for k in states):
            notes.append(
                f"States whose linewidth is too small for this tolerance to test: {narrow}. "
                f"--rtol-imag tests it."
            )
    return notes
