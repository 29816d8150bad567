"""The layouts of solvers are read on evidence, or refused with what settles them.

Each layout imitates what the program's manual or source shows, and holds the same three modes.
"""

# ruff: noqa: E501  (a layout is clearest on one line)

import io
import json
import re
import sys
from collections import namedtuple
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from running import run

import rseref
from rseref import work

MISREAD = Path(__file__).parents[1] / "data" / "misread-files"
CASES = json.loads((MISREAD / "cases.json").read_text())

K = np.array([1.8654164 - 0.010606002j, 2.9551258 - 0.047249771j, 4.036715 - 0.076158544j])
Q = K.real / (-2 * K.imag)
OMEGA = K * 299792458 / 1e-6  # for R = 1 um
F, MEEP = OMEGA / (2 * np.pi), K / (2 * np.pi * 0.8)
MICRON, PLUS = {"radius": "1um"}, {"radius": "1um", "time": "plus"}
COMSOL = "% Model,ball.mph\n% Version,COMSOL 6.2.0.290\n% Table,Table 1 - \n% "
Mode = namedtuple("Mode", "freq decay Q amp err")


def lines(row, separator="\n"):
    """The row for each mode. f is in THz; g is its conjugate, and m is Meep's frequency."""
    modes = enumerate(zip(K, Q, OMEGA, F / 1e12, MEEP, strict=True), 1)
    rows = (
        row.format(n=n, k=k, q=q, w=w, f=f, m=m, g=f.conjugate(), lam=-1j * w.conjugate(),
                   nm=299792.458 / f.real, damp=-w.imag, half=-f.imag, full=-2 * f.imag,
                   k2=k * k, hz=f.real * 1e12, ghz=f * 1e3, loss=-k.imag,
                   width=299792.458 / f.real / q, turns=k / (2 * np.pi))
        for n, (k, q, w, f, m) in modes
    )  # fmt: skip
    return separator.join(rows) + "\n"


def read(source, **options):
    source = io.StringIO(source) if isinstance(source, str) else source
    return rseref.read(io.BytesIO(source) if isinstance(source, bytes) else source, **options)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_files_that_were_misread(case, capsys):
    words = case["words"]
    if case["file"] == "meep_nounit.log":
        code, _, message = run(capsys, "read", MISREAD / case["file"])
        assert code == 2 and "add --unit c/a --radius R" in message
        words = "--unit c/a --radius 1"
    code, out, message = run(capsys, "read", MISREAD / case["file"], words, "--format csv")
    assert code == 0, message
    table = pd.read_csv(io.StringIO(out), comment="#")
    assert list(table.columns) == ["kR_re", "kR_im"]
    assert table.to_numpy() == pytest.approx(np.array(case["kR"]), rel=5e-7)


