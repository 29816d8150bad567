"""`series` and `sums`."""

from bisect import bisect_left
from functools import partial
from typing import Any

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.exact import NumberLike, integer
from rseref.errors import InputError, quoted
from rseref.model.system import Block
from rseref.optics.convergence import MEANINGS, converges
from rseref.optics.green import ELEMENTS, regular_green
from rseref.optics.partial_sums import PartialSums
from rseref.optics.series import SERIES, THIRD
from rseref.optics.spectrum import resonant_states
from rseref.optics.static_modes import static_eigenvalues
from rseref.optics.static_pole import StaticPole
from rseref.quantities.arguments import Layers, Sweep, read_block, read_digits, read_disc
from rseref.quantities.grids import Grid, Sides, Swept, radius_axis, wave_number_axis
from rseref.quantities.response import DELTA_NOTE, delta_cells, pole_notes
from rseref.quantities.statics import read_static_basis
from rseref.roots.root import Root
from rseref.table import Table, complex_columns

_SUMS = ("G11", "G11/k", "G11/k^2", "gt", "sum-rule", "closure")


def series(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    version: NumberLike,
    kmax: Sweep,
    k: Sweep,
    r: Sweep,
    rp: Sweep,
    static_set: NumberLike = None,
    static_modes: NumberLike = None,
    side: str = "below",
    surface: str = "inside",
    digits: NumberLike = 50,
) -> Table:
    """The partial sum over the N states with |kR| < kmax of series (68), (75), (78) or (98).

    `error` is its distance from the exact (47), and `converges` says whether that tends to 0.
    Versions 1 and 3 add `static_modes` modes with lambda > 0 (default N) of `static_set`.
    """
    block, parameters = read_block(eps, mu, layer, medium, l, pol)
    digits, form = read_digits(digits), SERIES[integer(version, "version", 1, len(SERIES))]
    parameters["version"] = str(form.number)
    if form.has_effective_mode and not block.system.is_homogeneous:
        raise InputError("the 4th series holds for a homogeneous sphere only; use version 3")
    number, fixed_modes, chosen, unused = read_static_basis(block, form, static_set, static_modes)
    parameters |= chosen
    grid, sides = _read_grid(block, kmax, k, r, rp, surface, side, rows_each=9)
    cutoffs, ks = grid.axes[:2]
    near_poles = pole_notes(block, ks.values, digits)

    roots, counts = _states_below(block, cutoffs, digits)
    mode_counts = [count if fixed_modes is None else fixed_modes for count in counts]
    eigenvalues = static_eigenvalues(block, number, max(mode_counts), first_bits(digits))
    points = sides.points[0] + sides.points[1]
    partial_sums = PartialSums(block, roots, points, ks.values, form, number, eigenvalues)

    def evaluate(cut: int, index: int, at: int, source: int, ar: Arithmetic) -> list[Value]:
        shifted = len(sides.points[0]) + source
        values = partial_sums.green(ar, counts[cut], mode_counts[cut], at, shifted, index)
        exact = regular_green(ar, block, ar.number(ks.values[index]), *sides.pair(at, source))
        return values + [abs(a - b) for a, b in zip(values, exact, strict=True)]

    rows = []
    for (cut, index, at, source), cells in grid:
        z, (point, origin, _) = ks.values[index], sides.pair(at, source)
        what = f"the partial sum at k = {quoted(z)}"
        values = certain(partial(evaluate, cut, index, at, source), digits, what)
        deltas = delta_cells(block, z, point, form.delta_elements, digits)
        for e, (i, j) in enumerate(ELEMENTS):
            verdict = converges(block, form, i, j, point, origin)
            numbers = (*values[e], values[9 + e][0], *deltas[e], str(counts[cut]))
            rows.append((*cells, str(i + 1), str(j + 1), *numbers, verdict))
    keys = (*grid.columns, "i", "j")
    verdicts = {row[-1] for row in rows}
    return Table(
        "series",
        parameters | grid.parameters | sides.parameters,
        (*keys, *complex_columns("G"), "error", *complex_columns("delta"), "N", "converges"),
        tuple(rows),
        digits,
        keys=keys,
        notes=(
            f"G sums {form.equation} over N states; error is its distance from (47).",
            DELTA_NOTE,
            *(f"converges = {v}: {text}." for v, text in MEANINGS.items() if v in verdicts),
            *sides.notes,
            *unused,
            *near_poles,
        ),
    )


