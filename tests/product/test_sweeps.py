"""The driver: any number is swept, rows may be listed, and each gives what it gives alone."""

import itertools
import os
import sys

import numpy as np
import pytest
from running import run

import rseref
from rseref import InputError, parallel, tables
from rseref.quantities.declarations import QUANTITIES
from rseref.quantities.driver import split
from rseref.quantities.scattering import green
from rseref.tables.witness import confirm

MIE = {"l": 1, "pol": "TM", "digits": 8}
GOLD = {"eps": "gold_rakic", "medium": "n=1.33", "digits": 8}


@pytest.mark.parametrize(
    ("name", "swept", "values", "cells", "others"),
    [
        (
            "radius",
            "20nm:0.08um:3",
            ["20nm", "50nm", "80nm"],
            {"radius_nm": "20 50 80"},
            {"eps": 4},
        ),
        ("index", "1.5:3.5:2", [1.5, 3.5], {"index": "1.5 3.5"}, {}),
        ("index", np.array([2, 3, 2]), [2, 3], {"index": "2 3"}, {}),
        ("eps", "2:4+1j:2", [2, 4 + 1j], {"eps_re": "2 4", "eps_im": "0 1"}, {}),
        ("eps", "n=2:3:2", [4, 9], {"index": "2 3"}, {}),
        ("mu", [2, "5/2"], [2, 2.5], {"mu": "2 2.5"}, {"eps": 4}),
        ("medium", "n=1:1.5:2", [1, 2.25], {"medium_index": "1 1.5"}, {"eps": 4}),
        (
            "layers",
            ["(40nm:50nm:2):2", "90nm:n=3"],
            [["40nm:2", "90nm:9"], ["50nm:2", "90nm:9"]],
            {"layer1_radius_nm": "40 50"},
            {},
        ),
    ],
)
def test_each_value_of_a_sweep_gives_what_it_gives_alone(name, swept, values, cells, others):
    fixed = {"radius": "90nm", "k": "500nm:600nm:2"} | MIE | others
    table = rseref.mie(**fixed | {name: swept})
    assert table.keys == (*cells, "k_re", "k_im")
    assert {column: " ".join(table.text(column)[::2]) for column in cells} == cells
    alone = [rseref.mie(**fixed | {name: value}) for value in values]
    assert [part.rows for part in split(table)] == [part.rows for part in alone]
    mie = QUANTITIES["mie"]
    assert mie.compute(**mie.arguments(table.parameters), digits=8) == table


def test_a_number_that_is_no_part_of_the_body_is_swept_too():
    fixed = {"l": 2, "p": 3, "q": 5, "r1": 0.25, "digits": 6}
    table = rseref.integrals(r2="0.5:1:2", **fixed)
    assert table.keys == ("r2", "name")
    assert [row[1:] for row in table.rows[6:]] == list(rseref.integrals(r2=1, **fixed).rows)


def test_each_coordinate_of_a_point_is_swept():
    fixed = {"l": 2, "m": 1, "radius": "1um", "digits": 6}
    table = rseref.harmonics(at=("-1um:1um:2", 1, "0:2:2"), **fixed)
    points = [("-1um", 1, 0), ("-1um", 1, 2), ("1um", 1, 0), ("1um", 1, 2)]
    assert table.rows == rseref.harmonics(at=points, **fixed).rows
    assert table.parameters["at"] == "-1um:1um:2 1 0:2:2"


def test_a_note_that_holds_for_some_cases_says_for_which():
    table = rseref.efficiencies(eps="1:2:2", k=1, digits=6)
    assert table.notes[0].startswith("Each Q") and table.notes[1].startswith("For eps = 1: Where")


def test_swept_tables_are_stored_and_verified_with_the_witness(tmp_path):
    (recipe := tmp_path / "recipe.toml").write_text(
        '[[table]]\nname = "paths"\nindex = "2:3:2"\nmu = [1, 2]\nl = 1\npol = "TE"\nkmax = 1.5\n'
        'digits = 8\n[[table]]\nname = "shells"\nquantity = "efficiencies"\nk = "600nm"\n'
        'layer = ["20nm:2", "(30nm:40nm:2):gold_rakic"]\ndigits = 8\n'
    )
    assert tables.generate(recipe, tmp_path).done == ["paths", "shells"]
    assert tables.verify(folder=tmp_path).done == ["paths", "shells"]
    assert confirm(tables.load(tmp_path / "shells.csv"))["Qext"] == 2


