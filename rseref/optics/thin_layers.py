"""The transfer across a thin uniform layer, as power series in kappa = (k / K)^2.

With q^2 = eps mu K^2, (35) is E'' = (alpha^2 / r^2 - q^2 kappa) E. Its solutions

    E = r^p 0F1(p + 1/2; -q^2 kappa r^2 / 4),    p = l + 1 or -l,

give the first terms. Their products cancel, so the rest is bounded in another way. On a layer from
a to b, the equation E'' = (alpha^2 / a^2 + |q^2| kappa) E has positive coefficients that are no
smaller, so each term of its transfer matrix is at least the modulus of ours. At any kappa = L >= 1
that matrix is made of cosh and sinh, and the terms from power d on sum to at most its value / L^d.
"""

from fractions import Fraction
from math import e, log2

from flint import acb_series, arb, arb_series

from rseref.arithmetic.balls import real_ball
from rseref.arithmetic.base import Pair, Value
from rseref.arithmetic.cut_series import CutSeries, Polynomials
from rseref.model.system import Material
from rseref.optics.uniform import Matrix


def is_thin(material: Material, start: Fraction, end: Fraction) -> bool:
    """Whether `thin_layer` applies, with a bound of alpha^2 / r^2 that is not too coarse."""
    return material.is_constant and start < end <= 2 * start


def thin_layer(
    ar: Polynomials, l: int, material: Material, start: Fraction, end: Fraction, most_k: int
) -> Matrix:
    """The matrix that carries (E, E'/mu) outward from `start` to `end`, with K = most_k."""
    square = material.eps[0] * material.mu[0] * most_k**2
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

    mu = ar.number(material.mu[0])
    return (
        (entry(a, tail, 1), entry(c, tail * w, 1 / mu)),
        (entry(b, tail / w, mu), entry(d, tail, 1)),
    )


def _solution(ar: Polynomials, power: int, square: Value, r: arb, count: int) -> Pair:
    """The first terms in kappa of E and of E'."""
    z, term = square * r * r / -2, r**power
    values, slopes = [], []
    for m in range(count):
        values.append(term)
        slopes.append(term * (power + 2 * m))
        term = term * z / ((m + 1) * (2 * power + 2 * m + 1))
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
