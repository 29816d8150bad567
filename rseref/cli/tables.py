"""`rseref tables`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rseref.cli.options import time_limit_flag
from rseref.cli.output import emit, print_table, progress_bar, records_text, table_options

if TYPE_CHECKING:
    from rseref.tables.generation import Outcome

_PATH = click.Path(path_type=Path)
_PATTERN = click.argument("pattern", default="*")
_FOLDER = click.option(
    "--dir", "--folder", "folder", metavar="DIR", type=_PATH, help="Your own folder of tables."
)


def _workers(function: Callable[..., Any]) -> Callable[..., Any]:
    jobs = click.option("--jobs", metavar="N", default=1, help="Use N local processes.")
    return jobs(
        click.option("--scheduler", metavar="ADDRESS", help="Use a Dask cluster.")(function)
    )


@click.group()
def tables() -> None:
    """List, show, export, generate and verify golden tables."""


@tables.command("list")
@_PATTERN
@_FOLDER
@click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), default="table")
def list_tables(pattern: str, folder: Path | None, form: str) -> None:
    """The tables whose names match PATTERN, such as 'states-*'."""
    from rseref.tables.catalogue import entries

    columns = ("name", "quantity", "rows", "digits", "assurance", "purpose")
    rows = [[getattr(entry, column) for column in columns] for entry in entries(pattern, folder)]
    emit(records_text(columns, rows, form), None)


@tables.command()
@click.argument("name")
@table_options
def show(name: str, form: str | None, output: Path | None) -> None:
    """Print a shipped table, or a table in a file."""
    from rseref.tables import load

    print_table(load(name), form, output)


@tables.command()
@click.argument("folder", metavar="DIR", type=_PATH)
@_PATTERN
def export(folder: Path, pattern: str) -> None:
    """Copy the shipped tables, their manifest and their recipes into DIR."""
    from rseref.tables import export

    click.echo(f"{len(export(folder, pattern))} exported to {folder}", err=True)


@tables.command(params=[time_limit_flag("For each table.")])
@click.argument("recipe", required=False, type=_PATH)
@click.option(
    "-o", "--output", "--dir", "folder", metavar="DIR", type=_PATH, help="Where to write."
)
@click.option("--only", metavar="PATTERN", default="*", help="Only the tables that match.")
@_workers
def generate(recipe: Path | None, folder: Path | None, **options: Any) -> int:
    """Compute the tables of RECIPE, or the shipped ones.

    They go to ./rseref-tables by default; in a checkout, shipped tables go to reference_data.
    Run the same command again to resume after an interruption or a failure.
    """
    from rseref.tables import generate

    with progress_bar():
        outcome = generate(recipe, folder, **options)
    resumed = f" ({outcome.resumed} from an unfinished run)" if outcome.resumed else ""
    return _conclude(outcome, f"written to {outcome.folder}{resumed}")


@tables.command()
@_PATTERN
@_FOLDER
@click.option("--checksums-only", is_flag=True, help="Do not compute the values again.")
@_workers
def verify(pattern: str, folder: Path | None, checksums_only: bool, **options: Any) -> int:
    """Test the checksums, and compute every value again."""
    from rseref.tables import verify

    with progress_bar():
        outcome = verify(pattern, folder, recompute=not checksums_only, **options)
    return _conclude(outcome, "with the right checksum" if checksums_only else "verified")


def _conclude(outcome: "Outcome", what: str) -> int:
    for name, failure in sorted(outcome.failed.items()):
        click.echo(f"rseref: {name}: {failure.reason}", err=True)
    if outcome.done:
        click.echo(f"{len(outcome.done)} of {len(outcome.done) + len(outcome.failed)} {what}")
    return min((failure.code for failure in outcome.failed.values()), default=0)
