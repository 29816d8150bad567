"""Finding the rows of a table that is keyed by its inputs, such as a Green's function."""

from collections.abc import Sequence
from dataclasses import replace

from rseref.errors import InputError
from rseref.harness.reading import columns
from rseref.harness.reading.columns import Field
from rseref.harness.reading.given import Declared, Given
from rseref.harness.reading.grid import Grid
from rseref.harness.reading.headings import heading_of
from rseref.table import INDEX_COLUMNS, WORD_COLUMNS, Table

_MOST_ELEMENTS = 100  # that a header is searched for


def key_names(table: Table) -> list[str]:
    """The keys, with each pair x_re, x_im named once."""
    return [name for name in table.names if name in table.keys or f"{name}_re" in table.keys]


def element_names(table: Table) -> list[str]:
    """The keys that number or name the results for one set of inputs."""
    return [name for name in key_names(table) if name in INDEX_COLUMNS | WORD_COLUMNS]


def given_rows(
    grids: Sequence[Grid], declared: Declared, table: Table, values: Sequence[str]
) -> Given:
    """The values in a source, with those of the table's inputs that it has."""
    if declared.unit or declared.radius or declared.squared:
        raise InputError(f"--unit, --radius and --squared do not apply to {table.quantity}")
    grid = columns.pick_grid(grids, declared, lambda g: any(columns.named(g, v) for v in values))
    if not grid.rows:
        return Given([], grid.place_word, declared, {values[0]: []})
    keys = key_names(table)
    fixed = [name for name in table.parameters if name not in keys]
    fields = columns.chosen(grid, declared, [*values, *keys, *fixed])
    if not fields:
        grid = _melted(grid, table, values[0]) or _flattened(grid, table, values) or grid
    taken = {column for field in fields.values() for column in field}
    for name in (*values, *keys, *fixed):
        field = () if name in fields else columns.named(grid, name)
        if name == "k" and not field and name not in fields:
            field = columns.named(grid, "kR")
        if field and not taken & set(field):
            fields[name] = field
            taken |= set(field)
    fields = {name: field for name, field in fields.items() if field}
    if not fields.keys() & set(values):
        fields = _by_position(grid, table, values, fields)

    rows = columns.filled_rows(grid, [fields[name] for name in values if name in fields])
    if rows:  # a column left wholly blank was not given
        fields = {n: field for n, field in fields.items() if columns.filled_rows(grid, [field])}
    given = Given([grid.places[row] for row in rows], grid.place_word, declared)
    for name, field in fields.items():
        if name in WORD_COLUMNS or (name in fixed and not all(grid.cells(field[0]))):
            given.words[name] = [grid.rows[row][field[0]] for row in rows]
        else:
            given.cells[name] = columns.cells_of(grid, field, rows)
    shown = (name for name in (*values, *keys) if name in fields)
    account = "; ".join(f"{name} from {columns.describe(grid, fields[name])}" for name in shown)
    time = "; conjugated, for exp(+i omega t)" * declared.conjugate
    given.notes = [*grid.notes] if grid.reshaped else [f"Read {account}{time}.", *grid.notes]
    return given


def _melted(grid: Grid, table: Table, value: str) -> Grid | None:
    """One row for each element, from a grid with a column for each: G11, G12 or g, gt."""
    elements = element_names(table)
    if not elements or not grid.header:
        return None
    found: dict[tuple[str, ...], Field] = {}
    for element in dict.fromkeys(zip(*map(table.text, elements), strict=True)):
        label = "".join(element) if elements[0] in WORD_COLUMNS else value + "".join(element)
        if len(found) < _MOST_ELEMENTS and heading_of(label).base != heading_of(value).base:
            found[element] = columns.named(grid, label)
    found = {element: field for element, field in found.items() if field}
    if not found or any(columns.named(grid, name) for name in elements):
        return None
    used = {column for field in found.values() for column in field}
    kept = [column for column in range(grid.width) if column not in used]
    rows, places = [], []
    for element, field in found.items():
        filled = columns.filled_rows(grid, [field])
        for row, cell in zip(filled, columns.cells_of(grid, field, filled), strict=True):
            parts = [cell.re, cell.im or "0"]
            parts = [part.replace(".", ",") for part in parts] if grid.decimal_comma else parts
            rows.append([*(grid.rows[row][column] for column in kept), *element, *parts])
            places.append(grid.places[row])
    header = [*(grid.header[column] for column in kept), *elements, f"{value}_re", f"{value}_im"]
    notes = [f"Read {value} from one column for each element.", *grid.notes]
    return replace(
        grid, header=header, rows=rows, places=places, notes=notes, reshaped=True, _parsed={}
    )


def _flattened(grid: Grid, table: Table, values: Sequence[str]) -> Grid | None:
    """One row for each cell, from a bare matrix that has as many cells as the table has rows."""
    size = len(grid.rows) * grid.width
    if grid.header or len(values) > 1 or grid.width < 2 or size != len(table):
        return None
    if grid.width == 2 and not any(columns.is_complex(grid, i) for i in range(2)):
        return None  # more likely a real and an imaginary part
    rows = [[text] for row in grid.rows for text in row]
    places = [place for place in grid.places for _ in range(grid.width)]
    notes = [f"Read {values[0]} as a matrix, row by row.", *grid.notes]
    return replace(
        grid, header=values, rows=rows, places=places, notes=notes, reshaped=True, _parsed={}
    )


def _by_position(
    grid: Grid, table: Table, values: Sequence[str], fields: dict[str, Field]
) -> dict[str, Field]:
    """Columns that no name identifies must stand in the table's order."""
    taken = {column for field in fields.values() for column in field}
    free = [c for c in range(grid.width) if c not in taken and any(row[c] for row in grid.rows)]
    keys = [name for name in key_names(table) if name not in fields]
    layouts = [values] if grid.header else [table.names, [*keys, *values], values]
    if grid.header:
        free = [column for column in free if column in columns.numeric_columns(grid)]
        found = columns.headings(grid)
        free = [column for column in free if found[column].part] or free
        if len(free) == 2 and [found[column].part for column in free] == ["im", "re"]:
            free.reverse()
    for names in layouts:
        for real_keys in (False, True):
            laid = _laid_out(grid, table, names, free, keys if real_keys else ())
            if laid and (not grid.header or len(values) == 1):
                return fields | {name: laid[name] for name in (*keys, *values) if name in laid}
    raise InputError(
        f"no column is named {' or '.join(values)}; add the header {','.join(table.columns)}, "
        f"or give --column {values[0]}=RE,IM"
    )


def _laid_out(
    grid: Grid, table: Table, names: Sequence[str], free: list[int], real: Sequence[str]
) -> dict[str, Field]:
    """`names` over exactly the `free` columns; empty if they do not fit."""
    fields: dict[str, Field] = {}
    for name in names:
        if not free:
            return {}
        written_complex = any(cell and cell.im is not None for cell in grid.cells(free[0]))
        alone = name == names[-1] and len(free) == 1 and len(names) == 1
        split = f"{name}_re" in table.columns and not (written_complex or name in real or alone)
        if split and len(free) < 2:
            return {}
        fields[name], free = tuple(free[: 1 + split]), free[1 + split :]
    return {} if free else fields
