"""Graded layers: the bounds of their power series, and rational profiles against closed forms."""

import itertools
from dataclasses import dataclass
from fractions import Fraction

import pytest
from flint import acb, acb_poly, arb, arb_poly
from mpmath import mp
from oracle import H, distance

import rseref
from rseref.arithmetic.balls import Balls, unknown, value_and_slope
from rseref.arithmetic.cut_series import CutSeries, Polynomials, geometric_tails
from rseref.arithmetic.exact import Surd
from rseref.arithmetic.floats import Floats
from rseref.model.material_text import parse_material
from rseref.model.profiles import Material
from rseref.model.system import Block
from rseref.optics.resonances.states import secular
from rseref.optics.waves import graded, stacks
from rseref.optics.waves.graded import Graded
from rseref.optics.waves.graded_series import Recurrence, plan
from rseref.optics.waves.radial import radial
from rseref.optics.waves.stacks import Stack, thin_layer
from rseref.optics.waves.transfer import apply, chain, for_waves
from rseref.optics.waves.uniform import Uniform

FISH_EYE = "4/(1+r^2)^2"


def material(eps, mu="1"):
    return Material(parse_material(eps, "eps", None), parse_material(mu, "mu", None))


@dataclass(frozen=True)
class FewTerms(Balls):
    series_bits = 6


def test_the_tail_of_a_series_is_enclosed():
    results = []
    for ar in (FewTerms(128), Balls(128)):
        with ar.working():
            results.append(Graded(ar, 1, material("1", "2-r^2")).regular(acb(1), Fraction(1)))
    for rough, precise in zip(*results, strict=True):
        assert rough.contains(precise) and rough.rad() < 4 and precise.rad() < 1e-30


@dataclass(frozen=True)
class NoTermsAsked(Balls):
    series_bits = -200


def test_a_series_is_not_cut_before_its_recurrence_contracts():
    (step,) = plan(material("1+r/9"), 1, Fraction(0), Fraction(1), 1, 12)
    results = []
    for ar in (NoTermsAsked(128), Balls(128)):
        with ar.working():  # the terms grow until the thirtieth
            results += Recurrence(ar, step, 1).solutions(acb(-900))
    rough, precise = results
    assert abs(rough.value - precise.value) < rough.tail < 100 * abs(precise.value)


