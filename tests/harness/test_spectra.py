"""A spectrum is judged as its author saved it: the file brings its inputs."""

import io
import json
import shlex
from functools import cache
from pathlib import Path

import miepython
import numpy as np
import pandas as pd
import pytest
from running import run

import rseref
from rseref.cli.main import main
from rseref.quantities.declarations import QUANTITIES

CASES = Path(__file__).parents[1] / "data" / "spectra"
EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
BODY = {"index": "1.6+0.1j", "radius": "150nm", "medium": "n=1.33"}
NM = np.array([650.0, 400.0, 512.5])
AREA = np.pi * 150**2


@cache
def efficiencies():
    """By miepython: Qext, Qsca, Qback and g."""
    return miepython.efficiencies_mx((1.6 - 0.1j) / 1.33, 2 * np.pi * 150 * 1.33 / NM)


def compared(columns, **options):
    return rseref.compare(columns, **{**BODY, "rtol": 1e-6, **options})


def notes(report):
    return " ".join(report.notes)


@pytest.mark.parametrize(
    "case", json.loads((CASES / "cases.json").read_text()), ids=lambda c: c["words"].split()[1]
)
def test_files_as_people_save_them(case, capsys, monkeypatch, no_diagnoses):
    monkeypatch.chdir(CASES)
    expected = {"passes": {0}, "does not pass": {1}}.get(case["right"], {0, 2})
    assert main(shlex.split(case["words"])) in expected, capsys.readouterr()


def test_the_flags_that_a_refusal_offers_make_the_file_pass(capsys):
    words = CASES / "cross-sections.csv", "--index 2.2+0.15j --radius 80nm --rtol 1e-6"
    assert "--unit nm^2" in run(capsys, "compare", *words)[2]
    assert run(capsys, "compare", *words, "--unit nm^2")[0] == 0
    flags = (
        "--quantity decay --eps -9+1.2j --radius 40nm --r 55nm --rtol 1e-6 --name electric-radial"
    )
    words = CASES / "decay-spaced-header.txt", flags, "--k 450nm:650nm:5"
    assert (
        "--column enhancement=N and --column wavelength_nm=N" in run(capsys, "compare", *words)[2]
    )
    code, out, _ = run(capsys, "compare", *words, "--column enhancement=2 --column wavelength_nm=1")
    assert code == 0 and "Not used: column 3" in out


AXES = {
    "wavelength (um)": NM / 1000,
    "\u03bb [nm]": NM,
    "lambda_m": NM * 1e-9,
    "f (THz)": 299792.458 / NM,
    "E (eV)": 1239.8419843320026 / NM,
    "omega (rad/s)": 2 * np.pi * 299792458e9 / NM,
    "k0 (1/um)": 2000 * np.pi / NM,
    "kR": 2 * np.pi * 150 / NM,
    "x": 2 * np.pi * 150 * 1.33 / NM,
    "size parameter": 2 * np.pi * 150 * 1.33 / NM,
}


@pytest.mark.parametrize("name", AXES)
@pytest.mark.parametrize("grid", [None, ["400nm", "512.5nm", "650nm"]])
def test_every_kind_of_axis_is_read_and_none_may_be_off(name, grid, no_diagnoses):
    qext = efficiencies()[0]
    assert compared({name: AXES[name], "Q_ext": qext}, k=grid).passed
    assert not compared({name: AXES[name] * 1.001, "Q_ext": qext}, k=grid)
    assert not compared({name: AXES[name][::-1], "Q_ext": qext}, k=grid)


def test_a_grid_must_be_whole_and_agree_to_the_printed_digits(no_diagnoses):
    def passes(text, **options):
        rows = "".join(
            f"{nm},{q}\n" for nm, q in zip(text.split(), efficiencies()[0], strict=False)
        )
        grid = ["400nm", "512.5nm", "650nm"]
        return compared(io.StringIO("lambda,Qext\n" + rows), k=grid, **options).passed

    assert passes("650 400 512") and passes("0.65 0.4 0.5125") and not passes("650 400 512.4")
    assert not passes("650 400") and passes("650 400", subset=True)


