"""The golden tables against rseref.mp, which shares no formula with the code that makes them."""

import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from mpmath import mp
from oracle import distance

import rseref
from rseref import UndecidedError, tables
from rseref.mp import LayeredBlock
from rseref.optics.resonances import states
from rseref.optics.static import modes as static_modes
from rseref.tables import catalogue, witness
from rseref.tables.witness import confirm


def doubled(function):
    return lambda *arguments, **options: 2 * function(*arguments, **options)


@pytest.mark.parametrize(
    ("owner", "factor", "keys"),
    [
        (states, "interface_norm", "eps = 4\nkmax = 2"),
        (states, "interface_norm", 'layer = ["0.7:8", "1:2.25"]\nkmax = 1.5'),
        (states, "amplitude_squared_by_residue", 'layer = "1:9-r"\nwindow = [0.5, 1.5, -0.5, 0]'),
        (states, "dispersion_norm", 'eps = "9+drude(1,0.1)"\nwindow = [0.5, 1.5, -0.5, 0]'),
        (static_modes, "i1_equal_antiderivative", 'quantity = "static-modes"\neps = 4\ncount = 1'),
    ],
)
def test_a_doubled_factor_in_optics_stops_generation(owner, factor, keys, tmp_path, monkeypatch):
    recipe = tmp_path / "recipe.toml"
    recipe.write_text(f'[[table]]\nname = "t"\nl = 1\npol = "TE"\ndigits = 25\n{keys}')
    monkeypatch.setattr(witness, "_precisions", lambda digits, cells: [digits + 15])  # for speed
    assert tables.generate(recipe, tmp_path / "sound").done == ["t"]
    monkeypatch.setattr(owner, factor, doubled(getattr(owner, factor)))
    outcome = tables.generate(recipe, tmp_path)
    assert re.match(
        r"undecided: the witness rseref.mp gives \S+ for A2_", outcome.failed["t"].reason
    )
    assert not outcome.done and not list(tmp_path.glob("*.csv"))


SPHERE = {"eps": 3, "mu": 5, "l": 2, "pol": "TM", "digits": 25}
LAYERS = {"layer": ["50nm:2.1", "60nm:4+drude(5eV,0.1eV):2"], "medium": "1.5:1.25", "digits": 25}
POINT = {"k": "1+0.5j", "r": 0.5, "rp": 1}
CHANGE = {"version": 3, "kmax": 1.5, "shell": (0.5, 1), "deps": 1, "dmu": 2}
MODE = {"l": 2, "pol": "TM", "window": (0.2, 1.5, -0.3, 0), "at": (0.25, 0.5, -0.5)}
CASES = {
    "states": SPHERE | {"kmax": 2, "radius": "1um"},
    "fields": SPHERE | {"kmax": 2, "r": 1, "surface": "outside"},
    "green": LAYERS
    | {"l": 1, "pol": "TE", "k": "500nm", "r": "50nm", "rp": "50nm", "side": "above"},
    "mie": LAYERS | {"l": "1:2", "pol": "both", "k": "400nm:500nm:2"},
    "static": SPHERE | {"r": 1, "rp": 1, "surface": "outside", "side": "above"},
    "static_modes": SPHERE | {"static_set": 3, "count": 2, "r": [0.5, 1]},
    "series": SPHERE | POINT | {"version": 1, "static_set": 2, "static_modes": 3, "kmax": 2},
    "sums": SPHERE | POINT | {"kmax": 2},
    "integrals": {"l": 2, "p": "2j", "q": ["-2j", 3], "r1": 0, "r2": 1, "digits": 25},
    "harmonics": {"l": 4, "m": -3, "at": (1, 2, 3), "digits": 25},
    "mode_fields": LAYERS | MODE | {"m": -1},
    "static_fields": SPHERE | {"m": 1, "count": 1, "at": (0.25, 0.5, -0.5)},
    "mode_volume": LAYERS | MODE | {"dipole": (1, 0, 2)},
    "efficiencies": {"eps": "3+1j", "radius": "9nm", "medium": "2:3"} | {"k": "500nm"},
    "decay": {"eps": "3+1j", "medium": "2:3", "k": 0.01, "r": 8, "digits": 10, "radiative": True},
    "far_field": {"eps": "3+1j", "radius": "9nm", "medium": "2:3", "k": "500nm", "angle": 40},
    "near_field": {"eps": "3+1j", "mu": 2, "medium": "2:3", "k": 0.1, "at": (0.5, -0.25, 0.5)},
    "rse": SPHERE | CHANGE | {"exact": True},
    "rse_matrix": SPHERE | CHANGE,
}


