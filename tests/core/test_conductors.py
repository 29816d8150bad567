"""Perfect conductors: as a core, a solid sphere and a wall."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from mpmath import mp
from scipy.optimize import brentq
from scipy.special import spherical_jn

import rseref

KNOWN = json.loads((Path(__file__).parents[1] / "data" / "known-values-3.json").read_text())
COATED = rseref.Sphere(layers=["0.4:pec", "0.7:3+0.2j:1.4", "1:2:0.8"], medium="1.3:1.1")
LOADED = rseref.Sphere(layers=["0.45:2.25:1.3", "1:1.5:0.8"], medium="pec")
LOSSY = rseref.Sphere(layers=["0.3:pec", "0.6:2+drude(2,0.3):1.3", "1:1.5+0.2j:0.8"], medium="pec")
GRADED = rseref.Sphere(layers=["0.3:pec", "1:2-r^2:1.2"], medium="pec")


@pytest.mark.parametrize(
    "case", [c for c in KNOWN["conductor"] if "kR" in c], ids=lambda c: c["words"]
)
def test_known_states(case):
    words = " ".join(shlex.split(case["words"])[1:]).split("--")[1:]
    pairs = [word.strip().split(" ", 1) for word in words]
    arguments = dict(pairs) | {"layer": [text for name, text in pairs if name == "layer"]}
    table = rseref.states(**arguments | {"window": arguments["window"].split()}, digits=30)
    with mp.workdps(40):
        for k, parts in zip(table["kR"], case["kR"], strict=True):
            assert abs(k - mp.mpc(*parts)) < 1e-28


def test_an_empty_cavity_has_the_zeros_of_the_bessel_functions_of_every_l():
    table = rseref.states(eps=2, mu=1.125, medium="pec", l="all", pol="both", kmax=6, digits=15)
    wanted, grid = [], np.linspace(0.5, 9, 200)
    for l in range(1, 12):
        for pol, slope in (("TE", 0), ("TM", 1)):

            def wave(x, l=l, slope=slope):
                return spherical_jn(l, x) + slope * x * spherical_jn(l, x, True)

            for i in np.flatnonzero(np.diff(np.sign(wave(grid)))):
                x = brentq(wave, grid[i], grid[i + 1], xtol=1e-14)
                wanted += [(l, pol, pytest.approx(sign * x / 1.5, rel=1e-12)) for sign in (-1, 1)]
    assert [(row["l"], row["pol"], float(row["kR"].real)) for row in table] == wanted
    assert set(table.text("kR_im")) == set(table.text("A2_im")) == {"0"}
    assert set(table.text("Q")) == {"inf"}


@pytest.mark.parametrize("pol", ["TE", "TM"])
@pytest.mark.parametrize(
    "sphere", [COATED, LOADED, LOSSY, GRADED, rseref.Sphere("pec", medium="1.3:1.1")], ids=repr
)
def test_the_norm_gives_the_residue_of_g(sphere, pol):
    block = {"l": 2, "pol": pol, "digits": 22}
    r, rp = (0.5, 0.9) if sphere.system.is_closed else (1.2, 1.5)
    window = (2.1, 5.5, -0.5, 0.1) if sphere.system.is_closed else (0.5, 3, -1.6, 0.1)
    fields = rseref.fields(sphere, **block, window=window, r=[r, rp])
    here, there = ([row[f"F{i}"] for i in (1, 2, 3)] for row in list(fields)[:2])
    with mp.workdps(40):
        k = fields["kR"][0] + mp.mpf("1e-12")
        green = rseref.green(sphere, **block, k=k, r=r, rp=rp)["G"]
        for value, product in zip(green, (a * b for a in here for b in there), strict=True):
            assert abs(value * 1e-12 / product - 1) < 1e-9


@pytest.mark.parametrize("pol", ["TE", "TM"])
def test_the_static_pole_is_the_limit_of_g(pol):
    sphere = rseref.Sphere(layers=["0.3:pec", "0.6:2:1.3", "1:1.5:0.8"], medium="pec")
    request = {"l": 2, "pol": pol, "r": 0.5, "rp": 0.9, "digits": 20}
    residue = dict(
        zip(*map(rseref.static(sphere, **request).__getitem__, ("name", "value")), strict=True)
    )
    green = rseref.green(sphere, **request, k=1e-8)["G"]
    for name, place in (("R22", 4), ("R23", 5), ("R32", 7), ("R33", 8)):
        assert abs(green[place] * 1e-8 / residue[name] - 1) < 1e-12


def test_a_very_good_metal_is_nearly_a_conductor():
    metal = rseref.Sphere(layers=["0.4:1e12j", "0.7:3+0.2j:1.4", "1:2:0.8"], medium="1.3:1.1")
    for compute, column in (
        (lambda sphere: rseref.mie(sphere, l="1:3", pol="both", k=1.7), "mie"),
        (lambda sphere: rseref.green(sphere, l=2, pol="TM", k=1.7, r=0.5, rp=1.2), "G"),
    ):
        ideal, real = (compute(sphere).to_numpy(column) for sphere in (COATED, metal))
        assert np.allclose(ideal, real, rtol=1e-4, atol=0)


def test_parts_that_are_exactly_zero():
    """For l = 1, H' is 0 at (sqrt 3 - i) / 2, where the norm is i sqrt 3."""
    table = rseref.states(eps="pec", l=1, pol="both", kmax=2, digits=6)
    assert table.text("A2_re") == ["-1.00000e+00", "0", "0"]
    assert table.text("A2_im") == ["0", "5.77350e-01", "-5.77350e-01"]
    filled = {"eps": "2.25+0.1j", "medium": "pec", "l": 1, "pol": "TE", "kmax": 4, "digits": 6}
    fields = rseref.fields(**filled, r=[1, 2])
    assert [row[3:] for row in fields.rows[1::2]] == [("0",) * 6] * 2
    assert set(fields.text("F1_re") + fields.text("F2_im") + fields.text("F3_im")) == {"0"}
    assert set(rseref.mode_volume(**filled, at=(0, 0, 0.5), dipole=(1, 0, 0)).text("V_im")) == {"0"}
    on_wall = rseref.green(LOSSY, l=1, pol="TM", k=1.5, r=1, rp=1, side="below", digits=6)
    assert on_wall.rows[3][2:4] == ("1.00000e+00", "0")


