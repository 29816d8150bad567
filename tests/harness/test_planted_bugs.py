"""Bugs planted in a working solver are caught and named, and noise is blamed on nothing."""

from functools import cache, partial

import numpy as np
import pytest
from harness import working_solver as solver
from harness.working_solver import BLOCK, SPHERE

import rseref

LOSSY = {**BLOCK, "eps": 3 + 0.4j}
FIELDS = {**BLOCK, "kmax": 5, "quantity": "fields", "r": [0.25, 0.75]}
GREEN = {**SPHERE, "quantity": "green", "k": [1.5, 2 - 0.5j], "r": 0.5, "rp": 1.25}
STATIC = {**SPHERE, "quantity": "static", "r": 0.5, "rp": 0.75, "subset": True}
MIE = {**SPHERE, "quantity": "mie", "k": "1:4:7"}
GALLERY = {"eps": 4, "l": 60, "pol": "TE", "window": [30, 39, -0.1, 0.1], "rtol_imag": 1e-3}
WIDE = {**GALLERY, "rtol": 1e-3}
LIST_CODES = {"missing-states", "spurious-states", "duplicate-states"}


def roots(**changes):
    return solver.roots(**BLOCK | changes)


def a2(change):
    found = solver.states(**BLOCK)
    return found | {"A2": change(found["A2"])}


def after(function, change):
    return lambda eps, mu, l, pol, k, **rest: change(function(eps, mu, l, pol, k, **rest))


def field(change):
    def buggy(eps, mu, l, pol, kmax, r):
        found = solver.fields(eps, mu, l, pol, kmax, r)
        return found | {name: change(name, found[name], r) for name in ("F1", "F2", "F3")}

    return buggy


def right_half(k):
    return k[k.real > 0.1]


def gallery():
    return rseref.states(eps=4, l=60, pol="TE", window=GALLERY["window"]).to_numpy("kR")


def hertz(k, c=299792458):
    return k * c / (2 * np.pi * 1e-6)


MICRON = {**BLOCK, "radius": "1um"}
H_FOR_IH = np.outer([1, 1j, 1j], [1, 1j, 1j])

