"""The 6 x 6 Green's dyadic (3): the sum of the blocks (47) over l, m and both polarizations.

The addition theorem gives the sums over m of Y_i(u) (x) Y_j(v), in exact arithmetic.
With c = u . v, a = v - c u, b = u - c v and P = P_l(c), they are (2l+1) / (4 pi) times

    S33 = P u v,   S23 = P' a v / alpha,   S32 = P' u b / alpha,
    S22 = [P'' a b + P' (1 - u u)(1 - v v)] / alpha^2,

and Y_1 = u cross Y_2 gives the rest. Only P and its derivatives depend on l.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import inf, log2
from typing import NamedTuple, Protocol, TypeAlias

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import square_root
from rseref.arithmetic.pi_multiples import WaveNumber, rational_part
from rseref.model.system import Polarization, System
from rseref.optics.resonances.states import Place, field_offset
from rseref.optics.waves.green import Elements
from rseref.optics.waves.harmonics import Cartesian, cross, dot
from rseref.optics.waves.host import Host, homogeneous_dyadic, vanishing_elements

_Matrix: TypeAlias = list[list[Fraction]]
POLARIZATIONS: tuple[Polarization, ...] = ("TE", "TM")


class Scalar(NamedTuple):
    """The sum over l of G_ij / (r r') times (2l+1) / (4 pi), times this derivative of P_l, and
    over alpha for each of i and j that is not radial. Indices run from 0."""

    pol: Polarization
    i: int
    j: int
    derivative: int

    @property
    def alphas(self) -> int:
        """The power of alpha that it is divided by."""
        return (self.i < 2) + (self.j < 2)


Recipe: TypeAlias = dict[tuple[Scalar, int, int], Fraction]
"""An element of the dyadic: the sum of coefficient * scalar / (|x|^p |y|^q) over (scalar, p, q)."""


@lru_cache(maxsize=16)
@lru_cache(maxsize=16)
def element_recipes(
    x: tuple[int, ...], y: tuple[int, ...], *, dual: bool, symmetric: bool
) -> list[Recipe]:
    """The 36 elements for the directions x and y.

    `dual` says that eps / mu is uniform, so that TE and TM share the G_ij that join E to H, and
    `symmetric` that G_ij = G_ji. Scalars that are equal are then collected, so that an element
    which vanishes has an empty recipe.
    """
    recipes: list[Recipe] = [defaultdict(Fraction) for _ in range(36)]
    x2, y2 = dot(x, x), dot(y, y)
    ratio = square_root(Fraction(x2, y2))
    for pol in POLARIZATIONS:
        for i, j, derivative, matrix, p, q in _angular_parts(x, y):
            pair = (j, i) if symmetric and j < i else (i, j)
            is_shared = dual and (i == 0) != (j == 0)
            scalar = Scalar("TE" if is_shared else pol, *pair, derivative)
            scale = Fraction(1)
            if isinstance(ratio, Fraction):  # then |y| = |x| / ratio
                p, q, scale = p + q, 0, ratio**q
            scale /= x2 ** (p // 2) * y2 ** (q // 2)
            for row in range(3):
                for column in range(3):
                    at = 6 * (field_offset(pol, i) + row) + field_offset(pol, j) + column
                    recipes[at][scalar, p % 2, q % 2] += scale * matrix[row][column]
    return [{key: c for key, c in recipe.items() if c} for recipe in recipes]


def _angular_parts(x: Cartesian, y: Cartesian) -> Iterator[tuple[int, int, int, _Matrix, int, int]]:
    """(i, j, derivative, M, p, q): S_ij has the term P^(derivative) M / (|x|^p |y|^q)."""
    a, b = _across(x, y), _across(y, x)
    units = [[int(row == column) for column in range(3)] for row in range(3)]
    projectors = [[dot(_across(x, e), _across(y, f)) for f in units] for e in units]
    for i, j, derivative, matrix, p, q in (
        (2, 2, 0, _outer(x, y), 1, 1),
        (1, 2, 1, _outer(a, y), 0, 2),
        (2, 1, 1, _outer(x, b), 2, 0),
        (1, 1, 2, _outer(a, b), 1, 1),
        (1, 1, 1, projectors, 0, 0),
    ):
        rows = [(i, matrix, p)]
        if i == 1:
            rows.append((0, _transposed([cross(x, c) for c in _transposed(matrix)]), p + 1))
        for first, left, power in rows:
            yield first, j, derivative, left, power, q
            if j == 1:
                yield first, 0, derivative, [cross(y, row) for row in left], power, q + 1


def _across(axis: Cartesian, vector: Cartesian) -> list[Fraction]:
    along = Fraction(dot(axis, vector), dot(axis, axis))
    return [v - along * a for v, a in zip(vector, axis, strict=True)]


def _outer(a: Cartesian, b: Cartesian) -> _Matrix:
    return [[p * q for q in b] for p in a]


def _transposed(matrix: _Matrix) -> _Matrix:
    return [list(column) for column in zip(*matrix, strict=True)]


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
        dual = system.uniform_impedance is not None
        recipes = element_recipes(self.x, self.y, dual=dual, symmetric=a == b)
        self.recipes = [recipes[element] for element in elements]
        self.scalars = sorted({key[0] for recipe in self.recipes for key in recipe})
        self.is_shielded = system.is_in_conductor(a) or system.is_in_conductor(b)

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
        for place, recipe in enumerate(self.recipes):
            if recipe and all(self._is_ruled_out(scalar) for scalar, _, _ in recipe):
                values[place] = ar.number(0)
        return self.mirrored(ar, summation.k, values, ALL_ELEMENTS)

    def _is_ruled_out(self, scalar: Scalar) -> bool:
        """Whether it holds a field that is 0 on a conductor: E along it, or H across it."""
        return any(
            self.system.is_on_conductor(place.point) and (part == 1) == (scalar.pol == "TM")
            for place, part in ((self.here, scalar.i), (self.source, scalar.j))
        )

    def scattered(self, ar: Arithmetic, summation: Summation, bits: int) -> list[Value]:
        """The same without the host's own dyadic.

        That has the symmetry of an imaginary k if n is real, and is real at a real k if n is
        imaginary.
        """
        values, symmetric = self._summed(ar, summation, bits), vanishing_elements(self.separation)
        assert self.host is not None
        k = ar.number(summation.k)
        if (Host(ar, 1, self.host, k).n * k).real == 0:
            symmetric = set(ALL_ELEMENTS)
        return self.mirrored(ar, summation.k, values, symmetric)

    def mirrored(
        self, ar: Arithmetic, k: WaveNumber, values: list[Value], symmetric: Container[int]
    ) -> list[Value]:
        """G(-conj k) = -S conj G(k) S, where S changes the sign of iH, for imaginary k.

        In a cavity without loss, G is real at a real k too.
        """
        system, phase = self.system, rational_part(k)
        is_real = system.is_closed and system.is_real and not phase.im
        if not is_real and (phase.re or not system.is_mirror_symmetric):
            return values
        return [
            ar.on_axis(value, real=is_real or _joins_e_and_h(e)) if e in symmetric else value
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
