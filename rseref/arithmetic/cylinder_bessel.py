"""Enclosures of the Bessel functions J, Y and H = J + i Y of whole order m, with derivatives.

H has a branch point at 0. Every argument is written as x = w exp(i pi t) with Re w >= 0 and a whole
number t of half turns. With the principal Hankel functions of the first and second kind, then

    H(x) = (-1)^(m t) [(1 - t) H1(w) - t H2(w)]    (DLMF 10.11.7).

On a ball, each function is the analytic continuation of its value at the midpoint. The routes are:

1. Far out, Hankel's expansion with Olver's bound on its remainder, on the ball itself.
2. At high order near the real axis, Taylor series about a real anchor, as for a sphere.
3. Elsewhere, at the midpoint: H from that of order 0 by the recurrence, and J from its power series
   or from H. The cost of the recurrence is linear in m.

On the axes, parts that vanish come out as exact zeros.
"""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from math import atan2, ceil, floor, frexp, ldexp, lgamma, log, log2, pi
from typing import TypeAlias

from flint import acb, acb_mat, arb, arb_poly, ctx

from rseref.arithmetic.base import Pair
from rseref.arithmetic.bessel_equation import (
    UNKNOWN,
    Function,
    anchor_for,
    from_midpoint,
    near_anchor,
    regular_series,
)

Weights: TypeAlias = tuple[float, float]
"""The factors of H1(w) and H2(w) in a solution."""

_I = acb(0, 1)
_PHASES = (acb(1, -1), acb(-1, -1), acb(-1, 1), acb(1, 1))  # sqrt 2 exp(-i pi (m/2 + 1/4))
_RUN = 24  # orders in one run of the recurrence; a ball loses up to 1.3 bits at each
_STORED_BITS = 2048  # past these no coefficients are stored, and Arb's own sums give order 0
_BITS_PER_RADIAN = 1.5  # that a power series loses
_LONGEST_SERIES = 128  # the |x| up to which J is summed even where it oscillates


def bessel_j(m: int, x: acb) -> Pair:
    return _by_parity(_regular, m, x)


def bessel_y(m: int, x: acb) -> Pair:
    """Y right of the imaginary axis, and (-1)^m Y(-x) left of it: real on all the real axis."""
    return _by_parity(_irregular, m, x)


def hankel(m: int, x: acb, quadrant: int) -> Pair:
    """H on the sheet on which arg x is within pi of the middle of this quadrant.

    Quadrant q reaches from arg x = q pi / 2 to (q + 1) pi / 2.
    """
    if not x.is_finite():
        return UNKNOWN, UNKNOWN
    sign, (first, second) = hankel_weights(m, x, quadrant)
    w, value, slope = x if sign > 0 else -x, acb(0), acb(0)
    if (sign, first, second) == (1, 1, 0):
        return _first_kind(m, w)
    if first:
        h, dh = _first_kind(m, w)
        value, slope = h * first, dh * first
    if second:
        h, dh = _first_kind(m, w.conjugate(exact=True))
        value, slope = value + h.conjugate() * second, slope + dh.conjugate() * second
    return value, slope * sign


@cache
def hankel_in(quadrant: int) -> Function:
    """`hankel` for one quadrant, always as the same object, so that it can be a key."""
    return partial(hankel, quadrant=quadrant)


def hankel_weights(m: int, x: acb, quadrant: int) -> tuple[int, Weights]:
    """The sign s for which w = s x is right of the imaginary axis, and the weights of H(x)."""
    if quadrant in (-1, 0) and x.real > 0:  # the usual case
        return 1, (1, 0)
    centre = x.mid()
    is_left = bool(centre.real < 0)
    direction = complex(centre / centre.abs_upper()) * (-1 if is_left else 1)
    wanted = (2 * quadrant + 1) / 4 - atan2(direction.imag, abs(direction.real)) / pi
    turns = 2 * round((wanted - is_left) / 2) + is_left if not centre.is_zero() else 0
    parity = -1 if m * turns % 2 else 1
    return -1 if is_left else 1, (parity * (1 - turns), -parity * turns)


def _by_parity(function: Function, m: int, x: acb) -> Pair:
    if not x.real.mid() < 0:
        return function(m, x)
    f, df = function(m, -x)
    return (-f, df) if m % 2 else (f, -df)


