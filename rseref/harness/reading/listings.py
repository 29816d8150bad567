"""Text as a programming language prints its values: lists, records, data frames and variables."""

import re
from collections import Counter
from itertools import pairwise

from rseref.errors import InputError
from rseref.sheets.cells import parse_cell, parse_measure
from rseref.sheets.headings import LOSS_NAMES, heading_of
from rseref.sheets.layout import MEASUREMENT
from rseref.sheets.sheet import Sheet, timed
from rseref.sheets.text import text_sheet

_LIST = re.compile(r"\s*+(?:\w++\s*+=\s*+)?(?:(?:np\.|numpy\.)?array\()?(?=[\[{])")
_INNERMOST = re.compile(r"[\[{]([^\[\]{}]*+)[\]}]")
_NAME = (
    r"(?i:(?:re|im|real|imag|imaginary|angular)\.? (?:part (?:of )?)?)?[^\W\d][\w.]*+"
    r"(?:\([^\W\d]\w*+\)|[ -](?:factor|rate|constant))?(?: ?[(\[][\w/]{1,6}[)\]])?"
)
_VALUE = r"[\w.]*+\([^()\n]*+\)|(?:[^,;|()\[\]{}\n]|,(?=[0-9])){1,500}?"
_PAIR = re.compile(
    rf"""(?<![\w.])['"]?(?P<name>{_NAME})['"]? *+(?:=|:|->) *+(?!{_NAME} *+=)(?P<value>{_VALUE})"""
    rf"(?=[ \t]*+(?:[;|()\]}}]|,(?![0-9])|$)|[ \t]++{_NAME} *+[=:])",
    re.MULTILINE,
)
_FRAME_HEAD = re.compile(r"^( .*+)\n([^\W\d][^\n0-9]*+)\n(?=.*[0-9])(.*+)", re.MULTILINE)
_LONGEST_PREAMBLE = 10_000  # characters
_ROW_OF_NUMBERS = re.compile(r"^[ \t]*+[-+(]?[0-9.][^=:\n]*+$", re.MULTILINE)


def listed_sheets(text: str, decimal: str | None) -> list[Sheet]:
    """The sheets in such text; none if it is of another kind."""
    if text.lstrip().startswith("<xarray."):
        raise InputError("xarray prints only some digits and values; save to_dataframe() as CSV")
    if len(re.findall(r"# name: .*\n# type: ", text)) > 1:
        return _octave_variables(text, decimal)
    if sheet := _data_frame(text) or _records(text):
        return [sheet]
    bare = re.sub(r"\A\s*+\(\*.*?\*\)", "", text, flags=re.DOTALL)  # Mathematica's comment
    if (start := _LIST.match(bare)) and re.search(r"[\]}]\)?;?\s*+\Z", bare[-200:]):
        sheet, listed = _bracketed(bare[start.end() :]), bare[start.end() :]
        last = text.count("\n") + 1
        sheet.lines_read = range(last - listed.count("\n"), last + 1)
        return [sheet]
    if "[" in text or "{" in text:
        groups = _INNERMOST.findall(text.replace("Complex[", "").replace("complex[", ""))
        if 2 * len(MEASUREMENT.findall(" ".join(groups))) > len(MEASUREMENT.findall(text)):
            raise InputError("its numbers are in brackets, among other text; keep only the list")
    return []


def _octave_variables(text: str, decimal: str | None) -> list[Sheet]:
    sheets = []
    for match in re.finditer(r"^# name: (.*)\n# type: .*matrix\n(?:(?!# name).*\n?)*", text, re.M):
        sheet = text_sheet("\n" * text.count("\n", 0, match.start()) + match[0], decimal)
        sheet.name = match[1].strip()
        sheet.header = [sheet.name] if sheet.width == 1 else []
        sheets.append(sheet)
    return sheets


def _data_frame(text: str) -> Sheet | None:
    """As pandas prints a frame with a named index. Names end where their columns do."""
    if re.search(r"^\[[0-9]+ rows x [0-9]+ columns\]", text[-100:], re.M) and "..." in text:
        raise InputError("pandas left out some rows or columns (...); save it with to_csv")
    head = _FRAME_HEAD.search(text, 0, _LONGEST_PREAMBLE)
    if not head or "\t" in head[0] or len(head[1].rstrip()) != len(head[3].rstrip()):
        return None
    if _ROW_OF_NUMBERS.search(text, 0, head.start()):
        return None
    names, index, first = head.groups()
    ends = [word.end() for word in re.finditer(r"\S+", names)]
    ends = [end for end in ends if first[end - 1] != " " and not first[end : end + 1].strip()]
    starts = [word.start() for word in re.finditer(r"\S+(?: [(\[]\S+)?", index)]
    value = re.search(r"(?:\S+[+-] +)?\S+$", first[: ends[0]]) if ends else None
    if not value or not first[starts[-1] : value.start()].strip():
        return None
    header = [index[a:b].strip() for a, b in pairwise([*starts, len(index)])]
    header += [names[a:b].strip() for a, b in pairwise([0, *ends])]
    rows, places, levels = [], [], [""] * len(starts)
    top = text.count("\n", 0, head.start(3)) + 1
    for place, line in timed(enumerate(text[head.start(3) :].split("\n"), top)):
        if not line.strip():
            continue
        if len(line.rstrip()) != ends[-1]:
            raise InputError(f"line {place} does not fit the columns above; save it with to_csv")
        last_level, _, leading = line[starts[-1] : ends[0]].strip().partition(" ")
        own = [*(line[a:b].strip() for a, b in pairwise(starts)), last_level]
        levels = [new or old for new, old in zip(own, levels, strict=True)]  # repeats are blank
        rows.append([*levels, leading.strip(), *(line[a:b].strip() for a, b in pairwise(ends))])
        places.append(place)
    titles, lines_read = text[: head.start()].split("\n"), [top - 2, top - 1, *places]
    return Sheet(header, rows, places, "line", titles=titles, lines_read=lines_read)