def test_a_grid_finer_than_its_printed_digits_is_told_by_its_order():
    inputs = {"index": 1.5, "k": "2:2.04:5"}
    columns = {"kR": ["2.0"] * 5, "Qext": rseref.efficiencies(**inputs).to_numpy("Qext")}
    assert rseref.compare(columns, **inputs).passed


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("Qscat", 1),
        ("scattering efficiency", 1),
        ("Csca (nm^2)", AREA),
        ("sigma_sca [\u00b5m\u00b2]", AREA * 1e-6),
        ("scattering cross section (m^2)", AREA * 1e-18),
        ("C_scat_um2", AREA * 1e-6),
    ],
)
def test_the_usual_names_and_their_units(name, factor, no_diagnoses):
    qsca = efficiencies()[1]
    assert compared({"wavelength_nm": NM, name: qsca * factor}).passed
    assert not compared({"wavelength_nm": NM, name: qsca * factor * 1.001})


@pytest.mark.parametrize("name", ["Qsca (%)", "Qsca (a.u.)", "Csca", "Csca (nm^3)", "g (nm)"])
def test_a_unit_is_never_dropped(name):
    with pytest.raises(rseref.InputError, match="unit"):
        compared({"wavelength_nm": NM, name: efficiencies()[1]})


def test_the_body_may_vary_from_row_to_row(no_diagnoses):
    n, k, d = np.array([1.5, 2, 1.5]), np.array([0, 0.25, 1]), np.array([100, 100, 340.5])
    qext = [
        miepython.efficiencies_mx(*row)[0] for row in zip(n - 1j * k, np.pi * d / NM, strict=True)
    ]
    columns = {"D (nm)": d, "wavelength (nm)": NM, "n": n, "k": k, "Qext": qext}
    for time in ("minus", "plus"):
        assert rseref.compare(columns, rtol=1e-6, time=time).passed
    report = rseref.compare(columns, index=1.5, rtol=1e-6)
    assert len(report.spurious) == 2 and "index disagrees" in notes(report)


def test_of_two_columns_for_one_input_the_exact_one_is_taken(no_diagnoses):
    columns = {"x": AXES["x"].round(4), "wavelength_nm": NM, "Qext": efficiencies()[0]}
    assert compared(columns).passed
    assert not compared(columns | {"x": AXES["x"].round(4) + 0.01})


def test_a_repeated_row_is_judged_again(no_diagnoses):
    q = efficiencies()[0][0]
    assert compared({"wavelength_nm": [650, 650.0], "Qext": [q, q]}).passed
    assert not compared({"wavelength_nm": [650, 650.0], "Qext": [q, 2 * q]})


def test_nothing_is_matched_by_position_beside_a_column_that_may_be_an_input(no_diagnoses):
    columns, grid = {"colour": NM + 37, "Qext": efficiencies()[0]}, [f"{nm}nm" for nm in NM]
    with pytest.raises(rseref.InputError, match="column 1 'colour' may be one"):
        compared(columns, k=grid)
    assert "Not used: column 1 'colour'" in notes(compared(columns, k=grid, column="none=1"))
    assert not compared(columns, k=grid, column="wavelength=1")
    with pytest.raises(rseref.InputError, match="may be one"):
        compared({name: column[:1] for name, column in columns.items()}, k="650nm")
    wrong = {"L (nm)": NM, "Qext": efficiencies()[0], "Qscat": NM}
    assert not compared(wrong) and compared(wrong, column="Qsca=none").passed


def test_an_absolute_tolerance_that_hides_the_values_is_in_the_headline():
    report = compared({"wavelength_nm": NM, "Qext": 0 * NM}, atol=10)
    assert report.passed and report.caveats == ("atol exceeds most values of Qext",)


def test_further_results_are_not_taken_for_inputs():
    one = {"Qext": efficiencies()[0][:1], "Qpr": [0.5]}
    assert compared(one, k="650nm").passed
    assert compared(lambda **_: one | {"terms": [7]}, k="650nm", quantity="efficiencies").passed


def test_read_says_that_a_spectrum_is_no_list_of_states():
    with pytest.raises(rseref.InputError, match="holds a spectrum"):
        rseref.read(CASES / "own-grid.csv")


def test_a_list_of_states_names_its_unused_columns():
    columns = {"kR": [3.198055278439578 - 0.0031212121835184j], "seconds": [1.5]}
    report = rseref.compare(columns, eps=8, l=5, pol="TM", window=(3, 4, -1, 0))
    assert report.passed and "Not used: column 2 'seconds'" in notes(report)


def test_rounding_is_named_only_where_it_explains_the_failure():
    options = {"index": 3.5, "radius": "200nm", "rtol": 1e-6}
    report = rseref.compare(CASES / "rounded-axis.csv", **options)
    assert [code for code, _ in report.diagnoses] == ["rounded-input"]
    off = {"wavelength_nm": NM, "Qext": efficiencies()[0] * (1 + 1e-4), "g": efficiencies()[3]}
    assert "rounded-input" not in [code for code, _ in compared(off).diagnoses]


