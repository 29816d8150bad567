"""Points that satisfy the assumptions on the symbols of a claim, at which it can be tested."""

import random
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

import sympy
from sympy import I, Rational
from sympy.core.function import AppliedUndef

from rseref.arithmetic.base import Value
from rseref.symbolic import algebra
from rseref.symbolic.bessel import Riccati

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
        self.symbols = sorted(everything.free_symbols, key=sympy.default_sort_key)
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
