"""Solutions of the wave equation (35) where eps and mu are polynomials in r, by power series.

On a step r = r0 + h s, 0 <= s <= 1, and with T = s d/ds, (35) times mu r^2 s^2 reads

    sum over j of s^j [A_j T(T - 1) + B_j T + C_j + k^2 Q_j] E = 0,
    A = mu r^2 / h^2,  B = -s mu' r^2 / h,  C = -alpha^2 s^2 mu,  Q = s^2 eps mu^2 r^2.

That is a recurrence for the coefficients of E. Steps are short enough for it to contract, which
bounds the tail of the series.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import prod
from typing import Any, TypeAlias

from flint import acb

from rseref import work
from rseref.arithmetic import polynomials
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.polynomials import ONE, ZERO, Polynomial, multiply, value_at
from rseref.arithmetic.segment_models import geometric_tails
from rseref.arithmetic.surds import Surd
from rseref.model.system import Material
from rseref.optics.uniform import Matrix, Uniform, apply

_MAX_PHASE = 12  # of a wave over one step; more would cancel too many digits
_KEPT_BITS = 2**21  # of the factors of one step, which every k shares


@dataclass(frozen=True)
class _Step:
    """`terms[j - 1]` is (A_j, B_j, C_j, Q_j) / A_0, without the power of s that all share."""

    start: Fraction
    end: Fraction
    terms: tuple[tuple[Exact, ...], ...]
    exit: Surd | None = None  # an irrational radius inside the step, at which to stop


_Factors: TypeAlias = list[tuple[int, Value]]


class _Recurrence:
    """A step in one arithmetic, for E = s^lowest (e_0 + e_1 s + ...). It does not depend on k."""

    def __init__(self, ar: Arithmetic, step: _Step, lowest: int) -> None:
        self.step, self.lowest, self.barrier = step, lowest, lowest * (lowest - 1)
        self.terms = [list(map(ar.number, row)) for row in step.terms]
        self.sizes = [sum(ar.norm(row[part]) for row in self.terms) for part in range(4)]
        self._kept: dict[int, tuple[_Factors, _Factors]] = {}
        self._room = _KEPT_BITS // (ar.bits * len(self.terms))

    def factors(self, m: int) -> tuple[_Factors, _Factors]:
        """Each (-j, factor) by which the term j places back enters that of s^m: plain, and k^2."""
        if m in self._kept:
            return self._kept[m]
        plain, with_k2, divisor = [], [], self.barrier - m * (m - 1)
        for j, (a, b, c, q) in enumerate(self.terms[: m - self.lowest], 1):
            if any(self.step.terms[j - 1][:3]):
                plain.append((-j, (a * ((m - j) * (m - j - 1)) + b * (m - j) + c) / divisor))
            if self.step.terms[j - 1][3]:
                with_k2.append((-j, q / divisor))
        if len(self._kept) < self._room:
            self._kept[m] = plain, with_k2
        return plain, with_k2


class Graded:
    """The same methods as Uniform, for a graded layer."""

    def __init__(self, ar: Arithmetic, l: int, material: Material) -> None:
        self.ar, self.l, self.material = ar, l, material
        self._recurrences: dict[int, _Recurrence] = {}

    def eps_at(self, r: Any) -> Value:
        return value_at(list(map(self.ar.number, self.material.eps)), self.ar.number(r))

    def mu_at(self, r: Any) -> Value:
        return value_at(list(map(self.ar.number, self.material.mu)), self.ar.number(r))

    def regular(self, k: Value, r: Any) -> Pair:
        """The wave that tends to J(n k r) at the origin, with the n of `Material.at_origin`."""
        scale = Uniform(self.ar, self.l, self.material.at_origin).argument(k, 1) ** (self.l + 1)
        scale = scale / self.ar.number(prod(range(1, 2 * self.l + 2, 2)))
        value, flux = self._regular(k * k, r)
        return scale * value, -scale * flux / k

    def transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        """From the matrix for (E, E'/mu), by H2 = -E'/(k mu), (37)."""
        (a, b), (c, d) = self._transfer(k * k, start, end)
        return (a, -b / k), (-c * k, d)

    def static_regular(self, r: Any) -> Pair:
        return self._regular(self.ar.number(0), r)

    def static_transfer(self, start: Any, end: Any) -> Matrix:
        return self._transfer(self.ar.number(0), start, end)

    def _regular(self, k2: Value, r: Fraction) -> Pair:
        """(E, E'/mu) for E = r^(l+1) (1 + ...)."""
        first, *rest = self._steps(k2, Fraction(0), r)
        pair = self._sum(first, k2, [self.ar.number(first.end) ** (self.l + 1)], self.l + 1)
        for step in rest:
            pair = apply(self._step_matrix(step, k2), pair)
        return pair

    def _transfer(self, k2: Value, start: Fraction, end: Fraction) -> Matrix:
        one, zero = self.ar.number(1), self.ar.number(0)
        matrix = (one, zero), (zero, one)
        for step in self._steps(k2, start, end):
            onward = self._step_matrix(step, k2)
            matrix = apply(onward, matrix[0]), apply(onward, matrix[1])
        return matrix

    def _steps(self, k2: Value, start: Fraction, end: Fraction | Surd) -> tuple[_Step, ...]:
        if isinstance(end, Surd):
            low, high = end.bracket()
            last = _Step(low, high, _terms(self.material, self.l, low, high), end)
            return (*self._steps(k2, start, low), last)
        k_bits = (int(float(self.ar.norm(k2))).bit_length() + 1) // 2
        return _plan(self.material, self.l, start, end, 2**k_bits)

    def _step_matrix(self, step: _Step, k2: Value) -> Matrix:
        one, zero = self.ar.number(1), self.ar.number(0)
        slope = self.mu_at(step.start) * self.ar.number(step.end - step.start)
        return self._sum(step, k2, [one, zero], 0), self._sum(step, k2, [zero, slope], 0)

    def _sum(self, step: _Step, k2: Value, series: list[Value], lowest: int) -> Pair:
        """(E, E'/mu) at the end of the step, for E = s^lowest (series[0] + series[1] s + ...)."""
        ar, depth = self.ar, len(step.terms)
        recurrence = self._in_arithmetic(step, lowest)
        sizes, barrier = recurrence.sizes, recurrence.barrier
        constant_size = sizes[2] + sizes[3] * ar.norm(k2)
        peak = max(map(ar.norm, series))
        while True:
            work.check_time("summing the power series of a graded layer")
            for _ in range(8):
                m = lowest + len(series)
                plain, with_k2 = (
                    sum([series[back] * factor for back, factor in part])
                    for part in recurrence.factors(m)
                )
                series.append(k2 * with_k2 + plain)
            # This bounds the sum of the recurrence's factors at m + 1, and falls as m grows.
            ratio = (sizes[0] * m * (m + 1) + sizes[1] * (m + 1) + constant_size) / (
                m * (m + 1) - barrier
            )
            largest = max(map(ar.norm, series[-depth:]))
            peak = max(peak, largest)
            if ratio < 0.875 and not largest * 2**ar.series_bits > peak:
                break
        tail, slope_tail = geometric_tails(largest, ratio, depth, m)
        real = self.material.is_real and isinstance(k2, acb) and k2.imag.is_zero()
        length, slopes = (
            ar.number(step.end - step.start),
            [a * m for m, a in enumerate(series, lowest)],
        )
        if step.exit:  # 0 < s < 1, where the tails are smaller still
            s = (ar.number(step.exit) - ar.number(step.start)) / length
            value, slope = value_at(series, s), value_at(slopes[1:], s)
        else:
            value, slope = sum(series), sum(slopes)
        flux = ar.widen(slope, slope_tail, real=real) / (self.mu_at(step.exit or step.end) * length)
        return ar.widen(value, tail, real=real), flux

    def _in_arithmetic(self, step: _Step, lowest: int) -> _Recurrence:
        if id(step) not in self._recurrences:  # each holds its step, so that no id is reused
            self._recurrences[id(step)] = _Recurrence(self.ar, step, lowest)
        return self._recurrences[id(step)]


@lru_cache(maxsize=256)
def _plan(material: Material, l: int, start: Fraction, end: Fraction, k: int) -> tuple[_Step, ...]:
    """Steps from start to end for wave numbers up to k."""
    steps, length = [], end - start
    while start != end:
        work.check_time("planning the power series of a graded layer")
        stop = end if abs(length) >= abs(end - start) else start + length
        terms = _terms(material, l, start, stop)
        a, _, c, q = (sum(abs(row[i].re) + abs(row[i].im) for row in terms) for i in range(4))
        if a <= Fraction(1, 2) and q * k * k + (c if start else 0) <= _MAX_PHASE**2:
            steps.append(_Step(start, stop, terms))
            start, length = stop, (stop - start) * Fraction(3, 2)
        else:
            length = (stop - start) / 2
    return tuple(steps)


def _terms(
    material: Material, l: int, start: Fraction, end: Fraction
) -> tuple[tuple[Exact, ...], ...]:
    h = Exact(end - start)
    r: Polynomial = (Exact(start), h)
    s: Polynomial = (ZERO, ONE)
    eps, mu = (polynomials.substitute(p, r) for p in (material.eps, material.mu))
    parts = (
        multiply(mu, r, r, (1 / (h * h),)),
        multiply(s, polynomials.derivative(mu), r, r, (-1 / (h * h),)),
        multiply(s, s, mu, (ONE * -(l * (l + 1)),)),
        multiply(s, s, eps, mu, mu, r, r),
    )
    shared = 0 if start else 2
    return tuple(
        tuple(part[j] / parts[0][shared] if j < len(part) else ZERO for part in parts)
        for j in range(shared + 1, max(map(len, parts)))
    )
