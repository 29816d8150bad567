"""What Bessel's equation says of any solution F, for spheres and cylinders alike.

With `offset` = 1 for the Riccati-Bessel functions, (C8), and 0 for those of whole order, it is

    F'' + d F' / x = (alpha^2 / x^2 - 1) F,    alpha^2 = l (l + offset),    d = 1 - offset.

It carries F from a point to a ball round it, by Gronwall's inequality, or to a disc, by its Taylor
series. Let x = c + h t, u = h / c and F = sum of a_m t^m. Times (1 + u t)^2 the equation becomes

    -(m+1)(m+2) a_(m+2) = u (2m + d)(m+1) a_(m+1) + (u^2 m(m-1+d) + h^2 - alpha^2 u^2) a_m
                          + 2u h^2 a_(m-1) + u^2 h^2 a_(m-2),

which bounds each term by the four before it, and so bounds the tail for |t| <= 1.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import count
from math import floor, hypot, log2

from flint import acb, acb_poly, arb, ctx

from rseref import limits
from rseref.arithmetic.base import Arithmetic, Pair, Value

UNKNOWN = acb(arb.nan(), arb.nan())
Function = Callable[[int, acb], Pair]

# Anchors pay from these orders on. A sum at a real argument is cheap, so there they pay later.
_ANCHORED_ORDER, _ANCHORED_REAL_ORDER = 128, 1000
_ANCHORED_BITS_PER_ORDER = 4  # at a higher precision the series is longer than the sum
_ANCHOR_REACH = 8  # the most radians, or powers of e, between an anchor and the edge of its disc
_ANCHOR_BITS = 320  # anchors are computed at multiples of this, so that precisions share them
_NARROW = 2.0**-24  # of a disc's radius; on a wider ball, Gronwall's bound is the tighter one
_GUARD_BITS = 24
_TOLERATED_LOSS = 8  # bits
DEPTH = 4  # of the recurrence


def regular_series(order: float, square: acb) -> acb:
    """0F1(order + 1; -x^2 / 4) for x^2 = `square`: J_order(x), over its leading term.

    It is entire, and exactly real where x^2 is. The order is whole or half of a whole number.
    """
    value = (square * -0.25).hypgeom_0f1(order + 1)
    return acb(value.real) if square.imag.is_zero() else value


def series_terms(ar: Arithmetic, order: float, square: Value) -> Iterator[Value]:
    """The terms of `regular_series`, in any arithmetic, for an order that may be negative too.

    It is for callers that need the terms or have no ball. On a ball, Arb's sum is far quicker.
    """
    term, twice_order = ar.number(1), round(2 * order)
    for j in count(1):
        yield term
        term = square * term * (ar.number(-1) / (2 * j * (twice_order + 2 * j)))


def curvature(l: int, x: acb, solution: Pair, offset: int) -> acb:
    """F'' from F and F'."""
    value = (x**-2 * (l * (l + offset)) - 1) * solution[0]
    return value if offset else value - solution[1] / x


def contraction(l: int, centre: Value, h: Value, length: int, offset: int = 1) -> arb:
    """Past the first `length` terms, each is at most this times the largest of the four before."""
    u = h / centre
    size, step = u.abs_upper(), h.abs_upper()
    growth = size * (2 + size)
    level = (h * h - l * (l + offset) * u * u).abs_upper()
    return growth + (level + growth * step * step) / (length * (length - 1))


def first_terms(
    l: int, centre: Value, h: Value, start: Pair, length: int, offset: int = 1
) -> acb_poly:
    """The first `length` terms in t of the solution for which (F, F') is `start` at the centre."""
    u = h / centre
    barrier, square = u * u * (l * (l + offset)), h * h
    this, following = start[0], start[1] * h
    terms = [this, following]
    once = twice = arb(0)  # the coefficients of F / (1 + u t) and of F / (1 + u t)^2
    drag = arb(0)  # the coefficient of u F_t / (1 + u t)
    for power, weight in enumerate(_weights(length, ctx.prec), 1):
        once = this - u * once
        twice = once - u * twice
        bend = twice * barrier - this * square
        if not offset:
            drag = u * (following * power - drag)
            bend -= drag
        this, following = following, bend * weight
        terms.append(following)
    return acb_poly(terms)


def last_terms(terms: acb_poly, length: int) -> arb:
    """An upper bound of the last four of `length` terms."""
    return max([terms[m].abs_upper() for m in range(length - DEPTH, length)])


@lru_cache(maxsize=32)
def _weights(length: int, bits: int) -> list[arb]:
    return [1 / arb((m + 1) * (m + 2)) for m in range(length - 2)]


