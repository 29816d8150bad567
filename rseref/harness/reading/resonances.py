"""The resonances in a sheet, with their labels, their Q and an account of how they were read.

Their columns are found by name, or else by what they contain.
"""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from rseref.errors import InputError, argument, quoted
from rseref.harness.numbers import real_number
from rseref.harness.reading import columns, programs
from rseref.harness.reading.columns import Field
from rseref.harness.reading.conventions import Convention, settled, stated_unit, unit_to_use
from rseref.harness.reading.input_columns import body_columns
from rseref.harness.reading.linewidths import LOSSES, choices_for, linewidth
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.programs import MEEP
from rseref.harness.reading.value_names import under_own_names, value_names
from rseref.harness.reading.values import SolverValues, printed, q_fits
from rseref.model.geometry import Geometry
from rseref.quantities.declarations import Quantity
from rseref.sheets.cells import Cell, is_zero, parse_cell, significant_digits, whole_number
from rseref.sheets.headings import (
    EIGENVALUE_NAMES,
    FREQUENCY_NAMES,
    RESONANCE_NAMES,
    heading_of,
    named_exactly,
)
from rseref.sheets.sheet import Sheet, sample, timed
from rseref.table import WORD_COLUMNS

_LEAST_USUAL_Q = 2  # above which a positive number is more often a Q than Im kR
_SPEAKS_OF_LOSS = re.compile(r"\bQ\b|quality|width|fwhm|decay|damping|gamma|lifetime", re.I)
_PLACEHOLDER = re.compile(r"(?:(?:col(?:umn)?|var|unnamed|v|x)[ _:]*)?[0-9]*", re.IGNORECASE)

_NO_VALUE = ("", "-", "n/a")


def read_resonances(
    sheets: Sequence[Sheet],
    options: ReadingOptions,
    spectrum: str,
    others: Sequence[str],
    values: Sequence[str],
    quantity: Quantity | None,
    geometry: Geometry,
) -> SolverValues:
    """The resonances in a source, with the order, pol and the `others` columns that it has.

    A row counts as left blank only if its resonance and all its `values` are empty. Units of the
    values are converted if the `quantity` is given.
    """
    sheet = columns.pick_sheet(sheets, options, _names_resonances)
    if not sheet.rows:
        return SolverValues([], sheet.place_word, options, {spectrum: []}, spectrum=spectrum)
    sheet = programs.recognized(sheet if options.columns else _as_column(sheet))
    passed_over = columns.field_named(sheet, options.columns.get("none", ()), any_number=True)
    sheet = sheet.reinterpreted(dict.fromkeys(passed_over, named_exactly("")))
    named = value_names(sheet, quantity, options, {}, passed_over) if quantity else {}
    sheet = under_own_names(
        sheet, {i: n for i, n in named.items() if n.stem not in options.columns}, others, options
    )
    others = [*others, geometry.order_name, "pol"]
    roles = columns.chosen(sheet, options, [spectrum, *others, "Q", *LOSSES, "lambda", "none"])
    named_main = roles.get("lambda", roles.get(spectrum))
    if named_main == ():
        raise InputError(f"{spectrum} cannot be left out")
    labels = _label_columns(sheet, roles, others, geometry)
    taken = {column for field in (*labels.values(), *roles.values()) for column in field}
    quality = roles.get("Q")
    if quality is None:
        quality = _quality_column(sheet, taken - set(named_main or ()))
    body = body_columns(sheet, {*taken, *named, *quality})
    taken |= {*quality, *(column for field in body.values() for column in field)}

    main = named_main or _by_header(sheet, options, taken)
    if not main:
        main, quality = _by_content(sheet, options, taken, quality)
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
        given.quality = _printed_qualities(sheet, quality[0], rows)
    for name, field in labels.items():
        if name == geometry.order_name or name in WORD_COLUMNS:
            given.words[name] = _label_words(sheet, rows, field[0], name, geometry)
        else:
            given.cells[name] = columns.cells_for(sheet, name, field, rows)
    _note_time(sheet, given)
    for column, field in body.items():
        if all(sheet.cells(i)[row] for i in field for row in rows):  # a word may name a material
            given.inputs[column.name], labels[column.name] = column, field
            given.cells[column.name] = columns.cells_of(sheet, field, rows)
    columns.note_empty_rows(sheet, rows)
    shown = {"Q": quality, **labels} if given.quality else labels
    columns.note_unused(sheet, {*used, *(i for field in shown.values() for i in field)})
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


