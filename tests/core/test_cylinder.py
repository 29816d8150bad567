"""The cylinder: against known and public values, the witness, and counts by SciPy."""

import json
import random
import shlex
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from mpmath import mp
from oracle import contour_mean, distance
from scipy import special

import rseref
from rseref import Cylinder, InputError, Sphere
from rseref.arithmetic.balls import Balls
from rseref.cli.main import main
from rseref.model.geometry import CYLINDER
from rseref.model.system import Block
from rseref.mp import CylinderBlock
from rseref.optics.resonances import spectrum
from rseref.optics.resonances.cutoff import cutoff
from rseref.quantities.declarations import QUANTITIES
from rseref.roots.regions import Disc

KNOWN = json.loads((Path(__file__).parents[1] / "data" / "known-values-3.json").read_text())
RING = Cylinder(layers=[(0.5, 1), (1, "n=3.4")])
COATED = Cylinder(layers=[(0.6, "3+1j", 2), (1, "1+drude(2,0.1)", 1.5)], medium=(2, 1.2))


def coated_witness(m, pol):
    def drude(k):
        return 1 - 4 / (k * k + k * mp.mpc(0, "0.1"))

    layers = [(mp.mpf("0.6"), 3 + 1j, 2), (1, drude, 1.5)]
    return CylinderBlock(layers, (2, mp.mpf("1.2")), m=m, pol=pol)


@pytest.mark.parametrize("case", KNOWN["cylinder"][:3], ids=lambda case: case["words"])
def test_known_states(case, tmp_path):
    file = tmp_path / "states.json"
    assert main([*shlex.split(case["words"]), "--digits", "35", "--output", str(file)]) == 0
    table = rseref.tables.load(file)
    for name in ("kR", "A2"):
        pairs = zip(table[name], case[name], strict=True)
        assert all(distance(found, mp.mpc(*known)) < 1e-30 for found, known in pairs)
    assert isinstance(Sphere.from_parameters(table.parameters), Cylinder)


@pytest.mark.parametrize(
    ("body", "m", "pol", "expected"),
    [
        # BoundaryIntegralMethod.jl; two of Asymptotic_metacavity; the ring of Meep's tutorial.
        (Cylinder(index=2), 19, "Ez", 13.708675947990717 - 0.0006855557536092232j),
        (Cylinder(eps=-1.1), 4, "Hz", 1.1460876926752444 - 0.0024449822275129j),
        (Cylinder(eps=-0.7), 1, "Hz", 0.5814955339094748j),
        (RING, 3, "Ez", 4 * np.pi * (0.118191693734020 - 0.000764941334805j)),
    ],
)
def test_public_states(body, m, pol, expected):
    x, y = expected.real, expected.imag
    table = rseref.states(body, m=m, pol=pol, window=(x - 0.1, x + 0.1, y - 0.1, y + 0.1))
    assert list(table.to_numpy("kR")) == pytest.approx([expected], rel=1e-13)
    assert (table.text("kR_re") == table.text("A2_im") == ["0"]) == (x == 0)


def count_on_the_right(layers, m, kmax):
    """The Ez states with Re k > 0 and 0.001 < |k| < kmax, from the phase along a dense path."""
    side, turn = np.geomspace(1e-3, kmax, 700), np.exp(1j * np.linspace(-1, 1, 700) * np.pi / 2)
    k = np.concatenate([kmax * turn, 1j * side[::-1], 1e-3 * turn[::-1], -1j * side])

    def waves(eps, mu, r):
        n = np.sqrt(complex(eps * mu))
        x = n * k * r
        return [(f(m, x), n / mu * df(m, x)) for f, df in (J, H)]

    J, H = (special.jv, special.jvp), (special.hankel1, special.h1vp)
    inner, eps, mu = layers[0]
    e, h = waves(eps, mu, inner)[0]
    for outer, eps, mu in layers[1:]:
        (j, dj), (y, dy) = waves(eps, mu, inner)
        a, b = (e * dy - h * y) / (j * dy - dj * y), (j * h - dj * e) / (j * dy - dj * y)
        (j, dj), (y, dy) = waves(eps, mu, outer)
        e, h, inner = a * j + b * y, a * dj + b * dy, outer
    y, dy = waves(1, 1, 1)[1]
    steps = np.angle((e * dy - h * y)[1:] / (e * dy - h * y)[:-1])
    assert abs(steps).max() < 2
    return round(steps.sum() / (2 * np.pi))


