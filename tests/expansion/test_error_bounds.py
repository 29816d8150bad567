"""Each bound and each test of certainty of the expansion, where it alone decides the answer."""

from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb
from mpmath import mp

import rseref
from rseref import UndecidedError
from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.exact import Exact, exact
from rseref.arithmetic.quadrature import Panel
from rseref.expansion import shell_overlaps
from rseref.expansion.arrays import BallArrays
from rseref.expansion.basis import Waves
from rseref.expansion.eigenstates import arranged, enclosed_eigenpairs, proven_images
from rseref.expansion.problem import Problem, exact_sign, on_either_axis
from rseref.expansion.shaped.problem import checked_digits
from rseref.model.system import Block
from rseref.optics.resonances.spectrum import resonant_states
from rseref.quantities.expansion.changes import GivenShells
from rseref.quantities.expansion.exact import beside_exact
from rseref.quantities.expansion.setting import Truncation, read_setting
from rseref.roots.regions import Disc

BALLS = Balls(128)
ARRAYS = BallArrays(BALLS)


@pytest.fixture(autouse=True)
def working_precision():
    with BALLS.working():
        yield


def balls(rows):
    return ARRAYS.each(acb, np.array(rows, dtype=object))


def near(centre, radius):
    return acb(centre) + unknown(arb(radius))


# Its eigenvalues are 0 and 10, with the vectors (3, -1) and (1, 3).
MATRIX = [[1, 3], [3, 9]]
ROUGH_VECTORS = [[3, 1.03], [-1.02, 3]]


def test_gershgorins_discs_hold_the_eigenvalues_of_rough_vectors():
    values, _ = enclosed_eigenpairs(ARRAYS, balls(MATRIX), balls(ROUGH_VECTORS), False)
    for ball, value in zip(values, (0, 10), strict=True):
        assert ball.contains(value) and ball.rad() < 0.2


def test_rough_vectors_are_widened_to_hold_the_true_ones():
    _, vectors = enclosed_eigenpairs(ARRAYS, balls(MATRIX), balls(ROUGH_VECTORS), True)
    for ratio in (-vectors[0, 0] / vectors[1, 0], vectors[1, 1] / vectors[0, 1]):
        assert ratio.contains(3) and ratio.rad() < 0.3


def test_discs_that_overlap_prove_nothing():
    """The disc about 0 has the radius 0.1, and the eigenvalues are 0.5 +- 0.866i."""
    identity = balls([[1, 0], [0, 1]])
    assert enclosed_eigenpairs(ARRAYS, balls([[0, 0.1], [-10, 1]]), identity, False) is None
    assert enclosed_eigenpairs(ARRAYS, balls([[0, 0.1], [-0.1, 1]]), identity, False)


def bare_matrix(sphere, shell, deps, version=4):
    setting = read_setting(sphere, 1, "TE", Truncation(version, 2), GivenShells(shell, deps), 16)
    return Problem(BALLS, setting.basis, setting.perturbation).bare().ravel()


@pytest.mark.parametrize("deps", ["r", "1e12*r"])
def test_the_error_of_a_rule_with_few_nodes_is_enclosed(deps, monkeypatch):
    def six_nodes(start, end, rate, bits):
        panel = Panel(start, end, bits)
        panel.order = 6
        return [panel]

    problem = rseref.Sphere(eps=4), ("0.5", "0.75"), deps
    precise = bare_matrix(*problem)
    monkeypatch.setattr(shell_overlaps, "panels", six_nodes)
    for rough, value in zip(bare_matrix(*problem), precise, strict=True):
        assert value.rel_accuracy_bits() > 80
        assert rough.contains(value) and 2 < rough.rel_accuracy_bits() < 30


def test_the_panels_keep_away_from_a_pole_of_the_weight():
    """In version 2 the weight has a pole where eps + deps = 0, here at r = 1.001."""
    values = bare_matrix(rseref.Sphere(eps=4), (0, 1), "-4000/1001*r", version=2)
    assert all(value.rel_accuracy_bits() > 60 for value in values)


def test_the_panels_keep_away_from_the_pole_of_the_waves_at_the_centre():
    values = bare_matrix(rseref.Sphere(layers=["0.05:9", "1:4"]), ("0.05", 1), "r", version=3)
    assert all(value.rel_accuracy_bits() > 60 for value in values)


