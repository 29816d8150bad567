from fractions import Fraction

import oracle
import pytest
from mpmath import mp
from oracle import KNOWN, H, distance

import rseref


def test_known_layered_states():
    case = KNOWN["layered"][0]
    table = rseref.states(layer=case["layers"], l=case["l"], pol=case["pol"], kmax=case["kmax"])
    assert distance(table["kR"], [mp.mpc(*pair) for pair in case["kR"]]) < 1e-39


@pytest.mark.parametrize("case", KNOWN["graded"], ids=lambda case: case["pol"])
def test_known_graded_states(case):
    table = rseref.states(layer=case["layers"], l=10, pol=case["pol"], window=(11, 13, -2, 0))
    assert distance(table["kR"], [mp.mpc(*case["one_kR"])]) < 1e-39
    assert table.assurance == "proven"


@pytest.mark.parametrize("count", [2, 50])
def test_equal_layers_give_the_sphere(count):
    layers = [(Fraction(i + 1, count), 3, 5) for i in range(count)]
    rest = {"l": 2, "pol": "TM", "window": (0, 2, -1, 0)}
    expected = rseref.states(eps=3, mu=5, **rest)
    assert len(expected) > 0
    assert rseref.states(layer=layers, **rest).rows == expected.rows


def test_a_shell_of_vacuum_rescales_the_sphere():
    small = rseref.states(layer=["0.5:3:5", "1:1"], l=2, pol="TE", kmax=8)
    whole = rseref.states(eps=3, mu=5, l=2, pol="TE", kmax=4)
    for name in ("kR", "A2"):
        assert distance(small[name], [2 * value for value in whole[name]]) < 1e-48


def test_a_medium_rescales_the_materials():
    wet = rseref.states(eps=12, mu=5, medium="4:2.25", l=2, pol="TM", kmax=2)
    dry = rseref.states(eps=3, mu="20/9", l=2, pol="TM", kmax=6)
    assert distance([3 * k for k in wet["kR"]], dry["kR"]) < 1e-48


def test_a_layer_a_millionth_thick_shifts_a_state_as_first_order_theory_says():
    block = {"l": 3, "pol": "TE", "window": (1.5, 2.5, -1, 0)}
    state = next(iter(rseref.fields(eps=8, r=0.5000005, **block)))
    coated = rseref.states(layer=["0.5:8", "0.500001:-20+1j", "1:8"], **block)["kR"][0]
    shift = -state["kR"] * (-28 + 1j) * 1e-6 * state["F1"] ** 2
    assert distance(coated - state["kR"], shift) < 1e-4


@pytest.mark.parametrize(
    ("layers", "eps", "mu"),
    [
        (["0.5:1", "1:6:2"], lambda r: 1 if r < 0.5 else 6, lambda r: 1 if r < 0.5 else 2),
        (
            ["0.5:9:3", "1:-4+1j"],
            lambda r: 9 if r < 0.5 else -4 + 1j,
            lambda r: 3 if r < 0.5 else 1,
        ),
        (
            ["0.5:9:2-r", "1:3+r"],
            lambda r: 9 if r < 0.5 else 3 + r,
            lambda r: 2 - r if r < 0.5 else 1,
        ),
    ],
    ids=["hollow", "metal-shell", "graded"],
)
def test_the_norm_63_is_one(layers, eps, mu):
    (inner, inner_weights), (outer, outer_weights) = (
        oracle.gauss(0, 0.5, 14),
        oracle.gauss(0.5, 1, 14),
    )
    radii, weights = inner + outer, inner_weights + outer_weights
    table = rseref.fields(
        layer=layers,
        l=1,
        pol="TE",
        window=(1, 3, -1, 0),
        r=[*radii, 1],
        surface="outside",
        digits=16,
    )
    *rows, edge = list(table)[: len(radii) + 1]
    volume = sum(
        w * (eps(r) * f["F1"] ** 2 + mu(r) * (f["F2"] ** 2 + f["F3"] ** 2))
        for r, w, f in zip(radii, weights, rows, strict=True)
    )
    surface = edge["F3"] ** 2 - edge["F1"] ** 2 - edge["F2"] ** 2
    assert abs(volume + surface - 1) < 1e-10


def test_the_luneburg_te_field_is_a_kummer_function():
    l, window = 3, (3, 6, -2, 0)
    state = next(iter(rseref.states(layer="1:2-r^2", l=l, pol="TE", window=window)))
    k = state["kR"]

    def field(r):
        scale = (mp.sqrt(2) * k * r) ** (l + 1) / mp.fac2(2 * l + 1)
        return scale * mp.exp(-k * r * r / 2) * mp.hyp1f1((l + 1.5 - k) / 2, l + 1.5, k * r * r)

    assert distance(mp.diff(field, 1) / field(1), k * H(l, k, 1) / H(l, k)) < 1e-45
    value = rseref.fields(layer="1:2-r^2", l=l, pol="TE", window=window, r=0.75)["F1"][0]
    assert distance(value, mp.sqrt(state["A2"]) * field(mp.mpf(0.75))) < 1e-45


@pytest.mark.parametrize("pol", ["TE", "TM"])
def test_thin_layers_tend_to_the_graded_profile(pol):
    def mie(layer):
        return rseref.mie(layer=layer, l=2, pol=pol, k=3, digits=15)["mie"][0]

    def staircase(count):
        middles = [Fraction(2 * i + 1, 2 * count) for i in range(count)]
        return mie([(r + Fraction(1, 2 * count), 2 - r * r, 1 + r) for r in middles])

    limit = mie("1:2-r^2:1+r")
    assert 3.9 < abs(staircase(50) - limit) / abs(staircase(100) - limit) < 4.1


def test_a_zero_of_the_profile_matters_only_where_35_divides_by_it():
    arguments = {"layer": "1:1-2*r^2", "l": 1, "k": 1}
    with pytest.raises(rseref.InputError, match="has a zero in layer 1"):
        rseref.mie(**arguments, pol="TM")
    (b,) = rseref.mie(**arguments, pol="TE")["mie"]
    assert distance(b.real, abs(b) ** 2) < 1e-48
