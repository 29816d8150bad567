"""Proven resonant states and Green's functions of spheres and cylinders, to check solvers."""

from importlib import import_module
from typing import TYPE_CHECKING

from rseref.errors import InputError, UndecidedError

if TYPE_CHECKING:
    from rseref import mp, tables
    from rseref.harness.api import Report, compare, convergence, export_inputs, read
    from rseref.model.bodies import Cylinder, Layer, Sphere
    from rseref.quantities.expansion.green import rse_green
    from rseref.quantities.expansion.states import rse, rse_coefficients, rse_fields, rse_matrix
    from rseref.quantities.mathematics import harmonics, integrals
    from rseref.quantities.resonances.fields import fields, mode_fields
    from rseref.quantities.resonances.mode_volume import mode_volume
    from rseref.quantities.resonances.states import states
    from rseref.quantities.scattering.dyadic import decay, dyadic
    from rseref.quantities.scattering.green import green
    from rseref.quantities.scattering.material import material
    from rseref.quantities.scattering.mie import mie
    from rseref.quantities.scattering.plane_wave import efficiencies, far_field, near_field
    from rseref.quantities.series.dyadic_series import dyadic_series
    from rseref.quantities.series.radial import series, sums
    from rseref.quantities.series.static import static, static_fields, static_modes
    from rseref.quantities.shapes.rse_3d import rse_3d, rse_3d_matrix
    from rseref.quantities.shapes.shape_states import shape_states
    from rseref.studies.api import figures, orders
    from rseref.symbolic.api import formula, identities, prove, symbols
    from rseref.table import Table
    from rseref.work import time_limit

# Names load on first use, so that importing rseref costs nothing.
_HOMES = {
    "harness.api": "Report compare convergence export_inputs read",
    "model.bodies": "Cylinder Layer Sphere",
    "quantities.series.dyadic_series": "dyadic_series",
    "quantities.scattering.dyadic": "decay dyadic",
    "quantities.scattering.plane_wave": "efficiencies far_field near_field",
    "quantities.expansion.states": "rse rse_coefficients rse_fields rse_matrix",
    "quantities.shapes.rse_3d": "rse_3d rse_3d_matrix",
    "quantities.expansion.green": "rse_green",
    "quantities.scattering.material": "material",
    "quantities.scattering.mie": "mie",
    "quantities.resonances.fields": "fields mode_fields",
    "quantities.resonances.mode_volume": "mode_volume",
    "quantities.mathematics": "harmonics integrals",
    "quantities.series.radial": "series sums",
    "quantities.resonances.states": "states",
    "quantities.scattering.green": "green",
    "quantities.shapes.shape_states": "shape_states",
    "quantities.series.static": "static static_fields static_modes",
    "studies.api": "figures orders",
    "symbolic.api": "formula identities prove symbols",
    "table": "Table",
    "work": "time_limit",
}

__all__ = [
    "Cylinder",
    "InputError",
    "Layer",
    "Report",
    "Sphere",
    "Table",
    "UndecidedError",
    "compare",
    "convergence",
    "decay",
    "dyadic",
    "dyadic_series",
    "efficiencies",
    "export_inputs",
    "far_field",
    "fields",
    "figures",
    "formula",
    "green",
    "harmonics",
    "identities",
    "integrals",
    "material",
    "mie",
    "mode_fields",
    "mode_volume",
    "mp",
    "near_field",
    "orders",
    "prove",
    "read",
    "rse",
    "rse_3d",
    "rse_3d_matrix",
    "rse_coefficients",
    "rse_fields",
    "rse_green",
    "rse_matrix",
    "series",
    "shape_states",
    "states",
    "static",
    "static_fields",
    "static_modes",
    "sums",
    "symbols",
    "tables",
    "time_limit",
]

if not TYPE_CHECKING:  # hidden from type checkers, which should still catch a misspelt name

    def __getattr__(name: str) -> object:
        if name in ("mp", "tables"):
            return import_module(f"rseref.{name}")
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"rseref.{module}"), name)
        raise AttributeError(f"module 'rseref' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
