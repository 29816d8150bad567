"""`static` and `static_modes`."""

from functools import partial
from typing import Any, NamedTuple

from rseref import limits, work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.exact import NumberLike, integer
from rseref.arithmetic.polynomials import ZERO, value_at
from rseref.arithmetic.rationals import Rationals
from rseref.errors import InputError
from rseref.model.system import Block, Point
from rseref.optics.radial import radial
from rseref.optics.series import SERIES, Series
from rseref.optics.static_modes import (
    StaticMode,
    static_eigenvalues,
    zero_mode_amplitude_squared,
    zero_mode_potentials,
)
from rseref.optics.static_pole import StaticPole, c_squared, static_block
from rseref.quantities.arguments import (
    Layers,
    Parameters,
    Sweep,
    check_rows,
    read_block,
    read_digits,
)
from rseref.quantities.grids import Grid, Sides, radius_axis
from rseref.roots.root import Root
from rseref.table import Table, complex_columns

_EXACT_BITS = 200_000  # past this size, rationals are slow and balls take over


def static(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    r: Sweep,
    rp: Sweep,
    side: str = "below",
    surface: str = "inside",
    digits: NumberLike = 50,
) -> Table:
    """The static pole: g of (52), gt of (55), the residue R of (50) and (53), and c2 of (97).

    R33 is the regular part, and delta33 the coefficient of its delta(r - r'). c2 belongs to a
    homogeneous sphere, and is left out for others.
    """
    block, parameters = read_block(eps, mu, layer, medium, l, pol)
    digits, radii = read_digits(digits), (radius_axis(r, "r"), radius_axis(rp, "rp"))
    grid, sides = Grid(*radii, rows_each=8), Sides(block.system, radii, surface, side)
    names = ["g", "gt", "R22", "R23", "R32", "R33", "c2", "delta33"]
    if not block.system.is_homogeneous:
        names.remove("c2")
    rows, plain = [], static_block(block)
    for indices, cells in grid:
        evaluate = partial(_static, plain, sides.pair(*indices), "c2" in names)
        values = certain(evaluate, digits, "the static pole")
        rows += [(*cells, name, *value) for name, value in zip(names, values, strict=True)]
    keys = (*grid.columns, "name")
    note = "R33 is the regular part; delta33 is the coefficient of its delta(r - r')."
    return Table(
        "static",
        parameters | grid.parameters | sides.parameters,
        (*keys, *complex_columns("value")),
        tuple(rows),
        digits,
        keys=keys,
        notes=(note, *sides.notes),
    )


def _static(
    block: Block, pair: tuple[Point, Point, bool], with_c2: bool, ar: Arithmetic
) -> list[Value]:
    system, point = block.system, pair[0]
    size = sum(r.denominator.bit_length() for r in (*system.radii, point.r, pair[1].r))
    is_rational = not system.is_graded and size * block.l < _EXACT_BITS
    pole = StaticPole(Rationals() if is_rational else ar, block, *pair)
    (r22, r23), (r32, r33) = pole.residue_from_g()
    alpha = radial(ar, block).alpha
    mixed = [alpha * (ar.number(value) if is_rational else value) for value in (r23, r32)]
    c2 = [c_squared(Rationals(), block)] if with_c2 else []
    delta = 1 / value_at(system.materials[point.region].mu, point.r)
    return [pole.g(), pole.g_tilde(), r22, *mixed, r33, *c2, delta]


def read_static_set(block: Block, static_set: NumberLike) -> int:
    number = integer(static_set, "the static set", 1, 3)
    if block.system.is_graded:
        raise InputError("static modes are not available for graded layers")
    if number != 1 and not block.system.is_homogeneous:
        raise InputError(f"static set {number} is defined for a homogeneous sphere only; use set 1")
    return number


class StaticBasis(NamedTuple):
    """`modes` is None for as many modes as resonant states."""

    static_set: int
    modes: int | None
    parameters: Parameters
    notes: tuple[str, ...] = ()


def read_static_basis(
    block: Block, series: Series | int, static_set: NumberLike, static_modes: NumberLike
) -> StaticBasis:
    """Versions 2 and 4 accept the options too, so that one script can loop over the versions."""
    number, modes = integer(1 if static_set is None else static_set, "the static set", 1, 3), None
    if static_modes is not None:
        modes = integer(static_modes, "the number of static modes", 0, limits.MAX_STATES)
    series = SERIES[series] if isinstance(series, int) else series
    if not series.has_static_modes:
        note = f"Version {series.number} has no static modes, so their options have no effect."
        return StaticBasis(1, 0, {}, () if static_set is None and modes is None else (note,))
    parameters = {"static_set": str(read_static_set(block, number))}
    parameters |= {} if modes is None else {"static_modes": str(modes)}
    return StaticBasis(number, modes, parameters)


def static_modes(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    static_set: NumberLike = 1,
    count: NumberLike,
    r: Sweep = None,
    digits: NumberLike = 50,
) -> Table:
    """The first `count` static modes of a set: lambda, A2 = A_lambda^2, and psi at the radii r.

    Sets 2 and 3 have one more, n = 0, with lambda = 0 and psi = A (r/R)^l. Unless mu is positive,
    lambda may be complex: modes go by modulus, with Re lambda >= 0.
    """
    block, parameters = read_block(eps, mu, layer, medium, l, pol)
    digits, number = read_digits(digits), read_static_set(block, static_set)
    count = integer(count, "count", 0, limits.MAX_STATES)
    parameters |= {"static_set": str(number), "count": str(count)}
    radii = None if r is None else radius_axis(r, "r")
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
    keys = ("n", *(radii.columns if radii else ()))
    return Table(
        "static-modes",
        parameters | ({"r": radii.text} if radii else {}),
        (*keys, *complex_columns("lambda", "A2", *["psi"] * bool(radii))),
        tuple(rows),
        digits,
        keys=keys,
        notes=("No mode of smaller abs(lambda) is missing; that is proven too.",),
    )


def _mode(
    block: Block, static_set: int, root: Root | None, points: list[Point], ar: Arithmetic
) -> list[Value]:
    if root is None:
        head = [ZERO, zero_mode_amplitude_squared(Rationals(), block, static_set)]
        potentials = zero_mode_potentials(ar, block, static_set, points)
    else:
        mode = StaticMode(ar, block, static_set, root.at(ar))
        head, potentials = [mode.lam, mode.amplitude_squared()], mode.potentials(points)
    return head + [psi for psi, _ in potentials]
