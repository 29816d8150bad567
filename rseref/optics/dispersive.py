"""Solutions of the wave equation (35) in a uniform layer whose eps or mu depends on k.

With n^2 = eps mu, E solves E'' = (alpha^2 / r^2 - n^2 k^2) E. Its solutions, suitably scaled, are
entire functions of n^2 k^2. So n = 0 is no singularity, and the sign of n does not matter.
"""

from functools import cached_property
from math import prod
from typing import Any

from flint import acb_series

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.singularities import entire
from rseref.model.system import VACUUM, Material
from rseref.optics.uniform import Matrix, Uniform, apply, material_constants

_LEAST_TERMS = 4  # from here on, each term of a series and of its derivative at least halves


class Dispersive:
    """The methods of Uniform that carry waves, for one k.

    The `plain` methods act on the pair (E, -E'/k) = (E, mu H2), and so never divide by mu.
    """

    def __init__(self, ar: Arithmetic, l: int, material: Material, k: Value) -> None:
        self.ar, self.l, self.material, self.k = ar, l, material, k
        self.eps, self.mu = material_constants(ar, material, k)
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
