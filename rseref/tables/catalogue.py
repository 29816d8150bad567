"""Finding, loading and exporting the tables that ship with the package, or a user's own."""

import os
import re
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from rseref import limits
from rseref.errors import InputError, argument, quoted
from rseref.files import make_folder, write_whole
from rseref.table import Table
from rseref.tables import manifest
from rseref.tables.formats import from_csv, from_json

Location: TypeAlias = str | PathLike[str]

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the tables inside the package; in a checkout they lie beside it.
IS_CHECKOUT = not (_PACKAGE / "reference_data").is_dir()
SHIPPED = (_PACKAGE.parent if IS_CHECKOUT else _PACKAGE) / "reference_data"


def shipped_recipes() -> list[Path]:
    return sorted((SHIPPED / "recipes").glob("*.toml"))


def matches(name: str, pattern: str) -> bool:
    return fnmatchcase(name.lower(), pattern.lower())


def entries(pattern: str = "*", folder: Location | None = None) -> list[manifest.Entry]:
    """The entries whose names match, with numbers in their natural order; at least one."""
    known = manifest.read_manifest(Path(folder or SHIPPED))
    found = [entry for name, entry in known.items() if matches(name, pattern)]
    if not found:
        close = get_close_matches(pattern[:200], known, 1)
        hint = f"did you mean {close[0]}?" if close else "`rseref tables list` has the names"
        if os.path.exists(pattern):
            hint = f"that is a path; give a name, and its folder as {argument('folder', 'DIR')}"
        raise InputError(f"there is no table {quoted(pattern, 80)}; {hint}")
    return sorted(found, key=lambda e: re.sub(r"(?<![\d.])\d+", lambda n: n[0].zfill(9), e.name))


def names(pattern: str = "*", folder: Location | None = None) -> list[str]:
    """The names of the golden tables.

    Parameters
    ----------
    pattern : str, default "*"
        Only the tables whose names match, with `*` and `?` as in a shell.
    folder : str or path, optional
        A folder of your own tables, in place of the shipped ones.

    Returns
    -------
    list of str
        At least one name; a pattern that matches none is an `InputError`.

    Examples
    --------
    >>> rseref.tables.names("states-eps4-l1-*")
    ['states-eps4-l1-TE', 'states-eps4-l1-TM']
    """
    return [entry.name for entry in entries(pattern, folder)]


def load(name: Location) -> Table:
    """A golden table, or any table that rseref has written.

    Parameters
    ----------
    name : str or path
        The name of a shipped table, whose checksum is then tested, or a CSV or JSON file.

    Returns
    -------
    Table
        The table, with all its digits.

    Examples
    --------
    >>> table = rseref.tables.load("states-drude-man")
    >>> table["l"], table.assurance
    ([1, 2, 3], 'proven')
    """
    text = str(name)
    if manifest.NAME.fullmatch(text) and Path(text).suffix.lower() not in (".csv", ".json"):
        return from_csv(intact(SHIPPED, entries(text)[0]).decode(), text)
    content = _content(Path(text)).decode("utf-8-sig", errors="replace")
    return (from_json if content.lstrip().startswith("{") else from_csv)(content, text)


def intact(folder: Path, entry: manifest.Entry) -> bytes:
    """The bytes of a table's file, if they are those of the manifest."""
    path = manifest.table_path(folder, entry.name)
    content = _content(path)
    if manifest.checksum(content) != entry.sha256:
        raise InputError(f"{path} does not have the checksum that its manifest records")
    return content


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            too_large = path.stat().st_size > limits.MAX_TABLE_BYTES
            content = b"" if too_large else stream.read(limits.MAX_TABLE_BYTES)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if too_large:
        raise InputError(f"{path} is past the limit of {limits.MAX_TABLE_BYTES >> 20} MB")
    return content


def export(folder: Location, pattern: str = "*") -> list[Path]:
    """Copy shipped tables into a folder, with their checksums and the recipes.

    Parameters
    ----------
    folder : str or path
        Where to write. It is made if need be, and a file that is no table is never overwritten.
    pattern : str, default "*"
        Only the tables whose names match, with `*` and `?` as in a shell.

    Returns
    -------
    list of Path
        The files of the tables.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in rseref.tables.export(folder, "states-l500")]
    ['states-l500.csv']
    """
    target, chosen = Path(folder), entries(pattern)
    known = manifest.open_folder(target, [entry.name for entry in chosen])
    manifest.replace_tables(target, known, chosen, partial(intact, SHIPPED))
    make_folder(target / "recipes")
    for recipe in shipped_recipes():
        if not (copy := target / "recipes" / recipe.name).exists():  # it may have been edited
            write_whole(copy, recipe.read_bytes())
    return [manifest.table_path(target, entry.name) for entry in chosen]
