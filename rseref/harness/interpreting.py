"""Reading a source as the values of one quantity, and `read`, which shows how it was understood."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal

from rseref import limits
from rseref.arithmetic.exact import NumberLike
from rseref.errors import InputError, argument, command, quoted
from rseref.harness.numbers import Number, real_number, real_text, working_digits
from rseref.harness.reading.input_columns import geometry_of
from rseref.harness.reading.keyed import key_names, names_values, read_keyed_rows
from rseref.harness.reading.options import Columns, ReadingOptions, Source, reading_options
from rseref.harness.reading.resonances import read_resonances
from rseref.harness.reading.sources import printable, sheets_in, source_name
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.reference import sweep_keys
from rseref.harness.verdict.reference_tables import table_reference
from rseref.model.geometry import CYLINDER
from rseref.quantities.declarations import Quantity, quantity_named
from rseref.sheets.sheet import Sheet, timed
from rseref.table import INDEX_COLUMNS, Table, complex_columns
from rseref.units import KR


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


UNVERIFIED = "unverified"
"""No golden table has this assurance, so what was read can never serve as a reference."""

_REAL_COLUMNS = {"r", "rp", "kmax", "r1", "r2", "x", "y", "z", *INDEX_COLUMNS}
_DOUBLE_DIGITS = 17
_DIGITS_FOR_CONVERSION = 3


def read(
    source: Source,
    *,
    table: Table | str | os.PathLike[str] | None = None,
    unit: str | None = None,
    radius: NumberLike | None = None,
    time: Literal["minus", "plus"] = "minus",
    column: Columns | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: str | None = None,
    squared: bool = False,
) -> Table:
    """The numbers in a solver's output as `compare` understands them, with no digit lost.

    Parameters
    ----------
    source : path, file, or numbers
        A path, "-" for standard input, an open file, or numbers in a list, an array, a
        dictionary of columns or a DataFrame. A file is recognized by its content.
    table : Table, name or path, optional
        Read the source as the values of this table. By default it is a list of resonances.
    unit : str, optional
        The unit of the resonances: "kR", "c/R", "rad/s", "Hz" to "PHz", "eV", "meV", a wavelength
        in "nm" to "m", a wave number in "1/nm", "1/um" or "1/m", or "c/a" and "1/a" for a solver
        that counts lengths in its own unit a. By default it is what the source says, or else kR.
    radius : str or number, optional
        The sphere's outer radius: with a unit, as "1um", or for "c/a" and "1/a" in units of a.
    time : {"minus", "plus"}
        Whether the solver takes time as exp(-i omega t), as rseref does, or as exp(+i omega t).
    column : str, int, list or dict, optional
        Where a value is, by name or counted from 1, as [ROLE=]COLUMN[,COLUMN]: 2 for complex
        numbers, "2,3" for a real and an imaginary part, [2, "Q=4"] for a real part and its Q, or
        "l=none" to pass a column over.
    decimal : {"point", "comma"}, optional
        The decimal mark, where the source leaves it in doubt.
    sheet : str, optional
        The sheet or variable to read, where the source has several.
    squared : bool
        Whether the source holds the squares of the resonances.

    Returns
    -------
    Table
        The values, with resonances as kR and time as exp(-i omega t). Its `notes` say which
        columns were read, which lines were not, and which arguments had no effect.

    Raises
    ------
    InputError
        If the source is unusable, leaves its meaning in doubt, or contradicts itself. The message
        names the cause, and the argument that settles it if there is one.

    Examples
    --------
    >>> import rseref
    >>> found = rseref.read({"k": [4.0], "Q": [50]}, unit="1/a", radius=0.8)
    >>> found.to_numpy("kR")
    array([3.2-0.032j])
    >>> found.notes[0]
    "Read as 1/a from column 1 'k' and column 2 'Q' (the second as Q)."
    """
    options = reading_options(unit, radius, time, column, decimal, sheet, squared)
    reference = None if table is None else table_reference(table, {})
    quantity = reference.quantity if reference else quantity_named("states")
    known, extra = (reference.table, reference.further_values) if reference else (None, [])
    with about(source_name(source)):
        sheets = sheets_in(source, options)
        first_cells = {text for sheet in sheets for row in sheet.rows[:1] for text in row}
        is_cylinder = known is None and first_cells & set(CYLINDER.polarization_names.values())
        inputs = {"geometry": CYLINDER.name} if is_cylinder else None
        try:
            given = interpret(sheets, options, quantity, known, extra, inputs)
        except InputError:
            efficiencies = quantity_named("efficiencies")
            if known is None and any(names_values(one, efficiencies, options) for one in sheets):
                raise InputError(
                    f"it holds a spectrum, which is read only against {argument('table')}; the "
                    f"report of {command('compare')} says how it understands each column"
                ) from None
            raise
        return _as_table(given, quantity)


def _as_table(given: SolverValues, quantity: Quantity) -> Table:
    if not len(given):
        raise InputError("it holds no values")
    notes = [*given.notes, *_check_q(given)]
    converted = given.unit != KR or given.width != "imaginary" or given.options.squared
    digits = given.digits()
    shown = max(digits + _DIGITS_FOR_CONVERSION, 20) if converted else max(digits, _DOUBLE_DIGITS)
    columns: dict[str, list[str]] = {}
    with working_digits(shown):
        for name in given.cells:
            if given.spectrum and name in given.inputs:  # a list's body is no part of its values
                continue
            values = given.numbers(name)
            parts = [[z.real for z in timed(values)], [z.imag for z in timed(values)]]
            _check_limits(given, name, parts)
            is_input = name in given.inputs and name != "k" and not any(parts[1])
            names = (name,) if is_input or name in _REAL_COLUMNS else complex_columns(name)
            for column, numbers in zip(names, parts, strict=False):
                columns[column] = [real_text(x, shown) for x in timed(numbers)]
    for name, words in given.words.items():
        for word in dict.fromkeys(words):
            if not word[:1].isalnum() or set(word) & set(',;"'):
                raise InputError(f"{name} holds {quoted(word)}, which is no name of a row")
        columns[name] = words
    rows = tuple(zip(*columns.values(), strict=True))
    return Table(quantity.name, {}, tuple(columns), rows, digits, UNVERIFIED, notes=tuple(notes))


def _check_q(given: SolverValues) -> list[str]:
    """Refuse a Q that contradicts its row, as the columns may be misread.

    In Meep's own lines there is no doubt what they mean, so there it is only noted.
    """
    wrong = given.wrong_q()
    if not wrong:
        return []
    row, printed, expected = wrong[0]
    conflict = (
        f"{given.place(row)} has Q = {quoted(printed)}, but its resonance has Q = "
        f"{real_text(real_number(expected), 7)} ({len(wrong)} of {len(given)} rows disagree)"
    )
    if given.program == "Meep":
        return [f"In Meep's output, {conflict}."]
    raise InputError(f"{conflict}; to pass over Q, add {argument('column', 'Q=none')}")


def _check_limits(given: SolverValues, name: str, parts: list[list[Number]]) -> None:
    largest = real_number(10) ** limits.MAX_EXPONENT
    smallest = 1 / largest
    for numbers in parts:
        for row, x in timed(enumerate(numbers)):
            if x and not smallest <= abs(x) <= largest:
                place = given.place(row)
                raise InputError(f"{place}: {name} is not a finite number within the limits")
