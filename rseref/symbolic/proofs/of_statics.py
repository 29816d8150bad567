"""The static pole of a sphere, the limits of small k, and the static modes of Appendix C."""

import sympy
from sympy import Matrix

from rseref.arithmetic.base import Pair, Value
from rseref.model.system import Block, Point
from rseref.optics.resonances import states
from rseref.optics.series.in_space import static_over_r
from rseref.optics.static import pole as static_pole
from rseref.optics.static.modes import StaticMode, zero_mode_amplitude_squared, zero_mode_potentials
from rseref.optics.static.pole import StaticPole
from rseref.optics.waves.radial import radial
from rseref.symbolic import printed
from rseref.symbolic.algebra import (
    AR,
    INSIDE,
    OUTSIDE,
    SOURCE,
    R,
    a,
    alpha,
    coated,
    differences,
    immersed,
    k,
    l,
    lam,
    make_block,
    mu,
    mu_2,
    mu_m,
    r,
    rp,
    sphere,
    x,
)
from rseref.symbolic.bessel import J, dJ
from rseref.symbolic.formulas import residue_matrix
from rseref.symbolic.identity import Claims, Conditional, identity
from rseref.symbolic.printed import eta, xi
from rseref.symbolic.proofs.of_waves import green_matrix
from rseref.symbolic.reduction import limit_at_zero

STATIC = "a sphere in vacuum; any l >= 1, R > 0 and complex mu"
IMMERSED = "a sphere in a medium; any l >= 1, R > 0 and complex materials"
_COATED = "two layers in a medium; any l >= 1, radii and complex materials"


def pole(block: Block | None = None) -> StaticPole:
    """At two points in the core, with r < r'."""
    return StaticPole(AR, block or sphere(), INSIDE, SOURCE, True)


def residue(elements: list[list[Value]]) -> Matrix:
    return residue_matrix(elements, alpha)


def jump(below: Value, above: Value) -> Value:
    """The step of a function as r passes r'."""
    return (above - below).xreplace({rp: r})


def scalar_green(below: Value, above: Value, weight: Value) -> Claims:
    """Both branches solve (57) and meet at r = r', where the slope jumps by 1 / weight."""
    yield from (printed.sturm(below, weight), printed.sturm(above, weight), jump(below, above))
    yield jump(below.diff(r), above.diff(r)) - 1 / weight


def _layered(name: str, weights: list[Value]) -> Claims:
    """With the source in the shell, where r can be on either side of it."""
    block = coated()
    core, below, above, outside = (
        getattr(StaticPole(AR, block, Point(r, region), Point(rp, 1), is_below), name)()
        for region, is_below in ((0, True), (1, True), (1, False), (2, False))
    )
    yield from scalar_green(below, above, weights[1])
    yield from (printed.sturm(core, weights[0]), printed.sturm(outside, weights[2]))
    for radius, inner, outer, index in ((a, core, below, 0), (R, above, outside, 1)):
        yield (inner - outer).xreplace({r: radius})
        flux = weights[index] * inner.diff(r) - weights[index + 1] * outer.diff(r)
        yield flux.xreplace({r: radius})
    yield limit_at_zero(core, r)
    t = sympy.Dummy(positive=True)
    yield limit_at_zero(outside.xreplace({r: 1 / t}), t)


def _solutions(point: Point) -> tuple[Value, ...]:
    """f_L, f_R, f~_L and f~_R in the scaling of Appendix C."""
    waves = radial(AR, sphere())
    left, right = waves.static_left().at(point), waves.static_right().at(point)
    scale = R ** (l + 1)
    return left[1] * mu / (l + 1) / R**l, -right[1] * scale / l, left[0] / scale, right[0] * R**l


def _cross(first: Value, second: Value) -> Value:
    return first * second.diff(r) - first.diff(r) * second


def g_bar(smaller: Point, larger: Point) -> Value:
    """The g of empty space, less the regular solution that makes it vanish at r = R."""
    block = make_block([R], [(1, 1)])
    free, at_surface = (StaticPole(AR, block, smaller, p, True).g() for p in (larger, Point(R, 0)))
    return free - at_surface * static_pole.xi(AR, block, larger.r)


