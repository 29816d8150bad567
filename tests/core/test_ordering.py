"""Orders are decided by balls and symmetries, never by a midpoint."""

import pickle
from fractions import Fraction

import pytest
from flint import acb, arb
from mpmath import mp
from polynomial_roots import with_zeros

import rseref
from rseref import UndecidedError, limits
from rseref.roots.regions import Disc
from rseref.roots.root import order_of
from rseref.roots.search import find_roots

DISC = Disc(Fraction(3))


@pytest.mark.parametrize(("nudge", "first"), [("1", -1), ("-1", 1)])
def test_moduli_that_differ_far_below_the_precision(nudge, first):
    moved = Fraction(1, 3) + Fraction(f"{nudge}e-200")
    roots = find_roots(with_zeros(f"{moved}-1j", "-1/3-1j"), DISC)
    assert [complex(root).real for root in roots] == pytest.approx([first / 3, -first / 3])


def test_a_tie_by_symmetry_goes_by_the_real_and_then_the_imaginary_part():
    zeros = ["1/3+1j", "-1/3-1j", "1/3-1j", "-1/3+1j", "2j", "-2j"]
    roots = find_roots(with_zeros(*zeros, mirror=True, conjugate=True), DISC)
    wanted = [-1 / 3 - 1j, -1 / 3 + 1j, 1 / 3 - 1j, 1 / 3 + 1j, -2j, 2j]
    assert [complex(root) for root in roots] == pytest.approx(wanted)


def test_a_tie_with_no_symmetry_behind_it_is_undecided(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BITS", 1024)
    with pytest.raises(UndecidedError, match="cannot be put in order"):
        find_roots(with_zeros("3/5+4/5j", "12/13-5/13j"), DISC)


@pytest.mark.parametrize(
    "block", [{"l": 2, "pol": "TE"}, {"geometry": "cylinder", "m": 1, "pol": "Hz"}]
)
def test_a_common_loss_turns_the_states_and_keeps_their_ties(block):
    """Every eps is that of a lossless body times (2 + i/2)^2."""
    request = block | {"mu": 1.3, "digits": 20}
    lossy = rseref.states(eps="15+8j", medium="3.75+2j", kmax=2, **request)
    plain = rseref.states(eps=4, kmax=4.123, **request)
    turned = [complex(k) / (2 + 0.5j) for k in plain["kR"]]
    assert len(turned) > 3 and list(map(complex, lossy["kR"])) == pytest.approx(turned)


def test_a_region_that_has_been_used_can_go_to_a_worker():
    for region in (Disc(Fraction(3)), DISC.bounds):
        assert region.holds(acb(1))
        assert pickle.loads(pickle.dumps(region)) == region


def test_wide_balls_are_not_ordered_by_their_midpoints():
    wide, sharp = acb(arb(1, 0.1)), acb(0, 1.05)
    assert order_of([sharp, wide], lambda *_: False) is None
    assert order_of([sharp, acb(1)], lambda *_: False) == [1, 0]
    assert order_of([acb(arb(0, 0.1), 1), acb(arb(0, 0.1), -1)], lambda *_: True) is None


@pytest.mark.parametrize("digits", [5, 20, 50, 100])
def test_the_order_of_states_does_not_depend_on_the_digits(digits):
    """The moduli of two states that would be mirror images differ by about 1e-61."""
    request = {"eps": "8+1e-60j", "l": 1, "pol": "TE", "kmax": 2}
    precise = rseref.states(**request, digits=120)["kR"]
    with mp.workdps(120):
        sizes = [abs(k) for k in precise]
    assert sizes == sorted(set(sizes))
    listed = rseref.states(**request, digits=digits).to_numpy("kR")
    assert listed == pytest.approx([complex(k) for k in precise], rel=1e-4)
