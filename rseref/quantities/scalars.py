"""Reading wave numbers and distances, singly or swept, with or without units.

`radius` is always R in metres, or None. Each reader also gives back the text that a table records.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from math import prod
from typing import TypeVar

from rseref import limits
from rseref.arithmetic.exact import Exact, integer
from rseref.arithmetic.pi_multiples import WaveNumber, rational_part
from rseref.errors import InputError, quoted
from rseref.model.units import KR, METRES, Frequency, Length, read_frequency, read_length
from rseref.model.values import FrequencyLike, LengthLike, Sweep, as_list, moderate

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
