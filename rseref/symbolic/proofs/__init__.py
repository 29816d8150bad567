"""The identities, one module for each subject."""

from rseref.symbolic.identity import Identity
from rseref.symbolic.proofs import (
    errata,
    expansion,
    harmonics,
    integrals,
    profiles,
    series,
    states,
    static_functions,
    static_modes,
    waves,
)

_MODULES = (
    waves,
    states,
    integrals,
    static_functions,
    static_modes,
    profiles,
    harmonics,
    series,
    expansion,
    errata,
)

IDENTITIES: dict[str, Identity] = {
    value.name: value
    for module in _MODULES
    for value in vars(module).values()
    if isinstance(value, Identity)
}
