"""Bounds that hold for every l from a first one on, and the sums of their tails."""

from dataclasses import dataclass

from flint import arb


@dataclass(frozen=True, slots=True)
class Majorant:
    """size (l / first)^power ratio^(l - first): a bound on |f(l)| for every l >= first.

    A bound that fails is infinite or NaN, so that every comparison with it is false.
    """

    first: int
    size: arb
    power: int = 0
    ratio: arb = arb(1)  # noqa: RUF009 (a ball is immutable)

    @classmethod
    def linear(cls, first: int, slope: arb | int, offset: arb | int) -> "Majorant":
        """A bound on slope l + offset, where neither is negative."""
        return cls(first, arb(slope * first + offset), 1)

    def __mul__(self, other: "Majorant | arb | int") -> "Majorant":
        if isinstance(other, Majorant):
            size, power = self.size * other.size, self.power + other.power
            return Majorant(self.first, size, power, self.ratio * other.ratio)
        return Majorant(self.first, self.size * other, self.power, self.ratio)

    def __add__(self, other: "Majorant | arb | int") -> "Majorant":
        if not isinstance(other, Majorant):
            other = Majorant(self.first, arb(other))
        if self.size.is_zero():
            return other
        if other.size.is_zero():
            return self
        power, ratio = max(self.power, other.power), self.ratio.max(other.ratio)
        return Majorant(self.first, self.size + other.size, power, ratio)

    def __pow__(self, exponent: int) -> "Majorant":
        size, ratio = self.size**exponent, self.ratio**exponent
        return Majorant(self.first, size, self.power * exponent, ratio)

    def over_l(self) -> "Majorant":
        return Majorant(self.first, self.size / self.first, self.power - 1, self.ratio)

    def at(self, l: int | arb) -> arb:
        return self.size * (arb(l) / self.first) ** self.power * self.ratio ** (l - self.first)

    def supremum(self) -> arb:
        """The largest value. l^power ratio^l peaks at l = power / log(1 / ratio)."""
        if self.size.is_zero() or (self.power <= 0 and self.ratio <= 1):
            return self.size
        if not self.ratio < 1:
            return arb.nan()
        peak = -self.power / self.ratio.log()
        return self.size if peak <= self.first else self.at(peak)

    def tail(self, start: int) -> arb:
        """The sum over l >= start, for start >= first: at most a geometric series."""
        if self.size.is_zero():
            return self.size
        step = self.ratio * (1 + arb(1) / start) ** max(self.power, 0)
        return self.at(start) / (1 - step) if step < 1 else arb.nan()
