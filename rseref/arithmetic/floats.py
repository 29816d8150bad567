"""mpmath: the reference implementation, which shares no code with the balls that enclose it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from mpmath import mp

from rseref.arithmetic.base import PRECISION_LOCK, Arithmetic, Pair, Value
from rseref.arithmetic.exact import Surd, exact
from rseref.arithmetic.pi_multiples import PiMultiple

# mpmath raises its own precision when a series cancels; these only lift its ceilings.
_PATIENT = {"maxprec": 2**22, "maxterms": 2**22}


@dataclass(frozen=True)
class Floats(Arithmetic):
    bits: int
    i = mp.mpc(0, 1)

    @contextmanager
    def working(self) -> Iterator[None]:
        with PRECISION_LOCK, mp.workprec(self.bits):
            yield

    def number(self, value: Any) -> Value:
        if isinstance(value, PiMultiple):
            return self.number(value.factor) * self.pi()
        if isinstance(value, Surd):
            return self.sqrt(self.number(value.square))
        z = exact(value)
        return mp.mpc(*(mp.mpf(part.numerator) / part.denominator for part in (z.re, z.im)))

    def from_ball(self, ball: Any) -> Value:
        return mp.mpc(ball.mid())

    def pi(self) -> Value:
        return +mp.pi

    def sqrt(self, x: Value) -> Value:
        return mp.sqrt(x)

    def exp(self, x: Value) -> Value:
        return mp.exp(x)

    def log(self, x: Value) -> Value:
        return mp.log(x)

    def riccati_j(self, l: int, x: Value) -> Pair:
        return _with_derivative(l, x, _regular(l, x), _regular(l - 1, x))

    def riccati_h(self, l: int, x: Value) -> Pair:
        return _with_derivative(l, x, _outgoing(l, x), _outgoing(l - 1, x))

    def bessel_j(self, m: int, x: Value) -> Pair:
        return _with_derivative(m, x, *(mp.besselj(n, x, **_PATIENT) for n in (m, m - 1)))

    def hankel(self, m: int, x: Value, quadrant: int) -> Pair:
        return _with_derivative(m, x, *(_hankel(n, x, quadrant) for n in (m, m - 1)))

    def half_plane(self, x: Value) -> int:
        return int(mp.sign(x.imag))

    def slope(self, function: Any, z: Value) -> Value:
        finer = Floats(2 * self.bits)
        with finer.working():
            step = mp.ldexp(abs(z), -2 * self.bits // 3)
            return (function(finer, z + step) - function(finer, z - step)) / (2 * step)


def _with_derivative(l: int, x: Value, value: Value, one_order_lower: Value) -> Pair:
    """F_l' = F_(l-1) - l F_l / x."""
    return value, one_order_lower - l * value / x


def _regular(l: int, x: Value) -> Value:
    """J = x^(l+1) 0F1(l + 3/2; -x^2/4) / (2l+1)!!, which has no branch cut."""
    square = -mp.fmul(x, x, exact=True) / 4
    series = mp.hyp0f1(l + 1.5, square, **_PATIENT)
    return x ** (l + 1) * (series if square.imag else series.real) / mp.fac2(2 * l + 1)


def _outgoing(l: int, x: Value) -> Value:
    """H = (-i)^(l+1) exp(ix) 2F0(-l, l+1; -i/(2x)), a finite sum."""
    polynomial = mp.hyp2f0(-l, l + 1, mp.mpc(0, -0.5) / x, zeroprec=2**20, **_PATIENT)
    h = (-1j, -1, 1j, 1)[l % 4] * mp.expj(x) * polynomial
    # On the real axis J may be far below the rounding error of H.
    return h if x.imag else mp.mpc(_regular(l, x).real, h.imag)


def _hankel(m: int, x: Value, quadrant: int) -> Value:
    """J + i Y, where each whole turn from the principal sheet adds 4i J to Y."""
    turns = round(float(((2 * quadrant + 1) * mp.pi / 4 - mp.arg(x)) / (2 * mp.pi)))
    with mp.extraprec(int(3 * abs(x.imag)) + 16):  # J and Y may cancel
        x = x if x.imag else x.real
        h = (1 - 4 * turns) * mp.besselj(m, x, **_PATIENT) + 1j * mp.bessely(m, x, **_PATIENT)
    return +h
