"""Exact numbers: complex rationals, square roots of rationals, and reading what a user types."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import isqrt
from numbers import Complex, Rational, Real
from typing import Any, SupportsComplex, SupportsFloat, TypeAlias

from rseref import limits
from rseref.arithmetic.base import Arithmetic, Value
from rseref.errors import InputError, quoted

DECIMAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_RATIO = rf"{DECIMAL}(?:/{DECIMAL})?"
_PLAIN_DECIMAL = re.compile(r"-?[0-9]{1,40}(?:\.[0-9]{1,60})?")
_COMPLEX = re.compile(
    rf"(?P<re>[+-]?{_RATIO}(?=[+-]|$))?(?:(?P<sign>[+-]?)(?P<im>{_RATIO})?(?P<unit>[ijIJ]))?"
)
_ZERO = Fraction(0)


@dataclass(frozen=True, slots=True)
class Exact:
    """A complex number with rational parts."""

    re: Fraction
    im: Fraction = _ZERO

    def __add__(self, other: "Operand") -> "Exact":
        other = _lift(other)
        return Exact(self.re + other.re, self.im + other.im if other.im else self.im)

    __radd__ = __add__

    def __neg__(self) -> "Exact":
        return Exact(-self.re, -self.im)

    def __sub__(self, other: "Operand") -> "Exact":
        return self + -other

    def __rsub__(self, other: "Operand") -> "Exact":
        return -self + other

    def __mul__(self, other: "Operand") -> "Exact":
        other = _lift(other)
        if not (self.im or other.im):  # the usual case, at a sixth of the cost
            return Exact(self.re * other.re)
        return Exact(
            self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re
        )

    __rmul__ = __mul__

    def __truediv__(self, other: "Operand") -> "Exact":
        other = _lift(other)
        if not (self.im or other.im):
            return Exact(self.re / other.re)
        return self * other.conjugate() * (1 / other.norm())

    def __rtruediv__(self, other: "Operand") -> "Exact":
        return _lift(other) / self

    def __pow__(self, power: int) -> "Exact":
        if not self.im:
            return Exact(self.re**power)
        if power <= 0:
            return 1 / self**-power if power else _lift(1)
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half

    def __bool__(self) -> bool:
        return bool(self.re or self.im)

    def __complex__(self) -> complex:
        return complex(self.re, self.im)

    def conjugate(self) -> "Exact":
        return Exact(self.re, -self.im)

    def norm(self) -> Fraction:
        """The squared modulus."""
        return self.re**2 + self.im**2 if self.im else self.re**2

    def __str__(self) -> str:
        if not self.im:
            return rational_text(self.re)
        if not self.re:
            return f"{rational_text(self.im)}j"
        return f"{rational_text(self.re)}{'+' if self.im > 0 else ''}{rational_text(self.im)}j"


Operand: TypeAlias = Exact | Fraction | int

RealLike: TypeAlias = str | SupportsFloat | Exact
"""Text, int, float, Fraction, Decimal, or a real number of mpmath or NumPy."""

NumberLike: TypeAlias = RealLike | complex | SupportsComplex
"""The same, or a complex number."""


def _lift(value: Operand) -> Exact:
    return value if isinstance(value, Exact) else Exact(Fraction(value))


@lru_cache(maxsize=2048)  # a map repeats each of its coordinates
def rational_text(value: Fraction) -> str:
    """A decimal where one is exact, and p/q otherwise."""
    top, bottom = value.as_integer_ratio()
    if not top:
        return "0"
    # Decimal prints integers of any length, which str() does not.
    places = bottom.bit_length()
    scaled, remainder = divmod(top * 10**places, bottom)
    if remainder:
        return f"{Decimal(top)}/{Decimal(bottom)}"
    digits = str(Decimal(scaled))
    short = digits.rstrip("0")
    number = Decimal(f"{short}e{len(digits) - len(short) - places}")
    return format(number, "f" if -7 < number.adjusted() < 16 else "e")


def exact(value: object, name: str = "the value") -> Exact:
    """The exact number meant by `value`. A float means its shortest decimal: 0.6 is 3/5."""
    if isinstance(value, Exact):
        return value
    if isinstance(value, bool):
        raise InputError(f"{name} must be a number, not {value}")
    if hasattr(value, "_mpc_"):
        return _from_parts(value, name)
    if isinstance(value, Rational):
        return Exact(Fraction(int(value.numerator), int(value.denominator)))
    if hasattr(value, "_mpf_"):
        return Exact(_binary_fraction(value, name))
    if isinstance(value, str | Decimal | Real):
        return _parse(str(value), name)
    if isinstance(value, Complex):
        return _from_parts(value, name)
    raise InputError(f"{name} must be a number, not {quoted(value)}")


def real(value: object, name: str) -> Fraction:
    """An exact real number."""
    number = exact(value, name)
    if number.im:
        raise InputError(f"{name} must be real, not {quoted(number)}")
    return number.re


def integer(value: object, name: str, lowest: int, highest: int) -> int:
    """A whole number within limits."""
    wanted = f"{name} must be a whole number from {lowest} to {highest}"
    try:
        number = real(value, name)
    except InputError:
        raise InputError(f"{wanted}, not {quoted(value)}") from None
    if number.denominator != 1 or not lowest <= number <= highest:
        raise InputError(f"{wanted}, not {quoted(rational_text(number))}")
    return int(number)


def _from_parts(value: Any, name: str) -> Exact:
    return Exact(exact(value.real, name).re, exact(value.imag, name).re)


def _binary_fraction(value: Any, name: str) -> Fraction:
    sign, mantissa, exponent, bits = value._mpf_
    if not mantissa and exponent:
        raise InputError(f"{name} must be a finite number, not {value}")
    if abs(exponent + bits) > 4 * limits.MAX_EXPONENT:
        raise InputError(f"{name} has an exponent past the limit of {limits.MAX_EXPONENT}")
    return Fraction(-int(mantissa) if sign else int(mantissa)) * Fraction(2) ** int(exponent)


def _parse(text: str, name: str) -> Exact:
    if _PLAIN_DECIMAL.fullmatch(text):  # as are the many inputs of a solver's file
        return Exact(Fraction(Decimal(text)))
    if len(text) > limits.MAX_NUMBER_LENGTH:
        raise InputError(f"{name} is longer than {limits.MAX_NUMBER_LENGTH} characters")
    bare = text.replace("\N{MINUS SIGN}", "-").strip()
    if bare.startswith("(") and bare.endswith(")"):
        bare = bare[1:-1]
    bare = re.sub(r" ?([+-]) ?", r"\1", " ".join(bare.split()))
    match = _COMPLEX.fullmatch(bare)
    if not bare or not match:
        raise InputError(
            f"{name} must be a finite number such as 8, 0.6, 7/10 or 12+0.5j, not {quoted(text)}"
        )
    imaginary = match["sign"] + (match["im"] or "1") if match["unit"] else "0"
    return Exact(_ratio(match["re"] or "0", name), _ratio(imaginary, name))


def _ratio(text: str, name: str) -> Fraction:
    top, _, bottom = text.partition("/")
    divisor = _decimal(bottom or "1", name)
    if not divisor:
        raise InputError(f"{name} divides by zero: {quoted(text)}")
    return _decimal(top, name) / divisor


def _decimal(text: str, name: str) -> Fraction:
    exponent = text.lower().partition("e")[2]
    if exponent and abs(Decimal(exponent)) > limits.MAX_EXPONENT:
        raise InputError(f"{name} has an exponent past the limit of {limits.MAX_EXPONENT}")
    return Fraction(Decimal(text))


@dataclass(frozen=True)
class Surd:
    """An irrational square root, such as the length of a vector. Get one from `square_root`."""

    square: Fraction

    def __gt__(self, other: Fraction) -> bool:
        return self.square > other * other

    def __float__(self) -> float:
        return float(self.bracket()[0])

    def bracket(self) -> tuple[Fraction, Fraction]:
        """Two binary fractions on either side, which agree to about 64 bits."""
        top, bottom = self.square.as_integer_ratio()
        scale = Fraction(2) ** (64 + (bottom.bit_length() - top.bit_length()) // 2)
        whole = isqrt(int(self.square * scale * scale))
        return whole / scale, (whole + 1) / scale


def square_root(square: Fraction) -> Fraction | Surd:
    root = Fraction(isqrt(square.numerator), isqrt(square.denominator))
    return root if root * root == square else Surd(square)


@dataclass(frozen=True)
class Rationals(Arithmetic):
    """Exact arithmetic, for static values: a ball could never settle their zeros and ties."""

    def number(self, value: Any) -> Value:
        return exact(value)
