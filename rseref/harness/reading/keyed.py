"""Reading rows that are told apart by their inputs, such as a spectrum or a Green's function.

Every column is an input, is a value, or is named in a note as unused.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import Any

from rseref.errors import InputError, argument, quoted
from rseref.harness.reading import columns
from rseref.harness.reading.columns import Field
from rseref.harness.reading.input_columns import MATERIALS, geometry_of, inputs_in
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.value_names import (
    SWITCHES,
    element_named,
    under_own_names,
    value_name,
    value_names,
)
from rseref.harness.reading.values import SolverValues
from rseref.model.geometry import Geometry
from rseref.quantities.cases import ROW
from rseref.quantities.declarations import Quantity
from rseref.sheets.cells import Cell, negated
from rseref.sheets.headings import heading_of, named_exactly
from rseref.sheets.sheet import Sheet
from rseref.table import INDEX_COLUMNS, WORD_COLUMNS, Table

_MOST_ELEMENTS = 100  # that a header is searched for
_NAME_OF_A_COUNT = re.compile(r"|[ijn]|id|idx|index|n[or]|num(ber)?|row|step|point|unnamed0")
_NAME_OF_A_RESULT = re.compile(r"=.*|q.+|albedo|.*err(or)?|.*time|seconds|iterations")
_NAMES_OF_THE_ORDER = ("n", "order", "multipole", "degree")


def key_names(table: Table) -> list[str]:
    """The keys, with each pair x_re, x_im named once. The position of a listed row is none."""
    keys = (name for name in table.names if name in table.keys or f"{name}_re" in table.keys)
    return [name for name in keys if name != ROW]


def names_values(sheet: Sheet, quantity: Quantity, options: ReadingOptions) -> bool:
    """Whether the sheet's header, or the user, names a value of this quantity."""
    roles = [role for role, words in options.columns.items() if words != ("none",)]
    return any(
        value_name(name, quantity) or element_named(heading_of(name), quantity)
        for name in (*sheet.header, *roles)
    )