TIDY3D = pd.DataFrame(
    {"decay": -OMEGA.imag, "Q": Q, "amplitude": 12.5, "phase": 0.3, "error": 1e-3},
    index=pd.Index(F.real, name="freq"),
)
HARMINV = "harminv0:, frequency, imag. freq., Q, |amp|, amplitude, error\n"
HARMINV_ROW = "{m.real}, {m.imag}, {q}, 0.5, 0.3+0.4i, 1e-09+0.0i"
MODES = [
    Mode(m.real, m.imag, q, 0.5j, 1e-9) for m, q in zip(MEEP.tolist(), Q.tolist(), strict=True)
]
MESH = {"unit": "c/a", "radius": 0.8}
LAYOUTS = {
    "COMSOL, lambda alone": (COMSOL + "lambda (rad/s)\n" + lines("{lam:.9e}"), PLUS),
    "COMSOL, lambda without a unit": (COMSOL + "lambda,freq (THz)\n" + lines("{lam:.9e},{f.real}"), PLUS),
    "COMSOL, parts of lambda": (COMSOL + "real(lambda) (1/s),imag(lambda) (1/s)\n" + lines("{lam.real},{lam.imag}"), PLUS),
    "COMSOL, damping": (COMSOL + "Frequency (THz),Damping in time (rad/s)\n" + lines("{f.real},{damp}"), MICRON),
    "COMSOL, damp in Hz": (COMSOL + "emw.freq (THz),emw.damp (Hz)\n" + lines("{f.real},{damp}"), MICRON),
    "COMSOL, wavelength": (COMSOL + "ewfd.lambda0 (nm),ewfd.Qfactor (1)\n" + lines("{nm},{q}"), MICRON),
    "COMSOL, parts in two units": (COMSOL + "real(freq) (GHz),imag(freq) (THz)\n" + lines("{ghz.real},{g.imag}"), PLUS),
    "COMSOL, sweeps": (COMSOL + "L,k,lambda0 (nm),Eigenfrequency (THz),Angular frequency (rad/s),Damping ratio (1),Quality factor (1)\n" + lines("{n},{n},{n}00,{g},{w.real},0.{n},{q}"), PLUS),
    "COMSOL, crowded text": ("% Version:  COMSOL 6.1\n% Frequency (THz) Wavelength in free space (nm) Quality factor (1)\n" + lines("{f.real} {nm} {q}"), MICRON),
    "CST, log": ("Mesh: 1200 cells, 3.5 s\nMode Frequency Total Q Accuracy\n1 1.5 THz 3 1e-2\nPass 2\nEigenmode solver results:\n  Mode Frequency Total Q Accuracy\n" + "-" * 30 + "\n" + lines("  {n} {f.real} THz {q} 1e-8") + "Solver time: 2.5 s\n", MICRON),
    "CST, a unit for each": ("Mode\tFrequency\tQ\n" + f"1\t{F[0].real / 1e9} GHz\t{Q[0]}\n2\t{F[1].real / 1e12} THz\t{Q[1]}\n3\t{F[2].real}Hz\t{Q[2]}\n", MICRON),
    "HFSS, export": ("# Ansys eigenmode data file.\n#\n#  Mode  Frequency (THz)  Q\n" + lines("  {n}  {g.real} + {g.imag} j  {q:.5g}"), PLUS),
    "HFSS, pasted with blanks": ("Eigenmode Frequency (THz) Q\n" + lines("Mode {n} {g.real} +j {g.imag} {q:.5g}"), PLUS),
    "HFSS, passes": ('"Pass []",' + lines('"re(Mode({n})) []","Q({n}) []"', ",") + "1,1,2,3,4,5,6\n2," + lines("{hz},{q}", ","), MICRON),
    "Palace, log": ("Found 3 converged eigenvalues (first = 8.9e+04)\n\nm     Re{\u03c9}/2\u03c0 (GHz)     Im{\u03c9}/2\u03c0 (GHz)     Bkwd. Error     Abs. Error\n" + "=" * 60 + "\n" + lines("{n}  {ghz.real:+.8e}  {half:+.8f}e+03  +1.0e-12  +2.0e-08") + "\nElapsed Time Report (s)  Min.  Max.\nSolve 1.5 2.5\n", PLUS),
    "scuff-em": ("# For contour w0=3+-0.1i, Rx=2.0e+00, N=14, L=5:\n# re(w) im(w)   estimated error in re(w), im(w)    residual\n" + "".join(f"{2 * k.real:+e} {2 * k.imag:+e}  +2e-05 +4e-05  +1e-18\n" for k in K), {"radius": "500nm"}),
    "SLEPc": ("Number of iterations: 4\n           k          ||Ax-kBx||/||kx||\n   ----------------- ------------------\n" + lines("  {k.real:.8f}{k.imag:+.9f} i  1.5e-12"), {}),
    "Meep, two probes": (HARMINV + lines("harminv{n}:, " + HARMINV_ROW + "\nrun {n} finished"), {"radius": 0.8}),
    "Meep, through cut": (lines(HARMINV_ROW), MESH),
    "Meep, modes": (MODES, MESH),
    "Meep, a mode a line": ("\n".join(map(str, MODES)), MESH),
    "Meep, decay without Q": ("freq decay\n" + lines("{m.real} {m.imag}"), MESH),
    "Tidy3D, frame": (TIDY3D, MICRON),
    "Tidy3D, CSV": (TIDY3D.to_csv(), MICRON),
    "Tidy3D, printed": (str(TIDY3D), MICRON),
    "Lumerical": (lines("Resonance {n}:\n    frequency = {f.real}THz, or {nm} nm\n    Q = {q} +/- 0.01"), MICRON),
    "pandas, no names": (pd.DataFrame(np.c_[K.real, K.imag]).to_csv(), {}),
    "pandas, no names or index": (pd.DataFrame(np.c_[K.real, K.imag]).to_csv(index=False), {}),
    "pandas, labels as index": (str(pd.DataFrame({"l": [2, 2, 3], "pol": "TE", "k": K, "Q": Q}).set_index(["l", "pol"])), {}),
    "names in each line": (lines("mode {n}: f = {f.real} THz  Q = {q}"), MICRON),
    "parts in each line": (lines("Re k = {k.real}, Im k = {k.imag}"), {}),
    "numbered names": (lines("k{n} = {k}"), {}),
    "a setting before the values": ("search near k = 3\n" + lines("found {k}"), {}),
    "a column of units": ("f Q unit\n" + lines("{f.real} {q} THz"), MICRON),
    "short names of parts": ("fre (THz),fim (THz)\n" + lines("{f.real},{f.imag}"), MICRON),
    "the size of Im f": ("f (THz),|Im f|\n" + lines("{f.real},{half}"), MICRON),
    "a spoilt first row": ("Eigenmode\tFrequency (THz)\tQ\n" + lines("Mode {n}\t{f}\t{q}").replace(str(Q[0]), ""), MICRON),
    "dictionaries": (str([{"k": k} for k in K.tolist()]), {}),
    "a full width": ("f (THz),FWHM (THz)\n" + lines("{f.real},{full}"), MICRON),
    "gamma as a half width": ("f (THz),gamma,Q\n" + lines("{f.real},{half},{q:.3g}"), MICRON),
    "gamma as a full width": ("f (THz),gamma,Q\n" + lines("{f.real},{full},{q:.3g}"), MICRON),
    "an eigenvalue that is k^2": ("eigenvalue,f (THz)\n" + lines("{k2},{f.real}"), {"unit": "1/um", **MICRON}),
    "an eigenvalue that is omega": ("eigenvalue,f (THz)\n" + lines("{w},{f.real:.5g}"), MICRON),
    "an eigenvalue that Q turns": ("eigenvalue (rad/s),Q\n" + lines("{lam},{q}"), PLUS),
    "a length called l": ("l (nm),k\n" + lines("{n},{k}"), {}),
    "a radial order called q": ("q,k\n" + lines("{n},{k}"), {}),
    "the complex plane": ("x,y\n" + lines("{k.real},{k.imag}"), {}),
    "a sentence above commas": ("% output of solver.m\n" + lines("{k.real},{k.imag}"), {}),
    "settings above commas": ("# eps = 8, l = 5\n" + lines("{k.real},{k.imag}"), {}),
    "a length above one column": ("# radius 500 nm\n" + lines("{k}", "\n# eps=8, R=1 um\n"), MICRON),
    "a setting of three words": ("# l = 5\n" + lines("{n} {k.real} {k.imag}"), {}),
    "numbered names in a remark": ("# 1:Im(k) 2:Re(k)\n" + lines("{k.imag} {k.real}"), {}),
    "remarks between rows": ("# re im\n" + lines("{k.real} {k.imag}", "\n# more poles\n# re im\n"), {}),
    "French parts": ("partie r\xe9elle,partie imaginaire\n" + lines("{k.real},{k.imag}"), {}),
    "German Q": ("Frequenz (THz);G\xfcte\n" + lines("{f.real};{q}").replace(".", ","), MICRON),
    "a unit that ends a name": ("freqTHz,Qfactor\n" + lines("{f.real},{q}"), MICRON),
    "omega R / c": ("Re(omega*R/c),Im(omega*R/c)\n" + lines("{k.real},{k.imag}"), {}),
    "uncertainties": ("f (THz) Q\n" + lines("{f.real} \xb1 0.01 {q} +/- 2"), MICRON),
    "a peak and its width": ("lambda (nm),FWHM (nm)\n" + lines("{nm},{width}"), MICRON),
    "the number of rows first": ("3\n" + lines("{k.real} {k.imag}"), {}),
    "Julia's display": ("3-element Vector{ComplexF64}:\n" + lines(" {k.real} - {loss}im"), {}),
    "pandas, a series": (str(pd.Series(K)), {}),
    "unknown names that Q confirms": ("a,b,Q\n" + lines("{k.real},{k.imag},{q}"), {}),
}  # fmt: skip


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts_of_programs(name):
    source, options = LAYOUTS[name]
    found = read(source, **options).to_numpy("kR")
    assert found.real == pytest.approx(K.real, rel=1e-6)
    assert found.imag == pytest.approx(K.imag, rel=1e-4)


