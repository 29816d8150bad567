"""Bounds on the left and right solutions (45) of a layered sphere, for every l from a first one.

In a uniform layer a solution is a J + b H. At large l the left one is nearly J, and the right one
nearly H. The reflection is the ratio of its lesser part to its main part. docs/tails.md has the
proofs, and the equation numbers that begin with T.

A second bound comes from the energy of the left solution, for any profile whose mu stays in a half
plane. Multiply (35) by conj(u), and integrate from the centre to the surface R:

    u'(R) conj u(R) / mu = integral of (|u'|^2 + l (l+1) |u|^2 / r^2) / mu - k^2 eps |u|^2.

If a phase turns every part of the right side into the right half plane, the left solution cannot
join the outgoing wave, for which r u'/u is near -l. This is (T8) of docs/tails.md.
"""

from cmath import phase, tau
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb

from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.polynomials import ONE
from rseref.model.geometry import Geometry
from rseref.model.profiles import Material, Profile, constant
from rseref.model.system import Block
from rseref.optics.large_l.majorants import (
    Majorant,
    outgoing_slack,
    regular_slack,
    upper_outgoing_slack,
)
from rseref.optics.waves.uniform import Uniform, conductor_weights

BOUNDS = Balls(64)
"""The arithmetic of the bounds. All of them are computed inside its `working()`."""

_STRETCHES = 32  # in a graded layer


class WeightJump(NamedTuple):
    """mu just inside an interface, mu just outside it, and their sum, all times one factor.

    Only their ratios matter. Two constants are added exactly, as the sum vanishes at the plasmon
    condition.
    """

    inner: acb
    outer: acb
    total: acb


@dataclass(frozen=True)
class RegionBounds:
    """Enclosures of one uniform region. For the medium, both radii are the sphere's.

    `size` bounds |n k| and `square` holds (n k)^2. `wave_number` is n k, where the sign of n is
    prescribed; where it is None, H is the Hankel function that has no zeros. `enclose_regions`
    gives each region but the core the `jump` at its inner radius.
    """

    geometry: Geometry
    inner: arb
    outer: arb
    mu: acb
    size: arb
    square: acb
    wave_number: acb | None = None
    jump: WeightJump | None = None


class RadialSpan(NamedTuple):
    """Enclosures of mu and of k^2 eps over a range of radii that ends at `outer`."""

    outer: arb
    mu: acb
    potential: acb


def enclose_regions(block: Block, k: acb) -> list[RegionBounds]:
    """One for each region of a system without graded layers."""
    enclosures = [enclose_region(block, k, 0)]
    for region, (inner, outer) in enumerate(pairwise(block.system.materials), 1):
        enclosures.append(
            replace(enclose_region(block, k, region), jump=_jump_between(inner, outer, k))
        )
    return enclosures


def _jump_between(inner: Material, outer: Material, k: acb) -> WeightJump:
    if weights := conductor_weights(inner, outer):
        return WeightJump(*map(acb, (*weights, sum(weights))))
    return _jump(inner.mu, outer.mu, k)


def _jump(inner: Profile, outer: Profile, k: acb) -> WeightJump:
    """The common factor takes out any pole at k = 0, and all of k if the ratio is constant."""
    if not (inner.depends_on_k or outer.depends_on_k):
        values = inner.value, outer.value, inner.value + outer.value
        return WeightJump(*map(BOUNDS.number, values))
    if (ratio := inner.ratio_to(outer)) is not None:
        return _jump(constant(ratio), constant(ONE), k)
    if k.contains(0):
        inside, outside = without_pole_at_0(BOUNDS, inner, outer, k)
    else:
        inside, outside = (mu.at(BOUNDS, k) for mu in (inner, outer))
    return WeightJump(inside, outside, inside + outside)


def enclose_region(block: Block, k: acb, region: int) -> RegionBounds:
    system = block.system
    material, is_medium = system.materials[region], region == len(system.layers)
    inner, outer = map(real_ball, (system.radii[-1],) * 2 if is_medium else system.span(region))
    if material.is_conductor:  # it has no slack, and only its jump matters
        return RegionBounds(system.geometry, inner, outer, acb(1), arb(0), acb(0))
    mu = material.mu.at(BOUNDS, k)
    # k^2 goes with a dispersive factor, as it removes that factor's pole at k = 0.
    if material.mu.depends_on_k:
        first, second = material.eps.at(BOUNDS, k), _times_k_squared(material.mu, k)
    else:
        first, second = mu, _times_k_squared(material.eps, k)
    size = (first.abs_upper() * second.abs_upper()).sqrt()
    if material.is_constant:  # a square of a box is wider than it need be
        size = (mu * material.eps.at(BOUNDS, k)).abs_upper().sqrt() * k.abs_upper()
    return RegionBounds(
        system.geometry,
        inner,
        outer,
        mu,
        size,
        square=first * second,
        wave_number=Uniform(BOUNDS, 1, material).n * k if is_medium else None,
    )