def sums(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    kmax: Sweep,
    k: Sweep,
    r: Sweep,
    rp: Sweep,
    digits: NumberLike = 50,
) -> Table:
    """Partial sums over |kR| < kmax of the scalar series, and their distances from their limits.

    Rows: G11 (66), G11/k (70), G11/k^2 (73), gt (the last sum of (73)), sum-rule (72), which tends
    to 0, and closure: (71) integrated against E_L(r'; k) / E_L(r; k), which tends to 1.
    """
    block, parameters = read_block(eps, mu, layer, medium, l, pol)
    digits = read_digits(digits)
    grid, sides = _read_grid(block, kmax, k, r, rp, "inside", "below", rows_each=len(_SUMS))
    cutoffs, ks, radii, _ = grid.axes
    if not all(radii.values):
        raise InputError("r must be above 0 for the closure relation")
    near_poles = pole_notes(block, ks.values, digits)
    roots, counts = _states_below(block, cutoffs, digits)
    points = [*sides.points[0], *sides.points[1], block.system.point(block.system.radii[-1])]
    partial_sums = PartialSums(block, roots, points, ks.values)

    def evaluate(cut: int, index: int, at: int, source: int, ar: Arithmetic) -> list[Value]:
        found = partial_sums.scalars(ar, counts[cut], at, len(radii.values) + source, index)
        z, pair = ar.number(ks.values[index]), sides.pair(at, source)
        g11 = regular_green(ar, block, z, *pair)[0]
        exact = (g11, g11 / z, g11 / z**2, StaticPole(ar, block, *pair).g_tilde(), 0, 1)
        values = [found[name] for name in _SUMS]
        return values + [abs(a - b) for a, b in zip(values, exact, strict=True)]

    rows = []
    for (cut, index, at, source), cells in grid:
        values = certain(partial(evaluate, cut, index, at, source), digits, "the scalar series")
        rows += [
            (*cells, name, *values[e], values[len(_SUMS) + e][0], str(counts[cut]))
            for e, name in enumerate(_SUMS)
        ]
    keys = (*grid.columns, "name")
    notes = ["value sums over N states; error is its distance from the limit.", *near_poles]
    doubtful = (
        converges(block, THIRD, 0, 0, point, other) != "yes"
        for point in sides.points[0]
        for other in (*sides.points[1], points[-1])
    )
    if any(doubtful):
        notes.append("On or near this surface some of the partial sums do not reach their limit.")
    columns = (*keys, *complex_columns("value"), "error", "N")
    parameters |= grid.parameters
    return Table("sums", parameters, columns, tuple(rows), digits, keys=keys, notes=tuple(notes))


def _read_grid(
    block: Block,
    kmax: Sweep,
    k: Sweep,
    r: Sweep,
    rp: Sweep,
    surface: str,
    side: str,
    rows_each: int,
) -> tuple[Grid, Sides]:
    radii = radius_axis(r, "r"), radius_axis(rp, "rp")
    sides = Sides(block.system, radii, surface, side)
    if any(p.region == len(block.system.layers) for points in sides.points for p in points):
        raise InputError("the series hold inside the sphere only: r and rp must be 1 or less")
    return Grid(radius_axis(kmax, "kmax"), wave_number_axis(k), *radii, rows_each=rows_each), sides


def _states_below(block: Block, cutoffs: Swept, digits: int) -> tuple[list[Root], list[int]]:
    """The states of the largest cutoff, and how many of them each cutoff takes."""
    discs, bits = [read_disc(kmax) for kmax in cutoffs.values], first_bits(digits)
    roots = resonant_states(block, max(discs, key=lambda disc: disc.radius), bits)
    # The innermost disc that holds each state puts them in an order in which each disc is a head.
    rising = sorted(discs, key=lambda disc: disc.radius)
    first = {
        root: bisect_left(rising, True, key=partial(root.lies_in, bits=bits)) for root in roots
    }
    roots.sort(key=first.__getitem__)
    return roots, [sum(first[root] <= i for root in roots) for i in map(rising.index, discs)]
