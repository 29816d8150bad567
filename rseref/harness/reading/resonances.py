"""Finding the resonances in a grid: their columns, their unit and their linewidths."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rseref.errors import InputError, quoted
from rseref.harness.reading import columns
from rseref.harness.reading.cells import is_zero, whole_number
from rseref.harness.reading.columns import Field
from rseref.harness.reading.given import Declared, Given
from rseref.harness.reading.grid import Grid, grid_of
from rseref.harness.reading.headings import OTHER_NAMES, RESONANCE_NAMES, Heading, heading_of
from rseref.harness.reading.units import KR, Unit, unit_spelled
from rseref.table import WORD_COLUMNS

_POLARIZATIONS = {"TE", "TM"}
_PREFERRED = ("kr", "eigenfrequency")
_MENTIONS_Q = r"(?i)\bQ\b|quality"
_HOW = "--column N for complex numbers, --column RE,IM for two parts, --column N --column Q=M"


def given_resonances(
    grids: Sequence[Grid],
    declared: Declared,
    spectrum: str,
    others: Sequence[str],
    values: Sequence[str],
) -> Given:
    """The resonances in a source, with l, pol and the `others` columns that it has.

    A row counts as left blank only if its resonance and all its `values` are empty.
    """
    grid = _as_column(columns.pick_grid(grids, declared, _names_resonances), declared)
    if not grid.rows:
        return Given([], grid.place_word, declared, {spectrum: []}, spectrum=spectrum)
    picked = columns.chosen(grid, declared, [spectrum, *others, "Q", "decay", "l", "pol"])
    main = picked.pop(spectrum, None)
    widths: dict[str, Field] = {role: picked.pop(role) for role in ("Q", "decay") if role in picked}
    reserved = {c for field in (main or (), *picked.values(), *widths.values()) for c in field}
    for name in (*others, "l"):
        if name not in picked and not reserved & set(field := columns.named(grid, name)):
            picked[name] = field
    picked.setdefault("pol", _polarization_column(grid))
    picked = {name: field for name, field in picked.items() if columns.filled_rows(grid, [field])}
    taken = {column for field in (*picked.values(), *widths.values()) for column in field}

    if main is None:
        main = _by_header(grid, declared, taken) or _by_content(grid, taken, bool(widths))
    if not main:
        raise InputError(f"{spectrum} cannot be left out")
    main, width = _with_width(
        grid, main, widths, taken, spectrum in declared.columns or "" in declared.columns
    )
    found = columns.headings(grid)
    squared = declared.squared or found[main[0]].squared
    rows = columns.filled_rows(grid, [main, *(picked[n] for n in values if n in picked)])
    given = Given(
        [grid.places[row] for row in rows],
        grid.place_word,
        replace(declared, squared=squared),
        {spectrum: columns.cells_of(grid, main, rows)},
        spectrum=spectrum,
        width="Q" if width == "Q" else "decay" if width == "decay" else "imaginary",
    )
    given.unit = _unit(grid, main if width == "imaginary" else main[:1], declared, given.notes)
    given.unit.factor(declared.radius)  # refuses a missing radius
    for name, field in picked.items():
        if name in ("l", "pol"):
            given.words[name] = [_label(grid, row, field[0], name) for row in rows]
        elif name in WORD_COLUMNS:
            given.words[name] = [grid.rows[row][field[0]] for row in rows]
        else:
            given.cells[name] = columns.cells_of(grid, field, rows)
    given.notes[:0] = [_account(grid, given, main, picked), *grid.notes]
    if len(rows) < len(grid.rows):
        given.notes.append(f"Rows without a value: {len(grid.rows) - len(rows)}.")
    return given


def _names_resonances(grid: Grid) -> bool:
    names = [*columns.headings(grid), heading_of(grid.name)]
    return any(heading.base in RESONANCE_NAMES or heading.part for heading in names)


def _as_column(grid: Grid, declared: Declared) -> Grid:
    """A single row of complex numbers is a list, as MATLAB saves a row vector."""
    if len(grid.rows) != 1 or grid.header or declared.columns or grid.width < 3:
        return grid
    if not all((cell := grid.cells(i)[0]) and cell.im is not None for i in range(grid.width)):
        return grid
    turned = grid_of([], [[text] for text in grid.rows[0]])
    return replace(turned, place_word="item", decimal_comma=grid.decimal_comma, titles=grid.titles)


def _polarization_column(grid: Grid) -> Field:
    by_content = (i for i in range(grid.width) if grid.rows[0][i].upper() in _POLARIZATIONS)
    return columns.named(grid, "pol") or tuple(by_content)[:1]


def _label(grid: Grid, row: int, column: int, name: str) -> str:
    text = grid.rows[row][column]
    if name == "pol" and text.upper() in _POLARIZATIONS:
        return text.upper()
    if name == "l" and (l := whole_number(grid.cells(column)[row])) is not None:
        return str(l)
    wanted = "TE or TM" if name == "pol" else "a whole number"
    raise InputError(
        f"{grid.place(row)}, {grid.label(column)} holds {quoted(text)}, not {wanted}; "
        f"to ignore the column, add --column {name}=none"
    )


def _by_header(grid: Grid, declared: Declared, taken: set[int]) -> Field:
    """The most complete of the values whose names mean a resonance."""
    found = {i: h for i, h in enumerate(columns.headings(grid)) if i not in taken}
    found = {i: h for i, h in found.items() if h.base not in OTHER_NAMES}
    known = [i for i, h in found.items() if h.base in RESONANCE_NAMES or (h.unit and not h.base)]
    pairs: list[Field] = []
    for im in (i for i, heading in found.items() if heading.part == "im"):
        reals = [i for i in found if found[i].part != "im" and found[i].base == found[im].base]
        if not reals and not found[im].base:
            reals = [i for i in known if found[i].part != "im"]
        reals = [i for i in reals if found[i].part == "re"] or reals
        reals = [i for i in reals if found[i].unit == found[im].unit] or reals
        pairs += [(i, im) for i in reals if not columns.is_complex(grid, i)]
    singles = [i for i in known if found[i].part != "im"]
    ranks: list[list[Field]] = [
        [pair for pair in pairs if pair[0] in known or not found[pair[0]].base]
        + [(i,) for i in singles if columns.is_complex(grid, i)],
        [] if singles else pairs,
        [(i,) for i in singles],
    ]
    rivals = next((rank for rank in ranks if rank), [])
    if declared.unit:
        rivals = [f for f in rivals if found[f[0]].unit == declared.unit] or rivals
    if len(grid.rows) > 1:  # a parameter of a sweep is the same in every row
        rivals = [f for f in rivals if len(set(grid.cells(f[0]))) > 1] or rivals
    for base in _PREFERRED:
        rivals = [f for f in rivals if found[f[0]].base == base] or rivals
    if len(rivals) > 1:
        options = ", or ".join(columns.describe(grid, field) for field in rivals[:4])
        raise InputError(f"the resonances could be in {options}; choose with --column")
    return rivals[0] if rivals else ()


def _unexplained(grid: Grid, taken: set[int]) -> list[int]:
    """The columns of numbers that no name accounts for."""
    found = columns.headings(grid)
    numeric = columns.numeric_columns(grid, taken)
    return [i for i in numeric if found[i].base not in OTHER_NAMES]


def _by_content(grid: Grid, taken: set[int], has_width: bool) -> Field:
    """Without names: the one complex column, or the two real ones, beside whole numbers."""
    numeric = _unexplained(grid, taken)
    complex_columns = [i for i in numeric if columns.is_complex(grid, i)]
    if len(complex_columns) == 1:
        _refuse_spoilt(grid, numeric)
        return (complex_columns[0],)
    if len(numeric) == 2 and not complex_columns and _is_damping(grid, numeric[1]):
        return tuple(numeric)  # even if the real parts are whole numbers
    if len(numeric) == 1 and len(grid.rows) > 2 and columns.counts_rows(grid, numeric[0]):
        raise InputError(f"{grid.label(numeric[0])} only counts the rows, and no other has numbers")
    if len(numeric) > 1 + (len(grid.rows) == 1) and columns.counts_rows(grid, numeric[0]):
        numeric = numeric[1:]
    if len(numeric) > 2:
        numeric = [i for i in numeric if not columns.is_whole(grid, i)] or numeric
        if len(numeric) == 1 and not has_width:
            numeric = _unexplained(grid, taken)  # a whole number might be a Q, or a part that is 0
    elif len(numeric) == 2 and len(grid.rows) > 2 and columns.is_whole(grid, numeric[0]):
        numeric = numeric if columns.is_whole(grid, numeric[1]) else []
    if len(numeric) == 3 and _is_quality(grid, *numeric):
        numeric = numeric[:2]
    if complex_columns or not 1 <= len(numeric) <= 2:
        raise InputError(f"no header says which columns hold the resonances; give {_HOW}")
    if len(numeric) == 2 and not grid.header and re.search(_MENTIONS_Q, "".join(grid.titles[-1:])):
        raise InputError(f"its second column may be Q or an imaginary part; give {_HOW}")
    return tuple(numeric)


def _is_damping(grid: Grid, column: int) -> bool:
    return all(c and (c.re.startswith("-") or is_zero(c.re)) for c in grid.cells(column))


def _refuse_spoilt(grid: Grid, numeric: Sequence[int]) -> None:
    for column in numeric:
        if not any(grid.cells(column)):
            grid.number(0, column)


def _is_quality(grid: Grid, *three: int) -> bool:
    """Whether the third column is the Q of the first two."""
    try:
        rows = [[abs(float(grid.number(r, c).re)) for c in three] for r in range(len(grid.rows))]
    except ValueError:
        return False
    return len(rows) > 1 and all(abs(2 * q * im - re) <= 0.01 * re for re, im, q in rows)


def _with_width(
    grid: Grid, main: Field, widths: dict[str, Field], taken: set[int], insisted: bool
) -> tuple[Field, str]:
    """The columns with the one that gives the linewidth, and what that one holds."""
    found = columns.headings(grid)
    complete = len(main) == 2 or columns.is_complex(grid, main[0])
    for role, field in widths.items():
        if field:
            return (main[0], field[0]), role
    if complete:
        roles = {"q": "Q", "decay": "decay"}
        return main, roles.get(found[main[-1]].base, "imaginary") if main[1:] else "imaginary"
    for role in ("decay", "Q"):
        if role not in widths and (field := columns.named(grid, role)):
            return (main[0], field[0]), role
    rest = [i for i in _unexplained(grid, {*taken, *main}) if not columns.is_whole(grid, i)]
    written_complex = any(cell and cell.im is not None for cell in grid.cells(main[0]))
    if rest and not (insisted or written_complex):
        raise InputError(
            f"{grid.label(main[0])} is real, and it is not clear what {grid.label(rest[0])} holds; "
            f"give {_HOW}"
        )
    return main, "imaginary"


def _unit(grid: Grid, main: Field, declared: Declared, notes: list[str]) -> Unit:
    found = [columns.headings(grid)[column] for column in main]
    if not grid.header:
        found = [heading_of(grid.name)]
    written = {heading.unit for heading in found if heading.unit}
    for column, heading in enumerate(columns.headings(grid)):
        follows = column == main[-1] + 1 and not (grid.header and grid.header[column])
        if follows or heading.base in ("unit", "units"):  # as in 152.6 THz
            written |= {
                u for text in {row[column] for row in grid.rows} if (u := unit_spelled(text))
            }
    if len(written) > 1:
        raise InputError(f"the values in {columns.describe(grid, main)} have different units")
    unit = next(iter(written), None) or (None if declared.unit else _unit_in_titles(grid, found[0]))
    if declared.unit:
        if unit and unit != declared.unit:
            notes.append(f"The file says {unit.name}; --unit {declared.unit.name} overrides it.")
        return declared.unit
    if strange := next((h.strange_unit for h in found if h.strange_unit), None):
        raise InputError(f"its header has the unknown unit {quoted(strange)}; give --unit")
    if unit is None and found[0].base in ("wavelength", "energy"):
        raise InputError(f"{grid.label(main[0])} has no unit; give --unit and --radius")
    if unit is None and declared.radius:
        notes.append("--radius has no effect, as no unit is given: the values are read as kR.")
    return unit or KR


def _unit_in_titles(grid: Grid, heading: Heading) -> Unit | None:
    """A unit declared above the data, as in "unit: THz" or "frequencies in THz"."""
    subject = r"\b(?:units?|(?:eigen)?frequenc\w+|wavelengths?|energ\w+)"
    pattern = subject + r'(?:\s*+[:=,;(\[]|\s++in\b)[\s"]*+([^\s,;")\]]++)'
    words = (word for title in grid.titles for word in re.findall(pattern, title[:500], re.I))
    units = {unit for word in words if (unit := unit_spelled(word.rstrip(".")))}
    if heading.base == "kr" or not units:
        return None
    unit = units.pop()
    lengths = any(re.search(r"(?i)(?:length|mesh|geometry).units?", t) for t in grid.titles)
    if units or lengths or (unit.wavelength and heading.base in ("frequency", "eigenfrequency")):
        raise InputError("the lines above its data leave the unit unclear; give --unit")
    return unit


def _account(grid: Grid, given: Given, main: Field, picked: dict[str, Field]) -> str:
    """How the file was understood, for the user to check."""
    real = len(main) == 1 and all(cell.im is None for cell in given.cells[given.spectrum])
    form = {
        "imaginary": " (no imaginary part)" if real else "",
        "Q": " (the second as Q)",
        "decay": " (the second as the decay constant -2 pi Im f)",
    }[given.width]
    unit = "the square of " * given.declared.squared + given.unit.name
    rest = "".join(f"; {name} from {columns.describe(grid, f)}" for name, f in picked.items())
    time = "; conjugated, for exp(+i omega t)" * given.declared.conjugate
    return f"Read as {unit} from {columns.describe(grid, main)}{form}{rest}{time}."
