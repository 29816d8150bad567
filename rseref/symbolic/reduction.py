"""Reducing an expression exactly to a quotient of polynomials, which shows whether it is 0.

Only true rules are used: those of powers, exponentials and factorials, and for J and H the
recurrences, the parity and the Wronskian (C6). Whatever else occurs becomes a free variable. The
rules divide by denominators, by the arguments of J and H, and by the base of a power whose
exponent is not a whole number. So a result of 0 proves that the expression is 0 wherever none of
these vanishes, and any other result is no verdict.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from math import lcm
from operator import add, mul
from typing import Any, TypeVar

import sympy
from flint import fmpz
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from rseref.arithmetic.base import Pair, Value
from rseref.symbolic.algebra import k
from rseref.symbolic.bessel import Riccati, lowered, order_zero, raised, riccati
from rseref.symbolic.known_functions import is_natural, is_positive, is_whole
from rseref.symbolic.ring import Quotient, Ring, RingFullError, UndefinedError

T = TypeVar("T")
_FIRST_RING_SIZE = 32
_NOT_FINITE = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)


class _FinerRootError(Exception):
    """A root was met that the ones in use are powers of, so the reduction starts again."""


class _Reduction:
    def __init__(self, size: int, degrees: dict[Value, int]) -> None:
        self.ring, self.degrees = Ring(size), degrees
        self._done: dict[Value, Quotient] = {}
        self._arguments: list[tuple[Value, Quotient, dict[str, Pair]]] = []

    def __call__(self, expression: Value) -> Quotient:
        if expression not in self._done:
            self._done[expression] = self._convert(expression)
        return self._done[expression]

    def _convert(self, e: Value) -> Quotient:
        if e.is_Rational:
            return self.ring.constant(e.p, e.q)
        if e.is_Add or e.is_Mul:
            return reduce(add if e.is_Add else mul, map(self, e.args))
        if e is sympy.I:
            return self.ring.root(e, e, 2, self.ring.constant(-1))
        if e.is_Float or e in _NOT_FINITE:
            raise UndefinedError(f"{e} is not an exact, finite number")
        if isinstance(e, sympy.exp) or e is sympy.E:
            return self._product(self._exponential, e.as_base_exp()[1])
        if e.is_Pow:
            return self._product(lambda c, m: self._power(e.base, c, m), e.exp)
        if isinstance(e, Riccati):
            value: Quotient = self._riccati(e.args[0], e.args[1], e.kind)[e.primes]
            return value
        if isinstance(e, TrigonometricFunction | HyperbolicFunction):
            t = sympy.Dummy()
            return self(e.func(t).rewrite(sympy.exp).xreplace({t: e.args[0]}))
        if isinstance(e, sympy.factorial):
            return self._factorial(e)
        if not e.is_commutative or isinstance(e, sympy.AccumBounds | sympy.Order):
            raise UndefinedError(f"{e} is not known to be a number")
        return self.ring.variable(e)

    def _factorial(self, e: Value) -> Quotient:
        """(n + s)! = n! (n + 1) ... (n + s), for whole n and s that are not negative."""
        steps, start = e.args[0].as_coeff_Add(rational=True)
        if not (steps.is_Integer and steps > 0 and is_natural(start)):
            return self.ring.variable(e)
        factors = (self(start + step) for step in range(1, steps + 1))
        return reduce(mul, factors, self(sympy.factorial(start)))

    def _product(self, factor: Callable[[Value, Value], Quotient], exponent: Value) -> Quotient:
        """Of factor(c, m) over the terms c m of an exponent, with c rational."""
        terms = sympy.Add.make_args(sympy.expand(exponent))
        return reduce(mul, (factor(*term.as_coeff_Mul(rational=True)) for term in terms))

    def _degree(self, key: Value, c: Value) -> int:
        """The common denominator of the rational powers that are taken of one thing."""
        if self.degrees.setdefault(key, c.q) % c.q:
            self.degrees[key] = lcm(self.degrees[key], c.q)
            raise _FinerRootError
        return self.degrees[key]

    def _exponential(self, c: Value, m: Value) -> Quotient:
        degree = self._degree(("exp", m), c)
        unit = sympy.exp(m / degree)
        if m == sympy.I * sympy.pi:
            return self(sympy.Pow(-1, c))
        is_new = isinstance(unit, sympy.exp) or unit is sympy.E
        return (self.ring.variable(unit) if is_new else self(unit)) ** int(c * degree)

    def _power(self, base: Value, c: Value, m: Value) -> Quotient:
        """base^(c m)."""
        if m == 1 and c.is_Integer:
            return self(base) ** int(c)
        self.ring.check_divisor(self(base), "the base of a power")
        if is_whole(m) and c.is_Integer:
            return self._integer_power(self(base), m) ** int(c)
        if len(parts := _positive_factors(base)) > 1 or parts[0][0] != base:
            return reduce(mul, (self._power(part, c * times, m) for part, times in parts))
        value = self(base)
        name = str(value.top), str(value.bottom)
        if is_whole(m):
            degree = self._degree(name, c)
            root = self.ring.root(sympy.root(base, degree), name, degree, value)
            return self._integer_power(root, m) ** int(c * degree)
        degree = self._degree((name, m), c)
        return self.ring.variable(base ** (m / degree), (name, m)) ** int(c * degree)

    def _integer_power(self, base: Quotient, m: Value) -> Quotient:
        """base^m for an unknown integer m: the product of the powers of its prime factors."""
        if m == 1:
            return base
        ring, result = self.ring, self.ring.constant(1)
        for polynomial, side in ((base.top, 1), (base.bottom, -1)):
            content, factors = polynomial.factor()
            if content < 0:
                result *= ring.root(sympy.Pow(-1, m), (-1, m), 2, ring.constant(1))
            for whole, sign in ((abs(content.p), side), (content.q, -side)):
                for prime, times in fmpz(whole).factor():
                    result *= ring.variable(sympy.Pow(int(prime), m)) ** (sign * int(times))
            for factor, times in factors:
                result *= self._prime_power(factor, m) ** (side * int(times))
        return result

    def _prime_power(self, factor: Any, m: Value) -> Quotient:
        ring, key = self.ring, (str(factor), m)
        meaning = ring.expression(ring.polynomial(factor)) ** m
        if root := ring.radicands.get(ring.index(factor)):
            return ring.root(meaning, key, root[0], self._integer_power(root[1], m))
        return ring.variable(meaning, key)

    def _riccati(self, order: Value, argument: Value, kind: str) -> Pair:
        """(F, F'), by the recurrences from the order that is left without its whole part."""
        x = self(argument)
        self.ring.check_divisor(x, "the argument of J or H")
        constant, rest = sympy.expand(order).as_coeff_Add(rational=True)
        shift = int(sympy.floor(constant))
        start = rest + constant - shift
        if start == 0:
            f, df = order_zero(kind, argument)
            pair: Pair = self(f), self(df)
        else:
            pair = self._pairs(start, argument)[kind]
        for step in range(abs(shift)):
            if shift > 0:
                pair = raised(self(start + step), x, pair)
            else:
                pair = lowered(self(start - step), x, pair)
        return pair

    def _pairs(self, order: Value, argument: Value) -> dict[str, Pair]:
        x, ring = self(argument), self.ring
        for known_order, known_x, pairs in self._arguments:
            if known_order == order and not x - known_x:
                return pairs
            if known_order == order and is_whole(order) and not x + known_x:
                # J(-x) = (-1)^(l+1) J(x) and H(-x) = (-1)^l (H - 2J)(x).
                sign, ((j, dj), (h, dh)) = self(sympy.Pow(-1, order)), pairs.values()
                return {
                    "j": (-sign * j, sign * dj),
                    "h": (sign * (h - j * 2), -sign * (dh - dj * 2)),
                }
        i = self(sympy.I)
        j, dj, h, dh = (ring.variable(f) for kind in "jh" for f in riccati(kind, order, argument))
        ring.relate((j * dh - dj * h - i).top)
        self._arguments.append((order, x, {"j": (j, dj), "h": (h, dh)}))
        return self._arguments[-1][2]


def _positive_factors(base: Value) -> list[tuple[Value, Value]]:
    """base as a product of powers over which any principal power distributes."""
    if base.is_Rational and base > 0 and base != 1:
        return [(sympy.Integer(p), sympy.Integer(e)) for p, e in sympy.factorrat(base).items()]
    parts, rest = [], sympy.S.One
    for factor in sympy.Mul.make_args(sympy.factor(base) if is_positive(base) else base):
        part, times = factor.as_base_exp() if factor.is_Pow else (factor, sympy.S.One)
        if is_positive(part) and times.is_Rational:
            parts.append((part, times))
        else:
            rest *= factor
    return parts if parts and rest == 1 else [*parts, (rest, sympy.S.One)]


def _reducing(task: Callable[[_Reduction], T]) -> T:
    size = _FIRST_RING_SIZE
    degrees: dict[Value, int] = {}
    while True:
        try:
            return task(_Reduction(size, degrees))
        except RingFullError:
            size *= 2
        except _FinerRootError:
            pass


def all_vanish(expressions: Sequence[Value]) -> bool:
    """Whether every expression reduces to 0."""
    return _reducing(lambda reduction: not any(map(reduction, expressions)))


def limit_at_zero(expression: Value, variable: Value = k) -> Value:
    """The limit for variable -> 0 of a rational function of it and of J and H at multiples of it.

    J = x^(l+1) / (2l+1)!!, H = -i (2l-1)!! / x^l and their derivatives each hold up to a factor
    that tends to 1. The factors are variables too, so the expression is a quotient of polynomials,
    which is continuous if its denominator does not vanish in the limit.
    """
    factors, leading = [], {}
    for function in expression.atoms(Riccati):
        order, x = function.args
        if x.has(variable):
            if (x / variable).has(variable):
                raise UndefinedError(f"{x} is not a multiple of {variable}")
            factors.append(sympy.Dummy())
            scale, power = 1 / sympy.factorial2(2 * order + 1), order + 1
            if function.kind == "h":
                scale, power = -sympy.I / (scale * (2 * order + 1)), -order
            term = power * x ** (power - 1) if function.primes else x**power
            leading[function] = scale * term * factors[-1]

    def task(reduction: _Reduction) -> Value:
        value, ring = reduction(expression.xreplace(leading)), reduction.ring
        limits = {}
        for index, meaning in ring.meanings.items():
            base, exponent = meaning.as_base_exp()
            if meaning in factors:
                limits[index] = 1
            elif base == variable and is_positive(exponent) and not exponent.has(variable):
                limits[index] = 0
            elif meaning.has(variable, *factors):
                raise UndefinedError(f"the limit of {meaning} is not known")
        top, bottom = (
            ring.quotient(part.subs(limits), ring.context.constant(1))
            for part in (value.top, value.bottom)
        )
        return ring.expression(top / bottom)

    return _reducing(task)
