"""Arb balls: every value encloses the exact result."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import acb, acb_mat, acb_poly, acb_series, arb, ctx, fmpq

from rseref.arithmetic import cylinder_bessel, riccati_bessel
from rseref.arithmetic.base import PRECISION_LOCK, Arithmetic, Pair, Value
from rseref.arithmetic.bessel_equation import UNKNOWN, Function, curvature
from rseref.arithmetic.exact import Surd, exact
from rseref.arithmetic.pi_multiples import PiMultiple
from rseref.arithmetic.riccati_bessel import I
from rseref.errors import UndecidedError

_NEXT_TO_THE_AXIS = arb(2) ** -32
_ONE = acb(1)
# How python-flint refuses to divide by a series whose first term may be 0.
_FAILED_DIVISIONS = ("leading term in denominator", "power series")


class _Precision:
    """A class and not a generator, because it is entered for every evaluation."""

    __slots__ = ("bits", "saved")

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def __enter__(self) -> None:
        PRECISION_LOCK.acquire()
        self.saved = ctx.prec, ctx.cap
        ctx.prec, ctx.cap = self.bits, 2**20  # series are cut silently at ctx.cap

    def __exit__(self, *_: object) -> None:
        ctx.prec, ctx.cap = self.saved
        PRECISION_LOCK.release()


@dataclass(frozen=True)
class Balls(Arithmetic):
    bits: int
    i = I

    def working(self) -> _Precision:
        return _Precision(self.bits)

    def number(self, value: Any) -> Value:
        if type(value) is int:
            return +acb(value)
        if type(value) is Fraction:
            return acb(real_ball(value))
        if isinstance(value, PiMultiple):
            return self.number(value.factor) * self.pi()
        if isinstance(value, Surd):
            return self.sqrt(self.number(value.square))
        z = exact(value)
        return acb(real_ball(z.re), real_ball(z.im)) if z.im else acb(real_ball(z.re))

    def from_ball(self, ball: Any) -> Value:
        return acb(ball)

    def on_axis(self, x: Value, *, real: bool) -> Value:
        if not (x.imag if real else x.real).contains(0):
            raise UndecidedError("a value lacks the symmetry that it must have; please report this")
        return super().on_axis(x, real=real)

    def pi(self) -> Value:
        return acb.pi()

    def sqrt(self, x: Value) -> Value:
        return x.sqrt()

    def exp(self, x: Value) -> Value:
        return x.exp()

    def log(self, x: Value) -> Value:
        return x.log()

    def solution(self, function: Function, l: int, x: Value, offset: int) -> Pair:
        """A solution of Bessel's equation in this arithmetic, from the function for balls."""
        return function(l, x)

    def riccati_j(self, l: int, x: Value) -> Pair:
        return self.solution(riccati_bessel.riccati_j, l, x, 1)

    def riccati_h(self, l: int, x: Value) -> Pair:
        return self.solution(riccati_bessel.riccati_h, l, x, 1)

    def bessel_j(self, m: int, x: Value) -> Pair:
        return self.solution(cylinder_bessel.bessel_j, m, x, 0)

    def hankel(self, m: int, x: Value, quadrant: int) -> Pair:
        return self.solution(cylinder_bessel.hankel_in(quadrant), m, x, 0)

    def half_plane(self, x: Value) -> int:
        return 0 if x.imag.is_zero() else -1 if x.imag.mid() < 0 else 1

    def side_for_companion(self, x: Value) -> int:
        """Next to the axis too, i Y keeps the digits of a tiny imaginary part."""
        height = x.imag.mid()
        if abs(height) < _NEXT_TO_THE_AXIS and 2 * abs(height) <= abs(x.real.mid()):
            return 0
        return -1 if height < 0 else 1

    def companion(self, l: int, x: Value, half_plane: int) -> Pair:
        if half_plane:
            return super().companion(l, x, half_plane)
        y, dy = self.solution(riccati_bessel.riccati_y, l, x, 1)
        return I * y, I * dy

    def cylinder_companion(self, m: int, x: Value, half_plane: int) -> Pair:
        if half_plane:
            return super().cylinder_companion(m, x, half_plane)
        y, dy = self.solution(cylinder_bessel.bessel_y, m, x, 0)
        return I * y, I * dy

    def matrix(self, rows: list[list[Value]]) -> Any:
        return rows if isinstance(rows, acb_mat) else acb_mat(rows)

    def column(self, values: list[Value]) -> Any:
        return acb_mat(len(values), 1, values)

    def conjugated(self, matrix: Any) -> Any:
        return matrix.conjugate()

    def product(self, left: list[list[Value]], right: list[list[Value]]) -> list[list[Value]]:
        rows: list[list[Value]] = (self.matrix(left) * self.matrix(right)).tolist()
        return rows

    def polynomial(self, p: acb_poly, x: Value) -> Value:
        """p(x), for a polynomial with ball coefficients."""
        return _centred(p, x)

    def norm(self, x: Value) -> Value:
        return x.abs_upper()

    def widen(self, x: Value, error: Value, *, real: bool) -> Value:
        return x + unknown(error, real=real)

    def slope(self, function: Any, z: Value) -> Value:
        return value_and_slope(function, self.bits, z)[1]


