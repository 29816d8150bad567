"""Round inputs make parts of G and of a Mie coefficient exactly 0. A nudge shows that they are."""

from fractions import Fraction

import mpmath
import pytest

import rseref

NUDGE = Fraction(1, 10**30)


def assert_close(table, nudged, name):
    """The nudged input has no symmetry, so its digits owe nothing to the rules under test."""
    with mpmath.workdps(30):
        scale = max(1, *map(abs, nudged[name]))
        assert (
            max(abs(a - b) for a, b in zip(table[name], nudged[name], strict=True)) < 1e-19 * scale
        )


def test_the_plasmon_condition_has_a_finite_response():
    with mpmath.workdps(30):  # Bohren and Huffman (4.53)
        x, m = mpmath.mpf("0.1"), mpmath.sqrt(-2)

        def psi(z):
            return mpmath.sin(z) / z - mpmath.cos(z)

        def xi(z):
            return -mpmath.exp(1j * z) * (1 + 1j / z)

        top, bottom = (
            m * psi(m * x) * mpmath.diff(f, x) - f(x) * mpmath.diff(psi, m * x) for f in (psi, xi)
        )
        assert abs(rseref.mie(eps=-2, l=1, pol="TM", k=0.1)["mie"][0] - top / bottom) < 1e-24
    inputs = {"l": 1, "pol": "TM", "k": 0.1, "r": 0.5, "rp": 1.5, "digits": 20}
    assert_close(rseref.green(eps=-2, **inputs), rseref.green(eps=NUDGE - 2, **inputs), "G")


def test_states_at_the_plasmon_condition_are_listed_away_from_the_origin():
    inputs = {"l": 1, "pol": "TM", "window": (-3, 3, 0.5, 5), "digits": 20}
    table = rseref.states(eps=-2, **inputs)
    assert len(table) > 0
    assert_close(table, rseref.states(eps=NUDGE - 2, **inputs), "kR")


@pytest.mark.parametrize("pol", ["TE", "TM"])
@pytest.mark.parametrize(
    ("sphere", "k", "r", "rp"),
    [
        ({"eps": 8}, 1j, 0.5, 0.6),
        ({"eps": -3, "mu": 2, "medium": 2}, -2j, 1.5, 0.5),
        ({"layer": ["0.5:4", "1:2-r^2"]}, 0.5j, 0.25, 0.75),
        ({"eps": "1+drude(5,4)"}, 1j, 0.5, 0.5),
        ({"eps": "1+drude(5,4)"}, 3, 0.5, 0.5),  # eps is imaginary there
        ({"eps": "4+4j", "mu": "3-3j", "medium": "1+1j:1-1j"}, 1j, 0.5, 2),
        ({"eps": 4}, -0.8j, 0.5, 1.25),  # H(-i) = 0
        ({"eps": "4j"}, -1j, 1, 1),
        ({"eps": "4j"}, -1j, 2, 1),
        ({"eps": "1+4j"}, -0.8j, 1.25, 3),
    ],
)
def test_imaginary_wave_numbers(sphere, k, r, rp, pol):
    inputs = sphere | {"l": 1, "pol": pol, "digits": 20}
    z = complex(k)
    nudged = f"{Fraction(str(z.real)) + NUDGE}{z.imag:+}j"
    with rseref.time_limit(60):
        green, near = (rseref.green(k=x, r=r, rp=rp, **inputs) for x in (k, nudged))
        assert_close(green, near, "G")
        assert_close(green, near, "delta")
        assert_close(rseref.mie(k=k, **inputs), rseref.mie(k=nudged, **inputs), "mie")


@pytest.mark.parametrize(
    ("layers", "wavelength", "value"),
    [
        (["200nm:4"], 400, 0),
        (["200nm:4"], 800, 1),
        (["200nm:16"], 1600, 0.5 + 0.5j),
        (["200nm:16/9"], "1600/3", 0.5 - 0.5j),
        (["100nm:4", "200nm:16"], 400, 0),
    ],
)
def test_layers_of_whole_half_waves(layers, wavelength, value):
    inputs = {"layer": layers, "l": 1, "pol": "TE", "digits": 20}
    table = rseref.mie(k=f"{wavelength}nm", **inputs)
    assert table["mie"] == [value]
    assert_close(table, rseref.mie(k=f"{Fraction(wavelength) + NUDGE}nm", **inputs), "mie")


