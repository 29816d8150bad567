import pytest

from rseref.harness.diagnoses import explain


@pytest.fixture
def no_diagnoses(monkeypatch):
    """They cannot change a verdict, and they take most of the time of a failure."""
    monkeypatch.setattr(explain, "explain", lambda verdict: ([], []))
