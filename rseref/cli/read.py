"""`rseref read`, and the flags that say how a user's file is to be read."""

from pathlib import Path
from typing import Any

import click

from rseref.cli.display import print_table, table_options
from rseref.cli.options import given
from rseref.errors import InputError
from rseref.files import check_destination


def reading_flags() -> list[click.Parameter]:
    return [
        click.Option(
            ["--unit"],
            metavar="UNIT",
            help="kR (default), c/R, rad/s, Hz to PHz, eV, meV, a wavelength in nm, um, mm, cm or "
            "m, a wave number in 1/nm, 1/um or 1/m, or c/a (Meep) and 1/a (a mesh) in the solver's "
            "own unit of length a. An area such as nm^2 is for cross sections. A unit in the file "
            "is used.",
        ),
        click.Option(
            ["--radius"],
            metavar="LENGTH",
            help="The outer radius, such as 1um; for c/a and 1/a a bare number, such as 0.8.",
        ),
        click.Option(
            ["--time"],
            metavar="minus|plus",
            help="The file's time factor: exp(-i omega t), the default, or exp(+i omega t).",
        ),
        click.Option(
            ["--column"],
            metavar="[ROLE=]COLUMN[,COLUMN]",
            multiple=True,
            help="Where a value is, by name or from 1: 2; 2,3 for two parts; Q=4; Qext=2; "
            "wavelength_nm=1; l=none.",
        ),
        click.Option(["--decimal"], metavar="point|comma", help="The decimal mark, if in doubt."),
        click.Option(["--sheet"], metavar="NAME", help="The sheet or variable, if in doubt."),
        click.Option(["--squared"], is_flag=True, help="The file holds squared frequencies."),
    ]


def check_output(output: Path | None, *sources: str) -> None:
    """Refuse a destination that cannot be written, or that is one of the user's own files."""
    check_destination(output)
    for source in map(Path, sources):
        if output and output.is_file() and source.exists() and output.samefile(source):
            raise InputError(f"cannot write {output}: it is the file being read")


@click.command("read", params=reading_flags())
@click.argument("file")
@click.option("--table", metavar="NAME", help="Read the file as the values of this table.")
@table_options
def read(file: str, form: str | None, output: Path | None, **options: Any) -> int:
    """Print the numbers in FILE as `compare` understands them. - is standard input."""
    from rseref.harness import interpreting

    check_output(output, file)
    print_table(interpreting.read(file, **given(options)), form, output)
    return 0
