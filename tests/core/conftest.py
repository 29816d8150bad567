import pytest
from mpmath import mp


@pytest.fixture(autouse=True)
def sixty_digits():
    with mp.workdps(60):
        yield
