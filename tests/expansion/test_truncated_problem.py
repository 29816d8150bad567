"""The truncated problem against the paper's equations, taken literally and summed by quadrature."""

from functools import cache, partial

import pytest
from mpmath import mp
from oracle import J, distance, number

import rseref
from rseref import InputError
from rseref.arithmetic.certain import cross_checked
from rseref.arithmetic.doubles import Doubles
from rseref.expansion.problem import Problem
from rseref.quantities.expansion.changes import GivenShells
from rseref.quantities.expansion.setting import Truncation, read_setting

BLOCK = {"eps": 3, "mu": 5, "l": 3, "pol": "TE"}
SHELL = {"shell": ("0.25", "0.75"), "deps": "2+0.5j", "dmu": "-1.5"}
SMALL = BLOCK | SHELL | {"kmax": 4}
VERSIONS = [(1, 1), (1, 2), (1, 3), (2, None), (3, 1), (3, 2), (3, 3), (4, None)]


@pytest.fixture(autouse=True)
def forty_digits():
    with mp.workdps(40):
        yield


@cache
def sampled_states():
    """The nodes, their weights, and for each state k, A and (91) at each node."""
    n, beta, states = mp.sqrt(15), mp.sqrt(mp.mpf(3) / 5), rseref.states(**BLOCK, kmax=4)
    x, weights = mp.gauss_quadrature(32, "legendre")
    radii, fields = [(2 + t) / 4 for t in x], []
    for k, a2 in zip(states["kR"], states["A2"], strict=True):
        a, points = mp.sqrt(a2), [n * k * r for r in radii]
        rows = [(J(3, z), -J(3, z, 1), -mp.sqrt(12) * J(3, z) / z) for z in points]
        fields.append([(a * e, a * beta * h2, a * beta * h3) for e, h2, h3 in rows])
    return radii, [w / 4 for w in weights], states["kR"], fields


def static_fields(static_set, count, radii):
    """(69), with the mode of lambda = 0."""
    for mode in rseref.static_modes(**BLOCK, static_set=static_set, count=count):
        a, lam = mp.sqrt(mode["A2"]), mode["lambda"]
        psi = [J(3, lam * r) / (lam * r) if lam else r**3 for r in radii]
        slope = [J(3, lam * r, 1) - p if lam else 3 * p for r, p in zip(radii, psi, strict=True)]
        yield [(0, -a * mp.sqrt(12) * p, -a * s) for p, s in zip(psi, slope, strict=True)]


def literal_matrices(version, static_set):
    """V and V-tilde, with W of 2N + M or 3N + 1 rows as (84) has it; or U twice."""
    radii, weights, _, states = sampled_states()
    eps, mu, deps, dmu = 3, 5, number(SHELL["deps"]), number(SHELL["dmu"])
    screened = mu * dmu / (mu + dmu)
    change = {1: (deps, dmu, dmu), 2: (eps * deps / (eps + deps), screened, screened)}.get(
        version, (deps, dmu, screened)
    )
    statics = list(static_fields(static_set, len(states), radii)) if static_set else []
    if version >= 3:
        statics = [[(0, f[1], 0) for f in mode] for mode in statics]
        statics += [[(0, 1j * f[1], 1j * f[2]) for f in state] for state in states]
        statics += [[(0, f[1], 0) for f in state] for state in states]
    if version == 4:
        c = mp.sqrt(mp.mpf(12) * (mu - 1) / (mu * (3 * mu + 4)))
        statics += [[(0, f[2], 0) for f in state] for state in states]
        statics.append([(0, c * r**3, 0) for r in radii])
    flat = [[x for f in function for x in f] for function in states + statics]
    factors = [w * c for w in weights for c in change]
    weighted = [[x * w for x, w in zip(row, factors, strict=True)] for row in flat]
    v, n = mp.matrix([[mp.fdot(a, b) for b in flat] for a in weighted]), len(states)
    if not statics:
        return v, v
    return v[:n, :n], v[:n, :n] - v[:n, n:] * (mp.eye(len(statics)) + v[n:, n:]) ** -1 * v[n:, :n]


