"""Printing a table for a person, or as CSV or JSON."""

import csv
import io
import json
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from rseref.cli.output import emit
from rseref.table import Table

F = TypeVar("F", bound=Callable[..., Any])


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


def print_table(table: Table, form: str | None, output: Path | None) -> None:
    from rseref.tables.formats import to_csv, to_json

    writers = {"table": _for_a_person, "csv": to_csv, "json": to_json}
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


def _for_a_person(table: Table) -> str:
    inputs = ", ".join(f"{name} = {value}" for name, value in table.parameters.items())
    count = f"{len(table)} row{'' if len(table) == 1 else 's'}"
    lines = [f"{table.name or table.quantity}: {inputs}".removesuffix(": ")]
    lines += [table.purpose] if table.purpose else []
    lines += [f"{count}, {table.digits} digits, {table.assurance}", *table.notes]
    rows = [[_signed(cell) for cell in row] for row in table.rows]
    grid = aligned([[_signed(column) for column in table.columns], *rows])
    if rows and max(map(len, grid)) <= shutil.get_terminal_size((120, 24)).columns:
        lines += ["", *grid]
    else:  # long numbers read better one under another
        for row in rows:
            lines += ["", *aligned(list(zip(table.columns, row, strict=True)))]
    return "\n".join(lines) + "\n"


def _signed(cell: str) -> str:
    return cell if cell.startswith("-") else " " + cell
