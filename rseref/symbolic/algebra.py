"""SymPy as an arithmetic, the symbols of the proofs, and systems that are built from them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import sympy

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import Exact
from rseref.model.profiles import VACUUM, Material
from rseref.model.system import Block, Point, Polarization, System
from rseref.symbolic import bessel
from rseref.symbolic.bessel import riccati

l = bessel.l
eps, mu, k, k_n, p, q, x = sympy.symbols("epsilon mu k k_n p q x")
eps_2, mu_2, eps_m, mu_m = sympy.symbols("epsilon_2 mu_2 epsilon_m mu_m")
lam = sympy.Symbol("lamda")  # SymPy's spelling, which is no keyword and prints as the letter
R, a, r, rp = sympy.symbols("R a r r_p", positive=True)

alpha = sympy.sqrt(l * (l + 1))
n = sympy.sqrt(eps * mu)
beta = n / mu


@dataclass(frozen=True)
class Symbolic(Arithmetic):
    """Exact expressions. `side` is the half plane that the formulas are told they are in."""

    side: int = 1
    bits: int = 0
    i = sympy.I

    def number(self, value: Any) -> Value:
        if isinstance(value, Exact):
            return sympy.Rational(value.re) + sympy.I * sympy.Rational(value.im)
        return sympy.sympify(value, strict=True)

    def pi(self) -> Value:
        return sympy.pi

    def sqrt(self, x: Value) -> Value:
        if x.is_Pow and x.exp == -1:
            # The same number, in a form in which SymPy does not spend minutes on its argument.
            x = -1 / -x.base
        return sympy.sqrt(x)

    def exp(self, x: Value) -> Value:
        return sympy.exp(x)

    def riccati_j(self, l: int, x: Value) -> Pair:
        return riccati("j", l, x)

    def riccati_h(self, l: int, x: Value) -> Pair:
        return riccati("h", l, x)

    def half_plane(self, x: Value) -> int:
        return self.side

    def norm(self, x: Value) -> Value:
        return sympy.oo  # the one upper bound that holds for a symbol

    def slope(self, function: Any, z: Value) -> Value:
        variable = sympy.Dummy()
        return function(self, variable).diff(variable).xreplace({variable: z})


AR = Symbolic()


class ComplexSystem(System):
    """A system made of symbols, of whose imaginary parts nothing is known."""

    is_real = False
    is_mirror_symmetric = False
    lone_step_of_eps = None
    uniform_phases = None


def make_block(
    radii: Iterable[Value],
    layers: Iterable[Pair],
    medium: Pair | None = None,
    order: Value = l,
    pol: Polarization = "TE",
) -> Block:
    """A block of uniform layers, each given as (eps, mu), in vacuum or in a medium."""
    materials = tuple(Material.of(e, m) for e, m in layers)
    outside = Material.of(*medium) if medium else VACUUM
    return Block(ComplexSystem(tuple(radii), materials, outside), order, pol)


def sphere(order: Value = l) -> Block:
    """The sphere of the paper: eps and mu up to the radius R, and vacuum outside."""
    return make_block([R], [(eps, mu)], order=order)


def immersed(order: Value = l) -> Block:
    """The sphere in a medium with eps_m and mu_m."""
    return make_block([R], [(eps, mu)], (eps_m, mu_m), order)


def coated(order: Value = l) -> Block:
    """A core of radius a in a shell with eps_2 and mu_2, in the medium."""
    return make_block([a, R], [(eps, mu), (eps_2, mu_2)], (eps_m, mu_m), order)


INSIDE, SOURCE, OUTSIDE = Point(r, 0), Point(rp, 0), Point(r, 1)


def differences(left: Iterable[Value], right: Iterable[Value]) -> list[Value]:
    return [first - second for first, second in zip(left, right, strict=True)]
