"""The Green's function of a perturbed sphere from its expansion."""

import numpy as np
import pytest

import rseref
from rseref import InputError
from rseref.optics.series.terms import SERIES

BLOCK = {"eps": 3, "mu": 2, "l": 2, "pol": "TE"}
CHANGE = {"shell": (0.4, 0.8), "deps": 2, "dmu": 1.5}
LAYERS = ["0.4:3:2", "0.8:5:3.5", "1:3:2"]


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_with_no_change_it_is_the_series(version):
    problem = BLOCK | {"version": version, "kmax": 4, "k": "2+0.5j", "r": 0.3, "rp": 0.6}
    found = rseref.rse_green(**problem, shell=(0, 1), deps=0, digits=20)
    series = rseref.series(**problem, digits=20)
    assert found.assurance == "proven"
    assert found["G"] == series["G"]


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_it_tends_to_the_greens_function_of_the_layered_sphere(version):
    """Each element that the version's series gives, within and beside the changed shell."""
    where = {"k": 2, "r": [0.3, 0.5], "rp": [0.7, 0.9], "digits": 12}
    exact = rseref.green(layer=LAYERS, l=2, pol="TE", **where).to_numpy("G").reshape(-1, 3, 3)
    kept = np.array(SERIES[version].orders) > 0
    errors = []
    for kmax in (25, 100):
        found = rseref.rse_green(**BLOCK, **CHANGE, **where, version=version, kmax=kmax)
        misfit = abs(found.to_numpy("G").reshape(-1, 3, 3) - exact)
        errors.append((misfit[:, kept].max(axis=1) / abs(exact).max(axis=(1, 2))).max())
    assert errors[1] < 0.05 and errors[1] < errors[0] / 2


def test_the_residue_at_an_eigenvalue_is_the_perturbed_field_squared():
    problem = BLOCK | CHANGE | {"version": 4, "kmax": 4, "digits": 15}
    state = rseref.rse_fields(**problem, count=1, r=[0.3, 0.5])
    k, fields = state.to_numpy("kR")[0], np.array([state.to_numpy(f"F{i}") for i in "123"])
    green = rseref.rse_green(**problem, k=k + 1e-7, r=0.3, rp=0.5).to_numpy("G").reshape(3, 3)
    assert abs(green * 1e-7 - np.outer(*fields.T)).max() < 1e-5 * abs(fields).max() ** 2


def test_the_exact_column_is_that_of_green_and_units_work():
    sphere = rseref.Sphere(eps=4, radius="100nm")
    where = {"l": 1, "pol": "TM", "k": "600nm", "r": "30nm", "rp": "80nm", "digits": 16}
    problem = {"version": 4, "kmax": "20eV", "shell": ("70nm", "100nm"), "deps": -3}
    found = rseref.rse_green(sphere, **problem, **where, exact=True)
    exact = rseref.green(layer=["70nm:4", "100nm:1"], **where)
    assert found["exact"] == exact["G"]
    misfit = abs(found.to_numpy("G") - exact.to_numpy("G")) / abs(exact.to_numpy("G")).max()
    assert np.allclose(found.to_numpy("error"), misfit, rtol=0.01, atol=0)


def test_at_imaginary_k_each_element_is_real_or_imaginary():
    found = rseref.rse_green(**BLOCK, **CHANGE, version=3, kmax=3, k="1j", r=0.3, rp=0.5, digits=16)
    assert all(row[-2:].count("0") == 1 for row in found.rows)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"r": 1.5}, "inside the sphere"), ({"rp": 0}, "above 0"), ({"k": 0}, "static pole")],
)
def test_what_has_no_answer_is_refused(change, message):
    where = {"k": 1, "r": 0.3, "rp": 0.5} | change
    with pytest.raises(InputError, match=message):
        rseref.rse_green(**BLOCK, **CHANGE, **where, version=4, kmax=3)
