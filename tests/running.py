"""Running the command line within a test, and a task that a worker can import."""

import os
import signal
from pathlib import Path

from rseref.cli.main import main

FILES = Path(__file__).parent / "data" / "solver-files"
SPHERE = "--eps 8 --l 5 --pol TM --kmax 10"


def run(capsys, *words):
    """The exit code, the output and the messages. Text is split into words; paths are not."""
    arguments = [part for w in words for part in (w.split() if isinstance(w, str) else [str(w)])]
    code = main(arguments)
    return code, *capsys.readouterr()


def square_or_die(marker, deadly, task):
    """A deadly task kills the process that runs it: once if there is a marker file to leave."""
    if task in deadly and not (marker and marker.exists()):
        if marker:
            marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return task * task