def test_a_zero_and_a_pole_of_a_material():
    inputs = {"eps": "1+drude(2,0)", "l": 1, "k": 2, "digits": 20}
    for pol in ("TE", "TM"):
        nudged = rseref.mie(pol=pol, **inputs | {"k": 2 + NUDGE})
        assert_close(rseref.mie(pol=pol, **inputs), nudged, "mie")
    with pytest.raises(rseref.InputError, match="bulk plasmon"):
        rseref.green(pol="TM", r=0.5, rp=0.6, **inputs)
    with pytest.raises(rseref.InputError, match="pole of the material"):
        rseref.mie(eps="1+lorentz(1,2eV,0)", radius="1um", l=1, pol="TE", k="2eV")


ZERO_AT_2 = "1+drude(2,0)"
SANDWICH = ["0.2:3+1j", f"0.4:{ZERO_AT_2}", "0.6:-2:3", "0.8:2+lorentz(6,1,0)", "1:4"]


@pytest.mark.parametrize("surface", ["inside", "outside"])
@pytest.mark.parametrize(
    ("sphere", "k"),
    [
        ({"eps": ZERO_AT_2, "medium": 2}, (2, "")),
        ({"layer": SANDWICH}, (2, "")),
        ({"layer": ["0.4:2-r^2:1+1j", f"1:{ZERO_AT_2}:2+1j"]}, (2, "")),
        ({"layer": [f"0.4:{ZERO_AT_2}", "0.8:2+lorentz(6,1,0)", "1:2"]}, (2, "")),
        ({"layer": ["0.4:2", f"0.6:{ZERO_AT_2}", f"1:-3*({ZERO_AT_2})"]}, (2, "")),
        ({"layer": ["40nm:2", "100nm:1+drude(5eV,6eV)"]}, (4 - 3j, "eV")),
        ({"layer": ["0.4:2", "1:1+drude(2,5)"]}, (-1j, "")),
    ],
)
def test_the_response_at_a_bulk_plasmon_is_the_limit_of_that_beside_it(sphere, k, surface):
    z, unit = k
    at, beside = (f"({Fraction(z.real) + step}{z.imag:+}j){unit}" for step in (0, NUDGE))
    inputs = sphere | {"l": 2, "pol": "TM", "digits": 20}
    places = {"r": [0.1, 0.4, 0.5, 0.7, 1], "rp": [0.3, 0.4, 0.7, 1, 1.5], "surface": surface}
    table, near = (rseref.green(k=x, **places, **inputs) for x in (at, beside))
    poles = {(row["r"], row["rp"]) for row in near if abs(row["G"]) > 1e20}
    finite = [row for row in near if (row["r"], row["rp"]) not in poles]
    assert poles and any("rows are left out" in note for note in table.notes)
    for row, limit in zip(table, finite, strict=True):
        assert abs(row["G"] - limit["G"]) < 1e-15
    assert_close(rseref.mie(k=at, **inputs), rseref.mie(k=beside, **inputs), "mie")


def test_a_sweep_goes_through_a_bulk_plasmon():
    inputs = {"eps": ZERO_AT_2, "l": 1, "pol": "TM", "k": "1:3:3", "digits": 8}
    outside = rseref.green(r=1.5, rp=2, **inputs)
    assert len(outside) == 27 and len(outside.notes) == 1
    across = rseref.green(r=0.5, rp=2, **inputs)
    assert across.text("delta_re")[8::9] == ["-3.3333333e-01", "inf", "6.0000000e-01"]
    assert set(rseref.green(r=0.5, rp=0.6, **inputs).text("k_re")) == {"1", "3"}


def test_a_dispersive_material_with_a_round_value_has_the_zeros_of_that_constant():
    inputs = {"l": 1, "pol": "TE", "digits": 20}
    assert rseref.mie(eps="2+drude(1,0)", k="0.5:1.5:3", **inputs)["mie"][1] == 0  # eps = 1
    half_waves = {"eps": "1+sellmeier(2.25,200nm)", "radius": "200nm", "k": "400nm"}  # eps = 4
    assert rseref.mie(**half_waves, **inputs)["mie"] == [0]
    inputs |= {"k": -2j, "r": [0.25, 1], "rp": [0.5, 1], "surface": "outside"}  # H(-i) = 0
    assert rseref.green(eps="drude(2,0)", **inputs).rows == rseref.green(eps=1, **inputs).rows
