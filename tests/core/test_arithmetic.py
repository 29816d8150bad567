from decimal import Decimal
from fractions import Fraction

import numpy
import pytest
from flint import acb, acb_poly, acb_series, arb
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

from rseref import InputError, UndecidedError
from rseref.arithmetic import certain as certainty
from rseref.arithmetic.balls import Balls, Jets, real_ball, value_and_slope
from rseref.arithmetic.certain import round_ball, round_rational
from rseref.arithmetic.exact import Exact, exact
from rseref.arithmetic.polynomials import vanishes_between
from rseref.arithmetic.quadrature import Panel
from rseref.arithmetic.taylor_models import Envelopes, TaylorModels
from rseref.model.material_text import parse_polynomial
from rseref.model.profiles import polynomial_text


@pytest.mark.parametrize(
    ("value", "re", "im"),
    [
        ("0.6", "3/5", 0),
        (0.6, "3/5", 0),
        (numpy.float32(0.6), "3/5", 0),
        (Decimal("1e-3"), "1/1000", 0),
        ("7/10", "7/10", 0),
        ("12+0.5i", 12, "1/2"),
        ("(-4 - 3e-1j)", -4, "-3/10"),
        ("1e+2j", 0, 100),
        ("-j", 0, -1),
        (2.5 - 0.1j, "5/2", "-1/10"),
        (mp.mpc(-0.75, 0.125), "-3/4", "1/8"),
    ],
)
def test_typed_numbers_are_exact(value, re, im):
    assert exact(value) == Exact(Fraction(re), Fraction(im))
    assert exact(str(exact(value))) == exact(value)


@pytest.mark.parametrize(
    "value",
    ["", "abc", "nan", "1/0", "1e99999", "1 2", "2j3", "1,5", "1e5j+", None, True, mp.inf, 1e999],
)
def test_what_is_no_number_is_refused(value):
    with pytest.raises(InputError):
        exact(value)


@pytest.mark.parametrize(
    ("text", "coefficients"),
    [
        ("2-r^2", [2, 0, -1]),
        ("-r**2 + 3r", [0, 3, -1]),
        ("(1+r)^2/4", ["1/4", "1/2", "1/4"]),
        ("2+(1/3+0.5j)*r", [2, "1/3+1/2j"]),
        ("1-r*1j/3", [1, "-1/3j"]),
    ],
)
def test_profiles(text, coefficients):
    profile = parse_polynomial(text, "eps")
    assert profile == tuple(map(exact, coefficients))
    assert parse_polynomial(polynomial_text(profile), "eps") == profile


@pytest.mark.parametrize("text", ["1/r", "r^-1", "r^0.5", "exp(r)", "print(1)", "(r", "(r^32)^32"])
def test_what_is_no_polynomial_is_refused(text):
    with pytest.raises(InputError, match="polynomial in r"):
        parse_polynomial(text, "eps")


@pytest.mark.parametrize(
    ("text", "vanishes"),
    [("(r^2-1/2)^2", True), ("1-r", True), ("2-r^2", False), ("r-0.5+1e-9j", False)],
)
def test_zeros_of_profiles_are_found_exactly(text, vanishes):
    assert vanishes_between(parse_polynomial(text, "mu"), Fraction(0), Fraction(1)) == vanishes


@pytest.mark.parametrize(
    ("ball", "text"),
    [
        ("1.23449 +/- 1e-6", "1.234e+00"),
        ("1.2345 +/- 1e-30", None),
        ("-9.9996e-77 +/- 1e-90", "-1.000e-76"),
        ("9.9994 +/- 1e-9", "9.999e+00"),
        ("1 +/- 1e-9", "1.000e+00"),
        ("0.99995 +/- 1e-9", None),
        ("0 +/- 1e-999", None),
        ("0", "0"),
        ("0.99996 +/- 1e-9", "1.000e+00"),
        ("0.99994 +/- 1e-9", "9.999e-01"),
        ("0.9999999999999999999999 +/- 1e-4", None),
        ("1.2345 +/- 1e-3", None),
        ("1.2344 +/- 2e-4", None),
        ("1.23449999999999999 +/- 1e-20", "1.234e+00"),
        ("1.23449e-500 +/- 1e-510", "1.234e-500"),
        ("1.2345e-500 +/- 1e-510", None),
        ("1.0625", "1.062e+00"),
        ("nan", None),
    ],
)
def test_a_ball_is_rounded_only_if_all_of_it_rounds_alike(ball, text):
    with Balls(128).working():
        assert round_ball(arb(ball), 4) == text


def test_a_ball_that_reaches_below_a_power_of_ten_is_not_rounded():
    with Balls(128).working():  # it holds 0.9998, which has four digits of its own
        assert round_ball(arb("1.0001 +/- 3e-4"), 4) is None


