"""Where the values lie: in the region, near its edge, or beyond what was asked for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rseref.harness.numbers import Number, is_finite
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.identifying import CAPTURE, DECISIVE, REACH
from rseref.harness.verdict.neighbours import Neighbours, Points
from rseref.harness.verdict.pacing import paced
from rseref.harness.verdict.perimeter import Perimeter, is_left_out
from rseref.harness.verdict.reference import LABELS, Reference
from rseref.harness.verdict.tolerances import Rules

_WIDEST_MARGIN = 0.5  # in kR

RowLabel = tuple[tuple[str, str], ...]
"""The l and pol with which a row is labelled, as (name, word), as far as it has them."""


class Stray(NamedTuple):
    """A value whose state may lie outside the region.

    It can fit only states within `reach`, and may be labelled as one within `margin`. It
    `is_settled` if no state outside could suit it better than one inside.
    """

    depth: float
    row: int
    claim: RowLabel
    point: complex
    reach: float
    margin: float
    is_skippable: bool
    is_settled: bool


class Places(NamedTuple):
    """`skippable` rows need no state, and `elsewhere` counts the rows of other blocks."""

    strays: list[Stray]
    skippable: set[int]
    elsewhere: int


def place(
    reference: Reference,
    given: SolverValues,
    values: Sequence[Number],
    points: Points,
    rules: Rules,
) -> Places:
    assert reference.region is not None
    perimeter, holes = Perimeter(reference.region), reference.left_out
    named = [name for name in LABELS if name in given.words and name in reference.labels[0]]
    columns = ([(name, word) for word in given.words[name]] for name in named)
    claims = list(zip(*columns, strict=True)) or [()] * len(given)
    is_asked_for = {claim: _is_asked_for(reference, claim) for claim in set(claims)}
    gaps = Neighbours(reference.points).nearest(points, 1)[0].min(axis=1, initial=np.inf)
    # A state that is nearer than any in the region changes only a label. That is worth a search
    # where searches are quick.
    widest = _WIDEST_MARGIN if reference.table.assurance == "proven" else 0
    margins = np.minimum(CAPTURE * abs(points), widest)
    if not named:  # a label may keep a value from the nearest state
        margins = np.minimum(margins, REACH * gaps)
    strays, skippable = [], set()
    rows = zip(values, claims, points.tolist(), gaps.tolist(), margins.tolist(), strict=True)
    for i, (z, claim, point, gap, margin) in paced(enumerate(rows)):
        if not is_finite(z):
            continue
        depth = perimeter.depth(z) if is_asked_for[claim] else -np.inf
        is_in_hole = holes and is_left_out(z, holes)  # no search could confirm it
        if rules.ignore_outside and (depth < 0 or is_in_hole):
            skippable.add(i)
            is_stray = -depth < gap <= margin
        else:
            is_stray = depth < min(gap, margin) or depth <= rules.reach(z)
        if is_stray and not is_in_hole:
            reach = float(rules.reach(z))
            is_settled = gap <= max(depth, DECISIVE * abs(point))
            stray = Stray(float(depth), i, claim, point, reach, margin, i in skippable, is_settled)
            strays.append(stray)
    return Places(strays, skippable, sum(not is_asked_for[claim] for claim in claims))


def _is_asked_for(reference: Reference, claim: RowLabel) -> bool:
    words = {(name, word) for name, word in claim if name != "l" or not reference.every_l}
    return any(words <= label.items() for label in reference.labels)
