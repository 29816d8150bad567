"""How many more nodes a change needs that is not constant, found in double precision."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.arithmetic.doubles import Doubles
from rseref.errors import InputError, argument
from rseref.expansion.arrays import Array, DoubleArrays
from rseref.expansion.shaped.change import ShapedChange
from rseref.expansion.shaped.cubature import Cubature
from rseref.expansion.versions import Version

# The degrees that are tried. The last is the yardstick, and a function is called at all its nodes.
_DEGREES_OF_ONE_BLOCK = (16, 32, 64, 128, 256, 384)
_DEGREES_OF_ALL_M = (16, 32, 64, 96)
_SETTLED = 1e-11  # relative to the integral of the modulus

# A function is turned about z by multiples of the golden angle, which fill the circle evenly.
_TURNS = np.pi * (3 - np.sqrt(5)) * np.arange(1, 22)
_SYMMETRY_DEGREE = 64
_ASYMMETRY = 1e-9  # relative to the largest value of the function, or to 1


class ExtraDegree(NamedTuple):
    """The `extra` degree of a cubature; and if even that is too low, an estimate of the error."""

    extra: int = 0
    error: float = 0.0


def extra_degree(perturbation: ShapedChange, version: Version, m: int | None) -> ExtraDegree:
    """The least degree at which a few moments of the weights agree with those at the highest."""
    if perturbation.is_constant:
        return ExtraDegree()
    is_one_block = m is not None or not perturbation.has_function
    *degrees, highest = _DEGREES_OF_ONE_BLOCK if is_one_block else _DEGREES_OF_ALL_M
    with Doubles().working():
        rule = Cubature(DoubleArrays(Doubles()), perturbation, m, highest_l=1, rate=0)
        if m is not None:
            _check_symmetry(replace(rule, extra=_SYMMETRY_DEGREE))
        best, sizes = _moments(replace(rule, extra=highest), version)
        for degree in degrees:
            misfit = abs(_moments(replace(rule, extra=degree), version)[0] - best)
            if (misfit <= _SETTLED * sizes).all():
                return ExtraDegree(degree)
        return ExtraDegree(highest, float(np.nanmax(misfit / sizes)))


def _check_symmetry(rule: Cubature) -> None:
    """Refuse a function that would couple the block of one m to others."""
    functions = {name: f for name, f in rule.perturbation.changes.items() if callable(f)}
    for (name, function), spheres in product(functions.items(), rule):
        x, y, z = (spheres.r[:, None] * part for part in spheres.directions)
        values = function(x, y, z)
        for turned in ((x + 1j * y) * np.exp(1j * angle) for angle in _TURNS):
            work.pulse("sampling the change")
            misfit = abs(function(turned.real, turned.imag, z) - values).max()
            if misfit > _ASYMMETRY * max(abs(values).max(), 1):
                raise InputError(
                    f"d{name} is not symmetric about the z axis, so it couples all m: "
                    f"leave out {argument('m')}"
                )


def _moments(rule: Cubature, version: Version) -> tuple[Array, Array]:
    """The integrals of each weight times a few polynomials, and of its modulus."""
    moments: Array = 0
    sizes: Array = 0
    for spheres in rule:
        work.pulse("sampling the change")
        r, (x, y, z) = spheres.r[:, None], spheres.directions
        # The distance along a direction that no symmetry of the change is likely to single out.
        slanted = r * (z if rule.m is not None else 0.48 * x + 0.6 * y + 0.64 * z)
        measure = spheres.thickness[:, None] * spheres.solid_angles
        weights = np.array(
            [
                w * measure
                for name in rule.perturbation.changed
                for w in rule.weights(version, name, spheres)
            ]
        )
        if not np.isfinite(weights).all():
            raise InputError("the change makes eps or mu 0, and the wave equation divides by it")
        moments += np.array([(weights * slanted**power).sum(axis=(1, 2)) for power in range(4)])
        sizes += abs(weights).sum(axis=(1, 2))
    return moments, sizes
