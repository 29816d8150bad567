"""`static`, `static_modes` and `static_fields`: the pole at k = 0, and the modes that give it."""

from fractions import Fraction
from functools import partial
from itertools import product
from typing import Unpack

from rseref import limits, parallel, work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.exact import Exact, Rationals, integer, square_root
from rseref.arithmetic.polynomials import ZERO
from rseref.errors import InputError
from rseref.model.bodies import Sphere
from rseref.model.system import Block, Point, Polarization
from rseref.model.values import PointsLike, Side, Surface, Sweep, WholeLike, read_choice
from rseref.optics.resonances.states import Place, in_space
from rseref.optics.series.in_space import static_over_r
from rseref.optics.static.eigenvalues import has_node, static_eigenvalues
from rseref.optics.static.modes import StaticMode, zero_mode_amplitude_squared, zero_mode_potentials
from rseref.optics.static.pole import StaticPole, c_squared, static_block, xi
from rseref.optics.sums.dyadic import POLARIZATIONS
from rseref.optics.waves.harmonics import vector_harmonics
from rseref.optics.waves.radial import radial
from rseref.quantities.arguments.blocks import constant_block_of, read_static_set, require_constant
from rseref.quantities.arguments.points import Sides, locate
from rseref.quantities.arguments.sweeps import Row, check_rows
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.public import SphereKeywords
from rseref.quantities.series.dyadic_series import static_block_of
from rseref.roots.root import Root
from rseref.table import complex_columns

_EXACT_BITS = 200_000  # past this size, rationals are slow and balls take over


