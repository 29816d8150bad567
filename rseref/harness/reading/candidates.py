"""Which columns hold the resonances: by their names, or else by what they contain."""

import re
from collections.abc import Callable, Collection, Sequence

from rseref.errors import InputError, argument
from rseref.harness.numbers import real_number
from rseref.harness.reading import columns
from rseref.harness.reading.agreement import printed, q_fits
from rseref.harness.reading.cells import is_zero, parse_cell, significant_digits
from rseref.harness.reading.columns import Field
from rseref.harness.reading.headings import EIGENVALUE_NAMES, FREQUENCY_NAMES, RESONANCE_NAMES
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.programs import MEEP
from rseref.harness.reading.scanning import sample
from rseref.harness.reading.sheet import Sheet
from rseref.harness.reading.widths import choices_for

_LEAST_USUAL_Q = 2  # above which a positive number is more often a Q than Im kR
_SPEAKS_OF_LOSS = re.compile(r"\bQ\b|quality|width|fwhm|decay|damping|gamma|lifetime", re.I)
_PLACEHOLDER = re.compile(r"(?:(?:col(?:umn)?|var|unnamed|v|x)[ _:]*)?[0-9]*", re.IGNORECASE)


def by_header(sheet: Sheet, options: ReadingOptions, taken: Collection[int]) -> Field:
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


def by_content(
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
        if unread := [column for column in reals if not columns.is_whole(sheet, column)]:
            sheet.note(f"The real numbers in {sheet.label(*unread[:4])} are not read.")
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
