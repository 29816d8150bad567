"""The field of a plane wave in and round a body, as a sum over its multipoles.

Inside the body the sum gives the total field. Outside it gives the scattered field, as the series
of the incident wave would need every order up to n k r.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from math import log
from typing import Any, NamedTuple

from flint import arb

from rseref import work
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import square_root
from rseref.model.system import Block, Point, Polarization
from rseref.optics.large_l.reflections import BOUNDS
from rseref.optics.large_l.tails import TermBounds
from rseref.optics.sums.multipoles import Position, RadialWaves
from rseref.optics.sums.plane_wave import PlaneWave, TermBound
from rseref.optics.waves.all_orders import Layered, Terms, left_amplitudes, one_run
from rseref.optics.waves.estimates import squared_index
from rseref.optics.waves.exact_zeros import half_wave_centre, plane_wave_phase
from rseref.optics.waves.radial import Radial, radial
from rseref.optics.waves.transfer import Solution, apply
from rseref.optics.waves.uniform import Uniform

_DISTANCES = (1, Fraction(9, 8), Fraction(5, 4), Fraction(3, 2))  # over the outer radius
_BIT_STEP = 8  # points whose tails must be about equally small share their amplitudes


class Ring(NamedTuple):
    """Positions with one distance r and one phase of the incident wave."""

    point: Point
    positions: list[Position]


class NearField:
    """The fields of one `PlaneWave`. No eps or mu may be 0 if a point is inside the body."""

    def __init__(self, wave: PlaneWave) -> None:
        self.wave, self.system, self.multipoles = wave, wave.system, wave.multipoles
        self._solutions: dict[tuple[Arithmetic, int, bool], _Waves] = {}
        self._cuts: dict[tuple[int, Point | None], tuple[int, arb]] = {}
        self._incident: dict[tuple[Arithmetic, Fraction], list[Value]] = {}
        self._constants: dict[Arithmetic, tuple[Value, list[Value]]] = {}
        with BOUNDS.working():
            self._size = wave.size_parameter(BOUNDS).real

    def rings(self, positions: Sequence[Position], *, outside: bool) -> list[Ring]:
        """The positions by the sum that serves them. `outside` is the side of an interface."""
        gathered = defaultdict(list)
        for at in work.tracked("placing the points", positions):
            square = sum(x * x for x in self.multipoles.projected(at) if x)
            gathered[square, at[self.multipoles.travels_along]].append(at)
        return [
            Ring(self.system.point(square_root(Fraction(square)), outside=outside), own)
            for (square, _), own in gathered.items()
        ]

    def on(self, ring: Ring, ar: Arithmetic, bits: int, *, scattered: bool) -> list[Value]:
        """(E, iH) at each position in turn: the total field, or that less the incident wave."""
        point, positions = ring
        system, multipoles = self.system, self.multipoles
        q, units = self._medium(ar)
        is_outside = point.region == len(system.layers) or system.is_empty
        is_on_conductor = system.is_on_conductor(point)
        along = positions[0][multipoles.travels_along]
        if (incident := self._incident.get((ar, along))) is None:
            phase = plane_wave_phase(ar, system.medium, self.wave.k, q, along)
            incident = self._incident[ar, along] = [
                phase * part for part in multipoles.incident(ar)
            ]
        values = []
        for at, field in zip(positions, self._summed(ar, bits, point, positions), strict=True):
            zeros = multipoles.zeros(at)
            shorted = multipoles.zeros_on_conductor(at) if is_on_conductor else set()
            for index, (own, wave, unit) in enumerate(zip(field, incident, units, strict=True)):
                if index in zeros:
                    values.append(ar.number(0))
                elif index in shorted:
                    values.append(wave * -scattered * unit)
                else:
                    values.append((wave * (is_outside - scattered) + own) * unit)
        return values

    def _medium(self, ar: Arithmetic) -> tuple[Value, list[Value]]:
        """n k, and the units of the components."""
        if ar not in self._constants:
            units = self.multipoles.units(ar, Uniform(ar, 1, self.system.medium).beta)
            self._constants[ar] = self.wave.size_parameter(ar), units
        return self._constants[ar]

    def _summed(
        self, ar: Arithmetic, bits: int, point: Point, positions: Sequence[Position]
    ) -> list[list[Value]]:
        """The total field inside, and the scattered one outside, each widened by its tail."""
        system, multipoles, (q, _) = self.system, self.multipoles, self._medium(ar)
        if system.is_empty or system.is_in_conductor(point):
            return [[0] * 6] * len(positions)
        if point.r == 0:
            return [self._central(ar, q)] * len(positions)
        top, tail = self._cut(bits, point)
        solution, r = self._waves(ar, top, point.region < len(system.layers)), ar.number(point.r)
        sums = multipoles.field_sums(ar, solution.at(point), positions[0], r, q)
        unknown = ar.widen(ar.number(0), tail, real=False)
        return [[part + unknown for part in multipoles.field(ar, sums, at, r)] for at in positions]

    def _central(self, ar: Arithmetic, q: Value) -> list[Value]:
        field = self.multipoles.central_field(ar, self._waves(ar, 1, True).leading, q)
        for pol in self.wave.pols:
            if (exactly := half_wave_centre(Block(self.system, 1, pol), self.wave.k)) is not None:
                field[4 if pol == "TE" else 0] = ar.number(exactly)
        return field

    def _cut(self, bits: int, point: Point) -> tuple[int, arb]:
        """The last order, and the tail of any component, (T14)."""
        is_inside = point.region < len(self.system.layers)
        with BOUNDS.working():
            r, surface = (BOUNDS.number(x).real for x in (point.r, self.system.radii[-1]))
            x = self._size * r
            factor = (surface / r if is_inside else r / surface) * (1 / x + 1.5 / (x * x))
            lost = max(float(factor.log_base(2)), 0) + self._absorbed_bits(point)
            step = max(_BIT_STEP, 2 ** int(lost).bit_length() // 16)
            nearest = None if is_inside else self._nearest(point)
            key = bits + step * round(lost / step), nearest
            if key not in self._cuts:
                bound: TermBound = TermBounds.inner_field
                if nearest:
                    bound = partial(TermBounds.outer_field, nearest=nearest)
                self._cuts[key] = self.wave.cut(key[0], bound)
            top, tail = self._cuts[key]
            return top, tail * factor

    def _nearest(self, point: Point) -> Point:
        """One of a few radii outside, not beyond the point. Further out fewer orders count."""
        radii = [self.system.radii[-1] * multiple for multiple in _DISTANCES]
        return Point(next((r for r in radii[:0:-1] if point.r > r), radii[0]), point.region)

    def _absorbed_bits(self, point: Point) -> float:
        """About how far the field has faded on its way in. It only proposes the size of a tail."""
        decay = 0.0
        for region in range(point.region, len(self.system.layers)):
            k, (inner, outer) = complex(self.wave.k), self.system.span(region)
            n = squared_index(self.system.layers[region], outer, k) ** 0.5
            decay += abs((n * k).imag) * (float(outer) - max(float(inner), float(point.r)))
        return decay / log(2)

    def _waves(self, ar: Arithmetic, top: int, is_inside: bool) -> "_Waves":
        key = ar, top, is_inside
        if key not in self._solutions:
            inner = _GradedWaves if self.system.is_graded else _LayeredWaves
            self._solutions[key] = (inner if is_inside else _ScatteredWaves)(self.wave, ar, top)
        return self._solutions[key]


class _Waves(ABC):
    """The radial wave of each multipole up to the order `top`, scaled to J - c_l H outside."""

    def __init__(self, wave: PlaneWave, ar: Arithmetic, top: int) -> None:
        self.ar, self.system, self.q = ar, wave.system, wave.size_parameter(ar)
        self.orders = range(wave.geometry.lowest_order, top + 1)
        self.expansion = Terms(ar.number(wave.multipoles.expansion(l)) for l in self.orders)

    @abstractmethod
    def at(self, point: Point) -> dict[Polarization, RadialWaves]:
        """The waves at a point other than the centre."""

    def leading(self, pol: Polarization, l: int) -> Pair:
        """The limit at the centre, as `multipoles.Leading` describes it."""
        raise TypeError("these waves do not reach the centre")


class _ScatteredWaves(_Waves):
    """-c_l H, outside the body."""

    def __init__(self, wave: PlaneWave, ar: Arithmetic, top: int) -> None:
        super().__init__(wave, ar, top)
        medium = replace(wave.system, radii=wave.system.radii[-1:], layers=(wave.system.medium,))
        self.layered = Layered(ar, medium, wave.k, top)
        wronskian = wave.geometry.wronskian(ar, ar.number(1))  # the recurrence holds -q^l H / this
        scales = self.expansion * Terms(wronskian / self.q**l for l in self.orders)
        self.amplitudes = {pol: own * scales for pol, own in wave.coefficients(ar, top).items()}

    def at(self, point: Point) -> dict[Polarization, RadialWaves]:
        value, slope = one_run(self.layered.outgoing(1, point.r))
        return {pol: RadialWaves(b * value, b * slope, 1) for pol, b in self.amplitudes.items()}


class _LayeredWaves(_Waves):
    """a J + b H in each of the uniform layers."""

    def __init__(self, wave: PlaneWave, ar: Arithmetic, top: int) -> None:
        super().__init__(wave, ar, top)
        self.layered = layered = Layered(ar, wave.system, wave.k, top)
        interfaces: list[Any] = [
            [runs[0] and one_run(runs) for runs in zip(*own, strict=True)]
            for own in zip(*layered.interface_runs(), strict=True)
        ]
        # The recurrence holds J / q^(l+1).
        incident = self.expansion * Terms(self.q ** wave.geometry.power(l) for l in self.orders)
        self.ratios: dict[Polarization, list[Value]] = {}
        self.amplitudes: dict[Polarization, list[Pair]] = {}
        for pol in wave.pols:
            mu = layered.weights(pol)
            *inside, (regular, _) = left_amplitudes(interfaces, layered.crossings(pol))
            scale, self.amplitudes[pol] = incident / regular, []
            for (a, b), weight in zip(inside[::-1], mu[-2::-1], strict=True):
                scale *= weight  # as the solution was multiplied by it on leaving this layer
                self.amplitudes[pol].insert(0, (scale * a, scale * b))
            self.ratios[pol] = [mu[-1] / own for own in mu]

    def at(self, point: Point) -> dict[Polarization, RadialWaves]:
        region, found = point.region, {}
        regular = one_run(self.layered.regular(region, point.r))
        outgoing = one_run(self.layered.outgoing(region, point.r)) if region else None
        for pol, amplitudes in self.amplitudes.items():
            a, b = amplitudes[region]
            wave = (
                apply((regular, outgoing), (a, b)) if outgoing else (a * regular[0], a * regular[1])
            )
            found[pol] = RadialWaves(*wave, self.ratios[pol][region])
        return found

    def leading(self, pol: Polarization, l: int) -> Pair:
        amplitude = (self.amplitudes[pol][0][0] / self.expansion).values[self.orders.index(l)]
        return amplitude / self.system.geometry.leading_divisor(l), self.ratios[pol][0]


class _GradedWaves(_Waves):
    """The left solution of each block, where a layer is graded."""

    def __init__(self, wave: PlaneWave, ar: Arithmetic, top: int) -> None:
        super().__init__(wave, ar, top)
        self.k = k = ar.number(wave.k)
        self.blocks: dict[Polarization, list[tuple[Radial, Solution, Value]]] = {}
        """For each order, its block, its left solution, and the part J of that outside."""
        for pol, l in work.tracked("summing over l", list(product(wave.pols, self.orders))):
            waves = radial(ar, Block(wave.system, l, pol), k)
            left = waves.left(k)
            regular, _ = waves.outside.amplitudes(left.at(waves.surface), k, waves.surface.r)
            self.blocks.setdefault(pol, []).append((waves, left, regular))

    def at(self, point: Point) -> dict[Polarization, RadialWaves]:
        """r u' = -k r mu H2, by (37)."""
        found = {}
        for pol, blocks in self.blocks.items():
            work.check_time("summing over l")
            first, mu = blocks[0][0], blocks[0][0].mu_at(point)
            scales = self.expansion / Terms(regular for _, _, regular in blocks)
            value, h2 = map(Terms, zip(*(left.at(point) for _, left, _ in blocks), strict=True))
            slope = h2 * (-self.k * self.ar.number(point.r) * mu)
            found[pol] = RadialWaves(value * scales, slope * scales, first.outside.mu / mu)
        return found

    def leading(self, pol: Polarization, l: int) -> Pair:
        """For l = 1, H2 / r tends to -2 / (k mu) times the limit of u / r^2."""
        waves, _, regular = self.blocks[pol][0]
        mu = waves.mu_at(Point(0, 0))
        slope = waves.regular_over_r_at_origin(self.k)[1]
        return slope * self.k * mu / (-2 * regular), waves.outside.mu / mu