def read_keyed_rows(
    sheets: Sequence[Sheet],
    options: ReadingOptions,
    quantity: Quantity,
    table: Table | None,
    extra: Sequence[str],
    inputs: Mapping[str, Any],
) -> SolverValues:
    """The values in a source, with the inputs that it has. `inputs` are those of the user.

    Before the reference's `table` is known only the inputs are read, and `implied` says which
    further columns the source needs of it. The `extra` values are read if the source names them.
    """
    if options.squared:
        raise InputError(f"{argument('squared')} does not apply to {quantity.name}")
    values = [name for name in quantity.values if table is None or name in table.names]
    sheet = columns.pick_sheet(sheets, options, lambda one: names_values(one, quantity, options))
    if not sheet.rows:
        return SolverValues([], sheet.place_word, options, {values[0]: []})
    sheet, chosen, passed_over = _with_chosen_names(sheet, options, values[0], quantity)
    named = value_names(sheet, quantity, options, chosen, passed_over)
    stems = {name.stem for name in named.values()}
    if table is not None:
        if "S1" in values and table.parameters.get("angle") == "180":  # the two planes agree there
            named = {
                i: n._replace(stem="sigma1") if n.stem == "sigma" else n for i, n in named.items()
            }
        sheet = under_own_names(sheet, named, [*values, *extra], options, chosen)
    if not named and (reshaped := _reshaped(sheet, quantity, geometry_of(inputs), table, values)):
        sheet, chosen, passed_over = reshaped, {}, set()
    sheet = _with_order_named(sheet, quantity, table, inputs)

    keys = key_names(table) if table is not None else []
    declared = [option.name for option in quantity.options]
    labels = [n for n in (*keys, *declared) if n in INDEX_COLUMNS | WORD_COLUMNS]
    labels = [n for n in labels if n != "m" or n in keys or _takes_m(quantity, inputs)]
    labels = [n for n in labels if not any(sheet.headings[i].unit for i in columns.named(sheet, n))]
    fields = columns.with_named(sheet, {}, [*values, *extra, *labels])
    taken = {*_columns_of(fields.values()), *(named if table is None else ())}
    written = inputs_in(sheet, taken, quantity, inputs, options)
    fields |= {column.name: field for column, field in written.items()}
    axes = [option.name for option in quantity.options if option.is_axis]
    others = [*keys, *table.parameters] if table is not None else axes
    supplied = {column.gives for column in written}
    others = [
        name
        for name in others
        if name not in supplied and (name in labels or name not in ("l", "m"))
    ]
    named_too = columns.with_named(sheet, fields, others)
    if "index" in others and "index" not in (*fields, *keys):  # such a column counts the rows
        named_too.pop("index", None)
    fields = named_too
    unknown = chosen.keys() - _columns_of(fields.values()) - named.keys()
    if unknown and table is not None:
        role, known = quoted(chosen[min(unknown)]), ", ".join([*values, *keys])
        raise InputError(f"{argument('column')} has no role {role} here, only such as {known}")
    by_position = table is not None and not fields.keys() & {*values, *extra}
    if table is not None and by_position:
        fields = _by_position(sheet, table, values, fields, [k for k in keys if k not in supplied])

    judged = [fields[name] for name in (*values, *extra) if name in fields]
    rows = columns.filled_rows(sheet, judged or [tuple(named) or tuple(range(sheet.width))])
    if rows:  # a column left wholly blank was not given
        fields = {n: field for n, field in fields.items() if columns.filled_rows(sheet, [field])}
    given = SolverValues([sheet.places[row] for row in rows], sheet.place_word, options)
    given.inputs = {column.name: column for column in written if column.name in fields}
    given.is_by_position = by_position and not sheet.header
    given.implied = {SWITCHES[stem]: True for stem in stems & SWITCHES.keys()}
    if "sigma" in stems and "k" in supplied and "angle" not in (*supplied, *inputs):
        given.implied["angle"] = "180"
        given.remarks.append("It has no angle, so its cross section is taken as monostatic.")
    for name, field in fields.items():
        is_number = all(sheet.cells(field[0])) and not sheet.units(field[0])  # 40nm is a word
        if name in given.inputs:
            given.cells[name] = _input_cells(sheet, name, field, rows, options)
        elif name in WORD_COLUMNS or (name in others and name not in keys and not is_number):
            given.words[name] = [sheet.rows[row][field[0]] for row in rows]
        else:
            given.cells[name] = columns.cells_for(sheet, name, field, rows)
    used = _columns_of(fields.values())
    given.possible_inputs = {
        column: sheet.label(column)
        for column in columns.numeric_columns(sheet, used | passed_over)
        if _may_be_input(sheet, column, table)
    }
    in_file = {n: f for n, f in fields.items() if not sheet.reshaped or f[0] in sheet.file_columns}
    account = "; ".join(f"{name} from {sheet.label(*field)}" for name, field in in_file.items())
    time = "; conjugated, for exp(+i omega t)" if options.conjugate else ""
    given.blank_rows = len(sheet.rows) - len(rows)
    is_bare = any(name.lacks_unit for name in named.values()) or any(
        (column.unit or column.scale != 1) and not columns.unit_of(sheet, field[0])
        for column, field in written.items()
    )
    if options.unit and not is_bare:
        sheet.note("--unit has no effect, as no column lacks one.")
    columns.note_empty_rows(sheet, rows)
    columns.note_unused(sheet, used)
    given.notes = [f"Read {account}{time}.", *sheet.notes] if account else [*sheet.notes]
    return given


def _columns_of(fields: Iterable[Field]) -> set[int]:
    return {column for field in fields for column in field}


def _with_chosen_names(
    sheet: Sheet, options: ReadingOptions, main: str, quantity: Quantity
) -> tuple[Sheet, dict[int, str], set[int]]:
    """The sheet with the user's roles for headings; those roles; and the columns to pass over.

    A role is read as a header would be, and keeps the unit of the column's own.
    """
    chosen, displaced, passed_over = dict[int, str](), set[int](), set[int]()
    for role, words in options.columns.items():
        field = columns.field_named(sheet, words, any_number=role == "none")
        role = role or main
        value = value_name(role, quantity)
        same = {
            column
            for column, name in enumerate(sheet.header)
            if sheet.headings[column].base == heading_of(role).base
            or (value and value.stem == getattr(value_name(name, quantity), "stem", ""))
        }
        if role == "none" or not field:
            passed_over |= set(field) or same
            continue
        displaced |= same
        parts = ("_re", "_im") if field[1:] else ("",)
        chosen |= {column: role + part for column, part in zip(field, parts, strict=True)}
    hidden = (displaced | passed_over) - chosen.keys()
    headings = dict.fromkeys(hidden, named_exactly(""))
    for column, role in chosen.items():
        heading, own = heading_of(role), sheet.headings[column]
        angular = own.strange_unit if heading.base in ("angle", "theta") else ""
        headings[column] = heading._replace(
            unit=heading.unit or own.unit, strange_unit=heading.strange_unit or angular
        )
    if headings and not sheet.header:
        sheet = replace(sheet, header=[""] * sheet.width)
    return sheet.reinterpreted(headings), chosen, hidden


