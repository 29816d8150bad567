"""Solutions of the wave equation (35) in a region of constant eps and mu."""

from functools import cached_property
from typing import Any, TypeAlias, cast

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.model.profiles import Dispersion
from rseref.model.system import Material

Matrix: TypeAlias = tuple[Pair, Pair]
"""A 2 x 2 matrix, as its two columns."""

_KEPT_RADII = 4
_MOST_TURNS = 8  # matrices that are applied one by one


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


def material_constants(ar: Arithmetic, material: Material, k: Value) -> Pair:
    """eps and mu of a uniform material at k."""
    eps, mu = (
        profile.at(ar, k) if isinstance(profile, Dispersion) else ar.number(profile[0])
        for profile in (material.eps, material.mu)
    )
    return eps, mu


class Uniform:
    """A wave is the pair (E1, H2) of (34), which is continuous across interfaces.

    A static solution is the pair (f, f'/mu) of (55), which is continuous too. Radii are exact.
    A dispersive material is taken at the given k, and serves for waves of that k alone.
    """

    def __init__(self, ar: Arithmetic, l: int, material: Material, k: Value = None) -> None:
        self.ar, self.l, self.material = ar, l, material
        self.eps, self.mu = material_constants(ar, material, k)
        self._scales: dict[int, Pair] = {}

    @cached_property
    def n(self) -> Value:
        """n = sqrt(eps mu), (86)."""
        if self.material.dispersions:
            return self.ar.sqrt(self.eps * self.mu)
        return self.ar.sqrt(self.ar.number(self.material.eps[0] * self.material.mu[0]))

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
