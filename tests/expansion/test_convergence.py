"""The expansion against the exact perturbed sphere, and doubles against the golden tables."""

import numpy as np
import pytest
from mpmath import mp

import rseref
from rseref.quantities.declarations import quantity_named


@pytest.mark.parametrize("name", rseref.tables.names("rse-*"))
def test_the_fast_implementation_passes_the_golden_tables(name):
    golden = rseref.tables.load(name)
    quantity = quantity_named(golden.quantity)
    fast = quantity.compute(**quantity.arguments(golden.parameters), digits=15)
    assert golden.assurance == ("checked" if name.startswith("rse-3d") else "proven")
    assert fast.assurance == "double"
    rseref.compare(fast, table=name, rtol=1e-9).assert_passed()


def test_the_orders_of_the_rse():
    table = rseref.orders("rse")
    assert len(table) == 16
    for row in table:
        if (row["version"], row["case"]) == (1, "TM-strength"):  # only its worst state is slow
            assert abs(row["worst"] - 1) < 0.25
        else:
            slow = row["version"] == 2 or (row["version"], row["case"]) == (1, "TM-size")
            assert abs(row["order"] - (1 if slow else 3)) < 0.35, row


def test_set_3_makes_version_1_quick_for_a_change_of_strength():
    table = rseref.orders("rse", pol="TM", shell=(0, 1), deps=7, static_set=3)
    assert abs(table["worst"][0] - 3) < 0.35


def test_the_orders_of_the_series(tmp_path):
    elements = ("G11", "G21", "G31", "G22", "G32", "G33")
    table = rseref.orders("series", plot=tmp_path / "orders.svg")
    found = {(row["version"], row["case"]): row["order"] for row in table}
    for version, orders in {1: "112110", 2: "001012", 3: "112112", 4: "112112"}.items():
        for element, order in zip(elements, orders, strict=True):
            assert abs(found[version, element] - int(order)) < 0.15, (version, element)
    assert "<svg" in (tmp_path / "orders.svg").read_text()


def nearest_errors(found, exact):
    return np.array([abs(found / k - 1).min() for k in exact])


@pytest.mark.parametrize("pol", ["TE", "TM"])
@pytest.mark.parametrize(
    ("basis", "change", "layers"),
    [
        ({"eps": 4}, {"deps": 3, "dmu": 0.5}, ["0.3:4", "0.6:7:1.5", "1:4"]),
        ({"eps": 4}, {"deps": "3*r"}, ["0.3:4", "0.6:4+3*r", "1:4"]),
        ({"layer": ["0.5:9:2", "1:4"]}, {"deps": 1}, ["0.3:9:2", "0.5:10:2", "0.6:5", "1:4"]),
    ],
    ids=["three-layers", "graded", "layered-basis"],
)
def test_an_inner_shell_converges_to_the_layered_sphere(basis, change, layers, pol):
    block = {"l": 2, "pol": pol, "digits": 15}
    exact = rseref.states(layer=layers, window=(1, 4, -1, 0), **block).to_numpy("kR")
    problem = basis | change | block | {"version": 3, "shell": (0.3, 0.6)}
    coarse, fine = (
        nearest_errors(rseref.rse(**problem, kmax=kmax).to_numpy("kR"), exact).max()
        for kmax in (30, 120)
    )
    assert fine < 2e-6 and fine < coarse / 20


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_the_perturbed_fields_tend_to_the_exact_ones(version):
    block = {"l": 3, "pol": "TE", "r": [0.5, 0.875], "digits": 15}
    exact = rseref.fields(layer=["0.25:3:5", "0.75:5:3.5", "1:3:5"], kmax=1.7, **block)
    change = {"shell": (0.25, 0.75), "deps": 2, "dmu": -1.5, "count": len(exact) // 2}
    found = rseref.rse_fields(eps=3, mu=5, version=version, kmax=160, **change, **block)
    assert len(exact) == 4
    rseref.compare(found, table=exact, rtol=0.03 if version < 3 else 2e-3).assert_passed()


@pytest.mark.parametrize("version", [1, 4])
def test_the_coefficients_sum_to_the_field(version):
    sphere = {"eps": 3, "mu": 5, "l": 3, "pol": "TE", "kmax": 4, "digits": 20}
    problem = sphere | {"version": version, "shell": (0.25, 0.75), "dmu": 2, "count": 1}
    c = [row["c"] for row in rseref.rse_coefficients(**problem) if row["kind"] == "F"]
    with mp.workdps(30):
        total = mp.fdot(c, rseref.fields(**sphere, r=0.5)["F1"])
        assert abs(total / rseref.rse_fields(**problem, r=0.5)["F1"][0] - 1) < 1e-18


def test_the_orders_in_space_are_those_of_the_eigenvalues_of_rse_3d(tmp_path):
    spheroid, state = "spheroid:0.8:1", 1.654055500814 - 0.2420117738660j
    table = rseref.orders("rse-3d", shape=spheroid, kmax=7, count=1, plot=tmp_path / "orders.svg")
    problem = {"eps": 4, "m": 1, "shape": spheroid, "outside": True, "deps": -3}
    found = rseref.rse_3d(**problem, version=4, kmax=7).to_numpy("kR")
    _, fitted, slow, _, quick = table
    assert (fitted["version"], fitted["case"]) == (1, f"{spheroid}-fitted")
    fitted_k = rseref.rse_3d(**problem, version=1, static_set="fitted", kmax=7).to_numpy("kR")
    assert abs(fitted["error"] / nearest_errors(fitted_k, [state])[0] - 1) < 0.05
    assert quick["N"] == len(found)
    assert abs(quick["error"] / nearest_errors(found, [state])[0] - 1) < 0.05
    assert quick["order"] > slow["order"] > 0 and quick["error"] < slow["error"] / 10
    assert "cutoff kmax" in (tmp_path / "orders.svg").read_text()


@pytest.mark.parametrize(
    ("study", "inputs", "message"),
    [
        ("rse-3d", {"shape": "cylinder:0.5:0.5"}, "a ball on the z axis or a spheroid"),
        ("rse-3d", {"medium": 2}, "in vacuum"),
        ("series", {"eps": "pec"}, "cannot take a conductor"),
        ("series", {"shell": (0, 1)}, "no use for `shell`"),
        ("rse", {"eps": "1+drude(2,0.1)"}, "dispersive"),
    ],
)
def test_a_study_without_an_answer_is_refused(study, inputs, message):
    with pytest.raises(rseref.InputError, match=message):
        rseref.orders(study, **inputs)
