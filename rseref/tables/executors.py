"""Running independent tasks here, on local processes, or on a Dask cluster.

An executor maps a function over tasks, and yields (task, result) as each ends. A task whose worker
dies is tried again; if that keeps happening its result is a Failure, and the others go on.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from rseref import parallel, work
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
    jobs = parallel.read_jobs(jobs)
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


def _on_processes(jobs: int, function: Callable[[Any], Any], tasks: Sequence[Any]) -> Results:
    outcomes = parallel.as_completed(partial(_guarded, function), tasks, jobs, _ATTEMPTS)
    with closing(outcomes):
        for position, outcome in outcomes:
            died = Failure(f"its worker died {_ATTEMPTS} times", 3)
            yield tasks[position], died if isinstance(outcome, Exception) else outcome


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
