"""Inputs that may be swept. One value stays in a table's header; several become a column."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, product
from math import prod
from typing import Any, Protocol

from rseref import work
from rseref.arithmetic.exact import Exact, rational_text
from rseref.errors import InputError
from rseref.model.system import Point, System
from rseref.quantities.arguments import (
    Parameters,
    Sweep,
    check_rows,
    read_choice,
    read_radius,
    read_sweep,
)


@dataclass(frozen=True)
class Axis:
    name: str
    values: list[Exact]
    text: str
    is_complex: bool

    @property
    def columns(self) -> tuple[str, ...]:
        if len(self.values) == 1:
            return ()
        return (f"{self.name}_re", f"{self.name}_im") if self.is_complex else (self.name,)

    def cells(self, index: int) -> tuple[str, ...]:
        value = self.values[index]
        return tuple(map(rational_text, (value.re, value.im)[: len(self.columns)]))


def complex_axis(value: Sweep, name: str) -> Axis:
    return Axis(name, *read_sweep(value, name), is_complex=True)


def wave_number_axis(value: Sweep) -> Axis:
    axis = complex_axis(value, "k")
    if not all(axis.values):
        raise InputError("k = 0 is the static pole; `rseref static` gives the residue there")
    return axis


def radius_axis(value: Sweep, name: str) -> Axis:
    axis = Axis(name, *read_sweep(value, name), is_complex=False)
    for radius in axis.values:
        read_radius(radius, name)
    return axis


class Swept(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def values(self) -> Sequence[Any]: ...
    @property
    def text(self) -> str: ...
    @property
    def columns(self) -> tuple[str, ...]: ...
    def cells(self, index: int) -> tuple[str, ...]: ...


class Grid:
    """Every combination of the axes' values, the last axis changing fastest."""

    def __init__(self, *axes: Swept, rows_each: int = 1) -> None:
        self.axes = axes
        self.size = prod(len(axis.values) for axis in axes)
        check_rows(self.size, rows_each)
        self.columns = tuple(column for axis in axes for column in axis.columns)
        self.parameters = {axis.name: axis.text for axis in axes}

    def __iter__(self) -> Iterator[tuple[tuple[int, ...], tuple[str, ...]]]:
        """The index on each axis, and the cells of the swept columns."""
        for done, indices in enumerate(product(*(range(len(a.values)) for a in self.axes))):
            work.report("proving digits", done, self.size)
            pairs = zip(self.axes, indices, strict=True)
            yield indices, tuple(cell for axis, index in pairs for cell in axis.cells(index))


def read_surface(surface: str) -> str:
    return read_choice(surface, "surface", ("inside", "outside"))


def surface_remarks(
    system: System, points: Iterable[Point], surface: str
) -> tuple[Parameters, tuple[str, ...]]:
    """The parameter and the note that record the side, if a point is on an interface."""
    if not any(point.r in system.radii for point in points):
        return {}, ()
    return {"surface": surface}, (
        f"A point on an interface is taken just {surface} it (--surface).",
    )


class Sides:
    """Which side is meant where a function jumps: on an interface, and at r = r'.

    A choice is recorded, and explained in a note, only where it matters.
    """

    def __init__(
        self, system: System, axes: Sequence[Axis], surface: str, side: str = "below"
    ) -> None:
        self.surface = surface = read_surface(surface)
        self.side = read_choice(side, "side", ("below", "above"))
        self.points = [
            [system.point(r.re, outside=surface == "outside") for r in axis.values] for axis in axes
        ]
        self.parameters, self.notes = surface_remarks(system, chain(*self.points), surface)
        if len(axes) == 2 and (shared := set(axes[0].values) & set(axes[1].values)):
            if not all(shared):
                raise InputError("r and rp cannot both be 0")
            self.parameters["side"] = self.side
            self.notes += (f"At r = r' the limit is taken with r just {self.side} r' (--side).",)

    def pair(self, at: int, source: int) -> tuple[Point, Point, bool]:
        """The two points, and whether r < r'."""
        a, b = self.points[0][at], self.points[1][source]
        return a, b, a.r < b.r or (a.r == b.r and self.side == "below")
