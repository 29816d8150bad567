"""The lists of error bounds match the source, and tools/mutate judges rightly."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
TOOL = runpy.run_path(str(ROOT / "tools" / "mutate"))
BOUNDS = [bound for path in TOOL["LISTS"] for bound in TOOL["read_bounds"](path)]


def test_each_bound_is_in_the_source_once_and_its_test_exists():
    assert len({bound.name for bound in BOUNDS}) == len(BOUNDS) > 0
    for bound in BOUNDS:
        source = (ROOT / bound.file).read_text("utf-8")
        assert source.count(bound.text) == 1, bound
        assert bound.without != bound.text, bound
        file, _, function = bound.test.partition("::")
        assert f"def {function.partition('[')[0]}(" in (ROOT / file).read_text("utf-8"), bound


SOURCE = "def error():\n    return 1 + 20 + 300 + 4000\n"
TESTS = """
from rseref import error

def test_enclosed():
    assert error() % 10 == 1

def test_broken():
    assert error() == 0
"""
CASES = [
    ("1 + ", "", "test_enclosed", "guarded"),
    ("20 + ", "", "test_enclosed", "SURVIVED"),
    ("1 + ", "", "test_broken", "UNTESTED"),
    ("1 + ", "misspelt + ", "test_enclosed", "UNTESTED"),
    ("1 + ", "(", "test_enclosed", "UNTESTED"),
    ("1 + ", "", "test_missing", "UNTESTED"),
    (" + ", "", "test_enclosed", "UNTESTED"),
]


def test_only_a_test_that_passes_and_then_fails_guards_a_bound(tmp_path):
    for folder in ("rseref", "tests", "tools/bounds"):
        (tmp_path / folder).mkdir(parents=True)
    shutil.copy(ROOT / "tools" / "mutate", tmp_path / "tools")
    (tmp_path / "rseref" / "__init__.py").write_text(SOURCE)
    (tmp_path / "tests" / "test_it.py").write_text(TESTS)
    entries = (
        f"[[bound]]\nname = 'b'\nfile = 'rseref/__init__.py'\ntext = '{text}'\n"
        f"without = '{without}'\ntest = 'tests/test_it.py::{test}'\n"
        for text, without, test, _ in CASES
    )
    (tmp_path / "tools" / "bounds" / "all.toml").write_text("".join(entries))
    command = [sys.executable, tmp_path / "tools" / "mutate"]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    run = subprocess.run(command, capture_output=True, text=True, env=environment)
    *lines, counts = run.stdout.splitlines()
    assert [line.split()[0] for line in lines] == [verdict for *_, verdict in CASES]
    assert counts == "7 bounds: 1 guarded, 1 survived, 5 could not be tested"
    assert run.returncode == 1
    assert (tmp_path / "rseref" / "__init__.py").read_text() == SOURCE
