"""Each bound and certainty test of the root finder, in a case where it matters."""

from dataclasses import replace
from fractions import Fraction

import pytest
from flint import acb, acb_poly, arb, fmpq
from polynomial_roots import box, with_zeros

from rseref import UndecidedError
from rseref.arithmetic import riccati_bessel
from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.exact import exact
from rseref.arithmetic.pi_multiples import PiMultiple
from rseref.arithmetic.taylor_models import (
    Envelopes,
    TaylorModel,
    TaylorModels,
    TooWideError,
    exponential,
)
from rseref.roots import newton, patches, root, search, winding
from rseref.roots.analytic import Analytic, BranchCut
from rseref.roots.regions import Band, Disc, ExcludedDisc, bracket, window
from rseref.roots.search import find_roots
from rseref.roots.winding import Counter

ENDS = (-1, -0.5, 0, 0.5, 1, 1j, -1j, 0.5 + 0.75j)


@pytest.fixture(autouse=True)
def precision():
    with Balls(128).working():
        yield


def model(*coefficients, length=4):
    return TaylorModel(acb_poly(list(coefficients)), length)


def assert_encloses(found, argument, function, width):
    for t in ENDS:
        ball = found(acb(t))
        assert ball.contains(function(argument.poly(acb(t)))) and ball.rad() < width


@pytest.mark.parametrize("f", [model(1, 0.375), model(2j, 0.5, -0.25)])
def test_a_short_reciprocal(f):
    assert_encloses((1 / f).poly, f, lambda z: 1 / z, 0.15)


@pytest.mark.parametrize("f", [model(1, 0.375), model(2j, 0.5, -0.25)])
def test_a_short_square_root(f):
    assert_encloses(f.sqrt().poly, f, acb.sqrt, 0.06)


def test_a_model_that_may_vanish_has_no_reciprocal():
    with pytest.raises(TooWideError):
        1 / model(1, 1.5)


@pytest.mark.parametrize(("rate", "width"), [(0.5 + 0.5j, 0.05), (1, 0.15), (4, 900)])
def test_a_short_exponential(rate, width):
    assert_encloses(exponential(acb(rate), 4), model(0, rate), acb.exp, width)


def test_a_product_that_is_cut_short():
    f = model(1, 0.5, 0.25, length=3)
    assert_encloses((f * f).poly, f, lambda z: z * z, 0.5)


def test_a_composition_that_is_cut_short():
    f, outer = model(0.125, 0.5, 0.25j, length=6), acb_poly([1, 1, 0.5, 0.25])
    assert_encloses(f.put_into(outer)[0].poly, f, outer, 0.1)


@pytest.mark.parametrize("x", [model(4, 0.5, length=13), model(4 + 1j, 0.375, 0.125, length=13)])
def test_a_short_bessel_model(x):
    for part, found in enumerate(TaylorModels(128).riccati_h(2, x)):
        assert_encloses(found.poly, x, lambda z, i=part: riccati_bessel.riccati_h(2, z)[i], 0.2)


def test_a_bessel_model_that_does_not_contract_is_refused():
    with pytest.raises(TooWideError):
        TaylorModels(128).riccati_j(2, model(40, 8, length=6))


def test_a_patch_may_not_turn_far_from_its_line():
    """1 + 4i t^2 has no zero on the segment, but its phase reaches 1.33."""
    assert patches._flattened(Fraction(0), Fraction(1), acb_poly([1, 0, 1j]))
    assert not patches._flattened(Fraction(0), Fraction(1), acb_poly([1, 0, 4j]))


def test_a_patch_may_not_hold_a_zero():
    assert not patches._flattened(Fraction(0), Fraction(1), acb_poly([1, 0, -4]))


def test_a_point_near_no_root_is_not_proven():
    function, z = with_zeros("1+1j", "3"), acb(1.25, 1)
    assert (
        newton.proof(function, z, function.formula(Balls(128), z), arb(2) ** -20, 128, 128) is None
    )


@pytest.mark.parametrize(
    ("zeros", "facts", "z"),
    [
        (("1/1024-1j", "-1/1024-1j"), {"mirror": True}, acb(2**-10, -1)),
        (("1+1/1024j", "1-1/1024j"), {"conjugate": True}, acb(1, 2**-10)),
    ],
)
def test_a_rough_ball_across_an_axis_is_not_put_on_it(zeros, facts, z, monkeypatch):
    """The image of the ball must lie in the box too, or the box need not hold the image root."""
    monkeypatch.setattr(Analytic, "value_and_slope", lambda *_: (None, acb(1)))
    value = acb(arb(0, 1.25 * 2**-10), arb(0, 1.25 * 2**-10))
    assert newton.proof(with_zeros(*zeros, **facts), z, value, arb(2) ** -12, 128, 128) is None


@pytest.mark.parametrize("zero", ["8", "8.49+0.009j", "7.51-0.009j", "8.2"])
def test_a_low_box_with_a_zero_is_never_called_empty(zero):
    low = box("7.5", "8.5", "-0.01", "0.01")
    assert not patches.has_no_zero(with_zeros(zero, "20"), low, 64)
    assert patches.has_no_zero(with_zeros("8.9", "20"), low, 64)


