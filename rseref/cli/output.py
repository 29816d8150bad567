"""Printing a table for a person, as CSV or as JSON; and showing progress."""

import csv
import io
import json
import shutil
import sys
import textwrap
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, TypeVar

import click

from rseref import work
from rseref.compact import (
    COMPACT_DIGITS,
    heading,
    shown_columns,
    shown_rows,
    summary,
    wrapped_heading,
)
from rseref.files import write_whole
from rseref.table import Table, complex_columns

F = TypeVar("F", bound=Callable[..., Any])

_QUIET_SECONDS = 0.5
_DIGITS_TO_TRY = (COMPACT_DIGITS, 8, 6, 4)  # until a row fits the terminal
_LARGER_UNITS = (  # with the powers of ten between the two
    ("wavelength_nm", ("wavelength_mm", 6)),
    ("V_nm3", ("V_mm3", 18)),
    ("V_nm3", ("V_um3", 9)),
)


def emit(text: str, path: Path | None) -> None:
    if path and str(path) != "-":
        write_whole(path, text)
    else:
        encoding = sys.stdout.encoding or "utf-8"
        sys.stdout.write(text.encode(encoding, "backslashreplace").decode(encoding))


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show a bar on a terminal once the work in the block has lasted long enough to want one.

    Any hint on why the work is slow is shown too, once.
    """
    start = time.monotonic()
    bar: Any = None
    shown = ""

    def show(task: str, done: int, total: int | None) -> None:
        nonlocal bar, shown
        if bar is None:
            if time.monotonic() - start < _QUIET_SECONDS:
                return
            from rich.console import Console
            from rich.progress import Progress

            bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
        if done < 0 and shown:  # a pulse inside a task that is on show
            return
        if task != shown:
            for old in bar.task_ids:
                bar.remove_task(old)
            bar.add_task(task, total=total)
            shown = task
        bar.update(bar.task_ids[0], completed=max(done, 0), total=total)

    @cache
    def advise(hint: str) -> None:
        print(f"rseref: {hint}", file=sys.stderr, flush=True)

    listener = show if sys.stderr.isatty() else None
    with ExitStack() as stack, work.reporting_to(listener), work.advising(advise):
        yield


def table_options(function: F) -> F:
    """Add --format and -o, which arrive as `form` and `output`."""
    function = click.option(
        "-o", "--output", metavar="FILE", type=click.Path(path_type=Path), help="Write to a file."
    )(function)
    return click.option(
        "--format",
        "form",
        type=click.Choice(["table", "csv", "json"], case_sensitive=False),
        help="Default: table on standard output; in a file csv, or json for a name in .json.",
    )(function)


def chosen_form(form: str | None, output: Path | None) -> str:
    return form or ("table" if output is None else "json" if output.suffix == ".json" else "csv")


def is_for_a_glance(form: str | None, output: Path | None) -> bool:
    """Whether the output goes to a terminal in no stated format, so that it may be compact."""
    return form is None and output is None and sys.stdout.isatty()


def print_table(
    table: Table, form: str | None, output: Path | None, *, in_full: bool = False
) -> None:
    """Write the table. `in_full` keeps every digit and column on a terminal too."""
    from rseref.tables.formats import to_json

    if is_for_a_glance(form, output) and not in_full:
        emit(_compact_text(_in_larger_units(table)), None)
    elif form in (None, "table") and is_for_a_glance(None, output):
        emit(_full_text(_typed_unit_first(table)), None)
    else:
        writers: dict[str, Callable[[Table], str]]
        writers = {"table": _full_text, "csv": Table.to_csv, "json": to_json}
        emit(writers[chosen_form(form, output)](table), output)


def records_text(columns: Sequence[str], rows: Sequence[Sequence[Any]], form: str) -> str:
    """Rows that are not numbers, such as a list of tables, in one of the three formats."""
    from rseref.tables.formats import text_cell

    if form == "json":
        return json.dumps([dict(zip(columns, row, strict=True)) for row in rows], indent=1) + "\n"
    cells = [list(map(str, row)) for row in (columns, *rows)]
    if form == "table":
        return "\n".join(aligned(cells)) + "\n"
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(text_cell, row) for row in cells)
    return stream.getvalue()


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lines in which the columns stand under one another."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _in_larger_units(table: Table) -> Table:
    """The same with millimetres or micrometres for the nanometres that nobody typed, if it fits."""
    columns, rows = list(table.columns), [list(row) for row in table.rows]
    for name, (larger, decades) in _LARGER_UNITS if "kR" in table.names else ():
        positions = [
            i for i, column in enumerate(columns) if column in (name, *complex_columns(name))
        ]
        cells = [Decimal(row[positions[0]]) for row in rows] if positions else []
        if cells and all(cell.is_infinite() or cell.adjusted() >= decades for cell in cells):
            for i in positions:
                columns[i] = columns[i].replace(name, larger)
                for row in rows:
                    mantissa, _, exponent = row[i].partition("e")
                    row[i] = f"{mantissa}e{int(exponent) - decades:+03d}" if exponent else row[i]
    return replace(table, columns=tuple(columns), rows=tuple(map(tuple, rows)))


def _typed_unit_first(table: Table) -> Table:
    """The same with the unit in which the region was typed, such as GHz, before wavelength_nm."""
    order = list(range(len(table.columns)))
    positions = [table.columns.index(column) for column in table.frequency_columns]
    if "kR" in table.names and len(positions) == 2:
        order[positions[0]], order[positions[1]] = positions[::-1]
    columns, *rows = (tuple(row[i] for i in order) for row in (table.columns, *table.rows))
    return replace(table, columns=columns, rows=tuple(rows))


def _full_text(table: Table) -> str:
    lines = [heading(table), table.purpose, summary(table, table.digits)]
    return "\n".join([*filter(None, lines), *table.notes, *_body(table.columns, table.rows)]) + "\n"


def _compact_text(table: Table) -> str:
    columns, omitted = shown_columns(table), ""
    if table.quantity == "states" and not _fits_in(table, columns, COMPACT_DIGITS):
        kept = [column for column in columns if not column.startswith("A2_")]
        columns, omitted = kept, "A2 and " if kept != columns else ""
    # Where each state has many rows, its kR is a heading above them.
    is_by_state = table.keys[:2] == ("kR_re", "kR_im") and len(table.keys) > 2
    columns = columns[2:] if is_by_state else columns
    fitting = (digits for digits in _DIGITS_TO_TRY if _fits_in(table, columns, digits))
    digits = next(fitting, COMPACT_DIGITS)
    counts = summary(table, digits)
    if table.rows and table.digits >= digits:
        counts += f"; --format table shows {omitted}more digits"
    head = [table.purpose, counts, *table.notes]
    wrapper = textwrap.TextWrapper(_width(), subsequent_indent="  ", break_on_hyphens=False)
    lines = wrapped_heading(heading(table), wrapper)
    lines += [part for line in head for part in wrapper.wrap(line)]
    names, rows = _short_names(columns), shown_rows(table, columns, digits)
    if is_by_state:
        pairs = zip(shown_rows(table, table.keys[:2]), rows, strict=True)
        for (real, imaginary), group in groupby(pairs, key=itemgetter(0)):
            sign = "-" if imaginary.startswith("-") else "+"
            lines += ["", f"kR = {real} {sign} {imaginary.removeprefix('-')}i"]
            lines += _body(names, [row for _, row in group])[1:]
    else:
        lines += _body(names, rows)
    return "\n".join(lines) + "\n"


def _short_names(columns: Sequence[str]) -> list[str]:
    return ["order" if column == "radial_order" else column for column in columns]


def _fits_in(table: Table, columns: Sequence[str], digits: int) -> bool:
    return _fits(_short_names(columns), shown_rows(table, columns, digits))


def _body(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """The rows side by side after an empty line; or each one downwards, if they are too wide."""
    if rows and _fits(columns, rows):
        return ["", *_grid(columns, rows)]
    lines = []
    for row in rows:
        lines += ["", *aligned(list(zip(columns, map(_signed, row), strict=True)))]
    return lines


def _grid(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    return aligned([[_signed(cell) for cell in row] for row in (columns, *rows)])


def _fits(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    return max(map(len, _grid(columns, rows))) <= _width()


def _width() -> int:
    return shutil.get_terminal_size((120, 24)).columns


def _signed(cell: str) -> str:
    return cell if cell.startswith("-") else " " + cell
