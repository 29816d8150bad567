"""rseref.mp against known values, against identities, and against the proven digits."""

import ast
import doctest
import importlib
import inspect
import pkgutil
import sys
from functools import partial
from pathlib import Path

import pytest
from mpmath import mp
from oracle import KNOWN, H, J, contour_mean, distance

import rseref
from rseref.mp import Block, GradedProfile, LayeredBlock

MODULES = [f"rseref.mp.{module.name}" for module in pkgutil.iter_modules(rseref.mp.__path__)]
BLOCK = {"eps": 3, "mu": 5, "l": 3, "pol": "TE"}


@pytest.fixture(autouse=True)
def forty_digits():
    with mp.workdps(40):
        yield


def given(case, *names):
    return {name: case[name] for name in names}


@pytest.mark.parametrize("name", ["rseref.mp", *MODULES])
def test_the_examples_run_as_printed(name):
    with mp.workdps(15):
        assert doctest.testmod(importlib.import_module(name)).failed == 0


def test_each_formula_has_an_example_and_names_its_parameters():
    public = [getattr(rseref.mp, name) for name in rseref.mp.__all__]
    for kind in filter(inspect.isclass, list(public)):
        public += [
            f for name, f in inspect.getmembers(kind, callable) if name[0] != "_" and name != "at"
        ]
    for function in public:
        words = set(
            "".join(c if c.isalnum() or c == "_" else " " for c in function.__doc__).split()
        )
        assert ">>>" in function.__doc__, function
        assert set(inspect.signature(function).parameters) - {"self"} <= words, function


