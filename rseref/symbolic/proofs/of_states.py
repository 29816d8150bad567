"""Resonant states: the secular equation, the normalization and the fields.

For dispersive materials the formulas run on layers whose eps(k) and mu(k) are unknown functions.
The norm then has d(k eps)/dk and d(k mu)/dk, and still gives the residue of G.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

import sympy
from flint import acb
from sympy import I, Matrix

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import exact
from rseref.model.oscillators import Dispersion, Oscillator
from rseref.model.profiles import PERFECT_CONDUCTOR, VACUUM, Material, Profile
from rseref.model.system import Block, Point, Polarization, System
from rseref.optics.resonances import states
from rseref.optics.resonances.spectrum import resonant_states
from rseref.optics.waves import green
from rseref.optics.waves.integrals import i1_equal_antiderivative, i2_equal_antiderivative
from rseref.optics.waves.radial import radial
from rseref.roots.regions import Disc
from rseref.symbolic import printed
from rseref.symbolic.algebra import (
    AR,
    INSIDE,
    OUTSIDE,
    SOURCE,
    ComplexSystem,
    R,
    a,
    alpha,
    beta,
    coated,
    differences,
    eps,
    eps_2,
    eps_m,
    k,
    l,
    mu,
    mu_2,
    mu_m,
    n,
    r,
    sphere,
)
from rseref.symbolic.bessel import H, J, dH, dJ, riccati
from rseref.symbolic.examples import USUAL, Example
from rseref.symbolic.identity import COATED, SPHERE, STATE, Claims, Conditional, identity
from rseref.symbolic.printed import z
from rseref.symbolic.proofs.of_waves import green_matrix
from rseref.symbolic.reduction import limit_at_zero


def at_state(claim: Value, block: Block | None = None) -> Conditional:
    """The claim for those k that solve the secular equation, which fixes H' at the surface."""
    block = block or sphere()
    outside = radial(AR, block).outside
    return Conditional(claim, ((states.secular(AR, block, k), dH(outside.argument(k, R))),))


@cache
def usual_states() -> list[acb]:
    """Enclosures of the first wave numbers with Re k > 0 of the sphere in the counterexamples."""
    material = Material.of(exact(int(USUAL[eps])), exact(int(USUAL[mu])))
    block = Block(System((Fraction(1),), (material,)), int(USUAL[l]), "TE")
    balls = (root.enclosure(256) for root in resonant_states(block, Disc(Fraction(3))))
    return [ball for ball in balls if ball.real > 0]


def usual_state() -> Example:
    return {eps: USUAL[eps], mu: USUAL[mu], l: USUAL[l], R: sympy.S.One, k: usual_states()[0]}


def volume_integrals() -> tuple[Value, Value]:
    """Of eps E^2 and of mu (H2^2 + H3^2) from 0 to R, for A = 1; see i1-equal and i2-equal."""
    at_surface = riccati("j", l, n * z)
    electric = eps * i1_equal_antiderivative(l, n * k, R, at_surface)
    return electric, mu * beta**2 * i2_equal_antiderivative(l, n * k, R, at_surface)


def outer_field() -> tuple[Value, ...]:
    return states.unnormalized_fields(AR, sphere(), k, [OUTSIDE])[0]


def surface_term() -> Value:
    """I_S of the first line of (63), for A = 1."""
    e, h2, _ = outer_field()
    return (R / k * (h2 * e.diff(r) - e * h2.diff(r))).subs(r, R)


def second_line(power: int) -> Value:
    """The second line of (63) for A = 1, with its surface term over k^power."""
    e = outer_field()[0]
    bracket = (e * r * e.diff(r)).diff(r) - 2 * r * e.diff(r) ** 2
    return 2 * volume_integrals()[0] + bracket.subs(r, R) / k**power


def numerator() -> Value:
    """N(k) = C D, in a form that has a value at a state: D = -i beta / B3, by the identity b3."""
    c, b3 = green.inner_amplitudes(AR, sphere(), k)
    return -I * beta * (c / b3)


@identity("(90)", SPHERE)
def secular() -> Claims:
    """D(k) = beta H(z) J'(nz) - H'(z) J(nz)."""
    yield states.secular(AR, sphere(), k) - printed.SECULAR


@identity("(C7)", STATE, example=usual_state)
def secular_slope() -> Claims:
    """D'(k) = R (H / J) {J'^2 eps (1/mu - 1) + J^2 [alpha^2 / z^2 (1/mu - 1) + 1 - eps]}."""
    j, dj = J(n * z), dJ(n * z)
    braces = dj**2 * eps * (1 / mu - 1) + j**2 * (alpha**2 / z**2 * (1 / mu - 1) + 1 - eps)
    yield at_state(states.secular(AR, sphere(), k).diff(k) - R * H(z) / j * braces)


