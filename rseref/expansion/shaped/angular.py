"""The overlaps of the vector spherical harmonics (26) over the changed part of each sphere."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Pair
from rseref.expansion.arrays import Array, Arrays
from rseref.expansion.shaped.cubature import Directions, Spheres
from rseref.optics.waves.harmonics import harmonic_factors, harmonic_polynomials

_MOST_SAMPLES = 2**23  # of all harmonics together, at a time
_GUARD_BITS = 16


class Harmonic(NamedTuple):
    """Y_1, Y_2 or Y_3 for `component` = 0, 1 or 2."""

    component: int
    l: int
    m: int


def angular_overlaps(
    la: Arrays, spheres: Spheres, harmonics: Sequence[Harmonic], weight: Array
) -> Array:
    """The integrals of weight Y . Y' over the angles, times the thickness of each sphere.

    The result is indexed by the radius and the two harmonics.
    """
    radial, angular = spheres.thickness, spheres.solid_angles
    if weight.shape[1] == 1:
        radial = radial * weight[:, 0]
    else:
        angular = angular * weight
    radial, angular = la.real_if_exact(radial), la.real_if_exact(angular)
    count = len(spheres.solid_angles)
    if count == 1:  # the same directions serve every radius
        samples = _samples(la, harmonics, spheres.directions)[0]
        matrices = [_gram(la, samples, row) for row in angular]
    else:
        matrices, batches = [], ceil(3 * angular.size * len(harmonics) / _MOST_SAMPLES)
        for rows in np.array_split(np.arange(count), min(batches, count)):
            x, y, z = (part[rows] for part in spheres.directions)
            pairs = zip(_samples(la, harmonics, (x, y, z)), angular[rows], strict=True)
            matrices += [_gram(la, samples, row) for samples, row in pairs]
    return np.array(matrices) * radial[:, None, None]


def _gram(la: Arrays, samples: Array, weights: Array) -> Array:
    return la.product(samples * np.tile(weights, 3), samples.T)


def _samples(la: Arrays, harmonics: Sequence[Harmonic], directions: Directions) -> Array:
    """Indexed by the radius, the harmonic, and the nodes of each Cartesian component in turn."""
    vectors: dict[Harmonic, Array] = {}
    for l, m in dict.fromkeys((harmonic.l, harmonic.m) for harmonic in harmonics):
        work.pulse("sampling the harmonics")
        for component, (factor, vector) in _factored(la, l, m, directions).items():
            if Harmonic(component, l, m) in harmonics:
                scale = la.real_if_exact(la.array([factor]))
                vectors[Harmonic(component, l, m)] = np.hstack(vector) * scale
    return np.stack([vectors[harmonic] for harmonic in harmonics], axis=1)


def _factored(la: Arrays, l: int, m: int, directions: Directions) -> dict[int, Pair]:
    """Each component that exists, as a ball times three arrays. At l = 0 there is only Y_3."""
    balls = Balls(la.ar.bits + _GUARD_BITS)
    # The polynomials grow like l! r^l, so on a sphere of radius 2 / l they fit into doubles.
    radius = Fraction(2, max(l, 2))
    with balls.working():
        factors = harmonic_factors(balls, l, m, (0, 0, radius))
    if not l:
        return {2: (factors[2], directions)}
    polynomials = harmonic_polynomials(l, m, [v * la.reals([radius]) for v in directions])
    return dict(enumerate(zip(factors, polynomials, strict=True)))
