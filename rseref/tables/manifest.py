"""The manifest of a folder of tables: what each one is, and the checksum of its file."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path

from rseref.errors import InputError
from rseref.files import make_folder, write_whole
from rseref.table import Table
from rseref.tables.formats import FORMAT_NAME, FORMAT_VERSION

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
        entries = [Entry(**entry) for entry in document["tables"]]
        if not all(NAME.fullmatch(entry.name) for entry in entries):
            raise ValueError
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path} is damaged, or not in the format {_FORMAT!r}") from None
    return {entry.name: entry for entry in entries}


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


def write_manifest(folder: Path, entries: dict[str, Entry]) -> None:
    tables = [asdict(entries[name]) for name in sorted(entries)]
    write_whole(
        folder / MANIFEST, json.dumps({"format": _FORMAT, "tables": tables}, indent=1) + "\n"
    )