def test_a_pattern_by_angle(no_diagnoses):
    theta, x = np.linspace(0, np.pi, 5), 2 * np.pi * 150 / 500
    s1, s2 = miepython.S1_S2(1.5, x, np.cos(theta), norm="wiscombe")
    rcs = 4 * np.pi * abs(s2) ** 2 * (500e-9 / (2 * np.pi)) ** 2
    options = {"index": 1.5, "radius": "150nm", "k": "500nm", "rtol": 1e-6}
    for columns in (
        {"theta (deg)": np.degrees(theta), "|S1|^2": abs(s1) ** 2, "abs(S2)": abs(s2)},
        {"theta": theta, "i1": abs(s1) ** 2, "i2": abs(s2) ** 2},
        {"cos(theta)": np.cos(theta), "RCS E-plane (dBsm)": 10 * np.log10(rcs)},
    ):
        report = rseref.compare(columns, **options)
        assert report.passed and "Not used" not in notes(report)
        axis, *_ = columns
        assert not rseref.compare(columns | {axis: columns[axis][::-1]}, **options)
    with pytest.raises(rseref.InputError, match="in which plane"):
        rseref.compare({"angle": [90], "RCS (m^2)": [1]}, **options)


def test_the_echo_of_a_conducting_sphere():
    """Its radar cross section at kR = 1 is 3.6376 pi R^2."""
    columns = {"f (MHz)": [299.792458 / (2 * np.pi)], "RCS (m^2)": [3.6376 * np.pi]}
    assert rseref.compare(columns, eps="pec", radius="1m", angle=180, rtol=1e-4).passed


def test_a_near_field_in_a_plane_has_no_free_sign(no_diagnoses):
    points = [("50nm", 0, "-200nm"), (0, 0, "20nm")]
    field = rseref.near_field(**BODY, k="500nm", at=points, digits=12).to_pandas()
    place = {"x (um)": [0.05, 0], "z (um)": [-0.2, 0.02]}
    report = compared(place | {"Ex": field.Ex, "Ez (V/m)": field.Ez}, k="500nm")
    assert report.passed and "no column y" in notes(report)
    assert not compared(place | {"Ex": -field.Ex, "Ez": -field.Ez}, k="500nm")
    assert compared(place | {"|E|^2": abs(field.Ex) ** 2 + abs(field.Ez) ** 2}, k="500nm").passed


def test_a_spectrum_in_a_solvers_own_unit_of_length():
    a, options = 100, {"radius": 1.5, "unit": "c/a"}  # a in nm
    columns = {"freq": a / NM, "Cext": efficiencies()[0] * AREA / a**2}
    assert compared(columns, **options).passed


def test_a_measured_material(tmp_path):
    (file := tmp_path / "glass.csv").write_text("wavelength_nm,n,k\n300,1.6,0.1\n700,1.6,0.1\n")
    columns = {"wavelength_nm": NM, "n": [1.6] * 3, "k": [0.1] * 3, "Qext": efficiencies()[0]}
    assert compared(columns, index=None, eps=str(file)).passed


def test_a_function_gets_the_numbers_that_a_mie_code_takes(no_diagnoses):
    def by_size(m, x):
        return {"Qext": miepython.efficiencies_mx(m.conjugate(), x)[0]}

    def by_wavelength(index, diameter_nm, wavelength, n_medium):
        return {
            "Qsca": miepython.efficiencies(index.conjugate(), diameter_nm, wavelength, n_medium)[1]
        }

    def as_before(eps, radius, medium, k, n=200):
        assert (eps, n) == ("gold_rakic", 200) and radius.endswith("nm")
        return {"Qext": 1}

    inputs = {
        "eps": "gold_rakic",
        "radius": "20nm:40nm:2",
        "medium": "n=1.33",
        "k": "500nm:600nm:2",
    }
    for solver in (by_size, by_wavelength):
        report = rseref.compare(solver, quantity="efficiencies", **inputs, rtol=1e-6)
        assert report.passed and report.matched == 4
    assert rseref.compare(as_before, quantity="efficiencies", **inputs, rtol=0.999).matched == 4