# name: (the buggy output or function, the options, the codes expected)
BUGS = {
    "shallow search": (lambda: solver.roots(**BLOCK, depth=1), BLOCK, "missing-states"),
    "last root dropped": (lambda: roots()[:-2], BLOCK, "missing-states"),
    "mirrors of a lossy sphere": (lambda: right_half(roots(**LOSSY)), LOSSY, "missing-states"),
    "absorbing-layer mode": (lambda: [*roots(), 6 - 4j], BLOCK, "spurious-states"),
    "static pole": (lambda: [*roots(), 1e-12j], BLOCK, "spurious-states"),
    "junk outside": (lambda: [*roots(), 15 - 4j], BLOCK, "spurious-states"),
    "diverged": (lambda: [*roots(), complex("nan")], BLOCK, "spurious-states"),
    "both polarizations": (lambda: [*roots(), *roots(pol="TE")], BLOCK, "spurious-states"),
    "not merged": (lambda: [*roots(), roots()[3]], BLOCK, "duplicate-states"),
    "merged too finely": (lambda: [*roots(), roots()[3] + 1e-6], BLOCK, "duplicate-states"),
    "time": (lambda: roots().conj(), BLOCK, "time-convention"),
    "time declared wrongly": (roots, {**BLOCK, "time": "plus"}, "time-convention"),
    "gain for loss": (lambda: roots(eps=3 - 0.02j), {**BLOCK, "eps": 3 + 0.02j}, "time-convention"),
    "TE for TM": (lambda: roots(pol="TE"), BLOCK, "polarization-swapped"),
    "TE for TM, and shallow": (
        lambda: solver.roots(**BLOCK | {"pol": "TE"}, depth=1),
        BLOCK,
        "polarization-swapped missing-states",
    ),
    "TE for TM, and time": (
        lambda: roots(pol="TE").conj(),
        BLOCK,
        "polarization-swapped time-convention",
    ),
    "l from 0": (lambda: roots(l=2), BLOCK, "wrong-l"),
    "l one too high": (lambda: roots(l=4), BLOCK, "wrong-l"),
    "eps as index": (lambda: roots(eps=9), BLOCK, "index-for-permittivity"),
    "index as eps": (roots, {**BLOCK, "eps": 9}, "index-for-permittivity"),
    "one root of n = 4, to 5 digits": (
        lambda: np.round(right_half(solver.roots(16, 1, 1, "TE", 2))[:1], 5),
        {"eps": 4, "l": 1, "pol": "TE", "kmax": 3, "subset": True, "rtol": 1e-4},
        "index-for-permittivity",
    ),
    "2 pi": (lambda: roots() / (2 * np.pi), BLOCK, "scale"),
    "2 pi and time": (lambda: roots().conj() / (2 * np.pi), BLOCK, "scale time-convention"),
    "diameter": (lambda: 2 * roots(), BLOCK, "scale"),
    "GHz for THz": (lambda: hertz(roots()) / 1e9, {**MICRON, "unit": "THz"}, "scale"),
    "wavelength for frequency": (lambda: 2e3 * np.pi / roots(), {**MICRON, "unit": "THz"}, "scale"),
    "undeclared THz": (lambda: hertz(roots()) / 1e12, BLOCK, "scale"),
    "undeclared nm": (lambda: 2e3 * np.pi / roots(), BLOCK, "scale"),
    "c = 3e8": (lambda: hertz(roots(), 3e8), {**MICRON, "unit": "Hz"}, "scale"),
    "n k for k": (lambda: 6**0.5 * roots(), BLOCK, "scale"),
    "squared": (lambda: right_half(roots()) ** 2, {**BLOCK, "subset": True}, "squared"),
    "full width": (lambda: roots().real + 2j * roots().imag, BLOCK, "linewidth-factor"),
    "Q for Im": (
        lambda: [(k.real, k.real / (-2 * k.imag)) for k in right_half(roots())],
        {**BLOCK, "subset": True},
        "wrong-column",
    ),
    "real parts only": (lambda: roots().real, BLOCK, "linewidth-lost"),
    "tiny Im flushed": (lambda: np.round(gallery(), 13), GALLERY, "linewidth-lost"),
    "tiny Im conjugated": (lambda: gallery().conj(), GALLERY, "time-convention"),
    "tiny Im too wide": (lambda: gallery().real + 130j * gallery().imag, WIDE, "linewidth-wrong"),
    "Meep's radius": (
        lambda: roots() / (2 * np.pi * 0.8),
        {**BLOCK, "unit": "c/a", "radius": 1},
        "scale",
    ),
    "squared twice": (
        lambda: right_half(roots()),
        {**BLOCK, "subset": True, "squared": True},
        "squared",
    ),
    "single precision": (lambda: roots().astype(np.complex64), BLOCK, "printed-digits"),
    "six decimals": (lambda: [f"{k:.6f}" for k in roots()], BLOCK, "printed-digits"),
    "old norm": (lambda: a2(lambda a: 2 * a), BLOCK, "normalization-factor"),
    "half norm": (lambda: a2(lambda a: a / 2), BLOCK, "normalization-factor"),
    "norm's sign": (lambda: a2(lambda a: -a), BLOCK, "normalization-factor"),
    "norm inverted": (lambda: a2(lambda a: 1 / a), BLOCK, "normalization-factor"),
    "A for A2": (lambda: a2(np.sqrt), BLOCK, "normalization-factor"),
    "A2 per metre": (lambda: a2(lambda a: a / 0.7e-6), BLOCK, "normalization-factor"),
    "modulus of A2": (lambda: a2(abs), BLOCK, ""),
    "printed (63)": (lambda: solver.states(**BLOCK, surface_power=1), BLOCK, "misprint"),
    "early stop": (lambda: roots() + 1e-6 * np.exp(5j * roots().real), BLOCK, ""),
    "field norm": (lambda: field(lambda n, f, r: 2**0.5 * f), FIELDS, "normalization-factor"),
    "field sign by radius": (
        lambda: field(lambda n, f, r: f if r < 0.5 else -f),
        FIELDS,
        "normalization-factor",
    ),
    "field of H": (
        lambda: field(lambda n, f, r: f if n == "F1" else -1j * f),
        FIELDS,
        "normalization-factor",
    ),
    "G by columns": (lambda: after(solver.green, np.transpose), GREEN, "transposed"),
    "G's sign": (lambda: after(solver.green, np.negative), GREEN, "normalization-factor"),
    "G of H": (lambda: after(solver.green, lambda g: g * H_FOR_IH), GREEN, "normalization-factor"),
    "G conjugated": (lambda: after(solver.green, np.conj), GREEN, "time-convention"),
    "G of TE": (
        lambda: lambda pol, **a: solver.green(pol="TE", **a),
        GREEN,
        "polarization-swapped",
    ),
    "printed B3": (lambda: partial(solver.green, printed_b3=True), GREEN, "misprint"),
    "printed R33": (lambda: partial(solver.static, printed_r33=True), STATIC, "misprint"),
    "T matrix for Mie": (lambda: after(solver.mie, np.negative), MIE, "normalization-factor"),
    "amplitude for Mie": (
        lambda: lambda k, **a: 1j * solver.mie(k=k, **a) / k,
        MIE,
        "normalization-factor",
    ),
    "polarizability for Mie": (
        lambda: lambda k, **a: 6j * np.pi * solver.mie(k=k, **a) / k**3,
        MIE,
        "normalization-factor",
    ),
    "another constant with k": (
        lambda: lambda k, **a: 0.37 * solver.mie(k=k, **a) * k,
        MIE,
        "normalization-factor",
    ),
    "Mie at k D": (lambda: lambda k, **a: solver.mie(k=2 * k, **a), MIE, "scale"),
    "Mie from l = 0": (lambda: lambda l, **a: solver.mie(l=l - 1, **a), MIE, "wrong-l"),
}


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (solver.states, BLOCK),
        (solver.states, LOSSY),
        (solver.fields, FIELDS),
        (solver.green, GREEN),
        (solver.static, STATIC),
        (solver.mie, MIE),
    ],
)
def test_the_solver_works_without_bugs(function, options):
    report = rseref.compare(function, **options)
    assert report.passed, report.render()
    assert report.matched >= 3 and report.digits > 10 and not report.diagnoses