@identity("(C14)", STATIC)
def static_solutions() -> Claims:
    """f_L, f_R, f~_L and f~_R have the printed forms and constants on both sides of the surface."""
    inner, outer, s = _solutions(INSIDE), _solutions(OUTSIDE), r / R
    yield from (inner[0] - xi(r), outer[1] - eta(r), inner[2] - s * xi(r), outer[3] - s * eta(r))
    yield outer[0] - (printed.A_TILDE * xi(r) + printed.B_TILDE * eta(r))
    yield inner[1] - (printed.C_TILDE * xi(r) + printed.D_TILDE * eta(r))
    yield outer[2] - s * (printed.D_TILDE * xi(r) + printed.C_TILDE * eta(r))
    yield inner[3] - s * (printed.B_TILDE * xi(r) + printed.A_TILDE * eta(r))


@identity("after (C14)", STATIC)
def wronskian_g() -> Claims:
    """mu r^2 (f_L f_R' - f_L' f_R) = -(mu l + l + 1) R, inside and outside."""
    for point, weight in ((INSIDE, mu), (OUTSIDE, 1)):
        yield weight * r**2 * _cross(*_solutions(point)[:2]) + (mu * l + l + 1) * R


@identity("after (C14)", STATIC)
def wronskian_g_tilde() -> Claims:
    """(f~_L f~_R' - f~_L' f~_R) / mu = -(mu l + l + 1) / (mu R), inside and outside."""
    wanted = -(mu * l + l + 1) / (mu * R)
    yield static_pole.static_wronskian(AR, sphere()) / R - wanted
    for point, weight in ((INSIDE, mu), (OUTSIDE, 1)):
        yield _cross(*_solutions(point)[2:]) / weight - wanted


@identity("before (C31)", STATIC)
def wronskian_g_bar() -> Claims:
    """r^2 (f_L f_R' - f_L' f_R) = -(2l + 1) R for the solutions xi and eta - xi."""
    regular = static_pole.xi(AR, sphere(), r)
    decaying = radial(AR, sphere()).outside.static_decaying(r / R)[1] / -l
    yield r**2 * _cross(regular, decaying - regular) + (2 * l + 1) * R


@identity("(52)", _COATED)
def g_equation() -> Claims:
    """g solves (52), jump included; g and mu g' are continuous; it vanishes at 0 and infinity."""
    return _layered("g", [r**2 * mu, r**2 * mu_2, r**2 * mu_m])


@identity("(55)", _COATED)
def g_tilde_equation() -> Claims:
    """g~ solves (55), jump included; g~ and g~'/mu are continuous; it vanishes at both ends."""
    return _layered("g_tilde", [1 / mu, 1 / mu_2, 1 / mu_m])


@identity("(C30) (C31)", STATIC)
def g_bar_equation() -> Claims:
    """g-bar has the form (C31), solves (C30), jump included, and vanishes at r = R."""
    below, above = g_bar(INSIDE, SOURCE), g_bar(SOURCE, INSIDE)
    yield from (below - printed.g_bar(), above.subs(r, R))
    yield from scalar_green(below, above, r**2)


@identity("(94)", STATIC)
def g_closed_form() -> Claims:
    """g = c1 xi(r) xi(r') + c2 xi(r<) eta(r>)."""
    yield pole().g() - xi(r) * (printed.C1 * xi(rp) + printed.C2 * eta(rp))


@identity("(94)", STATIC)
def g_tilde_closed_form() -> Claims:
    """g~ / (r r') = c~1 xi(r) xi(r') + c~2 xi(r<) eta(r>)."""
    closed = xi(r) * (printed.C1_TILDE * xi(rp) + printed.C2_TILDE * eta(rp))
    yield pole().g_tilde() / (r * rp) - closed


@identity("(97)", STATIC)
def c_squared() -> Claims:
    """c^2 = alpha^2 (mu - 1) / (mu R (mu l + l + 1))."""
    yield static_pole.c_squared(AR, sphere()) - printed.C_SQUARED


@identity("(96)", IMMERSED)
def r22_r33() -> Claims:
    """R22 = -R33 + c^2 xi(r) xi(r')."""
    block = immersed()
    (r22, _), (_, r33) = pole(block).residue_from_g()
    mode = static_pole.xi(AR, block, r) * static_pole.xi(AR, block, rp)
    yield r22 + r33 - static_pole.c_squared(AR, block) * mode


@identity("(C21)", STATIC)
def g_from_g_tilde() -> Claims:
    """g = g~ / (mu^2 r r') - (mu - 1) xi(r) xi(r') / (mu R (mu l + l + 1))."""
    mode = (mu - 1) / (mu * R * (mu * l + l + 1)) * xi(r) * xi(rp)
    yield pole().g() - (pole().g_tilde() / (mu**2 * r * rp) - mode)