@given(st.fractions(), st.integers(-400, 400), st.integers(1, 30))
def test_a_narrow_ball_rounds_as_its_rational_does(value, decade, digits):
    value *= Fraction(10) ** decade
    with Balls(256).working():
        text = round_ball(real_ball(value), digits)
    is_tie = round_rational(value, digits + 1) == round_rational(value, digits + 40).replace(
        "5" + "0" * 39 + "e", "5e"
    )
    assert text == round_rational(value, digits) or (text is None and is_tie)


def test_ties_go_to_the_even_digit():
    assert [round_rational(Fraction(n, 1000), 2) for n in (125, -135, 995)] == [
        "1.2e-01",
        "-1.4e-01",
        "1.0e+00",
    ]


def test_a_zero_that_is_not_proven_is_never_printed():
    with pytest.raises(UndecidedError, match="not certain"):
        certainty.certain(lambda ar: [ar.sqrt(ar.number(2)) ** 2 - 2], 10, "zero")


def test_generation_stops_if_mpmath_and_arb_disagree():
    def evaluate(ar):
        return [ar.number("1/3" if isinstance(ar, Balls) else "0.33333333333")]

    with certainty.cross_checked(), pytest.raises(UndecidedError, match="disagree"):
        certainty.certain(evaluate, 12, "a third")


@pytest.mark.parametrize("length", [9, 12, 28])
def test_taylor_models_hold_the_function_even_when_cut_short(length):
    def formula(ar, z):
        (j, dj), (h, dh) = ar.riccati_j(7, z * 2), ar.riccati_h(7, z)
        return j * dh - dj * h / z

    models, balls = TaylorModels(128), Balls(128)
    with models.working():
        centre, half = acb(6, -2), acb(0.5)
        model = formula(models, models.segment(centre, half, length)).poly
        for t in (-1, -0.5, 0.25, 1):
            assert model(acb(t)).contains(formula(balls, centre + half * t))
        assert model(acb(1)).rel_accuracy_bits() > (25 if length == 28 else -8)


@pytest.mark.parametrize("centre", [acb(80, -30), acb(-80, 30), acb(200, 1)])
def test_envelopes_hold_the_function(centre):
    envelopes, balls = Envelopes(128), Balls(128)
    with balls.working():
        z = envelopes.segment(centre, acb(10))
        envelope = envelopes.riccati_j(4, z)[1] * envelopes.riccati_h(4, z)[0]
        for t in (-1, 0.25, 1):
            x = centre + 10 * t
            value = balls.riccati_j(4, x)[1] * balls.riccati_h(4, x)[0]
            assert envelope.contains(value * (-envelopes.exponent(acb(t))).exp())
        assert envelope.rad() < 0.5


def test_the_quadrature_bound_covers_a_rule_that_is_too_short():
    panel = Panel(Fraction(0), Fraction(1), 64)
    panel.order = 6
    with Balls(64).working():
        total = sum(w * (8 * x).cos() for x, w in panel.nodes())
        error = abs(total - arb(8).sin() / 8)
        bound = panel.error((8 * panel.surroundings()).cos().abs_upper())
        assert 1e-9 < error < bound < 1e-3


def test_the_box_of_a_panel_holds_its_ellipse():
    with Balls(64).working():
        box = Panel(Fraction(0), Fraction(2), 64).surroundings()
        for turn in (acb(1), acb(0, 1), acb(-1), acb(0, -1)):
            assert box.contains(1 + (4 * turn + 1 / (4 * turn)) / 2)
        assert box.rad() < 3


def test_a_jet_is_measured_and_widened_with_its_derivative():
    jets = Jets(64)
    with jets.working():
        jet = acb_series([3, 4], 2)
        assert jets.norm(jet) == 7
        slope = jets.widen(jet, arb(0.5), real=False)[1]
        assert slope.contains(acb(4, 0.5)) and slope.rad() < 1


@pytest.mark.parametrize("z", [acb(arb(0, 1e-9)), acb(0)])
def test_a_jet_that_may_divide_by_zero_is_unknown(z):
    for formula in (lambda ar, z: 1 / z, lambda ar, z: (z + z * z) / z, lambda ar, z: z / (z * 0)):
        assert not value_and_slope(formula, 64, z)[1].is_finite()


def test_a_polynomial_is_enclosed_at_the_ends_of_a_ball():
    balls = Balls(128)
    with balls.working():
        p = acb_poly([-1, 1]) ** 20 + acb_poly([0, 1])  # Horner's rule would give a radius of 10
        value = balls.polynomial(p, acb(arb(1, 2**-20)))
        assert value.contains(p(acb(1 + 2**-20))) and value.contains(p(acb(1 - 2**-20)))
        assert value.rad() < 1e-3


def test_a_symmetry_that_a_ball_lacks_is_never_imposed():
    balls = Balls(64)
    assert balls.on_axis(acb(2, arb(0, 1e-9)), real=True) == 2
    with pytest.raises(UndecidedError, match="symmetry"):
        balls.on_axis(acb(2, 1e-9), real=True)
