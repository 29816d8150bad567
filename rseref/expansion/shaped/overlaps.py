"""The overlaps of one field in space, as `screening` takes them.

The electric field of a TM function is F2 Y_2 + F3 Y_3 over r, and that of a TE state is F1 Y_1
over r, by (28) and (31). For iH the polarizations change places. So each overlap is a sum over
radii of two radial functions and one overlap of the vector spherical harmonics (26).

A tensor joins tangential and radial components, which the block-by-block elimination of versions 3
and 4 keeps apart. With one, their static functions are taken as (78) and (98) write them:
i (0, K, N) and (0, K, 0) for each state, and then the functions P. Those screen like static modes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np

from rseref import work
from rseref.expansion.arrays import Array
from rseref.expansion.basis import BasisFunctions
from rseref.expansion.screening import Overlaps, tangential_statics
from rseref.expansion.shaped.basis import Channel, CoupledBasis, screened_material
from rseref.expansion.shaped.cubature import Cubature, Spheres
from rseref.expansion.shaped.fitted import FittedPotentials
from rseref.expansion.shaped.harmonics import (
    Harmonic,
    angular_overlaps,
    harmonics_at,
    node_sums,
    weighted,
)
from rseref.expansion.shaped.material_changes import MaterialChange
from rseref.model.system import Polarization


@dataclass(frozen=True)
class _Component:
    """One component of some functions: their rows in a matrix, and their radial samples."""

    harmonic: Harmonic
    rows: slice
    samples: Array


class FieldOverlaps:
    """The overlaps of E for a change of eps, and of iH for one of mu.

    The rows go: the states that bring static functions for this field, the other states, and the
    static functions. `order` holds the place in the basis of each state.
    """

    def __init__(
        self,
        basis: CoupledBasis,
        functions: Mapping[tuple[int, Polarization], BasisFunctions],
        change: MaterialChange,
        rule: Cubature,
    ) -> None:
        self.la, self.version, self.functions = rule.la, basis.version, functions
        self.change, self.rule, material = change, rule, change.name
        self.fitted = basis.fitted_potentials(rule.perturbation.shape, material)
        self.has_literal_statics = self.version.splits_components and change.is_tensor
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
        copies = self.version.repeats_radial_part + 2 * self.has_literal_statics
        return copies * len(functions.k) + len(functions.static_amplitudes)

    def overlaps(self) -> Overlaps:
        la, splits = self.la, self.version.splits_components and not self.has_literal_statics
        own = sum(len(self._of(channel).k) for channel in self.own)
        total = la.zeros(self.size, self.size)
        radial_total = la.zeros(own, len(self.order)) if splits else total
        task = f"integrating the change of {self.change.name}"
        for spheres in work.tracked(task, list(self.rule)):
            tangential, radial = self._components(spheres)
            weights = self.rule.weights(self.version, self.change, spheres)
            if self.change.is_tensor:
                self._add(total, [tangential, radial], spheres, *weights)
            else:
                self._add(total, [tangential], spheres, weights[0])
                self._add(radial_total, [radial], spheres, weights[1])
        if self.fitted:
            mixed, static = self._with_potentials(self.fitted)
            total = np.block([[total, mixed], [mixed.T, static - la.identity(len(static))]])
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
                if self.has_literal_statics:
                    second, third = np.vstack([k * 1j, k, second]), n * 1j
                tangential.append(_Component(Harmonic(1, l, m), rows, k))
                tangential.append(_Component(Harmonic(1, l, m), static_rows, second))
            radial.append(_Component(Harmonic(2, l, m), rows, n))
            if self.version.series.has_radial_static_field or self.has_literal_statics:
                first_rows = slice(static_rows.start, static_rows.start + len(third))
                radial.append(_Component(Harmonic(2, l, m), first_rows, third))
        return [c for c in tangential if len(c.samples)], [c for c in radial if len(c.samples)]

    def _add(
        self, matrix: Array, groups: list[list[_Component]], spheres: Spheres, weight: Array
    ) -> None:
        """Add the overlaps of every two of the components. No two of one group share a row."""
        components = [component for group in groups for component in group]
        if not components:
            return
        places = _places(components)
        angular = angular_overlaps(self.la, spheres, list(places), weight)
        for group in filter(None, groups):
            column_places = np.repeat(
                [places[other.harmonic] for other in group], [len(other.samples) for other in group]
            )
            columns = np.concatenate([np.r_[other.rows] for other in group])
            samples = np.vstack([other.samples for other in group]).T
            for component in components:
                partners = samples * angular[:, places[component.harmonic], column_places]
                matrix[component.rows, columns] += self.la.product(component.samples, partners)

    def _with_potentials(self, fitted: FittedPotentials) -> tuple[Array, Array]:
        """S + V of `fitted` between the potentials and every other row, and among themselves.

        That is their overlap over the body, with its changed material as the weight. For a state
        it is V alone: div(eps E) = 0 in the basis, and a potential vanishes on the surface.
        """
        la, perturbation = self.la, self.rule.perturbation
        highest = max(self.rule.highest_l + 1, fitted.highest_degree)
        rule = replace(
            self.rule, perturbation=replace(perturbation, outside=False), highest_l=highest
        )
        count = fitted.count
        mixed, static = la.zeros(self.size, count), la.zeros(count, count)
        for spheres in work.tracked("integrating the fitted potentials", list(rule)):
            components = [component for group in self._components(spheres) for component in group]
            places, projections = _places(components), []
            for part in spheres.parts(3 * (count + len(places))):
                r = part.r[:, None]
                material = rule.material(self.change.name, part)[None]
                if not perturbation.outside:
                    unit = la.identity(3) if self.change.is_tensor else 1
                    material = self.change.at(la, r, part.directions) + material * unit
                measure = part.thickness[:, None] * part.solid_angles
                weights = la.real_if_exact(weighted(material, measure))
                # As in (69), the radial function of a field is r times that field.
                fields = fitted.gradients(la, np.array(part.directions) * r) * r
                harmonics = cycle(harmonics_at(la, list(places), part.directions))
                for b, weight, y in zip(
                    np.moveaxis(fields, 2, 0), weights, harmonics, strict=False
                ):
                    projections.append(node_sums(la, y, weight, b))
                    static += node_sums(la, b, weight, b)
            angular = np.array(projections)
            for component in components:
                partners = angular[:, places[component.harmonic]]
                mixed[component.rows] += la.product(component.samples, partners)
        return mixed, static


def _places(components: Sequence[_Component]) -> dict[Harmonic, int]:
    """A number for each harmonic that occurs."""
    harmonics = dict.fromkeys(component.harmonic for component in components)
    return {harmonic: place for place, harmonic in enumerate(harmonics)}


def _slices(
    channels: Sequence[Channel], counts: Sequence[int], start: int = 0
) -> dict[Channel, slice]:
    """Consecutive rows for each channel."""
    slices = {}
    for channel, count in zip(channels, counts, strict=True):
        slices[channel] = slice(start, start + count)
        start += count
    return slices