@pytest.mark.parametrize("seed", range(3))
def test_each_side_has_as_many_states_as_scipy_counts(seed):
    """Left of the cut, the states are the mirror images of those of the conjugate materials."""
    draw = random.Random(seed)
    layers = [
        (r, complex(draw.randint(-30, 90), draw.randint(1, 15)) / 10, draw.randint(8, 20) / 10)
        for r in ((0.6, 1) if seed % 2 else (1,))
    ]
    m = seed
    found = rseref.states(Cylinder(layers=layers), m=m, pol="Ez", kmax=3, digits=8).to_numpy("kR")
    conjugate = [(r, eps.conjugate(), mu) for r, eps, mu in layers]
    counts = [count_on_the_right(materials, m, 3) for materials in (layers, conjugate)]
    assert [sum(found.real > 0), sum(found.real < 0)] == counts


def test_the_notes_state_the_cut_and_the_disc():
    notes = " ".join(rseref.states(Cylinder(eps=9), m=2, pol="Ez", kmax=1).notes)
    assert "both of its sides" in notes and "|kR| < 0.000001 is left out" in notes
    assert "outside the discs" in notes
    notes = " ".join(rseref.states(Cylinder(eps=9), m=2, pol="Ez", band=(1, 2)).notes)
    assert "negative imaginary axis" in notes and "left out" not in notes


def test_states_close_to_the_cut_come_in_pairs():
    """Those of a Drude wire gather along it, towards the pole at -0.1i."""
    wire = Cylinder(eps="1+drude(3,0.1)")
    found = rseref.states(wire, m=0, pol="Hz", window=(-0.01, 0.01, -0.05, -0.03), digits=20)["kR"]
    witness = CylinderBlock([(1, lambda k: 1 - 9 / (k * k + k * mp.mpc(0, "0.1")))], m=0, pol="Hz")
    assert len(found) == 2 and 0 < found[1].real == -found[0].real < 1e-4
    with mp.workdps(25):
        assert all(abs(witness.secular(k)) < 1e-15 * abs(witness.secular(k * 1.01)) for k in found)


def test_a_state_close_to_the_branch_point_is_found():
    """Near eps = -1 the plasmon of m = 4 has k^2 = -15 (eps + 1), so no larger disc is empty."""
    table = rseref.states(Cylinder(eps="-1.000001"), m=4, pol="Hz", kmax=1)
    assert list(table.to_numpy("kR").real) == pytest.approx([-0.003873, 0.003873], rel=1e-4)


def test_the_path_of_a_high_order_keeps_away_from_the_branch_point():
    block = Block(Cylinder(eps=4).system, 40, "TE")
    assert 1 < spectrum._branch_cut(block, Disc(Fraction(30))).radius < 20


def test_all_m_ends_where_the_states_do():
    table = rseref.states(Cylinder(eps=6), m="all", pol="Ez", kmax="1.5", digits=8)
    end = cutoff(Cylinder(eps=6).system, "TE", Disc(Fraction(3, 2))).highest
    assert f"has m > {end}." in " ".join(table.notes) and table.keys == ("m", "pol")
    counts = [2 * count_on_the_right([(1, 6, 1)], m, 1.5) for m in range(end + 4)]
    assert counts == [table["m"].count(m) for m in range(end + 4)] and counts[0] and counts[2]


