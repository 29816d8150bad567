"""What every format is reduced to: rows of text under an optional header."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple, TypeVar

from rseref import limits, work
from rseref.errors import InputError, quoted
from rseref.sheets.cells import (
    Cell,
    holds_number,
    is_zero,
    parse_cell,
    parse_measure,
    power_of_ten,
    rescaled,
)
from rseref.sheets.headings import Heading, headings_of
from rseref.units import Unit

T = TypeVar("T")
_ITEMS_BETWEEN_CHECKS = 2000
_SAMPLE_SIZE = 300
_MAX_VALUES = 10 * limits.MAX_ROWS


def timed(items: Iterable[T], task: str = "reading the values") -> Iterator[T]:
    """The items, with a look at the time limit now and then."""

    def batches(rest: Iterator[T]) -> Iterator[list[T]]:
        while batch := list(islice(rest, _ITEMS_BETWEEN_CHECKS)):
            work.check_time(task)
            yield batch

    return chain.from_iterable(batches(iter(items)))


def sample(items: Sequence[T]) -> Sequence[T]:
    """Enough rows, from all over a source, to tell its shape."""
    return items[:: len(items) // _SAMPLE_SIZE + 1]


def check_size(*shape: int) -> None:
    """Refuse so many rows, or an array of this shape, if that is past the limits."""
    if max(shape, default=0) > limits.MAX_ROWS:
        raise InputError(f"it has more rows than the limit of {limits.MAX_ROWS}")
    if math.prod(shape) > _MAX_VALUES:
        raise InputError(f"it has the shape {shape}, past the limit of {_MAX_VALUES} values")


class Program(NamedTuple):
    """A solver whose own format is known. Its values are never taken as kR by default."""

    name: str
    unit: str = ""  # in which it always writes its resonances
    time_plus: bool = False
    radius: str = ""  # of the sphere, if its log says so


@dataclass
class Sheet:
    """Rows of equal length. `places` numbers them as the user would: by line, or by row.

    `lines_read` are the lines of a text that went into the header and the rows. `parents` are the
    keys or groups under which a variable was found.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    places: Sequence[int]
    place_word: str = "row"
    name: str = ""
    parents: Sequence[str] = ()
    titles: Sequence[str] = ()
    lines_read: Collection[int] = ()
    decimal_comma: bool = False
    reshaped: bool = False  # its columns are no longer those of the file
    file_columns: Mapping[int, int] = field(default_factory=dict)  # where those that moved were
    program: Program | None = None
    notes: list[str] = field(default_factory=list)
    _parsed: dict[int, list[Cell | None]] = field(default_factory=dict, init=False)
    _units: dict[int, list[Unit]] = field(default_factory=dict, init=False)

    @property
    def width(self) -> int:
        return len(self.header or (self.rows[0] if self.rows else ()))

    @cached_property
    def headings(self) -> list[Heading]:
        return headings_of(self.header or [""] * self.width)

    def reinterpreted(
        self,
        headings: Mapping[int, Heading],
        cells: Mapping[int, list[Cell | None]] | None = None,
    ) -> "Sheet":
        """The same sheet, with these headings and numbers in place of those of some columns."""
        other = copy(self)
        other.headings = [headings.get(i, heading) for i, heading in enumerate(self.headings)]
        other._parsed = self._parsed | dict(cells) if cells else self._parsed
        other.notes = list(self.notes)
        return other

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def label(self, *columns: int) -> str:
        """Columns as a message names them."""
        names = ((column, self.header[column] if self.header else "") for column in columns)
        numbered = ((self.file_columns.get(column, column) + 1, name) for column, name in names)
        return " and ".join(f"column {i}" + (f" {quoted(n)}" if n else "") for i, n in numbered)

    def place(self, row: int) -> str:
        return f"{self.place_word} {self.places[row]}"

    def cells(self, column: int) -> list[Cell | None]:
        """A column's numbers, with None for every other cell."""
        if column not in self._parsed:
            texts, comma = [row[column] for row in self.rows], self.decimal_comma
            cells = [parse_cell(text, comma) for text in timed(texts)]
            self._parsed[column] = cells if all(cells) else self._with_units(column, texts, cells)
        return self._parsed[column]

    def units(self, column: int) -> list[Unit]:
        """The units that stand beside a column's numbers. `cells` gives all in the first."""
        self.cells(column)
        return self._units.get(column, [])

    def _with_units(
        self, column: int, texts: list[str], cells: list[Cell | None]
    ) -> list[Cell | None]:
        words = {text for text, cell in zip(texts, cells, strict=True) if not cell}
        measures = {w: m for w in timed(words) if (m := parse_measure(w, self.decimal_comma))}
        if not measures:
            return cells
        units = list(dict.fromkeys(measures[text][1] for text in texts if text in measures))
        self._units[column] = units
        converted = {
            text: rescaled(cell, power)
            for text, (cell, unit) in timed(measures.items())
            if (power := 0 if unit is units[0] else power_of_ten(unit, units[0])) is not None
        }
        return [  # a bare 0 is the same in every unit
            cell if cell and is_zero(cell.re) and is_zero(cell.im) else converted.get(text)
            for text, cell in timed(zip(texts, cells, strict=True))
        ]

    def number(self, row: int, column: int) -> Cell:
        """The number in a cell that must hold one."""
        if cell := self.cells(column)[row]:
            return cell
        text = self.rows[row][column]
        if not text:
            cause = "is empty"
        elif text.startswith("="):
            cause = f"holds the formula {quoted(text)} and no value; have a spreadsheet save it"
        elif "**" in text and not any(map(str.isalpha, text)):
            cause = f"holds {quoted(text)}: the number overflowed its Fortran format; widen it"
        elif holds_number(text, self.decimal_comma):
            cause = f"holds {quoted(text)}, where others are in {self.units(column)[0].name}"
        elif parse_cell(text, not self.decimal_comma):
            cause = f"holds {quoted(text)}, whose decimal mark differs from the rest; use one mark"
        else:
            cause = f"holds {quoted(text)}, which is not a number"
        raise InputError(f"{self.place(row)}, {self.label(column)} {cause}")


def sheet_of(header: Sequence[str], rows: Sequence[Sequence[str]], name: str = "") -> Sheet:
    """A sheet whose rows are numbered from 1."""
    width = len(header or (rows[0] if rows else ()))
    for place, row in enumerate(rows, 1):
        if len(row) != width:
            raise InputError(f"row {place} has {len(row)} values, where {width} are expected")
    return Sheet(header, rows, range(1, len(rows) + 1), name=name)
