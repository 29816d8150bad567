"""Nodes in space that respect the edges of a shape, and how many a varying change needs.

Gauss's rule runs over r in each interval and over cos(theta) in each band, and equal steps over
phi. A product of two harmonics is a polynomial on the sphere, so for a change that depends on r
alone the two angular rules are exact.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.doubles import Doubles
from rseref.errors import InputError, argument
from rseref.expansion.arrays import Array, Arrays, DoubleArrays, gauss, wave_degree
from rseref.expansion.shaped.change import RadialInterval, ShapedChange, rational_root
from rseref.expansion.shaped.material_changes import Directions, MaterialChange
from rseref.expansion.versions import Version
from rseref.model.shapes import Ball

_DEGREES_PER_BIT = 0.6  # as intervals keep from r = 0, each further degree gains 1.7 bits or more
_GUARD_BITS = 32  # of the irrational numbers of the geometry
_MOST_RADII = 128  # that are sampled at a time
_MOST_SAMPLES = 2**23  # of all functions together, at a time


# The degrees that are tried. The last is the yardstick, and a function is called at all its nodes.
_DEGREES_OF_ONE_BLOCK = (16, 32, 64, 128, 256, 384)
_DEGREES_OF_ALL_M = (16, 32, 64, 96)
# A tensor costs a function far more than a number does, so a lower yardstick is tried first.
_FIRST_DEGREES_OF_TENSORS = (16, 32, 48)
_SETTLED = 1e-11  # relative to the integral of the modulus

# A function is turned about z by multiples of the golden angle, which fill the circle evenly.
_ROTATIONS = [
    np.array([[np.cos(a), -np.sin(a), 0], [np.sin(a), np.cos(a), 0], [0, 0, 1]])
    for a in np.pi * (3 - np.sqrt(5)) * np.arange(1, 22)
]
_MIRROR = np.diag([1, -1, 1])
_SYMMETRY_DEGREE, _SYMMETRY_DEGREE_OF_TENSORS = 64, 16
_ASYMMETRY = 1e-9  # relative to the largest value of the function, or to 1


@dataclass(frozen=True)
class Spheres:
    """Radii in one layer of the basis, and nodes on the changed part of each sphere.

    `directions` and `solid_angles` have a column for each node, and a row for each radius or one
    row for all.
    """

    region: int
    r: Array
    thickness: Array
    directions: Directions
    solid_angles: Array

    def parts(self, samples_per_node: int) -> Iterator["Spheres"]:
        """The same radii, few enough at a time for this many samples at each of their nodes."""
        count = len(self.r)
        batches = ceil(samples_per_node * count * self.solid_angles.shape[1] / _MOST_SAMPLES)
        for rows in np.array_split(np.arange(count), min(batches, count)):
            own = rows if len(self.solid_angles) > 1 else slice(None)
            x, y, z = (part[own] for part in self.directions)
            angles = self.solid_angles[own]
            yield Spheres(self.region, self.r[rows], self.thickness[rows], (x, y, z), angles)


@dataclass(frozen=True)
class Cubature:
    """A rule for harmonics up to `highest_l`, whose products vary like exp(rate r).

    With an `m`, it serves the harmonics of that block only. `extra` is the degree of a polynomial
    that resolves the change itself.
    """

    la: Arrays
    perturbation: ShapedChange
    m: int | None
    highest_l: int
    rate: float
    extra: int = 0

    def __iter__(self) -> Iterator[Spheres]:
        for interval in self.perturbation.intervals(self.la.ar.bits + _GUARD_BITS):
            nodes = self._radii(interval)
            count, region = len(nodes[0]), self.perturbation.region(interval)
            for rows in np.array_split(np.arange(count), ceil(count / _MOST_RADII)):
                r, thickness, s = (values[rows] for values in nodes)
                yield Spheres(region, r, thickness, *self._directions(interval, r, s))

    def weights(self, version: Version, change: MaterialChange, spheres: Spheres) -> list[Array]:
        """`Version.weight` at the nodes, for a tangential and for a radial field.

        A tensor has a single weight, which serves for both and joins them.
        """
        values = change.at(self.la, spheres.r[:, None], spheres.directions)
        material = self.material(change.name, spheres)
        if change.is_tensor:
            return [version.tensor_weight(material, values, np.stack(spheres.directions, axis=-1))]
        return [version.weight(component, material, values) for component in (1, 2)]

    def material(self, name: str, spheres: Spheres) -> Array:
        """The eps or mu that the basis has there."""
        return self.la.array([self.la.ar.number(self.perturbation.material(name, spheres.region))])

    @property
    def _degree(self) -> int:
        """That of the harmonics. A tensor joins their Cartesian components, which have one more."""
        return self.highest_l + self.perturbation.has_tensor

    def _radii(self, interval: RadialInterval) -> tuple[Array, Array, Array]:
        """r, its weights, and the s of `Cuts`. Beside a branch point b, r = b +- u^2."""
        la, phase = self.la, self.rate * float(interval.end - interval.start) / 2
        degree = (4 if interval.cuts else 2) * self._degree + _DEGREES_PER_BIT * la.ar.bits
        degree += wave_degree(phase if interval.branch is None else 2 * phase) + self.extra
        x, weights = gauss(la, ceil(degree / 2))
        if interval.branch is None:
            start, half = (
                la.reals([interval.start]),
                la.reals([(interval.end - interval.start) / 2]),
            )
            r = start + half * (x + 1)
            return r, half * weights, r * 0
        gaps = (abs(r - interval.branch) for r in (interval.start, interval.end))
        low, high = sorted(rational_root(gap, la.ar.bits + _GUARD_BITS) for gap in gaps)
        half, branch = la.reals([(high - low) / 2]), la.reals([interval.branch])
        u = la.reals([low]) + half * (x + 1)
        r = branch + u * u if interval.end > interval.branch else branch - u * u
        return r, half * weights * u * 2, u * la.real_roots(r + branch) / r

    def _directions(self, interval: RadialInterval, r: Array, s: Array) -> tuple[Directions, Array]:
        la = self.la
        degree = 2 * self._degree + (self.extra if self.perturbation.depends_on_direction else 0)
        x, weights = gauss(la, degree // 2 + 1)
        edges = [la.reals([-1]), *(interval.cuts(la, r, s) if interval.cuts else []), la.reals([1])]
        first_band = 0 if interval.starts_inside != self.perturbation.outside else 1
        bands = list(pairwise(edges))[first_band::2]
        halves = [(high - low)[:, None] / 2 for low, high in bands]
        cosine = np.hstack(
            [low[:, None] + (high - low)[:, None] * (x + 1) / 2 for low, high in bands]
        )
        polar_weights = np.hstack([half * weights for half in halves])
        sine = la.real_roots((1 - cosine) * (1 + cosine))
        cos_phi, sin_phi, step = self._azimuths(degree + 1)
        own = sine[..., None] * cos_phi, sine[..., None] * sin_phi, cosine[..., None] + 0 * cos_phi
        across, sideways, along = (part.reshape(len(cosine), -1) for part in own)
        solid_angles = np.repeat(polar_weights, len(cos_phi), axis=1) * step
        return self._turned((across, sideways, along)), solid_angles

    def _azimuths(self, count: int) -> tuple[Array, Array, Array]:
        """cos(phi), sin(phi) and their weight.

        In one block only cos^2(m phi) and sin^2(m phi) occur, and one node at their mean is exact.
        """
        la, balls = self.la, Balls(self.la.ar.bits + _GUARD_BITS)
        if self.m is None:
            turns = [Fraction(2 * index, count) for index in range(count)]
        else:
            turns = [Fraction(1, 4 * max(self.m, 1))]
        with balls.working():
            angles = [balls.pi() * balls.number(turn) for turn in turns]
            rows = (
                [a.cos() for a in angles],
                [a.sin() for a in angles],
                [2 * balls.pi() / len(turns)],
            )
        cos_phi, sin_phi, step = (la.real_if_exact(la.array(row)) for row in rows)
        return cos_phi, sin_phi, step

    def _turned(self, directions: Directions) -> Directions:
        """From the frame whose z axis points to the centre of a ball, by a reflection."""
        shape = self.perturbation.shape
        if not isinstance(shape, Ball) or (shape.is_axial and shape.z >= 0):
            return directions
        offset = rational_root(shape.offset_squared, 2 * self.la.ar.bits + _GUARD_BITS)
        normal = shape.x, shape.y, shape.z - offset
        scale = self.la.reals([Fraction(2) / sum(part * part for part in normal)])
        parts = [self.la.reals([part]) for part in normal]
        along = sum(v * n for v, n in zip(directions, parts, strict=True)) * scale
        x, y, z = (v - along * n for v, n in zip(directions, parts, strict=True))
        return x, y, z


class ExtraDegree(NamedTuple):
    """The `extra` degree of a cubature; and if even that is too low, an estimate of the error."""

    extra: int = 0
    error: float = 0.0


def extra_degree(perturbation: ShapedChange, version: Version, m: int | None) -> ExtraDegree:
    """The least degree at which a few moments of the weights agree with those at the highest."""
    if all(change.has_constant_weight(version) for change in perturbation.changes):
        return ExtraDegree()
    is_one_block = m is not None or not perturbation.depends_on_direction
    degrees = _DEGREES_OF_ONE_BLOCK if is_one_block else _DEGREES_OF_ALL_M
    if perturbation.has_tensor:
        found = _least_degree(perturbation, version, m, _FIRST_DEGREES_OF_TENSORS)
        if not found.error:
            return found
    return _least_degree(perturbation, version, m, degrees)


def _least_degree(
    perturbation: ShapedChange, version: Version, m: int | None, tried: Sequence[int]
) -> ExtraDegree:
    *degrees, highest = tried
    with Doubles().working():
        best, sizes = _moments(_rough_rule(perturbation, m, highest), version)
        for degree in degrees:
            misfit = abs(_moments(_rough_rule(perturbation, m, degree), version)[0] - best)
            if (misfit <= _SETTLED * sizes).all():
                return ExtraDegree(degree)
        return ExtraDegree(highest, float(np.nanmax(misfit / sizes)))


def check_symmetry(perturbation: ShapedChange, m: int) -> None:
    """Refuse a change that would couple the block of one m to others.

    Every rotation about z must leave it as it is. For m > 0 a block holds the cosine of one
    polarization and the sine of the other, so the mirror y -> -y must leave a tensor so too.
    """
    advice = f"leave out {argument('m')}"
    for change in perturbation.changes:
        is_sampled = change.is_function
        degree = _SYMMETRY_DEGREE_OF_TENSORS if change.is_tensor else _SYMMETRY_DEGREE
        rule = _rough_rule(perturbation, m, degree)
        if change.breaks_axial_symmetry or (is_sampled and _varies(rule, change, _ROTATIONS)):
            raise InputError(
                f"d{change.name} is not symmetric about the z axis, so it couples all m: {advice}"
            )
        if m and is_sampled and change.is_tensor and _varies(rule, change, [_MIRROR]):
            raise InputError(
                f"d{change.name} has no mirror plane through the z axis, so it couples m to -m: "
                + advice
            )


def _varies(rule: Cubature, change: MaterialChange, maps: Iterable[Array]) -> bool:
    """Whether any of some orthogonal maps turns the change into another."""
    with Doubles().working():
        for spheres in rule:
            r, directions = spheres.r[:, None], spheres.directions
            values = change.at(rule.la, r, directions)
            for matrix in maps:
                work.pulse("sampling the change")
                x, y, z = np.tensordot(matrix, directions, 1)
                expected = matrix @ values @ matrix.T if change.is_tensor else values
                misfit = abs(change.at(rule.la, r, (x, y, z)) - expected).max()
                if misfit > _ASYMMETRY * max(abs(values).max(), 1):
                    return True
    return False


def sample_points(perturbation: ShapedChange) -> Array:
    """A few hundred points in the changed region, as the rows x, y and z."""
    rule = _rough_rule(perturbation, None, 0)
    with Doubles().working():
        return np.hstack([(s.r[:, None] * np.array(s.directions)).reshape(3, -1) for s in rule])


def _rough_rule(perturbation: ShapedChange, m: int | None, extra: int) -> Cubature:
    """One for the change alone, without the waves."""
    return Cubature(DoubleArrays(Doubles()), perturbation, m, highest_l=1, rate=0, extra=extra)


def _moments(rule: Cubature, version: Version) -> tuple[Array, Array]:
    """The integrals of each weight times a few polynomials, and of its modulus."""
    moments: Array = 0
    sizes: Array = 0
    for spheres in rule:
        work.pulse("sampling the change")
        r, (x, y, z) = spheres.r[:, None], spheres.directions
        # The distance along a direction that no symmetry of the change is likely to single out.
        slanted = r * (z if rule.m is not None else 0.48 * x + 0.6 * y + 0.64 * z)
        # A tensor is seen along a field that is as slanted, and symmetric about z.
        field = np.stack([0.48 * x - 0.6 * y, 0.48 * y + 0.6 * x, 0.48 * z + 0.64], axis=-1)
        measure = spheres.thickness[:, None] * spheres.solid_angles
        weights = np.array(
            [
                (np.einsum("...i,...ij,...j", field, w, field) if change.is_tensor else w) * measure
                for change in rule.perturbation.changed.values()
                for w in rule.weights(version, change, spheres)
            ]
        )
        if not np.isfinite(weights).all():
            raise InputError("the change makes eps or mu 0, and the wave equation divides by it")
        moments += np.array([(weights * slanted**power).sum(axis=(1, 2)) for power in range(4)])
        sizes += abs(weights).sum(axis=(1, 2))
    return moments, sizes
