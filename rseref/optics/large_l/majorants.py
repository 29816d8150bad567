"""Bounds that hold for every l from a first one on, and those on the ratios of Bessel functions.

At large l, x J'/J tends to l + 1 and x H'/H to -l. What is left over is called the slack:

    x J_l'/J_l = l + 1 - x J_(l+1) / J_l,     x H_l'/H_l = -l + x H_(l-1) / H_l.

Each slack function takes `size` >= |x|, and bounds a slack for every l >= first. The same bound
times s holds at s x, for 0 < s < 1. A bound that does not exist is NaN.

The formulas here and in docs/tails.md are a sphere's. In any geometry its offset takes the place of
the 1 in l + 1 and in 2l + 1. An upper bound may keep the 1.
"""

from dataclasses import dataclass

from flint import acb, arb

from rseref.model.geometry import Geometry

_STEPS = 6  # of the recurrence for H; more would hardly lower the bound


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


def regular_slack(geometry: Geometry, first: int, size: arb, square: acb) -> arb:
    """A bound on |x J_(l+1) / J_l|, where `square` holds x^2. This is (T1) and (T2)."""
    order = arb(geometry.bessel_order(first)) + 1
    if order > size:
        return (size**2 / (order + (order**2 - size**2).sqrt())).upper()
    # Below the turning point J has zeros, but only on the real axis.
    cosine = square.real.upper().max(arb(0)) / square.abs_lower()
    return (size * (2 / (1 - cosine)).sqrt()).upper() if cosine < 1 else arb.nan()


def upper_outgoing_slack(geometry: Geometry, first: int, size: arb) -> arb:
    """A bound on |x H_(l-1) / H_l| where Im x >= 0. This is (T3)."""
    slack = size
    for l in range(max(2, first - _STEPS + 1), first + 1):
        if (factor := 2 * (l - 1) + geometry.offset) > 2 * size:
            slack = size**2 / (factor - slack)
    return slack.upper()


def outgoing_slack(geometry: Geometry, first: int, size: arb, x: acb) -> arb:
    """A bound on |x H_(l-1) / H_l| for any x. This is (T4).

    Below the real axis H has zeros, out to |x| = l. There H = 2 J - H2, where the Hankel function
    of the second kind H2 obeys (T3), and `share` bounds |2 J / H2|.
    """
    mirrored = upper_outgoing_slack(geometry, first, size)
    if x.imag >= 0:
        return mirrored
    if not size < first:
        return arb.nan()
    square, twice_order = x * x, 2 * first + geometry.offset
    regular = twice_order + regular_slack(geometry, first, size, square)
    share = 2 * _regular_squared_over_x(arb(twice_order) / 2, size, square) * (regular + mirrored)
    if not share < 1:
        return arb.nan()
    slack = ((mirrored + share * regular) / (1 - share)).upper()
    is_kept_by_the_recurrence = slack * (twice_order - slack) >= size**2
    return slack if is_kept_by_the_recurrence else arb.nan()


def _regular_squared_over_x(order: arb, size: arb, square: acb) -> arb:
    """A bound on |J^2 / (x W)|, from the product over the zeros of J and Rayleigh's sums.

    W is the Wronskian of J and H. In any geometry this is pi / 2 times the square of the Bessel
    function of this order.
    """
    above = order + 1
    exponent = -square.real.lower() / (2 * above) + size**4 / (16 * above**2 * (above + 1))
    return (size / 2) ** (2 * order) * exponent.exp() * arb.pi() / (2 * above.gamma() ** 2)


def real_regular_wave(first: int, size: arb) -> Majorant:
    """|J_l(x)| <= |x|^(l+1) / (2l+1)!! for real x. |x J_l'| is at most 3l + 1 times that."""
    ratio = (size / (2 * first + 3)).upper()
    return Majorant(first, size ** (first + 1) / _double_factorial(first), 0, ratio)


def _double_factorial(l: int) -> arb:
    """(2l+1)!!."""
    return arb(2) ** (l + 1) * (arb(l) + 1.5).gamma() / arb.pi().sqrt()
