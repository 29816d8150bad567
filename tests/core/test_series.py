from fractions import Fraction
from functools import cache

import pytest
from flint import acb
from mpmath import mp
from oracle import KNOWN, J, distance

import rseref
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.exact import exact
from rseref.arithmetic.quadrature import Panel
from rseref.optics.waves import integrals
from rseref.quantities.series import radial as series_arguments
from rseref.quantities.series import radial as series_sums

SPHERE = {"eps": 3, "mu": 5, "l": 3, "pol": "TE"}
LAYERED = {"layer": ["0.55:8:2", "1:2.25:4"], "l": 2, "pol": "TM"}
MATCHED = {"eps": 2, "mu": 2, "l": 2, "pol": "TE"}


@pytest.fixture(autouse=True, scope="module")
def roots_found_once():
    """Many cases sum over the same states and static modes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(series_arguments, "resonant_states", cache(series_arguments.resonant_states))
        patch.setattr(series_sums, "static_eigenvalues", cache(series_sums.static_eigenvalues))
        yield


def worst_errors(cutoffs, **arguments):
    """The envelope over several cutoffs, and the verdict, of each element."""
    table = rseref.series(**arguments, kmax=cutoffs, digits=6)
    return [max(table["error"][e::9]) for e in range(9)], table["converges"][:9]


@pytest.mark.parametrize(
    "arguments",
    [
        *(SPHERE | {"version": v, "static_set": s} for v in (1, 3) for s in (1, 2, 3)),
        *(SPHERE | {"version": v} for v in (2, 4)),
        *(LAYERED | {"version": v} for v in (1, 2, 3)),
        SPHERE | {"version": 4, "eps": "3+1j", "mu": "2+0.5j", "medium": "1.5:1.25"},
        SPHERE | {"version": 4, "r": 1},
        SPHERE | {"version": 4, "r": 0.7},
        SPHERE | {"version": 4, "r": 1, "rp": 1},
        MATCHED | {"version": 4, "r": 0.2, "rp": 0.1},
        MATCHED | {"version": 4, "r": 0.5, "rp": 0.7},
    ],
    ids=str,
)
def test_the_error_falls_exactly_where_the_output_says_so(arguments):
    arguments = {"k": "1.5+0.25j", "r": 0.4, "rp": 0.7} | arguments
    early, verdicts = worst_errors("14:20:9", **arguments)
    late, _ = worst_errors("84:120:9", **arguments)
    falls = [bool(b < 0.55 * a) for a, b in zip(early, late, strict=True)]
    assert falls == [verdict == "yes" for verdict in verdicts]


def test_a_jump_is_summed_to_its_mean():
    point = SPHERE | {"k": 1.5, "r": 0.7, "rp": 0.7, "digits": 8}
    table = rseref.series(**point, version=4, kmax=150)
    below, above = (rseref.green(**point, side=side)["G"] for side in ("below", "above"))
    assert table["converges"].count("mean") == 4
    assert distance(table["G"], [(a + b) / 2 for a, b in zip(below, above, strict=True)]) < 0.01


@pytest.mark.parametrize("version", [2, 4])
@pytest.mark.parametrize("k", ["1.5+0.25j", "2j"])
def test_a_partial_sum_is_the_papers_formula_on_the_fields(version, k):
    rows = list(rseref.fields(**SPHERE, kmax=6, r=[0.4, 0.7]))
    z, total = mp.mpmathify(k), mp.zeros(3)
    for here, there in zip(rows[::2], rows[1::2], strict=True):
        a, b = (mp.matrix([row[f] for f in ("F1", "F2", "F3")]) for row in (here, there))
        total += a * b.T / (z - here["kR"])
        if version == 2:
            total -= a * b.T / z
        else:
            a[0] = b[0] = 0
            total -= a * b.T / z
            total[1, 1] += (a[1] * b[1] + a[2] * b[2]) / z
    if version == 4:
        total[1, 1] += mp.mpf(12 * 4) / (5 * 19) * mp.mpf("0.28") ** 3 / z
    table = rseref.series(**SPHERE, version=version, kmax=6, k=k, r=0.4, rp=0.7)
    assert distance(table["G"], list(total)) < 1e-46
    assert table["N"][0] == len(rows) // 2
    deltas = [1 / (3 * z), 1 / (5 * z)] if version == 2 else [0, 0]
    assert distance(table["delta"][::4], [*deltas, 1 / (5 * z)]) < 1e-48


def test_static_modes_default_to_the_number_of_states():
    arguments = SPHERE | {"version": 3, "static_set": 2, "kmax": 6, "k": 1, "r": 0.4, "rp": 0.7}
    default = rseref.series(**arguments)
    count = default["N"][0]
    assert default.rows == rseref.series(**arguments, static_modes=count).rows
    assert default.rows != rseref.series(**arguments, static_modes=count - 1).rows


def test_a_sweep_gives_the_rows_of_single_runs():
    arguments = SPHERE | {"version": 1, "r": 0.4, "rp": 0.7, "digits": 12}
    sweep = rseref.series(**arguments, kmax=[9, 5], k="1:2:71")
    single = rseref.series(**arguments, kmax=5, k=2)
    assert [row[3:] for row in sweep.rows[-9:]] == list(single.rows)


@pytest.mark.parametrize("block", [SPHERE, LAYERED, SPHERE | {"eps": "3+1j"}], ids=str)
def test_scalar_series_sum_rule_and_closure(block):
    table = rseref.sums(**block, kmax=120, k=1.5, r=0.4, rp=0.7, digits=8)
    g11 = rseref.green(**block, k=1.5, r=0.4, rp=0.7)["G"][0]
    gt = rseref.static(**block, r=0.4, rp=0.7)["value"][1]
    limits = [g11, g11 / 1.5, g11 / 1.5**2, gt, 0, 1]
    tolerances = [5e-3, 5e-5, 5e-5, 5e-5, 5e-3, 3e-2]
    for row, limit, tolerance in zip(table, limits, tolerances, strict=True):
        assert abs(row["value"] - limit) < tolerance
        assert abs(abs(row["value"] - limit) - row["error"]) < 1e-7


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (SPHERE | {"r": 1.5}, "inside the sphere"),
        (SPHERE | {"r": 1, "surface": "outside"}, "inside the sphere"),
        (SPHERE | {"static_set": 4}, "static set must be"),
        (LAYERED, "homogeneous sphere only"),
        (LAYERED | {"version": 3, "static_set": 2}, "use set 1"),
    ],
)
def test_what_the_series_do_not_cover_is_refused(arguments, message):
    with pytest.raises(rseref.InputError, match=message):
        rseref.series(**{"version": 4, "kmax": 5, "k": 1, "r": 0.4, "rp": 0.7} | arguments)


def test_known_integrals():
    case = KNOWN["integrals"][0]
    table = rseref.integrals(**{key: case[key] for key in ("l", "p", "q", "r1", "r2")})
    assert max(distance(row["value"], mp.mpc(*case[row["name"]])) for row in table) < 1e-39


@pytest.mark.parametrize("l", [1, 4])
@pytest.mark.parametrize(
    ("p", "q", "r1"),
    [
        ("3-0.5j", "3-0.5j", 0),
        ("3-0.5j", "-3+0.5j", 0.25),
        ("3-0.5j", "3+0.5j", 0.25),
        ("3", "3.00000000000000000001", 0),
        ("2j", "7", 0.25),
    ],
)
def test_closed_forms_agree_with_quadrature(l, p, q, r1):
    i1, i2, i3, j1, j2, j3 = rseref.integrals(l=l, p=p, q=q, r1=r1, r2=1.25)["value"]
    swapped = rseref.integrals(l=l, p=q, q=p, r1=r1, r2=1.25)["value"][5]
    assert distance(i2, j1 + l * (l + 1) * j2) < 1e-47
    assert distance(i3, j3 + swapped - j2) < 1e-47
    a, b = mp.mpmathify(p), mp.mpmathify(q)
    with mp.workdps(35):
        plain = mp.quad(lambda r: J(l, a * r) * J(l, b * r), [r1, 1.25], method="gauss-legendre")
    assert distance(i1, plain) < 1e-30


@pytest.mark.parametrize(("l", "p", "q"), [(2, "400-3j", "250"), (150, "20", "1e-3")])
def test_integrals_that_oscillate_or_are_tiny(l, p, q):
    _, i2, _, j1, j2, _ = rseref.integrals(l=l, p=p, q=q, r1=0, r2=1, digits=20)["value"]
    assert distance(i2, j1 + l * (l + 1) * j2) < 1e-17


@pytest.mark.parametrize("version", [1, 3])
@pytest.mark.parametrize("modes", [2, 3, 4])
@pytest.mark.parametrize(("k", "kmax"), [("2j", 3), (2, 0.1)])
def test_exact_zeros_with_layers_of_both_signs(version, modes, k, kmax):
    """The third and the fourth mode are conjugates, so three modes leave G22 complex."""
    point = {"l": 1, "pol": "TE", "k": k, "kmax": kmax, "r": 0.25, "rp": 0.75, "digits": 12}
    table = rseref.series(layer=["0.5:1:-3", "1:1:2"], version=version, static_modes=modes, **point)
    zero_parts = table.text("G_re" if k == "2j" else "G_im")
    assert zero_parts[0] == "0" and (zero_parts[4] == "0") == (modes != 3)


def test_units_give_the_sums_of_the_same_sphere():
    sphere = rseref.Sphere(eps=3, mu=5, radius="100nm")
    common = {"l": 3, "pol": "TE", "version": 4, "digits": 12}
    typed = rseref.series(sphere, **common, kmax=["100nm", 7], k="400nm", r="40nm", rp="70nm")
    plain = rseref.series(sphere, **common, kmax=[2 * mp.pi, 7], k=mp.pi / 2, r=0.4, rp=0.7)
    assert (typed["G"], typed["N"]) == (plain["G"], plain["N"])
    typed = rseref.integrals(l=1, p="400nm", q="400nm", r1=0, r2="50nm", radius="100nm", digits=12)
    plain = rseref.integrals(l=1, p=mp.pi / 2, q=mp.pi / 2, r1=0, r2=0.5, digits=12)
    assert typed.rows == plain.rows


@pytest.mark.parametrize(("l", "p", "q"), [(1, "3", "2"), (2, "1+6j", "1-5j"), (6, "0.5", "0.25")])
def test_the_error_of_a_rule_with_few_nodes_is_enclosed(l, p, q, monkeypatch):
    def coarse(start, end, rate, bits):
        panel = Panel(start, end, bits)
        panel.order = 6
        return [panel]

    monkeypatch.setattr(integrals, "panels", coarse)
    balls = Balls(128)
    with balls.working():
        found = integrals.numerical_integrals(
            balls, l, exact(p), exact(q), Fraction(1, 2), Fraction(1)
        )
        for ball, value in zip(found, rseref.mp.integrals_j(l, p, q, 0.5, 1), strict=True):
            assert ball.contains(acb(value))
            assert 1e-20 * abs(value) < ball.rad() < 0.2 * abs(value)


@pytest.mark.parametrize(("l", "x"), [(1, 30j), (1, 4.4), (1, 0.001), (3, 2 + 5j), (20, 3)])
def test_the_bounds_of_the_bessel_functions_hold_and_are_near(l, x):
    with Balls(64).working():
        bounds = [float(bound) for bound in integrals.bessel_bounds(l, acb(x))]
    j, slope = rseref.mp.riccati_j(l, x)
    assert abs(j / x) <= bounds[0] and abs(slope) <= bounds[1] < 1000 * abs(slope)
