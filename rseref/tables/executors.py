"""Running independent tasks here, on local processes, or on a Dask cluster.

An executor maps a function over tasks, and yields (task, result) as each ends. A task whose worker
dies is tried again; if that keeps happening its result is a Failure, and the others go on.
"""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import wait
from typing import Any, TypeAlias

from rseref import limits, work
from rseref.arithmetic.exact import integer
from rseref.errors import InputError, UndecidedError, argument, missing_extra, quoted

Results: TypeAlias = Iterator[tuple[Any, Any]]
Executor: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Results]

_ATTEMPTS = 2


@dataclass(frozen=True)
class Failure:
    """Why a task gave no result, with the exit code for it."""

    reason: str
    code: int


def executor(jobs: int = 1, scheduler: str | None = None) -> Executor:
    jobs = integer(jobs, "jobs", 1, limits.MAX_JOBS)
    if scheduler is None:
        return _here if jobs == 1 else partial(_on_processes, jobs)
    if jobs != 1:
        raise InputError(f"give either {argument('jobs')} or {argument('scheduler')}, not both")
    return partial(_on_cluster, scheduler)


def _guarded(function: Callable[[Any], Any], task: Any) -> Any:
    try:
        with work.reporting_to(None):
            return function(task)
    except InputError as error:
        return Failure(str(error), 2)
    except UndecidedError as error:
        return Failure(f"undecided: {error}", 3)
    except Exception as error:  # even a bug in one task must not lose the others
        return Failure(f"{type(error).__name__}: {error}", 3)


def _here(function: Callable[[Any], Any], tasks: Sequence[Any]) -> Results:
    return ((task, _guarded(function, task)) for task in tasks)


def _serve(function: Callable[[Any], Any], connection: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    with suppress(EOFError, OSError):  # the parent is gone
        while True:
            connection.send(_guarded(function, connection.recv()))


def _on_processes(jobs: int, function: Callable[[Any], Any], tasks: Sequence[Any]) -> Results:
    """The standard pool would not do: it drops every task when one of its workers dies."""
    context = multiprocessing.get_context("spawn")
    waiting = deque((task, 1) for task in tasks)
    workers: dict[Any, Any] = {}
    running: dict[Any, tuple[Any, int]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                connection = next((c for c in workers if c not in running), None)
                if connection is None:
                    connection, theirs = context.Pipe()
                    worker = context.Process(target=_serve, args=(function, theirs), daemon=True)
                    worker.start()
                    theirs.close()
                    workers[connection] = worker
                running[connection] = waiting.popleft()
                with suppress(OSError):  # a dead worker shows below, as a closed connection
                    connection.send(running[connection][0])
            ready: list[Any] = wait(list(running))
            for connection in ready:
                task, attempt = running.pop(connection)
                try:
                    result = connection.recv()
                except (EOFError, OSError):
                    _stop(connection, workers.pop(connection))
                    if attempt < _ATTEMPTS:
                        waiting.append((task, attempt + 1))
                        continue
                    result = Failure(f"its worker died {_ATTEMPTS} times", 3)
                yield task, result
    finally:
        for connection, worker in workers.items():
            _stop(connection, worker)


def _stop(connection: Any, worker: Any) -> None:
    connection.close()
    worker.kill()
    worker.join()


def _on_cluster(address: str, function: Callable[[Any], Any], tasks: Sequence[Any]) -> Results:
    """The scheduler itself moves the task of a dead worker to another."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise missing_extra(argument("scheduler"), "dask") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {quoted(address)}: {error}") from None
    with client:
        # Each task is wrapped so that Dask does not look inside it for tasks of its own.
        calls = [partial(_guarded, function, task) for task in tasks]
        pending = dict(zip(client.map(_call, calls, pure=False), tasks, strict=True))
        for future in as_completed(list(pending), loop=client.loop):
            try:
                result = future.result()
            except Exception as error:  # workers kept dying, or the scheduler did
                result = Failure(f"{type(error).__name__}: {error}", 3)
            future.release()
            yield pending.pop(future), result


def _call(function: Callable[[], Any]) -> Any:
    return function()
