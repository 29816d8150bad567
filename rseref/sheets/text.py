"""Text with one row a line: finding its encoding, its separator and its decimal mark."""

import csv
import re
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

from rseref.errors import InputError
from rseref.files import marked_encoding
from rseref.sheets.cells import (
    ambiguous_comma,
    could_be_grouped,
    holds_number,
    is_usual,
    join_pairs,
    parse_cell,
)
from rseref.sheets.headings import heading_of
from rseref.sheets.layout import Line, SecondTableError, account_for_lines, arrange
from rseref.sheets.sheet import Sheet, check_size, sample, timed

MAX_FILE_BYTES = 64 * 2**20
MAX_LINE_LENGTH = 2**20
_MAX_TABLES = 10
_LINES_OF_HEADER = 20
_LINES_ROUND_DATA = 1000
_LONGEST_QUOTATION = 10_000
_COLOURS = re.compile(r"\x1b\[[0-9;]*+m")  # in output saved from a terminal
_UNREADABLE = {
    b"\x80": "a pickle, which is never loaded",
    b"\x1f\x8b": "compressed with gzip",
    b"\xd0\xcf\x11\xe0": "an old .xls workbook",
    b"PAR1": "a Parquet file",
    b"CDF\x01": "a netCDF 3 file",
    b"CDF\x02": "a netCDF 3 file",
    b"%PDF": "a PDF file",
}
_COMMENT = re.compile(
    r'"?(?:#(?!NUM!|N/A|DIV/0!|VALUE!|REF!|NAME\?|##+(?:$|[,;\t]))|%|!|//)'
    r"|[0-9]+(?:-element|\xd7[0-9]+) \w+\{|(?:Name: .*, )?dtype: "  # as Julia and pandas print
)
_REMARK = re.compile(r"\s[#%!]\s.*")
_SIZE = r"(?:[0-9.][0-9.,`]*+(?:(?:[edq]|\*\^)[+-]?[0-9]++)?|nan|inf)"
_IMAGINARY = rf"(?:{_SIZE}(?:\s?\*\s?|\s)?(?:im|i|j)\b|[ij]\s?[*0-9])"
_SPACED_SIGN = re.compile(rf"(?<=\S)\s++([+-])\s++(?=-?{_IMAGINARY})", re.IGNORECASE)
_LOOSE_PART = re.compile(rf"(?<=[0-9.])\s++(?=[+-]{_IMAGINARY})", re.IGNORECASE)
_LOOSE_UNIT = re.compile(r"(?<=[0-9.])(?:\s?\*\s?|\s)(?=(?:im|i|j)\b)", re.IGNORECASE)
_LEADING_UNIT = re.compile(r"(?<=[+-])\s*+([ij])\s++(?=[0-9])")  # as HFSS writes 8.9 +j 0.05
_UNIT_WORD = re.compile(r"[kMGTP]?Hz|m?eV|[nmcu\xb5\u03bc]m|rad/s")
_LABEL = re.compile(r"[^\W\d](?![^.,]*+(?<=[0-9])[.,][0-9])[^.]*+")  # such as Mode 1
_NAME_OF_WORDS = re.compile(
    r"(?i:(?:total|quality|decay|angular|real|imag\w*\.?|re|im|bkwd\.|abs\.) (?![(\[]))?"
    r"\S++(?i: factor| part)?(?:\s[(\[][^()\[\]]*+[)\]])?"
)
_TOUCHING = re.compile(r"(?<=[0-9.])(?=[+-][0-9]*+\.)")
_DIGIT = re.compile(r"[0-9]")


