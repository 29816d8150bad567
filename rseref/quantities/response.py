"""`green` and `mie`."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from flint import arb

from rseref.arithmetic.balls import Balls, value_and_slope
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, certain, first_bits
from rseref.arithmetic.exact import Exact, NumberLike
from rseref.arithmetic.polynomials import ZERO, value_at
from rseref.errors import InputError, quoted
from rseref.model.system import Block, Point
from rseref.optics.green import ELEMENTS, delta_coefficient, mie_coefficient, regular_green
from rseref.optics.spectrum import check_graded_phase
from rseref.optics.states import secular
from rseref.quantities.arguments import Layers, Sweep, read_block, read_digits
from rseref.quantities.grids import Grid, Sides, radius_axis, wave_number_axis
from rseref.table import Table, complex_columns

DELTA_NOTE = "delta is the coefficient of delta(r - r'), which G does not include."
_NEAR_A_POLE = 1e-10


def green(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    k: Sweep,
    r: Sweep,
    rp: Sweep,
    side: str = "below",
    surface: str = "inside",
    digits: NumberLike = 50,
) -> Table:
    """The 3 x 3 Green's function (47): its regular part G, and the coefficient of its delta term.

    At r = rp, `side` says whether r is just "below" or "above" rp. On an interface, `surface`
    says whether a radius is just "inside" or "outside" it.
    """
    block, parameters = read_block(eps, mu, layer, medium, l, pol)
    digits, ks = read_digits(digits), wave_number_axis(k)
    radii = radius_axis(r, "r"), radius_axis(rp, "rp")
    grid, sides = Grid(ks, *radii, rows_each=9), Sides(block.system, radii, surface, side)
    notes = (DELTA_NOTE, *sides.notes, *pole_notes(block, ks.values, digits))
    rows = []
    for (index, at, source), cells in grid:
        z, points = ks.values[index], sides.pair(at, source)
        values = certain(partial(_green, block, z, points), digits, f"G at k = {quoted(z)}")
        deltas = delta_cells(block, z, points[0], (2,), digits)
        rows += [
            (*cells, str(i + 1), str(j + 1), *value, *delta)
            for (i, j), value, delta in zip(ELEMENTS, values, deltas, strict=True)
        ]
    keys = (*grid.columns, "i", "j")
    columns = (*keys, *complex_columns("G", "delta"))
    parameters |= grid.parameters | sides.parameters
    return Table("green", parameters, columns, tuple(rows), digits, keys=keys, notes=notes)


def _green(block: Block, k: Exact, pair: tuple[Point, Point, bool], ar: Arithmetic) -> list[Value]:
    return regular_green(ar, block, ar.number(k), *pair)


def delta_cells(
    block: Block, k: Exact, point: Point, diagonal: Sequence[int], digits: int
) -> list[Parts]:
    """The coefficient of delta(r - r') in each element, if those of `diagonal` have one."""
    material = block.system.materials[point.region]
    weights = {i: value_at(material.mu if i else material.eps, point.r) for i in diagonal}
    if not all(weights.values()):
        raise InputError("eps(r) = 0 at this radius, where the delta term of (75) is infinite")
    values = [
        delta_coefficient(k, weights[i]) if i == j and i in weights else ZERO for i, j in ELEMENTS
    ]
    return certain(lambda _: values, digits, "the delta term")


def pole_notes(block: Block, wave_numbers: Sequence[Exact], digits: int) -> list[str]:
    """Refuse a k that is a pole in all its digits, and name any that is close to one."""
    check_graded_phase(block.system, max(abs(complex(k)) for k in wave_numbers))
    notes, balls = [], Balls(first_bits(digits))
    resolution = arb(10) ** (1 - max(digits, 15))
    for k in wave_numbers:
        with balls.working():
            z = balls.number(k)
            value, slope = value_and_slope(lambda ar, x: secular(ar, block, x), balls.bits, z)
            step = value / slope
            if abs(step) < resolution * abs(z) and abs(step.imag) < resolution * abs(z.imag):
                raise InputError(
                    f"k = {quoted(k)} is a pole, a resonant state, to the {digits} digits asked "
                    "for; `rseref fields` gives the residue, or ask for more digits"
                )
            if abs(step) < _NEAR_A_POLE * abs(z):
                distance = step.abs_upper().str(2, radius=False)
                notes.append(f"k = {complex(k):.10g} is only {distance} from a pole.")
    return notes


def mie(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    k: Sweep,
    digits: NumberLike = 50,
) -> Table:
    """The Mie coefficient -B2 / B1 of (87): a_l for TM and b_l for TE.

    k is the size parameter in vacuum. Signs are those of Bohren and Huffman.
    """
    block, parameters = read_block(eps, mu, layer, medium, l, pol)
    digits, ks = read_digits(digits), wave_number_axis(k)
    grid, notes = Grid(ks), tuple(pole_notes(block, ks.values, digits))
    rows = []
    for (index,), cells in grid:
        z = ks.values[index]
        (value,) = certain(partial(_mie, block, z), digits, f"the coefficient at k = {quoted(z)}")
        rows.append((*cells, *value))
    columns = (*grid.columns, *complex_columns("mie"))
    parameters |= grid.parameters
    return Table("mie", parameters, columns, tuple(rows), digits, keys=grid.columns, notes=notes)


def _mie(block: Block, k: Exact, ar: Arithmetic) -> list[Value]:
    return [ZERO if block.system.is_empty else mie_coefficient(ar, block, ar.number(k))]
