"""The 3 x 3 Green's function of a block, and the coefficients of its left and right solutions."""

from collections.abc import Callable
from typing import TypeAlias

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.model.system import Block, Point
from rseref.optics.cleared import cleared_surface_wave
from rseref.optics.radial import Radial, Solution, Vector, radial
from rseref.optics.uniform import Uniform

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
