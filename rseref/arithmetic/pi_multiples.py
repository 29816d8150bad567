"""Exact multiples of pi, which a wavelength, an energy or a frequency in Hz makes of kR."""

from dataclasses import dataclass
from math import pi
from typing import TypeAlias

from rseref.arithmetic.exact import Exact, Operand


@dataclass(frozen=True, slots=True)
class PiMultiple:
    """factor times pi. `Arithmetic.number` supplies the pi, so it is never rounded first."""

    factor: Exact

    def __mul__(self, other: Operand) -> "PiMultiple":
        return PiMultiple(self.factor * other)

    def __bool__(self) -> bool:
        return bool(self.factor)

    def __complex__(self) -> complex:
        return pi * complex(self.factor)

    def __str__(self) -> str:
        return f"({self.factor}) pi"


WaveNumber: TypeAlias = Exact | PiMultiple
"""An exact value of kR."""


def rational_part(k: WaveNumber) -> Exact:
    """k without its pi, if it has one. It has the phase of k, so it decides signs exactly."""
    return k.factor if isinstance(k, PiMultiple) else k
