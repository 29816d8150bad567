"""J, H and their derivatives as SymPy functions of (l, x), which differentiate by (C8)."""

import sys
from typing import Any, ClassVar

import mpmath
import sympy
from flint import acb

from rseref import limits
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Pair, Value
from rseref.errors import InputError, quoted

l = sympy.Symbol("l", integer=True, positive=True)

_SPARE_BITS = 32
_LAST_BITS = 2**14  # beyond the precision asked for; only at an exact zero is it reached


def raised(order: Value, x: Value, pair: Pair) -> Pair:
    """(F, F') of the next order, by Rayleigh's formula F_(l+1) = (l+1) F_l / x - F_l'."""
    higher = (order + 1) * pair[0] / x - pair[1]
    return higher, pair[0] - (order + 1) * higher / x


def lowered(order: Value, x: Value, pair: Pair) -> Pair:
    """(F, F') of the order before: the inverse of `raised`."""
    lower = pair[1] + order * pair[0] / x
    return lower, order * lower / x - pair[0]


def order_zero(kind: str, phase: Value) -> Pair:
    """J_0 = sin x or H_0 = -i exp(ix), with its derivative."""
    if kind == "j":
        return sympy.sin(phase), sympy.cos(phase)
    return -sympy.I * sympy.exp(sympy.I * phase), sympy.exp(sympy.I * phase)


def elementary(kind: str, order: int, x: Value, phase: Value) -> Pair:
    """(F, F') as polynomials in 1/x times the functions of order 0, which are taken at `phase`."""
    t = sympy.Dummy()
    weights = [(sympy.S.One, sympy.S.Zero), (sympy.S.Zero, sympy.S.One)]
    for below in range(order):
        weights = [tuple(map(sympy.expand, raised(below, t, pair))) for pair in weights]
    f, df = order_zero(kind, phase)
    first, second = ((a * f + b * df) for a, b in zip(*weights, strict=True))
    return first.xreplace({t: x}), second.xreplace({t: x})


def in_balls(balls: Balls, kind: str, order: int, x: acb) -> Pair:
    return (balls.riccati_j if kind == "j" else balls.riccati_h)(order, x)


class Riccati(sympy.Function):  # type: ignore[misc]
    """F(l, x), or F(x) for the order `l`."""

    kind: ClassVar[str]
    primes: ClassVar[int]

    def __new__(cls, *args: Any, **options: Any) -> Any:
        if len(args) not in (1, 2):
            raise InputError("J, H, dJ and dH take x, or the order and x")
        return super().__new__(cls, *(l, *args)[-2:], **options)

    def fdiff(self, argindex: int = 2) -> Any:
        if argindex != 2:
            return super().fdiff(argindex)
        order, x = self.args
        f, df = riccati(self.kind, order, x)
        return (order * (order + 1) / x**2 - 1) * f if self.primes else df

    def _eval_expand_func(self, **hints: Any) -> Any:
        order, x = self.args
        if order.is_Integer and order >= 0:
            return elementary(self.kind, int(order), x, x)[self.primes]
        return self

    def _eval_rewrite_as_jn(self, order: Any, x: Any, **hints: Any) -> Any:
        def spherical(n: Any) -> Any:
            return sympy.jn(n, x) + (sympy.I * sympy.yn(n, x) if self.kind == "h" else 0)

        if self.primes:
            return (order + 1) * spherical(order) - x * spherical(order + 1)
        return x * spherical(order)

    def _eval_evalf(self, prec: int) -> Any:
        order, x = self.args
        if not (order.is_Integer and order >= 0 and x.is_number):
            return None
        spare = _SPARE_BITS + int(abs(x.evalf(5))).bit_length()
        value = self._accurately(int(order), x._to_mpmath(2 * prec + spare), prec)
        return sympy.Expr._from_mpmath(value, prec)

    @classmethod
    def _accurately(cls, order: int, x: Any, prec: int) -> Any:
        """The value at a floating-point x, as an mpmath number of `prec` bits."""
        if not 0 <= order <= limits.MAX_L or order != int(order):
            raise InputError(f"the order must be from 0 to {limits.MAX_L}, not {quoted(order)}")
        bits = 2 * (prec + _SPARE_BITS)
        while True:
            balls = Balls(bits)
            with balls.working():
                ball = in_balls(balls, cls.kind, int(order), acb(x))[cls.primes]
                if ball.rel_accuracy_bits() > prec or bits > _LAST_BITS + prec:
                    break
            bits *= 2
        if not ball.is_finite():
            return mpmath.nan
        return mpmath.mp.make_mpc((ball.real.mid()._mpf_, ball.imag.mid()._mpf_))

    @classmethod
    def _imp_(cls, order: Any, x: Any) -> Any:
        """What `lambdify` calls: at mpmath's precision for its numbers, and else in doubles."""
        if isinstance(x, mpmath.ctx_mp_python.mpnumeric):
            return +x.context.convert(cls._accurately(order, x, x.context.prec))
        import numpy

        def one(order: Any, x: Any) -> complex:
            return complex(cls._accurately(order, complex(x), sys.float_info.mant_dig))

        return numpy.vectorize(one, otypes=[complex])(order, x)[()]

    def _mpmathcode(self, printer: Any) -> str:
        """The argument is converted, so that `_imp_` knows the module even if it is an int."""
        order, x = map(printer._print, self.args)
        return f"{type(self).__name__}({order}, {printer._module_format('mpmath.mpmathify')}({x}))"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        order, x = map(printer._print, self.args)
        name = f"{self.kind.upper()}{chr(39) * self.primes}_{{{order}}}"
        return rf"{name}\left({x}\right)" + (f"^{{{exp}}}" if exp else "")

    def _ccode(self, printer: Any) -> str:
        order, x = map(printer._print, self.args)
        return f"riccati_{'d' * self.primes}{self.kind}({order}, {x})"

    _cxxcode = _fcode = _ccode


class J(Riccati):
    """J(l, x) = x j_l(x), (87)."""

    kind, primes = "j", 0


class dJ(Riccati):
    """The derivative of J(l, x) with respect to x."""

    kind, primes = "j", 1


class H(Riccati):
    """H(l, x) = x h_l(x), with the Hankel function of the first kind, (87)."""

    kind, primes = "h", 0


class dH(Riccati):
    """The derivative of H(l, x) with respect to x."""

    kind, primes = "h", 1


def riccati(kind: str, order: Value, x: Value) -> Pair:
    return (J(order, x), dJ(order, x)) if kind == "j" else (H(order, x), dH(order, x))


SPHERICAL = {
    sympy.jn: lambda n, x: J(n, x) / x,
    sympy.yn: lambda n, x: (H(n, x) - J(n, x)) / (sympy.I * x),
    sympy.hn1: lambda n, x: H(n, x) / x,
    sympy.hn2: lambda n, x: (2 * J(n, x) - H(n, x)) / x,
}
"""SymPy's spherical Bessel functions, written through J and H."""
