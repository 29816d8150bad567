"""States of dispersive spheres, against separate mpmath computations."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from flint import acb, arb
from mpmath import mp
from running import run
from scipy.special import spherical_jn, spherical_yn

import rseref
from rseref import InputError, UndecidedError
from rseref.arithmetic.balls import Balls
from rseref.model.geometry import SPHERE
from rseref.model.system import Block
from rseref.mp import Block as PlainBlock
from rseref.optics.resonances.radial_order import _order
from rseref.optics.resonances.spectrum import left_out, resonant_states
from rseref.optics.resonances.states import amplitude_squared, amplitude_squared_by_residue
from rseref.roots.regions import Disc, Rectangle

KNOWN = json.loads((Path(__file__).parents[1] / "data/known-dispersive-states.json").read_text())


@pytest.mark.parametrize("case", KNOWN["dispersive"], ids=lambda case: case["words"])
def test_known_states(case, capsys):
    code, out, _ = run(capsys, "states", case["words"], "--digits 40 --format csv")
    header, *rows = [line.split(",") for line in out.splitlines() if not line.startswith("#")]
    assert code == 0 and len(rows) == len(case["kR"])
    with mp.workdps(50):
        for name in ("kR", "A2"):
            for row, wanted in zip(rows, case[name], strict=True):
                for part, text in zip(("re", "im"), wanted, strict=True):
                    assert (
                        abs(mp.mpf(row[header.index(f"{name}_{part}")]) / mp.mpf(text) - 1) < 2e-39
                    )


def lorentz(k):
    return 3 + 2 * 4 / (4 - k * k - 1j * k / 8)


def drude(k):
    return 1 - 4 / (k * k + 1j * k / 4)


@pytest.mark.parametrize(("pol", "l"), [("TE", 1), ("TM", 2)])
def test_dispersive_eps_and_mu_together(pol, l):
    sphere = rseref.Sphere("3+lorentz(2,2,0.125)", "1+drude(2,0.25)")
    request = {"l": l, "pol": pol, "window": (2.2, 5.5, -1.5, 0), "digits": 25}
    states, fields = rseref.states(sphere, **request), rseref.fields(sphere, r=0.5, **request)
    assert len(states) >= 2
    with mp.workdps(30):
        plain = PlainBlock(eps=lorentz, mu=drude, l=l, pol=pol)
        for state, field in zip(states, fields, strict=True):
            k = plain.state_near(state["kR"])
            assert abs(k - state["kR"]) < 1e-23
            assert abs(plain.amplitude_squared(k) / state["A2"] - 1) < 1e-23
            wanted = plain.field(k, mp.mpf(0.5))
            assert all(abs(field[f"F{i + 1}"] / wanted[i] - 1) < 1e-22 for i in range(3))


def turns(eps, l, pol, path):
    """The winding number of (90) over n^(l+1), times eps for TM, in SciPy's doubles."""
    n, weight = np.sqrt(eps(path)), eps(path) if pol == "TM" else 1
    j, dj = (spherical_jn(l, n * path, derivative=d) for d in (False, True))
    h, dh = (spherical_jn(l, path, d) + 1j * spherical_yn(l, path, d) for d in (False, True))
    d = (path * h * (j + n * path * dj) - weight * path * j * (h + path * dh)) / n**l
    steps = np.angle(np.roll(d, -1) / d)
    assert np.abs(steps).max() < 1
    return round(steps.sum() / (2 * np.pi))


@pytest.mark.parametrize(
    ("text", "eps", "pol", "discs"),
    [
        ("3+lorentz(2,2,0.125)", lorentz, "TE", 2),
        ("3+lorentz(2,2,0.125)", lorentz, "TM", 2),
        ("1+drude(2,0.25)", drude, "TM", 2),
        ("1+drude(2,0)", lambda k: 1 - 4 / k**2, "TM", 1),
        ("2+0.5j+lorentz(1,1,2)", lambda k: 2 + 0.5j + 1 / (1 - k * k - 2j * k), "TE", 1),
    ],
)
def test_the_list_is_complete_outside_the_stated_discs(text, eps, pol, discs):
    """The last has a double pole. Each region holds a zero of eps, and k = 0."""
    sphere, circle = rseref.Sphere(text), np.exp(2j * np.pi * np.arange(4000) / 4000)
    table = rseref.states(sphere, l=1, pol=pol, kmax=3, digits=8)
    holes = left_out(Block(sphere.system, 1, pol), Disc(Fraction(3)))
    inner = (complex(hole.centre) + float(hole.radius) * circle for hole in holes)
    assert len(table) == turns(eps, 1, pol, 3 * circle) - sum(turns(eps, 1, pol, c) for c in inner)
    assert len(holes) == discs and all(str(hole) in " ".join(table.notes) for hole in holes)


@pytest.mark.parametrize("side", [1, -1])
def test_a_disc_shrinks_to_spare_a_region_that_does_not_hold_its_pole(side):
    """The pole is at 1.999 - 0.0625i, and its usual disc has the radius 0.01."""
    request = {"eps": "3+lorentz(2,2,0.125)", "l": 1, "pol": "TE", "digits": 8}
    over, short = (
        rseref.states(**request, window=(*sorted([side, side * edge]), -1, 0))
        for edge in (2.5, 1.995)
    )
    assert "left out" in over.notes[1] and "left out" not in " ".join(short.notes)
    assert set(over.rows) < set(short.rows)


