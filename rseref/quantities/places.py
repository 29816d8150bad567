"""Reading points in space."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from rseref import limits
from rseref.arithmetic.exact import rational_text, real
from rseref.errors import InputError
from rseref.model.system import System
from rseref.optics.space import Place, place
from rseref.quantities.arguments import Parameters, as_list, moderate
from rseref.quantities.grids import read_surface, surface_remarks


def read_vector(value: Any, name: str) -> tuple[Fraction, ...]:
    words = as_list(value)
    if len(words) != 3:
        raise InputError(f"{name} is three numbers: X Y Z")
    return tuple(real(moderate(word, name), name) for word in words)


def vector_text(vector: tuple[Fraction, ...]) -> str:
    return " ".join(map(rational_text, vector))


@dataclass(frozen=True)
class Positions:
    """One point, which stays in a table's header, or several, which become columns."""

    values: list[tuple[Fraction, ...]]
    name: str = "at"

    @property
    def columns(self) -> tuple[str, ...]:
        return ("x", "y", "z") if len(self.values) > 1 else ()

    @property
    def text(self) -> str:
        return " ".join(map(vector_text, self.values))

    def cells(self, index: int) -> tuple[str, ...]:
        return tuple(map(rational_text, self.values[index])) if self.columns else ()


def read_positions(value: Any) -> Positions:
    items = as_list(value)
    if not items or len(as_list(items[0])) == 1:
        items = [items]
    if len(items) > limits.MAX_SWEEP:
        raise InputError(f"{len(items)} points are past the limit of {limits.MAX_SWEEP}")
    return Positions(list(dict.fromkeys(read_vector(item, "at") for item in items)))


def locate(
    system: System, positions: list[tuple[Fraction, ...]], surface: str
) -> tuple[list[Place], Parameters, tuple[str, ...]]:
    """The places, and the record of the side taken if any lies on an interface."""
    surface = read_surface(surface)
    places = [place(system, position, outside=surface == "outside") for position in positions]
    return places, *surface_remarks(system, [p.point for p in places], surface)