@pytest.mark.parametrize(("version", "static_set"), VERSIONS)
def test_matrices_and_eigenvalues(version, static_set):
    bare, screened = literal_matrices(version, static_set)
    arguments = SMALL | {"version": version, "static_set": static_set, "digits": 30}
    elements = rseref.rse_matrix(**arguments)
    wanted = list(bare) if version == 2 else [*bare, *screened]
    assert elements.assurance == "proven"
    assert distance(elements["element"], wanted) < 1e-28

    k_n = mp.diag(sampled_states()[2])  # (17) and (22) as they stand, not their symmetric forms
    one = mp.eye(len(k_n))
    matrix = k_n * (one - screened) if version == 2 else (one + screened) ** -1 * k_n
    eigenvalues = sorted(mp.eig(matrix, right=False), key=abs)
    assert distance(rseref.rse(**arguments)["kR"], eigenvalues) < 1e-27


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_tm_is_te_with_the_materials_exchanged(version):
    exchanged = {"eps": 5, "mu": 3, "pol": "TM", "deps": SHELL["dmu"], "dmu": SHELL["deps"]}
    both = (rseref.rse(**SMALL | c, version=version, digits=16).rows for c in ({}, exchanged))
    assert len(set(both)) == 1


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_shell_in_two_parts_is_the_same_shell(version):
    parts = {"shell": [("0.5", "0.75"), ("0.25", "0.5")]}
    both = (rseref.rse(**SMALL | c, version=version, digits=20).rows for c in ({}, parts))
    assert len(set(both)) == 1


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_function_of_r_gives_what_its_polynomial_gives(version):
    arguments = BLOCK | {"version": version, "kmax": 4, "shell": (0, 1)}
    proven = rseref.rse(**arguments, deps="1-r^2", dmu="r/2", digits=16)
    fast = rseref.rse(**arguments, deps=lambda r: 1 - r * r, dmu=lambda r: r / 2)
    assert (proven.assurance, fast.assurance) == ("proven", "double")
    assert distance(fast["kR"], proven["kR"]) < 1e-11


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_the_bare_matrix_does_not_depend_on_what_was_asked_before(version):
    sphere, changes = rseref.Sphere(eps=3, mu=5), tuple(SHELL.values())
    setting = read_setting(sphere, 3, "TE", Truncation(version, 4), GivenShells(*changes), 15)
    with Doubles().working():
        problem = Problem(Doubles(), setting.basis, setting.perturbation)
        before = problem.bare().copy()
        problem.solve(count=1)
        assert (problem.bare() == before).all()


@pytest.mark.parametrize("version", [2, 4])
@pytest.mark.parametrize(
    "sphere",
    [{"eps": 4}, {"eps": 0.25}, {"eps": 3, "mu": 5}, {"eps": "4+1j"}],
    ids=["dielectric", "bubble", "magnetic", "lossy"],
)
def test_with_no_change_the_states_are_the_basis(sphere, version):
    block = sphere | {"l": 1, "pol": "TE", "kmax": 4, "digits": 20}
    problem = block | {"version": version, "shell": (0.5, 1), "deps": 0}
    states = rseref.states(**block)
    with cross_checked():
        table = rseref.rse(**problem, exact=True)
        c = mp.matrix(rseref.rse_coefficients(**problem)["c"])
        fields = rseref.rse_fields(**problem, r=[0.5, 1])
    assert table["kR"] == states["kR"] and set(table.text("error")) == {"0"}
    assert [abs(x) for x in c] == list(mp.eye(len(states)))
    assert set(rseref.rse_matrix(**problem)["element"]) == {0}
    for name in ("F1", "F2", "F3"):
        own = rseref.fields(**block, r=[0.5, 1])[name]
        assert distance([x * x for x in fields[name]], [x * x for x in own]) < 1e-28
    assert all(x.real > 0 or (x.real == 0 and x.imag > 0) for x in fields["F1"][1::2])


