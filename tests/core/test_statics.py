from fractions import Fraction
from itertools import accumulate

import oracle
import pytest
from mpmath import mp
from oracle import KNOWN, J, distance

import rseref
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.exact import Rationals
from rseref.model.system import Block
from rseref.optics.static import eigenvalues as static_spectrum
from rseref.optics.static.eigenvalues import has_node, static_eigenvalues
from rseref.optics.static.pole import StaticPole
from rseref.roots.search import find_roots

LAYERS = ["0.4:3:5", "0.8:2:0.5", "1:6:1.5"]


def static(**arguments):
    return {row["name"]: row["value"] for row in rseref.static(**arguments)}


@pytest.mark.parametrize("case", KNOWN["static"])
def test_known_static(case):
    values = static(**{key: value for key, value in case.items() if key not in ("g", "gt")})
    assert max(distance(values[name], mp.mpc(*case[name])) for name in ("g", "gt")) < 1e-39


@pytest.mark.parametrize(("r", "rp"), [("1/4", "9/10"), ("3/2", "3/5"), ("0", "2")])
def test_both_forms_of_the_residue_are_equal(r, rp):
    block = Block(rseref.Sphere(layers=LAYERS, medium="2:3").system, 1, "TE")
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


@pytest.mark.parametrize("loss", ["1e-15j", "1e-60j", "-1e-60j"])
def test_the_first_modes_are_the_smallest_however_close_the_next_is(loss):
    layers = [f"0.5:1:-3+{loss}".replace("+-", "-"), "1:1:2"]
    with mp.workdps(80):
        four = rseref.static_modes(layer=layers, l=1, pol="TE", count=4, digits=70)["lambda"]
        assert abs(four[2]) < abs(four[3]) < abs(four[2]) + 1e-13
    three = rseref.static_modes(layer=layers, l=1, pol="TE", count=3, digits=5)["lambda"]
    assert distance(three, four[:3]) < 1e-4


def test_conjugate_modes_are_put_in_order_by_their_symmetry():
    *_, a, b = rseref.static_modes(layer=["0.5:1:-3", "1:1:2"], l=1, pol="TE", count=4).rows
    assert a[1:3] == (b[1], "-" + b[2])


@pytest.mark.parametrize(
    "sphere", [{"eps": -1}, {"eps": -3, "medium": 3}, {"layer": ["0.25:-1", "1:-1"]}]
)
def test_a_node_at_a_round_radius_is_exactly_0(sphere):
    """For eps = -1 the secular function has j_1(lambda / 2) as a factor."""
    table = rseref.static_modes(**sphere, l=1, pol="TM", count=5, r=0.5)
    nodes = [2 * mp.besseljzero(1.5, n) for n in (1, 2)]
    assert [row["n"] for row in table if row["psi"] == 0] == [3, 5]
    assert distance(table["lambda"][2::2], nodes) < 1e-48


def test_a_potential_that_is_only_tiny_is_no_node():
    block = Block(rseref.Sphere(eps=-1).system, 1, "TM")
    second, third = (root.ball for root in static_eigenvalues(block, 1, 3)[1:])
    with Balls(128).working():
        assert has_node(block, 1, third, block.system.point(Fraction(1, 2)))
        assert not has_node(block, 1, second, block.system.point(Fraction(1, 2)))
        assert not has_node(block, 1, third, block.system.point(Fraction(499, 1000)))
    table = rseref.static_modes(eps=-1, l=1, pol="TM", count=3, r="0.5" + "0" * 99 + "1", digits=5)
    assert 1e-102 < abs(table["psi"][2]) < 1e-99


def test_a_mode_in_a_corner_of_the_search_is_not_taken_for_a_smaller_one(monkeypatch):
    """The first square holds the third mode, 10.14 - 1.19i, but not all smaller numbers."""
    block = Block(rseref.Sphere(layers=["0.5:1:-3", "1:1:2"]).system, 1, "TE")
    searches = []

    def recorded(function, region, bits):
        searches.append(region.right)
        return find_roots(function, region, bits)

    monkeypatch.setattr(static_spectrum, "ceil", lambda _: Fraction(1015, 100))
    monkeypatch.setattr(static_spectrum, "find_roots", recorded)
    last = static_eigenvalues(block, 1, 3)[-1]
    assert searches[0] < abs(complex(last)) < searches[-1]


def test_double_eigenvalues_are_refused():
    with pytest.raises(rseref.InputError, match="coincide in pairs"):
        rseref.static_modes(layer=["0.5:1:1", "1:1:-1"], l=1, pol="TE", count=5)


def test_a_rational_potential_is_rounded_exactly():
    table = rseref.static_modes(eps=2, l=1, pol="TM", static_set=3, count=0, r=0.3, digits=1)
    assert table.text("psi_re") == ["2e-01"]  # psi = 0.15, and a tie goes to the even digit


def test_only_the_exact_plasmon_condition_is_refused():
    with pytest.raises(rseref.InputError, match="lies on the static pole"):
        static(eps=-2, l=1, pol="TM", r=0.5, rp=1)
    tiny = Fraction(1, 10**700)  # too small for the balls that are tried first
    assert distance(static(eps=tiny - 2, l=1, pol="TM", r=0.5, rp=1)["g"], -mp.mpf("5e699")) < 1e-48


def test_units_and_a_rational_profile():
    typed = static(layer=["100nm:4/(1+r^2)^2"], l=2, pol="TM", r="50nm", rp="75nm", digits=20)
    fish_eye = rseref.mp.LayeredBlock(
        [(1, rseref.mp.GradedProfile([4], [1, 0, 2, 0, 1]))], l=2, pol="TM"
    )
    assert distance(typed["gt"], fish_eye.g_tilde(0.5, 0.75)) < 1e-19
    assert distance(typed["delta33"], mp.mpf(25) / 64) < 1e-19


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (rseref.static, {"r": 0.5, "rp": 0.6}),
        (rseref.static_modes, {"count": 2}),
        (rseref.series, {"version": 2, "kmax": 3, "k": 1, "r": 0.5, "rp": 0.6}),
        (rseref.sums, {"kmax": 3, "k": 1, "r": 0.5, "rp": 0.6}),
    ],
)
def test_dispersive_materials_are_refused(function, arguments):
    with pytest.raises(rseref.InputError, match="cannot take a dispersive material"):
        function(rseref.Sphere(eps="1+drude(2,0.1)"), l=1, pol="TE", **arguments)
