"""An identity as data, and running its proof."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

import sympy

from rseref.arithmetic.base import Value
from rseref.symbolic.decisions import Decision, Status, Trial, decide
from rseref.symbolic.examples import Example
from rseref.symbolic.ring import UndefinedError

# The assumptions that many identities share.
ANY_L = "any l >= 1"
SPHERE = "a sphere in vacuum; any l >= 1, R > 0, and complex eps, mu and k"
STATE = "a sphere in vacuum; any l >= 1, R > 0, complex eps and mu; k is a root of (90)"
COATED = "two layers in a medium; any l >= 1, radii, and complex materials and k"
PROFILES = "any functions eps(r) and mu(r), l >= 1 and complex k"


@dataclass(frozen=True)
class Conditional:
    """The claim that `claim` vanishes wherever each condition does.

    A condition is (expression, unknown), and is linear in its unknown.
    """

    claim: Value
    conditions: tuple[tuple[Value, Value], ...]

    def solved(self) -> list[Value]:
        """The claim and, to show that they were linear, the conditions, with these solved."""
        claims = [self.claim]
        for condition, unknown in self.conditions:
            at_0, at_1 = (condition.xreplace({unknown: sympy.S(value)}) for value in (0, 1))
            claims = [c.xreplace({unknown: at_0 / (at_0 - at_1)}) for c in (*claims, condition)]
        return claims


Claims: TypeAlias = Iterable[Value | Conditional]


@dataclass(frozen=True)
class Identity:
    """`claims` runs the formulas on symbols, and gives the expressions that are said to vanish.

    `example` is a point that satisfies the conditions of the claims, if these have any.
    """

    name: str
    equation: str
    assumptions: str
    statement: str
    claims: Callable[[], Claims]
    expected: Status = "proved"
    example: Callable[[], Example] | None = None

    def decide(self) -> Decision:
        try:
            claims = list(self.claims())
        except UndefinedError as error:
            return Decision("undecided", str(error))
        plain = [sympy.sympify(c, strict=True) for c in claims if not isinstance(c, Conditional)]
        conditional = [c for c in claims if isinstance(c, Conditional)]
        if not claims:
            return Decision("undecided", "nothing is claimed")
        if self.example:
            trial = Trial(plain + [c.claim for c in conditional])
            trial.test([self.example()])
            if trial.refutation is not None:
                return trial.refutation
        return decide(plain + [part for c in conditional for part in c.solved()], thorough=False)


def identity(
    equation: str,
    assumptions: str,
    expected: Status = "proved",
    example: Callable[[], Example] | None = None,
) -> Callable[[Callable[[], Claims]], Identity]:
    """Make an identity of a function: its name is the name, and its docstring the statement."""

    def make(claims: Callable[[], Claims]) -> Identity:
        name, statement = (
            claims.__name__.replace("_", "-"),
            " ".join((claims.__doc__ or "").split()),
        )
        return Identity(name, equation, assumptions, statement, claims, expected, example)

    return make
