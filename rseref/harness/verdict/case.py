"""What is to be judged: which rows of the reference each given row may be, and how near it is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rseref.harness.numbers import Number, is_finite, real_number
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.families import Families, Family, families_of
from rseref.harness.verdict.neighbours import Points, doubles
from rseref.harness.verdict.reference import Reference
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
        """With `degenerate`: 2l + 1 for a sphere, and for other bodies the two of m and -m."""
        labels = self.reference.row_labels
        if self.reference.is_listed:  # a file may come back to the same inputs
            return [len(self.given)] * len(labels)
        if not self.rules.degenerate:
            return [1] * len(labels)
        geometry = self.reference.geometry
        if geometry.order_name in self.reference.labels[0]:
            return [geometry.multiplicity(int(label[geometry.order_name])) for label in labels]
        return [1 if self.reference.table.parameters.get("m", "0") == "0" else 2] * len(labels)

    @cached_property
    def pairing(self) -> Families:
        return families_of(self.reference, self.given)

    @property
    def families(self) -> list[Family]:
        return self.pairing.found

    def family_of(self, i: int) -> Family | None:
        return self._family_by_row.get(i)

    @cached_property
    def _family_by_row(self) -> dict[int, Family]:
        return {i: family for family in self.families for i in family.given}

    def is_nearer_a_pole(self, i: int, j: int) -> bool:
        """Whether a material's pole is nearer to the given row i than the state j is.

        Solvers find such poles as eigenvalues, and a loose tolerance would take one for any of the
        states that pile up round it.
        """
        if not (poles := self.reference.material_poles):
            return False
        z, k = self.resonances[i], self.reference.states[j]
        return any(abs(z - pole) < abs(z - k) for pole in poles)

    def nearest(self, count: int) -> tuple[Points, Points]:
        """For each resonance, the distances and the rows of the nearest states of its family."""
        shape = len(self.points), count
        gaps, rows = np.full(shape, np.inf), np.zeros(shape, dtype=int)
        for family in self.families:
            distances, found = family.states.nearest(self.points[family.given], count)
            at = family.given, slice(found.shape[1])
            gaps[at], rows[at] = distances, np.array(family.rows)[found]
        return gaps, rows


MATRIX_INDICES = (("i", "j"), ("n", "m"))
LINEWIDTH = "Im"
"""Stands among the names of the columns for the imaginary part of a resonance alone."""

QUALITY = "Q"
"""Stands among the failed columns for a Q that does not fit its own row's k."""

_NAMING_RTOL = 0.05  # where kR only says whose field a row holds, it need be no closer
_SIGN_OF_A = ("c", "element")  # these columns change sign with the choice of A_n


class Match(NamedTuple):
    """A given row, its row of the reference, and the relative error of each judged column."""

    given: int
    reference: int
    errors: dict[str, Number]
    failed: tuple[str, ...]
    sign: int


def sizes(reference: Reference, name: str) -> Sequence[Number]:
    """For each row, what an error in this column is relative to.

    Where that would be 0, it is the first value in the same row that is not: by choice one of the
    same kind, as Qext is for Qabs. A row of zeros takes the largest size in the column, up to 1.
    """
    found = _own_sizes(reference, name)
    if name == reference.spectrum:
        return [size or 1 for size in found]
    same_kind = [other for other in reference.values if other[0] == name[0] != "|"]
    for other in (*same_kind, *reference.main_values):
        if other != reference.spectrum and not all(found):
            pairs = zip(found, _own_sizes(reference, other), strict=True)
            found = [size or stand_in for size, stand_in in pairs]
    last_resort = min(max(found, default=1), 1) or 1
    return [size or last_resort for size in found]


def _own_sizes(reference: Reference, name: str) -> list[Number]:
    """The modulus of each value, or the largest in its field or matrix."""
    measure = reference.quantity.measure
    moduli = [abs(value) if is_finite(value) else 0 for value in reference.numbers(name)]
    if measure == "field" and name.removeprefix("Re ") in reference.main_values:
        components = zip(*map(reference.numbers, reference.main_values), strict=True)
        moduli = [max(map(abs, field)) for field in components]
    elif measure == "block":
        shared = [key for key in reference.keys if not any(key in two for two in MATRIX_INDICES)]
        blocks = reference.tuples(shared)
        largest: dict[tuple[str, ...], Number] = {}
        for block, modulus in zip(blocks, moduli, strict=True):
            largest[block] = max(largest.get(block, 0), modulus)
        moduli = [largest[block] for block in blocks]
    return moduli