class _Dialect(NamedTuple):
    separator: str  # " " stands for any run of blanks, and "\t\t" for any run of tabs
    decimal_comma: bool
    has_unit_column: bool = False  # otherwise a unit after a blank belongs to its number

    def split(self, text: str) -> list[str]:
        if "(" in text or "[" in text or not text.isascii():
            text = join_pairs(text, self.decimal_comma)
        if self.separator == "\t\t":
            return [cell.strip(' "') for cell in text.split("\t") if cell.strip()]
        if self.separator == " " and '"' not in text:
            return self._split_at_blanks(text)
        cells = text.split(self.separator)
        if '"' in text:
            try:
                cells = next(csv.reader([text], delimiter=self.separator, skipinitialspace=True))
            except csv.Error:
                return [text]
        return [cell.strip() for cell in cells]

    def _split_at_blanks(self, text: str) -> list[str]:
        words = text.split()
        has_loose_part = any(word[0] in "+-" and word[-1] in "ijIJ" for word in words[1:])
        if not has_loose_part and all(map(is_usual, words)):  # the usual case, quickly
            return words
        if re.search("[ijIJ]", text):
            text = _LEADING_UNIT.sub(r"\1", text)
            text = _LOOSE_UNIT.sub("", _SPACED_SIGN.sub(r"\1", text))
            words = text.split()
            # In "3 -4.5j" the 3 is a row's number, and in "3.2 -4.5j" the real part.
            start = 1 if len(words) == 2 and words[0].isdigit() else 0
            text = " ".join([*words[:start], _LOOSE_PART.sub("", " ".join(words[start:]))])
        cells: list[str] = []
        for word in text.replace("( ", "(").replace(" )", ")").split():
            is_unit = cells and not self.has_unit_column and _UNIT_WORD.fullmatch(word)
            if is_unit and parse_cell(cells[-1], self.decimal_comma):
                cells[-1] += f" {word}"
                continue
            parts = _TOUCHING.split(word)  # narrow Fortran fields touch
            touch = len(parts) > 1 and all((c := parse_cell(p)) and not c.im for p in parts)
            cells += parts if touch else [word]
        return cells

    def header_forms(self, line: Line) -> list[list[str]]:
        """The ways in which a line might name the columns."""
        text = line.text if line.cells else line.text.lstrip("#%!/ ")
        text = re.sub(r"(?i)^columns?\s*+[:=]", "", text).strip(" ")
        forms = [] if self.separator == " " else [self.split(text)]
        if self.separator == " " or not line.cells:
            glued = re.findall(r'"[^"]*+"|\S++(?:\s[(\[][^()\[\]]*+[)\]])?', text)
            forms += [
                re.split(r"\s{2,}|\t", text),
                re.split(r"(?<=[)\]])\s++(?![(\[])|\s{2,}|\t", text),
                _NAME_OF_WORDS.findall(text),
                glued,
                text.split(","),
            ]
        return [[name.strip(' "') for name in names] for names in forms]


# In order of preference, where several read a file equally well.
_DIALECTS = [
    *(_Dialect(separator, comma) for separator in ";\t|" for comma in (False, True)),
    _Dialect(",", False),
    _Dialect(" ", False),
    _Dialect(",", True),
    _Dialect(" ", True),
]


def read_bytes(source: Any) -> bytes:
    """The content of a path, of "-" for standard input, or of an open file."""
    try:
        if hasattr(source, "read"):
            data = source.read(MAX_FILE_BYTES + 1)
        elif str(source) == "-":
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with open(source, "rb") as stream:
                data = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    return data.encode() if isinstance(data, str) else bytes(data)


def decoded(data: bytes, advice: str = "save the numbers as text") -> str:
    """The text, in any usual encoding. `advice` ends the refusal of what is no text."""
    for start, kind in _UNREADABLE.items():
        if data.startswith(start):
            raise InputError(f"it is {kind}; {advice}")
    encoding = marked_encoding(data) or "utf-8"
    head = data[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 3:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"it is not text, or is cut short; {advice}") from None
        # Digits are the same in every legacy code page; only names could come out wrong.
        text = data.decode("cp1252", "replace")
    text = text.rstrip("\x1a\x00")
    if re.search(r"[\x00-\x08]", text) and "<BLOBHead>" not in text[:100]:
        raise InputError(f"it is not text; {advice}")
    text = _COLOURS.sub("", text).replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " ")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def text_tables(text: str, decimal: str | None = None) -> list[Sheet]:
    """The tables in a text, each under a header of its own, with notes on the other lines."""
    lines = text.split("\n")
    sheets, start = list[Sheet](), 0

    def sheet_until(end: int) -> Sheet:
        return text_sheet("\n" * start + "\n".join(lines[start:end]), decimal)

    while len(sheets) < _MAX_TABLES:
        try:
            sheets.append(sheet_until(len(lines)))
        except SecondTableError as second:
            sheets.append(sheet_until(second.place - 1))
            start = second.place - 1
        else:
            account_for_lines(sheets, enumerate(lines, 1))
            return sheets
    raise InputError(f"it has more tables than the limit of {_MAX_TABLES}")


