"""The three sets of static modes of Appendix C."""

from rseref.arithmetic.base import Pair, Value
from rseref.model.system import Block, Point
from rseref.optics.static.modes import StaticMode, zero_mode_amplitude_squared, zero_mode_potentials
from rseref.symbolic import printed
from rseref.symbolic.algebra import (
    AR,
    INSIDE,
    SOURCE,
    R,
    a,
    coated,
    differences,
    immersed,
    l,
    lam,
    mu,
    mu_2,
    mu_m,
    r,
    rp,
    sphere,
    x,
)
from rseref.symbolic.bessel import J
from rseref.symbolic.identity import Claims, identity
from rseref.symbolic.proofs.of_static_functions import IMMERSED, STATIC, g_bar, pole
from rseref.symbolic.reduction import limit_at_zero

_COATED = "two layers in a medium; any l >= 1, radii, and complex materials and lambda"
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


@identity("(C35)", STATIC)
def static_mode_amplitude() -> Claims:
    """A^2 = 2 / (mu lambda^2 R^3 [j_l^2 - j_(l-1) j_(l+1)]) in each set."""
    closed = 2 / (mu * lam**2 * R**3 * (_j(l) ** 2 - _j(l - 1) * _j(l + 1)))
    for static_set in (1, 2, 3):
        yield StaticMode(AR, sphere(), static_set, lam).amplitude_squared() - closed


@identity("(58)", _COATED)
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


@identity("(61) (C19)", _COATED)
def static_mode_norm() -> Claims:
    """1 / A^2 is the integral of mu (lambda r psi / A)^2 from 0 to R."""
    core, whole = (1 / StaticMode(AR, b, 1, lam).amplitude_squared() for b in (sphere(), coated()))
    for norm, block, weight, region in ((core, sphere(), mu, 0), (whole, coated(), mu_2, 1)):
        psi = _potential(block, 1, region)[0].xreplace({r: R})
        yield norm.diff(R) - weight * (lam * R * psi) ** 2
    yield from (limit_at_zero(core, R), (whole - core).xreplace({R: a}))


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
