"""Finding the column, or the pair of columns, that holds a value."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TypeAlias

from rseref.errors import InputError, argument, quoted
from rseref.harness.reading.options import ReadingOptions
from rseref.sheets.cells import Cell, holds_number, is_zero, power_of_ten, rescaled, whole_number
from rseref.sheets.headings import Heading, heading_of, named_exactly
from rseref.sheets.sheet import Sheet, timed
from rseref.units import Unit

Field: TypeAlias = tuple[int, ...]
"""One column, or the columns of a real and an imaginary part."""

_SHEETS_NAMED, _COLUMNS_NAMED = 10, 12
_NEARLY_A_NUMBER = re.compile(r"[-+(*]*+[0-9.,*][-+0-9.,()*eEdDij ]*+")
_PLACES = ("r", "rp", "x", "y", "z")  # which are in units of R
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{1,4}")


def pick_sheet(
    sheets: Sequence[Sheet], options: ReadingOptions, suits: Callable[[Sheet], bool]
) -> Sheet:
    """The one sheet or variable that holds the values."""
    if not sheets:
        raise InputError("it holds no numbers")
    paths = {id(sheet): ".".join([*sheet.parents, sheet.name]) for sheet in sheets}

    def listed(sheets: Sequence[Sheet]) -> str:
        longest = sorted(sheets, key=lambda sheet: -len(sheet.rows))[:_SHEETS_NAMED]
        more = f" and {len(sheets) - len(longest)} more" if len(sheets) > len(longest) else ""
        return ", ".join(quoted(paths[id(sheet)], 80) for sheet in longest) + more

    if (name := options.sheet) is not None:
        found = [s for s in sheets if paths[id(s)].lower() == name.lower()]
        found = found or [s for s in sheets if name.lower() in map(str.lower, [s.name, *s.parents])]
        if not found:
            others = f", only {listed(sheets)}" if any(paths.values()) else ""
            raise InputError(f"it has no sheet or variable {quoted(name)}{others}")
        sheets = found
    wanted = {word.lower() for words in options.columns.values() for word in words}
    named = [sheet for sheet in sheets if wanted & {name.lower() for name in sheet.header}]
    fitting = named or (sheets if len(sheets) == 1 else list(filter(suits, sheets)))
    if len(fitting) != 1 and len({paths[id(sheet)] for sheet in sheets}) == 1:
        columns = ", ".join(quoted(name) for s in sheets[:_SHEETS_NAMED] for name in s.header[:1])
        choice = argument("column", "NAME")
        raise InputError(f"its lists {columns} differ in length; choose one with {choice}")
    if len(fitting) != 1:
        choice = argument("sheet", "NAME")
        raise InputError(f"it holds several tables, {listed(sheets)}; choose one with {choice}")
    if len(sheets) > 1:
        fitting[0].note(f"Of its tables {listed(sheets)}, only {listed(fitting)} is read.")
    return fitting[0]


def chosen(sheet: Sheet, options: ReadingOptions, roles: Sequence[str]) -> dict[str, Field]:
    """The columns that the user names, by role. `roles[0]` is meant where no role is given."""
    fields = {}
    for role, words in options.columns.items():
        same = [r for r in roles if r == role] or [r for r in roles if r.lower() == role.lower()]
        if role and not same:
            raise InputError(
                f"{argument('column')} has no role {quoted(role)} here, only {', '.join(roles)}"
            )
        fields[same[0] if role else roles[0]] = field_named(sheet, words, any_number=role == "none")
    return fields


def field_named(sheet: Sheet, words: Sequence[str], *, any_number: bool = False) -> Field:
    """The columns that the user names for one role."""
    field = tuple(column for word in words for column in _columns_named(sheet, word))
    if not any_number and (len(field) > 2 or len(set(field)) < len(field)):
        raise InputError(f"{argument('column')} takes one column, or the two parts of a value")
    return field


def _columns_named(sheet: Sheet, word: str) -> Field:
    if word.lower() == "none":
        return ()
    for spelled in (str, str.lower):
        found = [i for i, name in enumerate(sheet.header) if spelled(name) == spelled(word)]
        if len(found) == 1:
            return (found[0],)
    if re.fullmatch("[0-9]{1,6}", word) and 1 <= int(word) <= sheet.width:
        return (int(word) - 1,)
    if "," in word:
        return tuple(c for part in word.split(",") for c in _columns_named(sheet, part.strip()))
    if not word.isdigit() and word and (field := named(sheet, word)):
        return field
    there = ", ".join(sheet.label(i) for i in range(min(sheet.width, 12)))
    raise InputError(f"it has no column {quoted(word)}, only {there}")


def named(sheet: Sheet, name: str) -> Field:
    """The columns whose header means `name`; empty if there are none."""
    header = list(sheet.header)
    wanted, settled = heading_of(name), named_exactly(name).base
    found = {i: heading for i, heading in enumerate(sheet.headings) if heading.base == settled}
    if found:
        return _one_value(sheet, name, found)
    if header.count(f"{name}_re") == header.count(f"{name}_im") == 1:
        pair = header.index(f"{name}_re"), header.index(f"{name}_im")
        if sheet.headings[pair[0]] == heading_of(f"{name}_re"):
            return pair
    found = {
        i: heading
        for i, heading in enumerate(sheet.headings)
        if (heading.base, heading.squared) == (wanted.base, wanted.squared) and header
    }
    if wanted.unit:  # a bare wavelength is in the unit wanted, but a bare r is r / R
        units = {i: unit_of(sheet, i) for i in found}
        bare = {i: found[i] for i in found if not units[i] and wanted.names_resonance}
        fitting = [i for i, u in units.items() if u and power_of_ten(u, wanted.unit) is not None]
        found = {i: found[i] for i in fitting} or bare
    else:
        found = {i: heading for i, heading in found.items() if not heading.unit} or found
    return _one_value(sheet, name, found)


def _one_value(sheet: Sheet, name: str, found: Mapping[int, Heading]) -> Field:
    """These columns as one, or as the two parts of a value."""
    if len(found) > 1 and len(name) == 1:  # N may stand beside n, and Y beside y
        own_case = re.compile(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])")
        found = {i: found[i] for i in found if own_case.search(sheet.header[i])} or found
    parts = sorted((heading.part, i) for i, heading in found.items() if heading.part)
    if [part for part, _ in parts] == ["im", "re"]:
        return parts[1][1], parts[0][1]
    if len(found) > 1 or [part for part, _ in parts] == ["im"]:
        choice = argument("column", f"{name}=N")
        raise InputError(f"{name} is not clear from {sheet.label(*found)}; settle it with {choice}")
    return tuple(found)


def with_named(sheet: Sheet, fields: dict[str, Field], names: Sequence[str]) -> dict[str, Field]:
    """`fields`, and the columns of the other `names`. Each goes to the first name that fits it."""
    fields, taken = dict(fields), {column for field in fields.values() for column in field}
    for name in names:  # so r_nm takes `r (nm)` before r can
        if name not in fields and (field := named(sheet, name)) and not taken & set(field):
            fields[name] = field
            taken |= set(field)
    return fields


def cells_of(sheet: Sheet, field: Field, rows: Sequence[int]) -> list[Cell]:
    """The numbers in one column, or in the columns of their two parts."""
    parts = []
    for column in field:
        cells = sheet.cells(column)
        parts.append([cells[row] or sheet.number(row, column) for row in rows])
    if len(field) == 1:
        if sheet.headings[field[0]].part == "re":
            sheet.note(f"No imaginary part goes with {sheet.label(*field)}, so it is taken as 0.")
        return parts[0]
    joined = []
    for row, real, imaginary in timed(zip(rows, *parts, strict=True)):
        if (real.im or imaginary.im) and not (is_zero(real.im) and is_zero(imaginary.im)):
            raise InputError(f"{sheet.place(row)} has a complex number as a real or imaginary part")
        joined.append(Cell(real.re, imaginary.re))
    return joined


def cells_for(sheet: Sheet, name: str, field: Field, rows: Sequence[int]) -> list[Cell]:
    """The numbers for a table's column, converted if its name has a unit, as r_nm has."""
    cells = cells_of(sheet, field, rows)
    if sheet.headings[field[0]].base == named_exactly(name).base:
        return cells
    wanted, unit = heading_of(name).unit, unit_of(sheet, field[0])
    if wanted and unit and (power := power_of_ten(unit, wanted)) is not None:
        return [rescaled(cell, power) for cell in timed(cells)]
    if unit and (wanted or sheet.units(field[0]) or name in _PLACES):
        raise InputError(f"{sheet.label(field[0])} is not in the unit of the table's {name}")
    return cells


