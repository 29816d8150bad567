"""Keeping to the time limit in loops over very many rows."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

from rseref import work

T = TypeVar("T")
_ROWS_BETWEEN_CHECKS = 256


def paced(rows: Iterable[T]) -> Iterator[T]:
    rest = iter(rows)
    while batch := list(islice(rest, _ROWS_BETWEEN_CHECKS)):
        work.pulse("judging the values")
        yield from batch
