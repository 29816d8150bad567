"""Solutions of the wave equation (35) in a region of constant eps and mu."""

from functools import cached_property
from typing import Any, TypeAlias

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.model.dispersion import Dispersion
from rseref.model.system import Material

Matrix: TypeAlias = tuple[Pair, Pair]
"""A 2 x 2 matrix, as its two columns."""


def apply(matrix: Matrix, pair: Pair) -> Pair:
    first, second = matrix
    return first[0] * pair[0] + second[0] * pair[1], first[1] * pair[0] + second[1] * pair[1]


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
        return k * (self.n if r == 1 else self.n * self.ar.number(r))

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
        half_plane = self.ar.half_plane(self.argument(k, end))
        here, there = (
            (
                self.regular(k, r),
                self.wave(self.ar.companion(self.l, self.argument(k, r), half_plane)),
            )
            for r in (start, end)
        )
        return (
            apply(there, self.amplitudes((1, 0), *here)),
            apply(there, self.amplitudes((0, 1), *here)),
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
