"""For solvers in other languages: a folder of inputs to fill in, and its verdict."""

import csv
import io
import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rseref.arithmetic.exact import exact
from rseref.errors import InputError, argument, quoted
from rseref.files import make_folder, write_whole
from rseref.harness.comparison import Comparison
from rseref.harness.conventions import conjugated
from rseref.harness.diagnoses import counted
from rseref.harness.numbers import real_number, real_text, working_digits
from rseref.harness.report import Report
from rseref.harness.verdict.reference import Reference, sweep_keys
from rseref.harness.verdict.reference_tables import table_reference
from rseref.quantities.arguments.blocks import Parameters
from rseref.quantities.inputs import Input
from rseref.table import complex_columns
from rseref.tables.formats import text_cell

INDEX = "rseref-inputs.json"
_COMPLEX_INPUTS = ("eps", "mu", "index", "deps", "dmu", "k", "p", "q")


def family(patterns: Any) -> list[str]:
    """The tables that names, glob patterns or paths of tables stand for."""
    from rseref import tables

    names: list[str] = []
    for pattern in map(str, [patterns] if isinstance(patterns, str | Path) else patterns):
        is_path = Path(pattern).suffix.lower() in (".csv", ".json") or Path(pattern).name != pattern
        names += [str(Path(pattern).resolve())] if is_path else tables.names(pattern)
    if not names:
        raise InputError("name at least one table")
    return list(dict.fromkeys(names))


def short_name(table: str) -> str:
    return Path(table).stem if Path(table).is_absolute() else table


def export(folder: Path, patterns: Any, conjugate: bool) -> list[Path]:
    index = _index(folder) if (folder / INDEX).is_file() else {}
    time = "plus" if conjugate else "minus"
    if index.get("time", time) != time:
        raise InputError(f"{folder} holds inputs for {argument('time', index['time'])}")
    entries, contents = dict(index.get("tables", {})), {}
    for table in family(patterns):
        reference, name = table_reference(table, {}), f"{short_name(table)}.csv"
        path = folder / name
        if path in contents:
            raise InputError(f"two of the tables would both be written to {name}")
        contents[path] = _template(reference, conjugate).encode()
        if path.exists() and (not path.is_file() or path.read_bytes() != contents[path]):
            raise InputError(f"{path} exists and may hold results; remove it or use another folder")
        entries[name] = {
            "table": table,
            "quantity": reference.quantity.name,
            "values": reference.main_values,
            "rows": "one for each state" if reference.spectrum else "as given",
        }
    make_folder(folder)
    for path, content in contents.items():
        write_whole(path, content)
    write_whole(folder / INDEX, json.dumps({"time": time, "tables": entries}, indent=1) + "\n")
    return list(contents)


def _template(reference: Reference, conjugate: bool) -> str:
    """Every input as a column of plain decimals, then empty columns for the values."""
    table = reference.table
    spectrum, values = reference.spectrum, reference.main_values
    wanted = dict.fromkeys([spectrum, *reference.elements, *values] if spectrum else values)
    per_row = {name: reference.texts(name) for name in (*reference.aliases, *reference.elements)}
    blank = [c for n in wanted for c in ((n,) if n in table.columns else complex_columns(n))]
    records = []
    with working_digits(table.digits):
        blocks = (replace(reference, tables=[each], labels=[]) for each in reference.tables)
        for inputs, rows in (call for block in blocks for call in block.calls()):
            cells = _cells(reference, conjugated(inputs) if conjugate else inputs)
            if spectrum:  # the solver finds how many rows there are
                records.append(cells)
            else:
                records += [cells | {n: texts[j] for n, texts in per_row.items()} for j in rows]
    stream = io.StringIO()
    writer = csv.DictWriter(stream, [*(records[0] if records else ()), *blank], lineterminator="\n")
    writer.writeheader()
    writer.writerows(records)
    return stream.getvalue()