def test_a_list_of_states_may_bring_its_radius(no_diagnoses):
    inputs = {"index": 3.5, "l": 1, "pol": "TE", "band": ("1200nm", "1600nm")}
    table = rseref.states(**inputs, radius="180nm:200nm:2", digits=14).to_pandas()
    columns = table[["radius_nm", "wavelength_nm", "Q"]]
    assert [part.passed for part in rseref.compare(columns, **inputs).parts] == [True, True]
    assert not rseref.compare(columns.assign(radius_nm=[200, 180]), **inputs)
    assert not rseref.compare(columns[:1], **inputs, radius="180nm:200nm:2")


def test_real_output_of_meep_and_of_a_cavity(no_diagnoses):
    spectrum = rseref.compare(EXAMPLES / "meep-spectrum.csv", index=2, radius="250nm", rtol=0.07)
    assert spectrum.passed and spectrum.matched == 41
    cavity = {"layer": ["0.5:2.25", "1:1"], "medium": "pec", "l": "all", "pol": "both", "kmax": 4}
    report = rseref.compare(EXAMPLES / "cavity.txt", **cavity, full_multiplets=True, rtol=0.03)
    assert report.passed and "it takes 546 values at k = 0 as the null space" in report.caveats
    assert not rseref.compare({"k^2": [0, 1e-13, -1e-12]}, **cavity, subset=True)
    assert not rseref.compare({"k^2": [0, 1e-3, 2.374189**2]}, **cavity, subset=True, rtol=1e-5)


def test_a_lossy_cavity_needs_only_one_root_of_each_square():
    cavity = {"eps": "2+0.1j", "medium": "pec", "l": 1, "pol": "TM", "kmax": 3}
    k = 2.7437072699922694 / np.sqrt(2 + 0.1j)  # the first zero of (x j_1)'
    assert rseref.compare({"k^2": [k**2]}, **cavity).passed


BLOCK = "--eps 4 --l 1 --pol TM"
STATE = f"{BLOCK} --window 2 2.5 -1 0"
SHELL = f"{BLOCK} --version 4 --kmax 3 --shell 0 1 --deps 1"
BALL = "--eps 4 --version 4 --kmax 1.6 --m 1 --shape ball:0.5:0.2 --deps 1"
NANO = "--index 2 --radius 100nm --k 400nm:500nm:2"
OWN_OUTPUT = [
    f"states {STATE}",
    "states --index 3:3.5:2 --radius 200nm --l 1:2 --pol both --band 1100nm 1600nm",
    f"fields {STATE} --r 0.5:1.5:2",
    f"mode-fields {STATE} --m 1 --at 0.1 0.2 0.3",
    f"mode-volume {STATE} --radius 1um --at 0 0 0.9 --dipole 0 0 1",
    f"mode-volume {STATE} --m 0 --purcell",
    f"mie {NANO} --l 1:2 --pol both",
    f"efficiencies {NANO} --cross-sections --medium n=1:1.3:2",
    f"efficiencies {NANO} --l 1:2 --pol both",
    "efficiencies --layer (40nm:50nm:2):2 --layer 60nm:3 --k 2eV",
    f"efficiencies {NANO} --geometry cylinder --pol both --cross-sections",
    "states --geometry cylinder --eps 9 --m 0:1 --pol both --kmax 1",
    f"far-field {NANO} --angle 0:180:3",
    "near-field --eps pec --k 1 --at -2:2:3 0 0.5 --scattered",
    f"decay {NANO} --r 300nm --name electric-radial --radiative",
    f"green {BLOCK} --k 1+0.1j --r 0.5 --rp 0.5:1.5:2",
    "dyadic --eps 4 --k 1 --at 0 0 3 --source 0.2 0 0",
    "material --eps gold_rakic --k 400nm:500nm:2",
    f"series {BLOCK} --version 2 --kmax 3:5:2 --k 1 --r 0.5 --rp 0.6",
    f"sums {BLOCK} --kmax 3 --k 1 --r 0.5 --rp 0.6",
    f"static {BLOCK} --r 0.5 --rp 0.6",
    f"static-modes {BLOCK} --count 2 --r 0.5",
    f"static-fields {BLOCK} --m 0 --count 2 --at 0.1 0.2 0.3",
    "dyadic-series --eps 4 --version 4 --kmax 2 --k 1 --at 0 0 0.5 --source 0.2 0 0",
    f"rse {SHELL}",
    f"rse-matrix {SHELL}",
    f"rse-coefficients {SHELL} --count 1",
    f"rse-fields {SHELL} --count 1 --r 0.5",
    f"rse-green {SHELL} --k 1 --r 0.5 --rp 0.6",
    f"rse-3d {BALL}",
    f"rse-3d-matrix {BALL}",
    "shape-states --shape ball:1:0 --eps 4 --m 1 --window 1.4 1.5 -0.25 -0.15",
    "integrals --l 1 --p 1:2:2 --q 3 --r1 0 --r2 1",
    "harmonics --l 2 --m 1 --at 1 2 3",
]


