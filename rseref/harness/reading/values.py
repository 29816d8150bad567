"""A solver's values once its file or function is understood, and what their digits allow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Literal, NamedTuple, TypeAlias

from rseref import limits
from rseref.arithmetic.pi_multiples import PiMultiple
from rseref.harness.numbers import (
    Number,
    is_finite,
    number,
    pi,
    real_number,
    rounded,
    square_root,
    working_digits,
)
from rseref.harness.reading.input_columns import InputColumn
from rseref.harness.reading.options import ReadingOptions
from rseref.sheets.cells import Cell, last_place, significant_digits
from rseref.sheets.sheet import timed
from rseref.units import KR, Unit

Width: TypeAlias = Literal["imaginary", "Q", "decay", "hwhm", "fwhm"]
"""What stands beside a real part f: Im f, Q, the decay constant -2 pi Im f, -Im f or -2 Im f."""

_SINGLE_BITS = 24
# The relative errors of arithmetic: programs print more digits than they are right to.
_SINGLE_ERROR, _DOUBLE_ERROR = 1e-6, 1e-13
_LONGEST_DOUBLE = 20  # characters
_FIRST_ORDER = 0.01  # up to which relative errors simply add
_DOUBLE_RANGE = 1e50  # well within which no product of a few values overflows


class Printed(NamedTuple):
    """A real number, and how far its printed digits leave it uncertain."""

    value: Number
    error: Number


def printed(text: str) -> Printed:
    """A number that was rounded to its last digit. A short one is held as a float, for speed."""
    if "/" in text or text.endswith(("nan", "inf")):
        return Printed(real_number(text), 0)
    if len(text) <= _LONGEST_DOUBLE and 1 / _DOUBLE_RANGE < abs(float(text)) < _DOUBLE_RANGE:
        return Printed(float(text), 10.0 ** last_place(text) / 2)
    return Printed(real_number(text), real_number(f"5e{last_place(text) - 1}"))


def derived(text: str) -> Printed:
    """A number that a program computed from others, in the least precision that can give it."""
    value, error = printed(text)
    may_be_single = abs(rounded(value, _SINGLE_BITS) - value) <= 2 * error
    share = _SINGLE_ERROR if may_be_single else _DOUBLE_ERROR
    return Printed(value, error and error + share * abs(value))


def _imaginary_share(width: Width) -> Number:
    """The size of the imaginary part, in units of a linewidth of this kind."""
    return 1 / (2 * pi()) if width == "decay" else {"fwhm": 0.5}.get(width, 1)


def _printed_parts(cell: Cell, width: Width = "imaginary") -> tuple[Printed, Printed]:
    """The real part of a resonance and, but for its sign, the imaginary part."""
    loss, share = printed(cell.im or "0"), _imaginary_share(width)
    return printed(cell.re), Printed(loss.value * share, loss.error * share)


def count_fitting(qs: Sequence[Cell | None], cells: Sequence[Cell], width: Width) -> int:
    """How many resonances fit the Q beside them."""
    pairs = zip(qs, cells, strict=True)
    return sum(q_fits(q.re, *_printed_parts(cell, width)) for q, cell in pairs if q)


def _quality_of(re: Number, im: Number) -> Number:
    """Q = |Re k| / (2 |Im k|)."""
    return abs(re) / (2 * abs(im)) if im else math.inf


def q_fits(quality: str, re: Printed, im: Printed) -> bool:
    """Whether |Q| can be |Re k| / (2 |Im k|), or |k| / (2 |Im k|) as in Palace."""
    q = derived(quality)
    size = abs(q.value)
    if not 0 < size < math.inf and abs(im.value) <= im.error:
        return True  # programs print inf, nan or 0 for a mode without loss
    least = _quality_of(max(abs(re.value) - re.error, 0), abs(im.value) + im.error)
    most = _quality_of(abs(re.value) + re.error, max(abs(im.value) - im.error, 0))
    low, high = size - q.error, size + 2 * q.error  # a Q is often cut off, and not rounded
    if least <= high and low <= most:
        return True
    return bool((least**2 + 0.25) ** 0.5 <= high and low <= (most**2 + 0.25) ** 0.5)


def _plainly_fits(quality: str, re: str, im: str) -> bool:
    """A quick test that passes most of the rows that `q_fits` would."""
    try:
        q, a, b = abs(float(quality)), abs(float(re)), abs(float(im))
        gap = abs(2 * b * q / a - 1)
        if gap < _DOUBLE_ERROR / 2:
            return True
        units = 10.0 ** last_place(quality) / q + 10.0 ** last_place(re) / a
        return gap < min(units + 10.0 ** last_place(im) / b, _FIRST_ORDER) / 2
    except (ValueError, ArithmeticError):  # a fraction, a zero, or past the range of a double
        return False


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
    inputs: dict[str, InputColumn] = field(default_factory=dict)
    """Those of the `cells` that hold an input, each with the way in which it does."""
    implied: dict[str, bool | str] = field(default_factory=dict)
    """What a quantity must be asked for, to give all the values here."""
    possible_inputs: dict[int, str] = field(default_factory=dict)
    """The columns that are not used, and yet may hold an input, with their labels."""
    remarks: list[str] = field(default_factory=list)
    """Notes on the way in which its inputs shaped the reference."""
    blank_rows: int = 0
    """How many rows of inputs have no value, and so are left out."""
    is_by_position: bool = False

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

    def half_units(self, name: str) -> list[Number]:
        """How far printing may have moved each number of a column, in the column's own unit.

        Many formats drop zeros at the end, so 1 beside 0.75 has as many digits as that has. Nobody
        rounds a whole column to one digit, so a column of those from 0 to 9 is exact.
        """
        parts = {part for cell in self.cells[name] for part in cell if part}
        decimals = [part for part in parts if "/" not in part and part[-1] not in "nf"]
        finest = min(map(last_place, decimals), default=0)
        most = max(map(significant_digits, decimals), default=0)
        if most <= 1 and finest == 0:
            return [0] * len(self.cells[name])
        halves = {}
        for part in timed(decimals):
            place = max(finest, last_place(part) - most + significant_digits(part))
            halves[part] = real_number(f"5e{place - 1}")
        return [halves.get(cell.re, 0) + halves.get(cell.im or "", 0) for cell in self.cells[name]]

    def wrong_q(self) -> list[WrongQ]:
        """The rows whose Q fits their resonance by no usual definition, to the printed digits."""
        is_plain = self.width == "imaginary" and not self.options.squared
        wrong = []
        for row, q in timed(enumerate(self.quality)):
            cell = self.cells[self.spectrum][row]
            if q is None or (is_plain and _plainly_fits(q, cell.re, cell.im or "0")):
                continue
            with working_digits(len(q)):
                parts = self._printed_parts(cell)
                if parts and not q_fits(q, *parts):
                    expected = _quality_of(*(real_number(part.value) for part in parts))
                    wrong.append(WrongQ(row, q, real_number(expected)))
        return wrong

    def _printed_parts(self, cell: Cell) -> tuple[Printed, Printed] | None:
        """The two parts of a finite resonance in the source's own unit, on which no Q depends."""
        re, im = _printed_parts(cell, self.width)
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
            share = _imaginary_share(self.width) * (1 if self.unit.wavelength else -1)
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
