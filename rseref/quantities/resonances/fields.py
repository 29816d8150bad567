"""`fields`.

`harmonics`, `mode_fields` and `mode_volume`.
"""

from fractions import Fraction
from functools import cache, partial
from itertools import chain, product
from typing import Unpack

from rseref import limits, parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain
from rseref.arithmetic.exact import RealLike, integer
from rseref.errors import InputError
from rseref.model.bodies import Sphere
from rseref.model.system import Block, Point, Polarization
from rseref.model.values import Edges, PlotFile, PointLike, PointsLike, Surface, Sweep, WholeLike
from rseref.optics.resonances import states as space
from rseref.optics.resonances.states import normalized_fields
from rseref.optics.waves.harmonics import (
    dot,
    harmonic_factors,
    harmonic_polynomials,
    vector_harmonics,
)
from rseref.quantities.arguments.blocks import block_of, read_digits, read_scale
from rseref.quantities.arguments.points import (
    locate,
    read_point,
    read_positions,
    read_vector,
    vector_text,
)
from rseref.quantities.arguments.regions import read_region
from rseref.quantities.arguments.remarks import region_notes
from rseref.quantities.arguments.sweeps import Grid, Row, Sides, check_rows, radius_axis
from rseref.quantities.plots import Plot
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.quantities.resonances.states import states_in
from rseref.roots.root import Root
from rseref.table import Table, complex_columns
from rseref.units import METRES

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


_PHASE_NOTE = (
    "Y_lm is the real harmonic (A1) with sin(m phi) for m < 0 and no Condon-Shortley sign."
)


@public
def harmonics(
    *,
    l: WholeLike,
    m: WholeLike,
    at: PointsLike,
    radius: str | None = None,
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
) -> Table:
    """The three real vector spherical harmonics (26) in the direction of each point.

    Returns
    -------
    Table
        Nine rows for each point. `Y` is the Cartesian component `j` of the harmonic Y_`i`. Y_1
        and Y_2 are tangential, and Y_3 is radial.

    Examples
    --------
    >>> rseref.harmonics(l=1, m=0, at=(0, 0, 1), digits=6).rows[-1]
    ('3', '3', '4.88603e-01')
    """
    l, digits = integer(l, "l", 1, limits.MAX_L), read_digits(digits)
    jobs = parallel.read_jobs(jobs)
    metres, parameters = read_scale(radius)
    m, positions = integer(m, "m", -l, l), read_positions(at, metres, digits)
    if not all(map(any, positions.values)):
        raise InputError("the origin has no direction")

    def evaluate(x: tuple[int, ...], ar: Arithmetic) -> list[Value]:
        return [component for vector in vector_harmonics(ar, l, m, x) for component in vector]

    def rows_at(index: int) -> list[Row]:
        direction = space.whole_direction(positions.values[index])
        values = certain(partial(evaluate, direction), digits, "the harmonics")
        return [(i, j, y) for (i, j), (y, _) in zip(product("123", "123"), values, strict=True)]

    grid = Grid(positions, rows_each=9)
    return Table(
        "harmonics",
        parameters | {"l": str(l), "m": str(m)} | grid.parameters,
        (*grid.columns, "i", "j", "Y"),
        grid.rows(rows_at, jobs),
        digits,
        keys=(*grid.keys, "i", "j"),
        notes=("Y is the Cartesian component j of the harmonic Y_i.", _PHASE_NOTE),
    )


