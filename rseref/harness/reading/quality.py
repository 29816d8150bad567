"""Whether two printed numbers say the same, as a Q and the resonance in its row should."""

from typing import NamedTuple

from rseref.harness.numbers import Number, is_finite, real_number, rounded
from rseref.harness.reading.cells import last_place, significant_digits

_SINGLE, _DOUBLE = 24, 53  # the bits of the usual floating-point numbers
_SPOILT_BITS = 4  # by the few operations that make one column from others
_SPOILT_DIGITS = 4  # the same in higher precision, where guard digits are often printed too


class Printed(NamedTuple):
    """A real number, and how far its printed digits leave it uncertain."""

    value: Number
    error: Number


def printed(text: str) -> Printed:
    """A number that was rounded to its last digit, after arithmetic of finite precision."""
    value = real_number(text)
    if "/" in text or not is_finite(value):
        return Printed(value, real_number(0))
    unit = real_number(f"1e{last_place(text)}")
    for bits in (_SINGLE, _DOUBLE):
        if abs(rounded(value, bits) - value) <= unit:
            return Printed(value, unit / 2 + abs(value) * 2.0 ** (_SPOILT_BITS - bits))
    spoilt = real_number(f"1e{_SPOILT_DIGITS - significant_digits(text)}")
    return Printed(value, abs(value) * spoilt)


def quality_of(re: Number, im: Number) -> Number:
    """Q = |Re k| / (2 |Im k|)."""
    return abs(re) / (2 * abs(im)) if im else real_number("inf")


def q_fits(q: Printed, re: Printed, im: Printed) -> bool:
    """Whether |Q| can be |Re k| / (2 |Im k|), or |k| / (2 |Im k|) as in Palace and HFSS."""
    if not (is_finite(q.value) and q.value) and abs(im.value) <= im.error:
        return True  # programs print inf, nan or 0 for a mode without loss
    least = quality_of(max(abs(re.value) - re.error, 0), abs(im.value) + im.error)
    most = quality_of(abs(re.value) + re.error, max(abs(im.value) - im.error, 0))
    slack = 2 * q.error  # a Q is often cut off, and not rounded
    if least - slack <= abs(q.value) <= most + slack:
        return True
    least, most = ((bound**2 + 0.25) ** 0.5 for bound in (least, most))
    return bool(least - slack <= abs(q.value) <= most + slack)
