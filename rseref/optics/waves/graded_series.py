"""The power series of a graded layer: the steps on which they converge, their sums and tails.

eps and mu are quotients of polynomials in r. With L the common denominator of mu'/mu and eps mu,
on a step r = r0 + h s, 0 <= s <= 1, and with T = s d/ds, (35) times L r^2 s^2 reads

    sum over j of s^j [A_j T(T - 1) + B_j T + C_j + k^2 Q_j] E = 0,
    A = L r^2 / h^2,  B = -s L (mu'/mu) r^2 / h,  C = -alpha^2 s^2 L,  Q = s^2 L eps mu r^2.

For a static mode, alpha^2 becomes alpha^2 - r mu'/mu, which leaves it as it is at r = 0.
That is a recurrence for the coefficients of E, and a `SeriesStep` holds it exactly.

Steps towards the centre get ever shorter, so the two series of Frobenius take their place. On the
step from the origin, with r = h s, the recurrence is sum over j of P_j(m - j) e_(m-j) = 0,
where P_j(x) = A_j x (x - 1) + B_j x + C_j + k^2 Q_j. The two solutions are

    E = sum of e_m s^m from m = l + 1,    F = (sum of f_m s^m from m = -l) + c E ln s,

with e_(l+1) = f_(-l) = 1 and sum over j of [P_j(m - j) f_(m-j) + c P_j'(m - j) e_(m-j)] = 0.
As P_0(l + 1) = 0, that equation fixes c at m = l + 1, and f_(l+1) is taken as 0.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from typing import NamedTuple, TypeAlias, cast

from flint import fmpq, fmpq_poly

from rseref import work
from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.cut_series import MOST_RATIO, geometric_tails
from rseref.arithmetic.exact import Exact, Surd
from rseref.arithmetic.polynomials import ONE, add, derivative, multiply, value_at
from rseref.model.profiles import Material, Profile
from rseref.optics.waves.transfer import Matrix, transfer_between

_Parts: TypeAlias = tuple[fmpq_poly, fmpq_poly]
"""The real and the imaginary part of a polynomial."""

_CONTRACTION = fmpq(1, 2)  # the most that the sum of |A_j / A_0| over j > 0 may be
_LENGTH_BITS = 4  # of a step's length, so that its ends stay short fractions

_KEPT_BITS = 2**21  # of the factors of one step, which every k shares


@dataclass(frozen=True, eq=False)
class SeriesStep:
    """`terms[j - 1]` is (A_j, B_j, C_j, Q_j) / A_0, without the power of s that all share."""

    start: Fraction
    end: Fraction
    terms: tuple[tuple[Exact, ...], ...]
    mu: Profile
    exit: Surd | None = None  # an irrational radius inside the step, at which to stop

    @property
    def phase(self) -> float:
        """Roughly the phase that a wave gathers over the step, for each unit of k; not less."""
        return float(sum(abs(complex(row[3])) for row in self.terms) ** 0.5)


@lru_cache(maxsize=256)
def plan(
    material: Material, l: int, start: Fraction, end: Fraction, k: int, most_phase: int
) -> tuple[SeriesStep, ...]:
    """Steps from start to end, on each of which a wave number up to k gathers a limited phase."""
    return tuple(_steps(material, l, start, end, k, most_phase))


@lru_cache(maxsize=256)
def step_from_origin(
    material: Material, l: int, end: Fraction, k: int, most_phase: int
) -> SeriesStep | None:
    """The first step towards `end`. None if the profiles, as a shell's may, fail at the origin."""
    mu, leading = material.mu.as_ratio(), _equation(material)[0]
    if not (mu.numerator[0] and mu.denominator[0] and (leading[0][0] or leading[1][0])):
        return None
    return next(_steps(material, l, Fraction(0), end, k, most_phase))


