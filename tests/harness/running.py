"""Running the command line within a test."""

from pathlib import Path

from rseref.cli.main import main

FILES = Path(__file__).parents[1] / "data" / "solver-files"
SPHERE = "--eps 8 --l 5 --pol TM --kmax 10"


def run(capsys, *words):
    """The exit code, the output and the messages. Text is split into words; paths are not."""
    arguments = [part for w in words for part in (w.split() if isinstance(w, str) else [str(w)])]
    code = main(arguments)
    return code, *capsys.readouterr()
