"""Text formats of particular programs, recognized by their content."""

import re

from rseref.errors import InputError
from rseref.harness.reading.sheet import Sheet, sheet_of
from rseref.harness.reading.text import text_sheet

_HARMINV = re.compile(r"^harminv[0-9]*:,", re.MULTILINE)
_LIST = re.compile(r"\s*+(?:\w++\s*+=\s*+)?(?:(?:np\.|numpy\.)?array\()?(?=[\[{])")
_INNERMOST = re.compile(r"[\[{]([^\[\]{}]*+)[\]}]")


def program_sheets(text: str, decimal: str | None) -> list[Sheet]:
    """The sheets in text that is not JSON."""
    if "<BLOBHead>" in text[:100]:
        return [_jcmsuite(text)]
    if _HARMINV.search(text):  # Meep prints these lines among its progress
        lines = (line if _HARMINV.match(line) else "" for line in text.split("\n"))
        return [text_sheet("\n".join(lines), decimal)]
    if len(re.findall(r"^# name: .*\n# type: ", text, re.MULTILINE)) > 1:
        return _octave_variables(text, decimal)
    bare = re.sub(r"\A\s*+\(\*.*?\*\)", "", text, flags=re.DOTALL)  # Mathematica's comment
    if (start := _LIST.match(bare)) and re.search(r"[\]}]\)?;?\s*+\Z", bare[-200:]):
        return [_bracketed(bare[start.end() :])]
    return [text_sheet(text, decimal)]


def _jcmsuite(text: str) -> Sheet:
    """A header that lists the columns, then one value a line."""
    head, _, body = text.partition("*/")
    if "__MODE__=TEXT" not in head:
        raise InputError("it is a binary JCMsuite file; have JCMsuite write the table as text")
    names = [name.strip() for name in re.findall(r"^Column[0-9]+:Name=(.*)", head, re.MULTILINE)]
    values = [x.strip() for x in body.split("\n") if x.strip() and not x.lstrip().startswith("#")]
    options = re.search(r"NRows=([0-9]{1,9})", head)
    if not values or not options or len(values) != int(options[1]) * len(names):
        raise InputError("its JCMsuite header does not agree with the number of its values")
    return sheet_of(names, [values[i : i + len(names)] for i in range(0, len(values), len(names))])


def _octave_variables(text: str, decimal: str | None) -> list[Sheet]:
    sheets = []
    for match in re.finditer(r"^# name: (.*)\n# type: .*matrix\n(?:(?!# name).*\n?)*", text, re.M):
        sheet = text_sheet("\n" * text.count("\n", 0, match.start()) + match[0], decimal)
        sheet.name = match[1].strip()
        sheet.header = [sheet.name] if sheet.width == 1 else []
        sheets.append(sheet)
    return sheets


def _bracketed(text: str) -> Sheet:
    """A list as Mathematica, Python, NumPy, Julia or MATLAB prints it, flat or nested."""
    text = re.sub(r"\\\n\s*+|\b\w++\s*+->", "", text)
    text = re.sub(r"Complex\[([^\[\]]*+)\]", r"(\1)", text)
    groups = _INNERMOST.findall(text)
    if text.count("[") + text.count("{") != text.count("]") + text.count("}") or not groups:
        raise InputError("its brackets do not balance")
    if re.search(r"[0-9]", _INNERMOST.sub("", text)):
        raise InputError("its lists are nested unevenly")
    if len(groups) > 1 or ";" in groups[0]:
        rows = [" ".join(row.split()) for group in groups for row in group.split(";")]
    elif "," in groups[0]:
        rows = [" ".join(item.split()) for item in re.split(r",(?![^()]{0,999}\))", groups[0])]
    else:
        rows = groups[0].split("\n")
        if any(len(re.findall("[ij]", row)) > 1 for row in rows):  # NumPy wraps a long vector
            rows = re.split(r"(?<=[ij])\s++", groups[0])
    rows = [row.strip() for row in rows if row.strip()]
    sheet = text_sheet("\n".join(rows), "point")
    if len(sheet.rows) + bool(sheet.header) != len(rows):
        raise InputError("its list holds an item that is not a number")
    sheet.place_word = "item"
    return sheet
