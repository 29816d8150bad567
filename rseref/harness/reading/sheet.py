"""What every format is reduced to: rows of text under an optional header."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from rseref.errors import InputError, quoted
from rseref.harness.reading.cells import Cell, parse_cell


@dataclass
class Sheet:
    """Rows of equal length. `places` numbers them as the user would: by line, or by row."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    places: Sequence[int]
    place_word: str = "row"
    name: str = ""
    titles: Sequence[str] = ()
    decimal_comma: bool = False
    reshaped: bool = False  # its columns are no longer those of the file
    notes: list[str] = field(default_factory=list)
    _parsed: dict[int, list[Cell | None]] = field(default_factory=dict)

    @property
    def width(self) -> int:
        return len(self.header or (self.rows[0] if self.rows else ()))

    def label(self, column: int) -> str:
        """A column as a message names it."""
        name = self.header[column] if self.header else ""
        return f"column {column + 1}" + (f" {quoted(name)}" if name else "")

    def place(self, row: int) -> str:
        return f"{self.place_word} {self.places[row]}"

    def cells(self, column: int) -> list[Cell | None]:
        """A column's numbers, with None for every other cell."""
        if column not in self._parsed:
            comma = self.decimal_comma
            self._parsed[column] = [parse_cell(row[column], comma) for row in self.rows]
        return self._parsed[column]

    def number(self, row: int, column: int) -> Cell:
        """The number in a cell that must hold one."""
        if cell := self.cells(column)[row]:
            return cell
        text = self.rows[row][column]
        if not text:
            cause = "is empty"
        elif "**" in text:
            cause = f"holds {quoted(text)}: the number overflowed its Fortran format; widen it"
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
