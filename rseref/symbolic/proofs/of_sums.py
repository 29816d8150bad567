"""What the sums over l are made of: recurrences, the scattered part of G, and a plane wave.

The tails of those sums are bounds in ball arithmetic, and are not proved here.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

import sympy
from sympy import I, Matrix

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import exact
from rseref.model.geometry import SPHERE, Geometry
from rseref.model.profiles import VACUUM, Material
from rseref.model.system import Point, Polarization, System
from rseref.optics.sums.multipoles import RadialWaves, SphericalMultipoles
from rseref.optics.sums.plane_wave import PlaneWave
from rseref.optics.waves import all_orders, host
from rseref.optics.waves.all_orders import Terms
from rseref.optics.waves.radial import radial
from rseref.symbolic.algebra import (
    AR,
    R,
    Symbolic,
    a,
    coated,
    differences,
    eps,
    eps_2,
    eps_m,
    k,
    make_block,
    mu,
    mu_2,
    mu_m,
    r,
    rp,
    x,
)
from rseref.symbolic.angles import c
from rseref.symbolic.bessel import H, J, dH, dJ
from rseref.symbolic.identity import COATED, Claims, identity
from rseref.symbolic.proofs.of_waves import green_matrix

TOP = 3
_LOW_ORDERS = f"l = 1 to {TOP} only"


@dataclass(frozen=True, eq=False)
class _Complex:
    """An expression in real symbols, with the `real` and `conjugate` that a number has."""

    value: Value

    @staticmethod
    def plain(other: Any) -> Value:
        """A float, such as 1 / 2, is taken exactly, so a rounded one would break the proof."""
        if isinstance(other, _Complex):
            return other.value
        return sympy.Rational(other) if isinstance(other, float) else AR.number(other)

    def __add__(self, other: Any) -> "_Complex":
        return _Complex(self.value + self.plain(other))

    def __mul__(self, other: Any) -> "_Complex":
        return _Complex(self.value * self.plain(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "_Complex":
        return self * -1

    def __sub__(self, other: Any) -> "_Complex":
        return _Complex(self.value - self.plain(other))

    def __truediv__(self, other: Any) -> "_Complex":
        return _Complex(self.value / self.plain(other))

    def __rtruediv__(self, other: Any) -> "_Complex":
        return _Complex(self.plain(other) / self.value)

    def __rsub__(self, other: Any) -> "_Complex":
        return _Complex(self.plain(other) - self.value)

    def __pow__(self, power: int) -> "_Complex":
        return _Complex(self.value**power)

    def __abs__(self) -> "_Complex":
        return _Complex(
            sympy.Pow(self.value * self.conjugate().value, sympy.S.Half, evaluate=False)
        )

    def conjugate(self) -> "_Complex":
        return _Complex(self.value.xreplace({I: -I}))

    @property
    def real(self) -> "_Complex":
        return _Complex((self.value + self.conjugate().value) / 2)

    @property
    def imag(self) -> "_Complex":
        return _Complex(-I * self.value).real


class _WithParts(Symbolic):
    """The arithmetic of those expressions."""

    i = _Complex(I)

    def number(self, value: Any) -> Value:
        return _Complex(super().number(value))

    def sqrt(self, x: Value) -> Value:
        return _Complex(super().sqrt(x.value))


PARTS = _WithParts()


def column(values: Iterable[Any]) -> Matrix:
    return Matrix([_Complex.plain(value) for value in values])


def _legendre(order: int) -> Value:
    """P_l(c), by Rodrigues' formula."""
    return ((c * c - 1) ** order).diff(c, order) / (2**order * sympy.factorial(order))


def _over_all_angles(polynomial: Value) -> Value:
    """The integral over c = cos(theta) from -1 to 1."""
    terms = sympy.Poly(polynomial, c).terms()
    return sum(2 * factor / (power + 1) for (power,), factor in terms if power % 2 == 0)


@identity("(C8)", _LOW_ORDERS + "; any complex x")
def scaled_recurrences() -> Claims:
    """One pass of the recurrences gives J / x^(l+1) and i x^l H, and x times their slopes."""
    regular = all_orders.each_order(all_orders.regular_runs(AR, lambda _: x, TOP))
    outgoing = all_orders.each_order(all_orders.outgoing_runs(AR, lambda _: x, TOP))
    at_0 = all_orders.each_order(all_orders.regular_runs(AR, lambda _: sympy.S.Zero, TOP))
    for order, (j, h, start) in enumerate(zip(regular, outgoing, at_0, strict=True), 1):
        yield from Matrix(j) - Matrix([J(order, x), x * dJ(order, x)]) / x ** (order + 1)
        yield from Matrix(h) - Matrix([H(order, x), x * dH(order, x)]) * I * x**order
        yield from Matrix(start) * sympy.factorial2(2 * order + 1) - Matrix([1, order + 1])
    yield from differences(SPHERE.scaled_outgoing(AR, TOP, x), (I * x**n * H(n, x) for n in (2, 3)))


