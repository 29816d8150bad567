"""Exact quotients of polynomials whose variables may obey algebraic relations.

Each new variable ranks above all earlier ones, and a relation comes with its highest variable.
The leading terms are then coprime, so the relations are a Groebner basis, and division by them
from the last to the first leaves 0 exactly when a polynomial is a consequence of them.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly_ctx

from rseref.arithmetic.base import Value


class UndefinedError(ArithmeticError):
    """The expression divides by something that vanishes identically, or has no finite value."""


class RingFullError(Exception):
    """More variables are needed than the ring was made with."""


@dataclass(frozen=True, eq=False)
class Ratio:
    """top / bottom, both reduced by the relations; bottom is not 0."""

    ring: "Ring"
    top: Any
    bottom: Any

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __add__(self, other: "Ratio | int") -> "Ratio":
        other = self.ring.lift(other)
        shared = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / shared, other.bottom / shared
        return self.ring.ratio(self.top * theirs + other.top * mine, self.bottom * theirs)

    def __neg__(self) -> "Ratio":
        return Ratio(self.ring, -self.top, self.bottom)

    def __sub__(self, other: "Ratio | int") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio | int") -> "Ratio":
        other = self.ring.lift(other)
        return self.ring.ratio(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: "Ratio | int") -> "Ratio":
        return self * self.ring.lift(other) ** -1

    def __pow__(self, power: int) -> "Ratio":
        top, bottom = (self.top, self.bottom) if power >= 0 else (self.bottom, self.top)
        return self.ring.ratio(top ** abs(power), bottom ** abs(power))


class Ring:
    def __init__(self, size: int) -> None:
        self.size = size
        self.context = fmpq_mpoly_ctx.get(("v", size), "lex")
        self.meanings: dict[int, Value] = {}  # by a variable's index, what it stands for
        self.radicands: dict[int, tuple[int, Ratio]] = {}  # (q, y) of each variable with v^q = y
        self._relations: list[Any] = []
        self._known: dict[Hashable, Ratio] = {}

    def lift(self, value: "Ratio | int") -> Ratio:
        return value if isinstance(value, Ratio) else self.constant(value)

    def constant(self, top: int, bottom: int = 1) -> Ratio:
        return self.polynomial(self.context.constant(fmpq(top, bottom)))

    def polynomial(self, polynomial: Any) -> Ratio:
        return Ratio(self, polynomial, self.context.constant(1))

    def ratio(self, top: Any, bottom: Any) -> Ratio:
        for relation in reversed(self._relations):
            top, bottom = top % relation, bottom % relation
        if bottom.is_zero():
            raise UndefinedError("a denominator vanishes identically")
        shared = top.gcd(bottom) * bottom.leading_coefficient()
        return Ratio(self, top / shared, bottom / shared)

    def variable(self, meaning: Value, key: Hashable = None) -> Ratio:
        """The free variable that stands for `meaning`, or for whatever first had the same key."""
        key = meaning if key is None else key
        if key not in self._known:
            index = self.size - 1 - len(self.meanings)
            if index < 0:
                raise RingFullError
            self.meanings[index] = meaning
            self._known[key] = self.polynomial(self.context.gen(index))
        return self._known[key]

    def root(self, meaning: Value, key: Hashable, degree: int, radicand: Ratio) -> Ratio:
        """A quantity of which only `meaning ** degree == radicand` is used."""
        if key not in self._known:
            # The variable is the root times the denominator, which makes its relation monic.
            bottom = self.polynomial(radicand.bottom)
            power = radicand * bottom**degree
            scaled = self.variable(meaning * self.expression(bottom), key)
            self.radicands[self.index(scaled.top)] = degree, power
            self.relate(scaled.top**degree * power.bottom - power.top)
            self._known[key] = scaled / bottom
        return self._known[key]

    def relate(self, polynomial: Any) -> None:
        """Declare that a polynomial in the newest variable vanishes."""
        self._relations.append(polynomial)

    def index(self, variable: Any) -> int:
        """Of a polynomial that is one variable; -1 for any other."""
        degrees = variable.degrees()
        return int(degrees.index(1)) if len(variable) == sum(degrees) == 1 else -1

    def expression(self, value: Ratio) -> Value:
        top, bottom = (
            sympy.Add(
                *(
                    sympy.Rational(int(c.p), int(c.q))
                    * sympy.Mul(*(self.meanings[i] ** int(e) for i, e in enumerate(powers) if e))
                    for powers, c in polynomial.terms()
                )
            )
            for polynomial in (value.top, value.bottom)
        )
        return top / bottom