class RealSeries:
    """A solution that is real on the real axis, in the disc of radius h about a real centre.

    The real and the imaginary part of a value each keep their own relative accuracy. That is how
    an imaginary part of 1e-1600 is had without 1600 digits of the real part.
    """

    def __init__(
        self, l: int, centre: arb, h: arb, start: Pair, length: int, offset: int = 1
    ) -> None:
        self.centre, self.h = centre, h
        self.value = first_terms(l, centre, h, start, length, offset)
        self.slope = self.value.derivative()
        # If terms halve from each group of four to the next, group j is below largest / 2^j and
        # has m < length + 4j. So this bounds sum m^2 |a_m|: the tail and two of its derivatives.
        self.tail = DEPTH * last_terms(self.value, length) * (length + 10) ** 2
        if not contraction(l, centre, h, length, offset) < 0.5:
            self.tail = arb.pos_inf()

    def __call__(self, x: acb) -> Pair:
        """F and F' on a ball, which are unknown unless it lies in the disc."""
        t = (x - self.centre) / self.h
        spread = arb(0, self.tail.upper() if t.abs_upper() <= 1 else arb.pos_inf())
        # The tail is real on the axis, so its imaginary part is at most |Im t| times its slope.
        rest = acb(spread, spread * t.imag)
        return self.value(t) + rest, (self.slope(t) + rest) / self.h


def anchor_for(l: int, x: acb) -> tuple[float, float] | None:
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


def near_anchor(
    function: Function, l: int, x: acb, centre: float, radius: float, offset: int = 1
) -> Pair:
    """A solution that is real on the real axis, from its series in the disc of `anchor_for`."""
    return _series(function, l, centre, radius, offset, ctx.prec)(x)


@lru_cache(maxsize=256)
def _series(
    function: Function, l: int, centre: float, radius: float, offset: int, bits: int
) -> RealSeries:
    bits += 2 * _GUARD_BITS  # terms that grow before they fall, and the slack of the tail's bound
    unit = max(_ANCHOR_BITS, offset * l // 4)  # a sphere's sums take about l bits more in any case
    start = _at_anchor(function, l, centre, unit * -(-bits // unit))
    # Count the terms of a majorant, exp(radius t) / (1 - t radius / centre)^l, roughly.
    length, size = 0, 0.0
    while size > -bits:
        length += 1
        size += log2(radius * max(1, (l + length) / abs(centre)) / length)
    with ctx.workprec(bits):
        return RealSeries(l, arb(centre), arb(radius), start, length, offset)


@lru_cache(maxsize=256)
def _at_anchor(function: Function, l: int, centre: float, bits: int) -> Pair:
    with ctx.workprec(bits):
        f, df = function(l, acb(centre))
    return f.real, df.real


def from_midpoint(function: Function, l: int, x: acb, loss: int = 0, offset: int = 1) -> Pair:
    """F and F' on a ball, from a formula that is evaluated at its midpoint alone.

    The formula gets as many more bits as it loses, which is at first taken to be `loss`.
    """
    if not x.is_finite() or x.contains(0):
        return UNKNOWN, UNKNOWN
    bits, centre = ctx.prec, x.mid()
    extra = _GUARD_BITS + loss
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
    return (+f, +df) if x.is_exact() else _spread(l, x, f, df, offset)


def _spread(l: int, x: acb, f: acb, df: acb, offset: int) -> Pair:
    """Extend F and F' from the midpoint of x to all of it.

    With w = 1 + (l+1)/|x| and g = w + d/|x|, the equation gives |F''| <= g Y for Y = w |F| + |F'|.
    So Y grows at most as exp(g t) over a distance t. F then moves by at most Y t, and F' by g Y t.
    """
    distance, least = x.rad(), x.abs_lower()
    w = (1 + (l + 1) / least).upper()
    g = w if offset else (w + 1 / least).upper()
    move = (f.abs_upper() * w + df.abs_upper()) * (g * distance).exp() * distance
    on_axis = x.imag.is_zero() or x.real.is_zero()
    return _widened(f, move, on_axis), _widened(df, move * g, on_axis)


def _widened(value: acb, error: arb, on_axis: bool) -> acb:
    if not error.is_finite():
        return UNKNOWN
    spread = arb(0, error.upper())
    # The formulas give an exact zero on an axis only to a part that vanishes all along it.
    if on_axis and not value.is_zero() and not value.is_exact():
        return acb(*(p if p.is_zero() else p + spread for p in (value.real, value.imag)))
    return value + acb(spread, spread)