def test_no_quantity_is_left_out_below():
    assert {words.split()[0] for words in OWN_OUTPUT} == set(QUANTITIES)


@pytest.mark.parametrize("words", OWN_OUTPUT, ids=lambda words: words.split()[0])
def test_every_quantitys_own_output_passes(words, tmp_path, capsys):
    file = tmp_path / "own.csv"
    assert run(capsys, words, "--digits 8 -o", file)[0] == 0
    code, out, err = run(capsys, "compare", file, f"--rtol 1e-6 --quantity {words}")
    assert code == 0, out + err
    code, out, err = run(capsys, "compare", file, "--rtol 1e-6 --table", file)
    assert code == 0, out + err


def test_a_row_of_inputs_without_a_value_stands_in_the_headline():
    qext = efficiencies()[0]
    report = compared({"wavelength_nm": NM, "Qext": [qext[0], None, None]})
    assert report.passed and report.caveats == ("it has no value in 2 rows",)
    a, b = (rseref.mie(eps=4, l=1, pol=pol, k=[1, 2]).to_numpy("mie") for pol in ("TM", "TE"))
    report = rseref.compare({"a1": a, "b1": [b[0], None], "x": [1, 2], "time": [7, 9]}, eps=4)
    assert report.caveats == ("it has no value in 1 row",)
    assert "from column 3 'x'" in notes(report) and "Not used: column 4 'time'" in notes(report)


def test_an_input_that_the_body_does_not_have_is_not_called_read():
    layers = ["0.5:2", "1:4"]
    qext = rseref.efficiencies(layer=layers, k=[1, 2]).to_numpy("Qext").real
    report = rseref.compare({"x": [1, 2], "eps": [3.1, 3.3], "Qext": qext}, layer=layers)
    assert report.caveats == ("it does not use eps",) and "no such input: eps" in notes(report)


def test_an_axis_that_happens_to_count_the_rows_is_not_passed_over():
    qext = rseref.efficiencies(eps=4, k=[2, 3, 4]).to_numpy("Qext").real
    with pytest.raises(rseref.InputError, match="'size' may be one"):
        rseref.compare({"size": [1, 2, 3], "Qext": qext}, eps=4, k=[2, 3, 4])
    assert rseref.compare({"row": [1, 2, 3], "Qext": qext}, eps=4, k=[2, 3, 4])


def test_a_study_of_spectra_accounts_for_its_columns_and_rows():
    x = np.array([1.0, 2, 3])
    qext = rseref.efficiencies(eps=4, k=list(x)).to_numpy("Qext").real
    results = {n: {"x": x, "Qext": qext * (1 + n**-2), "seconds": x * n} for n in (10, 20)}
    assert "Not used: column 3 'seconds'" in notes(rseref.convergence(results, eps=4))
    fewer = results | {20: {name: column[:2] for name, column in results[20].items()}}
    assert "leaves out 1 row" in rseref.convergence(fewer, eps=4, order=1).caveats[0]
    with pytest.raises(rseref.InputError, match="same values at every size"):
        rseref.convergence(results | {10: results[10] | {"Qsca": 2 * qext}}, eps=4, order=3)


@pytest.mark.parametrize(
    ("name", "factor"),
    [("Q_{sca}", 1), ("Qs", 1), ("Csca/(pi a^2)", 1), ("sigma_s (nm^2)", AREA)],
)
def test_shorter_and_longer_spellings(name, factor, no_diagnoses):
    for axis, values in (("ka", AXES["x"]), ("Size parameter x", AXES["x"]), ("LambdaNm", NM)):
        assert compared({axis: values, name: efficiencies()[1] * factor}).passed


def test_m_beside_a_size_parameter_is_relative_to_the_medium(no_diagnoses):
    columns = {"x": AXES["x"], "m": [(1.6 + 0.1j) / 1.33] * 3, "Qext": efficiencies()[0]}
    assert compared(columns).passed and compared(columns, index=None).passed
    assert compared(columns | {"n_m": [1.33] * 3}, index=None, medium=None).passed
    assert not compared(columns | {"m": [1.6 + 0.1j] * 3})


