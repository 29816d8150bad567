"""A check that tested nothing has not passed, and a pass says what it did not test."""

import io
import json
import shlex
from pathlib import Path

import numpy as np
import pytest

import rseref
from rseref.cli.main import main
from rseref.harness.plugin import Golden

CASES = Path(__file__).parents[1] / "data" / "wrong-passes"
PAPER = {"eps": 8, "l": 5, "pol": "TM", "window": (0, 5, -1, 0)}
K = np.array([3.1980552784395786 - 0.0031212121835184j, 4.371639676839486 - 0.06804995523423293j])
SILICON = {"index": 3.5, "radius": "200nm", "band": ("700nm", "1600nm")}
WARNINGS = {
    "10=rise10.csv": "the error grows at N = 40",
    "block-dropped.csv": "it lacks TM l = 2, whose",
    "atol-nm.csv": "cannot tell 7 states from another, and atol is in kR",
    "growing.csv": "linewidth of 2 states, 2 of them with the wrong sign",
    "q5000.csv": "does not test the linewidth of 2 states",
}
pytestmark = pytest.mark.usefixtures("no_diagnoses")


@pytest.mark.parametrize(
    "case", json.loads((CASES / "cases.json").read_text()), ids=lambda c: c["words"].split()[1]
)
def test_lists_that_must_not_pass_in_silence(case, capsys, monkeypatch):
    monkeypatch.chdir(CASES)
    words = shlex.split(case["words"])
    code, headline = main(words), " ".join(capsys.readouterr().out.split())
    if case["right"] == "does not pass":
        assert code == 1, case["why"]
    else:
        assert WARNINGS[words[1]] in headline, case["why"]


def test_a_right_list_with_labels_has_no_caveat():
    table = rseref.states(**SILICON, l="all", pol="both", digits=17)
    rows = {"l": table["l"], "pol": table["pol"], "kR": table.to_numpy("kR")}
    report = rseref.compare(rows, **SILICON)
    assert report.passed and not report.caveats
    gap = {name: np.array(column)[np.array(rows["l"]) != 2] for name, column in rows.items()}
    assert "TE l = 2, TM l = 2" in rseref.compare(gap, **SILICON).caveats[0]


@pytest.mark.parametrize(("unit", "atol"), [("nm", "0.5nm"), ("nm", "0.0005um"), ("THz", "500GHz")])
def test_atol_with_a_unit_is_a_distance_in_that_unit(unit, atol):
    nanometres = 2 * np.pi * 200 / K
    values = nanometres if unit == "nm" else 299792.458 / nanometres
    options = {**PAPER, "radius": "200nm", "unit": unit, "rtol": 0, "atol": atol}
    for step in (0.5, -0.5, 0.5j):
        assert rseref.compare(values + 0.99999 * step, **options).passed
        assert not rseref.compare(values + 1.00001 * step, **options).matches[0].passed
    with pytest.raises(rseref.InputError, match="radius"):
        rseref.compare(K, **PAPER, atol=atol)


def test_no_edge_excuses_the_middle_of_a_region():
    narrow = PAPER | {"window": (3.1, 4.5, -1, 0), "rtol": 0.04}
    assert rseref.compare(K[:1], **narrow).passed
    states = rseref.states(eps=8, l="5:6", pol="both", window=(3, 3.7, -0.1, 0)).to_numpy("kR")
    loose = {"eps": 8, "l": "5:6", "pol": "both", "window": (3, 3.7, -0.1, 0), "rtol": 0.2}
    assert not rseref.compare(states[abs(states.real - 3.3) > 0.15], **loose)


def test_a_zero_is_measured_against_its_own_row():
    inputs = {"index": 1.5, "k": 0.01, "quantity": "efficiencies", "rtol": 1e-3}
    qext = rseref.efficiencies(index=1.5, k=0.01).to_numpy("Qext")
    assert rseref.compare({"Qext": qext, "Qabs": 9e-4 * qext}, **inputs).passed
    assert not rseref.compare({"Qext": qext, "Qabs": 11e-4 * qext}, **inputs)


def test_a_mode_that_some_size_lacks_is_fitted_over_the_others():
    def results(errors):
        found = {n: [K[0] * (1 + 1 / n**2)] for n in (10, 20, 40)}
        for n, error in errors.items():
            found[n].append(K[1] * (1 + error))
        return found

    good = rseref.convergence(results({20: 0.02, 40: 0.005}), **PAPER, order=1.9)
    assert good.passed and good.caveats == ("some size lacks 1 mode",)
    for errors in ({20: 0.02, 40: 0.02}, {10: 0.02, 40: 0.01}):
        assert not rseref.convergence(results(errors), **PAPER, order=1.9)


def test_a_nan_at_any_size_fails_a_study():
    results = {n: [*K * (1 + 0.01 / n**2), *([np.nan] if n == 1 else [])] for n in (1, 2, 4)}
    report = rseref.convergence(results, **PAPER, order=1.9)
    assert not report.passed and "NaN" in report.caveats[0]


def test_what_states_refuses_is_refused_before_any_search():
    with pytest.raises(rseref.InputError, match="past the limit"), rseref.time_limit(20):
        rseref.compare(io.StringIO("1-1j"), eps=8, l="1:1000", pol="both", kmax=2000)


def test_a_function_that_asks_for_a_number_which_no_table_has_is_not_skipped():
    golden = Golden("efficiencies-nanoshell", {}, ("efficiencies-nanoshell",))
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception), match="No table"):
        golden.check(lambda m, x, **others: {"Qext": 42})
