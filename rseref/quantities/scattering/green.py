"""`green`."""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import Unpack

from rseref import parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, certain
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.arithmetic.polynomials import ZERO
from rseref.errors import InputError, quoted
from rseref.model.bodies import Sphere
from rseref.model.system import Block, Point, Polarization, System
from rseref.model.values import PlotFile, Side, Surface, Sweep, WholeLike
from rseref.optics.waves.exact_zeros import settled_delta, settled_green
from rseref.optics.waves.green import ELEMENTS, share_a_wall, walls_at
from rseref.quantities.arguments.blocks import block_of, read_digits
from rseref.quantities.arguments.remarks import k_text, material_notes, pole_notes
from rseref.quantities.arguments.sweeps import Grid, Row, Sides, radius_axis, wave_number_axis
from rseref.quantities.plots import Plot
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.table import INFINITE, Table, complex_columns

DELTA_NOTE = "delta is the coefficient of delta(r - r'), which G does not include."
_INFINITE_DELTA = [
    (INFINITE, INFINITE) if element == (2, 2) else ("0", "0") for element in ELEMENTS
]


@public
def green(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    k: Sweep,
    r: Sweep,
    rp: Sweep,
    side: Side = "below",
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The radial 3 x 3 Green's function of one l and polarization, equation (47).

    Returns
    -------
    Table
        Nine rows for each k, r and rp. `G` is the regular part of the element (`i`, `j`), and
        `delta` is the coefficient of its term in delta(r - r'). Where a dispersive eps (mu in
        TE) is exactly 0, rows with both points in that material are left out, with a note.

    Examples
    --------
    >>> table = rseref.green(rseref.Sphere(eps=8), l=5, pol="TE", k=3, r=0.5, rp=0.6, digits=6)
    >>> table.rows[0]
    ('1', '1', '-1.54314e-02', '-2.94431e-03', '0', '0')
    """
    sphere, picture = given_sphere(sphere, keywords), Plot(plot)
    block, parameters = block_of(sphere, l, pol)
    digits, jobs, radius = read_digits(digits), parallel.read_jobs(jobs), sphere.radius_in_metres
    ks = wave_number_axis(k, radius, digits)
    radii = radius_axis(r, "r", radius, digits), radius_axis(rp, "rp", radius, digits)
    grid, sides = Grid(ks, *radii, rows_each=9), Sides(block.system, radii, surface, side)
    picture.needs_sweep(grid.keys)
    poles = pole_notes(block, ks.values, digits, jobs)
    walls = [walls_at(block, z) for z in ks.values]
    infinities = _bulk_plasmon_notes(block, ks.values, sides)

    @cache
    def block_at(z: WaveNumber) -> Block:
        system = block.physical.fixed_at(z)
        return block if system == block.physical else Block(system, block.l, block.pol)

    def rows_at(index: int, at: int, source: int) -> Iterator[Row]:
        z, (point, origin, below) = ks.values[index], sides.pair(at, source)
        if share_a_wall(walls[index], point, origin):
            return
        if point.region in walls[index]:
            deltas = _INFINITE_DELTA
        else:
            deltas = delta_cells(block, z, point, (2,), digits)
        fixed = block_at(z)
        point, origin = (_relocated(p, block.system, fixed.system) for p in (point, origin))
        evaluate = partial(settled_green, block=fixed, k=z, point=point, source=origin, below=below)
        values = certain(evaluate, digits, f"G at k = {k_text(z)}")
        for (i, j), value, delta in zip(ELEMENTS, values, deltas, strict=True):
            yield str(i + 1), str(j + 1), *value, *delta

    table = Table(
        "green",
        parameters | grid.parameters | sides.parameters,
        (*grid.columns, "i", "j", *complex_columns("G", "delta")),
        grid.rows(rows_at, jobs),
        digits,
        keys=(*grid.keys, "i", "j"),
        notes=(DELTA_NOTE, *sides.notes, *poles, *infinities, *material_notes(sphere, ks.values)),
    )
    return picture.of(table)


def _relocated(point: Point, system: System, merged: System) -> Point:
    """The same point, on the same side of an interface, after equal layers were merged."""
    return merged.point(point.r, outside=point.r in system.radii[: point.region])


def _bulk_plasmon_notes(
    block: Block, wave_numbers: Sequence[WaveNumber], sides: Sides
) -> list[str]:
    """Say what is infinite where eps (mu in TE) is 0, and refuse if that leaves no row."""
    points, sources = ({point.region: point for point in axis}.values() for axis in sides.points)
    notes, has_rows = [], False
    for k in wave_numbers:
        walls = walls_at(block, k)
        are_poles = [share_a_wall(walls, *pair) for pair in product(points, sources)]
        has_rows = has_rows or not all(are_poles)
        models = [walls[point.region] for point in points if point.region in walls]
        if not models:
            continue
        cause = f"material {quoted(models[0].text)} is 0 at kR = {k_text(k)}, its bulk plasmon"
        notes.append(f"The {cause}, so delta is infinite where r is in it.")
        if any(are_poles):
            notes.append("So is G where r' is in it too, and those rows are left out.")
    if not has_rows:
        raise InputError(f"the {cause}, so G is infinite between two points in it")
    return notes


def delta_cells(
    block: Block, k: WaveNumber, point: Point, diagonal: Sequence[int], digits: int
) -> list[Parts]:
    """The coefficient of delta(r - r') in each element, if those of `diagonal` have one."""
    material = block.system.materials[point.region]
    weights = {i: (material.mu if i else material.eps).exactly_at(k, point.r) for i in diagonal}
    if not all(top for top, _ in weights.values()):
        raise InputError("eps(r) = 0 at this radius, where the delta term of (75) is infinite")

    def evaluate(ar: Arithmetic) -> list[Value]:
        coefficients = {(i, i): settled_delta(ar, k, *weight) for i, weight in weights.items()}
        return [coefficients.get(element, ZERO) for element in ELEMENTS]

    return certain(evaluate, digits, "the delta term")
