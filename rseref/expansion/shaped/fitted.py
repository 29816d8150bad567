"""The static functions that fit a body: potentials with a kink on its surface.

The normal field jumps at the surface of the body, and smooth static modes follow that only with
order 1. But the static pole may be expanded in any complete set of potentials psi, orthonormal or
not. With S = the integral of eps grad psi . grad psi' over all space, for the eps of the basis,

    V~ = V_nn - V_ns (S + V_ss)^-1 V_sn

takes the place of the V~ of (17). The fitted set is set 3, which has the kink on the basis sphere,
and the potentials of this module. Each is a polynomial inside the body that vanishes on its
surface, and is 0 outside. They are written in coordinates u, in which the body is the unit ball or
the cylinder of radius and half height 1.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rseref import work
from rseref.arithmetic.doubles import Doubles
from rseref.expansion.arrays import Array, Arrays, DoubleArrays
from rseref.expansion.shaped.harmonics import solid_harmonic_at
from rseref.model.shapes import Cylinder, Shape

# How many profiles the potentials have below the surface. One gives the jump of the field, and two
# that of its slope too. A third moves the eigenvalues by under a hundredth of their error.
_DEPTH = 2

FITTED = "fitted"
"""The name of this static set."""

SMOOTH_SET = 3
"""The paper's set that is part of it."""


class _Sampled(NamedTuple):
    """A function at some points, and its gradient, whose components lie along the first axis."""

    value: Array
    gradient: Array

    def times(self, other: "_Sampled") -> "_Sampled":
        gradient = self.gradient * other.value + other.gradient * self.value
        return _Sampled(self.value * other.value, gradient)


@dataclass(frozen=True)
class FittedPotentials:
    """Those of a shape, for the azimuthal numbers `orders`, up to a `degree` on its surface."""

    shape: Shape
    orders: Sequence[int]
    degree: int

    @property
    def highest_degree(self) -> int:
        """That of the potentials as polynomials in x, y and z."""
        return self.degree + 2 * _DEPTH

    @property
    def count(self) -> int:
        return len(self.gradients(DoubleArrays(Doubles()), np.zeros((3, 1, 1))))

    def gradients(self, la: Arrays, points: Array) -> Array:
        """Indexed by the potential and then as `points` is: by component, radius and direction."""
        shape = self.shape
        centre, semi_axes = (la.reals(v)[:, None, None] for v in (shape.centre, shape.semi_axes))
        family = self._of_cylinder if isinstance(shape, Cylinder) else self._of_ellipsoid
        potentials = family(la, (points - centre) / semi_axes)
        return np.array([potential.gradient / semi_axes for potential in potentials])

    def _of_ellipsoid(self, la: Arrays, u: Array) -> Iterator[_Sampled]:
        """(1 - u^2)^j u^l Y_lm, for j = 1 and 2, and l up to the degree."""
        vanishing = _Sampled(1 - (u * u).sum(axis=0), u * -2)
        for m in self.orders:
            for l in range(abs(m), self.degree + 1):
                work.pulse("sampling the fitted potentials")
                potential = _Sampled(*solid_harmonic_at(la, l, m, u))
                for _ in range(_DEPTH):
                    potential = potential.times(vanishing)
                    yield potential

    def _of_cylinder(self, la: Arrays, u: Array) -> Iterator[_Sampled]:
        """(1 - rho^2) (1 - z^2) rho^|m| cos(m phi) T_i(2 rho^2 - 1) T_j(z); the sine for m < 0.

        |m| + 2 i + j goes up to the degree. Those with i < 2 serve the mantle, and those with j < 4
        the two lids.
        """
        across, along = u * np.array([1, 1, 0])[:, None, None], np.array([0, 0, 1])[:, None, None]
        square, z = (across * across).sum(axis=0), u[2]
        mantle, lids = _Sampled(1 - square, across * -2), _Sampled(1 - z * z, along * z * -2)
        radial = _chebyshev(_Sampled(square * 2 - 1, across * 4), mantle, self.degree // 2)
        axial = _chebyshev(_Sampled(z, along), lids, self.degree)
        for m in self.orders:
            harmonic = _Sampled(*solid_harmonic_at(la, abs(m), m, u))
            for i in range((self.degree - abs(m)) // 2 + 1):
                work.pulse("sampling the fitted potentials")
                factor = radial[i].times(harmonic)
                for j in range(self.degree - abs(m) - 2 * i + 1):
                    if i < _DEPTH or j < 2 * _DEPTH:
                        yield factor.times(axial[j])


def _chebyshev(x: _Sampled, factor: _Sampled, degree: int) -> list[_Sampled]:
    """The factor times T_n(x), for n from 0 to the degree at least."""
    terms = [factor, factor.times(x)]
    while len(terms) <= degree:
        pairs = zip(terms[-1].times(x), terms[-2], strict=True)
        terms.append(_Sampled(*(product * 2 - older for product, older in pairs)))
    return terms
