"""Solutions of the wave equation (35) in a layer whose eps and mu do not depend on r."""

from functools import cached_property
from math import prod
from typing import Any, TypeAlias, cast

from flint import acb_series

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.singularities import entire
from rseref.model.profiles import VACUUM, Material

Matrix: TypeAlias = tuple[Pair, Pair]
"""A 2 x 2 matrix, as its two columns."""

_KEPT_RADII = 4
_MOST_TURNS = 8  # matrices that are applied one by one

_LEAST_TERMS = 4  # from here on, each term of a series and of its derivative at least halves


def apply(matrix: Matrix, pair: Pair) -> Pair:
    first, second = matrix
    return first[0] * pair[0] + second[0] * pair[1], first[1] * pair[0] + second[1] * pair[1]


def chain(matrices: list[Matrix]) -> Matrix:
    """The matrices applied one after another.

    They are multiplied in halves. One by one, every rotation would widen the balls by a factor.
    """
    if len(matrices) == 1:
        return matrices[0]
    middle = len(matrices) // 2
    earlier, later = chain(matrices[:middle]), chain(matrices[middle:])
    return cast(Matrix, tuple(apply(later, column) for column in earlier))


def carried(pair: Pair, matrices: list[Matrix]) -> Pair:
    """The pair after all the matrices. A long list is taken in a few groups, by `chain`."""
    for group in _groups(matrices):
        pair = apply(chain(group), pair)
    return pair


def on_the_way(pair: Pair, matrices: list[Matrix]) -> list[Pair]:
    """The pair after each matrix."""
    pairs = []
    for group in _groups(matrices):
        pairs += on_the_way(pair, group[:-1])
        pair = apply(chain(group), pair)
        pairs.append(pair)
    return pairs


def _groups(matrices: list[Matrix]) -> list[list[Matrix]]:
    size = len(matrices) // _MOST_TURNS + 1
    return [matrices[first : first + size] for first in range(0, len(matrices), size)]


def for_waves(matrix: Matrix, k: Value) -> Matrix:
    """The matrix for (E, H2) from that for (E, E'/mu), by H2 = -E'/(k mu), (37)."""
    (a, b), (c, d) = matrix
    return (a, -b / k), (-c * k, d)


def bessel_wave(beta: Value, bessel: Pair) -> Pair:
    """(F(x), -beta F'(x)), the first two rows of (88) and (89)."""
    return bessel[0], bessel[1] * -beta


class Uniform:
    """A wave is the pair (E1, H2) of (34), which is continuous across interfaces.

    A static solution is the pair (f, f'/mu) of (55), which is continuous too. Radii are exact.
    A dispersive material is taken at the given k, and serves for waves of that k alone.
    """

    def __init__(self, ar: Arithmetic, l: int, material: Material, k: Value = None) -> None:
        self.ar, self.l, self.material = ar, l, material
        self.eps, self.mu = material.at(ar, k)
        self._scales: dict[int, Pair] = {}

    @cached_property
    def n(self) -> Value:
        """n = sqrt(eps mu), (86)."""
        if self.material.dispersions:
            return self.ar.sqrt(self.eps * self.mu)
        return self.ar.sqrt(self.ar.number(self.material.index_squared))

    @cached_property
    def beta(self) -> Value:
        """beta = n / mu, which is (86) with the sign that negative and complex values need."""
        return self.n / self.mu

    def argument(self, k: Value, r: Any) -> Value:
        """x = n k r."""
        # A search asks for the same few radii many times, and a Fraction is slow to compare.
        radius, scale = self._scales.get(id(r), (None, None))
        if radius is not r:
            scale = self.n if r == 1 else self.n * self.ar.number(r)
            if len(self._scales) < _KEPT_RADII:
                self._scales[id(r)] = r, scale
        return k * scale

    def wave(self, bessel: Pair) -> Pair:
        return bessel_wave(self.beta, bessel)

    def regular(self, k: Value, r: Any) -> Pair:
        """The wave J(n k r) of (87)."""
        return self.wave(self.ar.riccati_j(self.l, self.argument(k, r)))

    def outgoing(self, k: Value, r: Any) -> Pair:
        """The wave H(n k r) of (87)."""
        return self.wave(self.ar.riccati_h(self.l, self.argument(k, r)))

    def amplitudes(self, wave: Pair, regular: Pair, second: Pair) -> Pair:
        """The a and b of wave = a regular + b second, as in (C3). Uses W = i beta, (C5)."""
        scale = 1 / (self.ar.i * self.beta)
        return wronskian(wave, second) * scale, wronskian(regular, wave) * scale

    def transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        """The matrix that carries a wave from radius `start` to radius `end`."""
        ar, l, arguments = self.ar, self.l, (self.argument(k, start), self.argument(k, end))
        side = ar.side_for_companion(arguments[1])
        (regular, second), there = (
            (self.wave(ar.riccati_j(l, x)), self.wave(ar.companion(l, x, side))) for x in arguments
        )
        # These are the `amplitudes` of the waves (1, 0) and (0, 1).
        scale = 1 / (ar.i * self.beta)
        return (
            apply(there, (second[1] * -scale, regular[1] * scale)),
            apply(there, (second[0] * scale, regular[0] * -scale)),
        )

    def static_regular(self, r: Any) -> Pair:
        """f = r^(l+1), Appendix C."""
        r, l = self.ar.number(r), self.l
        return r ** (l + 1), (l + 1) * r**l / self.mu

    def static_decaying(self, r: Any) -> Pair:
        """f = r^-l, Appendix C."""
        r, l = self.ar.number(r), self.l
        return r**-l, -l * r ** (-l - 1) / self.mu

    def static_transfer(self, start: Any, end: Any) -> Matrix:
        """The matrix that carries a static solution from radius `start` to radius `end`."""
        rising, falling = self.static_regular(start), self.static_decaying(start)
        there = self.static_regular(end), self.static_decaying(end)
        scale = 1 / wronskian(rising, falling)
        return (
            apply(there, (-falling[1] * scale, rising[1] * scale)),
            apply(there, (falling[0] * scale, -rising[0] * scale)),
        )

    def mu_at(self, r: Any) -> Value:
        return self.mu

    def eps_at(self, r: Any) -> Value:
        return self.eps