def _first_kind(m: int, w: acb) -> Pair:
    if far := _expanded(m, w):
        return _on_the_imaginary_axis(m, w, far)
    if anchor_for(m, w):
        (j, dj), (y, dy) = (_regular(m, w), _irregular(m, w))
        return j + _I * y, dj + _I * dy
    h, dh = _by_recurrence(m, w)
    if w.imag.is_zero():  # J = Re H may be far below the rounding error of H
        j, dj = _regular(m, w)
        return acb(j.real, h.imag), acb(dj.real, dh.imag)
    return _on_the_imaginary_axis(m, w, (h, dh))


def _on_the_imaginary_axis(m: int, w: acb, pair: Pair) -> Pair:
    """H and H' with their exact zeros: above the origin, i^(m+1) H is real."""
    if not (w.real.is_zero() and w.imag > 0):
        return pair
    h, dh = pair
    return (acb(h.real), acb(0, dh.imag)) if m % 2 else (acb(0, h.imag), acb(dh.real))


def _regular(m: int, w: acb) -> Pair:
    if not w.is_finite():
        return UNKNOWN, UNKNOWN
    if anchor := anchor_for(m, w):
        return near_anchor(_regular_by_sums, m, w, *anchor, 0)
    return _regular_by_sums(m, w)


def _regular_by_sums(m: int, w: acb) -> Pair:
    size, far = abs(complex(w)), _expanded_regular(m, w)
    if not far and size < max(m, _LONGEST_SERIES):
        loss = min(_BITS_PER_RADIAN * size, 0.8 * size * size / (m + 1))
        return from_midpoint(_power_series, m, w, int(loss), 0)
    j, dj = far or _mean_of_both_kinds(m, w)
    if w.imag.is_zero():
        return acb(j.real), acb(dj.real)
    if w.real.is_zero():  # J / i^m is real
        return (acb(0, j.imag), acb(dj.real)) if m % 2 else (acb(j.real), acb(0, dj.imag))
    return j, dj


def _mean_of_both_kinds(m: int, w: acb) -> Pair:
    h, dh = _by_recurrence(m, w)
    g, dg = (h, dh) if w.imag.is_zero() else _by_recurrence(m, w.conjugate(exact=True))
    return (h + g.conjugate()) / 2, (dh + dg.conjugate()) / 2


def _irregular(m: int, w: acb) -> Pair:
    if w.is_finite() and (anchor := anchor_for(m, w)):
        return near_anchor(_irregular_by_sums, m, w, *anchor, 0)
    if w.imag.is_zero():
        return _irregular_by_sums(m, w)
    (h, dh), (j, dj) = _first_kind(m, w), _regular(m, w)
    return (j - h) * _I, (dj - dh) * _I


def _irregular_by_sums(m: int, w: acb) -> Pair:
    """Y and Y' at a real argument."""
    h, dh = _expanded(m, w) or _by_recurrence(m, w)
    return acb(h.imag), acb(dh.imag)


def _power_series(m: int, x: acb) -> Pair:
    """J = (x/2)^m 0F1(m + 1; -x^2/4) / m!, and J' = m J / x - J_(m+1)."""
    square, scale = x * x, (x / 2) ** m / arb.fac_ui(m)
    own, higher = regular_series(m, square), regular_series(m + 1, square)
    return scale * own, scale * (own * m / x - higher * x / (2 * m + 2))


def _expanded(m: int, w: acb) -> Pair | None:
    """H1 and H1' by Hankel's expansion, if that gives the working precision."""
    if not (parts := _far_parts(m, w, ctx.prec)):
        return None
    scale, (p, q), (r, s) = parts
    wave = (w * _I).exp() * scale * _PHASES[m % 4]
    return wave * (p + q * _I), wave * (r * _I - s)


def _expanded_regular(m: int, w: acb) -> Pair | None:
    """J and J' likewise, as the mean of H1 and H2."""
    if not (parts := _far_parts(m, w, ctx.prec)):
        return None
    scale, (p, q), (r, s) = parts
    sine, cosine = w.sin_cos()
    phase = _PHASES[m % 4]
    sine, cosine = sine * phase.real + cosine * phase.imag, cosine * phase.real - sine * phase.imag
    return scale * (p * cosine - q * sine), -scale * (r * sine + s * cosine)


