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
from typing import Literal, NamedTuple, TypeAlias

import numpy
from flint import acb, acb_mat, fmpq

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.optics.null_field.surface import AngularFactors, Body, Row, SampledSurface

WaveKind: TypeAlias = Literal["TE", "TM", "helical"]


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
        numpy.array([(-w.mid() / 4).hypgeom_0f1(fmpq(2 * l + 3, 2)) for w in square], dtype=object)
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
