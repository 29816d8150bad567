"""The manual's examples run and print what it shows, and what it names exists."""

import doctest
import os
import re
import shlex
import sys
from pathlib import Path
from pkgutil import resolve_name
from unittest import mock

import pytest

import rseref
from rseref.cli.main import main

ROOT = Path(__file__).parents[2]
PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
EXAMPLE = re.compile(r"^```(console|python|pycon|toml)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_session(block, capsys):
    """A line `...` stands for any lines. A command may end in `# exit N` or `# on a terminal`."""
    for entry in re.split(r"(?m)^\$ ", block)[1:]:
        command, *shown = entry.splitlines()
        program, *words = shlex.split(command, comments=True)
        assert program in ("rseref", "tools/run")
        is_terminal = "# on a terminal" in command
        with (
            mock.patch.object(sys.stdout, "isatty", return_value=is_terminal),
            mock.patch.dict(os.environ, COLUMNS="100" if is_terminal else "120"),
        ):
            code, (out, message) = main(words), capsys.readouterr()
        assert code == int(command.partition("# exit")[2] or 0), command + message
        pattern = "".join(r"(?:.*\n)*" if x == "..." else re.escape(x) + r"\n" for x in shown)
        assert not shown or re.fullmatch(pattern, out), out


@pytest.mark.parametrize(
    "name", [n for n, path in PAGES.items() if EXAMPLE.search(path.read_text())]
)
def test_the_examples(name, tmp_path, monkeypatch, capsys):
    assert main(["examples", str(tmp_path)]) == 0
    monkeypatch.chdir(tmp_path)
    capsys.readouterr()
    names = {}
    for kind, block in EXAMPLE.findall(PAGES[name].read_text()):
        if kind == "console":
            run_session(block, capsys)
        elif kind == "toml":
            Path(block.splitlines()[0].removeprefix("# ")).write_text(block)
        elif kind == "python":
            exec(block, names)
        else:
            session = doctest.DocTestParser().get_doctest(block, names, name, name, 0)
            assert not doctest.DocTestRunner().run(session, clear_globs=False).failed
            names = session.globs


def test_copying_the_examples_replaces_no_file_of_the_user(tmp_path, capsys):
    assert main(["examples", str(tmp_path)]) == main(["examples", str(tmp_path)]) == 0
    (tmp_path / "comsol.csv").write_text("mine")
    assert main(["examples", str(tmp_path)]) == 2 and "comsol.csv" in capsys.readouterr().err
    assert (tmp_path / "comsol.csv").read_text() == "mine"


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for path in PAGES.values():
        for target in re.findall(r"\]\(([\w./-]+)\)", path.read_text()):
            assert (path.parent / target).exists(), (path.name, target)
    assert all(f"(docs/{name})" in PAGES["README.md"].read_text() for name in list(PAGES)[1:])


def test_the_map_of_equations_names_real_functions():
    rows = re.findall(r"(?m)^\|.*", PAGES["equations.md"].read_text())
    names = re.findall(r"`(\w+\.[\w.]+)`", "\n".join(rows))
    elsewhere = ("expansion.", "model.", "mp.", "quantities.")
    full = [f"rseref.{n}" if n.startswith(elsewhere) else f"rseref.optics.{n}" for n in names]
    assert len(full) > 40 and [name for name in full if not resolve_name(name).__doc__] == []


def test_the_catalogue_covers_every_table():
    rows = PAGES["tables.md"].read_text().partition("|---|")[2].partition("\n\n")[0]
    covered = {n for pattern in re.findall(r"`(\S+)`", rows) for n in rseref.tables.names(pattern)}
    assert covered == set(rseref.tables.names())


def test_the_layout_names_every_package():
    layout = PAGES["architecture.md"].read_text().partition("## Layout")[2].partition("\n## ")[0]
    order = re.findall(r"(?m)^\| `(\w+)` \|", layout)
    assert set(order) == {path.parent.name for path in (ROOT / "rseref").glob("*/__init__.py")}


BODIES = {
    "cylinders": "--geometry cylinder --eps 4",
    "graded": "--eps 3-r^2",
    "dispersive": "--eps 3+lorentz(1,9,1)",
    "measured": "--eps metal.csv --radius 100nm",
    "core": "--layer 0.3:pec --layer 1:4",
    "wall": "--eps 4 --medium pec",
}
BLOCK, REGION = "--l 1 --pol TE", "--window 1.2 1.6 -0.3 0.1"
CALLS = {
    "states": f"{BLOCK} {REGION}",
    "mode-fields": f"{BLOCK} {REGION} --m 1 --at 0.5 0.2 0.1",
    "mie": f"{BLOCK} --k 1",
    "green": f"{BLOCK} --k 1 --r 0.5 --rp 0.7",
    "decay": "--k 1 --r 0.5",
    "series": f"{BLOCK} --version 1 --kmax 2 --k 1 --r 0.5 --rp 0.7",
}


@pytest.mark.parametrize("command", CALLS)
def test_the_readme_says_which_bodies_a_quantity_takes(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("metal.csv").write_text("wavelength_nm,n,k\n300,1.5,0\n900,1.6,0\n")
    row = re.search(rf"(?m)^\| `{command}`.*", PAGES["README.md"].read_text())[0]
    *cells, conductors, _ = (cell.strip() for cell in row.split("|")[2:-1])
    cells += ["yes" if kind in conductors else "no" for kind in ("core", "wall")]
    for (kind, body), cell in zip(BODIES.items(), cells, strict=True):
        words = CALLS[command]
        if kind == "cylinders":
            words = words.replace(BLOCK, "--m 1 --pol Ez")
        if (command, kind) == ("decay", "graded"):  # the dipole needs a uniform host
            words = words.replace("0.5", "1.5")
        if (command, kind) == ("decay", "dispersive"):  # and a transparent one
            body = body.replace(",1)", ",0)")
        code = main(f"{command} {body} {words} --digits 4 --format csv".split())
        out, message = capsys.readouterr()
        assert code == (2 if cell == "no" else 0), (kind, message)
        assert cell == "no" or f"assurance: {'proven' if cell == 'yes' else cell}" in out, kind
