import oracle
import pytest
from mpmath import mp
from oracle import KNOWN, distance

import rseref

SYSTEMS = {
    "sphere": {"eps": 3, "mu": 5},
    "metal": {"eps": "-4+0.5j", "mu": "2-0.25j"},
    "layers": {"layer": ["0.4:3:5", "0.8:-2+1j:2", "1:6:1.5"], "medium": "1.5:1.25"},
    "graded": {"layer": ["0.4:3+r:2-r^2", "1:2+1j*r:1+r"]},
}
each_system = pytest.mark.parametrize("name", SYSTEMS)


def materials(name, r):
    """eps and mu of the TM block, so exchanged, for 0.4 < r < 0.8."""
    return {
        "sphere": (5, 3),
        "metal": (2 - 0.25j, -4 + 0.5j),
        "layers": (2, -2 + 1j),
        "graded": (1 + r, 2 + 1j * r),
    }[name]


def block(name, **rest):
    return SYSTEMS[name] | {"l": 2, "pol": "TM"} | rest


def green(name, k, r, rp, **rest):
    values = rseref.green(**block(name, k=k, r=r, rp=rp, **rest))["G"]
    return mp.matrix([values[:3], values[3:6], values[6:]])


@pytest.mark.parametrize("case", KNOWN["green"])
def test_known_green(case):
    table = rseref.green(**{key: value for key, value in case.items() if key != "G"})
    for value, pair in zip(table["G"], [p for row in case["G"] for p in row], strict=True):
        assert distance(value.real, mp.mpf(pair[0])) < 1e-39
        assert distance(value.imag, mp.mpf(pair[1])) < 1e-39


@each_system
@pytest.mark.parametrize(("r", "rp"), [(0.3, 0.9), (1.5, 0.6), (2, 1.25)])
def test_reciprocity_40(name, r, rp):
    assert (
        distance(list(green(name, "2-0.5j", r, rp)), list(green(name, "2-0.5j", rp, r).T)) < 1e-48
    )


@each_system
@pytest.mark.parametrize("rp", [0.3, 1.5])
def test_the_differential_equation_39(name, rp):
    k, r, h = mp.mpc(2, -0.5), mp.mpf(0.625), mp.mpf(2) ** -50
    eps, mu = materials(name, r)
    g = green(name, k, r, rp)
    slope = (green(name, k, r + h, rp) - green(name, k, r - h, rp)) / (2 * h)
    turn = mp.matrix([[0, -1, 0], [1, 0, 0], [0, 0, 0]])
    alpha = mp.sqrt(6) / r
    rest = mp.matrix([[k * eps, 0, alpha], [0, k * mu, 0], [alpha, 0, k * mu]])
    assert mp.norm(turn * slope + rest * g) < 1e-26 * mp.norm(g)


@each_system
def test_the_jump_and_the_delta_term_give_the_unit_source(name):
    k, r = mp.mpc(2, -0.5), mp.mpf(0.625)
    mu, alpha = materials(name, r)[1], mp.sqrt(6) / r
    jump = green(name, k, r, r, side="above") - green(name, k, r, r, side="below")
    table = rseref.green(**block(name, k=k, r=r, rp=r))
    assert table["delta"][:8] == [0] * 8
    assert distance(table["delta"][8], 1 / (k * mu)) < 1e-48
    lever = alpha / (k * mu)
    assert distance(list(jump), [0, 1, 0, -1, 0, lever, 0, -lever, 0]) < 1e-47
    assert "--side" in table.notes[1]


@each_system
def test_only_the_radial_row_jumps_at_the_surface(name):
    inside, outside = (green(name, 2, 1, 0.3, surface=s) for s in ("inside", "outside"))
    ratio = {"sphere": 3, "metal": -4 + 0.5j, "layers": 4, "graded": 2 + 1j}[name]
    assert distance(list(outside), list(mp.diag([1, 1, ratio]) * inside)) < 1e-48


@each_system
def test_the_residue_at_a_state_is_the_dyad_of_its_fields(name):
    window = (-3, 0, -1, 1) if name != "metal" else (0.5, 4, -4, 4)
    rows = list(rseref.fields(**block(name, window=window, r=[0.6, 1.5], digits=30)))
    here, there = ([row[f] for f in ("F1", "F2", "F3")] for row in rows[:2])
    residue = oracle.contour_mean(
        lambda k: list(green(name, k, 0.6, 1.5)), rows[0]["kR"], mp.mpf("1e-8"), 4
    )
    assert distance(residue, [a * b for a in here for b in there]) < 1e-27


