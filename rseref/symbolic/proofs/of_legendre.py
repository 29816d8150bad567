"""The scalar harmonics for every l and m: their recurrences, their norm and their sums over m.

Each claim is a step of an induction, a total derivative, or a term of a sum that telescopes.
"""

import sympy
from sympy import cos, factorial, pi, sin

from rseref.arithmetic.base import Value
from rseref.optics.waves import harmonics
from rseref.symbolic.algebra import differences, l, r
from rseref.symbolic.angles import (
    Legendre,
    c,
    chi,
    legendre_equation,
    next_degree,
    norm_squared,
    phi,
    previous_degree,
    theta,
)
from rseref.symbolic.identity import Claims, identity

ANY_L_AND_M = "any l >= 1, m and direction"
m, steps = sympy.symbols("m j", integer=True, nonnegative=True)
_SINE_SQUARED = 1 - c**2


def ladder_term(degree: Value, order: Value, f: Value) -> Value:
    """T = (l - m)! r^(l-m) F of `legendre_terms`."""
    return factorial(degree - order) * r ** (degree - order) * f


def azimuthal_power(order: Value) -> tuple[Value, Value]:
    """The real and imaginary part of (x + iy)^order."""
    length = (r * sin(theta)) ** order
    return length * cos(order * phi), length * sin(order * phi)


@identity("(A1)", "any l >= m >= 0; by induction from P_0 = 1")
def legendre() -> Claims:
    """F = d^m P_l / dc^m solves Legendre's equation, and gives the F of l - 1 and l + 1."""
    degree = m + steps
    f, one = Legendre(degree, m, c), sympy.S.One
    higher = next_degree(degree, m, f)
    yield legendre_equation(0, 0, one)
    yield legendre_equation(degree + 1, m, higher)
    yield previous_degree(degree + 1, m, higher) - f
    at_pole, slope = sympy.symbols("P dP")  # the recurrence keeps P_l(1) = 1
    yield next_degree(degree, 0, at_pole + slope * (c - 1)).subs(c, 1) - at_pole
    # Differentiation carries the equation and the recurrence from m to m + 1.
    f = Legendre(degree + 1, m, c)
    yield legendre_equation(degree + 1, m + 1, f.diff(c))
    yield next_degree(degree + 1, m, f).diff(c) - next_degree(degree + 1, m + 1, f.diff(c))


@identity("(A1) (A2)", "any l >= m >= 0; by induction")
def harmonics_recurrences() -> Claims:
    """The loops that make a harmonic give (l - m)! r^(l-m) F and (x + iy)^m at every step."""
    degree, constant = m + steps + 1, sympy.Symbol("F_m")
    f = Legendre(degree, m, c)
    older = ladder_term(degree - 1, m, previous_degree(degree, m, f))
    step = harmonics.legendre_step(degree + 1, m, r * c, r**2, ladder_term(degree, m, f), older)
    yield step - ladder_term(degree + 1, m, next_degree(degree, m, f))
    # At l = m, F is a constant. It gains the factor 2m + 1 with each m, so it is (2m - 1)!!.
    first = next_degree(m, m, constant)
    yield harmonics.legendre_step(m + 1, m, r * c, r**2, constant, 0) - ladder_term(m + 1, m, first)
    yield first.diff(c) - (2 * m + 1) * constant
    across = azimuthal_power(1)
    yield from differences(
        harmonics.azimuthal_step(azimuthal_power(m), across), azimuthal_power(m + 1)
    )


def _over_azimuth(antiderivative: Value, integrand: Value) -> Claims:
    """That the integral from 0 to 2 pi vanishes."""
    yield antiderivative.diff(phi) - integrand
    yield antiderivative.subs(phi, 2 * pi) - antiderivative.subs(phi, 0)


@identity("(A2)", "any m and m'")
def azimuthal_orthonormal() -> Claims:
    """The integral of chi_m chi_m' from 0 to 2 pi is 1 for m = m', or else 0."""
    order, other = m + 1, m + steps + 2
    yield 2 * pi * chi(0) ** 2 - 1
    for first, second, mean in ((order, order, 1), (-order, -order, 1), (order, -order, 0)):
        product = chi(first) * chi(second)
        yield from _over_azimuth(-product.diff(phi) / (4 * order**2), product - mean / (2 * pi))
    for first in (0, order, -order):
        for second in (other, -other):
            flux = chi(first) * chi(second).diff(phi) - chi(second) * chi(first).diff(phi)
            yield from _over_azimuth(flux / (first**2 - second**2), chi(first) * chi(second))


def _density(degree: Value, order: Value, f: Value) -> Value:
    """The square of the polar factor of (A1)."""
    return norm_squared(degree, order) * _SINE_SQUARED**order * f**2


@identity("(A1)", "any l >= m >= 0; by induction")
def polar_normalized() -> Claims:
    """The square of the polar factor of Y has the integral 1 from c = -1 to 1.

    It has for l = 0, and a step in l or in m adds the derivative of what vanishes at both ends.
    """
    yield 2 * _density(0, 0, 1) - 1
    p = Legendre(steps, 0, c)
    slope = p.diff(c) / (steps + 1)
    flux = _SINE_SQUARED * (_SINE_SQUARED * slope * (2 * p + c * slope) - c * p**2) / 2
    yield _density(steps + 1, 0, next_degree(steps, 0, p)) - _density(steps, 0, p) - flux.diff(c)
    degree = m + steps + 1
    f = Legendre(degree, m, c)
    flux = norm_squared(degree, m + 1) * _SINE_SQUARED ** (m + 1) * f * f.diff(c)
    yield _density(degree, m + 1, f.diff(c)) - _density(degree, m, f) - flux.diff(c)


def _link(degree: Value, order: Value, f: Value) -> Value:
    """What the terms m and m + 1 of a sum share. It is 0 for m = l, where F is a constant."""
    return norm_squared(degree, order) * _SINE_SQUARED**order * f * f.diff(c)


@identity("(A1) (A2)", "any l >= 1 and direction")
def harmonics_sum_over_m() -> Claims:
    """Over m, Y^2 sums to S = (2l+1) / (4 pi), and (dY/dphi / sin theta)^2 to alpha^2 S / 2.

    The derivatives of both sums in theta telescope to 0, and at the pole one term is left of each.
    """
    degree, order = m + steps + 1, m + 1
    below = Legendre(degree, m, c)
    f = below.diff(c)
    # The terms of m and -m together do not depend on phi.
    yield pi * (chi(order) ** 2 + chi(-order) ** 2) - 1
    yield pi * (chi(order).diff(phi) ** 2 + chi(-order).diff(phi) ** 2) - order**2
    density = _density(degree, order, f)
    before, after = _link(degree, m, below), _link(degree, order, f)
    yield density.diff(c) - (after - before)
    yield _density(l, 0, Legendre(l, 0, c)).diff(c) / 2 - _link(l, 0, Legendre(l, 0, c))
    links = order * (order + 1) * after - m * (m + 1) * before
    yield (order**2 * density / _SINE_SQUARED).diff(c) - links / _SINE_SQUARED
    # At the pole P_l = 1, and Legendre's equation gives its slope.
    total, slope = (2 * l + 1) / (4 * pi), l * (l + 1) / 2
    yield legendre_equation(l, 0, 1 + slope * (c - 1)).subs(c, 1)
    yield norm_squared(l, 0) * chi(0) ** 2 - total
    yield (norm_squared(l, 1) * slope**2 / pi - l * (l + 1) * total / 2).subs(l, steps + 1)
