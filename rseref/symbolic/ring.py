"""Exact quotients of polynomials whose variables may obey algebraic relations.

Each new variable ranks above all earlier ones, and a relation comes with its highest variable.
The leading terms are then coprime, so the relations are a Groebner basis, and division by them
from the last to the first leaves 0 exactly when a polynomial is a consequence of them.

The ring may have zero divisors. With v^2 = x^2, neither v + x nor v - x is 0, but their product
is, because each vanishes on one branch of the root. Dividing by one would lose that branch, so
`Ring.check_divisor` refuses it.
"""

import random
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly_ctx

from rseref.arithmetic.base import Value

# A divisor is tested at integers this large. An unlucky choice can only lose a proof.
_GENERIC_RANGE = 2**16, 2**20


class UndefinedError(ArithmeticError):
    """The expression is no finite number, or it divides by what may vanish on a whole branch."""


class RingFullError(Exception):
    """More variables are needed than the ring was made with."""


@dataclass(frozen=True, eq=False)
class Quotient:
    """top / bottom, both reduced by the relations; bottom is no zero divisor."""

    ring: "Ring"
    top: Any
    bottom: Any

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __add__(self, other: "Quotient | int") -> "Quotient":
        other = self.ring.lift(other)
        shared = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / shared, other.bottom / shared
        return self.ring.quotient(self.top * theirs + other.top * mine, self.bottom * theirs)

    def __neg__(self) -> "Quotient":
        return Quotient(self.ring, -self.top, self.bottom)

    def __sub__(self, other: "Quotient | int") -> "Quotient":
        return self + -other

    def __mul__(self, other: "Quotient | int") -> "Quotient":
        other = self.ring.lift(other)
        return self.ring.quotient(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: "Quotient | int") -> "Quotient":
        return self * self.ring.lift(other) ** -1

    def __pow__(self, power: int) -> "Quotient":
        if power >= 0:
            return self.ring.quotient(self.top**power, self.bottom**power)
        self.ring.check_divisor(self, "a denominator")
        return self.ring.quotient(self.bottom**-power, self.top**-power)


class Ring:
    """Polynomials over the rationals in up to `size` variables, which are made as needed."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.context = fmpq_mpoly_ctx.get(("v", size), "lex")
        self.meanings: dict[int, Value] = {}  # by a variable's index, what it stands for
        self.radicands: dict[int, tuple[int, Quotient]] = {}  # (q, y) of each variable with v^q = y
        self._relations: dict[int, Any] = {}  # by the index of the variable that each constrains
        self._generic: dict[int, int] = {}  # a value for each of the other variables
        self._generator = random.Random(0)
        self._known: dict[Hashable, Quotient] = {}

    def lift(self, value: "Quotient | int") -> Quotient:
        return value if isinstance(value, Quotient) else self.constant(value)

    def constant(self, top: int, bottom: int = 1) -> Quotient:
        return self.polynomial(self.context.constant(fmpq(top, bottom)))

    def polynomial(self, polynomial: Any) -> Quotient:
        return Quotient(self, polynomial, self.context.constant(1))

    def quotient(self, top: Any, bottom: Any) -> Quotient:
        """top / bottom, where bottom is a product of divisors that have been checked."""
        for relation in reversed(self._relations.values()):
            top, bottom = top % relation, bottom % relation
        shared = top.gcd(bottom) * bottom.leading_coefficient()
        return Quotient(self, top / shared, bottom / shared)

    def check_divisor(self, value: Quotient, role: str) -> None:
        """Raise UndefinedError unless the value is certainly neither 0 nor a zero divisor.

        Its norm is the product of its values on all branches, and resultants with the relations
        give that. If the norm is not 0 for one choice of the free variables, no branch is lost.
        """
        if not value:
            raise UndefinedError(f"{role} vanishes identically")
        norm = value.top.subs(self._generic)
        for index, relation in reversed(self._relations.items()):
            if norm.degrees()[index] > 0:
                norm = relation.subs(self._generic).resultant(norm, index)
        if norm.is_zero():
            raise UndefinedError(f"{role} may vanish for a whole sign, parity or branch of a root")

    def variable(self, meaning: Value, key: Hashable = None) -> Quotient:
        """The free variable that stands for `meaning`, or for whatever first had the same key."""
        key = meaning if key is None else key
        if key not in self._known:
            index = self.size - 1 - len(self.meanings)
            if index < 0:
                raise RingFullError
            self.meanings[index] = meaning
            self._generic[index] = self._generator.randint(*_GENERIC_RANGE)
            self._known[key] = self.polynomial(self.context.gen(index))
        return self._known[key]

    def root(self, meaning: Value, key: Hashable, degree: int, radicand: Quotient) -> Quotient:
        """A quantity of which only `meaning ** degree == radicand` is used."""
        if key not in self._known:
            # The variable is the root times the denominator, which makes its relation monic.
            bottom = self.polynomial(radicand.bottom)
            power = self.polynomial(radicand.top) * bottom ** (degree - 1)
            scaled = self.variable(meaning * self.expression(bottom), key)
            self.radicands[self.index(scaled.top)] = degree, power
            self.relate(scaled.top**degree - power.top)
            self._known[key] = scaled / bottom
        return self._known[key]

    def relate(self, polynomial: Any) -> None:
        """Declare that a polynomial in the newest variable vanishes.

        Its leading coefficient in that variable must be a constant or a free variable.
        """
        newest = self.size - len(self.meanings)
        self._relations[newest] = polynomial
        del self._generic[newest]

    def index(self, variable: Any) -> int:
        """Of a polynomial that is one variable; -1 for any other."""
        degrees = variable.degrees()
        return int(degrees.index(1)) if len(variable) == sum(degrees) == 1 else -1

    def expression(self, value: Quotient) -> Value:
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
