"""From a verdict in indices and long numbers to a report in words."""

from collections.abc import Sequence

from rseref.harness.judging import LINEWIDTH, Pair, Verdict
from rseref.harness.matching import double
from rseref.harness.numbers import Number, complex_text, decades, is_finite
from rseref.harness.report import Diagnosis, Report, Row

_SHOWN_DIGITS = 12


class _Describer:
    def __init__(self, verdict: Verdict) -> None:
        self.verdict, self.reference, self.given = verdict, verdict.reference, verdict.given
        self.spectrum = self.reference.quantity.spectrum
        self.main = self.spectrum or self.reference.values[0]
        self.keys = {name: self.reference.texts(name) for name in self.reference.keys}

    def inputs(self, j: int, column: str) -> dict[str, str]:
        inputs = {name: texts[j] for name, texts in self.keys.items()}
        if not self.spectrum:
            return inputs
        if column not in (self.spectrum, LINEWIDTH):
            inputs[self.spectrum] = complex_text(self.reference.numbers(self.spectrum)[j], 6)
        return self.reference.row_labels[j] | inputs

    def point(self, value: Number) -> tuple[float, float] | None:
        z = double(value)
        return (z.real, z.imag) if self.spectrum and is_finite(value) else None

    def digits(self, error: Number) -> float:
        achieved = -decades(error) if error else self.reference.table.digits
        return round(min(max(achieved, 0.0), self.reference.table.digits), 2) + 0.0

    def matched(self, pair: Pair) -> Row:
        i, j = pair.given, pair.reference
        worst = max(pair.failed or self.verdict.judged, key=pair.errors.__getitem__)
        column = self.spectrum if worst == LINEWIDTH else worst
        theirs = self.verdict.values[column][i] * (1 if worst == LINEWIDTH else pair.sign)
        digits = self.digits(pair.errors[worst])
        shown = min(max(int(digits) + 3, 6), self.reference.table.digits)
        return Row(
            self.given.place(i),
            self.inputs(j, worst),
            f"Im {column}" if worst == LINEWIDTH else column,
            complex_text(theirs, shown),
            complex_text(self.reference.numbers(column)[j], shown),
            float(pair.errors[worst]),
            digits,
            not pair.failed,
            self.point(self.reference.numbers(self.main)[j]),
        )

    def missing(self, j: int) -> Row:
        value = self.reference.numbers(self.main)[j]
        text = complex_text(value, min(_SHOWN_DIGITS, self.reference.table.digits))
        return Row("", self.inputs(j, self.main), self.main, expected=text, kR=self.point(value))

    def unwanted(self, i: int) -> Row:
        column = self.spectrum or self.verdict.judged[0]
        value = self.verdict.values[column][i]
        inputs = {
            name: words[i]
            for name, words in self.given.words.items()
            if name in (*self.keys, "l", "pol")
        }
        for name in self.keys.keys() & self.given.cells.keys():
            re, im = self.given.cells[name][i]
            inputs[name] = f"{re}+{im}j".replace("+-", "-") if im else re
        text = complex_text(value, _SHOWN_DIGITS)
        return Row(
            self.given.place(i), dict(sorted(inputs.items())), column, text, kR=self.point(value)
        )


def report_of(
    verdict: Verdict, source: str, diagnoses: Sequence[Diagnosis], notes: Sequence[str]
) -> Report:
    describe = _Describer(verdict)
    errors = [pair.errors[name] for pair in verdict.pairs for name in verdict.judged]
    widths = [pair.errors[LINEWIDTH] for pair in verdict.pairs if LINEWIDTH in pair.errors]
    return Report(
        verdict.passed,
        source,
        verdict.reference.title,
        verdict.reference.table.assurance,
        verdict.rules.texts(),
        tuple(map(describe.matched, verdict.pairs)),
        tuple(map(describe.missing, verdict.missing)),
        tuple(map(describe.unwanted, verdict.spurious)),
        tuple(map(describe.unwanted, sorted(verdict.copies))),
        float(max(errors)) if errors else None,
        float(max(widths)) if widths else None,
        describe.digits(max(errors)) if errors else None,
        tuple(diagnoses),
        (*verdict.given.notes, *verdict.notes, *_untested(verdict), *notes),
    )


def _untested(verdict: Verdict) -> list[str]:
    """What a pass would not vouch for."""
    reference, rules, notes = verdict.reference, verdict.rules, []
    if any(name not in verdict.given for name in reference.keys) and len(verdict.given) > 1:
        notes.append("Some inputs are not in the data, so its rows are taken in the table's order.")
    absent = [name for name in reference.values if name not in verdict.judged]
    if absent and verdict.pairs:
        notes.append(f"Not given, and so not judged: {', '.join(absent)}.")
    if rules.subset:
        taken = len({pair.reference for pair in verdict.pairs})
        notes.append(f"As a subset, it covers {taken} of {len(reference.row_labels)} rows.")
    if reference.quantity.spectrum in verdict.judged and rules.rtol_imag is None:
        states = reference.numbers(reference.quantity.spectrum)
        paired = (states[pair.reference] for pair in verdict.pairs)
        if narrow := sum(0 < abs(k.imag) < 10 * rules.allowed(k) for k in paired):
            notes.append(
                f"States whose linewidth is too small for this tolerance to test: {narrow}. "
                "--rtol-imag tests it."
            )
    return notes
