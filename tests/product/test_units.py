"""Spheres, units, bands and ranges of l."""

import dataclasses
import pickle
from fractions import Fraction

import mpmath
import pytest

import rseref
from rseref import InputError, Layer, Sphere
from rseref.quantities.arguments.regions import read_region
from rseref.quantities.declarations import QUANTITIES
from rseref.tables.formats import from_csv, to_csv

SILICON = Sphere(index=3.5, radius="200nm")
DIPOLE = {"l": 1, "pol": "TM"}


def per_electronvolt():
    """kR of 1 eV for R = 200 nm, from the defining constants of the SI."""
    hbar = mpmath.mpf("6.62607015e-34") / (2 * mpmath.pi)
    return mpmath.mpf("1.602176634e-19") / hbar / 299792458 * mpmath.mpf("2e-7")


@pytest.mark.parametrize(
    ("text", "k"),
    [
        ("550nm", lambda: 2 * mpmath.pi * 200 / 550),
        ("0.55 \N{MICRO SIGN}m", lambda: 2 * mpmath.pi * 200 / 550),
        ("2eV", lambda: 2 * per_electronvolt()),
        ("2e3meV", lambda: 2 * per_electronvolt()),
        ("(2-0.5j)eV", lambda: mpmath.mpc(2, -0.5) * per_electronvolt()),
        ("193THz", lambda: 2 * mpmath.pi * 193 * 200000 / 299792458),
        ("1e15rad/s", lambda: mpmath.mpf(2 * 10**8) / 299792458),
        ("5 1/um", lambda: 1),
        ("51/um", lambda: mpmath.mpf(51) / 5),
        ("0.3c/R", lambda: 3 * mpmath.pi / 5),
    ],
)
def test_a_unit_is_converted_to_every_digit(text, k):
    with mpmath.workdps(120):
        bare = rseref.mie(eps=12.25, k=k(), digits=80, **DIPOLE)
    assert rseref.mie(SILICON, k=text, digits=80, **DIPOLE).rows == bare.rows


def test_a_sweep_steps_evenly_in_the_unit_that_was_typed():
    table = rseref.mie(SILICON, k="400nm:1um:4", digits=30, **DIPOLE)
    assert table.text("wavelength_nm") == ["400", "600", "800", "1000"]
    assert table.keys == ("k_re", "k_im") and table.parameters["k"] == "400nm:1um:4"
    assert table.text("k_re")[0] == "3.14159265358979323846264338328e+00"
    assert table.rows[1][-2:] == rseref.mie(SILICON, k="600nm", digits=30, **DIPOLE).rows[0]


def test_a_column_with_a_unit_holds_plain_decimals():
    table = rseref.mie(SILICON, k="400nm:500nm:4", digits=8, **DIPOLE)
    thirds = ["400", "4.3333333333333333333e+02", "4.6666666666666666667e+02", "500"]
    assert table.text("wavelength_nm") == thirds and table.parameters["k"] == "400nm:500nm:4"
    table = rseref.green(SILICON, k="1e15rad/s:2e15rad/s:4", r="0:100nm:4", rp=1, **DIPOLE)
    assert table.text("r_nm")[9] == "3." + "3" * 49 + "e+01" and table.text("r")[9] == "1/6"
    assert float(table.text("k_re")[0]) == pytest.approx(2e8 / 299792458, rel=1e-15)
    assert float(table.text("omega_rad_per_s")[36]) == 4e15 / 3
    table = rseref.sums(SILICON, kmax="1e15rad/s:2e15rad/s:2", k=1, r=0.5, rp=0.6, **DIPOLE)
    assert float(table.text("kmax")[0]) == pytest.approx(2e8 / 299792458, rel=1e-15)
    table = rseref.harmonics(l=1, m=0, at=[(0, 0, "1nm"), ("1/3", 0, 1)], radius="1um", digits=8)
    assert table.text("x_nm")[-1] == "3.3333333333333333333e+02"


