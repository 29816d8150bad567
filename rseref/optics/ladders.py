"""Riccati-Bessel functions and Legendre polynomials of every order, each in one pass.

The Riccati-Bessel functions are scaled so that their recurrences hold only x^2, and stay finite at
x = 0: j_l = J_l / x^(l+1) and h_l = i x^l H_l. Balls widen along a recurrence only while its
solutions oscillate, so the extra bits go with |x| and not with l. A fresh start now and then
bounds them for a large |x| too.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count
from math import prod
from typing import Any

from flint import acb

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value

Argument = Callable[[Arithmetic], Value]
"""x in any precision."""

_GUARD_BITS = 16
_BITS_FOR_EACH_OSCILLATING_ORDER = 3  # a ball loses about 2, and H below the real axis more
_RUN = 512  # orders that are computed from one start, and held in memory
_LEGENDRE_RUN = 64  # a ball loses up to log2(1 + sqrt 2) bits at each order


def regular_ladder(ar: Arithmetic, argument: Argument, top: int) -> Iterator[Pair]:
    """J_l / x^(l+1) and x J_l' / x^(l+1) for l = 1 to top, by j_(l-1) = (2l+1) j_l - x^2 j_(l+1).

    The recurrence runs downward, in which direction J grows.
    """
    fine, _ = _finer(ar, argument, top)
    for low in range(1, top + 1, _RUN):
        work.check_time("computing Bessel functions")
        high = min(low + _RUN - 1, top)
        with fine.working():
            x = argument(fine)
            square, values = x * x, list(_regular_pair(fine, high, x))
            for l in range(high - 1, low - 1, -1):
                values.append((2 * l + 1) * values[-1] - square * values[-2])
        lower = +values.pop()
        for l in range(low, high + 1):
            own = +values.pop()
            yield own, lower - l * own
            lower = own


def _regular_pair(ar: Arithmetic, l: int, x: Value) -> Pair:
    """j_l and j_(l-1)."""
    if isinstance(ar, Balls) and x.abs_upper() < 1:  # x may be 0, where eps or mu is
        own, lower = ((-x * x / 4).hypgeom_0f1(acb(2 * n + 3) / 2) for n in (l, l - 1))
        if (x * x).imag.is_zero():
            own, lower = acb(own.real), acb(lower.real)
        double_factorial = acb(1.5).rising(l) * acb(2) ** l
        return own / double_factorial, lower * (2 * l + 1) / double_factorial
    if x == 0:
        lower = 1 / ar.number(prod(range(1, 2 * l, 2)))
        return lower / (2 * l + 1), lower
    value, slope = ar.riccati_j(l, x)
    scale = x ** (l + 1)
    return value / scale, (x * slope + l * value) / scale


def outgoing_ladder(ar: Arithmetic, argument: Argument, top: int) -> Iterator[Pair]:
    """i x^l H_l and i x^(l+1) H_l' for l = 1 to top, by h_(l+1) = (2l+1) h_l - x^2 h_(l-1)."""
    fine, size = _finer(ar, argument, top)
    with fine.working():
        x = argument(fine)
        square, wave = x * x, fine.exp(fine.i * x)
        values = [wave, wave * (1 - fine.i * x)]
    for low in range(1, top + 1, _RUN):
        high = min(low + _RUN - 1, top)
        with fine.working():
            starts_afresh = low > 1 and size > _RUN
            values = list(_outgoing_pair(fine, low, x)) if starts_afresh else values[-2:]
            for l in range(low, high + 1):
                values.append((2 * l + 1) * values[-1] - square * values[-2])
        own = +values[1]
        for l, value in enumerate(values[2:], low):
            higher = +value
            yield own, (l + 1) * own - higher
            own = higher


def _outgoing_pair(ar: Arithmetic, l: int, x: Value) -> Pair:
    """h_(l-1) and h_l."""
    value, slope = ar.riccati_h(l, x)
    scale = ar.i * x ** (l - 1)
    return scale * (slope + l * value / x), scale * x * value


def _finer(ar: Any, argument: Argument, top: int) -> tuple[Arithmetic, int]:
    """The arithmetic in which a run keeps its bits, and how many orders oscillate."""
    size = int(min(float(ar.norm(argument(ar))), top))
    extra = _GUARD_BITS + _BITS_FOR_EACH_OSCILLATING_ORDER * min(size, _RUN)
    return replace(ar, bits=ar.bits + extra), size


def legendre_triples(ar: Any, z: int, square: int) -> Iterator[tuple[Value, Value, Value]]:
    """P_l(c), P_l'(c) and P_l''(c) for l = 1, 2, ..., where c = z / sqrt(square).

    The derivatives follow from P'_(l+1) = P'_(l-1) + (2l+1) P_l and from its derivative.
    """
    if z * z == square:
        yield from _legendre_at_a_pole(1 if z > 0 else -1)
        return
    older, slope, older_curvature, curvature = 0, 1, 0, 0
    for l, value in enumerate(_legendre_values(ar, z, square), 1):
        yield value, slope, curvature
        older_curvature, curvature = curvature, older_curvature + (2 * l + 1) * slope
        older, slope = slope, older + (2 * l + 1) * value


def _legendre_at_a_pole(c: int) -> Iterator[tuple[int, int, int]]:
    """The same at c = 1 or -1, where they are whole numbers."""
    for l in count(1):
        sign, squared_alpha = (c if l % 2 else 1), l * (l + 1)
        slope, curvature = squared_alpha // 2, squared_alpha * (squared_alpha - 2) // 8
        yield sign, sign * c * slope, sign * curvature


def _legendre_values(ar: Any, z: int, square: int) -> Iterator[Value]:
    fine = replace(ar, bits=ar.bits + 2 * _LEGENDRE_RUN)
    with fine.working():
        cosine = (fine.number(z) * fine.sqrt(fine.number(Fraction(1, square)))).real
    lower, own = 1, cosine
    for low in count(1, _LEGENDRE_RUN):
        with fine.working():
            if isinstance(ar, Balls) and z and low > 1:  # at c = 0 nothing is lost
                lower, own = cosine.legendre_p(low - 1), cosine.legendre_p(low)
            found = []
            for l in range(low, low + _LEGENDRE_RUN):
                found.append(own)
                lower, own = own, ((2 * l + 1) * cosine * own - l * lower) / (l + 1)
        yield from found
