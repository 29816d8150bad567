"""The static set `fitted`, against exact states and a separate code."""

from fractions import Fraction

import numpy as np
import pytest
from expansion_in_space import CUT_DOWN, MAGNETIC, assert_same, errors, spectrum

import rseref
from rseref import InputError
from rseref.arithmetic.doubles import Doubles
from rseref.expansion.arrays import DoubleArrays
from rseref.expansion.shaped.fitted import FittedPotentials
from rseref.model.shapes import Cylinder

FITTED = {"version": 1, "static_set": "fitted"}


def test_a_ball_has_the_errors_of_a_separate_code_with_exact_static_potentials():
    """That code has surface charges on both spheres, and no smooth modes."""
    states = rseref.states(eps=4, l="1:2", pol="both", band=(1, 2.3), min_q=3, digits=10)
    found = spectrum(**CUT_DOWN, **FITTED, kmax=7, m=1)
    misses = sorted(errors(found, states.to_numpy("kR") / 0.8))
    assert misses == pytest.approx([3.7e-4, 8.3e-4, 3.0e-3], rel=0.02)


def test_eps_and_mu_may_be_exchanged():
    problem = FITTED | {"kmax": 2, "m": 1, "shape": "cylinder:0.5:0.6", "outside": True}
    dual = spectrum(**problem, eps=2, mu=3, deps=-0.5, dmu="1+0.2j")
    assert_same(spectrum(**problem, **MAGNETIC), dual)


def test_a_spheroid_has_the_errors_of_that_code():
    exact = rseref.tables.load("spheroid-prolate-0.8-m1").to_numpy("kR")
    found = spectrum(**CUT_DOWN | {"shape": "spheroid:0.8:1"}, **FITTED, kmax=7, m=1)
    misses = errors(found, exact[exact.real > 6 * abs(exact.imag)][:3])
    assert misses == pytest.approx([1.2e-3, 1.9e-3, 4.3e-3], rel=0.03)


def test_in_a_centred_ball_it_is_the_limit_of_ever_more_smooth_modes():
    """Inside, the states meet the potentials; and the medium enters the norm of the modes."""
    problem = {"eps": 3, "mu": 2, "medium": "1.5:1.25", "kmax": 2, "deps": 5, "dmu": 2}
    fitted = spectrum(**problem, **FITTED, shape="ball:0.6:0", m=1)
    block = {"l": 1, "pol": "TM", "version": 1, "static_set": 3, "shell": (0, 0.6), "digits": 15}
    few, many = (
        errors(fitted, rseref.rse(**problem, **block, static_modes=n).to_numpy("kR")).max()
        for n in (5, 50)
    )
    assert many < few / 6


@pytest.mark.parametrize("shape", ["spheroid:0.9:0.5", "cylinder:0.5:0.6"])
def test_the_blocks_of_one_m_make_up_the_whole_problem(shape):
    problem = MAGNETIC | FITTED | {"kmax": 2, "shape": shape}
    blocks = [spectrum(**problem, m=m) for m in (0, 1, 2)]
    assert_same(spectrum(**problem), np.concatenate([*blocks, *blocks[1:]]), 1e-9)


def test_a_ball_may_lie_anywhere_and_its_change_be_a_tensor():
    problem = MAGNETIC | FITTED | {"kmax": 2}
    along_z = spectrum(**problem | {"deps": "diag(1,1,2)"}, shape="ball:0.5:0.3")
    assert_same(spectrum(**problem | {"deps": "diag(2,1,1)"}, shape="ball:0.5:-0.3:0:0"), along_z)


@pytest.mark.parametrize("m", [0, 2, -1])
def test_the_potentials_of_a_cylinder_are_gradients_and_vanish_on_its_surface(m):
    """So each field integrates to 0 along any chord, here from the mantle to a lid."""
    fitted = FittedPotentials(Cylinder(Fraction(1, 2), Fraction(3, 5)), [m], 7)
    start, end = np.array([0.3, -0.4, -0.2]), np.array([-0.1, 0.2, 0.6])
    t, weights = np.polynomial.legendre.leggauss(8)
    points = (start[:, None] + np.outer(end - start, (t + 1) / 2))[:, None]
    along = np.tensordot(fitted.gradients(DoubleArrays(Doubles()), points), end - start, (1, 0))
    assert len(along) > 10 and abs(along).max(axis=-1).min() > 1e-3
    assert abs(along @ weights).max() < 1e-13


def test_a_cylinder_has_the_mode_of_a_public_fdtd_table():
    """ka = 0.3932 to about 0.1 %, from alasulu/antenna-design-app."""
    problem = {"eps": 50, "m": 1, "shape": "cylinder:0.7:0.7", "outside": True, "deps": -49}
    ka = 0.7 * spectrum(**problem, **FITTED, kmax=3)
    (mode,) = ka[abs(ka - 0.3932) < 0.05]
    assert abs(mode.real / 0.3932 - 1) < 1e-3


def test_checked_digits_agree_with_doubles():
    problem = FITTED | {"eps": 4, "kmax": 1.5, "m": 1, "shape": "ball:0.5:0.1", "deps": 2}
    table = rseref.rse_3d(**problem, digits=16)
    assert (table.assurance, table.parameters["static_set"]) == ("checked", "fitted")
    assert_same(table.to_numpy("kR"), spectrum(**problem))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "version 1 of"),
        ({"version": 4}, "version 1 of"),
        ({"eps": None, "layer": ["0.5:2", "1:4"]}, "homogeneous"),
    ],
)
def test_where_the_set_is_not_defined_it_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        spectrum(**CUT_DOWN | FITTED | {"kmax": 3, "m": 1} | change)
