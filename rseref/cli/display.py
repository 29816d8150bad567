"""Printing a table for a person, or as CSV or JSON."""

import csv
import io
import json
import shutil
import sys
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from rseref import compact
from rseref.cli.output import emit
from rseref.table import Table

F = TypeVar("F", bound=Callable[..., Any])

_SHORT_NAMES = {"radial_order": "order"}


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
    from rseref.tables.formats import to_csv, to_json

    if is_for_a_glance(form, output) and not in_full:
        emit(_compact_text(table), None)
    else:
        writers = {"table": _full_text, "csv": to_csv, "json": to_json}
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


def _full_text(table: Table) -> str:
    lines = [compact.heading(table), table.purpose, compact.summary(table, table.digits)]
    return _page([*filter(None, lines), *table.notes], table.columns, table.rows)


def _compact_text(table: Table) -> str:
    columns = compact.shown_columns(table)
    rows = compact.shown_rows(table, columns, table.rows)
    names = [_SHORT_NAMES.get(column, column) for column in columns]
    omitted = ""
    if table.quantity == "states" and names[-2:] == ["A2_re", "A2_im"] and not _fits(names, rows):
        names, rows, omitted = names[:-2], [row[:-2] for row in rows], "A2 and "
    summary = compact.summary(table, compact.COMPACT_DIGITS)
    if table.digits > compact.COMPACT_DIGITS or omitted:
        summary += f"; --format table shows {omitted}more digits"
    lines = filter(None, [compact.heading(table), table.purpose, summary, *table.notes])
    wrapped = [
        part
        for line in lines
        for part in textwrap.wrap(line, _width(), subsequent_indent="  ", break_on_hyphens=False)
    ]
    return _page(wrapped, names, rows)


def _page(head: list[str], columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = list(head)
    if rows and _fits(columns, rows):
        lines += ["", *_grid(columns, rows)]
    else:  # long numbers read better one under another
        for row in rows:
            lines += ["", *aligned(list(zip(columns, map(_signed, row), strict=True)))]
    return "\n".join(lines) + "\n"


def _grid(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    return aligned([[_signed(cell) for cell in row] for row in (columns, *rows)])


def _fits(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    return max(map(len, _grid(columns, rows))) <= _width()


def _width() -> int:
    return shutil.get_terminal_size((120, 24)).columns


def _signed(cell: str) -> str:
    return cell if cell.startswith("-") else " " + cell