@identity("(A1)", "l = 1 to 4 only; at the poles and at c = 3/5")
def legendre_recurrences() -> Claims:
    """The recurrences in l give P_l(c) and its first two derivatives."""
    for top, bottom in ((1, 1), (-1, 1), (3, 5)):
        triples = islice(all_orders.legendre_triples(PARTS, top, bottom**2), 4)
        for order, triple in enumerate(triples, 1):
            slopes = (_legendre(order).diff(c, times) for times in range(3))
            at = {c: AR.number(Fraction(top, bottom))}
            yield from differences(map(_Complex.plain, triple), (p.xreplace(at) for p in slopes))


@identity("(45) (C3)", "an interface between any two waves J and H, and any two mu")
def amplitude_crossing() -> Claims:
    """The amplitudes on the two sides of an interface give a continuous u and u' / mu."""
    waves: Any = tuple(sympy.symbols(f"{name} d{name}") for name in ("j", "h", "j_2", "h_2"))
    inner, outer = (Matrix(pair).T for pair in (waves[:2], waves[2:]))
    left = all_orders.left_amplitudes([waves], [(mu, mu_2)])
    right = all_orders.right_amplitudes([waves], [(mu, mu_2)])
    yield from differences(left[0], (1, 0))
    inner_wave, outer_wave = sympy.diag(1, 1 / mu) * inner, sympy.diag(1, 1 / mu_2) * outer
    yield from outer_wave * Matrix(left[1]) + mu * outer.det() * inner_wave * Matrix(left[0])
    yield from differences(all_orders.right_amplitudes([], []), (0, 1))
    yield from inner_wave * Matrix(right) + mu_2 * inner.det() * outer_wave[:, 1]


@identity("(47)", COATED)
def scattered_part() -> Claims:
    """In each region, what is summed over l is the block (47) less that of the host alone."""
    block = coated()
    for region, material in enumerate(((eps, mu), (eps_2, mu_2), (eps_m, mu_m))):
        point, source = Point(r, region), Point(rp, region)
        scattered = Matrix(3, 3, host.scattered_block(radial(AR, block), k, point, source))
        alone = make_block([a, R], [material] * 2, material)
        whole, direct = (green_matrix(b, point, source, True) for b in (block, alone))
        yield from (r * rp * scattered - whole + direct)[:2, 0]


SIZE, _SINE = sympy.symbols("x s", positive=True)


class AnyScatterer(PlaneWave):
    """A body of the size parameter x, whose Mie coefficients are any complex numbers."""

    def __init__(self, geometry: Geometry, pols: tuple[Polarization, ...]) -> None:
        lossy = Material.of(exact(2j), exact(1))
        super().__init__(System((Fraction(1),), (lossy,), VACUUM, geometry), exact(1), pols)

    def cut(self, *_: Any, **__: Any) -> tuple[int, Any]:
        return TOP, 0

    def size_parameter(self, ar: Arithmetic) -> Value:
        return _Complex(SIZE)

    def _runs(self, ar: Arithmetic, top: int) -> Iterator[dict[Polarization, Terms]]:
        def number(name: str) -> _Complex:
            real, imaginary = sympy.symbols(f"re_{name} im_{name}", real=True)
            return _Complex(real + I * imaginary)

        lowest = self.geometry.lowest_order
        for orders in ([lowest], range(lowest + 1, top + 1)):
            yield {pol: Terms(number(f"{pol}{order}") for order in orders) for pol in self.pols}

    def amplitudes(self, turn: Value) -> list[_Complex]:
        """The far field at the angle for which `turn` is exp(i angle)."""
        return self._pattern(PARTS, TOP)(lambda _: _Complex(turn))


@identity("(87)", _LOW_ORDERS + "; any complex a_l and b_l, and any angle")
def far_field_amplitudes() -> Claims:
    """S1 is the sum of (2l+1) (a pi + b tau) / (l (l+1)), and S2 has a and b exchanged."""
    body, expected = AnyScatterer(SPHERE, ("TE", "TM")), sympy.zeros(2, 1)
    mie = body.coefficients(PARTS, TOP)
    for order, pair in enumerate(zip(mie["TM"].values, mie["TE"].values, strict=True), 1):
        pi = _legendre(order).diff(c)
        tau = c * pi - (1 - c * c) * pi.diff(c)
        weight = sympy.Rational(2 * order + 1, order * (order + 1))
        expected += weight * Matrix([[pi, tau], [tau, pi]]) * column(pair)
    yield from column(body.amplitudes(c + I * _SINE)) - expected


