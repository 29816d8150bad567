"""`rseref inputs`."""

from typing import Literal

import click

from rseref.cli.output import emit


@click.command("inputs")
@click.argument("folder")
@click.argument("tables", metavar="TABLE...", nargs=-1, required=True)
@click.option(
    "--time",
    metavar="minus|plus",
    default="minus",
    help="With plus, the inputs are conjugated for a solver that uses exp(+i omega t).",
)
def inputs(folder: str, tables: tuple[str, ...], time: Literal["minus", "plus"]) -> int:
    """Export the inputs of tables for your program to fill in.

    Writes one CSV file into FOLDER for each TABLE, which is a name or a pattern such as
    'states-*', and prints its path. `rseref compare FOLDER` then judges them all.
    """
    from rseref.harness import api

    emit("".join(f"{path}\n" for path in api.export_inputs(folder, tables, time=time)), None)
    return 0