def test_lengths_with_units_are_those_in_radii():
    inputs = {"k": 1, "digits": 12, **DIPOLE}
    typed = rseref.green(SILICON, r="0:0.2um:3", rp="300nm", **inputs)
    assert typed["G"] == rseref.green(eps=12.25, r="0:1:3", rp=1.5, **inputs)["G"]
    assert typed.text("r_um")[::9] == ["0", "0.1", "0.2"] and typed.keys == ("r", "i", "j")
    inputs = {"band": (1, 1.3), "dipole": (0, 0, 1), "digits": 12, **DIPOLE}
    typed = rseref.mode_volume(SILICON, at=(0, 0, "250nm"), **inputs)
    assert typed["V"] == rseref.mode_volume(eps=12.25, at=(0, 0, 1.25), **inputs)["V"]
    assert typed.to_numpy("V_nm3") == pytest.approx(typed.to_numpy("V") * 200**3)


@pytest.mark.parametrize(
    ("name", "inputs"),
    [
        (
            "states",
            {
                "index": 3.5,
                "radius": "0.2 um",
                "band": ("1600nm", "1eV"),
                "l": "1:2",
                "pol": "both",
            },
        ),
        ("states", {"eps": 4, "l": [2], "pol": "TE", "kmax": 3}),
        ("states", {"eps": 4, "l": 2, "pol": "TE", "kmax": 3, "radial_order": True}),
        ("states", {"eps": 4, "radius": "1um", "window": (0, "0.4eV", "-1eV", 0), **DIPOLE}),
        (
            "mie",
            {"layer": ["30nm:2", "40nm:1 + drude(9 eV, 0.1 eV)"], "k": ["2eV", "500nm"], **DIPOLE},
        ),
        (
            "mode-fields",
            {
                "eps": 8,
                "radius": "1um",
                "band": (1, 2),
                "m": 0,
                "at": [(0, 0, "1nm"), (1, 1, 1)],
                **DIPOLE,
            },
        ),
    ],
)
def test_a_saved_table_can_be_computed_again_from_its_header(name, inputs):
    quantity = QUANTITIES[name]
    table = quantity.compute(**inputs, digits=12)
    saved = from_csv(to_csv(table), "the table")
    assert (
        table.rows and quantity.compute(**quantity.arguments(saved.parameters), digits=12) == saved
    )


def test_a_band_holds_the_states_of_a_larger_disc_that_meet_its_terms():
    band = rseref.states(SILICON, l="all", pol="both", band=("700nm", "1600nm"), min_q=3, digits=15)
    wanted = [
        (l, pol, row["kR"])
        for l in range(1, 10)
        for pol in ("TE", "TM")
        for row in rseref.states(eps=12.25, l=l, pol=pol, kmax=2.5, digits=15)
        if row["kR"].real > 0 and 700 <= 400 * mpmath.pi / row["kR"].real <= 1600 and row["Q"] >= 3
    ]
    assert len(wanted) == 6 and [(row["l"], row["pol"], row["kR"]) for row in band] == wanted
    products = band.to_numpy("wavelength_nm") * band.to_numpy("kR_re")
    assert products == pytest.approx(400 * float(mpmath.pi), rel=1e-13)
    assert band["radial_order"] == [1, 2, 1, 1, 1, 1]


def test_a_state_that_does_not_oscillate_has_an_infinite_wavelength():
    table = rseref.states(eps=4, radius="1um", l=1, pol="TE", kmax=2, digits=8)
    assert table["wavelength_nm"][2] == mpmath.inf and table["kR"][2].real == 0
    assert table["wavelength_nm"][0] + table["wavelength_nm"][1] == 0 > table["wavelength_nm"][0]
    assert from_csv(to_csv(table), "the table") == table


def test_a_released_call_keeps_its_columns():
    table = rseref.states(eps=8, l=5, pol="TM", kmax=4, digits=8)
    assert table.columns == ("kR_re", "kR_im", "Q", "A2_re", "A2_im") and table.keys == ()
    assert table.parameters == {"eps": "8", "mu": "1", "l": "5", "pol": "TM", "kmax": "4"}


