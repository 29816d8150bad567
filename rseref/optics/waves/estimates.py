"""Rough sizes in doubles, which steer a search or refuse a request. They decide no result."""

from cmath import sqrt
from dataclasses import dataclass
from fractions import Fraction
from math import inf, pi
from typing import Any

from rseref.arithmetic.base import Arithmetic, Value
from rseref.model.profiles import Material
from rseref.model.system import System

_SAMPLES = 8  # of n in a graded layer
_PLAIN_SIZE = 2  # below this |n k r|, a wave hardly depends on n


@dataclass(frozen=True)
class _Rough(Arithmetic):
    """Python's complex numbers."""

    def number(self, value: Any) -> Value:
        return complex(value)

    def pi(self) -> Value:
        return pi

    def sqrt(self, x: Value) -> Value:
        return sqrt(x)


_ROUGH = _Rough()


def squared_index(material: Material, r: Fraction, k: complex) -> complex:
    """n^2 = eps mu. On a pole it is taken just beside it, and in a conductor as 0."""
    if material.is_conductor:
        return 0j
    try:
        eps, mu = material.at(_ROUGH, k, r)
    except ZeroDivisionError:
        return squared_index(material, r, k + 1e-9 * (abs(k) or 1)) if material.dispersions else inf
    return complex(eps * mu)


def optical_path(system: System, k: complex = 1) -> tuple[complex, float]:
    """The integrals of |Re n| + i |Im n| over r, and how fast D(k) can vary, with n taken at k."""
    path, fastest = 0j, 0.0
    for index, layer in enumerate(system.layers):
        inner, outer = system.span(index)
        count = 1 if layer.is_uniform else _SAMPLES
        for sample in range(count):
            r = inner + (outer - inner) * (2 * sample + 1) / (2 * count)
            n = sqrt(squared_index(layer, r, k))
            path += complex(abs(n.real), abs(n.imag)) * float(outer - inner) / count
            fastest = max(fastest, abs(n) * float(outer))
    outside = abs(sqrt(squared_index(system.medium, system.radii[-1], k)))
    return path, max(abs(path) + outside, fastest)


def fastest_phase(system: System, k: complex) -> float:
    """The largest |n k r| in a dispersive layer."""
    return max(
        abs(sqrt(squared_index(layer, r, k)) * k) * float(r)
        for layer, r in zip(system.layers, system.radii, strict=True)
        if layer.dispersions
    )


class LocalRate:
    """How fast the secular function of a dispersive system varies near a k."""

    def __init__(self, system: System, l: int) -> None:
        self.l = l
        pairs = list(zip(system.layers, system.radii, strict=True))
        self.dispersive = [(layer, r) for layer, r in pairs if layer.dispersions]
        constant = tuple(system.medium if layer.dispersions else layer for layer, _ in pairs)
        self.rest = optical_path(System(system.radii, constant, system.medium))[1]

    def __call__(self, k: complex) -> float:
        step, rate = 1e-10 * (abs(k) or 1), self.rest
        for layer, r in self.dispersive:
            here, beside = (squared_index(layer, r, z) for z in (k, k + step))
            size = max(abs(sqrt(here) * k * float(r)), _PLAIN_SIZE)
            # These are the derivatives of n k r, and of the logarithm of n^(l+1).
            slope, scale = (beside - here) / step, float(r) ** 2 / (2 * size)
            rate += abs(slope * k * k + 2 * here * k) * scale
            rate += (self.l + 1) * abs(slope * k * k) * scale / size
        return rate
