"""The tolerances, and the size against which each error is measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from rseref.arithmetic.exact import NumberLike, real
from rseref.errors import InputError
from rseref.harness.numbers import Number, real_number, real_text
from rseref.harness.reference import Reference

DEFAULT_RTOL = "1e-9"
MATRIX_INDICES = (("i", "j"), ("n", "m"))


@dataclass(frozen=True)
class Rules:
    """What the user asks of their values."""

    rtol: Fraction
    atol: Fraction = Fraction(0)
    rtol_imag: Fraction | None = None
    subset: bool = False
    degenerate: bool = False
    ignore_outside: bool = False

    @cached_property
    def _numbers(self) -> tuple[Number, Number]:
        return real_number(self.atol), real_number(self.rtol)

    def allowed(self, size: Number) -> Number:
        """The largest distance that passes, for a reference of this size."""
        atol, rtol = self._numbers
        return atol + rtol * abs(size)

    def allowed_imag(self, reference: Number) -> Number:
        if self.rtol_imag is None:
            return self.allowed(reference)
        return real_number(self.rtol_imag) * abs(reference.imag)

    @property
    def digits(self) -> int:
        """How many digits the tightest tolerance asks for."""
        asked = [t for t in (self.rtol or self.atol, self.rtol_imag) if t]
        places = (math.log10(t.denominator) - math.log10(t.numerator) for t in asked)
        return max(math.ceil(max(places, default=0) - 1e-9), 0)

    def texts(self) -> dict[str, str]:
        named = {"rtol": self.rtol, "atol": self.atol or None, "rtol_imag": self.rtol_imag}
        return {n: real_text(real_number(t), 6) for n, t in named.items() if t is not None}


def read_rules(
    rtol: NumberLike, atol: NumberLike, rtol_imag: NumberLike, **switches: bool
) -> Rules:
    def tolerance(value: NumberLike, name: str) -> Fraction:
        if (size := real(value, name)) < 0:
            raise InputError(f"{name} cannot be negative")
        return size

    rules = Rules(
        tolerance(rtol, "rtol"),
        tolerance(atol, "atol"),
        None if rtol_imag is None else tolerance(rtol_imag, "rtol-imag"),
        **switches,
    )
    if rules.rtol >= 1:
        raise InputError("rtol must be below 1, or any value would pass")
    return rules


def sizes(reference: Reference, name: str) -> Sequence[Number]:
    """For each row, what an error in this column is relative to; 1 where that would be 0."""
    measure = reference.quantity.measure
    moduli = [abs(value) for value in reference.numbers(name)]
    if measure == "field" and name != reference.quantity.spectrum:
        components = zip(*map(reference.numbers, reference.values), strict=True)
        moduli = [max(map(abs, field)) for field in components]
    elif measure == "block":
        shared = [key for key in reference.keys if not any(key in two for two in MATRIX_INDICES)]
        blocks = reference.tuples(shared)
        largest: dict[tuple[str, ...], Number] = {}
        for block, modulus in zip(blocks, moduli, strict=True):
            largest[block] = max(largest.get(block, 0), modulus)
        moduli = [largest[block] for block in blocks]
    return [modulus or 1 for modulus in moduli]
