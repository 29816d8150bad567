"""A reference that is a stored table, or the part of one in a smaller region."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rseref.errors import InputError, argument
from rseref.harness.numbers import working_digits
from rseref.harness.verdict.from_inputs import polarizations, single
from rseref.harness.verdict.perimeter import Perimeter
from rseref.harness.verdict.reference import LABELS, Reference, with_region
from rseref.harness.verdict.rows import groups
from rseref.quantities.declarations import quantity_named
from rseref.quantities.search_regions import REGION_PARAMETERS, read_region
from rseref.quantities.selection import read_orders, read_selection
from rseref.table import Table


def table_reference(table: Table | str | os.PathLike[str], inputs: Mapping[str, Any]) -> Reference:
    """A golden table, narrowed to the region in `inputs` if there is one."""
    if not isinstance(table, Table):
        from rseref import tables

        table = tables.load(os.fspath(table))
    reference = Reference(quantity_named(table.quantity), [table])
    _check_header(reference)
    if inputs:
        with working_digits(table.digits):
            reference = _narrowed(reference, inputs)
    has_blocks = reference.spectrum and all(name in table.columns for name in LABELS)
    return _by_blocks(reference) if has_blocks and "pol" in table.parameters else reference


def _check_header(reference: Reference) -> None:
    """A table in a user's file may have been edited, and the diagnoses compute from its inputs."""
    quantity, table = reference.quantity, reference.table
    try:
        inputs = quantity.arguments(table.parameters)
        absent = [o.name for o in quantity.options if o.required and not inputs.get(o.name)]
        absent += [name for name in [quantity.spectrum] if name and name not in table.names]
        if absent or not reference.values:
            raise InputError(f"it lacks {' and '.join(absent or quantity.values)}")
        if "pol" in inputs:
            if reference.sphere is None:
                raise InputError("it lacks its sphere")
            selection = read_selection(reference.sphere, inputs["l"], inputs["pol"])
            if not selection.parameters.items() <= table.parameters.items():
                raise InputError("its system, l or pol is not as rseref writes it")
            if not set(selection.columns) <= set(table.columns):
                raise InputError("it lacks the columns l and pol")
    except InputError as error:
        raise InputError(f"{reference.title} is damaged: {error}") from None


def _narrowed(reference: Reference, inputs: Mapping[str, Any]) -> Reference:
    table, sphere = reference.table, reference.sphere
    if inputs.keys() - REGION_PARAMETERS or reference.region is None or sphere is None:
        given = ", ".join(map(argument, inputs))
        raise InputError(
            f"{argument('table')} fixes the inputs, so {given} cannot be given with it"
        )
    kmax, min_q = (single(inputs.get(name), name) for name in ("kmax", "min_q"))
    region, bounds = read_region(
        kmax, inputs.get("window"), inputs.get("band"), min_q, sphere.radius_in_metres
    )
    perimeter = Perimeter(region)
    if not reference.perimeter.contains(perimeter):
        raise InputError(f"that region reaches past the one in which {reference.title} is complete")
    depths = map(perimeter.depth, reference.states)
    is_closed = perimeter.radius is None
    rows = [r for r, d in zip(table.rows, depths, strict=True) if d > 0 or (is_closed and d == 0)]
    parameters = with_region(dict(table.parameters), bounds)
    narrowed = replace(table, rows=tuple(rows), parameters=parameters)
    return Reference(reference.quantity, [narrowed], searched=reference.region)


def _by_blocks(reference: Reference) -> Reference:
    """A table with the columns l and pol, as one table for each l and each polarization."""
    table = reference.table
    rows = groups(reference.tuples(LABELS))
    orders = read_orders(table.parameters["l"])[0]
    every = orders or sorted({1, *table["l"]})
    keys = tuple(key for key in table.keys if key not in LABELS)
    tables = [
        replace(
            table,
            parameters={**table.parameters, "l": str(l), "pol": pol},
            rows=tuple(table.rows[j] for j in rows.pop((str(l), pol), ())),
            keys=keys,
        )
        for l in every
        for pol in polarizations(table.parameters["pol"])
    ]
    if rows:
        raise InputError(f"{reference.title} is damaged: it has rows of another l or pol")
    return Reference(reference.quantity, tables, every_l=not orders, searched=reference.searched)