@pytest.mark.parametrize(
    "layers",
    [
        ["0.5:1+drude(1,0)", "1:1+drude(1,0)"],
        ["0.5:1+drude(1,0)", "1:4+drude(2,0)"],
        ["0.3:1+drude(1,0)", "0.6:2", "1:1+drude(1,0):2"],
        ["0.4:2-r^2", "0.7:1+drude(1,0)", "1:3+lorentz(1,3,0.1):2+lorentz(1,4,0)"],
    ],
)
def test_a_zero_of_eps_is_no_state_and_the_norm_is_the_residue(layers):
    block, balls = Block(rseref.Sphere(layers=layers).system, 1, "TM"), Balls(128)
    roots = resonant_states(block, Rectangle(*map(Fraction, ("0.3", "1.2", "-0.3", "0.1"))))
    assert roots and all(abs(complex(root) - 1) > 1e-3 for root in roots)
    with balls.working():
        for k in (root.at(balls) for root in roots):
            gap = amplitude_squared(balls, block, k) / amplitude_squared_by_residue(balls, block, k)
            assert gap.contains(1) and gap.rad() < 1e-15


def test_a_zero_that_two_unlike_layers_share_is_never_listed():
    layers = ["0.5:1+drude(1,0)", "1:-1+lorentz(0.75,2,0)"]
    with pytest.raises(UndecidedError, match="bulk plasmon"):
        rseref.states(layer=layers, l=1, pol="TM", window=(0.9, 1.1, -0.1, 0.1))


@pytest.mark.parametrize("pol", ["TE", "TM"])
@pytest.mark.parametrize("layers", [["1:1+drude(0.8,0)"], ["0.5:3", "1:1+drude(0.8,0)"]])
def test_mie_is_continuous_where_eps_vanishes(layers, pol):
    at, beside = rseref.mie(layer=layers, l=2, pol=pol, k=["0.8", "0.8000000000001"])["mie"]
    assert 0 < abs(at / beside - 1) < 1e-10


def test_the_plasmon_condition_is_refused_only_at_k_0():
    for eps in ("-2", "-3+lorentz(1,5,0.1)"):
        with pytest.raises(InputError, match="static pole"):
            rseref.states(eps=eps, l=1, pol="TM", kmax=1)
    k = rseref.states(eps=-2, l=1, pol="TM", window=(-1, 1, -4, -1e-3), digits=20)["kR"]
    with mp.workdps(25):
        assert k and all(abs(PlainBlock(-2, l=1, pol="TM").state_near(z) - z) < 1e-18 for z in k)


@pytest.mark.parametrize("power", [2, -1, 0])
def test_the_tail_of_a_short_power_series_is_enclosed(power):
    """With the power 0, the derivative rests on its own tail alone."""

    class Short(Balls):
        series_bits = 0

    balls = Short(128)
    with balls.working(), mp.workdps(40):
        pair = SPHERE._power_series(balls, power, balls.number(4), balls.number(1))

        def wave(r):
            return r**power * mp.hyp0f1(power + 0.5, -r * r)

        for ball, wanted in zip(pair, (wave(mp.one), mp.diff(wave, 1)), strict=True):
            assert ball.real.contains(wanted) and ball.rad() < 1


@pytest.mark.parametrize(
    ("request_", "orders"),
    [
        ({"eps": 8, "l": 5, "pol": "TM", "window": (0, 10, -4, 0)}, [1, 0, 0, 2, 0, 3, 4, 5, 6]),
        ({"eps": 8, "l": 5, "pol": "TE", "window": (0, 8, -1, 0)}, [1, 2, 3, 4, 5]),
        ({"eps": 2.1, "l": 100, "pol": "TE", "window": (70, 84, -0.1, 0)}, [1, 2, 3]),
        ({"eps": "1+drude(0.8,0)", "l": 1, "pol": "TM", "window": (0.1, 1, -1, 0)}, [0]),
        ({"layer": "1:8-4*r^2", "l": 8, "pol": "TE", "window": (4, 7, -0.1, 0)}, [1, 2]),
    ],
)
def test_radial_orders_count_up_a_row_of_states(request_, orders):
    assert rseref.states(**request_, radial_order=True, digits=5)["radial_order"] == orders


def test_a_ball_between_two_radial_orders_gets_neither():
    block, balls = Block(rseref.Sphere(eps=8).system, 5, "TE"), Balls(64)
    with balls.working():
        orders = [_order(balls, block, acb(k), 16) for k in (3.6, 3.9, arb(3.75, 0.15))]
    assert orders == [1, 2, None]


def test_the_phase_of_a_graded_layer_is_enclosed_over_each_piece():
    block, balls = Block(rseref.Sphere(layers="1:8-4*r^2").system, 8, "TE"), Balls(64)
    with balls.working():
        assert [_order(balls, block, acb(6.5), pieces) for pieces in (1, 256)] == [None, 2]
