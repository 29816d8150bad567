"""Raise the precision until the digits are certain, or give up."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from math import ceil, log2
from typing import Any

from flint import acb, arb

from rseref import limits, work
from rseref.arithmetic.balls import balls_at
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.rounding import round_ball, round_rational
from rseref.errors import UndecidedError

Evaluation = Callable[[Arithmetic], Sequence[Value]]
Parts = tuple[str, str]

_cross_check: ContextVar[bool] = ContextVar("cross_check", default=False)


def cross_checked() -> AbstractContextManager[None]:
    """In this block, each value is computed with mpmath too, and must agree with its ball."""
    return work.setting(_cross_check, True)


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
