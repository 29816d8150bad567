"""What stands beside the resonances: their labels, such as l and pol, and their Q."""

import re
from collections.abc import Sequence

from rseref.errors import InputError, argument, quoted
from rseref.harness.reading import columns
from rseref.harness.reading.cells import whole_number
from rseref.harness.reading.columns import Field
from rseref.harness.reading.scanning import timed
from rseref.harness.reading.sheet import Sheet

_POLARIZATIONS = {"TE", "TM"}
_NO_VALUE = ("", "-", "n/a")
_LABELS = {"l": "a whole number", "pol": "TE or TM"}


def label_columns(sheet: Sheet, roles: dict[str, Field], names: Sequence[str]) -> dict[str, Field]:
    """The columns of l, pol and the other values, as the user or the header names them."""
    found = columns.with_named(sheet, roles, names)
    fields = {name: found[name] for name in names if name in found}
    if "l" not in roles and fields.get("l") and not _means_l(sheet, fields["l"][0]):
        sheet.note(f"The angular momentum is not read from {sheet.label(*fields.pop('l'))}.")
    if "pol" not in roles and not fields.get("pol"):
        labelled = [i for i, text in enumerate(sheet.rows[0]) if text.upper() in _POLARIZATIONS]
        fields["pol"] = tuple(labelled[:1])
    return {name: field for name, field in fields.items() if columns.filled_rows(sheet, [field])}


def _means_l(sheet: Sheet, column: int) -> bool:
    """An l with a unit is a length, and so is a capital L that is swept or not whole."""
    if columns.unit_of(sheet, column) or sheet.headings[column].strange_unit:
        return False
    capital = "L" in sheet.header[column]
    return not capital or (sheet.program is None and columns.is_whole(sheet, column))


def label_words(sheet: Sheet, rows: Sequence[int], column: int, name: str) -> list[str]:
    """The words in a column, with l and pol checked and spelled in one way."""
    words: dict[str, str] = {}
    for row in timed(rows):
        text = sheet.rows[row][column]
        if text in words:
            continue
        if name == "l" and (l := whole_number(sheet.cells(column)[row])) is not None:
            words[text] = str(l)
        elif name == "pol" and text.upper() in _POLARIZATIONS:
            words[text] = text.upper()
        elif name in _LABELS:
            raise InputError(
                f"{sheet.place(row)}, {sheet.label(column)} holds {quoted(text)}, not "
                f"{_LABELS[name]}; to ignore the column, add {argument('column', f'{name}=none')}"
            )
    return [words.get(text, text) for text in (sheet.rows[row][column] for row in rows)]


def quality_column(sheet: Sheet, taken: set[int]) -> Field:
    """The column of Q. Where a program prints it twice, the first will do."""
    found = [i for i in range(sheet.width) if sheet.headings[i].base == "q" and i not in taken]
    found = [i for i in found if any(row[i].lower() not in _NO_VALUE for row in sheet.rows)]
    capital = [i for i in found if "Q" in sheet.header[i]]  # `quality` may hold words
    found = capital or [i for i in found if any(sheet.cells(i))]
    if found and re.search("[0-9]", sheet.headings[found[0]].strange_unit):
        raise InputError(f"{sheet.label(found[0])} has a factor in its name; give Q itself")
    if any(sheet.cells(column) != sheet.cells(found[0]) for column in found[1:]):
        choice = argument("column", "Q=N")
        raise InputError(f"Q could be in {sheet.label(*found[:4])}; choose with {choice}")
    return tuple(found[:1])


def printed_qualities(sheet: Sheet, column: int, rows: Sequence[int]) -> list[str | None]:
    if sheet.header and sheet.header[column] == "q" and columns.is_whole(sheet, column):
        sheet.note(f"The whole numbers in {sheet.label(column)} are taken as an order, not as Q.")
        return []
    cells = sheet.cells(column)
    for row in rows:
        if not cells[row] and sheet.rows[row][column].lower() not in _NO_VALUE:
            sheet.number(row, column)  # says what spoilt it
    return [cell.re if (cell := cells[row]) else None for row in rows]