class Gauge:
    """Measures given rows against rows of the reference, with all their digits.

    A state's field has one free sign. `likely` pairs rows for the sole purpose of choosing it.
    """

    def __init__(self, case: Case, likely: Mapping[int, int]) -> None:
        reference = case.reference
        self.case, self.rules, self.spectrum = case, case.rules, reference.spectrum
        self.columns = [
            (name, case.values[name], reference.numbers(name), sizes(reference, name))
            for name in case.judged
        ]
        self.only_names = self.spectrum and self.spectrum not in reference.values
        self.wrong_q = {wrong.row for wrong in case.given.wrong_q()}
        is_field = reference.quantity.measure == "field" and self.spectrum
        self.signs = self._field_signs(reference, likely) if is_field else {}

    def fitting(self, i: int) -> list[int]:
        """Every row of the reference that the given row i is within tolerance of."""
        if (family := self.case.family_of(i)) is None:
            return []
        rows = family.rows
        if self.spectrum:
            z, point = self.case.resonances[i], self.case.points[i : i + 1]
            reach = float(self.rules.reach(z)) if is_finite(z) else 0
            if self.only_names:
                reach += 2 * _NAMING_RTOL * abs(point[0])
            rows = [rows[n] for n in family.states.within(point, np.array([reach]))[0]]
            rows = [j for j in rows if not self.case.is_nearer_a_pole(i, j)]
        return [j for j in rows if not self.match(i, j).failed]

    def match(self, i: int, j: int) -> Match:
        errors, failed, sign = {}, [], self.signs.get(j, 1)
        for name, theirs, ours, size in self.columns:
            distance = abs((theirs[i] if sign > 0 else -theirs[i]) - ours[j])
            if name in _SIGN_OF_A:
                distance = min(distance, abs(sign * theirs[i] + ours[j]))
            if not is_finite(distance):  # delta is infinite where eps = 0
                infinity = real_number("inf")
                distance = (
                    real_number(0) if abs(theirs[i]) == abs(ours[j]) == infinity else infinity
                )
            errors[name] = distance / size[j]
            if name == self.spectrum:
                allowed = self.rules.allowed(size[j], theirs[i])
            else:
                allowed = self.rules.for_other_values.allowed(size[j])
            if not distance <= allowed:
                failed.append(name)
        if self.only_names:
            z, k = self.case.resonances[i], self.case.reference.states[j]
            if not abs(z - k) <= max(_NAMING_RTOL * abs(k), self.rules.allowed(k)):
                errors[self.spectrum] = abs(z - k) / abs(k or 1)
                failed.append(self.spectrum)
        if self.rules.rtol_imag is not None:
            z, k = self.case.resonances[i], self.case.reference.states[j]
            distance = abs(z.imag - k.imag)
            errors[LINEWIDTH] = distance / abs(k.imag or k or 1)
            if not distance <= self.rules.allowed_imag(k):
                failed.append(LINEWIDTH)
        if i in self.wrong_q:
            failed.append(QUALITY)
        return Match(i, j, errors, tuple(failed), sign)

    def _field_signs(self, reference: Reference, likely: Mapping[int, int]) -> dict[int, int]:
        """For each row the sign that suits its state best, over all of that state's points."""
        states = list(zip(reference.row_blocks, reference.texts(self.spectrum), strict=True))
        agreement: dict[object, Number] = {}
        for name, theirs, ours, size in self.columns:
            for i, j in likely.items():
                overlap = (theirs[i] * ours[j].conjugate()).real / size[j] ** 2
                if is_finite(overlap) and name not in _SIGN_OF_A:
                    agreement[states[j]] = agreement.get(states[j], 0) + overlap
        return {j: -1 for j, state in enumerate(states) if agreement.get(state, 0) < 0}
