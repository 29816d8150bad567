"""Reading wave numbers, distances and points, singly or swept, with or without units.

The values of an input that is swept within one body are an `Axis`. One value stays in a table's
header, and several become a key column. `radius` is always R in metres, or None, and each reader
also gives back the text that a table records.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from itertools import accumulate, chain, product, repeat
from math import prod
from typing import Any, Generic, TypeAlias, TypeVar

from rseref import limits, parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, round_rational
from rseref.arithmetic.exact import Exact, exact, integer, rational_text, real
from rseref.arithmetic.pi_multiples import PiMultiple, WaveNumber, rational_part
from rseref.errors import InputError, command, quoted
from rseref.model.values import (
    FrequencyLike,
    LengthLike,
    PointLike,
    PointsLike,
    Sweep,
    as_list,
    moderate,
)
from rseref.quantities.inputs import Input
from rseref.units import KR, METRES, Frequency, Length, read_frequency, read_length

Typed = TypeVar("Typed", Frequency, Length, Exact)
Row: TypeAlias = tuple[str, ...]
Coordinates: TypeAlias = tuple[Fraction, ...]
Item = TypeVar("Item", covariant=True)
# A swept value that must be rounded keeps at least this many digits, to serve as a solver's input.
_LEAST_KEY_DIGITS = 20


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


def swept_numbers(value: Sweep, name: str) -> tuple[list[Exact], str]:
    return _swept(value, name, exact, _steps)


def _swept(
    value: Sweep,
    name: str,
    read: Callable[[FrequencyLike, str], Typed],
    steps: Callable[[Typed, Typed, int], list[Typed] | None],
) -> tuple[list[Typed], str]:
    items = [value] if isinstance(value, str) else as_list(value)
    check_rows(len(items))
    counts = [_count(item, name) for item in items]
    check_rows(sum(counts))
    values: list[Typed] = []
    words = []
    for item, count in zip(items, counts, strict=True):
        if count == 1:
            values.append(read(item, name))
            words.append(str(values[-1]))
            continue
        start, stop = (read(end, name) for end in item.split(":")[:2])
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


def _count(item: object, name: str) -> int:
    """The COUNT of START:STOP:COUNT, or 1 for a single value."""
    if not (isinstance(item, str) and ":" in item):
        return 1
    if item.count(":") != 2:
        raise InputError(f"a sweep of {name} is START:STOP:COUNT, not {quoted(item)}")
    return integer(item.rpartition(":")[2], f"the count of {name}", 2, limits.MAX_SWEEP)


def _check_size(end: Frequency | Length | Exact, name: str) -> None:
    decades = limits.SMALL_DECADES + 2 * limits.RADIUS_DECADES  # more than any unit makes up for
    size = exact(end if isinstance(end, Exact) else end.value).norm()
    if size and not Fraction(1, 100**decades) < size < 100**decades:
        raise InputError(f"{name} = {quoted(end)} is past the limits: it is too large or too small")


def _steps(start: Exact, stop: Exact, count: int) -> list[Exact]:
    step = (stop - start) / (count - 1)
    return list(accumulate(repeat(step, count - 1), initial=start))


def _frequency_steps(start: Frequency, stop: Frequency, count: int) -> list[Frequency] | None:
    kinds = {(unit.cycles, unit.needs_radius, unit.wavelength) for unit in (start.unit, stop.unit)}
    if len(kinds) > 1:
        return None
    ratio = stop.unit.size / start.unit.size
    last = stop.value / ratio if start.unit.wavelength else stop.value * ratio
    return [Frequency(value, start.unit) for value in _steps(start.value, last, count)]


def _length_steps(start: Length, stop: Length, count: int) -> list[Length] | None:
    unit = start.unit or stop.unit
    if unit and any(end.value and not end.unit for end in (start, stop)):  # 0 needs no unit
        return None
    first, last = (e.metres / METRES[unit] if e.unit else e.value for e in (start, stop))
    return [Length(value.re, unit) for value in _steps(Exact(first), Exact(last), count)]


@lru_cache(maxsize=2048)  # a map repeats each of its coordinates
def decimal_cell(value: Fraction, digits: int) -> str:
    """A swept value as a plain decimal: exact if that ends, and otherwise rounded."""
    text = rational_text(value)
    return round_rational(value, max(digits, _LEAST_KEY_DIGITS)) if "/" in text else text


@dataclass(frozen=True)
class Axis(Generic[Item]):
    """The values of one input in units of R, each once, and the text that they came from.

    `key_names` are its columns, such as k_re and k_im. If the values were typed with a unit,
    `typed` holds further columns in it, such as wavelength_nm. Values that need not end as
    decimals are rounded in their cells if the axis `is_rounded`.
    """

    name: str
    values: list[Item]
    text: str
    key_names: Row
    digits: int = 0
    typed: dict[str, list[Fraction]] = field(default_factory=dict)
    is_rounded: bool = False
    have_units: frozenset[bool] = frozenset()
    """For frequencies: True if some were typed with a unit, and False if some without."""

    def __iter__(self) -> Iterator[Item]:
        return iter(self.values)

    @property
    def keys(self) -> Row:
        return self.key_names if len(self.values) > 1 else ()

    @property
    def columns(self) -> Row:
        return (*self.keys, *self.typed) if self.keys else ()

    def cells(self, index: int) -> Row:
        return tuple(self.named_cells(index).values()) if self.keys else ()

    def named_cells(self, index: int) -> dict[str, str]:
        """The cells of one value by column, also if it is the only one."""
        value: Any = self.values[index]
        cells: Row
        if isinstance(value, PiMultiple):
            digits = max(self.digits, _LEAST_KEY_DIGITS)
            (cells,) = certain(partial(_as_number, value), digits, self.name)
        else:
            write = partial(decimal_cell, digits=self.digits) if self.is_rounded else rational_text
            cells = tuple(map(write, value if isinstance(value, tuple) else (value.re, value.im)))
        named = dict(zip(self.key_names, cells, strict=False))
        for name, column in self.typed.items():
            named[name] = decimal_cell(column[index], self.digits)
        return named

    @cached_property
    def largest(self) -> Item:
        """The number of greatest modulus."""
        values: list[Any] = self.values
        return self.values[max(range(len(values)), key=lambda i: abs(complex(values[i])))]


def read_axis(option: Input, given: Any, radius: Fraction | None, digits: int) -> Axis[Any]:
    """The values of an input that `is_axis`. `digits` are those of the table."""
    if option.kind == "point":
        return read_positions(given, radius, digits)
    if option.kind == "length":
        return radius_axis(given, option.name, radius, digits)
    if option.kind == "angle":
        return _angle_axis(given, option.name)
    if option.name == "kmax":
        return cutoff_axis(given, radius, digits)
    axis = complex_axis(given, option.name, radius, digits)
    if option.name == "k" and not all(axis.values):
        raise InputError(f"k = 0 is the static pole; {command('static')} gives the residue there")
    return axis


def _angle_axis(value: Sweep, name: str) -> Axis[Exact]:
    """Angles in degrees."""
    angles, text = swept_numbers(value, name)
    if any(moderate(angle, name).im for angle in angles):
        raise InputError(f"{name} is in degrees and must be real, not {quoted(text)}")
    return Axis(name, list(dict.fromkeys(angles)), text, (name,))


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
    keys = (f"{name}_re", f"{name}_im")
    have_units = frozenset(frequency.unit.needs_radius for frequency in frequencies)
    is_rounded = bool(typed)  # a kR from rad/s has no pi, but does not end
    return Axis(name, values, text, keys, digits, typed, is_rounded, have_units)


def cutoff_axis(value: Sweep, radius: Fraction | None, digits: int) -> Axis[WaveNumber]:
    """The input kmax, of which `read_disc` takes each value."""
    axis = complex_axis(value, "kmax", radius, digits)
    if any(part.im or part.re <= 0 for part in map(rational_part, axis.values)):
        raise InputError(f"kmax must be real and positive, not {axis.text[:40]!r}")
    return replace(axis, key_names=("kmax",))


def radius_axis(
    value: Sweep, name: str, radius: Fraction | None = None, digits: int = 0
) -> Axis[Exact]:
    """Distances from the centre. `radius` is R in metres, and `digits` those of the table."""
    lengths, text = swept_lengths(value, name)
    values = list(dict.fromkeys(distance_of(length, name, radius) for length in lengths))
    typed = _in_typed_unit({name: values}, lengths, radius)
    return Axis(name, [Exact(r) for r in values], text, (name,), digits, typed)


def _in_typed_unit(
    columns: dict[str, list[Fraction]], lengths: Iterable[Length], radius: Fraction | None
) -> dict[str, list[Fraction]]:
    """Columns in units of R, such as r, in the first unit that `lengths` have, such as r_nm."""
    unit = next((length.unit for length in lengths if length.unit), "")
    if not unit or radius is None:
        return {}
    scale = radius / METRES[unit]
    return {f"{name}_{unit}": [x * scale for x in column] for name, column in columns.items()}


def _three(value: PointLike, name: str) -> list[Any]:
    words = as_list(value)
    if len(words) != 3:
        raise InputError(f"{name} is three numbers: X Y Z")
    return words


def read_vector(value: PointLike, name: str) -> Coordinates:
    """A direction, which has no unit."""
    return tuple(real(moderate(word, name), name) for word in _three(value, name))


def vector_text(vector: Coordinates) -> str:
    return " ".join(map(rational_text, vector))


def read_point(value: PointLike, name: str, radius: Fraction | None) -> tuple[Coordinates, str]:
    """One point in units of R."""
    lengths = [read_length(word, name) for word in _three(value, name)]
    return tuple(coordinate_of(x, name, radius) for x in lengths), " ".join(map(str, lengths))


def read_positions(
    value: PointsLike, radius: Fraction | None = None, digits: int = 0
) -> Axis[Coordinates]:
    """The input `at`: one point or several. Each coordinate may be a sweep, z changing fastest."""
    items = as_list(value)
    if not items or len(as_list(items[0])) == 1:
        items = [items]
    if len(items) > limits.MAX_POINTS:
        raise _too_many_points(len(items))
    points: list[Coordinates] = []
    every: list[Length] = []
    words: list[str] = []
    for item in items:
        lengths, texts = zip(*(swept_lengths([x], "at") for x in _three(item, "at")), strict=True)
        if (count := len(points) + prod(map(len, lengths))) > limits.MAX_POINTS:
            raise _too_many_points(count)
        points += product(*([coordinate_of(x, "at", radius) for x in xs] for xs in lengths))
        every += chain(*lengths)
        words += texts
    points = list(dict.fromkeys(points))
    columns = {name: [point[i] for point in points] for i, name in enumerate("xyz")}
    typed = _in_typed_unit(columns, every, radius)
    return Axis("at", points, " ".join(words), ("x", "y", "z"), digits, typed)


def _too_many_points(count: int) -> InputError:
    return InputError(f"{count} points are past the limit of {limits.MAX_POINTS}")


class Grid:
    """Every combination of the values of axes that a quantity takes together, the last fastest."""

    def __init__(self, *axes: Axis[Any]) -> None:
        self.axes = axes
        self.columns = tuple(column for axis in axes for column in axis.columns)
        self.keys = tuple(key for axis in axes for key in axis.keys)

    def cells(self) -> list[Row]:
        """Those of the swept columns, for each combination."""
        return list(map(self._cells, self._indices()))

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
