"""Why a list of resonances as a whole is not where it should be.

A slip acts on every value alike, as a factor, a unit or a square does. Slips and changed inputs are
tried on a sample of the list, in doubles.
"""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.errors import InputError
from rseref.harness.diagnoses import Diagnosis
from rseref.harness.diagnoses.changed_inputs import (
    ROUND_LIGHT_SPEED,
    ChangedInput,
    changed_inputs,
    other_blocks,
    other_time,
)
from rseref.harness.diagnoses.evidence import DECADES_NEEDED, Fit, best_supported, evidence, spread
from rseref.harness.diagnoses.wrong_formulas import (
    L_SQUARED,
    WITH_L_SQUARED,
    can_have_l_squared,
    nearest_root,
)
from rseref.harness.numbers import number
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.case import Case
from rseref.harness.verdict.families import Family
from rseref.harness.verdict.judging import Verdict, judge
from rseref.harness.verdict.lookups import window_around
from rseref.harness.verdict.neighbours import Neighbours, double
from rseref.harness.verdict.reference import Reference
from rseref.model.geometry import Geometry
from rseref.quantities.declarations import quantity_named
from rseref.units import KR, LIGHT_SPEED, MESH_UNITS, UNITS, Unit, length_text

_SAMPLE = 24  # how many values are tried
_MOST_SLIPS = 3
_MOST_VALUES_ON_SHEETS = 100
_DIGITS_OF_A_CORRECTED_REFERENCE = 20
_RTOL_OF_CORRECTED_VALUES = Fraction(1, 10**12)  # they have passed through doubles
_SAME_STATE = 1e-9  # a list with many values this near to states is of the right body
_EXPLAINED = 300  # a value this many times nearer than chance needs no changed input

_NO_IMAGINARY_PARTS = Diagnosis(
    "linewidth-lost",
    "No value has an imaginary part. MATLAB's and Octave's save -ascii drops it: save "
    "[real(k), imag(k)] instead. If the solver itself gives real values, its boundary is closed: "
    "it needs an outgoing condition or an absorbing layer.",
)

_USUAL_RADII = (1e-8, 1)  # in metres
_ROUND_RADIUS = 5e-5  # how near a fitted radius must be to one of three digits
_MOST_ADVICE = 3

_SAMPLE_FOR_CHANGED_INPUTS = 8  # how many values are tried
_MOST_VALUES = 10_000  # of a longer list, from which the samples are picked
_DIGITS = 15
_WORST_CHANCE = 0.25  # the relative error of a random guess among few states
_CONCLUSIVE = 5  # decades for each value, after which no further system is tried
_MARGIN, _REACH = 1.5, 12  # in kR round the values, and in sizes of the region
_LEAST_FITTED_FACTOR = 1e-4  # a smaller common shift is ordinary discretization error
_VALUES_FITTED, _STATES_FITTED, _STATES_FITTED_TO_A_REAL_VALUE = 3, 3, 12


def _doubles(case: Case) -> list[complex]:
    far = double(math.nan)
    return [complex(math.nan) if z == far else z for z in case.points.tolist()]


def _with_nearest_linewidth(case: Case, row: int, z: complex) -> complex:
    if (family := case.family_of(row)) is None or not cmath.isfinite(z):
        return z
    states = family.states.points
    return complex(z.real, states[abs(states.real - z.real).argmin()].imag)


def without_slips(verdict: Verdict) -> tuple[list[Diagnosis], Verdict | None]:
    """The slips that the values support, and the verdict without them, if there can be one."""
    every, ignored = range(len(verdict.given)), set(verdict.ignored)
    found = _without_slips_in(verdict, [i for i in every if i not in ignored])
    # Values that are ignored bear on nothing, unless a slip has put most of the list outside.
    if ignored and not found[0] and not any(not match.failed for match in verdict.matches):
        return _without_slips_in(verdict, every)
    return found


