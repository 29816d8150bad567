"""Digits that are `checked`: two runs at different precisions, with different nodes, agree."""

from collections.abc import Callable, Sequence
from math import ceil, floor, log2, log10
from typing import NamedTuple

from flint import acb, arb

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic
from rseref.arithmetic.certain import Parts, round_ball
from rseref.errors import UndecidedError

_GUARD_BITS = (48, 112, 240, 496)  # of each run, beyond the bits of the digits


class CheckedDigits(NamedTuple):
    """A part that is given as 0 is below 10^-`zero_decades` times the largest value."""

    parts: list[Parts]
    zero_decades: int


def checked_digits(
    evaluate: Callable[[Arithmetic], Sequence[acb]], digits: int, what: str
) -> CheckedDigits:
    """The parts of each value, once two runs round to the same text.

    A part that a symmetry cancels never does: it is rounding noise, and falls with each run. It is
    given as 0 when it has fallen below the last bit of the run before.
    """
    earlier: list[str | None] = []
    earlier_bits = 0
    for guard in _GUARD_BITS:
        balls = Balls(ceil(digits * log2(10)) + guard)
        with balls.working():
            values = [value.mid() for value in evaluate(balls)]
            parts = [part for value in values for part in (value.real, value.imag)]
            if not all(part.is_finite() for part in parts):
                earlier = []
                continue
            texts = [round_ball(part, digits) for part in parts]
            noise = max(abs(part) for part in parts) * arb(2) ** -earlier_bits
            agreed = [
                text if text == old else "0" if abs(part) < noise else None
                for part, text, old in zip(parts, texts, earlier, strict=False)
            ]
        known = [text for text in agreed if text is not None]
        if len(known) == len(parts):
            pairs = list(zip(known[::2], known[1::2], strict=True))
            return CheckedDigits(pairs, floor(earlier_bits * log10(2)))
        earlier, earlier_bits = texts, balls.bits
    raise UndecidedError(f"{digits} digits of {what} have not settled at {balls.bits} bits")
