"""What Meep and NGSolve wrote for a sphere with eps = 8. The labels are model-labelled."""

import json
from functools import cache
from pathlib import Path

import pytest
from running import run

import rseref

FILES = Path(__file__).parents[2] / "docs" / "examples"
NEAR_AXIS = {"window": (0.5, 2.5, -0.3, 0), "ignore_outside": True}


@cache
def states():
    return rseref.states(eps=8, l="all", pol="both", window=(0, 3.8, -1.2, 0.1), digits=20)


def labels(report):
    """The label of each line of the file."""
    return {int(m.place.split()[1]): m.inputs["pol"] + m.inputs["l"] for m in report.matches}


def spans(**lines):
    return {line: label for label, span in lines.items() for line in span}


MULTIPLETS = {
    "ngsolve-3d-h0.35.txt": spans(
        TE2=range(1, 6), TM2=range(6, 11), TM1=range(11, 14), TE3=range(14, 21),
        TE1=range(21, 24), TE4=range(46, 51),
    ),
    "ngsolve-3d-h0.5.txt": spans(
        TE2=range(1, 6), TM2=(6, 7, 8, 12, 13), TM1=range(9, 12), TE3=range(14, 21),
        TE1=range(21, 24),
    ),
}  # fmt: skip


@pytest.mark.parametrize("file", MULTIPLETS)
def test_which_mode_is_which_does_not_depend_on_the_tolerance(file, no_diagnoses):
    found = [
        labels(rseref.compare(FILES / file, table=states(), degenerate=True, rtol=t, **NEAR_AXIS))
        for t in (1e-9, 1e-3, 0.07, 0.2)
    ]
    assert all(each == found[0] for each in found) and MULTIPLETS[file].items() <= found[0].items()


def test_a_state_that_only_the_value_of_another_covers_is_in_the_headline():
    options = {"table": states(), "degenerate": True, "rtol": 0.07, **NEAR_AXIS}
    report = rseref.compare(FILES / "ngsolve-3d-h0.5.txt", **options)
    assert report.passed and not report.missing and report.counts["covered"] == 1
    assert [line[1:4] for line in report.states if line.status == "covered"] == [("TE", 1, 2)]
    assert "only values of other states cover 1 state" in report.render().splitlines()[0]


def test_multiplets_are_counted_and_may_be_demanded_whole():
    file, options = FILES / "ngsolve-3d-h0.35.txt", {"table": states(), "rtol": 0.01, **NEAR_AXIS}
    report = rseref.compare(file, degenerate=True, **options)
    (line,) = (line for line in report.states if line[1:4] == ("TE", 4, 1))
    assert report.passed and (line.found, line.multiplicity) == (5, 9)
    assert line.splitting == pytest.approx(abs(2.4340 - 2.4191) / 2.4122, rel=0.01)
    assert "5 of 9" in report.render() and "2 of them: the null space" in report.render()
    for subset in (False, True):
        whole = rseref.compare(file, full_multiplets=True, subset=subset, **options)
        assert not whole.passed and whole.counts["incomplete"] == 1
        assert "--subset" not in whole.render()
    options["window"] = (0.5, 2.36, -0.3, 0)
    assert rseref.compare(file, full_multiplets=True, **options).passed


def test_without_degenerate_the_members_of_a_multiplet_are_repeats():
    report = rseref.compare(FILES / "ngsolve-3d-h0.35.txt", table=states(), rtol=0.01, **NEAR_AXIS)
    assert (report.counts["duplicate"], report.counts["spurious"]) == (30, 0)
    assert "--degenerate" in report.render()


def test_the_counts_add_up_and_the_null_space_is_named(no_diagnoses):
    file = FILES / "ngsolve-3d-h0.35.txt"
    report = rseref.compare(file, table=states(), degenerate=True, rtol=1e-3)
    counts = dict(report.counts)
    values = sum(
        counts.pop(n) for n in ("accurate", "inaccurate", "spurious", "duplicate", "ignored")
    )
    assert values == counts.pop("values") == 50
    assert counts.pop("states") == sum(counts.values()) == len(states())
    named = [row.place for row in report.spurious if "null space" in row.remark]
    assert named == ["line 30", "line 31"]
    assert {len(row) for row in report.spurious} == {9}  # a row unpacks as it always did


@pytest.mark.parametrize(
    ("file", "radius", "expected", "doubtful"),
    [
        ("meep-res30.log", 1, "TE3 TE4 TM4 TE5 TM5 TE6 TE7", 0),
        ("meep-radius0.8.log", 0.8, "TE3 TE4 TM4 TE5 TM5 TE6", 0),
        ("meep-res20.log", 1, "TE3 TE4 TM4 TE5", 4),
    ],
)
def test_meep(file, radius, expected, doubtful, no_diagnoses):
    options = {"table": states(), "subset": True, "unit": "c/a", "radius": radius}
    report = rseref.compare(FILES / file, rtol=0.02, **options)
    sure = [f"{line.pol}{line.l}" for line in report.states if not line.doubt]
    assert report.passed and sure == expected.split()
    assert len(report.states) == len(sure) + doubtful
    assert ("Q = 43074 beside a state with Q = 512" in report.render()) == bool(doubtful)
    assert labels(rseref.compare(FILES / file, rtol=1e-3, **options)) == labels(report)


def test_a_line_that_is_too_wide_is_not_called_lost():
    options = {"table": states(), "subset": True, "unit": "c/a", "radius": 1, "rtol": 0.01}
    report = rseref.compare(FILES / "meep-res30.log", rtol_imag=0.5, **options)
    ((code, message),) = report.diagnoses
    assert code == "linewidth-wrong" and "too wide" in message and "5.5" in message
    assert "lost" not in report.render()


@pytest.mark.parametrize("flag", ["--degenerate", ""])
def test_convergence_takes_the_worst_member_of_a_multiplet(flag, capsys):
    files = [f"{h}={FILES}/ngsolve-3d-h{h}.txt" for h in (0.5, 0.35)]
    words = f"--by h --eps 8 --l 1:4 --pol both --window 0.5 2.1 -0.3 0 --format json {flag}"
    report = json.loads(run(capsys, "convergence", *files, words)[1])
    assert [f"{step['error']:.1e}" for step in report["steps"]] == ["5.8e-02", "4.4e-03"]


def test_convergence_names_the_mode_that_stalls():
    results = {h: FILES / f"ngsolve-m1-h{h}.txt" for h in (0.2, 0.1, 0.05)}
    options = {"table": states(), "window": (0.5, 3.8, -0.3, 0), "by": "h", "subset": True}
    report = rseref.convergence(results, statistic="median", **options)
    assert report.order == pytest.approx(3, abs=0.5)
    stalled = report.modes[0]
    assert abs(stalled.order) < 0.1 and stalled.errors[-1] == pytest.approx(1e-2, rel=0.2)
    assert "the worst is TE l = 1, n = 1" in report.render()
    assert not rseref.convergence(results, order=2, **options).passed


@pytest.mark.parametrize("orders", ["4:6", "3:5"])
def test_false_plasmons_are_no_repeats_and_no_sign_of_a_wrong_l(orders):
    sphere = {"eps": "1+drude(3,0)", "pol": "TM", "window": (1.8, 2, -0.1, 0.1)}
    report = rseref.compare(FILES / "ngsolve-drude.txt", **sphere, l=orders, rtol=1e-5)
    assert {code for code, _ in report.diagnoses} == {"spurious-states"}