def _without_slips_in(
    verdict: Verdict, judged: Sequence[int]
) -> tuple[list[Diagnosis], Verdict | None]:
    reference, rules, values = verdict.reference, verdict.rules, _doubles(verdict)
    real_only = bool(values) and not any(z.imag for z in verdict.resonances)
    search = _SlipSearch(verdict, values, real_only)
    found, conjugate, moved = list[Diagnosis](), False, False
    for _ in range(_MOST_SLIPS):
        rows = search.distinct(judged)
        sample = spread(rows, _SAMPLE)
        before = search.fits(sample)
        if all(fit.passes or fit.error < _RTOL_OF_CORRECTED_VALUES for fit in before):
            break
        slips = list(_named_slips(reference, verdict.given))
        best = search.best(sample, before, [(), *((slip,) for slip in slips)])
        after = search.fits(sample, best.slips)
        # A slip in a material's model may move the states only a little.
        near = 0 if reference.is_dispersive else 1 / _EXPLAINED
        unexplained = sum(not fit.passes and fit.error > near * fit.chance for fit in after)
        is_right_body = 4 * sum(fit.error < _SAME_STATE for fit in before) >= len(sample)
        if reference is verdict.reference and 2 * unexplained >= len(sample) and not is_right_body:
            few = rows[:_SAMPLE_FOR_CHANGED_INPUTS]
            share = len(sample) / max(len(few), 1)
            formula = search.with_waves(few, WITH_L_SQUARED) if can_have_l_squared(reference) else 0
            if formula <= _CONCLUSIVE * len(few):
                changes = changed_inputs(reference, verdict.given)
                other = search.changed_input(rows, changes, slips[:1])
                best = other if other.weight * share > best.weight else best
            if formula * (1 if best.system else share) > best.weight:
                return [*found, L_SQUARED], None
        if not best.weight:
            best = search.best(sample, before, search.fitted(sample), free=1)
        if not best.weight:
            break
        found += [slip.diagnosis for slip in best.slips]
        conjugate ^= search.conjugation in best.slips
        moved |= any(slip != search.conjugation for slip in best.slips)
        values = [_undone(z, best.slips) for z in values]
        if best.system:
            found.append(best.system.diagnosis)
            digits = max(rules.digits + DECADES_NEEDED, _DIGITS_OF_A_CORRECTED_REFERENCE)
            reference = reference.recomputed(best.system.change, digits)
        search = _SlipSearch(replace(verdict, reference=reference), values, real_only)
    if real_only and any(k.imag for k in reference.states):
        found.append(_NO_IMAGINARY_PARTS)
        values = [_with_nearest_linewidth(search.case, i, z) for i, z in enumerate(values)]
        moved = True
    if not found:
        return [], verdict
    corrected = {
        column: [z.conjugate() for z in numbers] if conjugate else numbers
        for column, numbers in verdict.values.items()
    }
    if moved:
        corrected[reference.spectrum] = [number(z.real, z.imag) for z in values]
    if moved or reference is not verdict.reference:
        rules = replace(rules, rtol=max(rules.rtol, _RTOL_OF_CORRECTED_VALUES), rtol_imag=None)
    if reference is not verdict.reference:  # its labels are not those of its blocks
        rules = replace(rules, ignore_outside=True)
    return found, judge(Case(reference, verdict.given, corrected, rules))


def on_other_sheets(verdict: Verdict) -> list[int]:
    """The failing values that are states where the Hankel function is continued across its cut."""
    reference = verdict.reference
    if not (reference.spectrum and reference.sphere and reference.sphere.system.has_cut):
        return []
    failing = [match.given for match in verdict.matches if reference.spectrum in match.failed]
    search = _SlipSearch(verdict, _doubles(verdict), real_only=False)
    rows = [i for i in (*verdict.spurious, *failing) if search.values[i].imag < 0]

    def is_state(i: int) -> bool:
        side = 1 if search.values[i].real < 0 else -1  # from which the cut is crossed to reach it
        return bool(search.with_waves([i], geometry.continued(side)))

    geometry = reference.sphere.system.geometry
    return sorted(filter(is_state, spread(rows, _MOST_VALUES_ON_SHEETS)))


def block_of_leftovers(verdict: Verdict, rows: Sequence[int]) -> str:
    """The name of a block that was not asked for and whose states these rows are, or nothing."""
    search = _SlipSearch(verdict, _doubles(verdict), real_only=False)
    blocks = other_blocks(
        verdict.reference, ["pol"] if verdict.reference.every_l else ["l", "m", "pol"]
    )
    found = search.changed_input(search.distinct(rows), blocks)
    return found.system.name if found.system and not found.slips else ""