def stretches_of(block: Block, k: acb) -> list[RadialSpan]:
    """They cover the sphere from its centre, or from a conducting core, to its surface."""
    stretches = []
    for region, material in enumerate(block.system.layers):
        inner, outer = block.system.span(region)
        if material.is_conductor:
            continue
        if material.is_uniform:
            mu, potential = material.mu.at(BOUNDS, k), _times_k_squared(material.eps, k)
            stretches.append(RadialSpan(real_ball(outer), mu, potential))
            continue
        step = (outer - inner) / _STRETCHES
        for low, high in pairwise(real_ball(inner + step * i) for i in range(_STRETCHES + 1)):
            r = acb(low.union(high))
            eps, mu = material.at(BOUNDS, k, r)
            stretches.append(RadialSpan(high, mu, eps * k * k))
    return stretches


def _times_k_squared(profile: Profile, k: acb) -> acb:
    if profile.depends_on_k and k.contains(0):
        return -profile.without_pole_at_0(BOUNDS, k, 2)
    return profile.at(BOUNDS, k) * k * k


def without_pole_at_0(ar: Arithmetic, inner: Profile, outer: Profile, k: Value) -> list[Value]:
    """Two uniform profiles, times the least power of -ik that leaves both finite at k = 0."""
    power = max(inner.pole_order_at_0, outer.pole_order_at_0)
    return [profile.without_pole_at_0(ar, k, power) for profile in (inner, outer)]


class Slacks:
    """The slacks of J and H in a region, at its outer radius."""

    def __init__(self, bounds: RegionBounds, first: int) -> None:
        self.bounds, self.first, self.geometry = bounds, first, bounds.geometry
        size = (bounds.size * bounds.outer).upper()
        self.regular = regular_slack(self.geometry, first, size, bounds.square * bounds.outer**2)
        if bounds.wave_number is None:
            self.outgoing = upper_outgoing_slack(self.geometry, first, size)
        else:
            self.outgoing = outgoing_slack(
                self.geometry, first, size, bounds.wave_number * bounds.outer
            )

    def gap(self) -> Majorant:
        """A bound on |r J'/J - r H'/H|."""
        return Majorant.linear(self.first, 2, 1 + self.regular + self.outgoing)

    def regular_fall(self, low: arb, high: arb) -> Majorant:
        """A bound on |J(low) / J(high)|, (T5)."""
        return self._fall(low, high, self.geometry.power(self.first), self.regular)

    def outgoing_fall(self, low: arb, high: arb) -> Majorant:
        """A bound on |H(high) / H(low)|, (T5)."""
        return self._fall(low, high, self.first, self.outgoing)

    def round_trip(self, low: arb, high: arb) -> Majorant:
        """A bound on the factor by which a reflection fades between two radii."""
        return self.regular_fall(low, high) * self.outgoing_fall(low, high)

    def _fall(self, low: arb, high: arb, exponent: int, slack: arb) -> Majorant:
        ratio = (low / high).upper().min(arb(1))
        drift = (slack * (high - low) / self.bounds.outer).exp()
        return Majorant(self.first, ratio**exponent * drift, 0, ratio)


@dataclass(frozen=True)
class Arrival:
    """Bounds on a solution where it enters a region.

    `transmission` bounds its main part in the region that it left, over that in this region.
    """

    reflection: Majorant
    transmission: Majorant


def entries(regions: Sequence[Slacks], *, outward: bool) -> list[Arrival] | None:
    """Follow a solution through `regions`, from the one in which it is J (outward) or H (inward).

    There is an entry for each region, and None if the bounds fail. If they hold outward from the
    core to the medium, there is no resonant state with l >= first.
    """
    first = regions[0].first
    nothing = Majorant(first, arb(0))
    found = [Arrival(nothing, nothing)]
    for left, entered in pairwise(regions):
        reflection = found[-1].reflection
        if not reflection.size.is_zero():
            reflection = reflection * left.round_trip(left.bounds.inner, left.bounds.outer)
        largest = reflection.supremum()
        if not largest < 1:
            return None
        gain = 1 / (1 - largest)
        excess = nothing if largest.is_zero() else left.gap() * reflection * gain
        crossing = _crossing(left, entered, excess, outward)
        if crossing is None:
            return None
        found.append(Arrival(crossing.reflection, crossing.transmission * gain))
    return found


