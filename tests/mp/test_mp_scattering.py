"""The plane wave, the conductor and the cylinder of rseref.mp, against values found elsewhere."""

import json
from pathlib import Path

import pytest
from mpmath import mp
from oracle import distance

import rseref
from rseref.mp import (
    CylinderBlock,
    CylinderPlaneWave,
    GradedProfile,
    LayeredBlock,
    PlaneWave,
    bessel_j,
    hankel_h,
)

KNOWN = json.loads((Path(__file__).parents[1] / "data" / "known-values-3.json").read_text())
CASES = [case for subject in ("plane wave", "conductor", "cylinder") for case in KNOWN[subject]]
COMPONENTS = ("Ex", "Ey", "Ez", "iHx", "iHy", "iHz")
COATED = [(0.6, "-8+1j", 0.7), (1, 2.25, 1.3)], (1.5, 1.2)


def computed(words, case):
    """The columns of a command, each as a list of its rows."""
    command, *flags = (part.split() for part in words.split(" --"))
    layers = [tuple(flag[1].split(":")) for flag in flags if flag[0] == "layer"]
    given = {flag[0]: flag[1] if len(flag) == 2 else flag[1:] for flag in flags}
    body, pol = (layers, given.get("medium", 1)), given.get("pol")
    if command == ["states"]:
        kind, order = (CylinderBlock, "m") if "geometry" in given else (LayeredBlock, "l")
        block = kind(*body, pol=pol, **{order: given[order]})
        states = [block.state_near(complex(mp.mpc(*k)) + 1e-4) for k in case["kR"]]
        return {"kR": states, "A2": [block.amplitude_squared(k) for k in states if "A2" in case]}
    wave = CylinderPlaneWave(*body, pol=pol) if "geometry" in given else PlaneWave(*body)
    if command == ["efficiencies"]:
        values = wave.efficiencies(given["k"]).items()
    elif command == ["far-field"]:
        values = zip(("S1", "S2"), wave.far_field(given["k"], given["angle"]), strict=True)
    else:
        values = zip(COMPONENTS, wave.near_field(given["k"], given["at"]), strict=True)
    return {name: [value] for name, value in values}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["words"])
def test_known_values(case):
    with mp.workdps(32):
        found = computed(case["words"], case)
        for name in case.keys() - {"words"}:
            for value, known in zip(found[name], case[name], strict=True):
                assert distance(value, mp.mpc(*known)) < 1e-28, name


def test_published_values():
    # AustinCEMBenchmarks, set IA: a conductor of radius 0.3 m at 320 MHz, in dB m^2.
    k = 2 * mp.pi * 320e6 / 299792458
    back, _ = PlaneWave([(1, "pec")]).far_field(0.3 * k, 180)
    assert 10 * mp.log10(4 * mp.pi * abs(back / k) ** 2) == pytest.approx(-5.224978, abs=1e-6)
    # BoundaryIntegralMethod.jl, and Asymptotic_metacavity with a state above the real axis.
    disk = CylinderBlock([(1, 4)], m=19, pol="Ez").state_near(13.7)
    assert distance(disk, 13.708675947990717 - 0.0006855557536092232j) < 1e-14
    metal = CylinderBlock([(1, -0.7)], m=1, pol="Hz").state_near(0.58j)
    assert distance(metal, 0.5814955339094748j) < 1e-14
    cavity = LayeredBlock([(1, 1)], "pec", l=1, pol="TE").state_near(4.5 - 0.1j)
    assert cavity.imag == 0 and distance(cavity, 4.493409457909064) < 1e-15


@pytest.mark.parametrize("x", [0.01, 30, 2 + 9j, 3 - 2j, -2 + 1j, -3, -2j, -3 - 2j])
def test_the_cylinders_functions_are_mpmaths_but_for_the_cut(x):
    with mp.workdps(30):
        J, H = mp.besselj(3, mp.mpmathify(str(x))), mp.hankel1(3, mp.mpmathify(str(x)))
    assert distance(bessel_j(3, x)[0], J) < 1e-15
    assert distance(hankel_h(3, x)[0], H - 4 * J if x == -3 - 2j else H) < 1e-15


@pytest.mark.parametrize(
    "wave",
    [
        PlaneWave(*COATED),
        CylinderPlaneWave(*COATED, pol="Ez"),
        CylinderPlaneWave(*COATED, pol="Hz"),
    ],
    ids=["sphere", "Ez", "Hz"],
)
def test_the_near_field_obeys_faradays_law(wave):
    k, step = 0.4, mp.mpf(10) ** -6
    for at, mu in (((0.5, -0.4, 0.3), 1.3), ((1, 0.5, -0.7), 1.2)):
        field = wave.near_field(k, at)
        moved = (mp.matrix(at) + step * mp.eye(3)[:, axis] for axis in range(3))
        slopes = [(wave.near_field(k, list(point)) - field) / step for point in moved]
        curl = mp.matrix([slopes[i][j] - slopes[j][i] for i, j in ((1, 2), (2, 0), (0, 1))])
        assert mp.norm(curl - k * mu * field[3:, 0]) < 1e-4 * mp.norm(curl)


def test_the_centre_the_axis_and_a_conductors_surface():
    for wave in (PlaneWave(*COATED), CylinderPlaneWave(*COATED, pol="Hz")):
        centre, near = (wave.near_field(0.4, (d, d, d)) for d in (0, 1e-9))
        assert mp.norm(centre - near) < 1e-8 * mp.norm(centre)
    conductor, normal = PlaneWave([(0.5, "pec"), (1, 2, 3)]), (0.3, 0, -0.4)
    Ex, Ey, Ez, *_ = conductor.near_field(0.4, normal, surface="outside")
    assert Ey == 0 and distance(Ex / Ez, -0.75) < 1e-14
    assert not any(conductor.near_field(0.4, (0, 0, 0.25)))


def test_the_optical_theorem_for_a_graded_sphere_without_loss():
    wave = PlaneWave([(1, GradedProfile([2, 0, -1]), 1.5)], 1.44)
    with mp.workdps(8):
        Q, (S1, S2) = wave.efficiencies(0.1), wave.far_field(0.1, 0)
        assert Q["Qabs"] == 0 and S1 == S2 and distance(4 * S1.real / 0.12**2, Q["Qsca"]) < 1e-7


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PlaneWave([(1, 2)], "pec"), "no plane wave"),
        (lambda: PlaneWave([(1, 2)], "2+1j").efficiencies(1), "positive eps"),
        (lambda: PlaneWave([(1, 2)]).far_field(1j, 0), "positive k"),
        (lambda: PlaneWave([(1, 2)]).near_field(1, (0, 1)), "must be a point"),
        (lambda: PlaneWave([(0.5, 2), (1, "pec")]), "first layer or as the medium"),
        (lambda: LayeredBlock([(1, "pec")], "pec", l=1, pol="TE"), "no room"),
        (lambda: LayeredBlock([(1, 2)], "pec", l=1, pol="TE").mie(1), "nothing is scattered"),
        (lambda: CylinderBlock([(1, 2)], m=1, pol="TE"), "Ez or Hz"),
        (lambda: CylinderBlock([(1, GradedProfile([1, 1]))], m=1, pol="Ez"), "cannot be graded"),
        (lambda: hankel_h(0, 0), "is infinite"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(rseref.InputError, match=message):
        call()