class Slip(NamedTuple):
    """`undo` turns a given value into the right one."""

    diagnosis: Diagnosis
    undo: Callable[[complex], complex]


def _scale(message: str, factor: float, reciprocal: bool = False) -> Slip:
    return Slip(Diagnosis("scale", message), lambda z: factor / z if reciprocal else factor * z)


def _named_slips(reference: Reference, given: SolverValues) -> Iterator[Slip]:
    """In order of preference, where two do the same."""
    options = given.options
    if given.unit == KR:
        message = "The values are kR / (2 pi), frequencies in units of c/R. Add --unit c/R."
        yield _scale(message, math.tau)
    for size, factor, advice in (
        ("2 pi times too small", math.tau, "frequencies were taken as angular"),
        ("2 pi times too large", 1 / math.tau, "angular frequencies were taken as cycles"),
        ("twice too large", 0.5, "the diameter stands for the radius; lengths are in units of R"),
        ("twice too small", 2.0, "the diameter stands for the radius; check the model's size"),
    ):
        yield _scale(f"The values are {size}: {advice}.", factor)
    for factor in (LIGHT_SPEED / ROUND_LIGHT_SPEED, ROUND_LIGHT_SPEED / LIGHT_SPEED):
        message = "The values are off by 0.069 %, as if c = 3e8 m/s. Use c = 299792458 m/s."
        yield _scale(message, factor)
    for unit in (*UNITS, *MESH_UNITS):
        if unit != given.unit and (options.radius_for(unit) or not unit.needs_radius):
            yield _in_unit(unit, given)
    if index := _constant_index(reference):
        message = "The values are n kR, the argument inside the sphere. Divide by n = sqrt(eps mu)."
        yield Slip(Diagnosis("scale", message), lambda z: z / index)
    if options.squared:
        message = "The values were taken as squares, and they are none. Read them as they are."
        yield Slip(Diagnosis("squared", message), lambda z: z * z)
    else:
        message = "The values are the squares of the right ones. Declare that with --squared."
        yield Slip(Diagnosis("squared", message), cmath.sqrt)
    advice = "Name them the other way round" if options.columns else "Name them with --column RE,IM"
    message = f"The real and the imaginary part are exchanged. {advice}."
    yield Slip(Diagnosis("wrong-column", message), lambda z: complex(z.imag, z.real))
    if given.unit == KR and given.width == "imaginary":
        message = "The second column is Q, not the imaginary part. Give --column N --column Q=M."
        yield Slip(Diagnosis("wrong-column", message), lambda z: z.real * (1 - 0.5j / z.imag))
    for factor, size in ((0.5, "twice"), (2.0, "half"), (1 / math.tau, "2 pi times")):
        yield _linewidth(factor, size)


def _constant_index(reference: Reference) -> complex:
    """sqrt(eps mu) of a body of one constant material; otherwise 0."""
    layers = reference.sphere.system.layers if reference.sphere else ()
    if len(layers) != 1 or not layers[0].is_constant:
        return 0
    return cmath.sqrt(complex(layers[0].index_squared))


def _linewidth(factor: float, size: str) -> Slip:
    message = (
        f"The imaginary parts are {size} the right ones. Im k is the half width at half maximum, "
        "the decay rate of the field and not of the energy, and Q = |Re k| / (-2 Im k)."
    )
    return Slip(Diagnosis("linewidth-factor", message), lambda z: complex(z.real, factor * z.imag))


def _in_unit(unit: Unit, given: SolverValues) -> Slip:
    theirs, right = float(given.factor()), float(given.factor(unit))
    reciprocal = unit.wavelength != given.unit.wavelength
    message = f"The values are in {unit.name}, not {given.unit.name}. Give --unit {unit.name}."
    return _scale(message, right * theirs if reciprocal else right / theirs, reciprocal)