@dataclass(frozen=True)
class Jets(Balls):
    """Balls that carry a first derivative, as power series of length two."""

    def solution(self, function: Function, l: int, x: Value, offset: int) -> Pair:
        centre, speed = x[0], x[1]
        f, df = function(l, centre)
        ddf = curvature(l, centre, (f, df), offset)
        return acb_series([f, df * speed], 2), acb_series([df, ddf * speed], 2)

    def half_plane(self, x: Value) -> int:
        return super().half_plane(x[0]) or 1

    def side_for_companion(self, x: Value) -> int:
        return super().side_for_companion(x[0])

    def polynomial(self, p: acb_poly, x: Value) -> Value:
        if isinstance(x, acb):
            return _centred(p, x)
        return acb_series([_centred(p, x[0]), _centred(p.derivative(), x[0]) * x[1]], 2)

    def norm(self, x: Value) -> Value:
        if not isinstance(x, acb_series):
            return x.abs_upper()
        return (x[0].abs_upper() + x[1].abs_upper()).upper()

    def widen(self, x: Value, error: Value, *, real: bool) -> Value:
        return x + acb_series([unknown(error)] * 2, 2)


def _centred(p: acb_poly, x: acb) -> acb:
    """p(x) by the mean value theorem, as Horner's rule would magnify the radius of x."""
    centre = x.mid()
    return p(centre) if x.is_exact() else p(centre) + p.derivative()(x) * (x - centre)


@lru_cache(maxsize=16)
def balls_at(bits: int) -> Balls:
    """Balls(bits) for an inner loop. The same object is quicker to look up than an equal one."""
    return Balls(bits)


@lru_cache(maxsize=16)
def _jets_at(bits: int) -> Jets:
    return Jets(bits)


def value_and_slope(function: Any, bits: int, z: acb) -> Pair:
    """Enclose function(arithmetic, z) and its derivative over the ball z.

    As with plain balls, both are unknown (NaN) if the function divides by what may be 0.
    """
    with _Precision(bits):
        try:
            jet = function(_jets_at(bits), acb_series([z, _ONE], 2))
        except (ValueError, ZeroDivisionError) as error:
            if not any(words in str(error) for words in _FAILED_DIVISIONS):
                raise
            return UNKNOWN, UNKNOWN
    # A quotient of two series that both start with an exact 0 has lost its derivative.
    return jet[0], jet[1] if jet.prec == 2 else UNKNOWN


def real_ball(value: Fraction) -> arb:
    """A rational at the working precision; exact if it is a binary fraction that fits."""
    top, bottom = value.as_integer_ratio()
    return +arb(top) if bottom == 1 else arb(fmpq(top, bottom))


def unknown(error: arb, *, real: bool = False) -> acb:
    """A ball that holds every number of modulus `error` or less."""
    spread = arb(0, error.abs_upper()) if error.is_finite() else arb.nan()
    return acb(spread) if real else acb(spread, spread)
