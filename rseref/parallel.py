"""The pool of worker processes, and spreading a loop over it with the results of a plain loop.

Workers are forks on Linux. Elsewhere a fork is unsafe or missing, so they start afresh, and their
work is pickled. Either way its results must be picklable, as text is and balls are not.
"""

import multiprocessing
import pickle
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext, suppress
from functools import partial
from multiprocessing.connection import wait
from types import ModuleType
from typing import Any, TypeVar

from rseref import limits, work
from rseref.arithmetic.base import PRECISION_LOCK
from rseref.arithmetic.exact import integer
from rseref.errors import UndecidedError, is_naming_flags, naming_flags

Item = TypeVar("Item")
Result = TypeVar("Result")

_PULSE_SECONDS = 0.2
_BATCHES_PER_JOB = 32  # few enough to cost nothing in messages, and enough to share the work evenly


def read_jobs(jobs: object) -> int:
    return integer(jobs, "jobs", 1, limits.MAX_JOBS)


def start_method() -> str:
    """On macOS the system's own libraries may crash in a fork, and Windows has none."""
    return "spawn" if sys.platform in ("darwin", "win32") else "fork"


def spread(
    task: str, function: Callable[[Item], Result], items: Sequence[Item], jobs: int
) -> list[Result]:
    """function(item) for each item, in order, computed by up to `jobs` processes.

    Of several errors, that of the first item is raised. Work that cannot be handed to another
    process, as a closure cannot without a fork, is done by this one.
    """
    if len(items) < 2:
        return _each(function, items)
    results: list[Result] = []
    with work.steps(task, len(items)) as reach:
        if jobs == 1 or not _can_hand_over(function, items):
            for done, item in enumerate(items):
                reach(done)
                results.append(function(item))
            return results
        size = max(len(items) // (jobs * _BATCHES_PER_JOB), 1)
        batches = [items[start : start + size] for start in range(0, len(items), size)]
        finished: dict[int, list[Result] | Exception] = {}
        with closing(as_completed(partial(_each, function), batches, jobs)) as outcomes:
            for number in range(len(batches)):
                reach(len(results))
                while number not in finished:
                    finished.update([next(outcomes)])
                if isinstance(outcome := finished.pop(number), Exception):
                    raise outcome
                results += outcome
    return results


def _each(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    return [function(item) for item in items]


def _can_hand_over(*work_to_do: object) -> bool:
    if multiprocessing.current_process().daemon:  # a worker may not have children
        return False
    if start_method() == "fork":
        return True
    try:
        with PRECISION_LOCK, _without_main_script():
            pickle.dumps(work_to_do)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True


def as_completed(
    function: Callable[[Item], Result], items: Sequence[Item], jobs: int, attempts: int = 1
) -> Generator[tuple[int, Result | Exception], None, None]:
    """The position of each item with its result or its error, as the workers finish them.

    An item whose worker dies is tried `attempts` times in all, and the others go on. The standard
    pool would not do: it drops every item when one of its workers dies.
    """
    waiting = deque((position, 1) for position in range(len(items)))
    workers: dict[Any, Any] = {}  # each process, under the connection to it
    running: dict[Any, tuple[int, int]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                connection = next((c for c in workers if c not in running), None)
                if connection is None:
                    connection, workers[connection] = _start(function, items)
                running[connection] = waiting.popleft()
                with suppress(OSError):  # a dead worker shows below, as a closed connection
                    connection.send(running[connection][0])
            work.pulse("waiting for the workers")
            ready: list[Any] = wait(list(running), _PULSE_SECONDS)
            for connection in ready:
                position, attempt = running.pop(connection)
                try:
                    outcome = connection.recv()
                except (EOFError, OSError):
                    _stop(connection, workers.pop(connection))
                    if attempt < attempts:
                        waiting.append((position, attempt + 1))
                        continue
                    outcome = UndecidedError("a worker died, perhaps out of memory; use fewer jobs")
                yield position, outcome
    finally:
        for connection, worker in workers.items():
            _stop(connection, worker)


def _start(function: Callable[[Item], object], items: Sequence[Item]) -> tuple[Any, Any]:
    """A new worker's connection, and its process."""
    context: Any = multiprocessing.get_context(start_method())
    try:
        ours, theirs = context.Pipe()
        arguments = (function, items, ours, theirs, is_naming_flags())
        worker = context.Process(target=_serve, args=arguments, daemon=True)
        # The lock keeps a fork from copying another thread's precision.
        with theirs, PRECISION_LOCK, _without_main_script():
            worker.start()
    except OSError as error:
        raise UndecidedError(f"a worker could not start ({error}); use fewer jobs") from None
    return ours, worker


@contextmanager
def _without_main_script() -> Iterator[None]:
    """Hide the user's script, which a worker that starts afresh would otherwise run again."""
    script = sys.modules["__main__"]
    if start_method() != "fork":
        sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _stop(connection: Any, worker: Any) -> None:
    connection.close()
    worker.kill()
    worker.join()


def _serve(
    function: Callable[[Item], object],
    items: Sequence[Item],
    parents_end: Any,
    connection: Any,
    names_flags: bool,
) -> None:
    parents_end.close()  # or this worker would never notice that its parent is gone
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    # A progress bar's thread may have held the streams' locks at the fork.
    sys.stdout = sys.stderr = None
    wording = naming_flags() if names_flags else nullcontext()
    with wording, work.reporting_to(None), suppress(EOFError, OSError):
        while True:
            item = items[connection.recv()]
            try:
                connection.send(function(item))
            except Exception as error:
                connection.send(error)
