"""Polynomials in r with exact coefficients, lowest power first."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import pairwise, zip_longest
from typing import Any, TypeAlias

from flint import fmpq, fmpq_poly

from rseref.arithmetic.exact import Exact

Polynomial: TypeAlias = tuple[Exact, ...]
ZERO = Exact(Fraction(0))
ONE = Exact(Fraction(1))


def _trimmed(coefficients: list[Exact]) -> Polynomial:
    while len(coefficients) > 1 and not coefficients[-1]:
        coefficients.pop()
    return tuple(coefficients)


def add(p: Polynomial, q: Polynomial) -> Polynomial:
    return _trimmed([a + b for a, b in zip_longest(p, q, fillvalue=ZERO)])


def multiply(*factors: Polynomial) -> Polynomial:
    result = _trimmed(list(factors[0])) if factors else (ONE,)
    for factor in factors[1:]:
        terms = [ZERO] * (len(result) + len(factor) - 1)
        for i, a in enumerate(result):
            for j, b in enumerate(factor):
                if a and b:
                    terms[i + j] += a * b
        result = _trimmed(terms)
    return result


def derivative(p: Polynomial) -> Polynomial:
    return tuple(c * m for m, c in enumerate(p))[1:] or (ZERO,)


def value_at(p: Sequence[Any], r: Any) -> Any:
    total = p[-1]
    for coefficient in reversed(p[:-1]):
        total = total * r + coefficient
    return total


def vanishes_between(p: Polynomial, low: Fraction, high: Fraction) -> bool:
    """Whether p has a zero in [low, high], decided exactly by Sturm's theorem."""
    if not value_at(p, low) or not value_at(p, high):
        return True
    real, imaginary = _parts(p)
    common = real.gcd(imaginary)
    chain = [common, common.derivative()]
    while chain[-1].degree() > 0:
        chain.append(-(chain[-2] % chain[-1]))

    def sign_changes(r: Fraction) -> int:
        values = (q(fmpq(*r.as_integer_ratio())) for q in chain)
        return sum(a != b for a, b in pairwise(v > 0 for v in values if v))

    return sign_changes(low) != sign_changes(high)


def without_common_factor(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    """p and q, divided by the greatest real polynomial that divides both."""
    parts = [*_parts(p), *_parts(q)]
    common = reduce(fmpq_poly.gcd, parts)
    p_real, p_imaginary, q_real, q_imaginary = (part // common for part in parts)
    return _joined(p_real, p_imaginary), _joined(q_real, q_imaginary)


def _parts(p: Polynomial) -> tuple[fmpq_poly, fmpq_poly]:
    """The real and the imaginary part."""
    return (
        fmpq_poly([fmpq(*c.re.as_integer_ratio()) for c in p]),
        fmpq_poly([fmpq(*c.im.as_integer_ratio()) for c in p]),
    )


def _joined(real: fmpq_poly, imaginary: fmpq_poly) -> Polynomial:
    powers = range(max(real.length(), imaginary.length(), 1))
    return tuple(
        Exact(*(Fraction(int(part[m].p), int(part[m].q)) for part in (real, imaginary)))
        for m in powers
    )
