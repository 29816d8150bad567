"""Reading points in space."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from rseref import limits
from rseref.arithmetic.exact import rational_text, real
from rseref.errors import InputError
from rseref.model.system import System
from rseref.model.values import PointLike, PointsLike, as_list, moderate
from rseref.optics.resonances.states import Place, place
from rseref.quantities.arguments.blocks import Parameters
from rseref.quantities.arguments.sweeps import (
    Row,
    coordinate_of,
    decimal_cell,
    in_typed_unit,
    read_surface,
    surface_remarks,
)
from rseref.units import Length, read_length

Coordinates: TypeAlias = tuple[Fraction, ...]


def _three(value: PointLike, name: str) -> list[object]:
    words = as_list(value)
    if len(words) != 3:
        raise InputError(f"{name} is three numbers: X Y Z")
    return words


def read_vector(value: PointLike, name: str) -> Coordinates:
    """A direction, which has no unit."""
    return tuple(real(moderate(word, name), name) for word in _three(value, name))


def vector_text(vector: Coordinates) -> str:
    return " ".join(map(rational_text, vector))


def _lengths(value: PointLike, name: str) -> list[Length]:
    return [read_length(word, name) for word in _three(value, name)]


def read_point(value: PointLike, name: str, radius: Fraction | None) -> tuple[Coordinates, str]:
    """A point in units of R, and the text that a table records. `radius` is R in metres."""
    lengths = _lengths(value, name)
    return tuple(coordinate_of(x, name, radius) for x in lengths), " ".join(map(str, lengths))


@dataclass(frozen=True)
class Positions:
    """One point, which stays in a table's header, or several, which become columns."""

    values: list[Coordinates]
    text: str
    typed: dict[str, list[Fraction]] = field(default_factory=dict)
    digits: int = 0
    name: str = "at"

    @property
    def keys(self) -> Row:
        return ("x", "y", "z") if len(self.values) > 1 else ()

    @property
    def columns(self) -> Row:
        return (*self.keys, *self.typed) if self.keys else ()

    def cells(self, index: int) -> Row:
        typed = (decimal_cell(column[index], self.digits) for column in self.typed.values())
        return (*map(rational_text, self.values[index]), *typed) if self.keys else ()


def read_positions(value: PointsLike, radius: Fraction | None = None, digits: int = 0) -> Positions:
    """The input `at`. `radius` is R in metres, and `digits` those of the table."""
    items = as_list(value)
    if not items or len(as_list(items[0])) == 1:
        items = [items]
    if len(items) > limits.MAX_SWEEP:
        raise InputError(f"{len(items)} points are past the limit of {limits.MAX_SWEEP}")
    points: dict[Coordinates, list[Length]] = {}
    for item in items:
        lengths = _lengths(item, "at")
        points.setdefault(tuple(coordinate_of(x, "at", radius) for x in lengths), lengths)
    every = [length for lengths in points.values() for length in lengths]
    columns = {name: [point[i] for point in points] for i, name in enumerate("xyz")}
    typed = in_typed_unit(columns, every, radius)
    return Positions(list(points), " ".join(map(str, every)), typed, digits)


def locate(
    system: System, positions: list[Coordinates], surface: str
) -> tuple[list[Place], Parameters, tuple[str, ...]]:
    """The places, and the record of the side taken if any lies on an interface."""
    surface = read_surface(surface)
    places = [place(system, position, outside=surface == "outside") for position in positions]
    return places, *surface_remarks(system, [p.point for p in places], surface)
