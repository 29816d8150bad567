"""`rseref orders`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from rseref import limits, work
from rseref.cli.display import print_table, table_options
from rseref.cli.options import flag, given
from rseref.cli.output import check_destination, progress_bar
from rseref.quantities.declarations import STATIC_SET, SYSTEM, Option
from rseref.quantities.expansion_declarations import PERTURBATION

_L = Option("l", "L", "Angular momentum (default 5).")


@click.group()
def orders() -> None:
    """Measure how fast the series and the RSE converge."""


def _study(name: str, summary: str, options: Sequence[Option]) -> Callable[..., None]:
    @orders.command(name, help=summary, params=[flag(o, optional=True) for o in options])
    @click.option(
        "--plot",
        metavar="FILE",
        type=click.Path(path_type=Path),
        help="Also draw the errors, as .png, .pdf or .svg.",
    )
    @table_options
    def command(plot: Path | None, form: str | None, output: Path | None, **arguments: Any) -> None:
        from rseref.studies import drawing, order_plots
        from rseref.studies import orders as studies

        check_destination(output)
        check_destination(plot)
        if plot:
            drawing.check_plot(plot)
        with progress_bar(), work.time_limit(limits.DEFAULT_SECONDS):
            study = getattr(studies, f"{name}_orders")(**given(arguments))
        print_table(study.table(), form, output)
        if plot:
            drawing.save(order_plots.draw(study), plot)

    return command


_study(
    "series",
    "The order of each element of each series. The default sphere has eps = 1 and mu = 8.",
    [
        *SYSTEM,
        _L,
        Option("pol", "TE|TM", "Polarization (default TE)."),
        Option("k", "K", "Wave number kR (default 3)."),
        Option("r", "X", "Radius r (default 0.5)."),
        Option("rp", "Y", "Radius r' of the source (default 0.6)."),
        STATIC_SET,
        Option("size", "N", "The largest number of states (default 1600)."),
    ],
)
_study(
    "rse",
    "The order of each version of the RSE. The default is the paper's size and strength "
    "perturbations of a sphere with eps = 8.",
    [
        *SYSTEM,
        _L,
        Option("pol", "TE|TM", "Polarization (default both)."),
        *PERTURBATION,
        STATIC_SET,
        Option("kmax", "K", "Judge the perturbed states with |kR| < K (default 20)."),
        Option("size", "N", "The largest number of states (default 400)."),
    ],
)