@identity("(93)", SPHERE)
def amplitude() -> Claims:
    """1 / (A^2 R) = (eps - 1) J^2 + eps (mu - 1) [alpha^2 J^2 / z^2 + J'^2 / mu], at z = n k R."""
    yield states.amplitude_squared(AR, sphere(), k) - printed.AMPLITUDE_SQUARED


@identity("(92)", STATE, example=usual_state)
def amplitude_by_residue() -> Claims:
    """A^2 is the residue of C(k) / (i beta), and that of G11 / (J(nkr) J(nkr'))."""
    block = sphere()
    squared, d = states.amplitude_squared(AR, block, k), states.secular(AR, block, k)
    yield numerator() - green.inner_amplitudes(AR, block, k)[0] * d
    yield at_state(numerator() / (I * beta * d.diff(k)) - squared)
    yield at_state(states.amplitude_squared_by_residue(AR, block, k) - squared)
    graded = sphere()
    vars(graded.system)["is_graded"] = True  # the route that a graded sphere takes
    yield at_state(states.amplitude_squared(AR, graded, k) - squared)


@identity("(C11)", SPHERE)
def volume_term() -> Claims:
    """I_V = eps R [J^2 (1 - alpha^2 / x^2) + J'^2] at x = n k R, for A = 1."""
    e, h2, h3 = states.unnormalized_fields(AR, sphere(), k, [INSIDE])[0]
    electric, magnetic = (part.subs(R, r) for part in volume_integrals())
    yield from (electric.diff(r) - eps * e**2, magnetic.diff(r) - mu * (h2**2 + h3**2))
    yield from (limit_at_zero(part, r) for part in (electric, magnetic))
    closed = eps * R * (J(n * z) ** 2 * (1 - alpha**2 / (n * z) ** 2) + dJ(n * z) ** 2)
    yield sum(volume_integrals()) - closed


@identity("(C13)", STATE, example=usual_state)
def surface_term_closed() -> Claims:
    """I_S = R [-beta^2 J'^2 + J^2 (alpha^2 / z^2 - 1)], for A = 1."""
    closed = R * (-(beta**2) * dJ(n * z) ** 2 + J(n * z) ** 2 * (alpha**2 / z**2 - 1))
    yield at_state(surface_term() - closed)


@identity("(63) (C10)", STATE, example=usual_state)
def norm_first_line() -> Claims:
    """I_V + I_S = 1, which is the first line of (63)."""
    total = sum(volume_integrals()) + surface_term()
    yield at_state(states.amplitude_squared(AR, sphere(), k) * total - 1)


@identity("(91) (C12)", SPHERE)
def state_fields() -> Claims:
    """F = A (J, -beta J', -alpha beta J / x) inside, and B (H, -H', -alpha H / y) outside."""
    inner, outer = states.normalized_fields(AR, sphere(), k, [INSIDE, OUTSIDE])
    amplitude = AR.sqrt(states.amplitude_squared(AR, sphere(), k))
    yield from differences(inner, amplitude * printed.vector(J, dJ, n * k * r))
    yield from Matrix(outer) - amplitude * J(n * z) / H(z) * printed.vector(H, dH, k * r, 1)


@identity("(91)", "a sphere in vacuum; l = 1, where it is not 0")
def state_at_origin() -> Claims:
    """At r = 0 the field of a state over r is its limit for r -> 0."""
    near, at_centre = (states.state_over_r(AR, sphere(1), k, p) for p in (INSIDE, Point(0, 0)))
    yield from differences((limit_at_zero(part, r) for part in near), at_centre)


@identity("(63) (43)", COATED + "; k is a root of D")
def layered_amplitude() -> Claims:
    """The sum over the interfaces that gives 1 / A^2 equals the residue of the Green's function."""
    block = coated()
    by_residue = states.amplitude_squared_by_residue(AR, block, k)
    yield at_state(1 / by_residue - 1 / states.amplitude_squared(AR, block, k), block)


@identity("(32) (C12)", COATED + "; k is a root of D")
def layered_state() -> Claims:
    """E and H2 of a state are continuous at the surface, and it is outgoing beyond."""
    block = coated()
    fields = states.unnormalized_fields(AR, block, k, [Point(R, 1), Point(R, 2), Point(r, 2)])
    yield from (at_state(step, block) for step in differences(fields[0][:2], fields[1][:2]))
    yield (fields[2][0] / H(radial(AR, block).outside.argument(k, r))).diff(r)


_ANY_MATERIALS = "any functions eps(k) and mu(k), l >= 1 and radii"
_SPHERE = f"a sphere in vacuum; {_ANY_MATERIALS}; k is a simple root of D"
_COATED = f"two dispersive layers in a medium; {_ANY_MATERIALS}"


class _AnyDispersion(Dispersion):
    """The unknown function of k whose name is `constant`."""

    def at(self, ar: Arithmetic, k: Value = None, r: Value = None) -> Value:
        return sympy.Function(self.constant)(k)

    def k_slope(self, ar: Arithmetic, k: Value) -> Value:
        return k * self.at(ar, k).diff(k)

    def ratio_to(self, other: Profile) -> None:
        return None


