"""Correctly rounded decimal text from a ball or an exact rational."""

from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from functools import lru_cache
from math import floor, log10

from flint import arb, ctx, fmpz

_HALF = arb(0.5)
_SMALLEST_DOUBLE, _LARGEST_DOUBLE = 1e-300, 1e300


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
    size = abs(float(ball))
    if _SMALLEST_DOUBLE < size < _LARGEST_DOUBLE:
        # The usual case. A double proposes the decade, and the figures show whether it is right.
        decade = floor(log10(size))
        whole = _nearest_integer(ball * _power_of_ten(digits - 1 - decade, ctx.prec))
        text = "" if whole is None else whole.str()
        figures = text.lstrip("-")
        if len(figures) == digits and figures.rstrip("0") not in ("", "1"):
            return _scientific(text != figures, figures, decade)
    return _round_with_care(ball, digits)


def _nearest_integer(ball: arb) -> fmpz | None:
    """The integer that is nearest to every point of the ball, with no tie."""
    shifted = ball + _HALF
    return None if shifted.contains_integer() else shifted.floor().unique_fmpz()


def _round_with_care(ball: arb, digits: int) -> str | None:
    """For exact values, those next to a power of ten, and those past the range of doubles."""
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
    text = f"{figures[0]}.{figures[1:]}" if len(figures) > 1 else figures
    return f"-{text}e{decade:+03d}" if negative else f"{text}e{decade:+03d}"


def negated(text: str) -> str:
    return text if text == "0" else text[1:] if text.startswith("-") else "-" + text
