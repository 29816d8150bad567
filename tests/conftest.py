"""Property tests are seeded and quick. `--hypothesis-profile long` runs them at length."""

from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile(
    "long", settings.get_profile("quick"), derandomize=False, max_examples=5000, print_blob=True
)
settings.load_profile("quick")
