"""Exit codes, messages and formats."""

import inspect
import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest
from running import SPHERE, run

import rseref
from rseref.cli.main import computing_command
from rseref.quantities.declarations import QUANTITIES

COMMAND = [sys.executable, "-m", "rseref"]
GREEN = "green --eps 8 --l 5 --pol TM --k 1 --r 0.5 --rp 0.6"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"states {SPHERE} --eps eight", "cannot read eps"),
        (f"states {SPHERE} --eps nan", "cannot read eps"),
        (f"states {SPHERE} --eps 0", "eps cannot be 0"),
        (f"states {SPHERE} --mu 0", "mu cannot be 0"),
        (f"states {SPHERE} --eps 1e13", "past the limits"),
        (f"states {SPHERE} --eps 1e999999999", "exponent past the limit"),
        (f"states {SPHERE} --eps -6/5", "eps l + l + 1 = 0"),
        (f"states {SPHERE} --l 0", "l must be a whole number from 1"),
        (f"states {SPHERE} --l 2.5", "l must be a whole number"),
        (f"states {SPHERE} --l 1000000", "l must be a whole number"),
        (f"states {SPHERE} --pol TEM", "TE or TM"),
        (f"states {SPHERE} --digits 0", "digits must be"),
        (f"states {SPHERE} --digits 1000000", "digits must be"),
        (f"states {SPHERE} --kmax 1e8", "past the limit of 200000"),
        (f"states {SPHERE} --kmax -1", "kmax must be positive"),
        (f"states {SPHERE} --window 0 1 -1 0", "either --kmax"),
        (f"states {SPHERE} --layer 1:4", "not both"),
        (f"states {SPHERE} --time-limit nan", "time limit"),
        (f"states {SPHERE} -o no/such/folder.csv", "folder does not exist"),
        (f"states {SPHERE} --colour", "No such option"),
        ("states --eps 8 --pol TM --kmax 10", "--l"),
        ("states --layer 0.5:4 --l 1 --pol TE --kmax 1", "radius must be 1"),
        ("states --layer 1:__import__('os') --l 1 --pol TE --kmax 1", "cannot read eps"),
        ("states --layer 1:1-2*r --l 1 --pol TM --kmax 1", "singular"),
        ("mie --layer 1:2-r^2 --l 1 --pol TM --k 1e9", "for graded layers"),
        (f"{GREEN} --k 0", "static pole"),
        (f"{GREEN} --l 1:3", "takes one l"),
        (f"{GREEN} --r -1", "cannot be negative"),
        (f"{GREEN} --k 1:2:400 --r 0:1:400", "past the limit"),
        (f"states {SPHERE} --band 1 2", "either --kmax"),
        (f"states {SPHERE} --min-q 5", "--min-q goes with --band"),
        (f"states {SPHERE} --l all --kmax 3000", "states of these l"),
        (f"states {SPHERE} --jobs 0", "jobs must be"),
        (f"states {SPHERE} --plot a.gif", ".png, .pdf or .svg"),
        ("states --eps 8 --l 1 --pol TE --band 700nm 900nm", "add --radius 1um"),
        ("states --eps 8 --radius 1um --l 1 --pol TE --band 700 900nm", "both ends"),
        ("states --eps 8 --radius 1um --l 1 --pol TE --window 1um 2um -1 0", "--band 700nm"),
        ("states --eps 1+drude(2,0.1) --l all --pol TM --band 1 1.8", "no end"),
        ("static --eps 1+drude(2,0.1) --l 1 --pol TM --r 1 --rp 2", "cannot take a dispersive"),
        ("tables show nothing", "no table"),
        ("tables generate --jobs 0", "jobs must be"),
        ("figures sixth", "a figure must be"),
        ("frobnicate", "No such command"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(words, cause, capsys):
    code, out, message = run(capsys, words)
    assert (code, out, message.count("\n")) == (2, "", 1)
    assert cause in message


def test_unfinished_work_prints_nothing_and_exits_with_3(capsys, tmp_path):
    kept = tmp_path / "old.csv"
    kept.write_text("old")
    code, out, message = run(capsys, f"states {SPHERE} --kmax 9000 --time-limit 0.01 -o", kept)
    assert (code, out, kept.read_text()) == (3, "", "old")
    assert "undecided: the time limit" in message


def test_the_three_formats_hold_the_same_digits(capsys, tmp_path):
    words = "states --eps -4+0.3i --l 1 --pol tm --window 0 5 -5 0 --digits 12"
    table = rseref.states(eps=-4 + 0.3j, l=1, pol="TM", window=(0, 5, -5, 0), digits=12)
    person, csv, document = (run(capsys, words, "--format", f)[1] for f in ("table", "csv", "json"))
    assert table.rows and all(cell in person for row in table.rows for cell in row)
    assert tuple(tuple(row.values()) for row in json.loads(document)["rows"]) == table.rows
    assert run(capsys, words, "-o", tmp_path / "a.csv") == (0, "", "")
    assert (tmp_path / "a.csv").read_text() == csv
    assert rseref.tables.load(tmp_path / "a.csv") == table


def test_a_saved_study_opens_again(capsys, tmp_path):
    assert run(capsys, "orders rse --size 80 --kmax 5 --pol TE -o", tmp_path / "a.csv")[0] == 0
    assert rseref.tables.load(tmp_path / "a.csv")["case"][:2] == ["TE-size", "TE-strength"]


@pytest.mark.parametrize("quantity", QUANTITIES.values(), ids=QUANTITIES)
def test_each_flag_is_an_argument_of_a_public_function(quantity, capsys):
    arguments = inspect.signature(getattr(rseref, quantity.name.replace("-", "_"))).parameters
    flags = {flag.name for flag in computing_command(quantity).params}
    assert arguments.keys() - {"sphere"} == flags - {"time_limit", "form", "output"}
    assert "radius" in flags
    assert run(capsys, quantity.name, "--help")[0] == 0


def test_every_public_name_loads():
    assert all(getattr(rseref, name).__doc__ for name in rseref.__all__)


def test_help_loads_no_heavy_library():
    trace = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    loaded = {line.split()[-1] for line in trace.stderr.splitlines()}
    assert "click" in loaded and "compare" in trace.stdout
    assert not loaded & {"flint", "mpmath", "numpy", "pandas", "rich", "scipy", "sympy"}


def test_long_work_shows_a_bar_on_a_terminal_and_keeps_it_out_of_the_data():
    ours, terminal = pty.openpty()
    words = f"states {SPHERE} --kmax 50000 --time-limit 60".split()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [*COMMAND, *words], stdout=subprocess.PIPE, stderr=terminal, env=environment
    ) as process:
        os.close(terminal)
        shown = b""
        while b"roots" not in shown and b"undecided" not in shown:
            shown += os.read(ours, 4096)
        process.terminate()
        assert b"undecided" not in shown and process.stdout.read() == b""
    os.close(ours)


def test_the_help_and_the_manual_place_every_command(capsys):
    out = run(capsys, "--help")[1]
    page = (Path(__file__).parents[2] / "docs" / "commands.md").read_text()
    assert "Check a solver:" in out and "More:" not in out
    assert [n for n in QUANTITIES if f"\n  {n} " not in out or f"`{n}`" not in page] == []
