"""What the user asks of their values."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from rseref.arithmetic.exact import RealLike, real
from rseref.errors import InputError, argument
from rseref.harness.numbers import Number, real_number, real_text

DEFAULT_RTOL = "1e-9"


@dataclass(frozen=True)
class Rules:
    """The tolerances and switches of `compare`."""

    rtol: Fraction
    atol: Fraction = Fraction(0)
    rtol_imag: Fraction | None = None
    subset: bool = False
    degenerate: bool = False
    full_multiplets: bool = False
    ignore_outside: bool = False

    @cached_property
    def _numbers(self) -> tuple[Number, Number]:
        # A few units of the working precision, far below the last digit of any reference, let a
        # value that lies exactly at the tolerance pass however its decimals round to binary.
        rtol = real_number(self.rtol)
        return real_number(self.atol), rtol + real_number(2) ** (8 - rtol.precision)

    def allowed(self, size: Number) -> Number:
        """The largest distance that passes, for a reference of this size."""
        atol, rtol = self._numbers
        return atol + rtol * abs(size)

    def allowed_imag(self, k: Number) -> Number:
        """The largest error of Im kR that passes."""
        if self.rtol_imag is None or not k.imag:
            return self.allowed(k)
        return real_number(self.rtol_imag) * abs(k.imag)

    def reach(self, value: Number) -> Number:
        """The distance from a value within which every state that it could fit must lie."""
        return self.allowed(abs(value) or 1) * self._widening

    @cached_property
    def _widening(self) -> Number:
        return real_number(1 / (1 - self.rtol))

    @property
    def digits(self) -> int:
        """How many digits the tightest tolerance asks for."""
        asked = [t for t in (self.rtol or self.atol, self.rtol_imag) if t]
        places = (math.log10(t.denominator) - math.log10(t.numerator) for t in asked)
        return max(math.ceil(round(max(places, default=0), 9)), 0)

    def texts(self) -> dict[str, str]:
        named = {"rtol": self.rtol, "atol": self.atol or None, "rtol_imag": self.rtol_imag}
        return {n: real_text(real_number(t), 6) for n, t in named.items() if t is not None}


def read_rules(
    rtol: RealLike | None, atol: RealLike | None, rtol_imag: RealLike | None, **switches: bool
) -> Rules:
    """None stands for the default."""

    def tolerance(value: RealLike, name: str) -> Fraction:
        if (size := real(value, argument(name))) < 0:
            raise InputError(f"{argument(name)} cannot be negative")
        return size

    if switches.get("full_multiplets"):
        switches["degenerate"] = True
    rules = Rules(
        tolerance(DEFAULT_RTOL if rtol is None else rtol, "rtol"),
        tolerance(0 if atol is None else atol, "atol"),
        None if rtol_imag is None else tolerance(rtol_imag, "rtol_imag"),
        **switches,
    )
    if rules.rtol >= 1:
        raise InputError(f"{argument('rtol')} must be below 1, or any value would pass")
    return rules
