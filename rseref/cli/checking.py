"""The commands that check a solver: `read`, `compare`, `convergence`, `inputs` and `examples`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import click

from rseref import work
from rseref.cli.options import flag, given, time_limit_flag
from rseref.cli.output import emit, print_table, progress_bar, table_options
from rseref.errors import InputError, argument, quoted
from rseref.files import check_destination, make_folder, write_whole
from rseref.quantities.declarations import INPUTS, QUANTITIES

_SUFFIXES = {".json": "json", ".xml": "junit", ".html": "html", ".htm": "html"}
_SEVERAL = {
    "l": "Angular momentum: 5, or several as 1,2,3 or 1:12 or all. Default: the file's column l.",
    "m": "For a cylinder, its order in the same forms.",
    "pol": "Polarization, or both. Default: the file's column pol.",
}
_REPEATED = {*_SEVERAL, *(o.name for q in QUANTITIES.values() for o in q.options if o.repeats)}


def _reading_flags() -> list[click.Parameter]:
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


def _check_output(output: Path | None, *sources: str) -> None:
    """Refuse a destination that cannot be written, or that is one of the user's own files."""
    check_destination(output)
    for source in map(Path, sources):
        if output and output.is_file() and source.exists() and output.samefile(source):
            raise InputError(f"cannot write {output}: it is the file being read")


@click.command("read", params=_reading_flags())
@click.argument("file")
@click.option("--table", metavar="NAME", help="Read the file as the values of this table.")
@table_options
def read(file: str, form: str | None, output: Path | None, **options: Any) -> int:
    """Print the numbers in FILE as `compare` understands them. - is standard input."""
    from rseref.harness import interpreting

    _check_output(output, file)
    print_table(interpreting.read(file, **given(options)), form, output)
    return 0


def _reference_flags() -> list[click.Parameter]:
    """--table, and the inputs of every quantity; only those of `states` show in the help."""
    flags: list[click.Parameter] = [
        click.Option(["--table"], metavar="NAME", help="A golden table, by name or path."),
    ]
    shown = [option.name for option in QUANTITIES["states"].options]
    for name in dict.fromkeys([*shown, *INPUTS]):
        # Reading has the radius and every report the order; --subset serves for the low orders.
        if name in ("radius", "radial_order", "max_radial_order"):
            continue
        option = INPUTS[name]
        several = name in _REPEATED or option.arity == 1
        one = flag(
            replace(option, repeats=several, help=_SEVERAL.get(name, option.help)), optional=True
        )
        one.hidden = name not in shown
        flags.append(one)
    return [
        *flags,
        click.Option(
            ["--quantity"],
            metavar="NAME",
            help="What to compute, with its flags. Default: what the columns name, or states.",
        ),
        click.Option(["--digits"], metavar="D", help="Of a computed reference. Default: enough."),
    ]


def _report_flags() -> list[click.Parameter]:
    return [
        click.Option(
            ["--format", "form"],
            type=click.Choice(["text", "json", "junit", "html"], case_sensitive=False),
            help="Default: text, or what the name after -o ends in (.json, .xml, .html).",
        ),
        click.Option(
            ["-o", "--output"],
            metavar="FILE",
            type=click.Path(path_type=Path),
            help="Write the report to a file.",
        ),
        time_limit_flag(),
    ]


def _run(function: Callable[..., Any], source: Any, options: dict[str, Any]) -> int:
    """Make the report, write it, and return the exit code."""
    from rseref.harness.reading.sources import printable

    form, output = options.pop("form"), options.pop("output")
    _check_output(output, *(source.values() if isinstance(source, dict) else [source]))
    for name in INPUTS.keys() - _REPEATED:
        if INPUTS[name].arity == 1 and isinstance(words := options.get(name), tuple) and words:
            if words[1:]:
                raise InputError(f"{argument(name)} takes one value, not {quoted(words)}")
            options[name] = words[0]
    with progress_bar(), work.time_limit(options.pop("time_limit")):
        report = function(source, **given(options))
    emit(
        report.render(form or _SUFFIXES.get(output.suffix.lower() if output else "", "text")),
        output,
    )
    if output and str(output) != "-":
        lines = report.render().partition("\n\n")[0].splitlines()  # the verdict and its counts
        click.echo("\n".join([*lines, printable(f"The report is in {output}.")]), err=True)
    return 0 if report.passed else 1


def _judging_flags() -> list[click.Parameter]:
    return [
        click.Option(["--rtol"], metavar="T", help="Tolerance relative to the modulus (1e-9)."),
        click.Option(
            ["--atol"],
            metavar="T",
            help="Absolute tolerance, added to that (0). For states it is in kR, or such as 0.5nm.",
        ),
        click.Option(["--rtol-imag"], metavar="T", help="Relative tolerance on Im kR alone."),
        click.Option(["--subset"], is_flag=True, help="Judge only the values given."),
        click.Option(
            ["--degenerate"],
            is_flag=True,
            help="Allow each state up to 2l + 1 times; that of a cylinder twice, unless m = 0.",
        ),
        click.Option(["--full-multiplets"], is_flag=True, help="Demand all those of each state."),
        click.Option(["--ignore-outside"], is_flag=True, help="Skip values outside the region."),
    ]


_COMPARISON_FLAGS = (*_reference_flags(), *_judging_flags(), *_reading_flags(), *_report_flags())


@click.command("compare", params=[*_COMPARISON_FLAGS])
@click.argument("file")
def compare(file: str, **options: Any) -> int:
    """Judge a solver's FILE against a table or a sphere, and name the mistake.

    FILE may be - for standard input, or a folder from `rseref inputs`. Exits with 0 if it passes
    and 1 if not.
    """
    from rseref.harness import api

    return _run(api.compare, file, options)


@click.command("convergence", params=[*_COMPARISON_FLAGS])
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
    return _run(api.convergence, files, options)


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


@click.command("examples")
@click.argument("folder", type=click.Path(path_type=Path))
def examples(folder: Path) -> int:
    """Copy the manual's sample files and solver scripts into FOLDER.

    The commands of the manual then run there as printed. No file of yours is replaced.
    """
    contents = {folder / path.name: path.read_bytes() for path in _shipped_files()}
    for path, content in contents.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == content):
            raise InputError(f"{path} exists and differs from the example; give another folder")
    make_folder(folder)
    for path, content in contents.items():
        write_whole(path, content)
    emit(f"{len(contents)} files are in {folder}\n", None)
    return 0


def _shipped_files() -> list[Path]:
    """They lie inside an installed package, and beside the manual in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "examples"
    home = installed if installed.is_dir() else package.parent / "docs" / "examples"
    return sorted(path for path in home.iterdir() if path.is_file())
