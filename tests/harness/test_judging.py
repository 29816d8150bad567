"""The measures, and what counts as missing or spurious."""

import io
import itertools
from dataclasses import replace

import gmpy2
import mpmath
import numpy as np
import pytest
from harness import working_solver as solver
from harness.working_solver import BLOCK
from running import FILES, SPHERE, run

import rseref
from rseref import work
from rseref.harness import comparison
from rseref.harness.conventions import conjugated
from rseref.harness.verdict import reference_tables
from rseref.harness.verdict.judging import judge
from rseref.optics.resonances.cutoff import Cutoff
from rseref.quantities.declarations import QUANTITIES
from rseref.tables.formats import to_csv, to_json

K = solver.roots(**BLOCK)
RIGHT = K[K.real > 0.1]
GREEN = {**solver.SPHERE, "k": [1.5, 2 - 0.5j], "r": 0.5, "rp": 1.25}


def test_order_does_not_matter_and_the_error_is_relative_to_the_modulus(no_diagnoses):
    values = K[::-1].copy()
    values[0] += 3e-7j * abs(values[0])
    report = rseref.compare(values, **BLOCK, rtol=4e-7)
    assert report.passed and report.matched == len(K)
    assert report.max_error == pytest.approx(3e-7, rel=1e-6) and report.digits == 6.52
    assert [row.place for row in rseref.compare(values, **BLOCK, rtol=2e-7).inaccurate] == ["row 1"]
    assert rseref.compare(values, **BLOCK, rtol=0, atol=4e-7 * abs(values[0])).passed


@pytest.mark.parametrize("subset", [False, True])
@pytest.mark.parametrize("values", [[], [float("nan")], [*K, float("nan")], [*K, float("inf")]])
def test_nothing_and_nan_never_pass(values, subset):
    assert not rseref.compare(values, **BLOCK, subset=subset, ignore_outside=True)


def test_nan_in_a_value_never_passes():
    assert not rseref.compare({"kR": K, "A2": K * np.nan}, **BLOCK)
    assert not rseref.compare(lambda **_: np.full((3, 3), np.nan), quantity="green", **GREEN)


def test_an_empty_file_fails_even_for_vacuum():
    vacuum = {"eps": 1, "l": 1, "pol": "TE", "kmax": 3}
    assert rseref.compare([], **vacuum).passed
    with pytest.raises(rseref.InputError):
        rseref.compare(io.StringIO("# nothing\n"), **vacuum)


def test_mirror_states_are_optional_as_a_whole_and_for_real_materials_only(no_diagnoses):
    half = K[K.real > -1e-9]
    report = rseref.compare(half - 1e-14, **BLOCK)
    assert report.passed and "Re kR >= 0" in " ".join(report.notes)
    assert len(rseref.compare([*half, K[0]], **BLOCK).missing) == len(K) - len(half) - 1
    lossy = BLOCK | {"eps": 3 + 0.4j}
    values = solver.roots(**lossy)
    assert len(rseref.compare(values[values.real > 0], **lossy).missing) == sum(values.real < 0)


@pytest.mark.parametrize("shift", [-1e-8, 1e-8])
@pytest.mark.parametrize("present", [False, True])
@pytest.mark.parametrize("shape", ["kmax", "window"])
def test_a_state_on_the_edge_is_neither_missing_nor_spurious(shift, present, shape, no_diagnoses):
    values = np.array(sorted(K[K.real > -1e-9], key=abs if shape == "kmax" else np.real))
    edge = {"kmax": abs(values[-1]) + shift, "window": [0, values[-1].real + shift, -9, 1]}
    options = solver.SPHERE | {shape: edge[shape]}
    values = values if present else values[:-1]
    assert rseref.compare(values, **options, rtol=1e-7).passed
    assert rseref.compare(values, **options, rtol=1e-11).passed == (present or shift < 0)


def test_values_outside_the_region_are_looked_up(no_diagnoses):
    smaller = BLOCK | {"kmax": 6}
    assert rseref.compare(K, **smaller).passed
    assert len(rseref.compare([*K, 6.0, 7.5 - 3j], **smaller).spurious) == 2
    assert rseref.compare([*K, 7.5 - 3j, 1e9], **smaller, ignore_outside=True).passed


