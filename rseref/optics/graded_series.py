"""The power series on one step of a graded layer, with a bound on its tail.

The series is summed either at one k, or once for all k up to a bound, as a polynomial in k^2.
A search for states evaluates a layer hundreds of times, and the polynomial makes that cheap.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from flint import acb_poly, arb, arb_poly

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.polynomials import value_at
from rseref.arithmetic.tails import MOST_RATIO, geometric_tails
from rseref.optics.graded_steps import Step

_KEPT_BITS = 2**21  # of the factors of one step, which every k shares
_TERMS_BETWEEN_TESTS = 8
_UNIT_INTERVAL = arb(0, 1)

_Factors: TypeAlias = list[tuple[int, Value]]


class Sums(NamedTuple):
    """E and dE/ds at the end of a step, and bounds on the norm of what each leaves out."""

    value: Value
    slope: Value
    tail: Value
    slope_tail: Value


class Recurrence:
    """A step in one arithmetic. It does not depend on k."""

    def __init__(self, ar: Arithmetic, step: Step, l: int) -> None:
        self.ar, self.step = ar, step
        self.lowest = 0 if step.start else l + 1  # E = s^lowest (e_0 + e_1 s + ...)
        self.barrier = self.lowest * (self.lowest - 1)
        terms = [list(map(ar.number, row)) for row in step.terms]
        self.sizes = [sum(ar.norm(row[part]) for row in terms) for part in range(4)]
        rows = list(enumerate(zip(terms, step.terms, strict=True), 1))
        self._plain = [(j, *row[:3]) for j, (row, exact) in rows if any(exact[:3])]
        self._with_k2 = [(j, row[3]) for j, (row, exact) in rows if exact[3]]
        self._kept: dict[int, tuple[_Factors, _Factors]] = {}
        self._room = _KEPT_BITS // (ar.bits * len(terms))

    def solutions(self, k2: Value) -> list[Sums]:
        """From the origin, E = s^(l+1) (1 + ...). Elsewhere, E = 1 + O(s^2) and E = s + O(s^2)."""
        one, zero = self.ar.number(1), self.ar.number(0)
        starts = [[one, zero], [zero, one]] if self.step.start else [[one]]
        return [self._sum(k2, series) for series in starts]

    def _factors(self, m: int) -> tuple[_Factors, _Factors]:
        """Each (-j, factor) by which the term j places back enters that of s^m: plain, and k^2."""
        if m in self._kept:
            return self._kept[m]
        known, divisor = m - self.lowest, self.barrier - m * (m - 1)
        plain = [
            (-j, ((a * (m - j - 1) + b) * (m - j) + c) / divisor)
            for j, a, b, c in self._plain
            if j <= known
        ]
        with_k2 = [(-j, q / divisor) for j, q in self._with_k2 if j <= known]
        if len(self._kept) < self._room:
            self._kept[m] = plain, with_k2
        return plain, with_k2

    def _sum(self, k2: Value, series: list[Value]) -> Sums:
        ar, step, sizes, depth = self.ar, self.step, self.sizes, len(self.step.terms)
        constant_size = sizes[2] + sizes[3] * ar.norm(k2)
        peak = max(map(ar.norm, series))
        while True:
            work.check_time("summing the power series of a graded layer")
            for _ in range(_TERMS_BETWEEN_TESTS):
                m = self.lowest + len(series)
                plain, with_k2 = self._factors(m)
                term = k2 * sum([series[back] * factor for back, factor in with_k2])
                series.append(sum([series[back] * factor for back, factor in plain], term))
            # This bounds the sum of the recurrence's factors at m + 1, and falls as m grows.
            ratio = (sizes[0] * m * (m + 1) + sizes[1] * (m + 1) + constant_size) / (
                m * (m + 1) - self.barrier
            )
            largest = max(map(ar.norm, series[-depth:]))
            peak = max(peak, largest)
            if ratio < MOST_RATIO and not largest * 2**ar.series_bits > peak:
                break
        tail, slope_tail = geometric_tails(largest, ratio, depth, m)
        slopes = [term * power for power, term in enumerate(series, self.lowest)]
        if step.exit:  # 0 < s < 1, where the tails are smaller still
            s = (ar.number(step.exit) - ar.number(step.start)) / ar.number(step.end - step.start)
            return Sums(value_at(series, s), value_at(slopes[1:], s), tail, slope_tail)
        return Sums(sum(series), sum(slopes), tail, slope_tail)


@dataclass(frozen=True)
class _Polynomials(Balls):
    """Polynomials with ball coefficients. Their norm is the sum of the coefficients' moduli."""

    is_real: bool = False  # real coefficients are several times as quick

    def number(self, value: Any) -> Value:
        return super().number(value).real if self.is_real else super().number(value)

    def norm(self, x: Value) -> Value:
        spread = x(_UNIT_INTERVAL) if isinstance(x, arb_poly | acb_poly) else x
        return (abs(spread.real) + abs(spread.imag)).upper()


def polynomials_in_k2(step: Step, l: int, most_k: int, bits: int) -> list[Sums]:
    """The solutions on a step, as polynomials in kappa = (k / most_k)^2.

    Their tails hold wherever the norm of kappa is at most 1, in any arithmetic's norm.
    """
    ar = _Polynomials(bits, is_real=not any(term.im for row in step.terms for term in row))
    with ar.working():
        k2 = (arb_poly if ar.is_real else acb_poly)([0, most_k**2])
        solutions = Recurrence(ar, step, l).solutions(k2)
        return [_without_small_powers(ar, sums) for sums in solutions]


def _without_small_powers(ar: _Polynomials, sums: Sums) -> Sums:
    """Move the high powers, which are no larger than the tail, into the tail."""
    value, slope = acb_poly(sums.value), acb_poly(sums.slope)
    tail, slope_tail = sums.tail, sums.slope_tail
    length = value.length()
    while length > 1 and value[length - 1].abs_upper() <= tail:
        length -= 1
    tail += ar.norm(value.right_shift(length))
    slope_tail += ar.norm(slope.right_shift(length))
    return Sums(value.truncate(length), slope.truncate(length), tail, slope_tail)
