"""The overlaps of one field in space, as `screening` takes them.

The electric field of a TM function is F2 Y_2 + F3 Y_3 over r, and that of a TE state is F1 Y_1
over r, by (28) and (31). For iH the polarizations change places. So each overlap is a sum over
radii of two radial functions and one angular overlap.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rseref import work
from rseref.expansion.arrays import Array
from rseref.expansion.basis import Functions
from rseref.expansion.screening import Overlaps, tangential_statics
from rseref.expansion.shaped.angular import Harmonic, angular_overlaps
from rseref.expansion.shaped.channels import Channel, CoupledBasis, screened_material
from rseref.expansion.shaped.cubature import Cubature, Spheres
from rseref.model.system import Polarization


@dataclass(frozen=True)
class _Component:
    """One component of some functions: their rows in a matrix, and their radial samples."""

    harmonic: Harmonic
    rows: slice
    samples: Array


class FieldCoupling:
    """The overlaps of E if `material` is "eps", and of iH if it is "mu".

    The rows go: the states that bring static functions for this field, the other states, and the
    static functions. `order` holds the place in the basis of each state.
    """

    def __init__(
        self,
        basis: CoupledBasis,
        functions: Mapping[tuple[int, Polarization], Functions],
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

    def _of(self, channel: Channel) -> Functions:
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
        angular = angular_overlaps(self.la, spheres, harmonics, weight)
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
