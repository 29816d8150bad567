"""The roots of x j_l'(x) + h j_l(x) = 0, to which (C18), (C23) and (C27) all reduce.

For a real h the squares of the roots are real and simple, so changes of sign find them all. For a
complex h each root is followed from h = 0. These are rough roots, for the secant method to refine.
"""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from mpmath import mp

from rseref.mp.bessel import riccati_j
from rseref.mp.checks import Number
from rseref.mp.precision import OutOfReachError

_SCAN_STEP = 1  # roots on the real axis are more than 2 apart
_ROUGH = 1e-3  # the width at which bisection hands over to the secant method
_SPARE_ROOTS = 3  # as h turns complex, one root can leave the row and the others change places
_LONGEST_MOVE = 0.5  # of a root near the real axis in one step, well under the spacing of pi
_MOST_CORRECTION = 0.05  # of a predicted move; more could mean a jump to another root
_MOST_STEPS = 10_000
_NEWTON_STEPS = 3


def condition(l: int, h: Number, x: Number) -> Number:
    """x (x j' + h j) = x J' + (h - 1) J; for an infinite h it is J."""
    J, dJ = riccati_j(l, x)
    return J if h == mp.inf else x * dJ + (h - 1) * J


def log_slope(l: int, x: Number) -> Number:
    """y = x j' / j. By (C8), x y' = l (l+1) - x^2 - y - y^2."""
    J, dJ = riccati_j(l, x)
    return x * dJ / J - 1


def rough_roots(l: int, h: Number, count: int) -> list[Number]:
    """Roots among which are the `count` of least modulus; one of each pair +-x."""
    if h.imag:
        roots = [_followed(l, h, x) for x in _real_roots(l, mp.zero, count + _SPARE_ROOTS)]
        squares = sorted((x * x for x in roots), key=abs)
        if any(mp.almosteq(a, b, 1e-9) for a, b in pairwise(squares)):
            raise OutOfReachError("two static modes are too close to be told apart")
        return roots
    roots = _real_roots(l, h, count)
    if h < -l:  # y(it) rises from l, and is above t - 1
        roots.append(1j * _bisected(lambda t: log_slope(l, 1j * t).real + h, -1, mp.zero, 2 - h))
    return roots


def _real_roots(l: int, h: Number, count: int) -> list[Number]:
    roots: list[Number] = []
    # The condition starts with the sign of l + h. If h >= 0 it keeps that sign up to x = l.
    x, sign = mp.mpf(l if h >= 0 else 0), mp.sign(l + h)
    while len(roots) < count:
        if sign * condition(l, h, x + _SCAN_STEP) < 0:
            roots.append(_bisected(partial(condition, l, h), sign, x, x + _SCAN_STEP))
            sign = -sign
        x += _SCAN_STEP
    return roots


def _bisected(function: Callable[[Number], Number], sign: int, low: Number, high: Number) -> Number:
    """The zero of a function that has this sign just above `low`, and the other at `high`."""
    while high - low > _ROUGH * min(1, low):
        middle = (low + high) / 2
        low, high = (middle, high) if sign * function(middle) > 0 else (low, middle)
    return (low + high) / 2


def _followed(l: int, h: Number, x: Number) -> Number:
    """Carry a root of y(x) = 0 along y(x) = -t h, from t = 0 to t = 1."""
    x, t, stride = _newton(l, 0, x), mp.zero, mp.one
    for _ in range(_MOST_STEPS):
        stride = min(stride, 1 - t)
        move = -stride * h / _derivative(l, -t * h, x)
        if abs(move) <= _LONGEST_MOVE * max(1, abs(x.imag)):
            moved = _newton(l, (t + stride) * h, x + move)
            if abs(moved - x - move) <= _MOST_CORRECTION * abs(move) + _ROUGH * min(1, abs(x)):
                x, t, stride = moved, t + stride, 2 * stride
                if t >= 1:
                    return x
                continue
        stride /= 2
    raise OutOfReachError("a static mode could not be followed; two of them may coincide")


def _derivative(l: int, y: Number, x: Number) -> Number:
    return (l * (l + 1) - x * x - y - y * y) / x


def _newton(l: int, h: Number, x: Number) -> Number:
    for _ in range(_NEWTON_STEPS):
        y = log_slope(l, x)
        slope = _derivative(l, y, x)
        if abs(x.imag) < 1:  # y has poles on the real axis, and (y + h) j has none
            slope += (y + h) * y / x
        x -= (y + h) / slope
    return x
