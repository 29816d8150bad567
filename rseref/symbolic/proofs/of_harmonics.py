"""The scalar and the vector spherical harmonics, for every l and m.

Each claim about the scalar ones is a step of an induction, a total derivative, or a term of a sum
that telescopes. `harmonics-definition` shows that the code gives the vector ones of (26). The
identities after it, among them Maxwell's equations in that basis, start from (26).
"""

from collections.abc import Iterator

import sympy
from sympy import Matrix, cos, factorial, pi, sin

from rseref.arithmetic.base import Value
from rseref.optics.waves import harmonics
from rseref.optics.waves.radial import radial
from rseref.symbolic import angles, printed
from rseref.symbolic.algebra import AR, INSIDE, R, alpha, differences, eps, k, l, make_block, mu, r
from rseref.symbolic.angles import (
    E_R,
    Legendre,
    c,
    chi,
    curl,
    divergence,
    gradient,
    legendre_equation,
    next_degree,
    norm_squared,
    phi,
    previous_degree,
    theta,
)
from rseref.symbolic.identity import PROFILES, Claims, identity
from rseref.symbolic.proofs.of_profiles import EPS, MU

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


_POSITION = list(r * E_R)
_RADIAL = [sympy.Function(name)(r) for name in ("E_1", "E_2", "E_3", "H_1", "H_2", "H_3")]


def any_harmonic(degree: Value = l, order: Value = m, label: str = "") -> Value:
    """A multiple of Y_lm plus a multiple of Y_l(-m)."""
    even, odd = sympy.symbols(f"even{label} odd{label}")
    azimuthal = even * cos(order * phi) + odd * sin(order * phi)
    return angles.polar(order, Legendre(degree, order, c)) * azimuthal


def _every_case() -> Iterator[tuple[Value, Value, Value]]:
    """(l, m, F) for each sign of m. At l = |m| and |m| + 1, F is a constant and a multiple of c."""
    constant = sympy.Symbol("F_m")
    for signed in (sympy.S.Zero, m + 1, -m - 1):
        order = abs(signed)
        if signed != 0:
            yield order, signed, constant
        yield order + 1, signed, constant * c
        yield order + steps + 2, signed, Legendre(order + steps + 2, order, c)


def _computed(degree: Value, signed: Value, f: Value) -> list[Matrix]:
    """What the code makes of the values that its loops give, by `harmonics-recurrences`."""
    order = abs(signed)

    def ladder(rung: Value, derivative: Value) -> Value:
        if (rung - derivative).is_negative:
            return sympy.S.Zero
        own = f if rung == degree else angles.previous_degree(degree, order, f)
        return ladder_term(rung, derivative, own.diff(c, derivative - order)).subs(c, cos(theta))

    powers = azimuthal_power(order), azimuthal_power(order - 1)
    solid = harmonics.solid_from_factors(degree, signed, _POSITION, ladder, *powers)
    vectors = harmonics.vectors_of_solid(degree, *solid, _POSITION)
    factors = harmonics.harmonic_factors(AR, degree, signed, _POSITION, sympy.factorial)
    return [_with_length(factor * Matrix(v)) for factor, v in zip(factors, vectors, strict=True)]


def _with_length(vector: Matrix) -> Matrix:
    return vector.xreplace({harmonics.dot(_POSITION, _POSITION): r**2})


def _defined(degree: Value, signed: Value, f: Value) -> list[Matrix]:
    """(26) with (A1) and (A2)."""
    scale = sympy.sqrt(angles.norm_squared(degree, abs(signed)))
    return angles.vector_harmonics(
        degree, scale * angles.polar(abs(signed), f) * angles.chi(signed)
    )


def _a5(fields: list[Value], eps_r: Value, mu_r: Value, alpha: Value = alpha) -> Matrix:
    """The left side of (A5), for (E1, E2, E3, iH1, iH2, iH3)."""

    def rows(material: Value, own: list[Value], other: list[Value]) -> list[Value]:
        return [
            k * material * own[0] - (r * other[1]).diff(r) / r + alpha / r * other[2],
            k * material * own[1] + (r * other[0]).diff(r) / r,
            k * material * own[2] + alpha / r * other[0],
        ]

    return Matrix(rows(eps_r, fields[:3], fields[3:]) + rows(mu_r, fields[3:], fields[:3]))


