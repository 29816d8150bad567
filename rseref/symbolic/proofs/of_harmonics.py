"""The vector spherical harmonics, and Maxwell's equations in their basis."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import prod

import sympy
from sympy import Matrix, pi

from rseref.arithmetic.base import Value
from rseref.optics import harmonics
from rseref.optics.radial import radial
from rseref.symbolic import algebra, printed
from rseref.symbolic.algebra import AR, INSIDE, R, eps, k, make_block, mu, r
from rseref.symbolic.identity import PROFILES, Claims, identity
from rseref.symbolic.proofs.of_profiles import EPS, MU

SMALL_L = "l = 1 to 3 only; every m and direction"
XYZ = sympy.symbols("x y z", real=True)
RADIUS = sympy.sqrt(sum(c**2 for c in XYZ))
_UNIT = Matrix(XYZ) / r
_ORDERS = [(l, m) for l in (1, 2, 3) for m in range(-l, l + 1)]
_RADIAL = [sympy.Function(name)(r) for name in ("E_1", "E_2", "E_3", "H_1", "H_2", "H_3")]


def _vectors(l: int, m: int) -> list[Matrix]:
    vectors = harmonics.vector_harmonics(AR, l, m, XYZ)
    return [Matrix(vector).xreplace({RADIUS**2: r**2}) for vector in vectors]


def _each() -> Iterator[tuple[Value, list[Matrix]]]:
    """alpha and (Y1, Y2, Y3) of each l and m."""
    return ((sympy.sqrt(l * (l + 1)), _vectors(l, m)) for l, m in _ORDERS)


def _gradient(f: Value) -> Matrix:
    """Of a function of x, y and z, and of their length r."""
    return Matrix([f.diff(c) for c in XYZ]) + f.diff(r) * _UNIT


def curl(field: Matrix) -> Matrix:
    slopes = [_gradient(component) for component in field]
    return Matrix([slopes[i - 1][i - 2] - slopes[i - 2][i - 1] for i in range(3)])


def _in_space(vector: Matrix) -> Claims:
    """With r as the length of (x, y, z), and the radial functions as unknown numbers."""
    unknowns = {f: sympy.Symbol(f.name) for f in _RADIAL}
    unknowns |= {f.diff(r): sympy.Symbol(f"d{f.name}") for f in _RADIAL}
    return list(vector.xreplace({**unknowns, r: RADIUS}))


def _scalar_harmonic(l: int, m: int) -> Value:
    """(A1) and (A2), with sin^|m|(theta) exp(i |m| phi) = ((x + iy) / r)^|m|."""
    order, t = abs(m), sympy.Dummy()
    scale = sympy.Rational(2 * l + 1, 2) * sympy.factorial(l - order) / sympy.factorial(l + order)
    polar = sympy.diff(sympy.legendre(l, t), t, order).subs(t, XYZ[2] / r)
    cosine, sine = sympy.expand((XYZ[0] + sympy.I * XYZ[1]) ** order).as_real_imag()
    chi = (-sine if m < 0 else cosine) / sympy.sqrt(pi if m else 2 * pi)
    return sympy.sqrt(scale) * polar * chi / r**order


def _over_sphere(polynomial: Value) -> Value:
    """The integral over the unit sphere, monomial by monomial."""
    odd = sympy.factorial2
    return (4 * pi) * sum(
        c * prod(odd(e - 1) for e in powers) / odd(sum(powers) + 1)
        for powers, c in polynomial.terms()
        if not any(e % 2 for e in powers)
    )


def _a5(fields: list[Value], eps_r: Value, mu_r: Value, alpha: Value = algebra.alpha) -> Matrix:
    """The left side of (A5), for (E1, E2, E3, iH1, iH2, iH3)."""

    def rows(material: Value, own: list[Value], other: list[Value]) -> list[Value]:
        return [
            k * material * own[0] - (r * other[1]).diff(r) / r + alpha / r * other[2],
            k * material * own[1] + (r * other[0]).diff(r) / r,
            k * material * own[2] + alpha / r * other[0],
        ]

    return Matrix(rows(eps_r, fields[:3], fields[3:]) + rows(mu_r, fields[3:], fields[:3]))


def maxwell_in_space(alpha: Value, vectors: list[Matrix], extra: Value = 0) -> Claims:
    """k eps E - curl iH, less the first three rows of (A5) and `extra` times Y1."""
    basis = Matrix.hstack(*vectors)
    left = k * eps * basis * Matrix(_RADIAL[:3]) - curl(basis * Matrix(_RADIAL[3:]))
    return _in_space(left - basis * _a5(_RADIAL, eps, mu, alpha)[:3, :] - extra * vectors[0])


def printed_bracket() -> Claims:
    """The same for l = 1 and m = 0, with - alpha / r iH3 in the first row."""
    alpha = sympy.sqrt(2)
    return maxwell_in_space(alpha, _vectors(1, 0), -2 * alpha / r * _RADIAL[5])


@identity("(26) (A1) (A2)", SMALL_L)
def harmonics_definition() -> Claims:
    """Y1 = (r / alpha) x grad Y, Y2 = (r / alpha) grad Y and Y3 = e_r Y, with Y of (A1)."""
    for (l, m), (alpha, (y1, y2, y3)) in zip(_ORDERS, _each(), strict=True):
        scalar = _scalar_harmonic(l, m)
        gradient = _gradient(scalar) * r / alpha
        yield from _in_space(
            Matrix([y1 - _UNIT.cross(gradient), y2 - gradient, y3 - _UNIT * scalar])
        )


@identity("(A3)", SMALL_L)
def harmonics_orthonormal() -> Claims:
    """The integral of Y_ilm . Y_i'l'm' over all directions is 1 for equal indices, or else 0."""
    vectors = [
        (factor, [sympy.Poly(c, *XYZ) for c in vector])
        for l, m in _ORDERS
        for factor, vector in zip(
            harmonics.harmonic_factors(AR, l, m, (0, 0, 1)),  # they depend on the length alone
            harmonics.harmonic_polynomials(l, m, XYZ),
            strict=True,
        )
    ]
    for first, second in combinations_with_replacement(vectors, 2):
        integral = first[0] * second[0] * _over_sphere(harmonics.dot(first[1], second[1]))
        yield integral - int(first is second)