def _records(text: str) -> Sheet | None:
    """Values that each follow their name, as in Mode(freq=0.3, Q=88); a repeat starts a row."""
    if not any(sign in text for sign in ("=", ":", "->")) or _ROW_OF_NUMBERS.search(text):
        return None
    text = re.sub(r"(?m)^[ \t]*+[#%].*", "", text)
    text = re.sub(r"(?m)^(\s*+frequency = .*Hz), or ", r"\1, wavelength = ", text)  # Lumerical
    pairs = list(timed(_PAIR.finditer(text)))
    counts = Counter(pair["name"] for pair in pairs)
    named = [pair for pair in pairs if heading_of(pair["name"]).names_resonance]
    if not named or not (parse_cell(named[0]["value"]) or parse_measure(named[0]["value"])):
        return None
    most = max(counts[pair["name"]] for pair in named)
    header = [name for name in counts if counts[name] == most or heading_of(name).known]
    rest = _PAIR.sub("\0", text).split("\n")
    unread = [place for place, line in timed(enumerate(rest, 1)) if MEASUREMENT.search(line)]
    is_numbered = most == 1 and re.search("[0-9]", named[0]["name"])  # as are k1, k2, ...
    has_loss = any(heading_of(name).base in ("q", *LOSS_NAMES) for name in header)
    if is_numbered or any("\0" in rest[place - 1] or not has_loss for place in unread):
        return None  # the values may be among the other numbers
    records: list[dict[str, str]] = []
    places, lines_read, place, position = [], set(), 1, 0
    for pair in timed(pair for pair in pairs if pair["name"] in header):
        place, position = place + text.count("\n", position, pair.start()), pair.start()
        lines_read.add(place)
        if not records or pair["name"] in records[-1]:
            records.append({})
            places.append(place)
        records[-1][pair["name"]] = pair["value"].strip("'\" ")
    rows = [[record.get(name, "") for name in header] for record in timed(records)]
    sheet = Sheet(header, rows, places, "line", lines_read=lines_read)
    sheet.titles = [line for line in rest if line.strip() and "\0" not in line]
    if len(set(places)) < len(places):
        sheet.places, sheet.place_word = range(1, len(rows) + 1), "item"
    return sheet


def _bracketed(text: str) -> Sheet:
    """A list as Mathematica, Python, NumPy, Julia or MATLAB prints it, flat or nested."""
    text = re.sub(r"\\\n\s*+", "", text)
    text = re.sub(r"\b\w++\s*+->", "", text)
    text = re.sub(r"Complex\[([^\[\]]*+)\]", r"(\1)", text)
    groups = _INNERMOST.findall(text)
    if text.count("[") + text.count("{") != text.count("]") + text.count("}") or not groups:
        raise InputError("its brackets do not balance")
    between = _INNERMOST.sub("", text)
    if re.search(r"(?m)^\s*+[\w.]++\s*+=", between.replace("dtype=", "")):
        raise InputError("it holds several named lists; save them as columns, or as JSON")
    if re.search(r"[0-9]", between):
        raise InputError("its lists are nested unevenly")
    if len(groups) > 1 or ";" in groups[0]:
        rows = [" ".join(row.split()) for group in timed(groups) for row in group.split(";")]
    elif "," in groups[0]:
        items = re.finditer(r"(?:\([^()]{0,999}+\)|[^,])++", groups[0])
        rows = [" ".join(item[0].split()) for item in timed(items)]
    else:
        rows = groups[0].split("\n")
        if any(len(re.findall("[ij]", row)) > 1 for row in timed(rows)):  # NumPy wraps a vector
            rows = re.split(r"(?<=[ij])\s++", groups[0])
    rows = [row.strip() for row in rows if row.strip()]
    sheet = text_sheet("\n".join(rows), "point")
    if len(sheet.rows) + bool(sheet.header) != len(rows):
        raise InputError("its list holds an item that is not a number")
    sheet.place_word = "item"
    return sheet