def _fitted_slip(factor: float, reciprocal: bool, given: SolverValues) -> Slip:
    """A factor without a name: say which units and radius would give it."""
    radius = given.options.radius_for(given.unit)
    if reciprocal:
        message = f"The values are {factor:.6g} / kR, as wavelengths are."
    else:
        message = f"All values are {1 / factor:.6g} times the right ones."
    if given.unit.needs_radius and radius and not reciprocal:
        fitted = f"{factor * radius:.3g}" if given.unit.mesh else length_text(factor * radius)
        remedy = f"They fit --radius {fitted}; check the radius and the unit."
    elif given.unit == KR and (fits := list(_round_radii(factor, reciprocal))):
        remedy = f"They fit {', or '.join(fits[:_MOST_ADVICE])}."
    elif given.unit == KR and not reciprocal:
        remedy = (
            f"If the solver has its own unit of length, they fit --unit 1/a --radius {factor:.3g}, "
            f"or --unit c/a --radius {factor / math.tau:.3g}."
        )
    else:
        remedy = "Check the unit and the radius."
    return _scale(f"{message} {remedy}", factor, reciprocal)


def _round_radii(factor: float, reciprocal: bool) -> Iterator[str]:
    """The units under which the factor means a radius of at most three digits."""
    for unit in UNITS:
        if unit.needs_radius and unit.wavelength == reciprocal:
            metres = factor / (float(unit.size) * (math.tau if unit.cycles else 1))
            rounded = float(f"{metres:.3g}")
            is_usual = _USUAL_RADII[0] <= metres <= _USUAL_RADII[1]
            if is_usual and abs(rounded - metres) < _ROUND_RADIUS * metres:
                yield f"--unit {unit.name} --radius {length_text(rounded)}"


Slips = tuple[Slip, ...]


class _Found(NamedTuple):
    weight: float
    slips: Slips = ()
    system: ChangedInput | None = None


def _undone(z: complex, slips: Sequence[Slip]) -> complex:
    try:
        for slip in slips:
            z = slip.undo(z)
    except ArithmeticError:
        return complex(math.nan)
    return double(z) if cmath.isfinite(z) else z


@dataclass
class _SlipSearch:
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
        return [self._fit(i, _undone(self.values[i], slips)) for i in rows]

    def best(
        self, rows: Sequence[int], before: list[Fit], options: Iterable[Slips], free: int = 0
    ) -> _Found:
        """The best supported of the options, each also with the other convention of time."""
        times = [()] if self.real_only else [(), (self.conjugation,)]
        every = ((*time, *option) for option in options for time in times)
        return _Found(*best_supported(before, ((s, self.fits(rows, s)) for s in every), free))

    def changed_input(
        self, rows: Sequence[int], systems: Iterable[ChangedInput], slips: Sequence[Slip] = ()
    ) -> _Found:
        """The best supported of these systems, computed only around the smallest values."""
        reference, best = self.case.reference, _Found(0)
        if reference.region is not None:
            rows = [
                i for i in rows if abs(self.values[i]) < _REACH * max(reference.perimeter.size, 1)
            ]
        rows = rows[:_SAMPLE_FOR_CHANGED_INPUTS]
        if not rows or reference.table.assurance == "checked":  # that would take minutes
            return best
        quantity, before = reference.quantity, self.fits(rows)
        if reference.region is not None:
            quantity = quantity_named("states") if quantity.takes("pol") else quantity
        for system in systems:
            points = np.array([(system.undo or complex)(self.values[i]) for i in rows])
            margins = np.minimum(_MARGIN, abs(points) / 2) if reference.is_dispersive else _MARGIN
            both = np.append(points, points.conj()), np.resize(margins, 2 * len(rows))
            window = {} if reference.region is None else window_around(*both)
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

    def with_waves(self, rows: Sequence[int], geometry: Geometry) -> float:
        """The evidence that the values are the states of these other radial waves."""
        before, after = self.fits(rows), []
        for i, fit in zip(rows, before, strict=True):
            z = self.values[i]
            gap = abs(nearest_root(self.case, i, z, geometry) - z)
            passes = bool(gap <= self.case.rules.allowed(abs(z)))
            error = gap / abs(z) if math.isfinite(gap) else math.inf
            after.append(fit._replace(error=error, passes=passes))
        return evidence(before, after)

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
                    yield (_fitted_slip(abs(k / z), False, given),)
                yield (_fitted_slip(abs(k * z), True, given),)


def _turn(k: complex, z: complex) -> float:
    """How much the Q of two values differ, from 0 to 1."""
    first, second = abs(k.imag / k.real), abs(z.imag / z.real)
    return abs(first - second) / (first + second or 1)
