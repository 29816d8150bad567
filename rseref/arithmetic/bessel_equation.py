"""The Taylor series of a solution F of Bessel's equation (C8) about a point, with its tail.

Let x = c + h t, u = h / c and F = sum of a_m t^m. (C8) reads F_tt = (alpha^2 u^2 / (1 + u t)^2 -
h^2) F, which gives the coefficients. Times (1 + u t)^2 it becomes

    -(m+1)(m+2) a_(m+2) = 2u m(m+1) a_(m+1) + (u^2 m(m-1) + h^2 - alpha^2 u^2) a_m
                          + 2u h^2 a_(m-1) + u^2 h^2 a_(m-2),

which bounds each term by the four before it, and so bounds the tail for |t| <= 1.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import count

from flint import acb, acb_poly, arb, ctx

from rseref.arithmetic.base import Arithmetic, Pair, Value

DEPTH = 4  # of the recurrence


def regular_series(order: float, square: acb) -> acb:
    """0F1(order + 1; -x^2 / 4) for x^2 = `square`: J_order(x), over its leading term.

    It is entire, and exactly real where x^2 is. The order is whole or half of a whole number.
    """
    value = (square * -0.25).hypgeom_0f1(order + 1)
    return acb(value.real) if square.imag.is_zero() else value


def series_terms(ar: Arithmetic, order: float, square: Value) -> Iterator[Value]:
    """The terms of `regular_series`, in any arithmetic, for an order that may be negative too.

    It is for callers that need the terms or have no ball. On a ball, Arb's sum is far quicker.
    """
    term, twice_order = ar.number(1), round(2 * order)
    for j in count(1):
        yield term
        term = square * term * (ar.number(-1) / (2 * j * (twice_order + 2 * j)))


def contraction(l: int, centre: Value, h: Value, length: int) -> arb:
    """Past the first `length` terms, each is at most this times the largest of the four before."""
    u = h / centre
    size, step = u.abs_upper(), h.abs_upper()
    growth = size * (2 + size)
    level = (h * h - l * (l + 1) * u * u).abs_upper()
    return growth + (level + growth * step * step) / (length * (length - 1))


def first_terms(l: int, centre: Value, h: Value, start: Pair, length: int) -> acb_poly:
    """The first `length` terms in t of the solution for which (F, F') is `start` at the centre."""
    u = h / centre
    barrier, square = u * u * (l * (l + 1)), h * h
    this, following = start[0], start[1] * h
    terms = [this, following]
    once = twice = arb(0)  # the coefficients of F / (1 + u t) and of F / (1 + u t)^2
    for weight in _weights(length, ctx.prec):
        once = this - u * once
        twice = once - u * twice
        this, following = following, (twice * barrier - this * square) * weight
        terms.append(following)
    return acb_poly(terms)


def last_terms(terms: acb_poly, length: int) -> arb:
    """An upper bound of the last four of `length` terms."""
    return max([terms[m].abs_upper() for m in range(length - DEPTH, length)])


@lru_cache(maxsize=32)
def _weights(length: int, bits: int) -> list[arb]:
    return [1 / arb((m + 1) * (m + 2)) for m in range(length - 2)]


class RealSeries:
    """A solution that is real on the real axis, in the disc of radius h about a real centre.

    The real and the imaginary part of a value each keep their own relative accuracy. That is how
    an imaginary part of 1e-1600 is had without 1600 digits of the real part.
    """

    def __init__(self, l: int, centre: arb, h: arb, start: Pair, length: int) -> None:
        self.centre, self.h = centre, h
        self.value = first_terms(l, centre, h, start, length)
        self.slope = self.value.derivative()
        # If terms halve from each group of four to the next, group j is below largest / 2^j and
        # has m < length + 4j. So this bounds sum m^2 |a_m|: the tail and two of its derivatives.
        self.tail = DEPTH * last_terms(self.value, length) * (length + 10) ** 2
        if not contraction(l, centre, h, length) < 0.5:
            self.tail = arb.pos_inf()

    def __call__(self, x: acb) -> Pair:
        """F and F' on a ball, which are unknown unless it lies in the disc."""
        t = (x - self.centre) / self.h
        spread = arb(0, self.tail.upper() if t.abs_upper() <= 1 else arb.pos_inf())
        # The tail is real on the axis, so its imaginary part is at most |Im t| times its slope.
        rest = acb(spread, spread * t.imag)
        return self.value(t) + rest, (self.slope(t) + rest) / self.h