def test_fields_take_the_principal_root_and_vanish_at_the_origin():
    arguments = {"eps": -2, "mu": 3, "l": 2, "pol": "TE", "kmax": 4}
    n, states = mp.sqrt(-6), rseref.states(**arguments)
    assert any(a2.real < 0 and a2.imag == 0 for a2 in states["A2"])
    fields = rseref.fields(**arguments, r=0.5)
    for state, value in zip(states, fields["F1"], strict=True):
        expected = mp.sqrt(state["A2"]) * oracle.J(2, n * state["kR"] / 2)
        assert distance(value, expected) < 1e-45
    assert set(rseref.fields(**arguments, r=0)["F2"]) == {0}


@each_system
@pytest.mark.parametrize(("r", "rp"), [(0.3, 0.9), (1.5, 0.6)])
def test_k_g_tends_to_the_static_residue(name, r, rp):
    k = mp.mpf(2) ** -100
    g = green(name, k, r, rp)
    static = {row["name"]: row["value"] for row in rseref.static(**block(name, r=r, rp=rp))}
    found = [k * g[1, 1], k * g[1, 2], k * g[2, 1], k * g[2, 2], g[0, 0] / k, -k * g[1, 1] / 6]
    for value, key in zip(found, ("R22", "R23", "R32", "R33", "gt", "g"), strict=True):
        assert distance(value, static[key]) < 1e-45


@pytest.mark.parametrize(("l", "k"), [(60, "1e-20"), (3, "1+300j"), (3, "1-300j"), (200, "150")])
def test_extreme_inputs_keep_the_digits_of_both_parts(l, k):
    value = rseref.green(eps=3, mu=5, l=l, pol="TE", k=k, r=0.5, rp=0.75, digits=30)["G"][0]
    with mp.workdps(3000 if l == 60 else 1200):
        block, z = rseref.mp.Block(3, 5, l=l, pol="TE"), oracle.number(k)
        _, _, n, beta = block.materials(z)
        inner, outer = n * z / 2, n * z * 3 / 4
        right = block.coefficients(z)["C"] * oracle.J(l, outer) + oracle.H(l, outer)
        expected = oracle.J(l, inner) * right / (1j * beta)
    assert distance(value.real, expected.real) < 1e-29
    assert distance(value.imag, expected.imag) < 1e-29


@pytest.mark.parametrize("system", [{"eps": 8}, {"eps": -3}, {"layer": ["0.5:-3", "1:2-r^2"]}])
def test_imaginary_k_gives_exact_zeros(system):
    table = rseref.green(**system, l=2, pol="TM", k=["2j", "-2j"], r=0.4, rp=0.9, digits=10)
    for row in table:
        is_real = (row["i"] == 1) != (row["j"] == 1)
        assert (row["G"].imag == 0, row["G"].real == 0) == (is_real, not is_real)


def test_poles_get_a_message():
    arguments = {"eps": 8, "l": 5, "pol": "TM", "r": 0.5, "rp": 0.6}
    pole = "{}{}j".format(*KNOWN["states"][1]["kR"][1])
    with pytest.raises(rseref.InputError, match="static pole"):
        rseref.green(**arguments, k=0)
    with pytest.raises(rseref.InputError, match="is a pole"):
        rseref.green(**arguments, k=pole, digits=30)
    assert "from a pole" in rseref.green(**arguments, k=pole, digits=60).notes[-1]


@pytest.mark.parametrize("pol", ["TE", "TM"])
def test_layered_mie_coefficients_agree_with_treams(pol):
    from treams import coeffs

    eps, mu, radii = [3, -2 + 1j, 6, 1.5], [5, 2, 1.5, 1.25], [0.4, 0.8, 1]
    helicity = coeffs.mie(2, [1.75 * r for r in radii], eps, mu, [0] * 4)
    expected = -(helicity[0, 0] + helicity[0, 1] * (1 if pol == "TM" else -1))
    (value,) = rseref.mie(**SYSTEMS["layers"], l=2, pol=pol, k=1.75)["mie"]
    assert distance(value, expected) < 1e-12


def test_mie_conserves_energy_in_its_tiny_real_part():
    (a,) = rseref.mie(eps=3, mu=5, l=20, pol="TM", k="1e-6")["mie"]
    assert distance(a.real, abs(a) ** 2) < 1e-48
    assert rseref.mie(eps=1, l=1, pol="TM", k=2)["mie"] == [0]


@pytest.mark.parametrize(
    ("system", "r", "square"),
    [
        ({"eps": 5}, 1, 1 / 4),
        ({"eps": -3}, 1, -1 / 4),
        ({"layer": ["0.5:10", "1:2"], "medium": 2}, 0.5, 1 / 4),
    ],
)
def test_the_te_field_on_a_dielectric_surface_has_an_exact_zero_part(system, r, square):
    block = system | {"l": 2, "pol": "TE", "kmax": 4}
    assert {complex(f**2) for f in rseref.fields(**block, r=r)["F1"]} == {square}
    volumes = rseref.mode_volume(**block, at=(0, 0, r), dipole=(1, 0, 0))
    assert set(volumes.text("V_im")) == {"0"}