def text_sheet(text: str, decimal: str | None) -> Sheet:
    """Read rows of numbers. `decimal` is "point" or "comma", or None to find out."""
    lines = _lines(text)
    content = [line for line in lines if line.cells]
    if not content:
        raise InputError("it holds no numbers")
    dialect = _dialect(content, decimal)
    if any(re.search(r"(?i)\w\s++units?\s*+$", line.text) for line in lines[:_LINES_OF_HEADER]):
        dialect = dialect._replace(has_unit_column=True)
    if dialect.separator == "\t" and _aligns_with_tabs(sample(content)):
        dialect = dialect._replace(separator="\t\t")
    lines = [Line(x.place, x.text, dialect.split(x.text)) if x.cells else x for x in timed(lines)]
    padded = dialect.separator not in (" ", "\t\t")
    return arrange(lines, dialect.decimal_comma, dialect.header_forms, padded=padded)


def _aligns_with_tabs(lines: Sequence[Line]) -> bool:
    """Whether tabs only pad the columns, as in CST, where the header has more of them."""
    header, *rows = (tuple(bool(c.strip()) for c in x.text.rstrip().split("\t")) for x in lines)
    return len(set(rows)) == 1 and header != rows[0] and sum(header) == sum(rows[0])


def _lines(text: str) -> list[Line]:
    """The lines that are not blank, each as one cell for now."""
    check_size(max(text.count("\n") - _LINES_ROUND_DATA, 0))
    lines = []
    pieces = timed(enumerate(text.split("\n"), 1))
    for place, line in pieces:
        bare = line.strip()
        if len(line) > MAX_LINE_LENGTH:
            raise InputError(f"line {place} is longer than the limit of {MAX_LINE_LENGTH}")
        if _COMMENT.match(bare):
            lines.append(Line(place, bare, []))
        elif bare and line[:-1] != "sep=":
            if line.count('"') % 2 and re.search(r'(?:^|[,;\t])"[^"]*+$', line):
                while line.count('"') % 2:  # a quoted cell goes on in the next line
                    if len(line) > _LONGEST_QUOTATION or (following := next(pieces, None)) is None:
                        raise InputError(f"line {place} opens a quotation that never ends")
                    line += " " + following[1]
            line = line if '"' in line else _REMARK.sub("", line)
            lines.append(Line(place, line.strip(" "), [line]))
    return lines


def _dialect(content: Sequence[Line], decimal: str | None) -> _Dialect:
    """The dialect under which most digits fall into numbers and labels."""
    texts = [line.text for line in sample(content)]
    numbers: dict[_Dialect, list[str]] = {}
    scores: dict[_Dialect, list[int]] = {}  # for each line
    for dialect in _DIALECTS:
        used = sum(dialect.separator in join_pairs(t, dialect.decimal_comma) for t in texts)
        if decimal and dialect.decimal_comma != (decimal == "comma"):
            continue
        if dialect == _Dialect(",", True) and not any('"' in text for text in texts):
            continue
        if dialect.separator == " " or 2 * used >= len(texts):
            comma = dialect.decimal_comma
            rows = [
                [c for c in dialect.split(text) if holds_number(c, comma) or _LABEL.fullmatch(c)]
                for text in timed(texts)
            ]
            numbers[dialect] = [cell for row in rows for cell in row]
            scores[dialect] = [len(_DIGIT.findall("".join(row))) for row in rows]
    most = max(map(sum, scores.values()))
    best, *equals = (dialect for dialect in scores if sum(scores[dialect]) == most)
    for rival in scores if best.separator == " " else ():  # blanks find numbers in any remark
        ties = sum(a == b > 0 for a, b in zip(scores[rival], scores[best], strict=True))
        if rival.separator in "\t;|" and 2 * ties > len(texts) - scores[best].count(0):
            return rival._replace(decimal_comma=best.decimal_comma)
    names = best.split(content[0].text) if best.separator == "," else []
    if best.decimal_comma or (len(names) > 1 and any(heading_of(name).known for name in names)):
        return best  # a header shows that its commas separate columns
    for rival in equals:
        doubtful = [cell for cell in numbers[rival] if "," in cell and not cell[0].isalpha()]
        if rival.decimal_comma and doubtful:
            if best.separator == rival.separator == ";":
                return rival  # semicolons are chosen because the comma is the decimal mark
            if best.separator != "," and not all(map(could_be_grouped, doubtful)):
                return rival
            raise InputError(ambiguous_comma(doubtful[0]))
    return best
