"""The examples run, and other people's code reaches the digits that the guide states."""

from importlib import import_module
from pathlib import Path

import pytest

import rseref


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "docs" / "examples")
    return import_module


def test_scipy_finds_the_states_but_merges_two_near_an_exceptional_point(example):
    find_states = example("scipy_roots").find_states
    assert rseref.compare(find_states, table="states-lossy", rtol=1e-13).passed
    assert not rseref.compare(find_states, table="states-exceptional-point", rtol=1e-10).passed


def test_cxroots(example):
    find_states = example("cxroots_roots").find_states
    report = rseref.compare(find_states, table="states-eps8-l5-TM", window=[3, 5, -1, 0.5])
    assert report.passed and report.matched == 2 and report.digits > 13


@pytest.mark.parametrize(("name", "rtol"), [("miepython_mie", 1e-11), ("treams_mie", 1e-9)])
def test_mie_coefficients(example, name, rtol):
    module = example(name)
    assert len(module.TABLES) >= 8
    for table in module.TABLES:
        rseref.compare(module.coefficient, table=table, rtol=rtol).assert_passed()
