"""Reading a TOML recipe into the definitions of tables. docs/tables.md defines the format."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

from rseref import limits
from rseref.arithmetic.exact import integer
from rseref.errors import InputError, quoted
from rseref.files import marked_encoding
from rseref.quantities.declarations import quantity_named
from rseref.table import FORMAT_VERSION, inert
from rseref.tables.manifest import NAME


@dataclass(frozen=True)
class Definition:
    """One table: the arguments of its quantity's function, as plain data."""

    name: str
    quantity: str
    purpose: str
    arguments: dict[str, Any]


def read_recipes(paths: Sequence[Path]) -> list[Definition]:
    definitions: dict[str, Definition] = {}
    for path in paths:
        try:
            with path.open("rb") as stream:
                content = stream.read(limits.MAX_RECIPE_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        try:
            for definition in parse_recipe(content):
                # Some file systems do not tell names apart by their case.
                if definitions.setdefault(definition.name.lower(), definition) is not definition:
                    raise InputError(
                        f"two tables are named {definition.name}; "
                        "a swept table needs each swept key in its name, as in {l}"
                    )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return list(definitions.values())


def parse_recipe(content: bytes) -> list[Definition]:
    document = _document(content)
    version, tables = document.pop("format", FORMAT_VERSION), document.pop("table", None)
    if str(version) != str(FORMAT_VERSION):
        raise InputError(f"format {quoted(version)} is unknown; this rseref reads {FORMAT_VERSION}")
    if not (isinstance(tables, list) and tables and all(isinstance(t, dict) for t in tables)):
        raise InputError("a recipe needs at least one [[table]] section")
    if document:
        raise InputError(f"the key {quoted(next(iter(document)))} is outside any [[table]]")
    definitions: list[Definition] = []
    for number, table in enumerate(tables, 1):
        try:
            definitions += _definitions(table, limits.MAX_TABLES - len(definitions))
        except InputError as error:
            raise InputError(f"table {number}: {error}") from None
    return definitions


def _document(content: bytes) -> dict[str, Any]:
    if len(content) > limits.MAX_RECIPE_BYTES:
        raise InputError(f"a recipe is limited to {limits.MAX_RECIPE_BYTES >> 20} MB")
    encoding = marked_encoding(content) or "utf-8-sig"
    try:
        text = re.sub(r"\r\n?", "\n", content.decode(encoding))
        if "\0" in text:
            raise UnicodeError
        # Floats stay text, so that 0.1 is one tenth and no digit is lost.
        return tomllib.loads(text, parse_float=lambda number: number.replace("_", ""))
    except UnicodeError:
        raise InputError("its encoding is unknown; save it as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid TOML: {error}") from None


def _definitions(table: dict[str, Any], room: int) -> Iterator[Definition]:
    fixed = _by_argument(table)
    name, purpose = fixed.pop("name", None), fixed.pop("purpose", "")
    if not (isinstance(name, str) and isinstance(purpose, str)):
        raise InputError("it needs a name, and its name and purpose must be text")
    if isinstance(fixed.get("input"), dict):  # input.name, as `name` is the table's own
        fixed |= fixed.pop("input")
    quantity, sweep = quantity_named(fixed.pop("quantity", "states")), fixed.pop("sweep", {})
    if not isinstance(sweep, dict):
        raise InputError("sweep must be a section, such as sweep.l = [1, 2, 3]")
    swept = {key: _values(key, value) for key, value in _by_argument(sweep).items()}
    allowed = [option.name for option in quantity.options] + ["digits"]
    for key in (*fixed, *swept):
        if key not in allowed:
            raise InputError(
                f"unknown key {quoted(key)}; {quantity.name} takes {', '.join(allowed)}"
            )
        if key in fixed and key in swept:
            raise InputError(f"{key} is both fixed and swept")
    for option in quantity.options:
        if option.required and option.name not in (*fixed, *swept):
            raise InputError(f"{quantity.name} needs the key {option.name}")
    if prod(map(len, swept.values())) > room:
        raise InputError(f"a recipe is limited to {limits.MAX_TABLES} tables")
    for values in product(*swept.values()):
        arguments = fixed | dict(zip(swept, values, strict=True))
        filled = _filled(name, {key: _as_word(value) for key, value in arguments.items()})
        filled = filled.replace("/", "_").replace(":", "_")
        if not NAME.fullmatch(filled):
            raise InputError(
                f"the name {quoted(filled)} must start with a letter or digit, and have at most "
                "120 ASCII letters, digits and signs . _ + -"
            )
        yield Definition(filled, quantity.name, inert(_filled(purpose, arguments)), arguments)


def _by_argument(section: dict[str, Any]) -> dict[str, Any]:
    """The values under the names of the arguments: min_q for min-q, and layer for layers."""
    named = {"layer" if key == "layers" else key.replace("-", "_"): v for key, v in section.items()}
    if len(named) < len(section):
        raise InputError("a key is given twice, in two spellings")
    return named


def _values(key: str, value: Any) -> Sequence[Any]:
    if isinstance(value, dict) and {"from", "to"} <= set(value) <= {"from", "to", "step"}:
        start, stop = (integer(value[end], f"'{end}'", -(10**9), 10**9) for end in ("from", "to"))
        value = range(start, stop + 1, integer(value.get("step", 1), "'step'", 1, 10**9))
    if not (isinstance(value, list | range) and value):
        raise InputError(
            f"the sweep of {quoted(key)} must be a list of values, or {{ from = 1, to = 10 }}"
        )
    return value


def _as_word(value: object) -> str:
    """An input as it may stand in a file's name: 1+drude(9 eV,0.1eV) as 1+drude_9eV_0.1eV."""
    return re.sub(r"[\s)\]'\[]", "", str(value)).translate(str.maketrans("(,^*", "____"))


def _filled(template: str, arguments: dict[str, Any]) -> str:
    return re.sub(r"\{(\w+)\}", lambda m: str(arguments.get(m[1], m[0])), template)
