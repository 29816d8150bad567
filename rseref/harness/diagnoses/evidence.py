"""When the data supports an explanation.

An explanation predicts each value. It explains a failing value if its prediction is far nearer than
the reference was, and either passes or is far nearer than a random guess would be: 30 times, or 300
if a constant was fitted. It is supported if it explains enough of the values that bear on it,
spoils almost none that passed, and gains three decades in all. Values of few digits cannot gain so
much: for them it is enough that the explanation makes every printed digit right.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

T = TypeVar("T")

DECADES_NEEDED = 3
_DECADES_FOR_EACH_FITTED_CONSTANT = 2
_GAIN, _GAIN_IF_IT_PASSES = 10, 3
_NEARER_THAN_CHANCE = 30  # and ten times more for each fitted constant
_FLOOR = 1e-15  # explanations are tested in doubles
_CLEAR_OF_ROUNDING = 3  # an error this many times its rounding is no matter of printing


class Fit(NamedTuple):
    """A value's relative error, the error that chance would give, and whether it passes.

    `rounding` is the relative error that its printed digits allow.
    """

    error: float
    chance: float
    passes: bool
    rounding: float = 0


def evidence(
    before: Sequence[Fit], after: Sequence[Fit], free: int = 0, share: float = 0.5
) -> float:
    """The decades that an explanation with `free` fitted constants gains; 0 if unsupported.

    It must explain this `share` of the values. A list of states may have others among them.
    """
    gains, residuals, others = [], [], []
    for old, new in zip(before, after, strict=True):
        gain = min(old.error, new.chance) / max(new.error, _FLOOR)
        is_near = new.error * _NEARER_THAN_CHANCE * _GAIN**free <= new.chance
        passes = new.passes and new.error * _GAIN <= new.chance
        is_explained = (is_near and gain >= _GAIN) or (passes and gain >= _GAIN_IF_IT_PASSES)
        if is_explained and not old.passes:
            gains.append(math.log10(gain))
            residuals.append(max(new.error, _FLOOR))
        else:
            others.append((old, new))
    least = DECADES_NEEDED if not free and _rights_every_digit(before, after) else 0
    if not gains:
        return least
    noise = _GAIN * sorted(residuals)[len(residuals) // 2]
    # A value that fits as well as the explained ones do says nothing against the explanation.
    against = [
        old
        for old, new in others
        if not (new.passes or new.error <= min(noise, new.chance / _GAIN))
    ]
    explains_too_few = share * len(against) > (1 - share) * len(gains)
    if explains_too_few or _GAIN * sum(old.passes for old in against) > len(gains):
        return least
    total = sum(sorted(gains)[: len(gains) - free]) - len(against)
    return total if total >= DECADES_NEEDED + _DECADES_FOR_EACH_FITTED_CONSTANT * free else least


def best_supported(
    before: Sequence[Fit],
    options: Iterable[tuple[tuple[T, ...], Sequence[Fit]]],
    free: int = 0,
    share: float = 0.5,
) -> tuple[float, tuple[T, ...]]:
    """The evidence and the mistakes of the best option, given as its mistakes and their fits.

    An option displaces an earlier one only if it is clearly better, and more so if it needs more
    mistakes.
    """
    most, best = 0.0, tuple[T, ...]()
    for mistakes, after in options:
        weight = evidence(before, after, free, share)
        margin = 1 + (DECADES_NEEDED if len(mistakes) > len(best) else 0)
        if weight > (most + margin if most else 0):
            most, best = weight, mistakes
    return most, best


def _rights_every_digit(before: Sequence[Fit], after: Sequence[Fit]) -> bool:
    was_wrong = any(not f.passes and f.error > _CLEAR_OF_ROUNDING * f.rounding for f in before)
    return was_wrong and all(f.error <= f.rounding <= f.chance / _GAIN**3 for f in after)


def spread(items: Sequence[T], count: int) -> list[T]:
    """At most `count` of the items, evenly spaced."""
    return list(items[:: math.ceil(len(items) / count) or 1])