@pytest.mark.parametrize(("m", "pol"), [(0, "Hz"), (1, "Ez"), (3, "Hz")])
@pytest.mark.parametrize("k", ["1.9", "-1.4-0.8j"])
def test_green_and_mie_agree_with_the_witness(m, pol, k):
    """At k = 1.9 the shell's n is small, and its waves are power series."""
    green = rseref.green(COATED, m=m, pol=pol, k=k, r=0.8, rp=1.3, digits=20)
    mie = rseref.mie(COATED, m=m, pol=pol, k=k, digits=20)
    with mp.workdps(20):
        witness = coated_witness(m, pol)
        expected = witness.green(mp.mpmathify(k), mp.mpf("0.8"), mp.mpf("1.3"))
        assert distance(green["G"], [expected[i, j] for i in range(3) for j in range(3)]) < 1e-16
        assert distance(mie["mie"][0], witness.mie(mp.mpmathify(k))) < 1e-16


@pytest.mark.parametrize(("m", "pol"), [(0, "Hz"), (1, "Ez"), (2, "Hz")])
def test_the_fields_give_the_residue_of_green(m, pol):
    """One point is on the axis, where only m = 0 and 1 have a field."""
    r = 0 if m < 2 else 0.3
    fields = rseref.fields(COATED, m=m, pol=pol, window=(1, 3.5, -1.2, 0), r=[r, 1.2], digits=25)
    here, there = ([fields[name][row] for name in ("F1", "F2", "F3")] for row in (0, 1))

    def green(k):
        return rseref.green(COATED, m=m, pol=pol, k=k, r=r, rp=1.2, digits=25)["G"]

    residue = contour_mean(green, fields["kR"][0], mp.mpf("1e-6"), 4)
    assert distance(residue, [a * b for a in here for b in there]) < 1e-17


@pytest.mark.parametrize("body", [COATED, Cylinder(eps="1+drude(2,0.1)", mu=2)])
@pytest.mark.parametrize("m", [0, 1])
def test_the_axis_is_the_limit_of_points_near_it(body, m):
    values = rseref.green(body, m=m, pol="Hz", k=1.5, r=[0, 1e-12], rp=0.9, digits=15)["G"]
    assert distance(values[:9], values[9:]) < 1e-10


def test_the_norm_of_a_homogeneous_cylinder():
    table = rseref.states(Cylinder(eps=5), m=2, pol="Ez", band=(1, 4))
    expected = [1 / (4 * mp.besselj(2, mp.sqrt(5) * k) ** 2) for k in table["kR"]]
    assert distance(table["A2"], expected) < 1e-45


def test_a_zero_of_eps_is_no_state_and_no_singularity_for_m_0():
    wire = Cylinder(eps="1+drude(2,0)")
    assert not len(rseref.states(wire, m=0, pol="Hz", window=(1.8, 2.2, -0.1, 0.1)))
    at, beside = rseref.mie(wire, m=0, pol="Hz", k=[2, "2.000000000001"], digits=15)["mie"]
    assert distance(at, beside) < 1e-10
    with pytest.raises(InputError, match="with a point in it"):
        rseref.green(wire, m=0, pol="Ez", k=2, r=0.5, rp=1.5)


def test_a_circular_cavity_has_the_zeros_of_j_and_its_derivative():
    table = rseref.states(Cylinder(eps=2, mu=2, medium="pec"), m="0:1", pol="both", kmax=2.8)
    found = [(row["m"], row["pol"], float(2 * row["kR"].real)) for row in table]
    expected = [
        (m, pol, pytest.approx(x))
        for m in (0, 1)
        for pol, zeros in (("Ez", special.jn_zeros), ("Hz", special.jnp_zeros))
        for x in zeros(m, 3)
        if x < 5.6
    ]
    assert [state for state in found if state[2] > 0] == expected
    assert set(table.text("kR_im")) == {"0"} and "cut" not in " ".join(table.notes)


def test_parts_that_vanish_are_exact():
    assert rseref.mie(RING, m=2, pol="Hz", k="0.7j").text("mie_re") == ["0"]
    surface = rseref.fields(Cylinder(eps=5), m=0, pol="Hz", band=(0.5, 2), r=1)
    assert surface.text("F2_im") == ["0"] and distance(surface["F2"][0] ** 2, mp.mpf(1) / 4) < 1e-45


