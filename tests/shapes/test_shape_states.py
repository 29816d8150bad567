"""The null-field method, against the exact states of a ball and values computed separately."""

import random
from fractions import Fraction
from math import prod

import pytest
from flint import acb
from running import run

import rseref
from rseref import UndecidedError, limits, work
from rseref.arithmetic.balls import Balls
from rseref.model.shapes import Ball, Spheroid
from rseref.optics.null_field import search
from rseref.optics.null_field.contours import Contours, UnresolvedError
from rseref.roots.regions import Rectangle

PROLATE = {"shape": "spheroid:0.8:1", "eps": 4, "m": 1}
ROUND_THE_FIRST = (1.6, 1.7, -0.3, -0.2)


def cells(table):
    return list(zip(*map(table.text, ("kR_re", "kR_im", "Q")), strict=True))


@pytest.mark.parametrize(
    ("shift", "m", "question", "count"),
    [
        (0.1, 1, {"eps": 4, "mu": 2, "window": (1.17, 1.19, -0.27, -0.25), "digits": 10}, 1),
        (-0.2, 0, {"eps": "4+1j", "window": (-1.5, -1.45, -0.05, 0), "digits": 16}, 1),
        (0.05, -1, {"eps": "1+drude(0.8,0.01)", "window": (0.42, 0.43, -0.02, 0), "digits": 8}, 1),
        (0.1, 1, {"eps": 2, "mu": 2, "window": (1.4, 1.5, -0.5, -0.4), "digits": 8}, 2),
        (0, 0, {"eps": 2, "mu": 2, "window": (1.4, 1.5, -0.5, -0.4), "digits": 60}, 2),
        (0, 0, {"eps": 4, "kmax": 1.6, "digits": 8}, 5),
        (0, 12, {"eps": 100, "window": (1.6, 1.65, -0.01, 0), "digits": 6}, 1),
    ],
    ids=["mu", "loss", "Drude", "eps = mu", "many digits", "disc", "high Q"],
)
def test_a_displaced_ball_has_the_proven_states_of_the_sphere(shift, m, question, count):
    found = rseref.shape_states(shape=f"ball:1:{shift}", m=m, **question)
    lowest = max(abs(m), 1)
    proven = rseref.states(l=f"{lowest}:{lowest + 4}", pol="both", **question)
    assert sorted(cells(found)) == sorted(cells(proven))
    assert len(found) == count
    keys = [(abs(complex(k)), k.real) for k in found["kR"]]
    assert keys == sorted(keys)


def test_a_spheroid_has_the_states_of_a_separate_computation_in_doubles():
    known = [2.334561228390 - 0.2057926755802j, 2.603823448581 - 0.3745250925547j]
    table = rseref.shape_states(**PROLATE, window=(2.3, 2.65, -0.4, -0.2), digits=13)
    assert list(map(complex, table["kR"])) == pytest.approx(known, abs=2e-12)
    assert table.assurance == "checked"
    assert all("not proven" in note for note in table.notes)


@pytest.mark.parametrize(
    ("shape", "m", "depolarization"),
    [("spheroid:0.5:1", 0, 0.17356399753396), ("spheroid:1:0.5", 1, 0.23639985871871)],
)
def test_a_small_drude_spheroid_rings_at_its_electrostatic_frequency(shape, m, depolarization):
    """There eps = 1 - 1 / L with the depolarization factor L, so k = wp sqrt(L)."""
    static = 1e-6 * depolarization**0.5
    window = (0.999 * static, 1.001 * static, -1e-10, 0)
    table = rseref.shape_states(shape=shape, eps="1+drude(1e-6,0)", m=m, window=window, digits=9)
    assert [float(k.real) for k in table["kR"]] == pytest.approx([static], rel=1e-8, abs=0)


def test_digits_do_not_settle_before_the_truncation_has(monkeypatch):
    """The search starts so coarsely that the truncation is the largest error."""
    monkeypatch.setattr(search.Cover, "orders_needed", lambda self: 4)
    question = {"eps": 4, "window": (1.43, 1.45, -0.21, -0.2), "digits": 15}
    found = rseref.shape_states(shape="ball:1:0.3", m=0, **question)
    assert cells(found) == cells(rseref.states(l=1, pol="TE", **question))