def test_a_shell_and_the_cutoff_may_have_units():
    problem = {"eps": 4, "l": 1, "pol": "TM", "version": 4, "deps": -3, "digits": 16}
    typed = rseref.rse(**problem, radius="100nm", kmax="200nm", shell=("70nm", "0.1um"))
    assert typed.rows == rseref.rse(**problem, kmax=3.1416, shell=(0.7, 1)).rows
    assert (typed.parameters["kmax"], typed.parameters["shell"]) == ("200nm", "70nm 0.1um")


def test_a_real_problem_has_an_eigenvalue_exactly_on_the_axis():
    table = rseref.rse(eps=8, l=5, pol="TE", version=4, kmax=6, shell=(0, 1), deps=7, digits=20)
    assert table.text("kR_re").count("0") == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shell": (0.5, 1.5)}, "outside the sphere"),
        ({"shell": (0.5, 0.25)}, "R1 < R2"),
        ({"shell": [(0, 0.5), (0.25, 1)]}, "overlap"),
        ({"dmu": -5}, r"mu \+ dmu is 0"),
        ({"dmu": "-10*r"}, r"mu \+ dmu is 0"),
        ({"deps": -3, "version": 2}, "version 2 divides"),
        ({"deps": None, "dmu": None}, "give the perturbation"),
        ({"deps": "1/(1+r^2)"}, "must be a number or a polynomial in r"),
        ({"deps": "drude(2,0.1)"}, "must be a number or a polynomial in r"),
        ({"eps": "4/(1+r^2)^2"}, "use version 3"),
        ({"eps": "1+drude(2,0.1)"}, "dispersive"),
        ({"deps": abs, "digits": 20}, "double precision only"),
        ({"deps": lambda r: float("nan")}, "finite"),
        ({"static_set": 4}, "static set must be"),
        ({"kmax": 0.1}, "empty"),
        ({"kmax": 1000}, "past the limit"),
        ({"eps": None, "mu": None, "layer": ["0.5:2", "1:3"]}, "use version 3"),
    ],
)
def test_what_has_no_answer_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        rseref.rse(**SMALL | {"version": 4} | change)


@pytest.mark.parametrize(
    "compute", [partial(rseref.rse, **SHELL), partial(rseref.series, k=1, r=0.5, rp=0.75)]
)
def test_static_options_are_noted_where_they_have_no_effect(compute):
    plain, other = (compute(**BLOCK, kmax=3, version=4, static_set=s) for s in (None, 3))
    assert plain.rows == other.rows and plain.parameters == other.parameters
    assert ["no effect" in note for note in set(other.notes) - set(plain.notes)] == [True]


def test_narrow_states_at_k_and_minus_k_do_not_divide_by_zero():
    sphere = {"eps": "88.374+0.28j", "mu": "11.461+2.4e-05j", "l": 40, "pol": "TM", "kmax": 1.5}
    problem = sphere | {"version": 2, "shell": (0.2, 0.9), "deps": 1}
    with cross_checked():
        proven = rseref.rse_matrix(**problem, digits=16)
    assert distance(rseref.rse_matrix(**problem, digits=15)["AVA"], proven["AVA"]) < 1e-11


def test_a_layered_basis_with_leaky_states_is_proven():
    problem = {
        "layer": ["0.064606:18.106", "1:0.339:-96.405"],
        "l": 3,
        "pol": "TM",
        "version": 3,
        "kmax": 4,
    }
    problem |= {"shell": (0.2, 0.9), "deps": 1}
    proven, fast = (rseref.rse(**problem, digits=digits) for digits in (20, 15))
    rseref.compare(fast, table=proven, rtol=1e-9).assert_passed()
