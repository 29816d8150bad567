from functools import cache

import pytest

from rseref.expansion import basis
from rseref.optics.resonances.cutoff import cutoff
from rseref.optics.resonances.spectrum import resonant_states
from rseref.optics.static.eigenvalues import static_eigenvalues
from rseref.quantities.expansion import setting
from rseref.quantities.shapes import rse_3d
from rseref.studies import measure

STATES, STATIC_MODES, CUTOFF = cache(resonant_states), cache(static_eigenvalues), cache(cutoff)


@pytest.fixture(autouse=True)
def each_basis_is_found_once(monkeypatch):
    """The search for the states is most of the work, and other tests cover it."""
    for module in (setting, rse_3d, measure):
        monkeypatch.setattr(module, "resonant_states", STATES)
    monkeypatch.setattr(rse_3d, "cutoff", CUTOFF)
    monkeypatch.setattr(basis, "static_eigenvalues", STATIC_MODES)
