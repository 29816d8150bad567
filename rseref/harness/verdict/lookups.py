"""Looking up the states that values point to outside the region, or in blocks not asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.errors import InputError, UndecidedError
from rseref.harness.numbers import Number, complex_text, is_finite
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.from_inputs import every_block
from rseref.harness.verdict.identifying import CAPTURE
from rseref.harness.verdict.neighbours import Neighbours, Points, doubles
from rseref.harness.verdict.outline import Outline, is_left_out
from rseref.harness.verdict.pacing import paced
from rseref.harness.verdict.reference import LABELS, Parameters, Reference, table_for, with_region
from rseref.harness.verdict.row_keys import groups
from rseref.harness.verdict.tolerances import Rules
from rseref.table import Table

_WIDEST_MARGIN = 0.5  # in kR, round a value, unless the tolerance is wider
_TILE = 8 + 4j  # the values in one tile of the plane share a search
_SEARCHES_AFTER_FAILURE = 200  # of one block each; they only improve the report
_REACH_AFTER_FAILURE = 3  # in sizes of the region
_MOST_NOTES = 4
_UNSETTLED_DIGITS = 3  # the last digits of a state that is only checked may differ between searches


class _Search(NamedTuple):
    labels: Parameters
    rows: list[int]


def window_around(points: Points, margins: Points | float) -> Parameters:
    """The window that holds a square round each point, with edges of few digits."""
    spare = 1.01 * margins + 1e-13 * abs(points)  # covers the rounding of the edges
    edges = [
        edge
        for part in (points.real, points.imag)
        for edge in ((part - spare).min(), (part + spare).max())
    ]
    return {"window": " ".join(f"{edge:.15g}" for edge in edges)}


class Lookups:
    """`rows` are the given rows that need a look-up, and `skippable` those that may go unjudged."""

    def __init__(
        self,
        reference: Reference,
        given: SolverValues,
        values: Sequence[Number],
        points: Points,
        rules: Rules,
    ) -> None:
        assert reference.region is not None
        self.reference, self.values, self.rules = reference, values, rules
        self.outline, self.points = Outline(reference.region), points
        self.margins = np.minimum(CAPTURE * abs(self.points), _WIDEST_MARGIN)
        self.rows, self.skippable, self.notes = set[int](), set[int](), list[str]()
        self._depths: dict[int, float] = {}
        self.named = [n for n in LABELS if n in given.words and n in reference.labels[0]]
        self.words = list(zip(*(given.words[n] for n in self.named), strict=True)) or [()] * len(
            given
        )
        asked = {words: self._is_asked_for(words) for words in set(self.words)}

        gaps = Neighbours(reference.points).nearest(self.points, 1)[0].min(axis=1, initial=np.inf)
        # A nearer state outside the region would change only the label, which is worth a look-up
        # if that is quick.
        doubt = (
            np.minimum(self.margins, gaps) if reference.table.assurance == "proven" else 0 * gaps
        )
        for i, z in paced(enumerate(values)):
            if not is_finite(z):
                continue
            depth = self.outline.depth(z) if asked[self.words[i]] else -np.inf
            if reference.left_out and is_left_out(z, reference.left_out):  # no search could tell
                self.skippable.update([i] if rules.ignore_outside else [])
            elif depth < 0 and rules.ignore_outside:
                self.skippable.add(i)
                if -depth < gaps[i] <= doubt[i]:
                    self.rows.add(i)
            elif depth < doubt[i] or depth <= rules.reach(z):
                self.rows.add(i)
            self._depths[i] = float(depth)
        if elsewhere := sum(not asked[words] for words in self.words):
            fate = "are not judged" if rules.ignore_outside else "are judged in their own blocks"
            self.notes.append(f"Values labelled with another l or pol {fate}: {elsewhere}.")

    def _is_asked_for(self, words: tuple[str, ...]) -> bool:
        own = dict(zip(self.named, words, strict=True))
        if self.reference.every_l:
            own.pop("l", None)
        return any(own.items() <= label.items() for label in self.reference.labels)

    def extended(self, *, has_failed: bool) -> Reference:
        """The reference with the states near `rows`. Once the list has failed, few are sought."""
        reference, passed_over = self.reference, 0
        known = {key for block in reference.blocks for key in self._identities(*block)}
        size = max(max(map(abs, self.outline.corners)), abs(_TILE))
        beyond, budget = [], _SEARCHES_AFTER_FAILURE if reference.table.assurance == "proven" else 0
        for search in work.tracked("looking up values outside the region", self._searches()):
            is_far = abs(self.values[search.rows[0]]) > _REACH_AFTER_FAILURE * size
            if has_failed and (is_far or budget <= 0):
                passed_over += len(search.rows)
                continue
            reach = np.array([float(self.rules.reach(self.values[i])) for i in search.rows])
            try:
                found = list(self._tables(search, np.maximum(self.margins[search.rows], reach)))
            except (InputError, UndecidedError) as error:
                work.check_time("looking up values outside the region")
                needed = not (has_failed or self.skippable.issuperset(search.rows))
                if needed and isinstance(error, UndecidedError):
                    raise
                self.notes.append(f"A value could not be looked up: {error}.")
                found = []
            if has_failed:
                budget -= max(len(found), 1)
            for label, table in found:
                keys = self._identities(label, table)
                rows = [row for row, key in zip(table.rows, keys, strict=True) if key not in known]
                beyond.append((label, replace(table, rows=tuple(rows))))
                known.update(keys)
            has_failed = has_failed or self._lacks_a_state(search.rows, reach, found)
        if passed_over:
            self.notes.append(
                f"The list has failed, so values outside the region were not all looked up. "
                f"Of those called spurious, {passed_over} may be states."
            )
        self.notes = list(dict.fromkeys(self.notes))[-_MOST_NOTES:]
        return replace(reference, beyond=beyond)

    def _searches(self) -> list[_Search]:
        """The values of each label and each tile, nearest to the region first."""
        rows = sorted(self.rows, key=lambda i: (-self._depths[i], i))
        points = self.points[rows]
        tiles = (points.real / _TILE.real).round() + 1j * (points.imag / _TILE.imag).round()
        keys = [(self.words[i], tile) for i, tile in zip(rows, tiles, strict=True)]
        return [
            _Search(dict(zip(self.named, words, strict=True)), [rows[n] for n in members])
            for (words, _), members in groups(keys).items()
        ]

    def _tables(self, search: _Search, margins: Points) -> Iterator[tuple[Parameters, Table]]:
        reference = self.reference
        window = window_around(self.points[search.rows], margins)
        inputs = with_region(dict(reference.table.parameters), window)
        labels = [label | search.labels for label in reference.labels]
        if reference.every_l and "l" not in search.labels:
            labels = every_block(inputs, [label["pol"] for label in labels])[0]
        for label in {tuple(label.values()): label for label in labels}.values():
            yield label, table_for(reference.quantity, inputs | label, reference.table.digits)

    def _identities(self, label: Parameters, table: Table) -> list[tuple[object, ...]]:
        """What is the same for a row, whichever search has found it."""
        alone, spectrum = (
            Reference(self.reference.quantity, [table]),
            self.reference.quantity.spectrum,
        )
        texts = alone.texts(spectrum)
        if table.assurance != "proven":
            digits = table.digits - _UNSETTLED_DIGITS
            texts = [complex_text(k, digits) for k in alone.numbers(spectrum)]
        rows = zip(texts, alone.tuples(alone.keys), strict=True)
        return [(*label.values(), *row) for row in rows]

    def _lacks_a_state(
        self, rows: list[int], reach: Points, found: list[tuple[Parameters, Table]]
    ) -> bool:
        """Whether a value that must have a state has none within its reach."""
        quantity = self.reference.quantity
        states = (k for _, t in found for k in Reference(quantity, [t]).numbers(quantity.spectrum))
        near = Neighbours(doubles(states)).within(self.points[rows], reach)
        return any(not near[n] and i not in self.skippable for n, i in enumerate(rows))
