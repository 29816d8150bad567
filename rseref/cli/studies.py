"""`rseref orders` and `rseref figures`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import click

from rseref import work
from rseref.cli.options import flag, given, time_limit_flag
from rseref.cli.output import emit, print_table, progress_bar, table_options
from rseref.files import check_destination
from rseref.quantities import inputs
from rseref.quantities.inputs import BODY, PERTURBATION, STATIC_SET, Input

_SIZE = Input("size", "N", "The largest number of states.", "whole")


@click.group()
def orders() -> None:
    """Measure how fast the series and the RSE converge."""


def _study(
    name: Literal["series", "rse", "rse-3d"], summary: str, options: Sequence[Input]
) -> None:
    plot = replace(inputs.PLOT, help="Also draw the errors, as .png, .pdf or .svg.")
    flags = [*(flag(option, optional=True) for option in (*options, plot)), time_limit_flag()]

    @orders.command(name, help=summary, params=flags)
    @table_options
    def command(form: str | None, output: Path | None, time_limit: float, **arguments: Any) -> None:
        from rseref.studies import api

        check_destination(output)
        with progress_bar(), work.time_limit(time_limit):
            table = api.orders(name, **given(arguments))
        print_table(table, form, output)


def _one(option: Input, default: object, meaning: str = "") -> Input:
    """An input of which a study takes one value, and has a default."""
    return replace(option, help=f"{meaning or option.help} Default: {default}.", repeats=False)


_study(
    "series",
    "The order of each element of each series. The default sphere has eps = 1 and mu = 8.",
    [
        *BODY,
        _one(inputs.L, 5),
        _one(inputs.POL, "TE"),
        _one(inputs.K, 3),
        _one(inputs.R, 0.5),
        _one(inputs.RP, 0.6),
        STATIC_SET,
        _one(_SIZE, 1600),
    ],
)
_study(
    "rse",
    "The order of each version of the RSE. The default is the paper's size and strength "
    "perturbations of a sphere with eps = 8.",
    [
        *BODY,
        _one(inputs.L, 5),
        _one(inputs.POL, "both"),
        *PERTURBATION,
        STATIC_SET,
        _one(inputs.KMAX, 20, "Judge the perturbed states with abs(kR) below this."),
        _one(_SIZE, 400),
    ],
)
_study(
    "rse-3d",
    "The order of each version of the RSE when a sphere is cut down to a displaced ball or a "
    "spheroid. The default sphere has eps = 4, and takes over a minute.",
    [
        *BODY,
        replace(
            inputs.SHAPE,
            help="ball:RADIUS:Z or spheroid:ACROSS:ALONG. Repeat it for several. Default: "
            "ball:0.8:0.15 and spheroid:0.8:1.",
            repeats=True,
        ),
        _one(inputs.M, 1, "The azimuthal block."),
        STATIC_SET,
        _one(inputs.KMAX, 20, "The largest basis: the states with abs(kR) below this."),
        _one(inputs.COUNT, 4, "Judge so many of the lowest states with Q >= 3."),
    ],
)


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
