"""The 6 x 6 Green's dyadic (3): the sum of the blocks (47) over l, m and both polarizations."""

from collections import deque
from collections.abc import Container, Iterator
from itertools import count
from math import log2

from rseref import limits, work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import Exact
from rseref.errors import UndecidedError
from rseref.model.system import Block, Point, System
from rseref.optics.addition import Scalar, element_recipes
from rseref.optics.green import Elements, green_from
from rseref.optics.harmonics import dot, legendre_ladder
from rseref.optics.host import homogeneous_dyadic, scattered_block, vanishing_elements
from rseref.optics.radial import Radial, Solution, Vector
from rseref.optics.space import Place
from rseref.optics.spectrum import variation_rate

_WINDOW = 8  # terms in a row that must be negligible


class Dyadic:
    """The dyadic between two places of a system that has no interface between equal materials."""

    def __init__(self, system: System, here: Place, source: Place) -> None:
        self.system, self.here, self.source = system, here, source
        a, b = here.point, source.point
        material = system.materials[a.region]
        self.host = (
            material if system.is_empty or (a.region == b.region and material.is_uniform) else None
        )
        self.separation = [p - q for p, q in zip(here.position, source.position, strict=True)]
        self.below = dot(here.position, here.position) < dot(source.position, source.position)
        self.is_finite_sum = system.is_empty or a.r == 0 or b.r == 0
        # At the origin any direction will do, and the other point's keeps zeros exact.
        self.x = source.direction if a.r == 0 else here.direction
        self.y = self.x if b.r == 0 else source.direction
        dual = all(m.eps == m.mu for m in system.materials)
        self.recipes = element_recipes(self.x, self.y, dual=dual, symmetric=a == b)
        self.scalars = sorted({key[0] for recipe in self.recipes for key in recipe})

    @property
    def ratio(self) -> float:
        """The factor by which the terms fall with l in the end."""
        a, b = self.here.point, self.source.point
        low, high = sorted((float(a.r), float(b.r)))
        if self.is_finite_sum:
            return 0.0
        if self.host is None:
            return low / high
        edges = (0.0, *map(float, self.system.radii), float("inf"))
        inner, outer = edges[a.region : a.region + 2]
        return max(low * high / outer**2, inner / low * inner / high)

    def turning_order(self, k: Exact) -> float:
        """The l beyond which no wave propagates between the points and the system."""
        return 0 if self.is_finite_sum else abs(complex(k)) * variation_rate(self.system)

    def orders_needed(self, k: Exact, bits: int) -> float:
        """An estimate of the highest l for this many bits."""
        if self.ratio >= 1:
            return float("inf")
        return self.turning_order(k) + (bits / -log2(self.ratio) if self.ratio else 1)

    def total(self, ar: Arithmetic, k: Exact, bits: int) -> list[Value]:
        """The 36 elements, with the sum over l taken to `bits` bits."""
        values = self._summed(ar, k, bits)
        if self.host is not None:
            direct = homogeneous_dyadic(ar, self.host, ar.number(k), self.separation)
            values = [a + b for a, b in zip(values, direct, strict=True)]
        return self._mirrored(ar, k, values, range(36))

    def scattered(self, ar: Arithmetic, k: Exact, bits: int) -> list[Value]:
        """The same without the host's own dyadic, which need not have the mirror symmetry."""
        return self._mirrored(ar, k, self._summed(ar, k, bits), vanishing_elements(self.separation))

    def _mirrored(
        self, ar: Arithmetic, k: Exact, values: list[Value], elements: Container[int]
    ) -> list[Value]:
        """G(-conj k) = -S conj G(k) S, where S changes the sign of iH, for imaginary k."""
        if k.re or not self.system.is_real:
            return values
        return [
            ar.on_axis(v, real=(e < 18) != (e % 6 < 3)) if e in elements else v
            for e, v in enumerate(values)
        ]

    def _summed(self, ar: Arithmetic, k: Exact, bits: int) -> list[Value]:
        """The part that is summed over l: the scattered one if the points share a host."""
        if self.system.is_empty:
            return [ar.number(0)] * 36
        sums = dict(zip(self.scalars, self._sums(ar, k, bits), strict=True))
        x, y = (ar.sqrt(ar.number(dot(v, v))) for v in (self.x, self.y))
        return [
            sum(
                (
                    ar.number(c) * sums[scalar] / (x**p * y**q)
                    for (scalar, p, q), c in recipe.items()
                ),
                ar.number(0),
            )
            for recipe in self.recipes
        ]

    def _sums(self, ar: Arithmetic, k: Exact, bits: int) -> list[Value]:
        """Terms are enclosed, but the tail is only estimated from the last few."""
        sums, peaks = [ar.number(0)] * len(self.scalars), None
        recent: deque[list[Value]] = deque(maxlen=_WINDOW)
        expected, turning = int(self.orders_needed(k, bits)), self.turning_order(k)
        for l, terms in enumerate(self._terms(ar, ar.number(k)), 1):
            sums = [total + term for total, term in zip(sums, terms, strict=True)]
            if self.is_finite_sum:  # only l = 1 reaches the origin
                return sums
            work.report("summing over l", min(l, expected), expected)
            recent.append([ar.norm(part) for term in terms for part in (term.real, term.imag)])
            peaks = list(map(max, zip(peaks or recent[-1], recent[-1], strict=True)))
            if l > turning and l % _WINDOW == 0:
                tails = [
                    sum(column) * (2 / (1 - self.ratio)) for column in zip(*recent, strict=True)
                ]
                if not any(tail * 2**bits > peak for tail, peak in zip(tails, peaks, strict=True)):
                    break
            if l == limits.MAX_L:
                raise UndecidedError(f"the sum over l has not converged at l = {limits.MAX_L}")
        return [
            ar.widen(total, re, real=True) + ar.i * ar.widen(ar.number(0), im, real=True)
            for total, re, im in zip(sums, tails[::2], tails[1::2], strict=True)
        ]

    def _terms(self, ar: Arithmetic, k: Value) -> Iterator[list[Value]]:
        """For l = 1, 2, ..., the term of each of `scalars`."""
        z, r2 = dot(self.x, self.y), dot(self.x, self.x) * dot(self.y, self.y)
        ladders = zip(*(legendre_ladder(m, z, r2) for m in range(3)), strict=True)
        next(ladders)
        length, divisors = ar.sqrt(ar.number(r2)), [ar.number(1)] * 3
        for l in count(1):
            divisors = [divisors[0] * l * length, *divisors[:2]]  # (l - m)! length^(l - m)
            weight = (2 * l + 1) / (4 * ar.pi())
            legendre = [
                weight * ar.number(t) / d for t, d in zip(next(ladders), divisors, strict=True)
            ]
            pols = dict.fromkeys(scalar.pol for scalar in self.scalars)
            waves = {pol: Radial(ar, Block(self.system, l, pol)) for pol in pols}
            blocks = {pol: self._block(waves[pol], k) for pol in pols}
            yield [
                blocks[s.pol][3 * s.i + s.j] * legendre[s.derivative] / _alphas(waves[s.pol], s)
                for s in self.scalars
            ]

    def _block(self, waves: Radial, k: Value) -> Elements:
        """G_ij / (r r'), by (47)."""
        a, b = self.here.point, self.source.point
        if self.host is not None:
            return scattered_block(waves, k, a, b)

        def over_r(p: Point, solution: Solution) -> Vector:
            if p.r == 0:
                return waves.regular_over_r_at_origin(k)
            return waves.over_r(k, p, solution.at(p))

        return green_from(waves, k, a, b, self.below, over_r)


def _alphas(waves: Radial, scalar: Scalar) -> Value:
    return waves.alpha ** ((scalar.i < 2) + (scalar.j < 2))
