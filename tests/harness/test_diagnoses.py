"""A slip in describing a body is named, for spectra and states alike, and only if it fits."""

import json
from pathlib import Path

import mpmath
import numpy as np
import pytest
from running import run
from scipy import optimize, special

import rseref
from rseref.harness.diagnoses import explain
from rseref.quantities.declarations import Quantity

FOLDER = Path(__file__).parents[1] / "data" / "planted-bugs"
CAUSES = {
    "fem-right.txt": [],
    "fem-layers-reversed.txt": ["layers-reversed"],
    "fem-no-medium.txt": ["medium-missing"],
    "fem-l-squared.txt": ["l-squared"],
    "drude-gain.csv": ["damping-sign"],
    "drude-undamped.csv": ["damping-missing"],
}
CASES = [case["words"] for case in json.loads((FOLDER / "cases.json").read_text())]


@pytest.fixture(autouse=True, scope="module")
def _each_table_once():
    """Many of the cases share a body, and so the tables of its changed inputs."""
    compute, tables = Quantity.compute, {}

    def remembered(quantity, **arguments):
        key = repr((quantity.name, arguments))
        if key not in tables:
            tables[key] = compute(quantity, **arguments)
        return tables[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Quantity, "compute", remembered)
        yield


@pytest.mark.parametrize("words", CASES, ids=lambda words: words.split()[1])
def test_bugs_planted_in_a_finite_element_solver(words, capsys):
    command, name, flags = words.split(" ", 2)
    code, out, _ = run(capsys, command, FOLDER / name, flags, "--format json")
    assert [diagnosis["code"] for diagnosis in json.loads(out)["diagnoses"]] == CAUSES[name]
    assert code == (1 if CAUSES[name] else 0)


def causes(report):
    assert not report.passed
    return [code for code, _ in report.diagnoses]


K, INDEX = "400nm:800nm:5", "index-for-permittivity"
COATED = {"layer": ["60nm:2.1", "100nm:6+0.5j"], "medium": "n=1.33"}
METAL = {"eps": "4+drude(9eV,0.3eV)", "radius": "60nm", "medium": 1.5}
SPECTRA = {
    "diameter": (COATED, {"layer": ["120nm:2.1", "200nm:6+0.5j"]}, "scale", "twice the radius"),
    "reversed": (COATED, {"layer": ["60nm:6+0.5j", "100nm:2.1"]}, "layers-reversed", "innermost"),
    "vacuum": (COATED, {"medium": 1}, "medium-missing", "in vacuum"),
    "one index": (COATED, {"layer": ["60nm:n=2.1", "100nm:6+0.5j"]}, INDEX, "layer 1"),
    "medium's index": (COATED, {"medium": 1.33}, INDEX, "the medium"),
    "gain": (COATED, {"layer": ["60nm:2.1", "100nm:6-0.5j"]}, "time-convention", "wrong sign"),
    "no loss": (COATED, {"layer": ["60nm:2.1", "100nm:6"]}, "damping-missing", "real part of eps"),
    "undamped": (METAL, {"eps": "4+drude(9eV,0)"}, "damping-missing", "left out"),
    "negative gamma": (METAL, {"eps": "4+drude(9eV,-0.3eV)"}, "damping-sign", "wrong sign"),
    "water": ({"eps": 4, "radius": "90nm"}, {"medium": "n=1.33"}, "medium-missing", "n=1.33"),
    "metal's diameter": (METAL, {"radius": "30nm"}, "scale", "half the radius"),
}  # fmt: skip


def spectrum(body, noise=0.0):
    table = rseref.efficiencies(**body, k=K, digits=12)
    ripple = 1 + noise * np.cos(2.4 * np.arange(len(table)))
    return {name: table.to_numpy(name).real * ripple for name in ("Qext", "Qsca")}


@pytest.mark.parametrize("name", SPECTRA)
def test_a_slip_in_a_spectrum_is_named_through_a_solvers_error(name):
    body, slip, code, words = SPECTRA[name]
    report = rseref.compare(spectrum(body | slip, 2e-4), quantity="efficiencies", k=K, **body)
    assert causes(report) == [code], report
    assert words in report.diagnoses[0].message


