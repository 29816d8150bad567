"""The `rseref` command: a subcommand for each quantity and tool, and the exit codes."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from rseref import work
from rseref.cli.options import flag, given, time_limit_flag
from rseref.cli.output import is_for_a_glance, print_table, progress_bar, table_options
from rseref.compact import COMPACT_DIGITS
from rseref.errors import InputError, UndecidedError, naming_flags
from rseref.files import check_destination
from rseref.quantities import declarations
from rseref.quantities.declarations import QUANTITIES, Quantity
from rseref.quantities.inputs import DIGITS, JOBS, PLOT, RADIAL_ORDER

_SWEEPS = "Any number may be swept as START:STOP:COUNT, as in --radius 20nm:80nm:4."

# Each tool with its module of rseref.cli. These import the library only inside their functions,
# which keeps --help quick.
_TOOLS = {
    **dict.fromkeys(("compare", "convergence", "read", "inputs", "examples"), "checking"),
    **dict.fromkeys(("orders", "figures"), "studies"),
    "tables": "tables",
    "identities": "identities",
}

# The commands by purpose, as --help lists them: the quantities of each group, and its tools.
_GROUPS = {
    "Resonances of a sphere": (declarations.RESONANCES, ()),
    "Scattering and emission": (declarations.SCATTERING, ()),
    "Check a solver": ((), ("compare", "convergence", "read", "inputs", "tables", "examples")),
    "The Green's function as a series": (declarations.SERIES, ()),
    "The resonant-state expansion (RSE)": (declarations.EXPANSION, ()),
    "Other shapes": (declarations.OTHER_SHAPES, ()),
    "The paper's mathematics": (declarations.MATHEMATICS, ("identities", "orders", "figures")),
}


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


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*QUANTITIES, *_TOOLS]

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        commands = {name: self.get_command(ctx, name) for name in self.list_commands(ctx)}
        width = max(map(len, commands))
        lines = {name: (name.ljust(width), c.short_help or "") for name, c in commands.items() if c}
        for title, (quantities, tools) in _GROUPS.items():
            names = (*tools, *(quantity.name for quantity in quantities))
            with formatter.section(title):
                formatter.write_dl([lines[name] for name in names])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in QUANTITIES:
            command = computing_command(QUANTITIES[cmd_name])
        elif cmd_name in _TOOLS:
            command = getattr(import_module(f"rseref.cli.{_TOOLS[cmd_name]}"), cmd_name)
        else:
            return None
        command.short_help = (command.help or "").partition("\n")[0]  # or click cuts it short
        return command


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit codes: 0 done or passed, 1 a check failed, 2 unusable input, 3 not proven.",
)
@click.version_option(package_name="rseref")
def rseref() -> None:
    """Proven resonant states and Green's functions of spheres, to check solvers against.

    \b
    rseref states --index 3.5 --radius 200nm --band 700nm 1600nm --l all --pol both
    rseref compare my-results.csv --eps 8 --l 5 --pol TM --kmax 10
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    try:
        with naming_flags():
            code = rseref.main(arguments, prog_name="rseref", standalone_mode=False)
        sys.stdout.flush()
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.ClickException as error:
        return _refuse(error.format_message(), 2)
    except InputError as error:
        return _refuse(str(error), 2)
    except UndecidedError as error:
        return _refuse(f"undecided: {error}", 3)
    except click.Abort:
        return _refuse("interrupted", 130)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return code if isinstance(code, int) else 0


def _refuse(message: str, code: int) -> int:
    click.echo(f"rseref: {' '.join(message.split())}", err=True)
    return code