def _by_header(sheet: Sheet, options: ReadingOptions, taken: Collection[int]) -> Field:
    """The most complete of the values whose names mean a resonance; empty if there is none."""
    found = sheet.headings
    free = [i for i in range(sheet.width) if i not in taken and not found[i].is_other]
    known = [i for i in free if found[i].names_resonance and not _labels_rows(sheet, i)]
    pairs = [
        (real, i) for i in free if found[i].part == "im" for real in _real_parts(sheet, i, free)
    ]
    singles = [i for i in known if found[i].part != "im"]
    complete: list[Field] = [pair for pair in pairs if pair[0] in known or not found[pair[0]].base]
    complete += [(i,) for i in singles if columns.is_complex(sheet, i)]
    rivals: Sequence[Field] = complete or [(i,) for i in singles] or pairs

    results = columns.results(sheet)
    preferences: list[Callable[[int], bool]] = [
        lambda i: options.unit is not None and columns.unit_of(sheet, i) == options.unit,
        lambda i: i in results,
        lambda i: found[i].base == "kr",
        lambda i: found[i].base == "eigenfrequency",
        lambda i: found[i].base not in EIGENVALUE_NAMES and bool(found[i].unit),
    ]
    for prefers in preferences:
        rivals = [field for field in rivals if prefers(field[0])] or rivals
    units = [unit for field in rivals if (unit := columns.unit_of(sheet, field[0]))]
    if len(units) == len(rivals) > 1 and all(field[0] in known for field in rivals):
        # The others will be held to agree with the one that is taken.
        return min(zip((unit.wavelength for unit in units), rivals, strict=True))[1]
    if len(rivals) > 1:
        choices = ", or ".join(sheet.label(*field) for field in rivals[:4])
        raise InputError(f"the resonances could be in {choices}; choose with {argument('column')}")
    return rivals[0] if rivals else ()


def _labels_rows(sheet: Sheet, column: int) -> bool:
    """Whether a column such as `Eigenmode` only names or counts the rows, beside the values."""
    others = columns.numeric_columns(sheet, [column])
    counts = sheet.headings[column].base == "eigenvalue" and columns.counts_rows(sheet, column)
    return bool(others) and (counts or not columns.numeric_columns(sheet, others))


def _real_parts(sheet: Sheet, imaginary: int, free: Sequence[int]) -> list[int]:
    """The columns that may be the real part of this imaginary one."""
    found, base = sheet.headings, sheet.headings[imaginary].base
    reals = [i for i in free if found[i].part != "im" and not columns.is_complex(sheet, i)]
    same = [i for i in reals if found[i].base == base and (base or found[i].known)]
    if not same and (not base or base in FREQUENCY_NAMES):
        same = [i for i in reals if found[i].base in (FREQUENCY_NAMES if base else RESONANCE_NAMES)]
    same = [i for i in same if found[i].part == "re"] or same
    return [i for i in same if found[i].unit == found[imaginary].unit] or same


