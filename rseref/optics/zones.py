"""Enclosures of a block's regions over a ball of wave numbers, for the bounds at large l."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb

from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.polynomials import value_at
from rseref.model.dispersion import Dispersion
from rseref.model.profiles import Profile, as_ratio
from rseref.model.system import Block
from rseref.optics.uniform import Uniform

BOUNDS = Balls(64)
"""The arithmetic of the bounds. Whatever takes or makes a Zone runs inside its `working()`."""

_STRETCHES = 32  # in a graded layer


@dataclass(frozen=True)
class Zone:
    """Enclosures of one uniform region. For the medium, both radii are the sphere's.

    `size` bounds |n k| and `square` holds (n k)^2. `wave_number` is n k, where the sign of n is
    prescribed; where it is None, H is the Hankel function that has no zeros. `mu_sum` is mu plus
    that of the next region inward, in a zone from `zones_of`. Constants are added exactly, as the
    sum vanishes at the plasmon condition.
    """

    inner: arb
    outer: arb
    mu: acb
    size: arb
    square: acb
    wave_number: acb | None = None
    mu_sum: acb | None = None


class RadialSpan(NamedTuple):
    """Enclosures of mu and of k^2 eps over a range of radii that ends at `outer`."""

    outer: arb
    mu: acb
    potential: acb


def zones_of(block: Block, k: acb) -> list[Zone]:
    """One for each region of a system without graded layers."""
    materials = block.system.materials
    zones = [zone_of(block, k, region) for region in range(len(materials))]
    # A Drude term is infinite at k = 0, but only the ratios of the mu matter.
    has_pole = k.contains(0) and not all(zone.mu.is_finite() for zone in zones)
    weight = _times_k_squared if has_pole else uniform_value
    weights = [weight(material.mu, k) for material in materials]
    found = [replace(zones[0], mu=weights[0])]
    for region, (inner, outer) in enumerate(pairwise(material.mu for material in materials), 1):
        if isinstance(inner, tuple) and isinstance(outer, tuple):
            total = weight((inner[0] + outer[0],), k)
        else:
            total = weights[region - 1] + weights[region]
        found.append(replace(zones[region], mu=weights[region], mu_sum=total))
    return found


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


def uniform_value(profile: Profile, k: Value, ar: Arithmetic = BOUNDS) -> Value:
    return profile.at(ar, k) if isinstance(profile, Dispersion) else ar.number(profile[0])


def _times_k_squared(profile: Profile, k: acb) -> acb:
    if not (isinstance(profile, Dispersion) and k.contains(0)):
        return uniform_value(profile, k) * k * k
    bound = tuple(term for term in profile.oscillators if term.stiffness)
    total, s = Dispersion(profile.constant, bound).at(BOUNDS, k) * k * k, -BOUNDS.i * k
    for term in profile.oscillators:
        if not term.stiffness:  # k^2 = -s^2 cancels against the denominator s (s + damping)
            above = term.strength.value(BOUNDS) + term.skew.value(BOUNDS) * s
            total -= above * s / (s + term.damping.value(BOUNDS)) if term.damping else above
    return total
