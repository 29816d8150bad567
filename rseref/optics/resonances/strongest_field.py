"""Where a state's electric field is strongest, and along which direction.

The search is in doubles, and only proposes a point: what is then computed there is proven, but that
the point is the maximum is not. With E = the sum of F_j Y_j / r, (28), the intensity is a sum of
products of a function of r and one of the direction, so the two are scanned apart.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from math import asin, ceil, cos, floor, log10, pi, sin, sqrt, tan
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.errors import InputError
from rseref.model.system import Block, Point
from rseref.optics.resonances.states import Place, field_offset, local_eps, state_over_r
from rseref.optics.waves.harmonics import vector_harmonics
from rseref.roots.root import Root

Direction: TypeAlias = tuple[int, ...]

_SAMPLES_PER_RADIAN = 2
_LEAST_SAMPLES = 24  # in a layer
_FINER = 1000  # the point is located to this fraction of the distance between samples
_PEAKS_REFINED = 3
_POLAR_SAMPLES = range(-8, 17)  # round the lobe nearest to the axis, which is the highest
_DIPOLE_DIGITS = 6


class RadialField(NamedTuple):
    """F / r at a point, with the real part of eps there."""

    point: Point
    components: Any
    eps: float


class StateField:
    """The field of one state in doubles, from balls that are narrow enough for them."""

    def __init__(self, block: Block, root: Root, bits: int) -> None:
        self.block, self.root, self.bits = block, root, bits
        self.electric = np.array([field_offset(block.pol, j) == 0 for j in range(3)])
        self.at, self.harmonics = cache(self._at), cache(self._harmonics)

    def _at(self, point: Point) -> RadialField:
        work.pulse("looking for the strongest field")
        with (balls := Balls(self.bits)).working():
            k = self.root.at(balls)
            vector = np.array([complex(f) for f in state_over_r(balls, self.block, k, point)])
            eps = complex(local_eps(balls, self.block, k, point))
        return RadialField(point, np.nan_to_num(vector), eps.real)

    def _harmonics(self, m: int, direction: Direction) -> Any:
        with (balls := Balls(self.bits)).working():
            vectors = vector_harmonics(balls, self.block.l, m, direction)
            return np.array([[complex(part).real for part in vector] for vector in vectors])

    def electric_field(self, m: int, point: Point, direction: Direction) -> Any:
        return (self.at(point).components * self.electric) @ self.harmonics(m, direction)

    def radial_energies(self, point: Point) -> Any:
        """Re eps |F_j / r|^2 for each component of E. It is negative in a metal."""
        field = self.at(point)
        return field.eps * abs(field.components) ** 2 * self.electric

    def samples(self) -> list[list[Point]]:
        """Points that resolve the field in each layer, and the one just outside the surface.

        Further out the field of a state grows without bound, and is no part of the resonator.
        """
        system, lines = self.block.system, []
        for region, material in enumerate(system.materials):
            if material.is_conductor:
                continue
            if region == len(system.layers):
                lines.append([Point(system.radii[-1], region)])
                continue
            inner, outer = system.span(region)
            start, wave_number = inner, 4.0 * (self.block.l + abs(complex(self.root)))
            if material.is_uniform:
                with (balls := Balls(self.bits)).working():
                    eps, mu = material.at(balls, self.root.at(balls))
                size = abs(complex(eps) * complex(mu)) ** 0.5 * abs(complex(self.root))
                # Within the turning point l / |n k| the field only rises or falls.
                start = min(max(inner, Fraction(self.block.l / size)), outer)
                wave_number = sqrt(max(size**2 - (self.block.l / float(outer)) ** 2, 0))
            count = _LEAST_SAMPLES + _SAMPLES_PER_RADIAN * wave_number * float(outer - start)
            step = _round_below(float(outer - start) / count) if start < outer else outer
            between = (n * step for n in range(ceil(start / step), ceil(outer / step)))
            radii = sorted({inner, outer, *between})
            lines.append([Point(r, region) for r in radii])
        return lines


def strongest_place(field: StateField, m: int | None) -> Place:
    """Where Re eps |E|^2 is largest. Without m it is summed over m, and taken on the z axis."""
    lines = field.samples()
    angles = _polar_angles(field.block.l, m) if m is not None else []

    def shares(angle: tuple[Fraction, float]) -> Any:
        assert m is not None
        return (field.harmonics(m, _direction(field.block.l, *angle)) ** 2).sum(axis=1)

    # Summed over m, a dipole sees the radial component whole, or half of a tangential one.
    table = np.array(list(map(shares, angles)) or [[0.5, 0.5, 0], [0, 0, 1]])

    def energy(point: Point) -> float:
        return float((table @ field.radial_energies(point)).max())

    peaks = []
    for line in lines:
        around = [
            (line[max(i - 1, 0)], p, line[min(i + 1, len(line) - 1)]) for i, p in enumerate(line)
        ]
        peaks += [trio for trio in around if energy(trio[1]) == max(map(energy, trio))]
    peaks.sort(key=lambda trio: -energy(trio[1]))

    def refined(low: Point, high: Point) -> Point:
        return Point(_peak(lambda r: energy(Point(r, low.region)), low.r, high.r), low.region)

    point = max((refined(low, high) for low, _, high in peaks[:_PEAKS_REFINED]), key=energy)
    if energy(point) <= 0:
        raise InputError("the state has no field where eps is positive; give the point")
    direction: Direction = (0, 0, 1)
    if angles:
        radial = field.radial_energies(point)
        (polar, azimuth), step = (
            angles[int(np.argmax(table @ radial))],
            _polar_step(field.block.l, m),
        )
        low, high = max(polar - step, Fraction(0)), min(polar + step, Fraction(1))
        polar = _peak(lambda turn: float(shares((turn, azimuth)) @ radial), low, high)
        direction = _direction(field.block.l, polar, azimuth)
    return Place((), direction, point)


def strongest_dipole(field: StateField, m: int | None, where: Place) -> tuple[Fraction, ...]:
    """The real direction e at which |e . E| is largest: the major axis of the field's ellipse."""
    if m is None:
        first, second, radial = abs(field.at(where.point).components) ** 2 * field.electric
        if 2 * radial >= first + second:
            return tuple(map(Fraction, where.direction))
        x, _, z = where.direction
        return tuple(map(Fraction, (z, 0, -x) if x or z else (1, 0, 0)))
    vector = field.electric_field(m, where.point, where.direction)
    axis = (vector * np.exp(-0.5j * np.angle(vector @ vector))).real
    if not axis.any():
        return Fraction(0), Fraction(0), Fraction(1)  # any will do: V is infinite
    largest = axis[np.argmax((abs(axis) / abs(axis).max()).round(12))]
    return tuple(
        Fraction(round(c / largest * 10**_DIPOLE_DIGITS), 10**_DIPOLE_DIGITS) for c in axis
    )


