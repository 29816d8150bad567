"""The computing commands, one for each declared quantity."""

from pathlib import Path
from typing import Any

import click

from rseref import work
from rseref.cli.display import is_for_a_glance, print_table, table_options
from rseref.cli.options import flag, given, time_limit_flag
from rseref.cli.output import progress_bar
from rseref.compact import COMPACT_DIGITS
from rseref.files import check_destination
from rseref.quantities.schema import Quantity


def computing_command(quantity: Quantity) -> click.Command:
    flags = [
        *map(flag, quantity.options),
        click.Option(
            ["--digits"],
            metavar="D",
            help="Significant digits of each part of a number. A terminal shows 10 without it.",
        ),
        time_limit_flag(),
    ]
    if quantity.parallel:
        help = "Processes that share the work. The output does not depend on it."
        flags.append(click.Option(["--jobs"], metavar="N", help=help))
    if quantity.plotted:
        help = "Draw the result in a .png, .pdf or .svg file as well."
        flags.append(click.Option(["--plot"], metavar="FILE", help=help))

    @click.command(quantity.name, help=quantity.summary, params=flags)
    @table_options
    def command(form: str | None, output: Path | None, time_limit: float, **arguments: Any) -> None:
        check_destination(output)
        inputs = given(arguments)
        in_full = "digits" in inputs
        if is_for_a_glance(form, output) and not in_full:
            inputs = _for_a_glance(quantity) | inputs
        with progress_bar(), work.time_limit(time_limit):
            table = quantity.compute(**inputs)
        print_table(table, form, output, in_full=in_full)

    return command


def _for_a_glance(quantity: Quantity) -> dict[str, Any]:
    """The arguments whose defaults differ on a terminal."""
    defaults: dict[str, Any] = {} if quantity.keeps_digits else {"digits": COMPACT_DIGITS}
    if quantity.name == "states":
        defaults["radial_order"] = True
    return defaults
