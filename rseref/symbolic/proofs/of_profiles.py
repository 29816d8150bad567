"""Statements for arbitrary functions eps(r) and mu(r).

The formulas run on a system whose one layer has these profiles. Its solutions are unknown
functions, of which only the differential equation (35) is used.
"""

from typing import Any

import sympy
from sympy import Matrix

from rseref.arithmetic.base import Pair, Value
from rseref.model.profiles import VACUUM
from rseref.model.system import Block, Point
from rseref.optics.static.pole import StaticPole
from rseref.optics.waves import green
from rseref.optics.waves.radial import Radial, radial
from rseref.optics.waves.transfer import for_waves, wronskian
from rseref.optics.waves.uniform import Interior
from rseref.symbolic import printed
from rseref.symbolic.algebra import AR, INSIDE, SOURCE, alpha, k, r, rp, sphere
from rseref.symbolic.examples import Arbitrary
from rseref.symbolic.identity import PROFILES, Claims, identity
from rseref.symbolic.proofs.of_statics import jump, residue, scalar_green
from rseref.symbolic.proofs.of_waves import green_matrix

eps_of, mu_of = sympy.Function("epsilon"), sympy.Function("mu")
EPS, MU = eps_of(r), mu_of(r)
_STATIC = "any function mu(r) and l >= 1"


class _E(Arbitrary):
    """E(label, k, r): any solution of (35)."""

    def fdiff(self, argindex: int = 3) -> Any:
        return mu_of(self.args[2]) * _Flux(*self.args)


class _Flux(Arbitrary):
    """E' / mu, whose derivative is what (35) says."""

    def fdiff(self, argindex: int = 3) -> Any:
        _, k, r = self.args
        return (alpha**2 / (r**2 * mu_of(r)) - k**2 * eps_of(r)) * _E(*self.args)


class _Integral(Arbitrary):
    """The integral of mu / E^2 for the solution with label 0. Times E it is a second solution."""

    def fdiff(self, argindex: int = 2) -> Any:
        return mu_of(self.args[1]) / _E(0, *self.args) ** 2


def _fundamental(k: Value, radius: Value) -> Matrix:
    """Two solutions (E, E' / mu) as columns, with determinant 1."""
    e, flux, ratio = _E(0, k, radius), _Flux(0, k, radius), _Integral(k, radius)
    return Matrix([[e, e * ratio], [flux, flux * ratio + 1 / e]])


class _AnyLayer(Interior):
    """A layer of any profile."""

    material = VACUUM  # which says only that it is no conductor
    eps_at, mu_at = eps_of, mu_of

    def regular(self, k: Value, radius: Value) -> Pair:
        return _E(0, k, radius), -_Flux(0, k, radius) / k

    def static_regular(self, radius: Value) -> Pair:
        return _E(0, 0, radius), _Flux(0, 0, radius)

    def transfer(self, k: Value, start: Value, end: Value) -> tuple[Pair, Pair]:
        return for_waves(self.static_transfer(start, end, k), k)

    def static_transfer(self, start: Value, end: Value, k: Value = 0) -> tuple[Pair, Pair]:
        a, c, b, d = _fundamental(k, end) * _fundamental(k, start).adjugate()
        return (a, b), (c, d)


def any_system() -> Block:
    block = sphere()
    regions: list[Any] = radial(AR, block).regions
    regions[0] = _AnyLayer()
    return block


def _waves() -> Radial:
    return radial(AR, any_system())


def _wave_operator(e: Value) -> Value:
    """L(k, r) E, (36)."""
    return printed.sturm(e, 1 / MU) + k**2 * EPS * MU * e


def _field(e: Value, point: Point = INSIDE) -> Matrix:
    """O(k, r) E, (38)."""
    return Matrix(_waves().vector(k, point, (e, -e.diff(point.r) / (k * mu_of(point.r)))))


def _branches() -> tuple[Matrix, Matrix]:
    """The regular part of G for r < r' and for r > r'."""
    block = any_system()
    return green_matrix(block, INSIDE, SOURCE, True), green_matrix(block, INSIDE, SOURCE, False)


def _poles() -> list[StaticPole]:
    return [StaticPole(AR, any_system(), INSIDE, SOURCE, below) for below in (True, False)]


