"""`rseref orders`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal

import click

from rseref import work
from rseref.cli.display import print_table, table_options
from rseref.cli.options import flag, given, time_limit_flag
from rseref.cli.output import progress_bar
from rseref.files import check_destination
from rseref.quantities.inputs import BODY, PERTURBATION, STATIC_SET, Input

_L = Input("l", "L", "Angular momentum (default 5).")


@click.group()
def orders() -> None:
    """Measure how fast the series and the RSE converge."""


def _study(
    name: Literal["series", "rse", "rse-3d"], summary: str, options: Sequence[Input]
) -> Callable[..., None]:
    flags = [*(flag(option, optional=True) for option in options), time_limit_flag()]

    @orders.command(name, help=summary, params=flags)
    @click.option(
        "--plot",
        metavar="FILE",
        type=click.Path(path_type=Path),
        help="Also draw the errors, as .png, .pdf or .svg.",
    )
    @table_options
    def command(plot: Path | None, form: str | None, output: Path | None, **arguments: Any) -> None:
        from rseref.studies import api

        check_destination(output)
        with progress_bar(), work.time_limit(arguments.pop("time_limit")):
            table = api.orders(name, plot=plot, **given(arguments))
        print_table(table, form, output)

    return command


_study(
    "series",
    "The order of each element of each series. The default sphere has eps = 1 and mu = 8.",
    [
        *BODY,
        _L,
        Input("pol", "TE|TM", "Polarization (default TE)."),
        Input("k", "K", "Wave number kR (default 3)."),
        Input("r", "X", "Radius r (default 0.5)."),
        Input("rp", "Y", "Radius r' of the source (default 0.6)."),
        STATIC_SET,
        Input("size", "N", "The largest number of states (default 1600)."),
    ],
)
_study(
    "rse",
    "The order of each version of the RSE. The default is the paper's size and strength "
    "perturbations of a sphere with eps = 8.",
    [
        *BODY,
        _L,
        Input("pol", "TE|TM", "Polarization (default both)."),
        *PERTURBATION,
        STATIC_SET,
        Input("kmax", "K", "Judge the perturbed states with |kR| < K (default 20)."),
        Input("size", "N", "The largest number of states (default 400)."),
    ],
)
_study(
    "rse-3d",
    "The order of each version of the RSE when a sphere is cut down to a displaced ball or a "
    "spheroid. The default sphere has eps = 4, and takes over a minute.",
    [
        *BODY,
        Input(
            "shape",
            "SHAPE",
            "ball:RADIUS:Z or spheroid:ACROSS:ALONG. Repeat it for several (default "
            "ball:0.8:0.15 and spheroid:0.8:1).",
            repeats=True,
        ),
        Input("m", "M", "The azimuthal block (default 1)."),
        STATIC_SET,
        Input("kmax", "K", "The largest basis: the states with |kR| < K (default 20)."),
        Input("count", "C", "Judge the C lowest states with Q >= 3 (default 4)."),
    ],
)
