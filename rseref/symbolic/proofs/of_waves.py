"""Riccati-Bessel functions, the left and right solutions, and the Green's function."""

import sympy
from sympy import I, Matrix

from rseref.arithmetic.base import Value
from rseref.model.system import Block, Point
from rseref.optics.resonances.states import secular
from rseref.optics.waves import green
from rseref.optics.waves.radial import radial
from rseref.optics.waves.transfer import chain
from rseref.optics.waves.transfer import wronskian as wronskian_of
from rseref.symbolic import printed
from rseref.symbolic.algebra import (
    AR,
    INSIDE,
    OUTSIDE,
    SOURCE,
    R,
    Symbolic,
    a,
    beta,
    coated,
    differences,
    eps,
    eps_2,
    eps_m,
    k,
    l,
    make_block,
    mu,
    mu_2,
    mu_m,
    n,
    r,
    rp,
    sphere,
    x,
)
from rseref.symbolic.bessel import H, J, dH, dJ, lowered, order_zero, raised
from rseref.symbolic.identity import ANY_L, COATED, SPHERE, Claims, identity
from rseref.symbolic.printed import z
from rseref.symbolic.reduction import limit_at_zero

_INDUCTION = "any l >= 0 and complex x; by induction from sin x and -i exp(ix)"


def green_matrix(block: Block, point: Point, source: Point, below: bool) -> Matrix:
    return Matrix(3, 3, green.regular_green(AR, block, k, point, source, below))


@identity("(C8)", _INDUCTION)
def bessel_equation() -> Claims:
    """F'' = (alpha^2 / x^2 - 1) F holds at l = 0, and the recurrences carry it from l to l + 1."""
    for f, df in (order_zero("j", x), order_zero("h", x)):
        yield from (f.diff(x) - df, df.diff(x) + f)
    order, (f, df) = sympy.Symbol("m", integer=True), sympy.symbols("f df")

    def slope(e: Value) -> Value:
        return e.diff(x) + e.diff(f) * df + e.diff(df) * (order * (order + 1) / x**2 - 1) * f

    higher, higher_slope = raised(order, x, (f, df))
    yield slope(higher) - higher_slope
    yield slope(higher_slope) - ((order + 1) * (order + 2) / x**2 - 1) * higher
    yield from differences(lowered(order + 1, x, (higher, higher_slope)), (f, df))


@identity("(C6)", _INDUCTION)
def wronskian() -> Claims:
    """J H' - J' H = i at l = 0, and the recurrence from l to l + 1 leaves it unchanged."""
    yield -wronskian_of(order_zero("j", x), order_zero("h", x)) - I
    order, first, second = sympy.Symbol("m"), sympy.symbols("f df"), sympy.symbols("g dg")
    higher = (raised(order, x, pair) for pair in (first, second))
    yield wronskian_of(*higher) - wronskian_of(first, second)


@identity("(C8)", _INDUCTION)
def parity() -> Claims:
    """J(-x) = (-1)^(l+1) J(x), and H(-x) = (-1)^l (H - 2J)(x)."""
    (j, _), (h, _) = order_zero("j", x), order_zero("h", x)
    yield from (j.subs(x, -x) + j, h.subs(x, -x) - (h - 2 * j))
    order, sign, f, df = sympy.symbols("m s f df")
    higher, higher_slope = raised(order, x, (f, df))
    mirrored = raised(order, -x, (sign * f, -sign * df))
    yield from differences(mirrored, (-sign * higher, sign * higher_slope))


@identity("(C5)", SPHERE)
def wronskian_i_beta() -> Claims:
    """The Wronskian (44) of the solutions (87) is i beta, inside the sphere and outside."""
    block = sphere()
    waves, b3 = radial(AR, block), green.inner_amplitudes(AR, block, k)[1]
    left, right = waves.left(k), waves.right(k)
    yield b3 * waves.wronskian(left, right) - I * beta
    for point in (INSIDE, OUTSIDE):
        e_left, e_right = left.at(point)[0], b3 * right.at(point)[0]
        cross = e_left * e_right.diff(r) - e_left.diff(r) * e_right
        yield cross / (k * waves.mu_at(point)) - I * beta


@identity("(C4)", SPHERE)
def coefficients() -> Claims:
    """C, B1 and B2 are as printed."""
    yield green.inner_amplitudes(AR, sphere(), k)[0] - printed.C
    yield from differences(green.outer_amplitudes(AR, sphere(), k), (printed.B1, printed.B2))


@identity("(87)", SPHERE)
def boundary_conditions() -> Claims:
    """With C, B1, B2 and B3, both solutions have E and E' / mu continuous at the surface."""
    b1, b2 = green.outer_amplitudes(AR, sphere(), k)
    c, b3 = green.inner_amplitudes(AR, sphere(), k)
    for inner, outer in (
        (J(n * k * r), b1 * J(k * r) + b2 * H(k * r)),
        (c * J(n * k * r) + H(n * k * r), b3 * H(k * r)),
    ):
        yield (inner - outer).subs(r, R)
        yield (inner / mu - outer).diff(r).subs(r, R)