@pytest.mark.parametrize("quantity", CASES)
def test_each_quantity_is_confirmed_and_a_wrong_last_digit_is_noticed(quantity, monkeypatch):
    table = getattr(rseref, quantity)(**CASES[quantity])
    columns = confirm(table)
    assert columns
    monkeypatch.setattr(witness, "_precisions", lambda digits, cells: [digits + 15, digits + 30])
    for column in dict.fromkeys([*columns][:: max(1, len(columns) // 3)]):
        row, position = list(table.rows[0]), table.columns.index(column)
        mantissa, _, exponent = row[position].partition("e")
        # A cell may be half a unit off by rounding, so two units are certain to show.
        row[position] = f"{mantissa[:-1]}{int(mantissa[-1]) ^ 2}e{exponent}" if exponent else "1e-3"
        with pytest.raises(UndecidedError, match=f"for {column} in row 1"):
            confirm(replace(table, rows=(tuple(row),)))


WIRE = {"geometry": "cylinder", "layer": ["0.5:pec", "0.75:3+drude(1,0.5):2", "1:2+1j"]}
WIRE |= {"medium": "1.5:1.25", "digits": 12}
CAVITY = {"layer": ["0.5:pec", "1:2:1.5"], "medium": "pec", "pol": "TM", "digits": 25}


@pytest.mark.parametrize(
    ("quantity", "inputs"),
    [
        ("states", CAVITY | {"l": 1, "window": (0.5, 2, -1, 1)}),
        ("fields", CAVITY | {"l": 1, "window": (0.5, 2, -1, 1), "r": [0.25, 0.75, 1]}),
        ("green", CAVITY | {"l": 2, "pol": "TE", "k": "1+1j", "r": 0.6, "rp": 0.9}),
        (
            "fields",
            WIRE | {"m": 1, "pol": "Hz", "window": (0.2, 1.5, -0.9, -0.01), "r": 2, "digits": 25},
        ),
        ("green", WIRE | {"m": 0, "pol": "Ez", "k": "-1-0.5j", "r": 0.9, "rp": 0.6}),
        ("efficiencies", WIRE | {"k": 0.3, "pol": "both", "radius": "2um", "cross_sections": True}),
        ("efficiencies", WIRE | {"k": 0.3, "pol": "Hz", "m": "0:1"}),
        ("efficiencies", {"eps": 3, "k": 1, "l": 2, "pol": "TM", "cross_sections": True}),
        ("far_field", WIRE | {"k": 0.3, "pol": "Hz", "radius": "2um", "angle": "0:100:2"}),
        ("near_field", WIRE | {"k": 0.3, "pol": "both", "at": (0.5, -0.4, 0), "scattered": True}),
    ],
)
def test_every_value_of_a_conductor_or_a_cylinder_is_confirmed(quantity, inputs, monkeypatch):
    monkeypatch.setattr(witness, "_NO_ANSWER", ())
    table = getattr(rseref, quantity)(**inputs)
    values = set(table.columns) - {*table.keys, "radial_order", "Q"}
    counts = confirm(table)
    assert table.rows and {counts.get(column) for column in values} == {len(table.rows)}


def test_a_false_zero_is_noticed():
    table = rseref.mie(eps=4, l=3, pol="TM", k=0.01, digits=10)  # Re a_3 is 1e-18 of Im a_3
    with pytest.raises(UndecidedError, match="for mie_re"):
        confirm(replace(table, rows=(("0", table.rows[0][1]),)))
    tiny = rseref.mie(eps=4, l=30, pol="TM", k=0.01, digits=10)  # a_30 is 1e-205
    with pytest.raises(UndecidedError, match="for mie_"):
        confirm(replace(tiny, rows=(("0", "0"),)))


def test_a_row_beyond_the_reach_of_the_witness_is_passed_over():
    table = rseref.green(eps=4, l=1, pol="TE", k=["1-1e5j", 1], r=0.5, rp=0.75, digits=10)
    assert confirm(table)["G_re"] == 9


@pytest.mark.parametrize("pol", ["TE", "TM"])
def test_a_table_at_a_zero_of_eps_can_be_generated(pol):
    point = {"l": 1, "pol": pol, "k": [0.8, 1], "r": [0.5, 2], "rp": 1.5, "digits": 10}
    assert confirm(rseref.green(eps="1+drude(0.8,0)", **point))["G_re"] >= 18


def test_a_table_of_few_digits_is_witnessed_too():
    eps = "10.70697401625045+3.65780310147735j"  # two roots agree to eight digits
    assert confirm(rseref.states(eps=eps, l=1, pol="TM", kmax=1.5, digits=3))["A2_re"] >= 2


def in_ev(radius_nm, model):
    """eps(kR) of a model in eV, from h c = 1239.84... eV nm, which the SI fixes."""
    hc = mp.mpf("6.62607015e-34") * 299792458 / mp.mpf("1.602176634e-19") * 10**9
    return lambda k: model(k * hc / (2 * mp.pi * radius_nm))


def gold(w):
    terms = "0.760 0.053 0, 0.024 0.241 0.415, 0.010 0.345 0.830, 0.071 0.870 2.969, "
    terms += "0.601 2.494 4.304, 4.384 2.214 13.32"
    rows = (map(mp.mpf, term.split()) for term in terms.split(","))
    return 1 + sum(f * mp.mpf("9.03") ** 2 / (w0**2 - w**2 - 1j * w * g) for f, g, w0 in rows)


def silica(k):
    terms = (("0.6961663", "0.0684043"), ("0.4079426", "0.1162414"), ("0.8974794", "9.896161"))
    square = (2 * mp.pi * 50 / k) ** 2
    return 1 + sum(mp.mpf(b) * square / (square - mp.mpf(l0) ** 2) for b, l0 in terms)


def man(k):
    w = k * 299792458 * 25_000_000
    return 1 - (13659 * 10**12) ** 2 / (w**2 + 1j * w * 314157 * 10**8)


def lorentz(w):
    strength, w0, gamma = map(mp.mpf, ("4.3", "3.35", "0.076"))
    return 8.5 + strength * w0**2 / (w0**2 - w**2 - 1j * gamma * w)


@pytest.mark.parametrize("name", ["drude-man", "lorentz", "nanoshell", "gold-water", "silica-wgm"])
def test_the_shipped_materials_written_out_anew(name):
    """The witness shares the reading of units and models, and this does not."""
    with mp.workdps(55):
        layers = {
            "drude-man": [(1, man)],
            "lorentz": [(1, in_ev(75, lorentz))],
            "nanoshell": [(Fraction(5, 6), "2.1"), (1, in_ev(60, gold))],
            "gold-water": [(1, in_ev(40, gold))],
            "silica-wgm": [(1, silica)],
        }[name]
        row = next(iter(tables.load(f"states-{name}")))
        medium = "1.7689" if name == "gold-water" else 1
        block = LayeredBlock(layers, medium, l=row["l"], pol=row.get("pol", "TM"))
        k = block.state_near(row["kR"])
        assert distance(k, row["kR"]) < 1e-49
        assert distance(block.amplitude_squared(k), row["A2"]) < 1e-49


def test_the_manual_says_which_tables_have_no_witness():
    page = (Path(__file__).parents[2] / "docs" / "tables.md").read_text()
    (line,) = (line for line in page.splitlines() if line.endswith("| Nothing. |"))
    named = {name for pattern in re.findall(r"`(\S+)`", line) for name in tables.names(pattern)}
    unknown = {e.name for e in catalogue.entries() if e.quantity not in witness._WITNESSES}
    assert named == unknown