def _takes_m(quantity: Quantity, inputs: Mapping[str, Any]) -> bool:
    """Whether m is an order here, and not the refractive index as in Mie codes."""
    is_required = any(option.name == "m" and option.required for option in quantity.options)
    return is_required or "m" in inputs or geometry_of(inputs).order_name == "m"


def _with_order_named(
    sheet: Sheet, quantity: Quantity, table: Table | None, inputs: Mapping[str, Any]
) -> Sheet:
    """Mie codes call the order n. It is the index if it is fractional or the body lacks one."""
    order = geometry_of(inputs).order_name
    option = next((option for option in quantity.options if option.name == order), None)
    if option is None or columns.named(sheet, order) or (table is not None and "n" in table.names):
        return sheet
    has_labels = "mie" in quantity.values or columns.named(sheet, "pol") or "pol" in inputs
    for column, heading in enumerate(sheet.headings):
        if heading.base in _NAMES_OF_THE_ORDER and columns.is_whole(sheet, column):
            is_n = sheet.header[column] == "n" and has_labels and inputs.keys() & MATERIALS
            if heading.base != "n" or is_n:
                return sheet.reinterpreted({column: named_exactly(order)})
    return sheet


def _input_cells(
    sheet: Sheet, name: str, field: Field, rows: Sequence[int], options: ReadingOptions
) -> list[Cell]:
    cells = columns.cells_of(sheet, field, rows)
    if name == "index" and field[1:] and not sheet.headings[field[1]].part and options.conjugate:
        # The k beside n means loss in both conventions of time, so it must not be conjugated.
        return [Cell(cell.re, negated(cell.im or "0")) for cell in cells]
    return cells


def _may_be_input(sheet: Sheet, column: int, table: Table | None) -> bool:
    heading = sheet.headings[column]
    if _NAME_OF_A_RESULT.fullmatch(heading.base) or heading.part == "im":
        return False
    if table is not None and heading.base in {heading_of(name).base for name in table.names}:
        return False
    is_constant = len(sheet.rows) > 1 and len(set(sheet.cells(column))) == 1
    is_named_so = not heading.unit and _NAME_OF_A_COUNT.fullmatch(heading.base)
    is_counter = is_named_so and columns.counts_rows(sheet, column)
    return bool(heading.unit) or not (is_constant or is_counter)


def _reshaped(
    sheet: Sheet, quantity: Quantity, geometry: Geometry, table: Table | None, values: Sequence[str]
) -> Sheet | None:
    """One row for each value, from a sheet that has several side by side."""
    found: dict[tuple[tuple[str, str], ...], list[int]] = {}
    for column, heading in enumerate(sheet.headings):
        if (
            sheet.header
            and "|" not in sheet.header[column]
            and (element := element_named(heading, quantity, geometry))
        ):
            found.setdefault(tuple(element.items()), []).append(column)
    if found:
        fields = {
            element: tuple(sorted(at, key=lambda column: sheet.headings[column].part == "im"))
            for element, at in found.items()
        }
        for field in fields.values():
            parts = [sheet.headings[column].part for column in field]
            if parts not in ([""], ["re"], ["re", "im"]):
                raise InputError(f"it is not clear what {sheet.label(*field)} hold")
        return _melted(sheet, fields, values[0])
    if table is None:
        return None
    return _melted(sheet, _element_columns(sheet, table, values[0]), values[0]) or _from_matrix(
        sheet, table, values
    )