@identity("(88) (89)", SPHERE)
def left_and_right() -> Claims:
    """The vector solutions inside the sphere have the printed form."""
    waves, (c, b3) = radial(AR, sphere()), green.inner_amplitudes(AR, sphere(), k)
    left, right = (waves.vector(k, INSIDE, s(k).at(INSIDE)) for s in (waves.left, waves.right))
    regular, outgoing = printed.vector(J, dJ, n * k * r), printed.vector(H, dH, n * k * r)
    yield from differences(left, regular)
    yield from b3 * Matrix(right) - c * regular - outgoing


@identity("(47)", SPHERE)
def green_sphere() -> Claims:
    """Inside, G = F_L(r) (x) F_R(r') / (i beta) for r < r', with (88), (89) and (C4)."""
    left = printed.vector(J, dJ, n * k * r)
    right = printed.C * printed.vector(J, dJ, n * k * rp) + printed.vector(H, dH, n * k * rp)
    yield from green_matrix(sphere(), INSIDE, SOURCE, True) - left * right.T / (I * beta)


@identity("(30)", SPHERE)
def mie_coefficients() -> Claims:
    """-B2 / B1 is Mie's b_l for TE and, by the exchange of eps and mu, a_l for TM."""
    for pol, inner, outer in (("TE", mu, n), ("TM", n, mu)):
        block = make_block([R], [(eps, mu)], pol="TE" if pol == "TE" else "TM")
        top, bottom = (
            inner * J(n * z) * df(z) - outer * f(z) * dJ(n * z) for f, df in ((J, dJ), (H, dH))
        )
        yield green.mie_coefficient(AR, block, k) - top / bottom


@identity("(32) (45)", COATED)
def layered_solutions() -> Claims:
    """The left and right solutions solve (32) in every region, and E and H2 are continuous."""
    waves = radial(AR, coated())
    materials = (eps, mu), (eps_2, mu_2), (eps_m, mu_m)
    for solution in (waves.left(k), waves.right(k)):
        points = [Point(r, region) for region in range(3)]
        fields = [Matrix(waves.vector(k, point, solution.at(point))) for point in points]
        for field, material in zip(fields, materials, strict=True):
            yield from printed.maxwell(field, *material)
        for index, radius in enumerate((a, R)):
            yield from (fields[index] - fields[index + 1]).xreplace({r: radius})[:2]
            at_interface = solution.at(Point(radius, index + 1))
            yield from differences(at_interface, fields[index].xreplace({r: radius})[:2])


@identity("(90)", "three layers of one material, in vacuum; " + ANY_L)
def split_sphere() -> Claims:
    """Interfaces between equal materials change neither D(k) nor the Green's function."""
    block = make_block([sympy.Symbol("b", positive=True), a, R], [(eps, mu)] * 3)
    yield secular(AR, block, k) - printed.SECULAR
    whole = green_matrix(sphere(), INSIDE, SOURCE, True)
    yield from green_matrix(block, Point(r, 2), SOURCE, True) - whole


@identity("(45)", "any three 2 x 2 matrices")
def transfer_product() -> Claims:
    """Matrices that are multiplied in halves carry a wave as they do one after another."""
    matrices = [tuple(sympy.symbols(f"{name}{j}_:2") for j in range(2)) for name in "abc"]
    first, second, third = (Matrix(columns).T for columns in matrices)
    yield from Matrix(chain(matrices)).T - third * second * first


@identity("(C3)", COATED)
def half_planes() -> Claims:
    """The second solution that avoids cancellation below the real axis gives the same D(k)."""
    half = sympy.Symbol("m", integer=True, positive=True)
    for order in (2 * half, 2 * half - 1):
        yield secular(Symbolic(side=-1), coated(order), k) - secular(AR, coated(order), k)


@identity("(45)", SPHERE)
def origin() -> Claims:
    """At r = 0 the left solution and its quotient by r are their limits for r -> 0."""
    for order in (sympy.S.One, l + 1):
        waves = radial(AR, sphere(order))
        near = waves.over_r(k, INSIDE, waves.left(k).at(INSIDE))
        yield from r * Matrix(near) - Matrix(waves.vector(k, INSIDE, waves.left(k).at(INSIDE)))
        limits = (limit_at_zero(part, r) for part in near)
        yield from differences(limits, waves.regular_over_r_at_origin(k))
    waves, centre = radial(AR, sphere(l)), Point(0, 0)
    near = waves.vector(k, INSIDE, waves.left(k).at(INSIDE))
    at_centre = waves.vector(k, centre, waves.left(k).at(centre))
    yield from differences((limit_at_zero(part, r) for part in near), at_centre)
