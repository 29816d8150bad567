"""Opening what the user hands over, and recognizing its format by its content."""

import json
import os
import re
import sys
from collections import Counter
from typing import Any

from rseref.errors import InputError, quoted
from rseref.files import marked_encoding
from rseref.harness.reading.arrays import BINARY_STARTS, binary_sheets, object_sheets
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.programs import text_sheets
from rseref.sheets.sheet import Sheet, timed

MAX_FILE_BYTES = 64 * 2**20

_UNREADABLE = {
    b"\x80": "a pickle, which is never loaded",
    b"\x1f\x8b": "compressed with gzip",
    b"\xd0\xcf\x11\xe0": "an old .xls workbook",
    b"%PDF": "a PDF file",
}
_ADVICE = "save the numbers as text, .npy, .npz, .mat, HDF5, JSON or .xlsx"
_COLOURS = re.compile(r"\x1b\[[0-9;]*+m")  # in output saved from a terminal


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
    data = _contents(source)
    if data.startswith(BINARY_STARTS):
        sheets = binary_sheets(data, options.decimal)
    elif (document := _json(text := _decoded(data))) is not None:
        sheets = object_sheets(document)
    else:
        sheets = text_sheets(text, options.decimal)
    if not any(sheet.rows for sheet in sheets):
        raise InputError("it holds no numbers")
    return sheets


def _contents(source: Any) -> bytes:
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


def _decoded(data: bytes) -> str:
    for start, kind in _UNREADABLE.items():
        if data.startswith(start):
            raise InputError(f"it is {kind}; {_ADVICE}")
    encoding = marked_encoding(data) or "utf-8"
    head = data[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 3:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"it is not text, or is cut short; {_ADVICE}") from None
        # Digits are the same in every legacy code page; only names could come out wrong.
        text = data.decode("cp1252", "replace")
    text = text.rstrip("\x1a\x00")
    if re.search(r"[\x00-\x08]", text) and "<BLOBHead>" not in text[:100]:
        raise InputError(f"it is not text; {_ADVICE}")
    text = _COLOURS.sub("", text).replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " ")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _json(text: str) -> Any:
    """The document, with every number left as text; None if the text is not JSON."""
    if not re.match(r"(?:\s++|(?://|#|```).*+)*+[\[{]", text):
        return None
    text = re.sub(r"(?m)^(?://|#|```).*", "", text)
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
