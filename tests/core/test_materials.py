"""Reading materials: rational profiles, dispersive terms and named models."""

import pickle
from fractions import Fraction

import pytest
from mpmath import mp

from rseref import InputError
from rseref.arithmetic.balls import Balls, value_and_slope
from rseref.arithmetic.exact import exact
from rseref.model.material_text import parse_material
from rseref.model.profiles import constant
from rseref.units import read_frequency

RADIUS = Fraction(40, 10**9)


def value(text, frequency):
    balls = Balls(200)
    with balls.working():
        k = balls.number(read_frequency(frequency, "k").wave_number(RADIUS))
        return complex(parse_material(text, "eps", RADIUS).at(balls, k))


W = 1.3 - 0.2j


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("9.5+drude(9eV, 0.07eV)", 9.5 - 81 / (W**2 + 0.07j * W)),
        ("2+1j+lorentz(4,3eV,100meV)", 2 + 1j + 4 * 9 / (9 - W**2 - 0.1j * W)),
        (
            "pole((1+2j)eV,3-0.5jeV)",
            1j * (1 + 2j) / (W - 3 + 0.5j) + 1j * (1 - 2j) / (W + 3 + 0.5j),
        ),
        ("1+sellmeier(2,500nm)", 1 + 2 / (1 - (500 * W / 1239.841984332003) ** 2)),
        ("3*(1+Drude(2eV,0))/2-drude(1eV,0)", 1.5 - 5 / W**2),
    ],
)
def test_each_term_has_its_stated_value(text, wanted):
    assert value(text, "(1.3-0.2j)eV") == pytest.approx(wanted, rel=1e-13)


@pytest.mark.parametrize(
    ("name", "frequency", "wanted", "tolerance"),
    [
        ("silver_rakic", "2eV", -13.754872275475 + 1.053472254460j, 1e-12),
        ("silver_sehmi", "2eV", -17.350335 + 0.197400j, 1e-7),
        ("silica_malitson", "1550nm", 1.444024**2, 1e-6),
        ("silicon_salzberg", "1550nm", 3.4777**2, 1e-4),
    ],
)
def test_named_models_give_their_published_values(name, frequency, wanted, tolerance):
    assert value(name, frequency) == pytest.approx(wanted, rel=tolerance)


def test_gold_is_the_sum_of_its_published_terms():
    rows = [(0.760, 0.053, 0), (0.024, 0.241, 0.415), (0.010, 0.345, 0.830)]
    rows += [(0.071, 0.870, 2.969), (0.601, 2.494, 4.304), (4.384, 2.214, 13.32)]
    wanted = 1 + sum(f * 9.03**2 / (w0**2 - 4 - 2j * width) for f, width, w0 in rows)
    assert value("gold_rakic", "2eV") == pytest.approx(wanted, rel=1e-14)


def test_pi_is_never_rounded():
    """2 pi times this frequency in Hz is not this one in rad/s, though 40 digits agree."""
    with mp.workdps(50):
        close = mp.nstr(2 * mp.pi * 10**15, 40)
    material = parse_material("1+drude(1PHz,0)", "eps", RADIUS)
    resonant = parse_material("1+lorentz(1,1PHz,0)", "eps", RADIUS)
    for frequency, is_zero in (("1000THz", True), (f"{close}rad/s", False)):
        k = read_frequency(frequency, "k").wave_number(RADIUS)
        assert material.is_zero_at(k) == is_zero and not material.is_infinite_at(k)
        assert resonant.is_infinite_at(k) == is_zero and not resonant.is_zero_at(k)


def test_the_slope_is_the_derivative():
    material, balls = parse_material("silver_sehmi", "eps", RADIUS), Balls(128)
    with balls.working():
        k = balls.number("0.7-0.1j")
        difference = material.k_slope(balls, k) - k * value_and_slope(material.at, 128, k)[1]
    assert difference.contains(0) and difference.rad() < 1e-30
    assert pickle.loads(pickle.dumps(material)) == material


def test_equal_sums_are_equal_however_they_are_typed():
    first = parse_material("1+drude(3,1)+lorentz(1,2,0)+drude(4,1)", "eps")
    assert first == parse_material("lorentz(1,2,0)+drude(5,1)+1", "eps")
    assert parse_material("2+drude(1,0)-drude(1,0)", "eps") == constant(exact(2))
    assert parse_material("4+drude(2,0)", "eps").ratio_to(parse_material("1+drude(1,0)", "")) == (
        exact(4)
    )
    assert first.ratio_to(parse_material("1+drude(1,0)", "eps")) is None


@pytest.mark.parametrize("text", ["4/(1+r^2)^2", "1/(2+r)+1j/(3-r)", "(1/3+1j)/(1+r/7j)", "1/r"])
def test_a_rational_profile_reads_back(text):
    profile = parse_material(text, "eps")
    assert len(profile.denominator) > 1 and parse_material(profile.text, "eps") == profile
    wanted = eval(text.replace("^", "**"), {"r": 0.3})
    assert complex(profile.at_radius(Fraction(3, 10)).value) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("text", "meaning"), [("2+jr", "2+1j*r"), ("2-3rr", "2-3*r^2"), ("1+ir(1-r)", "1+1j*(r-r^2)")]
)
def test_letters_side_by_side_are_a_product(text, meaning):
    assert parse_material(text, "eps") == parse_material(meaning, "eps")


def test_a_power_may_be_negative():
    assert parse_material("4*(1+r^2)^-2", "eps") == parse_material("4/(1+r^2)^(2)", "eps")
    assert parse_material("2+10**(-3)*j", "eps") == constant(exact("2+0.001j"))


def test_a_common_factor_cancels():
    assert parse_material("(1-r^2)/(1-r)", "eps") == parse_material("1+r", "eps")
    assert parse_material("0/(1-r)", "eps") == constant(exact(0))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("gold", "did you mean gold_rakic"),
        ("unobtainium", "there are gold_rakic"),
        ("1+drude(9eV)", r"drude takes \(wp, gamma\)"),
        ("1+drude(9eV,0.1eV", "bracket closed"),
        ("1+drude(9parsec,0)", "unknown unit"),
        ("1+drude(1.3e16,1e14)", "without a unit is kR"),
        ("1+drude(9eV,10nm)", "not a length"),
        ("1+drude(9eV,1jeV)", "must be real"),
        ("lorentz(1,0,1)", "cannot be 0"),
        ("sellmeier(1,-2um)", "must be positive"),
        ("r+drude(1,0)", "cannot depend on r"),
        ("gold_rakic^2", "not multiplied"),
        ("1j*drude(1,0)", "must be real"),
        ("1/drude(1,0)", "divides by a dispersive"),
        ("0^-1", "divides by zero"),
        ("2^(1/2)", "whole numbers"),
        ("1/(r-r)", "divides by zero"),
        ("+".join(["drude(1,0)"] * 30), "limit of 24 terms"),
        ("__import__('os')", "out of place"),
    ],
)
def test_a_bad_material_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_material(text, "eps", RADIUS)


def test_a_named_model_needs_the_radius():
    with pytest.raises(InputError, match="gold_rakic needs the sphere's radius"):
        parse_material("gold_rakic", "eps")