def test_listed_rows_keep_their_order_and_may_repeat():
    pairs = [("40nm", "2eV"), ("0.03um", "500nm"), ("40nm", "600nm"), ("40nm", "2eV")]
    rows = [{"radius": radius, "k": k} for radius, k in pairs]
    table = QUANTITIES["efficiencies"].at_rows(rows, **GOLD)
    assert table.keys == ("row", "radius_nm", "k_re", "k_im") and table["row"] == [0, 1, 2, 3]
    assert table.text("radius_nm") == ["40", "30", "40", "40"] and "k" not in table.parameters
    assert [row[4:] for row in table.rows] == [
        rseref.efficiencies(**row, **GOLD).rows[0] for row in rows
    ]


def test_listed_rows_share_work_only_where_their_inputs_agree(monkeypatch):
    calls, pole_note = [], green.pole_note
    monkeypatch.setattr(green, "pole_note", lambda *given: calls.append(given) or pole_note(*given))
    rows = [{"r": r, "k": k, "l": l} for r in (0.2, 0.3) for k in (1, 2) for l in (1, 2)]
    fixed = {"eps": 4, "pol": "TM", "rp": 0.5, "digits": 6}
    table = QUANTITIES["green"].at_rows(rows, **fixed)
    assert len(calls) == 4
    alone = [cell for row in rows for cell in rseref.green(**row, **fixed).text("G_re")]
    assert table.text("G_re") == alone


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"index": "1:2:200", "mu": "1:2:200"}, "40000 cases"),
        ({"index": "1:2:2000", "k": "1:2:2000"}, "4000000 rows"),
        ({"index": "1:2:1"}, "count of index"),
        ({"eps": "-1:1:3"}, "eps cannot be 0"),
        ({"eps": 2, "radius": ["1um", 2]}, "one unit"),
        ({"eps": []}, "at least one"),
    ],
)
def test_a_bad_sweep_is_refused(inputs, cause):
    with pytest.raises(InputError, match=cause):
        rseref.mie(**MIE | {"k": 1} | inputs)


def test_the_plot_of_swept_states_joins_each_pole_to_itself():
    table = rseref.states(index="2.8:3.2:5", l="1:2", pol="TE", band=(0.5, 1.7), min_q=2, digits=6)
    paths = [line.get_xdata() for line in table.plot().axes[0].lines if len(line.get_xdata()) == 5]
    poles = table.to_numpy("kR").real
    assert [list(path) for path in paths] == [list(poles[::2]), list(poles[1::2])]


def test_a_spectrum_has_a_curve_for_each_radius():
    table = rseref.efficiencies(radius="20nm:40nm:2", k="500nm:600nm:3", **GOLD)
    axes = table.plot().axes[0]
    assert [line.get_label() for line in axes.lines] == ["radius_nm = 20", "radius_nm = 40"]
    assert list(axes.lines[1].get_ydata()) == list(table.to_numpy("Qext")[3:])


def test_macos_does_not_fork_and_still_shares_the_work(monkeypatch, capsys):
    words = "mie --eps 2:3:2 --l 1 --pol TE --k 1:2:2 --digits 6"
    alone = run(capsys, words)
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(os, "fork", None)
    started, start = [], parallel._start
    monkeypatch.setattr(parallel, "_start", lambda *work: started.append(work) or start(*work))
    assert run(capsys, words, "--jobs 2") == alone and len(started) == 2
    assert parallel.spread("", lambda _: os.getpid(), range(2), 2) == [os.getpid()] * 2


def test_an_iterator_serves_every_case_of_a_sweep():
    body = {"eps": 4, "radius": ["100nm", "200nm"], "pol": "TM", "digits": 6}
    table = rseref.mie(**body, l=iter([1, 2]), k=iter(["500nm", "600nm"]))
    assert len(table) == 8 and table == rseref.mie(**body, l=[1, 2], k=["500nm", "600nm"])


def test_radii_that_coincide_in_one_case_do_not_lose_their_column():
    inputs = {"eps": 4, "l": 1, "pol": "TM", "r": [0.5, "50nm"], "rp": 0.7, "digits": 6}
    assert "r" in rseref.static(**inputs, radius=["300nm", "200nm"]).keys
    with pytest.raises(rseref.InputError, match="same columns"):
        rseref.static(**inputs, radius=["100nm", "200nm"])


@pytest.mark.parametrize(
    "inputs",
    [
        {"eps": range(1, 10**6), "k": 1},
        {"eps": 2, "k": ["1:2:20000"] * 60},
        {"eps": 2, "k": itertools.count(1)},
        {"eps": "1:2:1000", "k": "1:2:1000", "l": "1:1000"},
    ],
)
def test_a_huge_sweep_is_refused_before_its_values_are_read(inputs):
    with pytest.raises(rseref.InputError, match="past the limit"):
        rseref.mie(**{"l": 1, "pol": "TM"} | inputs)


def test_a_study_takes_either_spelling_of_layers():
    table = rseref.orders("series", layers=["1:4"], size=160)
    assert table == rseref.orders("series", layer="1:4", size=160)
