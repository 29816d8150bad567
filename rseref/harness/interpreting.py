"""Reading a source as the values of one quantity, with messages that name the source."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rseref.errors import InputError, argument
from rseref.harness.reading.input_columns import geometry_of
from rseref.harness.reading.keyed import key_names, read_keyed_rows
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.resonances import read_resonances
from rseref.harness.reading.sources import printable
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.reference import sweep_keys
from rseref.quantities.declarations import Quantity
from rseref.sheets.sheet import Sheet
from rseref.table import Table


@contextmanager
def about(source: str) -> Iterator[None]:
    """Put the source's name before a refusal."""
    try:
        yield
    except InputError as error:
        raise type(error)(printable(f"{source}: {error}")) from None


def interpret(
    sheets: Sequence[Sheet],
    options: ReadingOptions,
    quantity: Quantity,
    table: Table | None,
    extra: Sequence[str] = (),
    inputs: Mapping[str, Any] | None = None,
) -> SolverValues:
    """Before its table is known, a source is read for what it says of the reference.

    The `extra` columns are read too if the source names them. `inputs` are the user's own, by
    default those of the table.
    """
    values = [name for name in quantity.values if table is None or name in table.names]
    if inputs is None:
        inputs = quantity.arguments({} if table is None else table.parameters)
    if not quantity.spectrum:
        return read_keyed_rows(sheets, options, quantity, table, extra, inputs)
    keys = [key for names in sweep_keys(quantity).values() for key in names]
    keys = keys if table is None else [*keys, *key_names(table)]
    others = [name for name in dict.fromkeys((*values, *extra, *keys)) if name != quantity.spectrum]
    given = read_resonances(
        sheets,
        options,
        quantity.spectrum,
        others,
        values,
        None if table is None else quantity,
        geometry_of(inputs),
    )
    if len(given) and not any(name in given for name in values):
        raise InputError(
            f"no column is named {' or '.join(values)}; add a header, or {argument('column')}"
        )
    return given
