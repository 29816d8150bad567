"""The value of an expression at a point, as a ball. This shares nothing with the reducer."""

from functools import reduce
from operator import add, mul

import sympy
from flint import acb, arb, fmpq
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from rseref import limits
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Value
from rseref.symbolic.bessel import SPHERICAL, Riccati, in_balls, lowered
from rseref.symbolic.examples import Example

# Arb's method for each of these has SymPy's name, and SymPy's branch cuts.
_SAME_NAME = (
    "exp log gamma erf conjugate sin cos tan cot sec csc sinh cosh tanh coth sech csch "
    "asin acos atan asinh acosh atanh"
)
_BALL_METHODS = {getattr(sympy, name): name for name in _SAME_NAME.split()}
_BALL_METHODS |= {getattr(sympy, f"bessel{kind}"): f"bessel_{kind}" for kind in "jyik"}
_BALL_METHODS[sympy.Abs] = "__abs__"
_CONSTANTS = {sympy.pi: arb.pi, sympy.E: arb.const_e, sympy.EulerGamma: arb.const_euler}
_ENTIRE = (sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
_MAY_HAVE_POLES = (TrigonometricFunction, HyperbolicFunction, sympy.log, sympy.gamma)
_DIGITS_SHOWN = 15
_DIGITS_PER_BIT = 0.3


class NoEnclosureError(ArithmeticError):
    """The expression has a part that is not evaluated in ball arithmetic."""


class Enclosures:
    """Balls that hold the values of expressions at one example. Use it inside `balls.working()`."""

    def __init__(self, example: Example, balls: Balls) -> None:
        self.balls = balls
        self.functions = {key: v for key, v in example.items() if isinstance(v, sympy.Lambda)}
        self.known = {key: v for key, v in example.items() if isinstance(v, acb)}
        self.exact = {
            key: value
            for key, value in example.items()
            if key not in self.functions and key not in self.known
        }

    def ball(self, e: Value) -> acb:
        """The value, which is not finite if any part of the expression is not."""
        if e not in self.known:
            self.known[e] = self._evaluate(e)
        return self.known[e]

    def has_value(self, e: Value) -> bool:
        """Whether nothing in the expression divides by 0 here.

        A function that Arb does not evaluate is taken to be finite, but never to be nonzero.
        """
        try:
            return bool(self.ball(e).is_finite())
        except NoEnclosureError:
            pass
        if e.is_Pow and not e.exp.is_positive:
            return self._is_nonzero(e.base) and self.has_value(e.exp)
        if isinstance(e, Riccati) or e.func in SPHERICAL:
            return self._is_nonzero(e.args[1]) and self.has_value(e.args[0])
        if isinstance(e, _MAY_HAVE_POLES) and not isinstance(e, _ENTIRE):
            return False
        return all(self.has_value(part) for part in e.args if isinstance(part, sympy.Expr))

    def _is_nonzero(self, e: Value) -> bool:
        if e.is_Mul:
            return all(map(self._is_nonzero, e.args))
        try:
            return bool(self.ball(e).is_finite() and not self.ball(e).contains(0))
        except NoEnclosureError:
            return isinstance(e, sympy.exp) and self.has_value(e)

    def _evaluate(self, e: Value) -> acb:
        if e.is_Rational:
            return acb(fmpq(e.p, e.q))
        if e in self.exact:
            return self.ball(self.exact[e])
        if e is sympy.I:
            return acb(0, 1)
        if e in _CONSTANTS:
            return acb(_CONSTANTS[e]())
        if e.is_Add or e.is_Mul or e.is_Pow or e.func in _BALL_METHODS:
            return _elementary(e, [self.ball(part) for part in e.args])
        if isinstance(e, Riccati):
            return self._riccati(e)
        if e.func in SPHERICAL:
            return self.ball(SPHERICAL[e.func](*e.args))
        if e.func in self.functions and len(e.args) in self.functions[e.func].nargs:
            return self.ball(self.functions[e.func](*e.args))
        if isinstance(e, sympy.Derivative | sympy.Subs):
            return self._derivative(e)
        if e.is_Function and not e.has(AppliedUndef):
            value = e.xreplace(self.exact)  # such as a factorial, which SymPy knows exactly
            if value.is_Rational:
                return self.ball(value)
            if value in (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
                return acb(arb.nan())
        raise NoEnclosureError(f"the assumptions on {e}" if e.is_Symbol else e.func.__name__)

    def _riccati(self, e: Riccati) -> acb:
        order, x = e.args[0].xreplace(self.exact).doit(), self.ball(e.args[1])
        if not (order.is_Integer and abs(order) <= limits.MAX_L):
            raise NoEnclosureError(f"the order {e.args[0]}")
        if not x.is_finite():
            return x
        if e.kind == "j" and order >= 0 and x.contains(0):
            return _regular_near_zero(int(order), x)[e.primes]
        pair = in_balls(self.balls, e.kind, max(int(order), 0), x)
        for above in range(0, int(order), -1):
            pair = lowered(above, x, pair)
        return pair[e.primes]

    def _derivative(self, e: Value) -> acb:
        for function, formula in self.functions.items():
            e = e.replace(function, formula)
        taken = e.doit()
        if taken.has(sympy.Derivative, sympy.Subs):
            raise NoEnclosureError("a derivative")
        return self.ball(taken)


def _regular_near_zero(order: int, x: acb) -> tuple[acb, acb]:
    """J and J' without a division by x, from j_l = x^l 0F1(l + 3/2, -x^2 / 4) / (2l + 1)!!."""
    j, higher = (
        x**n * (-x * x / 4).hypgeom_0f1(fmpq(2 * n + 3, 2)) / int(sympy.factorial2(2 * n + 1))
        for n in (order, order + 1)
    )
    return x * j, (order + 1) * j - x * higher


def _elementary(e: Value, parts: list[acb]) -> acb:
    if not all(part.is_finite() for part in parts):
        return acb(arb.nan())  # Arb would make 1 of it to the power 0
    if e.is_Add or e.is_Mul:
        return reduce(add if e.is_Add else mul, parts)
    if e.is_Pow:
        return parts[0] ** parts[1]
    if e.func is sympy.log and len(parts) == 2:
        return parts[0].log() / parts[1].log()
    *orders, argument = parts
    return acb(getattr(argument, _BALL_METHODS[e.func])(*orders))


def as_number(ball: acb) -> Value:
    """The midpoint as a SymPy number, with the digits that are known, 15 at most."""
    return _as_float(ball.real) + _as_float(ball.imag) * sympy.I


def _as_float(part: arb) -> Value:
    if part.contains(0):
        return sympy.S.Zero
    known = int(min(part.rel_accuracy_bits(), 100) * _DIGITS_PER_BIT) - 1
    digits = max(1, min(_DIGITS_SHOWN, known))
    return sympy.Float(part.mid().str(_DIGITS_SHOWN, radius=False), digits)
