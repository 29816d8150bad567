"""The cylinder: its Wronskian, its Green's function, the norm of its states, and a plane wave.

J_m is a variable that differentiates by Bessel's equation. H_m is one whose slope the Wronskian
gives, which `cylinder-wronskian` proves. Nothing else is used of them, so a proof holds on every
sheet of H_m.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy
from sympy import I, Matrix, pi

from rseref.arithmetic.base import Pair, Value
from rseref.model.geometry import CYLINDER
from rseref.model.system import Block, Point
from rseref.optics.resonances import states
from rseref.optics.sums.multipoles import CylindricalMultipoles, RadialWaves
from rseref.optics.waves import green
from rseref.optics.waves.all_orders import Terms
from rseref.optics.waves.radial import radial
from rseref.optics.waves.transfer import wronskian
from rseref.optics.waves.uniform import Dispersive
from rseref.symbolic.algebra import (
    INSIDE,
    SOURCE,
    R,
    Symbolic,
    a,
    coated,
    differences,
    eps,
    k,
    make_block,
    mu,
    r,
    rp,
    sphere,
    x,
)
from rseref.symbolic.examples import Arbitrary
from rseref.symbolic.identity import Claims, Conditional, identity
from rseref.symbolic.proofs.of_states import dispersive_sphere
from rseref.symbolic.proofs.of_sums import PARTS, SIZE, TOP, AnyScatterer, column

m = sympy.Symbol("m", integer=True, nonnegative=True)
_COATED = "two layers in a medium; any m >= 0, radii, and complex materials and k"


class _J(Arbitrary):
    def fdiff(self, argindex: int = 2) -> Any:
        return _JSlope(*self.args)


class _JSlope(Arbitrary):
    def fdiff(self, argindex: int = 2) -> Any:
        order, z = self.args
        return _curvature(order, z, (_J(order, z), self))


class _H(Arbitrary):
    def fdiff(self, argindex: int = 2) -> Any:
        return (2 * I / (pi * self.args[1]) + _JSlope(*self.args) * self) / _J(*self.args)


def _curvature(order: Value, z: Value, pair: Pair) -> Value:
    """F'' by Bessel's equation."""
    return (order**2 / z**2 - 1) * pair[0] - pair[1] / z


class _WholeOrder(Symbolic):
    def bessel_j(self, m: int, x: Value) -> Pair:
        return _J(m, x), _JSlope(m, x)

    def hankel(self, m: int, x: Value, quadrant: int) -> Pair:
        return _H(m, x), _H(m, x).fdiff()


_AR = _WholeOrder()


def _cylinder(block: Block, order: Value = m) -> Block:
    """The same layers as a cylinder, in Ez."""
    return Block(replace(block.physical, geometry=CYLINDER), order, "TE")


def _g11(block: Block, point: Point, source: Point, below: bool) -> Value:
    return green.regular_green(_AR, block, k, point, source, below)[0]


@identity("(C6)", "any m >= 0 and complex x; by induction from the series of H_0")
def cylinder_wronskian() -> Claims:
    """J H' - J' H = 2i / (pi x) for the Bessel and Hankel functions of whole order.

    By Bessel's equation, x times it is constant. At m = 0, H = (2i / pi) J log x + g, where J and g
    are entire and J(0) = 1, so that constant is 2i / pi. The recurrence to m + 1 keeps it.
    """
    first, second = sympy.symbols("f df"), sympy.symbols("g dg")

    def slope(e: Value) -> Value:
        parts = (
            e.diff(f) * df + e.diff(df) * _curvature(m, x, (f, df)) for f, df in (first, second)
        )
        return e.diff(x) + sum(parts)

    def raised(pair: Pair) -> Pair:
        higher = m * pair[0] / x - pair[1]
        return higher, slope(higher)

    yield slope(x * wronskian(first, second))
    j, g = (sympy.Function(name)(x) for name in ("j", "g"))
    regular, outgoing, entire = ((f, f.diff(x)) for f in (j, 2 * I / pi * j * sympy.log(x) + g, g))
    yield (
        wronskian(outgoing, regular)
        - wronskian(entire, regular)
        - CYLINDER.wronskian(_AR, x) * j**2
    )
    yield slope(raised(first)[1]) - _curvature(m + 1, x, raised(first))
    yield wronskian(raised(first), raised(second)) - wronskian(first, second)


