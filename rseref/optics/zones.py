"""Enclosures of a block's regions over a ball of wave numbers, for the bounds at large l."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb

from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.polynomials import ONE, value_at
from rseref.model.profiles import Dispersion, Profile, as_ratio
from rseref.model.system import Block
from rseref.optics.uniform import Uniform

BOUNDS = Balls(64)
"""The arithmetic of the bounds. Whatever takes or makes a Zone runs inside its `working()`."""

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
class Zone:
    """Enclosures of one uniform region. For the medium, both radii are the sphere's.

    `size` bounds |n k| and `square` holds (n k)^2. `wave_number` is n k, where the sign of n is
    prescribed; where it is None, H is the Hankel function that has no zeros. `zones_of` gives
    each zone but the core the `jump` at its inner radius.
    """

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


def zones_of(block: Block, k: acb) -> list[Zone]:
    """One for each region of a system without graded layers."""
    zones = [zone_of(block, k, 0)]
    for region, (inner, outer) in enumerate(pairwise(block.system.materials), 1):
        zones.append(replace(zone_of(block, k, region), jump=_jump(inner.mu, outer.mu, k)))
    return zones


def _jump(inner: Profile, outer: Profile, k: acb) -> WeightJump:
    """The common factor takes out any pole at k = 0, and all of k if the ratio is constant."""
    if isinstance(inner, tuple) and isinstance(outer, tuple):
        return WeightJump(*map(BOUNDS.number, (inner[0], outer[0], inner[0] + outer[0])))
    if isinstance(inner, Dispersion) and isinstance(outer, Dispersion):
        ratio = inner.ratio_to(outer)
        if ratio is not None:
            return _jump((ratio,), (ONE,), k)
    if k.contains(0):
        inside, outside = without_pole_at_0(BOUNDS, inner, outer, k)
    else:
        inside, outside = (uniform_value(mu, k) for mu in (inner, outer))
    return WeightJump(inside, outside, inside + outside)


def zone_of(block: Block, k: acb, region: int) -> Zone:
    system = block.system
    material, is_medium = system.materials[region], region == len(system.layers)
    mu = uniform_value(material.mu, k)
    # k^2 goes with a dispersive factor, as it removes that factor's pole at k = 0.
    if isinstance(material.mu, Dispersion):
        first, second = uniform_value(material.eps, k), _times_k_squared(material.mu, k)
    else:
        first, second = mu, _times_k_squared(material.eps, k)
    size = (first.abs_upper() * second.abs_upper()).sqrt()
    if material.is_constant:  # a square of a box is wider than it need be
        size = (mu * uniform_value(material.eps, k)).abs_upper().sqrt() * k.abs_upper()
    inner, outer = (system.radii[-1],) * 2 if is_medium else system.span(region)
    return Zone(
        real_ball(inner),
        real_ball(outer),
        mu,
        size,
        square=first * second,
        wave_number=Uniform(BOUNDS, 1, material).n * k if is_medium else None,
    )


def stretches_of(block: Block, k: acb) -> list[RadialSpan]:
    """They cover the sphere from its centre to its surface."""
    stretches = []
    for region, material in enumerate(block.system.layers):
        inner, outer = block.system.span(region)
        if material.is_uniform:
            mu, potential = uniform_value(material.mu, k), _times_k_squared(material.eps, k)
            stretches.append(RadialSpan(real_ball(outer), mu, potential))
            continue
        step = (outer - inner) / _STRETCHES
        for low, high in pairwise(real_ball(inner + step * i) for i in range(_STRETCHES + 1)):
            r = acb(low.union(high))
            eps, mu = (graded_value(BOUNDS, profile, r) for profile in (material.eps, material.mu))
            stretches.append(RadialSpan(high, mu, eps * k * k))
    return stretches


def graded_value(ar: Arithmetic, profile: Profile, r: Value) -> Value:
    """A profile in r, at a radius that need not be exact."""
    ratio = as_ratio(profile)
    top, bottom = (list(map(ar.number, p)) for p in (ratio.numerator, ratio.denominator))
    return value_at(top, r) / value_at(bottom, r)


def uniform_value(profile: Profile, k: acb) -> acb:
    return profile.at(BOUNDS, k) if isinstance(profile, Dispersion) else BOUNDS.number(profile[0])


def _times_k_squared(profile: Profile, k: acb) -> acb:
    if isinstance(profile, Dispersion) and k.contains(0):
        return -_times_power_of_s(BOUNDS, profile, k, 2)
    return uniform_value(profile, k) * k * k


def without_pole_at_0(ar: Arithmetic, inner: Profile, outer: Profile, k: Value) -> list[Value]:
    """Two uniform profiles, times the least power of -ik that leaves both finite at k = 0."""
    power = max(map(_pole_order_at_0, (inner, outer)))
    return [_times_power_of_s(ar, profile, k, power) for profile in (inner, outer)]


def _pole_order_at_0(profile: Profile) -> int:
    """A Drude term has the denominator s (s + damping), with s = -ik."""
    terms = profile.oscillators if isinstance(profile, Dispersion) else ()
    return max((1 if term.damping else 2 for term in terms if not term.stiffness), default=0)


def _times_power_of_s(ar: Arithmetic, profile: Profile, k: Value, power: int) -> Value:
    """s^power times a uniform profile, where the power is at least the order of its pole at 0."""
    s = k * -ar.i
    powers = 1, s, s * s
    if not isinstance(profile, Dispersion):
        return ar.number(profile[0]) * powers[power]
    regular = tuple(term for term in profile.oscillators if term.stiffness)
    total = Dispersion(profile.constant, regular).at(ar, k) * powers[power]
    for term in profile.oscillators:
        if term.stiffness:
            continue
        above = s * term.skew.value(ar) + term.strength.value(ar)
        if term.damping:
            total = above * powers[power - 1] / (s + term.damping.value(ar)) + total
        else:
            total = above * powers[power - 2] + total
    return total