def _by_content(
    sheet: Sheet, options: ReadingOptions, taken: Collection[int], quality: Field
) -> tuple[Field, Field]:
    """The columns of the resonances and of their Q, where no name says which they are."""
    for column, text in enumerate(sheet.rows[0]):
        _, sign, value = text.partition("=")
        if text in ("\xb1", "+/-") or (sign and (cell := parse_cell(value.strip())) and cell.im):
            sheet.number(0, column)  # refuses a sign that joins two columns, or a hidden value
    numeric = [i for i in columns.numeric_columns(sheet, taken) if not sheet.headings[i].is_other]
    complex_columns = [i for i in numeric if columns.is_complex(sheet, i)]
    reals = [i for i in numeric if i not in complex_columns]
    for real, imaginary, q in zip(reals, reals[1:], [*reals[2:], None], strict=False):
        witness = quality[0] if quality else q
        if witness is not None and _is_quality(sheet, real, imaginary, witness):
            if complex_columns and not sheet.header:  # Meep's lines, with their amplitudes
                sheet.program = sheet.program or MEEP
            return (real, imaginary), (witness,)
    if len(complex_columns) == 1:
        for column in reals:
            if not any(sheet.cells(column)):
                sheet.number(0, column)  # says what spoilt it
        return (complex_columns[0],), quality
    main = () if complex_columns else _real_columns(sheet, numeric, has_quality=bool(quality))
    if not main or sheet.headings[main[0]].part == "im":
        one, two, with_q = (argument("column", words) for words in ("2", "2,3", "Q=3"))
        raise InputError(
            f"no header says which columns hold the resonances; name them, as in {one} for one "
            f"column, {two} for two parts, or {with_q} for a Q"
        )
    if main[1:] and not _is_imaginary_part(sheet, main[0], main[1], options):
        raise InputError(
            f"nothing says that {sheet.label(main[1])} is an imaginary part, and not Q or a "
            f"linewidth; give {choices_for(*main)}"
        )
    if main[1:] and not (options.conjugate or columns.is_damping(sheet, main[1])):
        sheet.note(f"No name says that {sheet.label(main[1])} is Im k, and it is positive.")
    return main, quality


def _real_columns(sheet: Sheet, numeric: list[int], *, has_quality: bool) -> Field:
    """The one or two columns that are left beside whole numbers; empty if that is not clear."""
    many_rows = len(sheet.rows) > 2
    if len(numeric) == 2 and columns.is_damping(sheet, numeric[1]):
        return tuple(numeric)  # even if the real parts are whole numbers
    if len(numeric) == 1 and many_rows and columns.counts_rows(sheet, numeric[0]):
        raise InputError(f"{sheet.label(numeric[0])} only counts the rows; no other has numbers")
    least_with_a_count = 3 if len(sheet.rows) == 1 else 2
    if len(numeric) >= least_with_a_count and columns.counts_rows(sheet, numeric[0]):
        numeric = numeric[1:]
    fractional = [i for i in numeric if not columns.is_whole(sheet, i)]
    if len(numeric) > 2:  # beside one real column, a whole number might be a Q, or a part that is 0
        return tuple(fractional) if len(fractional) == (1 if has_quality else 2) else ()
    if len(numeric) == 2 and many_rows and fractional == numeric[1:]:
        return ()
    return tuple(numeric)


def _is_quality(sheet: Sheet, *three: int) -> bool:
    """Whether the third column is the Q of the first two, in too many digits for chance."""
    rows = sample(list(zip(*map(sheet.cells, three), strict=True)))
    if not all(all(row) for row in rows) or any(columns.is_whole(sheet, i) for i in three[:2]):
        return False
    fits = all(q_fits(q.re, printed(re.re), printed(im.re)) for re, im, q in rows)
    return fits and sum(significant_digits(q.re) - 1 for _, im, q in rows if not is_zero(im.re)) > 2


