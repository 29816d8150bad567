"""What the leftovers say: rows that are missing, spurious or repeated.

Among them are artefacts, which solvers give where there is no state: at k = 0, at a pole of eps, or
at its zero.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rseref.arithmetic.floats import Floats
from rseref.errors import UndecidedError
from rseref.harness.diagnoses import Diagnosis, counted
from rseref.harness.diagnoses.resonances import block_of_leftovers, on_other_sheets
from rseref.harness.numbers import is_finite
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.neighbours import time_checked
from rseref.model.profiles import Profile
from rseref.optics.resonances.spectrum import discs_round_poles
from rseref.sheets.cells import is_zero

_IN_PLACE = 0.01  # the relative error up to which a value is taken for a rough one of its state
_AT_ZERO = 1e-3  # a value is at k = 0 below this share of the lowest state, and of 1
_AT_POLE, _DISCS = 0.05, 3  # it is at a pole within this share of it, or so many radii of its disc
_AT_BULK_PLASMON = 0.02  # and at a zero of eps or mu within this share of its own modulus
_DOUBLES = Floats(53)


def _are(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'is' if count == 1 else 'are'}"


def is_misplaced(verdict: Verdict) -> bool:
    """Whether the list has wrong values and no right one. Advice on its gaps would then mislead."""
    is_wrong = verdict.spurious or verdict.matches
    return bool(verdict.missing and is_wrong) and not any(
        match.errors.get(verdict.reference.spectrum, 0) < _IN_PLACE or not match.failed
        for match in verdict.matches
    )


def missing_rows(verdict: Verdict) -> Iterator[Diagnosis]:
    absent = [j for j in verdict.missing if not verdict.taken[j]]
    if absent and verdict.reference.spectrum and is_misplaced(verdict):
        yield Diagnosis("missing-states", f"{_are(len(absent), 'state')} missing.")
    elif absent and verdict.pairing.notes:  # rows whose inputs disagree, which --subset keeps
        yield Diagnosis("missing-states", f"{_are(len(absent), 'row')} missing.")
    elif absent:
        is_list = verdict.reference.spectrum
        advice = (
            _why_missing(verdict, absent) if is_list else "Every row of the table needs a value."
        )
        message = f"{_are(len(absent), 'state' if is_list else 'row')} missing. {advice}"
        yield Diagnosis("missing-states", f"{message} To judge only what is given, add --subset.")
    if incomplete := len(verdict.missing) - len(absent):
        yield Diagnosis(
            "missing-states",
            f"{_are(incomplete, 'multiplet')} incomplete. Ask the solver for more eigenvalues, and "
            "check that no symmetry plane of the model leaves some out.",
        )


def _why_missing(verdict: Verdict, rows: Sequence[int]) -> str:
    absent = [verdict.reference.states[j] for j in rows]
    found = [verdict.reference.states[match.reference] for match in verdict.matches]
    if not found:
        return "No state was found at all."
    if all(not k.real for k in absent):
        return "Only the imaginary axis lacks any, which a search of Re k > 0 leaves out."
    if all(k.real < 0 for k in absent):
        if verdict.reference.is_mirror_symmetric:
            return (
                "Only the left half-plane lacks any. Its states may be left out only all together, "
                "and only where their mirror images are in the region."
            )
        return "Only the left half-plane lacks any: a complex material has no mirror images there."
    if all(k.imag > 0 for k in absent):
        return "Only the upper half-plane lacks any: search there too."
    if (highest := max(k.imag for k in absent)) < min(k.imag for k in found):
        return (
            f"A search near the real axis misses strongly damped states, here with Im kR <= "
            f"{float(highest):.3g}: search deeper, or end the region above that."
        )
    if (least := min(map(abs, absent))) > max(map(abs, found)):
        advice = "ask the solver for more, or end the region there"
        return f"The list stops short of |kR| = {float(least):.4g}: {advice}."
    if min(k.imag for k in absent) > max(k.imag for k in found):
        return "A coarse scan steps over the narrowest states, as here: refine it."
    return "Try more starting points, or count the roots by the argument principle."


def unwanted_rows(verdict: Verdict) -> Iterator[Diagnosis]:
    is_list, named = verdict.reference.spectrum, origins(verdict)
    if continued := on_other_sheets(verdict):
        yield Diagnosis(
            "other-sheet",
            f"{_are(len(continued), 'value')} on another sheet of the Hankel function, the first "
            f"in {verdict.given.place(continued[0])}. Here it is cut along the negative imaginary "
            "axis, and in most libraries along the negative real axis. Keep the roots with "
            "Re k > 0 of the principal function, whose mirror images are the others.",
        )
    if rows := [i for i in verdict.spurious if i not in named and i not in continued]:
        advice = _why_spurious(verdict, rows) if is_list else _why_unknown(verdict)
        yield Diagnosis(
            "spurious-states", f"{_are(len(rows), 'value')} not in the reference. {advice}"
        )
    if repeats := [i for i in verdict.repeats if i not in named]:
        if not is_list:
            advice = "Each set of inputs may occur once; check that they have all their digits."
        elif verdict.rules.degenerate:
            advice = "Their states already have a value for every m: merge repeated roots."
        else:
            advice = (
                "Several starts may have led to one root: merge them. A solver in three dimensions "
                "finds each state 2l + 1 times: then add --degenerate."
            )
        yield Diagnosis("duplicate-states", f"{_are(len(repeats), 'value')} repeated. {advice}")


def _why_spurious(verdict: Verdict, rows: Sequence[int]) -> str:
    values, reference = [verdict.resonances[i] for i in rows], verdict.reference
    if not all(map(is_finite, values)):
        return "NaN or infinity is among them: an iteration diverged, or a function overflowed."
    if is_misplaced(verdict):
        return "No value lies close to a state, so the list as a whole is off."
    try:
        if verdict.matches and (origin := block_of_leftovers(verdict, rows)):
            return f"They are states of {origin}: remove them, or ask for those states too."
    except UndecidedError:  # they are spurious all the same
        pass
    advice = (
        "Usual causes are modes of an absorbing layer, which move when it changes, and iterations "
        "that stopped early: check each residual."
    )
    outside = sum(reference.perimeter.depth(z) < 0 for z in values) if reference.region else 0
    if outside and not verdict.rules.ignore_outside:
        advice += f" --ignore-outside skips the {outside} outside the region."
    return advice


def _why_unknown(verdict: Verdict) -> str:
    indices = [name for name in ("i", "j") if name in verdict.given.cells]
    if any(is_zero(cell.re) for name in indices for cell in verdict.given.cells[name]):
        return "i and j count from 1, not from 0."
    return "Their inputs are those of no row of the table; `rseref inputs` exports the right ones."


class Artefact(NamedTuple):
    code: str
    name: str
    advice: str


NULL_SPACE = Artefact(
    "spurious-states",
    "the null space at k = 0",
    "These are gradient fields, which make the static pole and are no resonant states. Remove "
    "them, or move the solver's shift away from 0.",
)
MATERIAL_POLE = Artefact(
    "material-pole",
    "a pole of the material",
    "Infinitely many states pile up there, and a mesh gives a cluster of values in their place. "
    "None can be confirmed within the disc that the reference leaves out. Remove them.",
)
POLE_AT_ZERO = MATERIAL_POLE._replace(name="the null space at k = 0 (a pole of the material)")
BULK_PLASMON = Artefact(
    "bulk-plasmon",
    "a zero of eps or mu",
    "There any gradient field within the material solves Maxwell's equations. These bulk plasmons "
    "do not radiate, and are no states of the reference. Remove them.",
)


def origins(verdict: Verdict) -> dict[int, Artefact]:
    """What the values that have no state are, where their place alone tells it."""
    reference, rows = verdict.reference, {*verdict.spurious, *verdict.ignored, *verdict.repeats}
    if not rows or not reference.spectrum:
        return {}
    points = [
        (
            0j,
            _AT_ZERO * float(min([1, *filter(None, map(abs, verdict.reference.states))])),
            NULL_SPACE,
        )
    ]
    models = reference.sphere.system.dispersions if reference.sphere else ()
    if reference.sphere and reference.region and models:
        for disc in discs_round_poles(reference.sphere.system, reference.region):
            pole = complex(disc.centre)
            reach = max(_AT_POLE * abs(pole), _DISCS * float(disc.radius))
            points.insert(0, (pole, reach, MATERIAL_POLE if pole else POLE_AT_ZERO))
    found = {}
    if not models:
        rows &= set(np.flatnonzero(abs(verdict.points) < points[0][1]).tolist())
    for i in time_checked(sorted(rows)):
        z = complex(verdict.points[i])
        near = [(abs(z - at), kind) for at, reach, kind in points if abs(z - at) < reach]
        near += [(gap, BULK_PLASMON) for model in models for gap in _gap_to_zero(model, z)]
        if near:
            gap, kind = min(near, key=lambda pair: pair[0])
            if i not in verdict.repeats or gap < abs(
                z - verdict.reference.states[verdict.repeats[i]]
            ):
                found[i] = kind
    return found


def _gap_to_zero(model: Profile, z: complex) -> list[float]:
    """Newton's step to a zero of the material, if one is near."""
    try:
        with _DOUBLES.working():
            k = _DOUBLES.number(z)
            value = model.at(_DOUBLES, k)
            step = value / model.k_slope(_DOUBLES, k)
            is_zero = abs(step) < _AT_BULK_PLASMON and abs(value) < 1
    except (ArithmeticError, ValueError):
        return []
    return [float(abs(step * k))] if is_zero else []


def named_artefacts(verdict: Verdict) -> Iterator[Diagnosis]:
    reference, named, ignored = verdict.reference, origins(verdict), set(verdict.ignored)
    for kind, count in Counter(kind for i, kind in named.items() if i not in ignored).items():
        message = f"{kind.name.capitalize()} accounts for {counted(count, 'value')}. {kind.advice}"
        if reference.region and not verdict.rules.ignore_outside:
            values = (verdict.resonances[i] for i in named if named[i] == kind)
            if all(reference.perimeter.depth(z) < 0 or reference.is_left_out(z) for z in values):
                message += " --ignore-outside skips them."
        yield Diagnosis(kind.code, message)
