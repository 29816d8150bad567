"""Files are read as they are, or refused with the reason."""

import io
import json
import pickle
import re
import zipfile
from contextlib import suppress
from decimal import Decimal
from random import Random

import mpmath
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from running import FILES, SPHERE, run

import rseref
from rseref.sheets.cells import Cell, parse_cell
from rseref.sheets.text import MAX_FILE_BYTES
from rseref.tables.formats import to_csv, to_json

LISTED = re.findall(r"\| (\S+\.\w+) \| `(.*)` \|", (FILES / "README.md").read_text())
K = [3.25 - 0.5j, 4.125 - 0.001j, 7.5 - 2.25j]


def values(content, **options):
    data = content if isinstance(content, bytes) else content.encode()
    return list(rseref.read(io.BytesIO(data), **options).to_numpy("kR"))


def test_every_solver_file_is_listed():
    assert {name for name, _ in LISTED} == {p.name for p in FILES.iterdir()} - {"README.md"}


@pytest.mark.parametrize(("name", "flags"), LISTED)
def test_a_solver_file_passes_under_any_name(name, flags, tmp_path, capsys):
    path = tmp_path / "results.npy"
    path.write_bytes((FILES / name).read_bytes())
    code, out, _ = run(capsys, "compare", path, SPHERE, flags, "--format json")
    assert (code, json.loads(out)["matched"]) == (0, 9)


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("-2.5-112", ("-2.5e-112", None)),
        ("(1.5,-2.5-112)", ("1.5", "-2.5e-112")),
        ("0.25D+01", ("0.25e+01", None)),
        ("1.5-112i", ("1.5", "-112")),
        ("1.5 - 2.5e-3im", ("1.5", "-2.5e-3")),
        ("1.5`20.*^-3 - 2.`20.*I", ("1.5e-3", "-2.")),
        ("1.5 - I*2", ("1.5", "-2")),
        ("-4j", ("0", "-4")),
        ("1+i", ("1", "1")),
        ("np.complex128(1.5-2j)", ("1.5", "-2")),
        ("Complex[1.5, -2]", ("1.5", "-2")),
        ("\N{MINUS SIGN}1.5", ("-1.5", None)),
        ("152,590.25", ("152590.25", None)),
    ],
)
def test_spellings_of_a_number(text, cell):
    assert parse_cell(text) == Cell(*cell)


@pytest.mark.parametrize(
    "text",
    ["i", "im", "1_000", "1.2.3", "1e", "0x10", "(0.5)", "1+2", "3.1x", "5%", "1 2", "*****"],
)
def test_what_is_no_number(text):
    assert parse_cell(text) is None


