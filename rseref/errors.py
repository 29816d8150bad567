"""The two ways in which rseref declines to answer, and the wording that their messages share."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_on_command_line: ContextVar[bool] = ContextVar("on_command_line", default=False)


class InputError(ValueError):
    """The input is unusable or past a stated limit. The command exits with 2.

    Examples
    --------
    >>> rseref.Sphere(eps=0)
    Traceback (most recent call last):
    rseref.errors.InputError: eps cannot be 0
    """


class UndecidedError(ArithmeticError):
    """A result could not be proven within the work limits. The command exits with 3.

    Examples
    --------
    >>> with rseref.time_limit(0.01):
    ...     rseref.states(eps=8, l=5, pol="TM", kmax=9000)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    rseref.errors.UndecidedError: the time limit of 0.01 s ran out while ...
    """


def missing_extra(feature: str, extra: str) -> InputError:
    return InputError(f'{feature} needs an extra: in a clone of rseref, pip install ".[{extra}]"')


def quoted(value: object, width: int = 40) -> str:
    """A user's value as it may stand in a one-line message."""
    try:
        text = str(value)
    except ValueError:  # Python refuses to print very long integers
        return "a very long number"
    return repr(text if len(text) <= width else text[:width] + "...")


@contextmanager
def naming_flags() -> Iterator[None]:
    """In this block, messages name flags and commands in place of arguments and functions."""
    token = _on_command_line.set(True)
    try:
        yield
    finally:
        _on_command_line.reset(token)


def is_naming_flags() -> bool:
    return _on_command_line.get()


def argument(name: str, *values: object) -> str:
    """An argument as the user would type it: min_q=100 in Python, --min-q 100 in a shell."""
    if _on_command_line.get():
        words = [str(value) for value in values if value is not True]  # a switch has no value
        return " ".join(["--" + name.replace("_", "-"), *words])
    if not values:
        return f"`{name}`"
    literals = ", ".join(map(_literal, values))
    return f"{name}={literals}" if len(values) == 1 else f"{name}=({literals})"


def command(name: str) -> str:
    """A command as the user would call it: rseref.mode_volume, or `rseref mode-volume`."""
    if _on_command_line.get():
        return f"`rseref {name}`"
    return "rseref." + name.replace("-", "_").replace(" ", ".")


def _is_placeholder(text: str) -> bool:
    return text.isupper() and "=" not in text and text not in ("TE", "TM")


def _literal(value: object) -> str:
    """Text is quoted, unless it is a number or a placeholder such as K or RE0."""
    text = str(value)
    if not isinstance(value, str) or _is_placeholder(text):
        return text
    try:
        float(text)
    except ValueError:
        return f'"{text}"'
    return text
