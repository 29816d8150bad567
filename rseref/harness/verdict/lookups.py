"""The values outside the region or in blocks not asked for, and the states that they point to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.errors import InputError, UndecidedError
from rseref.harness.numbers import complex_text, is_finite
from rseref.harness.verdict.case import Case
from rseref.harness.verdict.identifying import CAPTURE, DECISIVE, REACH
from rseref.harness.verdict.neighbours import Neighbours, Points, groups, time_checked
from rseref.harness.verdict.reference import Reference, table_for, with_region
from rseref.harness.verdict.reference_tables import every_block
from rseref.quantities.arguments.blocks import Parameters

_TASK = "looking up values outside the region"
_TILE = 8 + 4j  # the values in one tile of the plane share a search
_FIRST_REACH = 4  # in kR for each value: a loose tolerance far out spans too many states
_SEARCHES_AFTER_FAILURE = 200  # of one block each; they only improve the report
_REACH_AFTER_FAILURE = 3  # in sizes of the region, or of a tile
_UNSETTLED_DIGITS = 3  # the last digits of a state that is only checked may differ between searches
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


def place(case: Case) -> tuple[list[Stray], set[int], list[str]]:
    """The strays, the rows that need no state, and a note on any rows of other blocks."""
    reference, given, rules, points = case.reference, case.given, case.rules, case.points
    named = [
        name
        for name in reference.label_names
        if name in given.words and name in reference.labels[0]
    ]
    columns = ([(name, word) for word in given.words[name]] for name in named)
    claims = list(zip(*columns, strict=True)) or [()] * len(given)
    is_asked_for = {claim: _is_asked_for(reference, claim) for claim in set(claims)}
    gaps = case.nearest(1)[0][:, 0]
    # A state that is nearer than any in the region changes only a label. That is worth a search
    # where searches are quick.
    widest = _WIDEST_MARGIN if reference.table.assurance == "proven" else 0
    margins = np.minimum(CAPTURE * abs(points), REACH * gaps).clip(max=widest)
    strays, skippable, notes = [], set(), []
    rows = zip(case.resonances, claims, gaps.tolist(), margins.tolist(), strict=True)
    for i, (z, claim, gap, margin) in time_checked(enumerate(rows)):
        if not is_finite(z):
            continue
        if abs(z) < reference.null_space:
            skippable.add(i)
            continue
        depth = reference.perimeter.depth(z) if is_asked_for[claim] else -np.inf
        is_left_out = reference.left_out and reference.is_left_out(z)  # no search could confirm it
        if rules.ignore_outside and (depth < 0 or is_left_out):
            skippable.add(i)
            is_stray = -depth < gap <= margin
        else:
            is_stray = depth < min(gap, margin) or depth <= rules.reach(z)
        if is_stray and not is_left_out:
            point, reach = complex(points[i]), float(rules.reach(z))
            is_settled = gap <= max(depth, DECISIVE * abs(point))
            stray = Stray(float(depth), i, claim, point, reach, margin, i in skippable, is_settled)
            strays.append(stray)
    if elsewhere := sum(not is_asked_for[claim] for claim in claims):
        fate = "are not judged" if rules.ignore_outside else "are judged in their own blocks"
        names = " or ".join(reference.label_names)
        notes.append(f"Values labelled with another {names} {fate}: {elsewhere}.")
    return strays, skippable, notes


def _is_asked_for(reference: Reference, claim: RowLabel) -> bool:
    words = {(name, word) for name, word in claim if name == "pol" or not reference.every_l}
    return any(words <= label.items() for label in reference.labels)


def window_around(points: Points, margins: Points | float) -> Parameters:
    """The window that holds a square round each point."""
    spare = 1.01 * margins + 1e-13 * abs(points)  # covers the rounding of the edges
    spans = [((part - spare).min(), (part + spare).max()) for part in (points.real, points.imag)]
    return {"window": " ".join(f"{low:.15g} {high:.15g}" for low, high in spans)}


def with_states_near(
    reference: Reference, strays: Sequence[Stray], *, has_failed: bool
) -> tuple[Reference, list[str]]:
    """The reference with those states, and any notes. Once the list has failed, few are sought."""
    known, beyond, refusals, passed_over = set(_identities(reference)), [], [], 0
    horizon = _REACH_AFTER_FAILURE * max(reference.perimeter.size, abs(_TILE))
    budget = _SEARCHES_AFTER_FAILURE if reference.table.assurance == "proven" else 0
    for tile in work.tracked(_TASK, _tiles(strays)):
        if has_failed and (budget <= 0 or abs(tile[0].point) > horizon):
            passed_over += sum(not stray.is_skippable for stray in tile)
            continue
        try:
            found, is_enough = _search(reference, tile)
        except (InputError, UndecidedError) as error:
            work.check_time(_TASK)
            is_needed = not all(stray.is_skippable for stray in tile)
            if is_needed and not has_failed and isinstance(error, UndecidedError):
                raise
            refusals.append(f"A value outside the region could not be looked up: {error}.")
            has_failed, budget = has_failed or is_needed, budget - 1
            continue
        identities = iter(_identities(found))
        for label, table in found.blocks:
            rows = tuple(row for row in table.rows if next(identities) not in known)
            beyond.append((label, replace(table, rows=rows)))
        known.update(_identities(found))
        budget -= len(found.tables) if has_failed else 0
        has_failed = has_failed or not is_enough
    notes = refusals[:1]
    if passed_over:
        notes.append(
            f"The list has failed anyway, so {passed_over} of its values were not looked up "
            "outside the region. They count as spurious, but may be states."
        )
    return replace(reference, beyond=beyond), notes


def _tiles(strays: Sequence[Stray]) -> list[list[Stray]]:
    """The values of each label and each tile, nearest to the region first."""
    strays = sorted(strays, reverse=True)
    keys = [
        (s.claim, round(s.point.real / _TILE.real), round(s.point.imag / _TILE.imag))
        for s in strays
    ]
    return [[strays[n] for n in members] for members in groups(keys).values()]


def _search(reference: Reference, tile: Sequence[Stray]) -> tuple[Reference, bool]:
    """The states round these values, and whether each that needs one has one within its reach."""
    points, reach = np.array([s.point for s in tile]), np.array([s.reach for s in tile])
    claim, quantity = dict(tile[0].claim), reference.quantity
    labels = [label | claim for label in reference.labels]
    labels = list({tuple(label.values()): label for label in labels}.values())
    for sought in (np.minimum(reach, _FIRST_REACH * len(tile)), reach):
        window = window_around(points, np.maximum([s.margin for s in tile], sought))
        inputs = with_region(dict(reference.table.parameters), window)
        if reference.every_l and reference.geometry.order_name not in claim:
            labels = every_block(inputs, [label["pol"] for label in labels])[0]
        tables = [table_for(quantity, inputs | label, reference.table.digits) for label in labels]
        found = Reference(quantity, tables)
        near = Neighbours(found.points).within(points, reach)
        is_enough = all(states or s.is_skippable for states, s in zip(near, tile, strict=True))
        if is_enough or (sought == reach).all():
            break
    return found, is_enough


def _identities(reference: Reference) -> list[tuple[object, ...]]:
    """What is the same for a row, whichever search has found it."""
    table = reference.table
    digits = table.digits - (0 if table.assurance == "proven" else _UNSETTLED_DIGITS)
    states = (complex_text(k, digits) for k in reference.states)
    return list(zip(reference.row_blocks, states, reference.tuples(reference.keys), strict=True))
