"""The functions of a basis in a graded layer, at many radii at once.

The layer is cut into the steps of `graded_series`. On each, with r = start + length s, every
function is a polynomial in s and a tail that is bounded for 0 <= s <= 1. So the samples at the
nodes of a quadrature are one product of matrices for each step.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np
from flint import acb, arb

from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.expansion.arrays import Array, Arrays, check_finite, profile_at
from rseref.model.profiles import Profile
from rseref.optics.waves.graded import Graded
from rseref.optics.waves.graded_series import Recurrence, SeriesStep, plan
from rseref.optics.waves.radial import Vector

_PHASE = 6  # of a wave over one step; the terms then cancel by at most 9 bits

# Doubles choose the step of a radius, so s may lie this far above 1. Twice the tail covers that.
_OVERSHOOT = 2.0**-40


class _OnArrays(Arithmetic):
    """An arithmetic in which a value is an array, and its norm is that of the largest element."""

    def __init__(self, ar: Arithmetic) -> None:
        self.ar, self.bits = ar, ar.bits

    def number(self, value: Any) -> Value:
        return self.ar.number(value)

    def norm(self, x: Value) -> Value:
        return max(map(self.ar.norm, x.flat)) if isinstance(x, np.ndarray) else self.ar.norm(x)


@dataclass(frozen=True)
class _Polynomials:
    """f = s^lowest (terms . (1, s, s^2, ...)) on one step, with a row of terms for each function.

    `tails` bounds what that leaves out of f and of df/ds.
    """

    step: SeriesStep
    lowest: int
    terms: Array
    tails: Pair


class GradedWaves:
    """Solutions f of the equation of `region`, one for each p, and each times its amplitude.

    They have the samples of `basis.Waves`, with x = p r, but f' and f / x are divided by `weight`.
    So a state gives (E, -K, -N / alpha) if that is mu. `entries` are the waves (f, -f' / weight)
    at the inner radius of a shell. In the core the functions are the regular waves.
    """

    def __init__(
        self,
        la: Arrays,
        region: Graded,
        span: tuple[Fraction, Fraction],
        weight: Profile,
        p: Sequence[Value],
        amplitudes: Sequence[Value],
        entries: Sequence[Pair],
    ) -> None:
        self.la, self.l, self.weight, self.p = la, region.l, weight, la.array(p)
        most_k = ceil(max(abs(complex(value)) for value in p))
        steps = plan(region.material, self.l, *span, most_k, _PHASE)
        self.fastest = most_k * max(s.phase / float(s.end - s.start) for s in steps)
        self._smooth_edges = [s.start for s in plan(region.material, self.l, *span, 0, _PHASE)]
        ar, scaled = region.ar, list(zip(p, amplitudes, strict=True))
        if span[0]:
            mu = weight.at(ar, r=span[0])
            starts = [
                (a * f, -a * k * mu * h) for (k, a), (f, h) in zip(scaled, entries, strict=True)
            ]
            start = [la.array(column) for column in zip(*starts, strict=True)]
        else:
            first = ar.number(steps[0].end) ** (self.l + 1)
            start = [la.array(a * region.leading_coefficient(k) * first for k, a in scaled)]
            if not isinstance(la.ar, Balls):
                check_finite(1 / start[0])
        self.parts: list[_Polynomials] = []
        for step in steps:
            start = self._add(step, start)

    @property
    def edges(self) -> list[Fraction]:
        """Where a quadrature must be cut: an error bound holds within one step only."""
        is_proven = isinstance(self.la.ar, Balls)
        return [part.step.start for part in self.parts] if is_proven else self._smooth_edges

    def _add(self, step: SeriesStep, start: list[Array]) -> list[Array]:
        """Sum one step from f and df/dr at its start, and give those at its end.

        The solutions 1 and s are summed apart, or the cancellation of the terms would widen the
        balls at every step. From the origin there is one solution, and `start` is its factor.
        """
        ar, squares, ones = self.la.ar, self.p * self.p, self.p**0
        recurrence = Recurrence(_OnArrays(ar), step, self.l)
        length = ar.number(step.end - step.start)
        basic = [[ones, ones * 0], [ones * 0, ones]] if step.start else [[ones]]
        sums = [recurrence.summed(squares, series) for series in basic]
        factors = [start[0], *(slope * length for slope in start[1:])]
        terms = self.la.zeros(len(ones), max(map(len, basic)))
        for series, factor in zip(basic, factors, strict=True):
            terms[:, : len(series)] += np.array(series).T * factor[:, None]
        value = slope = tail = slope_tail = 0
        for factor, own in zip(factors, sums, strict=True):
            value, slope = factor * own.value + value, factor * own.slope + slope
            tail, slope_tail = (
                abs(factor) * own.tail + tail,
                abs(factor) * own.slope_tail + slope_tail,
            )
        self.parts.append(_Polynomials(step, recurrence.lowest, terms, (tail, slope_tail)))
        return [self._unknown(tail) + value, (self._unknown(slope_tail) + slope) / length]

    def _unknown(self, bounds: Array) -> Array:
        return self.la.each(unknown, bounds) if isinstance(self.la.ar, Balls) else bounds * 0

    def at(self, r: Array) -> Vector:
        """f, f' / weight and f / (x weight), at real radii."""
        samples, places = [self.la.zeros(len(self.p), len(r)) for _ in range(3)], self._places(r)
        for place in set(places):
            columns = places == place
            for whole, part in zip(samples, self._within(place, r[columns]), strict=True):
                whole[:, columns] = part
        return samples[0], samples[1], samples[2]

    def _within(self, place: int, r: Array) -> Vector:
        s = self._local(place, r)
        if not all(self.la.ar.norm(value) <= 1 + _OVERSHOOT for value in s):
            s = s * arb.nan()
        return self._sampled(place, r, s, 2)

    def around(self, box: acb) -> Vector:
        """Balls about 0 that hold each polynomial on a box, plus 2^bits times its tail."""
        r = np.array([box], dtype=object)
        (place,) = self._places(r)
        s = self.la.each(lambda z: unknown(z.abs_upper(), real=True), self._local(place, r))
        moduli = self.la.each(lambda z: acb(z.abs_upper()), self.parts[place].terms)
        samples = self._sampled(place, r, s, 2**self.la.ar.bits, moduli)
        f, df, over_x = (self.la.each(lambda z: unknown(z.abs_upper()), v) for v in samples)
        return f, df, over_x

    def _places(self, r: Array) -> Array:
        """The index of the step that holds each radius."""
        inner_edges = [float(part.step.start) for part in self.parts[1:]]
        return np.searchsorted(inner_edges, r.astype(complex).real)

    def _local(self, place: int, r: Array) -> Array:
        ar, step = self.la.ar, self.parts[place].step
        return (r - ar.number(step.start)) / ar.number(step.end - step.start)

    def _sampled(self, place: int, r: Array, s: Array, tails: int, terms: Array = None) -> Vector:
        """The samples on one step, widened by this many tails."""
        la, part = self.la, self.parts[place]
        terms = part.terms if terms is None else terms
        length, count = la.ar.number(part.step.end - part.step.start), terms.shape[1]
        powers = np.cumprod(np.vstack([s * 0 + 1, *[s] * (count - 1)]), axis=0)
        tail, slope_tail = (self._unknown(bound * tails)[:, None] for bound in part.tails)
        f = la.product(terms, powers) + tail
        slopes = terms * np.arange(part.lowest, part.lowest + count).astype(terms.dtype)
        if part.lowest:  # from the origin, where nothing is divided by r
            leading = np.prod(np.vstack([s * 0 + 1, *[s] * (part.lowest - 1)]), axis=0)
            slope = (la.product(slopes, powers) + slope_tail) * leading
            f, over_r = f * leading * s, f * leading / length
        else:
            slope, over_r = la.product(slopes[:, 1:], powers[:-1]) + slope_tail, f / r
        divisor = self.p[:, None] * profile_at(la, self.weight, r)
        return f, slope / length / divisor, over_r / divisor
