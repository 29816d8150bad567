"""The paper's figures show the numbers that the commands give."""

import numpy as np
import pytest
from PIL import Image, ImageColor

import rseref
from rseref.cli.main import main
from rseref.plots import drawing

NAMES = ("slow-rse", "green-1", "green-2", "size", "strength")
BLOCK = {"l": 2, "digits": 12}


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """The folder that the command wrote, and the figure behind each file."""
    folder, figures, save = tmp_path_factory.mktemp("figures") / "new", {}, drawing.save

    def keep(figure, path):
        figures[path.stem] = figure
        save(figure, path)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(drawing, "save", keep)
        assert main(["figures", "--l", "2", "--size", "20", "--size", "40", "-o", str(folder)]) == 0
    return folder, figures


def curve(panel, label):
    (line,) = (line for line in panel.lines if line.get_label().startswith(label))
    return line.get_xdata(), line.get_ydata()


def assert_shows(panel, label, table):
    """The markers are the wave numbers of the table that lie in the panel."""
    x, y = curve(panel, label)
    k = table.to_numpy("kR")
    k = k[(k.real >= 0) & (abs(k) < panel.get_xlim()[1])]
    assert len(x) > 5 and np.allclose(x + 1j * y, k, rtol=1e-9, atol=0)


@pytest.mark.parametrize("name", NAMES)
def test_each_file_holds_the_colours_of_both_sizes(drawn, name):
    with Image.open(drawn[0] / f"{name}.png") as image:
        pixels = np.asarray(image.convert("RGB"), dtype=int)
    for colour in drawing.COLOURS[:2]:
        assert (abs(pixels - ImageColor.getrgb(colour)).max(axis=2) < 30).sum() > 100


def test_the_slow_expansion_is_drawn_beside_the_exact_states(drawn):
    top, bottom = drawn[1]["slow-rse"].axes
    block = BLOCK | {"pol": "TM", "kmax": 33}
    exact = rseref.states(layer=["0.7:8", "1:1"], **block)
    assert_shows(top, "unperturbed", basis := rseref.states(eps=8, **block))
    assert_shows(top, "perturbed, exact", exact)
    size = len(basis.rows[:40]) - (basis.rows[39][1] == basis.rows[40][1])  # mirror pairs are whole
    block["kmax"] = float(abs(basis["kR"][size - 1])) + 1e-6
    found = rseref.rse(eps=8, **block, version=2, shell=(0.7, 1), deps=-7)
    assert_shows(top, "perturbed, RSE", found)
    x, errors = curve(bottom, "N = 40")
    states = [k for k in exact.to_numpy("kR") if k.real > 0][: len(x)]
    assert np.allclose(errors, [abs(found.to_numpy("kR") / k - 1).min() for k in states], rtol=1e-6)


@pytest.mark.parametrize(("name", "layers"), [("size", ["0.7:8", "1:1"]), ("strength", "1:15")])
def test_the_quick_expansion_is_drawn_below_the_slow_one(drawn, name, layers):
    top_te, top_tm, *bottoms = drawn[1][name].axes
    for panel, pol in ((top_te, "TE"), (top_tm, "TM")):
        assert_shows(panel, "perturbed", rseref.states(layer=layers, **BLOCK, pol=pol, kmax=33))
    for panel in bottoms:
        slow, coarse, fine = (
            curve(panel, label)[1][0]
            for label in ("slow (24), N = 40", "quick (85), N = 20", "quick (85), N = 40")
        )
        assert fine < coarse / 3 and fine < slow / 10
        assert (panel.get_xscale(), panel.get_yscale()) == ("log", "log")


@pytest.mark.parametrize(("name", "elements"), [("green-1", (0, 3, 6)), ("green-2", (4, 7, 8))])
def test_the_greens_function_is_drawn_element_by_element(drawn, name, elements):
    exact = rseref.green(eps=1, mu=8, **BLOCK, pol="TE", k=3.5, r=0.5, rp=0.6)
    for panel, element in zip(drawn[1][name].axes, elements, strict=True):
        k, values = curve(panel, "exact")
        assert np.isclose(values[k == 3.5].item(), abs(exact.to_numpy("G")[element]), rtol=1e-9)
        assert f"G{exact['i'][element]}{exact['j'][element]}" in panel.get_ylabel()
        coarse, fine = (curve(panel, f"error, 4th series, N = {n}")[1] for n in (20, 40))
        assert fine.max() < coarse.max()
