"""How many more nodes a change needs that is not constant, found in double precision."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.arithmetic.doubles import Doubles
from rseref.errors import InputError
from rseref.expansion.arrays import Array, DoubleArrays
from rseref.expansion.shaped.change import ShapedChange
from rseref.expansion.shaped.cubature import Cubature
from rseref.expansion.versions import Version

# The degrees that are tried. The last is the yardstick, and a function is called at all its nodes.
_DEGREES_OF_ONE_BLOCK = (16, 32, 64, 128, 256, 384)
_DEGREES_OF_ALL_M = (16, 32, 64, 96)
_SETTLED = 1e-11  # relative to the integral of the modulus


class Resolution(NamedTuple):
    """The `extra` degree of a cubature; and if even that is too low, an estimate of the error."""

    extra: int = 0
    error: float = 0.0


def resolution(perturbation: ShapedChange, version: Version, m: int | None) -> Resolution:
    """The least degree at which a few moments of the weights agree with those at the highest."""
    if perturbation.is_constant:
        return Resolution()
    is_one_block = m is not None or not perturbation.has_function
    *degrees, highest = _DEGREES_OF_ONE_BLOCK if is_one_block else _DEGREES_OF_ALL_M
    with Doubles().working():
        rule = Cubature(DoubleArrays(Doubles()), perturbation, m, highest_l=4, rate=0)
        rule.check_symmetry()
        best, sizes = _moments(replace(rule, extra=highest), version)
        for degree in degrees:
            misfit = abs(_moments(replace(rule, extra=degree), version)[0] - best)
            if (misfit <= _SETTLED * sizes).all():
                return Resolution(degree)
        return Resolution(highest, float(np.nanmax(misfit / sizes)))


def _moments(rule: Cubature, version: Version) -> tuple[Array, Array]:
    """The integrals of each weight times a few polynomials, and of its modulus."""
    moments: Array = 0
    sizes: Array = 0
    for spheres in rule:
        work.pulse("sampling the change")
        r, (x, y, z) = spheres.r[:, None], spheres.directions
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