def test_a_linewidth_is_judged_by_itself(no_diagnoses):
    table = rseref.tables.load("states-l500")
    wrong = [k + 0.01j * k.imag for k in table.to_numpy("kR")]
    report = rseref.compare(wrong, table=table, rtol=1e-12)
    assert report.passed and "--rtol-imag" in report.render()
    report = rseref.compare(wrong, table=table, rtol=1e-12, rtol_imag=1e-3)
    assert not report.passed and report.max_error_imag == pytest.approx(0.01)
    assert rseref.compare(wrong, table=table, rtol=1e-12, rtol_imag=0.02).passed


def test_degenerate_copies():
    assert rseref.compare([*K] * 7, **BLOCK, degenerate=True).passed
    assert len(rseref.compare([*K] * 8, **BLOCK, degenerate=True).duplicates) == len(K)


def several_blocks():
    blocks = itertools.product((1, 2, 3), ("TE", "TM"))
    return [(k, l, pol) for l, pol in blocks for k in solver.roots(3, 2, l, pol, 3)]


def test_unlabelled_values_are_identified():
    rows = several_blocks()
    report = rseref.compare([k for k, *_ in rows], eps=3, mu=2, l="1:3", pol="both", kmax=3)
    assert report.passed
    assert [(int(m.inputs["l"]), m.inputs["pol"]) for m in report.matches] == [r[1:] for r in rows]
    assert any(s[1:3] == ("TM", 3) and s.places == (f"row {len(rows)}",) for s in report.states)


def test_all_l_goes_on_while_there_are_states(no_diagnoses):
    report = rseref.compare(
        [k for k, *_ in several_blocks()], eps=3, mu=2, l="all", pol="both", kmax=3
    )
    assert {row.inputs["l"] for row in report.missing} == {"4"}
    assert len(solver.roots(3, 2, 4, "TE", 3)) and not len(solver.roots(3, 2, 5, "TE", 3))


def test_labels_choose_the_blocks_and_are_judged():
    rows = [{"k": k, "l": l, "pol": pol} for k, l, pol in several_blocks()]
    assert rseref.compare(rows, eps=3, mu=2, kmax=3).matched == len(rows)
    two = [row for row in rows if (row["l"], row["pol"]) in ((1, "TE"), (2, "TM"))]
    assert rseref.compare(two, eps=3, mu=2, kmax=3).passed
    one = rseref.compare(rows, eps=3, mu=2, l=2, pol="TE", kmax=3)
    assert one.passed and "another l or pol" in one.render()
    swapped = [row | {"pol": {"TE": "TM", "TM": "TE"}[row["pol"]]} for row in rows]
    report = rseref.compare(swapped, eps=3, mu=2, kmax=3)
    assert [d.code for d in report.diagnoses] == ["polarization-swapped"]
    assert rseref.read(rows)["pol"] == [row["pol"] for row in rows]


def test_a_block_is_measured_against_its_largest_element():
    def perturbed(**inputs):
        g = solver.green(**inputs)
        g[np.unravel_index(abs(g).argmin(), g.shape)] += 1e-6 * abs(g).max()
        return g

    report = rseref.compare(perturbed, quantity="green", **GREEN, rtol=2e-6)
    assert report.passed and report.max_error == pytest.approx(1e-6, rel=1e-6)


def test_fields_match_up_to_one_sign_for_each_state():
    def signed(**inputs):
        found = solver.fields(**inputs)
        signs = (-1) ** np.arange(len(found["kR"]))
        return {name: v.round(4) if name == "kR" else signs * v for name, v in found.items()}

    assert rseref.compare(signed, quantity="fields", **BLOCK, r=[0.25, 0.75]).passed


def one_of_each_quantity():
    names = reversed(rseref.tables.names())
    return list({rseref.tables.load(name).quantity: name for name in names}.values())


