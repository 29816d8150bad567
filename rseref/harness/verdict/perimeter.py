"""The edges of a region, in the harness's numbers."""

from fractions import Fraction
from typing import NamedTuple

from rseref.arithmetic.pi_multiples import PiMultiple, rational_part
from rseref.harness.numbers import Number, number, pi, real_number, square_root
from rseref.harness.verdict.tolerances import Rules
from rseref.roots.regions import Band, Disc, Region

_WIDTH_RATIO = 100  # an edge below the real axis excuses no state so much narrower or wider


class _Side(NamedTuple):
    """A straight edge. The region is where `across` Re z + `up` Im z >= `level`."""

    across: Number
    up: Number
    level: Number

    def depth(self, z: Number) -> Number:
        return self.across * z.real + self.up * z.imag - self.level

    def excuses(self, k: Number, rules: Rules) -> bool:
        """Whole families of states hug the axes, so an edge along one must not excuse them."""
        allowed = rules.allowed(k)
        if not self.up:
            return bool(self.depth(k) <= allowed < abs(self.level))
        allowed = min(allowed, rules.allowed_imag(k))
        below = (self.across * k.real - self.level) / self.up  # the edge is this far under the axis
        if self.across and below <= allowed:  # a band's least Q, which the tolerance cannot test
            return False
        is_as_wide = 0 < below / _WIDTH_RATIO <= -k.imag <= below * _WIDTH_RATIO
        return bool(is_as_wide and self.depth(k) <= allowed)


class Perimeter:
    """A disc or a convex polygon."""

    def __init__(self, region: Region) -> None:
        self.sides: list[_Side] = []
        self.radius = _edge(region.radius) if isinstance(region, Disc) else None
        if isinstance(region, Disc):
            self.corners = [self.radius * number(x, y) for x in (-1, 1) for y in (-1, 1)]
        elif isinstance(region, Band):
            low, high = _edge(region.low), _edge(region.high)
            slope = real_number(1 / (2 * region.min_q))
            length = square_root(1 + slope**2)
            self.sides = [_Side(1, 0, low), _Side(-1, 0, -high)]
            self.sides += [_Side(slope / length, up / length, 0) for up in (1, -1)]
            self.corners = [x * number(1, y) for x in (low, high) for y in (slope, -slope)]
        else:
            edges = (region.left, region.right, region.bottom, region.top)
            left, right, bottom, top = map(_edge, edges)
            self.sides = [_Side(1, 0, left), _Side(-1, 0, -right)]
            self.sides += [_Side(0, 1, bottom), _Side(0, -1, -top)]
            self.corners = [number(x, y) for x in (left, right) for y in (bottom, top)]

    @property
    def size(self) -> float:
        """About the largest |kR| in the region."""
        return float(max(map(abs, self.corners)))

    def depth(self, z: Number) -> Number:
        """How far z lies from the nearest edge, if it is inside; negative if it is outside."""
        if self.radius is not None:
            return self.radius - abs(z)
        return min([side.depth(z) for side in self.sides])

    def contains(self, other: "Perimeter") -> bool:
        if self.radius is not None and other.radius is not None:
            return bool(other.radius <= self.radius)
        exactly = Rules(Fraction(0))  # a corner may lie on an edge
        return all(self.depth(z) >= -exactly.allowed(z) for z in other.corners)

    def excuses(self, k: Number, rules: Rules) -> bool:
        """Whether a solver may fairly have found the state k on the far side of an edge."""
        if self.radius is not None:
            return bool(self.depth(k) <= rules.allowed(k))
        return any(side.excuses(k, rules) for side in self.sides)


def _edge(value: Fraction | PiMultiple) -> Number:
    if isinstance(value, PiMultiple):
        return pi() * real_number(rational_part(value).re)
    return real_number(value)
