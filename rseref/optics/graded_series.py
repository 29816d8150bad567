"""The power series on one step of a graded layer, with a bound on its tail."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, TypeAlias, cast

from rseref import work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.cut_series import MOST_RATIO, geometric_tails
from rseref.arithmetic.exact import Surd
from rseref.arithmetic.polynomials import value_at
from rseref.model.profiles import Profile, as_ratio, profile_at
from rseref.optics.graded_steps import SeriesStep
from rseref.optics.uniform import Matrix

_KEPT_BITS = 2**21  # of the factors of one step, which every k shares
TERMS_BETWEEN_TESTS = 8

_Factors: TypeAlias = list[tuple[int, Value]]


class Sums(NamedTuple):
    """E and dE/ds at the end of a step, and bounds on the norm of what each leaves out."""

    value: Value
    slope: Value
    tail: Value
    slope_tail: Value


class Recurrence:
    """A step in one arithmetic. It does not depend on k."""

    def __init__(self, ar: Arithmetic, step: SeriesStep, l: int) -> None:
        self.ar, self.step = ar, step
        self.lowest = 0 if step.start else l + 1  # E = s^lowest (e_0 + e_1 s + ...)
        self.barrier = self.lowest * (self.lowest - 1)
        terms = [list(map(ar.number, row)) for row in step.terms]
        self.sizes = [sum(ar.norm(row[part]) for row in terms) for part in range(4)]
        rows = list(enumerate(zip(terms, step.terms, strict=True), 1))
        self.plain = [(j, *row[:3]) for j, (row, exact) in rows if any(exact[:3])]
        self.with_k2 = [(j, row[3]) for j, (row, exact) in rows if exact[3]]
        self._kept: dict[int, tuple[_Factors, _Factors]] = {}
        self._room = _KEPT_BITS // (ar.bits * len(terms))
        length = ar.number(step.end - step.start)
        self._flux_scale = 1 / (profile_value(ar, step.mu, step.exit or step.end) * length)
        if step.start:  # E'/mu = 1 at the start is dE/ds = mu h
            self._scales = [ar.number(1), profile_value(ar, step.mu, step.start) * length]
        else:
            self._scales = [length ** (l + 1)]

    def matrix(self, k2: Value, with_tail: Callable[[Value, Value], Value]) -> Matrix:
        """The matrix that carries (E, E'/mu) across the step. `with_tail(sum, bound)` encloses.

        From the origin it has one column: the solution E = r^(l+1) (1 + ...).
        """
        columns = tuple(
            (
                with_tail(sums.value, sums.tail) * scale,
                with_tail(sums.slope, sums.slope_tail) * (scale * self._flux_scale),
            )
            for sums, scale in zip(self.solutions(k2), self._scales, strict=True)
        )
        return cast(Matrix, columns)

    def solutions(self, k2: Value) -> list[Sums]:
        """From the origin, E = s^(l+1) (1 + ...). Elsewhere, E = 1 + O(s^2) and E = s + O(s^2)."""
        one, zero = self.ar.number(1), self.ar.number(0)
        starts = [[one, zero], [zero, one]] if self.step.start else [[one]]
        return [self._sum(k2, series) for series in starts]

    def factors(self, m: int) -> tuple[_Factors, _Factors]:
        """Each (-j, factor) by which the term j places back enters that of s^m: plain, and k^2."""
        if m in self._kept:
            return self._kept[m]
        known, divisor = m - self.lowest, self.barrier - m * (m - 1)
        plain = [
            (-j, ((a * (m - j - 1) + b) * (m - j) + c) / divisor)
            for j, a, b, c in self.plain
            if j <= known
        ]
        with_k2 = [(-j, q / divisor) for j, q in self.with_k2 if j <= known]
        if len(self._kept) < self._room:
            self._kept[m] = plain, with_k2
        return plain, with_k2

    def next_term(self, k2: Value, series: list[Value]) -> Value:
        """The term that follows those of `series`."""
        plain, with_k2 = self.factors(self.lowest + len(series))
        term = k2 * sum([series[back] * factor for back, factor in with_k2])
        return sum([series[back] * factor for back, factor in plain], term)

    def ratio(self, k2: Value, m: int) -> Value:
        """A bound of the sum of the factors of every term after that of s^m."""
        a, b, c, q = self.sizes
        top = a * m * (m + 1) + b * (m + 1) + c + q * self.ar.norm(k2)
        return top / (m * (m + 1) - self.barrier)

    def _sum(self, k2: Value, series: list[Value]) -> Sums:
        ar, step, depth = self.ar, self.step, len(self.step.terms)
        peak = max(map(ar.norm, series))
        while True:
            work.check_time("summing the power series of a graded layer")
            for _ in range(TERMS_BETWEEN_TESTS):
                series.append(self.next_term(k2, series))
            m = self.lowest + len(series) - 1
            ratio, largest = self.ratio(k2, m), max(map(ar.norm, series[-depth:]))
            peak = max(peak, largest)
            if ratio < MOST_RATIO and not largest * 2**ar.series_bits > peak:
                break
        tail, slope_tail = geometric_tails(largest, ratio, depth, m)
        slopes = [term * power for power, term in enumerate(series, self.lowest)]
        if step.exit:  # 0 < s < 1, where the tails are smaller still
            s = (ar.number(step.exit) - ar.number(step.start)) / ar.number(step.end - step.start)
            return Sums(value_at(series, s), value_at(slopes[1:], s), tail, slope_tail)
        return Sums(sum(series), sum(slopes), tail, slope_tail)


def profile_value(ar: Arithmetic, profile: Profile, r: Fraction | Surd) -> Value:
    """eps or mu at a radius."""
    if not isinstance(r, Surd):
        return ar.number(profile_at(profile, r))
    ratio, radius = as_ratio(profile), ar.number(r)
    top, bottom = (list(map(ar.number, p)) for p in (ratio.numerator, ratio.denominator))
    return value_at(top, radius) / value_at(bottom, radius)
