"""help() is enough to use each public name, and its types reject nonsense."""

import ast
import doctest
import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import rseref


def public_names():
    """The functions and classes of rseref and rseref.tables, and their methods."""
    found = {name: getattr(rseref, name) for name in rseref.__all__}
    found |= {f"tables.{name}": getattr(rseref.tables, name) for name in rseref.tables.__all__}
    for name, kind in list(found.items()):
        if inspect.isclass(kind):
            members = {m: getattr(kind, m) for m in vars(kind) if not m.startswith("_")}
            found |= {f"{name}.{m}": f for m, f in members.items() if inspect.isroutine(f)}
    return {name: item for name, item in found.items() if callable(item)}


PUBLIC = public_names()
each_public_name = pytest.mark.parametrize("name", PUBLIC)


def parameters(item):
    if inspect.isclass(item) and issubclass(item, Exception):
        return []
    return [name for name in inspect.signature(item).parameters if name != "self"]


@each_public_name
def test_each_parameter_has_an_entry(name):
    text = inspect.getdoc(PUBLIC[name])
    sections = r"(?ms)^(?:Parameters|Other Parameters|Attributes)\n-+\n(.*?)(?=^[^\n]*\n---|\Z)"
    body = "".join(re.findall(sections, text))
    entries = re.findall(r"(?m)^([\w*, ]+?)(?: : .*)?\n    \S", body)
    described = {word.strip(" *") for entry in entries for word in entry.split(",")}
    assert set(parameters(PUBLIC[name])) - described == set()


@each_public_name
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(PUBLIC[name])
    session = doctest.DocTestParser().get_doctest(text, {"rseref": rseref}, name, name, 0)
    is_plain_method = (
        name.split(".")[0][0].isupper() and "." in name and not parameters(PUBLIC[name])
    )
    assert session.examples or is_plain_method, "it has no example"
    assert not doctest.DocTestRunner().run(session).failed


@each_public_name
def test_no_argument_is_untyped(name):
    item = PUBLIC[name]
    annotations = inspect.get_annotations(inspect.unwrap(item))
    assert [n for n, kind in annotations.items() if typing.Any in (kind, *union(kind))] == []


def union(kind):
    return (
        typing.get_args(kind) if typing.get_origin(kind) in (typing.Union, type(int | str)) else ()
    )


def test_no_error_outside_the_command_line_spells_out_a_flag():
    """`errors.argument` names the argument in Python, and the flag in a shell."""
    spelled = []
    for path in Path(rseref.__file__).parent.rglob("*.py"):
        text = path.read_text()
        if path.parent.name == "cli" or path.name == "plugin.py" or "--" not in text:
            continue
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Raise) and re.search(r"(?<!-)--[a-z{]", ast.unparse(node)):
                spelled.append(f"{path.name}:{node.lineno}")
    assert spelled == []


PROGRAM = """\
from fractions import Fraction
import rseref
sphere = rseref.Sphere(layers=[rseref.Layer("50nm", eps=2.1), ("60nm", "gold_rakic")], medium=1.5)
rseref.states(sphere, l="all", pol="both", band=("700nm", "1600nm"), min_q=1e3)
rseref.states(eps=12 + 0.5j, mu=Fraction(1, 3), l=range(1, 4), pol="TM", window=[0, 5, -1, 0.5])
rseref.green(layer=["0.7:8", (1, 2.25)], l=2, pol="TE", k=[1, 2j], r="0:1:5", rp=0.5, digits=9)
rseref.states(eps=8, l=[1, 2], pol="TE", kmax=1)
rseref.states(eps=8, l=[2 * n for n in range(1, 4)], pol="TE", kmax=1)
rseref.states(eps=8, l=["1:3", "7"], pol="TE", kmax=1)
rseref.states(eps=8, l=[1.5], pol="TE", kmax=1)  # wrong
rseref.states(eps=object(), l=1, pol="TE", kmax=1)  # wrong
rseref.states(eps=8, l=[], pol="TE", kmax=1)  # wrong
rseref.states(eps=8, l=1, pol="XX", kmax=1)  # wrong
rseref.states(eps=8, l=1, pol="TE", kmax=print)  # wrong
rseref.states(eps=object(), l=[], pol="XX", kmax=print)  # wrong
rseref.states(eps=8, l=1.5, pol="TE", kmax=1)  # wrong
rseref.states(epsilon=8, l=1, pol="TE", kmax=1)  # wrong
rseref.states(8, l=1, pol="TE", kmax=1)  # wrong
rseref.Sphere(eps=8, radius=200)  # wrong
"""


def test_mypy_accepts_right_calls_and_rejects_wrong_ones(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    # Only the modules that define these signatures are read, which takes a tenth of the time.
    (tmp_path / "mypy.ini").write_text(
        f"[mypy]\nmypy_path = {Path(rseref.__file__).parents[1]}\nfollow_imports = skip\n"
        "[mypy-rseref,rseref.model.*,rseref.arithmetic.exact,rseref.quantities.public,"
        "rseref.quantities.driver,rseref.quantities.resonances.states,"
        "rseref.quantities.scattering.green]\n"
        "follow_imports = silent\n"
    )
    command = [sys.executable, "-m", "mypy", "--no-incremental", "program.py"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    rejected = set(map(int, re.findall(r"program.py:(\d+): error", output)))
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert rejected == {number for number, line in lines if line.endswith("# wrong")}, output
