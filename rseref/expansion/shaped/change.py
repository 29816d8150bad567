"""A change of eps and mu inside or outside a shape, as the spheres about the origin meet it.

Each such sphere lies inside the shape in a few bands of cos(theta), where theta is measured from
the shape's own axis. The radii fall into intervals, in each of which the edges of those bands are
analytic in r.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise, product
from math import isqrt
from typing import TypeAlias

from rseref.arithmetic.exact import Exact
from rseref.errors import InputError
from rseref.expansion.arrays import Array, Arrays
from rseref.expansion.shaped.material_changes import MaterialChange
from rseref.expansion.versions import Version
from rseref.model.shapes import Ball, Cylinder, Shape, Spheroid
from rseref.model.system import System

Cuts: TypeAlias = Callable[[Arrays, Array, Array], list[Array]]
"""The rising values of cos(theta) on the surface, from r and s = sqrt|1 - (branch / r)^2|."""

_ZERO, _ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class RadialInterval:
    """`starts_inside` says whether the first band, from cos(theta) = -1, is inside the shape.

    Where the surface touches a sphere along a circle, the cuts have a square-root `branch` point.
    """

    start: Fraction
    end: Fraction
    starts_inside: bool
    cuts: Cuts | None = None
    branch: Fraction | None = None


@dataclass(frozen=True)
class ShapedChange:
    """`changes` holds those of eps and of mu. With no shape they fill the sphere `system`."""

    system: System
    shape: Shape | None
    outside: bool
    changes: tuple[MaterialChange, ...]

    @property
    def changed(self) -> dict[str, MaterialChange]:
        """The changes that are not 0, by the names of their materials."""
        return {change.name: change for change in self.changes if not change.is_zero}

    @property
    def has_function(self) -> bool:
        return any(change.is_function for change in self.changes)

    @property
    def has_tensor(self) -> bool:
        return any(change.is_tensor for change in self.changes)

    @property
    def depends_on_direction(self) -> bool:
        return self.has_function or self.has_tensor

    @property
    def is_real(self) -> bool:
        return all(change.is_real for change in self.changes)

    def intervals(self, bits: int = 128) -> Iterator[RadialInterval]:
        """Those in which anything changes. Irrational edges are rounded to `bits` bits."""
        for interval in _intervals(self.shape, self.system.radii, bits):
            if interval.cuts or interval.starts_inside != self.outside:
                yield interval

    def region(self, interval: RadialInterval) -> int:
        """The layer of the basis that holds an interval."""
        return self.system.point(interval.end).region

    def material(self, name: str, region: int) -> Exact:
        """eps or mu in one layer of the basis."""
        value: Exact = getattr(self.system.layers[region], name).value
        return value

    def check(self, version: Version) -> None:
        """Refuse a change that makes a material 0 where this version divides by it."""
        for interval, change in product(self.intervals(), self.changes):
            material = self.material(change.name, self.region(interval))
            if obstacle := change.obstacle(version, material, (interval.start, interval.end)):
                raise InputError(f"{change.name} + d{change.name} {obstacle}")


def rational_root(square: Fraction, bits: int) -> Fraction:
    """The square root to `bits` bits, and exactly if it is rational."""
    numerator, denominator = square.as_integer_ratio()
    return Fraction(isqrt(numerator * denominator << 2 * bits), denominator << bits)


def _intervals(
    shape: Shape | None, interfaces: Sequence[Fraction], bits: int
) -> Iterator[RadialInterval]:
    """From r = 0 to 1, split at the interfaces of the basis. No shape means the whole sphere."""
    inner = _inner_intervals(shape, bits)
    for interval in (*inner, RadialInterval(inner[-1].end, _ONE, starts_inside=False)):
        between = [r for r in interfaces if interval.start < r < interval.end]
        for start, end in pairwise([interval.start, *between, interval.end]):
            # The cuts, and the waves outside the core, are singular at r = 0: keep a distance.
            while (interval.cuts or start >= interfaces[0]) and 0 < 2 * start < end:
                yield replace(interval, start=start, end=2 * start)
                start *= 2
            if start < end:
                yield replace(interval, start=start, end=end)


def _inner_intervals(shape: Shape | None, bits: int) -> list[RadialInterval]:
    match shape:
        case Ball():
            return _ball(shape.radius, rational_root(shape.offset_squared, bits))
        case Spheroid():
            return _spheroid(shape.across, shape.along, bits)
        case Cylinder():
            return _cylinder(shape.radius, shape.half_height, bits)
    return [RadialInterval(_ZERO, _ONE, starts_inside=True)]


def _ball(radius: Fraction, offset: Fraction) -> list[RadialInterval]:
    """The axis points to the centre, and the law of cosines gives the rim of the cap."""

    def cuts(la: Arrays, r: Array, _: Array) -> list[Array]:
        return [(r * r + la.reals([offset**2 - radius**2])) / (r * la.reals([2 * offset]))]

    nearest = abs(radius - offset)
    return [
        RadialInterval(_ZERO, nearest, radius > offset),
        RadialInterval(nearest, radius + offset, False, cuts),
    ]


def _spheroid(across: Fraction, along: Fraction, bits: int) -> list[RadialInterval]:
    """On the surface, cos^2(theta) = (1 - across^2 / r^2) / (1 - across^2 / along^2)."""

    def cuts(la: Arrays, _: Array, s: Array) -> list[Array]:
        cut = s / la.reals([rational_root(abs(1 - across**2 / along**2), bits)])
        return [-cut, cut]

    short, long = sorted((across, along))
    return [
        RadialInterval(_ZERO, short, True),
        RadialInterval(short, long, along > across, cuts, across),
    ]


def _cylinder(radius: Fraction, half_height: Fraction, bits: int) -> list[RadialInterval]:
    """The mantle is at |cos(theta)| = s, and the lids are at |cos(theta)| = half_height / r."""

    def mantle(_: Arrays, __: Array, s: Array) -> list[Array]:
        return [-s, s]

    def lids(la: Arrays, r: Array, _: Array) -> list[Array]:
        cut = la.reals([half_height]) / r
        return [-cut, cut]

    def both(la: Arrays, r: Array, s: Array) -> list[Array]:
        bottom, top = lids(la, r, s)
        return [bottom, -s, s, top]

    short, long = sorted((radius, half_height))
    if radius < half_height:
        middle = RadialInterval(short, long, True, mantle, radius)
    else:
        middle = RadialInterval(short, long, False, lids)
    rim = rational_root(radius**2 + half_height**2, bits)
    return [
        RadialInterval(_ZERO, short, True),
        middle,
        RadialInterval(long, rim, False, both, radius),
    ]