def test_a_zero_in_a_corner_of_a_low_box_is_found():
    low = box("7.9", "8.1", "-0.1", "0.1")
    for corner in ("8.1+0.1j", "7.9-0.1j"):
        assert not patches.has_no_zero(with_zeros(corner), low, 64)


def test_a_tiny_imaginary_part_is_enclosed_without_more_bits():
    (found,) = find_roots(with_zeros("1/3+1e-900j", "5"), Disc(Fraction(1)))
    part = found.enclosure(128).imag
    assert part.overlaps(arb(10) ** -900) and part.rel_accuracy_bits() > 100


def test_a_flat_box_that_misses_the_root_is_not_kept():
    """From the real axis, the step towards this root misses its height by a thousandth."""
    function = with_zeros("1+1e-30j", "1+1e-27j")
    found = root.Root(function, acb(arb(1, 1e-32), arb(1e-30, 1e-32)))
    found._resolve_imaginary_part(256)
    assert found.ball.imag.contains(arb(10) ** -30) and found.ball.imag.rad() > 1e-33


def test_a_flat_box_round_another_root_is_not_kept():
    found = root.Root(with_zeros("1+1e-90j", "1+1j"), acb(arb(1, 1e-9), arb(1, 1e-9)))
    found._resolve_imaginary_part(128)
    assert found.ball.contains(acb(1, 1))


def test_a_root_is_counted_once_however_often_it_is_found():
    function = with_zeros("1/3+1j", "1/3-1j")
    searching = search._Search(function, Disc(Fraction(2)), 128)
    found = [searching.newton.prove_near(acb(guess, 1), 128) for guess in (0.3, 0.4)]
    assert [searching._add(each) for each in found] == [True, False]


def test_a_root_that_only_looks_like_an_image_is_no_image():
    function = with_zeros("1+1j", "1-1j", "1.001+1j", "1.001-1j", conjugate=True)
    near, far = (root.Root(function, acb(arb(x, 8e-4), y)) for x, y in ((1, 1), (1.001, -1)))
    assert not root._are_images(near, far, 128)


def test_a_tilted_image_beyond_the_cut_is_no_image():
    whole = with_zeros("-1-2j", "-2-1j", tilt=exact("1j"))
    with_cut = replace(whole, cut=BranchCut(Fraction(1, 8), whole.formula, whole.formula))
    for function, is_image in ((whole, True), (with_cut, False)):
        a, b = root.Root(function, acb(-1, -2)), root.Root(function, acb(-2, -1))
        assert root._are_tilted_images(a, b, 128) == is_image


def quotient(ar, z):
    return (z - ar.number("4/3")) / (z - ar.number("7/3"))


@pytest.mark.parametrize(
    "formula",
    [
        quotient,
        lambda ar, z: (z - 1) / z,
        lambda ar, z: (z - 1) / (z * z * z - 2),
        lambda ar, z: ar.riccati_h(1, z - 1)[0],
        lambda ar, z: (z - 1) / ar.riccati_j(1, z + 2)[1],
        lambda ar, z: ar.sqrt(z + 1) - 1,
    ],
)
def test_a_singularity_in_the_region_is_never_missed(formula):
    with pytest.raises(UndecidedError, match=r"may have a pole|cannot be counted: it"):
        find_roots(Analytic(formula, rate=1.0, order=1), Disc(Fraction(3)))


def test_a_pole_is_harmless_in_an_excluded_disc_or_far_away():
    disc = ExcludedDisc(exact("7/3"), Fraction(1, 10))
    for discs, radius in (((disc,), 3), ((), Fraction(3, 2))):
        function = Analytic(quotient, rate=8.0, order=1, excluded=discs)
        assert list(map(complex, find_roots(function, Disc(Fraction(radius))))) == pytest.approx(
            [4 / 3]
        )


def test_zeros_round_an_excluded_disc_are_listed_and_those_in_it_are_not():
    """The third zero is in the disc, but outside the square that the count leaves out."""
    zeros = ("1", "1.05", "1.09", "1.11", "1+0.11j", "0.89-0.01j")
    function = with_zeros(*zeros, excluded=(ExcludedDisc(exact(1), Fraction(1, 10)),))
    found = [complex(each) for each in find_roots(function, Disc(Fraction(2)))]
    assert found == pytest.approx([0.89 - 0.01j, 1 + 0.11j, 1.11])


def test_a_box_may_not_cut_through_an_excluded_disc():
    function = Analytic(
        quotient, rate=1.0, order=1, excluded=(ExcludedDisc(exact("7/3"), Fraction(1, 2)),)
    )
    with pytest.raises(patches.ZeroOnPathError):
        Counter(function).count_in(box(1, "9/4", -1, 1))


def test_excluded_discs_may_not_overlap():
    discs = tuple(ExcludedDisc(exact(centre), Fraction(1, 2)) for centre in ("1", "1.1"))
    with pytest.raises(UndecidedError, match="too close"):
        find_roots(with_zeros("1.05", "2.5", excluded=discs), Disc(Fraction(3)))


