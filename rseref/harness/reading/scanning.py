"""Going through the rows of a source, of which there may be a million."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TypeVar

from rseref import work

T = TypeVar("T")
_ITEMS_BETWEEN_CHECKS = 2000
_SAMPLE_SIZE = 300


def timed(items: Iterable[T], task: str = "reading the values") -> Iterator[T]:
    """The items, with a look at the time limit now and then."""

    def batches(rest: Iterator[T]) -> Iterator[list[T]]:
        while batch := list(islice(rest, _ITEMS_BETWEEN_CHECKS)):
            work.check_time(task)
            yield batch

    return chain.from_iterable(batches(iter(items)))


def sample(items: Sequence[T]) -> Sequence[T]:
    """Enough rows, from all over a source, to tell its shape."""
    return items[:: len(items) // _SAMPLE_SIZE + 1]
