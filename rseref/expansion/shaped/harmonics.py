"""The spherical harmonics at the nodes of a cubature, and their overlaps on each sphere."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import repeat
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Pair
from rseref.expansion.arrays import Array, Arrays
from rseref.expansion.shaped.cubature import Spheres
from rseref.expansion.shaped.material_changes import Directions
from rseref.optics.waves.harmonics import harmonic_factors, harmonic_polynomials, solid_harmonic

_GUARD_BITS = 16


class Harmonic(NamedTuple):
    """Y_1, Y_2 or Y_3 for `component` = 0, 1 or 2."""

    component: int
    l: int
    m: int


def harmonics_at(la: Arrays, harmonics: Sequence[Harmonic], directions: Directions) -> Array:
    """Those of (26), indexed by the radius, the harmonic, the Cartesian component and the node."""
    vectors: dict[Harmonic, Array] = {}
    for l, m in dict.fromkeys((harmonic.l, harmonic.m) for harmonic in harmonics):
        work.pulse("sampling the harmonics")
        radius, factors = _scaling(la, l, m)
        x = [part * radius for part in directions]
        for component, vector in enumerate(harmonic_polynomials(l, m, x)):
            if Harmonic(component, l, m) in harmonics:
                vectors[Harmonic(component, l, m)] = np.stack(vector, axis=1) * factors[[component]]
    return np.stack([vectors[harmonic] for harmonic in harmonics], axis=1)


def solid_harmonic_at(la: Arrays, l: int, m: int, u: Array) -> Pair:
    """|u|^l Y_lm and its gradient. The components of both u and that lie along the first axis."""
    radius, factors = _scaling(la, l, m)
    value, gradient = solid_harmonic(l, m, list(u * radius))
    scale = u[0] * 0 + factors[2:] * radius  # an array, even where the harmonic is constant
    return scale * value, np.array([scale * part for part in gradient]) * radius


def _scaling(la: Arrays, l: int, m: int) -> Pair:
    """The radius of a sphere, and the `harmonic_factors` on it.

    The polynomials grow like l! r^l, so on a sphere of radius 2 / l they fit into doubles.
    """
    balls, radius = Balls(la.ar.bits + _GUARD_BITS), Fraction(2, max(l, 2))
    with balls.working():
        factors = harmonic_factors(balls, l, m, (0, 0, radius))
    return la.reals([radius]), la.real_if_exact(la.array(factors))


def angular_overlaps(
    la: Arrays, spheres: Spheres, harmonics: Sequence[Harmonic], weight: Array
) -> Array:
    """The integrals of Y . weight Y' over the angles, times the thickness of each sphere.

    The result is indexed by the radius and the two harmonics.
    """
    radial, angular = spheres.thickness, spheres.solid_angles
    if weight.shape[1:] == (1,):  # a number that depends on r alone
        radial = radial * weight[:, 0]
    else:
        angular = weighted(weight, angular)
    radial, angular = la.real_if_exact(radial), la.real_if_exact(angular)
    samples: Iterator[Array]
    if len(spheres.solid_angles) == 1:  # the same directions serve every radius
        samples = repeat(harmonics_at(la, harmonics, spheres.directions)[0])
    else:
        parts = spheres.parts(3 * len(harmonics))
        samples = (y for part in parts for y in harmonics_at(la, harmonics, part.directions))
    matrices = [node_sums(la, y, row, y) for y, row in zip(samples, angular, strict=False)]
    return np.array(matrices) * radial[:, None, None]


def weighted(values: Array, measure: Array) -> Array:
    """The samples of a number or a tensor, times the weight that the rule gives each node."""
    return values * (measure if values.ndim == measure.ndim else measure[..., None, None])


def node_sums(la: Arrays, left: Array, weights: Array, right: Array) -> Array:
    """The sums over the nodes of one sphere of a . weight b, for each a and b of two families.

    Those are indexed by the vector, its component and the node. A weight is a number or a tensor.
    """
    if weights.ndim == 1:
        partners = right * weights
    else:
        partners = sum(right[:, [j]] * weights[:, :, j].T for j in range(3))
    return la.product(left.reshape(len(left), -1), partners.reshape(len(right), -1).T)
