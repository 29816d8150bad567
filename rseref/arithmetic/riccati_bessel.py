"""Enclosures of the Riccati-Bessel functions J and H, tight for any order and argument.

There are three routes:

1. Where the closed form is stable, it is evaluated on the ball itself.
2. At high order near the real axis, J and Y = (H - J) / i are Taylor series about a real anchor.
   The costly sums of l terms are done once for each anchor, which all arguments near it share.
3. Elsewhere a sum is evaluated at the exact midpoint, with as many extra bits as it loses, and
   the radius is carried over by Gronwall's inequality.

On the axes, parts that vanish come out as exact zeros.

The sums are enclosures at any argument, but tight only where their terms do not cancel. With
w = i/x and the Bessel polynomial y of order l, the closed form is

    H = (-i)^(l+1) exp(ix) y(w),    H' = (-i)^l exp(ix) z(w),    z = y + w^2 y',
    y(w) = sum over m <= l of (l+m)! / (m! (l-m)!) (w/2)^m.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate
from math import inf, log2

from flint import acb, acb_poly, arb, arb_poly, ctx

from rseref.arithmetic.base import Pair
from rseref.arithmetic.bessel_equation import (
    Function,
    anchor_for,
    from_midpoint,
    near_anchor,
    regular_series,
)

_WIDEST_GAP = 128  # bits
I = acb(0, 1)
_MINUS_I = acb(0, -1)
_POWERS_OF_MINUS_I = (acb(1), _MINUS_I, acb(-1), I)
# Past these, summing the series by its ratios is quicker than multiplying by its coefficients.
_STORED_ORDERS, _STORED_BITS = 1000, 1280
_SHORT_ORDERS = 128  # up to here, neither leaving terms out nor binary splitting saves anything
_SHORT_BITS = 32  # binary splitting pays for an exact argument with no more bits than this
_FEWEST_TERMS = 32


def riccati_h(l: int, x: acb) -> Pair:
    if closed_form_is_stable(l, x):
        return hankel(l, x)
    if anchor := anchor_for(l, x):
        (j, dj), (y, dy) = (
            near_anchor(_regular, l, x, *anchor),
            near_anchor(_irregular, l, x, *anchor),
        )
        return j + I * y, dj + I * dy
    h, dh = _summed(hankel, l, x)
    if x.imag.is_zero():  # J = Re H may be far below the rounding error of H
        j, dj = _regular(l, x)
        return acb(j.real, h.imag), acb(dj.real, dh.imag)
    return h, dh


def riccati_j(l: int, x: acb) -> Pair:
    if closed_form_is_stable(l, x):
        return bessel_from_hankels(l, x)
    if anchor := anchor_for(l, x):
        return near_anchor(_regular, l, x, *anchor)
    return _regular(l, x)


def riccati_y(l: int, x: acb) -> Pair:
    """Y = (H - J) / i, which is real on the real axis."""
    if anchor := anchor_for(l, x):
        return near_anchor(_irregular, l, x, *anchor)
    if x.imag.is_zero():
        return _irregular(l, x)
    (h, dh), (j, dj) = riccati_h(l, x), riccati_j(l, x)
    return (j - h) * I, (dj - dh) * I


def closed_form_is_stable(l: int, x: acb) -> bool:
    least = l if l < 16 else l * l // 16
    return bool(x.real > least or x.abs_lower() > least)  # the first test is the quicker


def _regular(l: int, x: acb) -> Pair:
    size = abs(complex(x))
    if not size < l:
        return _summed(bessel_from_hankels, l, x)
    # J is about this many bits below H. Up to a point, to lose them is quicker than the series.
    gap = (2 * l + 1) * log2(1.4 * l / size) if size > 1 / 64 else inf
    if gap < _WIDEST_GAP:
        return _summed(bessel_from_hankels, l, x, int(gap))
    return _summed(bessel_series, l, x)


def _irregular(l: int, x: acb) -> Pair:
    """Y and Y' at a real argument."""
    h, dh = hankel(l, x) if closed_form_is_stable(l, x) else _summed(hankel, l, x)
    return acb(h.imag), acb(dh.imag)


def _summed(function: Function, l: int, x: acb, loss: int = 0) -> Pair:
    """A sum by `from_midpoint`. It loses at least what the sums lose near the axis."""
    size = max(float(x.mid().abs_upper()), 1.0) if x.is_finite() else 1.0
    return from_midpoint(function, l, x, max(loss, int(min(1.5 * size, l * l / size))))


def hankel_envelope(l: int, x: acb, sign: int) -> Pair:
    """H and H' of the first (sign +1) or the second kind (-1), without their exp(+-ix)."""
    if sign < 0:  # the second kind is (-1)^(l+1) H(-x)
        h, dh = hankel_envelope(l, -x, 1)
        return (h, -dh) if l % 2 else (-h, dh)
    if l <= _SHORT_ORDERS and ctx.prec <= _STORED_BITS:
        (value, slope), inverse = _envelopes(l), x**-1
        return value(inverse), slope(inverse)
    inverse_w = x * _MINUS_I
    w = inverse_w**-1
    y = _bessel_polynomial(l, w, inverse_w)
    # This follows from H_l' = H_(l-1) - l H_l / x. The polynomial of order -1 is that of order 0.
    z = _bessel_polynomial(max(l - 1, 0), w, inverse_w) + l * w * y
    return y * _POWERS_OF_MINUS_I[(l + 1) % 4], z * _POWERS_OF_MINUS_I[l % 4]


