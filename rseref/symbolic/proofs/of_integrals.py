"""The integrals of two Riccati-Bessel functions, at the end of Appendix C."""

import sympy

from rseref.arithmetic.base import Pair, Value
from rseref.optics.waves import integrals
from rseref.symbolic.algebra import AR, a, alpha, differences, l, p, q, r
from rseref.symbolic.bessel import J, dJ, riccati
from rseref.symbolic.identity import Claims, identity
from rseref.symbolic.reduction import limit_at_zero

_ANY_SOLUTION = "any l >= 1 and complex p and q; for J, H and their combinations"
_SHELL = "any l >= 1, complex p and q, and radii"


def _solution(scale: Value, weights: str) -> Pair:
    """The general solution of (C8) at scale * r, with its derivative."""
    first, second = sympy.symbols(weights)
    (j, dj), (h, dh) = riccati("j", l, scale * r), riccati("h", l, scale * r)
    return first * j + second * h, first * dj + second * dh


_AT_P, _AT_Q = _solution(p, "u1 u2"), _solution(q, "v1 v2")


def _integrands(p: Value, q: Value, at_p: Pair, at_q: Pair) -> list[Value]:
    """Of I1, of I2 = J1 + alpha^2 J2 and of I3 = J3(p, q) + J3(q, p) - J2."""
    first, second = (at_p[0] / (p * r), at_p[1]), (at_q[0] / (q * r), at_q[1])
    j1, j2, j3 = integrals.j_integrands(first, second)
    swapped = integrals.j_integrands(second, first)[2]
    return [at_p[0] * at_q[0], j1 + alpha**2 * j2, j3 + swapped - j2]


def _tends_to(quotient: Value, limit: Value) -> Claims:
    """L'Hopital's rule for q -> p."""
    top, bottom = quotient.as_numer_denom()
    yield from (top.subs(q, p), bottom.subs(q, p))
    yield (top.diff(q) / bottom.diff(q)).subs(q, p) - limit


@identity("before (C36)", _ANY_SOLUTION)
def i1() -> Claims:
    """[q J(pr) J'(qr) - p J'(pr) J(qr)] / (p^2 - q^2) is an antiderivative of J(pr) J(qr)."""
    antiderivative = integrals.i1_antiderivative(p, q, _AT_P, _AT_Q)
    yield antiderivative.diff(r) - _integrands(p, q, _AT_P, _AT_Q)[0]


@identity("after (C36)", _ANY_SOLUTION)
def i2() -> Claims:
    """[p J(pr) J'(qr) - q J'(pr) J(qr)] / (p^2 - q^2) integrates J1 + alpha^2 J2."""
    antiderivative = integrals.i2_antiderivative(p, q, _AT_P, _AT_Q)
    yield antiderivative.diff(r) - _integrands(p, q, _AT_P, _AT_Q)[1]


@identity("after (C36)", _ANY_SOLUTION)
def i3() -> Claims:
    """J(pr) J(qr) / (p q r) integrates J3(p, q) + J3(q, p) - J2(p, q)."""
    antiderivative = integrals.i3_antiderivative(p, q, r, _AT_P, _AT_Q)
    yield antiderivative.diff(r) - _integrands(p, q, _AT_P, _AT_Q)[2]


@identity("(C36)", _ANY_SOLUTION)
def i1_equal() -> Claims:
    """[z (J^2 (1 - alpha^2 / z^2) + J'^2) - J J'] / (2p) is an antiderivative of J(pr)^2."""
    antiderivative = integrals.i1_equal_antiderivative(l, p, r, _AT_P)
    yield antiderivative.diff(r) - _integrands(p, p, _AT_P, _AT_P)[0]


@identity("after (C36)", _ANY_SOLUTION)
def i2_equal() -> Claims:
    """(C36) with + J J' is an antiderivative of J'(pr)^2 + alpha^2 J(pr)^2 / (pr)^2."""
    antiderivative = integrals.i2_equal_antiderivative(l, p, r, _AT_P)
    yield antiderivative.diff(r) - _integrands(p, p, _AT_P, _AT_P)[1]


@identity("(C36)", _SHELL)
def i1_limit() -> Claims:
    """I1(p, q) tends to I1(p, p) as q -> p."""
    at_p, at_q = riccati("j", l, p * r), riccati("j", l, q * r)
    limit = integrals.i1_equal_antiderivative(l, p, r, at_p)
    return _tends_to(integrals.i1_antiderivative(p, q, at_p, at_q), limit)


@identity("after (C36)", _SHELL)
def i2_limit() -> Claims:
    """I2(p, q) tends to I2(p, p) as q -> p."""
    at_p, at_q = riccati("j", l, p * r), riccati("j", l, q * r)
    limit = integrals.i2_equal_antiderivative(l, p, r, at_p)
    return _tends_to(integrals.i2_antiderivative(p, q, at_p, at_q), limit)


@identity("(C36)", _SHELL)
def shell_integrals() -> Claims:
    """I1, I2 and I3 from a or from 0 up to r are the integrals, for q = p and q = -p too."""
    for other in (q, p, -p):
        wanted = _integrands(p, other, riccati("j", l, p * r), riccati("j", l, other * r))
        for start in (a, sympy.S.Zero):
            values = integrals.closed_integrals(AR, l, p, other, start, r)
            yield from differences((value.diff(r) for value in values), wanted)
            yield from (v.subs(r, a) if start else limit_at_zero(v, r) for v in values)


@identity("before (C36)", _SHELL)
def j_integrands() -> Claims:
    """The quadrature integrates J'(pr) J'(qr), J(pr) J(qr) / (p q r^2) and J'(pr) J(qr) / (qr)."""
    values = integrals.j_integrands(*(integrals._over_x(AR, l, s * r) for s in (p, q)))
    over_p, over_q = J(p * r) / (p * r), J(q * r) / (q * r)
    return differences(values, (dJ(p * r) * dJ(q * r), over_p * over_q, dJ(p * r) * over_q))
