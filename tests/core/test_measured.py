"""Files of optical constants, and `material`. Every number in these files is made up."""

import numpy as np
import pytest
from running import run

import rseref
from rseref import InputError, tables
from rseref.tables.witness import confirm

ROWS = ["0.5 0.9 1.9", "0.6 0.25 3", "0.7 0.15 4"]


def entry(kind, rows):
    return f"  - type: tabulated {kind}\n    data: |\n" + "".join(f"      {r}\n" for r in rows)


def formula(number, coefficients):
    return (
        f"  - type: formula {number}\n    wavelength_range: 0.3 2.5\n"
        f"    coefficients: {coefficients}\n"
    )


METAL = "REFERENCES: none\nDATA:\n" + entry("nk", ROWS)
GLASS = "DATA:\n" + formula(2, "0.1 1.2 0.01 0.8 100")
ABSORBING_GLASS = GLASS + entry("k", ["0.4 0.01", "0.8 0.03"])


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(name, text):
        (tmp_path / name.partition("@")[0]).write_bytes(text.encode())
        return name

    return write


def index(eps, k="550nm", **more):
    return rseref.material(eps=eps, k=k, digits=17, **more).to_numpy("n")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.yml", METAL),
        ("a.yaml", "DATA:\n" + entry("k", ["0.45 1.45", "0.65 3.45"]) + entry("n", ["0.55 0.575"])),
        ("a.csv", "wl,n\n0.5,0.9\n0.6,0.25\n\nwl,k\n0.5,1.9\n0.6,3\n"),
        ("a.csv", "wl,n\r\n0.5,0.9\r\n0.6,0.25\r\n,\r\nwl,k\r\n0.5,1.9\r\n0.6,3\r\n"),
        ("a.txt", "wl\tn\n0.5\t0.9\n0.6\t0.25\n\nwl\tk\n0.5\t1.9\n0.6\t3\n"),
        ("a b.csv", "Wavelength (nm);k;n\n600;3;0,25\n500;1,9;0,9\n"),
        ("a.csv@um", "wl,n,k\n0.5,0.9,1.9\n0.7,0.15,4\n0.6,0.25,3\n0.6,0.25,3\n"),
        ("a.csv", "WL,N,\n0.5,0.9,\n0.6,0.25,\n,,\nWL,K,\n0.5,1.9,\n0.6,3,\n"),
        ("a.csv", "k (-),n (-),nm\n1.9,0.9,500\n3,0.25,600\n"),
        ("a.dat@um,n,k", "\n".join(ROWS)),
        ("a.dat@nm,-,n,k", "500 2.48 0.9 1.9\n600 2.07 0.25 3\n"),
        ("a.txt", "f (THz),n,kappa\n599.584916,0.6,2\n299.792458,0.35,6.5\n"),
    ],
)
def test_each_layout_gives_the_interpolated_index(name, text, file):
    table = rseref.material(eps=file(name, text), k="550nm", digits=30)
    assert table.rows[0][2:] == ("5.75" + "0" * 27 + "e-01", "2.45" + "0" * 27 + "e+00")
    assert any("interpolated linearly" in note for note in table.notes)


def test_the_two_parts_of_eps_are_interpolated_against_the_wavelength(file):
    name = file("a.csv", "Photon energy (eV),eps',eps''\n1,-30,2\n3,-2,6\n")
    table = rseref.material(eps=name, k=["1eV", "1.5eV", "3eV"])
    assert list(table.to_numpy("eps")) == [-30 + 2j, -16 + 4j, -2 + 6j]