@identity("(A4)", SMALL_L)
def harmonics_cross() -> Claims:
    """(Y2 x Y1) . e_r = Y1^2 and (Y3 x Y1) . e_r = 0."""
    for _, (y1, y2, y3) in _each():
        yield from _in_space(
            Matrix([y2.cross(y1).dot(_UNIT) - y1.dot(y1), y3.cross(y1).dot(_UNIT)])
        )


@identity("(51)", SMALL_L + "; any f(r)")
def harmonics_gradient() -> Claims:
    """grad (f Y) = (alpha f / r) Y2 + f' Y3."""
    f = _RADIAL[0]
    for alpha, (_, y2, y3) in _each():
        yield from _in_space(_gradient(f * y3.dot(_UNIT)) - alpha * f / r * y2 - f.diff(r) * y3)


@identity("(A5)", SMALL_L + "; any radial functions")
def harmonics_curl() -> Claims:
    """k eps E - curl iH has the components (A5), with + alpha / r iH3 in the first."""
    for alpha, vectors in _each():
        yield from maxwell_in_space(alpha, vectors)


@identity("(A5) (29) (30)", PROFILES)
def polarizations() -> Claims:
    """(A5) splits into (32) for (E1, iH2, iH3), and (32) with the exchange for (iH1, E2, E3)."""
    rows = r * _a5([f / r for f in _RADIAL], EPS, MU)
    for block, places in (
        (make_block([R], [(EPS, MU)]), (0, 4, 5)),
        (make_block([R], [(EPS, MU)], pol="TM"), (3, 1, 2)),
    ):
        waves = radial(AR, block)
        own = [_RADIAL[place] for place in places]
        wanted = printed.maxwell(own, waves.eps_at(INSIDE), waves.mu_at(INSIDE))
        yield from (rows[place] - row for place, row in zip(places, wanted, strict=True))
