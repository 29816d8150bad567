"""Finding the resonances in a sheet: their columns, their unit and their linewidths."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rseref.errors import InputError, quoted
from rseref.harness.reading import columns
from rseref.harness.reading.cells import is_zero, whole_number
from rseref.harness.reading.columns import Field
from rseref.harness.reading.headings import OTHER_NAMES, RESONANCE_NAMES, Heading, heading_of
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.sheet import Sheet, sheet_of
from rseref.harness.reading.values import SolverValues
from rseref.model.units import KR, Unit, unit_spelled
from rseref.table import WORD_COLUMNS

_POLARIZATIONS = {"TE", "TM"}
_PREFERRED = ("kr", "eigenfrequency")
_MENTIONS_Q = r"(?i)\bQ\b|quality"
_HOW = "--column N for complex numbers, --column RE,IM for two parts, --column N --column Q=M"


def given_resonances(
    sheets: Sequence[Sheet],
    options: ReadingOptions,
    spectrum: str,
    others: Sequence[str],
    values: Sequence[str],
) -> SolverValues:
    """The resonances in a source, with l, pol and the `others` columns that it has.

    A row counts as left blank only if its resonance and all its `values` are empty.
    """
    sheet = _as_column(columns.pick_sheet(sheets, options, _names_resonances), options)
    if not sheet.rows:
        return SolverValues([], sheet.place_word, options, {spectrum: []}, spectrum=spectrum)
    picked = columns.chosen(sheet, options, [spectrum, *others, "Q", "decay", "l", "pol"])
    main = picked.pop(spectrum, None)
    widths: dict[str, Field] = {role: picked.pop(role) for role in ("Q", "decay") if role in picked}
    reserved = {c for field in (main or (), *picked.values(), *widths.values()) for c in field}
    for name in (*others, "l"):
        if name not in picked and not reserved & set(field := columns.named(sheet, name)):
            picked[name] = field
    picked.setdefault("pol", _polarization_column(sheet))
    picked = {name: field for name, field in picked.items() if columns.filled_rows(sheet, [field])}
    taken = {column for field in (*picked.values(), *widths.values()) for column in field}

    if main is None:
        main = _by_header(sheet, options, taken) or _by_content(sheet, taken, bool(widths))
    if not main:
        raise InputError(f"{spectrum} cannot be left out")
    main, width = _with_width(
        sheet, main, widths, taken, spectrum in options.columns or "" in options.columns
    )
    found = columns.headings(sheet)
    squared = options.squared or found[main[0]].squared
    rows = columns.filled_rows(sheet, [main, *(picked[n] for n in values if n in picked)])
    given = SolverValues(
        [sheet.places[row] for row in rows],
        sheet.place_word,
        replace(options, squared=squared),
        {spectrum: columns.cells_of(sheet, main, rows)},
        spectrum=spectrum,
        width="Q" if width == "Q" else "decay" if width == "decay" else "imaginary",
    )
    given.unit = _unit(sheet, main if width == "imaginary" else main[:1], options, given.notes)
    given.factor()  # refuses a missing radius
    if width != "Q" and (field := widths.get("Q", columns.named(sheet, "Q"))):
        given.quality = [cell.re if (cell := sheet.cells(field[0])[row]) else None for row in rows]
    for name, field in picked.items():
        if name in ("l", "pol"):
            given.words[name] = [_label(sheet, row, field[0], name) for row in rows]
        elif name in WORD_COLUMNS:
            given.words[name] = [sheet.rows[row][field[0]] for row in rows]
        else:
            given.cells[name] = columns.cells_of(sheet, field, rows)
    given.notes[:0] = [_account(sheet, given, main, picked), *sheet.notes]
    if len(rows) < len(sheet.rows):
        given.notes.append(f"Rows without a value: {len(sheet.rows) - len(rows)}.")
    return given


def _names_resonances(sheet: Sheet) -> bool:
    names = [*columns.headings(sheet), heading_of(sheet.name)]
    return any(heading.base in RESONANCE_NAMES or heading.part for heading in names)


def _as_column(sheet: Sheet, options: ReadingOptions) -> Sheet:
    """A single row of complex numbers is a list, as MATLAB saves a row vector."""
    if len(sheet.rows) != 1 or sheet.header or options.columns or sheet.width < 3:
        return sheet
    if not all((cell := sheet.cells(i)[0]) and cell.im is not None for i in range(sheet.width)):
        return sheet
    turned = sheet_of([], [[text] for text in sheet.rows[0]])
    return replace(
        turned, place_word="item", decimal_comma=sheet.decimal_comma, titles=sheet.titles
    )


def _polarization_column(sheet: Sheet) -> Field:
    by_content = (i for i in range(sheet.width) if sheet.rows[0][i].upper() in _POLARIZATIONS)
    return columns.named(sheet, "pol") or tuple(by_content)[:1]


def _label(sheet: Sheet, row: int, column: int, name: str) -> str:
    text = sheet.rows[row][column]
    if name == "pol" and text.upper() in _POLARIZATIONS:
        return text.upper()
    if name == "l" and (l := whole_number(sheet.cells(column)[row])) is not None:
        return str(l)
    wanted = "TE or TM" if name == "pol" else "a whole number"
    raise InputError(
        f"{sheet.place(row)}, {sheet.label(column)} holds {quoted(text)}, not {wanted}; "
        f"to ignore the column, add --column {name}=none"
    )


def _by_header(sheet: Sheet, options: ReadingOptions, taken: set[int]) -> Field:
    """The most complete of the values whose names mean a resonance."""
    found = {i: h for i, h in enumerate(columns.headings(sheet)) if i not in taken}
    found = {i: h for i, h in found.items() if h.base not in OTHER_NAMES}
    known = [i for i, h in found.items() if h.base in RESONANCE_NAMES or (h.unit and not h.base)]
    pairs: list[Field] = []
    for im in (i for i, heading in found.items() if heading.part == "im"):
        reals = [i for i in found if found[i].part != "im" and found[i].base == found[im].base]
        if not reals and not found[im].base:
            reals = [i for i in known if found[i].part != "im"]
        reals = [i for i in reals if found[i].part == "re"] or reals
        reals = [i for i in reals if found[i].unit == found[im].unit] or reals
        pairs += [(i, im) for i in reals if not columns.is_complex(sheet, i)]
    singles = [i for i in known if found[i].part != "im"]
    ranks: list[list[Field]] = [
        [pair for pair in pairs if pair[0] in known or not found[pair[0]].base]
        + [(i,) for i in singles if columns.is_complex(sheet, i)],
        [] if singles else pairs,
        [(i,) for i in singles],
    ]
    rivals = next((rank for rank in ranks if rank), [])
    if options.unit:
        rivals = [f for f in rivals if found[f[0]].unit == options.unit] or rivals
    if len(sheet.rows) > 1:  # a parameter of a sweep is the same in every row
        rivals = [f for f in rivals if len(set(sheet.cells(f[0]))) > 1] or rivals
    for base in _PREFERRED:
        rivals = [f for f in rivals if found[f[0]].base == base] or rivals
    if len(rivals) > 1:
        options = ", or ".join(columns.describe(sheet, field) for field in rivals[:4])
        raise InputError(f"the resonances could be in {options}; choose with --column")
    return rivals[0] if rivals else ()


def _unexplained(sheet: Sheet, taken: set[int]) -> list[int]:
    """The columns of numbers that no name accounts for."""
    found = columns.headings(sheet)
    numeric = columns.numeric_columns(sheet, taken)
    return [i for i in numeric if found[i].base not in OTHER_NAMES]


def _by_content(sheet: Sheet, taken: set[int], has_width: bool) -> Field:
    """Without names: the one complex column, or the two real ones, beside whole numbers."""
    numeric = _unexplained(sheet, taken)
    complex_columns = [i for i in numeric if columns.is_complex(sheet, i)]
    if len(complex_columns) == 1:
        _refuse_spoilt(sheet, numeric)
        return (complex_columns[0],)
    if len(numeric) == 2 and not complex_columns and _is_damping(sheet, numeric[1]):
        return tuple(numeric)  # even if the real parts are whole numbers
    if len(numeric) == 1 and len(sheet.rows) > 2 and columns.counts_rows(sheet, numeric[0]):
        raise InputError(f"{sheet.label(numeric[0])} only counts the rows")
    if len(numeric) > 1 + (len(sheet.rows) == 1) and columns.counts_rows(sheet, numeric[0]):
        numeric = numeric[1:]
    if len(numeric) > 2:
        numeric = [i for i in numeric if not columns.is_whole(sheet, i)] or numeric
        if len(numeric) == 1 and not has_width:
            numeric = _unexplained(sheet, taken)  # a whole number might be a Q, or a part that is 0
    elif len(numeric) == 2 and len(sheet.rows) > 2 and columns.is_whole(sheet, numeric[0]):
        numeric = numeric if columns.is_whole(sheet, numeric[1]) else []
    if len(numeric) == 3 and _is_quality(sheet, *numeric):
        numeric = numeric[:2]
    if complex_columns or not 1 <= len(numeric) <= 2:
        raise InputError(f"no header says which columns hold the resonances; give {_HOW}")
    if (
        len(numeric) == 2
        and not sheet.header
        and re.search(_MENTIONS_Q, "".join(sheet.titles[-1:]))
    ):
        raise InputError(f"its second column may be Q or an imaginary part; give {_HOW}")
    return tuple(numeric)


def _is_damping(sheet: Sheet, column: int) -> bool:
    return all(c and (c.re.startswith("-") or is_zero(c.re)) for c in sheet.cells(column))


def _refuse_spoilt(sheet: Sheet, numeric: Sequence[int]) -> None:
    for column in numeric:
        if not any(sheet.cells(column)):
            sheet.number(0, column)


def _is_quality(sheet: Sheet, *three: int) -> bool:
    """Whether the third column is the Q of the first two."""
    try:
        rows = [[abs(float(sheet.number(r, c).re)) for c in three] for r in range(len(sheet.rows))]
    except ValueError:
        return False
    return len(rows) > 1 and all(abs(2 * q * im - re) <= 0.01 * re for re, im, q in rows)


def _with_width(
    sheet: Sheet, main: Field, widths: dict[str, Field], taken: set[int], insisted: bool
) -> tuple[Field, str]:
    """The columns with the one that gives the linewidth, and what that one holds."""
    found = columns.headings(sheet)
    complete = len(main) == 2 or columns.is_complex(sheet, main[0])
    for role, field in widths.items():
        if field:
            return (main[0], field[0]), role
    if complete:
        roles = {"q": "Q", "decay": "decay"}
        return main, roles.get(found[main[-1]].base, "imaginary") if main[1:] else "imaginary"
    for role in ("decay", "Q"):
        if role not in widths and (field := columns.named(sheet, role)):
            return (main[0], field[0]), role
    rest = [i for i in _unexplained(sheet, {*taken, *main}) if not columns.is_whole(sheet, i)]
    written_complex = any(cell and cell.im is not None for cell in sheet.cells(main[0]))
    if rest and not (insisted or written_complex):
        raise InputError(
            f"{sheet.label(main[0])} is real, and {sheet.label(rest[0])} is not clear; give {_HOW}"
        )
    return main, "imaginary"


def _unit(sheet: Sheet, main: Field, options: ReadingOptions, notes: list[str]) -> Unit:
    found = [columns.headings(sheet)[column] for column in main]
    if not sheet.header:
        found = [heading_of(sheet.name)]
    written = {heading.unit for heading in found if heading.unit}
    for column, heading in enumerate(columns.headings(sheet)):
        follows = column == main[-1] + 1 and not (sheet.header and sheet.header[column])
        if follows or heading.base in ("unit", "units"):  # as in 152.6 THz
            written |= {
                u for text in {row[column] for row in sheet.rows} if (u := unit_spelled(text))
            }
    if len(written) > 1:
        raise InputError(f"the values in {columns.describe(sheet, main)} have different units")
    unit = next(iter(written), None) or (None if options.unit else _unit_in_titles(sheet, found[0]))
    if options.unit:
        if unit and unit != options.unit:
            notes.append(f"The file says {unit.name}; --unit {options.unit.name} overrides it.")
        return options.unit
    if strange := next((h.strange_unit for h in found if h.strange_unit), None):
        raise InputError(f"its header has the unknown unit {quoted(strange)}; give --unit")
    if unit is None and found[0].base in ("wavelength", "energy"):
        raise InputError(f"{sheet.label(main[0])} has no unit; give --unit and --radius")
    if unit is None and options.radius:
        notes.append("--radius has no effect, as no unit is given: the values are read as kR.")
    return unit or KR


def _unit_in_titles(sheet: Sheet, heading: Heading) -> Unit | None:
    """A unit options above the data, as in "unit: THz" or "frequencies in THz"."""
    subject = r"\b(?:units?|(?:eigen)?frequenc\w+|wavelengths?|energ\w+)"
    pattern = subject + r'(?:\s*+[:=,;(\[]|\s++in\b)[\s"]*+([^\s,;")\]]++)'
    words = (word for title in sheet.titles for word in re.findall(pattern, title[:500], re.I))
    units = {unit for word in words if (unit := unit_spelled(word.rstrip(".")))}
    if heading.base == "kr" or not units:
        return None
    unit = units.pop()
    lengths = any(re.search(r"(?i)(?:length|mesh|geometry).units?", t) for t in sheet.titles)
    if units or lengths or (unit.wavelength and heading.base in ("frequency", "eigenfrequency")):
        raise InputError("the lines above its data leave the unit unclear; give --unit")
    return unit


def _account(sheet: Sheet, given: SolverValues, main: Field, picked: dict[str, Field]) -> str:
    """How the file was understood, for the user to check."""
    real = len(main) == 1 and all(cell.im is None for cell in given.cells[given.spectrum])
    form = {
        "imaginary": " (no imaginary part)" if real else "",
        "Q": " (the second as Q)",
        "decay": " (the second as the decay constant -2 pi Im f)",
    }[given.width]
    unit = "the square of " * given.options.squared + given.unit.name
    rest = "".join(f"; {name} from {columns.describe(sheet, f)}" for name, f in picked.items())
    time = "; conjugated, for exp(+i omega t)" * given.options.conjugate
    return f"Read as {unit} from {columns.describe(sheet, main)}{form}{rest}{time}."
