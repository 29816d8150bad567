"""The root finder on functions whose zeros are known."""

from fractions import Fraction

import pytest
from mpmath import mp
from polynomial_roots import box, with_zeros

from rseref import UndecidedError
from rseref.roots import search
from rseref.roots.analytic import Analytic
from rseref.roots.regions import Disc
from rseref.roots.search import find_roots
from rseref.roots.winding import Counter


def test_a_cluster_is_separated():
    zeros = ["1+1j", "1.00000000000000000001+1j", "1+1.00000000000000000002j", "-2", "0.5-3j"]
    roots = find_roots(with_zeros(*zeros), Disc(Fraction(3)))
    assert len(roots) == 4
    assert sum(abs(complex(root) - (1 + 1j)) < 1e-15 for root in roots) == 3
    assert not any(a.ball.overlaps(b.ball) for a in roots for b in roots if a is not b)


def test_a_close_mirror_pair_is_not_put_on_the_axis():
    function = with_zeros("1e-25-1j", "-1e-25-1j", "-2j", mirror=True)
    roots = find_roots(function, Disc(Fraction(3)))
    reals = [float(root.enclosure(512).real) for root in roots]
    assert reals == pytest.approx([-1e-25, 1e-25, 0], abs=1e-35)
    assert roots[2].ball.real.is_zero()


def test_a_double_root_is_undecided(monkeypatch):
    monkeypatch.setattr(search, "_SMALLEST_BOX", Fraction(1, 2**12))
    with pytest.raises(UndecidedError, match="2 roots that could not all be separated"):
        find_roots(with_zeros("1/3+1j", "1/3+1j"), Disc(Fraction(2)))


def test_a_double_root_just_outside_does_no_harm():
    roots = find_roots(with_zeros("2.1+0.1j", "2.1+0.1j", "1j"), Disc(Fraction(2)))
    assert [complex(root) for root in roots] == pytest.approx([1j])


def test_a_root_exactly_on_an_edge_is_undecided():
    with pytest.raises(UndecidedError, match="edge"):
        find_roots(with_zeros("1/3+1j"), box("1/3", 1, 0, 2))


def test_the_count_does_not_rest_on_the_guesses(monkeypatch):
    monkeypatch.setattr(search.Newton, "prove_near", lambda *_, **__: None)
    monkeypatch.setattr(search, "_SMALLEST_BOX", Fraction(1, 8))
    with pytest.raises(UndecidedError, match="holds 1 root"):
        find_roots(with_zeros("1/3+1j"), Disc(Fraction(2)))


@pytest.mark.parametrize("has_envelope", [False, True])
@pytest.mark.parametrize("mirror", [False, True])
def test_zeros_of_a_bessel_function_are_counted(mirror, has_envelope):
    function = Analytic(
        lambda ar, z: ar.riccati_j(5, z)[0],
        rate=1.0,
        order=6,
        mirror=mirror,
        origin_order=6,
        has_envelope=has_envelope,
    )
    below = sum(mp.besseljzero(5.5, n) < 100 for n in range(1, 40))
    assert Counter(function).count_in(box(-100, 100, -7, 3)).count == 2 * below
