"""What the user declares about their numbers."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import IO, Any, TypeAlias

from rseref.arithmetic.exact import NumberLike
from rseref.errors import InputError, argument, quoted
from rseref.model.values import read_choice
from rseref.table import Table
from rseref.units import Unit, read_length, read_physical_radius, unit_named

Source: TypeAlias = str | os.PathLike[str] | IO[str] | IO[bytes] | Table | Iterable[Any] | complex
"""A path, "-", an open file, or numbers in a list, an array, a dictionary or a DataFrame."""

Columns: TypeAlias = str | int | Iterable[str | int] | Mapping[str, str | int]
"""Where values are: 2, "2,3", ["freq", "Q=4"] or {"Q": 4}."""


@dataclass(frozen=True)
class ReadingOptions:
    """The options that say how a source is to be read."""

    unit: Unit | None = None
    radius: Fraction | None = None  # in metres
    mesh_radius: Fraction | None = None  # in the solver's own unit of length, a
    radius_is_used: bool = False  # by the sphere, whatever the unit of the values
    conjugate: bool = False
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    decimal: str | None = None
    sheet: str | None = None
    squared: bool = False
    has_areas: bool | None = None  # whether a bare "extinction" is a cross section, if known

    def radius_for(self, unit: Unit) -> Fraction | None:
        """The radius in the unit of length that `unit` is built on."""
        return self.mesh_radius if unit.mesh else self.radius


def reading_options(
    unit: str | None = None,
    radius: NumberLike | None = None,
    time: str = "minus",
    column: Columns | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    squared: bool = False,
    *,
    sphere_radius: Fraction | None = None,
) -> ReadingOptions:
    """Check the options. `sphere_radius` is in metres, for a sphere that depends on its size."""
    metres, mesh_radius = sphere_radius, None
    if radius is not None:
        length = read_length(radius, "the radius")
        if length.unit:
            metres = read_physical_radius(radius).metres
        elif length.value > 0:
            mesh_radius = length.value
        else:
            raise InputError(f"the radius must be positive, not {quoted(radius)}")
    area = re.fullmatch(r"(.?m)(?:\^?2|\xb2)", str(unit))  # it is also that of bare lengths
    return ReadingOptions(
        unit=None if unit is None else unit_named(area[1] if area else str(unit)),
        has_areas=True if area else None,
        radius=metres,
        mesh_radius=mesh_radius,
        radius_is_used=sphere_radius is not None,
        conjugate=read_choice(time, "time", ("minus", "plus")) == "plus",
        columns=_roles(column),
        decimal=None if decimal is None else read_choice(decimal, "decimal", ("point", "comma")),
        sheet=sheet,
        squared=squared,
    )


def _roles(column: Columns | None) -> dict[str, tuple[str, ...]]:
    """Each [ROLE=]COLUMN[,COLUMN] under its role; the main value's role is ""."""
    items: Iterable[object]
    if isinstance(column, Mapping):
        items = [f"{role}={name}" for role, name in column.items()]
    elif isinstance(column, Iterable) and not isinstance(column, str):
        items = column
    else:
        items = [] if column is None else [column]
    roles: dict[str, tuple[str, ...]] = {}
    for item in items:
        role, _, names = (part.strip() for part in str(item).rpartition("="))
        if not names:
            form = "[ROLE=]COLUMN[,COLUMN]"
            raise InputError(f"{argument('column')} takes {form}, not {quoted(item)}")
        roles[role] = (*roles.get(role, ()), names)
    return roles
