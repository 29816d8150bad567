from decimal import Decimal
from fractions import Fraction

import numpy
import oracle
import pytest
from flint import acb, arb
from mpmath import mp

from rseref import InputError, UndecidedError
from rseref.arithmetic import certain as certainty
from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.exact import Exact, exact
from rseref.arithmetic.floats import Floats
from rseref.arithmetic.polynomials import vanishes_between
from rseref.arithmetic.quadrature import Panel
from rseref.arithmetic.rounding import round_ball, round_rational
from rseref.arithmetic.segment_models import Envelopes, TaylorModels
from rseref.model.profiles import parse_profile, profile_text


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
    profile = parse_profile(text, "eps")
    assert profile == tuple(map(exact, coefficients))
    assert parse_profile(profile_text(profile), "eps") == profile


@pytest.mark.parametrize("text", ["1/r", "r^-1", "r^0.5", "exp(r)", "print(1)", "(r", "(r^32)^32"])
def test_what_is_no_polynomial_is_refused(text):
    with pytest.raises(InputError, match="polynomial in r"):
        parse_profile(text, "eps")


@pytest.mark.parametrize(
    ("text", "vanishes"),
    [("(r^2-1/2)^2", True), ("1-r", True), ("2-r^2", False), ("r-0.5+1e-9j", False)],
)
def test_zeros_of_profiles_are_found_exactly(text, vanishes):
    assert vanishes_between(parse_profile(text, "mu"), Fraction(0), Fraction(1)) == vanishes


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
    ],
)
def test_a_ball_is_rounded_only_if_all_of_it_rounds_alike(ball, text):
    with Balls(128).working():
        assert round_ball(arb(ball), 4) == text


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


ARGUMENTS = ["0.001", "-7", "30j", "-30j", "2-50j", "1+50j", "-90+0.5j", "700", "60-60j"]


@pytest.mark.parametrize("l", [1, 10, 100, 301])
@pytest.mark.parametrize("x", ARGUMENTS)
def test_bessel_balls_are_tight_and_right(l, x):
    balls, floats = Balls(128), Floats(200)
    with mp.workdps(300):
        z = oracle.number(x)
        expected = [f(l, z, d) for f in (oracle.J, oracle.H) for d in (0, 1)]
    with balls.working(), floats.working():
        values, numbers = (
            [*ar.riccati_j(l, ar.number(x)), *ar.riccati_h(l, ar.number(x))]
            for ar in (balls, floats)
        )
        for ball, plain, truth in zip(values, numbers, expected, strict=True):
            assert (ball + unknown(abs(ball) * 1e-60)).contains(acb(truth))
            assert ball.rel_accuracy_bits() > 96
            assert oracle.distance(plain, truth) < 1e-50


@pytest.mark.parametrize(("l", "x"), [(3, "0.5"), (40, "20j"), (40, "35-9j"), (100, "150")])
def test_a_wide_argument_is_enclosed_at_its_ends(l, x):
    balls = Balls(128)
    with balls.working():
        centre = balls.number(x)
        step = acb(0, 1e-3) if centre.real.is_zero() else acb(1e-3)
        for function in (balls.riccati_j, balls.riccati_h):
            wide = function(l, centre + step * arb(0, 1))
            for end in (centre - step, centre + step):
                assert all(w.contains(v) for w, v in zip(wide, function(l, end), strict=True))
            assert wide[0].rel_accuracy_bits() > 3


@pytest.mark.parametrize("length", [6, 9, 28])
def test_taylor_models_hold_the_function_even_when_cut_short(length):
    def formula(ar, z):
        (j, dj), (h, dh) = ar.riccati_j(7, z * 2), ar.riccati_h(7, z)
        return j * dh - dj * h / z

    models, balls = TaylorModels(128, length), Balls(128)
    with models.working():
        centre, half = acb(6, -2), acb(0.5)
        model = formula(models, models.segment(centre, half)).poly
        for t in (-1, -0.5, 0.25, 1):
            assert model(acb(t)).contains(formula(balls, centre + half * t))
        assert model(acb(1)).rel_accuracy_bits() > (40 if length == 28 else -8)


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
