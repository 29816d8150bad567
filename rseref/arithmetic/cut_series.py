"""Power series that are cut after some terms, with bounds on the rest."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import acb_poly, arb, arb_poly

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Pair, Value

_EITHER_SIGN, _ONE = arb(0, 1), arb(1)
MOST_RATIO = 0.875
"""A series is cut only where its recurrence contracts by this much."""


def sum_of_moduli(x: Value) -> arb:
    """At least the sum of the moduli of a polynomial's coefficients, and at most sqrt 2 times it.

    Each coefficient is replaced by a ball that holds both it and its negative. The value at 1 then
    encloses the sum for every choice of signs, and so each part holds the sum of its own moduli.
    """
    spread = (x * _EITHER_SIGN)(_ONE) if isinstance(x, arb_poly | acb_poly) else x
    return (abs(spread.real) + abs(spread.imag)).upper()


@dataclass(frozen=True)
class Polynomials(Balls):
    """The arithmetic of polynomials with ball coefficients."""

    is_real: bool = False  # real coefficients are several times as quick

    def number(self, value: Any) -> Value:
        return super().number(value).real if self.is_real else super().number(value)

    def with_coefficients(self, coefficients: list[Value]) -> Value:
        return (arb_poly if self.is_real else acb_poly)(coefficients)

    def norm(self, x: Value) -> Value:
        return sum_of_moduli(x)


class CutSeries:
    """A power series in kappa: a polynomial, and a rest whose coefficients' moduli sum to `tail`.

    So the rest is at most `tail` wherever the norm of kappa is at most 1, in any arithmetic.
    """

    def __init__(self, poly: Value, tail: arb) -> None:
        self.poly, self.tail = poly, tail

    @cached_property
    def size(self) -> arb:
        return sum_of_moduli(self.poly)

    def __add__(self, other: "CutSeries") -> "CutSeries":
        return CutSeries(self.poly + other.poly, self.tail + other.tail).cut_at(self.tail)

    def __mul__(self, other: Any) -> "CutSeries":
        if not isinstance(other, CutSeries):
            return CutSeries(self.poly * other, self.tail * abs(other))
        tail = self.size * other.tail + self.tail * (other.size + other.tail)
        return CutSeries(self.poly * other.poly, tail)

    def cut_at(self, least: arb) -> "CutSeries":
        """With the last coefficients in the rest, as far as they are below `least`."""
        length = self.poly.length()
        while length > 1 and abs(self.poly[length - 1]) < least:
            length -= 1
        dropped = sum_of_moduli(self.poly.right_shift(length))
        return CutSeries(self.poly.truncate(length), self.tail + dropped)


def geometric_tails(largest: Value, ratio: Value, depth: int, last: int) -> Pair:
    """Bounds of sum |a_m| and sum m |a_m| over m > last.

    Each term is at most ratio < 1 times the largest of the `depth` before it, and `largest`
    bounds the `depth` terms up to a_last. So the j-th group of `depth` is below largest ratio^j.
    """
    tail = depth * largest * ratio / (1 - ratio)
    return tail, tail * (last + depth / (1 - ratio))