def _element_columns(
    sheet: Sheet, table: Table, value: str
) -> dict[tuple[tuple[str, str], ...], Field]:
    """The columns that are named after the table's elements: G11, G12 or g, gt."""
    elements = [name for name in key_names(table) if name in INDEX_COLUMNS | WORD_COLUMNS]
    if not (elements and sheet.header):
        return {}
    found = {}
    distinct = dict.fromkeys(zip(*map(table.text, elements), strict=True))
    for element in islice(distinct, _MOST_ELEMENTS):
        label = "".join(element) if elements[0] in WORD_COLUMNS else value + "".join(element)
        if heading_of(label).base != heading_of(value).base and (at := columns.named(sheet, label)):
            found[tuple(zip(elements, element, strict=True))] = at
    return found


def _melted(
    sheet: Sheet, found: Mapping[tuple[tuple[str, str], ...], Field], value: str
) -> Sheet | None:
    """The sheet with a row for each of these fields, under the labels that it has."""
    names = {tuple(name for name, _ in element) for element in found}
    if len(names) != 1 or any(columns.named(sheet, name) for name in min(names)):
        return None
    used = _columns_of(found.values())
    kept = [column for column in range(sheet.width) if column not in used]
    rows, places = [], []
    for element, field in found.items():
        filled = columns.filled_rows(sheet, [field])
        cells = dict(zip(filled, columns.cells_of(sheet, field, filled), strict=True))
        for row in range(len(sheet.rows)) if filled else ():
            parts = [cells[row].re, cells[row].im or "0"] if row in cells else ["", ""]
            parts = [part.replace(".", ",") for part in parts] if sheet.decimal_comma else parts
            labels = (word for _, word in element)
            rows.append([*(sheet.rows[row][column] for column in kept), *labels, *parts])
            places.append(sheet.places[row])
    header = [*(sheet.header[column] for column in kept), *min(names), f"{value}_re", f"{value}_im"]
    notes = [f"Read {value} from one column for each element.", *sheet.notes]
    melted = replace(sheet, header=header, rows=rows, places=places, notes=notes, reshaped=True)
    melted.file_columns = dict(enumerate(kept))
    return melted.reinterpreted({n: sheet.headings[column] for n, column in enumerate(kept)})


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
    sheet: Sheet, table: Table, values: Sequence[str], fields: dict[str, Field], keys: Sequence[str]
) -> dict[str, Field]:
    """Columns that no name identifies must stand in the table's order."""
    taken = _columns_of(fields.values())
    free = [c for c in range(sheet.width) if c not in taken and any(row[c] for row in sheet.rows)]
    keys = [name for name in keys if name not in fields]
    layouts: list[Sequence[str]] = [[n for n in table.names if n != ROW], [*keys, *values], values]
    if sheet.header:
        numeric = [column for column in columns.numeric_columns(sheet) if column in free]
        parts = [column for column in numeric if sheet.headings[column].part]
        free = sorted(parts, key=lambda column: sheet.headings[column].part == "im") or numeric
        # A name that is not understood is never an imaginary part, and a unit is never dropped.
        is_plain = not any(
            sheet.headings[i].unit or sheet.headings[i].base[:1] == "=" for i in free
        )
        layouts = [values] if len(values) == 1 and is_plain and (parts or len(free) == 1) else []
    for names, real in product(layouts, ((), keys)):
        if laid := _laid_out(sheet, table, names, free, real):
            return fields | {name: laid[name] for name in (*keys, *values) if name in laid}
    raise InputError(
        f"no column is named {' or '.join(values)}; {advice_on_names(table, values[0])}"
    )


def advice_on_names(table: Table, value: str) -> str:
    """How to name the columns, for a source whose own names do not say enough."""
    place = "RE,IM" if f"{value}_re" in table.columns else "N"
    roles = f"{argument('column', f'{value}={place}')} and {argument('column', 'wavelength_nm=N')}"
    return f"name its columns in a header or a dictionary, or as in {roles}"


def _laid_out(
    sheet: Sheet, table: Table, names: Sequence[str], free: list[int], real: Collection[str]
) -> dict[str, Field]:
    """`names` over exactly the `free` columns; empty if they do not fit."""
    fields: dict[str, Field] = {}
    is_alone = len(names) == len(free) == 1
    for name in names:
        may_be_split = f"{name}_re" in table.columns and name not in real and not is_alone
        count = 2 if may_be_split and free and not columns.is_written_complex(sheet, free[0]) else 1
        if len(free) < count or (name in WORD_COLUMNS and any(sheet.cells(free[0]))):
            return {}
        fields[name], free = tuple(free[:count]), free[count:]
    return {} if free else fields
