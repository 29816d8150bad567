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

from functools import cache, lru_cache, partial
from math import atan2, ceil, floor, log2, pi
from typing import TypeAlias

from flint import acb, acb_mat, acb_poly, arb, ctx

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
_POWERS_OF_I = (acb(1), _I, acb(-1), -_I)
_STEPS_PER_OCTAVE = 4  # of |x|; the arguments within one step share the length of a series
_RUN = 24  # orders in one run of the recurrence; a ball loses up to 1.3 bits at each
_STORED_BITS = 2048  # past these no coefficients are stored, and Arb's own sums give order 0
_BITS_PER_RADIAN = 1.5  # that a power series loses
_LONGEST_SERIES = 64  # the |x| up to which J is summed even where it oscillates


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
    size = abs(complex(w))
    if size < max(m, _LONGEST_SERIES):
        loss = min(_BITS_PER_RADIAN * size, 0.8 * size * size / (m + 1))
        return from_midpoint(_power_series, m, w, int(loss), 0)
    h, dh = _expanded(m, w) or _by_recurrence(m, w)
    if w.imag.is_zero():
        return acb(h.real), acb(dh.real)
    image = w.conjugate(exact=True)
    g, dg = _expanded(m, image) or _by_recurrence(m, image)
    j, dj = (h + g.conjugate()) / 2, (dh + dg.conjugate()) / 2
    if w.real.is_zero():  # J / i^m is real
        return (acb(0, j.imag), acb(dj.real)) if m % 2 else (acb(j.real), acb(0, dj.imag))
    return j, dj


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
    if not (envelope := hankel_envelope(m, w, ctx.prec)):
        return None
    wave = (w * _I).exp()
    return wave * envelope[0], wave * envelope[1]


def hankel_envelope(m: int, w: acb, bits: int) -> Pair | None:
    """H1 and H1' without their exp(i w), to about `bits` bits. None unless w is far out enough."""
    least = float(w.abs_lower())
    if bits > _STORED_BITS or not (max(bits / 3, m * m / 16) < least and w.real >= 0):
        return None
    step = floor(_STEPS_PER_OCTAVE * log2(min(least, 2.0**1000))) - 1  # safely below |w|
    own, lower = _expansion(m, step, bits), _expansion(abs(m - 1), step, bits)
    if own is None or lower is None:
        return None
    inverse = w**-1
    scale = (w * arb.pi()).rsqrt() * acb(1, -1) * _POWERS_OF_I[-m % 4]
    value = own(inverse)
    return scale * value, scale * (lower(inverse) * _I - value * inverse * m)


@lru_cache(maxsize=256)
def _expansion(m: int, step: int, bits: int) -> acb_poly | None:
    """The sum of i^k a_k / w^k, with a_k = a_(k-1) (4m^2 - (2k-1)^2) / 8k, as a polynomial in 1/w.

    It holds for Re w >= 0 and |w| >= R = 2^(step / 4). By DLMF 10.17.14 and 15, the terms from k on
    add up to at most 2 chi(k) |a_k| R^-k exp(|m^2 - 1/4| pi / 2R), where chi(k) <= sqrt(3k).
    """
    with ctx.workprec(bits + 32):
        radius = arb(2) ** (arb(step) / _STEPS_PER_OCTAVE)
        growth = 2 * (abs(4 * m * m - 1) * arb.pi() / (8 * radius)).exp()
        terms, size = [acb(1)], arb(1)
        for k in range(1, int(2 * min(float(radius), 4 * bits)) + m):
            ratio = arb(4 * m * m - (2 * k - 1) ** 2) / (8 * k)
            size *= abs(ratio) / radius
            rest = growth * size * arb(3 * k).sqrt()
            if rest < arb(2) ** -bits:
                spread = arb(0, rest.upper())
                return acb_poly(terms) + acb(spread, spread)
            terms.append(terms[-1] * ratio * _I)
    return None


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
    step = max(ceil(_STEPS_PER_OCTAVE * log2(abs(z) or 1)) + 1, 0)  # safely above |x|
    loss = _BITS_PER_RADIAN * (min(abs(z), ctx.prec) + max(z.imag, 0))
    bits = 64 * ceil((ctx.prec + loss) / 64)
    with ctx.workprec(bits):
        if bits > _STORED_BITS or abs(z) > bits:
            own, higher = (x.bessel_j(n) + _I * x.bessel_y(n) for n in (0, 1))
            return own, -higher
        q, dq = x * x / -4, x / -2
        a, da, b, db = (series(q) for series in _series_of_order_zero(step, bits))
        scale = 2 * _I / arb.pi()
        factor = 1 + scale * ((x / 2).log() + arb.const_euler())
        return factor * a - scale * b, (factor * da - scale * db) * dq + scale * a / x


@lru_cache(maxsize=64)
def _series_of_order_zero(step: int, bits: int) -> tuple[acb_poly, ...]:
    """A, dA/dq, B and dB/dq, for |x| <= R = 2^(step / 4).

    With Q = R^2 / 4, term j of each is at most b_j = j^2 Q^j / j!^2 times max(1, 1/Q) <= 4. As
    b_(j+1) / b_j = Q / j^2, the terms from j >= R on add up to less than 8 b_j.
    """
    radius = arb(2) ** (arb(step) / _STEPS_PER_OCTAVE)
    plain, weighted, harmonic = [arb(1)], [arb(0)], arb(0)
    j, size = 1, radius * radius / 4
    while not (j >= radius and size < arb(2) ** -bits):
        harmonic += 1 / arb(j)
        plain.append(plain[-1] / (j * j))
        weighted.append(plain[-1] * harmonic)
        size *= radius * radius / (4 * j * j)
        j += 1
    spread = arb(0, (8 * size).upper())
    a, b = acb_poly(plain), acb_poly(weighted)
    return tuple(part + acb(spread, spread) for part in (a, a.derivative(), b, b.derivative()))
