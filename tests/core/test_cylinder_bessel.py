"""Bessel functions of whole order, against Arb's own at a far higher precision."""

import random
from cmath import rect

import pytest
from flint import acb, arb, ctx

from rseref.arithmetic import cylinder_bessel
from rseref.arithmetic.balls import Balls, value_and_slope
from rseref.arithmetic.floats import Floats
from rseref.arithmetic.taylor_models import Envelopes, TaylorModels


@pytest.fixture(autouse=True)
def precision():
    with Balls(128).working():
        yield


def reference(m, x, turns=0):
    """(J, J') and (H, H'), the latter after whole turns from the principal sheet."""
    with ctx.workprec(400 + 2 * m + 5 * int(min(abs(complex(x)), 300 + m))):
        j = [x.bessel_j(n) for n in (m, m + 1)]
        h = [(1 - 4 * turns) * j[i] + acb(0, 1) * x.bessel_y(m + i) for i in (0, 1)]
        return [(own, own * m / x - higher) for own, higher in (j, h)]


def assert_tight(found, expected, bits=100):
    assert all(
        a.overlaps(b) and b.rel_accuracy_bits() > 140 for a, b in zip(found, expected, strict=True)
    )
    assert max(a.rel_accuracy_bits() for a in found) > bits


@pytest.mark.parametrize("m", [0, 1, 2, 7, 30, 150])
def test_j_and_h_are_enclosed_tightly_on_three_sheets(m):
    generator, balls = random.Random(m), Balls(128)
    for size in (1e-9, 0.3, 5, 40, 70, 160):
        for quadrant in (-2, -1, 0, 1, 2, 3):
            x = acb(rect(size, (quadrant + generator.random()) * 1.5707))
            j, h = reference(m, x, quadrant // 2 if quadrant > 1 else 0)
            assert_tight(balls.bessel_j(m, x), j)
            assert_tight(balls.hankel(m, x, quadrant), h)


@pytest.mark.parametrize("x", [acb(700, -(2.0**-900)), acb(1100, -0.25), acb(1020), acb(690)])
def test_a_high_order_keeps_its_bits(x):
    j, h = reference(1000, x)
    assert_tight(Balls(128).bessel_j(1000, x), j)
    assert_tight(Balls(128).hankel(1000, x, -1), h)


@pytest.mark.parametrize("m", [0, 3, 4])
@pytest.mark.parametrize("size", [2, 90])
def test_parts_that_vanish_on_an_axis_are_exact_zeros(m, size):
    balls, length = Balls(128), arb(size) + 1 / arb(3)
    assert all(part.imag.is_zero() for part in balls.bessel_j(m, acb(-length)))
    x = acb(0, length)
    for power, (f, df) in ((-m, balls.bessel_j(m, x)), (m + 1, balls.hankel(m, x, 0))):
        turn = acb(0, 1) ** (power % 4)
        assert (f * turn).imag.is_zero() and (df * turn).real.is_zero()
        assert f.rel_accuracy_bits() > 100


@pytest.mark.parametrize("x", [3 + 1j, -3 + 1j, -3 - 1j, 3 - 1j, -3, 3])
def test_each_companion_has_the_wronskian(x):
    balls, x = Balls(128), acb(x)
    (j, dj), side = balls.bessel_j(3, x), balls.side_for_companion(x)
    s, ds = balls.cylinder_companion(3, x, side)
    assert abs((j * ds - dj * s) * x * arb.pi() - 2j) < 1e-30
    floats = Floats(128)
    with floats.working():
        plain = floats.cylinder_companion(3, floats.number(complex(x)), side)
    assert abs(acb(plain[0]) - s) < 1e-30 and abs(acb(plain[1]) - ds) < 1e-30


def test_a_jet_has_the_second_derivative():
    x, step = acb(2, -1), arb(2) ** -50
    curvature = value_and_slope(lambda ar, z: ar.hankel(2, z, -1)[1], 128, x)[1]
    above, below = (reference(2, x + way)[1][1] for way in (step, -step))
    assert abs(curvature - (above - below) / (2 * step)) < 1e-20


def test_a_wide_argument_near_the_branch_point_is_enclosed():
    """There H_0'' is close to -H_0' / x, which a sphere's equation lacks."""
    found = Balls(128).hankel(0, acb(arb(2**-10, 2**-13)), 0)
    for end in (2**-10 - 2**-13, 2**-10 + 2**-13):
        assert all(a.contains(b) for a, b in zip(found, reference(0, acb(end))[1], strict=True))
    assert found[1].rad() < 3000


def test_a_taylor_model_continues_h_across_the_principal_cut():
    ar, centre, half = TaylorModels(128), acb(-4, 0.25), acb(0, 0.5)
    found = ar.hankel(2, ar.segment(centre, half, 24), 1)
    for t, turns in ((1, 0), (-1, 1)):
        for model, value in zip(found, reference(2, centre + half * t, turns)[1], strict=True):
            assert model.poly(acb(t)).contains(value) and model.poly(acb(t)).rad() < 1e-6


@pytest.mark.parametrize(
    ("centre", "quadrant"), [(60 - 0.25j, -1), (60 + 0.25j, 0), (-60 + 1j, 1), (-60 - 0.25j, 2)]
)
def test_an_envelope_holds_both_of_its_waves(centre, quadrant):
    ar = Envelopes(128)
    for index in (0, 1):
        x = ar.segment(acb(centre), acb(2**-8))
        found = ar.hankel(3, x, quadrant) if index else ar.bessel_j(3, x)
        for t in (acb(-1), acb(1)):
            expected = reference(3, x(t), quadrant // 2 if quadrant > 1 else 0)[index]
            for ball, value in zip(found, expected, strict=True):
                assert ball.contains(value * (-ar.exponent(t)).exp()) and ball.rad() < 0.01


def test_the_remainder_of_hankels_expansion_is_enclosed():
    for x in (acb(9), acb(0, -9)):
        value = cylinder_bessel.hankel_envelopes(2, x, 10)[0][0] * (x * acb(0, 1)).exp()
        assert value.contains(reference(2, x)[1][0]) and value.rel_accuracy_bits() > 6
    assert cylinder_bessel.hankel_envelopes(2, acb(-1, -9), 10) is None


def test_the_tail_of_the_series_of_order_zero_is_enclosed():
    (series, *_), rest = cylinder_bessel._series_of_order_zero(4.0, 10)
    assert (series(acb(4)) + rest).contains(reference(0, acb(0, 4))[0][0]) and rest.rad() < 0.02


@pytest.mark.parametrize("x", [acb(3, -1), acb(5000, 2)])
def test_thousands_of_bits(x):
    balls = Balls(3000)
    with balls.working():
        (j, dj), (h, dh) = balls.bessel_j(4, x), balls.hankel(4, x, 0)
        assert abs((j * dh - dj * h) * x * arb.pi() - 2j) < arb(2) ** -2900
