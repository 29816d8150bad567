"""Which rows of the reference a given row may be compared with."""

from collections.abc import Sequence
from typing import TypeAlias

from rseref.arithmetic.exact import exact
from rseref.errors import InputError
from rseref.harness.numbers import Number, is_finite, number
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.neighbours import Neighbours, doubles
from rseref.harness.verdict.reference import LABELS, Reference
from rseref.table import INDEX_COLUMNS

Key: TypeAlias = tuple[str | None, ...]

INPUT_RTOL = 1e-5
"""An input printed with six digits still finds its row. The value is judged at the exact input."""

_SHORTLIST = 8  # inputs that doubles may not tell apart


def row_keys(reference: Reference, given: SolverValues) -> tuple[list[Key], list[Key]]:
    """A key for each given row and for each row of the reference; equal keys may be paired."""
    count = len(reference.row_labels)
    named = [name for name in (*reference.keys, *reference.aliases) if name in given]
    ours: list[Sequence[str | None]] = [reference.texts(name) for name in named]
    theirs: list[Sequence[str | None]] = [_meant(given, n, reference.texts(n)) for n in named]
    absent = reference.absent_keys(given)
    if absent and len(given):
        if reference.spectrum or len(given) != count or ours != theirs:
            raise InputError(
                f"it has no column {' or '.join(absent)}; without one it needs all {count} rows "
                f"in the table's order, and it has {len(given)}"
                + (" in another" if len(given) == count else "")
            )
        ours = [reference.texts(name) for name in reference.keys]
        theirs = list(ours)
    for name, text in reference.table.parameters.items():
        if name in given and name not in reference.keys and name not in reference.values:
            column = [label[name] for label in reference.row_labels] if name in LABELS else None
            ours.append([text] * count if column is None else column)
            theirs.append(_meant(given, name, [text] if column is None else column))
    return (
        list(zip(*theirs, strict=True)) or [()] * len(given),
        list(zip(*ours, strict=True)) or [()] * count,
    )


def _meant(given: SolverValues, name: str, texts: Sequence[str]) -> list[str | None]:
    """For each given row, the one of `texts` that it means; None if there is none."""
    choices = list(dict.fromkeys(texts))
    if name in given.words:
        by_spelling = {text.lower(): text for text in choices} | {text: text for text in choices}
        return [by_spelling.get(word, by_spelling.get(word.lower())) for word in given.words[name]]
    try:
        points = [number(z.re, z.im) for z in map(exact, choices)]
    except InputError:  # a word in the table, a number in the file
        return [None] * len(given)
    tolerance = 0 if name in INDEX_COLUMNS else INPUT_RTOL

    def nearest(value: Number, found: Sequence[int]) -> str | None:
        if not found or not is_finite(value):
            return None
        best = min(found, key=lambda j: abs(value - points[j]))
        return choices[best] if abs(value - points[best]) <= tolerance * abs(value) else None

    distinct = dict(zip(given.cells[name], given.numbers(name), strict=True))
    found = Neighbours(doubles(points)).nearest(doubles(distinct.values()), _SHORTLIST)[1]
    meant = dict(zip(distinct, map(nearest, distinct.values(), found.tolist()), strict=True))
    return [meant[cell] for cell in given.cells[name]]