@pytest.mark.parametrize("sphere", [COATED, LOSSY], ids=repr)
def test_the_dyadic_meets_the_boundary_condition(sphere):
    """Next to the surface nothing is set to 0, so the sum itself must vanish there."""
    z, step = (0.4, 1e-9) if sphere is COATED else (1, -1e-9)
    request = {"k": 1.5, "source": (0.2, 0.1, 0.65 if step > 0 else 0.7), "digits": 4}
    on = rseref.dyadic(sphere, **request, at=(0, 0, z), surface="outside" if step > 0 else "inside")
    near = rseref.dyadic(sphere, **request, at=(0, 0, z + step))
    on, near = (table.to_numpy("G").reshape(6, 6) for table in (on, near))
    assert not on[[0, 1, 5]].any() and np.abs(on[[2, 3, 4]]).max() > 0.01
    assert np.allclose(on, near, rtol=1e-3, atol=1e-7)


def test_decay_beside_a_mirror_and_in_a_cavity():
    """Close to a large conductor a dipole and its image add up, or cancel."""
    rates = rseref.decay(eps="pec", k=200, r="1.00001", digits=4).to_numpy("enhancement")
    assert np.allclose(rates, [2, 0, 0, 2], atol=0.05)
    assert rseref.decay(LOADED, k=1.5, r=0.7, digits=6).text("enhancement") == ["0"] * 4
    absorbing = rseref.Sphere(layers=["0.5:2+1j", "1:3"], medium="pec")
    assert min(rseref.decay(absorbing, k=1.5, r=0.8, digits=6).to_numpy("enhancement")) > 0
    inside = rseref.dyadic(COATED, k=1, at=(0, 0, 0.1), source=(0, 0, 2))
    assert not inside.to_numpy("G").any()


@pytest.mark.parametrize("medium", [1.3, "pec"])
def test_no_state_lies_above_the_proven_l(medium):
    sphere = rseref.Sphere(layers=["0.6:pec", "1:2:0.8"], medium=medium)
    region = {"pol": "both", "window": (0.5, 2.5, -0.8, 0.1), "digits": 6}
    proven = rseref.states(sphere, l="all", **region)
    assert rseref.states(sphere, l="1:7", **region).rows == proven.rows != ()


def test_a_conductor_is_recorded_and_read_again():
    for sphere in (COATED, LOSSY, rseref.Sphere("PEC")):
        assert rseref.Sphere.from_parameters(sphere.parameters) == sphere
    assert rseref.Sphere("pec").parameters == {"eps": "pec"}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rseref.Sphere(layers=["0.5:2", "1:pec"]), "make it the first layer"),
        (lambda: rseref.Sphere("pec", medium="pec"), "no room for a field"),
        (lambda: rseref.Sphere("pec", 2), "takes no mu"),
        (lambda: rseref.Sphere(2, "pec"), "stands alone"),
        (lambda: rseref.mie(LOADED, l=1, pol="TE", k=1), "needs an open medium"),
        (lambda: rseref.efficiencies(LOADED, k=1), "needs an open medium"),
        (lambda: rseref.static_modes(COATED, l=1, pol="TE", count=1), "cannot take a perfect"),
        (lambda: rseref.decay(COATED, k=1, r=0.2), "it is a perfect conductor"),
        (lambda: rseref.dyadic(COATED, k=1, at=(0, 0, 2), source=(0, 0, 0)), "source is in"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(rseref.InputError, match=message):
        call()


@pytest.mark.parametrize(("eps", "mu", "n"), [("4+2j", "0.8-0.4j", 2), ("4j", "1j", 2j)])
def test_a_cavity_with_a_real_product_of_eps_and_mu_has_its_states_on_an_axis(eps, mu, n):
    request = {"medium": "pec", "l": 1, "pol": "both", "digits": 20}
    filled, empty = (
        rseref.states(eps=eps, mu=mu, kmax=3, **request),
        rseref.states(eps=1, kmax=6, **request),
    )
    assert set(filled.text("kR_re" if n.imag else "kR_im")) == {"0"}
    assert [complex(k * n) ** 2 for k in filled["kR"]] == pytest.approx(
        [complex(k) ** 2 for k in empty["kR"]]
    )


def test_a_coaxial_cavity_with_no_inductance_has_a_state_at_the_origin():
    cavity = rseref.Cylinder(layers=["0.25:pec", "0.5:2:1", "1:3:-1"], medium="pec")
    with pytest.raises(rseref.InputError, match="choose a region without k = 0"):
        rseref.states(cavity, m=0, pol="Ez", kmax=3)
    assert len(rseref.states(cavity, m=0, pol="Ez", window=(1, 12, -1, 1), digits=6)) == 1


def test_a_circular_cavity_whose_mean_mu_is_zero_has_a_state_at_the_origin():
    cavity = rseref.Cylinder(layers=["0.5:1:-3", "1:1:1"], medium="pec")
    with pytest.raises(rseref.InputError, match="choose a region without k = 0"):
        rseref.states(cavity, m=0, pol="Hz", kmax=3)
    assert len(rseref.states(cavity, m=0, pol="Hz", window=(1, 10, -1, 1), digits=6)) == 1
