"""Values that solvers give where there is no state: at k = 0, at a pole of eps, or at its zero."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rseref.arithmetic.floats import Floats
from rseref.harness.diagnoses import Diagnosis, counted
from rseref.harness.verdict.judging import Verdict
from rseref.harness.verdict.neighbours import time_checked
from rseref.model.profiles import Dispersion
from rseref.optics.holes import pole_holes

_AT_ZERO = 1e-3  # a value is at k = 0 below this share of the lowest state, and of 1
_AT_POLE, _DISCS = 0.05, 3  # it is at a pole within this share of it, or so many radii of its disc
_AT_BULK_PLASMON = 0.02  # and at a zero of eps or mu within this share of its own modulus
_DOUBLES = Floats(53)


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
        for hole in pole_holes(reference.sphere.system, reference.region):
            pole = complex(hole.centre)
            reach = max(_AT_POLE * abs(pole), _DISCS * float(hole.radius))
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


def _gap_to_zero(model: Dispersion, z: complex) -> list[float]:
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
