"""How near is near enough: to a value, and to the edge of a region."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from rseref.arithmetic.exact import RealLike, real
from rseref.arithmetic.pi_multiples import PiMultiple, rational_part
from rseref.errors import InputError, argument
from rseref.harness.numbers import Number, number, pi, real_number, real_text, square_root
from rseref.roots.regions import Band, Disc, Region

DEFAULT_RTOL = "1e-9"


@dataclass(frozen=True)
class Rules:
    """The tolerances and switches of `compare`."""

    rtol: Fraction
    atol: Fraction = Fraction(0)
    rtol_imag: Fraction | None = None
    subset: bool = False
    degenerate: bool = False
    full_multiplets: bool = False
    ignore_outside: bool = False

    @cached_property
    def _numbers(self) -> tuple[Number, Number]:
        # A few units of the working precision, far below the last digit of any reference, let a
        # value that lies exactly at the tolerance pass however its decimals round to binary.
        rtol = real_number(self.rtol)
        return real_number(self.atol), rtol + real_number(2) ** (8 - rtol.precision)

    def allowed(self, size: Number) -> Number:
        """The largest distance that passes, for a reference of this size."""
        atol, rtol = self._numbers
        return atol + rtol * abs(size)

    def allowed_imag(self, k: Number) -> Number:
        """The largest error of Im kR that passes."""
        if self.rtol_imag is None or not k.imag:
            return self.allowed(k)
        return real_number(self.rtol_imag) * abs(k.imag)

    def reach(self, value: Number) -> Number:
        """The distance from a value within which every state that it could fit must lie."""
        return self.allowed(abs(value) or 1) * self._widening

    @cached_property
    def _widening(self) -> Number:
        return real_number(1 / (1 - self.rtol))

    @property
    def digits(self) -> int:
        """How many digits the tightest tolerance asks for."""
        asked = [t for t in (self.rtol or self.atol, self.rtol_imag) if t]
        places = (math.log10(t.denominator) - math.log10(t.numerator) for t in asked)
        return max(math.ceil(round(max(places, default=0), 9)), 0)

    def texts(self) -> dict[str, str]:
        named = {"rtol": self.rtol, "atol": self.atol or None, "rtol_imag": self.rtol_imag}
        return {n: real_text(real_number(t), 6) for n, t in named.items() if t is not None}


def read_rules(
    rtol: RealLike | None, atol: RealLike | None, rtol_imag: RealLike | None, **switches: bool
) -> Rules:
    """None stands for the default."""

    def tolerance(value: RealLike, name: str) -> Fraction:
        if (size := real(value, argument(name))) < 0:
            raise InputError(f"{argument(name)} cannot be negative")
        return size

    if switches.get("full_multiplets"):
        switches["degenerate"] = True
    rules = Rules(
        tolerance(DEFAULT_RTOL if rtol is None else rtol, "rtol"),
        tolerance(0 if atol is None else atol, "atol"),
        None if rtol_imag is None else tolerance(rtol_imag, "rtol_imag"),
        **switches,
    )
    if rules.rtol >= 1:
        raise InputError(f"{argument('rtol')} must be below 1, or any value would pass")
    return rules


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