def test_a_column_of_single_digits_is_not_taken_as_rounded(no_diagnoses):
    assert not compared({"wavelength_nm": NM, "n_medium": [1] * 3, "Qext": efficiencies()[0]})
    qext = miepython.efficiencies_mx(1.5, np.array([1.4, 2.4]))[0]
    assert not rseref.compare({"x": [1, 2], "Qext": qext}, index=1.5, k=[1.4, 2.4], rtol=1e-6)


def test_angles_in_other_forms():
    theta, options = np.array([0.2, 1.1, 2.0]), {"index": 1.5, "k": 2, "rtol": 1e-6}
    i1 = abs(miepython.S1_S2(1.5, 2, np.cos(theta), norm="wiscombe")[0]) ** 2
    assert rseref.compare({"mu": np.cos(theta), "i1": i1}, **options).passed
    assert rseref.compare({"psi (rad)": theta, "i1": i1}, column="angle=1", **options).passed
    (diagnosis,) = rseref.compare({"theta": theta, "i1": i1}, **options).diagnoses
    assert "radians" in diagnosis.message
    with pytest.raises(rseref.InputError, match="unknown unit 'mrad'"):
        rseref.compare({"theta (mrad)": 1000 * theta, "i1": i1}, **options)


def test_an_echo_by_frequency_is_monostatic():
    columns = {"f (MHz)": [299.792458 / (2 * np.pi)], "RCS (m^2)": [3.6376 * np.pi]}
    report = rseref.compare(columns, eps="pec", radius="1m", rtol=1e-4)
    assert report.passed and "monostatic" in notes(report)


def test_a_near_field_as_programs_name_it():
    points = [("50nm", 0, "-200nm"), ("100nm", 0, "20nm")]
    field = rseref.near_field(**BODY, k="500nm", at=points, digits=12).to_pandas()
    ex, square = field.Ex.to_numpy(), abs(field.Ex) ** 2 + abs(field.Ez) ** 2
    place = {"x/a": [1 / 3, 2 / 3], "z (nm)": [-200, 20]}
    for values in (
        {"ewfd.normE (V/m)": square**0.5, "Hz": [3, 4]},
        {"|E/E0|^2": square},
        {"|E|^2 (V^2/m^2)": square},
        {"Re(Ex) [V/m]": ex.real, "Im(Ex) [V/m]": ex.imag},
        {"Re(Ex)": ex.real},
    ):
        assert compared(place | values, k="500nm").passed
    assert not compared(place | {"Re(Ex)": -ex.real}, k="500nm")
    bare = compared({"x": [50, 100], "z": [-200, 20], "|E|^2": square}, k="500nm")
    assert "--unit nm" in bare.diagnoses[0].message


def test_a_series_brings_its_axis_and_a_single_number_is_named():
    axis = pd.Index(NM, name="wavelength (nm)")
    assert compared(pd.Series(efficiencies()[0], axis, name="Qext")).passed
    report = compared({"wavelength_nm": NM, "Qext": efficiencies()[0], "cells": 40})
    assert "not read: 'cells'" in notes(report)


def test_the_inputs_of_a_function_may_name_its_quantity():
    def solver(m, x):
        return {"Qext": miepython.efficiencies_mx(m.conjugate(), x)[0]}

    assert compared(solver, k="500nm:600nm:2").passed


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [("eps", 4, 5), ("index", 2, 3), ("mu", 1, 1.2), ("radius_nm", 100, 50), ("d (um)", 0.2, 0.1)],
)
def test_a_list_of_states_is_held_to_the_body_that_it_names(name, right, wrong, no_diagnoses):
    inputs = {"eps": 4, "radius": "100nm", "l": 1, "pol": "TE", "window": (1, 4, -1, 0)}
    k = rseref.states(**inputs).to_numpy("kR")
    assert rseref.compare({name: [right] * 2, "kR": k}, **inputs).passed
    for options in ({}, {"subset": True}, {"ignore_outside": True}):
        report = rseref.compare({name: [wrong] * 2, "kR": k}, **inputs, **options)
        assert not report and "disagrees with the inputs" in notes(report)
    assert rseref.compare({name: [wrong] * 2, "kR": k}, **inputs, column="none=1").passed


def test_the_labels_of_modes_are_no_refractive_index():
    inputs = {"eps": 4, "l": 1, "pol": "TE", "window": (1, 4, -1, 0)}
    k = rseref.states(**inputs).to_numpy("kR")
    assert rseref.compare({"index": [7, 8], "n": [3, 3], "m": [0, 0], "kR": k}, **inputs).passed
