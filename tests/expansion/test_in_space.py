"""`rse-3d`, by routes that share nothing with its angular integrals."""

import math
from functools import cache

import numpy as np
import pytest
from expansion_in_space import CUT_DOWN, MAGNETIC, VERSIONS, assert_same, errors, spectrum
from running import run

import rseref
from rseref import InputError, work

# From a separate code in double precision: some eigenvalues of CUT_DOWN with m = 1 and kmax = 5.
TRUNCATED_SPECTRA = {
    2: [
        1.431102033 - 0.8095565775j,
        1.904058692 - 0.2867029507j,
        1.009618542 - 2.444570395j,
        2.703636236 - 0.2184401857j,
        2.766544554 - 0.6627367418j,
        1.030512265 - 2.747785687j,
    ],
    4: [
        1.404620456 - 0.7966501650j,
        1.802285477 - 0.2593928857j,
        2.597139749 - 0.2025108214j,
        1.038869107 - 2.470711134j,
        2.799823863 - 0.4588266294j,
        2.763059624 - 0.7545193162j,
    ],
}


@pytest.mark.parametrize("version", TRUNCATED_SPECTRA)
def test_the_truncated_spectra_of_a_separate_code(version):
    found = spectrum(**CUT_DOWN, version=version, kmax=5, m=1)
    assert len(found) == 74 and errors(found, TRUNCATED_SPECTRA[version]).max() < 1e-8


def of_each_block(sphere, orders, kmax, **problem):
    """The eigenvalues of `rse`, for each block that has a state."""
    states = rseref.states(sphere, l=orders, pol="both", kmax=kmax, digits=5)
    blocks = set(zip(states["l"], states["pol"], strict=True))
    assert len(blocks) > 2
    tables = [rseref.rse(sphere, l=l, pol=p, kmax=kmax, **problem, digits=15) for l, p in blocks]
    return np.concatenate([table.to_numpy("kR") for table in tables])


@pytest.mark.parametrize(("version", "static_set"), [(1, 1), (1, 3), (2, 1), (3, 2), (4, 1)])
def test_a_centred_ball_gives_the_eigenvalues_of_each_block(version, static_set):
    sphere = rseref.Sphere(eps=3, mu=2)
    problem = {"version": version, "kmax": 2, "static_set": static_set, "deps": "1+0.2j", "dmu": -1}
    found = rseref.rse_3d(sphere, **problem, m=0, shape="ball:0.6:0", outside=True)
    assert_same(found.to_numpy("kR"), of_each_block(sphere, "1:4", **problem, shell=(0.6, 1)))


def test_a_layered_basis_in_a_medium_and_a_graded_change():
    sphere = rseref.Sphere(layers=["0.4:6:2", "1:3"], medium=1.5)
    problem = {"version": 3, "kmax": 2, "deps": "2-r^2", "dmu": "r/2"}
    found = rseref.rse_3d(sphere, **problem, m=1, shape="ball:0.7:0")
    assert_same(found.to_numpy("kR"), of_each_block(sphere, "1:4", **problem, shell=(0, 0.7)))


@pytest.mark.parametrize(("material", "version"), [("eps", 4), ("mu", 3), ("mu", 1), ("eps", 2)])
def test_a_sphere_cut_down_to_a_displaced_ball_tends_to_its_states(material, version):
    sphere = rseref.Sphere(**{"eps": 1, material: 4})
    narrow = rseref.states(sphere, l="1:3", pol="both", window=(1, 2.8, -0.4, 0), digits=10)
    exact = narrow.to_numpy("kR") / 0.8
    assert len(set(narrow["l"])) == 3 and len(set(narrow["pol"])) == 2
    problem = {"shape": "ball:0.8:0.15", "outside": True, "d" + material: -3, "m": 1}
    coarse, fine = (
        errors(rseref.rse_3d(sphere, **problem, version=version, kmax=kmax).to_numpy("kR"), exact)
        for kmax in (5, 8)
    )
    assert fine.max() < {1: 1e-2, 2: 5e-2}.get(version, 4e-3)
    assert fine.mean() < coarse.mean() / (1.3 if version < 3 else 2)


def test_version_1_has_the_static_modes_of_l_0():
    """Without them the error of this state, the lowest narrow one of TM, is 1.1e-2."""
    (state,) = rseref.states(eps=4, l=1, pol="TM", window=(2, 3, -0.5, 0), digits=10).to_numpy("kR")
    found = spectrum(**CUT_DOWN, version=1, static_set=3, kmax=8, m=0)
    assert errors(found, [state / 0.8])[0] < 6e-3


