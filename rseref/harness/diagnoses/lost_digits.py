"""Values that are nearly right: a wrong linewidth or Q, or too few digits of a value or input."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from rseref.errors import InputError
from rseref.harness.diagnoses import Diagnosis, counted
from rseref.harness.diagnoses.changed_inputs import other_time
from rseref.harness.diagnoses.evidence import spread
from rseref.harness.numbers import is_finite, real_number, real_text
from rseref.harness.reading.input_columns import COORDINATES, InputColumn
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.case import LINEWIDTH, QUALITY, Match, sizes
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.reference import Reference, table_for
from rseref.sheets.cells import significant_digits

_DOUBLE_ERROR = 5e-16
_DOUBLE_DIGITS = range(15, 18)  # that a double is printed with
_NARROW = 1e-3  # of |Im k| to |k|, and of the error of a linewidth that has only the wrong sign
_SPARE_DIGITS = 4  # by which one part of a number may be shorter than the other
_LOST = 10  # a linewidth is lost if it is this many times too narrow

# For inputs that were rounded
_SAMPLE = 8  # rows
_STEPS = 3  # of Newton's method, for the inputs at which a row would be right
_PROBE = 1e-3  # of half a unit in the last place, for a derivative
_GAIN = 100  # by which the error must shrink, if it stays above the tolerance
_LEAST_SHIFT = 0.1  # rounding moves some input by more than this share of the most that it can


def wrong_linewidths(verdict: Verdict) -> Iterator[Diagnosis]:
    name, lost, ratios, flipped = verdict.reference.spectrum, [], [], False
    for match in verdict.matches:
        if not {name, LINEWIDTH} & set(match.failed):
            continue
        z, k = verdict.resonances[match.given], verdict.reference.states[match.reference]
        if not k.imag:
            continue
        is_hidden = abs(k.imag) < _NARROW * abs(k) and name not in match.failed
        is_in_place = abs(z.real - k.real) < abs(k.imag) / _LOST + verdict.rules.allowed(k)
        ratio = z.imag / k.imag
        if is_hidden and abs(ratio + 1) < _NARROW:
            flipped = True
        elif (is_hidden and abs(ratio) < 1 / _LOST) or (is_in_place and not ratio):
            lost.append(abs(k.imag))
        elif is_hidden:
            ratios.append(ratio)
    advice = (
        "Rounding relative to |kR| hides a small imaginary part: print each part with its own "
        "exponent, and find Im k by itself or at a higher precision."
    )
    if lost:
        message = f"Im kR is lost in {counted(len(lost), 'value')} that lie in the right place"
        yield Diagnosis("linewidth-lost", f"{message}, down to {real_text(min(lost), 3)}. {advice}")
    # Beside lost linewidths, those that are a little off are the same rounding.
    ratios = [ratio for ratio in ratios if not lost or abs(ratio) > _LOST]
    if ratios:
        worst = max(ratios, key=lambda ratio: abs(ratio - 1))
        if worst > 1:
            size = "too wide"
            advice += " A mesh or an absorbing layer may also add a loss of its own."
        else:
            size = "too narrow" if worst > 0 else "of the wrong sign"
        yield Diagnosis(
            "linewidth-wrong",
            f"The line is {size} in {counted(len(ratios), 'value')} that lie in the right place: "
            f"Im kR is up to {real_text(worst, 4)} times the right one. {advice}",
        )
    elif flipped and not lost:
        yield other_time(verdict.given)


def wrong_qualities(verdict: Verdict) -> Iterator[Diagnosis]:
    if count := sum(QUALITY in match.failed for match in verdict.matches):
        yield Diagnosis(
            "inconsistent-q",
            f"Q does not fit the resonance beside it in {counted(count, 'row')}. It should be "
            "|Re k| / (2 |Im k|), or that with |k| in place of |Re k|.",
        )


def _is_within_digits(verdict: Verdict, match: Match, name: str) -> bool:
    """A part such as -0.1 beside one of many digits is exact, and was not rounded to one."""
    digits = max(
        significant_digits(part) for part in verdict.given.cells[name][match.given] if part
    )
    return bool(match.errors[name] <= real_number(10) ** (_SPARE_DIGITS - digits))


def printed_digits(verdict: Verdict) -> Iterator[Diagnosis]:
    """Whether every failing value is the right one, rounded to the digits that were written."""
    judged, given = verdict.judged, verdict.given
    failures = [(m, name) for m in verdict.matches for name in m.failed if name in judged]
    if not failures:
        return
    scales = {name: sizes(verdict.reference, name) for name in {name for _, name in failures}}
    parts = (part for match, name in failures for part in given.cells[name][match.given] if part)
    digits = max(map(significant_digits, parts))
    worst = max(match.errors[name] for match, name in failures)
    spare = _DOUBLE_ERROR if digits <= max(_DOUBLE_DIGITS) else 0
    if digits >= min(_DOUBLE_DIGITS) and worst <= _DOUBLE_ERROR:
        advice = "The values are right to double precision, which holds about 16 digits. Compute"
    elif all(
        _is_within_digits(verdict, m, name)
        and m.errors[name] <= given.rounding(name, m.given) / scales[name][m.reference] + spare
        for m, name in failures
    ):
        advice = f"The values are right in all the digits that they have, at most {digits}. Print"
    else:
        return
    rtol = real_text(real_number(2 * worst), 2)
    yield Diagnosis("printed-digits", f"{advice} more digits, or ask for --rtol {rtol}.")


def rounded_inputs(verdict: Verdict) -> Iterator[Diagnosis]:
    """Each failing row must come right at inputs that round to the printed ones."""
    reference, given = verdict.reference, verdict.given
    own = (c for c in given.inputs.values() if c.input in reference.cases.descriptions)
    columns = [column for column in own if _may_be_rounded(given, column)]
    failing = spread([match for match in verdict.matches if match.failed], _SAMPLE)
    if not (reference.is_listed and columns and failing):
        return
    shifts = []
    for match in failing:
        if (shift := _shift_that_fits(verdict, match, columns)) is None:
            return
        shifts.append(abs(shift))
    moved = [
        c.name for c, most in zip(columns, np.max(shifts, 0), strict=True) if most > _LEAST_SHIFT
    ]
    if moved:
        yield Diagnosis(
            "rounded-input",
            f"The rounding of {' and '.join(moved)} explains the errors: the values are right for "
            "inputs that print as these do. Print the inputs with more digits, or give their exact "
            "grid, as in --k 400nm:800nm:7.",
        )


def _may_be_rounded(given: SolverValues, column: InputColumn) -> bool:
    """Equal steps, and one round number for all rows, are as the user has typed them."""
    values = sorted({complex(z).real for z in given.numbers(column.name)})
    if len(values) == 1:
        return (len(given) == 1 and not values[0].is_integer()) or len(f"{values[0]:.12g}") > 4
    steps = [b - a for a, b in pairwise(values)]
    return len(steps) == 1 or max(steps) - min(steps) > 1e-9 * max(steps)


def _shift_that_fits(
    verdict: Verdict, match: Match, columns: list[InputColumn]
) -> np.ndarray | None:
    """How far each input must move, in halves of its last printed place; None if none will do."""
    reference, given, i, j = verdict.reference, verdict.given, match.given, match.reference
    theirs = [verdict.values[name][i] for name in verdict.judged]
    scales = [sizes(reference, name)[j] for name in verdict.judged]
    if not all(map(is_finite, theirs)):
        return None
    (inputs,) = (inputs for inputs, rows in reference.calls() if j in rows)
    element, digits = reference.tuples(reference.elements)[j], reference.table.digits
    printed = [(c, given.numbers(c.name)[i], given.half_units(c.name)[i]) for c in columns]

    def errors(shift: np.ndarray) -> np.ndarray:
        changed = dict(inputs)
        for (column, value, half), t in zip(printed, shift.tolist(), strict=True):
            words = changed[column.input].split()
            place = COORDINATES.index(column.gives) if column.input == "at" else 0
            words[place] = column.text(value + t * half, digits, inputs.get("medium"))
            changed[column.input] = " ".join(words)
        other = Reference(reference.quantity, [table_for(reference.quantity, changed, digits)])
        row = other.tuples(reference.elements).index(element)
        ours = (other.numbers(name)[row] for name in verdict.judged)
        found = [complex((a - b) / size) for a, b, size in zip(theirs, ours, scales, strict=True)]
        return np.array([part for z in found for part in (z.real, z.imag)])

    shift = np.zeros(len(columns))
    try:
        first = error = errors(shift)
        for _ in range(_STEPS):
            slopes = [
                (errors(shift + _PROBE * unit) - error) / _PROBE for unit in np.eye(len(shift))
            ]
            shift = (shift - np.linalg.lstsq(np.transpose(slopes), error)[0]).clip(-1, 1)
            error = errors(shift)
    except (InputError, np.linalg.LinAlgError):
        return None
    fits = abs(error).max() <= max(float(verdict.rules.rtol), abs(first).max() / _GAIN)
    return shift if fits else None