def maxwell_in_space(degree: Value, scalar: Value, extra: Value = 0) -> Claims:
    """k eps E - curl iH, less the first three rows of (A5) and `extra` times Y1."""
    basis = Matrix.hstack(*angles.vector_harmonics(degree, scalar))
    left = k * eps * basis * Matrix(_RADIAL[:3]) - curl(basis * Matrix(_RADIAL[3:]))
    rows = _a5(_RADIAL, eps, mu, alpha.subs(l, degree))[:3, :]
    return list(left - basis * rows - extra * basis[:, 0])


def printed_bracket() -> Claims:
    """The same for l = 1 and m = 0, with - alpha / r iH3 in the first row."""
    return maxwell_in_space(sympy.S.One, cos(theta), -2 * sympy.sqrt(2) / r * _RADIAL[5])


@identity("(26) (A1) (A2)", ANY_L_AND_M)
def harmonics_definition() -> Claims:
    """Y1 = (r / alpha) x grad Y, Y2 = (r / alpha) grad Y and Y3 = e_r Y, with Y of (A1)."""
    yield harmonics.dot(_POSITION, _POSITION) - r**2
    for case in _every_case():
        for difference in differences(_computed(*case), _defined(*case)):
            yield from difference
    # The static modes need l = 0 too, where only Y3 exists.
    lowest = Matrix(harmonics.vector_harmonics(AR, 0, 0, _POSITION)[2])
    yield from _with_length(lowest) - E_R * sympy.sqrt(angles.norm_squared(0, 0)) * angles.chi(0)
    # A loop cannot run on a symbol, so the functions that hold the loops are run on numbers too.
    for degree, signed in ((1, 0), (3, 1), (3, -2)):
        f = sympy.legendre(degree, c).diff(c, abs(signed))
        whole = harmonics.vector_harmonics(AR, degree, signed, _POSITION)
        for vector, wanted in zip(whole, _defined(sympy.S(degree), signed, f), strict=True):
            yield from _with_length(Matrix(vector)) - wanted


@identity("(A3)", ANY_L_AND_M)
def harmonics_orthonormal() -> Claims:
    """The integral of Y_ilm . Y_i'l'm' over all directions is 1 for equal indices, or else 0.

    Up to divergences on the unit sphere, whose integrals vanish, the product is 0 for i != i',
    and for i = i' it is a multiple of Y Y' that is 1 for l = l'. Also (alpha^2 - alpha'^2) Y Y' is
    a divergence. For l = l', `azimuthal-orthonormal` and `polar-normalized` give the rest.
    """
    other_l, other_m = sympy.symbols("l_2 m_2", integer=True, nonnegative=True)
    y, z = any_harmonic(), any_harmonic(other_l + 1, other_m, "_2")
    (y1, y2, y3), (z1, z2, z3) = (
        angles.vector_harmonics(*pair) for pair in ((l, y), (other_l + 1, z))
    )
    other_alpha = alpha.subs(l, other_l + 1)
    yield from (y3.dot(z3) - y * z, y3.dot(z1), y3.dot(z2), y1.dot(z1) - y2.dot(z2))
    yield other_alpha * y1.dot(z2) - r * divergence(z * y1)
    yield other_alpha * y2.dot(z2) - alpha * y * z - r * divergence(z * y2)


@identity("(A4)", ANY_L_AND_M)
def harmonics_cross() -> Claims:
    """(Y2 x Y1) . e_r = Y1^2 and (Y3 x Y1) . e_r = 0."""
    y1, y2, y3 = angles.vector_harmonics(l, any_harmonic())
    yield from (y2.cross(y1).dot(E_R) - y1.dot(y1), y3.cross(y1).dot(E_R))


@identity("(51)", ANY_L_AND_M + "; any f(r)")
def harmonics_gradient() -> Claims:
    """grad (f Y) = (alpha f / r) Y2 + f' Y3."""
    f, y = _RADIAL[0], any_harmonic()
    _, y2, y3 = angles.vector_harmonics(l, y)
    yield from gradient(f * y) - alpha * f / r * y2 - f.diff(r) * y3


@identity("(A5)", ANY_L_AND_M + "; any radial functions")
def harmonics_curl() -> Claims:
    """k eps E - curl iH has the components (A5), with + alpha / r iH3 in the first."""
    return maxwell_in_space(l, any_harmonic())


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