@pytest.mark.parametrize("name", one_of_each_quantity())
def test_every_kind_of_table_judges_itself_shuffled_and_catches_a_change(name):
    table = rseref.tables.load(name)
    rtol = f"1e-{table.digits - 2}"
    for write in (to_csv, to_json):
        assert rseref.compare(io.StringIO(write(table)), table=name, rtol=rtol).matched == len(
            table
        )
    frame = table.to_pandas().sample(frac=1, random_state=0)
    if not name.startswith("integrals"):  # some of their inputs differ by less than a double tells
        assert rseref.compare(frame, table=name, rtol=1e-14).passed
    frame = table.to_pandas(full_precision=True)
    value = next(
        v for v in QUANTITIES[table.quantity].values if v in frame and frame[v].map(bool).any()
    )
    row = frame[value].map(abs).astype(float).idxmax()
    with mpmath.workdps(table.digits):
        frame.loc[row, value] *= 1.0001
    report = rseref.compare(frame, table=name)
    assert (report.passed, len(report.inaccurate), report.matched) == (False, 1, len(table))


def green_files():
    rows = [
        (k, i + 1, j + 1, g)
        for k in GREEN["k"]
        for (i, j), g in np.ndenumerate(solver.green(**GREEN | {"k": k}))
    ]
    yield "".join(f"{k.real} {k.imag} {i} {j} {g.real} {g.imag}\n" for k, i, j, g in rows[::-1])
    yield "J;I;K;G\n" + "".join(f"{j};{i};{k};{g}\n" for k, i, j, g in rows[::-1])
    yield "".join(f"{g}\n" for *_, g in rows)
    yield "real,imag\n" + "".join(f"{g.real},{g.imag}\n" for *_, g in rows)
    matrices = [solver.green(**GREEN | {"k": k}) for k in GREEN["k"]]
    yield "".join(" ".join(map(str, row)) + "\n" for matrix in matrices for row in matrix)
    header = "k," + ",".join(f"G{i}{j}" for _, i, j, _ in rows[:9])
    pairs = zip(GREEN["k"], matrices, strict=True)
    yield header + "".join(f"\n{k}," + ",".join(map(str, g.ravel())) for k, g in pairs)


@pytest.mark.parametrize("text", list(green_files()), ids=range(6))
def test_layouts_of_a_keyed_table(text):
    report = rseref.compare(io.StringIO(text), quantity="green", **GREEN)
    assert report.passed and report.matched == 18


def test_rows_are_matched_by_their_inputs():
    table = rseref.mie(**solver.SPHERE, k=["1/3", "0.3", "2"])
    rows = [{"k": k, "mie": solver.mie(**solver.SPHERE, k=k)} for k in (2, 0.1 * 3, 1 / 3)]
    assert rseref.compare(rows, table=table).passed
    report = rseref.compare([rows[0], rows[0], rows[1] | {"k": 0.31}, rows[2]], table=table)
    assert [len(report.missing), len(report.spurious), len(report.duplicates)] == [1, 1, 1]
    assert len(rseref.compare([row | {"l": 4} for row in rows], table=table).spurious) == 3
    with pytest.raises(rseref.InputError, match="no column k"):
        rseref.compare([row["mie"] for row in rows[:2]], table=table)


def test_a_table_can_be_narrowed_but_not_widened():
    file = FILES / "pandas.csv"
    assert rseref.compare(file, table="states-eps8-l5-TM", kmax=10).passed
    with pytest.raises(rseref.InputError, match="reaches past"):
        rseref.compare(file, table="states-eps8-l5-TM", kmax=5000)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("", "--table"),
        ("--eps 8 --pol TM --kmax 10", "--l"),
        (f"{SPHERE} --eps 9", "one value"),
        (f"{SPHERE} --rtol -1", "negative"),
        (f"{SPHERE} --rtol nan", "finite"),
        (f"{SPHERE} --rtol 1", "below 1"),
        (f"{SPHERE} --unit furlong", "unknown unit"),
        (f"{SPHERE} --unit THz --radius 1", "with its unit"),
        (f"{SPHERE} --column 7", "no column"),
        (f"{SPHERE} --rp 1", "takes no --rp"),
        (f"{SPHERE} --l 1:9999", "at most"),
        ("--table states-eps8-l5-TM --eps 8", "fixes the inputs"),
        ("--table states-eps8-l5-TM --rtol 1e-60", "50 digits"),
        ("--table green-paper --rtol-imag 1e-3", "states only"),
    ],
)
def test_bad_options_get_one_line(flags, complaint, capsys):
    code, out, err = run(capsys, "compare", FILES / "pandas.csv", flags)
    assert (code, out, err.count("\n")) == (2, "", 1) and complaint in err


