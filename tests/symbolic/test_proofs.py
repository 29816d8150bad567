"""Each identity has its status, each formula is run by one, and a changed sign breaks a proof."""

import ast
import copy
import dataclasses
import inspect
import re
import time
import tomllib
from collections import defaultdict
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from types import CodeType
from unittest.mock import patch

import pytest

import rseref
from rseref.symbolic.proofs import IDENTITIES

ROOT = Path(rseref.__file__).parent
PATHS = [*ROOT.glob("optics/**/*.py"), *ROOT.glob("expansion/**/*.py"), ROOT / "model/geometry.py"]
MODULES = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in sorted(PATHS)}
UNPROVED = tomllib.loads((Path(__file__).parent / "unproved.toml").read_text())

# Signs whose change gives the same values, or that lie on a path which symbols never take.
HARMLESS = {
    "closed_integrals": ["l + 1"],  # a power of -1
    "Uniform.n": ["return self.ar.sqrt(self.eps * self.mu)"],  # either root serves
    "Radial.regular_over_r_at_origin": ["return (zero, zero, zero)"],
    "scattered_block": ["return ((0, 0), None)"],
    "adjugate_and_determinant": ["-1", "-2"],  # axes of an array
    # Qback takes only the modulus of the backward sum.
    "PlaneWave._sums": ["alternating[pol] + signed"],
    "SphericalMultipoles.backward": ["return (alternating['TM'] - alternating['TE']) / 2"],
    "PlaneWave.efficiencies": ["return [ar.number(0)] * 5"],
    # Each of these hands over to a function that is proved by itself.
    "amplitude_squared": ["return _amplitude_where_mu_vanishes(ar, block, k)"],
    "StaticMode.amplitude_squared": ["return self.amplitude_squared_by_slope()"],
    "_regular_at_zero": ["return (zero, zero)"],
    "_legendre_values": ["low - 1"],
    "Screening._without_modes": ["return parts.pop(states)"],  # with some functions absent
    "Screening._without_states": ["return g", "return rows"],
    # The power series near x = 0, which tests/core holds to the Bessel functions.
    "_regular_pair": [
        *("order - 1", "order - l + 1", "order - l"),
        "return (own / divisor, lower * (2 * order) / divisor)",
    ],
    "Dispersive._transfer": ["return (*first, *second)"],
}
_ZEROS = re.compile(r"return \((?:(?:self\.)?ar\.number\(0\)(?:, )?)+\)")


@cache
def definitions(name):
    """The syntax tree of every function and method of a module, by its qualified name."""
    found = {}
    for node in ast.parse(MODULES[name].read_text()).body:
        prefix = f"{node.name}." if isinstance(node, ast.ClassDef) else ""
        for member in node.body if prefix else [node]:
            if isinstance(member, ast.FunctionDef):
                found[prefix + member.name] = member
    return found


def is_exempt(name, function):
    reasons = UNPROVED.get(name, {})
    if "*" in reasons:
        return function not in reasons.get("proved", [])
    return function in reasons or function.split(".")[0] in reasons


def does_arithmetic(node):
    if isinstance(node, ast.BinOp | ast.AugAssign) and not isinstance(node.op, ast.BitOr):
        return True
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return True
    return any(map(does_arithmetic, values_in(node)))


def functions(*, formulas_only=True):
    """(module, qualified name, syntax tree) of every function that is not exempt."""
    for name in MODULES:
        for function, tree in definitions(name).items():
            if not is_exempt(name, function) and (does_arithmetic(tree) or not formulas_only):
                module = import_module(f"rseref.{name}".removesuffix(".__init__"))
                yield module, function, copy.deepcopy(tree)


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
    for child in values_in(node):
        yield from sign_places(child)


def values_in(node):
    """The parts of a node that compute values, and not indices."""
    if is_index(node):
        return []
    return [node.value] if isinstance(node, ast.Subscript) else ast.iter_child_nodes(node)


def negated(value):
    """A result with the sign of its first number changed."""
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
    for holder in ("func", "fget", "__func__"):  # of a property, or a static or class method
        found = getattr(found, holder, found)
    return inspect.unwrap(found)


def code_of(tree):
    """The code of a function. It is compiled within a class, which `super()` needs."""
    tree.decorator_list = []
    holder = ast.parse("class _: pass")
    holder.body[0].body = [tree]
    code = compile(ast.fix_missing_locations(holder), "<mutant>", "exec")
    for _ in ("class", "function"):
        code = [constant for constant in code.co_consts if isinstance(constant, CodeType)][-1]
    return code


@cache
def caches():
    modules = (import_module(f"rseref.{name}".removesuffix(".__init__")) for name in MODULES)
    return [v for module in modules for v in vars(module).values() if hasattr(v, "cache_clear")]


def clear_caches():
    """A cache would hide a mutant, or keep its values after it."""
    for cached in caches():
        cached.cache_clear()


@contextmanager
def replaced(module, name, tree, **helpers):
    """Swap the function's code, so that every importer of it runs the mutant."""
    function = function_of(module, name)
    original, function.__code__ = function.__code__, code_of(tree)
    clear_caches()
    try:
        with patch.dict(vars(module), helpers):
            yield
    finally:
        function.__code__ = original
        clear_caches()


@pytest.fixture(scope="module")
def runs():
    """For each identity: the seconds that its claims take, the functions they run, and they."""
    found, seen = {}, set()
    with ExitStack() as stack:
        for module, name, tree in functions(formulas_only=False):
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


def test_every_formula_is_run_by_a_proof_or_exempted_with_a_reason(callers):
    missing = [(m.__name__, name) for m, name, _ in functions() if not callers[m.__name__, name]]
    proved = {module for (module, _), proofs in callers.items() if proofs}
    missing += {m.__name__ for m, _, _ in functions(formulas_only=False)} - proved
    assert not missing, f"add an identity, or a line in unproved.toml, for {missing}"


@pytest.mark.parametrize("name", UNPROVED)
def test_an_exemption_names_what_exists_and_gives_a_reason(name):
    reasons = dict(UNPROVED[name])
    named = {*reasons.pop("proved", []), *reasons} - {"*"}
    assert named <= {part for f in definitions(name) for part in (f, f.split(".")[0])}
    assert all(reason.endswith(".") for reason in reasons.values())


def breaks(identity):
    try:
        return not identity.decide()
    except (
        LookupError,
        TypeError,
        ValueError,
        ZeroDivisionError,
    ):  # the sign was in a count, or joined two lists
        return True


@pytest.mark.parametrize(
    ("module", "name", "tree"), [pytest.param(*f, id=f[1]) for f in functions()]
)
def test_every_changed_sign_breaks_a_proof(callers, module, name, tree):
    proofs = callers[module.__name__, name]
    assert proofs, "no proof runs this formula"
    survivors = []
    for place, mutant in mutants(tree):
        if place not in HARMLESS.get(name, []) and not _ZEROS.fullmatch(place):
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
