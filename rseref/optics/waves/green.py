"""The 3 x 3 Green's function of a block, and the coefficients of its left and right solutions."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import TypeAlias

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.bessel_equation import UNKNOWN
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.model.profiles import Profile
from rseref.model.system import Block, Point
from rseref.optics.waves.radial import Radial, Vector, radial
from rseref.optics.waves.transfer import Matrix, Solution, diagonal, wronskian
from rseref.optics.waves.uniform import Uniform, small_transfer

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
    return waves.outside.amplitudes(waves.left(k).at(waves.surface), k, waves.surface.r)


def inner_amplitudes(ar: Arithmetic, block: Block, k: Value) -> Pair:
    """C of (C4) and B3: E_R = C J(n k r) + H(n k r) in a uniform core and B3 H(k r) outside."""
    waves = radial(ar, block, k)
    core = Uniform(ar, block.l, block.system.layers[0], k, waves.geometry)
    a, b = core.amplitudes(waves.right(k).on_interface(0), k, block.system.radii[0])
    return a / b, 1 / b


def mie_coefficient(ar: Arithmetic, block: Block, k: Value) -> Value:
    """-B2 / B1: a_l for TM and b_l for TE, as Bohren and Huffman define them."""
    waves = radial(ar, block, k)
    wave = waves.cleared_surface_wave(k)  # any multiple of E_L will do
    b1, b2 = waves.outside.amplitudes(wave, k, waves.surface.r)
    return -b2 / b1


def vanishing_layers(block: Block, k: WaveNumber) -> dict[int, Profile]:
    """The mu of each layer in which it is exactly 0 at this k, by the layer's index.

    For m = 0 in a cylinder there is none to be told apart, as no wave is divided by mu.
    """
    if block.l == 0:
        return {}
    weights = {index: layer.mu for index, layer in enumerate(block.system.layers)}
    return {index: mu for index, mu in weights.items() if mu.is_zero_at(k)}


def vanishes_throughout(vanishing: dict[int, Profile], point: Point, source: Point) -> bool:
    """Whether mu is 0 all the way from one point to the other. G is then infinite."""
    first, last = sorted((point.region, source.region))
    return all(index in vanishing for index in range(first, last + 1))


class BulkPlasmon:
    """A block at a k where the mu of some dispersive layers (eps in TM) is exactly 0.

    E vanishes in those layers, and nothing passes through. The formulas are the limits of (45) and
    (47) as k tends to that value. In such a layer f = -E / (k mu) stays finite and solves the
    static equation (55), and H2 = f'. There a wave is held as the pair (f, f').
    """

    def __init__(self, ar: Arithmetic, block: Block, k: Value, vanishing: dict[int, Profile]):
        self.ar, self.k, self.vanishing = ar, k, vanishing
        self.waves, self.radii = radial(ar, block, k), block.system.radii

    def green(self, point: Point, source: Point, below: bool) -> Elements:
        """The regular part of (47), for two points between which mu is not 0 throughout.

        With a point on the face of a vanishing layer, E there cancels from G. It is divided out
        beforehand, so that the parts of G that are exactly 0 come out so.
        """
        inner, outer = (point, source) if below else (source, point)
        vanishing, radii = self.vanishing, self.radii
        others = [i for i in range(inner.region, outer.region + 1) if i not in vanishing]
        first, last = others[0], others[-1]
        meeting = Point(radii[min(first, len(radii) - 1)], first)
        left, right = self._left(inner), self._right(outer)
        if any(index in vanishing for index in range(first, last)):
            left = left[0] * 0, left[1] * 0  # a vanishing layer parts the points
            determinant = wronskian(self._left(meeting), self._right(meeting))
        elif inner.region == first and first + 1 in vanishing and inner.r == radii[first]:
            left = self.ar.number(1), left[1] / left[0]
            determinant = wronskian(left, self._right(inner))
        elif outer.region == last and last - 1 in vanishing and outer.r == radii[last - 1]:
            right, meeting = (self.ar.number(1), right[1] / right[0]), outer
            determinant = wronskian(self._left(outer), right)
        else:
            determinant = wronskian(self._left(meeting), self._right(meeting))
        determinant *= self.waves.geometry.measure(self.ar.number(meeting.r))
        vectors = self._vector(inner, left), self._vector(outer, right)
        return [element / determinant for element in dyad(*(vectors if below else vectors[::-1]))]

    def mie(self) -> Value:
        """-B2 / B1 of (87)."""
        radius = self.radii[-1]
        wave = self._left(Point(radius, len(self.radii)))
        b1, b2 = self.waves.outside.amplitudes(wave, self.k, radius)
        return -b2 / b1

    def _left(self, point: Point) -> Pair:
        """The regular wave, scaled to be finite from the last vanishing layer on."""
        ar, waves = self.ar, self.waves
        if point.r == 0 and 0 in self.vanishing:
            return ar.number(0), ar.number(int(waves.geometry.power(waves.l) == 1))
        if point.r == 0:
            return waves.regions[0].central_wave()

        def in_core(r: Fraction) -> Pair:
            if 0 in self.vanishing:
                return waves.geometry.small_regular(ar, waves.l, ar.number(0), ar.number(r))
            return waves.regions[0].regular(self.k, r)

        return self._carried(in_core, range(point.region + 1), point)

    def _right(self, point: Point) -> Pair:
        """The outgoing wave, scaled likewise on its way in."""
        outgoing = partial(self.waves.regions[-1].outgoing, self.k)
        return self._carried(outgoing, range(len(self.radii), point.region - 1, -1), point)

    def _carried(self, at_home: Callable[[Fraction], Pair], regions: range, point: Point) -> Pair:
        """The solution starts afresh where it enters a vanishing layer with an E other than 0.

        f is then infinite, and (f, f') over f is (1, 0). A conductor's own wave needs no change.
        """
        materials, fresh = self.waves.system.materials, (self.ar.number(1), self.ar.number(0))
        start = partial(Solution, transfer=self._transfer, crossing=self._crossing)
        solution = start(self.radii, regions[0], at_home, outward=regions.step > 0)
        for old, new in pairwise(regions):
            if new not in self.vanishing or old in self.vanishing or materials[old].is_conductor:
                continue
            if not abs(solution.leaving(old)[0]) > 0:
                return UNKNOWN, UNKNOWN
            solution = start(self.radii, old, lambda _: fresh, outward=new > old)
        return solution.at(point)

    def _crossing(self, old: int, new: int) -> Matrix | None:
        """Out of a vanishing layer: E = -k mu f is 0, or f changes by the ratio of the two mu."""
        ar, k = self.ar, self.k
        if old not in self.vanishing:
            return None
        if new not in self.vanishing:
            return diagonal(0, 1)
        mu, other = self.vanishing[old], self.vanishing[new]
        if ratio := mu.ratio_to(other):
            return diagonal(ar.number(ratio), 1)
        return diagonal(mu.k_slope(ar, k) / other.k_slope(ar, k), 1)  # by l'Hopital's rule

    def _transfer(self, region: int, start: Fraction, end: Fraction) -> Matrix:
        ar, waves = self.ar, self.waves
        if region in self.vanishing:
            return small_transfer(ar, waves.geometry, waves.l, ar.number(0), start, end)
        return waves.regions[region].transfer(self.k, start, end)

    def _vector(self, point: Point, wave: Pair) -> Vector:
        """F of (37)."""
        if point.region not in self.vanishing or point.r == 0:
            return self.waves.vector(self.k, point, wave)
        f, slope = wave
        return self.ar.number(0), slope, self.waves.alpha * f / self.ar.number(point.r)
