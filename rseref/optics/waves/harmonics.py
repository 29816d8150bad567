"""The real vector spherical harmonics (26), (A1) and (A2), in Cartesian components.

They are built from polynomials in x, y and z, so the z axis is an ordinary direction, and for
rational coordinates a component that vanishes is exactly 0. P_l^m has no Condon-Shortley sign.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice
from typing import Any, TypeAlias

from rseref import work
from rseref.arithmetic.base import Arithmetic, Pair, Value

Cartesian: TypeAlias = Sequence[Any]
"""Three exact coordinates: integers, fractions, or symbols in proofs."""


def dot(a: Cartesian, b: Cartesian) -> Any:
    return sum(p * q for p, q in zip(a, b, strict=True))


def cross(a: Cartesian, b: Cartesian) -> list[Any]:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


def legendre_step(l: Any, m: Any, z: Any, r2: Any, term: Any, older: Any) -> Any:
    """T_l of `legendre_terms`, from term = T_(l-1) and older = T_(l-2)."""
    return (2 * l - 1) * z * term - (l + m - 1) * (l - m - 1) * r2 * older


def legendre_terms(m: int, z: Any, r2: Any) -> Iterator[Any]:
    """T_l = (l - m)! r^(l-m) (d/dc)^m P_l(c) with c = z / r, for l = 0, 1, 2, ...

    T_l = (2l - 1) z T_(l-1) - (l + m - 1)(l - m - 1) r^2 T_(l-2), from T_m = (2m - 1)!!.
    """
    yield from [0] * m
    older, term = 0, math.prod(range(1, 2 * m, 2))
    for l in count(m + 1):
        yield term
        work.check_time("computing a spherical harmonic")
        older, term = term, legendre_step(l, m, z, r2, term, older)


def azimuthal_step(power: Pair, x: Cartesian) -> Pair:
    """The real and imaginary part of (x + iy)^(m+1), from those of (x + iy)^m."""
    re, im = power
    return re * x[0] - im * x[1], re * x[1] + im * x[0]


def solid_harmonic(l: int, m: int, x: Cartesian) -> tuple[Any, list[Any]]:
    """S = (l - |m|)! r^l P_l^|m|(cos theta) times cos(m phi), or sin(m phi) if m < 0; grad S."""
    r2 = dot(x, x)

    def polar_term(degree: int, derivative: int) -> Any:
        terms = legendre_terms(derivative, x[2], r2)
        return next(islice(terms, degree, None)) if degree >= 0 else 0

    power, lower = (1, 0), (0, 0)
    for _ in range(abs(m)):
        lower, power = power, azimuthal_step(power, x)
    return solid_from_factors(l, m, x, polar_term, power, lower)


def solid_from_factors(
    l: Any, m: Any, x: Cartesian, polar_term: Callable[[Any, Any], Any], power: Pair, lower: Pair
) -> tuple[Any, list[Any]]:
    """S and grad S, from T = polar_term(degree, derivative), (x + iy)^|m| and (x + iy)^(|m|-1)."""
    # (x + iy)^|m| = re + i im, and its derivative in x is |m| (low_re + i low_im).
    order, (re, im), (low_re, low_im) = abs(m), power, lower
    angular, d_x, d_y = (re, low_re, -low_im) if m >= 0 else (-im, -low_im, -low_re)
    polar, steps = polar_term(l, order), l - order
    across = -steps * (steps - 1) * polar_term(l - 1, order + 1)  # dT/dx = across x
    along = steps * (l + order) * polar_term(l - 1, order)  # dT/dz
    gradient = [
        across * x[0] * angular + order * polar * d_x,
        across * x[1] * angular + order * polar * d_y,
        along * angular,
    ]
    return polar * angular, gradient


def harmonic_polynomials(l: int, m: int, x: Cartesian) -> list[list[Any]]:
    """x cross grad S, r^2 grad S - l S x, and S x: Y_1, Y_2 and Y_3 without their factors."""
    return vectors_of_solid(l, *solid_harmonic(l, m, x), x)


def vectors_of_solid(l: Any, s: Any, gradient: Cartesian, x: Cartesian) -> list[list[Any]]:
    """`harmonic_polynomials`, from a solid harmonic S and its gradient."""
    r2 = dot(x, x)
    return [
        cross(x, gradient),
        [r2 * g - l * s * c for g, c in zip(gradient, x, strict=True)],
        [s * c for c in x],
    ]


def harmonic_factors(
    ar: Arithmetic, l: int, m: int, x: Cartesian, factorial: Callable[[Any], Any] = math.factorial
) -> list[Value]:
    """The factors that turn `harmonic_polynomials` into Y_1, Y_2 and Y_3 of (26), by (A1)."""
    r, alpha = ar.sqrt(ar.number(dot(x, x))), ar.sqrt(ar.number(l * (l + 1)))
    factorials = ar.number((2 if m else 4) * factorial(l - m) * factorial(l + m))
    scale = ar.sqrt((2 * l + 1) / (ar.pi() * factorials)) / r**l
    if l == 0:  # only Y_3 exists
        return [0, 0, scale / r]
    return [scale / alpha, scale / (alpha * r), scale / r]


def vector_harmonics(ar: Arithmetic, l: int, m: int, x: Cartesian) -> list[list[Value]]:
    """Y_1 = (r / alpha) cross grad Y, Y_2 = (r / alpha) grad Y and Y_3 = Y r / |r| of (26)."""
    pairs = zip(harmonic_factors(ar, l, m, x), harmonic_polynomials(l, m, x), strict=True)
    return [[factor * ar.number(c) for c in vector] for factor, vector in pairs]
