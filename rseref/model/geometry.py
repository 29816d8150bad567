"""The shape of the layers, which decides the radial waves, their labels and their branch cut.

With a geometry's `offset` c, the wave equation (35) for the order l reads

    r^(c-1) (r^(1-c) E' / mu)' + (k^2 eps - l (l + c) / (mu r^2)) E = 0.

Its solutions in a uniform layer are x^(c/2) times the Bessel functions of order l + c/2, with
x = n k r. They go as r^(l+c) and r^-l near the centre. The formulas of the waves, of the norm and
of the bounds at large l are written for any c.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, count, islice, repeat
from math import prod
from operator import mul
from typing import Any, ClassVar

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.bessel_equation import series_terms
from rseref.errors import InputError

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

    def continued(self, side: int) -> "Geometry":
        """The same shape, with H continued across any cut from the right (+1) or the left (-1)."""
        return self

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
        """E = r^power 0F1(power + 1 - c/2; -(q r)^2 / 4), and E'."""
        square = q_squared * (r * r)
        return _summed(ar, series_terms(ar, power - self.offset / 2, square), square, power, r)


def _summed(ar: Arithmetic, terms: Iterable[Value], square: Value, power: int, r: Value) -> Pair:
    """r^power times a series in `square` = (q r)^2, and its derivative in r.

    As |q r| <= 2, term m + 1 is at most 2 / (m + 1) of term m, so the terms soon halve at least.
    After term m, the tail is then below that term, and the tail of m times each below m + 2
    times it.
    """
    value, weighted = ar.number(0), ar.number(0)
    for m, term in enumerate(terms):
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


@dataclass(frozen=True)
class Cylindrical(Geometry):
    """Coaxial cylinders, for waves that travel across the axis. J and H are those of order m.

    H is cut where k lies on the negative imaginary axis. With a `side` of +1 it is continued from
    the right across that cut, as far as the real axis, and with -1 from the left.
    """

    side: int = 0

    name, order_name, lowest_order, offset = "cylinder", "m", 0, 0
    polarization_names: ClassVar[dict[str, str]] = {"TE": "Ez", "TM": "Hz"}
    has_cut, has_layer_series = True, False

    def multiplicity(self, l: int) -> int:
        return 2 if l else 1

    def measure(self, r: Value) -> Value:
        return r

    def continued(self, side: int) -> Geometry:
        return Cylindrical(side)

    def regular(self, ar: Arithmetic, l: int, x: Value) -> Pair:
        return ar.bessel_j(l, x)

    def outgoing(self, ar: Arithmetic, l: int, x: Value, k: Value) -> Pair:
        return ar.hankel(l, x, self._quadrant(ar, k))

    def _quadrant(self, ar: Arithmetic, k: Value) -> int:
        """The whole part of arg k / (pi / 2). As Re n > 0, arg(n k r) is within pi / 2 of arg k."""
        real_sign = ar.half_plane(k * ar.i)
        if ar.half_plane(k) >= 0:
            return 1 if real_sign < 0 else 0
        if not (self.side or real_sign):
            raise InputError(
                "k lies on the branch cut, the negative imaginary axis, where a cylinder has two "
                "values; give it a small real part, whose sign chooses the side"
            )
        from_right = -2 if real_sign < 0 else -1
        return from_right if (self.side or real_sign) > 0 else from_right + 4

    def companion(self, ar: Arithmetic, l: int, x: Value, half_plane: int) -> Pair:
        return ar.cylinder_companion(l, x, half_plane)

    def wronskian(self, ar: Arithmetic, x: Value) -> Value:
        """It is 2i / (pi x)."""
        return 2 * ar.i / ar.pi() / x

    def small_singular(self, ar: Arithmetic, l: int, q_squared: Value, r: Value) -> Pair:
        """A multiple of Y_m(q r) without its log q (DLMF 10.8.1).

        With the terms a_j of `small_regular`, the first m terms t_j of the series of order -m, and
        the harmonic numbers h_j, it is

            r^-m sum t_j / 2m + (q^2 / 4)^m / m!^2 r^m sum a_j [(h_j + h_(m+j)) / 2 - log r].
        """
        square, log_r = q_squared * (r * r), ar.log(r)
        weighted = map(mul, series_terms(ar, l, square), _mean_harmonic_numbers(ar, l))
        plain, rest = self.small_regular(ar, l, q_squared, r), _summed(ar, weighted, square, l, r)
        value, slope = rest[0] - plain[0] * log_r, rest[1] - plain[1] * log_r - plain[0] / r
        if l == 0:
            return value, slope
        finite = chain(islice(series_terms(ar, -l, square), l), repeat(square * 0))
        leading = _summed(ar, finite, square, -l, r)
        scale = q_squared**l / ar.number(self.leading_divisor(l)) ** 2
        return leading[0] / (2 * l) + scale * value, leading[1] / (2 * l) + scale * slope


def _mean_harmonic_numbers(ar: Arithmetic, m: int) -> Iterator[Value]:
    """(h_j + h_(m+j)) / 2 for j = 0, 1, ... From j = 1 on, each is at most twice the last."""
    one = ar.number(1)
    total = sum((one / n for n in range(1, m + 1)), ar.number(0))
    for j in count(1):
        yield total / 2
        total += one / j + one / (m + j)


SPHERE = Spherical()
CYLINDER = Cylindrical()