LAYOUTS = {
    "title and blanks": "My run 2\n\nre,im\n3.25,-0.5\n\n4.125,-0.001\n,\n"
    "7.5,-2.25\n\nDone in 3 s\n",
    "parts reversed": "IM,note,RE\n-0.5,a,3.25\n-0.001,,4.125\n-2.25,c,7.5\n",
    "k_r and k_i": "k_r\tk_i\n3.25\t-0.5\n4.125\t-0.001\n7.5\t-2.25\n",
    "decimal commas": "3,25 -0,5\n4,125 -0,001\n7,5 -2,25\n",
    "quoted commas": '"3,25","-0,5"\n"4,125","-0,001"\n"7,5","-2,25"\n',
    "complex with commas": "3,25-0,5i\n4,125-0,001i\n7,5-2,25i\n",
    "semicolons": "sep=;\nn;Re k;Im k;date\n1;3,25;-0,5;01.02.2024\n"
    "2;4,125;-0,001;\n3;7,5;-2,25;\n",
    "touching": " 1 3.2500-0.5000\n 2 4.1250-0.0010\n 3 7.5000-2.2500\n",
    "labels": "mode 1: k = 3.25 - 0.5i\nmode 2: k = 4.125 - 0.001i\nmode 3: k = 7.5 - 2.25i\n",
    "with Q": "3.25 -0.5 3.25\n4.125 -0.001 2062.5\n7.5 -2.25 1.6667\n",
    "markdown": "| Re k | Im k |\n|---|---|\n| 3.25 | -0.5 |\n"
    "| 4.125 | -0.001 |\n| 7.5 | -2.25 |\n",
    "header again": "re im\n3.25 -0.5\nre im\n4.125 -0.001 # sharp\n7.5 -2.25\n",
    "row vector": "3.25-0.5i,4.125-0.001i,7.5-2.25i\n",
    "sweep first": "% R (nm),k0,Eigenvalue\n500,2.5,3.25-0.5i\n"
    "500,2.5,4.125-0.001i\n500,2.5,7.5-2.25i",
    "colours": "\x1b[32m3.25-0.5j\x1b[0m\n4.125-0.001j\n\uff17.5-2.25j\n",
    "python list": repr(K),
    "numpy print": str(np.array(K)),
    "numpy repr": repr(np.array(K)),
    "numpy scalars": repr(list(np.array(K))),
    "pandas print": str(pd.DataFrame({"kR": K})),
    "julia": "[3.25 - 0.5im, 4.125 - 0.001im, 7.5 - 2.25im]",
    "matlab": "k = [3.25 -0.5; 4.125 -0.001; 7.5 -2.25];",
    "mathematica rules": "{{k -> 3.25 - 0.5*I}, {k -> 4.125 - 0.001*I}, {k -> 7.5 - 2.25*I}}",
    "json pairs": json.dumps([[k.real, k.imag] for k in K]),
    "json text": json.dumps({"l": 5, "modes": [str(k) for k in K]}),
    "json records": json.dumps({"modes": [{"k": {"re": k.real, "im": k.imag}, "n": 1} for k in K]}),
    "json columns": json.dumps({"re": [k.real for k in K], "im": [k.imag for k in K], "x": [1.5]}),
    "json lines": "\n".join(json.dumps({"kR": [k.real, k.imag]}) for k in K),
    "pandas json": pd.DataFrame({"re": np.real(K), "im": np.imag(K)}).to_json(),
    "octave variables": "# name: n\n# type: matrix\n# rows: 1\n# columns: 2\n 1 2\n\n# name: k\n"
    "# type: complex matrix\n# rows: 3\n# columns: 1\n (3.25,-0.5)\n"
    " (4.125,-0.001)\n (7.5,-2.25)\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    assert values(LAYOUTS[layout]) == K


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings(encoding, newline):
    text = "Résonances\n" + LAYOUTS["k_r and k_i"]
    assert values(text.replace("\n", newline).encode(encoding)) == K


def saved(save, *arguments, **named):
    stream = io.BytesIO()
    save(stream, *arguments, **named)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.active.append(["Remarks only"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


SHEET = [["Run 2"], [], [None, "Re(k)", "Im(k)"], *([None, k.real, k.imag] for k in K)]


@pytest.mark.parametrize(
    "data",
    [
        saved(np.save, K),
        saved(np.save, [K]),
        saved(np.save, np.array([(k.real, k.imag) for k in K], order="F")),
        saved(np.save, np.array([(1, k) for k in K], dtype=[("n", int), ("k", ">c16")])),
        saved(np.savez_compressed, kR=K, eps=8, mesh=np.ones((4, 3))),
        saved(scipy.io.savemat, {"z": K, "eps": 8}, do_compression=True),
        saved(scipy.io.savemat, {"result": {"k": K, "residual": [1e-9] * 3}}),
        workbook(modes=SHEET),
    ],
    ids=range(8),
)
def test_binary_files(data):
    assert values(data) == K


def test_whole_numbers_are_real_parts_only_beside_a_damping():
    assert values("1 -0.5\n2 -0.25\n3 0\n") == [1 - 0.5j, 2 - 0.25j, 3]
    assert values("1 0.5\n2 0.25\n") == [0.5, 0.25]


def test_python_data():
    sources = [K, np.array(K), pd.DataFrame({"k": K}), pd.Series(K), map(mpmath.mpc, K)]
    assert [list(rseref.read(source).to_numpy("kR")) for source in sources] == [K] * 5


def test_standard_input(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"3.25-0.5j\n")))
    assert run(capsys, "read - --format csv")[1].endswith("kR_re,kR_im\n3.25,-0.5\n")


@pytest.mark.parametrize("write", [to_csv, to_json])
def test_no_digit_is_lost(write):
    table = rseref.states(eps=3, mu=2, l=2, pol="TE", kmax=2, digits=400)
    for source in (io.StringIO(write(table)), {"kR": table["kR"], "A2": table["A2"]}):
        assert rseref.compare(source, table=table, rtol="1e-398").passed
    read = rseref.read(io.StringIO(write(table)))
    for column in ("kR_re", "kR_im", "A2_im"):
        assert list(map(Decimal, read.text(column))) == list(map(Decimal, table.text(column)))


def test_a_conversion_keeps_the_digits():
    read = rseref.read(io.StringIO("1" + "0" * 40 + "1e-41 -1e-400"), unit="c/R")
    with mpmath.workdps(60):
        assert abs(read["kR"][0].real / (2 * mpmath.pi) - 1 - mpmath.mpf("1e-41")) < 1e-43
        assert abs(read["kR"][0].imag / mpmath.mpf("-2e-400") - mpmath.pi) < 1e-43


C, RADIUS, Z = 299792458, 0.25e-6, 3.25 - 0.5j
F = Z * C / (2 * np.pi * RADIUS)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("f (Hz)", [F]),
        ("FREQUENCY [ghz]", [F / 1e9]),
        ("f_re_THz,f_im_THz", [F.real / 1e12, F.imag / 1e12]),
        ("f/THz,Q", [F.real / 1e12, 3.25]),
        ("freq,imag\nTHz,THz", [F.real / 1e12, F.imag / 1e12]),
        ("# unit: THz\nre,im", [F.real / 1e12, F.imag / 1e12]),
        ("omega (rad/s)", [2 * np.pi * F]),
        ("omega^2 (rad/s)", [(2 * np.pi * F) ** 2]),
        ("E (eV)", [F * 4.135667696923859e-15]),
        ("\N{GREEK SMALL LETTER LAMDA} (\N{MICRO SIGN}m)", [C / F * 1e6]),
        ("Quality factor,wavelength (nm)", [3.25, C / F.real * 1e9]),
        ("f,unit", [F / 1e12, "THz"]),
        ("k (1/um)", [Z / 0.25]),
        ("frequency (c/R), decay constant, Q, amplitude", [Z.real / 2 / np.pi, 0.5, 3.25, 0.1]),
    ],
)
def test_units_in_the_header(header, cells):
    text = f"{header}\n{','.join(map(str, cells))}\n"
    assert values(text, radius="250nm") == [pytest.approx(Z, rel=1e-14)]


