"""Property tests are seeded and quick. `--hypothesis-profile long` runs them at length."""

import pytest
from hypothesis import HealthCheck, settings

from rseref.harness.diagnoses import explain

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile(
    "long", settings.get_profile("quick"), derandomize=False, max_examples=5000, print_blob=True
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _diagnoses_without_a_clock(monkeypatch):
    """On a busy machine their limit would decide which causes a test is told."""
    monkeypatch.setattr(explain, "SECONDS", 3600)