@identity("(42) (43)", _COATED)
def cylinder_green() -> Claims:
    """G11 solves (r G' / mu)' / r + (k^2 eps - m^2 / (mu r^2)) G = k delta(r - r') / r.

    G and G' / mu are continuous at the interfaces. The other rows are -G' / (k mu) and
    -m G / (k r mu).
    """
    block, source = _cylinder(coated()), Point(rp, 1)
    waves, pairs = radial(_AR, block), []
    for region, below in ((0, True), (1, True), (1, False), (2, False)):
        point = Point(r, region)
        g, second, third = green.regular_green(_AR, block, k, point, source, below)[::3]
        weight, flux = waves.mu_at(point), r * g.diff(r) / waves.mu_at(point)
        yield flux.diff(r) / r + (k**2 * waves.eps_at(point) - m**2 / (weight * r**2)) * g
        yield from (second + flux / (k * r), third + m * g / (k * r * weight))
        pairs.append(Matrix([g, flux]))
    for index, (radius, jump) in enumerate(((a, 0), (rp, k), (R, 0))):
        yield from (pairs[index + 1] - pairs[index] - Matrix([0, jump])).xreplace({r: radius})


@identity("(43) (63)", _COATED + "; also one dispersive layer; k is a simple root of D")
def cylinder_residue() -> Claims:
    """With the norm of a cylinder, the residue of G11 at a state is F1(r) F1(r').

    For mu = 1 in vacuum, that norm is 1 / A^2 = (eps - 1) R^2 J_m(n k R)^2.
    """

    def at_state(claim: Value, block: Block) -> Conditional:
        unknown = _H(m, radial(_AR, block, k).outside.argument(k, R))
        return Conditional(claim, ((states.secular(_AR, block, k), unknown),))

    block = _cylinder(dispersive_sphere())
    waves, secular = radial(_AR, block, k), states.secular(_AR, block, k)
    numerator = -waves.left(k).at(INSIDE)[0] * waves.right(k).at(SOURCE)[0] / R
    yield _g11(block, INSIDE, SOURCE, True) * secular - numerator
    here, there = states.unnormalized_fields(_AR, block, k, [INSIDE, SOURCE])
    residue = states.amplitude_squared(_AR, block, k) * here[0] * there[0]
    yield at_state(numerator / secular.diff(k) - residue, block)
    for layers in (block, _cylinder(coated())):
        by_residue = states.amplitude_squared_by_residue(_AR, layers, k)
        yield at_state(1 / by_residue - 1 / states.amplitude_squared(_AR, layers, k), layers)
    plain = _cylinder(make_block([R], [(eps, 1)]))
    yield (
        1 / states.amplitude_squared(_AR, plain, k)
        - (eps - 1) * R**2 * _J(m, sympy.sqrt(eps) * k * R) ** 2
    )


@identity("(45)", "m = 0, 1 and 2; constant or dispersive materials")
def cylinder_axis() -> Claims:
    """On the axis the left solution is its limit, which the first term of J_m gives."""

    def leading(order: Value, z: Value, slopes: int = 0) -> Value:
        return ((x / 2) ** order / sympy.factorial(order)).diff(x, slopes).xreplace({x: z})

    for order in range(3):
        for block in (_cylinder(body, order) for body in (sphere(), dispersive_sphere())):
            waves = radial(_AR, block, k)
            near, on_axis = (
                Matrix(waves.vector(k, point, waves.left(k).at(point)))
                for point in (INSIDE, Point(0, 0))
            )
            near = near.replace(_J, leading).replace(_JSlope, lambda n, z: leading(n, z, 1))
            yield from near.xreplace({r: 0}) - on_axis


class _FromOrderZero(_WholeOrder):
    """The functions of order 1 are minus the slopes of those of order 0."""

    def bessel_j(self, m: int, x: Value) -> Pair:
        return self._of_order(m, x, super().bessel_j(0, x))

    def hankel(self, m: int, x: Value, quadrant: int) -> Pair:
        return self._of_order(m, x, super().hankel(0, x, quadrant))

    def _of_order(self, m: int, x: Value, pair: Pair) -> Pair:
        return (-pair[1], -_curvature(0, x, pair)) if m else pair


@identity("(37) (45)", "m = 0; any functions eps(k) and mu(k)")
def cylinder_symmetric_waves() -> Claims:
    """For m = 0, the waves that divide by no mu are the same as those that do."""
    ar, block = _FromOrderZero(), _cylinder(dispersive_sphere(), 0)
    layer = radial(ar, block, k).regions[0]
    plain = Dispersive(ar, 0, layer.material, k, CYLINDER)
    yield from differences(layer.regular(k, r), plain.regular(k, r))
    yield from Matrix(layer.transfer(k, a, r)) - Matrix(plain.transfer(k, a, r))


