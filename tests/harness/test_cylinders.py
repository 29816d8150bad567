"""`compare`, `convergence` and solver functions take a cylinder."""

from pathlib import Path

import numpy as np
import pytest
from running import run
from scipy import optimize, special

import rseref

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
DISK = {"geometry": "cylinder", "eps": 9, "pol": "Ez", "window": (0.2, 1.1, -0.2, 0)}
pytestmark = pytest.mark.usefixtures("no_diagnoses")


def root(eps, m, pol):
    """The lowest state of a disk, for Ez."""
    n = np.sqrt(eps)

    def secular(k):
        inside = n * special.jvp(m, n * k) * special.hankel1(m, k)
        return inside - special.jv(m, n * k) * special.h1vp(m, k)

    return [optimize.newton(secular, (0.9 + 1.4 * m) / n - 0.1j, tol=1e-14)]


def test_a_state_occurs_twice_unless_m_is_0():
    (first,), (second,) = root(9, 0, "Ez"), root(9, 1, "Ez")
    options = {**DISK, "m": "all"}
    assert rseref.compare([first, second], **options).passed
    assert not rseref.compare([second], **options)
    assert not rseref.compare([first, second, second], **options)
    report = rseref.compare([first, second, second], **options, full_multiplets=True)
    assert report.passed and report.render().split("reference kR")[0].split()[-3:] == [
        "pol",
        "m",
        "n",
    ]
    for values in ([first, first, second], [first, second, second, second]):
        assert not rseref.compare(values, **options, degenerate=True)


def test_labels_choose_the_blocks():
    rows = [{"m": m, "pol": "ez", "k": root(9, m, "Ez")[0]} for m in (0, 1)]
    disk, window = rseref.Cylinder(eps=9), DISK["window"]
    assert rseref.compare(rows, disk, window=window).passed
    assert not rseref.compare([row | {"m": 1 - row["m"]} for row in rows], disk, window=window)
    assert rseref.read([row | {"pol": "Ez"} for row in rows])["m"] == [0, 1]
    with pytest.raises(rseref.InputError, match="not Ez or Hz"):
        rseref.compare([row | {"pol": "TM"} for row in rows], disk, window=window)


def test_a_function_and_a_stored_table():
    table = rseref.states(**DISK, m="0:1", digits=20)
    assert rseref.compare(root, table=table).passed


def test_coefficients_by_order_and_a_spectrum():
    m, k = np.arange(3), 1.2
    j, dj = special.jv(m, 3 * k), 3 * special.jvp(m, 3 * k)
    c = (special.jvp(m, k) * j - special.jv(m, k) * dj) / (
        special.h1vp(m, k) * j - special.hankel1(m, k) * dj
    )
    wire = {"geometry": "cylinder", "eps": 9, "k": k}
    assert rseref.compare({"m": m, "c_m": c}, **wire, pol="Ez").passed
    assert rseref.compare({"n": m, "b": c}, **wire).passed
    assert not rseref.compare({"n": m, "a": c}, **wire)
    gold = {"geometry": "cylinder", "eps": "gold_rakic", "radius": "50nm", "pol": "Hz"}
    q = rseref.efficiencies(**gold, k=["400nm", "500nm"]).to_numpy("Qext")
    assert rseref.compare({"wavelength (nm)": [400, 500], "Cext (um)": q / 10}, **gold).passed


def test_meeps_ring(capsys):
    ring = (
        "--geometry cylinder --layer 0.5:1 --layer 1:n=3.4 --m all --pol Ez --unit c/a --radius 2"
    )
    code, out, _ = run(
        capsys,
        "compare",
        EXAMPLES / "ring-20.log",
        ring,
        "--window 1 2.5 -0.05 0 --subset --rtol 1e-2",
    )
    assert code == 0 and [line.split()[1] for line in out.splitlines() if "  Ez " in line] == list(
        "345"
    )


def test_ngsolves_disk_converges():
    results = {h: EXAMPLES / f"disk-{h}.txt" for h in (0.4, 0.2, 0.1)}
    options = {**DISK, "m": "all", "window": (1.5, 2.2, -0.05, 0), "by": "h"}
    report = rseref.convergence(results, **options, order=3.9)
    assert report.passed and "Ez m = " in report.modes[0].name and "multiplets" in str(report.notes)


@pytest.mark.rseref("cylinder-cavity", rtol=1e-12, subset=True)
def test_the_plugin_takes_a_cylinder(golden):
    def empty_cavity(geometry, layer, medium, m, pol):
        zeros = special.jn_zeros if pol == "Ez" else special.jnp_zeros
        return zeros(m, 1)

    assert golden.check(empty_cavity).matched
