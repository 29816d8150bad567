"""Each identity has its status, and a sign changed in a formula that it runs breaks a proof."""

import ast
import copy
import dataclasses
import inspect
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from types import CodeType
from unittest.mock import patch

import pytest

from rseref.optics.waves.transfer import Solution
from rseref.symbolic.proofs import IDENTITIES

MODULES = [
    "optics.waves.green",
    "optics.waves.harmonics",
    "optics.waves.host",
    "optics.waves.integrals",
    "optics.resonances.misprinted",
    "optics.waves.radial",
    "optics.series.terms",
    "optics.resonances.states",
    "optics.static.modes",
    "optics.static.pole",
    "optics.waves.transfer",
    "optics.waves.uniform",
    "expansion.versions",
]

# Of these modules, the sum over l and the geometry are tested numerically instead.
ONLY = {
    "optics.waves.host": ["homogeneous_dyadic", "radiation_damping"],
}

# Searches, quadrature, bounds in ball arithmetic and a cache. Q is a definition with a modulus.
NOT_FORMULAS = {
    "Radial._shells",
    "Radial.at",
    "_constant",
    "_interior",
    "_with_surface_rule",
    "bessel_bounds",
    "converges",
    "has_static_resonance",
    "numerical_integrals",
    "quality_factor",
    "radial",
    "static_block",
    "static_eigenvalues",
}

# Signs whose change gives the same values.
HARMLESS = {
    ("closed_integrals", "l + 1"),  # a power of -1
    ("Uniform.n", "return self.ar.sqrt(self.eps * self.mu)"),  # either root serves
    ("Solution.at", "point.region - 1"),  # a short cut on an interface
    ("Solution.at", "return (self.radial.ar.number(0),) * 2"),
    ("Radial.vector", "return (wave[0], wave[1], wave[0])"),  # zeros, at the origin
    ("Radial.regular_over_r_at_origin", "return (zero, zero, zero)"),
    ("StaticMode.shape", "return (ar.number(0), ar.number(0))"),
}


def functions():
    """(module, qualified name, syntax tree) of every function and method."""
    for name in MODULES:
        module = import_module(f"rseref.{name}")
        for node in ast.parse(Path(module.__file__).read_text()).body:
            prefix = f"{node.name}." if isinstance(node, ast.ClassDef) else ""
            for member in node.body if prefix else [node]:
                if isinstance(member, ast.FunctionDef):
                    qualified = prefix + member.name
                    if qualified in ONLY.get(name, [qualified]) and qualified not in NOT_FORMULAS:
                        yield module, qualified, member


def is_index(node):
    """Whether the node picks or counts things, so that its signs are no part of a formula."""
    return isinstance(node, ast.Compare | ast.Slice) or (
        isinstance(node, ast.Call) and getattr(node.func, "id", "") == "range"
    )


def sign_places(node):
    """The +, - and unary - of a function, and then each value that it returns."""
    if isinstance(node, ast.BinOp | ast.AugAssign) and isinstance(node.op, ast.Add | ast.Sub):
        yield node
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        yield node
    if isinstance(node, ast.Return | ast.Yield) and node.value:
        yield node
    if not is_index(node):
        for child in (
            [node.value] if isinstance(node, ast.Subscript) else ast.iter_child_nodes(node)
        ):
            yield from sign_places(child)


def negated(value):
    """A result with the sign of its first number changed."""
    if isinstance(value, Solution):
        flipped = copy.copy(value)
        flipped.at_home = lambda r: negated(value.at_home(r))
        return flipped
    if isinstance(value, list | tuple):
        place = next((i for i, part in enumerate(value) if part != 0), 0)
        return type(value)(negated(part) if i == place else part for i, part in enumerate(value))
    if isinstance(value, dict):
        return {key: negated(part) for key, part in value.items()}
    return -value


def mutants(tree):
    for index, place in enumerate(sign_places(tree)):
        mutant = copy.deepcopy(tree)
        node = list(sign_places(mutant))[index]
        if isinstance(node, ast.UnaryOp):
            node.op = ast.UAdd()
        elif isinstance(node, ast.Return | ast.Yield):
            node.value = ast.Call(ast.Name("negated", ast.Load()), [node.value], [])
        else:
            node.op = ast.Sub() if isinstance(node.op, ast.Add) else ast.Add()
        yield ast.unparse(place), mutant


def function_of(module, name):
    found = module
    for part in name.split("."):
        found = inspect.getattr_static(found, part)
    return getattr(found, "func", found)  # of a cached property


@contextmanager
def replaced(module, name, tree, **helpers):
    """Swap the function's code, so that every importer of it runs the mutant."""
    function, tree.decorator_list = function_of(module, name), []
    compiled = compile(ast.fix_missing_locations(ast.Module([tree], [])), "<mutant>", "exec")
    original = function.__code__
    function.__code__ = next(c for c in compiled.co_consts if isinstance(c, CodeType))
    try:
        with patch.dict(vars(module), helpers):
            yield
    finally:
        function.__code__ = original


@pytest.fixture(scope="module")
def runs():
    """For each identity: the seconds that its claims take, the functions they run, and they."""
    found, seen = {}, set()
    with ExitStack() as stack:
        for module, name, tree in functions():
            tree.body.insert(0, ast.parse(f"note({(module.__name__, name)!r})").body[0])
            stack.enter_context(replaced(module, name, tree, note=seen.add))
        for name, identity in IDENTITIES.items():
            start = time.process_time()
            claims = list(identity.claims())
            found[name] = time.process_time() - start, set(seen), claims
            seen.clear()
    return found


@pytest.fixture(scope="module")
def callers(runs):
    """For each function, the proofs that run it, quickest first."""
    found = defaultdict(list)
    for name in sorted(runs, key=lambda name: runs[name][0]):
        if IDENTITIES[name].expected == "proved":
            for key in runs[name][1]:
                found[key].append(IDENTITIES[name])
    return found


@pytest.mark.parametrize("name", IDENTITIES)
def test_each_identity_has_the_expected_status(runs, name):
    identity = IDENTITIES[name]
    decision = dataclasses.replace(identity, claims=lambda: runs[name][2]).decide()
    assert decision.status == ("refuted" if name.endswith("-printed") else "proved"), decision
    assert identity.expected == decision.status
    assert identity.statement and identity.assumptions and identity.equation


def breaks(identity):
    try:
        return not identity.decide()
    except (IndexError, TypeError, ValueError):  # the sign was in a count, or joined two lists
        return True


@pytest.mark.parametrize(
    ("module", "name", "tree"), [pytest.param(*f, id=f[1]) for f in functions()]
)
def test_every_changed_sign_breaks_a_proof(callers, module, name, tree):
    proofs = callers[module.__name__, name]
    assert proofs, "no proof runs this function: add an identity for it"
    survivors = []
    for place, mutant in mutants(tree):
        if (name, place) not in HARMLESS:
            with replaced(module, name, mutant, negated=negated):
                broken = next(filter(breaks, proofs), None)
            if broken:
                proofs = [broken, *(other for other in proofs if other is not broken)]
            else:
                survivors.append(place)
    assert not survivors


def test_a_swap_that_changes_nothing_breaks_nothing():
    module, name, tree = next(f for f in functions() if f[1] == "interface_norm")
    assert len(list(mutants(tree))) >= 3
    with replaced(module, name, tree):
        assert not breaks(IDENTITIES["amplitude"])