@pytest.mark.parametrize(
    "l", ["1:3", "3:1", "1,2,3", "2:3,1:2", range(1, 4), (3, 1, 2), [1, "2:3"]]
)
def test_the_forms_of_several_l(l):
    assert rseref.mie(eps=4, l=l, pol="TE", k=1, digits=5)["l"] == [1, 2, 3]


def test_the_coefficients_of_all_l_add_up_to_the_extinction():
    table = rseref.mie(index=1.4, l="all", pol="both", k="2.5c/R", digits=16)
    total = sum((2 * row["l"] + 1) * row["mie"].real for row in table)
    assert float(2 * total / (5 * mpmath.pi) ** 2) == pytest.approx(2.4896179105534, abs=1e-13)


def test_notes_name_what_is_left_out_and_a_model_out_of_range():
    inputs = {"radius": "40nm", "digits": 8, **DIPOLE}
    notes = rseref.states(eps="1+lorentz(1,2eV,0.1eV)", band=("1.99eV", "2eV"), **inputs).notes
    assert "outside the discs" in notes[0] and "(at 620." in notes[1]
    assert not rseref.mie(eps="silicon_salzberg", k="1360nm", **inputs).notes
    assert "outside its range" in rseref.mie(eps="silicon_salzberg", k="1um", **inputs).notes[0]


def test_a_note_points_out_a_wavelength_without_its_unit():
    inputs = {"digits": 6, **DIPOLE}
    assert "wavelength of 2.28479nm" in rseref.mie(SILICON, k=550, **inputs).notes[0]
    empty = rseref.states(SILICON, band=(700e-9, 1600e-9), **inputs)
    assert not empty.rows and "wavelength of 1.7952m" in empty.notes[-1]
    for k in ("2nm", 3, 0.001):
        assert not rseref.mie(SILICON, k=k, **inputs).notes
    assert not rseref.mie(index=1.5, radius="50um", k=200, **inputs).notes


@pytest.mark.parametrize("band", ["700nm:1600nm", "700 nm 1600 nm"])
def test_a_band_in_another_form_is_shown_the_right_one(band):
    with pytest.raises(InputError, match="a band has two ends"):
        rseref.states(SILICON, band=band, **DIPOLE)


def test_one_body_is_one_sphere_however_it_was_described():
    same = [
        Sphere(layers=[Layer("50nm", eps=2.25), Layer("0.1um", index=2)], medium="1.33^2"),
        Sphere(layers=["0.5:1.5^2", (1, 4, 1)], radius="100nm", medium=(1.7689, 1)),
        Sphere(layers=iter([(Fraction(1, 2), "9/4"), "100nm:4"]), medium=[1.7689]),
    ]
    assert len({*same, *map(pickle.loads, map(pickle.dumps, same))}) == 1
    assert all(Sphere.from_parameters(s.parameters) == s == eval(repr(s)) for s in same)
    assert dataclasses.replace(SILICON, radius="1um") == Sphere(12.25, radius="1000nm") != SILICON


def test_a_sphere_cannot_be_changed():
    layers = [[1, 4]]
    sphere = Sphere(layers=layers)
    layers[0][1] = 9
    sphere.parameters["layer"] = "1:9:1"
    with pytest.raises(dataclasses.FrozenInstanceError):
        sphere.eps = 9
    assert sphere.layers == (Layer(1, 4),) and sphere.parameters == {"layer": "1:4:1"}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"radius": None, "k": "550nm"}, 'add radius="1um"'),
        ({"radius": 200}, "the radius needs a unit"),
        ({"radius": "2eV"}, "a length is in nm"),
        ({"k": "2MeV"}, "unknown unit 'MeV'"),
        ({"k": "0nm"}, "must be positive"),
        ({"k": "1e-20nm"}, "past the limits for this radius"),
        ({"k": "400:800nm:5"}, "same kind of unit"),
        ({"k": "400nm:2eV:5"}, "same kind of unit"),
        ({"index": 2}, "either `eps` or `index`"),
        ({"eps": None, "index": -2}, "nor negative"),
        ({"eps": None, "layer": ["50nm:2", "60nm:3"]}, "ends at 60nm"),
        ({"medium": "gold_rakic"}, "medium must be constants"),
        ({"l": "1:2:3"}, "FIRST:LAST"),
        ({"l": "1-3"}, "FIRST:LAST"),
        ({"k": "400nm:800nm:10nm"}, "count of k must be a whole number"),
        ({"eps": None, "index": "gold_rakic"}, "a model goes in `eps`"),
        ({"l": range(1, 10**12, 2)}, "l must be"),
        ({"l": []}, "at least one"),
        ({"sphere": SILICON}, "either a Sphere or"),
        ({"sphere": 8}, "must be a Sphere"),
        ({"plot": "spectrum.png"}, "without a sweep"),
    ],
)
def test_bad_input_names_its_cause_and_no_flag(change, cause):
    with pytest.raises(InputError) as error:
        rseref.mie(**{"eps": 4, "radius": "200nm", "k": 1, **DIPOLE} | change)
    assert cause in str(error.value) and "--" not in str(error.value)


