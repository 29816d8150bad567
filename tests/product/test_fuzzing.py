"""Any input to one of our parsers gives a value or a clear error."""

import io
import time
from collections import Counter
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from running import FILES
from scipy.io import savemat

import rseref
from rseref import InputError, UndecidedError, limits, work
from rseref.arithmetic.exact import exact
from rseref.model.material_text import parse_material
from rseref.quantities.arguments.blocks import read_orders
from rseref.quantities.arguments.sweeps import complex_axis, radius_axis
from rseref.quantities.declarations import QUANTITIES, quantity_named
from rseref.tables.formats import from_csv, from_json
from rseref.tables.recipes import parse_recipe
from rseref.units import read_frequency, read_length

STORED = Path(__file__).parents[1] / "data" / "format-1"
CPU_SECONDS = 0.1
PIECES = [*"0123456789..++--//**^()ejir ,;:_\n\t\"'[]{}=#%", "e-", "e400", "1e99999", "nan", "inf"]
PIECES += [
    "\N{MINUS SIGN}",
    "\N{ARABIC-INDIC DIGIT THREE}",
    "\N{SUPERSCRIPT TWO}",
    "\0",
    "9" * 5000,
]
texts = st.lists(st.sampled_from(PIECES), max_size=14).map("".join) | st.text(max_size=8)
more = settings(max_examples=4 * settings().max_examples)


class Attempts:
    """Counts how the examples of one test ended, so that time-outs cannot make it pass."""

    def __init__(self):
        self.ended, self.seen = Counter(), []

    @contextmanager
    def __call__(self):
        try:
            with rseref.time_limit(CPU_SECONDS):
                yield
            self.ended["answered"] += 1
        except (InputError, UndecidedError) as error:
            self.ended["timed out" if "time limit" in str(error) else "refused"] += 1

    def has_seen(self, table):
        """Much damage changes nothing that is read, and a costly check would only be repeated."""
        if table in self.seen:
            return True
        self.seen.append(table)
        return False

    def check(self):
        assert self.ended["answered"], self.ended
        assert self.ended["timed out"] <= self.ended.total() / 5, self.ended


@pytest.fixture
def attempt(monkeypatch):
    """The time limit counts CPU time here, which a busy machine does not use up."""
    monkeypatch.setattr(work, "time", SimpleNamespace(monotonic=time.process_time))
    attempts = Attempts()
    yield attempts
    attempts.check()


@st.composite
def damaged(draw, originals):
    """A real file with a few stretches cut out, repeated or replaced."""
    content = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(content)))
        end = start + draw(st.sampled_from([0, 1, 2, 8, 60, 10**6]))
        patch = draw(
            texts.map(str.encode) | st.binary(max_size=4) | st.just(content[start:end] * 2)
        )
        content = content[:start] + patch + content[end:]
    return content


def saved(save):
    stream = io.BytesIO()
    save(stream, np.array([3.25 - 0.5j, 4.125 - 0.001j]))
    return stream.getvalue()


CANDIDATES = [path.read_bytes() for path in sorted(FILES.iterdir()) if path.suffix != ".md"]
CANDIDATES += [saved(np.save), saved(np.savez), saved(lambda s, k: savemat(s, {"k": k}))]
CANDIDATES += [(STORED / name).read_bytes() for name in ("mine-l1.csv", "mine-l1.json")]


@more
@given(texts)
def test_numbers(text):
    with suppress(InputError):
        value = exact(text)
        assert exact(str(value)) == value


@more
@given(texts)
def test_profiles(text):
    try:
        profile = parse_material(text, "eps")
    except InputError as error:
        assert "eps" in str(error)
    else:
        assert len(profile.text) > 2000 or parse_material(profile.text, "") == profile


UNIT_PIECES = [
    *"0123456789..+--/():, ej",
    "nm",
    "um",
    "m",
    "eV",
    "THz",
    "rad/s",
    "1/um",
    "c/R",
    "c/a",
]
UNIT_PIECES += ["\N{MICRO SIGN}m", "e400", "e-24999", "all", "9" * 5000]
soup = st.lists(st.sampled_from(UNIT_PIECES), max_size=8).map("".join) | texts
NUMBERS = ["0", "1", "-2", "550", "1/3", "2e3", "1e-40", "2-0.1j", "(1+j)"]
measured = st.builds(
    "{}{}".format, st.sampled_from(NUMBERS), st.sampled_from(["", "nm", " um", "eV", "THz", "/um"])
)
with_units = soup | measured | st.builds("{}:{}:{}".format, measured, measured, st.integers(0, 4))