def test_the_precision_of_the_caller_is_left_alone():
    before = gmpy2.get_context().precision, mpmath.mp.prec
    rseref.compare(2 * K, **BLOCK)
    assert (gmpy2.get_context().precision, mpmath.mp.prec) == before


@pytest.mark.parametrize("change", [{"pol": "0TE"}, {"l": "5.0"}, {"eps": "x"}, {"colour": "red"}])
def test_a_table_with_an_edited_header_is_refused(change):
    table = rseref.tables.load("states-eps8-l5-TM")
    with pytest.raises(rseref.InputError, match="is damaged"):
        rseref.compare([1 - 1j], table=replace(table, parameters={**table.parameters, **change}))


PAPER = {"eps": 8, "l": 5, "pol": "TM"}
FIRST, SECOND = (
    3.1980552784395786 - 0.0031212121835184326j,
    4.371639676839486 - 0.06804995523423293j,
)


def test_an_edge_that_excuses_a_state_is_in_the_headline(no_diagnoses):
    for window in ([0, 4.372, -1, 0], [0, 5, -0.069, 0]):
        report = rseref.compare([FIRST], **PAPER, window=window, rtol=1e-3)
        assert report.passed and "edge excuses 1 state" in report.render().splitlines()[0]
        assert not rseref.compare([FIRST], **PAPER, window=window, rtol=1e-5)
        assert not rseref.compare([FIRST, SECOND], **PAPER, window=window, rtol=1e-3).caveats


def test_no_edge_excuses_the_narrow_states_that_hug_the_axis(no_diagnoses):
    sphere = {"eps": 8, "l": 20, "pol": "TE"}
    for region in ({"window": [8, 14.5, -1e-3, 0]}, {"band": [8, 14.5], "min_q": 1e4}):
        first, *others = rseref.states(**sphere, **region, digits=17).to_numpy("kR")
        assert rseref.compare([first, *others], **sphere, **region, rtol=1e-3).passed
        assert not rseref.compare(others, **sphere, **region, rtol=1e-3).passed


def test_a_value_far_outside_is_judged_with_all_its_columns(no_diagnoses):
    far = rseref.states(**PAPER, window=[5000, 5001.1, -1, 0], digits=17)
    k, a2 = far.to_numpy("kR")[0], far.to_numpy("A2")[0]
    near = rseref.states(**PAPER, window=[3, 4, -1, 0], digits=17).to_numpy("A2")[0]

    def passes(k, a2):
        values = {"kR": [FIRST, k], "A2": [near, a2]}
        return rseref.compare(values, **PAPER, window=[3, 4, -1, 0]).passed

    assert passes(k, a2) and not passes(k + 1e-4, a2) and not passes(k, 2 * a2)
    assert rseref.compare([FIRST, 5e8], **PAPER, window=[3, 4, -1, 0], rtol=0.01).passed
    assert not rseref.compare([FIRST, k, k], **PAPER, window=[3, 4, -1, 0])
    alone = rseref.compare([k], **PAPER, window=[3, 4, -1, 0], subset=True)
    assert not alone.passed and "nothing asked for was tested" in alone.render()


def test_a_row_of_another_block_is_judged_unless_a_flag_says_otherwise(no_diagnoses):
    options = {**PAPER, "window": [3, 4, -1, 0]}
    other = rseref.states(**options | {"l": 6}, digits=17).to_numpy("kR")[0]
    for k, is_state in ((other, True), (other + 0.01, False), (FIRST, False)):
        rows = {"l": [5, 6], "pol": ["TM", "TM"], "kR": [FIRST, k]}
        assert rseref.compare(rows, **options).passed == is_state
        assert rseref.compare(rows, **options, ignore_outside=True).passed


def test_all_l_without_a_proof_says_so(monkeypatch):
    options = {"eps": 4, "l": "all", "pol": "TE", "window": [5, 5.2, -0.1, 0]}
    values = rseref.states(**options, digits=17).to_numpy("kR")
    assert len(values) and not rseref.compare(values, **options).caveats
    monkeypatch.setattr(reference_tables, "cutoff", lambda *_: Cutoff(None))
    report = rseref.compare(values, **options)
    assert report.passed and "not proven" in report.render().splitlines()[0]