def hankel_envelopes(m: int, w: acb, bits: int) -> tuple[Pair, Pair] | None:
    """H1, H1' without their exp(i w), and H2, H2' without exp(-i w), if w is far out enough."""
    if not (parts := _far_parts(m, w, bits)):
        return None
    scale, (p, q), (r, s) = parts
    first, second = (
        (factor * (p + q * i), factor * (r * i - s))
        for i, factor in ((_I, scale * _PHASES[m % 4]), (-_I, scale * _PHASES[m % 4].conjugate()))
    )
    return first, second


def _far_parts(m: int, w: acb, bits: int) -> tuple[acb, Pair, Pair] | None:
    """1 / sqrt(pi w), (P, Q) and (R, S), to about `bits` bits. None unless w is far out enough.

    With the factor sqrt(2 / pi w) exp(+-i (w - m pi / 2 - pi / 4)), H1 and H2 are P +- i Q, and
    their derivatives +-i R - S. Those follow from H_m' = H_(m-1) - m H_m / w.
    """
    least = float(w.abs_lower())
    if bits > _STORED_BITS or not (max(bits / 3, m, m * m / 16) < least and w.real >= 0):
        return None
    radius = _rounded(0.99 * min(least, 2.0**1000), floor)
    own, lower = _expansion(m, radius, bits), _expansion(abs(m - 1), radius, bits)
    if own is None or lower is None:
        return None
    inverse = w**-1
    square, ratio = inverse * inverse, inverse * m
    (p, q), (lower_p, lower_q) = (
        (even(square) + rest, odd(square) * inverse + rest) for even, odd, rest in (own, lower)
    )
    return (w * arb.pi()).rsqrt(), (p, q), (lower_p - q * ratio, lower_q + p * ratio)


def _rounded(size: float, rounding: Callable[[float], int]) -> float:
    """One of four sizes in each octave. Arguments of like size then share a series."""
    mantissa, exponent = frexp(size)
    return ldexp(rounding(8 * mantissa), exponent - 3)


