"""Arb balls: every value encloses the exact result."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, acb_mat, acb_series, arb, ctx, fmpq

from rseref.arithmetic import ball_bessel
from rseref.arithmetic.base import PRECISION_LOCK, Arithmetic, Pair, Value
from rseref.arithmetic.exact import exact
from rseref.arithmetic.pi_multiples import PiMultiple
from rseref.arithmetic.surds import Surd
from rseref.errors import UndecidedError


class _Precision:
    """A class and not a generator, because it is entered for every evaluation."""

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
    i = ball_bessel.I

    def working(self) -> _Precision:
        return _Precision(self.bits)

    def number(self, value: Any) -> Value:
        if isinstance(value, PiMultiple):
            return self.number(value.factor) * self.pi()
        if isinstance(value, Surd):
            return self.sqrt(self.number(value.square))
        z = exact(value)
        return acb(real_ball(z.re), real_ball(z.im))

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

    def riccati_j(self, l: int, x: Value) -> Pair:
        return ball_bessel.riccati_j(l, x)

    def riccati_h(self, l: int, x: Value) -> Pair:
        return ball_bessel.riccati_h(l, x)

    def half_plane(self, x: Value) -> int:
        return 0 if x.imag.is_zero() else -1 if x.imag.mid() < 0 else 1

    def product(self, left: list[list[Value]], right: list[list[Value]]) -> list[list[Value]]:
        rows: list[list[Value]] = (acb_mat(left) * acb_mat(right)).tolist()
        return rows

    def norm(self, x: Value) -> Value:
        return x.abs_upper()

    def widen(self, x: Value, error: Value, *, real: bool) -> Value:
        return x + unknown(error, real=real)

    def slope(self, function: Any, z: Value) -> Value:
        return value_and_slope(function, self.bits, z)[1]


@dataclass(frozen=True)
class Jets(Balls):
    """Balls that carry a first derivative, as power series of length two."""

    def riccati_j(self, l: int, x: Value) -> Pair:
        return _jets(l, x, *ball_bessel.riccati_j(l, x[0]))

    def riccati_h(self, l: int, x: Value) -> Pair:
        return _jets(l, x, *ball_bessel.riccati_h(l, x[0]))

    def half_plane(self, x: Value) -> int:
        return super().half_plane(x[0]) or 1

    def norm(self, x: Value) -> Value:
        if not isinstance(x, acb_series):
            return x.abs_upper()
        return (x[0].abs_upper() + x[1].abs_upper()).upper()

    def widen(self, x: Value, error: Value, *, real: bool) -> Value:
        return x + acb_series([unknown(error)] * 2, 2)


def _jets(l: int, x: Value, f: acb, df: acb) -> Pair:
    centre, speed = x[0], x[1]
    ddf = (l * (l + 1) / (centre * centre) - 1) * f  # (C8)
    return acb_series([f, df * speed], 2), acb_series([df, ddf * speed], 2)


def value_and_slope(function: Any, bits: int, z: acb) -> Pair:
    """Enclose function(arithmetic, z) and its derivative over the ball z."""
    jets = Jets(bits)
    with jets.working():
        jet = function(jets, acb_series([z, 1], 2))
        return jet[0], jet[1]


def real_ball(value: Fraction) -> arb:
    """A rational at the working precision; exact if it is a binary fraction that fits."""
    return arb(fmpq(value.numerator, value.denominator))


def unknown(error: arb, *, real: bool = False) -> acb:
    """A ball that holds every number of modulus `error` or less."""
    spread = arb(0, error.abs_upper()) if error.is_finite() else arb.nan()
    return acb(spread) if real else acb(spread, spread)
