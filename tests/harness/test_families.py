"""Checking a solver against many tables: by a folder of files, and by the pytest plugin."""

import csv
import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from harness import working_solver as solver
from harness.working_solver import BLOCK
from running import run

import rseref
from rseref.tables.formats import to_csv


def fill(path, values, conjugate=False):
    """As a program in another language would: from the columns of the file alone."""
    with path.open() as stream:
        rows = list(csv.DictReader(stream))
    sign, filled = (-1 if conjugate else 1), []
    for row in rows:
        inputs = {"l": int(row["l"]), "pol": row["pol"]}
        for name in (name for name in ("eps", "mu", "k") if f"{name}_re" in row):
            inputs[name] = complex(float(row[f"{name}_re"]), sign * float(row[f"{name}_im"]))
        for found in values(inputs, row):
            parts = {f"{n}_re": z.real for n, z in found.items()}
            filled.append(row | parts | {f"{n}_im": sign * z.imag for n, z in found.items()})
    with path.open("w") as stream:
        writer = csv.DictWriter(stream, list(rows[0]))
        writer.writeheader()
        writer.writerows(filled)


def mie(inputs, row):
    return [{"mie": solver.mie(**inputs)}]


def states(inputs, row):
    return [{"kR": k} for k in solver.roots(**inputs, kmax=float(row["kmax"]))]


@pytest.mark.parametrize("time", ["minus", "plus"])
def test_export_fill_in_and_judge(time, tmp_path, capsys):
    own, folder = tmp_path / "mine.csv", tmp_path / "work"
    own.write_text(to_csv(rseref.states(**BLOCK | {"eps": 3 + 0.4j})))
    code, out, _ = run(capsys, "inputs", folder, "mie-eps12*-l1-*", own, f"--time {time}")
    first, second, third = map(Path, out.splitlines())
    assert code == 0 and run(capsys, "compare", folder)[0] == 1

    fill(first, mie, time == "plus")
    fill(third, states, time == "plus")
    second.unlink()
    code, out, _ = run(capsys, "compare", folder, "--format junit --rtol-imag 1e-6")
    assert code == 1 and ElementTree.fromstring(out.encode()).attrib == {
        "tests": "3",
        "failures": "1",
    }

    before = first.read_bytes()
    assert run(capsys, "inputs", folder, "mie-eps12*-l1-*", f"--time {time}")[0] == 2
    assert first.read_bytes() == before and not second.exists()
    fill(rseref.export_inputs(folder, second.stem, time=time)[0], mie, time == "plus")
    code, out, _ = run(capsys, "compare", folder, "--format json")
    assert code == 0 and [part["passed"] for part in json.loads(out)["parts"]] == [True] * 3


def same(exported, cell):
    return exported == cell or (
        cell[0] in "-0123456789" and abs(Fraction(exported) - Fraction(cell)) < 1e-45
    )