def test_it_imports_only_mpmath_and_the_errors():
    imported = set()
    for path in Path(rseref.mp.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                imported.add(node.module)
            elif isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
    foreign = {name for name in imported if name.split(".")[0] not in sys.stdlib_module_names}
    assert {n for n in foreign if not n.startswith(("mpmath", "rseref.mp"))} == {"rseref.errors"}


@pytest.mark.parametrize("case", KNOWN["states"], ids=lambda c: f"{c['eps']}-{c['l']}-{c['pol']}")
def test_known_states(case):
    block = Block(**given(case, "eps", "mu", "l", "pol"))
    k = mp.mpc(*case["kR"][-1])
    assert distance(block.state_near(k * (1 + 1e-9)), k) < 1e-39
    assert distance(block.amplitude_squared(k), mp.mpc(*case["A2"][-1])) < 1e-35


@pytest.mark.parametrize("l", [0, 1, 12])
@pytest.mark.parametrize("x", ["1e-9", "-3", "12", "13", "2-40j", "-7+9j"])
def test_riccati_functions_against_mpmaths_bessel_functions(l, x):
    found = [*rseref.mp.riccati_j(l, x), *rseref.mp.riccati_h(l, x)]
    with mp.workdps(90):
        z = mp.convert(x)
        expected = [
            mp.diff(partial(f, l), z, order, direction=-z) for f in (J, H) for order in (0, 1)
        ]
    assert max(map(distance, found, expected)) < 1e-40


def test_findroot_finds_a_state_to_the_callers_precision():
    block = Block(eps=8, mu=1, l=5, pol="TM")
    table = rseref.states(eps=8, l=5, pol="TM", window=(3, 4, -1, 0))
    assert distance(mp.findroot(block.secular, 3.2), table["kR"][0]) < 1e-39
    assert mp.dps == 40


def test_a_linewidth_far_below_the_rounding_error_is_right_or_0():
    (k,) = rseref.tables.load("states-l500")["kR"]
    with mp.workdps(15):
        assert distance(Block(2.1025, l=500, pol="TE").state_near(k.real).imag, k.imag) < 1e-14
        layered = LayeredBlock([(0.9, 2.1025), (1, 2.1025)], l=500, pol="TE").state_near(k.real)
    assert layered.imag == 0 or distance(layered.imag, k.imag) < 0.5


def test_known_green_static_and_integrals():
    for case in KNOWN["green"]:
        found = Block(**given(case, "eps", "mu", "l", "pol")).green(**given(case, "k", "r", "rp"))
        assert distance(list(found), [mp.mpc(*g) for row in case["G"] for g in row]) < 1e-39
    for case in KNOWN["static"]:
        block, radii = Block(**given(case, "eps", "mu", "l", "pol")), given(case, "r", "rp")
        assert distance(block.g(**radii), mp.mpc(*case["g"])) < 1e-39
        assert distance(block.g_tilde(**radii), mp.mpc(*case["gt"])) < 1e-39
    (case,) = KNOWN["integrals"]
    arguments = given(case, "l", "p", "q", "r1", "r2")
    closed = (rseref.mp.integral_i1, rseref.mp.integral_i2, rseref.mp.integral_i3)
    found = [*(f(**arguments) for f in closed), *rseref.mp.integrals_j(**arguments)]
    for name, value in zip(("I1", "I2", "I3", "J1", "J2", "J3"), found, strict=True):
        assert distance(value, mp.mpc(*case[name])) < 1e-38


@pytest.mark.parametrize("digits", [15, 40])
@pytest.mark.parametrize(
    ("eps", "mu", "l", "pol", "k"),
    [
        (8, 1, 1, "TE", "1e-60"),
        (8, 1, 400, "TM", "0.001"),
        (2.1025, 1, 500, "TE", "354"),
        ("12+0.5j", 1, 40, "TM", "2-64j"),
        ("12+0.5j", 1, 40, "TM", "2+64j"),
        (-2, -3, 2, "TM", "-1.5"),
        ("-4+0.3j", 2, 2, "TE", "-30-7j"),
        (-2, 1, 1, "TM", "1e-20"),
        ("1." + "0" * 79 + "1", 1, 2, "TE", "3"),
        (4, 4, 3, "TE", "5-90j"),
    ],
)
def test_every_element_has_the_callers_precision_where_terms_cancel(eps, mu, l, pol, k, digits):
    block = {"eps": eps, "mu": mu, "l": l, "pol": pol}
    radii = [(0.5, 0.75), (1.5, 0.25), (1.25, 2)]
    with mp.workdps(digits):
        found = [g for r, rp in radii for g in Block(**block).green(k, r, rp)]
        found.append(Block(**block).mie(k))
    proven = [g for r, rp in radii for g in rseref.green(**block, k=k, r=r, rp=rp, digits=42)["G"]]
    proven += rseref.mie(**block, k=k, digits=42)["mie"]
    assert max(map(distance, found, proven)) < mp.mpf(10) ** -digits


def test_the_solutions_are_continuous_and_have_the_wronskian_i_beta():
    block = Block(**BLOCK)
    for solution in (block.left, block.right):
        inner, outer = solution("2-1j", 1), solution("2-1j", 1, surface="outside")
        assert distance([inner[0], inner[1], 5 * inner[2]], list(outer)) < 1e-39
    left, right = block.left(2, 1.5), block.right(2, 1.5)
    assert distance(left[1] * right[0] - left[0] * right[1], 1j * mp.sqrt(mp.mpf(3) / 5)) < 1e-38


@pytest.mark.parametrize(
    ("eps", "mu", "pol"),
    [
        (3, 5, "TE"),
        (lambda k: 4 - 9 / (k * k + 0.25j * k), 1, "TM"),
        (lambda k: 2 + 1 / (16 - k * k), lambda k: 3 + k / 8, "TE"),
    ],
)
def test_the_residue_of_g_is_the_dyad_of_the_field(eps, mu, pol):
    block = Block(eps, mu, l=2, pol=pol)
    k = block.state_near(1.1 - 0.05j)
    residue = contour_mean(lambda z: list(block.green(z, 0.5, 1.5)), k, mp.mpf("1e-8"), 4)
    assert distance(residue, list(block.field(k, 0.5) * block.field(k, 1.5).T)) < 1e-27
    layered = LayeredBlock([(0.25, eps, mu), (1, eps, mu)], l=2, pol=pol)
    assert distance(layered.amplitude_squared(k), block.amplitude_squared(k)) < 1e-37


@pytest.mark.parametrize(("r", "rp"), [(0.25, 0.75), (1.5, 0.5), (1.25, 2)])
def test_the_static_functions_are_the_limit_of_g(r, rp):
    block, k = Block(**BLOCK | {"mu": "5+1j"}), mp.mpf("1e-45")
    green, residue = block.green(k, r, rp), block.static_residue(r, rp)
    assert distance(list(k * green), list(residue)) < 1e-39
    assert distance(green[0, 0] / k, block.g_tilde(r, rp)) < 1e-39
    assert distance(residue[1, 1], -12 * block.g(r, rp)) < 1e-39


def test_c_squared_and_g_bar_are_linked_to_g():
    block, xi_xi = Block(**BLOCK), mp.mpf("0.125") ** 3
    residue = block.static_residue(0.25, 0.5)
    assert distance(residue[1, 1] + residue[2, 2], block.c_squared() * xi_xi) < 1e-38
    assert distance(block.g_bar(0.25, 0.5) / 5 - xi_xi / 19, block.g(0.25, 0.5)) < 1e-38


@pytest.mark.parametrize(
    ("mu", "l"),
    [
        (5, 3),
        (-0.5, 3),
        (-1, 1),
        (-0.001, 2),
        ("-1.999999", 1),
        ("-2.000001", 1),
        (8, 60),
        ("2+1j", 3),
        ("-0.2+0.01j", 1),
        ("-2+1j", 1),
        ("0.1j", 2),
        ("-12+1j", 2),
        ("-2+1e-9j", 1),
    ],
)
@pytest.mark.parametrize("static_set", [1, 2])
def test_no_static_eigenvalue_is_missed(static_set, mu, l):
    with mp.workdps(20):
        found = Block(1, mu, l=l, pol="TE").static_eigenvalues(static_set, 5)
    table = rseref.static_modes(
        eps=1, mu=mu, l=l, pol="TE", static_set=static_set, count=5, digits=22
    )
    assert max(map(distance, found, table["lambda"][-5:])) < 1e-20


@pytest.mark.parametrize("static_set", [1, 2, 3])
def test_the_static_modes_sum_to_g(static_set):
    block = Block(**BLOCK)
    with mp.workdps(10):
        assert distance(block.g_series(static_set, 40, 0.5, 0.75), block.g(0.5, 0.75)) < 0.01
        assert distance(block.g_tilde_series(40, 0.5, 0.75), block.g_tilde(0.5, 0.75)) < 0.01


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_series_takes_the_commands_static_modes_by_default(version):
    sphere = {"eps": "3+1j", "mu": "-2+0.5j", "l": 2, "pol": "TE"}
    states = iter(rseref.states(**sphere, kmax=3)["kR"])
    table = rseref.series(**sphere, version=version, kmax=3, k=1.5, r=0.4, rp=1)
    assert distance(list(Block(**sphere).series(version, states, 1.5, 0.4, 1)), table["G"]) < 1e-39


@pytest.mark.parametrize("pol", ["TE", "TM"])
def test_a_graded_layer_that_is_constant_is_a_uniform_one(pol):
    eps, mu = GradedProfile([3, 3], [1, 1]), GradedProfile([5])
    graded = LayeredBlock([(0.5, eps, mu), (1, eps, 5)], l=3, pol=pol)
    block = Block(**BLOCK | {"pol": pol})
    with mp.workdps(20):
        assert distance(list(graded.green(2, 0.75, 0.25)), list(block.green(2, 0.75, 0.25))) < 1e-19
        assert distance(graded.g(0.25, 1.5), block.g(0.25, 1.5)) < 1e-19


SPHERE = Block(**BLOCK)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Block(eps=0, l=1, pol="TE"), "eps cannot be 0"),
        (lambda: Block(eps="gold", l=1, pol="TE"), "eps must be a finite number"),
        (lambda: Block(eps=2, mu=None, l=1, pol="TE"), "mu must be a finite number"),
        (lambda: Block(eps=2, l=0, pol="TE"), "l must be a whole number"),
        (lambda: Block(eps=2, l=1.5, pol="TE"), "l must be a whole number"),
        (lambda: Block(eps=2, l=1, pol="XX"), "pol must be TE or TM"),
        (lambda: SPHERE.secular(0), "static pole"),
        (lambda: SPHERE.secular(mp.nan), "k must be a finite number"),
        (lambda: SPHERE.secular([1]), "k must be a finite number"),
        (lambda: SPHERE.green(1, -0.5, 1), "r is a radius"),
        (lambda: SPHERE.green(1, 0, 0), "cannot both be 0"),
        (lambda: SPHERE.green(1, 1, 1, side="left"), "side must be below or above"),
        (lambda: SPHERE.right(1, 0), "is infinite"),
        (lambda: SPHERE.series(5, [1], 2, 0.5, 0.6), "version must be"),
        (lambda: SPHERE.series(1, 3, 2, 0.5, 0.6), "states must be a list"),
        (lambda: SPHERE.series(2, [1], 1, 0.5, 0.6), "is infinite"),
        (lambda: SPHERE.series(2, [1], 2, 0.5, 1.5), "inside the sphere only"),
        (lambda: Block(eps=-2, l=1, pol="TM").g(0.5, 0.6), "lies on the static pole"),
        (lambda: Block(eps=mp.exp, l=1, pol="TM").g(0.5, 0.6), "constant materials"),
        (lambda: Block(eps=complex, l=1, pol="TM").secular(1), "must compute with mpmath"),
        (lambda: rseref.mp.integral_i1(1, 2, 3, 1, 0.5), "r1 cannot be above r2"),
        (lambda: LayeredBlock([(0.5, 2)], l=1, pol="TE"), "must rise"),
        (lambda: LayeredBlock([1, 2], l=1, pol="TE"), "a layer is"),
        (lambda: LayeredBlock([(1, GradedProfile([0, 1]))], l=1, pol="TM").mie(1), "singular"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(rseref.InputError, match=message):
        call()
    assert mp.dps == 40


def test_a_loss_of_digits_past_the_ceiling_is_refused():
    with pytest.raises(rseref.UndecidedError, match="cancel by more than"):
        SPHERE.green(-1e9j, 0.5, 0.6)
