"""`sums`."""

from functools import partial
from typing import Unpack

from rseref import parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain
from rseref.errors import InputError
from rseref.model.bodies import Sphere
from rseref.model.system import Polarization
from rseref.model.values import PlotFile, Sweep, WholeLike
from rseref.optics.convergence import converges
from rseref.optics.green import regular_green
from rseref.optics.partial_sums import PartialSums
from rseref.optics.series import THIRD
from rseref.optics.static_pole import StaticPole
from rseref.quantities.arguments import constant_block_of, read_digits
from rseref.quantities.grids import (
    Row,
)
from rseref.quantities.plots import Plot
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.quantities.series_arguments import read_series_grid, states_below
from rseref.quantities.singular_points import pole_notes
from rseref.table import Table, complex_columns

_SUMS = ("G11", "G11/k", "G11/k^2", "gt", "sum-rule", "closure")


@public
def sums(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    kmax: Sweep,
    k: Sweep,
    r: Sweep,
    rp: Sweep,
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """Partial sums of the scalar series for G11, of the sum rule and of the closure relation.

    They hold inside the sphere, for materials that do not depend on the frequency.

    Parameters
    ----------
    kmax : number, str or sequence
        Sum over the N states with |kR| < kmax. It may have a unit, and may be swept.

    Returns
    -------
    Table
        A `value`, its distance `error` from the limit, and `N`, for each `name`: G11 (66),
        G11/k (70), G11/k^2 (73); gt, the last sum of (73); sum-rule (72), which tends to 0; and
        closure, (71) integrated against E_L(r'; k) / E_L(r; k), which tends to 1.

    Examples
    --------
    >>> table = rseref.sums(eps=8, l=5, pol="TM", kmax=10, k=3, r=0.5, rp=0.6, digits=3)
    >>> table.text("name")[3], table.text("value_re")[3], table.text("error")[3]
    ('gt', '-1.74e-01', '2.86e-02')
    """
    sphere, picture = given_sphere(sphere, keywords), Plot(plot)
    block, parameters = constant_block_of(sphere, l, pol, "the series")
    digits = read_digits(digits)
    grid, sides = read_series_grid(sphere, (kmax, k, r, rp), "inside", "below", digits, len(_SUMS))
    cutoffs, ks, radii, _ = grid.axes
    if not all(radii.values):
        raise InputError("r must be above 0 for the closure relation")
    picture.needs_sweep(grid.keys)
    near_poles, jobs = pole_notes(block, ks.values, digits), parallel.read_jobs(jobs)
    roots, counts = states_below(block, cutoffs, digits)
    points = [*sides.points[0], *sides.points[1], block.system.point(block.system.radii[-1])]
    partial_sums = PartialSums(block, roots, points, ks.values)

    def evaluate(cut: int, index: int, at: int, source: int, ar: Arithmetic) -> list[Value]:
        found = partial_sums.scalars(ar, counts[cut], at, len(radii.values) + source, index)
        z, pair = ar.number(ks.values[index]), sides.pair(at, source)
        g11 = regular_green(ar, block, z, *pair)[0]
        exact = (g11, g11 / z, g11 / z**2, StaticPole(ar, block, *pair).g_tilde(), 0, 1)
        values = [found[name] for name in _SUMS]
        return values + [abs(a - b) for a, b in zip(values, exact, strict=True)]

    def rows_at(cut: int, index: int, at: int, source: int) -> list[Row]:
        values = certain(partial(evaluate, cut, index, at, source), digits, "the scalar series")
        return [
            (name, *values[e], values[len(_SUMS) + e][0], str(counts[cut]))
            for e, name in enumerate(_SUMS)
        ]

    notes = ["value sums over N states; error is its distance from the limit.", *near_poles]
    if any(
        converges(block, THIRD, 0, 0, point, other) != "yes"
        for point in sides.points[0]
        for other in (*sides.points[1], points[-1])
    ):
        notes.append("On or near this surface some of the partial sums do not reach their limit.")
    table = Table(
        "sums",
        parameters | grid.parameters,
        (*grid.columns, "name", *complex_columns("value"), "error", "N"),
        grid.rows(rows_at, jobs),
        digits,
        keys=(*grid.keys, "name"),
        notes=tuple(notes),
    )
    return picture.of(table)
