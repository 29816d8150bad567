"""Imports run one way, also those inside functions."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import rseref

ROOT = Path(rseref.__file__).parent
# Each imports only from those before it. The modules at the top of rseref/ stand where "" does.
ORDER = (
    *("mp", "arithmetic", "", "plots", "sheets", "roots", "model", "optics", "expansion"),
    *("symbolic", "quantities", "studies", "tables", "harness", "cli"),
)
FOR_ALL = {"rseref", "rseref.errors", "rseref.limits", "rseref.work"}


def name_of(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")


MODULES = {name_of(path): path for path in ROOT.rglob("*.py") if path.stem != "__main__"}


def imported(node):
    """The modules of rseref that running this code may import."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return set()
    if isinstance(node, ast.ImportFrom):
        names = [f"{node.module}.{alias.name}" for alias in node.names]
        return {name if name in MODULES else node.module for name in names} & MODULES.keys()
    if isinstance(node, ast.Import):
        return {alias.name for alias in node.names} & MODULES.keys()
    return set().union(*map(imported, ast.iter_child_nodes(node)))


IMPORTS = {name: imported(ast.parse(path.read_text())) for name, path in MODULES.items()}


def rank(module):
    folder, *rest = MODULES[module].relative_to(ROOT).parts
    return ORDER.index(folder if rest else "")


def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(MODULES)


def test_a_folder_imports_only_from_those_before_it():
    upwards = {
        (module, other)
        for module, others in IMPORTS.items()
        for other in others - FOR_ALL
        if rank(other) > rank(module)
    }
    assert upwards == {("rseref.table", "rseref.plots")}  # which knows a table by its methods only
