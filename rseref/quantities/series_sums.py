"""`series`."""

from functools import partial
from typing import Unpack

from rseref import parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.exact import integer
from rseref.errors import InputError
from rseref.model.bodies import Sphere
from rseref.model.system import Polarization
from rseref.model.values import PlotFile, Side, Surface, Sweep, WholeLike
from rseref.optics.convergence import MEANINGS, converges
from rseref.optics.green import ELEMENTS, regular_green
from rseref.optics.partial_sums import PartialSums
from rseref.optics.series import SERIES
from rseref.optics.static_spectrum import static_eigenvalues
from rseref.quantities.arguments import constant_block_of, read_digits
from rseref.quantities.grids import (
    Row,
)
from rseref.quantities.plots import Plot
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.quantities.response import DELTA_NOTE, delta_cells
from rseref.quantities.series_arguments import read_series_grid, states_below
from rseref.quantities.singular_points import k_text, pole_notes
from rseref.quantities.static_arguments import read_static_basis
from rseref.table import Table, complex_columns


@public
def series(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    version: WholeLike,
    kmax: Sweep,
    k: Sweep,
    r: Sweep,
    rp: Sweep,
    static_set: WholeLike | None = None,
    static_modes: WholeLike | None = None,
    side: Side = "below",
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """A partial sum of a Mittag-Leffler series for the 3 x 3 Green's function.

    The series hold inside the sphere, for materials that do not depend on the frequency.

    Parameters
    ----------
    version : {1, 2, 3, 4}
        The series: (68), (75), (78) or (98). The 4th needs a homogeneous sphere.
    kmax : number, str or sequence
        Sum over the N states with |kR| < kmax. It may have a unit, and may be swept.
    static_modes : int, optional
        How many static modes series 1 and 3 take, by default N. Sets 2 and 3 add their mode with
        lambda = 0 to these.

    Returns
    -------
    Table
        For each element `i`, `j`: the sum `G`; its distance `error` from the exact (47); the
        coefficient `delta` of delta(r - r'), which G leaves out; `N`; and `converges`, which says
        whether the error tends to 0.

    Examples
    --------
    >>> point = {"k": 3, "r": 0.5, "rp": 0.6, "digits": 3}
    >>> table = rseref.series(eps=8, l=5, pol="TM", version=4, kmax=10, **point)
    >>> table.text("G_re")[0], table.text("error")[0], table.text("N")[0]
    ('-2.12e+00', '9.36e-02', '18')
    """
    sphere, picture = given_sphere(sphere, keywords), Plot(plot)
    block, parameters = constant_block_of(sphere, l, pol, "the series")
    digits, form = read_digits(digits), SERIES[integer(version, "version", 1, len(SERIES))]
    if form.has_effective_mode and not block.system.is_homogeneous:
        raise InputError("the 4th series holds for a homogeneous sphere only; use version 3")
    basis = read_static_basis(block, form, static_set, static_modes)
    parameters |= {"version": str(form.number)} | basis.parameters
    grid, sides = read_series_grid(sphere, (kmax, k, r, rp), surface, side, digits, len(ELEMENTS))
    cutoffs, ks = grid.axes[:2]
    picture.needs_sweep(grid.keys)
    near_poles, jobs = pole_notes(block, ks.values, digits), parallel.read_jobs(jobs)

    roots, counts = states_below(block, cutoffs, digits)
    mode_counts = [count if basis.modes is None else basis.modes for count in counts]
    eigenvalues = static_eigenvalues(block, basis.static_set, max(mode_counts), first_bits(digits))
    points = sides.points[0] + sides.points[1]
    partial_sums = PartialSums(block, roots, points, ks.values, form, basis.static_set, eigenvalues)

    def evaluate(cut: int, index: int, at: int, source: int, ar: Arithmetic) -> list[Value]:
        shifted = len(sides.points[0]) + source
        values = partial_sums.green(ar, counts[cut], mode_counts[cut], at, shifted, index)
        exact = regular_green(ar, block, ar.number(ks.values[index]), *sides.pair(at, source))
        return values + [abs(a - b) for a, b in zip(values, exact, strict=True)]

    def rows_at(cut: int, index: int, at: int, source: int) -> list[Row]:
        z, (point, origin, _) = ks.values[index], sides.pair(at, source)
        what = f"the partial sum at k = {k_text(z)}"
        values = certain(partial(evaluate, cut, index, at, source), digits, what)
        deltas = delta_cells(block, z, point, form.delta_elements, digits)
        rows: list[Row] = []
        for e, (i, j) in enumerate(ELEMENTS):
            numbers = (*values[e], values[len(ELEMENTS) + e][0], *deltas[e], str(counts[cut]))
            verdict = converges(block, form, i, j, point, origin)
            rows.append((str(i + 1), str(j + 1), *numbers, verdict))
        return rows

    rows = grid.rows(rows_at, jobs)
    verdicts = {row[-1] for row in rows}
    values = (*complex_columns("G"), "error", *complex_columns("delta"), "N", "converges")
    table = Table(
        "series",
        parameters | grid.parameters | sides.parameters,
        (*grid.columns, "i", "j", *values),
        rows,
        digits,
        keys=(*grid.keys, "i", "j"),
        notes=(
            f"G sums {form.equation} over N states; error is its distance from (47).",
            DELTA_NOTE,
            *(f"converges = {v}: {text}." for v, text in MEANINGS.items() if v in verdicts),
            *sides.notes,
            *basis.notes,
            *near_poles,
        ),
    )
    return picture.of(table)
