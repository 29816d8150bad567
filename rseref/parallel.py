"""Spreading independent pieces of work over processes, with the results of a plain loop."""

import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from multiprocessing.connection import Connection
from typing import TypeVar

from rseref import limits, work
from rseref.arithmetic.base import PRECISION_LOCK
from rseref.arithmetic.exact import integer
from rseref.errors import UndecidedError

Item = TypeVar("Item")
Result = TypeVar("Result")

_PULSE_SECONDS = 0.2


def read_jobs(jobs: object) -> int:
    return integer(jobs, "jobs", 1, limits.MAX_JOBS)


def spread(
    task: str, function: Callable[[Item], Result], items: Sequence[Item], jobs: int
) -> list[Result]:
    """function(item) for each item, in order, computed by up to `jobs` processes.

    The workers are forks, so `function` may be a closure, and the time limit holds in them. Its
    results must be picklable, as text is and balls are not. Of several errors, that of the first
    item is raised. Where there is no fork, as on Windows, this process does all the work.
    """
    if len(items) < 2:
        return [function(item) for item in items]
    jobs, results = min(jobs, len(items)), []
    with ExitStack() as stack:
        answers = []
        if jobs > 1 and _can_fork():
            answers = [_start(function, items[first::jobs], stack) for first in range(jobs)]
        for done, item in enumerate(items):
            with work.step(task, done, len(items)):
                results.append(next(answers[done % jobs]) if answers else function(item))
    return results


def _can_fork() -> bool:
    is_worker = multiprocessing.current_process().daemon  # which may not have children
    return "fork" in multiprocessing.get_all_start_methods() and not is_worker


def _start(
    function: Callable[[Item], Result], items: Sequence[Item], stack: ExitStack
) -> Iterator[Result]:
    """Start a worker on these items, to be ended when the stack closes."""
    context = multiprocessing.get_context("fork")
    try:
        receiver, sender = context.Pipe(duplex=False)
        stack.callback(receiver.close)
        arguments = (function, items, receiver, sender)
        process = context.Process(target=_serve, args=arguments, daemon=True)
        with sender, PRECISION_LOCK:  # the fork must not copy another thread's precision
            process.start()
    except OSError as error:
        raise UndecidedError(f"a worker could not start ({error}); use fewer jobs") from None
    stack.callback(process.join)
    stack.callback(process.kill)
    return _received(receiver)


def _received(receiver: Connection) -> Iterator[Result]:
    while True:
        while not receiver.poll(_PULSE_SECONDS):
            work.pulse("waiting for the workers")
        try:
            result, error = receiver.recv()
        except EOFError:
            raise UndecidedError("a worker died, perhaps out of memory; use fewer jobs") from None
        if error is not None:
            raise error
        yield result


def _serve(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    receiver: Connection,
    sender: Connection,
) -> None:
    receiver.close()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    # A progress bar's thread may have held the streams' locks at the fork.
    sys.stdout = sys.stderr = None
    with work.reporting_to(None):
        for item in items:
            try:
                sender.send((function(item), None))
            except Exception as error:
                sender.send((None, error))
                return
