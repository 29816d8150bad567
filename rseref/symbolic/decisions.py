"""Deciding whether expressions vanish: proved, refuted or undecided.

`decide` is the one function that says "proved". It does so if the expressions reduce exactly to 0,
if at some point they all have a value, and if at none of the points tried a ball excludes 0.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Literal, TypeAlias

import sympy
from flint import acb

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Value
from rseref.symbolic.examples import Enclosures, Example, Examples, NoEnclosureError, as_number
from rseref.symbolic.reduction import all_vanish
from rseref.symbolic.ring import UndefinedError

Status: TypeAlias = Literal["proved", "refuted", "undecided"]

_BITS = 256
# A claim that does not reduce may be false by very little, so it is tested again more finely.
_FINE_BITS = 4096
_ROUNDS, _SPECIAL_POINTS = 6, 30


@dataclass(frozen=True)
class Decision:
    """What became of a claim. As a truth value it is true only if the claim is proved.

    Attributes
    ----------
    status : {"proved", "refuted", "undecided"}
        See `rseref.prove` for what each of them means.
    reason : str
        Why the claim has that status.
    counterexample : dict
        For a refuted claim, values of its symbols in the form that `subs` accepts.
    difference : sympy.Expr or None
        For a refuted claim, the left side less the right side at the counterexample.
    """

    status: Status
    reason: str
    counterexample: Mapping[sympy.Basic, sympy.Basic] = field(default_factory=dict)
    difference: sympy.Expr | None = None

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __str__(self) -> str:
        return f"{self.status}: {self.reason}"


def decide(
    claims: Sequence[Value], as_written: Sequence[Value] | None = None, *, thorough: bool = True
) -> Decision:
    """Whether every expression is 0, wherever it has a value and its symbols' assumptions hold.

    The balls test the claims `as_written`, if they have been rewritten since. Unless `thorough`,
    they do so in one round of signs, and a claim that does not reduce is left at that.
    """
    trial = Trial(claims if as_written is None else as_written)
    examples = Examples(trial.claims)
    trial.test([examples.plainest()])
    if trial.refutation is not None:
        return trial.refutation
    obstacle = obstacle_to_reduction(claims)
    if obstacle and not thorough:
        return Decision("undecided", obstacle)
    trial.test(_many_points(examples) if thorough else examples.round_of_signs())
    if obstacle or not trial.has_value:
        trial.test(chain([examples.plainest()], _many_points(examples)), _FINE_BITS)
    if trial.refutation is not None:
        return trial.refutation
    if obstacle:
        return Decision("undecided", f"{obstacle}, and {trial.summary}")
    if not trial.has_value:
        reason = "it reduces to 0, but at no point does every part of it certainly have a value"
        return Decision("undecided", reason)
    return Decision("proved", "it reduces exactly to 0")


def obstacle_to_reduction(claims: Sequence[Value]) -> str | None:
    """Why the claims do not all reduce to 0, or None if they do."""
    try:
        return None if all_vanish(claims) else "it does not reduce to 0"
    except UndefinedError as error:
        return str(error)


def _many_points(examples: Examples) -> Iterator[Example]:
    for _ in range(_ROUNDS):
        yield from examples.round_of_signs()
    for _ in range(_SPECIAL_POINTS):
        yield examples.special()


class Trial:
    """Tests claims with balls, and keeps what the points so far have shown."""

    def __init__(self, claims: Sequence[Value]) -> None:
        self.claims = claims
        self.refutation: Decision | None = None
        self.has_value = False  # whether at some point every claim has a value
        self._points_tested = 0
        self._unenclosed = ""

    @property
    def summary(self) -> str:
        if self._unenclosed:
            return f"no counterexample can be certified because of {self._unenclosed}"
        if self._points_tested:
            return f"none of {self._points_tested} points is a counterexample"
        return "it has no finite value at the points tried"

    def test(self, points: Iterable[Example], bits: int = _BITS) -> None:
        """Go through the points until at one of them a claim is certainly not 0."""
        balls = Balls(bits)
        for point in points:
            if self.refutation is not None:
                return
            with balls.working():
                enclosures = Enclosures(point, balls)
                values = self._finite_values(enclosures)
                self.has_value = self.has_value or all(map(enclosures.has_value, self.claims))
            if values:
                self._points_tested += 1
            for value in values:
                if not value.contains(0):
                    self.refutation = _refuted(point, value)
                    break

    def _finite_values(self, enclosures: Enclosures) -> list[acb]:
        values = []
        for claim in self.claims:
            try:
                values.append(enclosures.ball(claim))
            except NoEnclosureError as error:
                self._unenclosed = str(error)
        return [value for value in values if value.is_finite()]


def _refuted(point: Example, value: acb) -> Decision:
    example = {key: as_number(v) if isinstance(v, acb) else v for key, v in point.items()}
    place = ", ".join(f"{key} = {sympy.sstr(v, full_prec=False)}" for key, v in example.items())
    difference = as_number(value)
    reason = f"the sides differ by {difference.evalf(6)}" + (f" at {place}" if place else "")
    return Decision("refuted", reason, example, difference)
