"""Finding the rows of a table that is keyed by its inputs, such as a Green's function."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from rseref.errors import InputError, argument
from rseref.harness.reading import columns
from rseref.harness.reading.columns import Field
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.values import SolverValues
from rseref.sheets.headings import heading_of
from rseref.sheets.sheet import Sheet
from rseref.table import INDEX_COLUMNS, WORD_COLUMNS, Table

_MOST_ELEMENTS = 100  # that a header is searched for


def key_names(table: Table) -> list[str]:
    """The keys, with each pair x_re, x_im named once."""
    return [name for name in table.names if name in table.keys or f"{name}_re" in table.keys]


def read_keyed_rows(
    sheets: Sequence[Sheet],
    options: ReadingOptions,
    table: Table,
    values: Sequence[str],
    extra: Sequence[str],
) -> SolverValues:
    """The values in a source, with those of the table's inputs that it has."""
    radius = options.mesh_radius or (options.radius and not options.radius_is_used)
    for name, value in (("unit", options.unit), ("radius", radius), ("squared", options.squared)):
        if value:
            raise InputError(f"{argument(name)} does not apply to {table.quantity}")
    sheet = columns.pick_sheet(sheets, options, lambda g: any(columns.named(g, v) for v in values))
    if not sheet.rows:
        return SolverValues([], sheet.place_word, options, {values[0]: []})
    keys = key_names(table)
    fixed = [name for name in table.parameters if name not in keys]
    names = [*values, *extra, *keys, *fixed]
    fields = columns.chosen(sheet, options, names)
    if not fields:
        sheet = _melted(sheet, table, values[0]) or _from_matrix(sheet, table, values) or sheet
    fields = columns.with_named(sheet, fields, names)
    if "k" in names and "k" not in fields:
        fields["k"] = columns.with_named(sheet, fields, ["kR"]).get("kR", ())
    fields = {name: field for name, field in fields.items() if field}
    if not fields.keys() & set(values):
        fields = _by_position(sheet, table, values, fields)

    rows = columns.filled_rows(sheet, [fields[name] for name in values if name in fields])
    if rows:  # a column left wholly blank was not given
        fields = {n: field for n, field in fields.items() if columns.filled_rows(sheet, [field])}
    given = SolverValues([sheet.places[row] for row in rows], sheet.place_word, options)
    for name, field in fields.items():
        is_number = all(sheet.cells(field[0])) and not sheet.units(field[0])  # 40nm is a word
        if name in WORD_COLUMNS or (name in fixed and not is_number):
            given.words[name] = [sheet.rows[row][field[0]] for row in rows]
        else:
            given.cells[name] = columns.cells_for(sheet, name, field, rows)
    shown = (name for name in (*values, *extra, *keys) if name in fields)
    account = "; ".join(f"{name} from {sheet.label(*fields[name])}" for name in shown)
    time = "; conjugated, for exp(+i omega t)" if options.conjugate else ""
    columns.note_empty_rows(sheet, rows)
    given.notes = [*sheet.notes] if sheet.reshaped else [f"Read {account}{time}.", *sheet.notes]
    return given


def _melted(sheet: Sheet, table: Table, value: str) -> Sheet | None:
    """One row for each element, from a sheet with a column for each: G11, G12 or g, gt."""
    elements = [name for name in key_names(table) if name in INDEX_COLUMNS | WORD_COLUMNS]
    if not elements or not sheet.header:
        return None
    found: dict[tuple[str, ...], Field] = {}
    for element in dict.fromkeys(zip(*map(table.text, elements), strict=True)):
        label = "".join(element) if elements[0] in WORD_COLUMNS else value + "".join(element)
        if len(found) < _MOST_ELEMENTS and heading_of(label).base != heading_of(value).base:
            found[element] = columns.named(sheet, label)
    found = {element: field for element, field in found.items() if field}
    if not found or any(columns.named(sheet, name) for name in elements):
        return None
    used = {column for field in found.values() for column in field}
    kept = [column for column in range(sheet.width) if column not in used]
    rows, places = [], []
    for element, field in found.items():
        filled = columns.filled_rows(sheet, [field])
        for row, cell in zip(filled, columns.cells_of(sheet, field, filled), strict=True):
            parts = [cell.re, cell.im or "0"]
            parts = [part.replace(".", ",") for part in parts] if sheet.decimal_comma else parts
            rows.append([*(sheet.rows[row][column] for column in kept), *element, *parts])
            places.append(sheet.places[row])
    header = [*(sheet.header[column] for column in kept), *elements, f"{value}_re", f"{value}_im"]
    notes = [f"Read {value} from one column for each element.", *sheet.notes]
    return replace(sheet, header=header, rows=rows, places=places, notes=notes, reshaped=True)


def _from_matrix(sheet: Sheet, table: Table, values: Sequence[str]) -> Sheet | None:
    """One row for each cell, from a bare matrix that has as many cells as the table has rows."""
    size = len(sheet.rows) * sheet.width
    if sheet.header or len(values) > 1 or sheet.width < 2 or size != len(table):
        return None
    if sheet.width == 2 and not any(columns.is_complex(sheet, i) for i in range(2)):
        return None  # more likely a real and an imaginary part
    rows = [[text] for row in sheet.rows for text in row]
    places = [place for place in sheet.places for _ in range(sheet.width)]
    notes = [f"Read {values[0]} as a matrix, row by row.", *sheet.notes]
    return replace(sheet, header=values, rows=rows, places=places, notes=notes, reshaped=True)


def _by_position(
    sheet: Sheet, table: Table, values: Sequence[str], fields: dict[str, Field]
) -> dict[str, Field]:
    """Columns that no name identifies must stand in the table's order."""
    taken = {column for field in fields.values() for column in field}
    free = [c for c in range(sheet.width) if c not in taken and any(row[c] for row in sheet.rows)]
    keys = [name for name in key_names(table) if name not in fields]
    layouts: list[Sequence[str]] = [table.names, [*keys, *values], values]
    if sheet.header:
        numeric = [column for column in columns.numeric_columns(sheet) if column in free]
        parts = [column for column in numeric if sheet.headings[column].part]
        free = sorted(parts, key=lambda column: sheet.headings[column].part == "im") or numeric
        # A name that is not understood is never an imaginary part.
        layouts = [values] if len(values) == 1 and (parts or len(free) == 1) else []
    for names, real in product(layouts, ((), keys)):
        if laid := _laid_out(sheet, table, names, free, real):
            return fields | {name: laid[name] for name in (*keys, *values) if name in laid}
    raise InputError(
        f"no column is named {' or '.join(values)}; add the header {','.join(table.columns)}, "
        f"or give {argument('column', f'{values[0]}=RE,IM')}"
    )


def _laid_out(
    sheet: Sheet, table: Table, names: Sequence[str], free: list[int], real: Sequence[str]
) -> dict[str, Field]:
    """`names` over exactly the `free` columns; empty if they do not fit."""
    fields: dict[str, Field] = {}
    is_alone = len(names) == len(free) == 1
    for name in names:
        may_be_split = f"{name}_re" in table.columns and name not in real and not is_alone
        count = 2 if may_be_split and free and not columns.is_written_complex(sheet, free[0]) else 1
        if len(free) < count:
            return {}
        fields[name], free = tuple(free[:count]), free[count:]
    return {} if free else fields
