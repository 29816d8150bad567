"""Correctly rounded digits: raise the precision until they are certain, or give up."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from math import ceil, floor, log2, log10
from typing import Any

from flint import acb, arb, ctx, fmpz

from rseref import limits, work
from rseref.arithmetic.balls import balls_at
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import Exact
from rseref.errors import UndecidedError

Evaluation = Callable[[Arithmetic], Sequence[Value]]
Parts = tuple[str, str]

_cross_check: ContextVar[bool] = ContextVar("cross_check", default=False)
_HALF, _WITHIN_A_HALF = arb(0.5), arb(0, 0.5)
_SMALLEST_DOUBLE, _LARGEST_DOUBLE = 1e-300, 1e300


def cross_checked() -> AbstractContextManager[None]:
    """In this block, each value is computed with mpmath too, and must agree with its ball."""
    return work.setting(_cross_check, True)


@lru_cache(maxsize=16)
def first_bits(digits: int) -> int:
    """A precision that usually gives `digits` digits at the first try."""
    return 64 * ceil((digits * log2(10) + 64) / 64)


def precisions(bits: int, most_bits: int = limits.MAX_BITS) -> Iterator[int]:
    """`bits`, then twice as many each time, up to the limit."""
    while bits <= min(most_bits, limits.MAX_BITS):
        yield bits
        bits *= 2


def certain(
    evaluate: Evaluation, digits: int, what: str, most_bits: int = limits.MAX_BITS
) -> list[Parts]:
    """The real and imaginary part of each value, correctly rounded to `digits` digits.

    `evaluate` returns balls when given Balls; a value known exactly may be an Exact. A costly
    evaluation lowers `most_bits`, which it could take days to reach.
    """
    for bits in precisions(first_bits(digits), most_bits):
        balls = balls_at(bits)
        with balls.working():
            values = evaluate(balls)
            rounded = _rounded(values, digits)
            if rounded is not None:
                if _cross_check.get():
                    _confirm(evaluate, values, bits, digits, what)
                return rounded
        work.check_time(f"proving the digits of {what}")
    raise UndecidedError(
        f"{digits} digits of {what} are not certain at {bits} bits; a part may be "
        "exactly 0, lie exactly between two decimals, or be far smaller than the other part"
    )


def _rounded(values: Sequence[Value], digits: int) -> list[Parts] | None:
    rounded = []
    for value in values:
        if isinstance(value, Exact):
            rounded.append((round_rational(value.re, digits), round_rational(value.im, digits)))
            continue
        real, imaginary = round_ball(value.real, digits), round_ball(value.imag, digits)
        if real is None or imaginary is None:
            return None
        rounded.append((real, imaginary))
    return rounded


def _confirm(
    evaluate: Evaluation, balls: Sequence[Value], bits: int, digits: int, what: str
) -> None:
    from rseref.arithmetic.floats import Floats

    # mpmath has no error bounds of its own, and may need more bits than the balls did.
    for factor in (1, 2, 4, 8):
        floats = Floats(factor * bits)
        with floats.working():
            numbers = evaluate(floats)
        pairs = zip(numbers, balls, strict=True)
        if all(isinstance(b, Exact) or _agrees(n, acb(b), digits) for n, b in pairs):
            return
    raise UndecidedError(f"mpmath and Arb disagree on {what}; please report this as a bug")


def _agrees(number: Any, ball: acb, digits: int) -> bool:
    """Whether each part of an mpmath number is within 1/1000 of a last digit of its enclosure."""
    for part, enclosure in ((number.real, ball.real), (number.imag, ball.imag)):
        scale = ball.abs_upper() if enclosure.is_zero() else enclosure.abs_upper()
        if not (enclosure + arb(0, (scale / arb(10) ** (digits + 3)).upper())).contains(arb(part)):
            return False
    return True


def round_rational(value: Fraction, digits: int) -> str:
    """`digits` significant digits; a tie goes to the even digit."""
    if not value:
        return "0"
    context = Context(prec=digits, rounding=ROUND_HALF_EVEN, Emax=10**17, Emin=-(10**17))
    rounded = context.divide(Decimal(value.numerator), Decimal(value.denominator))
    figures = "".join(map(str, rounded.as_tuple().digits)).ljust(digits, "0")
    return _scientific(value < 0, figures, rounded.adjusted())


def round_ball(ball: arb, digits: int) -> str | None:
    """The text to which every point of the ball rounds, or None if there is no such text."""
    if ball.is_zero():
        return "0"
    size = abs(middle := float(ball))
    if _SMALLEST_DOUBLE < size < _LARGEST_DOUBLE:
        # The usual case. A double proposes the decade, and the figures show whether it is right.
        decade = floor(log10(size))
        scaled = ball * _power_of_ten(digits - 1 - decade, ctx.prec)
        # If only one integer is within a half of the ball, it is the nearest to every point.
        whole = (scaled + _WITHIN_A_HALF).unique_fmpz()
        figures = "" if whole is None else whole.str().lstrip("-")
        if len(figures) == digits and figures.rstrip("0") not in ("", "1"):
            return _scientific(middle < 0, figures, decade)
    return _round_with_care(ball, digits)


def _nearest_integer(ball: arb) -> fmpz | None:
    """The integer that is nearest to every point of the ball, with no tie."""
    shifted = ball + _HALF
    return None if shifted.contains_integer() else shifted.floor().unique_fmpz()


def _round_with_care(ball: arb, digits: int) -> str | None:
    """For values that are exact, next to a tie or a power of ten, or past the range of doubles."""
    if not ball.is_finite() or ball.rel_accuracy_bits() < 3 * digits:
        return None
    mantissa, exponent = (int(part) for part in ball.mid().man_exp())
    if ball.is_exact() and abs(exponent) < 10**5:
        return round_rational(mantissa * Fraction(2) ** exponent, digits)
    # Only a first guess: the tests below settle the decade.
    decade = floor(log10(abs(mantissa)) + exponent * log10(2))
    lowest, ceiling = _bounds(digits, ctx.prec)
    for _ in range(4):
        scaled = abs(ball) * _power_of_ten(digits - 1 - decade, ctx.prec)
        if scaled < lowest:
            decade -= 1
        elif scaled > ceiling:
            decade += 1
        elif lowest < scaled < ceiling:
            whole = _nearest_integer(scaled)
            return None if whole is None else _scientific(mantissa < 0, whole.str(), decade)
        else:
            return None
    return None


@lru_cache(maxsize=16)
def _bounds(digits: int, bits: int) -> tuple[arb, arb]:
    """The numbers that round to an integer of `digits` digits without leaving their decade."""
    ceiling = arb(fmpz(10) ** digits) - 0.5
    return ceiling / 10, ceiling


@lru_cache(maxsize=256)
def _power_of_ten(power: int, bits: int) -> arb:
    return arb(10) ** power


def _scientific(negative: bool, figures: str, decade: int) -> str:
    point = "." if len(figures) > 1 else ""
    return f"{'-' if negative else ''}{figures[0]}{point}{figures[1:]}{_exponent(decade)}"


@lru_cache(maxsize=256)
def _exponent(decade: int) -> str:
    return f"e{decade:+03d}"


def negated(text: str) -> str:
    return text if text == "0" else text[1:] if text.startswith("-") else "-" + text