def _cells(reference: Reference, inputs: Parameters) -> dict[str, str]:
    def decimal(part: Any) -> str:
        return real_text(real_number(part), reference.table.digits + 5)

    cells = {}
    options = {option.name: option for option in reference.quantity.options}
    for name, text in inputs.items():
        words = text.split()
        try:
            numbers = [exact(word) for word in words]
        except InputError:
            if text_cell(text) != text:  # no valid input looks like a spreadsheet formula
                raise InputError(
                    f"{reference.title} is damaged: {name} is {quoted(text)}"
                ) from None
            cells[name] = text
            continue
        for column, z in zip(_columns(reference, options[name], len(words)), numbers, strict=True):
            if name in _COMPLEX_INPUTS or z.im:
                cells |= {f"{column}_re": decimal(z.re), f"{column}_im": decimal(z.im)}
            else:
                cells[column] = decimal(z.re)
    return cells


def _columns(reference: Reference, option: Input, count: int) -> list[str]:
    """The names for the numbers of one input: k; x, y, z; window_re0, window_re1 and so on."""
    if option.name in (sweeps := sweep_keys(reference.quantity)):
        return sweeps[option.name]
    if count == 1:
        return [option.name]
    words = option.metavar.lower().split() if count == option.arity else range(1, count + 1)
    return [f"{option.name}_{word}" for word in words]


def _index(folder: Path) -> dict[str, Any]:
    try:
        index = json.loads((folder / INDEX).read_bytes())
        entries = index["tables"].items()
        if index["time"] in ("minus", "plus") and all(
            Path(name).name == name and isinstance(entry["table"], str) for name, entry in entries
        ):
            return dict(index)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(f"{folder / INDEX} is damaged; export the inputs again")


def judge_folder(folder: Path, comparison: Comparison) -> Report:
    """Every table of the folder's index, or else every file that is named after a table."""
    from rseref import tables

    if comparison.inputs or comparison.quantity:
        raise InputError("a folder is judged against its own tables; it takes no other inputs")
    notes: tuple[str, ...] = ()
    if (folder / INDEX).is_file():
        index = _index(folder)
        files = {folder / name: entry["table"] for name, entry in index["tables"].items()}
        if index["time"] == "plus":
            comparison = replace(comparison, options=replace(comparison.options, conjugate=True))
    else:
        shipped = set(tables.names())
        try:
            present = sorted(folder.iterdir())
        except OSError as error:
            raise InputError(f"cannot read {folder}: {error.strerror}") from None
        files = {path: path.stem for path in present if path.stem in shipped}
        if others := [path.name for path in present if path not in files]:
            notes = (f"Not named after a table, and so not judged: {', '.join(others)}.",)
    if comparison.table is not None:
        wanted = family(comparison.table)
        files = {path: table for path, table in files.items() if table in wanted}
        files |= {folder / f"{short_name(t)}.csv": t for t in wanted if t not in files.values()}
    if not files:
        raise InputError(f"{folder} has no file named after a table; `rseref inputs` makes them")
    parts = [
        _judge_file(path, replace(comparison, table=table, in_family=True))
        for path, table in files.items()
    ]
    return replace(combined(str(folder), parts), notes=notes)


def _judge_file(path: Path, comparison: Comparison) -> Report:
    """One unusable file fails, and the others are still judged."""
    try:
        return comparison.report(path)
    except InputError as error:
        return Report(
            False, str(path), f"table {short_name(comparison.table)}", notes=(str(error),)
        )


def combined(source: str, parts: Sequence[Report]) -> Report:
    def gathered(name: str) -> list[Any]:
        return [value for part in parts if (value := getattr(part, name)) is not None]

    return Report(
        all(parts),
        source,
        counted(len(parts), "table"),
        missing=tuple(row for part in parts for row in part.missing),
        spurious=tuple(row for part in parts for row in part.spurious),
        duplicates=tuple(row for part in parts for row in part.duplicates),
        max_error=max(gathered("max_error"), default=None),
        digits=min(gathered("digits"), default=None),
        parts=tuple(parts),
        caveats=tuple(dict.fromkeys(caveat for part in parts for caveat in part.caveats)),
    )
