"""How far a row of the solver is from a row of the reference, and whether that passes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rseref.harness.numbers import Number, is_finite, real_number
from rseref.harness.verdict.case import Case
from rseref.harness.verdict.reference import Reference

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
    """For each row, what an error in this column is relative to; 1 where that would be 0."""
    measure = reference.quantity.measure
    moduli = [abs(value) if is_finite(value) else 0 for value in reference.numbers(name)]
    if measure == "field" and name in reference.main_values:
        components = zip(*map(reference.numbers, reference.main_values), strict=True)
        moduli = [max(map(abs, field)) for field in components]
    elif measure == "block":
        shared = [key for key in reference.keys if not any(key in two for two in MATRIX_INDICES)]
        blocks = reference.tuples(shared)
        largest: dict[tuple[str, ...], Number] = {}
        for block, modulus in zip(blocks, moduli, strict=True):
            largest[block] = max(largest.get(block, 0), modulus)
        moduli = [largest[block] for block in blocks]
    return [modulus or 1 for modulus in moduli]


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
        is_field = reference.quantity.measure == "field"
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
            if not distance <= self.rules.allowed(size[j]):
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
