"""`green`."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, certain
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import InputError, quoted
from rseref.model.bodies import Body
from rseref.model.profiles import Profile
from rseref.model.system import Block, Point, System
from rseref.model.values import OnePolarization, PlotFile, Side, Surface, Sweep, WholeLike
from rseref.optics.resonances.spectrum import check_graded_phase
from rseref.optics.waves.exact_zeros import settled_delta, settled_green
from rseref.optics.waves.green import (
    ELEMENTS,
    delta_coefficient,
    vanishes_throughout,
    vanishing_layers,
)
from rseref.quantities.arguments.blocks import Parameters, block_of
from rseref.quantities.arguments.points import Sides
from rseref.quantities.arguments.remarks import k_text, pole_note
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.public import SphereKeywords
from rseref.table import INFINITE, complex_columns

DELTA_NOTE = "delta is the coefficient of delta(r - r'), which G does not include."
_CYLINDER_DELTA_NOTE = "delta is the coefficient of delta(r - r') / r, which G does not include."
_COLUMNS = ("i", "j", *complex_columns("G", "delta"))
_NO_DELTA = ("0", "0")
_INFINITE_DELTA = [(INFINITE, INFINITE) if pair == (2, 2) else _NO_DELTA for pair in ELEMENTS]


@tabulated
def green(
    sphere: Body | None = None,
    *,
    l: WholeLike | None = None,
    m: WholeLike | None = None,
    pol: OnePolarization,
    k: Sweep,
    r: Sweep,
    rp: Sweep,
    side: Side = "below",
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The radial 3 x 3 Green's function of one l and polarization, equation (47).

    For a cylinder in Ez, G11 solves (r G' / mu)' / r + (k^2 eps - m^2 / (mu r^2)) G =
    k delta(r - r') / r, and Hz exchanges eps and mu. The other elements follow as the components of
    `fields` do, and `delta` multiplies delta(r - r') / r.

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
    return Tabulation(_green, check=_check, rows_each=len(ELEMENTS))


def _read_block(row: InputRow) -> tuple[Block, Parameters]:
    return block_of(row.sphere, row.orders(), row["pol"])


def _check(row: InputRow) -> None:
    block, _ = row.shared(_read_block, *row.axes)
    check_graded_phase(block.system, abs(complex(row["k"])))


def _block_at_k(row: InputRow) -> tuple[Block, str]:
    """The block with its materials fixed at k, and any note on a pole nearby."""
    block, _ = row.shared(_read_block, *row.axes)
    note = pole_note(block, row["k"], row.digits)
    system = block.physical.fixed_at(row["k"])
    return (block if system == block.physical else Block(system, block.l, block.pol)), note


def _green(row: InputRow) -> Values:
    k, (block, parameters) = row["k"], row.shared(_read_block, *row.axes)
    sides = Sides(block.system, ([row["r"]], [row["rp"]]), row["surface"], row["side"])
    fixed, near_pole = row.shared(_block_at_k, "r", "rp")
    delta_note = DELTA_NOTE if block.system.geometry.offset else _CYLINDER_DELTA_NOTE
    notes = [delta_note, *sides.notes, *filter(None, [near_pole])]
    values = partial(Values, _COLUMNS, keys=("i", "j"), parameters=parameters | sides.parameters)
    (point, origin, below), vanishing = sides.pair(0, 0), vanishing_layers(block, k)
    if block.l == 0 and (model := _vanishing_at(block.system, k, point, origin)):
        refusal = (
            f"material {quoted(model.text)} is 0 at kR = {k_text(k)}, where for m = 0 no G is "
            "given with a point in it"
        )
        return values([], notes=[*notes, f"The {refusal}."], if_empty=f"the {refusal}")
    if point.region in vanishing:
        material = quoted(vanishing[point.region].text)
        cause = f"material {material} is 0 at kR = {k_text(k)}, its bulk plasmon"
        notes.append(f"The {cause}, so delta is infinite where r is in it.")
        if vanishes_throughout(vanishing, point, origin):
            notes.append("So is G where r' is in it too, and those rows are left out.")
            refusal = f"the {cause}, so G is infinite between two points in it"
            return values([], notes=notes, if_empty=refusal)
        deltas = _INFINITE_DELTA
    else:
        deltas = delta_cells(block, k, point, (2,), row.digits)
    if fixed is not block:
        point, origin = (_relocated(p, block.system, fixed.system) for p in (point, origin))
    evaluate = partial(settled_green, block=fixed, k=k, point=point, source=origin, below=below)
    elements = certain(evaluate, row.digits, f"G at k = {k_text(k)}")
    cells = [
        (str(i + 1), str(j + 1), *element, *delta)
        for (i, j), element, delta in zip(ELEMENTS, elements, deltas, strict=True)
    ]
    return values(cells, notes=notes)


def _vanishing_at(system: System, k: WaveNumber, *points: Point) -> Profile | None:
    """An eps or mu that is exactly 0 at this k, in the layer of one of the points."""
    models = (model for point in points for model in system.materials[point.region].dispersions)
    return next((model for model in models if model.is_zero_at(k)), None)


def _relocated(point: Point, system: System, merged: System) -> Point:
    """The same point, on the same side of an interface, after equal layers were merged."""
    return merged.point(point.r, outside=system.is_just_outside(point))


def delta_cells(
    block: Block, k: WaveNumber, point: Point, diagonal: Sequence[int], digits: int
) -> list[Parts]:
    """The coefficient of delta(r - r') in each element, if those of `diagonal` have one."""
    material = block.system.materials[point.region]
    if material.is_conductor:
        return [_NO_DELTA] * len(ELEMENTS)
    profiles = {i: material.mu if i else material.eps for i in diagonal}
    weights = {i: profile.exactly_at(k, point.r) for i, profile in profiles.items()}
    if any(weight and not weight[0] for weight in weights.values()):
        raise InputError("eps(r) = 0 at this radius, where the delta term of (75) is infinite")

    def coefficient(ar: Arithmetic, i: int) -> Value:
        if weight := weights[i]:
            return settled_delta(ar, k, *weight)
        return delta_coefficient(ar.number(k), profiles[i].fixed_at(k).at(ar))

    found = certain(lambda ar: [coefficient(ar, i) for i in diagonal], digits, "the delta term")
    cells = [_NO_DELTA] * len(ELEMENTS)
    for i, parts in zip(diagonal, found, strict=True):
        cells[ELEMENTS.index((i, i))] = parts
    return cells
