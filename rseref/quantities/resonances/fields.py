"""`fields` and `mode_fields`: the normalized fields of the states in a region."""

from functools import cache, partial
from itertools import chain, product
from typing import Unpack

from rseref import parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.exact import RealLike, integer
from rseref.model.bodies import Body, Sphere
from rseref.model.system import Block, Point, Polarization
from rseref.model.values import (
    Edges,
    OnePolarization,
    PlotFile,
    PointsLike,
    Surface,
    Sweep,
    WholeLike,
)
from rseref.optics.resonances import states as space
from rseref.optics.resonances.states import normalized_fields
from rseref.optics.waves.harmonics import vector_harmonics
from rseref.quantities.arguments.blocks import block_of
from rseref.quantities.arguments.points import Sides, locate
from rseref.quantities.arguments.remarks import region_notes
from rseref.quantities.arguments.sweeps import Row, check_rows
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.public import SphereKeywords
from rseref.quantities.resonances.states import region_of, search_of
from rseref.roots.root import Root
from rseref.table import complex_columns

_COMPONENTS = {
    "TE": "r (E_1; iH_2; iH_3)",
    "TM": "r (iH_1; E_2; E_3)",
    "Ez": "(Ez; -Ez' / (k mu); -m Ez / (k r mu))",
    "Hz": "(Hz; -Hz' / (k eps); -m Hz / (k r eps))",
}
_RADII_AT_ONCE = 200  # they share the norm of a state, and a longer sweep is shared among the jobs
PHASE_NOTE = "Y_lm is the real harmonic (A1) with sin(m phi) for m < 0 and no Condon-Shortley sign."


@tabulated
def fields(
    sphere: Body | None = None,
    *,
    l: WholeLike | None = None,
    m: WholeLike | None = None,
    pol: OnePolarization,
    kmax: RealLike | None = None,
    window: Edges | None = None,
    band: Edges | None = None,
    min_q: RealLike | None = None,
    max_radial_order: WholeLike | None = None,
    r: Sweep,
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The normalized radial fields (91) of each resonant state in a region.

    Returns
    -------
    Table
        A row for each state `kR` and each r. (`F1`, `F2`, `F3`) is r (E_1, iH_2, iH_3) for TE and
        r (iH_1, E_2, E_3) for TM, where 1 and 2 are tangential and 3 is radial. The amplitude A_n
        is the principal square root of the `A2` of `states`. For a cylinder they are
        (Ez, -Ez' / (k mu), -m Ez / (k r mu)), and the same with Hz and eps.

    Examples
    --------
    >>> table = rseref.fields(eps=8, l=5, pol="TM", window=(3, 4, -1, 0), r=[0.5, 1], digits=6)
    >>> table.text("F1_re")
    ['3.83433e-01', '2.97798e-01']
    """
    return Tabulation(_fields, together=("r",))


def roots_of(row: InputRow) -> list[Root]:
    block, _ = block_of(row.sphere, row[row.sphere.geometry.order_name], row["pol"])
    return search_of(row).states(block, first_bits(row.digits))


def _fields(row: InputRow) -> Values:
    block, parameters = block_of(row.sphere, row.orders(), row["pol"])
    (region, bounds), radii = region_of(row), row.axis("r")
    sides = Sides(block.system, [radii], row["surface"])
    roots = row.shared(roots_of, "r")
    check_rows(len(roots), len(radii.values))
    tasks = list(product(roots, range(0, len(radii.values), _RADII_AT_ONCE)))

    def rows_of(task: tuple[Root, int]) -> list[Row]:
        root, first = task
        points = sides.points[0][first : first + _RADII_AT_ONCE]
        what = f"the field of the state near {complex(root):.6g}"
        k, *values = certain(partial(_fields_at, block, root, points), row.digits, what)
        return [
            (*k, *radii.cells(first + i), *chain.from_iterable(values[3 * i : 3 * i + 3]))
            for i in range(len(points))
        ]

    components = _COMPONENTS[parameters["pol"]]
    note = f"F is {components} with A_n the principal root of A2."
    return Values(
        ("kR_re", "kR_im", *radii.columns, *complex_columns("F1", "F2", "F3")),
        list(chain.from_iterable(parallel.spread("proving digits", rows_of, tasks, row.jobs))),
        ("kR_re", "kR_im", *radii.keys),
        (note, *sides.notes, *region_notes(row.sphere, region)),
        parameters | bounds | sides.parameters,
    )


def _fields_at(block: Block, root: Root, points: list[Point], ar: Arithmetic) -> list[Value]:
    k = root.at(ar)
    return [k, *(value for field in normalized_fields(ar, block, k, points) for value in field)]


@tabulated
def mode_fields(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    kmax: RealLike | None = None,
    window: Edges | None = None,
    band: Edges | None = None,
    min_q: RealLike | None = None,
    max_radial_order: WholeLike | None = None,
    m: WholeLike,
    at: PointsLike,
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The normalized electric and magnetic fields of each resonant state, at points in space.

    Returns
    -------
    Table
        A row for each state `kR` and each point, with the Cartesian components `Ex`, `Ey`, `Ez`,
        `iHx`, `iHy` and `iHz` in the norm (10), where R is the unit of length.

    Examples
    --------
    >>> table = rseref.mode_fields(eps=8, l=1, pol="TM", band=(1, 2), m=0, at=(0, 0, 2), digits=6)
    >>> table.text("Ez_re")
    ['-2.00263e-01', '7.33600e-02']
    """
    return Tabulation(_mode_fields, together=("at",))


def _mode_fields(row: InputRow) -> Values:
    block, parameters = block_of(row.sphere, row["l"], row["pol"])
    (region, bounds), positions = region_of(row), row.axis("at")
    m = integer(row["m"], "m", -block.l, block.l)
    places, sides, notes = locate(block.system, positions.values, row["surface"])
    roots = row.shared(roots_of, "at", "m")
    check_rows(len(roots), len(places))
    angular = cache(vector_harmonics)

    def evaluate(root: Root, where: space.Place, ar: Arithmetic) -> list[Value]:
        k, harmonic = root.at(ar), angular(ar, block.l, m, where.direction)
        return [k, *space.mode_field(ar, block, k, where.point, harmonic)]

    def cells_of(task: tuple[Root, int]) -> Row:
        root, index = task
        what = f"the field of the state near {complex(root):.6g}"
        k, *field = certain(partial(evaluate, root, places[index]), row.digits, what)
        return (*k, *positions.cells(index), *chain.from_iterable(field))

    tasks = list(product(roots, range(len(places))))
    components = complex_columns("Ex", "Ey", "Ez", "iHx", "iHy", "iHz")
    notes = ("A_n is the principal root of A2.", PHASE_NOTE, *notes)
    return Values(
        ("kR_re", "kR_im", *positions.columns, *components),
        parallel.spread("proving digits", cells_of, tasks, row.jobs),
        ("kR_re", "kR_im", *positions.keys),
        (*notes, *region_notes(row.sphere, region)),
        parameters | bounds | {"m": str(m)} | sides,
    )
