"""`integrals` and `harmonics`: the paper's special functions, which need no body."""

from fractions import Fraction
from functools import partial
from itertools import product

from rseref import limits
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain
from rseref.arithmetic.exact import integer
from rseref.arithmetic.pi_multiples import WaveNumber, rational_part
from rseref.arithmetic.polynomials import ZERO
from rseref.errors import InputError
from rseref.model.values import LengthLike, PointsLike, Sweep, WholeLike
from rseref.optics.resonances.states import whole_direction
from rseref.optics.waves.harmonics import vector_harmonics
from rseref.optics.waves.integrals import closed_integrals, numerical_integrals
from rseref.quantities.arguments.sweeps import read_distance
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.resonances.fields import PHASE_NOTE
from rseref.table import complex_columns

_NAMES = ("I1", "I2", "I3", "J1", "J2", "J3")


@tabulated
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
) -> Tabulation:
    """The integrals of two Riccati-Bessel functions over a shell, from the end of Appendix C.

    With J(x) = x j_l(x), x = pr and y = qr, the integrands over r are J(x) J(y) for I1,
    J'(x) J'(y) for J1, J(x) J(y) / (x y) for J2, and J'(x) J(y) / y for J3. Further,
    I2 = J1 + l (l+1) J2 and I3 = J3(p, q) + J3(q, p) - J2.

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
    return Tabulation(_integrals, check=_check_phase, rows_each=len(_NAMES), has_body=False)


def _check_phase(row: InputRow) -> None:
    outer, _ = read_distance(row["r2"], "r2", row.radius)
    if max(abs(complex(row[name])) for name in "pq") * outer > limits.MAX_INTEGRAL_PHASE:
        raise InputError(f"abs(p) r2 or abs(q) r2 is past the limit of {limits.MAX_INTEGRAL_PHASE}")


def _integrals(row: InputRow) -> Values:
    l = integer(row["l"], "l", 1, limits.MAX_L)
    inner, inner_text = read_distance(row["r1"], "r1", row.radius)
    outer, outer_text = read_distance(row["r2"], "r2", row.radius)
    if inner > outer:
        raise InputError("r1 cannot be above r2")
    evaluate = partial(_evaluate, l, row["p"], row["q"], inner, outer)
    values = certain(evaluate, row.digits, "the integrals")
    return Values(
        ("name", *complex_columns("value")),
        [(name, *value) for name, value in zip(_NAMES, values, strict=True)],
        keys=("name",),
        parameters={"l": str(l), "r1": inner_text, "r2": outer_text},
    )


def _evaluate(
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


@tabulated
def harmonics(
    *,
    l: WholeLike,
    m: WholeLike,
    at: PointsLike,
    radius: str | None = None,
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
) -> Tabulation:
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
    return Tabulation(_harmonics, rows_each=9, has_body=False)


def _harmonics(row: InputRow) -> Values:
    l = integer(row["l"], "l", 1, limits.MAX_L)
    m = integer(row["m"], "m", -l, l)
    if not any(row["at"]):
        raise InputError("the origin has no direction")
    direction = whole_direction(row["at"])

    def evaluate(ar: Arithmetic) -> list[Value]:
        return [part for vector in vector_harmonics(ar, l, m, direction) for part in vector]

    values = certain(evaluate, row.digits, "the harmonics")
    return Values(
        ("i", "j", "Y"),
        [(i, j, y) for (i, j), (y, _) in zip(product("123", "123"), values, strict=True)],
        keys=("i", "j"),
        notes=("Y is the Cartesian component j of the harmonic Y_i.", PHASE_NOTE),
        parameters={"l": str(l), "m": str(m)},
    )
