"""Timing and memory, for the benchmarks. Every call does all of its work anew."""

import gc
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

SPHERE = {"eps": 8, "l": 5, "pol": "TM"}


def forget() -> None:
    """Empty rseref's caches, so that a repeat gains nothing from the call before it."""
    for name, module in list(sys.modules.items()):
        if name.startswith("rseref."):
            for value in list(vars(module).values()):
                if callable(getattr(value, "cache_clear", None)):
                    value.cache_clear()
    gc.collect()


def timed(function: Callable[..., Any], *, repeats: int = 3, **arguments: Any) -> tuple[float, Any]:
    """The least processor time of a few calls, which leaves imports out, and the result."""
    times = []
    for _ in range(repeats):
        forget()
        start = time.process_time()
        result = function(**arguments)
        times.append(time.process_time() - start)
    return min(times), result


def peak_megabytes(statement: str) -> float:
    """The peak resident memory of a fresh interpreter that runs the statement, on Linux."""
    report = "print(open('/proc/self/status').read().partition('VmHWM:')[2].split()[0])"
    command = [sys.executable, "-c", f"import rseref; {statement}; {report}"]
    return int(subprocess.run(command, capture_output=True, check=True).stdout) / 1000
