"""How near is near enough: to a value, and to the edge of a region."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from rseref.arithmetic.exact import RealLike, real
from rseref.arithmetic.pi_multiples import rational_part
from rseref.errors import InputError, argument
from rseref.harness.numbers import (
    Number,
    number,
    real_number,
    real_text,
    real_value,
    square_root,
)
from rseref.roots.regions import Band, Disc, Region
from rseref.units import KR, Unit, split_unit, unit_named

DEFAULT_RTOL = "1e-9"


@dataclass(frozen=True)
class Rules:
    """The tolerances and switches of `compare`.

    With an `atol_unit`, `atol` is in that unit and holds for resonances only. `radius` is the
    sphere's in metres, which turns it into kR.
    """

    rtol: Fraction
    atol: Fraction = Fraction(0)
    rtol_imag: Fraction | None = None
    subset: bool = False
    degenerate: bool = False
    full_multiplets: bool = False
    ignore_outside: bool = False
    atol_unit: Unit | None = None
    radius: Fraction | None = None

    @cached_property
    def for_other_values(self) -> "Rules":
        """The rules for any column but the resonances."""
        return self if self.atol_unit is None else replace(self, atol=Fraction(0), atol_unit=None)

    @cached_property
    def _numbers(self) -> tuple[Number, Number, Number]:
        """The tolerances on kR and on 1 / kR, to which a wavelength is proportional, and rtol."""
        # A few units of the working precision, far below the last digit of any reference, let a
        # value that lies exactly at the tolerance pass however its decimals round to binary.
        rtol, atol, zero = real_number(self.rtol), real_number(self.atol), real_number(0)
        rtol += real_number(2) ** (8 - rtol.precision)
        if self.atol_unit is None:
            return atol, zero, rtol
        scale = real_value(self.atol_unit.scale(self.radius))
        return (
            (zero, atol / scale, rtol) if self.atol_unit.wavelength else (atol * scale, zero, rtol)
        )

    def allowed(self, size: Number, value: Number | None = None) -> Number:
        """The largest distance that passes, for a reference of this size.

        Two wavelengths differ as |1/z - 1/k| = |z - k| / |z k|, which needs the `value` z too.
        """
        atol, _, rtol = self._numbers
        return atol + (rtol + self._share(size if value is None else value)) * abs(size)

    def _share(self, value: Number) -> Number:
        """What a tolerance in wavelength adds to rtol. It stays clear of letting any value pass."""
        _, inverse, rtol = self._numbers
        return min(inverse * abs(value), (1 - rtol) / 2) if inverse else 0

    def allowed_imag(self, k: Number) -> Number:
        """The largest error of Im kR that passes."""
        if self.rtol_imag is None or not k.imag:
            return self.allowed(k)
        return real_number(self.rtol_imag) * abs(k.imag)

    def reach(self, value: Number) -> Number:
        """The distance from a value within which every state that it could fit must lie."""
        widening = 1 / (1 - self._numbers[2] - self._share(value))
        return self.allowed(abs(value) or 1) * widening

    @property
    def digits(self) -> int:
        """How many digits the tightest tolerance asks for."""
        atol = self.atol
        if self.atol_unit is not None:  # as for a kR near 1
            scale = rational_part(self.atol_unit.scale(self.radius)).re
            atol = atol / scale if self.atol_unit.wavelength else atol * scale
        asked = [t for t in (self.rtol or atol, self.rtol_imag) if t]
        places = (math.log10(t.denominator) - math.log10(t.numerator) for t in asked)
        return max(math.ceil(round(max(places, default=0), 9)), 0)

    def texts(self) -> dict[str, str]:
        named = {"rtol": self.rtol, "atol": self.atol or None, "rtol_imag": self.rtol_imag}
        texts = {n: real_text(real_number(t), 6) for n, t in named.items() if t is not None}
        if self.atol and self.atol_unit:
            texts["atol"] += f" {self.atol_unit.name}"
        return texts


def read_rules(
    rtol: RealLike | None, atol: RealLike | None, rtol_imag: RealLike | None, **switches: bool
) -> Rules:
    """None stands for the default."""

    def tolerance(value: object, name: str) -> Fraction:
        if (size := real(value, argument(name))) < 0:
            raise InputError(f"{argument(name)} cannot be negative")
        return size

    if switches.get("full_multiplets"):
        switches["degenerate"] = True
    size, unit = split_unit(0 if atol is None else atol)
    atol_unit = unit_named(unit) if unit else KR
    if atol_unit.mesh:
        raise InputError(f"{argument('atol')} cannot be in {atol_unit.name}; give it in kR")
    rules = Rules(
        tolerance(DEFAULT_RTOL if rtol is None else rtol, "rtol"),
        tolerance(size, "atol"),
        None if rtol_imag is None else tolerance(rtol_imag, "rtol_imag"),
        atol_unit=None if atol_unit == KR else atol_unit,
        radius=None,
        **switches,
    )
    if rules.rtol >= 1:
        raise InputError(f"{argument('rtol')} must be below 1, or any value would pass")
    return rules


_WIDTH_RATIO = 100  # an edge below the real axis excuses no state so much narrower or wider
_RIM = 0.25  # nor does any edge excuse a state that lies deeper than this share of the region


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
        self.radius = real_value(region.radius) if isinstance(region, Disc) else None
        if isinstance(region, Disc):
            self.corners = [self.radius * number(x, y) for x in (-1, 1) for y in (-1, 1)]
        elif isinstance(region, Band):
            low, high = real_value(region.low), real_value(region.high)
            slope = real_number(1 / (2 * region.min_q))
            length = square_root(1 + slope**2)
            self.sides = [_Side(1, 0, low), _Side(-1, 0, -high)]
            self.sides += [_Side(slope / length, up / length, 0) for up in (1, -1)]
            self.corners = [x * number(1, y) for x in (low, high) for y in (slope, -slope)]
        else:
            edges = (region.left, region.right, region.bottom, region.top)
            left, right, bottom, top = map(real_value, edges)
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
            return bool(self.depth(k) <= min(rules.allowed(k), _RIM * self.radius))
        return any(
            side.excuses(k, rules) and side.depth(k) <= _RIM * max(map(side.depth, self.corners))
            for side in self.sides
        )