@pytest.mark.parametrize("version", VERSIONS)
def test_a_displacement_in_any_direction_gives_the_same_spectrum(version):
    problem = MAGNETIC | {"version": version, "kmax": 2}
    blocks = [spectrum(**problem, shape="ball:0.5:0.3", m=m) for m in (0, 1, 2)]
    along_z = np.concatenate([*blocks, *blocks[1:]])
    for shape in ("ball:0.5:0.3:0:0", "ball:0.5:0.2:-0.1:-0.2"):
        assert_same(spectrum(**problem, shape=shape), along_z)


def test_the_mode_of_a_cylinder_from_a_public_fdtd_table():
    """ka = 0.3932 and Q = 62.8 to about 0.1 %, from alasulu/antenna-design-app."""
    problem = {"eps": 50, "m": 1, "shape": "cylinder:0.7:0.7", "outside": True, "deps": -49}
    ka = 0.7 * spectrum(**problem, version=1, kmax=3)
    (mode,) = ka[abs(ka - 0.3932) < 0.05]
    assert abs(mode.real / 0.3932 - 1) < 1e-3
    assert abs(mode.real / (-2 * mode.imag) / 62.8 - 1) < 1e-2  # Q settles later than k


def test_a_spheroid_tends_to_the_states_of_the_null_field_method():
    exact = [1.654055500814 - 0.2420117738660j, 2.334561228390 - 0.2057926755802j]
    found = spectrum(**CUT_DOWN | {"shape": "spheroid:0.8:1"}, version=4, kmax=8, m=1)
    assert errors(found, exact).max() < 2e-3


def cylindrical_nodes(shape):
    """Points and weights of a product rule in z, rho and phi."""
    kind, across, along = shape.split(":")
    x, weights = np.polynomial.legendre.leggauss(4)
    for z, z_weight in zip(*np.polynomial.legendre.leggauss(7), strict=True):
        width = float(across) * (1 if kind == "cylinder" else math.sqrt(1 - z * z))
        for square, weight in zip((1 + x) / 2, weights / 2, strict=True):
            rho, area = width * math.sqrt(square), math.pi * width**2 * weight
            for phi in (0.3, 0.3 + math.pi / 2):
                point = rho * math.cos(phi), rho * math.sin(phi), float(along) * z
                yield tuple(round(c, 12) for c in point), float(along) * z_weight * area / 2


@pytest.mark.parametrize(
    "shape", ["cylinder:0.3:0.5", "cylinder:0.5:0.2", "spheroid:0.3:0.6", "spheroid:0.6:0.2"]
)
def test_the_matrix_is_the_integral_of_the_fields_over_the_shape(shape):
    sphere, (points, weights) = rseref.Sphere(eps=9), zip(*cylindrical_nodes(shape), strict=True)
    table = rseref.rse_3d_matrix(sphere, version=1, kmax=1.5, m=1, shape=shape, deps=2, dmu=0.5)

    @cache
    def fields(l, pol, m):
        found = rseref.mode_fields(sphere, l=l, pol=pol, m=m, kmax=1.5, at=points, digits=12)
        columns = [found.to_numpy(f + axis) for f in ("E", "iH") for axis in "xyz"]
        return np.array(columns).T.reshape(-1, len(points), 6)

    factors, largest, mixed = np.outer(weights, [2, 2, 2, 0.5, 0.5, 0.5]), 0, 0
    for row in (row for row in table if row["matrix"] == "V"):
        first = fields(row["l"], row["pol"], row["m"])[row["n"] - 1]
        second = fields(row["lp"], row["polp"], row["mp"])[row["np"] - 1]
        integral = (first * factors * second).sum()
        largest = max(largest, abs(row["element"] - integral))
        mixed = max(mixed, abs(integral) if row["pol"] != row["polp"] else 0)
    assert largest < 1e-4 * mixed


@pytest.mark.parametrize("m", [1, None])
def test_a_function_of_position_gives_what_its_polynomial_gives(m):
    problem = {"eps": 4, "version": 4, "kmax": 2.2, "m": m, "shape": "spheroid:0.5:0.9"}
    found = spectrum(**problem, deps=lambda x, y, z: 2 - x * x - y * y - z * z)
    assert_same(found, spectrum(**problem, deps="2-r^2"), 1e-9)


def test_a_function_may_be_turned_but_needs_all_m_then():
    problem = {"eps": 4, "version": 3, "kmax": 2.2}
    blocks = [spectrum(**problem, m=m, deps=lambda x, y, z: math.exp(2 * z)) for m in (0, 1, 2)]
    turned = problem | {"deps": lambda x, y, z: math.exp(1.2 * x - 1.6 * y)}
    assert_same(spectrum(**turned), np.concatenate([*blocks, *blocks[1:]]), 1e-9)
    with pytest.raises(InputError, match="not symmetric about the z axis"):
        spectrum(**turned, m=1)


