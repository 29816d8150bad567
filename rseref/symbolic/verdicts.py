"""Deciding whether expressions vanish: proved, refuted or undecided."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal, TypeAlias

import sympy
from flint import acb

from rseref.arithmetic.base import Value
from rseref.symbolic.counterexamples import (
    Example,
    NoEnclosureError,
    as_number,
    enclosures,
    examples,
)
from rseref.symbolic.reduction import all_vanish
from rseref.symbolic.ring import UndefinedError

Status: TypeAlias = Literal["proved", "refuted", "undecided"]

_FIRST_TRIALS, _FIRST_BITS = 3, 256
_LAST_TRIALS, _LAST_BITS = 60, 4096


@dataclass(frozen=True)
class Verdict:
    """What became of a claim. It is true only if the claim is proved.

    A refuted claim has a `counterexample`, which `subs` accepts, and there the two sides differ
    by `difference`.
    """

    status: Status
    reason: str
    counterexample: Mapping[Any, Any] = field(default_factory=dict)
    difference: Any = None

    def __bool__(self) -> bool:
        return self.status == "proved"

    def __str__(self) -> str:
        return f"{self.status}: {self.reason}"


def decide(claims: Sequence[Value]) -> Verdict:
    """Whether every expression is 0 for all values that its symbols' assumptions allow."""
    # Looking for a counterexample first is quick, and it guards the proof against a fault of ours.
    early = refute(claims, islice(examples(claims), _FIRST_TRIALS), _FIRST_BITS)
    if early.status == "refuted":
        return early
    verdict = reduce_to_zero(claims)
    if verdict:
        return verdict
    late = refute(claims, islice(examples(claims), _LAST_TRIALS), _LAST_BITS)
    if late.status == "refuted":
        return late
    return Verdict("undecided", f"{verdict.reason}, and {late.reason}")


def reduce_to_zero(claims: Sequence[Value]) -> Verdict:
    try:
        if all_vanish(claims):
            return Verdict("proved", "it reduces exactly to 0")
    except UndefinedError as error:
        return Verdict("undecided", str(error))
    return Verdict("undecided", "it does not reduce to 0")


def refute(claims: Sequence[Value], points: Iterable[Example], bits: int = _FIRST_BITS) -> Verdict:
    """Refuted by the first of the points at which a claim is certainly not 0, or undecided."""
    tried, reason = 0, "it has no finite value at the points tried"
    try:
        for point in points:
            try:
                values = [v for v in enclosures(claims, point, bits) if v.is_finite()]
            except NoEnclosureError as error:
                reason = f"no counterexample can be certified because of {error}"
                continue
            tried += bool(values)
            for value in values:
                if not value.contains(0):
                    return _refuted(point, value)
    except NoEnclosureError as error:
        reason = f"no point was found that satisfies {error}"
    return Verdict("undecided", f"none of {tried} points is a counterexample" if tried else reason)


def _refuted(point: Example, value: acb) -> Verdict:
    example = {key: as_number(v) if isinstance(v, acb) else v for key, v in point.items()}
    place = ", ".join(f"{key} = {sympy.sstr(v, full_prec=False)}" for key, v in example.items())
    difference = as_number(value)
    reason = f"the sides differ by {difference.evalf(6)}" + (f" at {place}" if place else "")
    return Verdict("refuted", reason, example, difference)
