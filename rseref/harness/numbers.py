"""The harness's arithmetic: MPFR numbers, which hold any digits and any exponent, and are quick."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any, TypeAlias

import gmpy2

from rseref.arithmetic.exact import Exact
from rseref.arithmetic.pi_multiples import PiMultiple

Number: TypeAlias = Any
"""An mpfr or mpc of gmpy2."""

_mp: Any = gmpy2
_GUARD_DIGITS = 20

pi: Callable[[], Number] = _mp.const_pi
is_finite: Callable[[Number], bool] = _mp.is_finite
square_root: Callable[[Number], Number] = _mp.sqrt
cosine: Callable[[Number], Number] = _mp.cos
arccosine: Callable[[Number], Number] = _mp.acos
rounded: Callable[[Number, int], Number] = _mp.mpfr  # to so many bits


def working_digits(digits: int) -> AbstractContextManager[Any]:
    """Compute in the block with room for `digits`, leaving the caller's context alone."""
    context: AbstractContextManager[Any] = _mp.context(precision=4 * (digits + _GUARD_DIGITS))
    return context


def real_number(value: object) -> Number:
    """A real number from a Python number, or from text that is a decimal or p/q."""
    if isinstance(value, str) and "/" in value:
        top, bottom = value.split("/")
        return _mp.mpfr(top) / _mp.mpfr(bottom)
    return _mp.mpfr(value)


def exact_value(value: Fraction | Exact | PiMultiple) -> Number:
    """An exact number, which may hold a factor of pi."""
    if isinstance(value, PiMultiple):
        return pi() * exact_value(value.factor)
    return number(value.re, value.im) if isinstance(value, Exact) else number(value)


def real_value(value: Fraction | Exact | PiMultiple) -> Number:
    return exact_value(value).real


def number(re: object, im: object = None) -> Number:
    try:
        return _mp.mpc(_mp.mpfr(re), _mp.mpfr(im or 0))
    except ValueError:  # p/q
        return _mp.mpc(real_number(re), real_number(im or 0))


def decades(value: Number) -> float:
    """log10 of a value that may lie outside the range of a double."""
    size = float(value)
    return math.log10(size) if 1e-300 < size < 1e300 else float(_mp.log10(value))


def real_text(value: Number, digits: int) -> str:
    """At most `digits` significant digits, without trailing zeros."""
    if not value or not _mp.is_finite(value):
        return str(float(value)) if value else "0"
    mantissa, exponent, _ = value.digits(10, max(digits, 2))
    sign, figures = "-" if value < 0 else "", mantissa.strip("-0")
    if not -5 < exponent < 7:
        return f"{sign}{figures[0]}{'.' if figures[1:] else ''}{figures[1:]}e{exponent - 1:+}"
    if exponent <= 0:
        return f"{sign}0.{'0' * -exponent}{figures}"
    return f"{sign}{figures[:exponent].ljust(exponent, '0')}.{figures[exponent:]}".rstrip(".")


def complex_text(value: Number, digits: int) -> str:
    if not value.imag:
        return real_text(value.real, digits)
    imaginary = real_text(value.imag, digits)
    return f"{real_text(value.real, digits)}{'' if imaginary[0] == '-' else '+'}{imaginary}j"
