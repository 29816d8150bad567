"""What the sums over l are made of: recurrences, the scattered part of G, and the cross sections.

The tails of those sums are bounds in ball arithmetic, and are not proved here.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

import sympy
from sympy import I, Matrix

from rseref.arithmetic.base import Pair, Value
from rseref.model.geometry import SPHERE
from rseref.model.system import Point
from rseref.optics.sums import cross_sections
from rseref.optics.waves import all_orders, host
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

_TOP = 3
_LOW_ORDERS = f"l = 1 to {_TOP} only"


@dataclass(frozen=True, eq=False)
class _Complex:
    """An expression in real symbols, with the `real` and `conjugate` that a number has."""

    value: Value

    @staticmethod
    def plain(other: Any) -> Value:
        return other.value if isinstance(other, _Complex) else sympy.sympify(other, strict=True)

    def __add__(self, other: Any) -> "_Complex":
        return _Complex(self.value + self.plain(other))

    def __mul__(self, other: Any) -> "_Complex":
        return _Complex(self.value * self.plain(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "_Complex":
        return self * -1

    def __sub__(self, other: Any) -> "_Complex":
        return self + -other

    def __truediv__(self, other: Any) -> "_Complex":
        return _Complex(self.value / self.plain(other))

    def conjugate(self) -> "_Complex":
        return _Complex(self.value.xreplace({I: -I}))

    @property
    def real(self) -> "_Complex":
        return (self + self.conjugate()) / 2


class _WithParts(Symbolic):
    def number(self, value: Any) -> Value:
        return _Complex(super().number(value))

    def sqrt(self, x: Value) -> Value:
        return _Complex(super().sqrt(x.value))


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
    regular = all_orders.regular_orders(AR, lambda _: x, _TOP)
    outgoing = all_orders.outgoing_orders(AR, lambda _: x, _TOP)
    at_0 = all_orders.regular_orders(AR, lambda _: sympy.S.Zero, _TOP)
    for order, (j, h, start) in enumerate(zip(regular, outgoing, at_0, strict=True), 1):
        yield from Matrix(j) - Matrix([J(order, x), x * dJ(order, x)]) / x ** (order + 1)
        yield from Matrix(h) - Matrix([H(order, x), x * dH(order, x)]) * I * x**order
        yield from Matrix(start) * sympy.factorial2(2 * order + 1) - Matrix([1, order + 1])
    yield from differences(
        SPHERE.scaled_outgoing(AR, _TOP, x), (I * x**n * H(n, x) for n in (2, 3))
    )


@identity("(A1)", "l = 1 to 4 only; at the poles and at c = 3/5")
def legendre_recurrences() -> Claims:
    """The recurrences in l give P_l(c) and its first two derivatives."""
    for top, bottom in ((1, 1), (-1, 1), (3, 5)):
        triples = islice(all_orders.legendre_triples(_WithParts(), top, bottom**2), 4)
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


@identity("(87)", _LOW_ORDERS + "; any complex a_l and b_l")
def efficiency_sums() -> Claims:
    """The sums in the efficiencies are what the amplitudes S1 and S2 define.

    x^2 Qext = 4 Re S1(0), x^2 Qback = 4 |S1(pi)|^2, and x^2 Qsca and x^2 g Qsca are the integrals
    over cos(theta) of |S1|^2 + |S2|^2, without and with the factor cos(theta).
    """
    coefficients: list[Pair] = []
    s1 = s2 = _Complex(sympy.S.Zero)
    for order in range(1, _TOP + 1):
        parts = sympy.symbols(f"a:2_{order} b:2_{order}", real=True)
        a_l, b_l = _Complex(parts[0] + I * parts[1]), _Complex(parts[2] + I * parts[3])
        coefficients.append((a_l, b_l))
        pi = _legendre(order).diff(c)
        tau = c * pi - (1 - c * c) * pi.diff(c)
        weight = sympy.Rational(2 * order + 1, order * (order + 1))
        s1, s2 = s1 + (a_l * pi + b_l * tau) * weight, s2 + (a_l * tau + b_l * pi) * weight
    sums = cross_sections._sums(_WithParts(), iter(coefficients))
    extinction, scattering, back, asymmetry = (total.value for total in sums)
    intensity = (s1 * s1.conjugate() + s2 * s2.conjugate()).value
    yield extinction - 2 * s1.real.value.xreplace({c: 1})
    yield back + 2 * s1.value.xreplace({c: -1})
    yield 2 * scattering - _over_all_angles(intensity)
    yield 4 * asymmetry - _over_all_angles(c * intensity)
