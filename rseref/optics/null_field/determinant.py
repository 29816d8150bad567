"""The null-field matrix, whose determinant vanishes at a resonant state.

The field inside is a sum of regular waves. At a state its tangential part on the surface is that
of an outgoing field, so by reciprocity, for every outgoing wave (E', H') of the order -m,

    the integral over the surface of (E x iH' + iH x E') . dS = 0.

A wave is made of M = z(r) (i m P / sin(theta) e_theta - dP/dtheta e_phi) exp(i m phi) and
N = curl M, where z is a spherical Bessel function. A TE wave is (E, iH) = (k mu M, N), and a TM
wave is (N, k eps M). With z scaled to r^l or r^(-l-1) at small k, the matrix is an entire function
of k, eps and mu: it needs no root of eps mu, and has no false zero where k or eps vanishes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import islice
from math import factorial, inf, log10
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy
from flint import acb, acb_mat, arb

from rseref import work
from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.bessel_equation import regular_series
from rseref.model.profiles import Material
from rseref.model.shapes import Ball, Spheroid
from rseref.optics.waves.harmonics import legendre_terms

Row = numpy.ndarray[Any, Any]
"""Arb's complex numbers, one for each node."""


WaveKind: TypeAlias = Literal["TE", "TM", "helical"]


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
    terms = zip(legendre_terms(m, cosine, 1), legendre_terms(m + 1, cosine, 1), strict=True)
    factors = []
    for l, (own, next_order) in zip(degrees, islice(terms, degrees.start, None), strict=False):
        scale = sine**m / arb(factorial(l - m) * factorial(l + m)).sqrt()
        p = scale * own
        slope = m * cosine / sine * p - scale * sine * (l - m) * next_order
        row = acb(0, m * p / sine), acb(slope), acb(l * (l + 1) * lean * p)
        factors.append([value.mid() for value in row])
    return factors


@dataclass(frozen=True)
class Resolution:
    """How many values of l are kept, the nodes of the quadrature, and the precision."""

    orders: int
    nodes: int
    bits: int


class Family(NamedTuple):
    """Waves that couple to no others: these kinds, with TE at this parity of l + m, if any."""

    kinds: tuple[WaveKind, ...]
    parity: int | None

    def at(self, l_plus_m: int) -> list[WaveKind]:
        """The kinds of wave that the family has at one l."""
        if self.parity is None:
            return list(self.kinds)
        wanted = "TE" if l_plus_m % 2 == self.parity else "TM"
        return [kind for kind in self.kinds if kind == wanted]


def families(body: Body) -> list[Family]:
    """TE and TM do not couple for m = 0, nor do even and odd fields across a mirror plane.

    If eps = mu the families come in pairs with the same states, and one of each pair is given.
    """
    parities: list[int | None] = [0, 1] if body.has_mirror_plane else [None]
    if body.m == 0:
        kinds: list[WaveKind] = ["TE"] if body.is_self_dual else ["TE", "TM"]
        return [Family((kind,), parity) for kind in kinds for parity in parities]
    if not body.is_self_dual:
        return [Family(("TE", "TM"), parity) for parity in parities]
    return [Family(("TE", "TM"), 0) if body.has_mirror_plane else Family(("helical",), None)]


