"""Why a comparison failed. `explain` lists the hypotheses; none can change a verdict."""

from typing import NamedTuple


class Diagnosis(NamedTuple):
    """An explanation that the data supports, with its remedy."""

    code: str
    message: str


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