def wronskian(left: Pair, right: Pair) -> Value:
    """W = (E_L E_R' - E_L' E_R) / (k mu) = H2_L E_R - E_L H2_R of two waves, (44)."""
    return left[1] * right[0] - left[0] * right[1]


class Dispersive:
    """The methods of Uniform that carry waves, for one k.

    The `plain` methods act on the pair (E, -E'/k) = (E, mu H2), and so never divide by mu.
    """

    def __init__(self, ar: Arithmetic, l: int, material: Material, k: Value) -> None:
        self.ar, self.l, self.material, self.k = ar, l, material, k
        self.eps, self.mu = material.at(ar, k)
        self.n_squared = self.eps * self.mu
        self.q_squared = self.n_squared * (k * k)

    def eps_at(self, r: Any) -> Value:
        return self.eps

    def mu_at(self, r: Any) -> Value:
        return self.mu

    @cached_property
    def n(self) -> Value:
        """One of the two roots of eps mu: one that is continuous near this k."""
        ar = self.ar
        if ar.half_plane(self.n_squared * ar.i) < 0:
            return ar.sqrt(-self.n_squared) * ar.i
        return ar.sqrt(self.n_squared)

    def regular(self, k: Value, r: Any) -> Pair:
        """The wave J(n k r) / n^(l+1)."""
        e, h = self.plain_regular(r)
        return e, h / self.mu

    def transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        """The matrix that carries a wave from radius `start` to radius `end`."""
        (a, c), (b, d) = self.plain_transfer(start, end)
        return (a, c / self.mu), (b * self.mu, d)

    def plain_regular(self, r: Any) -> Pair:
        l = self.l
        e, h = entire(self.ar, lambda: self._regular(r), self.q_squared, (l + 1, l))
        return e, h

    def plain_transfer(self, start: Any, end: Any) -> Matrix:
        a, c, b, d = entire(
            self.ar, lambda: self._transfer(start, end), self.q_squared, (0, -1, 1, 0)
        )
        return (a, c), (b, d)

    def _regular(self, r: Any) -> Pair:
        ar, l, k = self.ar, self.l, self.k
        if self._is_small(r):
            value, slope = self._power_series(l + 1, r)
            scale = k**l / ar.number(prod(range(1, 2 * l + 2, 2)))
            return value * scale * k, -slope * scale
        j, minus_dj = Uniform(ar, l, VACUUM).regular(self.n * k, r)
        inverse = 1 / self.n
        scale = inverse**l
        return j * scale * inverse, minus_dj * scale

    def _transfer(self, start: Any, end: Any) -> tuple[Value, ...]:
        if not (self._is_small(start) and self._is_small(end)):
            (a, c), (b, d) = Uniform(self.ar, self.l, VACUUM).transfer(self.n * self.k, start, end)
            return a, c * self.n, b / self.n, d
        rising, falling, *there = (
            self._power_series(power, r) for r in (start, end) for power in (self.l + 1, -self.l)
        )
        wronskian = -(2 * self.l + 1)  # of r^(l+1) and r^-l, and so of the two series
        a, c = apply((there[0], there[1]), (falling[1] / wronskian, -rising[1] / wronskian))
        b, d = apply((there[0], there[1]), (-falling[0] / wronskian, rising[0] / wronskian))
        return a, -c / self.k, -b * self.k, d

    def _is_small(self, r: Any) -> bool:
        """Whether |n k r| <= 2 is certain. A jet is judged by its value alone."""
        square = self.q_squared[0] if isinstance(self.q_squared, acb_series) else self.q_squared
        return bool(self.ar.norm(square * self.ar.number(r) ** 2) <= 4)

    def _power_series(self, power: int, r: Any) -> Pair:
        """E = r^power 0F1(power + 1/2; z) and E', with z = -(n k r)^2 / 4 and power = l + 1 or -l.

        As |z| <= 1, term m + 1 is at most 2 / (m + 1) of term m, so the terms soon halve at least.
        After term m, the tail is then below that term, and the tail of m times each below m + 2
        times it.
        """
        ar, radius = self.ar, self.ar.number(r)
        z = self.q_squared * (radius * radius / -4)
        term, value, weighted, m = ar.number(1), ar.number(1), ar.number(0), 0
        while m < _LEAST_TERMS or ar.norm(term) * 2**ar.series_bits > 1:
            m += 1
            term = z * term * (ar.number(2) / (m * (2 * power + 2 * m - 1)))
            value, weighted = term + value, term * m + weighted
        tail, real = ar.norm(term), ar.half_plane(z) == 0
        value = ar.widen(value, tail, real=real)
        weighted = ar.widen(weighted, tail * (m + 2), real=real)
        return value * radius**power, (value * power + weighted * 2) * radius ** (power - 1)
