"""What is to be judged, and which rows of the reference each of the solver's rows may belong to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rseref.harness.numbers import Number
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.neighbours import Neighbours, Points, doubles
from rseref.harness.verdict.reference import Reference
from rseref.harness.verdict.row_keys import Key, row_keys
from rseref.harness.verdict.rows import groups
from rseref.harness.verdict.tolerances import Rules


@dataclass
class Case:
    """A row is known by its index: i in `given`, and j in `reference`."""

    reference: Reference
    given: SolverValues
    values: Mapping[str, Sequence[Number]]  # the given columns, in this project's conventions
    rules: Rules

    @cached_property
    def judged(self) -> list[str]:
        return [name for name in self.reference.values if name in self.values]

    @property
    def resonances(self) -> Sequence[Number]:
        return self.values.get(self.reference.spectrum, ())

    @cached_property
    def points(self) -> Points:
        """The resonances in doubles."""
        return doubles(self.resonances)

    @cached_property
    def multiplicities(self) -> list[int]:
        """With `degenerate`: 2l + 1, or for a body that mixes l the two of m and -m."""
        labels = self.reference.row_labels
        if not self.rules.degenerate:
            return [1] * len(labels)
        without_l = 1 if self.reference.table.parameters.get("m", "0") == "0" else 2
        return [2 * int(label["l"]) + 1 if "l" in label else without_l for label in labels]

    @cached_property
    def families(self) -> dict[Key, "Family"]:
        theirs, ours = map(groups, self._keys)
        return {
            key: Family(self.reference, at, ours[key]) for key, at in theirs.items() if key in ours
        }

    def family_of(self, i: int) -> "Family | None":
        return self.families.get(self._keys[0][i])

    @cached_property
    def _keys(self) -> tuple[list[Key], list[Key]]:
        return row_keys(self.reference, self.given)

    def nearest(self, count: int) -> tuple[Points, Points]:
        """For each resonance, the distances and the rows of the nearest states of its family."""
        shape = len(self.points), count
        gaps, rows = np.full(shape, np.inf), np.zeros(shape, dtype=int)
        for family in self.families.values():
            distances, found = family.states.nearest(self.points[family.given], count)
            at = family.given, slice(found.shape[1])
            gaps[at], rows[at] = distances, np.array(family.rows)[found]
        return gaps, rows


@dataclass(eq=False)
class Family:
    """The rows of the solver and of the reference that have the same labels and inputs."""

    reference: Reference
    given: list[int]
    rows: list[int]

    @cached_property
    def states(self) -> Neighbours:
        return Neighbours(self.reference.points[self.rows])