def test_a_q_of_zero_is_no_linewidth():
    assert list(read("f,Q\n1.5,0\n2.5,0\n").to_numpy("kR")) == [1.5, 2.5]


def test_our_own_table_with_wavelengths_is_read_as_kr():
    table = rseref.states(eps=8, l=2, pol="TE", kmax=3, radius="1um", digits=12)
    assert list(read(table).to_numpy("kR")) == list(table.to_numpy("kR"))


@pytest.mark.parametrize(
    ("header", "inputs"),
    [("wavelength (um)", ["0.6", "0.5"]), ("lambda [nm]", ["600", "500"])],
)
def test_a_spectrum_is_matched_by_its_wavelengths(header, inputs):
    table = rseref.mie(eps=4, l=1, pol="TM", k="500nm:600nm:2", radius="100nm", digits=20)
    rows = zip(inputs, table.to_numpy("mie")[::-1], strict=True)
    text = f"{header},mie\n" + "".join(f"{x},{value}\n" for x, value in rows)
    assert rseref.compare(io.StringIO(text), table=table).passed


@pytest.mark.parametrize(("name", "scale"), [("r_nm", 1), ("r (um)", 1000)])
def test_a_radius_with_a_unit_is_not_also_read_as_r(name, scale):
    table = rseref.fields(eps=4, radius="70nm", l=1, pol="TM", kmax=2, r="10nm:20nm:2", digits=20)
    frame = table.to_pandas().drop(columns="r")
    frame[name] = frame.pop("r_nm") / scale
    assert rseref.compare(frame, table=table).passed