class NullField:
    """The matrices of a body at one resolution."""

    def __init__(self, body: Body, resolution: Resolution) -> None:
        self.body, self.balls = body, Balls(resolution.bits)
        first = max(body.m, 1)
        self.degrees = range(first, first + resolution.orders)
        with self.balls.working():
            surface = SampledSurface(body, self.degrees, resolution.nodes)
            self.radii = surface.radii
            self.inner, self.outer = {}, {}
            for l, factors in surface.factors.items():
                work.check_time("sampling the surface")
                self.inner[l] = _Tangents.of(factors, self.radii, self.radii**l)
                opposite = factors._replace(turning=-factors.turning)  # of the order -m
                power = surface.weights / self.radii ** (l + 1)
                self.outer[l] = _Tangents.of(opposite, self.radii, power)

    def determinant(self, family: Family, k: acb) -> acb:
        """At the wave number k = kR, as a midpoint. Its scale depends on the resolution."""
        with self.balls.working():
            return self._matrix(family, k).mid().det().mid()

    def _matrix(self, family: Family, k: acb) -> acb_mat:
        eps, mu = (value.mid() for value in self.body.material.at(self.balls, k))
        x = (k * self.balls.number(self.body.extent[1])).mid()
        inside = _regular(self.degrees, self.radii**2 * (eps * mu * x * x))
        outside = _outgoing(self.degrees, self.radii * x)
        fields, tests = [], []
        for l, regular, outgoing in zip(self.degrees, inside, outside, strict=True):
            work.check_time("building the null-field matrix")
            for kind in family.at(l + self.body.m):
                e_t, e_phi, h_t, h_phi = self.inner[l].wave(kind, regular, x * eps, x * mu)
                fields.append(numpy.concatenate([e_t, e_phi, h_t, h_phi]).tolist())
                e_t, e_phi, h_t, h_phi = self.outer[l].wave(kind, outgoing, x, x)
                tests.append(numpy.concatenate([h_phi, -h_t, e_phi, -e_t]).tolist())
        # Every element has the factor k, which would make a false zero of the determinant.
        return acb_mat(tests).mid() * acb_mat(fields).mid().transpose() * (1 / x)


class _Tangents(NamedTuple):
    """The factors of M and N along d(position)/dtheta, and along r e_phi, for one l."""

    m_t: Row
    m_phi: Row
    n_t: Row
    n_tilt: Row
    n_phi: Row

    @classmethod
    def of(cls, factors: AngularFactors, radii: Row, power: Row) -> "_Tangents":
        """With the power of r taken in that the radial functions leave out."""
        turning, slope = factors.turning * power, factors.slope * power
        return cls(turning * radii, -slope * radii, slope, factors.tilt * power, turning)

    def wave(self, kind: WaveKind, radial: tuple[Row, Row], k_eps: acb, k_mu: acb) -> list[Row]:
        """The two tangential components of E, and those of iH."""
        value, slope = radial
        n = [self.n_t * slope + self.n_tilt * value, self.n_phi * slope]
        scaled = value * (k_eps if kind == "TM" else k_mu)
        m = [self.m_t * scaled, self.m_phi * scaled]
        if kind == "helical":  # TE plus TM, where eps = mu
            both = [m[0] + n[0], m[1] + n[1]]
            return [*both, *both]
        return [*m, *n] if kind == "TE" else [*n, *m]


def _regular(degrees: range, square: Row) -> list[tuple[Row, Row]]:
    """J and x J' over x^(l+1) / (2l+1)!!, for x^2 = `square`. The recurrence runs downwards."""
    above, value = (
        numpy.array([regular_series(l + 0.5, w.mid()) for w in square], dtype=object)
        for l in (degrees[-1] + 1, degrees[-1])
    )
    pairs = []
    for l in reversed(degrees):
        share = square * above * (1 / acb(2 * l + 3))
        pairs.append((value, value * acb(l + 1) - share))
        above, value = value, value - share * (1 / acb(2 * l + 1))
    return pairs[::-1]


def _outgoing(degrees: range, x: Row) -> Iterator[tuple[Row, Row]]:
    """H and x H' over -i (2l-1)!! / x^l. The recurrence runs upwards."""
    phase, square = x * acb(0, 1), x * x
    below = numpy.array([z.mid().exp() for z in phase], dtype=object)
    value = below * (1 - phase)
    for l in range(1, degrees.stop):
        share = square * below * (1 / acb(2 * l - 1))
        if l in degrees:
            yield value, share - value * acb(l)
        below, value = value, value - share * (1 / acb(2 * l + 1))
