"""Whether printed numbers can say the same, as a Q and the resonance in its row should."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from rseref.harness.numbers import Number, pi, real_number, rounded
from rseref.harness.reading.cells import Cell, last_place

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


def imaginary_share(width: Width) -> Number:
    """The size of the imaginary part, in units of a linewidth of this kind."""
    return 1 / (2 * pi()) if width == "decay" else {"fwhm": 0.5}.get(width, 1)


def printed_parts(cell: Cell, width: Width = "imaginary") -> tuple[Printed, Printed]:
    """The real part of a resonance and, but for its sign, the imaginary part."""
    loss, share = printed(cell.im or "0"), imaginary_share(width)
    return printed(cell.re), Printed(loss.value * share, loss.error * share)


def count_fitting(qs: Sequence[Cell | None], cells: Sequence[Cell], width: Width) -> int:
    """How many resonances fit the Q beside them."""
    pairs = zip(qs, cells, strict=True)
    return sum(q_fits(q.re, *printed_parts(cell, width)) for q, cell in pairs if q)


def quality_of(re: Number, im: Number) -> Number:
    """Q = |Re k| / (2 |Im k|)."""
    return abs(re) / (2 * abs(im)) if im else math.inf


def q_fits(quality: str, re: Printed, im: Printed) -> bool:
    """Whether |Q| can be |Re k| / (2 |Im k|), or |k| / (2 |Im k|) as in Palace."""
    q = derived(quality)
    size = abs(q.value)
    if not 0 < size < math.inf and abs(im.value) <= im.error:
        return True  # programs print inf, nan or 0 for a mode without loss
    least = quality_of(max(abs(re.value) - re.error, 0), abs(im.value) + im.error)
    most = quality_of(abs(re.value) + re.error, max(abs(im.value) - im.error, 0))
    low, high = size - q.error, size + 2 * q.error  # a Q is often cut off, and not rounded
    if least <= high and low <= most:
        return True
    return bool((least**2 + 0.25) ** 0.5 <= high and low <= (most**2 + 0.25) ** 0.5)


def plainly_fits(quality: str, re: str, im: str) -> bool:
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
