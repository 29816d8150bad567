"""The resonances in a sheet, with their labels, their Q and an account of how they were read."""

from collections.abc import Sequence
from dataclasses import replace

from rseref.errors import InputError, argument
from rseref.harness.reading import beside, candidates, columns, programs
from rseref.harness.reading.cells import Cell, is_zero
from rseref.harness.reading.columns import Field
from rseref.harness.reading.headings import RESONANCE_NAMES, heading_of
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.repetitions import Convention, settled
from rseref.harness.reading.sheet import Sheet
from rseref.harness.reading.stated_units import stated_unit, unit_to_use
from rseref.harness.reading.values import SolverValues
from rseref.harness.reading.widths import LOSSES, choices_for, linewidth
from rseref.table import WORD_COLUMNS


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
    roles = columns.chosen(sheet, options, [spectrum, *others, "Q", *LOSSES, "lambda", "l", "pol"])
    named_main = roles.get("lambda", roles.get(spectrum))
    if named_main == ():
        raise InputError(f"{spectrum} cannot be left out")
    labels = beside.label_columns(sheet, roles, [*others, "l", "pol"])
    taken = {column for field in (*labels.values(), *roles.values()) for column in field}
    quality = roles.get("Q")
    if quality is None:
        quality = beside.quality_column(sheet, taken - set(named_main or ()))
    taken |= set(quality)

    main = named_main or candidates.by_header(sheet, options, taken)
    if not main:
        main, quality = candidates.by_content(sheet, options, taken, quality)
    second = linewidth(sheet, main, roles, quality, {*taken, main[0]})
    if not (second or named_main or columns.is_written_complex(sheet, main[0])):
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
        given.quality = beside.printed_qualities(sheet, quality[0], rows)
    for name, field in labels.items():
        if name == "l" or name in WORD_COLUMNS:
            given.words[name] = beside.label_words(sheet, rows, field[0], name)
        else:
            given.cells[name] = columns.cells_for(sheet, name, field, rows)
    _note_time(sheet, given)
    columns.note_empty_rows(sheet, rows)
    shown = {"Q": quality, **labels} if given.quality else labels
    given.notes = [_account(sheet, given, used, found, shown), *sheet.notes]
    return given


def _names_resonances(sheet: Sheet) -> bool:
    names = [*sheet.headings, heading_of(sheet.name)]
    return any(heading.base in RESONANCE_NAMES or heading.part for heading in names)


def _as_column(sheet: Sheet) -> Sheet:
    """A single row of complex numbers is a list, as MATLAB saves a row vector."""
    if len(sheet.rows) != 1 or sheet.header or sheet.width < 3:
        return sheet
    if not all(columns.is_written_complex(sheet, column) for column in range(sheet.width)):
        return sheet
    rows = [[text] for text in sheet.rows[0]]
    return replace(sheet, rows=rows, places=range(1, len(rows) + 1), place_word="item")


def _refuse_unexplained(sheet: Sheet, centre: int, taken: set[int]) -> None:
    """Real values are taken as they are only if no other column may hold their linewidth."""
    for column in columns.results(sheet, taken):
        heading = sheet.headings[column]
        explained = heading.part != "im" and (heading.names_resonance or heading.is_other)
        if not (explained or columns.is_whole(sheet, column)):
            raise InputError(
                f"{sheet.label(centre)} is real, and it is not clear what {sheet.label(column)} "
                f"holds; give {choices_for(centre, column)}, or "
                f"{argument('column', centre + 1)} to pass it over"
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
    if given.width == "Q":
        text += " (the second as Q)"
    elif given.width in LOSSES:
        text += f" (the second as the linewidth {LOSSES[given.width]})"
    elif found.turned:
        text += " (as an eigenvalue such as lambda = -i omega)"
    elif all(cell.im is None for cell in given.cells[given.spectrum]):
        text += " (no imaginary part)"
    for name, field in labels.items():
        text += f"; {name} from {sheet.label(*field)}"
    if given.options.conjugate and (given.width == "imaginary" or len(given.cells) > 1):
        text += "; conjugated, for exp(+i omega t)"
    return text + "."
