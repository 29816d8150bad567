"""`series` and `sums`: partial sums over the states of one l and polarization.

Both take their four axes together, as the terms at all cutoffs, k and radii share their work.
"""

from bisect import bisect_left
from functools import partial
from typing import Unpack

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.exact import integer
from rseref.arithmetic.pi_multiples import WaveNumber, rational_part
from rseref.errors import InputError
from rseref.model.bodies import Sphere
from rseref.model.system import Block, Polarization
from rseref.model.values import PlotFile, Side, Surface, Sweep, WholeLike
from rseref.optics.resonances.spectrum import resonant_states
from rseref.optics.series.partial_sums import PartialSums
from rseref.optics.series.terms import MEANINGS, SERIES, THIRD, converges
from rseref.optics.static.eigenvalues import static_eigenvalues
from rseref.optics.static.pole import StaticPole
from rseref.optics.waves.green import ELEMENTS, regular_green
from rseref.quantities.arguments.blocks import constant_block_of, read_static_basis
from rseref.quantities.arguments.points import Sides
from rseref.quantities.arguments.regions import read_disc
from rseref.quantities.arguments.remarks import k_text, pole_notes
from rseref.quantities.arguments.sweeps import Axis, Grid, Row
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.public import SphereKeywords
from rseref.quantities.scattering.green import DELTA_NOTE, delta_cells
from rseref.roots.regions import Disc
from rseref.roots.root import Root
from rseref.table import complex_columns

_AXES = ("kmax", "k", "r", "rp")
_SUMS = ("G11", "G11/k", "G11/k^2", "gt", "sum-rule", "closure")


@tabulated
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
) -> Tabulation:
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
    return Tabulation(_series, together=_AXES, rows_each=len(ELEMENTS))


def _series(row: InputRow) -> Values:
    block, parameters = constant_block_of(row.sphere, row["l"], row["pol"], "the series")
    digits, form = row.digits, SERIES[integer(row["version"], "version", 1, len(SERIES))]
    if form.has_effective_mode and not block.system.is_homogeneous:
        raise InputError("the 4th series holds for a homogeneous sphere only; use version 3")
    basis = read_static_basis(block, form, row["static_set"], row["static_modes"])
    parameters |= {"version": str(form.number)} | basis.parameters
    grid, sides = _read_grid(row, row["surface"], row["side"])
    ks = row.axis("k")
    near_poles = pole_notes(block, ks.values, digits)

    roots, counts = row.shared(_basis, "k", "r", "rp", "version")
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

    rows = grid.rows(rows_at, row.jobs)
    verdicts = {cells[-1] for cells in rows}
    values = (*complex_columns("G"), "error", *complex_columns("delta"), "N", "converges")
    notes = (
        f"G sums {form.equation} over N states; error is its distance from (47).",
        DELTA_NOTE,
        *(f"converges = {v}: {text}." for v, text in MEANINGS.items() if v in verdicts),
        *sides.notes,
        *basis.notes,
        *near_poles,
    )
    columns, keys = (*grid.columns, "i", "j", *values), (*grid.keys, "i", "j")
    return Values(columns, rows, keys, notes, parameters | sides.parameters)


@tabulated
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
) -> Tabulation:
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
    return Tabulation(_sums, together=_AXES, rows_each=len(_SUMS))


def _sums(row: InputRow) -> Values:
    block, parameters = constant_block_of(row.sphere, row["l"], row["pol"], "the series")
    grid, sides = _read_grid(row, "inside", "below")
    digits, ks, radii = row.digits, row.axis("k"), row.axis("r")
    if not all(radii.values):
        raise InputError("r must be above 0 for the closure relation")
    near_poles = pole_notes(block, ks.values, digits)
    roots, counts = row.shared(_basis, "k", "r", "rp", "version")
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
    columns = (*grid.columns, "name", *complex_columns("value"), "error", "N")
    return Values(columns, grid.rows(rows_at, row.jobs), (*grid.keys, "name"), notes, parameters)


def _read_grid(row: InputRow, surface: str, side: str) -> tuple[Grid, Sides]:
    system = row.sphere.system
    sides = Sides(system, (row.axis("r"), row.axis("rp")), surface, side)
    if any(p.region == len(system.layers) for points in sides.points for p in points):
        raise InputError("the series hold inside the sphere only: r and rp must be R or less")
    return Grid(*map(row.axis, _AXES)), sides


def _basis(row: InputRow) -> tuple[list[Root], list[int]]:
    block, _ = constant_block_of(row.sphere, row["l"], row["pol"], "the series")
    return _states_below(block, row.axis("kmax"), row.digits)


def _states_below(
    block: Block, cutoffs: Axis[WaveNumber], digits: int
) -> tuple[list[Root], list[int]]:
    """The states of the largest cutoff, by rising modulus, and how many each cutoff takes."""
    discs, bits = [read_disc(kmax) for kmax in cutoffs.values], first_bits(digits)
    # A rational and a multiple of pi have no exact order, so the largest of each kind is searched.
    rising = sorted(cutoffs.values, key=lambda kmax: rational_part(kmax).re)
    largest = {type(kmax): kmax for kmax in rising}.values()
    roots = max((resonant_states(block, read_disc(kmax), bits) for kmax in largest), key=len)
    return roots, [bisect_left(roots, True, key=partial(_is_outside, d, bits)) for d in discs]


def _is_outside(disc: Disc, bits: int, root: Root) -> bool:
    return not root.lies_in(disc, bits)
