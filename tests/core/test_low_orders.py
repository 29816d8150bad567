"""--max-radial-order, and the hints on searches that would be slow."""

import sys
from fractions import Fraction

import pytest
from flint import acb
from running import run

import rseref
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.exact import Exact
from rseref.model.system import Block
from rseref.optics.resonances.radial_order import LowOrders, _LocalWaves, radial_order_at
from rseref.roots.regions import Band, Rectangle


@pytest.mark.parametrize(
    ("body", "region"),
    [
        ({"eps": 4, "mu": 1.3, "medium": 1.2}, {"kmax": 2.5}),
        ({"eps": "6-1j"}, {"window": (-1, 2.5, -1, 2)}),  # gain lifts states above the axis
        ({"eps": "9+drude(1,0.3)"}, {"band": (1.8, 2.2), "min_q": 1}),
        ({"layers": ["0.3:pec", "1:3+1j"], "medium": "pec"}, {"window": (1, 3.5, -2, 1)}),
        ({"eps": 5, "geometry": "cylinder"}, {"window": (0.1, 2, -1, 1)}),
    ],
)
def test_the_list_is_that_part_of_the_whole_list(body, region):
    orders = {"m" if "geometry" in body else "l": "all", "pol": "both", "digits": 8}
    whole = rseref.states(**body, **region, **orders)
    wanted = [row for row in whole.rows if row[-1] == "1"]
    low = rseref.states(**body, **region, **orders, max_radial_order=1)
    assert list(low.rows) == wanted and 0 < len(wanted) < len(whole)
    assert low.parameters["max_radial_order"] == "1" and "radial order 1 to 1" in low.notes[1]


def test_a_large_resonator_needs_few_l_and_only_the_axis():
    system = rseref.Sphere("silica_malitson", radius="0.5mm").system
    low = LowOrders(system, Band(Fraction(2026), Fraction(2028), Fraction(1)), 1)
    assert 2880 < low.orders().start < 2900 < low.orders().stop < 2940
    assert all(box.rectangle.bottom > -2 and box.rectangle.top < 2 for box in low.boxes)


def test_energy_rules_out_no_k_at_which_the_outgoing_wave_grows():
    system = rseref.Sphere(eps=4).system
    with (balls := Balls(64)).working():
        above, below = (_LocalWaves(balls, system, acb(3, im), 1) for im in (0.5, -0.5))
        assert above.is_ruled_out_by_energy() and not below.is_ruled_out_by_energy()


def test_energy_rules_out_no_k_at_which_a_material_has_gain():
    with (balls := Balls(64)).working():
        waves = _LocalWaves(balls, rseref.Sphere(eps="4-2j").system, acb(3, 0.5), 1)
        assert not waves.is_ruled_out_by_energy()


def test_a_box_keeps_every_l_that_has_a_low_order_somewhere_in_it():
    system, (left, right) = rseref.Sphere(eps=4).system, (Fraction(20), Fraction(41, 2))
    low = LowOrders(system, Rectangle(left, right, Fraction(0), Fraction(0)), 1)
    for k in (left, right):
        orders = {l for l in range(1, 50) if radial_order_at(Block(system, l, "TE"), Exact(k)) == 1}
        (box,) = (b for b in low.boxes if k in (b.rectangle.left, b.rectangle.right))
        assert orders and box.first <= min(orders) and max(orders) <= box.last


def test_the_fields_take_the_same_limit():
    request = {"eps": 4, "l": 3, "pol": "TE", "window": (0, 9, -3, 0), "max_radial_order": 1}
    (k,) = rseref.states(**request, digits=8).text("kR_re")
    assert rseref.fields(**request, r=0.5, digits=8).text("kR_re") == [k]
    with pytest.raises(rseref.InputError, match="highest radial order"):
        rseref.states(**request | {"max_radial_order": 0})
    with pytest.raises(rseref.InputError, match="must hold every state"):
        rseref.compare([complex(k)], **request)


@pytest.mark.filterwarnings("error")
def test_a_deep_band_of_a_large_sphere_names_the_least_q_before_the_search():
    sphere = rseref.Sphere("silica_malitson", radius="50um")
    with pytest.raises(UserWarning, match=r"slow.*min_q=1000000 or max_radial_order"):
        rseref.states(sphere, l="all", pol="both", band=("1549nm", "1552nm"))


def test_the_search_goes_on_after_a_hint(capsys, monkeypatch):
    command = "states --eps 4 --l 5 --pol TE --band 3 6 --digits 8"
    code, table, messages = run(capsys, command)
    assert code == 0 and not messages
    monkeypatch.setattr(sys.modules["rseref.quantities.resonances.states"], "_MOST_BAND_PHASE", 1)
    code, same, messages = run(capsys, command)
    assert (code, same) == (0, table)
    assert messages.startswith("rseref: this will be slow: without --min-q")
    with pytest.warns(UserWarning, match="min_q"):
        assert len(rseref.states(eps=4, l=5, pol="TE", band=(3, 6))) == 2


@pytest.mark.filterwarnings("error")
def test_a_metal_shell_points_to_the_wall_before_the_search():
    with pytest.raises(UserWarning, match='medium="pec" for a wall'):
        rseref.states(layers=["0.9:1", "1:-1e6"], l=1, pol="TM", window=(1, 9, -0.1, 0.1))
    assert len(rseref.states(layers=["0.9:1", "1:-20+1j"], l=1, pol="TM", kmax=3)) > 0
