"""One test for each table of a family: run `pytest docs/examples`."""

import pytest
from scipy_roots import find_states


@pytest.mark.rseref(
    "states-eps4-l1-*", "states-eps8-l20-TE", rtol_imag=1e-8, xfail="known-failures.txt"
)
def test_states(golden):
    golden.check(find_states)
