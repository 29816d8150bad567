"""The resonances in a sheet, with their labels, their Q and an account of how they were read."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rseref.errors import InputError, argument, quoted
from rseref.harness.reading import candidates, columns, programs
from rseref.harness.reading.cells import Cell, is_zero, timed, whole_number
from rseref.harness.reading.columns import Field
from rseref.harness.reading.headings import RESONANCE_NAMES, heading_of
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.repetitions import Convention, settled
from rseref.harness.reading.sheet import Sheet, sheet_of
from rseref.harness.reading.stated_units import stated_unit, unit_to_use
from rseref.harness.reading.values import SolverValues
from rseref.harness.reading.widths import WIDTH_ROLES, linewidth
from rseref.table import WORD_COLUMNS

_POLARIZATIONS = {"TE", "TM"}
_SECOND_PARTS = {
    "Q": "Q",
    "decay": "the decay constant -2 pi Im f",
    "hwhm": "the half width, -Im f",
    "fwhm": "the full width, -2 Im f",
}


def read_resonances(
    sheets: Sequence[Sheet],
    options: ReadingOptions,
    spectrum: str,
    others: Sequence[str],
    values: Sequence[str],
) -> SolverValues:
    """The resonances in a source, with l, pol and the `others` columns that it has.

    A row counts as left blank only if its resonance and all its `values` are empty.
    """
    sheet = columns.pick_sheet(sheets, options, _names_resonances)
    if not sheet.rows:
        return SolverValues([], sheet.place_word, options, {spectrum: []}, spectrum=spectrum)
    sheet = programs.recognized(sheet if options.columns else _as_column(sheet))
    roles = columns.chosen(sheet, options, [spectrum, *others, *WIDTH_ROLES, "lambda", "l", "pol"])
    named_main = roles.get("lambda", roles.get(spectrum))
    if named_main == ():
        raise InputError(f"{spectrum} cannot be left out")
    labels = _labels(sheet, roles, [name for name in (*others, "l", "pol") if name != spectrum])
    taken = {column for field in (*labels.values(), *roles.values()) for column in field}
    quality = roles["Q"] if "Q" in roles else _quality(sheet, taken - set(named_main or ()))
    taken |= set(quality)

    main = named_main or candidates.by_header(sheet, options, taken)
    if not main:
        main, quality = candidates.by_content(sheet, options, taken, quality)
    second = None
    if main[1:] or not columns.is_complex(sheet, main[0]):
        second = linewidth(sheet, main, roles, quality, {*taken, main[0]})
        if not (second or named_main):
            _refuse_unexplained(sheet, main[0], {*taken, main[0]})
    width = second.width if second else "imaginary"
    used = (main[0], second.column) if second else main
    rows = columns.filled_rows(sheet, [used, *(labels[n] for n in values if n in labels)])
    cells = second.cells(sheet, main[0], rows) if second else columns.cells_of(sheet, main, rows)

    parts = used if width == "imaginary" else used[:1]
    stated = Convention(
        stated_unit(sheet, parts, options),
        options.squared or sheet.headings[main[0]].squared,
        "lambda" in roles or programs.holds_lambda(sheet, main[0], cells, options),
    )
    # Under another kind of linewidth, only the real parts can be held against other columns.
    compared = cells if width == "imaginary" else [Cell(cell.re) for cell in cells]
    found = settled(sheet, used, rows, compared, stated, quality, taken, insisted=bool(named_main))
    given = SolverValues(
        [sheet.places[row] for row in rows],
        sheet.place_word,
        replace(options, squared=found.squared),
        {spectrum: found.applied(cells)},
        spectrum=spectrum,
        unit=unit_to_use(sheet, parts, found.unit, options),
        width=width,
        program=sheet.program.name if sheet.program else "",
    )
    if quality and width != "Q":
        given.quality = _qualities(sheet, quality[0], rows)
    for name, field in labels.items():
        if name in ("l", "pol"):
            given.words[name] = _label_words(sheet, rows, field[0], name)
        elif name in WORD_COLUMNS:
            given.words[name] = [sheet.rows[row][field[0]] for row in rows]
        else:
            given.cells[name] = columns.cells_of(sheet, field, rows)
    _note_time(sheet, given)
    columns.note_empty_rows(sheet, rows)
    given.notes = [_account(sheet, given, used, found, labels), *sheet.notes]
    return given


def _names_resonances(sheet: Sheet) -> bool:
    names = [*sheet.headings, heading_of(sheet.name)]
    return any(heading.base in RESONANCE_NAMES or heading.part for heading in names)


def _as_column(sheet: Sheet) -> Sheet:
    """A single row of complex numbers is a list, as MATLAB saves a row vector."""
    if len(sheet.rows) != 1 or sheet.header or sheet.width < 3:
        return sheet
    if not all((cell := sheet.cells(i)[0]) and cell.im is not None for i in range(sheet.width)):
        return sheet
    turned = sheet_of([], [[text] for text in sheet.rows[0]])
    return replace(sheet, rows=turned.rows, places=turned.places, place_word="item")


def _labels(sheet: Sheet, roles: dict[str, Field], names: Sequence[str]) -> dict[str, Field]:
    """The columns of l, pol and the other values, as the user or the header names them."""
    reserved = {column for field in roles.values() for column in field}
    fields = {name: roles[name] for name in names if name in roles}
    for name in names:
        if name not in fields and not reserved & set(field := columns.named(sheet, name)):
            fields[name] = field
    if "l" not in roles and fields.get("l") and not _means_l(sheet, fields["l"][0]):
        sheet.note(f"The angular momentum is not read from {sheet.label(*fields.pop('l'))}.")
    if "pol" not in roles and not fields.get("pol"):
        found = [i for i, text in enumerate(sheet.rows[0]) if text.upper() in _POLARIZATIONS]
        fields["pol"] = tuple(found[:1])
    return {name: field for name, field in fields.items() if columns.filled_rows(sheet, [field])}


def _means_l(sheet: Sheet, column: int) -> bool:
    """An l with a unit is a length, and so is a capital L that is swept or not whole."""
    if columns.unit_of(sheet, column) or sheet.headings[column].strange_unit:
        return False
    capital = "L" in sheet.header[column]
    return not capital or (sheet.program is None and columns.is_whole(sheet, column))


def _label_words(sheet: Sheet, rows: Sequence[int], column: int, name: str) -> list[str]:
    words: dict[str, str] = {}
    for row in timed(rows):
        text = sheet.rows[row][column]
        if text in words:
            continue
        if name == "pol" and text.upper() in _POLARIZATIONS:
            words[text] = text.upper()
        elif name == "l" and (l := whole_number(sheet.cells(column)[row])) is not None:
            words[text] = str(l)
        else:
            raise InputError(
                f"{sheet.place(row)}, {sheet.label(column)} holds {quoted(text)}, not "
                f"{'TE or TM' if name == 'pol' else 'a whole number'}; "
                f"to ignore the column, add {argument('column', f'{name}=none')}"
            )
    return [words[sheet.rows[row][column]] for row in rows]


def _quality(sheet: Sheet, taken: set[int]) -> Field:
    """The column of Q. Where a program prints it twice, the first will do."""
    found = [i for i in columns.numeric_columns(sheet, taken) if sheet.headings[i].base == "q"]
    found = [i for i in found if "Q" in sheet.header[i]] or found
    if found and re.search("[0-9]", sheet.headings[found[0]].strange_unit):
        raise InputError(f"{sheet.label(found[0])} has a factor in its name; give Q itself")
    if any(sheet.cells(column) != sheet.cells(found[0]) for column in found[1:]):
        choice = argument("column", "Q=N")
        raise InputError(f"Q could be in {sheet.label(*found[:4])}; choose with {choice}")
    return tuple(found[:1])


def _qualities(sheet: Sheet, column: int, rows: Sequence[int]) -> list[str | None]:
    if sheet.header and sheet.header[column] == "q" and columns.is_whole(sheet, column):
        sheet.note(f"The whole numbers in {sheet.label(column)} are taken as an order, not as Q.")
        return []
    cells = sheet.cells(column)
    for row in rows:
        if not cells[row] and sheet.rows[row][column].lower() not in ("", "-", "n/a"):
            sheet.number(row, column)  # says what spoilt it
    return [cell.re if (cell := cells[row]) else None for row in rows]


def _refuse_unexplained(sheet: Sheet, centre: int, taken: set[int]) -> None:
    """Real values are taken as they are only if no other column may hold their linewidth."""
    if any(cell and cell.im is not None for cell in sheet.cells(centre)):
        return
    for column in columns.results(sheet, taken):
        heading = sheet.headings[column]
        explained = heading.part != "im" and (heading.names_resonance or heading.is_other)
        if not (explained or columns.is_whole(sheet, column)):
            raise InputError(
                f"{sheet.label(centre)} is real, and it is not clear what {sheet.label(column)} "
                f"holds; {candidates.how_to_choose()}"
            )


def _note_time(sheet: Sheet, given: SolverValues) -> None:
    cells = given.cells[given.spectrum]
    has_sign = given.width == "imaginary" and not all(is_zero(cell.im) for cell in cells)
    if given.options.conjugate and not has_sign and len(given.cells) == 1:
        sheet.note("--time plus has no effect, as no value has an imaginary part to conjugate.")
    if sheet.program and sheet.program.time_plus and has_sign and not given.options.conjugate:
        sheet.note(f"{sheet.program.name} takes time as exp(+i omega t), which is --time plus.")


def _account(
    sheet: Sheet, given: SolverValues, used: Field, found: Convention, labels: dict[str, Field]
) -> str:
    """How the source was understood, for the user to check."""
    text = f"Read as {'the square of ' if found.squared else ''}{given.unit.name}"
    text += f" from {sheet.label(*used)}"
    if given.width in _SECOND_PARTS:
        text += f" (the second as {_SECOND_PARTS[given.width]})"
    elif found.turned:
        text += " (as an eigenvalue such as lambda = -i omega)"
    elif all(cell.im is None for cell in given.cells[given.spectrum]):
        text += " (no imaginary part)"
    for name, field in labels.items():
        text += f"; {name} from {sheet.label(*field)}"
    if given.options.conjugate and (given.width == "imaginary" or len(given.cells) > 1):
        text += "; conjugated, for exp(+i omega t)"
    return text + "."