@identity("(56)", _COATED)
def small_k_g11() -> Claims:
    """G11 / k tends to g~ as k -> 0, with r in the core and r' in any region."""
    block = coated()
    for source in (Point(rp, region) for region in range(3)):
        limit = limit_at_zero(green_matrix(block, INSIDE, source, True)[0, 0] / k)
        yield limit - StaticPole(AR, block, INSIDE, source, True).g_tilde()


@identity("(48) (50)", IMMERSED)
def small_k_residue() -> Claims:
    """k G tends to the residue R as k -> 0, in all nine elements."""
    block = immersed()
    for source in (SOURCE, Point(rp, 1)):
        limits = (k * green_matrix(block, INSIDE, source, True)).applyfunc(limit_at_zero)
        yield from limits - residue(StaticPole(AR, block, INSIDE, source, True).residue_from_g())


def static_limit_of_state() -> list[Value]:
    """K(0, r) and M(0, r): the limits for k -> +0 of (91), with A the principal root of (93)."""
    field = states.unnormalized_fields(AR, sphere(), k, [INSIDE])[0]
    squared = limit_at_zero(states.amplitude_squared(AR, sphere(), k) * k ** (2 * l))
    return [sympy.sqrt(squared) * limit_at_zero(part / k**l) for part in field[1:]]


_COATED_MODE = "two layers in a medium; any l >= 1, radii, and complex materials and lambda"
_X = lam * R


def _j(order: Value) -> Value:
    """The spherical Bessel function at lambda R."""
    return J(order, _X) / _X


_J_SLOPE = (J(x) / x).diff(x).subs(x, _X)


def _secular(static_set: int, block: Block) -> Value:
    return StaticMode(AR, block, static_set, lam).secular() / _X


def _potential(block: Block, static_set: int, region: int, radius: Value = r) -> Pair:
    """(psi, r psi') / A."""
    mode = StaticMode(AR, block, static_set, lam)
    psi, slope = mode.potentials([Point(radius, region)])[0]
    amplitude = AR.sqrt(mode.amplitude_squared())
    return psi / amplitude, slope / amplitude


@identity("(C18)", STATIC)
def set1_secular() -> Claims:
    """lambda mu R j' + (l + 1) j, which is the step of mu r psi' at the surface."""
    yield _secular(1, sphere()) - (_X * mu * _J_SLOPE + (l + 1) * _j(l))
    inner, outer = (_potential(immersed(), 1, region)[1] for region in (0, 1))
    yield _secular(1, immersed()) - (mu / mu_m * inner - outer).subs(r, R)


@identity("(C23)", STATIC)
def set2_secular() -> Claims:
    """lambda R j' + (mu l + 1) j, which is the step of phi~' / mu for phi~ = r psi, and r^-l."""
    yield _secular(2, sphere()) - (_X * _J_SLOPE + (mu * l + 1) * _j(l))
    inner = r * _potential(immersed(), 2, 0)[0]
    outer = inner.subs(r, R) * (r / R) ** -l
    yield _secular(2, immersed()) - (inner - mu / mu_m * outer).diff(r).subs(r, R)


@identity("(C27)", STATIC)
def set3_secular() -> Claims:
    """j_l(lambda R), which is psi at the surface."""
    yield _secular(3, sphere()) - _j(l)
    yield _secular(3, sphere()) - _potential(sphere(), 3, 0)[0].subs(r, R)


@identity("(C17) (C34)", STATIC)
def static_mode_shape() -> Claims:
    """psi = A j_l(lambda r) inside in each set, and in set 1 it falls as r^(-l-1) outside."""
    for static_set in (1, 2, 3):
        psi, slope = _potential(sphere(), static_set, 0)
        yield from (psi - J(lam * r) / (lam * r), slope - r * psi.diff(r))
        at_centre = _potential(sphere(), static_set, 0, 0)
        yield from differences((limit_at_zero(part, r) for part in (psi, slope)), at_centre)
    yield _potential(sphere(), 1, 1)[0] - _j(l) * printed.eta(r)