def _steps(
    material: Material, l: int, start: Fraction, end: Fraction, k: int, most_phase: int
) -> Iterator[SeriesStep]:
    length = end - start
    while start != end:
        work.check_time("planning the power series of a graded layer")
        stop = end if abs(length) >= abs(end - start) else _shortened(start, length)
        parts = _parts(material, l, start, stop)
        a, _, c, q = (sum(abs(term) for p in part for term in p.coeffs()) for part in parts)
        # From the origin, the series starts at the power that takes up the barrier C.
        if a - 1 <= _CONTRACTION and q * k * k + (c if start else 0) <= most_phase**2:
            yield SeriesStep(start, stop, _terms(parts), material.mu)
            start, length = stop, (stop - start) * Fraction(3, 2)
        else:
            length = (stop - start) * (Fraction(3, 4) if a < 2 else Fraction(1, 2))


def step_to_surd(material: Material, l: int, end: Surd) -> SeriesStep:
    """A very short step that holds an irrational radius."""
    low, high = end.bracket()
    return SeriesStep(low, high, _terms(_parts(material, l, low, high)), material.mu, end)


def _shortened(start: Fraction, length: Fraction) -> Fraction:
    """A short binary fraction just before start + length."""
    size = length.numerator.bit_length() - length.denominator.bit_length()
    unit = Fraction(2) ** (size - _LENGTH_BITS) * (1 if length > 0 else -1)
    return (start + length) // unit * unit


