"""A shape as the spheres about the origin meet it.

Each such sphere lies inside the shape in a few bands of cos(theta), where theta is measured from
the shape's own axis. In a stratum of radii the edges of those bands are analytic in r.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from math import isqrt
from typing import TypeAlias

from rseref.expansion.arrays import Array, Arrays
from rseref.model.shapes import Ball, Cylinder, Shape, Spheroid

Cuts: TypeAlias = Callable[[Arrays, Array, Array], list[Array]]
"""The rising values of cos(theta) on the surface, from r and s = sqrt|1 - (branch / r)^2|."""

_ZERO, _ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Stratum:
    """`starts_inside` says whether the first band, from cos(theta) = -1, is inside the shape.

    Where the surface touches a sphere along a circle, the cuts have a square-root `branch` point.
    """

    start: Fraction
    end: Fraction
    starts_inside: bool
    cuts: Cuts | None = None
    branch: Fraction | None = None


def rational_root(square: Fraction, bits: int) -> Fraction:
    """The square root to `bits` bits, and exactly if it is rational."""
    numerator, denominator = square.as_integer_ratio()
    return Fraction(isqrt(numerator * denominator << 2 * bits), denominator << bits)


def strata_of(shape: Shape | None, interfaces: Sequence[Fraction], bits: int) -> Iterator[Stratum]:
    """From r = 0 to 1, split at the interfaces of the basis. No shape means the whole sphere."""
    inner = _inner_strata(shape, bits)
    for stratum in (*inner, Stratum(inner[-1].end, _ONE, starts_inside=False)):
        between = [r for r in interfaces if stratum.start < r < stratum.end]
        for start, end in pairwise([stratum.start, *between, stratum.end]):
            # The cuts, and the waves outside the core, are singular at r = 0: keep a distance.
            while (stratum.cuts or start >= interfaces[0]) and 0 < 2 * start < end:
                yield replace(stratum, start=start, end=2 * start)
                start *= 2
            if start < end:
                yield replace(stratum, start=start, end=end)


def _inner_strata(shape: Shape | None, bits: int) -> list[Stratum]:
    match shape:
        case Ball():
            return _ball(shape.radius, rational_root(shape.offset_squared, bits))
        case Spheroid():
            return _spheroid(shape.across, shape.along, bits)
        case Cylinder():
            return _cylinder(shape.radius, shape.half_height, bits)
    return [Stratum(_ZERO, _ONE, starts_inside=True)]


def _ball(radius: Fraction, offset: Fraction) -> list[Stratum]:
    """The axis points to the centre, and the law of cosines gives the rim of the cap."""

    def cuts(la: Arrays, r: Array, _: Array) -> list[Array]:
        return [(r * r + la.reals([offset**2 - radius**2])) / (r * la.reals([2 * offset]))]

    nearest = abs(radius - offset)
    return [
        Stratum(_ZERO, nearest, radius > offset),
        Stratum(nearest, radius + offset, False, cuts),
    ]


def _spheroid(across: Fraction, along: Fraction, bits: int) -> list[Stratum]:
    """On the surface, cos^2(theta) = (1 - across^2 / r^2) / (1 - across^2 / along^2)."""

    def cuts(la: Arrays, _: Array, s: Array) -> list[Array]:
        cut = s / la.reals([rational_root(abs(1 - across**2 / along**2), bits)])
        return [-cut, cut]

    short, long = sorted((across, along))
    return [Stratum(_ZERO, short, True), Stratum(short, long, along > across, cuts, across)]


def _cylinder(radius: Fraction, half_height: Fraction, bits: int) -> list[Stratum]:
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
        middle = Stratum(short, long, True, mantle, radius)
    else:
        middle = Stratum(short, long, False, lids)
    rim = rational_root(radius**2 + half_height**2, bits)
    return [Stratum(_ZERO, short, True), middle, Stratum(long, rim, False, both, radius)]
