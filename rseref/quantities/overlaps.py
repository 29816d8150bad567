"""`integrals`."""

from fractions import Fraction
from functools import partial

from rseref import limits
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain
from rseref.arithmetic.exact import Exact, NumberLike, integer, rational_text
from rseref.arithmetic.polynomials import ZERO
from rseref.errors import InputError
from rseref.optics.integrals import closed_integrals, numerical_integrals
from rseref.quantities.arguments import Sweep, read_digits, read_radius
from rseref.quantities.grids import Grid, complex_axis
from rseref.table import Table, complex_columns

_NAMES = ("I1", "I2", "I3", "J1", "J2", "J3")


def integrals(
    *,
    l: NumberLike,
    p: Sweep,
    q: Sweep,
    r1: NumberLike,
    r2: NumberLike,
    digits: NumberLike = 50,
) -> Table:
    """Appendix C's integrals from r1 to r2: I1 to I3 in closed form, J1 to J3 by quadrature."""
    l, digits = integer(l, "l", 1, limits.MAX_L), read_digits(digits)
    inner, outer = read_radius(r1, "r1"), read_radius(r2, "r2")
    if inner > outer:
        raise InputError("r1 cannot be above r2")
    ps, qs = complex_axis(p, "p"), complex_axis(q, "q")
    if max(z.norm() for z in ps.values + qs.values) * outer**2 > limits.MAX_INTEGRAL_PHASE**2:
        raise InputError(f"abs(p) r2 or abs(q) r2 is past the limit of {limits.MAX_INTEGRAL_PHASE}")
    grid, rows = Grid(ps, qs, rows_each=len(_NAMES)), []
    for (i, j), cells in grid:
        evaluate = partial(_integrals, l, ps.values[i], qs.values[j], inner, outer)
        values = certain(evaluate, digits, "the integrals")
        rows += [(*cells, name, *value) for name, value in zip(_NAMES, values, strict=True)]
    keys = (*grid.columns, "name")
    radii = {"r1": rational_text(inner), "r2": rational_text(outer)}
    columns = (*keys, *complex_columns("value"))
    parameters = {"l": str(l)} | grid.parameters | radii
    return Table("integrals", parameters, columns, tuple(rows), digits, keys=keys)


def _integrals(
    l: int, p: Exact, q: Exact, r1: Fraction, r2: Fraction, ar: Arithmetic
) -> list[Value]:
    if not p or not q or r1 == r2:  # J(x) / x and J'(x) vanish at x = 0
        return [ZERO] * len(_NAMES)
    values = closed_integrals(ar, l, p, q, r1, r2) + numerical_integrals(ar, l, p, q, r1, r2)
    if not (p.re and p.im) and not (q.re and q.im):
        # J(x) is x^(l+1) times a real function of x^2, and the other factors are x^l times one.
        turns = bool(p.im) + bool(q.im)
        powers = (l + 1, l, l, l, l, l)
        return [ar.on_axis(v, real=turns * n % 2 == 0) for v, n in zip(values, powers, strict=True)]
    if q in (p.conjugate(), -p.conjugate()):  # all integrands but the last are +- a modulus
        return [ar.on_axis(value, real=True) for value in values[:-1]] + values[-1:]
    return values