def test_the_index_of_a_printed_frame_labels_every_row():
    table = read(LAYOUTS["pandas, labels as index"][0])
    assert (list(table.text("l")), list(table.text("pol"))) == (["2", "2", "3"], ["TE"] * 3)
    assert "l" not in read(LAYOUTS["COMSOL, sweeps"][0], **PLUS).columns


DOUBTFUL = {
    "an unknown name": ("k,merit\n" + lines("{k.real},{q}"), {}, "not clear what column 2", {"column": "Q=2"}),
    "two unknown names": ("a,b\n" + lines("{k.real},{k.imag}"), {}, "nothing says that column 2", {"column": "1,2"}),
    "a Q without a name": (lines("{k.real} {q}"), {}, "nothing says.*Q=2", {"column": "Q=2"}),
    "a Q called y": ("x,y\n" + lines("{k.real},{q}"), {}, "nothing says.*Q=2", {"column": "Q=2"}),
    "a formula as a name": ("Re(kR/2pi),Im(kR/2pi)\n" + lines("{turns.real},{turns.imag}"), {}, "is a formula", {"unit": "c/R"}),
    "a frequency with a radius": ("Frequency,Q\n" + lines("{f.real},{q}"), MICRON, "has no unit; give `unit`$", {"unit": "THz"}),
    "unknown names in a remark": ("# peak sharpness\n" + lines("{k.real} {q}"), {}, "nothing says", {"column": "Q=2"}),
    "an unknown name in each line": (lines("k = {k.real}, merit = {q}"), {}, "not clear", {"column": "Q=merit"}),
    "a number after the unit": (lines("{f.real} THz {q}"), MICRON, "nothing says", {"column": "Q=2"}),
    "decay alone": ("f (THz),decay\n" + lines("{f.real},{half}"), MICRON, "hwhm=2", {"column": "hwhm=2"}),
    "gamma alone": ("f (THz),gamma\n" + lines("{f.real},{full}"), MICRON, "fwhm=2", {"column": "fwhm=2"}),
    "decay against Q": ("f (THz),decay,Q\n" + lines("{f.real},{n}.5,{q}"), MICRON, "disagree.*Q=3", {"column": "Q=3"}),
    "Im against Q": ("k,Q\n" + lines("{k},{n}0.5"), {}, "line 2 has Q.*Q=none", {"column": "Q=none"}),
    "two frequencies": ("Eigenfrequency (THz),f (GHz)\n" + lines("{f},{f.real}"), MICRON, "disagree in line 2", {"column": 1}),
    "lambda against f": ("lambda (rad/s),f (THz)\n" + lines("{lam},{n}.5"), PLUS, "disagree", {"column": "lambda=1"}),
    "Meep": (HARMINV + lines("harminv0:, " + HARMINV_ROW), {}, 'unit="c/a" radius=R', MESH),
    "Meep with metres": (MODES, MICRON, "Meep gives frequencies in c/a", MESH),
    "COMSOL": (COMSOL + "freq\n" + lines("{g}"), PLUS, "COMSOL, and names no unit", {"unit": "THz"}),
    "an unknown unit beside": (lines("{k} cm-1"), {}, "unknown unit 'cm-1'", {"unit": "kR"}),
    "a bare radius": (lines("{m}"), {"radius": 0.8}, "goes with unit=", {"unit": "c/a"}),
    "a radius in metres": (lines("{m}"), {"unit": "c/a", **MICRON}, "as a bare number", {"radius": 0.8}),
}  # fmt: skip


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_refusal_names_the_cause_and_what_settles_it(name):
    source, options, complaint, remedy = DOUBTFUL[name]
    with pytest.raises(rseref.InputError, match=complaint):
        read(source, **options)
    assert read(source, **options | remedy).to_numpy("kR") == pytest.approx(K, rel=1e-12)


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("Initializing structure...\nMeep progress: 7/9 = 77% done\n", "add mp.Harminv"),
        (HARMINV, "found no mode"),
        ("freqs:, 1, 0, 0, 0, 0.3, 0.4\n", "whole log"),
        ("1.5 THz\n2.5\n3.5 THz\n", "line 2.*others are in THz"),
        ("f (THz)\n1.5 eV\n", "holds values in eV"),
        (str(pd.DataFrame({"k": np.arange(99) - 1j})), "left out some rows"),
        ("k = 3.5-1j, 4.5-1j\n", "not a number"),
        ("k,Q (x1000)\n3.5,2.5\n", "a factor in its name"),
        ("k,Q\n3-1j,1.5\n4-1j,high\n", "line 3.*not a number"),
        ("# re im\n3.5 -1\n# im re\n-1 4.5\n", "line 3 starts a table with other columns"),
        ("% f (THz)\n3.5\n% f (GHz)\n4500.5\n", "line 3 starts a table with other columns"),
        ("f (THz),Q\n3.5,2\nlambda (nm),Q\n4.5,2\n", "line 3 starts a table with other columns"),
        (
            "# frequencies in THz\n3.5-1j\n# the next frequencies in GHz\n4.5-1j\n",
            "line 3 starts a table",
        ),
        ("3.5 \xb1 0.5i\n4.5 \xb1 0.25i\n", "column 2 holds '\xb1'"),
        ("k,Q\n3-1j,abc\n", "line 2.*not a number"),
        ("|k|,Q\n3.5,2.5\n", "is a formula"),
        ("Im(k),Q\n-0.5,2.5\n", "no header says"),
        ("tmfreqs:, 1, 0, 0, 0, 0, 0.29689, 0.47032, 0.64246\n", "no header says"),
    ],
    ids=range(18),
)
def test_a_file_that_no_flag_can_mend(source, complaint):
    with pytest.raises(rseref.InputError, match=complaint):
        read(source, **MICRON)


