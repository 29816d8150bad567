"""The manifest of a folder of tables: what each one is, and the checksum of its file."""

import hashlib
import json
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from rseref.errors import InputError
from rseref.files import make_folder, write_whole
from rseref.table import FORMAT_NAME, FORMAT_VERSION, Table

MANIFEST = "manifest.json"
NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._+-]{0,119}")
_FORMAT = f"rseref-manifest {FORMAT_VERSION}"


@dataclass(frozen=True)
class Entry:
    """The table is in the file `name`.csv."""

    name: str
    quantity: str
    rows: int
    digits: int
    assurance: str
    purpose: str
    sha256: str

    @staticmethod
    def of(table: Table, content: bytes) -> "Entry":
        facts = table.quantity, len(table), table.digits, table.assurance, table.purpose
        return Entry(table.name, *facts, checksum(content))


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def table_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.csv"


def read_manifest(folder: Path) -> dict[str, Entry]:
    path = folder / MANIFEST
    try:
        document = json.loads(path.read_bytes())
        if document["format"] != _FORMAT:
            raise ValueError
        entries = [_entry(fields) for fields in document["tables"]]
        for change in document.get("changing", ()):
            entries += _present(
                folder, change["old"] and _entry(change["old"]), _entry(change["new"])
            )
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path} is damaged, or not in the format {_FORMAT!r}") from None
    return {entry.name: entry for entry in entries}


def _entry(fields: dict[str, Any]) -> Entry:
    entry = Entry(**fields)
    if not NAME.fullmatch(entry.name):
        raise ValueError
    return entry


def _present(folder: Path, old: Entry | None, new: Entry) -> list[Entry]:
    """The entry of a table that `replace_tables` was interrupted at, if it has one yet."""
    path = table_path(folder, new.name)
    if path.is_file() and checksum(path.read_bytes()) == new.sha256:
        return [new]
    return [old] if old else []


def open_folder(folder: Path, names: list[str]) -> dict[str, Entry]:
    """Make a folder ready to take these tables, and give the entries that it already has."""
    make_folder(folder)
    try:
        for path in (table_path(folder, name) for name in names):
            if path.exists() and FORMAT_NAME.encode() not in _first_line(path):
                raise InputError(f"{path} is not an rseref table, and will not be overwritten")
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    return read_manifest(folder) if (folder / MANIFEST).exists() else {}


def _first_line(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.readline(100)


def replace_tables(
    folder: Path, known: dict[str, Entry], fresh: list[Entry], content: Callable[[Entry], bytes]
) -> None:
    """Write tables and their manifest, so that no file ever has another checksum than is listed.

    Several files cannot be replaced in one step. So the manifest first says that these tables are
    changing, with the old and the new entry of each, and a reader takes the one that fits the file.
    """
    changing = [(known.get(entry.name), entry) for entry in fresh]
    names = {entry.name for entry in fresh}
    write_manifest(folder, {name: e for name, e in known.items() if name not in names}, changing)
    for entry in fresh:
        write_whole(table_path(folder, entry.name), content(entry))
    write_manifest(folder, known | {entry.name: entry for entry in fresh})


def write_manifest(
    folder: Path, entries: dict[str, Entry], changing: Sequence[tuple[Entry | None, Entry]] = ()
) -> None:
    tables = [asdict(entries[name]) for name in sorted(entries)]
    document = {"format": _FORMAT, "tables": tables}
    if changing:
        document["changing"] = [
            {"old": asdict(old) if old else None, "new": asdict(new)} for old, new in changing
        ]
    write_whole(folder / MANIFEST, json.dumps(document, indent=1) + "\n")