def _crossing(left: Slacks, entered: Slacks, excess: Majorant, outward: bool) -> Arrival | None:
    """(T6) and (T7). `excess` bounds what the reflection adds to r u'/u in the region left.

    `arriving` is the slack of the solution's main part before the interface. `main` and `lesser`
    are those of its two parts beyond it.
    """
    first, outer_bounds = left.first, (entered if outward else left).bounds
    jump = outer_bounds.jump
    assert jump is not None
    shrink = outer_bounds.inner / outer_bounds.outer  # the slacks are those of the outer radius
    if outward:
        old, new, arriving = jump.inner, jump.outer, left.regular
        main, lesser = entered.regular * shrink, entered.outgoing * shrink
    else:
        old, new, arriving = jump.outer, jump.inner, left.outgoing * shrink
        main, lesser = entered.outgoing, entered.regular
    old_size, new_size = old.abs_upper(), new.abs_upper()
    slack = new_size * arriving + old_size * lesser
    inverse = _inverse(jump.total, jump.outer * left.geometry.offset, slack, excess * new_size)
    if inverse is None:
        return None
    step = (new - old).abs_upper()
    mismatch = Majorant.linear(first, step, step + new_size * arriving + old_size * main)
    gap = Majorant.linear(first, 2, 1 + main + lesser)
    return Arrival((mismatch + excess * new_size) * inverse, gap * inverse * old_size)


def _inverse(slope: acb, offset: acb, slack: arb, excess: Majorant) -> Majorant | None:
    """A bound on 1 / (|slope l + offset| - slack - excess), if that is positive for every l."""
    first = excess.first
    reciprocals = arb(0).union(arb(1) / first)
    per_order = (slope + offset * reciprocals).abs_lower() - slack / first
    per_order -= excess.over_l().supremum()
    if per_order > 0:
        return Majorant(first, 1 / (first * per_order.lower()), -1)
    # Near the plasmon condition the slope is small, and the offset must do.
    turn = slope / offset
    nearest = arb(1) if turn.real >= 0 else turn.imag.abs_lower() / turn.abs_upper()
    least = offset.abs_lower() * nearest - slack - excess.supremum()
    return Majorant(first, 1 / least.lower()) if least > 0 else None


def inverse_mismatch(stretches: Sequence[RadialSpan], medium: Slacks) -> Majorant | None:
    """A bound on 1 / |r u'/u - r H'/H| just outside the sphere, or None if there is none."""
    first, mu = medium.first, medium.bounds.mu
    turn = _turn_to_the_right([acb(1), *(mu / stretch.mu for stretch in stretches)])
    if _least_stiffness(stretches, medium, turn) is None:
        return None
    least = first * turn.real - medium.outgoing
    return Majorant(first, 1 / least.lower(), -1) if least > 0 else None


def energy_rise(stretches: Sequence[RadialSpan], medium: Slacks) -> arb | None:
    """A bound on r |u(r)| / R inside, over the larger of |u| and |R u'| just outside, (T15).

    If all layers absorb, a phase that suits their potentials too gives it at any l.
    """
    mu = medium.bounds.mu
    weights = [mu / stretch.mu for stretch in stretches]
    for numbers in (weights, weights + [-mu * stretch.potential for stretch in stretches]):
        if (least := _least_stiffness(stretches, medium, _turn_to_the_right(numbers))) is not None:
            return 1 + 1 / least.sqrt()
    return None


def _turn_to_the_right(numbers: Sequence[acb]) -> acb:
    """The phase factor that centres the numbers on the positive axis. Any other would be valid."""
    phases = sorted(phase(complex(number.mid())) for number in numbers)
    gap, end = max((high - low, low) for low, high in pairwise([*phases, phases[0] + tau]))
    return acb(0, (tau - gap) / 2 - end).exp()


def _least_stiffness(stretches: Sequence[RadialSpan], medium: Slacks, turn: acb) -> arb | None:
    """The least Re(z / mu), with z = turn times the medium's mu, if the conditions of (T8) hold."""
    z, least = turn * medium.bounds.mu, arb.pos_inf()
    for stretch in stretches:
        stiffness = (z / stretch.mu).real
        pull = (z * stretch.potential).real * stretch.outer**2
        if not (stiffness > 0 and stiffness * medium.geometry.alpha_squared(medium.first) >= pull):
            return None
        least = min(least, stiffness.lower())
    return least
