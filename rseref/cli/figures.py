"""`rseref figures`."""

from typing import Any

import click

from rseref.cli.options import given
from rseref.cli.output import emit, progress_bar


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option("-o", "--output", metavar="DIR", help="The folder to write to (default figures).")
@click.option("--l", "l", metavar="L", help="Angular momentum (default 5).")
@click.option(
    "--size",
    metavar="N",
    multiple=True,
    help="A number of states to compare; repeat it. Default: 40, 120 and 400.",
)
@click.option("--format", metavar="png|pdf|svg", help="Default: png.")
def figures(names: tuple[str, ...], **options: Any) -> None:
    """Draw the paper's five figures again.

    NAME is slow-rse, green-1, green-2, size or strength; the default is all of them.
    """
    from rseref.studies import api

    with progress_bar():
        paths = api.figures(*names, **given(options))
    emit("".join(f"{path}\n" for path in paths), None)
