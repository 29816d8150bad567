"""Gauss-Legendre quadrature with a proven error bound."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from math import ceil

from flint import acb, arb

from rseref.arithmetic.balls import Balls, real_ball

_RHO = 4  # the Bernstein ellipse on which the integrand is bounded


class Panel:
    """One interval of a composite rule, at `bits` bits."""

    def __init__(self, start: Fraction, end: Fraction, bits: int) -> None:
        self.centre, self.half, self.bits = (start + end) / 2, (end - start) / 2, bits
        self.order = 9 * bits // 20 + 8

    def nodes(self) -> list[tuple[arb, arb]]:
        """Enclosures of each node and its weight."""
        with Balls(self.bits).working():
            centre, half = real_ball(self.centre), real_ball(self.half)
            return [(centre + half * x, half * w) for x, w in _rule(self.order, self.bits)]

    def surroundings(self) -> acb:
        """A box that holds the ellipse."""
        along, across = (real_ball(self.half * (_RHO**2 + s) / (2 * _RHO)) for s in (1, -1))
        return acb(real_ball(self.centre) + along * arb(0, 1), across * arb(0, 1))

    def error(self, bound: arb) -> arb:
        """The largest error for an integrand that is analytic and below `bound` in the ellipse.

        On [-1, 1] the Chebyshev coefficients are below 2 M rho^-k, and n nodes miss only those of
        even k >= 2n, each by at most 32/15. That sums to (64/15) M rho^(2 - 2n) / (rho^2 - 1), as
        in Trefethen's Approximation Theory and Approximation Practice.
        """
        decay = arb(_RHO) ** (2 - 2 * self.order) / (_RHO**2 - 1)
        return real_ball(self.half) * 64 / 15 * bound * decay


def panels(start: Fraction, end: Fraction, rate: float, bits: int) -> Iterator[Panel]:
    """Panels short enough to give about `bits` bits for an integrand like exp(rate r)."""
    count = max(1, ceil(2 * rate * float(end - start) / bits))
    step = (end - start) / count
    return (Panel(start + i * step, start + (i + 1) * step, bits) for i in range(count))


@lru_cache(maxsize=4)
def _rule(order: int, bits: int) -> list[tuple[arb, arb]]:
    return [arb.legendre_p_root(order, index, weight=True) for index in range(order)]
