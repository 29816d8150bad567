"""Finding the column, or the pair of columns, that holds a value."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import TypeAlias

from rseref.errors import InputError, quoted
from rseref.harness.reading.cells import Cell, is_zero, whole_number
from rseref.harness.reading.headings import Heading, heading_of
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.sheet import Sheet

Field: TypeAlias = tuple[int, ...]
"""One column, or the columns of a real and an imaginary part."""

MAX_COLUMNS = 1000
_NEARLY_A_NUMBER = re.compile(r"[-+(*]*+[0-9.,*][-+0-9.,()*eEdDij ]*+")
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{1,4}")


def headings(sheet: Sheet) -> list[Heading]:
    if len(sheet.header) > MAX_COLUMNS:
        raise InputError(f"it has more columns than the limit of {MAX_COLUMNS}")
    names = [name.strip() for name in sheet.header] or [""] * sheet.width
    found = [heading_of(name) for name in names]
    plain = [re.sub(r"[_ ]", "", name.lower()) for name in names]
    for stem in ("k", "w", "f", "omega"):  # beside k_i, k_r is a real part and not kR
        if f"{stem}r" in plain and f"{stem}i" in plain:
            for suffix, part in (("r", "re"), ("i", "im")):
                found[plain.index(stem + suffix)] = heading_of(stem)._replace(part=part)
    return found


def pick_sheet(
    sheets: Sequence[Sheet], options: ReadingOptions, suits: Callable[[Sheet], bool]
) -> Sheet:
    """The one sheet or variable that holds the values."""
    names = ", ".join(quoted(sheet.name) for sheet in sheets[:10])
    if options.sheet is not None:
        sheets = [sheet for sheet in sheets if sheet.name.lower() == options.sheet.lower()]
        if not sheets:
            raise InputError(f"it has no sheet or variable {quoted(options.sheet)}, only {names}")
    if not sheets:
        raise InputError("it holds no numbers")
    wanted = {word.lower() for words in options.columns.values() for word in words}
    named = [sheet for sheet in sheets if wanted & {name.lower() for name in sheet.header}]
    sheets = named or (sheets if len(sheets) == 1 else [sheet for sheet in sheets if suits(sheet)])
    if len(sheets) != 1:
        raise InputError(f"it holds several tables, {names}; choose one with --sheet NAME")
    return sheets[0]


def chosen(sheet: Sheet, options: ReadingOptions, roles: Sequence[str]) -> dict[str, Field]:
    """The columns that --column names, by role. `roles[0]` is meant where no role is given."""
    fields = {}
    for role, words in options.columns.items():
        same = [r for r in roles if r == role] or [r for r in roles if r.lower() == role.lower()]
        if role and not same:
            raise InputError(f"--column has no role {quoted(role)} here, only {', '.join(roles)}")
        field = tuple(column for word in words for column in _columns_named(sheet, word))
        if len(field) > 2 or len(set(field)) < len(field):
            raise InputError("--column takes one column, or a real and an imaginary part")
        fields[same[0] if role else roles[0]] = field
    return fields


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
    if header.count(f"{name}_re") == header.count(f"{name}_im") == 1:
        return header.index(f"{name}_re"), header.index(f"{name}_im")
    wanted = heading_of(name)
    found = {
        i: heading
        for i, heading in enumerate(headings(sheet))
        if (heading.base, heading.squared) == (wanted.base, wanted.squared) and header
    }
    if len(name) == 1:  # N may stand beside n, and Y beside y
        own_case = re.compile(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])")
        found = {i: heading for i, heading in found.items() if own_case.search(header[i])} or found
    parts = sorted((heading.part, i) for i, heading in found.items() if heading.part)
    if [part for part, _ in parts] == ["im", "re"]:
        return parts[1][1], parts[0][1]
    if len(found) > 1 or [part for part, _ in parts] == ["im"]:
        rivals = " and ".join(map(sheet.label, found))
        raise InputError(f"{name} is not clear from {rivals}; settle it with --column {name}=...")
    return tuple(found)


def cells_of(sheet: Sheet, field: Field, rows: Sequence[int]) -> list[Cell]:
    if len(field) == 1:
        if headings(sheet)[field[0]].part == "re":
            note = f"No imaginary part goes with {sheet.label(field[0])}, so it is taken as 0."
            sheet.notes += [note] * (note not in sheet.notes)
        return [sheet.number(row, field[0]) for row in rows]
    cells = []
    for row in rows:
        re_part, im_part = (sheet.number(row, column) for column in field)
        if not (is_zero(re_part.im) and is_zero(im_part.im)):
            raise InputError(f"{sheet.place(row)} has a complex number as a real or imaginary part")
        cells.append(Cell(re_part.re, im_part.re))
    return cells


def is_complex(sheet: Sheet, column: int) -> bool:
    return any(cell and not is_zero(cell.im) for cell in sheet.cells(column))


def is_whole(sheet: Sheet, column: int) -> bool:
    return all(whole_number(cell) is not None for cell in sheet.cells(column) if cell)


def numeric_columns(sheet: Sheet, taken: Collection[int] = ()) -> list[int]:
    """The columns that hold numbers, or spoilt numbers, and are not `taken`."""

    def numeric(column: int) -> bool:
        texts = (row[column] for row in sheet.rows)
        spoilt = (_NEARLY_A_NUMBER.fullmatch(text) and not _DATE.match(text) for text in texts)
        return any(sheet.cells(column)) or any(spoilt)

    return [column for column in range(sheet.width) if column not in taken and numeric(column)]


def counts_rows(sheet: Sheet, column: int) -> bool:
    """Whether a column only numbers the rows."""
    values = [whole_number(cell) for cell in sheet.cells(column)]
    return values[:1] in ([0], [1]) and values == [(values[0] or 0) + i for i in range(len(values))]


def filled_rows(sheet: Sheet, fields: Collection[Field]) -> list[int]:
    """The rows in which any value was entered."""
    columns = [column for field in fields for column in field]
    return [i for i, row in enumerate(sheet.rows) if any(row[column] for column in columns)]


def describe(sheet: Sheet, field: Field) -> str:
    return " and ".join(map(sheet.label, field))
