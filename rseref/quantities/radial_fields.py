"""`fields`."""

from functools import partial
from itertools import chain, product
from typing import Unpack

from rseref import parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain
from rseref.arithmetic.exact import RealLike
from rseref.model.bodies import Sphere
from rseref.model.system import Block, Point, Polarization
from rseref.model.values import Edges, PlotFile, Surface, Sweep, WholeLike
from rseref.optics.states import normalized_fields
from rseref.quantities.arguments import (
    block_of,
    read_digits,
)
from rseref.quantities.grids import Row, Sides, radius_axis
from rseref.quantities.plots import Plot
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.quantities.remarks import region_notes
from rseref.quantities.resonances import states_in
from rseref.quantities.scalars import check_rows
from rseref.quantities.search_regions import read_region
from rseref.roots.root import Root
from rseref.table import Table, complex_columns

_RADII_AT_ONCE = 200  # they share the norm of a state, and a longer sweep is shared among the jobs


@public
def fields(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    kmax: RealLike | None = None,
    window: Edges | None = None,
    band: Edges | None = None,
    min_q: RealLike | None = None,
    r: Sweep,
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The normalized radial fields (91) of each resonant state in a region.

    Returns
    -------
    Table
        A row for each state `kR` and each r. (`F1`, `F2`, `F3`) is r (E_1, iH_2, iH_3) for TE and
        r (iH_1, E_2, E_3) for TM, where 1 and 2 are tangential and 3 is radial. The amplitude A_n
        is the principal square root of the `A2` of `states`.

    Examples
    --------
    >>> table = rseref.fields(eps=8, l=5, pol="TM", window=(3, 4, -1, 0), r=[0.5, 1], digits=6)
    >>> table.text("F1_re")
    ['3.83433e-01', '2.97798e-01']
    """
    sphere, picture = given_sphere(sphere, keywords), Plot(plot)
    block, parameters = block_of(sphere, l, pol)
    region, bounds = read_region(kmax, window, band, min_q, sphere.radius_in_metres)
    digits, jobs = read_digits(digits), parallel.read_jobs(jobs)
    radii = radius_axis(r, "r", sphere.radius_in_metres, digits)
    sides = Sides(block.system, [radii], surface)
    roots = states_in(block, region, digits)
    check_rows(len(roots), len(radii.values))
    tasks = list(product(roots, range(0, len(radii.values), _RADII_AT_ONCE)))

    def rows_of(task: tuple[Root, int]) -> list[Row]:
        root, first = task
        points = sides.points[0][first : first + _RADII_AT_ONCE]
        what = f"the field of the state near {complex(root):.6g}"
        k, *values = certain(partial(_fields, block, root, points), digits, what)
        return [
            (*k, *radii.cells(first + i), *chain.from_iterable(values[3 * i : 3 * i + 3]))
            for i in range(len(points))
        ]

    components = "r (E_1; iH_2; iH_3)" if block.pol == "TE" else "r (iH_1; E_2; E_3)"
    note = f"F is {components} with A_n the principal root of A2."
    table = Table(
        "fields",
        parameters | bounds | {"r": radii.text} | sides.parameters,
        ("kR_re", "kR_im", *radii.columns, *complex_columns("F1", "F2", "F3")),
        tuple(chain.from_iterable(parallel.spread("proving digits", rows_of, tasks, jobs))),
        digits,
        keys=("kR_re", "kR_im", *radii.keys),
        notes=(note, *sides.notes, *region_notes(sphere, region)),
    )
    return picture.of(table)


def _fields(block: Block, root: Root, points: list[Point], ar: Arithmetic) -> list[Value]:
    k = root.at(ar)
    return [k, *(value for field in normalized_fields(ar, block, k, points) for value in field)]