@identity("(87)", _LOW_ORDERS + "; any complex a_l and b_l")
def cross_sections() -> Claims:
    """The efficiencies of a sphere are what its amplitudes S1 and S2 define.

    x^2 Qext = 4 Re S1(0), x^2 Qback = 4 |S1(pi)|^2, and x^2 Qsca and x^2 g Qsca are the integrals
    over cos(theta) of |S1|^2 + |S2|^2, without and with the factor cos(theta).
    """
    body = AnyScatterer(SPHERE, ("TE", "TM"))
    extinction, scattering, absorption, back, g = column(body.efficiencies(PARTS, 0))
    s1, s2 = body.amplitudes(c + I * _SINE)
    forward, first = s1.real.value.xreplace({c: 1}), (s1 * s1.conjugate()).value
    intensity = first + (s2 * s2.conjugate()).value
    yield from (SIZE**2 * extinction - 4 * forward, absorption - extinction + scattering)
    yield SIZE**2 * back - 4 * first.xreplace({c: -1})
    yield SIZE**2 * scattering - _over_all_angles(intensity)
    yield SIZE**2 * g * scattering - _over_all_angles(c * intensity)


@identity("(26) (28)", _LOW_ORDERS + "; any size parameter")
def plane_wave_expansion() -> Claims:
    """The multipoles add up to the radial part of E = exp(i q z) along x, which fixes them.

    That part is exp(i x cos theta) sin theta cos phi. It is projected on each P_l', by parts.
    """
    multipoles = SphericalMultipoles(("TE", "TM"))
    for order in range(1, TOP + 1):
        weight, squared = (1 - c * c) * _legendre(order).diff(c), order * (order + 1)
        parts = (weight.diff(c, n) * (I / x) ** n for n in range(order + 2))
        antiderivative = sum(parts) * sympy.exp(I * x * c) / (I * x)
        projection = antiderivative.xreplace({c: 1}) - antiderivative.xreplace({c: -1})
        radial_part = -I * AR.number(multipoles.expansion(order)) * squared * J(order, x) / x**2
        yield projection - radial_part * _over_all_angles(weight * _legendre(order).diff(c))
    admittance = sympy.Symbol("y")
    units = zip(multipoles.units(AR, admittance), multipoles.incident(AR), strict=True)
    yield from differences((u * i for u, i in units), (1, 0, 0, 0, I * admittance, 0))


@identity("(26) (28)", "l = 1 and 2 only; any radial waves, materials and point")
def near_field_multipoles() -> Claims:
    """E is the sum of M_o - i N_e, and H over the admittance that of -M_e - i N_o.

    With the harmonic Y = P_l'(z / r) times x / r (e) or y / r (o), and x = q r,
    M = (u / x) grad Y cross r, and N = ratio [l (l+1) u Y r / |r| + r u' r grad Y] / x^2.
    At the centre the field is that of l = 1 with u proportional to r^2.
    """
    at: Any = sympy.symbols("x y z", real=True)
    position, radius = Matrix(at), sympy.sqrt(sum(part**2 for part in at))
    multipoles, q = SphericalMultipoles(("TE", "TM")), sympy.Symbol("q", positive=True)

    def field(te: RadialWaves, tm: RadialWaves) -> Matrix:
        sums = multipoles.field_sums(PARTS, {"TE": te, "TM": tm}, at, _Complex(radius), q)
        return column(multipoles.field(PARTS, sums, at, _Complex(radius)))

    def multipole(own: RadialWaves, other: RadialWaves, order: int, axis: int) -> Pair:
        """M of one polarization and N of the other; `axis` is the coordinate in the Y of M."""
        polar = _legendre(order).diff(c).xreplace({c: at[2] / radius}) / radius
        y_m, y_n = Matrix([at[axis] * polar]), Matrix([at[1 - axis] * polar])
        u, slope = other.value.values[order - 1], other.slope.values[order - 1]
        n = order * (order + 1) * u * y_n[0] * position / radius
        n += slope * radius * y_n.jacobian(at).T
        m = own.value.values[order - 1] * y_m.jacobian(at).T.cross(position)
        return m / (q * radius), other.ratio * n / (q * radius) ** 2

    te, tm = (
        RadialWaves(Terms(sympy.symbols(f"u_{pol}1:3")), Terms(sympy.symbols(f"v_{pol}1:3")), ratio)
        for pol, ratio in (("TE", mu), ("TM", eps))
    )
    expected = sympy.zeros(6, 1)
    for order in (1, 2):
        (m_o, n_e), (m_e, n_o) = multipole(te, tm, order, 1), multipole(tm, te, order, 0)
        expected += Matrix.vstack(m_o - I * n_e, -m_e - I * n_o)
    yield from field(te, tm) - expected
    u = AR.number(multipoles.expansion(1)) * x * radius**2
    dipole, nothing = (RadialWaves(Terms([v]), Terms([2 * v]), mu) for v in (u, 0))
    near = [*field(nothing, dipole)[:3], *field(dipole, nothing)[3:]]
    yield from differences(near, multipoles.central_field(AR, lambda *_: (x, mu), q))
