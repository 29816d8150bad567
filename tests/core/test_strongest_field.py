"""`mode_volume` at the strongest field, its Purcell factor, and its advice."""

import numpy as np
import pytest

import rseref

LAYERED = {"layer": ["0.6:3:1.2", "1:7:1.3"], "medium": (1.2, 1.1), "l": 4, "band": (2.2, 2.9)}


@pytest.mark.parametrize(("pol", "m"), [("TE", 4), ("TM", -2), ("TM", 0)])
def test_no_point_has_a_stronger_field(pol, m):
    inputs = LAYERED | {"pol": pol, "m": m, "digits": 8, "min_q": 5}
    (found,) = rseref.mode_volume(**inputs)
    best = np.array([float(found[name]) for name in "xyz"])
    generator = np.random.default_rng(1)
    others = np.vstack(
        [best + generator.normal(0, 0.02, (30, 3)), generator.uniform(-1, 1, (90, 3))]
    )
    points = np.vstack([best, others[np.linalg.norm(others, axis=1) < 1].round(3)])
    table = rseref.mode_fields(at=points, **inputs)
    field = np.array([table.to_numpy(name) for name in ("Ex", "Ey", "Ez")]).T
    energy = np.where(np.linalg.norm(points, axis=1) < 0.6, 3, 7) * (abs(field) ** 2).sum(axis=1)
    assert energy.argmax() == 0
    direction = [float(found[name]) for name in ("ex", "ey", "ez")]
    assert complex(found["V"]) == pytest.approx(1 / (2 * 7 * (field[0] @ direction) ** 2), rel=1e-6)
    assert abs(field[0] @ direction) == pytest.approx(np.linalg.norm(field[0]), rel=1e-2)


def test_a_plasmon_is_strongest_just_outside():
    table = rseref.mode_volume(eps="1+drude(1,0.02)", l=1, pol="TM", band=(0.4, 0.6), digits=4)
    assert table.rows[0][-8:] == (
        "1.000e+00",
        "0",
        "0",
        "1.000e+00",
        "outside",
        "0",
        "0",
        "1.000e+00",
    )


def test_the_purcell_factor_of_a_narrow_state_is_the_decay_rate_on_resonance():
    sphere = rseref.Sphere(eps=8, mu=1.5, medium=(1.2, 1.1))
    (state,) = rseref.mode_volume(sphere, l=12, pol="TE", band=(4.6, 4.9), min_q=1e4)
    rate = rseref.decay(sphere, k=state["kR"].real, r=state["r"], name="electric-tangential")
    assert state["purcell"] > 1e5 and abs(rate["enhancement"][0] - state["purcell"]) < 5


def test_an_infinite_volume_names_an_m_that_works():
    inputs = {"eps": 8, "l": 5, "pol": "TE", "band": (2, 3), "at": (0, 0, 0.9), "digits": 4}
    with pytest.raises(rseref.InputError, match="infinite; m=-1 would work"):
        rseref.mode_volume(m=5, dipole=(1, 0, 0), **inputs)
    assert rseref.mode_volume(m=-1, dipole=(1, 0, 0), **inputs).names == ("kR", "V")
    with pytest.raises(rseref.InputError, match="no m would work, as TE"):
        rseref.mode_volume(m=5, dipole=(0, 0, 1), **inputs)


def test_a_cavity_has_a_real_volume_and_a_conductor_no_field():
    table = rseref.mode_volume(eps=2, medium="pec", l=1, pol="TM", band=(1, 2), digits=4)
    assert (table.text("V_im"), table.text("purcell"), table.text("r")) == (["0"], ["inf"], ["0"])
    with pytest.raises(rseref.InputError, match="inside a perfect conductor"):
        rseref.mode_volume(eps="pec", l=1, pol="TM", kmax=2, at=(0, 0, 0.5))
