"""Exact multiples of pi, which a wavelength, an energy or a frequency in Hz makes of kR."""

from dataclasses import dataclass
from math import pi
from typing import TypeAlias

from rseref.arithmetic import polynomials
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import Exact, Operand, exact
from rseref.arithmetic.polynomials import ZERO, Polynomial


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


@dataclass(frozen=True, slots=True)
class PiPolynomial:
    """An exact polynomial in pi, such as the square of a frequency that was given in eV.

    pi is transcendental, so two are equal only if their coefficients are.
    """

    coefficients: Polynomial

    @staticmethod
    def of(value: "PiOperand") -> "PiPolynomial":
        if isinstance(value, PiPolynomial):
            return value
        if isinstance(value, PiMultiple):
            return PiPolynomial(polynomials.add((ZERO,), (ZERO, value.factor)))
        return PiPolynomial((exact(value),))

    def __add__(self, other: "PiOperand") -> "PiPolynomial":
        return PiPolynomial(polynomials.add(self.coefficients, self.of(other).coefficients))

    def __mul__(self, other: "PiOperand") -> "PiPolynomial":
        return PiPolynomial(polynomials.multiply(self.coefficients, self.of(other).coefficients))

    def __sub__(self, other: "PiOperand") -> "PiPolynomial":
        return self + self.of(other) * -1

    def __bool__(self) -> bool:
        return any(self.coefficients)

    def __complex__(self) -> complex:
        return complex(polynomials.value_at(list(map(complex, self.coefficients)), pi))

    def conjugate(self) -> "PiPolynomial":
        return PiPolynomial(tuple(coefficient.conjugate() for coefficient in self.coefficients))

    def value(self, ar: Arithmetic) -> Value:
        numbers = [ar.number(coefficient) for coefficient in self.coefficients]
        return polynomials.value_at(numbers, ar.pi())


PiOperand: TypeAlias = PiPolynomial | PiMultiple | Operand
