"""The shape of the layers, which decides the radial waves, their labels and their branch cut.

With a geometry's `offset` c, the wave equation (35) for the order l reads

    r^(c-1) (r^(1-c) E' / mu)' + (k^2 eps - l (l + c) / (mu r^2)) E = 0.

Its solutions in a uniform layer are x^(c/2) times the Bessel functions of order l + c/2, with
x = n k r. They go as r^(l+c) and r^-l near the centre. The formulas of the waves, of the norm and
of the bounds at large l are written for any c.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import prod
from typing import Any, ClassVar

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.bessel_equation import series_terms

_LEAST_TERMS = 4  # from here on, each term of a series and of its derivative at least halves


@dataclass(frozen=True)
class Geometry(ABC):
    """What the formulas ask of a shape. J and H are its regular and its outgoing wave."""

    name: ClassVar[str]
    order_name: ClassVar[str]
    """The letter by which users know the order l."""
    lowest_order: ClassVar[int]
    polarization_names: ClassVar[dict[str, str]]
    """What users call the blocks "TE" and "TM"."""
    offset: ClassVar[int]
    has_cut: ClassVar[bool]
    """Whether H has a branch point at k = 0."""
    has_layer_series: ClassVar[bool]
    """Whether the power series of graded and of thin layers apply."""

    @abstractmethod
    def multiplicity(self, l: int) -> int:
        """How many states of the order l share one k."""

    @abstractmethod
    def measure(self, r: Value) -> Value:
        """r^(1-c), the weight of dr in a norm, and the factor that makes a Wronskian constant."""

    @abstractmethod
    def regular(self, ar: Arithmetic, l: int, x: Value) -> Pair:
        """J(x) and J'(x)."""

    @abstractmethod
    def outgoing(self, ar: Arithmetic, l: int, x: Value, k: Value) -> Pair:
        """H(x) and H'(x), on the sheet to which the wave number k belongs."""

    @abstractmethod
    def companion(self, ar: Arithmetic, l: int, x: Value, half_plane: int) -> Pair:
        """H plus a multiple of J, chosen as `Arithmetic.companion` chooses it."""

    @abstractmethod
    def wronskian(self, ar: Arithmetic, x: Value) -> Value:
        """J H' - J' H."""

    @abstractmethod
    def small_singular(self, ar: Arithmetic, l: int, q_squared: Value, r: Value) -> Pair:
        """A solution S that is entire in q^2, and S', where |q r| <= 2.

        With the E of `small_regular`, measure(r) (E' S - E S') = 1.
        """

    def small_regular(self, ar: Arithmetic, l: int, q_squared: Value, r: Value) -> Pair:
        """The solution E = r^(l+c) (1 + ...) for q = n k, and E', where |q r| <= 2."""
        return self._power_series(ar, self.power(l), q_squared, r)

    def power(self, l: int) -> int:
        """The power of r with which the regular wave starts."""
        return l + self.offset

    def alpha_squared(self, l: int) -> int:
        """l (l + c), (27)."""
        return l * (l + self.offset)

    def bessel_order(self, l: int) -> float:
        """l + c/2, which is also the x at which a wave begins to oscillate."""
        return l + self.offset / 2

    def leading_divisor(self, l: int) -> int:
        """The limit of x^(l+c) / J(x) at x = 0: (2l + c)!!."""
        return prod(range(2 * l + self.offset, 1, -2))

    def scaled_outgoing(self, ar: Arithmetic, l: int, x: Value) -> Pair:
        """h_(l-1) and h_l, where h_l = -x^l H_l(x) / wronskian(1)."""
        value, slope = self.outgoing(ar, l, x, x)
        scale = -(x ** (l - 1)) / self.wronskian(ar, ar.number(1))
        return scale * (slope + l * value / x), scale * x * value

    def _power_series(self, ar: Arithmetic, power: int, q_squared: Value, r: Value) -> Pair:
        """E = r^power 0F1(power + 1 - c/2; z) and E', with z = -(q r)^2 / 4.

        As |z| <= 1, term m + 1 is at most 2 / (m + 1) of term m, so the terms soon halve at least.
        After term m, the tail is then below that term, and the tail of m times each below m + 2
        times it.
        """
        square, value, weighted = q_squared * (r * r), ar.number(0), ar.number(0)
        for m, term in enumerate(series_terms(ar, power - self.offset / 2, square)):
            value, weighted = term + value, term * m + weighted
            if m >= _LEAST_TERMS and not ar.norm(term) * 2**ar.series_bits > 1:
                break
        tail, real = ar.norm(term), ar.half_plane(square) == 0
        value = ar.widen(value, tail, real=real)
        weighted = ar.widen(weighted, tail * (m + 2), real=real)
        return value * r**power, (value * power + weighted * 2) * r ** (power - 1)


class Spherical(Geometry):
    """Concentric spheres. J and H are the Riccati-Bessel functions of (87)."""

    name, order_name, lowest_order, offset = "sphere", "l", 1, 1
    polarization_names: ClassVar[dict[str, str]] = {"TE": "TE", "TM": "TM"}
    has_cut, has_layer_series = False, True

    def multiplicity(self, l: int) -> int:
        return 2 * l + 1

    def measure(self, r: Value) -> Any:
        return 1

    def regular(self, ar: Arithmetic, l: int, x: Value) -> Pair:
        return ar.riccati_j(l, x)

    def outgoing(self, ar: Arithmetic, l: int, x: Value, k: Value) -> Pair:
        return ar.riccati_h(l, x)

    def companion(self, ar: Arithmetic, l: int, x: Value, half_plane: int) -> Pair:
        return ar.companion(l, x, half_plane)

    def wronskian(self, ar: Arithmetic, x: Value) -> Value:
        """It is i, (C6)."""
        return ar.i

    def small_singular(self, ar: Arithmetic, l: int, q_squared: Value, r: Value) -> Pair:
        value, slope = self._power_series(ar, -l, q_squared, r)
        return value / (2 * l + 1), slope / (2 * l + 1)

    def scaled_outgoing(self, ar: Arithmetic, l: int, x: Value) -> Pair:
        if l > 1:
            return super().scaled_outgoing(ar, l, x)
        wave = ar.exp(ar.i * x)  # this form serves at x = 0 too
        return wave, wave * (1 - ar.i * x)


SPHERE = Spherical()
