"""The response at a k where the mu of dispersive layers (eps in TM) is exactly 0.

Such layers are called walls here, because E vanishes in them and nothing passes through. The
formulas are the limits of (45) and (47) as k tends to that value. In a wall, f = -E / (k mu) stays
finite and solves the static equation (55), and H2 = f'. There a wave is held as the pair (f, f').
"""

from dataclasses import dataclass
from fractions import Fraction

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.model.profiles import Dispersion
from rseref.model.system import VACUUM, Block, Point
from rseref.optics.green import Elements, dyad
from rseref.optics.radial import Vector, radial
from rseref.optics.uniform import Uniform, apply, wronskian


def walls_at(block: Block, k: WaveNumber) -> dict[int, Dispersion]:
    """The mu of each layer in which it is 0 at this k, by the layer's index."""
    weights = {index: layer.mu for index, layer in enumerate(block.system.layers)}
    models = {index: mu for index, mu in weights.items() if isinstance(mu, Dispersion)}
    return {index: mu for index, mu in models.items() if mu.is_zero_at(k)}


def share_a_wall(walls: dict[int, Dispersion], point: Point, source: Point) -> bool:
    """Whether there is only wall from one point to the other. G is then infinite."""
    first, last = sorted((point.region, source.region))
    return all(index in walls for index in range(first, last + 1))


@dataclass
class Walled:
    """A block at one k, with the walls that it has there."""

    ar: Arithmetic
    block: Block
    k: Value
    walls: dict[int, Dispersion]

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

    def _ratio(self, mu: Dispersion, other: Dispersion) -> Value:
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
