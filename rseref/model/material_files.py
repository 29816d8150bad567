"""Reading a file of optical constants into the text that `measured` defines.

It is the YAML of refractiveindex.info, that site's export, or a table with a header. What a header
does not say may follow the file's name: gold.txt@nm gives the unit, and gold.txt@eV,eps1,eps2 the
whole header. Nothing is guessed.
"""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any, TypeAlias

from rseref import limits
from rseref.arithmetic.exact import rational_text, real
from rseref.errors import InputError, quoted
from rseref.model.measured import FORMULAS, PARTS, wavelength_of
from rseref.sheets.sheet import Sheet
from rseref.sheets.text import decoded, read_bytes, text_tables
from rseref.units import Unit, unit_named

_Curves: TypeAlias = Iterator[tuple[str, str]]
"""The name of each part that a file gives, with the text of its curve."""

_MICROMETRE = unit_named("um")
_EXPORT_HEADERS = (["wl", "n"], ["wl", "k"])
_FREQUENCIES = ("frequency", "energy", "photonenergy", "e", "omega")
# Each part under the names that a header gives it, in lower case and without signs between words.
_NAMES = {
    "n": r"n|n'|(refractive)?index(n)?|re(al)?n|nre(al)?",
    "k": r"k|kappa|\N{GREEK SMALL LETTER KAPPA}|n''|extinction(coefficient)?k?|im(ag)?n|nim(ag)?",
    "eps1": r"e1|e'|re(al)?e|ere(al)?",
    "eps2": r"e2|e''|im(ag)?e|eim(ag)?",
}
_EPS = re.compile(r"epsilon|eps|permittivity|\N{GREEK SMALL LETTER EPSILON}")


def read_material_file(given: str) -> tuple[str, tuple[str, ...]]:
    """The text that holds all the file's numbers, and notes on how it was read."""
    name, _, header = given.rpartition("@")
    if not name or os.path.isfile(given):
        name, header = given, ""
    path = Path(os.path.expanduser(name))
    try:
        if "\0" in name or (os.path.exists(path) and not os.path.isfile(path)):
            raise InputError("it is no ordinary file")
        return _read(read_bytes(path), path.name, header)
    except InputError as error:
        raise InputError(f"{quoted(name, 80)}: {error}") from None


@lru_cache(maxsize=4)  # a sweep of the radius reads the same file for each of its values
def _read(content: bytes, name: str, header: str) -> tuple[str, tuple[str, ...]]:
    if len(content) > limits.MAX_MATERIAL_BYTES:
        raise InputError(f"it is larger than the limit of {limits.MAX_MATERIAL_BYTES >> 20} MB")
    text, notes = decoded(content), list[str]()
    if re.search(r"(?m)^DATA\s*:", text) or name.lower().endswith((".yml", ".yaml")):
        if header:
            raise InputError("a YAML file says what it holds, and takes nothing after @")
        found = list(_from_yaml(text, notes))
    else:
        found = list(_from_tables(text_tables(text), name, header, notes))
    if len(curves := dict(found)) < len(found) or not found:
        parts = " and ".join(part for part, _ in found) or "neither"
        raise InputError(f"it needs n and k once each, or the two parts of eps, and has {parts}")
    label = re.sub(r"[^\w.-]|^[.-]", "_", name, flags=re.ASCII)
    record = "|".join(curves[part] for part in PARTS if part in curves)
    return f"{label}{{{record}}}", tuple(f"{label}: {note}" for note in dict.fromkeys(notes))


def _table(
    part: str, unit: Unit, rows: Sequence[tuple[Fraction, Fraction]], notes: list[str]
) -> tuple[str, str]:
    """The curve of one part, by rising wavelength. Of equal rows, one is kept."""
    if not 1 <= len(rows) <= limits.MAX_MATERIAL_ROWS:
        raise InputError(f"it has {len(rows)} rows, and may have 1 to {limits.MAX_MATERIAL_ROWS}")
    keyed = [(wavelength_of(abscissa, unit), abscissa, value) for abscissa, value in rows]
    if keyed[0][0] > keyed[-1][0]:
        keyed.reverse()
    ordered = sorted(keyed, key=lambda row: row[0])
    if ordered != keyed:
        notes.append("Its rows were not in order, and have been sorted.")
    distinct = [row for row, _ in groupby(ordered)]
    if steps := [row[1] for row, after in pairwise(distinct) if row[0] == after[0]]:
        notes.append(
            f"It has two values at {rational_text(steps[0])} {unit.name}. Each holds on its own "
            "side, and that point itself is refused."
        )
    numbers = "_".join(rational_text(number) for row in distinct for number in row[1:])
    return part, f"{part}~{unit.name}~{numbers}"