def test_the_two_sides_of_the_cut_differ_and_the_cut_itself_is_refused():
    right, left = rseref.mie(RING, m=1, pol="Ez", k=["1e-20-1j", "-1e-20-1j"], digits=10)["mie"]
    assert abs(1 / right - 1 / left) == pytest.approx(4)  # H - 4 J takes the place of H
    with pytest.raises(InputError, match="on the branch cut"):
        rseref.green(RING, m=1, pol="Ez", k="-1j", r=0.5, rp=0.7)


@pytest.mark.parametrize("m", [0, 1, 6])
def test_the_series_for_a_small_index_have_their_wronskian(m):
    balls = Balls(128)
    with balls.working():
        square, r = balls.number("3-2j"), balls.number("0.9")
        e, de = CYLINDER.small_regular(balls, m, square, r)
        s, ds = CYLINDER.small_singular(balls, m, square, r)
        assert abs(r * (de * s - e * ds) - 1) < 1e-33


def test_a_whispering_gallery_mode_of_high_order():
    """Its Re k is that of the asymptotic series of Lam, Leung and Young, to its fourth term."""
    n, m = 1.45, 1000
    table = rseref.states(Cylinder(index=n), m=m, pol="Ez", band=(700, 703), min_q=1e5)
    airy, root = 2.338107410459767, (n * n - 1) ** 0.5
    x = m + airy * (m / 2) ** (1 / 3) - n / root + 0.15 * airy**2 * (m / 2) ** (-1 / 3)
    assert list(table.to_numpy("kR_re")) == pytest.approx([x / n], abs=0.02)
    assert table["radial_order"] == [1] and table["Q"][0] > 1e150


def test_units_and_sweeps():
    table = rseref.mie(
        geometry="cylinder", index=2, radius="100nm:200nm:2", m=0, pol="hz", k="600nm"
    )
    plain = rseref.mie(Cylinder(eps=4), m=1, pol="Ez", k=2 * mp.pi / 3)  # the same equation
    assert table.keys == ("radius_nm",) and distance(table["mie"][1], plain["mie"][0]) < 1e-45
    assert QUANTITIES["mie"].compute(**QUANTITIES["mie"].arguments(table.parameters)) == table


def test_the_plots_name_m_and_draw_the_cut():
    figure = rseref.states(RING, m=3, pol="both", kmax=1.6, digits=6).plot()
    assert [text.get_text() for text in figure.legends[0].texts] == ["Ez", "branch cut"]
    figure = rseref.fields(RING, m=3, pol="Ez", band=(1.4, 1.6), r=[0, 1.5], digits=6).plot()
    assert figure.axes[0].get_legend().texts[0].get_text() == "$E_z$"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("states --eps 4 --m 1 --pol TE --kmax 2", "programs disagree"),
        ("mie --eps 4 --m 1 --pol tm --k 2", "programs disagree"),
        ("states --eps 4 --l 1 --pol Ez --kmax 2", "takes --m"),
        ("states --eps 4 --pol Ez --kmax 2", "needs --m"),
        ("states --eps 4 --m -1 --pol Ez --kmax 2", "m must be a whole number from 0"),
        ("green --eps 4 --m 0:2 --pol Ez --k 2 --r 1 --rp 2", "takes one m"),
        ("states --eps 2-r^2 --m 1 --pol Ez --kmax 2", "graded"),
        ("states --eps 1+drude(3,0) --m all --pol Hz --kmax 3", "of every large m"),
        ("decay --eps 4 --k 1 --r 2", "cannot take a cylinder"),
        ("static --eps 4 --l 1 --pol TE --r 0.5 --rp 2", "cannot take a cylinder"),
        ("rse --eps 4 --l 1 --pol TE --version 1 --kmax 5 --shell 0 1", "cannot take a cylinder"),
        ("orders series", "cannot take a cylinder"),
    ],
)
def test_refusals_are_one_line(words, message, capsys):
    assert main([*words.split(), "--geometry", "cylinder"]) == 2
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1


def test_a_sphere_takes_no_m():
    with pytest.raises(InputError, match="geometry"):
        rseref.states(eps=4, m=1, pol="Ez", kmax=2)
    assert Cylinder(eps=4) != Sphere(eps=4)
