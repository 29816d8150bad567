"""The surface r(theta) of a body, and the angular factors of the waves at the nodes on it."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice
from math import factorial, inf, log10
from typing import Any, NamedTuple

import numpy
from flint import acb, arb

from rseref import work
from rseref.arithmetic.balls import real_ball
from rseref.model.profiles import Material
from rseref.model.shapes import Ball, Spheroid
from rseref.optics.waves.harmonics import legendre_terms

Row = numpy.ndarray[Any, Any]
"""Arb's complex numbers, one for each node."""


@dataclass(frozen=True)
class Body:
    """A spheroid, or a ball on the z axis that holds the origin, with one azimuthal number."""

    shape: Spheroid | Ball
    material: Material
    m: int

    @cached_property
    def extent(self) -> tuple[Fraction, Fraction]:
        """The least and the greatest distance of the surface from the origin."""
        if isinstance(self.shape, Ball):
            return self.shape.radius - abs(self.shape.z), self.shape.radius + abs(self.shape.z)
        return min(self.shape.across, self.shape.along), max(self.shape.across, self.shape.along)

    @property
    def elongation(self) -> float:
        return float(self.extent[1] / self.extent[0])

    @property
    def has_mirror_plane(self) -> bool:
        """Whether z -> -z leaves it in place."""
        return isinstance(self.shape, Spheroid) or not self.shape.z

    @property
    def is_self_dual(self) -> bool:
        """Whether eps = mu, so that the exchange of E and H gives each state a twin."""
        return bool(self.material.eps == self.material.mu)

    @property
    def digits_per_node(self) -> float:
        """What the quadrature gains, which the complex singularities of r(theta) limit."""
        near, far = self.extent
        gain = log10((far + near) / (far - near)) if far != near else inf
        return 2 * gain if isinstance(self.shape, Ball) else gain

    def outline(self, cosine: arb, sine: arb) -> tuple[arb, arb]:
        """r, in units of its greatest value, and (dr/dtheta) / r."""
        shape, unit = self.shape, self.extent[1]
        if isinstance(shape, Ball):
            radius, shift = real_ball(shape.radius / unit), real_ball(shape.z / unit)
            root = (radius**2 - (shift * sine) ** 2).sqrt()
            return shift * cosine + root, -shift * sine / root
        across, along = real_ball((unit / shape.across) ** 2), real_ball((unit / shape.along) ** 2)
        square = 1 / (across * sine**2 + along * cosine**2)
        return square.sqrt(), square * sine * cosine * (along - across)


class AngularFactors(NamedTuple):
    """What multiplies the radial functions of one l, at each node. P is P_l^m(cos theta)."""

    turning: Row  # i m P / sin(theta)
    slope: Row  # dP / dtheta
    tilt: Row  # l (l+1) P (dr/dtheta) / r, by which the radial component enters the tangent


class SampledSurface:
    """A Gauss-Legendre rule in cos(theta), at the working precision.

    If the body has a mirror plane, the integrands that remain are even, and the nodes of the upper
    half are enough.
    """

    def __init__(self, body: Body, degrees: range, nodes: int) -> None:
        radii, weights, columns = [], [], []
        for index in range(nodes // 2 if body.has_mirror_plane else nodes):
            work.check_time("sampling the surface")
            cosine, weight = arb.legendre_p_root(nodes, index, weight=True)
            sine = (1 - cosine**2).sqrt()
            radius, lean = body.outline(cosine, sine)
            radii.append(acb(radius.mid()))
            weights.append(acb(weight.mid()))
            columns.append(_angular_factors(body.m, degrees, cosine, sine, lean))
        self.radii: Row = numpy.array(radii, dtype=object)
        self.weights: Row = numpy.array(weights, dtype=object)
        by_degree = numpy.array(columns, dtype=object).transpose(1, 2, 0)
        self.factors = {
            l: AngularFactors(*rows) for l, rows in zip(degrees, by_degree, strict=True)
        }


def _angular_factors(m: int, degrees: range, cosine: arb, sine: arb, lean: arb) -> list[list[acb]]:
    """Those of each l at one node, scaled so that the mean square of P is near 1 / l."""
    ladders = zip(legendre_terms(m, cosine, 1), legendre_terms(m + 1, cosine, 1), strict=True)
    factors = []
    for l, (own, next_order) in zip(degrees, islice(ladders, degrees.start, None), strict=False):
        scale = sine**m / arb(factorial(l - m) * factorial(l + m)).sqrt()
        p = scale * own
        slope = m * cosine / sine * p - scale * sine * (l - m) * next_order
        row = acb(0, m * p / sine), acb(slope), acb(l * (l + 1) * lean * p)
        factors.append([value.mid() for value in row])
    return factors
