"""Why a list of resonances as a whole is not where it should be."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from rseref.harness.diagnoses import Diagnosis
from rseref.harness.diagnoses.evidence import DECADES_NEEDED, spread
from rseref.harness.diagnoses.other_systems import other_blocks, other_systems
from rseref.harness.diagnoses.slip_search import SAMPLE_FOR_OTHER_SYSTEMS, SlipSearch, undone
from rseref.harness.diagnoses.slips import named_slips
from rseref.harness.numbers import number
from rseref.harness.verdict.case import Case
from rseref.harness.verdict.judging import Verdict, judge
from rseref.harness.verdict.neighbours import double
from rseref.harness.verdict.reference import LABELS

_SAMPLE = 24  # how many values are tried
_MOST_SLIPS = 3
_DIGITS_OF_A_CORRECTED_REFERENCE = 20
_RTOL_OF_CORRECTED_VALUES = Fraction(1, 10**12)  # they have passed through doubles
_EXPLAINED = 300  # a value this many times nearer than chance needs no other system


def _doubles(case: Case) -> list[complex]:
    far = double(math.nan)
    return [complex(math.nan) if z == far else z for z in case.points.tolist()]


def _with_nearest_linewidth(case: Case, row: int, z: complex) -> complex:
    if (family := case.family_of(row)) is None or not cmath.isfinite(z):
        return z
    states = family.states.points
    return complex(z.real, states[abs(states.real - z.real).argmin()].imag)


def without_slips(verdict: Verdict) -> tuple[list[Diagnosis], Verdict]:
    """The slips that the values support, and the verdict as it would be without them."""
    reference, rules, values = verdict.reference, verdict.rules, _doubles(verdict)
    real_only = bool(values) and not any(z.imag for z in verdict.resonances)
    search, ignored = SlipSearch(verdict, values, real_only), set(verdict.ignored)
    # Values that are ignored bear on nothing, unless a slip has put most of the list outside.
    judged = [i for i in range(len(values)) if i not in ignored or not verdict.matches]
    found, conjugate, moved = list[Diagnosis](), False, False
    for _ in range(_MOST_SLIPS):
        rows = search.distinct(judged)
        sample = spread(rows, _SAMPLE)
        before = search.fits(sample)
        if all(fit.passes or fit.error < _RTOL_OF_CORRECTED_VALUES for fit in before):
            break
        slips = list(named_slips(reference, verdict.given))
        best = search.best(sample, before, [(), *((slip,) for slip in slips)])
        after = search.fits(sample, best.slips)
        # A slip in a material's model may move the states only a little.
        near = 0 if reference.is_dispersive else 1 / _EXPLAINED
        unexplained = sum(not fit.passes and fit.error > near * fit.chance for fit in after)
        if reference is verdict.reference and 2 * unexplained >= len(sample):
            other = search.other_system(rows, other_systems(reference, verdict.given), slips[:1])
            share = len(sample) / min(len(sample), SAMPLE_FOR_OTHER_SYSTEMS)
            best = other if other.weight * share > best.weight else best
        if not best.weight:
            best = search.best(sample, before, search.fitted(sample), free=1)
        if not best.weight:
            break
        found += [slip.diagnosis for slip in best.slips]
        conjugate ^= search.conjugation in best.slips
        moved |= any(slip != search.conjugation for slip in best.slips)
        values = [undone(z, best.slips) for z in values]
        if best.system:
            found.append(best.system.diagnosis)
            digits = max(rules.digits + DECADES_NEEDED, _DIGITS_OF_A_CORRECTED_REFERENCE)
            reference = reference.recomputed(best.system.change, digits)
        search = SlipSearch(replace(verdict, reference=reference), values, real_only)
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


_NO_IMAGINARY_PARTS = Diagnosis(
    "linewidth-lost",
    "No value has an imaginary part. MATLAB's and Octave's save -ascii drops it: save "
    "[real(k), imag(k)] instead. If the solver itself gives real values, its boundary is closed: "
    "it needs an outgoing condition or an absorbing layer.",
)


def block_of_leftovers(verdict: Verdict, rows: Sequence[int]) -> str:
    """The name of a block that was not asked for and whose states these rows are, or nothing."""
    search = SlipSearch(verdict, _doubles(verdict), real_only=False)
    blocks = other_blocks(verdict.reference, ["pol"] if verdict.reference.every_l else LABELS)
    found = search.other_system(search.distinct(rows), blocks)
    return found.system.name if found.system and not found.slips else ""
