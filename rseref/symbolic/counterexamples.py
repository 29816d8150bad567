"""Points at which an expression is certainly not 0: its enclosure in ball arithmetic excludes 0."""

import random
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import add, mul

import sympy
from flint import acb, arb, fmpq
from sympy import Rational
from sympy.core.function import AppliedUndef

from rseref import limits
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Value
from rseref.symbolic import algebra
from rseref.symbolic.bessel import Riccati, in_balls

Example = Mapping[Value, Value]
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

_BALL_METHODS = {
    **{getattr(sympy, name): name for name in ("exp", "log", "sin", "cos", "tan", "cot")},
    **{getattr(sympy, name): name for name in ("sinh", "cosh", "tanh", "gamma", "conjugate")},
    sympy.Abs: "__abs__",
}


class NoEnclosureError(ArithmeticError):
    """The expression has a part that is not evaluated in ball arithmetic."""


def enclosures(expressions: Sequence[Value], example: Example, bits: int) -> list[acb]:
    """Balls that hold the values of the expressions at the example."""
    functions = {key: value for key, value in example.items() if isinstance(value, sympy.Lambda)}
    exact = {key: value for key, value in example.items() if isinstance(value, sympy.Expr)}
    known = {key: value for key, value in example.items() if isinstance(value, acb)}
    balls = Balls(bits)

    def ball(e: Value) -> acb:
        if e not in known:
            known[e] = evaluate(e)
        return known[e]

    def evaluate(e: Value) -> acb:
        if e.is_Rational:
            return acb(fmpq(e.p, e.q))
        if e in exact:
            return ball(exact[e])
        if e.is_Add or e.is_Mul:
            return reduce(add if e.is_Add else mul, map(ball, e.args))
        if e.is_Pow:
            return ball(e.base) ** ball(e.exp)
        if e in (sympy.I, sympy.pi, sympy.E):
            return acb(0, 1) if e is sympy.I else acb(arb.pi() if e is sympy.pi else arb(1).exp())
        if e.func in _BALL_METHODS and len(e.args) == 1:
            return acb(getattr(ball(e.args[0]), _BALL_METHODS[e.func])())
        if isinstance(e, Riccati):
            order = e.args[0].xreplace(exact)
            if order.is_Integer and 0 <= order <= limits.MAX_L:
                x = ball(e.args[1])
                return in_balls(balls, e.kind, int(order), x)[e.primes] if x.is_finite() else x
        elif e.is_Function and (value := e.xreplace(exact)).is_Rational:
            return ball(value)  # such as a factorial
        raise NoEnclosureError(e.func.__name__)

    for function, formula in functions.items():
        expressions = [e.replace(function, formula).doit() for e in expressions]
    with balls.working():
        return [ball(e) for e in expressions]


def examples(expressions: Sequence[Value]) -> Iterator[Example]:
    """Ever other points that satisfy the symbols' assumptions, the plainest first."""
    everything = sympy.Tuple(*expressions)
    unknowns = sorted(everything.free_symbols, key=sympy.default_sort_key)
    orders = set().union(*(f.args[0].free_symbols for f in everything.atoms(Riccati)))
    functions = sorted(
        {f.func(*[0] * len(f.args)) for f in everything.atoms(AppliedUndef)}, key=str
    )
    generator = random.Random(0)
    plain = True
    while True:
        example = {}
        for place, symbol in enumerate(unknowns):
            whole = generator.randint(1, 9)
            ratio = Rational(generator.randint(1, 60), generator.randint(2, 13))
            candidates = [ratio, -ratio, ratio + whole * sympy.I, -ratio - whole * sympy.I]
            candidates += [ratio * sympy.I, ratio * sympy.sqrt(2), whole, -whole, 2, 3, 0]
            if plain:
                candidates.insert(0, USUAL.get(symbol, sympy.prime(place + 4) / Rational(6)))
            else:
                generator.shuffle(candidates)
            if symbol in orders:
                candidates = [c for c in map(sympy.S, candidates) if c.is_Integer and c >= 0]
            example[symbol] = _first_allowed(symbol, candidates)
        for applied in functions:
            arguments = sympy.symbols(f"t:{len(applied.args)}")
            total = sum(generator.randint(1, 5) * t for t in arguments)
            if not applied.func.default_assumptions.keys() - {"commutative"}:
                example[applied.func] = sympy.Lambda(arguments, 2 + total / (3 + total**2))
        yield example
        plain = False


def _first_allowed(symbol: Value, candidates: Sequence[Value]) -> Value:
    facts = symbol.assumptions0.items()
    for candidate in map(sympy.S, candidates):
        if all(getattr(candidate, f"is_{fact}") is holds for fact, holds in facts):
            return candidate
    raise NoEnclosureError(f"the assumptions on {symbol}")


def as_number(ball: acb) -> Value:
    """The midpoint as a SymPy number, with the digits that are known, 15 at most."""
    parts = (
        sympy.Float(part.mid().str(15, radius=False), max(1, min(15, _digits(part))))
        if not part.contains(0)
        else 0
        for part in (ball.real, ball.imag)
    )
    return next(parts) + next(parts) * sympy.I


def _digits(part: arb) -> int:
    return int(min(part.rel_accuracy_bits(), 100) * 0.3) - 1
