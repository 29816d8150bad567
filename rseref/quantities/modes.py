"""`harmonics`, `mode_fields` and `mode_volume`."""

from functools import cache, partial
from typing import Any

from rseref import limits, work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.exact import NumberLike, integer
from rseref.arithmetic.polynomials import value_at
from rseref.errors import InputError
from rseref.optics import space
from rseref.optics.harmonics import dot, harmonic_factors, harmonic_polynomials, vector_harmonics
from rseref.optics.spectrum import resonant_states
from rseref.quantities.arguments import Layers, check_rows, read_block, read_digits, read_region
from rseref.quantities.grids import Grid
from rseref.quantities.places import locate, read_positions, read_vector, vector_text
from rseref.roots.root import Root
from rseref.table import Table, complex_columns

_PHASE_NOTE = (
    "Y_lm is the real harmonic (A1) with sin(m phi) for m < 0 and no Condon-Shortley sign."
)


def harmonics(*, l: NumberLike, m: NumberLike, at: Any, digits: NumberLike = 50) -> Table:
    """The vector spherical harmonics (26) in the direction of each point: component j of Y_i."""
    l, digits = integer(l, "l", 1, limits.MAX_L), read_digits(digits)
    m, positions = integer(m, "m", -l, l), read_positions(at)
    if not all(map(any, positions.values)):
        raise InputError("the origin has no direction")

    def evaluate(x: tuple[int, ...], ar: Arithmetic) -> list[Value]:
        return [component for vector in vector_harmonics(ar, l, m, x) for component in vector]

    grid, rows = Grid(positions, rows_each=9), []
    for (index,), cells in grid:
        direction = space.whole_direction(positions.values[index])
        values = certain(partial(evaluate, direction), digits, "the harmonics")
        rows += [(*cells, str(e // 3 + 1), str(e % 3 + 1), v[0]) for e, v in enumerate(values)]
    keys, parameters = (*grid.columns, "i", "j"), {"l": str(l), "m": str(m)} | grid.parameters
    notes = ("Y is the Cartesian component j of the harmonic Y_i.", _PHASE_NOTE)
    return Table("harmonics", parameters, (*keys, "Y"), tuple(rows), digits, keys=keys, notes=notes)


def mode_fields(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    kmax: NumberLike = None,
    window: Any = None,
    m: NumberLike,
    at: Any,
    surface: str = "inside",
    digits: NumberLike = 50,
) -> Table:
    """E and iH, with the norm (10), of each state in the region at one point or several."""
    block, parameters = read_block(eps, mu, layer, medium, l, pol)
    region, bounds = read_region(kmax, window)
    digits, m, positions = (
        read_digits(digits),
        integer(m, "m", -block.l, block.l),
        read_positions(at),
    )
    places, sides, notes = locate(block.system, positions.values, surface)
    roots = resonant_states(block, region, first_bits(digits))
    check_rows(len(roots), len(places))
    angular = cache(vector_harmonics)

    def evaluate(root: Root, where: space.Place, ar: Arithmetic) -> list[Value]:
        k, harmonic = root.at(ar), angular(ar, block.l, m, where.direction)
        return [k, *space.mode_field(ar, block, k, where.point, harmonic)]

    rows = []
    for root in work.tracked("proving digits", roots):
        for index, where in enumerate(places):
            what = f"the field of the state near {complex(root):.6g}"
            k, *field = certain(partial(evaluate, root, where), digits, what)
            rows.append((*k, *positions.cells(index), *(part for c in field for part in c)))
    keys = ("kR_re", "kR_im", *positions.columns)
    return Table(
        "mode-fields",
        parameters | bounds | {"m": str(m), "at": positions.text} | sides,
        (*keys, *complex_columns("Ex", "Ey", "Ez", "iHx", "iHy", "iHz")),
        tuple(rows),
        digits,
        keys=keys,
        notes=("A_n is the principal root of A2.", _PHASE_NOTE, *notes),
    )


def mode_volume(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    kmax: NumberLike = None,
    window: Any = None,
    m: NumberLike = None,
    at: Any,
    dipole: Any,
    surface: str = "inside",
    digits: NumberLike = 50,
) -> Table:
    """V / R^3 = 1 / (2 eps (e . E_n)^2) of each state, for a dipole along e at one point.

    Without m, 1 / V is summed over the 2l + 1 degenerate states.
    """
    block, parameters = read_block(eps, mu, layer, medium, l, pol)
    region, bounds = read_region(kmax, window)
    digits, position, p = read_digits(digits), read_vector(at, "at"), read_vector(dipole, "dipole")
    if not any(p):
        raise InputError("the dipole needs a direction")
    (where,), sides, notes = locate(block.system, [position], surface)
    order = None if m is None else integer(m, "m", -block.l, block.l)
    polynomials = [] if order is None else harmonic_polynomials(block.l, order, where.direction)
    profile = block.physical.materials[where.point.region].eps

    def evaluate(root: Root, ar: Arithmetic) -> list[Value]:
        k, projections = root.at(ar), None
        if order is not None:
            factors = harmonic_factors(ar, block.l, order, where.direction)
            projections = [
                f * ar.number(dot(p, y)) for f, y in zip(factors, polynomials, strict=True)
            ]
        coupling = space.coupling(ar, block, k, where, p, projections) / ar.number(dot(p, p))
        local_eps = value_at([ar.number(c) for c in profile], ar.number(where.point.r))
        if coupling * local_eps == 0:
            raise InputError("eps E has no component along this dipole here, so V is infinite")
        return [k, space.mode_volume(local_eps, coupling)]

    rows = []
    for root in work.tracked("proving digits", resonant_states(block, region, first_bits(digits))):
        what = f"the volume of the state near {complex(root):.6g}"
        k, volume = certain(partial(evaluate, root), digits, what)
        rows.append((*k, *volume))
    parameters |= bounds | ({} if order is None else {"m": str(order)})
    parameters |= {"at": vector_text(position), "dipole": vector_text(p)} | sides
    notes = ("V = 1 / (2 eps (e . E)^2) in units of R^3.", *notes)
    notes += ("1 / V is summed over m.",) if order is None else (_PHASE_NOTE,)
    return Table(
        "mode-volume", parameters, complex_columns("kR", "V"), tuple(rows), digits, notes=notes
    )
