import pytest
from mpmath import mp
from oracle import KNOWN, J, distance

import rseref

SPHERE = {"eps": 3, "mu": 5, "l": 3, "pol": "TE"}
LAYERED = {"layer": ["0.55:8:2", "1:2.25:4"], "l": 2, "pol": "TM"}
MATCHED = {"eps": 2, "mu": 2, "l": 2, "pol": "TE"}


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
    table = rseref.sums(**block, kmax=150, k=1.5, r=0.4, rp=0.7, digits=8)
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