def test_a_function_that_jumps_is_integrated_with_a_warning():
    problem = {"eps": 4, "version": 4, "kmax": 2.2, "m": 1}
    rough = rseref.rse_3d(**problem, deps=lambda x, y, z: x * x + y * y + (z - 0.2) ** 2 < 0.25)
    sharp = rseref.rse_3d(**problem, deps=1, shape="ball:0.5:0.2")
    assert ["not smooth" in note for note in set(rough.notes) - set(sharp.notes)] == [True]
    assert errors(rough.to_numpy("kR"), sharp.to_numpy("kR")).max() < 1e-3


@pytest.mark.parametrize("version", [1, 4])
def test_checked_digits_are_the_proven_ones_where_both_exist(version):
    """All m are coupled, so each eigenvalue is there three times."""
    problem = {"eps": 4, "version": version, "kmax": 1.5, "deps": 2, "digits": 30}
    checked = rseref.rse_3d(**problem, shape="ball:0.6:0")
    proven = [rseref.rse(**problem, l=1, pol=pol, shell=(0, 0.6)).rows for pol in ("TE", "TM")]
    assert checked.assurance == "checked"
    assert sorted(checked.rows) == sorted(3 * (proven[0] + proven[1]))


def test_a_checked_matrix_has_the_zeros_of_its_symmetry():
    problem = {"eps": 9, "version": 4, "kmax": 1.5, "m": 1, "shape": "spheroid:0.5:0.9", "deps": 2}
    checked, fast = (rseref.rse_3d_matrix(**problem, digits=digits) for digits in (20, 15))
    for row in checked:
        is_even = (row["l"] + row["lp"] + (row["pol"] != row["polp"])) % 2 == 0
        assert bool(row["AVA"]) == is_even
    assert abs(checked.to_numpy("AVA") - fast.to_numpy("AVA")).max() < 1e-13


def test_units_and_the_header_give_the_same_table(capsys):
    problem = "rse-3d --eps 4 --version 4 --kmax 2.2 --m 1 --outside --deps -3 --format csv"
    bare = run(capsys, problem, "--shape ball:0.8:0.15")[1]
    typed = run(capsys, problem, "--radius 200nm --shape ball:160nm:0.03um")[1]
    assert "shape: ball:160nm:0.03um" in typed
    assert typed.partition("kR_re")[2] == bare.partition("kR_re")[2] != ""


def test_a_long_run_reports_its_progress():
    tasks = []
    with work.reporting_to(lambda task, done, total: tasks.append(task)):
        spectrum(**CUT_DOWN, version=4, kmax=2.2, m=1)
    wanted = {"finding the basis", "integrating the change of eps", "solving the eigenproblem"}
    assert wanted <= set(tasks)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shape": "ball:0.8:0.3"}, "outside the basis sphere"),
        ({"shape": "cylinder:0.8:0.7"}, "outside the basis sphere"),
        ({"shape": "spheroid:0.5:1.1"}, "outside the basis sphere"),
        ({"shape": "ball:1:0"}, "nothing lies outside"),
        ({"shape": "ball:0.5:0.1:0:0"}, "couples all m"),
        ({"shape": "cube:1"}, "shape must be"),
        ({"shape": "ball:-1:0"}, "must be positive"),
        ({"shape": "ball:80nm:0"}, "radius"),
        ({"shape": None}, "needs `shape`"),
        ({"kmax": 45}, "past the limit of 6000"),
        ({"kmax": 1e6}, "past the limit"),
        ({"kmax": 20, "m": None}, "past the limit of 6000"),
        ({"kmax": 12, "digits": 30}, "past the limit of 200"),
        ({"outside": "no"}, "True or False"),
        ({"eps": 1}, "same as its surroundings"),
        ({"kmax": 0.5}, "empty"),
        ({"m": 20}, "empty"),
        ({"deps": -4}, r"eps \+ deps is 0"),
        ({"deps": None}, "give the perturbation"),
        ({"deps": "1/(1+r)"}, "polynomial"),
        ({"deps": lambda x, y, z: abs(x + 0.9) + abs(y) + abs(z) < 0.2}, "not symmetric"),
        ({"deps": lambda r: r}, "function of x, y, z"),
        ({"deps": lambda x, y, z: None}, "finite number"),
        ({"deps": lambda x, y, z: 1, "digits": 30}, "double precision only"),
        ({"eps": "1+drude(2,0.1)"}, "dispersive"),
        ({"eps": "2-r^2"}, "uniform layers"),
        ({"eps": -2}, "static pole"),
    ],
)
def test_what_has_no_answer_is_refused_in_one_line(change, message):
    with pytest.raises(InputError, match=message) as refusal:
        rseref.rse_3d(**CUT_DOWN | {"version": 4, "kmax": 3, "m": 1} | change)
    assert "\n" not in str(refusal.value)
