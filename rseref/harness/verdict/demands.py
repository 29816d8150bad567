"""How many values each state must have, and how many it may have."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from rseref.harness.numbers import Number
from rseref.harness.verdict.case import Case
from rseref.harness.verdict.neighbours import Neighbours
from rseref.harness.verdict.reference import Reference
from rseref.harness.verdict.rows import groups, paced
from rseref.harness.verdict.tolerances import Rules

_NEAR_AXIS = 1e-4  # a purely imaginary state comes out of a solver slightly to either side
_SAME_STATE = 1e-7  # relative: how well a reference in doubles holds the mirror symmetry


class Demands(NamedTuple):
    """The bounds on the values of each row, and the rows that an edge or a mirror image excuses."""

    least: list[int]
    most: list[int]
    on_edge: set[int]
    mirrored: set[int]


def demands(case: Case, skippable: Collection[int], attempted: Collection[int]) -> Demands:
    """The given rows in `skippable` are not judged, and the states in `attempted` have a value."""
    reference, rules, most = case.reference, case.rules, case.multiplicities
    asked = set(range(reference.inside))
    on_edge, mirrored = set[int](), set[int]()
    if rules.subset and rules.full_multiplets:  # each multiplet is either whole or absent
        most = [0 if j in asked and j not in attempted else room for j, room in enumerate(most)]
        asked &= set(attempted)
    elif rules.subset:
        asked.clear()
    elif reference.spectrum:
        counted = (z for i, z in enumerate(case.resonances) if i not in skippable)
        if reference.is_mirror_symmetric and not any(_is_left(z, rules) for z in counted):
            mirrored = _mirror_images(reference)
        asked -= mirrored
        if reference.region is not None:
            excuses, states = reference.perimeter.excuses, reference.states
            on_edge = {j for j in paced(asked) if excuses(states[j], rules)}
        asked -= on_edge
    need = most if rules.full_multiplets else [1] * len(most)
    least = [count if j in asked else 0 for j, count in enumerate(need)]
    return Demands(least, most, on_edge, mirrored)


def _is_left(z: Number, rules: Rules) -> bool:
    return bool(z.real < 0 and -z.real > max(rules.allowed(z), _NEAR_AXIS * abs(z)))


def _mirror_images(reference: Reference) -> set[int]:
    """The states k left of the imaginary axis whose partner, -conj k, is in the region."""
    states, points = reference.states, reference.points
    left = {j for j in range(reference.inside) if states[j].real < 0}
    if reference.region is not None:
        return {j for j in left if reference.perimeter.depth(-states[j].conjugate()) >= 0}
    # A list without a region is one of a perturbed sphere, whose change may be complex.
    images = set()
    for rows in groups(reference.row_blocks).values():
        gaps = Neighbours(points[rows]).nearest(-points[rows].conj(), 1)[0][:, 0]
        images |= set(np.array(rows)[gaps <= _SAME_STATE * abs(points[rows])].tolist())
    return images & left
