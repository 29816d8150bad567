"""`rseref convergence`."""

from typing import Any

import click

from rseref.cli.compare import judging_flags, reference_flags, report_flags, run
from rseref.cli.read import reading_flags
from rseref.errors import InputError, quoted


@click.command(
    "convergence", params=[*reference_flags(), *judging_flags(), *reading_flags(), *report_flags()]
)
@click.argument("results", metavar="SIZE=FILE...", nargs=-1, required=True)
@click.option("--order", metavar="P", help="Fail if the observed order is below this.")
@click.option("--by", metavar="N|h", help="A size is a count N (default) or a mesh width h.")
@click.option("--statistic", metavar="max|median", help="The error of one result (default max).")
def convergence(results: tuple[str, ...], **options: Any) -> int:
    """Fit the order at which results at several sizes converge.

    It takes the options of `compare`. With a tolerance, the finest result must pass that too.

    \b
    rseref convergence 100=a.csv 200=b.csv 400=c.csv --table NAME --order 2.8
    """
    from rseref.harness import api

    files: dict[str, str] = {}
    for result in results:
        size, _, file = result.partition("=")
        if not file or size in files:
            raise InputError(
                f"each result is SIZE=FILE with a size of its own, not {quoted(result)}"
            )
        files[size] = file
    return run(api.convergence, files, options)
