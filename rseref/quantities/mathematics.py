"""`integrals`."""

from fractions import Fraction
from functools import partial

from rseref import limits, parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain
from rseref.arithmetic.exact import integer
from rseref.arithmetic.pi_multiples import WaveNumber, rational_part
from rseref.arithmetic.polynomials import ZERO
from rseref.errors import InputError
from rseref.model.values import LengthLike, Sweep, WholeLike
from rseref.optics.waves.integrals import closed_integrals, numerical_integrals
from rseref.quantities.arguments.blocks import read_digits, read_scale
from rseref.quantities.arguments.sweeps import Grid, Row, complex_axis, read_distance
from rseref.quantities.public import public
from rseref.table import Table, complex_columns

_NAMES = ("I1", "I2", "I3", "J1", "J2", "J3")


@public
def integrals(
    *,
    l: WholeLike,
    p: Sweep,
    q: Sweep,
    r1: LengthLike,
    r2: LengthLike,
    radius: str | None = None,
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
) -> Table:
    """The integrals of two Riccati-Bessel functions over a shell, from the end of Appendix C.

    With J(x) = x j_l(x), x = pr and y = qr, the integrands over r are J(x) J(y) for I1,
    J'(x) J'(y) for J1, J(x) J(y) / (x y) for J2, and J'(x) J(y) / y for J3. Further,
    I2 = J1 + l (l+1) J2 and I3 = J3(p, q) + J3(q, p) - J2.

    Parameters
    ----------
    p, q : number, str or sequence
        The two wave numbers times R, real or complex, or with a unit such as "2eV". Several
        values, or the text "START:STOP:COUNT", make a sweep.
    r1, r2 : number or str
        The inner and the outer radius of the shell, as r / R or such as "50nm".

    Returns
    -------
    Table
        A `value` for each `name`, in units of R: I1 to I3 from their closed forms, and J1 to J3
        by quadrature with a proven error.

    Examples
    --------
    >>> rseref.integrals(l=2, p=3, q=5, r1=0.25, r2=1, digits=6).text("value_re")[0]
    '2.63984e-01'
    """
    l, digits = integer(l, "l", 1, limits.MAX_L), read_digits(digits)
    metres, scale = read_scale(radius)
    inner, inner_text = read_distance(r1, "r1", metres)
    outer, outer_text = read_distance(r2, "r2", metres)
    if inner > outer:
        raise InputError("r1 cannot be above r2")
    ps, qs = complex_axis(p, "p", metres, digits), complex_axis(q, "q", metres, digits)
    if max(abs(complex(z)) for z in ps.values + qs.values) * outer > limits.MAX_INTEGRAL_PHASE:
        raise InputError(f"abs(p) r2 or abs(q) r2 is past the limit of {limits.MAX_INTEGRAL_PHASE}")
    grid = Grid(ps, qs, rows_each=len(_NAMES))

    def rows_at(i: int, j: int) -> list[Row]:
        evaluate = partial(_integrals, l, ps.values[i], qs.values[j], inner, outer)
        values = certain(evaluate, digits, "the integrals")
        return [(name, *value) for name, value in zip(_NAMES, values, strict=True)]

    return Table(
        "integrals",
        scale | {"l": str(l)} | grid.parameters | {"r1": inner_text, "r2": outer_text},
        (*grid.columns, "name", *complex_columns("value")),
        grid.rows(rows_at, parallel.read_jobs(jobs)),
        digits,
        keys=(*grid.keys, "name"),
    )


def _integrals(
    l: int, p: WaveNumber, q: WaveNumber, r1: Fraction, r2: Fraction, ar: Arithmetic
) -> list[Value]:
    if not p or not q or r1 == r2:  # J(x) / x and J'(x) vanish at x = 0
        return [ZERO] * len(_NAMES)
    values = closed_integrals(ar, l, p, q, r1, r2) + numerical_integrals(ar, l, p, q, r1, r2)
    a, b = rational_part(p), rational_part(q)
    if not (a.re and a.im) and not (b.re and b.im):
        # J(x) is x^(l+1) times a real function of x^2, and the other factors are x^l times one.
        turns = bool(a.im) + bool(b.im)
        powers = (l + 1, l, l, l, l, l)
        return [ar.on_axis(v, real=turns * n % 2 == 0) for v, n in zip(values, powers, strict=True)]
    if type(p) is type(q) and b in (a.conjugate(), -a.conjugate()):
        # All integrands but the last are +- a squared modulus.
        return [ar.on_axis(value, real=True) for value in values[:-1]] + values[-1:]
    return values
