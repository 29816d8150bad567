"""Proven resonant states and Green's functions of spheres, to check optical solvers against."""

from importlib import import_module
from typing import TYPE_CHECKING

from rseref.errors import InputError, UndecidedError

if TYPE_CHECKING:
    from rseref import tables
    from rseref.harness.api import Report, compare, convergence, export_inputs, read
    from rseref.quantities.dyadics import decay, dyadic
    from rseref.quantities.modes import harmonics, mode_fields, mode_volume
    from rseref.quantities.overlaps import integrals
    from rseref.quantities.partial_sums import series, sums
    from rseref.quantities.resonances import fields, states
    from rseref.quantities.response import green, mie
    from rseref.quantities.statics import static, static_modes
    from rseref.table import Table
    from rseref.work import time_limit

# Names load on first use, so that importing rseref costs nothing.
_HOMES = {
    "Table": "table",
    "decay": "quantities.dyadics",
    "dyadic": "quantities.dyadics",
    "harmonics": "quantities.modes",
    "mode_fields": "quantities.modes",
    "mode_volume": "quantities.modes",
    "Report": "harness.api",
    "compare": "harness.api",
    "convergence": "harness.api",
    "export_inputs": "harness.api",
    "read": "harness.api",
    "fields": "quantities.resonances",
    "green": "quantities.response",
    "integrals": "quantities.overlaps",
    "mie": "quantities.response",
    "series": "quantities.partial_sums",
    "states": "quantities.resonances",
    "static": "quantities.statics",
    "static_modes": "quantities.statics",
    "sums": "quantities.partial_sums",
    "time_limit": "work",
}

__all__ = [
    "InputError",
    "Report",
    "Table",
    "UndecidedError",
    "compare",
    "convergence",
    "decay",
    "dyadic",
    "export_inputs",
    "fields",
    "green",
    "harmonics",
    "integrals",
    "mie",
    "mode_fields",
    "mode_volume",
    "read",
    "series",
    "states",
    "static",
    "static_modes",
    "sums",
    "tables",
    "time_limit",
]

if not TYPE_CHECKING:  # hidden from type checkers, which should still catch a misspelt name

    def __getattr__(name: str) -> object:
        if name == "tables":
            return import_module("rseref.tables")
        if name not in _HOMES:
            raise AttributeError(f"module 'rseref' has no attribute {name!r}")
        return getattr(import_module(f"rseref.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