def test_geometric_tails_are_reached_by_the_slowest_series():
    terms = {m: 0.75 ** -((10 - m) // 3) for m in range(11, 999)}
    tail, slope_tail = geometric_tails(1, 0.75, 3, 10)
    assert tail == pytest.approx(sum(terms.values()), rel=1e-12)
    assert 1 <= slope_tail / sum(m * term for m, term in terms.items()) < 1.1


def test_the_terms_cut_from_a_series_join_its_tail():
    with Balls(64).working():
        whole = acb_poly([1, 0.5, *[acb(0.001, 0.001)] * 8])
        cut = CutSeries(whole, arb(0)).cut_at(arb(0.002))
        assert cut.poly.length() == 2
        assert abs(whole(acb(1)) - cut.poly(acb(1))) < cut.tail < 0.02


def test_the_size_of_a_polynomial_is_that_on_the_whole_disc():
    with Balls(64).working():  # it reaches 2 at kappa = -i
        assert 2 <= CutSeries(acb_poly([1, 1j]), arb(0)).size < 2.001


def test_the_size_of_a_polynomial_needs_no_overestimate():
    class Sharp(arb_poly):
        """An evaluation that gives the true range of 1 - t^2 for -1 <= t <= 1."""

        def __call__(self, t):
            return arb(0.5, 0.5)

    with Balls(64).working():
        assert 2 <= CutSeries(Sharp([1, 0, -1]), arb(0)).size < 2.001


def test_tails_are_carried_through_sums_and_products():
    with Balls(64).working():
        a, b = CutSeries(arb_poly([3, 1]), arb(0.5)), CutSeries(arb_poly([1, 1]), arb(0.25))
        assert (a * b).tail >= 4.5 * 2.25 - 4 * 2 and (a * b).tail < 2.2
        assert (a + b).tail == 0.75 and (a * arb(-4)).tail == 2


@pytest.mark.parametrize(("eps", "mu"), [("-4", "1"), ("3+1j", "2")])
def test_the_tail_of_a_thin_layer_is_enclosed(eps, mu):
    layer, span, balls = material(eps, mu), (Fraction(1, 2), Fraction(3, 4)), Balls(128)
    with balls.working():
        k = acb(8)
        truth = Uniform(balls, 3, layer).transfer(k, *span)
        series = thin_layer(Polynomials(12, layer.is_real), 3, layer, *span, 8)
        rough = [[entry.poly(acb(1)) + unknown(entry.tail) for entry in pair] for pair in series]
        for found, column in zip(for_waves(rough, k), truth, strict=True):
            assert all(x.contains(y) and x.rad() < 0.1 for x, y in zip(found, column, strict=True))


@pytest.mark.parametrize("count", [2, 4, 7])
def test_the_terms_that_a_thin_layer_leaves_out_are_within_its_tail(count):
    """In the test above, the rounding errors of so few bits can hide the tail."""
    layer, span = material("3", "2"), (Fraction(1, 2), Fraction(3, 4))
    with Balls(200).working():
        (first, _), (_, last) = thin_layer(Polynomials(200, True), 3, layer, *span, 8)
        tail, _ = stacks._tail(3, arb(6 * 8**2), arb(0.5), arb(0.25), count)
        for entry in (first, last):
            left_out = sum(map(abs, entry.poly.coeffs()[count:]))
            assert tail / 100 < left_out < tail


def test_many_layers_as_polynomials_agree_with_bessel_functions():
    layers = [(Fraction(i, 14) ** 2, "2+1j" if i % 3 else 5, 1 + i % 2) for i in range(1, 15)]
    block = Block(rseref.Sphere(layers=layers).system, 2, "TM")
    balls, k = Balls(128), acb(7, -2)
    with balls.working():
        first, *_, last = (secular(balls, block, k) for _ in range(13))
        assert radial(balls, block)._shells.matrices(k * k)
        assert first.overlaps(last) and last.rel_accuracy_bits() > 100


def test_the_tail_of_a_polynomial_in_k_is_enclosed(monkeypatch):
    monkeypatch.setattr(Polynomials, "series_bits", 12)
    layer, balls, span = material("1/9", "2-r^2"), Balls(128), (Fraction(0), Fraction(1))
    with balls.working():
        (rough,) = chain(Stack(balls, 1, ((layer, *span),), 0).matrices(acb(0)))
        precise = Graded(Balls(520), 1, layer).static_regular(Fraction(1))
        assert rough[0].contains(precise[0]) and rough[0].is_finite()


@pytest.mark.parametrize(
    ("profiles", "k"),
    [
        (("2-r^2", "9+r"), acb(0.5)),
        ((FISH_EYE, "1"), acb(9, -4)),
        (("1+r/9", "1"), acb(0, 30)),
        (("3+1j*r", "9/(9+1j*r)"), acb(2, 1)),
    ],
)
def test_polynomials_in_k_agree_with_the_series_at_one_k(profiles, k, monkeypatch):
    def flux(ar, z):
        return Graded(ar, 2, material(*profiles)).regular(z, Fraction(1))[1]

    monkeypatch.setattr(graded, "_PATIENCE", 0)
    value, slope = value_and_slope(flux, 128, k)
    balls, step = Balls(520), arb(2) ** -80  # too many bits for polynomials
    with balls.working():
        here, onward = flux(balls, k), flux(balls, k + step)
        assert value.contains(here) and value.rel_accuracy_bits() > 100
        assert abs((onward - here) / step / slope - 1) < 1e-20


def test_a_larger_k_gets_a_new_polynomial():
    layer, balls, span = material("4"), Balls(64), (Fraction(9, 10), Fraction(1))
    with balls.working():
        stack = Stack(balls, 2, ((layer, *span),), 0)
        for k in (acb(1), acb(300)):
            found = for_waves(chain(stack.matrices(k * k)), k)[0][0]
            assert found.overlaps(Uniform(balls, 2, layer).transfer(k, *span)[0][0])
            assert found.rel_accuracy_bits() > 40


def test_an_unknown_or_wild_k_gives_an_unknown_wave():
    balls = Balls(64)
    layer = Graded(balls, 1, material("2-r"))
    for k in (acb(arb.nan()), acb(10) ** 400, acb(1e100)):
        assert not layer.regular(k, Fraction(1))[0].is_finite()
        assert not layer.transfer(k, Fraction(1, 2), Fraction(1))[0][0].is_finite()


def fish_eye_field(l, pol, k, r):
    """The solution of (35) that tends to r^(l+1): a power of 1 + r^2 times a 2F1 of -r^2."""
    a = (1 + mp.sqrt(1 + 4 * k * k)) / 2
    if pol == "TE":
        return r ** (l + 1) * (1 + r * r) ** a * mp.hyp2f1(a, a + l + 0.5, l + 1.5, -r * r)
    s = (1 + mp.sqrt(9 + 4 * l * (l + 1))) / 2
    series = mp.hyp2f1(a + (l + 1 - s) / 2, a + (l + s) / 2, l + 1.5, -r * r)
    return r ** (l + 1) * (1 + r * r) ** (a - 1) * series


@pytest.mark.parametrize("pol", ["TE", "TM"])
def test_the_states_of_maxwells_fish_eye_solve_its_closed_form(pol):
    table = rseref.states(layer=f"1:{FISH_EYE}", l=3, pol=pol, window=(4, 8, -3, 0), digits=30)
    assert len(table) > 0 and table.assurance == "proven"
    for k in table["kR"]:  # eps = 1 at the surface, so E'/E is continuous in both polarizations
        inside = mp.diff(lambda r, k=k: mp.log(fish_eye_field(3, pol, k, r)), 1)
        assert distance(inside, k * H(3, k, 1) / H(3, k)) < 1e-27


def test_a_rational_profile_at_an_irrational_radius_in_mpmath():
    floats = Floats(128)
    with floats.working():
        layer, r = Graded(floats, 2, material("1", FISH_EYE)), Surd(Fraction(1, 2))
        value = layer.regular(mp.mpc(3), r)[0] * 15 / 6**3
        assert distance(value, fish_eye_field(2, "TM", 3, mp.sqrt(0.5))) < 1e-30
        assert distance(layer.mu_at(r), mp.mpf(16) / 9) < 1e-35


@pytest.mark.parametrize("profiles", [("2-r^2", "1"), ("3+r", "2-r/2"), ("1j", "1/(3+r^3)")])
@pytest.mark.parametrize("l", [1, 9])
def test_the_series_about_the_centre_undo_the_steps_outward(profiles, l):
    balls, near, far = Balls(128), Fraction(1, 4), Fraction(1)
    with balls.working():
        layer, k = Graded(balls, l, material(*profiles)), acb(2, -1)
        (a, b), (c, d) = chain([layer.transfer(k, near, far), layer.transfer(k, far, near)])
        assert all(x.contains(0) and x.rad() < 1e-18 for x in (a - 1, b, c, d - 1))


def test_the_tails_of_the_series_about_the_centre_are_enclosed():
    results = []
    for ar in (FewTerms(128), Balls(128)):
        with ar.working():
            layer = Graded(ar, 1, material("1", "2-r"))
            results.append(layer.transfer(acb(1), Fraction(1), Fraction(1, 2)))
    for rough, precise in zip(*map(itertools.chain.from_iterable, results), strict=True):
        assert rough.contains(precise) and rough.rad() < 10 and precise.rad() < 1e-30


def test_a_radius_next_to_the_centre_loses_few_digits():
    balls, floats, near = Balls(128), Floats(128), Fraction(1, 10**200)
    with balls.working(), floats.working():
        ball, plain = (
            Graded(ar, 1, material("2-r")).transfer(ar.number(1), Fraction(1), near)[0][0]
            for ar in (balls, floats)
        )
        assert ball.rel_accuracy_bits() > 100 and ball.imag.is_zero()
        assert abs(ball / acb(plain) - 1) < 1e-30


def test_a_shell_with_a_pole_at_the_centre_is_stepped_through():
    balls = Balls(128)
    with balls.working():  # for eps = 1 / r^2, E = r^p with p (p - 1) = l (l + 1) - k^2
        matrix = Graded(balls, 2, material("1/r^2")).transfer(acb(2), Fraction(1), Fraction(1, 8))
        value = apply(matrix, (1, -1))[0]
        assert value.contains(1 / 64) and value.rad() < 1e-30


@pytest.mark.parametrize("decades", [100, 300])
def test_the_states_next_to_the_plasmon_condition(decades):
    """To first order eps = -2 - (12/5) k^2, and the mean of r over the sphere is 3/4."""
    table = rseref.states(layer=f"1:-2+1e-{decades}*r", l=1, pol="TM", kmax=0.5, digits=20)
    k = mp.sqrt(-(mp.mpf(10) ** -decades) * 5 / 16)
    assert distance(table["kR"], [-k, k]) < 1e-19