def test_q_is_held_to_its_own_row_and_digits_and_not_to_the_tolerance():
    def report(q):
        text = f"kR_re,kR_im,Q\n{SECOND.real},{SECOND.imag},{q}\n"
        return rseref.compare(io.StringIO(text), **PAPER, window=[4, 5, -1, 0], rtol=1e-14)

    assert report("32.1") and report("32.1208") and report("32.1247")  # the last with |k|
    assert [code for code, _ in report("32.1228").diagnoses] == ["inconsistent-q"]


def test_a_sphere_in_physical_units():
    sphere, region = rseref.Sphere(index=3.5, radius="200nm"), {"band": ("900nm", "1600nm")}
    table = rseref.states(sphere, l="all", pol="both", **region, digits=20)
    nm = 2 * np.pi * 200 / table.to_numpy("kR")
    options = {"l": "all", "pol": "both", "unit": "nm", **region}
    assert rseref.compare(nm, sphere, **options).matched == len(table)
    assert rseref.compare(nm, index=3.5, radius="0.2um", **options).passed
    narrow = rseref.compare(nm, table=table, unit="nm", **region, min_q=10)
    assert narrow.passed and narrow.counts["states"] == sum(table.to_numpy("Q") >= 10) < len(table)
    study = rseref.convergence({n: nm * (1 + 0.01 / n) for n in (1, 2)}, sphere, **options)
    assert study.order == pytest.approx(1, abs=0.02)
    with pytest.raises(rseref.InputError, match="`radius` differs"):
        rseref.compare(nm, sphere, radius="100nm", **options)
    with pytest.raises(rseref.InputError, match="either a Sphere or eps"):
        rseref.compare(nm, sphere, eps=4, **options)


def test_a_spectrum_of_efficiencies_is_matched_by_wavelength(no_diagnoses):
    inputs = {"eps": "gold_rakic", "radius": "40nm", "k": "400nm:600nm:3"}
    qext = rseref.efficiencies(**inputs, digits=17).to_numpy("Qext")
    for wavelengths, passes in (([600, 500, 400], True), ([400, 500, 600], False)):
        columns = {"wavelength (nm)": wavelengths, "Qext": qext[::-1]}
        assert rseref.compare(columns, quantity="efficiencies", **inputs).passed == passes


def test_the_expansion_in_space_is_a_reference_in_doubles(no_diagnoses):
    inputs = {"eps": 4, "version": 4, "kmax": 2, "shape": "ball:0.5:0.2", "deps": 1}
    values = rseref.rse_3d(**inputs).to_numpy("kR")  # those of m and -m coincide
    report = rseref.compare(values[::-1], quantity="rse-3d", **inputs)
    assert report.passed and "double precision, not proven" in report.render()
    assert len(rseref.compare(values[1:], quantity="rse-3d", **inputs).missing) == 1
    results = {n: values * (1 + 1e-5 / n**2) for n in (1, 2)}
    study = rseref.convergence(results, quantity="rse-3d", order=1.9, **inputs)
    assert study.passed and study.assurance == "double"


def test_the_states_of_a_shape_are_a_checked_reference(no_diagnoses):
    k = 1.654055500814494 - 0.242011773865973j
    inputs = {"shape": "spheroid:0.8:1", "eps": 4, "m": 1, "window": [1.6, 1.7, -0.3, -0.2]}
    report = rseref.compare([k, k], quantity="shape-states", degenerate=True, rtol=1e-5, **inputs)
    assert report.passed and report.assurance == "checked" and "2 of 2" in str(report)


def test_the_time_limit_holds_while_judging(monkeypatch):
    """The clock here stands still until the values are read, so nothing depends on the machine."""

    def late(case):
        monkeypatch.setattr(work.time, "monotonic", lambda: 2)
        return judge(case)

    monkeypatch.setattr(work.time, "monotonic", lambda: 0)
    monkeypatch.setattr(comparison, "judge", late)
    with pytest.raises(rseref.UndecidedError, match="while judging"), work.time_limit(1):
        rseref.compare([FIRST], table="states-eps8-l5-TM")


