"""The types of the values that users give, and the checks that all their readers share.

Text is accepted wherever a number is.
"""

import os
from collections.abc import Iterable, Iterator, Sequence, Set
from fractions import Fraction
from functools import cache
from typing import Any, Literal, Protocol, SupportsIndex, TypeAlias, TypeVar

from rseref import limits
from rseref.arithmetic.exact import Exact, NumberLike, RealLike, exact
from rseref.errors import InputError, quoted

WholeLike: TypeAlias = SupportsIndex | str
"""A whole number, such as l or digits."""

MaterialLike: TypeAlias = NumberLike | os.PathLike[str]
"""eps or mu: a number, or text such as "n=1.33", "2-r^2", "1+drude(9eV,0.07eV)" or a name."""

MediumLike: TypeAlias = MaterialLike | Iterable[MaterialLike]
"""The surrounding medium: eps, the text "EPS:MU", or (eps, mu)."""

LengthLike: TypeAlias = RealLike
"""r / R, or text with a unit such as "50nm"."""

FrequencyLike: TypeAlias = NumberLike
"""kR, or text with a unit such as "550nm", "2eV" or "193THz"."""

Sweep: TypeAlias = NumberLike | Iterable[NumberLike]
"""One value, several, or the text "START:STOP:COUNT". Each may have a unit."""

Edges: TypeAlias = str | Iterable[RealLike]
"""The four edges of a window, or the two of a band."""

PointLike: TypeAlias = str | Iterable[LengthLike]
"""The coordinates x, y and z."""

PointsLike: TypeAlias = PointLike | Iterable[PointLike]
"""One point or several."""

Item = TypeVar("Item")


class FilledList(Protocol[Item]):
    """A list. In a union of two of these, mypy finds no type for [], and so rejects it."""

    def append(self, item: Item, /) -> None: ...
    def __iter__(self) -> Iterator[Item]: ...


Orders: TypeAlias = (
    WholeLike | range | tuple[int | str, ...] | Set[int] | FilledList[int] | FilledList[str]
)
"""One l, several, or text such as "1:4", "1,3,5" or "all"."""

OnePolarization: TypeAlias = Literal["TE", "TM", "Ez", "Hz"]
Polarizations: TypeAlias = OnePolarization | Literal["both"]
Side: TypeAlias = Literal["below", "above"]
Surface: TypeAlias = Literal["inside", "outside"]

PlotFile: TypeAlias = str | os.PathLike[str] | None
"""The name of a .png, .pdf or .svg file."""


Choice = TypeVar("Choice", bound=str)


def read_choice(value: object, name: str, choices: Sequence[Choice]) -> Choice:
    """The choice that the text names, in any case."""
    for choice in choices:
        if isinstance(value, str) and value.strip().lower() == choice.lower():
            return choice
    raise InputError(f"{name} must be {' or '.join(choices)}, not {quoted(value)}")


@cache
def _squared_power_of_ten(decades: int) -> Fraction:
    return Fraction(100) ** decades


def within(value: Exact, name: str, small: int, large: int) -> Exact:
    """The value, if it is 0 or its modulus lies between 10^-small and 10^large."""
    sizes = [
        x.numerator.bit_length() - x.denominator.bit_length() for x in (value.re, value.im) if x
    ]
    if sizes and 2 - 3 * small < max(sizes) < 3 * large - 2:  # as 2^3 < 10; it spares the squares
        return value
    if value and not _squared_power_of_ten(-small) <= value.norm() <= _squared_power_of_ten(large):
        raise InputError(
            f"{name} = {quoted(value)} is past the limits: its size must be from 1e-{small} "
            f"to 1e{large}"
        )
    return value


def moderate(value: object, name: str) -> Exact:
    """A bare wave number or length within the limits."""
    return within(exact(value, name), name, limits.SMALL_DECADES, limits.WAVE_NUMBER_DECADES)


def as_list(value: object) -> list[Any]:
    """The words of a text, the items of a collection, or one item."""
    if isinstance(value, str):
        return list(value.split())
    if isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0:
        return list(value)
    return [value]
