"""Spherical coordinates, and the spherical harmonics of a symbolic l and m.

F = d^m P_l / dc^m is a variable that differentiates by Legendre's equation, as J does by (C8).
The identity `legendre` shows by induction that the rules of this module are true of it.
"""

from typing import Any

import sympy
from sympy import Matrix, cos, factorial, pi, sin

from rseref.arithmetic.base import Value
from rseref.symbolic.algebra import r
from rseref.symbolic.examples import Arbitrary

theta, phi = sympy.symbols("theta phi", real=True)
c = sympy.Symbol("c", real=True)  # cos(theta)

E_R = Matrix([sin(theta) * cos(phi), sin(theta) * sin(phi), cos(theta)])
E_THETA = E_R.diff(theta)
E_PHI = Matrix([-sin(phi), cos(phi), 0])


class Legendre(Arbitrary):
    """F(l, m, c), the m-th derivative of the Legendre polynomial P_l(c)."""

    def fdiff(self, argindex: int = 3) -> Any:
        return _LegendreSlope(*self.args)


class _LegendreSlope(Arbitrary):
    def fdiff(self, argindex: int = 3) -> Any:
        l, m, c = self.args
        return (2 * (m + 1) * c * self - (l - m) * (l + m + 1) * Legendre(l, m, c)) / (1 - c**2)


def legendre_equation(l: Value, m: Value, f: Value) -> Value:
    """The left side of Legendre's equation after m differentiations, for a function f of c."""
    return (1 - c**2) * f.diff(c, 2) - 2 * (m + 1) * c * f.diff(c) + (l - m) * (l + m + 1) * f


def next_degree(l: Value, m: Value, f: Value) -> Value:
    """F of the degree l + 1, from that of l."""
    return ((l + m + 1) * c * f - (1 - c**2) * f.diff(c)) / (l - m + 1)


def previous_degree(l: Value, m: Value, f: Value) -> Value:
    """F of the degree l - 1, from that of l."""
    return ((l - m) * c * f + (1 - c**2) * f.diff(c)) / (l + m)


def norm_squared(l: Value, m: Value) -> Value:
    """The square of the factor in (A1), for m >= 0."""
    return (2 * l + 1) * factorial(l - m) / (2 * factorial(l + m))


def chi(m: Value) -> Value:
    """(A2)."""
    if m == 0:
        return 1 / sympy.sqrt(2 * pi)
    return (cos(m * phi) if m > 0 else sin(m * phi)) / sympy.sqrt(pi)


def polar(m: Value, f: Value) -> Value:
    """P_l^m(cos theta) = sin^m(theta) F, for m >= 0 and without the Condon-Shortley sign."""
    return sin(theta) ** m * f.xreplace({c: cos(theta)})


def vector_harmonics(l: Value, scalar: Value) -> list[Matrix]:
    """The definitions (26) of Y1, Y2 and Y3, in Cartesian components."""
    second = r * gradient(scalar) / sympy.sqrt(l * (l + 1))
    return [E_R.cross(second), second, E_R * scalar]


def gradient(f: Value) -> Matrix:
    """The Cartesian components of grad f, for a function of r, theta and phi."""
    return E_R * f.diff(r) + (E_THETA * f.diff(theta) + E_PHI * f.diff(phi) / sin(theta)) / r


def divergence(field: Matrix) -> Value:
    return sum(gradient(field[axis])[axis] for axis in range(3))


def curl_from(slopes: list[Matrix]) -> Matrix:
    """The curl of a field, from the gradients of its Cartesian components."""
    return Matrix([slopes[i - 1][i - 2] - slopes[i - 2][i - 1] for i in range(3)])


def curl(field: Matrix) -> Matrix:
    return curl_from([gradient(component) for component in field])