@identity("(87)", f"m = 0 to {TOP} only; any complex c_m")
def cylinder_cross_sections() -> Claims:
    """S = c_0 + 2 times the sum of c_m cos(m angle), and it defines the efficiencies.

    x Qext = 2 Re S(0), x Qback = 2 |S(pi)|^2, and x Qsca and x g Qsca are twice the means over the
    angle of |S|^2, without and with its cosine.
    """
    body, angle = AnyScatterer(CYLINDER, ("TE",)), sympy.Symbol("phi", real=True)
    turn, mie = sympy.exp(I * angle), column(body.coefficients(PARTS, TOP)["TE"].values)
    extinction, scattering, _, back, g = column(body.efficiencies(PARTS, 0))
    (amplitude,) = body.amplitudes(turn)
    intensity = (amplitude * amplitude.conjugate()).value

    def mean(e: Value) -> Value:
        return sympy.expand(e).replace(sympy.exp, lambda _: 0)

    yield amplitude.value + mie[0] - 2 * sum(c * sympy.cos(n * angle) for n, c in enumerate(mie))
    yield SIZE * extinction - 2 * amplitude.real.value.xreplace({angle: 0})
    yield SIZE * back - 2 * intensity.xreplace({angle: pi})
    yield SIZE * scattering - 2 * mean(intensity)
    yield SIZE * g * scattering - mean((turn + 1 / turn) * intensity)


@identity("(37)", f"m = 0 to {TOP} only; any radial waves and materials, at two points")
def cylinder_near_field() -> Claims:
    """The field along z is the sum of u_m cos(m phi), and the other is its curl over k mu or k eps.

    In the incident wave exp(i q x), the amplitude of J_m cos(m phi) is fixed by its lowest power of
    r. On the axis the field is that of the first terms of m = 0 and 1.
    """
    across, along = sympy.symbols("x y", real=True)
    q, admittance = sympy.symbols("q Y", positive=True)
    radius, values = sympy.sqrt(across**2 + along**2), sympy.symbols(f"u:{TOP + 1}")
    slopes = sympy.symbols(f"v:{TOP + 1}")
    cosines = [
        sympy.re(sympy.expand((across + I * along) ** n)) / radius**n for n in range(TOP + 1)
    ]
    axial = sum(
        (u + v * (radius / 5 - 1)) * c for u, v, c in zip(values, slopes, cosines, strict=True)
    )
    for pol in ("TE", "TM"):
        multipoles = CylindricalMultipoles(("TE",) if pol == "TE" else ("TM",))
        units = sympy.diag(*multipoles.units(_AR, admittance))

        def expected(f: Value, ratio: Value, is_ez: bool = pol == "TE") -> Matrix:
            curl = Matrix([f.diff(along), -f.diff(across), 0]) * ratio / q
            own = Matrix([0, 0, f])
            return (
                Matrix([own, curl * admittance]) if is_ez else I * Matrix([curl / admittance, own])
            )

        for y in (4, -4):
            at, waves = (
                (Fraction(3), Fraction(y), Fraction(0)),
                RadialWaves(Terms(values), Terms(slopes), mu),
            )
            sums = multipoles.field_sums(PARTS, {multipoles.pols[0]: waves}, at, PARTS.number(5), q)
            field = units * column(multipoles.field(PARTS, sums, at, PARTS.number(5)))
            yield from field - expected(axial, mu).xreplace({across: 3, along: y})
        centre = {across: 0, along: 0}
        incident = units * Matrix(multipoles.incident(_AR))
        yield from incident - expected(sympy.exp(I * q * across), 1).xreplace(centre)
        near = values[0] + _AR.number(multipoles.expansion(1)) * values[1] * across
        central = multipoles.central_field(_AR, lambda _, order: (values[order], mu), q)
        yield from units * Matrix(central) - expected(near, mu).xreplace(centre)
    for order in range(TOP + 1):
        # (i x cos phi)^m / m! holds cos(m phi) with the factor 2^(1-m), or 1 if m = 0.
        lowest = I**order / sympy.factorial(order) * sympy.Rational(2 if order else 1, 2**order)
        yield _AR.number(multipoles.expansion(order)) / CYLINDER.leading_divisor(order) - lowest