@cache
def report_on(bug):
    make, options, _ = BUGS[bug]
    return rseref.compare(make(), **options)


@pytest.mark.parametrize("bug", BUGS)
def test_a_bug_is_caught_and_named(bug):
    _, options, codes = BUGS[bug]
    report = report_on(bug)
    assert not report.passed
    found = {diagnosis.code for diagnosis in report.diagnoses}
    assert found == set(codes.split()), report.render()
    advice = " ".join(diagnosis.message for diagnosis in report.diagnoses)
    for name, value in options.items():
        flag = f"--{name}" if value is True or name == "window" else f"--{name} {value}."
        assert flag not in advice.replace("Leave out --time plus", "")


@pytest.mark.parametrize(
    ("bug", "remedy"),
    [
        ("shallow search", "strongly damped"),
        ("both polarizations", "states of TE"),
        ("static pole", "static pole"),
        ("time", "--time plus"),
        ("time declared wrongly", "Leave out --time plus"),
        ("2 pi", "--unit c/R"),
        ("diameter", "diameter"),
        ("GHz for THz", "--unit GHz"),
        ("wavelength for frequency", "--unit nm"),
        ("undeclared THz", "--unit THz --radius 1um"),
        ("c = 3e8", "299792458"),
        ("l from 0", "l = 2"),
        ("amplitude for Mie", "i times (kR)^-1"),
        ("polarizability for Mie", "6 pi i times (kR)^-3"),
        ("another constant with k", "0.37 times kR"),
        ("Meep's radius", "--radius 0.8"),
        ("half norm", "1/2 times"),
        ("printed B3", "B3"),
        ("field norm", "F1, F2, F3 are sqrt(2) times"),
    ],
)
def test_the_remedy_is_named(bug, remedy):
    assert remedy in " ".join(d.message for d in report_on(bug).diagnoses)


def noise(random, size, shape):
    return size * (random.standard_normal(shape) + 1j * random.standard_normal(shape))


@pytest.mark.parametrize("size", [1e-7, 1e-4, 7e-4, 1e-2, 0.3, 3])
@pytest.mark.parametrize("count", [1, 3, 30])
def test_noise_on_states_is_blamed_on_no_convention(size, count):
    random = np.random.default_rng(count)
    exact = solver.states(**BLOCK)
    for _ in range(3):
        rows = random.permutation(len(exact["kR"]))[:count]
        noisy = {name: v[rows] * (1 + noise(random, size, len(rows))) for name, v in exact.items()}
        report = rseref.compare(noisy, **BLOCK)
        assert not report.passed
        assert {d.code for d in report.diagnoses} <= LIST_CODES, report.render()


@pytest.mark.parametrize("size", [1e-7, 1e-3, 0.3, 3])
@pytest.mark.parametrize(("function", "options"), [(solver.green, GREEN), (solver.mie, MIE)])
def test_noise_on_values_is_blamed_on_nothing(size, function, options):
    random = np.random.default_rng(1)
    noisy = after(function, lambda g: g * (1 + noise(random, size, np.shape(g))))
    report = rseref.compare(noisy, **options)
    assert not report.passed and not report.diagnoses, report.render()


@pytest.mark.parametrize("bug", ["time", "TE for TM", "l from 0", "2 pi", "diameter", "c = 3e8"])
def test_a_mistake_is_named_through_discretization_error(bug):
    make, options, code = BUGS[bug]
    values = make()
    values = values * (1 + noise(np.random.default_rng(2), 1e-5, len(values)))
    assert {d.code for d in rseref.compare(values, **options).diagnoses} == {code}
