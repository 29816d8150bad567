"""Why a list of resonances as a whole is not where it should be."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from rseref.errors import InputError, UndecidedError
from rseref.harness.diagnoses.evidence import DECADES_NEEDED, Fit, evidence, spread
from rseref.harness.diagnoses.scales import Slip, fitted_slip, named_slips
from rseref.harness.diagnoses.systems import CONJUGATED, NOT_CONJUGATED, OtherSystem, other_systems
from rseref.harness.judging import Verdict, judge
from rseref.harness.keys import Key, groups, row_keys
from rseref.harness.matching import Neighbours, double
from rseref.harness.numbers import is_finite, number
from rseref.harness.reference import Reference, depth, in_window
from rseref.harness.report import Diagnosis
from rseref.quantities.declarations import quantity_named

_SAMPLE = 24
_SAMPLE_FOR_OTHER_SYSTEMS = 8
_ROUNDS = 3
_DIGITS = 15
_LEAST_FITTED_FACTOR = 1e-4  # a smaller common shift is ordinary discretization error


class Landscape:
    """The states of a reference in doubles, for trying explanations quickly."""

    def __init__(self, reference: Reference, verdict: Verdict, real_only: bool) -> None:
        states = [double(k) for k in reference.numbers(reference.quantity.spectrum)]
        self.keys, ours = row_keys(reference, verdict.given)
        self.rules = verdict.rules
        self.states = {key: [states[j] for j in rows] for key, rows in groups(ours).items()}
        self._finders = {
            key: Neighbours(list({complex(k.real) if real_only else k for k in points}))
            for key, points in self.states.items()
        }

    def fit(self, row: int, z: complex) -> Fit:
        finder = self._finders.get(self.keys[row])
        if finder is None or not cmath.isfinite(z):
            return Fit(math.inf, 0, False)
        near = [finder.points[j] for j in finder.of([z], 3)[0]]
        size = abs(near[0]) or 1
        chance = min(abs(near[2] - z) / 3 / size, 0.25) if len(near) == 3 else 0.25
        distance = abs(near[0] - z)
        return Fit(distance / size, chance, bool(distance <= self.rules.allowed(size)))


class _Found(NamedTuple):
    weight: float
    slips: tuple[Slip, ...]
    system: OtherSystem | None = None


def _undone(z: complex, slips: Sequence[Slip]) -> complex:
    try:
        for slip in slips:
            z = slip.undo(z)
    except ArithmeticError:
        return complex(math.nan)
    return double(z)


@dataclass
class _Search:
    verdict: Verdict
    values: list[complex]
    real_only: bool

    def __post_init__(self) -> None:
        self.landscape = Landscape(self.verdict.reference, self.verdict, self.real_only)
        flipped = NOT_CONJUGATED if self.verdict.given.declared.conjugate else CONJUGATED
        self.conjugation = Slip(flipped, complex.conjugate)

    def distinct(self, rows: Sequence[int]) -> list[int]:
        """By rising modulus, without copies and mirror images, which are no further evidence."""
        usable = (i for i in rows if cmath.isfinite(self.values[i]) and self.values[i])
        rising = sorted(usable, key=lambda i: self.values[i].real)
        unique = {f"{abs(self.values[i].real):.5e} {self.values[i].imag:.5e}": i for i in rising}
        return sorted(unique.values(), key=lambda i: abs(self.values[i]))

    def fits(
        self, rows: Sequence[int], slips: Sequence[Slip] = (), on: Landscape | None = None
    ) -> list[Fit]:
        return [(on or self.landscape).fit(i, _undone(self.values[i], slips)) for i in rows]

    def best(
        self,
        rows: Sequence[int],
        options: Sequence[tuple[Slip, ...]],
        on: Landscape | None = None,
        free: int = 0,
    ) -> _Found:
        """The best supported of the options, each also with the other convention of time."""
        before, best = self.fits(rows), _Found(0, ())
        for option in options:
            for slips in (option, (self.conjugation, *option))[: 2 - self.real_only]:
                if slips or on:
                    weight = evidence(before, self.fits(rows, slips, on), free)
                    # Each further slip must earn its place.
                    needed = DECADES_NEEDED * (len(slips) > len(best.slips)) + 1
                    if weight and (not best.weight or weight > best.weight + needed):
                        best = _Found(weight, slips)
        return best

    def other_system(self, rows: Sequence[int], slips: Sequence[Slip] = ()) -> _Found:
        """The best supported other system, computed only around the smallest values."""
        reference = self.verdict.reference
        region, best = reference.region, _Found(0, ())
        if region is not None:
            size = float(region.bounds.right - region.bounds.left) + 4
            near = ((i, number(self.values[i].real, self.values[i].imag)) for i in rows)
            rows = [i for i, z in near if min(depth(region, z)) > -3 * size]
        rows = rows[:_SAMPLE_FOR_OTHER_SYSTEMS]
        if not rows:
            return best
        points = [self.values[i] for i in rows]
        around: Callable[[dict[str, str]], dict[str, str]] = dict
        if region is not None:
            around = in_window([*points, *(z.conjugate() for z in points)], 1.5)
        for system in other_systems(reference):
            try:
                other = reference.recomputed(
                    lambda inputs, system=system: around(system.change(inputs)),  # type: ignore[misc]
                    _DIGITS,
                    quantity_named("states") if region else None,
                )
            except InputError:  # such as eps squared past the limits
                continue
            landscape = Landscape(other, self.verdict, self.real_only)
            found = self.best(rows, [(), *((slip,) for slip in slips)], landscape)
            if found.weight > best.weight:
                best = found._replace(system=system)
            if best.weight > 5 * len(rows):
                break
        return best

    def fitted(self, rows: Sequence[int]) -> Iterator[tuple[Slip, ...]]:
        """Factors that would put a value on a state in the same direction from 0."""
        given = self.verdict.given
        for i in spread(rows, 3):
            z, states = self.values[i], self.landscape.states.get(self.landscape.keys[i], [])
            states = [k for k in states if k.real * z.real > 0]
            if not self.real_only:
                slope = abs(z.imag / z.real) if z.real else 0
                states.sort(
                    key=lambda k: (
                        abs(abs(k.imag / k.real) - slope) / (abs(k.imag / k.real) + slope or 1)
                    )
                )
            for k in states[: 12 if self.real_only else 3]:
                size = abs(k.real if self.real_only else k)
                if abs(size / abs(z) - 1) > _LEAST_FITTED_FACTOR:
                    yield (fitted_slip(size / abs(z), False, given),)
                yield (fitted_slip(size * abs(z), True, given),)


def explain_spectrum(verdict: Verdict) -> tuple[list[Diagnosis], Verdict]:
    """The slips that the values support, and the verdict as it would be without them."""
    name, reference = verdict.reference.quantity.spectrum, verdict.reference
    values = [double(z) if is_finite(z) else complex(math.nan) for z in verdict.values[name]]
    real_only = bool(values) and not any(z.imag for z in verdict.values[name])
    search = _Search(verdict, values, real_only)
    found: list[Diagnosis] = []
    conjugate, moved = False, False
    for _ in range(_ROUNDS):
        rows = search.distinct(range(len(values)))
        sample = spread(rows, _SAMPLE)
        if all(fit.passes or fit.error < 1e-13 for fit in search.fits(sample)):
            break
        slips = list(named_slips(reference, verdict.given))
        best = search.best(sample, [(), *((slip,) for slip in slips)])
        after = search.fits(sample, best.slips)
        unexplained = sum(not fit.passes and fit.error > fit.chance / 300 for fit in after)
        if reference is verdict.reference and 2 * unexplained >= len(sample):
            other = search.other_system(rows, slips[:1])
            share = len(sample) / min(len(sample), _SAMPLE_FOR_OTHER_SYSTEMS)
            best = other if other.weight * share > best.weight else best
        if not best.weight:
            best = search.best(sample, list(search.fitted(sample)), free=1)
        if not best.weight:
            break
        found += [slip.diagnosis for slip in best.slips]
        conjugate ^= search.conjugation in best.slips
        moved |= any(slip != search.conjugation for slip in best.slips)
        values = [_undone(z, best.slips) for z in values]
        if best.system:
            found.append(best.system.diagnosis)
            reference = reference.recomputed(best.system.change, max(verdict.rules.digits + 3, 20))
        search = _Search(replace(verdict, reference=reference), values, real_only)
    if real_only and any(k.imag for k in reference.numbers(name)):
        found.append(_NO_IMAGINARY_PARTS)
        values, moved = _with_nearest_linewidths(values, search.landscape), True
    if not found:
        return [], verdict
    corrected = {
        column: [z.conjugate() for z in numbers] if conjugate else numbers
        for column, numbers in verdict.values.items()
    }
    rules = verdict.rules
    if moved:
        corrected[name] = [number(z.real, z.imag) for z in values]
    if moved or reference is not verdict.reference:
        rules = replace(rules, rtol=max(rules.rtol, Fraction(1, 10**12)), rtol_imag=None)
    return found, judge(reference, verdict.given, corrected, rules)


_NO_IMAGINARY_PARTS = Diagnosis(
    "linewidth-lost",
    "No value has an imaginary part. MATLAB's and Octave's save -ascii drops it: save "
    "[real(k), imag(k)] instead. If the solver itself gives real values, its boundary is closed: "
    "it needs an outgoing condition or an absorbing layer.",
)


def _with_nearest_linewidths(values: list[complex], landscape: Landscape) -> list[complex]:
    finders: dict[Key, Neighbours] = {
        key: Neighbours([complex(k.real) for k in states])
        for key, states in landscape.states.items()
    }
    return [
        complex(z.real, landscape.states[key][finders[key].of([z], 1)[0][0]].imag)
        if key in finders and cmath.isfinite(z)
        else z
        for z, key in zip(values, landscape.keys, strict=True)
    ]


def origin_of_spurious(verdict: Verdict) -> tuple[list[int], str]:
    """The spurious rows that nearly repeat a state, and the system that the others belong to."""
    values = [double(z) for z in verdict.values[verdict.reference.quantity.spectrum]]
    search = _Search(verdict, values, real_only=False)
    sample = spread(verdict.spurious, 1000)
    fits = zip(sample, search.fits(sample), strict=True)
    repeats = [i for i, fit in fits if fit.error < fit.chance / 30]
    rest = search.distinct([i for i in sample if i not in repeats])
    try:
        found = search.other_system(rest if verdict.pairs else [])
    except UndecidedError:  # they are spurious all the same
        return repeats, ""
    return repeats, found.system.name if found.system and not found.slips else ""