def test_time_does_not_turn_the_sign_of_q():
    assert values("kR,Q\n3.25,3.25", time="plus") == [Z] == values("3.25+0.5j", time="plus")


@pytest.mark.parametrize(
    ("content", "complaint", "options", "expected"),
    [
        ("3,25\n4,5\n", "decimal", {"decimal": "comma"}, [3.25, 4.5]),
        ("3,25\n4,5\n", "decimal", {"decimal": "point"}, [3 + 25j, 4 + 5j]),
        ("3,125\t-1,500\n", "decimal", {"decimal": "comma"}, [3.125 - 1.5j]),
        ("0.5 3.25 -0.5\n0.7 4.5 -1\n", "column", {"column": "2,3"}, [Z, 4.5 - 1j]),
        ("1+2j 3.25-0.5j\n2+1j 4-1j\n", "column", {"column": 2}, [Z, 4 - 1j]),
        ("k,gamma\n3.25,-0.5\n", "column", {"column": ["k", "GAMMA"]}, [Z]),
        ("k,omega\n3.25-0.5j,1-1j\n", "column", {"column": "k"}, [Z]),
        ("a,b,c\n3.25,0.1,3.25\n", "column", {"column": ["a", "Q=c"]}, [Z]),
        ("# frequency and its Q\n3.25 3.25\n", "column", {"column": [1, "Q=2"]}, [Z]),
        ("k (arb)\n3.25-0.5j\n", "unit", {"unit": "kR"}, [Z]),
        ("wavelength\n3.25-0.5j\n", "unit", {"unit": "kR"}, [Z]),
        ("k,pol\n3.25-0.5j,s\n", "pol=none", {"column": "pol=none"}, [Z]),
        (workbook(a=SHEET, b=SHEET[:4]), "sheet", {"sheet": "b"}, [Z]),
        (saved(np.savez, a=K, b=[Z]), "sheet", {"sheet": "b"}, [Z]),
    ],
    ids=range(14),
)
def test_an_ambiguous_file_names_the_option_that_settles_it(content, complaint, options, expected):
    with pytest.raises(rseref.InputError, match=complaint):
        values(content)
    assert values(content, **options) == expected