def hankel(l: int, x: acb) -> Pair:
    """H and H'."""
    (h, dh), wave = hankel_envelope(l, x, 1), (x * I).exp()
    return wave * h, wave * dh


def bessel_from_hankels(l: int, x: acb) -> Pair:
    """J and J', as the mean of the two kinds of H."""
    if l <= _SHORT_ORDERS and ctx.prec <= _STORED_BITS:
        even_y, odd_y, even_z, odd_z = _halves(l)
        sine, cosine = x.sin_cos()
        if l % 2:  # the phase is x - l pi / 2, whose half turns are in the coefficients
            sine, cosine = -cosine, sine
        inverse = x**-1
        square = inverse * inverse
        return (
            sine * even_y(square) + cosine * inverse * odd_y(square),
            cosine * even_z(square) - sine * inverse * odd_z(square),
        )
    h, dh = hankel(l, x)
    if x.imag.is_zero():
        return acb(h.real), acb(dh.real)
    g, dg = hankel(l, -x)
    return ((h + g) / 2, (dh - dg) / 2) if l % 2 else ((h - g) / 2, (dh + dg) / 2)


def bessel_series(l: int, x: acb) -> Pair:
    """J = x^(l+1) 0F1(l + 3/2; -x^2/4) / (2l+1)!!, and J'."""
    own, lower = regular_series(l + 0.5, x * x), regular_series(l - 0.5, x * x)
    scale = x**l / _odd_factorial(l + 1)
    return scale * x * own, scale * ((2 * l + 1) * lower - l * own)


def _bessel_polynomial(l: int, w: acb, inverse_w: acb) -> acb:
    """y(w) = 2F0(-l, l+1; -w/2) = (2l-1)!! w^l 1F1(-l; -2l; 2/w), both cut after l + 1 terms."""
    if l > _SHORT_ORDERS:
        top = _from_the_top(l, inverse_w)
        if top is None and inverse_w.is_exact() and inverse_w.bits() <= _SHORT_BITS:
            top = (2 * inverse_w).hypgeom([-l], [-2 * l], n=l + 1)
        if top is not None:
            return top * _odd_factorial(l) * w**l
    if l <= _STORED_ORDERS and ctx.prec <= _STORED_BITS:
        return _whole(l)[0](w)
    return (w * -0.5).hypgeom([-l, l + 1], [], n=l + 1)


def _from_the_top(l: int, inverse_w: acb) -> acb | None:
    """1F1(-l; -2l; 2/w) from its first terms, if few of the l are enough."""
    size, count = inverse_w.abs_upper(), _FEWEST_TERMS
    while 2 * count < l:
        if _top_tail(size, count) < arb(2) ** -ctx.prec:
            return top_terms(l, inverse_w, count)
        count += count // 2
    return None


def top_terms(l: int, inverse_w: acb, count: int) -> acb:
    """An enclosure of 1F1(-l; -2l; 2/w), cut after l + 1 terms, from `count` of them."""
    spread = arb(0, _top_tail(inverse_w.abs_upper(), count).upper())
    total = _top_coefficients(l, count, ctx.prec)(2 * inverse_w)
    return total + (spread if inverse_w.imag.is_zero() else acb(spread, spread))


def _top_tail(size: arb, count: int) -> arb:
    """With size >= 1/|w|, term m is at most size^m / m!. From m >= 2 size on, these halve."""
    return 2 * size**count / arb.fac_ui(count) if 2 * size < count else arb.pos_inf()


def _odd_factorial(l: int) -> arb:
    """(2l-1)!!."""
    return arb(0.5).rising(l) * arb(2) ** l


@lru_cache(maxsize=8)
def _top_coefficients(l: int, count: int, bits: int) -> arb_poly:
    return _by_ratios((l - m, (2 * l - m) * (m + 1)) for m in range(count - 1))


def _by_ratios(ratios: Iterable[tuple[int, int]]) -> arb_poly:
    return arb_poly(list(accumulate(ratios, lambda c, r: c * r[0] / r[1], initial=arb(1))))


@lru_cache(maxsize=8)
def _whole(l: int) -> tuple[acb_poly, acb_poly]:
    """y and z."""
    with ctx.workprec(_STORED_BITS + 32):
        y = _by_ratios(((l + m + 1) * (l - m), 2 * m + 2) for m in range(l))
        return acb_poly(y), acb_poly(y + y.derivative().left_shift(2))


@lru_cache(maxsize=8)
def _envelopes(l: int) -> tuple[acb_poly, ...]:
    """H and H' without their exp(ix), as polynomials in 1/x."""
    with ctx.workprec(_STORED_BITS + 32):
        return tuple(
            acb_poly([c * _POWERS_OF_MINUS_I[(turns - m) % 4] for m, c in enumerate(part.coeffs())])
            for part, turns in zip(_whole(l), (l + 1, l), strict=True)
        )


@lru_cache(maxsize=8)
def _halves(l: int) -> tuple[acb_poly, ...]:
    """P and Q with (-1)^(l // 2) y(i/x) = P(1/x^2) + i Q(1/x^2) / x, and then the same for z."""
    with ctx.workprec(_STORED_BITS + 32):
        return tuple(
            acb_poly([-c if (m + l // 2) % 2 else c for m, c in enumerate(part.coeffs()[odd::2])])
            for part in _whole(l)
            for odd in (0, 1)
        )