@pytest.mark.parametrize(("a", "b"), [(1, 0), (0, 1)], ids=["regular", "singular"])
def test_the_bounds_of_the_waves_hold_in_a_box(a, b):
    waves = Waves(ARRAYS, 2, balls([3 - 1j]), balls([a]), balls([b]), np.array([-1]))
    bounds = waves.around(near(0.5, 0.125))
    corners = balls([0.5 + x + y for x in (-0.125, 0.125) for y in (-0.125j, 0.125j)])
    for bound, samples in zip(bounds, waves.at(corners), strict=True):
        largest = max(abs(sample) for sample in samples[0])
        assert largest < bound[0, 0].real.rad() < 100 * largest


def test_moduli_that_overlap_have_no_order():
    apart = arranged(BALLS, balls([near(2j, 1e-9), near(1, 1e-9)]), is_mirrored=False)
    assert list(apart.origins) == [1, 0]
    close = arranged(BALLS, balls([near(1j, 1e-9), near(1 + 1e-10, 1e-9)]), is_mirrored=False)
    assert not any(k.is_finite() for k in close.k)


def test_an_eigenvalue_is_on_the_axis_only_if_it_has_no_other_image():
    alone = arranged(BALLS, balls([near(1e-10 - 1j, 1e-9), near(-2j, 1e-9)]), is_mirrored=True)
    assert all(alone.on_axis) and alone.k[0].real.is_zero()
    pair = balls([near(1e-10 - 1j, 1e-9), near(-1e-10 - 1j, 1e-9)])
    assert proven_images(pair) == [None, None]


@pytest.mark.parametrize("digits", [16, 80])
def test_the_first_state_is_the_smaller_by_a_hair(digits):
    """A trace of loss or gain splits the moduli of a mirror pair, by 1e-60 and either way."""
    problem = {"eps": 4, "l": 1, "pol": "TE", "version": 4, "kmax": 2, "shell": (0, 1), "r": 0.5}
    signs = []
    for deps in ("5+1e-60j", "5-1e-60j"):
        k = rseref.rse(**{n: v for n, v in problem.items() if n != "r"}, deps=deps, digits=80)["kR"]
        first = rseref.rse_fields(**problem, deps=deps, count=1, digits=digits)["kR"][0]
        with mp.workdps(90):
            assert 0 < abs(k[1]) - abs(k[0]) < 1e-58 and abs(first - k[0]) < 1e-15
        signs.append(mp.sign(first.real))
    assert sorted(signs) == [-1, 1]


def test_the_nearest_exact_state_is_decided_past_double_precision():
    states = resonant_states(Block(rseref.Sphere(eps=4).system, 1, "TM"), Disc(Fraction(2)))
    for re, sign in (("1e-30", "1"), ("-1e-30", "-"), ("0", "-")):
        (row,) = beside_exact([(re, "-0.5")], states, 20)
        assert row[2][0] == sign


def test_a_sign_or_an_axis_is_named_only_when_it_is_certain():
    assert exact_sign(BALLS, near(0.9, 0.5)) == 1 and exact_sign(BALLS, near(-0.9, 0.5)) == -1
    assert exact_sign(BALLS, near(0.5, 2)).contains(-1)
    assert on_either_axis(BALLS, near(1, 0.1)).imag.is_zero()
    assert on_either_axis(BALLS, near(0.2, 1)).contains(0.9j)


def test_checked_digits_are_those_on_which_two_runs_agree():
    def third(ar):  # it loses 90 bits, and its imaginary part is noise
        return [
            ar.number(Exact(Fraction(1, 3), Fraction(1, 2**ar.bits)) + Fraction(2**90, 2**ar.bits))
        ]

    assert checked_digits(third, 20, "a third").parts == [("3.3333333333333333333e-01", "0")]
    with pytest.raises(UndecidedError, match="not settled"):
        checked_digits(lambda ar: [ar.number(1 + Fraction(1, ar.bits))], 20, "a slow sum")


def test_a_small_part_that_is_not_noise_keeps_its_digits():
    def narrow(ar):
        return [ar.number(exact("1-1e-25j") + Exact(Fraction(0), Fraction(1, 2**ar.bits)))]

    assert checked_digits(narrow, 20, "k").parts[0][1] == "-1.0000000000000000000e-25"
