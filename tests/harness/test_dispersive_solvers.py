"""Judging the states of dispersive spheres, and naming the slips of their solvers."""

import math

import numpy as np
import pytest

import rseref
from rseref.arithmetic.floats import Floats
from rseref.harness.diagnoses import changed_inputs
from rseref.model.material_text import parse_material

DRUDE = {"eps": "4+drude(2,0.05)", "l": 1, "pol": "TM", "window": (0.05, 1.9, -0.6, 0.1)}
LORENTZ = {"eps": "2+lorentz(3,1.5,0.02)", "l": 1, "pol": "TE", "window": (0.3, 2.5, -0.5, 0.1)}


def states(inputs, **changes):
    return rseref.states(**inputs | changes, digits=17)


def codes(values, **options):
    report = rseref.compare(values, **options)
    assert not report.passed
    return [code for code, _ in report.diagnoses]


def test_values_in_a_disc_that_is_left_out_neither_pass_nor_hide():
    values = list(states(LORENTZ).to_numpy("kR"))
    assert "leaves out 1 disc" in rseref.compare(values, **LORENTZ).render().splitlines()[0]
    cluster = [*values, 1.4999 - 0.01j, 1.49995 - 0.0101j]
    assert codes(cluster, **LORENTZ) == ["material-pole"]
    skipped = rseref.compare(cluster, **LORENTZ, ignore_outside=True)
    assert skipped.passed and "2 values not judged" in skipped.render().splitlines()[0]


def test_values_where_eps_vanishes_are_bulk_plasmons():
    zero = math.sqrt(1 - 0.025**2) - 0.025j  # 4 (k^2 + 0.05 i k) = 2^2
    values = [*states(DRUDE).to_numpy("kR"), zero, zero * 1.001]
    assert codes(values, **DRUDE) == ["bulk-plasmon"]


@pytest.mark.parametrize(
    ("eps", "code"),
    [
        ("4+drude(2,0.1)", "damping-factor"),
        ("4+drude(4,0.05)", "eps-inf-factor"),
        (f"4+drude({2 / math.tau},0.05)", "hz-for-rad-per-s"),
        (f"4+drude(2,{0.05 / math.tau})", "hz-for-rad-per-s"),
    ],
)
def test_a_slip_in_the_model_is_named(eps, code):
    assert codes(states(DRUDE, eps=eps).to_numpy("kR"), **DRUDE) == [code]


def test_a_changed_model_is_written_as_it_was_meant():
    """Scaling every frequency of a model by 2 moves its value at k to 2k."""
    ar, model = Floats(53), parse_material("2+drude(2,0.1)+lorentz(3,1,0.2)+pole(1+2j,3-1j)", "eps")
    changed = parse_material(changed_inputs._model_text(model, frequency=2, damping=2), "eps")
    with ar.working():
        k = ar.number("0.7-0.1j")
        assert abs(changed.at(ar, 2 * k) - model.at(ar, k)) < 1e-13


def test_a_norm_without_the_derivative_is_named():
    """That norm is the one of a constant sphere with the eps of the state."""
    ks = states(DRUDE).to_numpy("kR")
    wrong = [
        complex(
            rseref.mp.Block(eps=4 - 4 / (k * k + 0.05j * k), l=1, pol="TM").amplitude_squared(k)
        )
        for k in ks
    ]
    assert codes({"kR": ks, "A2": wrong}, **DRUDE) == ["norm-without-derivative"]


def test_the_published_poles_of_the_man_toolbox_take_c_as_3e8():
    report = rseref.compare(
        ["9.1980e14+1.4953e14i", "1.2363e15+2.2476e13i"],
        eps="1+drude(1.3659e16rad/s,3.14157e13rad/s)", radius="40nm", l="1:2", pol="TM",
        window=(0.5, 1.5, -0.3, 0), unit="Hz", time="plus", rtol=1e-4,
    )  # fmt: skip
    ((code, message),) = report.diagnoses
    assert code == "scale" and "c = 3e8" in message


def test_noise_is_blamed_on_no_slip():
    values = states(DRUDE).to_numpy("kR")
    assert not codes(values * (1 + 1e-3 * np.exp(2j * np.arange(1, len(values) + 1))), **DRUDE)


def test_all_l_is_refused_where_plasmons_pile_up():
    with pytest.raises(rseref.InputError, match="no end"):
        rseref.compare([1 - 0.1j], **DRUDE | {"l": "all"})


def test_an_infinite_delta_excuses_no_other(no_diagnoses):
    table = rseref.green(eps="1+drude(2,0)", l=1, pol="TM", k=2, r=0.5, rp=1.5, digits=20)
    columns = {name: table.to_numpy(name) for name in ("i", "j", "G", "delta")}
    assert np.isinf(columns["delta"][8]) and rseref.compare(columns, table=table).passed
    for row in (0, 8):
        delta = np.where(np.arange(9) == row, 1, columns["delta"])
        assert len(rseref.compare(columns | {"delta": delta}, table=table).inaccurate) == 1