def unit_of(sheet: Sheet, column: int) -> Unit | None:
    """The unit beside a column's numbers, or else the one in its name."""
    named, beside = sheet.headings[column].unit, sheet.units(column)
    if named and beside and power_of_ten(beside[0], named) is None:
        raise InputError(f"{sheet.label(column)} holds values in {beside[0].name}")
    return beside[0] if beside else named


def is_complex(sheet: Sheet, column: int) -> bool:
    return any(cell and cell.im and not is_zero(cell.im) for cell in timed(sheet.cells(column)))


def is_written_complex(sheet: Sheet, column: int) -> bool:
    return any(cell and cell.im is not None for cell in sheet.cells(column))


def is_whole(sheet: Sheet, column: int) -> bool:
    return all(whole_number(cell) is not None for cell in timed(sheet.cells(column)) if cell)


def is_damping(sheet: Sheet, column: int) -> bool:
    """Whether no number in the column is positive, as no Im k is."""
    return all(c.re.startswith("-") or is_zero(c.re) for c in timed(sheet.cells(column)) if c)


def numeric_columns(sheet: Sheet, taken: Collection[int] = ()) -> list[int]:
    """The columns that hold numbers, or spoilt numbers, and are not `taken`."""

    def numeric(text: str) -> bool:
        spoilt = _NEARLY_A_NUMBER.fullmatch(text) and not _DATE.match(text)
        return bool(spoilt) or holds_number(text, sheet.decimal_comma)

    def has_numbers(column: int) -> bool:  # the first row mostly settles it
        texts = (row[column] for row in sheet.rows)
        return numeric(sheet.rows[0][column]) or any(map(numeric, timed(set(texts))))

    return [column for column in range(sheet.width) if column not in taken and has_numbers(column)]