class Trap:
    def __reduce__(self):
        return pytest.fail, ("a file was unpickled",)


def zipped(size):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("k.npy", bytes(size))
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("", "no numbers"),
        ("kR_re,kR_im\n", "no numbers"),
        ("[]", "no numbers"),
        ("1.5-1j\nerror\n2.5-1j\n", "line 2.*not a number"),
        ("1.5-1j\n2.5-1j\nbanana\n", "line 3.*not a number"),
        ("1.5x,-1.5\n2.5,-1.5\n3.5,-1.5\n", "line 1.*not a number"),
        ("re,im\n1.5,-1.5\n2.5,-1.5\n#NUM!,#NUM!\n", "line 4.*not a number"),
        ("re,im\n1.5,-1.5\n2.5,\n3.5,-1.5\n", "line 3.*empty"),
        ("1.5 -1.5\n2.5 -1.5\n3.5\n", "line 3 has 1 cell"),
        ("1 1.5 -1.5\n2 ***** -1.5\n3 2.5 -1.5\n", "overflowed"),
        ("1,5;-1,5\n2.5;-1,5\n3,5;-1,5\n", "decimal mark"),
        ("3,25,-0,5\n4,125,-0,001\n", "column"),
        ("[1.5-1j, ..., 2.5-1j]", "not a number"),
        ("__import__('os').getcwd()", "no numbers"),
        ("1.5-1j\nnan\n", "line 2.*finite"),
        ("1e999999 1.5", "limits"),
        ("f (THz)\n1.5-1j\n", "radius="),
        ('{"k": [1.5], "k": [2.5]}', "twice"),
        ('{"k": [1.5', "not valid JSON"),
        ("[" * 100_000, "nested"),
        (pickle.dumps(Trap()), "pickle"),
        (saved(np.save, np.array([Trap()])), "pickled"),
        (saved(np.savez, k=np.array([Trap()])), "pickled"),
        (saved(np.save, K)[:-9], "damaged"),
        (saved(np.save, K).replace(b"(3,), }" + b" " * 9, b"(3000000000,), }"), "limit"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "damaged"),
        (bytes(range(256)), "not text"),
    ],
    ids=range(27),
)
def test_an_unusable_file_is_refused_with_its_cause(content, complaint):
    with pytest.raises(rseref.InputError, match=complaint):
        values(content)


def test_a_file_past_the_size_limit_is_refused(tmp_path, capsys, monkeypatch):
    with (tmp_path / "big").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    code, out, err = run(capsys, "compare", tmp_path / "big", SPHERE)
    assert (code, out, err.count("\n")) == (2, "", 1) and "limit of 64 MB" in err
    monkeypatch.setattr("rseref.harness.reading.arrays.MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(rseref.InputError, match="unpacks"):
        values(zipped(2**21))


def test_the_file_being_read_is_never_overwritten(tmp_path, capsys):
    path = tmp_path / "k.txt"
    path.write_text("1.5-1j\n")
    assert run(capsys, "compare", path, SPHERE, "-o", path)[0] == 2
    assert run(capsys, "read", path, "-o", path)[0] == 2
    assert path.read_text() == "1.5-1j\n"


PIECES = [*'0123456789.,;+-eij()[]{}"# \t\n\n:=/*', "re", "im", "kR", "Q", "nan", "TE", "l", "THz"]


def test_any_text_is_read_or_refused():
    random = Random(1)
    for _ in range(400):
        text = "".join(random.choices(PIECES, k=random.randrange(31)))
        with suppress(rseref.InputError):
            assert values(text), text


def test_a_lost_column_is_not_passed_over_in_silence():
    with pytest.raises(rseref.InputError, match="only counts the rows"):
        rseref.read(io.StringIO("n\n0\n1\n2\n"))
    table = rseref.read(io.StringIO("kR_re,kR_im,A2_re\n3.25,-0.5,1.5\n"))
    assert "No imaginary part goes with column 3 'A2_re', so it is taken as 0." in table.notes
