"""Enclosures of the Riccati-Bessel functions J and H, tight for any order and argument.

Where the closed form is stable it is evaluated on the ball itself. Elsewhere it is evaluated at
the exact midpoint, with as many extra bits as it loses, and the radius is carried over by
Gronwall's inequality. On the axes, parts that vanish come out as exact zeros.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import accumulate

from flint import acb, arb, arb_poly, ctx

from rseref import limits
from rseref.arithmetic.base import Pair

I = acb(0, 1)
_UNKNOWN = acb(arb.nan(), arb.nan())
_POWERS_OF_MINUS_I = (acb(1), acb(0, -1), acb(-1), acb(0, 1))
# Past these, summing the series by its ratios is quicker than multiplying by its coefficients.
_STORED_ORDERS, _STORED_BITS = 1000, 1280
_SHORT_ORDERS = 200  # up to here, leaving terms out saves nothing


def riccati_h(l: int, x: acb) -> Pair:
    if closed_form_is_stable(l, x):
        return _hankel(l, x)
    h, dh = _from_midpoint(_hankel, l, x)
    if x.imag.is_zero():  # J = Re H may be far below the rounding error of H
        j, dj = riccati_j(l, x)
        return acb(j.real, h.imag), acb(dj.real, dh.imag)
    return h, dh


def riccati_j(l: int, x: acb) -> Pair:
    if closed_form_is_stable(l, x):
        return _bessel_from_hankels(l, x)
    return _from_midpoint(_bessel_series if abs(x).mid() < l else _bessel_from_hankels, l, x)


def closed_form_is_stable(l: int, x: acb) -> bool:
    return bool(x.abs_lower() > max(l, l * l // 16))


def hankel_envelope(l: int, x: acb, sign: int) -> Pair:
    """H and H' of the first (sign +1) or the second kind (-1), without their exp(+-ix).

    H = (-i)^(l+1) exp(ix) y_l(i/x), with y_l the Bessel polynomial.
    """
    w = sign * I / x
    own, lower = _bessel_polynomial(l, w), _bessel_polynomial(l - 1, w)
    # The derivative follows from H_l' = H_(l-1) - l H_l / x.
    return (
        own * _POWERS_OF_MINUS_I[sign * (l + 1) % 4],
        (lower + l * w * own) * _POWERS_OF_MINUS_I[sign * l % 4],
    )


def _bessel_polynomial(l: int, w: acb) -> acb:
    """y_l(w) = sum of (l+m)! / (m! (l-m)!) (w/2)^m = 2F0(-l, l+1; -w/2)."""
    if l > _SHORT_ORDERS and (top := _from_the_top(l, w)) is not None:
        return top
    if l <= _STORED_ORDERS and ctx.prec <= _STORED_BITS:
        return _coefficients(l)(w)
    return (w * -0.5).hypgeom([-l, l + 1], [], n=l + 1)


def _from_the_top(l: int, w: acb) -> acb | None:
    """y_l(w) = (2l-1)!! w^l 1F1(-l; -2l; 2/w) from its first terms, if few of the l are enough.

    With s = 1/|w|, term m is at most s^m / m!. From m >= 2s on these bounds at least halve.
    """
    size, count = (1 / w).abs_upper(), 32
    while 2 * count < l:
        tail = 2 * size**count / arb.fac_ui(count)
        if 2 * size < count and tail < arb(2) ** -ctx.prec:
            spread = arb(0, tail.upper())
            total = _top_coefficients(l, count, ctx.prec)(2 / w)
            total += spread if w.imag.is_zero() else acb(spread, spread)
            return total * arb(0.5).rising(l) * (2 * w) ** l
        count += count // 2
    return None


@lru_cache(maxsize=8)
def _top_coefficients(l: int, count: int, bits: int) -> arb_poly:
    return _by_ratios((l - m, (2 * l - m) * (m + 1)) for m in range(count - 1))


def _by_ratios(ratios: Iterable[tuple[int, int]]) -> arb_poly:
    return arb_poly(list(accumulate(ratios, lambda c, r: c * r[0] / r[1], initial=arb(1))))


@lru_cache(maxsize=8)
def _coefficients(l: int) -> arb_poly:
    bits, ctx.prec = ctx.prec, _STORED_BITS + 32
    try:
        return _by_ratios(((l + m + 1) * (l - m), 2 * m + 2) for m in range(l))
    finally:
        ctx.prec = bits


def _hankel(l: int, x: acb) -> Pair:
    wave = (I * x).exp()
    h, dh = hankel_envelope(l, x, 1)
    return wave * h, wave * dh


def _bessel_from_hankels(l: int, x: acb) -> Pair:
    wave = (I * x).exp()
    h, dh = hankel_envelope(l, x, 1)
    if x.imag.is_zero():
        return acb((wave * h).real), acb((wave * dh).real)
    g, dg = hankel_envelope(l, x, -1)
    forth, back = wave / 2, 0.5 / wave
    return forth * h + back * g, forth * dh + back * dg


def _bessel_series(l: int, x: acb) -> Pair:
    """J = x^(l+1) 0F1(l + 3/2; -x^2/4) / (2l+1)!!."""
    square = -x * x / 4
    own, lower = (square.hypgeom_0f1(acb(2 * order + 3) / 2) for order in (l, l - 1))
    if square.imag.is_zero():
        own, lower = own.real, lower.real
    scale = x**l / (arb(1.5).rising(l) * arb(2) ** l)
    return scale * x * own, scale * ((2 * l + 1) * lower - l * own)


def _from_midpoint(function: Callable[[int, acb], Pair], l: int, x: acb) -> Pair:
    if not x.is_finite() or x.contains(0):
        return _UNKNOWN, _UNKNOWN
    bits, centre = ctx.prec, x.mid()
    size = max(float(abs(centre).mid()), 1.0)
    extra = 48 + int(min(1.5 * size, l * l / size))  # the bits that the sums lose near the axis
    try:
        while True:
            ctx.prec = bits + extra
            f, df = function(l, centre)
            # F and F' never vanish together, so the better of the two measures the loss.
            accuracy = max(f.rel_accuracy_bits(), df.rel_accuracy_bits())
            if accuracy >= bits or extra > 4 * limits.MAX_BITS:
                break
            extra = 2 * extra + 32 if accuracy < 8 else extra + bits - accuracy + 32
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
        return _UNKNOWN
    spread = arb(0, error.upper())
    # The formulas above give an exact zero on an axis only to a part that vanishes all along it.
    if on_axis and not value.is_zero() and not value.is_exact():
        return acb(*(p if p.is_zero() else p + spread for p in (value.real, value.imag)))
    return value + acb(spread, spread)
