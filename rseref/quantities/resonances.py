"""`states` and `fields`."""

from functools import partial
from typing import Any, Unpack

from rseref import work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.exact import NumberLike, RealLike
from rseref.arithmetic.rounding import negated
from rseref.model.argument_types import Edges, WholeLike
from rseref.model.sphere import Sphere
from rseref.model.system import Block, Point, Polarization
from rseref.optics.spectrum import resonant_states
from rseref.optics.states import amplitude_squared, normalized_fields, quality_factor
from rseref.quantities.arguments import (
    Layers,
    Sweep,
    block_of,
    check_rows,
    read_block,
    read_digits,
    read_region,
    require_simple_static_pole,
)
from rseref.quantities.grids import Sides, radius_axis
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.roots.root import Root
from rseref.table import Table, complex_columns


@public
def states(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    kmax: RealLike | None = None,
    window: Edges | None = None,
    band: Edges | None = None,
    min_q: RealLike | None = None,
    digits: WholeLike = 50,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """Every resonant state of a sphere in a region of the complex plane, proven complete.

    Returns
    -------
    Table
        A row for each state, by rising |kR| and then Re kR. `kR` is the root of the secular
        equation (90), `Q` is |Re kR| / (-2 Im kR), and `A2` is the normalization A_n^2 R of (93).

    Examples
    --------
    >>> table = rseref.states(rseref.Sphere(eps=8), l=5, pol="TM", window=(3, 4, -1, 0), digits=8)
    >>> table.text("kR_re")
    ['3.1980553e+00']
    """
    sphere = given_sphere(sphere, keywords)
    block, parameters = block_of(sphere, l, pol)
    require_simple_static_pole(block)
    region, bounds = read_region(kmax, window, band, min_q, sphere.radius_in_metres)
    digits = read_digits(digits)
    roots = resonant_states(block, region, first_bits(digits))
    rows, waiting = [], dict[Root, tuple[str, ...]]()
    for root in work.tracked("proving digits", roots):
        original = root.original or root
        row = waiting.pop(original, None)
        if row is None:
            what = f"the state near {complex(original):.6g}"
            k, q, a2 = certain(partial(_state, block, original), digits, what)
            row = waiting[original] = (*k, q[0], *a2)
        rows.append((negated(row[0]), *row[1:4], negated(row[4])) if root.original else row)
    columns = ("kR_re", "kR_im", "Q", "A2_re", "A2_im")
    note = "The list is proven complete in the region."
    return Table("states", parameters | bounds, columns, tuple(rows), digits, notes=(note,))


def _state(block: Block, root: Root, ar: Arithmetic) -> list[Value]:
    k = root.at(ar)
    return [k, quality_factor(k), amplitude_squared(ar, block, k)]


def fields(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    kmax: NumberLike = None,
    window: Any = None,
    r: Sweep,
    surface: str = "inside",
    digits: NumberLike = 50,
) -> Table:
    """The normalized radial fields (91) of each state in the region, at the radii r.

    (F1, F2, F3) is r (E_1, iH_2, iH_3) for TE and r (iH_1, E_2, E_3) for TM. A_n is the principal
    square root of A2.
    """
    block, parameters = read_block(eps, mu, layer, medium, l, pol)
    region, bounds = read_region(kmax, window)
    digits, radii = read_digits(digits), radius_axis(r, "r")
    sides = Sides(block.system, [radii], surface)
    roots = resonant_states(block, region, first_bits(digits))
    check_rows(len(roots), len(radii.values))
    rows = []
    for root in work.tracked("proving digits", roots):
        what = f"the field of the state near {complex(root):.6g}"
        k, *values = certain(partial(_fields, block, root, sides.points[0]), digits, what)
        for index in range(len(radii.values)):
            f1, f2, f3 = values[3 * index : 3 * index + 3]
            rows.append((*k, *radii.cells(index), *f1, *f2, *f3))
    keys = ("kR_re", "kR_im", *radii.columns)
    components = "r (E_1; iH_2; iH_3)" if block.pol == "TE" else "r (iH_1; E_2; E_3)"
    return Table(
        "fields",
        parameters | bounds | {"r": radii.text} | sides.parameters,
        (*keys, *complex_columns("F1", "F2", "F3")),
        tuple(rows),
        digits,
        keys=keys,
        notes=(f"F is {components} with A_n the principal root of A2.", *sides.notes),
    )


def _fields(block: Block, root: Root, points: list[Point], ar: Arithmetic) -> list[Value]:
    k = root.at(ar)
    return [k, *(value for field in normalized_fields(ar, block, k, points) for value in field)]