def _polar_step(l: int, m: int | None) -> Fraction:
    """About a quarter of the width of the first lobe of Y_lm, in right angles."""
    width = (tan(asin(abs(m or 0) / (l + 0.5))) / (2 * l * l)) ** (1 / 3)
    return _round_below(min(max(width, 1 / (l + 1)), 1 / sqrt(l + 1)) / pi)


def _polar_angles(l: int, m: int) -> list[tuple[Fraction, float]]:
    """Polar angles in right angles, each with the azimuths at which cos or sin(m phi) is 1."""
    step = _polar_step(l, m)
    first = round(asin(abs(m) / (l + 0.5)) / (pi / 2) / step)
    turns = sorted({min(max((first + n) * step, Fraction(0)), Fraction(1)) for n in _POLAR_SAMPLES})
    azimuths = (0.0, pi / (2 * abs(m))) if m else (0.0,)
    return [(turn, azimuth) for azimuth in azimuths for turn in turns]


def _direction(l: int, turn: Fraction, azimuth: float) -> Direction:
    polar, scale = float(turn) * pi / 2, 10 ** (4 + ceil(log10(l)))
    unit = sin(polar) * cos(azimuth), sin(polar) * sin(azimuth), cos(polar)
    whole = [round(part * scale) for part in unit]
    return tuple(part // int(np.gcd.reduce(whole)) for part in whole)


def _round_below(size: float) -> Fraction:
    """The largest of 1, 2 or 5 times a power of ten that is at most this."""
    power = Fraction(10) ** floor(log10(size))
    return power * next(factor for factor in (5, 2, 1) if factor == 1 or factor * power <= size)


def _peak(height: Callable[[Fraction], float], low: Fraction, high: Fraction) -> Fraction:
    """The short decimal, or the end, at which a function with one maximum there is highest."""
    if low == high:
        return low
    step = _round_below(float(high - low) / _FINER)
    places: Sequence[int] = range(floor(low / step) + 1, ceil(high / step))
    while len(places) > 1:
        middle = len(places) // 2
        is_rising = height(places[middle] * step) > height(places[middle - 1] * step)
        places = places[middle:] if is_rising else places[:middle]
    return max((low, high, places[0] * step), key=height)
