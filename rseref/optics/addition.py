"""The sums over m of Y_i(u) (x) Y_j(v), by the addition theorem, in exact arithmetic.

With c = u . v, a = v - c u, b = u - c v and P = P_l(c), they are (2l+1) / (4 pi) times

    S33 = P u v,   S23 = P' a v / alpha,   S32 = P' u b / alpha,
    S22 = [P'' a b + P' (1 - u u)(1 - v v)] / alpha^2,

and Y_1 = u cross Y_2 gives the rest. Only P and its derivatives depend on l.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from rseref.arithmetic.exact import Exact, square_root
from rseref.arithmetic.polynomials import multiply
from rseref.model.profiles import Dispersion, as_ratio
from rseref.model.system import Material, Polarization, System
from rseref.optics.harmonics import Cartesian, cross, dot
from rseref.optics.space import field_offset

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


def uniform_impedance(system: System) -> Exact | None:
    """eps / mu, if it is the same everywhere. TE and TM then have the same solutions."""
    ratio: Exact = system.medium.eps[0] / system.medium.mu[0]
    return ratio if all(_has_ratio(layer, ratio) for layer in system.layers) else None


def _has_ratio(material: Material, ratio: Exact) -> bool:
    eps, mu = material.eps, material.mu
    if isinstance(eps, Dispersion) or isinstance(mu, Dispersion):
        return (
            isinstance(eps, Dispersion) and isinstance(mu, Dispersion) and eps.ratio_to(mu) == ratio
        )
    top, bottom = as_ratio(eps), as_ratio(mu)
    return multiply(top.numerator, bottom.denominator) == multiply(
        bottom.numerator, top.denominator, (ratio,)
    )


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
