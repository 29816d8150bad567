"""Reading materials: rational profiles, dispersive terms and named models."""

import pickle
from fractions import Fraction

import pytest
from mpmath import mp

import rseref
import rseref.mp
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


@pytest.mark.parametrize(
    ("text", "poles", "order_at_0"),
    [
        ("4+pole(2,-1j)+drude(2,1)", [], 1),
        ("4+pole(2,-1j)", [-1j], 0),  # typed as a double pole
        ("2+lorentz(3,2,5)-pole(2,-1j)", [-4j], 0),  # an overdamped term has two exact poles
        ("2+lorentz(3,2,5)+drude(2,1)", [-4j], 1),
        ("2+drude(1,1)-2*drude(1,2)", [-1j, -2j], 0),  # the pole at 0 cancels
        ("2+pole(1,0)", [], 1),
        ("2+lorentz(1,1,2)+pole(1,-1j)+drude(1,0)", [-1j], 2),
        ("4+pole(2eV,(-1j)eV)+drude(2eV,1eV)", [], 1),
    ],
)
def test_a_pole_that_cancels_is_no_pole(text, poles, order_at_0):
    model, balls = parse_material(text, "eps", RADIUS), Balls(128)
    assert {complex(pole) for pole in model.poles()} == set(poles)
    assert model.pole_order_at_0 == order_at_0
    assert model.is_infinite_at(exact("-1j")) == (-1j in poles)
    k, s = 0.7 + 0.3j, 0.3 - 0.7j
    terms = {
        "drude": lambda wp, gamma: wp**2 / (s * (s + gamma)),
        "lorentz": lambda f, w0, gamma: f * w0**2 / (w0**2 + gamma * s + s * s),
        "pole": lambda weight, at: 2j * weight / (k - at),
        "eV": float(RADIUS) / 197.3269804593025e-9,
    }
    wanted = eval(text.replace("eV", "*eV"), terms)
    with balls.working():
        z = balls.number(k)
        assert complex(model.at(balls, z)) == pytest.approx(wanted, rel=1e-12)
        assert model.k_slope(balls, z).overlaps(z * balls.slope(model.at, z))
        assert complex(model.without_pole_at_0(balls, z, 2)) == pytest.approx(wanted * s * s)


def test_states_are_found_where_a_pole_cancels():
    region = {"pol": "TE", "window": (-0.5, 1.5, -1.5, -0.2), "digits": 12}
    table = rseref.states(eps="4+pole(2,-1j)+drude(2,1)", l="all", **region)
    assert not any("left out" in note for note in table.notes)
    with mp.workdps(25):  # eps = 4 + 4i / k
        block = rseref.mp.Block(lambda k: 4 + 4j / k, l=1, pol="TE")
        dipoles = [k for k, l in zip(table["kR"], table.text("l"), strict=True) if l == "1"]
        assert dipoles and all(abs(block.state_near(k) - k) < 1e-10 for k in dipoles)


def test_a_state_at_which_the_eps_of_the_core_is_0():
    """4 + 4i / k vanishes at k = -i, and so does the outgoing wave of l = 1."""
    inputs = {"l": 1, "pol": "TM", "window": (-0.1, 0.1, -1.1, -0.9), "digits": 12}
    at = rseref.states(eps="4+pole(2,-1j)+drude(2,1)", **inputs)
    beside = rseref.states(eps="4.000000001+pole(2,0)", **inputs)
    assert at["kR"] == [-1j] and 0 < abs(at["A2"][0] / beside["A2"][0] - 1) < 1e-7


def test_an_index_stands_wherever_an_eps_does():
    assert rseref.Sphere(eps="n=1.5+0.1j", mu=2) == rseref.Sphere(index="1.5+0.1j", mu=2)
    coated = rseref.Sphere(layer=["50nm:n=1.45", ("60nm", " N = 3", 2)], medium="n=1.33")
    assert coated == rseref.Sphere(layers=["50nm:2.1025", "60nm:4.5:2"], medium="1.7689")
    assert rseref.Sphere.from_parameters(coated.parameters) == coated


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"eps": 2, "mu": "n=2"}, "only an eps can"),
        ({"eps": "n="}, "the index must be a finite number"),
        ({"eps": "n=2", "mu": "1+r"}, "constant mu"),
        ({"layer": "1:2", "layers": "1:2"}, "not both"),
    ],
)
def test_a_misplaced_index_or_list_of_layers_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        rseref.Sphere(**given)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"index": "1.5-1j"}, "as in '1.5+1j'"),
        ({"layer": ["0.5:2", "1:n=1.5-1j"]}, "the index of layer 2"),
        ({"eps": 2, "mu": "2-0.1j*r"}, "has gain"),
        ({"eps": 2, "medium": "2-0.1j"}, "eps of the medium"),
        ({"eps": "1+drude(2,-0.1)"}, "a positive damping"),
        ({"eps": "1+pole(1,2+0.1j)"}, "has gain"),
        ({"eps": "1+drude(8.5,0.06)", "radius": "40nm"}, "wp of drude = 8.5, gamma of drude"),
        ({"layer": ["1um:1+sellmeier(0.7,0.068)"]}, "L0 of sellmeier = 0.068"),
        ({"index": "1.5+1j"}, None),
        ({"index": 2, "mu": "1+0.1j"}, None),
        ({"eps": "1+drude(8.5,0.06)"}, None),
        ({"eps": "1+lorentz(2,3eV,0)+drude(2kR,0.1kR)", "radius": "40nm"}, None),
        ({"eps": "silver_sehmi", "radius": "40nm"}, None),
    ],
)
def test_an_ordinary_slip_gets_a_note(given, words):
    notes = rseref.Sphere(**given).notes
    assert (len(notes) == 1 and words in notes[0]) if words else not notes


def test_a_table_and_a_comparison_show_the_note_on_a_slip(tmp_path):
    (file := tmp_path / "q.csv").write_text("Qext\n2.336321\n")
    inputs = {"index": "1.5-1j", "k": 1}
    report = rseref.compare(file, quantity="efficiencies", **inputs)
    assert any("has gain" in note for note in report.notes)
    assert any("has gain" in note for note in rseref.efficiencies(**inputs, digits=3).notes)
