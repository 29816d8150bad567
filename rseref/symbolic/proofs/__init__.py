"""The identities, one module for each subject."""

from rseref.symbolic.identity import Identity
from rseref.symbolic.proofs import (
    errata,
    of_cylinders,
    of_harmonics,
    of_integrals,
    of_profiles,
    of_series,
    of_space,
    of_states,
    of_statics,
    of_sums,
    of_waves,
)

_MODULES = (
    of_waves,
    of_states,
    of_integrals,
    of_statics,
    of_profiles,
    of_harmonics,
    of_space,
    of_sums,
    of_cylinders,
    of_series,
    errata,
)

IDENTITIES: dict[str, Identity] = {
    value.name: value
    for module in _MODULES
    for value in vars(module).values()
    if isinstance(value, Identity)
}
