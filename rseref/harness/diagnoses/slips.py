"""Slips that act on every resonance alike: a factor, a unit, a square, a column."""

import cmath
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from rseref.harness.diagnoses import Diagnosis
from rseref.harness.diagnoses.other_systems import ROUND_LIGHT_SPEED, constant_index
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.reference import Reference
from rseref.model.units import KR, LIGHT_SPEED, MESH_UNITS, UNITS, Unit, length_text

_USUAL_RADII = (1e-8, 1)  # in metres
_ROUND_RADIUS = 5e-5  # how near a fitted radius must be to one of three digits
_MOST_ADVICE = 3


class Slip(NamedTuple):
    """`undo` turns a given value into the right one."""

    diagnosis: Diagnosis
    undo: Callable[[complex], complex]


def _scale(message: str, factor: float, reciprocal: bool = False) -> Slip:
    return Slip(Diagnosis("scale", message), lambda z: factor / z if reciprocal else factor * z)


def named_slips(reference: Reference, given: SolverValues) -> Iterator[Slip]:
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
    if index := constant_index(reference):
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


def fitted_slip(factor: float, reciprocal: bool, given: SolverValues) -> Slip:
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
