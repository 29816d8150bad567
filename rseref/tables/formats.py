"""A table as CSV and as JSON. docs/tables.md defines the format."""

import json
import re
from dataclasses import replace

from rseref import limits
from rseref.errors import InputError, quoted
from rseref.quantities.declarations import drawing_of
from rseref.table import (
    ASSURANCES,
    FORMAT_NAME,
    FORMAT_VERSION,
    INDEX_COLUMNS,
    INFINITE,
    INPUT_NAME,
    WORD_COLUMNS,
    Table,
    conventions,
)

_WORD = re.compile(r"[A-Za-z0-9][\w/^~.+-]*")
_INDEX = re.compile(r"-?[0-9]{1,9}")
_NUMBER = re.compile(rf"-?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]{{1,18}})?|-?[0-9]+/[1-9][0-9]*|{INFINITE}")


def to_csv(table: Table) -> str:
    return table.to_csv()


def _live(text: str) -> str:
    """An input as it was before `inert`, such as pole(2,-1j). None has a space after a comma."""
    return re.sub(r"""([,;]) '(?=["=+@-])""", r"\1", text)


def text_cell(text: str) -> str:
    """A cell of words that a spreadsheet will not take for a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@")) else text


def to_json(table: Table) -> str:
    document = {
        "format": f"{FORMAT_NAME} {FORMAT_VERSION}",
        "name": table.name,
        "purpose": table.purpose,
        "quantity": table.quantity,
        "parameters": dict(table.parameters),
        "digits": table.digits,
        "assurance": table.assurance,
        "keys": table.keys,
        "conventions": conventions(table),
        "notes": table.notes,
        "columns": table.columns,
        "rows": [dict(zip(table.columns, row, strict=True)) for row in table.rows],
    }
    return json.dumps(document, indent=1) + "\n"


def from_csv(text: str, source: str) -> Table:
    """Read a table that `to_csv` wrote. `source` names it in messages."""
    header: dict[str, str] = {}
    notes, body = [], []
    for line in text.removeprefix("\N{BYTE ORDER MARK}").splitlines():
        if line.startswith("#"):
            key, _, value = (part.strip() for part in line[1:].partition(":"))
            if key == "note":
                notes.append(value)
            elif key != "convention":
                header[key] = value
        elif line.strip():
            body.append(tuple(line.strip().split(",")))
    _check_version(header.pop("format", ""), source)
    try:
        count = int(header.pop("rows"))
        table = Table(
            quantity=header.pop("quantity"),
            digits=int(header.pop("digits")),
            assurance=header.pop("assurance"),
            keys=tuple(header.pop("keys", "").split()),
            name=header.pop("name", ""),
            purpose=header.pop("purpose", ""),
            parameters={key.replace(INPUT_NAME, "name"): _live(v) for key, v in header.items()},
            columns=body[0],
            rows=tuple(body[1:]),
            notes=tuple(notes),
        )
    except (KeyError, ValueError, IndexError):
        raise InputError(f"{source} is damaged: its header is incomplete") from None
    return _sound(table, count, source)


def from_json(text: str, source: str) -> Table:
    """Read a table that `to_json` wrote."""
    try:
        document = json.loads(text)
        _check_version(str(document.get("format")), source)
        columns = tuple(map(str, document["columns"]))
        table = Table(
            parameters={key: str(value) for key, value in document["parameters"].items()},
            columns=columns,
            rows=tuple(tuple(str(row[c]) for c in columns) for row in document["rows"]),
            digits=int(document["digits"]),
            keys=tuple(map(str, document["keys"])),
            notes=tuple(map(str, document["notes"])),
            quantity=str(document["quantity"]),
            assurance=str(document["assurance"]),
            name=str(document["name"]),
            purpose=str(document["purpose"]),
        )
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
        raise InputError(f"{source} is damaged: it is not the JSON that rseref writes") from None
    return _sound(table, len(table), source)


def _sound(table: Table, count: int, source: str) -> Table:
    if not 1 <= table.digits <= limits.MAX_DIGITS:
        raise InputError(f"{source} is damaged: its digits are not from 1 to {limits.MAX_DIGITS}")
    if table.assurance not in ASSURANCES:
        raise InputError(f"{source} is no reference: its values are {quoted(table.assurance)}")
    if not set(table.keys) <= set(table.columns):
        raise InputError(f"{source} is damaged: its keys are not among its columns")
    if len(table) != count or any(len(row) != len(table.columns) for row in table.rows):
        raise InputError(
            f"{source} is damaged: it lacks {count} rows of {len(table.columns)} cells"
        )
    for position, column in enumerate(table.columns):
        twin = {"_re": "_im", "_im": "_re"}.get(column[-3:])
        if not _WORD.fullmatch(column) or (twin and column[:-3] + twin not in table.columns):
            raise InputError(f"{source} is damaged: it has a column {quoted(column)}")
        form = _WORD if column in WORD_COLUMNS else _INDEX if column in INDEX_COLUMNS else _NUMBER
        for number, row in enumerate(table.rows, 1):
            if not form.fullmatch(row[position]):
                raise InputError(
                    f"{source} is damaged: {column} in row {number} is {quoted(row[position])}"
                )
    return replace(table, draw=drawing_of(table.quantity))


def _check_version(declared: str, source: str) -> None:
    name, _, version = declared.partition(" ")
    if name != FORMAT_NAME:
        raise InputError(f"{source} is not an rseref table: no line '# format: {FORMAT_NAME} 1'")
    if version != str(FORMAT_VERSION):
        raise InputError(
            f"{source} has format version {quoted(version)}, and this rseref reads version "
            f"{FORMAT_VERSION}; upgrade rseref"
        )