def test_an_irrational_wavelength_is_interpolated_too(file):
    wavelength = 2 * np.pi * 0.1 / 1.1
    n, k = (np.interp(wavelength, [0.5, 0.6], part) for part in ([0.9, 0.25], [1.9, 3]))
    assert index(file("a.yml", METAL), 1.1, radius="100nm") == pytest.approx(n + 1j * k, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "n"),
    [
        (formula(1, "0.1 1.2 0.1"), lambda L: (1.1 + 1.2 * L**2 / (L**2 - 0.01)) ** 0.5),
        (formula(2, "0 1.2 -0.1 0.5 0"), lambda L: (1.5 + 1.2 * L**2 / (L**2 + 0.1)) ** 0.5),
        (formula(3, "2.2 -0.01 2 0.02 -2"), lambda L: (2.2 - 0.01 * L**2 + 0.02 / L**2) ** 0.5),
        (
            formula(4, "5 0.2 0 0.08 1 0.3 2 4 2 -0.01 2"),
            lambda L: (5 + 0.2 / (L**2 - 0.08) + 0.3 * L**2 / (L**2 - 16) - 0.01 * L**2) ** 0.5,
        ),
        (formula(5, "1.4 0.004 -2"), lambda L: 1.4 + 0.004 / L**2),
        (formula(5, "1.4"), lambda L: 1.4),
        (
            formula(2, "0 1.2 0.01") + entry("k", ["0.4 0.01", "0.8 0.03"]),
            lambda L: (1 + 1.2 * L**2 / (L**2 - 0.01)) ** 0.5 + 1j * (0.05 * L - 0.01),
        ),
    ],
)
def test_each_formula(text, n, file):
    found = index(file("a.yml", "DATA:\n" + text), ["550nm", 1.1], radius="100nm")
    assert found == pytest.approx([n(0.55), n(2 * np.pi * 0.1 / 1.1)], rel=1e-14)


def test_a_sphere_of_a_measured_metal(file, tmp_path, capsys):
    table = rseref.efficiencies(eps=tmp_path / file("a.yml", METAL), radius="50nm", k="600nm")
    assert float(table["Qext"][0]) == pytest.approx(0.9707463460145725, rel=1e-14)
    assert table.assurance == "proven"
    shown = run(capsys, "efficiencies --layer 40nm:n=1.45 --layer 50nm:a.yml --k 600nm")[1]
    assert "50nm:a.yml:1" in shown and "0.25" not in shown.splitlines()[0]


@pytest.mark.parametrize("text", [METAL, ABSORBING_GLASS])
@pytest.mark.parametrize(
    ("function", "inputs"),
    [
        (rseref.mie, {"l": "1:2", "pol": "both"}),
        (rseref.green, {"l": 1, "pol": "TM", "r": 0.8, "rp": 1.3}),
        (rseref.efficiencies, {}),
        (rseref.decay, {"r": 2, "radiative": True}),
        (rseref.dyadic, {"at": (0, 0.8, 0), "source": (0, 0, 3)}),
    ],
)
def test_each_quantity_takes_the_value_at_its_k(function, inputs, text, file):
    name, inputs = file("a.yml", text), inputs | {"radius": "100nm", "k": 1.1, "digits": 8}
    (eps,) = rseref.material(eps=name, radius="100nm", k=1.1, digits=30)["eps"]
    table = function(layer=["0.5:2:1.5", (1, name, 1.25)], **inputs)
    assert table.rows == function(layer=["0.5:2:1.5", (1, eps, 1.25)], **inputs).rows


@pytest.mark.parametrize("text", [METAL, GLASS, ABSORBING_GLASS])
def test_a_stored_table_is_verified_when_the_file_is_gone(text, file, tmp_path):
    file("a.yml", text)
    file(
        "recipe.toml",
        '[[table]]\nname = "t"\nquantity = "efficiencies"\nlayer = ["30nm:2", "50nm:a.yml"]\n'
        'k = "500nm:700nm:3"\ndigits = 12\n',
    )
    assert tables.generate("recipe.toml", "out").done == ["t"]
    (tmp_path / "a.yml").unlink()
    assert tables.verify(folder="out").done == ["t"]
    assert confirm(tables.load("out/t.csv"))["Qext"] == 3


def test_states_take_a_sellmeier_file_and_no_table(file):
    inputs = {"radius": "1um", "l": 8, "pol": "TE", "band": ("700nm", "1400nm"), "digits": 12}
    table = rseref.states(eps=file("a.yml", GLASS), **inputs)
    model = rseref.states(eps="1.1+sellmeier(1.2,0.1um)+sellmeier(0.8,10um)", **inputs)
    assert table.rows == model.rows != ()
    assert "outside its range of 300 to 2500 nm" in str(rseref.material(eps="a.yml", k="3um").notes)
    for l in (8, "all"):
        with pytest.raises(InputError, match=r"no poles.*gold_rakic"):
            rseref.states(eps=file("b.yml", METAL), **inputs | {"l": l})


