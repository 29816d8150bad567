"""Opening what the user hands over, and recognizing its format by its content."""

import json
import os
import re
import tomllib
from collections import Counter
from contextlib import suppress
from typing import Any

from rseref.errors import InputError, quoted
from rseref.harness.reading.arrays import BINARY_STARTS, binary_sheets, object_sheets
from rseref.harness.reading.listings import listed_sheets
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.programs import program_sheets
from rseref.sheets.layout import account_for_lines
from rseref.sheets.sheet import Sheet, timed
from rseref.sheets.text import decoded, read_bytes, text_sheet

_ADVICE = "save the numbers as CSV or other columns of text, JSON, .npy, .npz, .mat, HDF5 or .xlsx"
_AROUND_JSON = re.compile(r"^(?://|#|```).*", re.MULTILINE)
# As in 88.5 +/- 0.1. Before an i it is none, and before a decimal comma its end is not clear.
_UNCERTAINTY = re.compile(
    r" ?(?:\xb1|\+/-) ?(?:[0-9]*+\.[0-9]++|[0-9]++(?![.,][0-9]))(?:[eE][+-]?[0-9]++)?+(?! ?[ij]\b)"
)
_TELLING_LENGTH = 20_000  # characters at the start, from which a format is told
_TOML = re.compile(r"^\[\[?[A-Za-z_][\w.-]*+\]|^[\w.-]++ *+= *+\[", re.MULTILINE)
_YAML_LIST = re.compile(r"^ *+[\w-]++:(?: *+\n *+- | ++\[)|^- \w++: ", re.MULTILINE)
_YAML_LINE = re.compile(r"""\s*+(?:-(?: |--|$)|%YAML|["']?[^\W\d][\w ()/."'-]*+:(?: |$))""")


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def printable(text: str) -> str:
    """The user's text on one line, with no character that a terminal or XML would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def source_name(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if str(source) == "-" else str(source)
    return str(getattr(source, "__name__", "the data"))


def sheets_in(source: Any, options: ReadingOptions) -> list[Sheet]:
    """The tables of numbers in a path, "-", an open file, or Python data."""
    if not is_file(source):
        return object_sheets(source)
    data = read_bytes(source)
    if data.startswith(BINARY_STARTS):
        sheets = binary_sheets(data, options.decimal, options.sheet)
    else:
        sheets = _text_sheets(decoded(data, _ADVICE), options.decimal)
    if not any(sheet.rows for sheet in sheets):
        raise InputError("it holds no numbers")
    return sheets


def _text_sheets(text: str, decimal: str | None) -> list[Sheet]:
    """Whichever reader takes the text, each line with a number is then read or is in a note."""
    if "\xb1" in text or "+/-" in text:
        text = _UNCERTAINTY.sub("", text)
    lines = text.split("\n")
    if (document := _json(text)) is not None:
        sheets = object_sheets(document)
        for sheet in sheets[:1]:
            sheet.lines_read = [n for n, x in enumerate(lines, 1) if not _AROUND_JSON.match(x)]
    else:
        kind = _other_format(text)
        sheets = program_sheets(text, decimal)
        try:
            sheets = sheets or listed_sheets(text, decimal)
        except InputError:
            if not kind:
                raise
        if kind and not sheets:
            raise InputError(f"it is {kind}, which is not read; {_ADVICE}")
        sheets = sheets or [text_sheet(text, decimal)]
    account_for_lines(sheets, enumerate(lines, 1))
    return sheets


def _other_format(text: str) -> str:
    """The name of a format whose lines are no rows, though they might be taken for some."""
    head = text[:_TELLING_LENGTH]
    if re.match(r"\s*+<(?:\?xml|!doctype|[a-z][\w:-]*+(?:>|\s++[\w:]++=)).*</", head, re.I | re.S):
        return "XML or HTML"
    if _TOML.search(head):
        with suppress(tomllib.TOMLDecodeError, RecursionError):
            tomllib.loads(text)
            return "TOML"
    lines = [line for line in head.split("\n")[:-1] if line.strip() and line.strip()[0] != "#"]
    if _YAML_LIST.search(head) and all(map(_YAML_LINE.match, lines)):
        return "YAML"
    return ""


def _json(text: str) -> Any:
    """The document, with every number left as text; None if the text is not JSON."""
    if not re.match(r"(?:\s++|(?://|#|```).*+)*+[\[{]", text):
        return None
    text = _AROUND_JSON.sub("", text)
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_json_object
    )
    try:
        try:
            return decoder.decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [decoder.decode(line) for line in timed(text.split("\n")) if line.strip()]
    except RecursionError:
        raise InputError("it is nested too deeply") from None
    except json.JSONDecodeError as error:
        if re.match(r'[\s\[]*+\{\s*+"[^"]*+"\s*+:', text):
            raise InputError(f"it is not valid JSON: {error.msg} in line {error.lineno}") from None
        return None


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """The object of these pairs, of which none may hide another."""
    if len(merged := dict(timed(pairs))) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"it has the key {quoted(key)} twice in one object")
    return merged