def _material(label: str = "") -> Material:
    names: list[Value] = [f"epsilon{label}", f"mu{label}"]
    return Material(*(_AnyDispersion(name, ()) for name in names))


def dispersive_sphere() -> Block:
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
    waves = radial(AR, replace(dispersive_sphere(), l=1, memo={}), k)
    near = waves.over_r(k, INSIDE, waves.left(k).at(INSIDE))
    limits = (limit_at_zero(part, r) for part in near)
    yield from differences(limits, waves.regular_over_r_at_origin(k))


@identity("(10) (63)", _SPHERE)
def dispersive_norm() -> Claims:
    """A^2 makes the norm (63) equal to 1, with d(k eps)/dk and d(k mu)/dk for eps and mu."""
    block = dispersive_sphere()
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
    block = dispersive_sphere()
    waves, secular = radial(AR, block, k), states.secular(AR, block, k)
    here = Matrix(waves.vector(k, INSIDE, waves.left(k).at(INSIDE)))
    there = Matrix(waves.vector(k, SOURCE, waves.right(k).at(SOURCE)))
    numerator = -here * there.T
    yield from green_matrix(block, INSIDE, SOURCE, True) * secular - numerator
    first, second = map(Matrix, states.normalized_fields(AR, block, k, [INSIDE, SOURCE]))
    for element in numerator / secular.diff(k) - first * second.T:
        yield _at_state(element, block)


@identity("(43)", _SPHERE)
def residue_at_zero_mu() -> Claims:
    """The form of A^2 that stays finite where the core's mu is 0 is the same residue."""
    block = dispersive_sphere()
    cleared = states._amplitude_where_mu_vanishes(AR, block, k)
    yield _at_state(1 / cleared - 1 / states.amplitude_squared(AR, block, k), block)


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


@identity("(90)", _COATED)
def cleared_secular() -> Claims:
    """The function that is searched is D times the mu of each dispersive layer, and no other."""
    block = _coated()
    waves = radial(AR, block, k)
    factor = waves.regions[0].mu_at(a) * waves.regions[1].mu_at(R)
    yield waves.secular(k, cleared=True) - factor * states.secular(AR, block, k)


_CONDUCTORS = "a coated conductor in a medium, and two layers in a wall; any l >= 1 and materials"
_POLARIZATIONS: tuple[Polarization, ...] = ("TE", "TM")


def _with_conductor(pol: Polarization, *, as_wall: bool) -> Block:
    core, medium = Material.of(eps, mu), Material.of(eps_m, mu_m)
    core, medium = (core, PERFECT_CONDUCTOR) if as_wall else (PERFECT_CONDUCTOR, medium)
    return Block(ComplexSystem((a, R), (core, Material.of(eps_2, mu_2)), medium), l, pol)


@identity("(32) (45)", _CONDUCTORS)
def conductor_surface() -> Claims:
    """The solution that starts on a conductor solves (32), and has no electric field along it.

    So a solid conductor has the Mie coefficients b_l = J / H and a_l = J' / H'.
    """
    for electric, mie in enumerate((J(z) / H(z), dJ(z) / dH(z))):
        for as_wall, surface in ((False, a), (True, R)):
            block = _with_conductor(_POLARIZATIONS[electric], as_wall=as_wall)
            waves, shell = radial(AR, block), Point(r, 1)
            solution = waves.right(k) if as_wall else waves.left(k)
            field = Matrix(waves.vector(k, shell, solution.at(shell)))
            yield from printed.maxwell(field, *block.exchange(eps_2, mu_2))
            yield from Matrix([field[electric], field[1 - electric] - 1]).xreplace({r: surface})
        solid = Block(ComplexSystem((R,), (PERFECT_CONDUCTOR,), VACUUM), l, block.pol)
        yield green.mie_coefficient(AR, solid, k) - mie


@identity("(63) (43)", _CONDUCTORS + "; k is a simple root of D")
def conductor_residue() -> Claims:
    """With a conducting core or wall, the norm still gives the residue of the Green's function."""
    for pol, (on_wall, other) in zip(_POLARIZATIONS, ((H, dH), (dH, H)), strict=True):
        for as_wall in (False, True):
            block = _with_conductor(pol, as_wall=as_wall)
            x = radial(AR, block).regions[1 if as_wall else 2].n * k * R
            by_residue = states.amplitude_squared_by_residue(AR, block, k)
            claim = 1 / by_residue - 1 / states.amplitude_squared(AR, block, k)
            secular, wronskian = states.secular(AR, block, k), J(x) * dH(x) - dJ(x) * H(x) - I
            on_a_wall = (wronskian, other(x)), (secular, on_wall(x))
            yield Conditional(claim, on_a_wall if as_wall else ((secular, dH(x)),))
