"""Values that are right for inputs which the source prints with too few digits."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from rseref.errors import InputError
from rseref.harness.diagnoses import Diagnosis
from rseref.harness.diagnoses.evidence import spread
from rseref.harness.numbers import is_finite
from rseref.harness.reading.input_columns import COORDINATES, InputColumn
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.case import Match, sizes
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.reference import Reference, table_for

_SAMPLE = 8  # rows
_STEPS = 3  # of Newton's method, for the inputs at which a row would be right
_PROBE = 1e-3  # of half a unit in the last place, for a derivative
_GAIN = 100  # by which the error must shrink, if it stays above the tolerance
_LEAST_SHIFT = 0.1  # rounding moves some input by more than this share of the most that it can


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