def test_every_shipped_table_exports_inputs_that_find_their_rows(tmp_path):
    for path in rseref.export_inputs(tmp_path, "*"):
        table = rseref.tables.load(path.stem)
        with path.open() as stream:
            blank = list(csv.DictReader(stream))
        wanted = [column for column, cell in blank[0].items() if not cell]
        ours = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
        keys = [key for key in table.keys if key not in wanted]
        rows = []
        for inputs in blank[:: len(blank) // 7 + 1]:
            found = ours
            for key in keys:
                cells = {cell for cell in {row[key] for row in found} if same(inputs[key], cell)}
                found = [row for row in found if row[key] in cells]
            assert found or "kR_re" in wanted  # a block may have no state
            rows += [inputs | {column: row[column] for column in wanted} for row in found]
        report = rseref.compare(rows, table=table, subset=True, rtol=f"1e-{table.digits - 2}")
        assert report.passed, report.render()


def test_a_sweep_in_a_unit_is_exported_in_that_unit_too(tmp_path):
    table = rseref.tables.load("efficiencies-drude-man")
    with rseref.export_inputs(tmp_path, table.name)[0].open() as stream:
        exported = [row["wavelength_nm"] for row in csv.DictReader(stream)]
    assert exported == list(table.text("wavelength_nm"))


def test_a_folder_of_files_named_after_tables(tmp_path):
    with pytest.raises(rseref.InputError, match="no file named after a table"):
        rseref.compare(tmp_path)
    name = "states-eps4-l1-TE"
    np.save(tmp_path / f"{name}.npy", rseref.tables.load(name).to_numpy("kR"))
    (tmp_path / "states-eps4-l1-TN.csv").write_text("1-1j")
    report = rseref.compare(tmp_path)
    assert report.passed and "not judged: states-eps4-l1-TN.csv" in report.render()
    assert [part.passed for part in rseref.compare(tmp_path, table="states-eps4-l1-*").parts] == [
        True,
        False,
    ]


def test_a_function_gets_the_inputs_that_it_names():
    seen = []

    def probe(eps, l, pol, kmax, window):
        seen.append((eps, l, pol, kmax, window))
        return []

    inputs = {"eps": "1/3+1j", "l": 2, "pol": "TE", "window": [0, 1, -1, 0]}
    rseref.compare(probe, **inputs, as_text=True)
    rseref.compare(probe, **inputs, time="plus")
    assert seen == [
        ("1/3+1j", 2, "TE", None, ["0", "1", "-1", "0"]),
        (1 / 3 - 1j, 2, "TE", None, [0, 1, 0, 1]),
    ]
    with pytest.raises(rseref.InputError, match="no parameter mu"):
        rseref.compare(probe, **inputs, mu=2)


USER_TEST = """
import pytest, rseref

def my_solver(eps, l, pol, k):
    return rseref.mie(eps=eps, l=l, pol="TE", k=k, digits=15)["mie"][0]

@pytest.mark.rseref("mie-eps2.25-*", "mie-eps3-mu5-l3-TE", rtol=1e-12, xfail="known.txt")
def test_mie(golden):
    golden.check(my_solver)
"""
SLIPS = """
import pytest

@pytest.mark.rseref("states-eps4-l1-TE", window=(1, 6, -0.5, 0))
def test_no_region(golden):
    golden.check(lambda eps, l, pol: [42.0])

@pytest.mark.rseref("states-eps4-l1-TE", xfail="all.txt")
def test_all_skipped(golden):
    golden.check(lambda l, pol: [42.0])

@pytest.mark.rseref("states-eps4-l1-TE", xfail="all.txt")
def test_name_error(golden):
    golden.check(lambda eps, l, pol: undefined)

@pytest.mark.rseref("states-eps4-l1-TE", xfail="all.txt", rtoll=1)
def test_mistyped(golden):
    golden.check(lambda eps, l, pol: [42.0])

@pytest.mark.rseref("states-eps4-l1-TE", xfail="all.txt")
def test_assertion(golden):
    def solver(eps, l, pol):
        assert eps < 0
    golden.check(solver)
"""


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    """Of one run of pytest, on a user's test and on one that names no table."""
    folder = tmp_path_factory.mktemp("user")
    (folder / "test_user.py").write_text(USER_TEST)
    (folder / "test_none.py").write_text(USER_TEST.replace("mie-eps2.25-*", "nothing-*"))
    (folder / "test_slips.py").write_text(SLIPS)
    (folder / "all.txt").write_text("states-*")
    (folder / "known.txt").write_text("mie-eps2.25-l1-*  # TM is to do\n\nmie-gone\ngreen-*\n")
    options = ["-p", "rseref.harness.plugin", "--junitxml=r.xml", "--continue-on-collection-errors"]
    command = [sys.executable, "-m", "pytest", *options]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)
    cases = ElementTree.parse(folder / "r.xml").iter("testcase")
    return {
        case.get("name"): " ".join(f"{e.tag} {e.attrib} {e.text}" for e in case) for case in cases
    }


def test_the_plugin_makes_one_test_for_each_table(outcomes):
    results = {name[9:-1]: outcome for name, outcome in outcomes.items() if "test_mie" in name}
    assert results.pop("mie-eps2.25-l5-TE") == ""
    assert "polarization-swapped" in results.pop("mie-eps2.25-l5-TM")
    assert "pytest.xfail" in results.pop("mie-eps2.25-l1-TM")
    assert "XPASS(strict)" in results.pop("mie-eps2.25-l1-TE")
    assert results.pop("mie-eps3-mu5-l3-TE").startswith("skipped")
    assert results.pop("stale-mie-gone").startswith("error") and not results


@pytest.mark.parametrize(
    ("test", "cause"),
    [
        ("no_region", "FAILED"),
        ("all_skipped", "No table of this test can be tried"),
        ("name_error", "NameError"),
        ("mistyped", "rtoll"),
        ("assertion", "within the solver"),
    ],
)
def test_only_a_failed_comparison_is_an_expected_failure(outcomes, test, cause):
    outcome = outcomes[f"test_{test}[states-eps4-l1-TE]"]
    assert outcome.startswith("failure") and cause in outcome


def test_a_function_gets_a_region_in_the_shape_that_it_takes():
    def by_disc(eps, mu, l, pol, kmax):
        return solver.roots(eps, mu, l, pol, kmax)

    assert rseref.compare(by_disc, **solver.SPHERE, window=(1, 4, -1, 0)).passed


def test_a_family_without_tables_is_an_error(outcomes):
    assert "no table 'nothing-*'" in outcomes["test_none"]


def loaded_by(code, after="pass"):
    """The modules that the code adds, in a new process."""
    script = f"import sys; {after}; old = set(sys.modules); {code}; print(*set(sys.modules) - old)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_the_plugin_loads_nothing_for_unrelated_tests():
    added = loaded_by("import rseref.harness.plugin", "import pytest") - sys.stdlib_module_names
    assert added == {"rseref", "rseref.errors", "rseref.harness", "rseref.harness.plugin"}


def test_a_small_comparison_loads_no_heavy_library():
    loaded = loaded_by(
        "import rseref; "
        "rseref.compare([3.2], table='states-eps8-l5-TM', rtol=0.01, subset=True).assert_passed()"
    )
    assert "rseref.harness.verdict.judging" in loaded and not {"scipy", "pandas", "sympy"} & loaded


def test_a_function_of_points_in_space():
    def harmonic(l, m, at):
        return rseref.harmonics(l=l, m=m, at=[at], digits=15)

    assert rseref.compare(harmonic, table="harmonics-l3-m1", rtol=1e-13).passed
