"""When the data supports an explanation.

An explanation predicts each value. It explains a failing value if it brings it ten times closer
than the value was, and than chance would. It is supported if it explains at least half of the
values that bear on it, spoils almost none that passed, and gains three decades in all.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

T = TypeVar("T")

FLOOR = 1e-15  # explanations are tested in doubles
DECADES_NEEDED = 3
_GAIN = 10


class Fit(NamedTuple):
    """A value's relative error, the error that chance would give, and whether it passes."""

    error: float
    chance: float
    passes: bool


def evidence(before: Sequence[Fit], after: Sequence[Fit], free: int = 0) -> float:
    """The decades that an explanation with `free` fitted constants gains; 0 if unsupported."""
    gains, residuals, others = [], [], []
    for old, new in zip(before, after, strict=True):
        gain = min(old.error, new.chance) / max(new.error, FLOOR)
        if not old.passes and gain >= _GAIN:
            gains.append(math.log10(gain))
            residuals.append(max(new.error, FLOOR))
        else:
            others.append((old, new))
    if not gains:
        return 0
    noise = _GAIN * sorted(residuals)[len(residuals) // 2]
    # A value that fits as well as the explained ones do says nothing against the explanation.
    against = [
        old
        for old, new in others
        if not (new.passes or new.error <= min(noise, new.chance / _GAIN))
    ]
    if len(against) > len(gains) or _GAIN * sum(old.passes for old in against) > len(gains):
        return 0
    total = sum(sorted(gains)[: len(gains) - free]) - len(against)
    return total if total >= DECADES_NEEDED + 2 * free else 0


def spread(items: Sequence[T], count: int) -> list[T]:
    """At most `count` of the items, evenly spaced."""
    return list(items[:: math.ceil(len(items) / count) or 1])
