"""The one quadrature that all the integrals over a piece of the perturbation share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import ceil

import numpy as np
from flint import acb, arb

from rseref import work
from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.doubles import Doubles
from rseref.arithmetic.quadrature import Panel, panels
from rseref.errors import InputError
from rseref.expansion.arrays import Array, Arrays, BallArrays
from rseref.expansion.perturbation import Piece
from rseref.expansion.versions import Version

Span = tuple[Fraction, Fraction]

_PHASE = 420  # over half a panel of doubles, which then has about 260 nodes
_DEGREE = 48  # of a polynomial that stands for a weight on one span
_SHORTEST = Fraction(1, 2**46)
_MOST_SPANS = 2000
_SPARE_NODES = 16
_SURVEY = 4096  # intervals of the first look at a weight
_BATCH = 1024  # nodes that are sampled at a time

# Relative to the mean size of a weight: what the polynomial may miss of the integral, what it may
# miss at a point of the survey, and the size past which a value on the shortest span is a pole.
_MISSED_INTEGRAL = 1e-14
_MISSED_VALUE = 1e-9
_POLE = 1e6


@dataclass(frozen=True)
class Nodes:
    """Radii and the square roots of their weights.

    The error of a panel is one more node: its radius is a `box` on which the integrand must be
    bounded, and its weight is the error for a bound of 1.
    """

    r: Array
    roots: Array
    box: acb | None = None


def rule(la: Arrays, piece: Piece, version: Version, l: int, rate: float) -> Iterator[Nodes]:
    """For products of two functions, which together vary like exp(rate r)."""
    if isinstance(la.ar, Doubles):
        yield from _double_rule(la, piece, version, l, rate)
        return
    ar, balls = la.ar, Balls(la.ar.bits)

    def is_analytic(span: Span) -> bool:
        with balls.working():
            box = np.array([Panel(*span, ar.bits).surroundings()], dtype=object)
            weights = [piece.weight(BallArrays(balls), version, c, box)[0] for c in range(3)]
        return all(weight.is_finite() for weight in weights)

    for start, end in _spans(piece, is_analytic):
        for panel in panels(start, end, rate + 2 * l / float(end), ar.bits):
            r, weights = (la.array(map(ar.from_ball, v)) for v in zip(*panel.nodes(), strict=True))
            yield Nodes(r, la.each(ar.sqrt, weights))
            if isinstance(ar, Balls):
                box, error = panel.surroundings(), panel.error(arb(1)).sqrt()
                yield Nodes(la.array([box]), la.array([unknown(error)]), box)


def _spans(piece: Piece, is_smooth: Callable[[Span], bool]) -> list[Span]:
    """The piece, halved until the weights are smooth on each part.

    Outside the core the functions have a pole at r = 0, from which the parts keep their distance.
    """
    done: list[Span] = []
    waiting = [(piece.inner, piece.outer)]
    while waiting:
        work.check_time("planning the quadrature")
        start, end = waiting.pop()
        if not (piece.region and end > 2 * start) and is_smooth((start, end)):
            done.append((start, end))
        else:
            waiting += [((start + end) / 2, end), (start, (start + end) / 2)]
        if len(done) + len(waiting) > _MOST_SPANS:
            raise InputError(
                f"the perturbation cannot be integrated near r = {float(start):.6g}: it is too "
                "rough there, or makes eps or mu zero"
            )
    return done


def _double_rule(
    la: Arrays, piece: Piece, version: Version, l: int, rate: float
) -> Iterator[Nodes]:
    varying = [c for c in range(3) if piece.constant_weight(version, c) is None]
    probe = np.cos(np.pi * (np.arange(2 * _DEGREE) + 0.5) / (2 * _DEGREE))
    high_terms = np.polynomial.chebyshev.chebvander(probe, 2 * _DEGREE - 1)[:, _DEGREE:] / _DEGREE

    def weights_on(span: Span, x: Array) -> Array:
        r = float(sum(span)) / 2 + float(span[1] - span[0]) / 2 * x
        return np.array([piece.weight(la, version, c, r) for c in varying]).reshape(-1, len(x))

    # A first look on a fine grid, so that a narrow feature is not missed between the probes.
    whole = piece.inner, piece.outer
    grid = np.linspace(-1, 1, _SURVEY + 1)[1:-1]
    survey = weights_on(whole, grid)
    scale = np.nan_to_num(abs(survey), posinf=0).mean(axis=1, keepdims=True)
    radii = float(sum(whole)) / 2 + float(whole[1] - whole[0]) / 2 * grid

    def is_smooth(span: Span) -> bool:
        weights, width = weights_on(span, probe), span[1] - span[0]
        if width < _SHORTEST:  # a jump, which no longer matters, or a pole, which does
            return bool((abs(weights) <= _POLE * scale).all())
        share = float(width / (piece.outer - piece.inner))
        if not (abs(weights @ high_terms) * share <= _MISSED_INTEGRAL * scale).all():
            return False
        seen = survey[:, (float(span[0]) < radii) & (radii < float(span[1]))]
        inside = radii[(float(span[0]) < radii) & (radii < float(span[1]))]
        x = (inside - float(sum(span)) / 2) / (float(width) / 2)
        series = np.polynomial.chebyshev.chebfit(probe, weights.T, _DEGREE)
        missed = abs(np.polynomial.chebyshev.chebval(x, series) - seen)
        return bool((missed <= _MISSED_VALUE * scale).all())

    r, roots = [], []
    for start, end in _spans(piece, is_smooth if varying else lambda _: True):
        phase = rate * float(end - start) / 2
        count = max(1, ceil(phase / _PHASE))
        degree = wave_degree(phase / count) + 2 * l + (_DEGREE if varying else 0)
        x, weights = _gauss_in_doubles(ceil(degree / 2) + _SPARE_NODES)
        half = (end - start) / (2 * count)
        r += [float(start + (2 * i + 1) * half) + float(half) * x for i in range(count)]
        roots += [np.sqrt(float(half) * weights)] * count
    every_r, every_root = np.concatenate(r), np.concatenate(roots)
    batches = ceil(len(every_r) / _BATCH)
    for batch in zip(*(np.array_split(v, batches) for v in (every_r, every_root)), strict=True):
        yield Nodes(*batch)


def wave_degree(phase: float) -> float:
    """The degree of a polynomial that matches exp(i phase x) on [-1, 1] to double precision.

    The Chebyshev coefficients are J_n(phase), which fall like the Airy function past n = phase.
    """
    return float(phase + 11 * phase ** (1 / 3))


def gauss(la: Arrays, order: int) -> Array:
    """The nodes of Gauss's rule on [-1, 1] and their weights, as two rows."""
    if isinstance(la.ar, Doubles):
        return _gauss_in_doubles(order)
    pairs = [arb.legendre_p_root(order, index, weight=True) for index in range(order)]
    return np.array([la.array(map(la.ar.from_ball, row)) for row in zip(*pairs, strict=True)])


@lru_cache(maxsize=32)
def _gauss_in_doubles(order: int) -> Array:
    """Nodes and weights from Arb, as NumPy's lose digits at high order."""
    with Balls(64).working():
        pairs = [arb.legendre_p_root(order, index, weight=True) for index in range(order)]
    return np.array([[float(x), float(w)] for x, w in pairs]).T
