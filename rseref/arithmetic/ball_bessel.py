"""Enclosures of the Riccati-Bessel functions J and H, tight for any order and argument.

There are three routes:

1. Where the closed form is stable, it is evaluated on the ball itself.
2. At high order near the real axis, J and Y = (H - J) / i are Taylor series about a real anchor.
   The costly sums of l terms are done once for each anchor, which all arguments near it share.
3. Elsewhere a sum is evaluated at the exact midpoint, with as many extra bits as it loses, and
   the radius is carried over by Gronwall's inequality.

On the axes, parts that vanish come out as exact zeros.
"""

from collections.abc import Callable
from functools import lru_cache
from math import floor, hypot, inf, log2

from flint import acb, arb, ctx

from rseref import limits
from rseref.arithmetic.base import Pair
from rseref.arithmetic.bessel_sums import I, bessel_from_hankels, bessel_series, hankel
from rseref.arithmetic.bessel_taylor import RealSeries

UNKNOWN = acb(arb.nan(), arb.nan())
Function = Callable[[int, acb], Pair]

# Anchors pay from these orders on. A sum at a real argument is cheap, so there they pay later.
_ANCHORED_ORDER, _ANCHORED_REAL_ORDER = 128, 1000
_ANCHORED_BITS_PER_ORDER = 4  # at a higher precision the series is longer than the sum
_ANCHOR_REACH = 8  # the most radians, or powers of e, between an anchor and the edge of its disc
_ANCHOR_BITS = 320  # anchors are computed at multiples of this, so that precisions share them
_NARROW = 2.0**-24  # of a disc's radius; on a wider ball, Gronwall's bound is the tighter one
_WIDEST_GAP = 128  # bits
_GUARD_BITS = 24
_TOLERATED_LOSS = 8  # bits


def riccati_h(l: int, x: acb) -> Pair:
    if closed_form_is_stable(l, x):
        return hankel(l, x)
    if anchor := _anchor_for(l, x):
        (j, dj), (y, dy) = _near(_regular, l, x, *anchor), _near(_irregular, l, x, *anchor)
        return j + I * y, dj + I * dy
    h, dh = _from_midpoint(hankel, l, x)
    if x.imag.is_zero():  # J = Re H may be far below the rounding error of H
        j, dj = _regular(l, x)
        return acb(j.real, h.imag), acb(dj.real, dh.imag)
    return h, dh


def riccati_j(l: int, x: acb) -> Pair:
    if closed_form_is_stable(l, x):
        return bessel_from_hankels(l, x)
    if anchor := _anchor_for(l, x):
        return _near(_regular, l, x, *anchor)
    return _regular(l, x)


def riccati_y(l: int, x: acb) -> Pair:
    """Y = (H - J) / i, which is real on the real axis."""
    if anchor := _anchor_for(l, x):
        return _near(_irregular, l, x, *anchor)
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
        return _from_midpoint(bessel_from_hankels, l, x)
    # J is about this many bits below H. Up to a point, to lose them is quicker than the series.
    gap = (2 * l + 1) * log2(1.4 * l / size) if size > 1 / 64 else inf
    if gap < _WIDEST_GAP:
        return _from_midpoint(bessel_from_hankels, l, x, int(gap))
    return _from_midpoint(bessel_series, l, x)


def _irregular(l: int, x: acb) -> Pair:
    """Y and Y' at a real argument."""
    h, dh = hankel(l, x) if closed_form_is_stable(l, x) else _from_midpoint(hankel, l, x)
    return acb(h.imag), acb(dh.imag)


def _anchor_for(l: int, x: acb) -> tuple[float, float] | None:
    """The centre and the radius of a disc that holds x, if a series in it is the best route."""
    if l <= _ANCHORED_ORDER or ctx.prec > _ANCHORED_BITS_PER_ORDER * l:
        return None
    if l <= _ANCHORED_REAL_ORDER and x.imag.is_zero():
        return None
    z = complex(x)
    if not 1 < abs(z.real) < l * l:
        return None
    radius = 2.0 ** floor(log2(_ANCHOR_REACH * min(1, abs(z.real) / l)))
    centre = radius * round(z.real / radius)
    is_inside = hypot(z.real - centre, z.imag) < 0.99 * radius
    return (centre, radius) if is_inside and x.rad() < _NARROW * radius else None


def _near(function: Function, l: int, x: acb, centre: float, radius: float) -> Pair:
    return _series(function, l, centre, radius, ctx.prec)(x)


@lru_cache(maxsize=256)
def _series(function: Function, l: int, centre: float, radius: float, bits: int) -> RealSeries:
    bits += 2 * _GUARD_BITS  # terms that grow before they fall, and the slack of the tail's bound
    unit = max(_ANCHOR_BITS, l // 4)  # the sums take about l bits more in any case
    start = _at_anchor(function, l, centre, unit * -(-bits // unit))
    # Count the terms of a majorant, exp(radius t) / (1 - t radius / centre)^l, roughly.
    length, size = 0, 0.0
    while size > -bits:
        length += 1
        size += log2(radius * max(1, (l + length) / abs(centre)) / length)
    with ctx.workprec(bits):
        return RealSeries(l, arb(centre), arb(radius), start, length)


@lru_cache(maxsize=256)
def _at_anchor(function: Function, l: int, centre: float, bits: int) -> Pair:
    with ctx.workprec(bits):
        f, df = function(l, acb(centre))
    return f.real, df.real


def _from_midpoint(function: Function, l: int, x: acb, loss: int = 0) -> Pair:
    if not x.is_finite() or x.contains(0):
        return UNKNOWN, UNKNOWN
    bits, centre = ctx.prec, x.mid()
    size = max(float(centre.abs_upper()), 1.0)
    # Without a better estimate of the loss, take what the sums lose near the axis.
    extra = _GUARD_BITS + max(loss, int(min(1.5 * size, l * l / size)))
    try:
        while True:
            ctx.prec = bits + extra
            f, df = function(l, centre)
            # F and F' never vanish together, so the better of the two measures the loss.
            accuracy = max(f.rel_accuracy_bits(), df.rel_accuracy_bits())
            if accuracy >= bits - _TOLERATED_LOSS or extra > 4 * limits.MAX_BITS:
                break
            extra = 2 * extra + 32 if accuracy < 8 else extra + bits - accuracy + _GUARD_BITS
    finally:
        ctx.prec = bits
    return (+f, +df) if x.is_exact() else _spread(l, x, f, df)


def _spread(l: int, x: acb, f: acb, df: acb) -> Pair:
    """Extend F and F' from the midpoint of x to all of it.

    By (C8) |F''| <= w^2 |F| with w = 1 + (l+1)/|x|, so Y = |F| + |F'|/w grows at most as
    exp(w t) over a distance t. F then moves by at most w Y t, and F' by w^2 Y t.
    """
    distance = x.rad()
    w = (1 + (l + 1) / x.abs_lower()).upper()
    move = (f.abs_upper() * w + df.abs_upper()) * (w * distance).exp() * distance
    on_axis = x.imag.is_zero() or x.real.is_zero()
    return _widened(f, move, on_axis), _widened(df, move * w, on_axis)


def _widened(value: acb, error: arb, on_axis: bool) -> acb:
    if not error.is_finite():
        return UNKNOWN
    spread = arb(0, error.upper())
    # The formulas above give an exact zero on an axis only to a part that vanishes all along it.
    if on_axis and not value.is_zero() and not value.is_exact():
        return acb(*(p if p.is_zero() else p + spread for p in (value.real, value.imag)))
    return value + acb(spread, spread)
