"""Flags made from the declarations of the quantities."""

from collections.abc import Mapping
from typing import Any

import click

from rseref import limits
from rseref.quantities.inputs import Input


def flag(option: Input, *, optional: bool = False) -> click.Option:
    """The flag of a declared option. Values stay text: the library reads them."""
    names = ["--" + option.name.replace("_", "-"), option.name]
    if option.name == "layer":
        names.insert(1, "--layers")
    if option.arity == 0:
        return click.Option(names, is_flag=True, help=option.description)
    return click.Option(
        names,
        metavar=option.metavar,
        nargs=option.arity,
        multiple=option.repeats,
        required=option.required and not optional,
        help=option.description,
    )


def time_limit_flag(help: str = "Give up as undecided after this long.") -> click.Option:
    default = float(limits.DEFAULT_SECONDS)
    return click.Option(
        ["--time-limit"], metavar="SECONDS", default=default, show_default=True, help=help
    )


def given(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that the user typed, so that the library's defaults hold for the rest."""
    return {name: value for name, value in arguments.items() if value not in (None, (), False)}