def test_an_edge_at_a_multiple_of_pi_is_exact():
    pi, one = PiMultiple(exact(1)), Fraction(1)
    for region in (Disc(pi), window(one, pi, -one, one), Band(one, pi, one)):
        for last_digits, count in (("288", 1), ("289", 0)):
            function = with_zeros("3.14159265358979323846264338327950" + last_digits)
            assert len(find_roots(function, region)) == count


def test_a_band_holds_the_roots_of_high_q_on_both_sides_of_the_axis():
    zeros = ("2-0.1j", "2.5+0.1j", "2-0.11j", "0.9-0.01j", "-2-0.1j")
    found = find_roots(with_zeros(*zeros), Band(Fraction(1), Fraction(3), Fraction("9.9")))
    assert list(map(complex, found)) == pytest.approx([2 - 0.1j, 2.5 + 0.1j])


def test_a_square_root_whose_terms_may_cancel_is_refused():
    with pytest.raises(TooWideError):
        model(acb(-1, 0.125), 0.375j).sqrt()


def test_a_model_is_measured_on_its_whole_disc():
    assert model(1, 0.5j, -0.25).size() == 1.75  # which it reaches at t = -i


def test_an_envelope_keeps_the_weaker_wave():
    envelopes, centre = Envelopes(128), acb(200, 1)
    envelope = envelopes.riccati_j(1, envelopes.segment(centre, acb(0.01)))[0]
    value = riccati_bessel.riccati_j(1, centre)[0] * (-envelopes.exponent[0]).exp()
    assert envelope.contains(value) and envelope.rad() < 0.01


def test_an_envelope_gives_no_patch_across_a_zero():
    function = Analytic(lambda ar, z: ar.riccati_j(1, z)[0], rate=1.0, order=2, has_envelope=True)
    on_axis, above = (patches.ContourLine(function, False, fmpq(y)) for y in (0, 5))
    assert not on_axis._envelope_patch(Envelopes(128), fmpq(200), fmpq(204))
    assert above._envelope_patch(Envelopes(128), fmpq(200), fmpq(204))


def test_patches_whose_phases_cannot_be_joined_give_no_count():
    """Each phase is within 1.25 of the truth, so two that differ by 3 contradict each other."""
    z = acb(1)
    with pytest.raises(UndecidedError, match="whole number"):
        winding._integrals([(z, acb(0), z, acb(0)), (z, acb(0, 3), z, acb(0, 3))], closed=False)


def test_the_phase_on_the_axis_is_taken_only_from_a_narrow_ball():
    def cancelling(ar, z):
        large = ar.number(2**200) / 3
        return (z + large + ar.number("1/3")) - large

    function = Analytic(cancelling, rate=1.0, order=1)
    _, value, _, _ = Counter(function)._on_axis(Fraction(1), 64)
    assert abs(value - acb(1 / 3, 1).log()) < 2**-8


def test_the_unwanted_zero_at_the_origin_is_never_a_root():
    function, z = with_zeros("0", "5"), acb(2**-80)
    assert newton.proof(function, z, function.formula(Balls(128), z), z.real, 128, 128) is None


def test_a_root_is_refined_with_the_slope_over_its_whole_ball():
    found = root.Root(with_zeros("1/3+1j", "2+1j"), acb(arb(0.33, 0.01), arb(1, 0.01)))
    ball = found.enclosure(128)
    assert ball.contains(Balls(512).number("1/3+1j").mid()) and ball.rel_accuracy_bits() > 100


def test_a_refined_root_stays_within_its_old_ball():
    """Only there is the zero known to be alone. Newton's ball is wider in the imaginary part."""
    with Balls(256).working():
        known = acb(arb(0.33, 0.01), arb(4) / 3)
    found = root.Root(with_zeros("1/3+4/3j", "2+1j"), known)
    assert known.contains(found.enclosure(128)) and found.ball.rel_accuracy_bits() > 100


def test_a_ball_across_an_edge_is_on_neither_side():
    one, ball = Fraction(1), acb(arb(1 - 2**-30, 2**-20))
    for region in (Disc(one), box(0, 1, -1, 1), Band(one / 2, one, one)):
        assert region.holds(ball) is None and region.holds(ball.mid())


def test_a_wide_ball_is_not_counted_as_a_root():
    """Overlaps are sought in the neighbouring cells only, so a ball must be smaller than a cell."""
    function = with_zeros("1+1j", "4+1j")
    searching = search._Search(function, Disc(Fraction(9)), 128)
    assert searching._add(root.Root(function, acb(4, 1)))
    assert not searching._add(root.Root(function, acb(arb(1.5, 3), 1)))


def test_the_counts_of_two_halves_must_add_up():
    searching = search._Search(with_zeros("1+1j", "-1-1j"), Disc(Fraction(3)), 128)
    with pytest.raises(UndecidedError, match="disagree"):
        searching._split(search._Task(replace(searching.outer, count=3), [], 0))


def test_a_multiple_of_pi_lies_within_its_bracket():
    low, high = bracket(PiMultiple(exact(-2)))
    assert real_ball(low) < -2 * arb.pi() < real_ball(high) and high - low < 1e-17