@tabulated
def static(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    r: Sweep,
    rp: Sweep,
    side: Side = "below",
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The static pole of the Green's function, at k = 0. The materials must be constant in k.

    Returns
    -------
    Table
        A `value` for each `name`: g of (52) and gt of (55), the two scalar Green's functions;
        R22, R23, R32 and R33, the regular part of the residue (50); c2 of (97), for a homogeneous
        sphere only; and delta33, the coefficient of delta(r - r') in R33.

    Examples
    --------
    >>> table = rseref.static(eps=8, l=5, pol="TM", r=0.5, rp=0.6, digits=6)
    >>> table.text("name")[0], table.text("value_re")[0]
    ('g', '-7.63653e-03')
    """
    return Tabulation(_static, rows_each=8)


def _static(row: InputRow) -> Values:
    block, parameters = row.shared(_constant_block, "r", "rp")
    sides = Sides(block.system, ([row["r"]], [row["rp"]]), row["surface"], row["side"])
    names = ["g", "gt", "R22", "R23", "R32", "R33", "c2", "delta33"]
    if not block.system.is_homogeneous:
        names.remove("c2")
    evaluate = partial(_static_pole, static_block(block), sides.pair(0, 0), "c2" in names)
    values = certain(evaluate, row.digits, "the static pole")
    note = "R33 is the regular part; delta33 is the coefficient of its delta(r - r')."
    return Values(
        ("name", *complex_columns("value")),
        [(name, *value) for name, value in zip(names, values, strict=True)],
        ("name",),
        (note, *sides.notes),
        parameters | sides.parameters,
    )


def _constant_block(row: InputRow) -> tuple[Block, dict[str, str]]:
    return constant_block_of(row.sphere, row["l"], row["pol"], "the static pole")


def _static_pole(
    block: Block, pair: tuple[Point, Point, bool], with_c2: bool, ar: Arithmetic
) -> list[Value]:
    system, point = block.system, pair[0]
    is_rational = not system.is_graded and _is_small(block, *system.radii, point.r, pair[1].r)
    pole = StaticPole(Rationals() if is_rational else ar, block, *pair)
    (r22, r23), (r32, r33) = pole.residue_from_g()
    alpha = radial(ar, block).alpha
    mixed = [alpha * (ar.number(value) if is_rational else value) for value in (r23, r32)]
    c2 = [c_squared(Rationals(), block)] if with_c2 else []
    delta = 1 / system.materials[point.region].mu.at_radius(point.r).value
    return [pole.g(), pole.g_tilde(), r22, *mixed, r33, *c2, delta]


def _is_small(block: Block, *radii: Fraction) -> bool:
    """Whether the l-th powers of these radii are short enough to be kept as rationals."""
    return sum(r.denominator.bit_length() for r in radii) * block.l < _EXACT_BITS


@tabulated
def static_modes(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    static_set: WholeLike = 1,
    count: WholeLike,
    r: Sweep | None = None,
    digits: WholeLike = 50,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The first static modes of one of the three sets of Appendix C.

    They go by rising |lambda|, and none is missing. Unless mu (eps for TM) is positive, lambda may
    be complex; it then has Re lambda >= 0. A layered or graded sphere has set 1 only, and a
    dispersive one has none.

    Parameters
    ----------
    count : int
        How many modes with lambda other than 0. Sets 2 and 3 have one more, in the row n = 0,
        with lambda = 0 and psi = A (r / R)^l.
    r : number, str or sequence, optional
        Also give the potentials at these distances from the centre, as r / R or such as "50nm".

    Returns
    -------
    Table
        For each mode `n`: the eigenvalue `lambda` R, the squared amplitude `A2`, and with r the
        potential `psi` = A j_l(lambda r) in a uniform core, and near the centre of a graded one.

    Examples
    --------
    >>> rseref.static_modes(eps=8, l=5, pol="TM", count=2, digits=6).text("lambda_re")
    ['7.05263e+00', '1.11595e+01']
    """
    return Tabulation(_static_modes, together=("r",))


def _static_modes(row: InputRow) -> Values:
    block, parameters = constant_block_of(row.sphere, row["l"], row["pol"], "the static modes")
    digits, number = row.digits, read_static_set(block, row["static_set"])
    count = integer(row["count"], "count", 0, limits.MAX_STATES)
    parameters |= {"static_set": str(number), "count": str(count)}
    radii = row.axis("r") if "r" in row.axes else None
    points = [block.system.point(radius.re) for radius in radii.values] if radii else []
    check_rows(count, len(points))
    if number != 1 and any(point.r > 1 for point in points):
        raise InputError(f"the potentials of static set {number} are defined for r <= 1 only")
    modes: list[Root | None] = [None] if number != 1 else []
    modes += static_eigenvalues(block, number, count, first_bits(digits))
    rows = []
    for n, root in enumerate(work.tracked("proving digits", modes), 1 if number == 1 else 0):
        evaluate = partial(_mode, block, number, root, points)
        lam, a2, *potentials = certain(evaluate, digits, f"static mode {n}")
        if radii:
            rows += [(str(n), *radii.cells(i), *lam, *a2, *p) for i, p in enumerate(potentials)]
        else:
            rows.append((str(n), *lam, *a2))
    columns, keys = ("n", *complex_columns("lambda", "A2")), ["n"]
    if radii:
        columns = ("n", *radii.columns, *complex_columns("lambda", "A2", "psi"))
        keys += radii.keys
    notes = ("No mode of smaller abs(lambda) is missing; that is proven too.",)
    return Values(columns, rows, keys, notes, parameters)


def _mode(
    block: Block, static_set: int, root: Root | None, points: list[Point], ar: Arithmetic
) -> list[Value]:
    if root is None:
        return _zero_mode(block, static_set, points, ar)
    mode = StaticMode(ar, block, static_set, root.at(ar))
    values = [mode.lam, mode.amplitude_squared()]
    for point, (psi, _) in zip(points, mode.potentials(points), strict=True):
        may_vanish = isinstance(ar, Balls) and psi.contains(0) and not psi.is_zero()
        is_node = may_vanish and has_node(block, static_set, mode.lam, point)
        values.append(ZERO if is_node else psi)
    return values


def _zero_mode(block: Block, static_set: int, points: list[Point], ar: Arithmetic) -> list[Value]:
    a2 = zero_mode_amplitude_squared(Rationals(), block, static_set)
    modulus = square_root(abs(a2.re))
    if a2.im or not isinstance(modulus, Fraction) or not all(_is_small(block, p.r) for p in points):
        return [ZERO, a2, *(psi for psi, _ in zero_mode_potentials(ar, block, static_set, points))]
    # A rational psi may lie exactly between two decimals, which no ball could show.
    amplitude = Exact(modulus) if a2.re > 0 else Exact(Fraction(0), modulus)
    return [ZERO, a2, *(amplitude * xi(Rationals(), block, point.r) for point in points)]


@tabulated
def static_fields(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    m: WholeLike,
    count: WholeLike,
    at: PointsLike,
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The static modes (7) at points in space: E = -grad psi for TM, and iH = -grad psi for TE.

    The potential psi is that of `static_modes` for set 1, times the harmonic Y_lm. The integral of
    eps E.E, or of mu iH.iH, over all space is 1.

    Returns
    -------
    Table
        For each mode `n` and each point: `lambda` R, and the fields Ex to iHz.

    Examples
    --------
    >>> table = rseref.static_fields(eps=4, l=1, pol="TM", m=0, count=1, at=(0, 0, 0), digits=6)
    >>> table.text("lambda_re"), table.text("Ez_re")
    (['2.46054e+00'], ['-3.46124e-01'])
    """
    return Tabulation(_static_fields, together=("at",))


def _static_fields(row: InputRow) -> Values:
    system, positions = row.sphere.system, row.axis("at")
    require_constant(row.sphere, "the static modes")
    l = integer(row["l"], "l", 0, limits.MAX_L)
    block = static_block_of(system, l, read_choice(row["pol"], "pol", POLARIZATIONS))
    m, count = integer(row["m"], "m", -l, l), integer(row["count"], "count", 0, limits.MAX_STATES)
    places, sides, notes = locate(block.system, positions.values, row["surface"])
    check_rows(count, len(places))
    roots = static_eigenvalues(block, 1, count, first_bits(row.digits))

    def evaluate(root: Root, where: Place, ar: Arithmetic) -> list[Value]:
        vector = static_over_r(ar, block, root.at(ar), where.point)
        harmonics = vector_harmonics(ar, l, m, where.direction)
        return [root.at(ar), *in_space(ar, block.pol, vector, harmonics)]

    def cells_of(task: tuple[int, int]) -> Row:
        n, index = task
        at_point = partial(evaluate, roots[n - 1], places[index])
        values = certain(at_point, row.digits, f"static mode {n}")
        return (str(n), *positions.cells(index), *(part for value in values for part in value))

    tasks = list(product(range(1, len(roots) + 1), range(len(places))))
    columns = complex_columns("lambda", "Ex", "Ey", "Ez", "iHx", "iHy", "iHz")
    return Values(
        ("n", *positions.columns, *columns),
        parallel.spread("proving digits", cells_of, tasks, row.jobs),
        ("n", *positions.keys),
        ("The amplitude of psi is the principal root of its A2.", *notes),
        {"l": str(l), "pol": block.pol, "m": str(m), "count": str(count)} | sides,
    )
