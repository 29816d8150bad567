"""The two ways in which rseref declines to answer."""


class InputError(ValueError):
    """The input is unusable or past a stated limit. The command exits with 2."""


class UndecidedError(ArithmeticError):
    """A result could not be proven within the work limits. The command exits with 3."""


def missing_extra(feature: str, extra: str) -> InputError:
    return InputError(f'{feature} needs an extra: in a clone of rseref, pip install ".[{extra}]"')


def quoted(value: object, width: int = 40) -> str:
    """A user's value as it may stand in a one-line message."""
    try:
        text = str(value)
    except ValueError:  # Python refuses to print very long integers
        return "a very long number"
    return repr(text if len(text) <= width else text[:width] + "...")
