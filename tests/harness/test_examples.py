"""The examples run, and other people's code reaches the digits that the guide states."""

import json
import os
import re
import runpy
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from running import run

import rseref

DOCS = Path(__file__).parents[2] / "docs"
GUIDE = (DOCS / "check-your-solver.md").read_text()
REAL = DOCS / "examples"


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(DOCS / "examples")
    return import_module


def test_scipy_finds_the_states_but_merges_two_near_an_exceptional_point(example, no_diagnoses):
    find_states = example("scipy_roots").find_states
    assert rseref.compare(find_states, table="states-lossy", rtol=1e-13).passed
    assert not rseref.compare(find_states, table="states-exceptional-point", rtol=1e-10).passed


def test_cxroots(example):
    find_states = example("cxroots_roots").find_states
    report = rseref.compare(find_states, table="states-eps8-l5-TM", window=[3, 5, -1, 0.5])
    assert report.passed and report.matched == 2 and report.digits > 13


@pytest.mark.parametrize(("name", "rtol"), [("miepython_mie", 1e-11), ("treams_mie", 1e-9)])
def test_mie_coefficients(example, name, rtol):
    module = example(name)
    assert len(module.TABLES) >= 8
    for table in module.TABLES:
        rseref.compare(module.coefficient, table=table, rtol=rtol).assert_passed()


def test_the_pytest_example_runs_as_printed(tmp_path):
    files = re.findall(r"^```\w+\n(# (\S+\.(?:py|txt))\n.*?)^```", GUIDE, re.MULTILINE | re.DOTALL)
    assert len(files) == 3
    for text, name in files:
        (tmp_path / name).write_text(text)
    alone = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-p", "rseref.harness.plugin"]
    out = subprocess.run(command, cwd=tmp_path, env=alone, capture_output=True, text=True).stdout
    assert "1 passed, 1 xfailed" in out and "`1 passed, 1 xfailed`" in GUIDE


def test_the_steps_for_ci_are_commands_that_the_guide_runs():
    steps = re.findall(r"^- run: (rseref .*)", GUIDE, re.MULTILINE)
    assert steps and all(f"\n$ {step}\n" in GUIDE for step in steps)


def test_the_plugin_loads_without_the_names_that_pytest_7_added(monkeypatch):
    for name in ("Config", "Metafunc", "FixtureRequest", "Parser", "Mark", "StashKey"):
        monkeypatch.delattr(pytest, name)
    source = Path(rseref.__file__).parent / "harness" / "plugin.py"
    assert "golden" in runpy.run_path(str(source))


def test_the_refusal_of_a_bare_meep_log_gives_flags_that_pass(capsys):
    sphere = "--eps 8 --l 3:6 --pol both --window 1.9 2.9 -0.02 0 --rtol 5e-3"
    code, _, message = run(capsys, "compare", REAL / "meep-20.log", sphere)
    flags = re.search(r"add (--.*?),", message)[1]
    assert (code, flags) == (2, "--unit c/a --radius 0.8")
    assert run(capsys, "compare", REAL / "meep-20.log", sphere, flags)[0] == 0


def test_a_radius_that_contradicts_meeps_log_is_noted():
    notes = rseref.read(REAL / "meep-20.log", unit="c/R").notes
    assert "needs --unit c/a --radius 0.8" in notes[-1]


METAL = {"eps": "1+drude(3,0)", "pol": "TM", "rtol": 1e-5}


def test_ngsolve_finds_the_plasmons_of_a_drude_sphere_and_one_more(no_diagnoses):
    source = REAL / "ngsolve-drude.txt"
    report = rseref.compare(source, l="4:6", window=(1.8, 2, -0.1, 0.1), **METAL)
    assert [match.inputs["l"] for match in report.matches] == ["4", "5", "6"]
    assert [row.place for row in (*report.spurious, *report.duplicates)] == ["line 5"]
    assert not report.passed


def test_ngsolves_values_at_the_plasma_frequency_are_named():
    report = rseref.compare(REAL / "ngsolve-bulk.txt", l=1, window=(2.8, 3.2, -0.1, 0.1), **METAL)
    assert [diagnosis.code for diagnosis in report.diagnoses] == ["bulk-plasmon"]


def test_ngsolve_confirms_a_state_of_a_spheroid(capsys):
    spheroid = "--quantity shape-states --shape spheroid:0.8:1 --eps 4 --m 1 --digits 13"
    region = "--window 2.9 3.1 -0.2 -0.1 --ignore-outside --rtol 1e-10 --format json"
    code, out, _ = run(capsys, "compare", REAL / "ngsolve-spheroid.txt", spheroid, region)
    assert (code, json.loads(out)["matched"]) == (0, 1)


def test_ngsolves_sphere_converges_with_every_l():
    results = {h: REAL / f"ngsolve-{h}.txt" for h in (0.4, 0.2, 0.1)}
    sphere = {"eps": 8, "l": "all", "pol": "both", "window": (1.2, 2.25, -0.3, 0)}
    report = rseref.convergence(results, by="h", ignore_outside=True, order=3, **sphere)
    assert report.passed and all(3.1 < mode.order < 4.3 for mode in report.modes)
