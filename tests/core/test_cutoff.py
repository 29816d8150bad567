from fractions import Fraction

import pytest

import rseref
from rseref.model.system import Block
from rseref.optics.large_l.reflections import BOUNDS
from rseref.optics.resonances import cutoff as pile_ups
from rseref.optics.resonances.cutoff import cutoff, highest_order
from rseref.optics.resonances.spectrum import resonant_states
from rseref.quantities.arguments.regions import read_region
from rseref.roots.regions import Disc, Rectangle


def region_of(sphere, kmax=None, window=None, band=None, min_q=None):
    return read_region(kmax, window, band, min_q, sphere.radius_in_metres)[0]


@pytest.mark.parametrize(
    ("sphere", "pol", "region", "last"),
    [
        ({"eps": 4}, "TE", {"kmax": 6}, 8),
        ({"eps": 1.1}, "TM", {"kmax": 8}, 10),  # the last state is a leaky one
        ({"eps": "-1.05+0.0001j"}, "TM", {"kmax": 0.5}, 20),  # and here a plasmon
        ({"eps": -1}, "TM", {"kmax": 2}, 3),
        ({"layers": ["0.9:2", "1:-6"]}, "TM", {"kmax": 1.5}, 4),
        ({"eps": "1+drude(0.8,0)"}, "TM", {"window": (0.1, 0.55, -1, 0)}, 8),
        ({"eps": "1+drude(8,0)"}, "TE", {"kmax": 2}, 2),
        ({"layers": ["0.5:1+drude(1,0)", "1:2"]}, "TM", {"kmax": 0.5}, 1),  # eps(0) is infinite
    ],
    ids=str,
)
def test_the_bound_lies_a_little_above_the_last_state(sphere, pol, region, last):
    """`last` was found by searching each l up to twice the bound."""
    sphere = rseref.Sphere(**sphere)
    region = region_of(sphere, **region)
    assert resonant_states(Block(sphere.system, last, pol), region)
    assert last <= highest_order(sphere.system, pol, region) <= last + 8


def test_the_bound_of_a_whispering_gallery_sphere_is_near_its_fundamental_mode():
    sphere = rseref.Sphere(eps="silica_malitson", radius="50um")
    region = region_of(sphere, band=("1549nm", "1552nm"), min_q=1e6)
    assert highest_order(sphere.system, "TE", region) == 291  # the last state has l = 281


def test_a_graded_sphere_is_bounded_unless_its_weight_changes_sign():
    assert highest_order(rseref.Sphere(eps="4/(1+r^2)^2").system, "TM", Disc(Fraction(5))) == 9
    metal = cutoff(rseref.Sphere(eps="-2-r").system, "TM", Disc(Fraction(5)))
    assert (metal.highest, metal.is_endless) == (None, False)


@pytest.mark.parametrize(
    ("eps", "pol", "window", "is_endless", "reason"),
    [
        ("1+drude(0.8,0)", "TM", (0.1, 3, -1, 0.1), True, "plasmons of every large l"),
        ("1+drude(0.8,0)", "TM", (0.1, 3, 0, 1), False, "kR = 0.565685"),
        ("2+lorentz(1,1,0.2)", "TE", (0.5, 1.5, -1, 0), True, "0.994987-0.1j, a pole"),
    ],
)
def test_a_pile_up_is_named(eps, pol, window, is_endless, reason):
    sphere = rseref.Sphere(eps=eps)
    found = cutoff(sphere.system, pol, region_of(sphere, window=window))
    assert (found.highest, found.is_endless) == (None, is_endless)
    assert reason in found.reason


def test_a_pile_up_is_found_near_the_pole_of_a_drude_metal_at_0():
    """There 2 - 0.81 / k^2 = -(1 + 2j)."""
    sphere = rseref.Sphere(eps="2+drude(0.9,0)", medium="1+2j")
    found = cutoff(sphere.system, "TM", Disc(Fraction(1)))
    assert found.is_endless
    assert "0.453639" in found.reason


def test_two_metals_that_vanish_together_have_no_plasmons_there():
    """Their sum is 0 at kR = 1, but their ratio is 2 at every k."""
    sphere = rseref.Sphere(layers=["0.5:2+2*drude(1,0)", "1:1+drude(1,0)"])
    region = region_of(sphere, window=(0.9, 1.1, -0.1, 0.1))
    assert highest_order(sphere.system, "TM", region) in range(5)
    assert not resonant_states(Block(sphere.system, 20, "TM"), region)


def test_nothing_piles_up_at_a_pole_of_eps_where_mu_is_0():
    sphere = rseref.Sphere(eps="1+lorentz(1,1,0)", mu="1+drude(1,0)")
    region = region_of(sphere, window=(0.9, 1.1, -0.1, 0.1))
    with BOUNDS.working():
        assert pile_ups.pile_up(Block(sphere.system, 1, "TE"), region) is None


def test_a_near_miss_of_the_plasmon_condition_is_no_pile_up():
    """The condition holds at kR = 0.5656 - 0.01j, just below this window."""
    sphere = rseref.Sphere(eps="1+drude(0.8,0.02)")
    assert highest_order(sphere.system, "TM", region_of(sphere, window=(0.1, 3, -0.005, 1)))


def test_a_newton_step_that_leaves_its_box_proves_no_zero():
    def cubic(ar, k):
        """Newton's method goes round between k = 5 and 6. The last term widens the balls."""
        return (k - 5) ** 3 - 2 * (k - 5) + 2 + 100 * (k - k)

    region = Rectangle(Fraction(7, 2), Fraction(13, 2), Fraction(0), Fraction(0))
    with BOUNDS.working():
        assert not list(pile_ups._zeros_in(cubic, region))
