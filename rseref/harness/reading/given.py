"""What the user declares about their numbers, and the numbers once they are understood."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from rseref import limits
from rseref.errors import InputError, quoted
from rseref.harness.numbers import Number, number, pi, real_number, square_root
from rseref.harness.reading.cells import Cell, significant_digits
from rseref.harness.reading.units import KR, Unit, radius_in_metres, unit_named
from rseref.quantities.arguments import read_choice


@dataclass(frozen=True)
class Declared:
    """The options that say how a file is to be read."""

    unit: Unit | None = None
    radius: Fraction | None = None
    conjugate: bool = False
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    decimal: str | None = None
    sheet: str | None = None
    squared: bool = False


def declared(
    unit: str | None = None,
    radius: str | None = None,
    time: str = "minus",
    column: object = None,
    decimal: str | None = None,
    sheet: str | None = None,
    squared: bool = False,
) -> Declared:
    return Declared(
        None if unit is None else unit_named(str(unit)),
        None if radius is None else radius_in_metres(radius),
        read_choice(time, "time", ("minus", "plus")) == "plus",
        _roles(column),
        None if decimal is None else read_choice(decimal, "decimal", ("point", "comma")),
        sheet,
        squared,
    )


def _roles(column: object) -> dict[str, tuple[str, ...]]:
    """Each [ROLE=]COLUMN[,COLUMN] under its role; the main value's role is ""."""
    if isinstance(column, Mapping):
        column = [f"{role}={name}" for role, name in column.items()]
    many = isinstance(column, Iterable) and not isinstance(column, str)
    roles: dict[str, tuple[str, ...]] = {}
    for item in column if many else () if column is None else (column,):  # type: ignore[attr-defined]
        role, _, names = str(item).rpartition("=")
        if not names.strip():
            raise InputError(f"--column takes [ROLE=]COLUMN[,COLUMN], not {quoted(item)}")
        roles[role.strip()] = (*roles.get(role.strip(), ()), names.strip())
    return roles


@dataclass
class Given:
    """The user's rows, by column.

    `cells` holds the numbers as they were written, and `words` labels such as TE. In the column
    `spectrum`, `width` says what the second part of a cell is.
    """

    places: list[int]
    place_word: str
    declared: Declared
    cells: dict[str, list[Cell]] = field(default_factory=dict)
    words: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    spectrum: str = ""
    unit: Unit = KR
    width: Literal["imaginary", "Q", "decay"] = "imaginary"

    def __len__(self) -> int:
        return len(self.places)

    def __contains__(self, name: str) -> bool:
        return name in self.cells or name in self.words

    def place(self, row: int) -> str:
        return f"{self.place_word} {self.places[row]}"

    def digits(self) -> int:
        """The most significant digits in any number."""
        parts = (part for cells in self.cells.values() for cell in cells for part in cell if part)
        return min(max(map(significant_digits, parts), default=1), limits.MAX_DIGITS)

    def numbers(self, name: str) -> list[Number]:
        """A column in this project's conventions, at the working precision."""
        if name != self.spectrum:
            values = [number(*cell) for cell in self.cells[name]]
        elif self.width == "Q":  # Q has the same sign in both conventions of time
            centres = self._as_kr([number(cell.re) for cell in self.cells[name]])
            qualities = (real_number(cell.im) for cell in self.cells[name])
            pairs = zip(centres, qualities, strict=True)
            return [number(k.real, -abs(k.real) / (2 * q)) for k, q in pairs]
        elif self.width == "decay":  # harminv's decay constant is -2 pi Im f
            parts = ((cell.re, real_number(cell.im)) for cell in self.cells[name])
            return self._as_kr([number(f, -decay / (2 * pi())) for f, decay in parts])
        else:
            values = self._as_kr([number(*cell) for cell in self.cells[name]])
        return [value.conjugate() for value in values] if self.declared.conjugate else values

    def _as_kr(self, values: list[Number]) -> list[Number]:
        if self.declared.squared:
            values = [square_root(value) for value in values]
        if self.unit == KR:
            return values
        factor = self.unit.factor(self.declared.radius)
        return [factor / value if self.unit.wavelength else factor * value for value in values]