def test_a_body_that_no_slip_makes_has_no_cause():
    other = spectrum(COATED | {"layer": ["60nm:2.1", "100nm:4.9+0.5j"]})
    report = rseref.compare(other, quantity="efficiencies", k=K, **COATED)
    assert causes(report) == [] and report.notes[-1].startswith("No cause was found")


def test_a_factor_that_fits_only_roughly_is_no_cause():
    right, ramp = spectrum(COATED), 0.13 * np.linspace(1, 1.08, 5)
    values = {name: column * ramp for name, column in right.items()}
    assert causes(rseref.compare(values, quantity="efficiencies", k=K, **COATED)) == []


def test_a_list_that_is_off_as_a_whole_gets_no_advice_on_its_gaps():
    block = {"l": 2, "pol": "TE", "window": (1, 5, -1, 0)}
    report = rseref.compare(rseref.states(eps=4, mu=1.7, **block).to_numpy("kR"), eps=4, **block)
    assert set(causes(report)) <= {"missing-states", "spurious-states"}
    assert report.notes[-1].startswith("No cause was found") and "--subset" not in report.render()


def test_the_diameter_of_a_dispersive_sphere_is_named_in_its_states():
    block = {"l": 1, "pol": "TM", "window": ("1eV", "3eV", "-1eV", "0eV")}
    k = rseref.states(**METAL | {"radius": "120nm"}, **block).to_numpy("kR")
    report = rseref.compare(k * 197.3269804 / 120, unit="eV", rtol=1e-6, **METAL, **block)
    assert causes(report)[0] == "scale" and "twice the radius" in report.diagnoses[0].message


def test_l_squared_in_a_mie_coefficient():
    def wave(bessel, x):
        return mpmath.sqrt(x) * bessel(mpmath.sqrt(4.25), x)

    def b2(k):
        inside, j, h = (
            list(mpmath.diffs(lambda r, f=f, n=n: wave(f, n * k * r), 1, 1))
            for f, n in ((mpmath.besselj, 2), (mpmath.besselj, 1), (mpmath.hankel1, 1))
        )
        return complex(
            (inside[0] * j[1] - inside[1] * j[0]) / (inside[0] * h[1] - inside[1] * h[0])
        )

    k = [1, 2, 3]
    report = rseref.compare([b2(x) for x in k], quantity="mie", eps=4, l=2, pol="TE", k=k)
    assert causes(report) == ["l-squared"]


BALL = {"eps": 2.5 + 0.2j, "mu": 1.2, "k": 2.3}
PATTERN = {**BALL, "quantity": "far-field", "angle": "10:170:9"}
MAP = {**BALL, "quantity": "near-field", "at": [(0.3, 0.2, z) for z in (-1.5, 0.4, 1.2, 2)]}


def test_slips_in_a_far_field():
    table = rseref.far_field(**BALL, angle=PATTERN["angle"])
    s1, s2 = table.to_numpy("S1"), table.to_numpy("S2")
    for values, codes in (
        ({"S1": s2, "S2": s1}, ["columns-exchanged"]),
        ({"S1": s2.conj(), "S2": s1.conj()}, ["time-convention", "columns-exchanged"]),
        ({"S1": s1[::-1], "S2": s2[::-1]}, ["angle-from-back"]),
    ):
        assert causes(rseref.compare(values, **PATTERN)) == codes


@pytest.mark.parametrize(("scattered", "code"), [(True, "scattered-field"), (False, "total-field")])
def test_the_scattered_field_for_the_total(scattered, code):
    table = rseref.near_field(**BALL, at=MAP["at"], scattered=scattered)
    values = {name: table.to_numpy(name) for name in ("x", "y", "z", "Ex", "Ey", "Ez")}
    assert causes(rseref.compare(values, **MAP, scattered=not scattered)) == [code]


