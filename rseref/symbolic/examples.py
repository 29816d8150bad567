"""Testing a claim at points: values that satisfy its assumptions, and balls that hold it there.

This shares no rule with the reducer. Only a derivative is taken for both by `known_functions`.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import add, mul
from typing import TypeAlias

import sympy
from flint import acb, arb, fmpq
from sympy import I, Rational
from sympy.core.function import AppliedUndef

from rseref import limits
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Value
from rseref.arithmetic.bessel_equation import regular_series
from rseref.symbolic import algebra
from rseref.symbolic.bessel import SPHERICAL, Riccati, in_balls, lowered
from rseref.symbolic.known_functions import (
    ENTIRE,
    MEROMORPHIC,
    Translation,
    Unknown,
    is_natural,
    is_positive,
    with_plain_variables,
)

Example: TypeAlias = Mapping[Value, Value]
"""Exact numbers for symbols and Lambdas for functions; a ball for the wave number of a state."""

# No value is 1, because several misprints vanish there, and the radii are in order.
USUAL: Example = {
    algebra.l: sympy.Integer(3),
    algebra.eps: sympy.Integer(3),
    algebra.mu: sympy.Integer(5),
    algebra.k: sympy.Integer(2),
    algebra.R: Rational(3, 2),
    algebra.a: Rational(6, 5),
    algebra.r: Rational(1, 2),
    algebra.rp: Rational(3, 4),
}

POINTS_IN_A_ROUND = 6
"""A complex symbol has six signs: two on the real axis, and the four quadrants."""


class Arbitrary(sympy.Function):  # type: ignore[misc]
    """A function of which a proof uses only `fdiff`, so that any values may stand in for it."""


class Examples:
    """The points for some expressions. They are seeded, so a verdict can be repeated.

    A symbol whose assumptions none of our numbers satisfies is left without a value.
    """

    def __init__(self, expressions: Sequence[Value]) -> None:
        everything = sympy.Tuple(*expressions)
        # SymPy calls A[i] and A[j] free symbols too, but they cannot differ where i = j.
        symbols = (s for s in everything.free_symbols if isinstance(s, sympy.Symbol))
        self.symbols = sorted(symbols, key=sympy.default_sort_key)
        self.orders = set().union(*(f.args[0].free_symbols for f in everything.atoms(Riccati)))
        applied = everything.atoms(AppliedUndef, Arbitrary)
        self.functions = sorted({(f.func, len(f.args)) for f in applied}, key=str)
        self.generator = random.Random(0)

    def plainest(self) -> Example:
        """The point that makes the most readable counterexample."""
        values = {}
        for place, symbol in enumerate(self.symbols):
            usual = USUAL.get(symbol, sympy.prime(place + 4) / Rational(6))
            if allowed := self._allowed(symbol, [usual]) or self._signed(symbol):
                values[symbol] = allowed[0]
        return values | self._functions()

    def round_of_signs(self) -> Iterator[Example]:
        """Points at which each symbol takes each sign and parity that it can have."""
        choices = {symbol: self._signed(symbol) for symbol in self.symbols}
        for values in choices.values():
            self.generator.shuffle(values)
        for turn in range(POINTS_IN_A_ROUND):
            point = {symbol: some[turn % len(some)] for symbol, some in choices.items() if some}
            yield point | self._functions()

    def special(self) -> Example:
        """A point at which symbols are often 0, 1, whole, imaginary or irrational."""
        values = {}
        for symbol in self.symbols:
            if allowed := self._allowed(symbol, self._special_numbers()) + self._signed(symbol)[:2]:
                values[symbol] = self.generator.choice(allowed)
        return values | self._functions()

    def _signed(self, symbol: Value) -> list[Value]:
        if symbol.is_integer or symbol in self.orders:
            even, odd = 2 * self.generator.randint(1, 4), 2 * self.generator.randint(1, 4) + 1
            candidates = [odd, even, -odd, -even, 1, 0]
        else:
            candidates = [self._fraction(), -self._fraction()]
            for across, up in ((1, 1), (-1, -1), (-1, 1), (1, -1)):
                candidates.append(across * self._fraction() + up * I * self._fraction())
        return self._allowed(symbol, candidates) or self._allowed(symbol, self._special_numbers())

    def _special_numbers(self) -> list[Value]:
        fraction, whole = self._fraction(), self.generator.randint(4, 9)
        irrational = fraction * sympy.sqrt(2)
        return [2, 3, whole, -whole, 1, -1, 0, fraction * I, -fraction * I, irrational, -irrational]

    def _fraction(self) -> Value:
        """A positive fraction that is not whole."""
        bottom = self.generator.randint(2, 13)
        return self.generator.randint(0, 5) + Rational(self.generator.randrange(1, bottom), bottom)

    def _allowed(self, symbol: Value, candidates: Sequence[Value]) -> list[Value]:
        facts = symbol.assumptions0 | ({"integer": True} if symbol in self.orders else {})
        return [number for number in map(sympy.S, candidates) if _satisfies(number, facts)]

    def _functions(self) -> dict[Value, Value]:
        formulas = {}
        for function, count in self.functions:
            arguments = sympy.symbols(f"t:{count}")
            facts = dict(function.default_assumptions)
            if facts.keys() <= {"commutative"}:
                total = sum(self.generator.randint(1, 5) * t for t in arguments)
                value = self._fraction() + total / (3 + total**2)
            else:  # a constant is the one function that is sure to satisfy them everywhere
                value = next((c for c in self._special_numbers() if _satisfies(c, facts)), None)
            if value is not None:
                formulas[function] = sympy.Lambda(arguments, value)
        return formulas


def _satisfies(number: Value, facts: Mapping[str, bool]) -> bool:
    return all(getattr(sympy.S(number), f"is_{fact}") is holds for fact, holds in facts.items())


# Arb's method for each of these has SymPy's name, and SymPy's branch cuts.
_SAME_NAME = (
    "exp log gamma erf conjugate sin cos tan cot sec csc sinh cosh tanh coth sech csch "
    "asin acos atan asinh acosh atanh"
)
_BALL_METHODS = {getattr(sympy, name): name for name in _SAME_NAME.split()}
_BALL_METHODS |= {getattr(sympy, f"bessel{kind}"): f"bessel_{kind}" for kind in "jyik"}
_BALL_METHODS |= {sympy.Abs: "__abs__", sympy.sign: "sgn"}
# At rational arguments SymPy finds these by comparing and multiplying integers.
_DISCRETE = "factorial factorial2 binomial floor ceiling frac Mod Max Min Heaviside KroneckerDelta"
_EXACT_AT_RATIONALS = tuple(getattr(sympy, name) for name in _DISCRETE.split())
_CONSTANTS = {sympy.pi: arb.pi, sympy.E: arb.const_e, sympy.EulerGamma: arb.const_euler}
_MAY_HAVE_POLES = (*MEROMORPHIC, sympy.log)
_DIGITS_SHOWN = 15
_DIGITS_PER_BIT = 0.3


class NoEnclosureError(ArithmeticError):
    """The expression has a part that is not evaluated in ball arithmetic."""


class Enclosures:
    """Balls that hold the values of expressions at one example. Use it inside `balls.working()`."""

    def __init__(self, example: Example, balls: Balls) -> None:
        self.example, self.balls = example, balls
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
        """Whether the expression is a finite number here.

        A function that Arb does not evaluate is taken to be finite, but never to be nonzero.
        A limit, an infinite sum or a derivative that was not taken may well not exist.
        """
        try:
            return bool(self.ball(e).is_finite())
        except NoEnclosureError:
            pass
        if e.is_Pow and not is_positive(e.exp):
            return self._is_nonzero(e.base) and self.has_value(e.exp)
        if isinstance(e, Riccati) or e.func in SPHERICAL:
            return self._is_nonzero(e.args[1]) and self.has_value(e.args[0])
        if isinstance(e, sympy.Integral | sympy.Sum):
            ends = [end for limit in e.limits for end in limit[1:]]
            return _is_entire(e.function) and all(map(self.has_value, ends))
        if isinstance(e, _MAY_HAVE_POLES):
            return False
        if isinstance(e, sympy.Symbol | sympy.Indexed | sympy.NumberSymbol):
            return True
        is_applied = e.is_Add or e.is_Mul or e.is_Pow or e.is_Function
        return is_applied and all(isinstance(a, sympy.Expr) and self.has_value(a) for a in e.args)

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
        if isinstance(e, sympy.re | sympy.im):
            value = self.ball(e.args[0])
            part = value.real if isinstance(e, sympy.re) else value.imag
            return acb(part) if value.is_finite() else value
        if isinstance(e, sympy.Derivative):
            return self._derivative(e)
        if isinstance(e, sympy.Subs) and all(v.is_Symbol for v in e.variables):
            body, variables = with_plain_variables(e)
            point = dict(zip(variables, map(self.ball, e.point), strict=True))
            return Enclosures({**self.example, **point}, self.balls).ball(body)
        if isinstance(e, sympy.Piecewise):
            branch = next((value for value, condition in e.args if self._holds(condition)), None)
            return acb(arb.nan()) if branch is None else self.ball(branch)
        if e.is_Function and not isinstance(e, AppliedUndef):
            value = e.func(*map(self._rational, e.args))
            if value.is_Rational and isinstance(e, _EXACT_AT_RATIONALS):
                return self.ball(value)
            if value in (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
                return acb(arb.nan())  # this can only withhold a verdict
        raise NoEnclosureError(f"the assumptions on {e}" if e.is_Symbol else e.func.__name__)

    def _rational(self, e: Value) -> Value:
        """The exact value, if only the four rules and whole powers lead to it."""
        value: Value = self.exact.get(e, e)
        if e.is_Add or e.is_Mul or (e.is_Pow and self._rational(e.exp).is_Integer):
            value = e.func(*map(self._rational, e.args))
        if not value.is_Rational:
            raise NoEnclosureError(f"{e}, which is not rational")
        return value

    def _holds(self, condition: Value) -> bool:
        if isinstance(condition, sympy.And | sympy.Or | sympy.Not):
            return bool(condition.func(*map(self._holds, condition.args)))
        if condition.is_Relational:
            return bool(condition.func(*map(self._rational, condition.args)))
        if condition not in (sympy.true, sympy.false):
            raise NoEnclosureError(f"the condition {condition}")
        return bool(condition)

    def _riccati(self, e: Riccati) -> acb:
        order, x = self._rational(e.args[0]), self.ball(e.args[1])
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
        taken = Translation(self.functions)(e)
        if taken.has(Unknown):
            raise NoEnclosureError("a derivative")
        function = self.ball(e.expr)
        return self.ball(taken) if function.is_finite() else function


def _is_entire(e: Value) -> bool:
    """Whether e is finite for all values of its symbols, as undefined functions are taken to be."""
    if e.is_Pow:
        return is_natural(e.exp) and _is_entire(e.base)
    if e.is_Add or e.is_Mul or isinstance(e, (*ENTIRE, AppliedUndef)):
        return all(map(_is_entire, e.args))
    return bool(e.is_Symbol or e.is_Rational or e is I or e in _CONSTANTS)


def _regular_near_zero(order: int, x: acb) -> tuple[acb, acb]:
    """J and J' without a division by x, from j_l = x^l 0F1(l + 3/2, -x^2 / 4) / (2l + 1)!!."""
    j, higher = (
        x**n * regular_series(n + 0.5, x * x) / int(sympy.factorial2(2 * n + 1))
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
