"""Inputs that may be swept. One value stays in a table's header; several become a column."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import chain, product
from math import prod
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

from rseref import parallel, work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, round_rational
from rseref.arithmetic.exact import Exact, rational_text
from rseref.arithmetic.pi_multiples import PiMultiple, WaveNumber, rational_part
from rseref.errors import InputError, command
from rseref.model.system import Point, System
from rseref.model.units import KR, METRES, Length
from rseref.model.values import Sweep, read_choice
from rseref.quantities.arguments import Parameters
from rseref.quantities.scalars import (
    check_rows,
    distance_of,
    swept_frequencies,
    swept_lengths,
    wave_number_of,
)

Row: TypeAlias = tuple[str, ...]
Input = TypeVar("Input", bound=WaveNumber, covariant=True)

# A swept value that must be rounded keeps at least this many digits, to serve as a solver's input.
_LEAST_KEY_DIGITS = 20


def decimal_cell(value: Fraction, digits: int) -> str:
    """A swept value as a plain decimal: exact if that ends, and otherwise rounded."""
    text = rational_text(value)
    return round_rational(value, max(digits, _LEAST_KEY_DIGITS)) if "/" in text else text


@dataclass(frozen=True)
class Axis(Generic[Input]):
    """The values of one input as kR or r / R, each once, and the text that they came from.

    If they were typed with a unit, `typed` holds a further column in it, such as wavelength_nm.
    """

    name: str
    values: list[Input]
    text: str
    is_complex: bool
    digits: int = 0
    typed: dict[str, list[Fraction]] = field(default_factory=dict)
    is_length: bool = False

    @property
    def keys(self) -> Row:
        if len(self.values) == 1:
            return ()
        return (f"{self.name}_re", f"{self.name}_im") if self.is_complex else (self.name,)

    @property
    def columns(self) -> Row:
        return (*self.keys, *self.typed) if self.keys else ()

    def cells(self, index: int) -> Row:
        if not self.keys:
            return ()
        value: WaveNumber = self.values[index]
        if isinstance(value, PiMultiple):
            digits = max(self.digits, _LEAST_KEY_DIGITS)
            (parts,) = certain(partial(_as_number, value), digits, self.name)
        elif self.typed and not self.is_length:  # a kR from rad/s has no pi, but does not end
            parts = decimal_cell(value.re, self.digits), decimal_cell(value.im, self.digits)
        else:
            parts = rational_text(value.re), rational_text(value.im)
        typed = (decimal_cell(column[index], self.digits) for column in self.typed.values())
        return (*parts[: len(self.keys)], *typed)


def _as_number(k: WaveNumber, ar: Arithmetic) -> list[Value]:
    return [ar.number(k)]


def complex_axis(
    value: Sweep, name: str, radius: Fraction | None = None, digits: int = 0
) -> Axis[WaveNumber]:
    """Wave numbers, 0 among them. `radius` is R in metres, and `digits` those of the table."""
    frequencies, text = swept_frequencies(value, name)
    values = list(dict.fromkeys(wave_number_of(f, name, radius) for f in frequencies))
    typed, unit = {}, frequencies[0].unit
    if unit != KR:
        converted = [unit.value_of(k, radius) for k in values]
        exact_values = [number for number in converted if number is not None]
        column = unit.column if name == "k" else f"{name}_{unit.column}"
        if len(exact_values) < len(values):
            pass  # the units were mixed, and no one of them gives all values exactly
        elif any(number.im for number in exact_values):
            typed[f"{column}_re"] = [number.re for number in exact_values]
            typed[f"{column}_im"] = [number.im for number in exact_values]
        else:
            typed[column] = [number.re for number in exact_values]
    return Axis(name, values, text, True, digits, typed)


def wave_number_axis(
    value: Sweep, radius: Fraction | None = None, digits: int = 0
) -> Axis[WaveNumber]:
    """The input k, which cannot be 0."""
    axis = complex_axis(value, "k", radius, digits)
    if not all(axis.values):
        raise InputError(f"k = 0 is the static pole; {command('static')} gives the residue there")
    return axis


def cutoff_axis(value: Sweep, radius: Fraction | None, digits: int) -> Axis[WaveNumber]:
    """The input kmax, of which `read_disc` takes each value."""
    axis = complex_axis(value, "kmax", radius, digits)
    if any(part.im or part.re <= 0 for part in map(rational_part, axis.values)):
        raise InputError(f"kmax must be real and positive, not {axis.text[:40]!r}")
    return Axis("kmax", axis.values, axis.text, False, digits, axis.typed)


def radius_axis(
    value: Sweep, name: str, radius: Fraction | None = None, digits: int = 0
) -> Axis[Exact]:
    """Distances from the centre. `radius` is R in metres, and `digits` those of the table."""
    lengths, text = swept_lengths(value, name)
    values = list(dict.fromkeys(distance_of(length, name, radius) for length in lengths))
    typed = in_typed_unit({name: values}, lengths, radius)
    return Axis(name, [Exact(r) for r in values], text, False, digits, typed, is_length=True)


def in_typed_unit(
    columns: dict[str, list[Fraction]], lengths: Iterable[Length], radius: Fraction | None
) -> dict[str, list[Fraction]]:
    """Columns in units of R, such as r, in the first unit that `lengths` have, such as r_nm."""
    unit = next((length.unit for length in lengths if length.unit), "")
    if not unit or radius is None:
        return {}
    scale = radius / METRES[unit]
    return {f"{name}_{unit}": [x * scale for x in column] for name, column in columns.items()}


class Swept(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def values(self) -> Sequence[Any]: ...
    @property
    def text(self) -> str: ...
    @property
    def keys(self) -> Row: ...
    @property
    def columns(self) -> Row: ...
    def cells(self, index: int) -> Row: ...


class Grid:
    """Every combination of the axes' values, the last axis changing fastest."""

    def __init__(self, *axes: Swept, rows_each: int = 1) -> None:
        self.axes = axes
        self.size = prod(len(axis.values) for axis in axes)
        check_rows(self.size, rows_each)
        self.columns = tuple(column for axis in axes for column in axis.columns)
        self.keys = tuple(key for axis in axes for key in axis.keys)
        self.parameters = {axis.name: axis.text for axis in axes}

    def __iter__(self) -> Iterator[tuple[tuple[int, ...], tuple[str, ...]]]:
        """The index on each axis, and the cells of the swept columns."""
        for done, indices in enumerate(self._indices()):
            work.report("proving digits", done, self.size)
            yield indices, self._cells(indices)

    def rows(self, compute: Callable[..., Iterable[Row]], jobs: int = 1) -> tuple[Row, ...]:
        """The rows of compute(index on each axis), each after the cells of the swept columns."""

        def rows_at(indices: tuple[int, ...]) -> list[Row]:
            cells = self._cells(indices)
            return [(*cells, *row) for row in compute(*indices)]

        parts = parallel.spread("proving digits", rows_at, list(self._indices()), jobs)
        return tuple(chain.from_iterable(parts))

    def _indices(self) -> Iterator[tuple[int, ...]]:
        return product(*(range(len(axis.values)) for axis in self.axes))

    def _cells(self, indices: tuple[int, ...]) -> Row:
        pairs = zip(self.axes, indices, strict=True)
        return tuple(cell for axis, index in pairs for cell in axis.cells(index))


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
        self, system: System, axes: Sequence[Axis[Exact]], surface: str, side: str = "below"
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
