"""The computing commands, one for each declared quantity."""

from pathlib import Path
from typing import Any

import click

from rseref import work
from rseref.cli.display import print_table, table_options
from rseref.cli.options import flag, given, time_limit_flag
from rseref.cli.output import progress_bar
from rseref.files import check_destination
from rseref.quantities.schema import Quantity


def computing_command(quantity: Quantity) -> click.Command:
    flags = [
        *map(flag, quantity.options),
        click.Option(
            ["--digits"], metavar="D", help="Significant digits of each part of a number."
        ),
        time_limit_flag(),
    ]
    if quantity.parallel:
        help = "Processes that share the work. The output does not depend on it."
        flags.append(click.Option(["--jobs"], metavar="N", help=help))

    @click.command(quantity.name, help=quantity.summary, params=flags)
    @table_options
    def command(form: str | None, output: Path | None, time_limit: float, **arguments: Any) -> None:
        check_destination(output)
        with progress_bar(), work.time_limit(time_limit):
            table = quantity.compute(**given(arguments))
        print_table(table, form, output)

    return command