@lru_cache(maxsize=256)
def _equation(material: Material) -> tuple[_Parts, ...]:
    """L, L mu'/mu and L eps mu, as polynomials in r without a common real factor."""
    eps, mu = material.eps.as_ratio(), material.mu.as_ratio()
    top, bottom = mu.numerator, mu.denominator
    slope = add(multiply(derivative(top), bottom), multiply((-ONE,), top, derivative(bottom)))
    parts = [
        (_flint([c.re for c in p]), _flint([c.im for c in p]))
        for p in (
            multiply(top, bottom, eps.denominator),
            multiply(slope, eps.denominator),
            multiply(top, top, eps.numerator),
        )
    ]
    common = reduce(fmpq_poly.gcd, (p for part in parts for p in part))
    return tuple((real // common, imaginary // common) for real, imaginary in parts)


def _parts(material: Material, l: int, start: Fraction, end: Fraction) -> list[_Parts]:
    """A, B, C and Q, over the first term of A."""
    r = _flint([start, end - start])
    h, s, r2 = r[1], fmpq_poly([0, 1]), r * r
    leading, slope, index = ((real(r), imaginary(r)) for real, imaginary in _equation(material))
    gradient = r if material.is_static else 0
    barrier = [
        l * (l + 1) * own - gradient * other for own, other in zip(leading, slope, strict=True)
    ]
    shared = 0 if start else 2
    parts = [
        ((real * factor).right_shift(shared), (imaginary * factor).right_shift(shared))
        for (real, imaginary), factor in (
            (leading, r2 / (h * h)),
            (slope, -s * r2 / h),
            (barrier, -s * s),
            (index, s * s * r2),
        )
    ]
    x, y = parts[0][0][0], parts[0][1][0]
    x, y = x / (x * x + y * y), y / (x * x + y * y)
    return [(real * x + imaginary * y, imaginary * x - real * y) for real, imaginary in parts]


def _terms(parts: list[_Parts]) -> tuple[tuple[Exact, ...], ...]:
    depth = max(p.length() for part in parts for p in part)
    return tuple(
        tuple(Exact(_fraction(real[j]), _fraction(imaginary[j])) for real, imaginary in parts)
        for j in range(1, max(depth, 2))
    )


def _flint(coefficients: list[Fraction]) -> fmpq_poly:
    return fmpq_poly([fmpq(*c.as_integer_ratio()) for c in coefficients])


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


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
        self._flux_scale = 1 / (step.mu.at(ar, r=step.exit or step.end) * length)
        if step.start:  # E'/mu = 1 at the start is dE/ds = mu h
            self._scales = [ar.number(1), step.mu.at(ar, r=step.start) * length]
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
        return [self.summed(k2, series) for series in starts]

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

    def summed(self, k2: Value, series: list[Value]) -> Sums:
        """The sums of the solution that starts with these terms. The others are appended."""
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


class CentralSolutions:
    """E and F at one k. `recurrence` is that of the step from the origin."""

    def __init__(self, recurrence: Recurrence, l: int, k2: Value) -> None:
        self.ar, self.recurrence, self.l, self.k2 = recurrence.ar, recurrence, l, k2
        self.e, self.f = [self.ar.number(1)], [self.ar.number(1)]
        for m in range(1 - l, l + 1):
            self.f.append(self._from_earlier(m) / (l * (l + 1) - m * (m - 1)))
        self.c = -self._from_earlier(l + 1) / (2 * l + 1)
        self.f.append(self.ar.number(0))
        self.regular_tails, self.singular_tails = self._continue()

    def inward(self, r: Fraction, with_tail: Callable[[Value, Value], Value]) -> Matrix:
        """The matrix that carries (E, E'/mu) from the end of the step to the radius r."""
        ar, step = self.ar, self.recurrence.step
        here, there = (self._at(radius, with_tail) for radius in (step.end, r))
        # The Wronskian of the two pairs is known from its limit at the origin.
        scale = step.mu.at(ar, r=Fraction(0)) * ar.number(step.end / (2 * self.l + 1))
        return transfer_between(here, there, scale)

    def _from_earlier(self, m: int) -> Value:
        """The sum over j > 0 of P_j(m - j) f_(m-j)."""
        f, known, recurrence = self.f, m + self.l, self.recurrence
        total = self.k2 * sum([q * f[-j] for j, q in recurrence.with_k2 if j <= known])
        for j, a, b, c in recurrence.plain:
            if j <= known:
                total += f[-j] * ((a * (m - j - 1) + b) * (m - j) + c)
        return total

    def _continue(self) -> tuple[Pair, Pair]:
        """Sum on from m = l + 2, and give the tails of e and of f, each with that of its slope."""
        ar, l, recurrence, e, f = self.ar, self.l, self.recurrence, self.e, self.f
        depth, (size_a, size_b, _, _) = len(recurrence.step.terms), recurrence.sizes
        size_c, m = ar.norm(self.c), l + 1
        while True:
            work.check_time("summing the power series of a graded layer")
            for _ in range(TERMS_BETWEEN_TESTS):
                e.append(recurrence.next_term(self.k2, e))
                m += 1
                source = e[-1] * (2 * m - 1)
                for j, a, b, _ in recurrence.plain:
                    if j < len(e):
                        source += e[-1 - j] * (a * (2 * (m - j) - 1) + b)
                f.append((self._from_earlier(m) + self.c * source) / (l * (l + 1) - m * (m - 1)))
            # The P_j' add this much to the factors by which |f| + |c e| follows from earlier terms.
            ratio = recurrence.ratio(self.k2, m)
            joint = ratio + ((2 * m + 1) * (ratio + size_a) + size_b) / (m * (m + 1) - l * (l + 1))
            last_e = max(map(ar.norm, e[-depth:]))
            last_f = max(map(ar.norm, f[-depth:])) + size_c * last_e
            if joint < MOST_RATIO and not (last_e + last_f) * 2**ar.series_bits > 1:
                tails_of_e = geometric_tails(last_e, ratio, depth, m)
                return tails_of_e, geometric_tails(last_f, joint, depth, m)

    def _at(self, r: Fraction, with_tail: Callable[[Value, Value], Value]) -> Matrix:
        """(E, E'/mu) and (F, F'/mu). As s <= 1, the tails are no larger than at the end."""
        ar, step = self.ar, self.recurrence.step
        s = ar.number(r / step.end)
        with Balls(ar.bits).working():
            logarithm = real_ball(r / step.end).log()

        def value_and_slope(terms: list[Value], lowest: int, tails: Pair) -> Pair:
            """A sum, and s times its derivative."""
            slopes = [term * m for m, term in enumerate(terms, lowest)]
            value, slope = value_at(terms, s), value_at(slopes, s)
            return with_tail(value, tails[0]) * s**lowest, with_tail(slope, tails[1]) * s**lowest

        e, de = value_and_slope(self.e, self.l + 1, self.regular_tails)
        f, df = value_and_slope(self.f, -self.l, self.singular_tails)
        weight = self.c * ar.from_ball(logarithm)
        scale = 1 / (ar.number(r) * step.mu.at(ar, r=r))
        return (e, de * scale), (f + weight * e, (df + weight * de + self.c * e) * scale)
