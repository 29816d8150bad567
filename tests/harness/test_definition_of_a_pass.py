"""The one definition of a pass, against brute force and by its properties."""

import itertools
import json
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from running import run

import rseref
from rseref.arithmetic.exact import Exact, exact
from rseref.harness.verdict import neighbours
from rseref.harness.verdict.judging import Demands, assign

CASES = Path(__file__).parents[1] / "data" / "wrong-verdicts"
pytestmark = pytest.mark.usefixtures("no_diagnoses")


def exists(options, least, most, counted=(), quota=0):
    """Whether any way of giving each value one of its options meets the bounds."""
    return any(
        all(least[j] <= choice.count(j) <= most[j] for j in range(len(most)))
        and len(set(choice) & set(counted)) >= quota
        for choice in itertools.product(*options)
    )


def test_the_assignment_agrees_with_brute_force_from_any_start():
    chance, outcomes = random.Random(0), Counter()
    for _ in range(1500):
        states, count = chance.randint(1, 4), chance.randint(0, 6)
        most = [chance.randint(1, 3) for _ in range(states)]
        least = [chance.choice([0, 1, room]) for room in most]
        options = [chance.sample(range(states), chance.randint(1, states)) for _ in range(count)]
        start = {}
        for i in chance.sample(range(count), chance.randint(0, count)):
            if list(start.values()).count(options[i][0]) < most[options[i][0]]:
                start[i] = options[i][0]
        counted = chance.sample(range(states), chance.randint(1, states))
        demands = least, most, counted, chance.randint(0, len(counted))
        found = assign(count, Demands(*demands), options.__getitem__, start)
        assert (found is not None) == exists(options, *demands)
        if found is not None:
            assert all(found[i] in options[i] for i in range(count))
            assert exists([[found[i]] for i in range(count)], *demands)
        outcomes[found is not None] += 1
    assert min(outcomes.values()) > 150


@cache
def eigenvalues():
    return rseref.tables.load("rse-eps3-mu5-v1-set1")


def made_up(states):
    """A table of eigenvalues with l = 1: it has no region, so its rows are all the states."""
    table = eigenvalues()
    rows = tuple((str(Exact(k.re)), str(Exact(k.im))) for k in states)
    parameters = {**table.parameters, "l": "1"}
    return replace(table, parameters=parameters, columns=("kR_re", "kR_im"), rows=rows)


@pytest.mark.parametrize("unit", ["0.01", "1e-30"])
def test_compare_agrees_with_brute_force_in_exact_arithmetic(unit):
    """On a lattice, so that many values lie exactly at the tolerance; at 1e-30 no double helps."""
    chance, outcomes, step = random.Random(1), Counter(), exact(unit)

    def points(count):
        offsets = (
            Exact(Fraction(chance.randint(0, 8)), Fraction(chance.randint(0, 4)))
            for _ in range(count)
        )
        return [exact("3-1j") + step * offset for offset in offsets]

    for _ in range(120):
        switches = {n: chance.random() < 0.4 for n in ("subset", "degenerate")}
        switches["full_multiplets"] = not switches["subset"] and chance.random() < 0.2
        room = 3 if switches["degenerate"] or switches["full_multiplets"] else 1
        need = 0 if switches["subset"] else room if switches["full_multiplets"] else 1
        states = points(chance.randint(1, 2 if room > 1 else 5))
        values = points(max(1, len(states) * max(need, 1) + chance.choice([-1, 0, 0, 0, 1])))
        atol = step.re * chance.choice([3, 5])
        options = [[j for j, k in enumerate(states) if (z - k).norm() <= atol**2] for z in values]
        table = made_up(states)
        report = rseref.compare(list(map(str, values)), table=table, rtol=0, atol=atol, **switches)
        assert report.passed == exists(options, [need] * len(states), [room] * len(states))
        faults = report.inaccurate + report.missing + report.spurious + report.duplicates
        assert report.passed == (not faults)
        outcomes[report.passed] += 1
    assert min(outcomes.values()) > 30


def test_a_value_exactly_at_the_tolerance_passes():
    for k in (exact("3-4j") * exact(n) / 10 for n in range(1, 12)):
        edge, table = k * exact("1.001"), made_up([k])
        assert rseref.compare([str(edge)], table=table, rtol="1e-3").passed
        assert not rseref.compare([str(edge + exact("1e-40"))], table=table, rtol="1e-3")


def test_the_tolerance_is_relative_to_the_state():
    """2 is within half of 4, although 4 is not within half of 2."""
    assert rseref.compare(["1.9", "2"], table=made_up([exact(2), exact(4)]), rtol=0.5).passed


@pytest.mark.parametrize("seed", range(4))
def test_an_exact_list_passes_and_any_change_fails(seed):
    chance = random.Random(seed)
    sphere = rseref.Sphere(eps=complex(chance.randint(2, 12), chance.choice([0, 0.3])))
    region = chance.choice([{"kmax": 3.3}, {"window": (0, 4.3, -2.1, 0)}, {"band": (1.1, 4.3)}])
    table = rseref.states(sphere, l="1:3", pol="both", **region, digits=20)
    values = list(table.to_numpy("kR"))
    chance.shuffle(values)
    options = {"table": table, "rtol": chance.choice([1e-4, 1e-9, 1e-13])}
    assert len(values) > 5 and rseref.compare(values, **options).passed
    for at in chance.sample(range(len(values)), 2):
        z, others = values[at], values[:at] + values[at + 1 :]
        turn = np.exp(1j * chance.uniform(0, 6.3))
        assert rseref.compare([*others, z * (1 + 0.9 * options["rtol"] * turn)], **options).passed
        for changed in (
            others,
            [*others, z * (1 + 1.1 * options["rtol"] * turn)],
            [*values, z],
            [*values, complex(chance.uniform(0, 6), -chance.uniform(0, 3))],
        ):
            assert not rseref.compare(changed, **options).passed


@pytest.mark.parametrize(
    "case", json.loads((CASES / "cases.json").read_text()), ids=lambda case: case["file"]
)
def test_lists_that_are_hard_to_judge(case, capsys):
    code, out, _ = run(capsys, "compare", CASES / case["file"], case["words"])
    assert code == (0 if case["passes"] else 1), f"{case['because']}\n{out}"


@pytest.mark.parametrize("threshold", [0, 10**9])
def test_both_searches_find_the_nearest_points(threshold, monkeypatch):
    monkeypatch.setattr(neighbours, "_PAIRS_WITHOUT_TREE", threshold)
    points, queries = np.random.default_rng(0).standard_normal((2, 200, 2)) @ [1, 1j]
    distances, finder = abs(queries[:, None] - points), neighbours.Neighbours(points)
    assert (finder.nearest(queries, 4)[1] == distances.argsort()[:, :4]).all()
    near = [sorted(found) for found in finder.within(queries, np.full(200, 0.3))]
    assert near == [list(np.flatnonzero(row <= 0.3)) for row in distances]


def test_the_shortlist_allows_for_rounding():
    """The value and the state round to neighbouring doubles, far more than the tolerance apart."""
    tie = Exact(1 + Fraction(1, 2**53), Fraction(-1))
    states = [tie + exact("1e-20"), tie + exact("1e-40")]
    values = [str(tie - exact("1e-40")), str(states[0])]
    assert rseref.compare(values, table=made_up(states), rtol="1e-30").passed
