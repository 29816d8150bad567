"""The root finder on functions with a branch cut."""

from dataclasses import replace
from fractions import Fraction

import pytest
from flint import acb, arb
from polynomial_roots import box

from rseref import UndecidedError
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.exact import exact
from rseref.roots import newton, patches
from rseref.roots.analytic import Analytic, BranchCut
from rseref.roots.regions import Disc, ExcludedDisc
from rseref.roots.search import find_roots
from rseref.roots.winding import Counter


def with_cut(formula, order=1, **facts):
    """`formula(ar, z, quadrant)` on the sheet that is cut along the negative imaginary axis."""

    def continued(lower_left, lower_right):
        def value(ar, z):
            is_left = ar.half_plane(z * ar.i) < 0
            below = lower_left if is_left else lower_right
            return formula(ar, z, below if ar.half_plane(z) < 0 else int(is_left))

        return value

    cut = BranchCut(Fraction(1, 1000), continued(-2, -1), continued(2, 3))
    return Analytic(continued(2, -1), rate=1.0, order=order, cut=cut, **facts)


def times_h(*zeros, **facts):
    """H_0 times a polynomial. H_0 has no zero on the stated sheet."""

    def formula(ar, z, quadrant):
        value = ar.hankel(0, z, quadrant)[0]
        for zero in zeros:
            value = value * (z - ar.number(zero))
        return value

    return with_cut(formula, **facts)


@pytest.mark.parametrize("mirror", [False, True])
@pytest.mark.parametrize(("m", "count"), [(0, 0), (1, 0), (2, 2), (3, 2), (4, 4), (9, 8)])
def test_h_has_the_known_number_of_zeros(m, count, mirror):
    """K_m has the even number nearest to m - 1/2 of them (DLMF 10.42)."""
    n = exact(1 if mirror else "1+0.0625j")
    function = with_cut(lambda ar, z, q: ar.hankel(m, z * ar.number(n), q)[0], m + 1, mirror=mirror)
    # Without the symmetry the two halves are asked for apart, as their moduli would tie.
    regions = [Disc(Fraction(12))] if mirror else [box(-12, 0, -12, 12), box(0, 12, -12, 12)]
    roots = [root for region in regions for root in find_roots(function, region)]
    assert len(roots) == count
    with Balls(200).working():
        arguments = (root.ball.mid() * acb(complex(n)) * acb(0, -1) for root in roots)
        assert all(abs(x.bessel_k(m)) < 1e-25 for x in arguments)


def test_zeros_next_to_the_cut_are_listed_once():
    zeros = ["1e-40-1j", "-1e-40-1.5j", "-2", "-0.05+0.5j"]
    roots = find_roots(times_h(*zeros, "0.0008"), Disc(Fraction(3)))
    expected = sorted((complex(exact(zero)) for zero in zeros), key=abs)
    assert list(map(complex, roots)) == pytest.approx(expected, rel=1e-14)
    assert [root.ball.real > 0 for root in roots] == [z.real > 0 for z in expected]


def test_a_zero_of_another_sheet_is_not_listed():
    """Continued from the right, H_1 has one at -0.42 - 0.58i."""
    function = with_cut(lambda ar, z, q: ar.hankel(1, z, q)[0], 2)
    right = function.on_side(1)
    assert Counter(right).count_in(box(-1, 1, -1, 1)).count == 1
    assert find_roots(function, box(-1, "0.1", -1, 1)) == []


def test_a_zero_above_the_origin_is_its_own_mirror_image():
    roots = find_roots(times_h("0.5j", "1-1j", "-1-1j", mirror=True), Disc(Fraction(2)))
    assert len(roots) == 3 and roots[0].ball.real.is_zero()


def test_a_zero_below_the_origin_is_not_put_on_the_cut():
    function = times_h("1e-60-1j", "-1e-60-1j", mirror=True).on_side(1)
    assert not function.has_mirror_at(acb(0, -1)) and function.has_mirror_at(acb(0, 1))


def test_a_pole_on_the_cut_is_left_out():
    def formula(ar, z, quadrant):
        return ar.hankel(0, z, quadrant)[0] * (z - ar.number("0.5-1j")) / (z + ar.i)

    discs = (ExcludedDisc(exact("-1j"), Fraction(1, 10)),)
    roots = find_roots(with_cut(formula, excluded=discs), Disc(Fraction(2)))
    assert list(map(complex, roots)) == pytest.approx([0.5 - 1j])


@pytest.mark.parametrize("region", [Disc(Fraction(3)), box(-1, 1, -3, -1)])
def test_a_cut_is_never_missed(region):
    with pytest.raises(UndecidedError, match="branch point"):
        find_roots(replace(times_h("1-1j"), cut=None), region)


def test_a_branch_point_away_from_the_origin_is_refused():
    with pytest.raises(UndecidedError, match="branch point"):
        find_roots(with_cut(lambda ar, z, q: ar.hankel(0, z - 1, q)[0]), Disc(Fraction(3)))


def test_no_path_crosses_the_jump_of_a_continued_function():
    counter = Counter(times_h().on_side(1))
    with pytest.raises(patches.ZeroOnPathError):
        counter.count_in(box(-2, -1, -1, 1))
    with pytest.raises(patches.ZeroOnPathError):
        counter.square_in(ExcludedDisc(exact("-1+0.05j"), Fraction(1, 2)))


def test_no_root_is_proven_across_that_jump():
    function, z = times_h("-1").on_side(1), acb(-1, 2**-70)
    balls = Balls(128)
    with balls.working():
        assert not newton.proof(function, z, function.formula(balls, z), arb(2**-70), 128, 128)
