"""The wave equation (35) of a graded layer, cut into steps on which a power series converges.

eps and mu are quotients of polynomials in r. With L the common denominator of mu'/mu and eps mu,
on a step r = r0 + h s, 0 <= s <= 1, and with T = s d/ds, (35) times L r^2 s^2 reads

    sum over j of s^j [A_j T(T - 1) + B_j T + C_j + k^2 Q_j] E = 0,
    A = L r^2 / h^2,  B = -s L (mu'/mu) r^2 / h,  C = -alpha^2 s^2 L,  Q = s^2 L eps mu r^2.

That is a recurrence for the coefficients of E. All of this is exact.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from rseref import work
from rseref.arithmetic.exact import Exact, Surd
from rseref.arithmetic.polynomials import ONE, add, derivative, multiply
from rseref.model.profiles import Profile, as_ratio
from rseref.model.system import Material

_Parts: TypeAlias = tuple[fmpq_poly, fmpq_poly]
"""The real and the imaginary part of a polynomial."""

_CONTRACTION = fmpq(1, 2)  # the most that the sum of |A_j / A_0| over j > 0 may be
_LENGTH_BITS = 4  # of a step's length, so that its ends stay short fractions


@dataclass(frozen=True, eq=False)
class SeriesStep:
    """`terms[j - 1]` is (A_j, B_j, C_j, Q_j) / A_0, without the power of s that all share."""

    start: Fraction
    end: Fraction
    terms: tuple[tuple[Exact, ...], ...]
    mu: Profile
    exit: Surd | None = None  # an irrational radius inside the step, at which to stop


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
    mu, leading = as_ratio(material.mu), _equation(material)[0]
    if not (mu.numerator[0] and mu.denominator[0] and (leading[0][0] or leading[1][0])):
        return None
    return next(_steps(material, l, Fraction(0), end, k, most_phase))


def _steps(
    material: Material, l: int, start: Fraction, end: Fraction, k: int, most_phase: int
) -> Iterator[SeriesStep]:
    equation, length = _equation(material), end - start
    while start != end:
        work.check_time("planning the power series of a graded layer")
        stop = end if abs(length) >= abs(end - start) else _shortened(start, length)
        parts = _parts(equation, l, start, stop)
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
    return SeriesStep(
        low, high, _terms(_parts(_equation(material), l, low, high)), material.mu, end
    )


def _shortened(start: Fraction, length: Fraction) -> Fraction:
    """A short binary fraction just before start + length."""
    size = length.numerator.bit_length() - length.denominator.bit_length()
    unit = Fraction(2) ** (size - _LENGTH_BITS) * (1 if length > 0 else -1)
    return (start + length) // unit * unit


@lru_cache(maxsize=256)
def _equation(material: Material) -> tuple[_Parts, ...]:
    """L, L mu'/mu and L eps mu, as polynomials in r without a common real factor."""
    eps, mu = as_ratio(material.eps), as_ratio(material.mu)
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


def _parts(equation: tuple[_Parts, ...], l: int, start: Fraction, end: Fraction) -> list[_Parts]:
    """A, B, C and Q, over the first term of A."""
    r = _flint([start, end - start])
    h, s, r2 = r[1], fmpq_poly([0, 1]), r * r
    leading, slope, index = ((real(r), imaginary(r)) for real, imaginary in equation)
    shared = 0 if start else 2
    parts = [
        ((real * factor).right_shift(shared), (imaginary * factor).right_shift(shared))
        for (real, imaginary), factor in (
            (leading, r2 / (h * h)),
            (slope, -s * r2 / h),
            (leading, -l * (l + 1) * s * s),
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
