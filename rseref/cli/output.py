"""Where output goes: data to standard output or a file, progress to standard error."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from rseref import work
from rseref.files import write_whole

_QUIET_SECONDS = 0.5


def emit(text: str, path: Path | None) -> None:
    if path and str(path) != "-":
        write_whole(path, text)
    else:
        encoding = sys.stdout.encoding or "utf-8"
        sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show a bar on a terminal once the work in the block has lasted long enough to want one.

    Any hint on why the work is slow is shown too, once.
    """
    start = time.monotonic()
    bar: Any = None
    shown = ""

    def show(task: str, done: int, total: int | None) -> None:
        nonlocal bar, shown
        if bar is None:
            if time.monotonic() - start < _QUIET_SECONDS:
                return
            from rich.console import Console
            from rich.progress import Progress

            bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
        if done < 0 and shown:  # a pulse inside a task that is on show
            return
        if task != shown:
            for old in bar.task_ids:
                bar.remove_task(old)
            bar.add_task(task, total=total)
            shown = task
        bar.update(bar.task_ids[0], completed=max(done, 0), total=total)

    @cache
    def advise(hint: str) -> None:
        print(f"rseref: this will be slow: {hint}", file=sys.stderr, flush=True)

    listener = show if sys.stderr.isatty() else None
    with ExitStack() as stack, work.reporting_to(listener), work.advising(advise):
        yield