@identity("(7) (69)", STATIC)
def static_mode_field() -> Claims:
    """The field of a static mode in space is -grad psi, and at the origin it is its limit."""
    for order in (sympy.S.One, l + 1):
        block = sphere(order)
        psi = StaticMode(AR, block, 1, lam).potentials([INSIDE])[0][0]
        field = Matrix(static_over_r(AR, block, lam, INSIDE))
        yield from field + Matrix([0, radial(AR, block).alpha * psi / r, psi.diff(r)])
        at_centre = static_over_r(AR, block, lam, Point(0, 0))
        yield from differences((limit_at_zero(part, r) for part in field), at_centre)


@identity("(C35)", STATIC)
def static_mode_amplitude() -> Claims:
    """A^2 = 2 / (mu lambda^2 R^3 [j_l^2 - j_(l-1) j_(l+1)]) in each set."""
    closed = 2 / (mu * lam**2 * R**3 * (_j(l) ** 2 - _j(l - 1) * _j(l + 1)))
    for static_set in (1, 2, 3):
        yield StaticMode(AR, sphere(), static_set, lam).amplitude_squared() - closed


@identity("(58)", _COATED_MODE)
def layered_static_modes() -> Claims:
    """Set 1 solves (58), psi and mu psi' are continuous, and the secular equation is the last."""
    block, weights = coated(), (mu, mu_2, mu_m)
    pairs = [_potential(block, 1, region) for region in range(3)]
    for (psi, slope), weight, inside in zip(pairs, weights, (1, 1, 0), strict=True):
        yield printed.sturm(psi, r**2 * weight) + inside * lam**2 * psi
        yield slope - r * psi.diff(r)
    for index, (radius, step) in enumerate(((a, 0), (R, mu_m * _secular(1, block)))):
        inner, outer = pairs[index : index + 2]
        flux = weights[index] * inner[1] - weights[index + 1] * outer[1]
        yield from ((inner[0] - outer[0]).xreplace({r: radius}), flux.xreplace({r: radius}) - step)


@identity("(61) (C19)", _COATED_MODE)
def static_mode_norm() -> Claims:
    """1 / A^2 is the integral of mu (lambda r psi / A)^2 from 0 to R."""
    core, whole = (1 / StaticMode(AR, b, 1, lam).amplitude_squared() for b in (sphere(), coated()))
    for norm, block, weight, region in ((core, sphere(), mu, 0), (whole, coated(), mu_2, 1)):
        psi = _potential(block, 1, region)[0].xreplace({r: R})
        yield norm.diff(R) - weight * (lam * R * psi) ** 2
    yield from (limit_at_zero(core, R), (whole - core).xreplace({R: a}))


@identity("(61) (C19)", IMMERSED + "; lambda is an eigenvalue")
def static_norm_by_slope() -> Claims:
    """That norm is also the slope of the secular function, as a graded sphere takes it."""
    mode, x = StaticMode(AR, immersed(), 1, lam), lam * R
    claim = mode.amplitude_squared_by_slope() - mode.amplitude_squared()
    yield Conditional(claim, ((mode.secular(), dJ(x)),))


def _zero_mode(block: Block, static_set: int) -> Value:
    """psi_0(r) psi_0(r')."""
    here, there = zero_mode_potentials(AR, block, static_set, [INSIDE, SOURCE])
    return here[0] * there[0]


@identity("(C25)", IMMERSED)
def set2_zero_mode() -> Claims:
    """g = g~ / (mu^2 r r') - psi_0(r) psi_0(r'), and in vacuum psi_0 is as printed."""
    block = immersed()
    yield pole(block).g() - pole(block).g_tilde() / (mu**2 * r * rp) + _zero_mode(block, 2)
    yield zero_mode_amplitude_squared(AR, sphere(), 2) - (mu - 1) / (mu * R * (mu * l + l + 1))


@identity("(C33)", IMMERSED)
def set3_zero_mode() -> Claims:
    """g = g-bar / mu - psi_0(r) psi_0(r'), and in vacuum psi_0 is as printed."""
    yield pole(immersed()).g() - g_bar(INSIDE, SOURCE) / mu + _zero_mode(immersed(), 3)
    yield zero_mode_amplitude_squared(AR, sphere(), 3) - 1 / (R * (mu * l + l + 1))


@identity("(C25) (C33)", IMMERSED)
def zero_mode_equation() -> Claims:
    """psi_0 solves (C26) with lambda = 0, and its field has the slope of psi_0."""
    for static_set in (2, 3):
        psi, slope = zero_mode_potentials(AR, immersed(), static_set, [INSIDE])[0]
        yield from differences((printed.sturm(psi, r**2), slope), (0, r * psi.diff(r)))