def _is_imaginary_part(sheet: Sheet, real: int, column: int, options: ReadingOptions) -> bool:
    """A name that is not understood is never Im k. A remark above the data may be such a name."""
    is_damping = columns.is_damping(sheet, column)
    if sheet.header and not _PLACEHOLDER.fullmatch(sheet.header[column]):
        return is_damping and (sheet.header[real] + sheet.header[column]).lower() == "xy"  # x + iy
    if sheet.units(real) and not sheet.units(column):  # as in 8.9 GHz 87.9
        return False
    remark = sheet.titles[-1].lstrip("#%!/ ") if sheet.titles else ""
    if is_damping or _SPEAKS_OF_LOSS.search(remark):
        return is_damping
    if options.conjugate:
        return True
    sizes = [real_number(cell.re) for cell in sample(sheet.cells(column)) if cell]
    like_q = 2 * sum(size > _LEAST_USUAL_Q for size in sizes) > len(sizes)
    # Text may have lost its header. An array is taken as pairs, and the diagnoses name a Q in it.
    if like_q and sheet.place_word == "line" and not columns.is_whole(sheet, real):
        return False
    return len(remark.replace(",", " ").split()) != sheet.width


def _label_columns(
    sheet: Sheet, roles: dict[str, Field], names: Sequence[str], geometry: Geometry
) -> dict[str, Field]:
    """The columns of l, pol and the other values, as the user or the header names them."""
    found = columns.with_named(sheet, roles, names)
    fields = {name: found[name] for name in names if name in found}
    if "l" not in roles and fields.get("l") and not _means_l(sheet, fields["l"][0]):
        sheet.note(f"The angular momentum is not read from {sheet.label(*fields.pop('l'))}.")
    if "pol" not in roles and not fields.get("pol"):
        pols = _polarizations(geometry)
        labelled = [i for i, text in enumerate(sheet.rows[0]) if text.upper() in pols]
        fields["pol"] = tuple(labelled[:1])
    return {name: field for name, field in fields.items() if columns.filled_rows(sheet, [field])}


def _polarizations(geometry: Geometry) -> dict[str, str]:
    """Their names, under their spelling in capitals."""
    return {name.upper(): name for name in geometry.polarization_names.values()}


def _means_l(sheet: Sheet, column: int) -> bool:
    """An l with a unit is a length, and so is a capital L that is swept or not whole."""
    if columns.unit_of(sheet, column) or sheet.headings[column].strange_unit:
        return False
    capital = "L" in sheet.header[column]
    return not capital or (sheet.program is None and columns.is_whole(sheet, column))


def _label_words(
    sheet: Sheet, rows: Sequence[int], column: int, name: str, geometry: Geometry
) -> list[str]:
    """The words in a column, with l and pol checked and spelled in one way."""
    words, pols = dict[str, str](), _polarizations(geometry)
    expected = {geometry.order_name: "a whole number", "pol": " or ".join(pols.values())}
    for row in timed(rows):
        text = sheet.rows[row][column]
        if text in words:
            continue
        if (
            name == geometry.order_name
            and (l := whole_number(sheet.cells(column)[row])) is not None
        ):
            words[text] = str(l)
        elif name == "pol" and text.upper() in pols:
            words[text] = pols[text.upper()]
        elif name in expected:
            raise InputError(
                f"{sheet.place(row)}, {sheet.label(column)} holds {quoted(text)}, not "
                f"{expected[name]}; to ignore the column, add {argument('column', f'{name}=none')}"
            )
    return [words.get(text, text) for text in (sheet.rows[row][column] for row in rows)]


def _quality_column(sheet: Sheet, taken: set[int]) -> Field:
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


def _printed_qualities(sheet: Sheet, column: int, rows: Sequence[int]) -> list[str | None]:
    if sheet.header and sheet.header[column] == "q" and columns.is_whole(sheet, column):
        sheet.note(f"The whole numbers in {sheet.label(column)} are taken as an order, not as Q.")
        return []
    cells = sheet.cells(column)
    for row in rows:
        if not cells[row] and sheet.rows[row][column].lower() not in _NO_VALUE:
            sheet.number(row, column)  # says what spoilt it
    return [cell.re if (cell := cells[row]) else None for row in rows]
