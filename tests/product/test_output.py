"""The outputs: the terminal, the notebook and the plots. And that --jobs changes none."""

import os
import re
import sys

import numpy as np
import pytest
from running import SPHERE, run

import rseref
from rseref import parallel, work
from rseref.compact import short_number
from rseref.quantities.declarations import QUANTITIES

SILICON = "--index 3.5 --radius 200nm"
BAND = f"states {SILICON} --band 700nm 1600nm --l all --pol both"


@pytest.fixture
def terminal(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def shown(words):
        monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
        code, out, message = run(capsys, words)
        assert code == 0, message
        return out.splitlines()

    return shown


def test_a_terminal_gets_ten_digits_in_the_users_units(terminal):
    lines = terminal(BAND)
    assert max(map(len, lines)) <= 80 and len(lines) < 16
    assert lines[1] == "  band = 700nm 1600nm, min_q = 1"
    assert lines[-8].split()[:4] == ["l", "pol", "order", "wavelength_nm"]
    assert lines[-7].split()[:5] == ["1", "TE", "1", "1470.326086", "0.8546655559"]
    assert terminal(f"mie {SILICON} --l 1 --pol TM --k 1eV:2eV:3")[-4].split()[0] == "energy_eV"
    assert len(terminal(f"fields {SILICON} --l 2 --pol TE --band 1 1.5 --r 0:300nm:20")) < 32


def test_digits_or_a_format_give_a_terminal_what_a_pipe_gets(terminal, capsys):
    piped = run(capsys, f"states {SPHERE}")[1].splitlines()
    assert len(piped) > 100 > 25 > len(terminal(f"states {SPHERE}"))
    assert terminal(f"states {SPHERE} --digits 50") == piped
    assert terminal(f"states {SPHERE} --format table") == piped


def test_a_glance_does_not_fall_back_to_doubles():
    assert all(q.keeps_digits for name, q in QUANTITIES.items() if name.startswith("rse"))


@pytest.mark.parametrize(
    ("cell", "short"),
    [
        ("3.14159265e+00", "3.142"),
        ("-9.99996e-01", "-1.000"),
        ("1.23450000e+00", "1.2345"),  # it may have been rounded up or down to this
        ("1.23456e+05", "1.235e+05"),
        ("1.23456e-2000000", "1.235e-2000000"),
        ("1600/3", "533.3"),
        ("400", "400"),
        ("inf", "inf"),
    ],
)
def test_a_short_number_has_no_wrong_digit(cell, short):
    assert short_number(cell, 4) == short


def test_a_notebook_shows_the_ends_of_a_table_and_keeps_text_as_text():
    rows = tuple((str(n), "3.14159265358979e+00") for n in range(100))
    page = rseref.Table("mine", {"eps": "<script>"}, ("n", "x"), rows, 15)._repr_html_()
    assert "<script>" not in page and "&lt;script&gt;" in page
    assert "<td>99</td><td>3.141592654</td>" in page and "<td>50</td>" not in page


def test_rows_with_names_can_be_had_by_name():
    table = rseref.static(eps=1, l=1, pol="TE", r=[0.25, 0.5], rp=1, digits=12)
    # In vacuum g = -r^l / ((2l + 1) rp^(l+1)) for r < rp.
    assert table.to_numpy("g") == pytest.approx([-1 / 12, -1 / 6])
    assert table["g"] == [row["value"] for row in table if row["name"] == "g"]
    with pytest.raises(KeyError, match="gt"):
        table["G"]


def test_states_are_drawn_where_they_are_and_named():
    sphere = rseref.Sphere(index=3.5, radius="200nm")
    table = rseref.states(sphere, band=("700nm", "1600nm"), l="1:3", pol="both", digits=8)
    (axes,) = table.plot().axes
    drawn = np.concatenate([line.get_xdata() for line in axes.lines])
    assert sorted(drawn) == sorted(table.to_numpy("wavelength_nm"))
    names = {text.get_text(): round(text.xy[0]) for text in axes.texts}
    assert names["TE$_{3,1}$"] == 779 and names["TE$_{1,2}$"] == 714


def test_a_sweep_is_drawn_over_the_users_unit():
    table = rseref.mie(eps=4, radius="1um", l="1:2", pol="TM", k="1eV:2eV:5", digits=8)
    (axes,) = table.plot().axes
    assert axes.get_xlabel() == "photon energy (eV)"
    assert list(axes.lines[1].get_xdata()) == [1, 1.25, 1.5, 1.75, 2]
    assert axes.lines[1].get_ydata() == pytest.approx(abs(table.to_numpy("mie")[1::2]) ** 2)


@pytest.mark.parametrize(("pol", "m"), [("TM", 2), ("TE", -2), ("TM", 1)])
def test_the_map_of_a_field_shows_the_field_at_its_points(pol, m):
    inputs = {"eps": 12.25, "l": 2, "pol": pol, "band": (1.1, 1.6), "m": m, "digits": 8}
    mesh = rseref.mode_fields(at=(0, 0, 1), **inputs).plot().axes[1].collections[0]
    cells = [(30, 7), (60, 40), (100, 111)]
    points = [mesh.get_coordinates()[cell] for cell in cells]
    at = [(a, b, 0) if abs(m) == 2 else (a, 0, b) for a, b in points]
    there = rseref.mode_fields(at=at, **inputs)
    intensity = sum(abs(there.to_numpy(name)) ** 2 for name in ("Ex", "Ey", "Ez"))
    ratios = np.array([mesh.get_array()[cell] for cell in cells]) / intensity
    assert ratios == pytest.approx(ratios[0], rel=2e-3)


def test_the_plot_flag_writes_a_file_and_changes_no_output(capsys, tmp_path):
    words = f"states {SPHERE} --digits 8"
    assert run(capsys, words, "--plot", tmp_path / "a.svg") == run(capsys, words)
    assert re.search(r"Q = 512", (tmp_path / "a.svg").read_text())


@pytest.mark.parametrize(
    "words",
    [
        BAND,
        f"mie {SILICON} --l all --pol both --k 700nm:900nm:3 --digits 6",
        "green --eps 8 --l 2 --pol TM --k 1:2:3 --r 0:1:2 --rp 0.5",
        "fields --eps 8 --l 2 --pol TM --kmax 3 --r 0.5",
        "fields --eps 8 --l 2 --pol TM --band 2 3 --min-q 5 --r 0:1:201 --digits 4",
        "mode-fields --eps 8 --l 2 --pol TM --kmax 3 --m 1 --at 0 0 1 --at 1 1 0",
        "mode-volume --eps 8 --l 2 --pol TM --kmax 3 --at 0 0 2 --dipole 0 0 1",
        "harmonics --l 2 --m 1 --at 0 0 1 --at 1 1 0",
        "mie --eps 1+lorentz(1,2,0) --l 1 --pol TE --k 1:3:5",  # refused at its third k
    ],
)
def test_jobs_change_no_byte(words, capsys):
    assert run(capsys, words, "--jobs 3") == run(capsys, words)


def test_jobs_are_other_processes_and_a_dead_one_is_reported():
    assert len({os.getpid(), *parallel.spread("", lambda _: os.getpid(), range(4), 2)}) == 3
    with pytest.raises(rseref.UndecidedError, match="died"):
        parallel.spread("", os._exit, [1, 1], 2)
    with pytest.raises(rseref.UndecidedError, match="time limit"), rseref.time_limit(0.05):
        rseref.states(eps=8, l="1:2", pol="TE", kmax=20000, jobs=2)


def test_progress_over_several_l_shows_one_task_that_only_advances():
    reports = []
    with work.reporting_to(lambda *report: reports.append(report)):
        rseref.states(eps=8, l="1:3", pol="TE", kmax=3, digits=8)
    assert list(dict.fromkeys(reports)) == [("searching each l", done, 3) for done in range(3)]


def test_a_table_is_saved_as_the_command_saves_it(capsys, tmp_path):
    table = rseref.mie(eps=4, l=1, pol="TM", k=1, digits=6)
    printed = run(capsys, "mie --eps 4 --l 1 --pol TM --k 1 --digits 6 --format csv")[1]
    assert table.to_csv(tmp_path / "a.csv") == printed == (tmp_path / "a.csv").read_text()


def test_a_value_past_a_double_is_not_lost_in_silence():
    table = rseref.Table("states", {}, ("Q", "kR_re", "kR_im"), (("1e+400", "2", "-1e-400"),), 1)
    for name in ("Q", "kR"):
        with pytest.warns(RuntimeWarning, match=f"table..{name}.. keeps"):
            table.to_numpy(name)
    axes = table.plot().axes[0]
    assert all(tick == round(tick) for tick in axes.get_yticks()) and len(axes.get_yticks()) > 1


def test_tables_are_drawn_in_the_users_axes():
    from matplotlib.figure import Figure

    left, middle, right = (figure := Figure()).subplots(1, 3)
    sphere = {"eps": 8, "l": 5, "pol": "TE", "digits": 4}
    assert rseref.green(k="1:2:3", r=0.5, rp=2, **sphere).plot(ax=left) is figure
    rseref.states(band=(2, 3), **sphere).plot(middle)
    rseref.fields(band=(2, 3), r=1, **sphere).plot(ax=right)
    assert [line.get_label()[:4] for line in left.lines] == ["Re G"] * 3 + ["Im G"] * 3
    assert middle.lines[-1].get_xdata() == pytest.approx([2.842]) and right.collections
    assert not figure.get_suptitle()


def test_the_map_of_a_thin_ring_zooms_in_on_it():
    table = rseref.fields(index=1.44, l=280, pol="TE", band=(201, 204), min_q=1e6, r=1, digits=6)
    left, right = table.plot().axes[1].get_xlim()
    assert 0.85 < left < 0.96 and 1 < right < 1.1


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ("states --band 4GHz 5GHz --digits 3", ["frequency_GHz", "wavelength_nm"]),
        ("states --band 0.4 0.6", ["wavelength_mm", "62.97"]),
        ("mode-volume --band 4GHz 5GHz --at 0 0 0.5 --dipole 1 0 0", ["V_mm3_re", "347.9"]),
    ],
)
def test_a_microwave_resonator_does_not_lead_with_nanometres(words, names, capsys, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    shown = run(capsys, words, "--eps 38 --radius 5mm --l 1 --pol TE")[1]
    assert 0 < shown.index(names[0]) < shown.index(names[1])