@public
def mode_fields(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    kmax: RealLike | None = None,
    window: Edges | None = None,
    band: Edges | None = None,
    min_q: RealLike | None = None,
    m: WholeLike,
    at: PointsLike,
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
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
    sphere = given_sphere(sphere, keywords)
    block, parameters = block_of(sphere, l, pol)
    radius = sphere.radius_in_metres
    region, bounds = read_region(kmax, window, band, min_q, radius)
    digits, m, picture = read_digits(digits), integer(m, "m", -block.l, block.l), Plot(plot)
    positions, jobs = read_positions(at, radius, digits), parallel.read_jobs(jobs)
    places, sides, notes = locate(block.system, positions.values, surface)
    roots = states_in(block, region, digits)
    check_rows(len(roots), len(places))
    angular = cache(vector_harmonics)

    def evaluate(root: Root, where: space.Place, ar: Arithmetic) -> list[Value]:
        k, harmonic = root.at(ar), angular(ar, block.l, m, where.direction)
        return [k, *space.mode_field(ar, block, k, where.point, harmonic)]

    def row_of(task: tuple[Root, int]) -> Row:
        root, index = task
        what = f"the field of the state near {complex(root):.6g}"
        k, *field = certain(partial(evaluate, root, places[index]), digits, what)
        return (*k, *positions.cells(index), *chain.from_iterable(field))

    rows = parallel.spread("proving digits", row_of, list(product(roots, range(len(places)))), jobs)
    table = Table(
        "mode-fields",
        parameters | bounds | {"m": str(m), "at": positions.text} | sides,
        (
            "kR_re",
            "kR_im",
            *positions.columns,
            *complex_columns("Ex", "Ey", "Ez", "iHx", "iHy", "iHz"),
        ),
        tuple(rows),
        digits,
        keys=("kR_re", "kR_im", *positions.keys),
        notes=(
            "A_n is the principal root of A2.",
            _PHASE_NOTE,
            *notes,
            *region_notes(sphere, region),
        ),
    )
    return picture.of(table)


@public
def mode_volume(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    kmax: RealLike | None = None,
    window: Edges | None = None,
    band: Edges | None = None,
    min_q: RealLike | None = None,
    m: WholeLike | None = None,
    at: PointLike,
    dipole: PointLike,
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The complex mode volume V = 1 / (2 eps (e . E_n)^2) of each resonant state.

    E_n is the state's normalized field at an electric dipole along the unit vector e. eps is the
    permittivity there, at the state's own frequency.

    Parameters
    ----------
    m : int, optional
        The azimuthal number, from -l to l. Without it, 1 / V is summed over the 2l + 1 states.
    at : point
        The position of the dipole, as (x, y, z) in units of R or with units.
    dipole : three numbers
        Its direction.

    Returns
    -------
    Table
        A row for each state `kR`, with `V` in units of R^3. With a radius there is `V_nm3` too.

    Examples
    --------
    >>> place = {"at": (0, 0, 1.1), "dipole": (0, 0, 1)}
    >>> rseref.mode_volume(eps=8, l=5, pol="TM", band=(3, 4), **place, digits=6).text("V_re")
    ['6.10743e+00']
    """
    sphere = given_sphere(sphere, keywords)
    block, parameters = block_of(sphere, l, pol)
    radius = sphere.radius_in_metres
    region, bounds = read_region(kmax, window, band, min_q, radius)
    digits, p = read_digits(digits), read_vector(dipole, "dipole")
    position, position_text = read_point(at, "at", radius)
    jobs = parallel.read_jobs(jobs)
    if not any(p):
        raise InputError("the dipole needs a direction")
    (where,), sides, notes = locate(block.system, [position], surface)
    order = None if m is None else integer(m, "m", -block.l, block.l)
    polynomials = [] if order is None else harmonic_polynomials(block.l, order, where.direction)
    scales = {"V": Fraction(1)}
    if radius is not None:
        scales["V_nm3"] = (radius / METRES["nm"]) ** 3

    def evaluate(root: Root, ar: Arithmetic) -> list[Value]:
        k, projections = root.at(ar), None
        if order is not None:
            factors = harmonic_factors(ar, block.l, order, where.direction)
            projections = [
                f * ar.number(dot(p, y)) for f, y in zip(factors, polynomials, strict=True)
            ]
        coupling = space.coupling(ar, block, k, where, p, projections) / ar.number(dot(p, p))
        local_eps = space.local_eps(ar, block, k, where.point)
        if coupling * local_eps == 0:
            raise InputError("eps E has no component along this dipole here, so V is infinite")
        volume = space.mode_volume(local_eps, coupling)
        return [k, *(volume * ar.number(scale) for scale in scales.values())]

    def row_of(root: Root) -> Row:
        what = f"the volume of the state near {complex(root):.6g}"
        return tuple(chain.from_iterable(certain(partial(evaluate, root), digits, what)))

    rows = parallel.spread("proving digits", row_of, states_in(block, region, digits), jobs)
    parameters |= bounds | ({} if order is None else {"m": str(order)})
    parameters |= {"at": position_text, "dipole": vector_text(p)} | sides
    notes = ("V = 1 / (2 eps (e . E)^2) in units of R^3.", *notes)
    notes += ("1 / V is summed over m.",) if order is None else (_PHASE_NOTE,)
    notes += region_notes(sphere, region)
    columns = complex_columns("kR", *scales)
    return Table("mode-volume", parameters, columns, tuple(rows), digits, notes=notes)
