from fractions import Fraction
from itertools import accumulate

import oracle
import pytest
from mpmath import mp
from oracle import KNOWN, J, distance

import rseref
from rseref.arithmetic.rationals import Rationals
from rseref.optics.static_pole import StaticPole
from rseref.quantities.arguments import read_block

LAYERS = ["0.4:3:5", "0.8:2:0.5", "1:6:1.5"]


def static(**arguments):
    return {row["name"]: row["value"] for row in rseref.static(**arguments)}


@pytest.mark.parametrize("case", KNOWN["static"])
def test_known_static(case):
    values = static(**{key: value for key, value in case.items() if key not in ("g", "gt")})
    assert max(distance(values[name], mp.mpc(*case[name])) for name in ("g", "gt")) < 1e-39


@pytest.mark.parametrize(("r", "rp"), [("1/4", "9/10"), ("3/2", "3/5"), ("0", "2")])
def test_both_forms_of_the_residue_are_equal(r, rp):
    block, _ = read_block(None, None, LAYERS, "2:3", 1, "TE")
    a, b = (block.system.point(Fraction(x)) for x in (r, rp))
    pole = StaticPole(Rationals(), block, a, b, a.r < b.r)
    assert pole.residue_from_g() == pole.residue_from_g_tilde()


@pytest.mark.parametrize("medium", [None, "2:3"])
def test_c_squared_links_the_diagonal_96(medium):
    values = static(eps=3, mu="5+1j", medium=medium, l=3, pol="TE", r=0.5, rp=0.75)
    assert distance(values["R22"] + values["R33"], values["c2"] * (mp.mpf(3) / 8) ** 3) < 1e-47


def test_exact_zeros_and_ties_are_settled():
    table = rseref.static(eps=8, l=2, pol="TE", r=0.5, rp=1, digits=1)
    cells = dict(zip(table["name"], table.text("value_re"), strict=True))
    assert (cells["gt"], cells["c2"]) == ("-2e-02", "0")  # g~ = -0.025


@pytest.mark.parametrize("mu", [5, "-0.5", "2+1j"])
@pytest.mark.parametrize("static_set", [1, 2, 3])
def test_eigenvalues_and_amplitudes_follow_appendix_c(static_set, mu):
    table = rseref.static_modes(eps=3, mu=mu, l=3, pol="TE", static_set=static_set, count=4)
    assert table["n"] == list(range(static_set == 1, 5))
    mu = oracle.number(mu)
    for row in list(table)[static_set != 1 :]:
        x = row["lambda"]
        lower, j, upper = (J(order, x) / x for order in (2, 3, 4))
        slope = x * lower - 4 * j
        left = {1: mu * slope + 4 * j, 2: slope + (3 * mu + 1) * j, 3: j}[static_set]
        assert abs(left) < 1e-45 * abs(lower)
        assert distance(row["A2"], 2 / (mu * x * x * (j * j - lower * upper))) < 1e-45


def test_set_3_is_the_zeros_of_j():
    table = rseref.static_modes(eps=3, l=40, pol="TM", static_set=3, count=6, r=1, digits=20)
    assert distance(table["lambda"][1:], [mp.besseljzero(40.5, n) for n in range(1, 7)]) < 1e-19
    assert table["psi"][1:] == [0] * 6


@pytest.mark.parametrize(
    ("system", "static_set"),
    [
        *(({"eps": 3, "mu": mu}, s) for mu in (5, -0.5, "2+1j") for s in (1, 2, 3)),
        *(({"eps": 3, "mu": 5, "medium": "1:2"}, s) for s in (1, 2, 3)),
        ({"layer": LAYERS}, 1),
        ({"layer": ["0.55:1:-3", "1:1:2"]}, 1),
    ],
)
def test_each_set_sums_to_g(system, static_set):
    block = system | {"l": 2, "pol": "TE", "digits": 12}
    psi = rseref.static_modes(**block, static_set=static_set, count=120, r=[0.3, 0.9])["psi"]
    sums = list(accumulate(-a * b for a, b in zip(psi[::2], psi[1::2], strict=True)))
    # The terms oscillate and fall as 1 / lambda^2, and a mean over 20 sums removes the ripple.
    assert distance(sum(sums[-20:]) / 20, static(**block, r=0.3, rp=0.9)["g"]) < 2e-4


def test_set_1_sums_to_g_with_one_point_outside():
    block = {"eps": 3, "mu": 5, "l": 2, "pol": "TE", "digits": 12}
    psi = rseref.static_modes(**block, count=60, r=[0.3, 1.5])["psi"]
    total = -sum(a * b for a, b in zip(psi[::2], psi[1::2], strict=True))
    assert distance(total, static(**block, r=0.3, rp=1.5)["g"]) < 4e-3
