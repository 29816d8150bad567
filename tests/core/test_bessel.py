"""Enclosures of the Riccati-Bessel functions, by each of their routes, against mpmath."""

import numpy as np
import oracle
import pytest
from flint import acb, arb
from mpmath import mp

import rseref
from rseref.arithmetic import riccati_bessel
from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.bessel_equation import RealSeries
from rseref.arithmetic.doubles import Doubles
from rseref.arithmetic.floats import Floats

ARGUMENTS = [
    "0.001",
    "-7",
    "30j",
    "-30j",
    "2-50j",
    "1+50j",
    "-90+0.5j",
    "700",
    "60-60j",
    "-290-2j",
    "9+0.1j",
]


@pytest.mark.parametrize("l", [1, 4, 7, 10, 100, 301])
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


def test_growth_across_a_very_wide_argument_is_enclosed():
    balls = Balls(128)
    with balls.working():
        wide, end = (balls.riccati_j(40, acb(x))[0] for x in (arb(10, 2), 12))
        assert wide.contains(end) and wide.rad() < 1e4 * abs(end)


@pytest.mark.parametrize("x", [1150, 1290])
def test_real_arguments_of_high_order_are_exactly_real(x):
    balls, floats = Balls(128), Floats(200)
    with floats.working():
        h, _ = floats.riccati_h(1200, floats.number(x) + floats.number("1/3"))
    with balls.working():
        z = balls.number(x) + balls.number("1/3")
        j, own = balls.riccati_j(1200, z)[0], balls.riccati_h(1200, z)[0]
        assert j.imag.is_zero()
        for ball, truth in ((j.real, h.real), (own.real, h.real), (own.imag, h.imag)):
            assert ball.contains(arb(truth)) and ball.rel_accuracy_bits() > 100


def test_a_tiny_imaginary_part_keeps_its_own_digits():
    balls = Balls(128)
    with balls.working():
        real, tiny = acb(1000) / 3, arb(10) ** -900
        for function in (balls.riccati_j, riccati_bessel.riccati_y):
            slope = function(400, real)[1].real
            part = function(400, real + acb(0, tiny))[0].imag
            assert part.overlaps(slope * tiny) and part.rel_accuracy_bits() > 100


def _series_and_truth(length, x):
    balls = Balls(128)
    with balls.working():
        start = [part.real for part in balls.riccati_j(30, acb(40))]
        return RealSeries(30, arb(40), arb(2), start, length)(x), balls.riccati_j(30, x)


@pytest.mark.parametrize("x", [acb(42), acb(39, 1.5)])
def test_the_tail_of_a_series_about_an_anchor_is_enclosed(x):
    for ball, truth in zip(*_series_and_truth(18, x), strict=True):
        assert ball.contains(truth) and ball.rad() < 1e-5


def test_a_series_about_an_anchor_is_unknown_where_its_tail_is():
    assert not _series_and_truth(18, acb(43))[0][0].is_finite()
    with Balls(128).working():
        assert not RealSeries(30, arb(40), arb(16), (arb(1), arb(0)), 8)(acb(41))[0].is_finite()


@pytest.mark.parametrize("inverse_w", [acb(3), acb(1, -2)])
def test_the_tail_of_the_top_terms_of_h_is_enclosed(inverse_w):
    with Balls(128).working():
        truth = (2 * inverse_w).hypgeom([-300], [-600], n=301)
        cut = riccati_bessel.top_terms(300, inverse_w, 12)
        assert cut.contains(truth) and cut.rad() < 0.01
        assert not riccati_bessel.top_terms(300, inverse_w, 2).is_finite()


@pytest.mark.parametrize("x", [acb(20, 1e-12), acb(0, 1e-12), acb(3, -1e-12)])
def test_the_companion_next_to_the_axis_has_the_wronskian_i(x):
    balls = Balls(128)
    with balls.working():
        assert balls.side_for_companion(x) == (1 if x.real.is_zero() else 0)
        (j, dj), (s, ds) = balls.riccati_j(5, x), balls.companion(5, x, 0)
        assert (j * ds - dj * s).contains(acb(0, 1)) and (j * ds - dj * s).rad() < 1e-30


@pytest.mark.parametrize("l", [1, 5, 30])
@pytest.mark.parametrize("name", ["riccati_j", "riccati_h"])
def test_doubles_are_accurate_on_both_sides_of_where_the_recurrence_starts(name, l):
    start = max(l + 2, l * l / 4)
    points = np.outer([0.05, 0.95, 1.05], start * np.exp(1j * np.arange(0.3, 6, 0.8))).ravel()
    with Doubles().working():
        found = np.transpose(getattr(Doubles(), name)(l, points))
    expected = [[complex(part) for part in getattr(rseref.mp, name)(l, x)] for x in points]
    assert np.abs(found / expected - 1).max() < 1e-12