def test_a_cavity_with_the_interface_conditions_of_the_other_polarization():
    """The function and its plain slope are continuous, as in TE, and the wall is that of TM."""

    def wave(bessel, n, k, r):
        return list(mpmath.diffs(lambda s: mpmath.sqrt(s) * bessel(1.5, n * k * s), r, 1))

    def secular(k):
        core = wave(mpmath.besselj, 1.5, k, 0.5)
        j, y = (wave(f, 1, k, 0.5) for f in (mpmath.besselj, mpmath.bessely))
        wall_j, wall_y = (wave(f, 1, k, 1)[1] for f in (mpmath.besselj, mpmath.bessely))
        a, b = (core[0] * f[1] - core[1] * f[0] for f in (y, j))
        return a * wall_j - b * wall_y

    roots = [round(float(mpmath.findroot(secular, start)), 5) for start in (2.6, 5)]
    assert roots[0] == pytest.approx(2.60686, abs=1.1e-5)  # as a public project has it
    cavity = {"layer": ["0.5:2.25", "1:1"], "medium": "pec", "l": 1, "pol": "TM", "kmax": 6}
    assert causes(rseref.compare(roots, **cavity, rtol=1e-5)) == ["interface-conditions"]


DISK = {"eps": 4, "window": (0.5, 4, -0.6, 0)}
WIRE = {"eps": 4 + 0.3j, "k": "1:3:6"}


def test_slips_in_a_cylinder():
    def states(**block):
        return rseref.states(**DISK, **block).to_numpy("kR")

    block = {"geometry": "cylinder", "m": 2, "pol": "Ez"}
    for values, code in (
        (states(**block | {"pol": "Hz"}), "polarization-swapped"),
        (states(**block | {"m": 1}), "wrong-l"),
        (states(l=2, pol="TE"), "wrong-geometry"),
    ):
        assert causes(rseref.compare(values, **DISK, **block)) == [code]
    wire = {**WIRE, "geometry": "cylinder", "pol": "Ez"}
    for table, code in (
        (rseref.efficiencies(**wire | {"pol": "Hz"}), "polarization-swapped"),
        (rseref.efficiencies(**WIRE), "wrong-geometry"),
    ):
        values = {"Qext": table.to_numpy("Qext").real}
        assert causes(rseref.compare(values, quantity="efficiencies", **wire)) == [code]


def test_a_root_of_the_principal_hankel_function_left_of_the_cut():
    def secular(k):
        j, h = special.jv(2, 2 * k), special.hankel1(2, k)
        return 2 * special.jvp(2, 2 * k) * h - j * special.h1vp(2, k)

    disk = {"geometry": "cylinder", "eps": 4, "m": 2, "pol": "Ez", "kmax": 4}
    states = rseref.states(**disk).to_numpy("kR")
    stray = optimize.newton(secular, -1 - 1j, tol=1e-13)
    assert stray.real < 0 and stray.imag < 0 and min(abs(states - stray)) > 0.01
    report = rseref.compare([*states, stray], **disk)
    assert causes(report) == ["other-sheet"], report


def test_the_index_of_the_medium_given_as_its_eps(capsys):
    flags = "--index 1.59+0.01j --radius 300nm --medium 1.33 --rtol 1e-6 --format json"
    code, out, _ = run(capsys, "compare", FOLDER.parent / "spectra" / "miepython.csv", flags)
    ((cause, message),) = (diagnosis.values() for diagnosis in json.loads(out)["diagnoses"])
    assert (code, cause) == (1, INDEX) and "in the medium" in message and "n=1.33" in message


def test_a_measured_material_is_a_number_in_each_row(tmp_path):
    for name, sign in (("loss.csv", ""), ("gain.csv", "-")):
        (tmp_path / name).write_text(f"wl (um),n,k\n0.3,1.5,{sign}1.9\n0.9,0.2,{sign}5\n")
    body = {"eps": str(tmp_path / "loss.csv"), "radius": "50nm"}
    values = spectrum(body | {"eps": str(tmp_path / "gain.csv")})
    assert causes(rseref.compare(values, k=K, **body)) == ["time-convention"]


def test_diagnoses_that_run_out_of_time_say_so(monkeypatch):
    monkeypatch.setattr(explain, "SECONDS", 1e-9)
    block = {"eps": 4, "l": 2, "pol": "TE", "window": (1, 5, -1, 0)}
    report = rseref.compare([2.3 - 0.2j, 4.1 - 0.3j], **block)
    assert not report and any("were not tried" in note for note in report.notes)


def test_a_round_error_is_no_matter_of_printing():
    cavity = {"eps": 2, "medium": "pec", "l": 1, "pol": "TE", "window": (1, 6, -1, 1)}
    assert causes(rseref.compare(rseref.states(**cavity).to_numpy("kR") - 0.1j, **cavity)) == []