@lru_cache(maxsize=256)
def _expansion(m: int, radius: float, bits: int) -> tuple[arb_poly, arb_poly, acb] | None:
    """P and w Q as polynomials in 1 / w^2, and a ball that holds what each of P and Q lacks.

    P +- i Q is the sum of (+-i)^k a_k / w^k, with a_k = a_(k-1) (4m^2 - (2k-1)^2) / 8k. For
    Re w >= 0 and |w| >= R, by DLMF 10.17.14 and 15, the terms from k on add up to at most
    2 chi(k) |a_k| R^-k exp(|m^2 - 1/4| pi / 2R), where chi(k) <= sqrt(3k).
    """
    count = _terms_needed(m, radius, bits)
    if count is None:
        return None
    terms = _coefficients(m, 16 * (count // 16 + 1), bits)
    growth = 2 * (abs(4 * m * m - 1) * arb.pi() / (8 * radius)).exp() * arb(3 * count).sqrt()
    spread = arb(0, (growth * abs(terms[count]) / arb(radius) ** count).upper())
    return arb_poly(terms[:count:2]), arb_poly(terms[1:count:2]), acb(spread, spread)


def _terms_needed(m: int, radius: float, bits: int) -> int | None:
    """Roughly where that bound falls below 2^-bits; None if the terms grow again before."""
    size = 5 + 2.3 * m * m / radius
    for k in range(1, int(2 * min(radius, 4 * bits)) + m):
        size += log2(abs(4 * m * m - (2 * k - 1) ** 2) / (8 * k * radius))
        if size < -bits:
            return k
    return None


@lru_cache(maxsize=64)
def _coefficients(m: int, count: int, bits: int) -> list[arb]:
    """The first a_k, each with the sign that i^k has."""
    terms = [arb(1)]
    with ctx.workprec(bits + 32):
        for k in range(1, count):
            terms.append(terms[-1] * (4 * m * m - (2 * k - 1) ** 2) / (8 * k if k % 2 else -8 * k))
    return terms


def _by_recurrence(m: int, w: acb) -> Pair:
    """H1 and H1', from order 0."""
    z = complex(w) if w.is_finite() else 0j
    # Below the axis H2 grows against H1, and so do the errors.
    loss = 1.3 * min(m, _RUN) + 4 * log2(m + 1) + (min(-3 * z.imag, 3 * m) if z.imag < 0 else 0)
    return from_midpoint(_raised, m, w, int(loss), 0)


def _raised(m: int, x: acb) -> Pair:
    """By H_(n+1) = (2n / x) H_n - H_(n-1), from H_0 and H_(-1) = H_0'."""
    own, lower = _expanded(0, x) or _order_zero(x)
    twice_inverse = 2 / x
    if m <= _RUN:
        own, lower = _run(own, lower, range(m), twice_inverse)
    else:
        own, lower = (_steps(range(m), twice_inverse) * acb_mat([[own], [lower]])).entries()
    return own, lower - own * m / x


def _run(own: acb, lower: acb, orders: range, twice_inverse: acb) -> Pair:
    for n in orders:
        own, lower = own * twice_inverse * n - lower, own
    return own, lower


def _steps(orders: range, twice_inverse: acb) -> acb_mat:
    """The matrix of these steps. Multiplied in halves, its balls widen only as a power of m."""
    if len(orders) <= _RUN:
        starts = ((acb(1), acb(0)), (acb(0), acb(1)))
        return acb_mat([list(_run(*start, orders, twice_inverse)) for start in starts]).transpose()
    half = len(orders) // 2
    return _steps(orders[half:], twice_inverse) * _steps(orders[:half], twice_inverse)


def _order_zero(x: acb) -> Pair:
    """H_0 and H_0' from their power series in q = -x^2 / 4 (DLMF 10.8.2):

    H_0 = [1 + (2i / pi)(log(x/2) + gamma)] A - (2i / pi) B, with A = J_0 the sum of q^j / j!^2,
    and B that of (1 + 1/2 + ... + 1/j) q^j / j!^2.
    """
    z = complex(x)
    radius = _rounded(1.01 * max(abs(z), 1), ceil)
    loss = _BITS_PER_RADIAN * (min(abs(z), ctx.prec) + max(z.imag, 0))
    bits = 64 * ceil((ctx.prec + loss) / 64)
    with ctx.workprec(bits):
        if bits > _STORED_BITS or abs(z) > bits:
            own, higher = (x.bessel_j(n) + _I * x.bessel_y(n) for n in (0, 1))
            return own, -higher
        q, dq = x * x / -4, x / -2
        polynomials, rest = _series_of_order_zero(radius, bits)
        a, da, b, db = (polynomial(q) + rest for polynomial in polynomials)
        scale = 2 * _I / arb.pi()
        factor = 1 + scale * ((x / 2).log() + arb.const_euler())
        return factor * a - scale * b, (factor * da - scale * db) * dq + scale * a / x


@lru_cache(maxsize=64)
def _series_of_order_zero(radius: float, bits: int) -> tuple[list[arb_poly], acb]:
    """A, dA/dq, B and dB/dq for |x| <= R, with R >= 1, and a ball that holds what each lacks.

    With Q = R^2 / 4, term j of each is at most b_j = j^2 Q^j / j!^2 times max(1, 1/Q) <= 4. As
    b_(j+1) / b_j = Q / j^2, the terms from j >= R on add up to less than 8 b_j.
    """
    count = ceil(radius)
    while 2 * (count * log(radius / 2) - lgamma(count)) > -bits * log(2):
        count += 4
    size = ((arb(radius) / 2) ** count / arb.fac_ui(count - 1)) ** 2
    spread = arb(0, (8 * size).upper())
    a, b = (whole.truncate(count) for whole in _terms_of_order_zero(64 * ceil(count / 64), bits))
    return [a, a.derivative(), b, b.derivative()], acb(spread, spread)


@lru_cache(maxsize=32)
def _terms_of_order_zero(count: int, bits: int) -> tuple[arb_poly, arb_poly]:
    """The first terms of A and B."""
    plain, weighted, harmonic = [arb(1)], [arb(0)], arb(0)
    for j in range(1, count):
        harmonic += 1 / arb(j)
        plain.append(plain[-1] / (j * j))
        weighted.append(plain[-1] * harmonic)
    return arb_poly(plain), arb_poly(weighted)
