"""Going through rows, of which there may be very many."""

from collections.abc import Hashable, Iterable, Iterator
from typing import TypeVar

from rseref.harness.reading.scanning import timed

T = TypeVar("T")
AnyKey = TypeVar("AnyKey", bound=Hashable)


def paced(rows: Iterable[T]) -> Iterator[T]:
    return timed(rows, "judging the values")


def groups(keys: Iterable[AnyKey]) -> dict[AnyKey, list[int]]:
    """The rows that have each key."""
    rows: dict[AnyKey, list[int]] = {}
    for row, key in enumerate(keys):
        rows.setdefault(key, []).append(row)
    return rows
