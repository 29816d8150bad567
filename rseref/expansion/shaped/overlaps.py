"""The overlaps of one field in space, as `screening` takes them.

The electric field of a TM function is F2 Y_2 + F3 Y_3 over r, and that of a TE state is F1 Y_1
over r, by (28) and (31). For iH the polarizations change places. So each overlap is a sum over
radii of two radial functions and one overlap of the vector spherical harmonics (26).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Pair
from rseref.expansion.arrays import Array, Arrays
from rseref.expansion.basis import BasisFunctions
from rseref.expansion.screening import Overlaps, tangential_statics
from rseref.expansion.shaped.basis import Channel, CoupledBasis, screened_material
from rseref.expansion.shaped.cubature import Cubature, Directions, Spheres
from rseref.model.system import Polarization
from rseref.optics.waves.harmonics import harmonic_factors, harmonic_polynomials

_MOST_SAMPLES = 2**23  # of all harmonics together, at a time
_GUARD_BITS = 16


class Harmonic(NamedTuple):
    """Y_1, Y_2 or Y_3 for `component` = 0, 1 or 2."""

    component: int
    l: int
    m: int


@dataclass(frozen=True)
class _Component:
    """One component of some functions: their rows in a matrix, and their radial samples."""

    harmonic: Harmonic
    rows: slice
    samples: Array


class FieldOverlaps:
    """The overlaps of E if `material` is "eps", and of iH if it is "mu".

    The rows go: the states that bring static functions for this field, the other states, and the
    static functions. `order` holds the place in the basis of each state.
    """

    def __init__(
        self,
        basis: CoupledBasis,
        functions: Mapping[tuple[int, Polarization], BasisFunctions],
        material: str,
        rule: Cubature,
    ) -> None:
        self.la, self.version, self.functions = rule.la, basis.version, functions
        self.material, self.rule = material, rule
        channels = basis.channels
        self.own = [c for c in channels if screened_material(self._of(c).basis.block) == material]
        self.others = [channel for channel in channels if channel not in self.own]
        places = _slices(channels, [len(self._of(channel).k) for channel in channels])
        ordered = self.own + self.others
        self.order = np.concatenate([np.r_[places[channel]] for channel in ordered])
        self.rows = _slices(ordered, [len(self._of(channel).k) for channel in ordered])
        counts = [self._static_count(channel) for channel in self.own]
        self.static_rows = _slices(self.own, counts, len(self.order))
        self.size = len(self.order) + sum(counts)

    def _of(self, channel: Channel) -> BasisFunctions:
        return self.functions[channel.l, channel.pol]

    def _static_count(self, channel: Channel) -> int:
        functions = self._of(channel)
        repeated = len(functions.k) if self.version.repeats_radial_part else 0
        return repeated + len(functions.static_amplitudes)

    def overlaps(self) -> Overlaps:
        la, splits = self.la, self.version.splits_components
        own = sum(len(self._of(channel).k) for channel in self.own)
        total = la.zeros(self.size, self.size)
        radial_total = la.zeros(own, len(self.order)) if splits else total
        for spheres in work.tracked(f"integrating the change of {self.material}", list(self.rule)):
            weights = self.rule.weights(self.version, self.material, spheres)
            for matrix, components, weight in zip(
                (total, radial_total), self._components(spheres), weights, strict=True
            ):
                self._add(matrix, components, spheres, weight)
        n, j = slice(len(self.order)), slice(len(self.order), None)
        if splits:
            return {"KK": total[n, n], "NN": radial_total, "KP": total[n, j], "PP": total[j, j]}
        return {"HH": total[n, n], "HS": total[n, j], "SS": total[j, j]}

    def _components(self, spheres: Spheres) -> tuple[list[_Component], list[_Component]]:
        """The tangential components, and the radial ones."""
        layers = {key: f.layers[spheres.region] for key, f in self.functions.items()}
        fields = {key: layer.states_at(spheres.r) for key, layer in layers.items()}
        statics = {key: layer.statics_at(spheres.r) for key, layer in layers.items()}
        tangential = [
            _Component(Harmonic(0, c.l, c.m), self.rows[c], fields[c.l, c.pol][0])
            for c in self.others
        ]
        radial = []
        for channel in self.own:
            l, m, pol = channel
            (_, k, n), (_, second, third) = fields[l, pol], statics[l, pol]
            rows, static_rows = self.rows[channel], self.static_rows[channel]
            if l:
                second = tangential_statics(self.version, n, second)
                tangential.append(_Component(Harmonic(1, l, m), rows, k))
                tangential.append(_Component(Harmonic(1, l, m), static_rows, second))
            radial.append(_Component(Harmonic(2, l, m), rows, n))
            if self.version.series.has_radial_static_field:
                radial.append(_Component(Harmonic(2, l, m), static_rows, third))
        return tangential, radial

    def _add(
        self, matrix: Array, components: list[_Component], spheres: Spheres, weight: Array
    ) -> None:
        components = [component for component in components if len(component.samples)]
        if not components:
            return
        harmonics = list(dict.fromkeys(component.harmonic for component in components))
        angular = _angular_overlaps(self.la, spheres, harmonics, weight)
        places = [harmonics.index(component.harmonic) for component in components]
        column_places = np.repeat(places, [len(component.samples) for component in components])
        columns = np.concatenate([np.r_[component.rows] for component in components])
        samples = np.vstack([component.samples for component in components]).T
        for component, place in zip(components, places, strict=True):
            partners = samples * angular[:, place, column_places]
            matrix[component.rows, columns] += self.la.product(component.samples, partners)


def _slices(
    channels: Sequence[Channel], counts: Sequence[int], start: int = 0
) -> dict[Channel, slice]:
    """Consecutive rows for each channel."""
    slices = {}
    for channel, count in zip(channels, counts, strict=True):
        slices[channel] = slice(start, start + count)
        start += count
    return slices


def _angular_overlaps(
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
