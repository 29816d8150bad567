"""Enclosures of a block's regions over a ball of wave numbers, for the bounds at large l."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb

from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.polynomials import value_at
from rseref.model.system import Block, Material
from rseref.optics.uniform import Uniform

BOUNDS = Balls(64)
"""The arithmetic of the bounds. Whatever takes or makes a Zone runs inside its `working()`."""

_STRETCHES = 32  # in a graded layer


@dataclass(frozen=True)
class Zone:
    """Enclosures of one uniform region. For the medium, both radii are the sphere's.

    `size` bounds |n k| and `square` holds (n k)^2. `wave_number` is n k, where the sign of n is
    prescribed; where it is None, H is the Hankel function that has no zeros. `is_opposite` says
    that mu is exactly minus that of the next region inward, which no ball could show.
    """

    inner: arb
    outer: arb
    mu: acb
    size: arb
    square: acb
    wave_number: acb | None = None
    is_opposite: bool = False


class Stretch(NamedTuple):
    """Enclosures of mu and of k^2 eps over a range of radii that ends at `outer`."""

    outer: arb
    mu: acb
    potential: acb


def zones_of(block: Block, k: acb) -> list[Zone]:
    """One for each region of a system without graded layers."""
    return [zone_of(block, k, region) for region in range(len(block.system.materials))]


def zone_of(block: Block, k: acb, region: int) -> Zone:
    system = block.system
    material, is_medium = system.materials[region], region == len(system.layers)
    uniform = Uniform(BOUNDS, 1, material)
    eps, mu = uniform.eps, uniform.mu
    inner, outer = (system.radii[-1],) * 2 if is_medium else system.span(region)
    return Zone(
        real_ball(inner),
        real_ball(outer),
        mu,
        size=(eps.abs_upper() * mu.abs_upper()).sqrt() * k.abs_upper(),
        square=eps * mu * k * k,
        wave_number=uniform.n * k if is_medium else None,
        is_opposite=region > 0 and _are_opposite(system.materials[region - 1], material),
    )


def _are_opposite(inner: Material, outer: Material) -> bool:
    return inner.is_uniform and not inner.mu[0] + outer.mu[0]


def stretches_of(block: Block, k: acb) -> list[Stretch]:
    """They cover the sphere from its centre to its surface."""
    stretches = []
    for region, material in enumerate(block.system.layers):
        inner, outer = block.system.span(region)
        count = 1 if material.is_uniform else _STRETCHES
        edges = [real_ball(inner + (outer - inner) * i / count) for i in range(count + 1)]
        for low, high in pairwise(edges):
            r = acb(low.union(high))
            eps, mu = (
                value_at(list(map(BOUNDS.number, p)), r) for p in (material.eps, material.mu)
            )
            stretches.append(Stretch(high, mu, eps * k * k))
    return stretches
