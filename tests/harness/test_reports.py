"""The four formats of a report, and the order of convergence."""

import json
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from harness import working_solver as solver
from harness.working_solver import BLOCK
from running import FILES, SPHERE, run

import rseref

K = solver.roots(**BLOCK)
MARKUP = "<script>&amp;'\"]]>\x1b[2J"


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def report(tmp_path):
    """One fault of each kind, in a file whose name, title and header hold markup."""
    values = [K[1] * (1 + 1e-6), *K[2:], K[2], 6 - 4j, complex("nan")]
    path = tmp_path / MARKUP
    path.write_text(f"{MARKUP},7\n<img src=x>\n" + "\n".join(map(str, values)))
    return rseref.compare(path, **BLOCK)


def test_json(report):
    document = json.loads(report.render("json"), parse_constant=pytest.fail)
    counts = [len(document[n]) for n in ("missing", "spurious", "duplicates", "inaccurate")]
    assert (document["passed"], document["matched"], counts) == (False, len(K) - 1, [1, 2, 1, 1])
    assert document["max_error"] == pytest.approx(1e-6)
    assert complex(*document["missing"][0]["kR"]) == pytest.approx(K[0])
    assert all(d.keys() == {"code", "message"} for d in document["diagnoses"])
    assert document["source"].endswith(MARKUP)


def test_text_has_no_control_characters(report):
    assert "\x1b" not in report.render() and "<script>" in report.render()
    with pytest.raises(
        AssertionError, match=r"1 inaccurate, 2 spurious, 1 duplicate\n.* 1 missing"
    ):
        report.assert_passed()


def test_text_fits_80_columns(report):
    results = {size: K * (1 + 1e-3 / size) for size in range(1, 12)}
    multiplets = rseref.compare(np.repeat(K, 7) * 1.001, **BLOCK, degenerate=True)
    for each in (report, multiplets, rseref.convergence(results, **BLOCK)):
        assert max(map(len, each.render().splitlines())) <= 80
    assert "inaccurate; line 3" in report.render()


def test_junit(report):
    root = ElementTree.fromstring(report.render("junit").encode())
    assert (root[0].get("tests"), root[0].get("failures")) == ("1", "1")
    assert root.find(".//failure").text == report.render()
    assert (
        ElementTree.fromstring(rseref.compare(K, **BLOCK).render("junit").encode()).get("failures")
        == "0"
    )


def test_html_is_self_contained_and_draws_every_value(report):
    page = Page(report.render("html"))
    assert not {"script", "img", "link"} & {tag for tag, _ in page.tags}
    assert not any({"src", "href"} & attributes.keys() for _, attributes in page.tags)
    assert "<script>&amp;" in page.text and "<img src=x>" in page.text
    kinds = [attributes["class"] for tag, attributes in page.tags if tag == "path"]
    # Each kind once more in a legend, and matches in both drawings.
    assert [kinds.count(kind) for kind in ("passed", "missing")] == [2 * (len(K) - 2) + 2, 2]
    assert "The complex plane" in page.text and "Digits achieved" in page.text


@pytest.mark.parametrize("values", [[], [1e300], [K[0]], [0], ["1e-9999"], ["1e9999"]])
def test_extreme_values_are_rendered(values):
    report = rseref.compare(values, **BLOCK | {"kmax": 2.5}, subset=True)
    assert all("the data" in report.render(form) for form in ("text", "json", "junit", "html"))


def test_the_file_name_chooses_the_format(tmp_path, capsys):
    code, out, err = run(capsys, "compare", FILES / "slepc.txt", SPHERE, "-o", tmp_path / "r.xml")
    assert (code, out) == (1, "") and "FAILED" in err
    assert ElementTree.parse(tmp_path / "r.xml").find(".//failure").get("type") == "printed-digits"


def test_the_order_of_convergence(tmp_path, capsys):
    for size in (10, 20, 40):
        np.savetxt(tmp_path / f"{size}.txt", [*(K * (1 + 1j / size**2)), 6 - 4j, 50])
    results = [f"{size}={tmp_path}/{size}.txt" for size in (40, 10, 20)]
    flags = "--eps 3 --mu 2 --l 3 --pol TM --kmax 9"
    code, out, _ = run(capsys, "convergence", *results, flags, "--order 1.9 --format json")
    document = json.loads(out)
    assert code == 0 and document["order"] == pytest.approx(2)
    assert [step["error"] for step in document["steps"]] == pytest.approx([1e-2, 25e-4, 625e-6])
    for form in ("text", "junit", "html"):
        code, out, _ = run(capsys, "convergence", *results, flags, f"--order 2.1 --format {form}")
        assert code == 1 and "order 2.00 observed, 2.1 required" in out
    assert run(capsys, "convergence", results[0], flags)[0] == 2


def test_convergence_by_mesh_width_and_by_median():
    def result(h):
        return K * (1 + np.where(np.arange(len(K)) == 0, h / 10, h**3))

    results = {h: result(h) for h in (0.1, 0.05, 0.02)}
    assert rseref.convergence(results, by="h", **BLOCK).order == pytest.approx(1)
    assert rseref.convergence(results, by="h", statistic="median", **BLOCK).order == pytest.approx(
        3
    )


def test_convergence_fails_without_the_states():
    assert not rseref.convergence({1: [50j], 2: [60j]}, **BLOCK, subset=True)
    few = {size: K[:3] * (1 + 0.01 / size) for size in (1, 2)}
    assert not rseref.convergence(few, **BLOCK) and rseref.convergence(few, **BLOCK, subset=True)


def test_convergence_never_says_passed_when_nothing_was_tested():
    results = {size: K * (1 + 1e-3 / size) for size in (1, 2)}
    report = rseref.convergence(results, **BLOCK)
    assert report.render().startswith("MEASURED") and not report.tested
    assert all("PASSED" not in report.render(form) for form in ("text", "junit", "html"))
    assert rseref.convergence(results, **BLOCK, rtol=6e-4).render().startswith("PASSED")
    assert not rseref.convergence(results, **BLOCK, rtol=4e-4)
    assert [mode.order for mode in report.modes] == pytest.approx([1] * len(K))


def test_an_order_that_passes_over_spurious_values_says_so():
    results = {size: [*K * (1 + 1e-3 / size), 6 - 4j] for size in (1, 2)}
    headline = rseref.convergence(results, **BLOCK, order=0.9).render().splitlines()[0]
    assert headline.startswith("PASSED") and "does not judge 1 spurious value" in headline


def test_a_sweep_is_drawn_over_the_reference_with_its_error():
    inputs = {"eps": 3, "radius": "200nm", "k": "400nm:800nm:5"}
    right = rseref.efficiencies(**inputs).to_numpy("Qext").real
    values = right * [1, 1, 1.01, np.nan, 1]
    report = rseref.compare({"Qext": values}, quantity="efficiencies", **inputs)
    (curve,) = report.curves
    assert curve.across == "wavelength_nm" and curve.expected[2] == pytest.approx((600, right[2]))
    assert curve.given[2] == pytest.approx((600, values[2], 0.01, False))
    page = Page(report.render("html"))
    kinds = [attributes["class"] for tag, attributes in page.tags if tag == "path"]
    assert (kinds.count("reference"), kinds.count("curve")) == (1, 1)
    assert "relative error" in page.text and "error 1.0e-02" in page.text


def test_the_plane_names_its_states(report):
    page = Page(report.render("html"))
    assert "TM3,1" in page.text and any(a.get("class") == "name" for _, a in page.tags)
