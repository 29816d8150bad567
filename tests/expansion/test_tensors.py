"""Tensor changes in `rse-3d`, by routes that share nothing with their integrals."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from expansion_in_space import VERSIONS, assert_same, errors, spectrum
from running import run

import rseref
from rseref import InputError

SPHERE = {"eps": 3, "mu": 2}


@pytest.mark.parametrize("version", VERSIONS)
def test_a_multiple_of_the_unit_tensor_is_that_number(version):
    problem = SPHERE | {"version": version, "kmax": 2, "m": 1, "shape": "ball:0.5:0.3"}
    found = spectrum(**problem, deps="diag(2, 2, 2)", dmu=np.eye(3) * (-0.5 + 0.25j))
    assert_same(found, spectrum(**problem, deps=2, dmu=-0.5 + 0.25j))


@pytest.mark.parametrize("version", VERSIONS)
def test_the_optic_axis_may_point_anywhere(version):
    """The slanted axis is (2, 3, 6) / 7, which tells every two elements apart."""
    problem = SPHERE | {"version": version, "kmax": 2}
    blocks = [spectrum(**problem, m=m, deps="diag(1,1,1.98)", dmu=0.5) for m in (0, 1, 2)]
    along_z = np.concatenate([*blocks, *blocks[1:]])
    for deps in ([[1.98, 0, 0], [0, 1, 0], [0, 0, 1]], "tensor(1.08,1.18,1.72,0.36,0.24,0.12)"):
        assert_same(spectrum(**problem, deps=deps, dmu=0.5), along_z)


def test_the_truncated_spectrum_of_a_separate_code(capsys):
    known = json.loads((Path(__file__).parents[1] / "data/known-values-3.json").read_text())
    (case,) = [case for case in known["rse-3d, in doubles"] if "diag" in case["words"]]
    code, out, _ = run(capsys, "rse-3d --format csv", case["words"])
    rows = [line.split(",") for line in out.partition("kR_im\n")[2].split()]
    found = np.array([complex(float(re), float(im)) for re, im in rows])
    assert code == 0 and len(found) == case["count"] and "deps: diag(0.5,0.5,1.5)" in out
    expected = [complex(float(re), float(im)) for re, im in case["some_kR"]]
    assert errors(found, expected).max() < 1e-9


@cache
def mapped(x, y, z):
    """A A^T / det A - 1, for the map that takes (x, y, z + 0.2 (1 - r^2)) to (x, y, z)."""
    determinant = 1 - 0.4 * z
    a = np.array([[1, 0, 0], [0, 1, 0], np.array([0.4 * x, 0.4 * y, 1]) / determinant])
    return a @ a.T * determinant - np.eye(3)


@pytest.mark.parametrize(("version", "tolerance"), [(1, 1e-2), (2, 2e-2), (3, 3e-3), (4, 3e-3)])
def test_a_sphere_that_is_mapped_onto_itself_keeps_its_resonances(version, tolerance):
    narrow = rseref.states(**SPHERE, l="1:2", pol="both", band=(1, 1.9), min_q=2, digits=12)
    exact = narrow.to_numpy("kR")
    assert set(narrow["pol"]) == {"TE", "TM"}
    problem = SPHERE | {"version": version, "kmax": 4, "m": 1, "deps": lambda *at: 3 * mapped(*at)}
    found = spectrum(**problem, dmu=lambda *at: 2 * mapped(*at))
    assert errors(found, exact).max() < tolerance
    if version == 4:  # eps alone does move them
        assert errors(spectrum(**problem), exact).max() > 2 * tolerance


def twisted(x, y, z):
    """Symmetric about z, but with no mirror plane."""
    return np.array([[1, 0, -y], [0, 1, x], [-y, x, 1]]) / 2


def test_a_twisted_tensor_keeps_the_block_of_m_0_only():
    problem = SPHERE | {"version": 1, "kmax": 2, "deps": twisted}
    assert errors(spectrum(**problem), spectrum(**problem, m=0)).max() < 1e-11
    with pytest.raises(InputError, match="no mirror plane"):
        spectrum(**problem, m=1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"deps": "diag(2,1,1)"}, "couples all m"),
        ({"deps": 1, "dmu": "tensor(1,1,1,0,1e-20,0)", "m": 0}, "dmu is not symmetric about"),
        ({"deps": lambda x, y, z: np.diag([2, 1, 1])}, "couples all m"),
        ({"deps": "diag(1,2)"}, "must be diag"),
        ({"deps": "diag(1,1,2"}, "must be diag"),
        ({"deps": "tensor(1,1,2)"}, "must be diag"),
        ({"deps": np.eye(2)}, "must be diag"),
        ({"deps": "diag(1,1,r)"}, "an element of deps"),
        ({"deps": [[1, 1j, 0], [-1j, 1, 0], [0, 0, 1]]}, "symmetric tensor"),
        ({"deps": lambda x, y, z: [[1, 1j, 0], [-1j, 1, 0], [0, 0, 1]]}, "symmetric tensors"),
        ({"deps": lambda x, y, z: [1, 1, 2]}, "finite number or 3 x 3 array"),
        ({"deps": "diag(1,1,-3)"}, "singular tensor"),
        ({"deps": "diag(1,1,-5)"}, "both signs"),
    ],
)
def test_a_tensor_that_has_no_answer_is_refused_in_one_line(change, message):
    with pytest.raises(InputError, match=message) as refusal:
        spectrum(**SPHERE | {"version": 4, "kmax": 2, "m": 1} | change)
    assert "\n" not in str(refusal.value)


def test_a_shell_takes_no_tensor():
    with pytest.raises(InputError, match=r"rse.3d"):
        rseref.rse(**SPHERE, l=1, pol="TE", version=4, kmax=3, shell=(0, 1), deps="diag(1,1,2)")