@identity("(32) (35) (38)", PROFILES)
def wave_equation() -> Claims:
    """M F = 0 holds if and only if F = O E with L E = 0."""
    e, h2, h3 = (sympy.Function(name)(r) for name in ("E", "K", "N"))
    yield from printed.maxwell(_field(e), EPS, MU) - Matrix([_wave_operator(e) / (k * MU), 0, 0])
    # Conversely, the last two rows of M F = 0 say that F = O E.
    rows = printed.maxwell((e, h2, h3), EPS, MU) - k * MU * (Matrix([e, h2, h3]) - _field(e))
    yield from rows[1:]


@identity("(44)", PROFILES)
def wronskian_constant() -> Claims:
    """(E_L E_R' - E_L' E_R) / (k mu) does not depend on r, for any two solutions of (35)."""
    first, second = _E(1, k, r), _E(2, k, r)
    value = wronskian(_field(first)[:2], _field(second)[:2])
    yield from (_wave_operator(first), value.diff(r))
    yield value - (first * second.diff(r) - first.diff(r) * second) / (k * MU)


@identity("(39) (47)", PROFILES)
def green_equation() -> Claims:
    """M G = 0 on both sides of r = r'."""
    for branch in _branches():
        for column in range(3):
            yield from printed.maxwell(branch[:, column], EPS, MU)


@identity("(39) (47)", PROFILES)
def green_jump() -> Claims:
    """The jumps of G and its term delta / (k mu) give M G the unit matrix times delta(r - r')."""
    singular = sympy.diag(0, 0, green.delta_coefficient(k, MU))
    derivatives = Matrix([[0, -1, 0], [1, 0, 0], [0, 0, 0]])
    factors = Matrix([[k * EPS, 0, alpha / r], [0, k * MU, 0], [alpha / r, 0, k * MU]])
    yield from derivatives * jump(*_branches()) + factors * singular - sympy.eye(3)
    yield from derivatives * singular  # no derivative of the delta function arises


@identity("(40)", PROFILES)
def reciprocity() -> Claims:
    """G_ij(r', r) = G_ji(r, r')."""
    yield from _branches()[0] - green_matrix(any_system(), SOURCE, INSIDE, False).T


@identity("(41) (42)", PROFILES)
def green_from_g11() -> Claims:
    """Off the diagonal G = O (x) O' G11, and G11 solves (42), jump included."""
    below, above = _branches()
    for branch in (below, above):
        rows = [_field(part, SOURCE).T for part in _field(branch[0, 0])]
        yield from branch - Matrix.vstack(*rows)
        yield _wave_operator(branch[0, 0])
    yield jump(below[0, 0], above[0, 0])
    yield jump(below[0, 0].diff(r), above[0, 0].diff(r)) - k * MU


@identity("(52) (55)", _STATIC)
def static_equations() -> Claims:
    """g solves (52) and g~ solves (55), jumps included."""
    below, above = _poles()
    yield from scalar_green(below.g(), above.g(), r**2 * MU)
    yield from scalar_green(below.g_tilde(), above.g_tilde(), 1 / MU)


@identity("(50) (51)", _STATIC)
def residue_from_g() -> Claims:
    """R = -r r' grad (x) grad' g off the diagonal."""

    def gradient(f: Value, radius: Value) -> list[Value]:
        return [sympy.S.Zero, alpha / radius * f, f.diff(radius)]

    for pole in _poles():
        wanted = -r * rp * Matrix([gradient(part, rp) for part in gradient(pole.g(), r)])
        yield from residue(pole.residue_from_g()) - wanted


@identity("(53) (54)", _STATIC)
def residue_from_g_tilde() -> Claims:
    """R = Q (x) Q' g~ off the diagonal."""

    def q(f: Value, radius: Value) -> list[Value]:
        return [sympy.S.Zero, -f.diff(radius) / mu_of(radius), -alpha / radius * f / mu_of(radius)]

    for pole in _poles():
        wanted = Matrix([q(part, rp) for part in q(pole.g_tilde(), r)])
        yield from residue(pole.residue_from_g_tilde()) - wanted


@identity("(50) (53)", _STATIC)
def residues_agree() -> Claims:
    """(50) equals (53) off the diagonal."""
    for pole in _poles():
        yield from residue(pole.residue_from_g()) - residue(pole.residue_from_g_tilde())


def solution_field(label: int, wave_number: Value) -> Matrix:
    """F = O E for any solution E of (35)."""
    wave = _E(label, wave_number, r), -_Flux(label, wave_number, r) / wave_number
    return Matrix(_waves().vector(wave_number, INSIDE, wave))