# The database of refractiveindex.info


def _from_yaml(text: str, notes: list[str]) -> _Curves:
    document = _document(text)
    entries = document.get("DATA") if isinstance(document, dict) else None
    if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
        raise InputError("it has no list DATA, as the files of refractiveindex.info do")
    if len(entries) > 2:
        raise InputError(
            f"its DATA has {len(entries)} entries; it needs one, or one each for n and k"
        )
    for entry in entries:
        kind = " ".join(_words(entry, "type"))
        if kind in ("tabulated nk", "tabulated n", "tabulated k"):
            yield from _tabulated(entry, kind.removeprefix("tabulated "), notes)
        elif kind.replace(" ", "") in FORMULAS:
            ends = _words(entry, "wavelength_range" if "range" not in entry else "range")
            if len(ends) != 2:
                raise InputError("its wavelength_range is not two numbers")
            words = (*ends, *_words(entry, "coefficients"))
            numbers = "_".join(rational_text(real(word, "a coefficient")) for word in words)
            yield "n", f"{kind.replace(' ', '')}~um~{numbers}"
        else:
            raise InputError(f"its type {quoted(kind)} is not read; tables and formulas 1 to 5 are")
    specifications = document.get("SPECS") or document.get("CONDITIONS")
    flags = ("n_absolute", "n_is_absolute", "wavelength_vacuum", "wavelength_is_vacuum")
    if isinstance(specifications, dict) and any(specifications.get(f) is False for f in flags):
        notes.append("Its numbers are relative to air, and are used as if that were vacuum.")


def _document(text: str) -> Any:
    import yaml

    class Loader(yaml.SafeLoader):
        """Keeps every digit of a number, and refuses a key that would hide another."""

        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            keys = [key.value for key, _ in node.value if isinstance(key, yaml.ScalarNode)]
            if len(set(keys)) < len(keys) or "<<" in keys:
                raise InputError(
                    f"a key is repeated or merged from line {node.start_mark.line + 1}"
                )
            return super().construct_mapping(node, deep)

    for kind in ("float", "int"):
        Loader.add_constructor(f"tag:yaml.org,2002:{kind}", lambda _, node: node.value)
    try:
        return yaml.load(text, Loader)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, TypeError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            "it is not valid YAML" + (f" at line {mark.line + 1}" if mark else "")
        ) from None


def _words(entry: dict[Any, Any], key: str) -> list[str]:
    if not isinstance(text := entry.get(key), str):
        raise InputError(f"an entry of its DATA has no {key}")
    return text.split()


def _tabulated(entry: dict[Any, Any], parts: str, notes: list[str]) -> _Curves:
    _words(entry, "data")
    rows = []
    for line in filter(str.strip, entry["data"].splitlines()):
        if len(words := line.split()) != 1 + len(parts):
            raise InputError(f"its row {quoted(line.strip())} is not {1 + len(parts)} numbers")
        rows.append([real(word, f"the row {quoted(line.strip())}") for word in words])
    for column, part in enumerate(parts, 1):
        yield _table(part, _MICROMETRE, [(row[0], row[column]) for row in rows], notes)


# Tables of text


