"""The computing commands, one for each declared quantity."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from rseref import work
from rseref.cli.display import is_for_a_glance, print_table, table_options
from rseref.cli.options import flag, given, time_limit_flag
from rseref.cli.output import progress_bar
from rseref.compact import COMPACT_DIGITS
from rseref.files import check_destination
from rseref.quantities.declarations import Quantity
from rseref.quantities.inputs import DIGITS, JOBS, PLOT, RADIAL_ORDER

_SWEEPS = "Any number may be swept as START:STOP:COUNT, as in --radius 20nm:80nm:4."


def computing_command(quantity: Quantity) -> click.Command:
    digits = replace(DIGITS, help=f"{DIGITS.help} A terminal shows {COMPACT_DIGITS} without it.")
    flags = [*map(flag, (*quantity.options, digits)), time_limit_flag()]
    if quantity.parallel:
        flags.append(flag(JOBS))
    if quantity.plotted:
        flags.append(flag(PLOT))

    @click.command(quantity.name, help=quantity.summary, epilog=_SWEEPS, params=flags)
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
    if RADIAL_ORDER in quantity.options:
        defaults[RADIAL_ORDER.name] = True
    return defaults
