"""The integrals over shells of two basis functions and the perturbation, in one block.

EE is the overlap of the first components of (91); `screening` names the others. Those that have no
closed form share one quadrature on each piece of the perturbation.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import TypeAlias

import numpy as np
from flint import acb, arb

from rseref import work
from rseref.arithmetic.balls import Balls, real_ball, unknown
from rseref.arithmetic.base import Pair
from rseref.arithmetic.doubles import Doubles
from rseref.arithmetic.quadrature import Panel, panels
from rseref.errors import InputError
from rseref.expansion.arrays import Array, Arrays, BallArrays, gauss, profile_at, wave_degree
from rseref.expansion.basis import BasisFunctions, LayerFunctions, Waves
from rseref.expansion.graded_waves import GradedWaves
from rseref.expansion.perturbation import Perturbation, Piece
from rseref.expansion.screening import Overlaps, overlap_names, tangential_statics
from rseref.expansion.versions import Version
from rseref.optics.waves import integrals
from rseref.optics.waves.radial import Vector

Product: TypeAlias = tuple[str, str, int | None]
"""Two sampled functions, and the component whose weight goes with them, if any."""

Named: TypeAlias = Iterator[tuple[str, Array]]

_INTEGRANDS: dict[str, list[Product]] = {
    "EE": [("E", "E", 0)],
    "HH": [("K", "K", 1), ("N", "N", 2)],
    "HS": [("K", "S2", 1), ("N", "S3", 2)],
    "SS": [("S2", "S2", 1), ("S3", "S3", 2)],
    "KK": [("K", "K", 1)],
    "NN": [("N", "N", 2)],
    "KP": [("K", "P", 1)],
    "PP": [("P", "P", 1)],
}

# Closed forms cancel in a thin shell, and for wave numbers this close in phase across it.
_THIN = Fraction(1, 64)
_CLOSE = 0.04
_ROWS = 256  # at a time, which keeps the temporaries of a closed form small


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


def shell_overlaps(functions: BasisFunctions, perturbation: Perturbation) -> tuple[Array, Overlaps]:
    """EE, and the overlaps that the version needs if mu changes."""
    size, totals = len(functions.k), dict[str, Array]()
    for piece in work.tracked("integrating over the shells", perturbation.pieces):
        for name, matrix in _PieceOverlaps(functions, piece).all():
            totals[name] = matrix + totals.pop(name) if name in totals else matrix
    electric = totals.pop("EE") if "EE" in totals else functions.la.zeros(size, size)
    return electric, totals


class _PieceOverlaps:
    def __init__(self, functions: BasisFunctions, piece: Piece) -> None:
        self.la: Arrays = functions.la
        self.layer: LayerFunctions = functions.layers[piece.region]
        self.piece, self.version, self.l = piece, functions.basis.version, functions.basis.block.l

    def all(self) -> Named:
        piece, version, sampled = self.piece, self.version, list[str]()
        for component, names in ((0, ("EE",)), (1, overlap_names(version))):
            if not piece.is_changed(component):
                continue
            is_constant = piece.constant_weight(version, component) is not None
            if not is_constant or self._width < _THIN or self.layer.graded:
                sampled += names
            else:
                yield from self._magnetic() if component else self._electric()
        if sampled:
            products = [product for name in sampled for product in _INTEGRANDS[name]]
            found = self._integrate(products, self._fields, self._rate(sampled != ["EE"]))
            for name in sampled:
                yield name, sum(found.pop(product) for product in _INTEGRANDS[name])

    @property
    def _width(self) -> Fraction:
        return self.piece.outer - self.piece.inner

    def _weight(self, component: int) -> Array:
        return self.la.ar.number(self.piece.constant_weight(self.version, component))

    def _electric(self) -> Named:
        yield "EE", self._closed(self.layer.states, first=True) * self._weight(0)

    def _magnetic(self) -> Named:
        """K K + N N is beta^2 I2. Where the two have different weights, N N is sampled."""
        layer, weight = self.layer, self._weight(1)
        both = self._closed(layer.states, first=False) * layer.beta**2
        if not self.version.splits_components:
            yield "HH", both * weight
            del both
            if self.version.is_screened:
                yield from ((name, matrix * weight) for name, matrix in self._static())
            return
        products: list[Product] = [("K", "P", None), ("P", "P", None)]
        if not self.version.repeats_radial_part:
            products.append(("N", "N", None))
        found, size = self._integrate(products, self._fields, self._rate(True)), len(both)
        if self.version.repeats_radial_part:
            third = found[products[1]][:size, :size]
        else:
            third = found.pop(products[2])
        both -= third
        both *= weight
        yield "KK", both
        yield "NN", third * self._weight(2)
        del third
        yield "KP", found.pop(products[0]) * weight
        yield "PP", found.pop(products[1]) * weight

    def _static(self) -> Named:
        """HS and SS. By parts, and as div H = 0, H S integrates to -r N psi, which is I3.

        S S is I2 - I3, and integrates to r psi (r psi_0') with the mode of lambda = 0.
        """
        layer, count = self.layer, len(self.layer.statics.p)
        size = count + len(layer.zero_mode)
        mixed, static = self.la.zeros(len(layer.states.p), size), self.la.zeros(size, size)
        static[:count, :count] = self._closed(layer.statics, first=False)
        for sign, r in self._ends():
            psi, slope = layer.potentials(layer.statics.at(r), r)
            signed = psi * (r * sign)
            mixed -= layer.states_at(r)[2] * signed.T
            static[:count, :count] -= signed[:count] * psi[:count].T
            static[:, count:] += signed * slope[count:].T
        static[count:, :] = static[:, count:].T
        yield "HS", mixed
        yield "SS", static

    def _ends(self) -> list[tuple[int, Array]]:
        """The sign and radius of each end. Every antiderivative vanishes at the origin."""
        ends = (1, self.piece.outer), (-1, self.piece.inner)
        return [(sign, self.la.array([self.la.ar.number(r)])) for sign, r in ends if r]

    def _closed(self, waves: Waves | GradedWaves, *, first: bool) -> Array:
        """I1 if `first`, or else I2, of every two of the waves."""
        assert isinstance(waves, Waves), "a graded layer has no closed forms"
        unequal, equal = (
            (integrals.i1_antiderivative, integrals.i1_equal_antiderivative)
            if first
            else (integrals.i2_antiderivative, integrals.i2_equal_antiderivative)
        )
        p, size = waves.p, len(waves.p)
        rough = np.array([complex(value) for value in p])
        total, close = self.la.zeros(size, size), np.zeros(size, dtype=bool)
        ends: list[tuple[int, Array, Pair]] = [
            (sign, r, tuple(v[:, 0] for v in waves.at(r)[:2])) for sign, r in self._ends()
        ]
        for start in range(0, size, _ROWS):
            work.pulse("integrating in closed form")
            rows = np.arange(start, min(start + _ROWS, size))
            gaps = np.minimum(abs(rough[rows, None] - rough), abs(rough[rows, None] + rough))
            cancelling = gaps * float(self._width) < _CLOSE
            close[rows] = cancelling.sum(axis=1) > 1
            others = np.where(cancelling, p[rows, None] * 2, p)  # any value but +-p: replaced below
            for sign, r, (f, df) in ends:
                values = unequal(p[rows, None], others, (f[rows, None], df[rows, None]), (f, df))
                values[rows - start, rows] = equal(self.l, p[rows], r, (f[rows], df[rows]))
                total[rows] += values if sign > 0 else -values
        if close.any():
            total[np.ix_(close, close)] = self._sampled(waves.only(close), first=first)
        return total

    def _sampled(self, waves: Waves, *, first: bool) -> Array:
        """The same by quadrature."""

        def sample(nodes: Nodes) -> dict[str, Array]:
            f, df, over_x = _samples(waves, nodes)
            return {"f": f} if first else {"df": df, "f/x": over_x * self.layer.alpha}

        products: list[Product] = [(n, n, None) for n in (["f"] if first else ["df", "f/x"])]
        return sum(self._integrate(products, sample, 2 * waves.fastest).values())

    def _rate(self, with_statics: bool) -> float:
        layer = self.layer
        return 2 * max(layer.states.fastest, layer.statics.fastest if with_statics else 0)

    def _fields(self, nodes: Nodes) -> dict[str, Array]:
        layer = self.layer
        fields = dict(zip("EKN", layer.state_fields(_samples(layer.states, nodes)), strict=True))
        if self.version.is_screened and self.piece.is_changed(1):
            potentials = layer.potentials(_samples(layer.statics, nodes), _radii(self.la, nodes))
            _, second, third = layer.static_fields(potentials)
            if not self.version.splits_components:
                return fields | {"S2": second, "S3": third}
            fields["P"] = tangential_statics(self.version, fields["N"], second)
        return fields

    def _integrate(
        self, products: list[Product], sample: Callable[[Nodes], dict[str, Array]], rate: float
    ) -> dict[Product, Array]:
        la, totals = self.la, dict[Product, Array]()
        names = {name for product in products for name in product[:2]}
        edges = [edge for waves in self.layer.graded for edge in waves.edges]
        for nodes in _quadrature(la, self.piece, self.version, self.l, rate, edges):
            samples = sample(nodes)
            scaled = {name: la.real_if_exact(samples[name] * nodes.roots) for name in names}
            del samples
            for product in products:
                left, right, component = scaled[product[0]], scaled[product[1]], product[2]
                if component is not None:
                    weight = self.piece.weight(la, self.version, component, nodes.r)
                    left = left * (weight if nodes.box is None else _about_zero(la, weight))
                totals[product] = la.product(left, right.T) + totals.pop(product, 0)
        return totals


def _samples(waves: Waves | GradedWaves, nodes: Nodes) -> Vector:
    return waves.at(nodes.r) if nodes.box is None else waves.around(nodes.box)


def _radii(la: Arrays, nodes: Nodes) -> Array:
    return nodes.r if nodes.box is None else _about_zero(la, nodes.r)


def _about_zero(la: Arrays, balls: Array) -> Array:
    return la.each(lambda ball: unknown(ball.abs_upper()), balls)


def _quadrature(
    la: Arrays, piece: Piece, version: Version, l: int, rate: float, edges: Sequence[Fraction] = ()
) -> Iterator[Nodes]:
    """For products of two functions, which together vary like exp(rate r).

    In a graded layer the functions are polynomials between the `edges`, and have tails t. The
    rule bounds the error of the polynomials P. With d = 2^-bits, what the tails add to a product is
    at most d (|P| + t / d) (|P'| + t' / d), which one more node on each panel stands for.
    """
    if isinstance(la.ar, Doubles):
        yield from _quadrature_in_doubles(la, piece, version, l, rate, edges)
        return
    ar, balls = la.ar, Balls(la.ar.bits)

    def is_analytic(span: Span) -> bool:
        with balls.working():
            box = np.array([Panel(*span, ar.bits).surroundings()], dtype=object)
            weights = [piece.weight(BallArrays(balls), version, c, box)[0] for c in range(3)]
            weights.append(1 / profile_at(BallArrays(balls), piece.materials[1], box)[0])
        return all(weight.is_finite() for weight in weights)

    for start, end in _spans(piece, is_analytic, edges):
        for panel in panels(start, end, rate + 2 * l / float(end), ar.bits):
            r, weights = (la.array(map(ar.from_ball, v)) for v in zip(*panel.nodes(), strict=True))
            yield Nodes(r, la.each(ar.sqrt, weights))
            if isinstance(ar, Balls):
                box, error = panel.surroundings(), panel.error(arb(1)).sqrt()
                yield Nodes(la.array([box]), la.array([unknown(error)]), box)
                if edges:
                    half = real_ball(panel.half)
                    line, share = (
                        acb(real_ball(panel.centre) + half * arb(0, 1)),
                        2 * half / 2**ar.bits,
                    )
                    yield Nodes(la.array([line]), la.array([unknown(share.sqrt())]), line)


def _spans(
    piece: Piece, is_smooth: Callable[[Span], bool], edges: Sequence[Fraction]
) -> list[Span]:
    """The piece, cut at the edges and halved until the weights are smooth on each part.

    Outside the core the functions have a pole at r = 0, from which the parts keep their distance.
    """
    done: list[Span] = []
    cuts = {edge for edge in edges if piece.inner < edge < piece.outer}
    waiting = list(pairwise(sorted({piece.inner, *cuts, piece.outer})))
    while waiting:
        work.check_time("planning the quadrature")
        start, end = waiting.pop()
        if not (piece.region and end > 2 * start) and is_smooth((start, end)):
            done.append((start, end))
        else:
            waiting += [((start + end) / 2, end), (start, (start + end) / 2)]
        if len(done) + len(waiting) > _MOST_SPANS + len(cuts):
            raise InputError(
                f"the perturbation cannot be integrated near r = {float(start):.6g}: it is too "
                "rough there, or makes eps or mu zero"
            )
    return done


def _quadrature_in_doubles(
    la: Arrays, piece: Piece, version: Version, l: int, rate: float, edges: Sequence[Fraction]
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
    for start, end in _spans(piece, is_smooth if varying else lambda _: True, edges):
        phase = rate * float(end - start) / 2
        count = max(1, ceil(phase / _PHASE))
        degree = wave_degree(phase / count) + 2 * l + (_DEGREE if varying else 0)
        x, weights = gauss(la, ceil(degree / 2) + _SPARE_NODES)
        half = (end - start) / (2 * count)
        r += [float(start + (2 * i + 1) * half) + float(half) * x for i in range(count)]
        roots += [np.sqrt(float(half) * weights)] * count
    every_r, every_root = np.concatenate(r), np.concatenate(roots)
    batches = ceil(len(every_r) / _BATCH)
    for batch in zip(*(np.array_split(v, batches) for v in (every_r, every_root)), strict=True):
        yield Nodes(*batch)