def test_a_truncation_that_misses_a_state_is_raised(monkeypatch):
    """With one value of l there is no quadrupole, and the two counts differ."""
    monkeypatch.setattr(search.Cover, "orders_needed", lambda self: 1)
    table = rseref.shape_states(shape="ball:1:0", eps=4, m=1, window=(2, 2.1, -0.2, -0.1), digits=6)
    assert table.text("kR_re") == ["2.07141e+00"]


@pytest.mark.parametrize(
    ("eps", "window"),
    [
        ("1+drude(0.1,0.001)", ("0.07", "0.0701", "-0.001", "0")),
        ("-1.1+0.001j", ("3.5", "4", "-0.1", "0.1")),
    ],
    ids=["static", "retarded"],
)
def test_a_plasmon_of_high_order_is_not_missed(eps, window):
    highest = max(rseref.states(eps=eps, l="15:35", pol="TM", window=window, digits=3)["l"])
    body = search.Body(Ball(Fraction(1)), rseref.Sphere(eps).system.layers[0], 0)
    orders = search.Cover(body, Rectangle(*map(Fraction, window))).orders_needed()
    assert highest < 35 and highest <= orders <= 2 * highest


def test_an_imaginary_state_is_exactly_so_and_lies_on_the_edge_of_a_window(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SHAPE_ORDERS", 20)
    question = {"eps": 4, "window": (0, 0.1, -1.6, -1.4), "digits": 8}
    found = cells(rseref.shape_states(shape="ball:1:0", m=0, **question))
    assert found == cells(rseref.states(l="1:3", pol="both", **question))
    assert [(re, q) for re, _, q in found] == [("0", "0")]


def test_two_zeros_that_lead_to_one_state_are_not_listed(monkeypatch):
    zeros = Contours.zeros
    monkeypatch.setattr(Contours, "zeros", lambda *arguments: 2 * list(zeros(*arguments)))
    monkeypatch.setattr(search, "_MOST_ATTEMPTS", 1)
    with pytest.raises(UndecidedError, match="too close"):
        rseref.shape_states(shape="ball:1:0", eps=4, m=0, window=(1.4, 1.5, -0.3, -0.2), digits=5)


def test_digits_that_do_not_settle_are_not_given(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SHAPE_ORDERS", 14)
    with pytest.raises(UndecidedError, match="have not settled with"):
        rseref.shape_states(**PROLATE, window=ROUND_THE_FIRST, digits=30)


def test_the_resolution_rises_in_all_three_respects():
    body = search.Body(Spheroid(Fraction(1, 2), Fraction(1)), None, 1)
    low, high = (search.resolution(body, n, 30, 3.0) for n in (20, search.more_orders(20)))
    assert high.orders > low.orders and high.nodes > low.nodes and high.bits > low.bits


@pytest.mark.parametrize("height", ["1e-6", "-1e-6", "0.01"])
def test_a_pair_of_zeros_beside_an_edge_is_counted(height):
    """Their phases add up to a whole turn, which the values at the corners do not show."""
    box = Rectangle(*map(Fraction, (0, 1, 0, 1)))
    with Balls(128).working():
        pair = [acb("0.37", height), acb("0.3701", height)]
        contours = Contours(lambda z: ((z - pair[0]) * (z - pair[1]) * (30 * z).exp()).mid(), 1.0)
        found = sorted(map(complex, contours.zeros(box, lambda part: True)), key=abs)
    expected = [complex(z) for z in pair if z.imag > 0]
    assert found == pytest.approx(expected, abs=1e-10)


def test_rows_of_zeros_beside_an_edge_are_counted():
    """Those beyond the ends of the edge cancel the bend that those beside it make."""
    box = Rectangle(*map(Fraction, (0, 1, -1, 0)))
    hard = [3, 83, 88, 194, 211, 796]  # these seeds deceive the ends alone, or the bend alone
    with Balls(128).working():
        for generator in map(random.Random, [*hard, *range(40)]):
            heights = [10 ** generator.uniform(-4, -1.5) for _ in range(generator.randint(3, 9))]
            zeros = [acb(generator.uniform(-0.5, 1.5), -height) for height in heights]
            contours = Contours(lambda z, zeros=zeros: prod(z - a for a in zeros).mid(), 1.0)
            assert contours._moments(box)[0] == sum(0 < zero.real < 1 for zero in zeros)


def test_a_narrow_state_of_a_spheroid_is_not_missed():
    window = (0.4, 0.62, -0.1, 0)
    table = rseref.shape_states(shape="spheroid:0.95:1", eps=80, m=1, window=window, digits=6)
    assert ("5.06310e-01", "-6.22654e-04") in [row[:2] for row in table.rows]


def random_question(seed):
    """A ball of high index, and a window over a few of its narrow states."""
    generator = random.Random(seed)
    eps = generator.choice([20, 35, 50, 80, 120, 200])
    left = generator.uniform(2.5, 4.5) / eps**0.5
    right = left + generator.uniform(1, 2) / eps**0.5
    edges = (left, right, -generator.choice([0.01, 0.1]), generator.choice([0, 0, 0.01]))
    window = tuple(round(edge, 4) for edge in edges)
    return generator.choice([0, 0, 1]), {"eps": eps, "window": window, "digits": 5}


@pytest.mark.parametrize(
    ("m", "question"),
    [
        (1, {"eps": 80, "window": (0.38, 0.6, -0.1, 0), "digits": 5}),
        *map(random_question, range(3)),
    ],
)
def test_a_window_holds_every_narrow_state_of_a_ball(m, question):
    found = rseref.shape_states(shape="ball:1:0", m=m, **question)
    proven = rseref.states(l=f"{max(m, 1)}:6", pol="both", **question)
    assert sorted(cells(found)) == sorted(cells(proven))


def test_the_second_count_finds_what_the_first_search_lost(monkeypatch):
    """Here the first search is blind, in its count as well as in its zeros."""
    moments = Contours._moments

    def blind(contours, box):
        return (0, 0j) if contours.cut == Fraction(1, 2) else moments(contours, box)

    monkeypatch.setattr(Contours, "_moments", blind)
    monkeypatch.setattr(search, "_MOST_ATTEMPTS", 1)
    with pytest.raises(UndecidedError, match=r"only one count finds that near kR = 1\.438"):
        rseref.shape_states(shape="ball:1:0", eps=4, m=0, window=(1.4, 1.5, -0.3, -0.2), digits=5)


def test_a_double_zero_is_reported():
    box = Rectangle(*map(Fraction, (0, 1, 0, 1)))
    with Balls(128).working(), pytest.raises(UnresolvedError):
        contours = Contours(lambda z: ((z - acb("0.3", "0.7")) ** 2).mid(), 1.0)
        list(contours.zeros(box, lambda part: True))


def test_units_and_progress():
    tasks = set()
    with work.reporting_to(lambda task, done, total: tasks.add(task)):
        table = rseref.shape_states(
            shape="spheroid:80nm:100nm",
            index=2,
            radius="100nm",
            m=1,
            band=("370nm", "390nm"),
            min_q=3,
            digits=6,
        )
    assert (table.text("kR_re"), table.text("wavelength_nm")) == (["1.65406e+00"], ["3.79865e+02"])
    assert table.parameters["shape"] == "spheroid:80nm:100nm"
    assert {"counting the states", "settling digits"} <= tasks


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--shape cylinder:1:1 --eps 4 --kmax 2", "edges of a cylinder"),
        ("--shape spheroid:0.1:1 --eps 4 --kmax 2", "factor of 3"),
        ("--shape ball:0.3:0.5 --eps 4 --kmax 2", "surround the origin"),
        ("--shape ball:0.5:0.1:0:0 --eps 4 --kmax 2", "off the z axis"),
        ("--shape spheroid:0.8:1 --kmax 2", "--eps or --index"),
        ("--shape spheroid:0.8:1 --eps 2-r^2 --kmax 2", "homogeneous"),
        ("--shape spheroid:0.8:1 --eps -1 --kmax 2", "eps = -1"),
        ("--shape spheroid:0.8:1 --eps -1.001 --kmax 2", "limit of 60 values of l"),
        ("--shape spheroid:0.8:1 --eps 4 --kmax 100", "limit of 60 values of l"),
        ("--shape spheroid:0.8:1 --eps 4 --kmax 2 --digits 1000", "digits"),
        ("--shape spheroid:0.8:1 --eps 1+drude(1,0) --window 0.1 1 -1 0", "0.707107, at which eps"),
        ("--shape spheroid:0.8:1 --eps 4 --mu 1+lorentz(1,2,0) --window 1 2.1 -1 0", "pole of mu"),
    ],
)
def test_what_would_not_converge_is_refused_before_any_matrix(words, message, capsys, monkeypatch):
    monkeypatch.delattr(search, "NullField")
    code, out, err = run(capsys, "shape-states --m 1", words)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
