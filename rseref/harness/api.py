"""The public functions of the harness."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from rseref.arithmetic.exact import NumberLike
from rseref.errors import InputError
from rseref.harness.comparing import Comparison
from rseref.harness.interpreting import about, interpret
from rseref.harness.measures import DEFAULT_RTOL, read_rules
from rseref.harness.reading.given import declared
from rseref.harness.reading.sources import grids_in, source_name
from rseref.harness.reference import table_reference
from rseref.harness.report import Report
from rseref.quantities.arguments import read_choice
from rseref.quantities.declarations import quantity_named
from rseref.table import Table

__all__ = ["Report", "compare", "convergence", "export_inputs", "read"]

_READING = ("unit", "radius", "time", "column", "decimal", "sheet", "squared")


def read(
    source: Any,
    *,
    table: Table | str | os.PathLike[str] | None = None,
    unit: str | None = None,
    radius: str | None = None,
    time: str = "minus",
    column: Any = None,
    decimal: str | None = None,
    sheet: str | None = None,
    squared: bool = False,
) -> Table:
    """The numbers in `source` as `compare` understands them, with no digit lost.

    The source is a list of states, unless `table` names a table of another quantity.
    """
    from rseref.harness.echo import as_table

    options = declared(unit, radius, time, column, decimal, sheet, squared)
    reference = None if table is None else table_reference(table, {})
    quantity = reference.quantity if reference else quantity_named("states")
    with about(source_name(source)):
        grids = grids_in(source, options.decimal)
        given = interpret(grids, options, quantity, reference.table if reference else None)
        return as_table(given, quantity)


def compare(
    source: Any,
    /,
    *,
    table: Table | str | os.PathLike[str] | None = None,
    rtol: NumberLike = DEFAULT_RTOL,
    atol: NumberLike = 0,
    rtol_imag: NumberLike = None,
    subset: bool = False,
    degenerate: bool = False,
    ignore_outside: bool = False,
    unit: str | None = None,
    radius: str | None = None,
    time: str = "minus",
    column: Any = None,
    decimal: str | None = None,
    sheet: str | None = None,
    squared: bool = False,
    as_text: bool = False,
    quantity: str | None = None,
    digits: NumberLike = None,
    **inputs: Any,
) -> Report:
    """Judge `source` against a golden table, or against a `quantity` computed from `inputs`.

    The source is a path, "-", an open file, a folder from `export_inputs`, numbers in a list,
    array, dictionary or DataFrame, or a function. A function is called with the table's inputs
    as keywords: Python numbers, or exact text with `as_text`. The quantity is "states" unless
    named, and the inputs are those of its function, such as eps, l, pol and kmax.
    """
    rules = read_rules(
        rtol, atol, rtol_imag, subset=subset, degenerate=degenerate, ignore_outside=ignore_outside
    )
    options = declared(unit, radius, time, column, decimal, sheet, squared)
    inputs = {name: value for name, value in inputs.items() if value is not None}
    comparison = Comparison(table, quantity, inputs, digits, rules, options, as_text)
    if isinstance(source, str | os.PathLike) and str(source) and os.path.isdir(source):
        from rseref.harness.folders import judge_folder

        return judge_folder(Path(source), comparison)
    return comparison.report(source)


def export_inputs(
    folder: str | os.PathLike[str], tables: str | Iterable[str], *, time: str = "minus"
) -> list[Path]:
    """Write a CSV file of inputs, with empty columns for the values, for each of the `tables`.

    They are names, glob patterns or paths. Once they are filled in, `compare(folder)` judges them.
    """
    from rseref.harness.folders import export

    return export(Path(folder), tables, declared(time=time).conjugate)


def convergence(
    results: Mapping[Any, Any],
    *,
    order: NumberLike = None,
    by: str = "N",
    statistic: str = "max",
    table: Table | str | os.PathLike[str] | None = None,
    subset: bool = False,
    quantity: str | None = None,
    digits: NumberLike = None,
    **options: Any,
) -> Report:
    """Fit the order at which `results`, a source for each size, converge; fail below `order`.

    A size is a count (`by="N"`) or a mesh width (`by="h"`). `statistic` takes the "max" or the
    "median" error of each result. `options` are the inputs and reading options of `compare`.
    """
    from rseref.harness.orders import study

    if not isinstance(results, Mapping):
        raise InputError("the results must be a dictionary from each size to its source")
    by = read_choice(by, "by", ("N", "h"))
    statistic = read_choice(statistic, "statistic", ("max", "median"))
    reading = declared(**{name: options.pop(name) for name in _READING if name in options})
    rules = read_rules(DEFAULT_RTOL, 0, None, subset=subset, ignore_outside=True)
    inputs = {name: value for name, value in options.items() if value is not None}
    comparison = Comparison(table, quantity, inputs, digits, rules, reading)
    return study(results, comparison, by, statistic, order)
