"""The 6 x 6 Green's dyadic (3): the sum of the blocks (47) over l, m and both polarizations."""

from collections.abc import Container, Mapping, Sequence
from math import inf, log2
from typing import Protocol

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.pi_multiples import WaveNumber, rational_part
from rseref.model.system import Polarization, System
from rseref.optics.addition import element_recipes, uniform_impedance
from rseref.optics.green import Elements
from rseref.optics.harmonics import dot
from rseref.optics.host import Host, homogeneous_dyadic, vanishing_elements
from rseref.optics.space import Place

ALL_ELEMENTS = range(36)


class Summation(Protocol):
    """A way of summing the scalars of a `Dyadic` over l, at one k."""

    k: WaveNumber
    is_proven: bool

    def sums(self, ar: Arithmetic, bits: int) -> list[Value]:
        """Each scalar, with a tail that is about 2^-bits of it."""
        ...


class Dyadic:
    """Some elements of the dyadic between two places, numbered row by row.

    The system must have no interface between equal materials. If one uniform medium holds both
    places, it is the `host`, and only what the rest of the system adds is summed over l.
    """

    def __init__(
        self, system: System, here: Place, source: Place, elements: Sequence[int] = ALL_ELEMENTS
    ) -> None:
        self.system, self.here, self.source, self.elements = system, here, source, elements
        a, b = here.point, source.point
        material = system.materials[a.region]
        self.host = (
            material if system.is_empty or (a.region == b.region and material.is_uniform) else None
        )
        self.separation = [p - q for p, q in zip(here.position, source.position, strict=True)]
        self.below = dot(here.position, here.position) < dot(source.position, source.position)
        self.is_finite_sum = system.is_empty or a.r == 0 or b.r == 0  # only l = 1 reaches r = 0
        # At the origin any direction will do, and the other point's keeps zeros exact.
        self.x = source.direction if a.r == 0 else here.direction
        self.y = self.x if b.r == 0 else source.direction
        dual = uniform_impedance(system) is not None
        recipes = element_recipes(self.x, self.y, dual=dual, symmetric=a == b)
        self.recipes = [recipes[element] for element in elements]
        self.scalars = sorted({key[0] for recipe in self.recipes for key in recipe})

    @property
    def cosine(self) -> tuple[int, int]:
        """z and s, where z / sqrt(s) is the cosine of the angle between the places."""
        return dot(self.x, self.y), dot(self.x, self.x) * dot(self.y, self.y)

    @property
    def diverges(self) -> bool:
        """Whether the terms do not fall with l at all. This is decided exactly."""
        a, b = self.here.point, self.source.point
        if self.is_finite_sum or a.r != b.r:
            return False
        return self.host is None or a.r in self.system.radii

    def falling_orders(self, bits: int) -> float:
        """An estimate of the orders over which the terms fall by 2^-bits in the end."""
        if self.is_finite_sum:
            return 1
        a, b = self.here.point, self.source.point
        low, high = sorted((float(a.r), float(b.r)))
        ratio = low / high
        if self.host is not None:
            inner, outer = (0.0, *map(float, self.system.radii), inf)[a.region : a.region + 2]
            ratio = max(low / outer * high / outer, inner / low * inner / high)
        if ratio >= 1:
            return inf
        return bits / -log2(ratio) if ratio else 1

    def total(self, ar: Arithmetic, summation: Summation, bits: int) -> list[Value]:
        """The elements, with the sum over l taken to `bits` bits."""
        values = self._summed(ar, summation, bits)
        if self.host is not None:
            direct = homogeneous_dyadic(ar, self.host, ar.number(summation.k), self.separation)
            values = [value + direct[e] for e, value in zip(self.elements, values, strict=True)]
        return self.mirrored(ar, summation.k, values, ALL_ELEMENTS)

    def scattered(self, ar: Arithmetic, summation: Summation, bits: int) -> list[Value]:
        """The same without the host's own dyadic, which has the mirror symmetry if n is real."""
        values, symmetric = self._summed(ar, summation, bits), vanishing_elements(self.separation)
        assert self.host is not None
        if Host(ar, 1, self.host, ar.number(summation.k)).n.imag == 0:
            symmetric = set(ALL_ELEMENTS)
        return self.mirrored(ar, summation.k, values, symmetric)

    def mirrored(
        self, ar: Arithmetic, k: WaveNumber, values: list[Value], symmetric: Container[int]
    ) -> list[Value]:
        """G(-conj k) = -S conj G(k) S, where S changes the sign of iH, for imaginary k."""
        if rational_part(k).re or not self.system.is_mirror_symmetric:
            return values
        return [
            ar.on_axis(value, real=_joins_e_and_h(e)) if e in symmetric else value
            for e, value in zip(self.elements, values, strict=True)
        ]

    def _summed(self, ar: Arithmetic, summation: Summation, bits: int) -> list[Value]:
        """The part that is summed over l: the scattered one if the places share a host."""
        if self.system.is_empty:
            return [ar.number(0)] * len(self.elements)
        return self.from_scalars(ar, summation.sums(ar, bits))

    def scalar_terms(
        self,
        ar: Arithmetic,
        l: int,
        legendre: Sequence[Value],
        blocks: Mapping[Polarization, Elements],
    ) -> list[Value]:
        """Term l of each scalar, from P_l, P_l', P_l'' and the blocks G_ij / (r r')."""
        weight, alpha = (2 * l + 1) / (4 * ar.pi()), ar.sqrt(ar.number(l * (l + 1)))
        return [
            blocks[s.pol][3 * s.i + s.j] * weight * legendre[s.derivative] / alpha**s.alphas
            for s in self.scalars
        ]

    def from_scalars(self, ar: Arithmetic, values: Sequence[Value]) -> list[Value]:
        """The elements, from the value of each of `scalars`."""
        sums = dict(zip(self.scalars, values, strict=True))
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


def _joins_e_and_h(element: int) -> bool:
    row, column = divmod(element, 6)
    return (row < 3) != (column < 3)
