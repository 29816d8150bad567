"""Telling the rows of data from the titles, the header and the footer, and accounting for the rest.

A reader only says which lines it has read. `account_for_lines` is the one place that reports the
others, so no reader can lose a row in silence.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias

from rseref.errors import InputError, quoted
from rseref.sheets.cells import holds_number
from rseref.sheets.headings import (
    EIGENVALUE_NAMES,
    RESONANCE_NAMES,
    heading_of,
    headings_of,
    is_unit,
)
from rseref.sheets.sheet import Sheet, sample, timed

_LINES_QUOTED, _SPANS_LISTED = 3, 8  # in notes; the rest are counted
_LINES_UNDER_HEADER = 3  # at most, between it and the data
_RULE = re.compile(r"[-=_+|: \t]*+")
_DIGIT = re.compile(r"[0-9]")
# Comments that only look like names with units: R = 500 nm, lengths in um, from solver.m.
_SETTING = re.compile(r"^\W*+\w++ = |[=: ][0-9.]++ ?[^\W\d]*+$|\blengths in|\w\.m$")
_NUMBER_LIKE = re.compile(r"[(+\N{MINUS SIGN}-]*+\.?[0-9]|\*\*|#[A-Z]")
_HOLDS_NUMBER = re.compile(r"\d|(?i:\b(?:nan|inf)\b)|\*\*\*|^=\w|#(?:NUM|VALUE|REF|N/A)")
MEASUREMENT = re.compile(r"\d(?:[.,]\d++(?:[eEdD][+-]?\d)?|[eEdD][+-]?\d|[ij]\b)")
"""Part of a number that is not whole, and so is no count."""
_SENTENCE = re.compile(r"[^\W\d_]{2}.* .*[^\W\d_]{2}")


class Line(NamedTuple):
    """A line of a file or a row of a sheet. A comment has no cells."""

    place: int
    text: str
    cells: list[str]


class SecondTableError(InputError):
    """A table with other columns starts in the line `place`."""

    place = 0


HeaderForms: TypeAlias = Callable[[Line], list[list[str]]]
"""The ways in which a line might name the columns."""


def account_for_lines(sheets: Sequence[Sheet], lines: Iterable[tuple[int, str]]) -> None:
    """Note in the sheets each of the numbered lines that holds a number and that none has read.

    Those most like a row of data are quoted, and the others are counted.
    """
    read = {place for sheet in sheets for place in sheet.lines_read}
    unread = {
        place: text.strip()
        for place, text in timed(lines)
        if place not in read and _HOLDS_NUMBER.search(text)
    }
    for sheet in sheets if unread else ():
        usual = len(MEASUREMENT.findall(" ".join(sheet.rows[0] if sheet.rows else ())))
        like_data = (p for p, text in timed(unread.items()) if _is_like_data(text, usual))
        shown = list(islice(like_data, _LINES_QUOTED))
        for place in shown:
            where = "Row" if sheet.place_word == "row" else "Line"
            sheet.note(f"{where} {place} is not read as data: {quoted(unread[place])}.")
        if others := [place for place in unread if place not in shown]:
            lead = "Further lines" if shown else "Lines"
            where = spans(others, _SPANS_LISTED)
            sheet.note(
                f"{lead} that hold a number and are not read: {where} ({len(others)} in all)."
            )


def _is_like_data(text: str, measurements: int) -> bool:
    """Whether the text has so many numbers that are not whole, and few words."""
    found = len(MEASUREMENT.findall(text))
    return found >= max(measurements - 1, 1, len(re.findall(r"[^\W\d_]{2,}", text)) - 1)


def spans(places: Iterable[int], most: int | None = None) -> str:
    """Such as "6-8, 12" for 6, 7, 8 and 12, with at most `most` spans."""
    runs: list[list[int]] = []
    for place in sorted(set(places)):
        if runs and runs[-1][-1] == place - 1:
            runs[-1].append(place)
        else:
            runs.append([place])
    texts = [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs[:most]]
    return ", ".join(texts if len(texts) == len(runs) else [*texts, "..."])


def arrange(
    lines: Sequence[Line], decimal_comma: bool, header_forms: HeaderForms, *, padded: bool
) -> Sheet:
    """The sheet in `lines`. `padded` says that empty cells are marked, so a row may end early.

    A line among the data is data, unless it is a sentence that does not fit the columns. If it is
    not a number the reader says so, since a dropped line could turn a failure into a pass.
    """

    def shape(line: Line) -> tuple[int, ...]:
        return tuple(i for i, cell in enumerate(line.cells) if holds_number(cell, decimal_comma))

    filled = [line for line in timed(lines) if any(line.cells) and not _RULE.fullmatch(line.text)]
    shapes = Counter(filter(None, map(shape, reversed(sample(filled)))))
    if not shapes:
        found = f"; line {filled[-1].place} is {quoted(filled[-1].text)}" if filled else ""
        raise InputError(f"it holds no numbers{found}")
    usual = max(shapes, key=lambda numeric: shapes[numeric] * len(numeric))
    first = next(i for i, line in timed(enumerate(filled)) if shape(line) == usual)
    last = next(i for i in timed(reversed(range(len(filled)))) if shape(filled[i]) == usual)
    model = filled[first].cells

    def resembles_data(line: Line) -> bool:
        lead = line.cells[usual[0]] if usual[0] < len(line.cells) else ""
        if usual[0] == 0 and _NUMBER_LIKE.match(lead):
            return True
        same_size = sum(map(bool, line.cells)) == sum(map(bool, model))
        same_word = line.cells[0].split()[:1] == model[0].split()[:1]
        shared = set(shape(line)) & set(usual)
        return bool(shared) and (same_size or same_word or not line.cells[0])

    def is_sentence(line: Line) -> bool:
        fits = len(line.cells) == len(model) or line.text.split()[0] == filled[last].text.split()[0]
        if fits or len(model) == 1 or MEASUREMENT.search(line.text) or line.text.endswith(":"):
            return False
        return bool(_SENTENCE.search(line.text)) and not _NUMBER_LIKE.match(line.text)

    while first and resembles_data(filled[first - 1]):
        first -= 1
    for index in timed(range(last + 1, len(filled))):
        line = filled[index]
        adjoins = index == last + 1 and line.place == filled[last].place + 1
        if resembles_data(line) or (adjoins and len(line.cells) == len(model) and all(line.cells)):
            last = index

    if first < last and _is_preamble(filled[first : last + 1], padded):
        first += 1

    body = filled[first : last + 1]
    above = [x for x in timed(lines) if x.place < body[0].place and not _RULE.fullmatch(x.text)]
    above = [line for line in above if any(line.cells) or not line.cells]
    if above and above[-1].cells:
        body = [line for line in body if line.cells != above[-1].cells]  # a repeated header
    sentences = {line.place: line for line in timed(body) if is_sentence(line)}
    body = [line for line in body if line.place not in sentences] or body
    width = Counter(len(line.cells) for line in body).most_common(1)[0][0]
    header, naming = _header(above, body, width, header_forms, padded)
    width = max(width, len(header))
    comments = [x for x in timed(lines) if not x.cells and body[0].place < x.place < body[-1].place]
    remarks = [*comments, *sentences.values()]
    titles = [x.text for x in (*remarks, *above) if x not in naming]  # any may state a unit
    places = [line.place for line in body]
    sheet = Sheet(header, [], places, "line", titles=titles, decimal_comma=decimal_comma)
    sheet.rows = [[""] * width]
    worded = [line for line in timed(body) if not _DIGIT.search(line.text)]
    for line in sorted({x.text: x for x in timed(reversed(remarks + worded))}.values()):
        _refuse_other_header(sheet, line, _names_in(line, width, header_forms, padded))
    sheet.rows = [_fitted(line, width, padded and bool(header)) for line in timed(body)]
    is_index = all(row[0] == str(n) for n, row in timed(enumerate(sheet.rows)))
    if is_index and not padded and sheet.headings[0].base in RESONANCE_NAMES - EIGENVALUE_NAMES:
        raise InputError(
            f"{sheet.label(0)} only counts the rows, so the names do not fit the columns; "
            "separate them with commas"
        )
    names = {line.text for line in naming}
    sheet.lines_read = [*places, *(line.place for line in timed(lines) if line.text in names)]
    for line in islice(sentences.values(), _LINES_QUOTED):
        if not _DIGIT.search(line.text):  # it may stand for a row that failed
            sheet.note(f"Line {line.place} is not read as data: {quoted(line.text)}.")
    return sheet


def _is_preamble(lines: Sequence[Line], padded: bool) -> bool:
    """Whether the first line counts the others, or numbers the columns 0,1,... as pandas does."""
    cells, following = lines[0].cells, lines[1].cells
    if len(cells) == 1:
        return cells[0] == str(len(lines) - 1) and len(following) > 1
    names = cells if cells[0] else cells[1:]
    counts = names == [str(i) for i in range(len(names))]
    return padded and counts and not (cells[0] and following[0].isdigit())


def _fitted(line: Line, width: int, may_end_early: bool) -> list[str]:
    cells = line.cells
    if len(cells) == width:
        return cells
    if any(cells[width:]) or (len(cells) < width and not may_end_early):
        cause = "; ** is a number that overflowed its Fortran format" if "**" in line.text else ""
        count = "1 cell" if len(cells) == 1 else f"{len(cells)} cells"
        raise InputError(
            f"line {line.place} has {count}, where the others have {width}: "
            f"{quoted(line.text)}{cause}"
        )
    return (cells + [""] * width)[:width]


def _names_in(line: Line, width: int, forms: HeaderForms, padded: bool) -> list[str]:
    """The names that a line gives to `width` columns; empty if it is no header."""
    for names in forms(line):
        known = [heading_of(name).known for name in names]
        if len(names) == width and (line.cells or (any(known) and not _SETTING.search(line.text))):
            return names
        # The last columns may be empty in every row, but a long comment is mostly a sentence.
        if padded and len(names) > width > 1 and (any(known) if line.cells else all(known[:width])):
            return names
    return []


def _header(
    above: Sequence[Line], body: Sequence[Line], width: int, forms: HeaderForms, padded: bool
) -> tuple[list[str], Sequence[Line]]:
    """The names of the columns, and the lines above the data that give them; empty if none does."""
    found: tuple[list[str], Sequence[Line]] = [], []
    # The rows' numbers, or a word before each row, may have no name, as when pandas prints a frame.
    leads = {line.cells[0] for line in sample(body)}
    is_counted = all(map(str.isdigit, leads)) or (len(leads) == 1 and leads.pop().isalpha())
    is_adjoining = True  # no line but a comment stands between this one and the data
    for back, line in enumerate(reversed(above[-_LINES_UNDER_HEADER - 1 :]), 1):
        names, naming = _names_in(line, width, forms, padded), [line]
        if names and all(is_unit(n) for n in names if n) and back < len(above):
            upper = _names_in(above[-back - 1], width, forms, padded)
            if len(upper) == len(names):  # a row of units under the row of names
                units = [unit.strip("()[]") for unit in names]
                names = [f"{n} ({u})" if u else n for n, u in zip(upper, units, strict=True)]
                naming.append(above[-back - 1])
        for fewer in forms(line) if is_counted and (line.cells or back == 1) else []:
            is_better = not names or (not padded and _unknown(fewer) < _unknown(names[1:]))
            # Words that are not understood are no better for being joined into one name.
            is_better &= not names or all(heading_of(n).known for n in fewer if n not in names)
            if len(fewer) == width - 1 and _unknown(fewer) < len(fewer) and is_better:
                names = ["", *fewer]
        if names and is_adjoining:
            found = names, naming
        # Past a stray line, only names that are mostly understood make a header.
        understood = len(names) - _unknown(names)
        if understood and (is_adjoining or 2 * understood >= len(names) + (not padded)):
            return names, naming
        is_adjoining &= not (names or line.cells)
    return found


def _unknown(names: Sequence[str]) -> int:
    return sum(not heading.known for heading in headings_of(names))


def _refuse_other_header(sheet: Sheet, line: Line, names: Sequence[str]) -> None:
    """A later block must have the columns of the first, as its rows are read under that header."""
    ours, theirs = (
        {column: heading for column, heading in enumerate(headings) if heading.known}
        for headings in (sheet.headings, headings_of(names))
    )
    names_values = any(not heading.is_other for heading in theirs.values())
    is_complete = len(theirs) >= (len(ours) or sheet.width)
    starts_alike = 0 in ours and theirs.get(0) == ours[0]  # as wl,n does after wl,k
    if names_values and theirs != ours and (is_complete or starts_alike):
        error = SecondTableError(
            f"line {line.place} starts a table with other columns, {quoted(line.text)}; "
            "put each table in a file of its own"
        )
        error.place = line.place
        raise error
