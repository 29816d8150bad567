"""Checks that every reader of a user's values shares."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, TypeVar

from rseref import limits
from rseref.arithmetic.exact import Exact, exact
from rseref.errors import InputError, quoted

Choice = TypeVar("Choice", bound=str)


def read_choice(value: object, name: str, choices: Sequence[Choice]) -> Choice:
    """The choice that the text names, in any case."""
    for choice in choices:
        if isinstance(value, str) and value.strip().lower() == choice.lower():
            return choice
    raise InputError(f"{name} must be {' or '.join(choices)}, not {quoted(value)}")


@cache
def _squared_power_of_ten(decades: int) -> Fraction:
    return Fraction(100) ** decades


def within(value: Exact, name: str, small: int, large: int) -> Exact:
    """The value, if it is 0 or its modulus lies between 10^-small and 10^large."""
    if value and not _squared_power_of_ten(-small) <= value.norm() <= _squared_power_of_ten(large):
        raise InputError(
            f"{name} = {quoted(value)} is past the limits: its size must be from 1e-{small} "
            f"to 1e{large}"
        )
    return value


def moderate(value: object, name: str) -> Exact:
    """A bare wave number or length within the limits."""
    return within(exact(value, name), name, limits.SMALL_DECADES, limits.WAVE_NUMBER_DECADES)


def as_list(value: object) -> list[Any]:
    """The words of a text, the items of a collection, or one item."""
    if isinstance(value, str):
        return list(value.split())
    if isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0:
        return list(value)
    return [value]