@pytest.mark.parametrize(
    ("source", "options", "note"),
    [
        ("1.5-1j\n", {"unit": "c/R", "radius": 0.8}, "--radius has no effect.*--unit c/a"),
        ("1.5-1j\n", {"unit": "c/R", **MICRON}, "--radius has no effect"),
        ("1.5-1j\n", MICRON, "--radius has no effect"),
        ("k,Q\n1.5,3\n", {"time": "plus"}, "--time plus has no effect"),
        (LAYOUTS["COMSOL, lambda alone"][0], MICRON, "COMSOL takes time as exp"),
        ("k,n\n1.5-1j,1\n,2\n2.5-1j,3\n", {}, "without a value: 1, the first in line 3"),
        ("1.5-1j\n# 2.5-1j\n3.5-1j\n", {}, "Line 2 is not read"),
        ("1.5 -1\n\n" + "all is done in 2s\n" * 5, {}, r"not read: 3-7 \(5 in all"),
        (LAYOUTS["CST, log"][0], MICRON, "Lines 8 to 10 are read: the last of 2"),
        (LAYOUTS["HFSS, passes"][0], MICRON, "the last of 2 adaptive passes"),
        ({"k": [1.5], "other": [2.5, 3.5]}, {}, "only 'k' is read"),
        ("f,Q\n8.9e13,88\n", {}, "No unit goes with column 1 'f'"),
        ("f (1e12 Hz)\n88.5\n", {"unit": "THz", **MICRON}, "says '1e12 Hz'; --unit overrides"),
        ("1.5 0.3+0.4j\n", {}, "Not used: column 1"),
    ],
    ids=range(14),
)
def test_what_is_passed_over_is_noted(source, options, note):
    assert re.search(note, "\n".join(read(source, **options).notes))


