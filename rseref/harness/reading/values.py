"""A solver's values, once its file or function is understood."""

from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from rseref import limits
from rseref.arithmetic.pi_multiples import PiMultiple
from rseref.harness.numbers import (
    Number,
    is_finite,
    number,
    pi,
    real_number,
    square_root,
    working_digits,
)
from rseref.harness.reading.agreement import (
    Printed,
    Width,
    imaginary_share,
    plainly_fits,
    printed_parts,
    q_fits,
    quality_of,
)
from rseref.harness.reading.cells import Cell, last_place, significant_digits
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.scanning import timed
from rseref.model.units import KR, Unit


class WrongQ(NamedTuple):
    """A row whose Q does not fit the resonance beside it."""

    row: int
    printed: str
    expected: Number


@dataclass
class SolverValues:
    """The user's rows, by column.

    `cells` holds the numbers as they were written, and `words` labels such as TE. In the column
    `spectrum`, `width` says what the second part of a cell is. `quality` holds each row's Q, if
    the source has a Q beside a resonance that is complete without it.
    """

    places: list[int]
    place_word: str
    options: ReadingOptions
    cells: dict[str, list[Cell]] = field(default_factory=dict)
    words: dict[str, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    spectrum: str = ""
    unit: Unit = KR
    width: Width = "imaginary"
    quality: list[str | None] = field(default_factory=list)
    program: str = ""  # whose own format fixed the meaning of the columns

    def __len__(self) -> int:
        return len(self.places)

    def __contains__(self, name: str) -> bool:
        return name in self.cells or name in self.words

    def place(self, row: int) -> str:
        return f"{self.place_word} {self.places[row]}"

    def digits(self) -> int:
        """The most significant digits in any number."""
        parts = filter(None, chain.from_iterable(chain.from_iterable(self.cells.values())))
        return min(max(map(significant_digits, timed(parts)), default=0) or 1, limits.MAX_DIGITS)

    def factor(self, unit: Unit | None = None) -> Number:
        """kR = factor * value, or factor / value for a wavelength; by default in the unit read."""
        unit = unit or self.unit
        scale = unit.scale(self.options.radius_for(unit))
        if isinstance(scale, PiMultiple):
            return real_number(scale.factor.re) * pi()
        return real_number(scale.re)

    def numbers(self, name: str) -> list[Number]:
        """A column in this project's conventions, at the working precision."""
        return self._converted(name, self.cells[name])

    def rounding(self, name: str, row: int) -> Number:
        """The distance that one unit in the last printed place of each part makes."""
        cell, distance = self.cells[name][row], real_number(0)
        (value,) = self._converted(name, [cell])
        for part, text in zip(Cell._fields, cell, strict=True):
            if text and is_finite(value) and "/" not in text and real_number(text):  # 0 is exact
                moved = real_number(text) + real_number(f"1e{last_place(text)}")
                distance += abs(self._converted(name, [cell._replace(**{part: moved})])[0] - value)
        return distance

    def wrong_q(self) -> list[WrongQ]:
        """The rows whose Q fits their resonance by no usual definition, to the printed digits."""
        is_plain = self.width == "imaginary" and not self.options.squared
        wrong = []
        for row, q in timed(enumerate(self.quality)):
            cell = self.cells[self.spectrum][row]
            if q is None or (is_plain and plainly_fits(q, cell.re, cell.im or "0")):
                continue
            with working_digits(len(q)):
                parts = self._printed_parts(cell)
                if parts and not q_fits(q, *parts):
                    expected = quality_of(*(real_number(part.value) for part in parts))
                    wrong.append(WrongQ(row, q, real_number(expected)))
        return wrong

    def _printed_parts(self, cell: Cell) -> tuple[Printed, Printed] | None:
        """The two parts of a finite resonance in the source's own unit, on which no Q depends."""
        re, im = printed_parts(cell, self.width)
        if not (is_finite(re.value) and is_finite(im.value)):
            return None
        is_square = self.options.squared and self.width == "imaginary"
        if is_square and (root := square_root(number(re.value, im.value))):
            error = (re.error + im.error) / abs(root)
            return Printed(root.real, error), Printed(root.imag, error)
        return re, im

    def _converted(self, name: str, cells: list[Cell]) -> list[Number]:
        values = [number(*cell) for cell in timed(cells)]
        is_peak = self.width == "fwhm" and self.unit.wavelength  # its Q is wavelength / width
        if name == self.spectrum and (self.width == "Q" or is_peak):
            centres = self._as_kr([number(value.real) for value in timed(values)])
            qs = (z.real / z.imag if is_peak else z.imag for z in values)
            pairs = timed(zip(centres, qs, strict=True))
            return [number(k.real, -abs(k.real) / (2 * q)) for k, q in pairs]
        if name == self.spectrum and self.width != "imaginary":
            # A linewidth, like Q, is the same in both conventions of time.
            share = imaginary_share(self.width) * (1 if self.unit.wavelength else -1)
            return self._as_kr([number(z.real, share * z.imag) for z in timed(values)])
        if name == self.spectrum:
            values = self._as_kr(values)
        if self.options.conjugate:
            return [value.conjugate() for value in timed(values)]
        return values

    def _as_kr(self, values: list[Number]) -> list[Number]:
        if self.options.squared:
            values = [square_root(value) for value in timed(values)]
        if self.unit == KR:
            return values
        factor = self.factor()
        if self.unit.wavelength:
            return [factor / value for value in timed(values)]
        return [factor * value for value in timed(values)]