@pytest.mark.parametrize("name", ["mode-volume-drude-man-l1", "rse-coefficients-eps3-mu5"])
@pytest.mark.parametrize("is_stored", [False, True])
def test_the_further_columns_of_a_list_are_judged(name, is_stored, no_diagnoses):
    table = rseref.tables.load(name)
    inputs = {"quantity": table.quantity, **QUANTITIES[table.quantity].arguments(table.parameters)}
    options, frame = {"table": table} if is_stored else inputs, table.to_pandas()
    assert rseref.compare(frame, **options).passed
    last = table.names[-1]  # V_nm3, or c
    frame[last] *= 1.001
    assert {row.column for row in rseref.compare(frame, **options).inaccurate} == {last}


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("series-paper-v1", ["N", "error", "converges"]),
        ("rse-eps3-mu5-v1-set1", ["error", "exact"]),
        ("states-drude", ["radial_order"]),
    ],
)
def test_a_column_that_is_not_judged_is_named(name, columns):
    frame = rseref.tables.load(name).to_pandas()
    note = f"Not judged, even if given: {', '.join(columns)}."
    assert note in rseref.compare(frame, table=name).notes
    assert "even if given" not in str(rseref.compare(frame.drop(columns=columns), table=name))


def test_a_region_without_states_passes_a_list_with_nothing_in_it(no_diagnoses):
    empty = {**PAPER, "window": [0, 2, -0.5, 0], "ignore_outside": True}
    assert rseref.compare([], **empty).passed and rseref.compare(
        [FIRST], **PAPER, window=empty["window"]
    )
    assert not rseref.compare([9 - 3j], **empty) and not rseref.compare([], **empty, subset=True)
    assert not rseref.compare([9 - 3j, 1 - 0.3j], **empty)


def test_one_of_two_coinciding_multiplets_is_a_whole_subset(no_diagnoses):
    table = rseref.states(eps=3, mu=3, l="1:2", pol="both", kmax=2.5, digits=20)
    rows = zip(table.to_numpy("kR"), table["l"], table["pol"], strict=True)
    te = [k for k, l, pol in rows if pol == "TE" for _ in range(2 * l + 1)]
    for values, passes in ((te, True), (te * 2, True), (te[1:], False), ([*te, te[0]], False)):
        report = rseref.compare(values, table=table, subset=True, full_multiplets=True)
        assert report.passed == passes


def test_a_value_past_the_limits_fails_with_the_reason(no_diagnoses):
    options = {"eps": 8, "l": "all", "pol": "TE", "window": [1, 1.1, -0.3, 0], "rtol": 1e-3}
    assert rseref.compare([1.0427 - 0.0727j], **options).passed
    report = rseref.compare([1.0427 - 0.0727j, 600 - 0.1j], **options)
    assert not report.passed and "could not be looked up" in report.render()


def test_a_field_under_the_wrong_resonance_fails(no_diagnoses):
    frame = rseref.tables.load("fields-core-shell").to_pandas()
    frame.loc[0, "kR"] *= 1.07
    assert not rseref.compare(frame, table="fields-core-shell")


def test_a_function_in_the_other_convention_gets_every_material_conjugated():
    def other_time(layer, medium, l, pol, kmax):
        assert (layer[0][1], medium[0]) == (3 - 1j, 2 - 0.1j)
        return table.to_numpy("kR").conj()

    table = rseref.states(layer=["0.5:3+1j", "1:5"], medium="2+0.1j", l=1, pol="TM", kmax=2)
    assert rseref.compare(other_time, table=table, time="plus").passed


def test_fields_at_radii_in_a_unit_find_a_computed_reference():
    inputs = {"eps": 4, "radius": "70nm", "l": 1, "pol": "TM", "kmax": 2, "r": "10nm:20nm:2"}
    frame = rseref.fields(**inputs, digits=17).to_pandas().drop(columns="r")
    assert rseref.compare(frame, quantity="fields", **inputs).passed


def test_the_other_convention_conjugates_the_constant_of_a_dispersive_model():
    other = conjugated({"eps": "2+(1/3)*1j+drude(1,0.1)", "mu": "1"})
    assert rseref.Sphere(other["eps"]) == rseref.Sphere("2-(1/3)*1j+drude(1,0.1)")
