"""The types of the arguments that public functions share. Text is accepted wherever a number is."""

import os
from collections.abc import Iterable, Iterator, Set
from typing import Literal, Protocol, SupportsIndex, TypeAlias, TypeVar

from rseref.arithmetic.exact import NumberLike, RealLike

WholeLike: TypeAlias = SupportsIndex | str
"""A whole number, such as l or digits."""

MaterialLike: TypeAlias = NumberLike
"""eps or mu: a number, or text such as "2-r^2", "1+drude(9eV,0.07eV)" or "gold_rakic"."""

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

Polarizations: TypeAlias = Literal["TE", "TM", "both"]
Side: TypeAlias = Literal["below", "above"]
Surface: TypeAlias = Literal["inside", "outside"]

PlotFile: TypeAlias = str | os.PathLike[str] | None
"""The name of a .png, .pdf or .svg file."""