def results(sheet: Sheet, taken: Collection[int] = ()) -> list[int]:
    """The columns of numbers that are not `taken`, and are no parameters of a sweep.

    A parameter is the same in every row, or stands before the eigenfrequency, as in COMSOL.
    """
    bases = [heading.base for heading in sheet.headings]
    first = bases.index("eigenfrequency") if "eigenfrequency" in bases else 0
    varying = [i for i in range(sheet.width) if any(r[i] != sheet.rows[0][i] for r in sheet.rows)]
    free = numeric_columns(sheet, {*taken, *range(first)})
    if all(is_whole(sheet, column) for column in varying):  # one mode, perhaps repeated
        return free
    return [column for column in free if column in varying]


def counts_rows(sheet: Sheet, column: int) -> bool:
    """Whether a column only numbers the rows."""
    cells = sheet.cells(column)
    first = whole_number(cells[0])
    return first in (0, 1) and all(whole_number(c) == n for n, c in timed(enumerate(cells, first)))


def filled_rows(sheet: Sheet, fields: Collection[Field]) -> list[int]:
    """The rows in which any value was entered."""
    filled: set[int] = set()
    for column in timed(column for field in fields for column in field):
        if len(filled) < len(sheet.rows):
            filled.update(i for i, row in enumerate(sheet.rows) if row[column])
    return sorted(filled)


def note_empty_rows(sheet: Sheet, filled: Sequence[int]) -> None:
    if empty := set(range(len(sheet.rows))).difference(filled):
        sheet.note(f"Rows without a value: {len(empty)}, the first in {sheet.place(min(empty))}.")


def note_unused(sheet: Sheet, used: Collection[int]) -> None:
    """Name the columns that hold anything, and are neither inputs nor judged."""
    others = (column for column in range(sheet.width) if column not in used)
    if unused := [column for column in others if any(row[column] for row in sheet.rows)]:
        names = ", ".join(map(sheet.label, unused[:_COLUMNS_NAMED]))
        rest = f" and {len(unused) - _COLUMNS_NAMED} more" if unused[_COLUMNS_NAMED:] else ""
        sheet.notes.insert(0, f"Not used: {names}{rest}.")  # it follows those that are read
