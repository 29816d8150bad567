"""What a verdict does not vouch for: caveats for the headline, and lesser notes."""

from collections.abc import Iterator

import numpy as np

from rseref.harness.diagnoses import counted
from rseref.harness.numbers import real_number
from rseref.harness.verdict.judging import Verdict
from rseref.units import KR

_NARROW = 10  # a linewidth below this many tolerances is hardly tested
_FAR_OFF = 0.5  # the relative error of such a linewidth that the headline mentions
_COINCIDING = {"proven": 1e-12, "checked": 1e-7, "double": 1e-7}  # no tolerance parts such states
_NEIGHBOURS = 8  # of a state, among which one that it could be taken for is sought
_BLOCKS_NAMED = 3


def caveats(verdict: Verdict) -> tuple[str, ...]:
    """What must stand in the headline, as a pass would mislead without it."""
    found = list(states_not_asked_for(verdict))
    if verdict.passed and verdict.reference.spectrum in verdict.judged:
        found += _blind_spots(verdict)
    if verdict.passed and (blank := verdict.given.blank_rows):
        found.append(f"it has no value in {counted(blank, 'row')}")
    if verdict.passed and verdict.pairing.unchecked:
        found.append(f"it does not use {' or '.join(verdict.pairing.unchecked)}")
    if verdict.passed and (names := _below_atol(verdict)):
        found.append(f"atol exceeds most values of {', '.join(names)}")
    return tuple(found)


def _below_atol(verdict: Verdict) -> list[str]:
    """The columns in which 0 would mostly pass for a value that is not 0."""
    atol, names = verdict.rules.for_other_values.atol, []
    for name in verdict.judged if atol else ():
        values = verdict.reference.numbers(name)
        if 2 * sum(0 < abs(values[j]) <= real_number(atol) for j in verdict.taken) > len(
            verdict.taken
        ):
            names.append(name)
    return names


def states_not_asked_for(verdict: Verdict) -> Iterator[str]:
    """The caveats that hold whatever the tolerance."""
    reference, taken = verdict.reference, verdict.taken
    if reference.unproven:
        yield reference.unproven
    if blocks := reference.untested_blocks:
        names = ", ".join(blocks[:_BLOCKS_NAMED]) + (" and more" if blocks[_BLOCKS_NAMED:] else "")
        yield f"it lacks {names}, whose states were not tested"
    if verdict.passed and (covered := len(verdict.lacking)):
        yield f"only values of other states cover {counted(covered, 'state')}"
    full = verdict.demands.most if verdict.rules.full_multiplets else None
    if excused := sum(taken[j] < (full[j] if full else 1) for j in verdict.demands.on_edge):
        yield f"the region's edge excuses {counted(excused, 'state')}"
    if null := sum(abs(verdict.resonances[i]) < reference.null_space for i in verdict.ignored):
        yield f"it takes {counted(null, 'value')} at k = 0 as the null space"
    if discs := reference.left_out:
        text = f"it leaves out {counted(len(discs), 'disc')} at material poles"
        if hidden := sum(reference.is_left_out(verdict.resonances[i]) for i in verdict.ignored):
            text += f", with {counted(hidden, 'value')} not judged"
        yield text


def _blind_spots(verdict: Verdict) -> Iterator[str]:
    """What the tolerance is too loose to see."""
    rules, states = verdict.rules, verdict.reference.states
    unseen, wrong_sign = set(), set()
    for i, j, *_ in verdict.matches:
        z, k = verdict.resonances[i], states[j]
        width, allowed = abs(k.imag), rules.allowed_imag(k)
        is_far_off = abs(z.imag - k.imag) > _FAR_OFF * width
        if width and (allowed >= 2 * width or is_far_off):
            unseen.add(j)
        if z.imag * k.imag < 0:
            wrong_sign.add(j)
    if unseen:
        text = f"the tolerance does not test the linewidth of {counted(len(unseen), 'state')}"
        yield text + (f", {len(wrong_sign)} of them with the wrong sign" if wrong_sign else "")
    if confusable := _confusable(verdict):
        yield f"the tolerance cannot tell {counted(confusable, 'state')} from another"
    if rules.atol and rules.atol_unit is None and verdict.given.unit != KR:
        yield f"atol is in kR, and the values are in {verdict.given.unit.name}"


def _confusable(verdict: Verdict) -> int:
    """How many states with a value would also pass with the value of a different state."""
    reference, rules, count = verdict.reference, verdict.rules, 0
    same = _COINCIDING[reference.table.assurance]
    for family in verdict.families:
        rows = [j for j in family.rows if j in verdict.taken]
        points = reference.points[rows]
        allowed = np.array([float(rules.allowed(reference.states[j])) for j in rows])
        gaps, nearest = family.states.nearest(points, _NEIGHBOURS)
        is_near = (gaps > same * abs(points)[:, None]) & (gaps <= allowed[:, None])
        if rules.rtol_imag is not None:
            widths = np.array([float(rules.allowed_imag(reference.states[j])) for j in rows])
            others = family.states.points[nearest]
            is_near &= abs(others.imag - points.imag[:, None]) <= widths[:, None]
        count += int(is_near.any(axis=1).sum())
    return count


def notes_on_untested(verdict: Verdict) -> Iterator[str]:
    """What else a pass would not vouch for."""
    reference, rules, taken = verdict.reference, verdict.rules, set(verdict.taken)
    covered = sum(j < reference.inside for j in taken)
    if not verdict.passed and not covered:
        yield "No value meets a row of the reference, so nothing asked for was tested."
    if verdict.demands.mirrored - taken:
        yield (
            "No value lies left of the imaginary axis, so only the states with Re kR >= 0 are "
            "expected, where the others are their mirror images."
        )
    if reference.left_out:
        discs = ", ".join(map(str, reference.left_out))
        yield f"States pile up at a material's poles, so none is asked for where {discs}."
    if reference.region is not None and reference.geometry.has_cut and not reference.is_closed:
        yield "The states are those of the sheet that is cut along the negative imaginary axis."
    if outside := sum(match.reference >= reference.inside for match in verdict.matches):
        yield f"Values judged against states outside the region: {outside}."
    yield from verdict.pairing.notes
    if verdict.pairing.by_position:
        yield "Some inputs are not in the data, so its rows are taken in the table's order."
    absent = [name for name in reference.main_values if name not in verdict.judged]
    if absent and verdict.matches:
        yield f"Not given, and so not judged: {', '.join(absent)}."
    if rules.subset:
        yield f"As a subset, it covers {covered} of {reference.inside} rows."
    if reference.spectrum in verdict.judged and rules.rtol_imag is None:
        states = (reference.states[j] for j in taken)
        if narrow := sum(0 < abs(k.imag) < _NARROW * rules.allowed(k) for k in states):
            yield (
                f"States whose Im kR is below ten times the tolerance: {narrow}. "
                f"--rtol-imag tests it."
            )
