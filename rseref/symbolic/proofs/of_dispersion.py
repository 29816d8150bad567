"""Dispersive materials: the norm with d(k eps)/dk and d(k mu)/dk gives the residue of G.

The formulas run on layers whose eps(k) and mu(k) are unknown functions.
"""

from dataclasses import dataclass, replace

import sympy
from sympy import Matrix

from rseref.arithmetic.base import Arithmetic, Value
from rseref.model.oscillators import Dispersion, Oscillator
from rseref.model.profiles import VACUUM, Material
from rseref.model.system import Block, Point
from rseref.optics.resonances import states
from rseref.optics.waves.radial import radial
from rseref.symbolic import printed
from rseref.symbolic.algebra import (
    AR,
    INSIDE,
    OUTSIDE,
    SOURCE,
    ComplexSystem,
    R,
    a,
    differences,
    eps_m,
    k,
    l,
    mu_m,
    r,
)
from rseref.symbolic.bessel import dH
from rseref.symbolic.identity import Claims, Conditional, identity
from rseref.symbolic.proofs.of_waves import green_matrix
from rseref.symbolic.reduction import limit_at_zero

_ANY_MATERIALS = "any functions eps(k) and mu(k), l >= 1 and radii"
_SPHERE = f"a sphere in vacuum; {_ANY_MATERIALS}; k is a simple root of D"
_COATED = f"two dispersive layers in a medium; {_ANY_MATERIALS}"


class _AnyDispersion(Dispersion):
    """The unknown function of k whose name is `constant`."""

    def at(self, ar: Arithmetic, k: Value = None, r: Value = None) -> Value:
        return sympy.Function(self.constant)(k)

    def k_slope(self, ar: Arithmetic, k: Value) -> Value:
        return k * self.at(ar, k).diff(k)


def _material(label: str = "") -> Material:
    names: list[Value] = [f"epsilon{label}", f"mu{label}"]
    return Material(*(_AnyDispersion(name, ()) for name in names))


def _sphere() -> Block:
    return Block(ComplexSystem((R,), (_material(),), VACUUM), l, "TE")


def _coated() -> Block:
    medium = Material.of(eps_m, mu_m)
    return Block(ComplexSystem((a, R), (_material(), _material("_2")), medium), l, "TE")


def _at_state(claim: Value, block: Block) -> Conditional:
    """The claim for those k that solve the secular equation, which fixes H' at the surface."""
    unknown = dH(radial(AR, block, k).outside.argument(k, R))
    return Conditional(claim, ((states.secular(AR, block, k), unknown),))


@identity("(32) (45)", _COATED)
def dispersive_solutions() -> Claims:
    """The left solution solves (32) with eps(k) and mu(k), and E and H2 are continuous."""
    waves = radial(AR, _coated(), k)
    left = waves.left(k)
    points = [Point(r, region) for region in range(2)]
    fields = [Matrix(waves.vector(k, point, left.at(point))) for point in points]
    for field, point in zip(fields, points, strict=True):
        yield from printed.maxwell(field, waves.eps_at(point), waves.mu_at(point))
    yield from (fields[0] - fields[1]).xreplace({r: a})[:2]


@identity("(45)", "l = 1, where it is not 0; any functions eps(k) and mu(k)")
def dispersive_origin() -> Claims:
    """At r = 0 the left solution over r is its limit for r -> 0."""
    waves = radial(AR, replace(_sphere(), l=1, memo={}), k)
    near = waves.over_r(k, INSIDE, waves.left(k).at(INSIDE))
    limits = (limit_at_zero(part, r) for part in near)
    yield from differences(limits, waves.regular_over_r_at_origin(k))


@identity("(10) (63)", _SPHERE)
def dispersive_norm() -> Claims:
    """A^2 makes the norm (63) equal to 1, with d(k eps)/dk and d(k mu)/dk for eps and mu."""
    block = _sphere()
    core = radial(AR, block, k).regions[0]
    eps, mu = core.eps_at(r), core.mu_at(r)
    (e, h2, h3), (outer_e, outer_h2, _) = states.unnormalized_fields(
        AR, block, k, [INSIDE, OUTSIDE]
    )
    weights = (k * eps).diff(k), (k * mu).diff(k)
    volume = states.dispersion_norm(l, k, r, (e, h2), AR.sqrt(eps * mu), (eps, mu), weights)
    yield volume.diff(r) - (weights[0] * e**2 + weights[1] * (h2**2 + h3**2))
    yield limit_at_zero(volume, r)
    surface = r / k * (outer_h2 * outer_e.diff(r) - outer_e * outer_h2.diff(r))
    norm = (volume + surface).xreplace({r: R})
    yield _at_state(states.amplitude_squared(AR, block, k) * norm - 1, block)


@identity("(9) (10) (47)", _SPHERE)
def dispersive_residue() -> Claims:
    """With that norm, the residue of G at a state is F_n(r) (x) F_n(r')."""
    block = _sphere()
    waves, secular = radial(AR, block, k), states.secular(AR, block, k)
    here = Matrix(waves.vector(k, INSIDE, waves.left(k).at(INSIDE)))
    there = Matrix(waves.vector(k, SOURCE, waves.right(k).at(SOURCE)))
    numerator = -here * there.T
    yield from green_matrix(block, INSIDE, SOURCE, True) * secular - numerator
    first, second = map(Matrix, states.normalized_fields(AR, block, k, [INSIDE, SOURCE]))
    for element in numerator / secular.diff(k) - first * second.T:
        yield _at_state(element, block)


@identity("(10) (43)", _COATED + "; k is a simple root of D")
def dispersive_layers() -> Claims:
    """The norm that is summed over dispersive layers and interfaces gives that residue too."""
    block = _coated()
    by_residue = states.amplitude_squared_by_residue(AR, block, k)
    yield _at_state(1 / by_residue - 1 / states.amplitude_squared(AR, block, k), block)


@dataclass(frozen=True)
class _Unknown:
    """Stands in for an exact constant of an oscillator."""

    name: str

    def value(self, ar: Arithmetic) -> Value:
        return sympy.Symbol(self.name)


@identity("(10)", "a constant plus any oscillator; any complex k")
def dispersive_slope() -> Claims:
    """The slope that the norm takes from a material is k times the derivative of its value."""
    constants: list[Value] = [_Unknown(name) for name in ("f", "b", "s", "gamma")]
    material = Dispersion(eps_m, (Oscillator(*constants),))
    yield material.k_slope(AR, k) - k * material.at(AR, k).diff(k)
