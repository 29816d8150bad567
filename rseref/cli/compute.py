"""The computing commands, one for each declared quantity."""

from pathlib import Path
from typing import Any

import click

from rseref import limits, work
from rseref.cli.display import print_table, table_options
from rseref.cli.options import flag, given
from rseref.cli.output import check_destination, progress_bar
from rseref.quantities.declarations import Quantity


def computing_command(quantity: Quantity) -> click.Command:
    @click.command(quantity.name, help=quantity.summary, params=[flag(o) for o in quantity.options])
    @click.option("--digits", metavar="D", help="Significant digits of each part of a number.")
    @click.option(
        "--time-limit",
        metavar="SECONDS",
        type=float,
        default=limits.DEFAULT_SECONDS,
        show_default=True,
        help="Give up as undecided after this long.",
    )
    @table_options
    def command(form: str | None, output: Path | None, time_limit: float, **arguments: Any) -> None:
        check_destination(output)
        with progress_bar(), work.time_limit(time_limit):
            table = quantity.compute(**given(arguments))
        print_table(table, form, output)

    return command
