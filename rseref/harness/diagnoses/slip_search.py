"""Trying slips and other systems on a sample of a list of resonances, in doubles."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.errors import InputError
from rseref.harness.diagnoses.evidence import DECADES_NEEDED, Fit, evidence, spread
from rseref.harness.diagnoses.other_systems import OtherSystem, other_systems, other_time
from rseref.harness.diagnoses.slips import Slip, fitted_slip
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.lookups import window_around
from rseref.harness.verdict.neighbours import Neighbours, double
from rseref.harness.verdict.reference import Reference, takes
from rseref.harness.verdict.row_keys import groups, row_keys
from rseref.quantities.declarations import quantity_named

SAMPLE_FOR_OTHER_SYSTEMS = 8  # how many values are tried
_MOST_VALUES = 10_000  # of a longer list, from which the samples are picked
_DIGITS = 15
_WORST_CHANCE = 0.25  # the relative error of a random guess among few states
_CONCLUSIVE = 5  # decades for each value, after which no further system is tried
_MARGIN, _REACH = 1.5, 12  # in kR round the values, and in sizes of the region
_LEAST_FITTED_FACTOR = 1e-4  # a smaller common shift is ordinary discretization error
_VALUES_FITTED, _STATES_FITTED, _STATES_FITTED_TO_A_REAL_VALUE = 3, 3, 12


class _Landscape:
    """The states of a reference in doubles, for trying explanations quickly."""

    def __init__(self, reference: Reference, verdict: Verdict, real_only: bool) -> None:
        states = reference.points
        self.keys, ours = row_keys(reference, verdict.given)
        self.rules = verdict.rules
        self.states = {key: states[rows] for key, rows in groups(ours).items()}
        self._finders = {
            key: Neighbours(np.unique(points.real + 0j if real_only else points))
            for key, points in self.states.items()
        }

    def fit(self, row: int, z: complex, rounding: float) -> Fit:
        finder = self._finders.get(self.keys[row])
        if finder is None or not cmath.isfinite(z):
            return Fit(math.inf, 0, False)
        gaps, nearest = (part[0].tolist() for part in finder.nearest(np.array([z]), 3))
        size = float(abs(finder.points[nearest[0]])) or 1
        chance = min(gaps[2] / 3 / size, _WORST_CHANCE) if gaps[2:] else _WORST_CHANCE
        return Fit(gaps[0] / size, chance, bool(gaps[0] <= self.rules.allowed(size)), rounding)

    def nearest_linewidth(self, row: int, z: complex) -> complex:
        states = self.states.get(self.keys[row])
        if states is None or not cmath.isfinite(z):
            return z
        return complex(z.real, states[abs(states.real - z.real).argmin()].imag)


class _Found(NamedTuple):
    weight: float
    slips: tuple[Slip, ...] = ()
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
    verdict: Verdict
    values: list[complex]
    real_only: bool

    def __post_init__(self) -> None:
        self.landscape = _Landscape(self.verdict.reference, self.verdict, self.real_only)
        self.conjugation = Slip(other_time(self.verdict.given), complex.conjugate)
        self.rounding = cache(self._rounding)

    def _rounding(self, row: int) -> float:
        unit = self.verdict.given.rounding(self.verdict.reference.quantity.spectrum, row)
        return float(unit / 2 / abs(self.verdict.resonances[row]))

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

    def fits(
        self, rows: Sequence[int], slips: Sequence[Slip] = (), on: _Landscape | None = None
    ) -> list[Fit]:
        work.check_time("trying explanations")
        fit = (on or self.landscape).fit
        return [fit(i, undone(self.values[i], slips), self.rounding(i)) for i in rows]

    def best(
        self,
        rows: Sequence[int],
        options: Sequence[tuple[Slip, ...]],
        on: _Landscape | None = None,
        free: int = 0,
    ) -> _Found:
        """The best supported of the options, each also with the other convention of time."""
        before, best = self.fits(rows), _Found(0)
        for option in options:
            for slips in [option] if self.real_only else [option, (self.conjugation, *option)]:
                if slips or on:
                    weight = evidence(before, self.fits(rows, slips, on), free)
                    # Each further slip must earn its place.
                    needed = DECADES_NEEDED + 1 if len(slips) > len(best.slips) else 1
                    if weight and (not best.weight or weight > best.weight + needed):
                        best = _Found(weight, slips)
        return best

    def other_system(
        self, rows: Sequence[int], slips: Sequence[Slip] = (), *, for_leftovers: bool = False
    ) -> _Found:
        """The best supported other system, computed only around the smallest values."""
        reference, best, window = self.verdict.reference, _Found(0), {}
        if reference.region is not None:
            rows = [i for i in rows if abs(self.values[i]) < _REACH * max(reference.size, 1)]
        rows = rows[:SAMPLE_FOR_OTHER_SYSTEMS]
        if not rows or reference.table.assurance == "checked":  # that would take minutes
            return best
        quantity = reference.quantity
        if reference.region is not None:
            points = np.array([self.values[i] for i in rows])
            margins = np.minimum(_MARGIN, abs(points) / 2) if reference.is_dispersive else _MARGIN
            window = window_around(
                np.append(points, points.conj()), np.resize(margins, 2 * len(rows))
            )
            quantity = quantity_named("states") if takes(quantity, "pol") else quantity
        for system in other_systems(reference, self.verdict.given, for_leftovers=for_leftovers):
            try:
                other = reference.recomputed(system.change, _DIGITS, quantity, window)
            except InputError:  # such as eps squared past the limits
                continue
            landscape = _Landscape(other, self.verdict, self.real_only)
            own = (Slip(system.diagnosis, system.undo),) if system.undo else ()
            found = self.best(rows, [own, *((*own, slip) for slip in slips)], landscape)
            if found.weight > best.weight:
                best = found._replace(system=system)
            if best.weight > _CONCLUSIVE * len(rows):
                break
        return best

    def fitted(self, rows: Sequence[int]) -> Iterator[tuple[Slip, ...]]:
        """Factors that would put a value on a state in the same direction from 0."""
        given = self.verdict.given
        for i in spread(rows, _VALUES_FITTED):
            z, block = self.values[i], self.landscape.states.get(self.landscape.keys[i], ())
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
