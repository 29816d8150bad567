"""`green`."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Unpack

from rseref import parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, certain
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.arithmetic.polynomials import ZERO
from rseref.errors import InputError
from rseref.model.argument_types import (
    PlotFile,
    Side,
    Surface,
    Sweep,
    WholeLike,
)
from rseref.model.sphere import Sphere
from rseref.model.system import Block, Point, Polarization
from rseref.optics.exact_parts import exactly_at, settled_delta, settled_green
from rseref.optics.green import ELEMENTS
from rseref.quantities.arguments import block_of, read_digits
from rseref.quantities.grids import Grid, Row, Sides, radius_axis, wave_number_axis
from rseref.quantities.plots import Plot
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.quantities.remarks import material_notes
from rseref.quantities.singular_points import check_bulk_plasmon, k_text, pole_notes
from rseref.table import Table, complex_columns

DELTA_NOTE = "delta is the coefficient of delta(r - r'), which G does not include."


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
        `delta` is the coefficient of its term in delta(r - r').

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
    radii = radius_axis(r, "r", radius), radius_axis(rp, "rp", radius)
    grid, sides = Grid(ks, *radii, rows_each=9), Sides(block.system, radii, surface, side)
    picture.needs_sweep(grid.keys)
    for z in ks.values:
        check_bulk_plasmon(block, z)
    poles = pole_notes(block, ks.values, digits, jobs)

    def rows_at(index: int, at: int, source: int) -> Iterator[Row]:
        z, (point, origin, below) = ks.values[index], sides.pair(at, source)
        deltas = delta_cells(block, z, point, (2,), digits)
        evaluate = partial(settled_green, block=block, k=z, point=point, source=origin, below=below)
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
        notes=(DELTA_NOTE, *sides.notes, *poles, *material_notes(sphere, ks.values)),
    )
    return picture.of(table)


def delta_cells(
    block: Block, k: WaveNumber, point: Point, diagonal: Sequence[int], digits: int
) -> list[Parts]:
    """The coefficient of delta(r - r') in each element, if those of `diagonal` have one."""
    material = block.system.materials[point.region]
    weights = {i: exactly_at(material.mu if i else material.eps, k, point.r) for i in diagonal}
    if not all(top for top, _ in weights.values()):
        raise InputError("eps(r) = 0 at this radius, where the delta term of (75) is infinite")

    def evaluate(ar: Arithmetic) -> list[Value]:
        coefficients = {(i, i): settled_delta(ar, k, *weight) for i, weight in weights.items()}
        return [coefficients.get(element, ZERO) for element in ELEMENTS]

    return certain(evaluate, digits, "the delta term")
