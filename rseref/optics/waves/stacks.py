"""The transfer across a graded layer, or across many thin ones, as polynomials in k^2.

The power series of `graded_series` are summed once, with k^2 as a variable, and the matrices of
neighbouring steps are multiplied out. A search evaluates a sphere hundreds of times, and each
evaluation is then a few polynomials, however many steps or layers there are.

A thin uniform layer has power series of its own, in kappa = (k / K)^2.
With q^2 = eps mu K^2, (35) is E'' = (alpha^2 / r^2 - q^2 kappa) E. Its solutions

    E = r^p 0F1(p + 1/2; -q^2 kappa r^2 / 4),    p = l + 1 or -l,

give the first terms. Their products cancel, so the rest is bounded in another way. On a layer from
a to b, the equation E'' = (alpha^2 / a^2 + |q^2| kappa) E has positive coefficients that are no
smaller, so each term of its transfer matrix is at least the modulus of ours. At any kappa = L >= 1
that matrix is made of cosh and sinh, and the terms from power d on sum to at most its value / L^d.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import islice
from math import ceil, e, inf, log, log2
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

from flint import acb, acb_poly, acb_series, arb, arb_series

from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.base import Pair, Value
from rseref.arithmetic.bessel_equation import series_terms
from rseref.arithmetic.cut_series import CutSeries, Polynomials
from rseref.model.profiles import Material
from rseref.optics.waves.estimates import squared_index
from rseref.optics.waves.graded_series import Recurrence, plan
from rseref.optics.waves.transfer import Matrix, chain

# A polynomial follows a wave for this many radians. That cancels 1.44 bits for each.
_PHASE, _GUARD_BITS = 36, 64
_BITS = (256, 512)  # few, so that arithmetics share polynomials; past these they do not pay
_HEADROOM = 1.75  # of a new bound of k, over the k that called for it
_FIRST_SHARE = 0.7
_COSTS = {acb: 1, acb_series: 2}  # of an evaluation without polynomials
_COST_OF_A_MODEL = 6


def _is_thin(material: Material, start: Fraction, end: Fraction) -> bool:
    """Whether `thin_layer` applies, with a bound of alpha^2 / r^2 that is not too coarse."""
    return material.is_constant and start < end <= 2 * start


def thin_layer(
    ar: Polynomials, l: int, material: Material, start: Fraction, end: Fraction, most_k: int
) -> Matrix:
    """The matrix that carries (E, E'/mu) outward from `start` to `end`, with K = most_k."""
    square = material.index_squared * most_k**2
    q = abs(complex(square)) ** 0.5
    phase, count = max(q * float(end - start), 2.0**-32), 2
    wanted = ar.bits + 1.5 * l * float((end - start) / start)
    while 2 * count * log2(2 * count / (e * phase)) < wanted:
        count += 1
    whole = q * float(end)  # the products of the series lose up to this much
    lost = 2 * count * log2(e * whole / count) if whole > count else 3 * whole
    finer = Polynomials(ar.bits + int(lost), ar.is_real)
    with finer.working():
        rising, falling, *there = (
            _solution(finer, power, finer.number(square), real_ball(r), count)
            for r in (start, end)
            for power in (l + 1, -l)
        )
        # The Wronskian of the two solutions is -(2l + 1).
        (a, c), (b, d) = (
            [(there[0][part] * x - there[1][part] * y) / (2 * l + 1) for part in (0, 1)]
            for x, y in ((-falling[1], -rising[1]), (falling[0], rising[0]))
        )
    tail, w = _tail(l, abs(ar.number(square)), real_ball(start), real_ball(end - start), count)

    def entry(series: Value, bound: arb, scale: Value) -> Value:
        return CutSeries(ar.with_coefficients(series.coeffs()), bound) * scale

    mu = ar.number(material.mu.value)
    return (
        (entry(a, tail, 1), entry(c, tail * w, 1 / mu)),
        (entry(b, tail / w, mu), entry(d, tail, 1)),
    )


def _solution(ar: Polynomials, power: int, square: Value, r: arb, count: int) -> Pair:
    """The first terms in kappa of E and of E'."""
    terms = islice(series_terms(ar, power - 0.5, square * r * r), count)
    leading = r**power
    values = [leading * term for term in terms]
    slopes = [value * (power + 2 * m) for m, value in enumerate(values)]
    series = arb_series if ar.is_real else acb_series
    return series(values, count), series(slopes, count) * (1 / r)


def _tail(l: int, square: arb, a: arb, h: arb, count: int) -> tuple[arb, arb]:
    """cosh(w h) / L^count and w, where w^2 = alpha^2 / a^2 + |q^2| L.

    The matrix at kappa = L is at most cosh(w h) times (1, w; 1 / w, 1). This L makes that nearly
    the least.
    """
    scale = ((2 * count / h) ** 2 / (square + arb(2) ** -64)).mid().max(arb(1))
    w = (l * (l + 1) / (a * a) + square * scale).sqrt()
    return (w * h).cosh() / scale**count, w


Span: TypeAlias = tuple[Material, Fraction, Fraction]
"""A material, and the radii from which and to which a wave is carried through it."""


@dataclass
class _Shared:
    """What the arithmetics of one block share: matrices for each bound of k, and work so far."""

    matrices: dict[int, list[Matrix]] = field(default_factory=dict)
    cost: int = 0


_IN_USE: WeakValueDictionary[object, _Shared] = WeakValueDictionary()


class Stack:
    """Spans that follow one another, in one arithmetic of balls.

    Polynomials are made once evaluations without them have had the cost `patience`, and only
    while a wave gathers no more than `most_phase` across the stack.
    """

    def __init__(
        self, ar: Balls, l: int, spans: tuple[Span, ...], patience: int, most_phase: float = inf
    ) -> None:
        self.ar, self.l, self.spans = ar, l, spans
        self.patience, self.most_phase = patience, most_phase
        self.bits = next((bits for bits in _BITS if bits >= ar.bits), None)
        self.is_real = all(material.is_real for material, _, _ in spans)
        self._shared = _IN_USE.setdefault((l, spans, self.bits), _Shared())
        self._shortened: dict[int, list[Matrix]] = {}

    def matrices(self, k2: Value) -> list[Matrix] | None:
        """Matrices that in turn carry (E, E'/mu), or None if polynomials are not worth making.

        From the origin, the first has one column: the solution E = r^(l+1) (1 + ...).
        """
        ar = self.ar
        if (most_k := self._bound(k2)) is None:
            return None
        if most_k not in self._shortened:
            least = arb(2) ** -(ar.bits + _GUARD_BITS)
            self._shortened[most_k] = _for_each(
                self._shared.matrices[most_k], lambda entry: _shortened(entry, least)
            )
        real = self.is_real and isinstance(k2, acb) and k2.imag.is_zero()
        with Balls(ar.bits + _GUARD_BITS).working():
            kappa = k2 / most_k**2
            return _for_each(
                self._shortened[most_k],
                lambda entry: ar.widen(ar.polynomial(entry.poly, kappa), entry.tail, real=real),
            )

    def _bound(self, k2: Value) -> int | None:
        """A bound of |k| for which there are polynomials, made now if it is time to."""
        shared, size = self._shared, self.ar.norm(k2)
        if known := [most_k for most_k in shared.matrices if size <= most_k**2]:
            return min(known)
        shared.cost += _COSTS.get(type(k2), _COST_OF_A_MODEL)
        if self.bits is None or shared.cost < self.patience or not size.is_finite():
            return None
        path, barrier = self._phases
        # Below the bound that one polynomial can follow, a smaller one would save little.
        most_k = ceil(max(_HEADROOM * float(size) ** 0.5, _FIRST_SHARE * _PHASE / max(path, 1)))
        if most_k * path + barrier > self.most_phase:
            return None
        shared.matrices[most_k], shared.cost = self._make(most_k, self.bits + _GUARD_BITS), 0
        return most_k

    @cached_property
    def _phases(self) -> tuple[float, float]:
        """Roughly the phase across the stack for each unit of k, and the growth at k = 0."""
        path = sum(map(_path, self.spans))
        first, last = self.spans[0][1], self.spans[-1][2]
        return path, self.l * abs(log(last / first)) if first else 0

    def _make(self, most_k: int, bits: int) -> list[Matrix]:
        ar = Polynomials(bits, self.is_real)
        groups: list[list[Matrix]] = []
        gathered = inf
        with ar.working():
            for phase, matrix in self._steps(ar, most_k):
                if gathered + phase > _PHASE:
                    groups.append([])
                    gathered = 0
                gathered += phase
                groups[-1].append(matrix)
            return list(map(chain, groups))

    def _steps(self, ar: Polynomials, most_k: int) -> Iterator[tuple[float, Matrix]]:
        """Roughly the phase of each step, and its matrix."""
        k2 = ar.with_coefficients([0, most_k**2])
        for span in self.spans:
            (material, start, end), phase = span, most_k * _path(span)
            if phase < _PHASE and _is_thin(*span):
                yield phase, thin_layer(ar, self.l, *span, most_k)
                continue
            for step in plan(material, self.l, start, end, most_k, _PHASE):
                yield most_k * step.phase, Recurrence(ar, step, self.l).matrix(k2, _cut_series)


def _path(span: Span) -> float:
    """Roughly the phase across a span for each unit of k."""
    material, start, end = span
    return float(abs(squared_index(material, (start + end) / 2, 1)) ** 0.5 * abs(end - start))


def _cut_series(poly: Value, tail: arb) -> CutSeries:
    return CutSeries(poly, tail).cut_at(tail)


def _shortened(entry: CutSeries, share: arb) -> CutSeries:
    short = entry.cut_at(entry.size * share)
    return CutSeries(acb_poly(short.poly), short.tail)


def _for_each(matrices: list[Matrix], change: Any) -> list[Any]:
    return [tuple((change(e), change(flux)) for e, flux in matrix) for matrix in matrices]
