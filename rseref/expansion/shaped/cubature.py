"""Nodes in space that respect the edges of a shape, and how many a varying change needs.

Gauss's rule runs over r in each interval and over cos(theta) in each band, and equal steps over
phi. A product of two harmonics is a polynomial on the sphere, so for a change that depends on r
alone the two angular rules are exact.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise, product
from math import ceil
from typing import NamedTuple, TypeAlias

import numpy as np

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.doubles import Doubles
from rseref.errors import InputError, argument
from rseref.expansion.arrays import Array, Arrays, DoubleArrays, gauss, polynomial_at, wave_degree
from rseref.expansion.shaped.change import RadialInterval, ShapedChange, rational_root
from rseref.expansion.versions import Version
from rseref.model.shapes import Ball

Directions: TypeAlias = tuple[Array, Array, Array]

_DEGREES_PER_BIT = 0.6  # as intervals keep from r = 0, each further degree gains 1.7 bits or more
_GUARD_BITS = 32  # of the irrational numbers of the geometry
_MOST_RADII = 128  # that are sampled at a time


# The degrees that are tried. The last is the yardstick, and a function is called at all its nodes.
_DEGREES_OF_ONE_BLOCK = (16, 32, 64, 128, 256, 384)
_DEGREES_OF_ALL_M = (16, 32, 64, 96)
_SETTLED = 1e-11  # relative to the integral of the modulus

# A function is turned about z by multiples of the golden angle, which fill the circle evenly.
_TURNS = np.pi * (3 - np.sqrt(5)) * np.arange(1, 22)
_SYMMETRY_DEGREE = 64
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

    def weights(self, version: Version, name: str, spheres: Spheres) -> tuple[Array, Array]:
        """`Version.weight` of eps or mu at the nodes, for a tangential and for a radial field.

        They have a single column if the change depends on r alone.
        """
        la, change, r = self.la, self.perturbation.changes[name], spheres.r[:, None]
        if callable(change):
            values = change(*(r * part for part in spheres.directions))
        else:
            values = polynomial_at(la, change, r)
        material = getattr(self.perturbation.system.layers[spheres.region], name)[0]
        material = la.array([la.ar.number(material)])
        return version.weight(1, material, values), version.weight(2, material, values)

    def _radii(self, interval: RadialInterval) -> tuple[Array, Array, Array]:
        """r, its weights, and the s of `Cuts`. Beside a branch point b, r = b +- u^2."""
        la, phase = self.la, self.rate * float(interval.end - interval.start) / 2
        degree = (4 if interval.cuts else 2) * self.highest_l + _DEGREES_PER_BIT * la.ar.bits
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
        degree = 2 * self.highest_l + (self.extra if self.perturbation.has_function else 0)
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
    if perturbation.is_constant:
        return ExtraDegree()
    is_one_block = m is not None or not perturbation.has_function
    *degrees, highest = _DEGREES_OF_ONE_BLOCK if is_one_block else _DEGREES_OF_ALL_M
    with Doubles().working():
        rule = Cubature(DoubleArrays(Doubles()), perturbation, m, highest_l=1, rate=0)
        if m is not None:
            _check_symmetry(replace(rule, extra=_SYMMETRY_DEGREE))
        best, sizes = _moments(replace(rule, extra=highest), version)
        for degree in degrees:
            misfit = abs(_moments(replace(rule, extra=degree), version)[0] - best)
            if (misfit <= _SETTLED * sizes).all():
                return ExtraDegree(degree)
        return ExtraDegree(highest, float(np.nanmax(misfit / sizes)))


def _check_symmetry(rule: Cubature) -> None:
    """Refuse a function that would couple the block of one m to others."""
    functions = {name: f for name, f in rule.perturbation.changes.items() if callable(f)}
    for (name, function), spheres in product(functions.items(), rule):
        x, y, z = (spheres.r[:, None] * part for part in spheres.directions)
        values = function(x, y, z)
        for turned in ((x + 1j * y) * np.exp(1j * angle) for angle in _TURNS):
            work.pulse("sampling the change")
            misfit = abs(function(turned.real, turned.imag, z) - values).max()
            if misfit > _ASYMMETRY * max(abs(values).max(), 1):
                raise InputError(
                    f"d{name} is not symmetric about the z axis, so it couples all m: "
                    f"leave out {argument('m')}"
                )


def _moments(rule: Cubature, version: Version) -> tuple[Array, Array]:
    """The integrals of each weight times a few polynomials, and of its modulus."""
    moments: Array = 0
    sizes: Array = 0
    for spheres in rule:
        work.pulse("sampling the change")
        r, (x, y, z) = spheres.r[:, None], spheres.directions
        # The distance along a direction that no symmetry of the change is likely to single out.
        slanted = r * (z if rule.m is not None else 0.48 * x + 0.6 * y + 0.64 * z)
        measure = spheres.thickness[:, None] * spheres.solid_angles
        weights = np.array(
            [
                w * measure
                for name in rule.perturbation.changed
                for w in rule.weights(version, name, spheres)
            ]
        )
        if not np.isfinite(weights).all():
            raise InputError("the change makes eps or mu 0, and the wave equation divides by it")
        moments += np.array([(weights * slanted**power).sum(axis=(1, 2)) for power in range(4)])
        sizes += abs(weights).sum(axis=(1, 2))
    return moments, sizes