def test_a_misspelt_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="epsilon"):
        rseref.mie(epsilon=4, k=1, **DIPOLE)


def test_edges_with_and_without_pi_are_ordered_with_certainty():
    below, above = (f"3.1415926535897932384626433832795028841{digit}" for digit in (9, "99"))
    assert read_region(window=(below, "0.5c/R", -1, 0)) and read_region(
        window=("0.5c/R", above, -1, 0)
    )
    for edges in (("0.5c/R", below), (above, "0.5c/R")):
        with pytest.raises(InputError, match="RE0 <= RE1"):
            read_region(window=(*edges, -1, 0))


# Each input bare, and with a unit that means the same for R = 2 um.
BARE_AND_TYPED = {
    "kmax": (1.6, "0.8/um"),
    "k": (1, "0.5/um"),
    "p": (1, "0.5/um"),
    "q": (2, "1/um"),
    "r": (0.5, "1um"),
    "rp": (0.75, "1500nm"),
    "r1": (0.25, "0.5um"),
    "r2": (1, "2um"),
    "shell": ((0.5, 1), ("1um", "2um")),
    "at": ((0, 0.25, 0.125), (0, "0.5um", "250nm")),
    "source": ((0, 0, 0.75), (0, 0, "1.5um")),
    "shape": ("ball:0.75:0", "ball:1.5um:0"),
}
PLAIN = {"eps": 6, "l": 1, "pol": "TM", "m": 1, "version": 2, "deps": 1, "count": 1}
PLAIN |= {"dipole": (1, 0, 0), "angle": 30}


@pytest.mark.parametrize("quantity", QUANTITIES.values(), ids=QUANTITIES)
def test_every_command_takes_units(quantity):
    names = {option.name for option in quantity.options}
    if "cylinder" in quantity.geometries:  # its m, and the pol of its plane wave, are no sphere's
        names -= (
            {"m"} if quantity.name in ("states", "fields", "green", "mie") else {"l", "m", "pol"}
        )
    tables = []
    for typed in (False, True):
        inputs = PLAIN | {name: forms[typed] for name, forms in BARE_AND_TYPED.items()}
        inputs = {name: value for name, value in inputs.items() if name in names}
        tables.append(quantity.compute(**inputs, radius="2um" if typed else None, digits=6))
    bare, typed = tables
    assert bare.rows and typed.parameters["radius"] == "2um"
    assert all(typed.text(column) == bare.text(column) for column in bare.columns)
    assert all("m" in typed.parameters[name] for name in BARE_AND_TYPED.keys() & names)


@pytest.mark.parametrize(
    "inputs",
    [
        {"index": 3.5, "radius": "200nm", "band": (700, 1600)},  # the units were forgotten
        {"index": 3.5, "radius": "200um", "band": ("700nm", "1600nm")},
        {"eps": "silica_malitson", "radius": "1mm", "band": ("700nm", "1600nm")},
        {"eps": 4, "window": (-3000, 0, -5, 0)},
        {"eps": 4, "kmax": 3000},
    ],
)
def test_a_region_with_too_many_states_of_all_l_is_refused_before_the_search(inputs):
    with pytest.raises(InputError, match="states of these l"), rseref.time_limit(60):
        rseref.states(l="all", pol="both", **inputs)
