"""Trying slips and other systems on a sample of a list of resonances, in doubles."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.errors import InputError
from rseref.harness.diagnoses.evidence import Fit, best_supported, spread
from rseref.harness.diagnoses.other_systems import OtherSystem, other_time
from rseref.harness.diagnoses.slips import Slip, fitted_slip
from rseref.harness.verdict.case import Case, Family
from rseref.harness.verdict.lookups import window_around
from rseref.harness.verdict.neighbours import Neighbours, double
from rseref.harness.verdict.reference import takes
from rseref.quantities.declarations import quantity_named

SAMPLE_FOR_OTHER_SYSTEMS = 8  # how many values are tried
_MOST_VALUES = 10_000  # of a longer list, from which the samples are picked
_DIGITS = 15
_WORST_CHANCE = 0.25  # the relative error of a random guess among few states
_CONCLUSIVE = 5  # decades for each value, after which no further system is tried
_MARGIN, _REACH = 1.5, 12  # in kR round the values, and in sizes of the region
_LEAST_FITTED_FACTOR = 1e-4  # a smaller common shift is ordinary discretization error
_VALUES_FITTED, _STATES_FITTED, _STATES_FITTED_TO_A_REAL_VALUE = 3, 3, 12

Slips = tuple[Slip, ...]


class _Found(NamedTuple):
    weight: float
    slips: Slips = ()
    system: OtherSystem | None = None


def undone(z: complex, slips: Sequence[Slip]) -> complex:
    try:
        for slip in slips:
            z = slip.undo(z)
    except ArithmeticError:
        return complex(math.nan)
    return double(z) if cmath.isfinite(z) else z


@dataclass
class SlipSearch:
    """`values` stand for the resonances of the case, less the slips that are known already."""

    case: Case
    values: list[complex]
    real_only: bool

    def __post_init__(self) -> None:
        self.conjugation = Slip(other_time(self.case.given), complex.conjugate)
        self._rounding, self._targets = cache(self._rounding_of), cache(self._targets_of)

    def _targets_of(self, family: Family) -> Neighbours:
        states = family.states.points
        return Neighbours(np.unique(states.real + 0j if self.real_only else states))

    def _fit(self, row: int, z: complex) -> Fit:
        if (family := self.case.family_of(row)) is None or not cmath.isfinite(z):
            return Fit(math.inf, 0, False)
        finder = self._targets(family)
        gaps, nearest = (part[0].tolist() for part in finder.nearest(np.array([z]), 3))
        size = float(abs(finder.points[nearest[0]])) or 1
        chance = min(gaps[2] / 3 / size, _WORST_CHANCE) if gaps[2:] else _WORST_CHANCE
        passes = bool(gaps[0] <= self.case.rules.allowed(size))
        return Fit(gaps[0] / size, chance, passes, self._rounding(row))

    def _rounding_of(self, row: int) -> float:
        unit = self.case.given.rounding(self.case.reference.spectrum, row)
        return float(unit / 2 / abs(self.case.resonances[row]))

    def distinct(self, rows: Sequence[int]) -> list[int]:
        """By rising modulus, without copies and mirror images, which are no further evidence."""
        usable = (
            i
            for i in spread(rows, _MOST_VALUES)
            if cmath.isfinite(self.values[i]) and self.values[i]
        )
        rising = sorted(usable, key=lambda i: self.values[i].real)
        unique = {f"{abs(self.values[i].real):.5e} {self.values[i].imag:.5e}": i for i in rising}
        return sorted(unique.values(), key=lambda i: abs(self.values[i]))

    def fits(self, rows: Sequence[int], slips: Sequence[Slip] = ()) -> list[Fit]:
        work.check_time("trying explanations")
        return [self._fit(i, undone(self.values[i], slips)) for i in rows]

    def best(
        self, rows: Sequence[int], before: list[Fit], options: Iterable[Slips], free: int = 0
    ) -> _Found:
        """The best supported of the options, each also with the other convention of time."""
        times = [()] if self.real_only else [(), (self.conjugation,)]
        every = ((*time, *option) for option in options for time in times)
        return _Found(*best_supported(before, ((s, self.fits(rows, s)) for s in every), free))

    def other_system(
        self, rows: Sequence[int], systems: Iterable[OtherSystem], slips: Sequence[Slip] = ()
    ) -> _Found:
        """The best supported of these systems, computed only around the smallest values."""
        reference, best, window = self.case.reference, _Found(0), {}
        if reference.region is not None:
            rows = [
                i for i in rows if abs(self.values[i]) < _REACH * max(reference.perimeter.size, 1)
            ]
        rows = rows[:SAMPLE_FOR_OTHER_SYSTEMS]
        if not rows or reference.table.assurance == "checked":  # that would take minutes
            return best
        quantity, before = reference.quantity, self.fits(rows)
        if reference.region is not None:
            points = np.array([self.values[i] for i in rows])
            margins = np.minimum(_MARGIN, abs(points) / 2) if reference.is_dispersive else _MARGIN
            window = window_around(
                np.append(points, points.conj()), np.resize(margins, 2 * len(rows))
            )
            quantity = quantity_named("states") if takes(quantity, "pol") else quantity
        for system in systems:
            try:
                other = reference.recomputed(system.change, _DIGITS, quantity, window)
            except InputError:  # such as eps squared past the limits
                continue
            search = replace(self, case=replace(self.case, reference=other))
            own = (Slip(system.diagnosis, system.undo),) if system.undo else ()
            found = search.best(rows, before, [own, *((*own, slip) for slip in slips)])
            if found.weight > best.weight:
                best = found._replace(system=system)
            if best.weight > _CONCLUSIVE * len(rows):
                break
        return best

    def fitted(self, rows: Sequence[int]) -> Iterator[Slips]:
        """Factors that would put a value on a state in the same direction from 0."""
        given = self.case.given
        for i in spread(rows, _VALUES_FITTED):
            z, family = self.values[i], self.case.family_of(i)
            block = family.states.points if family else ()
            states = [complex(k) for k in block if k.real * z.real > 0]
            if self.real_only:
                states = [k.real for k in states[:_STATES_FITTED_TO_A_REAL_VALUE]]
            else:
                states = sorted(states, key=lambda k: _turn(k, z))[:_STATES_FITTED]
            for k in states:
                if abs(abs(k / z) - 1) > _LEAST_FITTED_FACTOR:
                    yield (fitted_slip(abs(k / z), False, given),)
                yield (fitted_slip(abs(k * z), True, given),)


def _turn(k: complex, z: complex) -> float:
    """How much the Q of two values differ, from 0 to 1."""
    first, second = abs(k.imag / k.real), abs(z.imag / z.real)
    return abs(first - second) / (first + second or 1)
