"""Telling the rows of data from the titles, the header and the footer around them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from rseref.errors import InputError, quoted
from rseref.sheets.cells import holds_number
from rseref.sheets.headings import heading_of, headings_of, is_unit
from rseref.sheets.sheet import Sheet, sample, timed

_LINES_NAMED = 3  # in notes; the rest are counted
_COMMENTS_UNDER_HEADER = 3  # at most, between it and the data
_RULE = re.compile(r"[-=_+|: \t]*+")
_DIGIT = re.compile(r"[0-9]")
# Comments that only look like names with units: R = 500 nm, lengths in um, from solver.m.
_SETTING = re.compile(r"^\W*+\w++ = |[=: ][0-9.]++ ?[^\W\d]*+$|\blengths in|\w\.m$")
_NUMBER_LIKE = re.compile(r"[(+\N{MINUS SIGN}-]*+\.?[0-9]|\*\*|#[A-Z]")


class Line(NamedTuple):
    """A line of a file or a row of a sheet. A comment has no cells."""

    place: int
    text: str
    cells: list[str]


HeaderForms: TypeAlias = Callable[[Line], list[list[str]]]
"""The ways in which a line might name the columns."""


def arrange(
    lines: Sequence[Line], decimal_comma: bool, header_forms: HeaderForms, *, padded: bool
) -> Sheet:
    """The sheet in `lines`. `padded` says that empty cells are marked, so a row may end early.

    Lines are passed over only above and below the data. A line among the data is data, and if it
    is not a number the reader says so, since a dropped line could turn a failure into a pass.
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
    width = Counter(len(line.cells) for line in body).most_common(1)[0][0]
    leads = {line.cells[0] for line in sample(body)}
    unnamed_first = all(map(str.isdigit, leads)) or (len(leads) == 1 and leads.pop().isalpha())
    header, titles = _header(above, width, header_forms, padded, unnamed_first)
    width = max(width, len(header))
    comments = [line for line in timed(lines) if not line.cells]
    remarks = [line for line in comments if body[0].place < line.place < body[-1].place]
    rows = [_fitted(line, width, padded and bool(header)) for line in timed(body)]
    titles = [*(line.text for line in remarks), *titles]  # a remark may state a unit too
    places = [line.place for line in body]
    sheet = Sheet(header, rows, places, "line", titles=titles, decimal_comma=decimal_comma)
    worded = [line for line in timed(body) if not _DIGIT.search(line.text)]
    for line in timed({line.text: line for line in reversed(remarks + worded)}.values()):
        _refuse_other_header(sheet, line, _names_in(line, width, header_forms, padded))

    unread = [line for line in timed(filled[:first]) if shape(line)] + filled[last + 1 :]
    unread += [line for line in timed(comments) if _NUMBER_LIKE.match(line.text.lstrip("#%!/ "))]
    for line in sorted(unread)[:_LINES_NAMED]:
        sheet.note(f"Line {line.place} is not read as data: {quoted(line.text)}.")
    if len(unread) > _LINES_NAMED:
        sheet.note(f"Further lines that are not read as data: {len(unread) - _LINES_NAMED}.")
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
    above: Sequence[Line], width: int, forms: HeaderForms, padded: bool, unnamed_first: bool
) -> tuple[list[str], list[str]]:
    """The names of the columns, if a line above the data has them, and the other lines there."""
    texts = [line.text for line in above]
    for back, line in enumerate(reversed(above), 1):
        names = _names_in(line, width, forms, padded)
        if names and all(is_unit(n) for n in names if n) and back < len(above):
            upper = _names_in(above[-back - 1], width, forms, padded)
            if len(upper) == len(names):  # a row of units under the row of names
                units = [unit.strip("()[]") for unit in names]
                names = [f"{n} ({u})" if u else n for n, u in zip(upper, units, strict=True)]
        if names:
            return names, texts[:-back]
        if line.cells or back > _COMMENTS_UNDER_HEADER:
            break
    for names in forms(above[-1]) if above and unnamed_first else []:
        if len(names) == width - 1 and any(heading_of(name).known for name in names):
            return ["", *names], texts[:-1]  # the rows' numbers, or the word before them
    return [], texts


def _refuse_other_header(sheet: Sheet, line: Line, names: Sequence[str]) -> None:
    """A later block must have the columns of the first, as its rows are read under that header."""
    ours, theirs = (
        {column: heading for column, heading in enumerate(headings) if heading.known}
        for headings in (sheet.headings, headings_of(names))
    )
    names_values = any(not heading.is_other for heading in theirs.values())
    if names_values and theirs != ours and len(theirs) >= (len(ours) or sheet.width):
        raise InputError(
            f"line {line.place} starts a table with other columns, {quoted(line.text)}; "
            "put each table in a file of its own"
        )