@pytest.mark.parametrize(
    ("row", "fits"),
    [
        ("3.19806,-0.00312121,512.31", True),
        ("3.19806,-0.00312121,512.32", False),
        ("3.19806,-0.00312,512.31", True),  # Im k is the less precise
        ("3.19806,-0.00312121,-512", True),
        ("0.905066,-3.6695,0.51498", True),  # with |k| for Re k
        ("0.905066,-3.6695,0.3", False),
        ("3.5,0,inf", True),
        ("3.5,-0.25,nan", False),
        ("1.0000000000,-3.0000000000e-400,1.6666666667e399", True),
        (f"1.{'0' * 40},-0.3{'0' * 40},1.{'6' * 39}7", True),
        (f"1.{'0' * 40},-0.3{'0' * 40},1.{'6' * 11}7{'6' * 28}", False),
        (f"{1 / 3:.30f},{-1 / 7:.30f},{1 / 3 / (2 / 7):.30f}", True),  # doubles, printed too long
    ],
)
def test_q_must_fit_to_the_printed_digits(row, fits):
    try:
        read(f"re,im,Q\n{row}\n")
    except rseref.InputError as error:
        assert not fits and "disagree" in str(error)
    else:
        assert fits


def hdf5(fill, matlab=False):
    stream = io.BytesIO()
    with h5py.File(stream, "w", userblock_size=512 if matlab else 0) as file:
        fill(file)
    return (
        b"MATLAB 7.3 MAT-file".ljust(512) + stream.getvalue()[512:] if matlab else stream.getvalue()
    )


def matlab_array(group, name, values):
    """As MATLAB stores an array: transposed, with complex numbers as records."""
    values = np.atleast_2d(values).T.copy()
    if np.iscomplexobj(values):
        values = values.view([("real", float), ("imag", float)])
    group[name] = values
    group[name].attrs["MATLAB_class"] = np.bytes_("char" if values.dtype == "u2" else "double")
    return group[name]


def matlab_struct(file):
    result = file.create_group("result")
    matlab_array(result, "freq", F.real / 1e12)
    matlab_array(result, "Q", Q)
    matlab_array(result, "unit", np.array(list(b"THz"), "u2"))


def matlab_cells(file):
    hidden = file.create_group("#refs#")
    cells = [[matlab_array(hidden, str(i), k).ref] for i, k in enumerate(K)]
    file["k"] = np.array(cells, h5py.ref_dtype)


def with_unit(file):
    file["modes/omega"] = OMEGA
    file["modes/omega"].attrs["units"] = "rad/s"
    file["mesh"] = np.ones((5, 3))
    file["elsewhere"] = h5py.ExternalLink("absent.h5", "/k")


@pytest.mark.parametrize(
    ("fill", "matlab"),
    [
        (with_unit, False),
        (lambda file: file.update({"k.r": K.real, "k.i": K.imag}), False),
        (lambda file: matlab_array(file, "k", K), True),
        (lambda file: matlab_array(file, "k", np.c_[K.real, K.imag]), True),
        (matlab_struct, True),
        (matlab_cells, True),
    ],
    ids=range(6),
)
def test_hdf5_and_matlab_73(fill, matlab):
    assert read(hdf5(fill, matlab), **MICRON).to_numpy("kR") == pytest.approx(K, rel=1e-14)


@pytest.mark.parametrize(
    ("fill", "complaint"),
    [
        (lambda file: file.create_dataset("k", (10**9,), float), "than the limit"),
        (lambda file: file.create_dataset("k", (3,), float, external="absent"), "another file"),
        (lambda file: file.update(again=file["/"]), "nests"),
    ],
    ids=range(3),
)
def test_an_unusable_hdf5_file(fill, complaint):
    with pytest.raises(rseref.InputError, match=complaint):
        read(hdf5(fill))


def test_hdf5_names_its_extra(monkeypatch):
    data = hdf5(with_unit)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(rseref.InputError, match=r"\[hdf5\]"):
        read(data)


@pytest.mark.parametrize(
    "source", ["1.5 -1\n", "[1.5]", [1.5], HARMINV, hdf5(with_unit)], ids=range(5)
)
def test_the_time_limit_holds_while_reading(source):
    with pytest.raises(rseref.UndecidedError, match="while reading"), work.time_limit(1e-9):
        read(source)
