"""The part of a dipole's decay rate that reaches infinity, and one kind of dipole alone."""

import pytest
from mpmath import mp

import rseref
from rseref import tables
from rseref.mp import LayeredBlock, riccati_h, riccati_j
from rseref.quantities.scattering import summing
from rseref.tables.formats import from_csv, to_csv

MEDIUM = {"medium": (1.5, 1.2), "k": 1.3, "radiative": True}


@pytest.mark.parametrize("r", ["1.2", "9"])
def test_outside_it_is_the_intensity_of_the_mie_waves(r):
    """Equations of Ruppin, J. Chem. Phys. 76, 1681 (1982), with J - a H for each wave."""
    table = rseref.decay(eps="-8+2j", mu="1.4+0.25j", r=r, digits=18, **MEDIUM)
    with mp.workdps(40):
        k, medium = mp.mpf("1.3"), (mp.mpf("1.5"), mp.mpf("1.2"))
        x, layers = mp.sqrt(mp.fprod(medium)) * k * mp.mpf(r), [(1, -8 + 2j, mp.mpf("1.4") + 0.25j)]
        rates = [0] * 4
        for l in range(1, 45):
            (j, dj), (h, dh) = riccati_j(l, x), riccati_h(l, x)
            a, b = (LayeredBlock(layers, medium, l=l, pol=pol).mie(k) for pol in ("TM", "TE"))
            for first, own, other in ((0, a, b), (2, b, a)):
                rates[first] += 1.5 * (2 * l + 1) * l * (l + 1) * abs(j - own * h) ** 2 / x**4
                across = abs(dj - own * dh) ** 2 + abs(j - other * h) ** 2
                rates[first + 1] += 0.75 * (2 * l + 1) * across / x**2
        assert all(abs(a / b - 1) < 1e-17 for a, b in zip(table["radiative"], rates, strict=True))
    assert table.assurance == "proven"
    assert all(row["radiative"] < row["enhancement"] for row in table)


@pytest.mark.parametrize("r", [0, 0.2, 0.6])
def test_inside_it_is_the_whole_rate_as_the_loss_vanishes(r):
    layers = ["0.4:3:2", "0.8:-2:-1.5", "1:5+1e-25j:0.7"]
    table = rseref.decay(layer=layers, r=r, digits=12, **MEDIUM)
    assert table.text("radiative") == table.text("enhancement")


@pytest.mark.parametrize("r", [0, 0.6, 1.5])
def test_the_estimated_sum_agrees_with_the_proven_one(r, monkeypatch):
    inputs = {"layer": ["0.4:3:2", "0.8:2:1.5", "1:-5+1j:0.7"], "r": r, "digits": 8} | MEDIUM
    proven = rseref.decay(**inputs)
    monkeypatch.setattr(summing.ProvenRadiation, "cut", lambda *_: None)
    assert rseref.decay(**inputs).rows == proven.rows


def test_one_kind_of_dipole_is_stored_under_its_name(tmp_path):
    inputs = {"eps": "-12+1j", "r": 2, "k": 0.3, "digits": 8}
    table = rseref.decay(name="magnetic-radial", **inputs)
    assert table.rows == (rseref.decay(**inputs).rows[2],) and from_csv(to_csv(table), "") == table
    (recipe := tmp_path / "recipe.toml").write_text(
        '[[table]]\nname = "one"\nquantity = "decay"\ninput.name = "magnetic-radial"\n'
        'eps = "1+pole(2,-1j)"\nr = 2\nk = 0.3\nradiative = true\ndigits = 8\n'
    )
    assert tables.generate(recipe, tmp_path) and tables.verify(folder=tmp_path).done == ["one"]
    assert tables.load(tmp_path / "one.csv").text("name") == ["magnetic-radial"]


def test_nothing_reaches_infinity_through_an_absorbing_medium():
    with pytest.raises(rseref.InputError, match="transparent medium"):
        rseref.decay(eps=4, medium="2+1j", r=0.5, k=1, radiative=True)