@pytest.mark.parametrize(
    ("name", "text", "k", "cause"),
    [
        ("a.yml", METAL, "701nm", "from 500nm to 700nm, and 701nm is outside"),
        ("a.yml", METAL, "(2-0.1j)eV", "real, positive"),
        ("a.yml", METAL + "      0.7 0.2 4\n", "700nm", "two values of n at 700nm"),
        ("a.yml", METAL + "      0.8 0.2\n", "600nm", "not 3 numbers"),
        ("a.yml", METAL + "      0.8 nan 1\n", "600nm", "the row '0.8 nan 1' must be"),
        ("a.yml", METAL + METAL, "600nm", "repeated"),
        ("a.yml", METAL + entry("n", ["0.6 1"]), "600nm", "once each"),
        ("a.yml", "DATA:\n" + entry("k", ["0.6 1"]), "600nm", "needs n and k"),
        ("a.yml", "DATA:\n" + formula(6, "0 1 2"), "600nm", "'formula 6' is not read"),
        ("a.yml", "DATA:\n" + formula(3, "2 1 0.5"), "600nm", "only whole powers"),
        ("a.yml", "DATA:\n" + formula(3, "2 1"), "600nm", "odd number"),
        ("a.yml", "DATA: !!python/object/apply:os.getcwd []", "600nm", "not valid YAML"),
        ("a.yml", "[" * 5000, "600nm", "not valid YAML"),
        ("a.csv", "wl,n,k\n0.5,1,2\n0.7,1,2\n", "600nm", "unit.*a.csv@nm"),
        ("a.csv", "0.5,1,2\n0.7,1,2\n", "600nm", "no header.*a.csv@nm,n,k"),
        ("a.csv@um", "0.5,1,2\n0.7,1,2\n", "600nm", "no header"),
        ("a.csv@eV", "wl,n,k\n1,1,2\n3,1,2\n", "600nm", "no wavelength, energy or frequency in eV"),
        ("a.csv@um", "nm,n,k\n500,1,2\n700,1,2\n", "600nm", "its unit is nm"),
        ("a.csv", "nm,n,alpha\n500,1,2\n700,1,2\n", "600nm", "'alpha' is none of"),
        ("a.csv", "nm,n,eps2\n500,1,2\n700,1,2\n", "600nm", "has n and eps2"),
        ("a.csv", "nm,n,k\n500,-10,2\n700,-20,2\n", "600nm", "negative n"),
        ("a.csv", "nm,n,k\n0,1,2\n700,2,2\n", "600nm", "not above 0"),
        ("a.csv", "", "600nm", "a.csv"),
    ],
)
def test_what_is_unclear_is_refused(name, text, k, cause, file):
    with pytest.raises(InputError, match=cause):
        rseref.mie(eps=file(name, text), radius="50nm", l=1, pol="TM", k=k)


def test_oddities_of_a_file_are_noted(file):
    name = file("a.csv", "nm,n,k\n500,1,-0.1\n700,3,0\n600,2,0\n600,2.5,0\n")
    table = rseref.material(eps=name, k=["550nm", "650nm"])
    assert list(table.to_numpy("n")) == [1.5 - 0.05j, 2.75]
    assert all(word in str(table.notes) for word in ("sorted", "two values at 600", "gain"))


def test_material_needs_a_radius_only_if_units_are_mixed():
    assert index("1+drude(2,0)", [1, 2, 4]) == pytest.approx([3**0.5 * 1j, 0, 0.75**0.5])
    assert index("1+drude(2eV,0)", "4eV") == pytest.approx(0.75**0.5)
    assert index(-4, mu=-1) == -2
    assert rseref.material(index="1.25+0.75j", k=1, digits=1).text("n_im") == ["8e-01"]
    for eps, k in (("1+drude(2,0)", "4eV"), ("gold_rakic", 1), ("4", [1, "2eV"])):
        with pytest.raises(InputError, match="radius"):
            index(eps, k)


def test_a_wavelength_beside_a_step_takes_its_own_side(file):
    """At kR = 1 it is 200 pi nm, which is less than 1e-37 nm below this step."""
    step = "628.3185307179586476925286766559005768395"
    name = file("a.csv", f"nm,n\n500,2\n{step},2\n{step},3\n700,3\n")
    assert index(name, 1, radius="100nm") == 2