@more
@given(with_units)
def test_units(text):
    for read in (read_frequency, read_length):
        with suppress(InputError):
            value = read(text, "x")
            written = str(value)
            assert len(written) > limits.MAX_NUMBER_LENGTH or read(written, "x") == value
            assert len(written.split()) == 1


@given(st.lists(with_units, min_size=1, max_size=2))
def test_sweeps(items):
    radius = Fraction(1, 10**6)
    for read in (partial(complex_axis, name="k"), partial(radius_axis, name="r")):
        try:
            axis = read(items, radius=radius)
        except InputError:
            continue
        assert read(axis.text.split(), radius=radius) == axis
        assert len(axis.cells(0)) == len(axis.columns)


@given(soup)
def test_ranges_of_l(text):
    try:
        orders, written = read_orders(text)
    except InputError:
        return
    assert read_orders(written) == (orders, written)
    assert orders is None or list(orders) == sorted(set(orders))


@given(st.data())
def test_spheres(data):
    material = st.sampled_from(["2", "2-r^2", "gold_rakic", "1+drude(9 eV,1 1/um)", 3j]) | soup
    layers = st.lists(st.tuples(measured | st.sampled_from([0.5, 1]), material), max_size=2)
    optional = {"eps": material, "mu": material, "index": measured, "medium": material}
    optional |= {"radius": measured, "layers": layers}
    names = data.draw(st.lists(st.sampled_from(sorted(optional)), min_size=1, max_size=3))
    try:
        sphere = rseref.Sphere(**{name: data.draw(optional[name]) for name in names})
    except InputError:
        return
    assert rseref.Sphere.from_parameters(sphere.parameters) == sphere


def test_a_run_of_time_outs_does_not_pass():
    attempts = Attempts()
    with attempts():
        rseref.Sphere(eps=8)
    with attempts(), rseref.time_limit(1e-9):
        rseref.states(eps=8, l=5, pol="TM", kmax=10)
    with pytest.raises(AssertionError, match="timed out"):
        attempts.check()


@given(damaged([(STORED / "recipe.toml").read_bytes()]))
def test_recipes(attempt, content):
    definitions = []
    with suppress(InputError):
        definitions = parse_recipe(content)
    assert not any("/" in definition.name for definition in definitions)
    for definition in definitions[:2]:
        with attempt():
            quantity_named(definition.quantity).compute(**definition.arguments)


@more
@given(damaged([(STORED / name).read_bytes() for name in ("mine-green.csv", "mine-l1.json")]))
def test_tables(attempt, content):
    text = content.decode(errors="replace")
    with attempt():
        table = (from_json if text.startswith("{") else from_csv)(text, "the table")
        assert len(list(table)) == len(table)
        if attempt.has_seen(table):
            return
        wrong = [{name: 1.5 * x if name == "G" else x for name, x in row.items()} for row in table]
        for values in ([1.5 - 0.5j], wrong):
            with suppress(InputError):
                rseref.compare(values, table=table, subset=True)


@more
@given(damaged(CANDIDATES), st.sampled_from(["text", "json", "junit", "html"]))
def test_solvers_files(attempt, content, form):
    with attempt():
        assert len(rseref.read(io.BytesIO(content), radius="1um"))
        rseref.compare(io.BytesIO(content), table="states-eps8-l5-TM", radius="1um").render(form)


USUAL = {"eps": 3, "l": 2, "pol": "TM", "kmax": 2, "k": 1, "r": 0.5, "rp": 0.75, "count": 2}
USUAL |= {"version": 3, "p": 1, "q": 2, "r1": 0, "r2": 1, "shell": (0, 1), "deps": 1, "m": 0}
USUAL |= {"at": (0, 0, 2), "source": (0, 0, 0), "dipole": (0, 0, 1), "radius": "1um"}
USUAL |= {"shape": "ball:0.5:0", "angle": 30}
scalars = st.sampled_from([None, True, 0, 1, -1, 2, "1j", "1e-300", "1e9", "1e-12", "1e12", {}])
scalars |= st.floats() | st.complex_numbers() | st.integers() | texts | with_units
anything = scalars | st.lists(scalars | st.lists(scalars, max_size=3), max_size=4)


@more
@given(st.sampled_from(sorted(QUANTITIES)), st.data())
def test_arguments(attempt, name, data):
    names = [option.name for option in QUANTITIES[name].options]
    arguments = {key: value for key, value in USUAL.items() if key in names} | {"digits": 16}
    arguments |= data.draw(
        st.dictionaries(st.sampled_from([*names, "digits"]), anything, min_size=1, max_size=2)
    )
    with attempt():
        table = QUANTITIES[name].compute(**arguments)
        assert len(list(table)) == len(table)
