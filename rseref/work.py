"""The time limit and the progress reports of long computations."""

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from rseref.errors import InputError, UndecidedError, argument

T = TypeVar("T")
Listener = Callable[[str, int, int | None], None]

_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_adviser: ContextVar[Callable[[str], None] | None] = ContextVar("adviser", default=None)


@contextmanager
def setting(variable: ContextVar[T], value: T) -> Iterator[None]:
    """Give a context variable a value for the length of a block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def check_seconds(seconds: float) -> None:
    if not seconds > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise UndecidedError from any computation in the block that outlasts `seconds`.

    Parameters
    ----------
    seconds : float
        The time allowed for the whole block. Without a limit, a function runs until it is done.

    Examples
    --------
    >>> with rseref.time_limit(60):
    ...     len(rseref.states(eps=8, l=5, pol="TM", kmax=4))
    4
    """
    check_seconds(seconds)
    own = time.monotonic() + seconds, seconds
    with setting(_deadline, min(own, _deadline.get() or own)):
        yield


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    """Send (task, done, total) to `listener` as the work in the block proceeds."""
    with setting(_listener, listener):
        yield


def advising(adviser: Callable[[str], None]) -> AbstractContextManager[None]:
    """Send `adviser` any hint on why the work in the block is slow, before that work starts."""
    return setting(_adviser, adviser)


def advise(hint: str) -> None:
    """Say why the work that follows is slow: to the adviser if there is one, else as a warning."""
    message = f"this will be slow: {hint}"
    if adviser := _adviser.get():
        adviser(message)
    else:
        warnings.warn(message, stacklevel=2)


def check_time(task: str) -> None:
    """Stop if time is up."""
    deadline = _deadline.get()
    if deadline and time.monotonic() > deadline[0]:
        raise UndecidedError(
            f"the time limit of {deadline[1]:g} s ran out while {task}; "
            f"raise {argument('time_limit')} or ask for less"
        )


def report(task: str, done: int = 0, total: int | None = None) -> None:
    """Note progress, and stop if time is up."""
    if _deadline.get():
        check_time(f"{task} ({done} of {total} done)" if total else task)
    if listener := _listener.get():
        listener(task, done, total)


@contextmanager
def steps(task: str, total: int) -> Iterator[Callable[[int], None]]:
    """A function to call with the number of steps done. Other reports in the block show that."""
    outer, done = _listener.get(), 0

    def reach(count: int) -> None:
        nonlocal done
        done = count
        report(task, done, total)

    with reporting_to((lambda *_: outer(task, done, total)) if outer else None):
        yield reach


def pulse(task: str) -> None:
    """Show that work of unknown length goes on, and stop if time is up."""
    check_time(task)
    if listener := _listener.get():
        listener(task, -1, None)


def tracked(task: str, items: Sequence[T]) -> Iterator[T]:
    """The items, with a report before each."""
    for done, item in enumerate(items):
        report(task, done, len(items))
        yield item
