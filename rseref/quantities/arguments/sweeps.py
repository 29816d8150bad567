"""Reading wave numbers and distances, singly or swept, with or without units.

`radius` is always R in metres, or None. Each reader also gives back the text that a table records.

Inputs that may be swept. One value stays in a table's header; several become a column.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import chain, product
from math import prod
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

from rseref import limits, parallel, work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, round_rational
from rseref.arithmetic.exact import Exact, integer, rational_text
from rseref.arithmetic.pi_multiples import PiMultiple, WaveNumber, rational_part
from rseref.errors import InputError, command, quoted
from rseref.model.system import Point, System
from rseref.model.values import FrequencyLike, LengthLike, Sweep, as_list, moderate, read_choice
from rseref.quantities.arguments.blocks import Parameters
from rseref.units import KR, METRES, Frequency, Length, read_frequency, read_length

Typed = TypeVar("Typed", Frequency, Length)


def check_rows(*counts: int) -> None:
    if prod(counts) > limits.MAX_ROWS:
        raise InputError(f"that makes {prod(counts)} rows, past the limit of {limits.MAX_ROWS}")


def wave_number_of(frequency: Frequency, name: str, radius: Fraction | None) -> WaveNumber:
    """The kR of a frequency, within the limits."""
    k = frequency.wave_number(radius)
    try:
        moderate(rational_part(k), name)
    except InputError:
        if frequency.unit == KR:
            raise
        raise InputError(
            f"{name} = {quoted(frequency)} is past the limits for this radius: the size of kR "
            f"must be from about 1e-{limits.SMALL_DECADES} to 1e{limits.WAVE_NUMBER_DECADES}"
        ) from None
    return k if k else Exact(Fraction(0))


def read_wave_number(
    value: FrequencyLike, name: str, radius: Fraction | None
) -> tuple[WaveNumber, str]:
    frequency = read_frequency(value, name)
    return wave_number_of(frequency, name, radius), str(frequency)


def coordinate_of(length: Length, name: str, radius: Fraction | None) -> Fraction:
    """A length of either sign in units of R, within the limits."""
    return moderate(length.in_radii(radius), name).re


def distance_of(length: Length, name: str, radius: Fraction | None) -> Fraction:
    """A distance from the centre in units of R."""
    if length.value < 0:
        raise InputError(f"{name} is a radius and cannot be negative: {quoted(length)}")
    return coordinate_of(length, name, radius)


def read_distance(value: LengthLike, name: str, radius: Fraction | None) -> tuple[Fraction, str]:
    length = read_length(value, name)
    return distance_of(length, name, radius), str(length)


def swept_frequencies(value: Sweep, name: str) -> tuple[list[Frequency], str]:
    """A sweep takes equal steps in the unit of its ends: in wavelength for 400nm:800nm:5."""
    return _swept(value, name, read_frequency, _frequency_steps)


def swept_lengths(value: Sweep, name: str) -> tuple[list[Length], str]:
    return _swept(value, name, read_length, _length_steps)


def _swept(
    value: Sweep,
    name: str,
    read: Callable[[FrequencyLike, str], Typed],
    steps: Callable[[Typed, Typed, int], list[Typed] | None],
) -> tuple[list[Typed], str]:
    values: list[Typed] = []
    words = []
    for item in [value] if isinstance(value, str) else as_list(value):
        if not (isinstance(item, str) and ":" in item):
            values.append(read(item, name))
            words.append(str(values[-1]))
            continue
        if item.count(":") != 2:
            raise InputError(f"a sweep of {name} is START:STOP:COUNT, not {quoted(item)}")
        *ends, count_text = item.split(":")
        start, stop = (read(end, name) for end in ends)
        count = integer(count_text, f"the count of {name}", 2, limits.MAX_SWEEP)
        check_rows(len(values) + count)
        for end in (start, stop):  # before thousands of steps between numbers of any size
            _check_size(end, name)
        between = steps(start, stop, count)
        if between is None:
            raise InputError(
                f"both ends of a sweep of {name} need the same kind of unit, "
                f"as in 400nm:800nm:5, not {quoted(item)}"
            )
        values += between
        words.append(f"{start}:{stop}:{count}")
    if not values:
        raise InputError(f"{name} needs at least one value")
    return values, " ".join(words)


def _check_size(end: Frequency | Length, name: str) -> None:
    decades = limits.SMALL_DECADES + 2 * limits.RADIUS_DECADES  # more than any unit makes up for
    size = (end.value if isinstance(end, Frequency) else Exact(end.value)).norm()
    if size and not Fraction(1, 100**decades) < size < 100**decades:
        raise InputError(f"{name} = {quoted(end)} is past the limits: it is too large or too small")


def _frequency_steps(start: Frequency, stop: Frequency, count: int) -> list[Frequency] | None:
    kinds = {(unit.cycles, unit.needs_radius, unit.wavelength) for unit in (start.unit, stop.unit)}
    if len(kinds) > 1:
        return None
    ratio = stop.unit.size / start.unit.size
    last = stop.value / ratio if start.unit.wavelength else stop.value * ratio
    step = (last - start.value) / (count - 1)
    return [replace(start, value=start.value + step * i) for i in range(count)]


def _length_steps(start: Length, stop: Length, count: int) -> list[Length] | None:
    unit = start.unit or stop.unit
    if unit and any(end.value and not end.unit for end in (start, stop)):  # 0 needs no unit
        return None
    first, last = (e.metres / METRES[unit] if e.unit else e.value for e in (start, stop))
    step = (last - first) / (count - 1)
    return [Length(first + step * i, unit) for i in range(count)]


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
