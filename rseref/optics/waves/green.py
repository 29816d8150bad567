"""The 3 x 3 Green's function of a block, and the coefficients of its left and right solutions.

The response at a k where the mu of dispersive layers (eps in TM) is exactly 0.

Such layers are called walls here, because E vanishes in them and nothing passes through. The
formulas are the limits of (45) and (47) as k tends to that value. In a wall, f = -E / (k mu) stays
finite and solves the static equation (55), and H2 = f'. There a wave is held as the pair (f, f').
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.model.profiles import VACUUM, Profile
from rseref.model.system import Block, Point
from rseref.optics.waves.radial import Radial, Solution, Vector, cleared_surface_wave, radial
from rseref.optics.waves.uniform import Uniform, apply, wronskian

ELEMENTS = [(i, j) for i in range(3) for j in range(3)]
Elements: TypeAlias = list[Value]
"""A 3 x 3 matrix in the order of ELEMENTS."""


def dyad(first: Vector, second: Vector) -> Elements:
    return [first[i] * second[j] for i, j in ELEMENTS]


def regular_green(
    ar: Arithmetic, block: Block, k: Value, point: Point, source: Point, below: bool
) -> Elements:
    """F_L(r) (x) F_R(r') / W if `below`, which says r < r', and F_R(r) (x) F_L(r') / W if not.

    This is (47) without its delta function.
    """
    waves = radial(ar, block, k)
    return green_from(waves, k, point, source, below, lambda p, f: waves.vector(k, p, f.at(p)))


def green_from(
    waves: Radial,
    k: Value,
    point: Point,
    source: Point,
    below: bool,
    vector: Callable[[Point, Solution], Vector],
) -> Elements:
    """(47), with `vector` giving F, or a multiple of it, for a solution at a point."""
    left, right = waves.left(k), waves.right(k)
    here = vector(point, left if below else right)
    there = vector(source, right if below else left)
    scale = 1 / waves.wronskian(left, right)
    return [element * scale for element in dyad(here, there)]


def delta_coefficient(k: Value, material: Value) -> Value:
    """1 / (k mu), the factor of delta(r - r') in G33 of (47); (75) has it with eps as well."""
    return 1 / (k * material)


def outer_amplitudes(ar: Arithmetic, block: Block, k: Value) -> Pair:
    """B1 and B2 of E_L = B1 J(k r) + B2 H(k r) outside, (87)."""
    waves = radial(ar, block, k)
    return _outside(waves, k, waves.left(k).at(waves.surface))


def _outside(waves: Radial, k: Value, surface_wave: Pair) -> Pair:
    outside, radius = waves.outside, waves.surface.r
    return outside.amplitudes(surface_wave, outside.regular(k, radius), outside.outgoing(k, radius))


def inner_amplitudes(ar: Arithmetic, block: Block, k: Value) -> Pair:
    """C of (C4) and B3: E_R = C J(n k r) + H(n k r) in a uniform core and B3 H(k r) outside."""
    waves = radial(ar, block, k)
    core, radius = Uniform(ar, block.l, block.system.layers[0], k), block.system.radii[0]
    a, b = core.amplitudes(
        waves.right(k).on_interface(0), core.regular(k, radius), core.outgoing(k, radius)
    )
    return a / b, 1 / b


def mie_coefficient(ar: Arithmetic, block: Block, k: Value) -> Value:
    """-B2 / B1: a_l for TM and b_l for TE, as Bohren and Huffman define them."""
    waves = radial(ar, block, k)
    b1, b2 = _outside(waves, k, cleared_surface_wave(waves, k))  # any multiple of E_L will do
    return -b2 / b1


def walls_at(block: Block, k: WaveNumber) -> dict[int, Profile]:
    """The mu of each layer in which it is 0 at this k, by the layer's index."""
    weights = {index: layer.mu for index, layer in enumerate(block.system.layers)}
    return {index: mu for index, mu in weights.items() if mu.is_zero_at(k)}


def share_a_wall(walls: dict[int, Profile], point: Point, source: Point) -> bool:
    """Whether there is only wall from one point to the other. G is then infinite."""
    first, last = sorted((point.region, source.region))
    return all(index in walls for index in range(first, last + 1))


@dataclass
class Walled:
    """A block at one k, with the walls that it has there."""

    ar: Arithmetic
    block: Block
    k: Value
    walls: dict[int, Profile]

    def __post_init__(self) -> None:
        self.waves = radial(self.ar, self.block, self.k)
        self.static = Uniform(self.ar, self.block.l, VACUUM)

    def green(self, point: Point, source: Point, below: bool) -> Elements:
        """The regular part of (47), for two points that do not share a wall.

        With a point on the face of a wall, E there cancels from G. It is divided out beforehand,
        so that the parts of G that are exactly 0 come out so.
        """
        inner, outer = (point, source) if below else (source, point)
        between = range(inner.region, outer.region + 1)
        open_regions = [index for index in between if index not in self.walls]
        first, last, radii = open_regions[0], open_regions[-1], self.block.system.radii
        meeting = Point(radii[min(first, len(radii) - 1)], first)
        left, right = self.left(inner), self.right(outer)
        if any(index in self.walls for index in range(first, last)):
            left = left[0] * 0, left[1] * 0  # a wall parts the points
            determinant = wronskian(self.left(meeting), self.right(meeting))
        elif inner.region == first and first + 1 in self.walls and inner.r == radii[first]:
            left = self.ar.number(1), left[1] / left[0]
            determinant = wronskian(left, self.right(inner))
        elif outer.region == last and last - 1 in self.walls and outer.r == radii[last - 1]:
            right = self.ar.number(1), right[1] / right[0]
            determinant = wronskian(self.left(outer), right)
        else:
            determinant = wronskian(self.left(meeting), self.right(meeting))
        vectors = self._vector(inner, left), self._vector(outer, right)
        return [element / determinant for element in dyad(*(vectors if below else vectors[::-1]))]

    def mie(self) -> Value:
        """-B2 / B1 of (87)."""
        outside, radii = self.waves.outside, self.block.system.radii
        waves = outside.regular(self.k, radii[-1]), outside.outgoing(self.k, radii[-1])
        b1, b2 = outside.amplitudes(self.left(Point(radii[-1], len(radii))), *waves)
        return -b2 / b1

    def left(self, point: Point) -> Pair:
        """The regular wave, scaled to be finite from the last wall on."""
        if point.r == 0:
            return self.ar.number(0), self.ar.number(0)
        edges = (*self.block.system.radii[: point.region], point.r)
        if 0 in self.walls:
            wave = self.static.static_regular(edges[0])
        else:
            wave = self.waves.regions[0].regular(self.k, edges[0])
        for index in range(1, point.region + 1):
            entering = self._across(wave, index - 1, index)
            wave = self._through(entering, index, edges[index - 1], edges[index])
        return wave

    def right(self, point: Point) -> Pair:
        """The outgoing wave, scaled likewise on its way in."""
        radii = self.block.system.radii
        edges = dict(enumerate(radii, 1)) | {point.region: point.r}  # where it leaves each region
        wave = self.waves.outside.outgoing(self.k, edges[len(radii)])
        for index in range(len(radii) - 1, point.region - 1, -1):
            entering = self._across(wave, index + 1, index)
            wave = self._through(entering, index, radii[index], edges[index])
        return wave

    def _across(self, wave: Pair, old: int, new: int) -> Pair:
        """The pair on the other side of an interface, where E and H2 are continuous."""
        ar, (first, second) = self.ar, wave
        if old in self.walls and new in self.walls:
            return first * self._ratio(self.walls[old], self.walls[new]), second
        if old in self.walls:
            return ar.number(0), second
        if new in self.walls:  # (f, f') over the infinite f; not a number if E may be 0
            return ar.number(1), second / first * 0
        return wave

    def _ratio(self, mu: Profile, other: Profile) -> Value:
        """The limit of mu / other, by l'Hopital's rule unless it is a constant."""
        if ratio := mu.ratio_to(other):
            return self.ar.number(ratio)
        return mu.k_slope(self.ar, self.k) / other.k_slope(self.ar, self.k)

    def _through(self, wave: Pair, index: int, start: Fraction, end: Fraction) -> Pair:
        if start == end:
            return wave
        if index in self.walls:
            return apply(self.static.static_transfer(start, end), wave)
        return apply(self.waves.regions[index].transfer(self.k, start, end), wave)

    def _vector(self, point: Point, wave: Pair) -> Vector:
        """F of (37)."""
        if point.region not in self.walls or point.r == 0:
            return self.waves.vector(self.k, point, wave)
        f, slope = wave
        return self.ar.number(0), slope, self.waves.alpha * f / self.ar.number(point.r)
