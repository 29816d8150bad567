"""How many values each state must have, and how many it may have."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from rseref.harness.numbers import Number
from rseref.harness.verdict.neighbours import Neighbours
from rseref.harness.verdict.pacing import paced
from rseref.harness.verdict.perimeter import Perimeter
from rseref.harness.verdict.reference import Reference
from rseref.harness.verdict.row_keys import groups
from rseref.harness.verdict.tolerances import Rules

_NEAR_AXIS = 1e-4  # a purely imaginary state comes out of a solver slightly to either side
_SAME_STATE = 1e-7  # relative: how well a reference in doubles holds the mirror symmetry


class Demands(NamedTuple):
    """The bounds on the values of each row, and the rows that an edge or a mirror image excuses."""

    least: list[int]
    most: list[int]
    on_edge: set[int]
    mirrored: set[int]


def multiplicities(reference: Reference, rules: Rules) -> list[int]:
    """With `degenerate`: 2l + 1, or for a body that mixes l the two of m and -m."""
    if not rules.degenerate:
        return [1] * len(reference.row_labels)
    without_l = 1 if reference.table.parameters.get("m", "0") == "0" else 2
    return [
        2 * int(label["l"]) + 1 if "l" in label else without_l for label in reference.row_labels
    ]


def demands(
    reference: Reference, rules: Rules, resonances: Sequence[Number], attempted: Collection[int]
) -> Demands:
    """`resonances` are the values that are judged, and `attempted` the rows that they point to."""
    most = multiplicities(reference, rules)
    asked = set(range(reference.inside))
    on_edge, mirrored = set[int](), set[int]()
    if rules.subset and rules.full_multiplets:  # each multiplet is either whole or absent
        most = [0 if j in asked and j not in attempted else room for j, room in enumerate(most)]
        asked &= set(attempted)
    elif rules.subset:
        asked.clear()
    elif reference.quantity.spectrum:
        states = reference.numbers(reference.quantity.spectrum)
        if reference.is_mirror_symmetric and not any(_is_left(z, rules) for z in resonances):
            mirrored = _mirror_images(reference)
        if reference.region is not None:
            perimeter = Perimeter(reference.region)
            on_edge = {j for j in paced(asked - mirrored) if perimeter.excuses(states[j], rules)}
        asked -= on_edge | mirrored
    need = most if rules.full_multiplets else [1] * len(most)
    least = [count if j in asked else 0 for j, count in enumerate(need)]
    return Demands(least, most, on_edge, mirrored)


def _is_left(z: Number, rules: Rules) -> bool:
    return bool(z.real < 0 and -z.real > max(rules.allowed(z), _NEAR_AXIS * abs(z)))


def _mirror_images(reference: Reference) -> set[int]:
    """The states k left of the imaginary axis whose partner, -conj k, is in the region."""
    states = reference.numbers(reference.quantity.spectrum)[: reference.inside]
    left = [j for j, k in enumerate(states) if k.real < 0]
    if reference.region is not None:
        perimeter = Perimeter(reference.region)
        return {j for j in left if perimeter.depth(-states[j].conjugate()) >= 0}
    # A list without a region is one of a perturbed sphere, whose change may be complex.
    points, images = reference.points, set()
    for rows in groups([tuple(label.values()) for label in reference.row_labels]).values():
        gaps = Neighbours(points[rows]).nearest(-points[rows].conj(), 1)[0][:, 0]
        images |= set(np.array(rows)[gaps <= _SAME_STATE * abs(points[rows])].tolist())
    return images & set(left)
