"""Slips that act on every resonance alike: a factor, a unit, a square, a column."""

import cmath
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from rseref.arithmetic.exact import exact
from rseref.harness.reading.given import Given
from rseref.harness.reading.units import KR, LIGHT_SPEED, UNITS, Unit, length_text
from rseref.harness.reference import Reference
from rseref.harness.report import Diagnosis

_TAU = 2 * math.pi


class Slip(NamedTuple):
    """`undo` turns a given value into the right one."""

    diagnosis: Diagnosis
    undo: Callable[[complex], complex]


def _scale(message: str, factor: float, reciprocal: bool = False) -> Slip:
    return Slip(Diagnosis("scale", message), lambda z: factor / z if reciprocal else factor * z)


def named_slips(reference: Reference, given: Given) -> Iterator[Slip]:
    """In order of preference, where two do the same."""
    radius = given.declared.radius
    if given.unit == KR:
        message = "The values are kR / (2 pi), frequencies in units of c/R. Add --unit c/R."
        yield _scale(message, _TAU)
    for size, factor, advice in (
        ("2 pi times too small", _TAU, "frequencies were taken as angular; check --unit"),
        (
            "2 pi times too large",
            1 / _TAU,
            "angular frequencies were taken as cycles; check --unit",
        ),
        ("twice too large", 0.5, "the diameter stands for the radius; lengths are in units of R"),
        ("twice too small", 2.0, "the diameter stands for the radius; check the model's size"),
    ):
        yield _scale(f"The values are {size}: {advice}.", factor)
    for factor in (LIGHT_SPEED / 3e8, 3e8 / LIGHT_SPEED):
        message = "The values are off by 0.069 %, as if c = 3e8 m/s. Use c = 299792458 m/s."
        yield _scale(message, factor)
    for unit in UNITS:
        if unit != given.unit and (radius or not unit.needs_radius):
            yield _in_unit(unit, given)
    inputs = reference.table.parameters
    if "eps" in inputs and (
        index := cmath.sqrt(complex(exact(inputs["eps"]) * exact(inputs["mu"])))
    ):
        message = "The values are n kR, the argument inside the sphere. Divide by n = sqrt(eps mu)."
        yield Slip(Diagnosis("scale", message), lambda z: z / index)
    message = "The values are the squares of the right ones. Declare that with --squared."
    yield Slip(Diagnosis("squared", message), cmath.sqrt)
    message = "The real and the imaginary part are exchanged. Name them with --column RE,IM."
    yield Slip(Diagnosis("wrong-column", message), lambda z: complex(z.imag, z.real))
    message = "The second column is Q, not the imaginary part. Add --column N --column Q=M."
    if given.unit == KR:
        yield Slip(Diagnosis("wrong-column", message), lambda z: z.real * (1 - 0.5j / z.imag))
    for factor, size in ((0.5, "twice"), (2.0, "half"), (1 / _TAU, "2 pi times")):
        yield _linewidth(factor, size)


def _linewidth(factor: float, size: str) -> Slip:
    message = (
        f"The imaginary parts are {size} the right ones. Im k is the half width at half maximum, "
        "the decay rate of the field and not of the energy, and Q = |Re k| / (-2 Im k)."
    )
    return Slip(Diagnosis("linewidth-factor", message), lambda z: complex(z.real, factor * z.imag))


def _in_unit(unit: Unit, given: Given) -> Slip:
    theirs, right = (float(u.factor(given.declared.radius)) for u in (given.unit, unit))
    reciprocal = unit.wavelength != given.unit.wavelength
    message = f"The values are in {unit.name}, not {given.unit.name}. Add --unit {unit.name}."
    return _scale(message, right * theirs if reciprocal else right / theirs, reciprocal)


def fitted_slip(factor: float, reciprocal: bool, given: Given) -> Slip:
    """A factor without a name: say which units and radius would give it."""
    radius = given.declared.radius
    if reciprocal:
        message = f"The values are {factor:.6g} / kR, as wavelengths are."
    else:
        message = f"All values are {1 / factor:.6g} times the right ones."
    if given.unit.needs_radius and radius and not reciprocal:
        remedy = f"They fit --radius {length_text(factor * radius)}; check the radius and the unit."
    elif given.unit == KR and (fits := list(_round_radii(factor, reciprocal))):
        remedy = f"They fit {', or '.join(fits[:3])}."
    else:
        remedy = "Check --unit and --radius, and that lengths are in units of the outer radius."
    return _scale(f"{message} {remedy}", factor, reciprocal)


def _round_radii(factor: float, reciprocal: bool) -> Iterator[str]:
    """The units under which the factor means a radius of at most three digits."""
    for unit in UNITS:
        if unit.needs_radius and unit.wavelength == reciprocal:
            metres = factor / (float(unit.size) * (_TAU if unit.cycles else 1))
            rounded = float(f"{metres:.3g}")
            if 1e-8 <= metres <= 1 and abs(rounded - metres) < 5e-5 * metres:
                yield f"--unit {unit.name} --radius {length_text(rounded)}"
