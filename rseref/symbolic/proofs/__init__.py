"""The identities, one module for each subject."""

from rseref.symbolic.identity import Identity
from rseref.symbolic.proofs import (
    errata,
    of_dispersion,
    of_expansion,
    of_harmonics,
    of_integrals,
    of_legendre,
    of_profiles,
    of_series,
    of_space,
    of_states,
    of_static_functions,
    of_static_modes,
    of_waves,
)

_MODULES = (
    of_waves,
    of_states,
    of_dispersion,
    of_integrals,
    of_static_functions,
    of_static_modes,
    of_profiles,
    of_legendre,
    of_harmonics,
    of_space,
    of_series,
    of_expansion,
    errata,
)

IDENTITIES: dict[str, Identity] = {
    value.name: value
    for module in _MODULES
    for value in vars(module).values()
    if isinstance(value, Identity)
}