def _from_tables(sheets: Sequence[Sheet], name: str, header: str, notes: list[str]) -> _Curves:
    words = [word.strip() for word in header.split(",")]
    stated = unit_named(words[0]) if header else None
    if len(words) == 1:
        sheets = list(map(_abscissa_first, sheets))
    is_export = all([word.lower() for word in s.header] in _EXPORT_HEADERS for s in sheets)
    for sheet in sheets:
        own = _own_unit(sheet) if sheet.width else None
        if own and stated and own != stated:
            raise InputError(f"it says that its unit is {own.name}, and not {stated.name}")
        if len(words) > 1:
            if len(words) != sheet.width:
                raise InputError(
                    f"it has {sheet.width} columns, and {len(words)} are named after @"
                )
            sheet = replace(sheet, header=words)
        if not sheet.header or sheet.width < 2:
            raise InputError(
                "it has no header that names its columns; add one, or name them after the file, "
                f"as in {name}@nm,n,k or {name}@eV,eps1,eps2"
            )
        unit = own or stated or (_MICROMETRE if is_export else None)
        if unit is None:
            raise InputError(
                f"it does not state the unit of {sheet.label(0)}; write it in the header, as in "
                f"'wavelength (nm)', or after the file, as in {name}@nm"
            )
        if not _can_be_in(sheet, unit):
            raise InputError(
                f"{sheet.label(0)} is no wavelength, energy or frequency in {unit.name}; name the "
                f"columns after the file, as in {name}@nm,n,k"
            )
        abscissae = _column(sheet, 0)
        for column in range(1, sheet.width):
            if part := _part(sheet.header[column]):
                rows = list(zip(abscissae, _column(sheet, column), strict=True))
                yield _table(part, unit, rows, notes)
            elif sheet.header[column] != "-" and (sheet.width <= 3 or _is_abscissa(sheet, column)):
                raise InputError(
                    f"{sheet.label(column)} is none of n, k, eps1 and eps2; name the columns after "
                    f"the file, as in {name}@{unit.name},n,k, with - for one to leave out"
                )
            else:
                notes.append(f"Its {sheet.label(column)} is not used.")
        notes += sheet.notes


def _abscissa_first(sheet: Sheet) -> Sheet:
    """The sheet without its empty columns, and with the first that is no part put in front."""
    if not sheet.header:
        return sheet
    lines = (sheet.header, *sheet.rows)
    order = [i for i in range(sheet.width) if any(line[i].strip() for line in lines)]
    first = next((i for i in order if not _part(sheet.header[i])), 0)
    header, *rows = ([line[i] for i in sorted(order, key=lambda i: i != first)] for line in lines)
    return replace(sheet, header=header, rows=rows)


def _can_be_in(sheet: Sheet, unit: Unit) -> bool:
    """Whether the name of the first column fits this unit. An omega in hertz may be in rad/s."""
    name = sheet.headings[0].base
    if _part(sheet.header[0]) or (name in ("omega", "w") and unit.name.endswith("Hz")):
        return False
    return name not in _FREQUENCIES if unit.wavelength else name != "wavelength"


def _is_abscissa(sheet: Sheet, column: int) -> bool:
    """Whether it may be the grid of the columns after it."""
    heading = sheet.headings[column]
    return bool(heading.unit) or heading.base in ("wavelength", *_FREQUENCIES)


def _own_unit(sheet: Sheet) -> Unit | None:
    """The unit of the first column, from its heading or from its cells."""
    heading, beside = sheet.headings[0], sheet.units(0)
    if heading.strange_unit:
        raise InputError(f"its unit {quoted(heading.strange_unit)} is unknown")
    if heading.unit and beside and heading.unit != beside[0]:
        raise InputError(f"{sheet.label(0)} has numbers in {beside[0].name}")
    return heading.unit or next(iter(beside), None)


def _part(heading: str) -> str:
    plain = _EPS.sub(
        "e", re.sub(r"[(\[]-[)\]]|[\s_(){}\[\],.]", "", heading.lower()).replace('"', "''")
    )
    return next((part for part, names in _NAMES.items() if re.fullmatch(names, plain)), "")


def _column(sheet: Sheet, column: int) -> list[Fraction]:
    cells = [sheet.number(row, column) for row in range(len(sheet.rows))]
    if any(cell.im is not None for cell in cells) or (column and sheet.units(column)):
        raise InputError(f"{sheet.label(column)} must hold plain real numbers")
    return [real(cell.re, sheet.label(column)) for cell in cells]
