"""The sum over l of the dyadic, block by block, for any system. Its tail is only estimated."""

from collections import deque
from collections.abc import Iterator

from rseref import limits, work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import UndecidedError
from rseref.model.system import Block, Point
from rseref.optics.dyadic import Dyadic
from rseref.optics.green import Elements, green_from
from rseref.optics.host import scattered_block
from rseref.optics.ladders import legendre_triples
from rseref.optics.radial import Radial, Solution, Vector, radial
from rseref.optics.truncation import largest_phase
from rseref.optics.zones import BOUNDS

_WINDOW = 8  # terms in a row that must be negligible


class EstimatedSum:
    """The scalars of a dyadic at one k. A finite sum has no tail, and so is proven here too."""

    def __init__(self, pair: Dyadic, k: WaveNumber) -> None:
        self.pair, self.k, self.is_proven = pair, k, pair.is_finite_sum

    @property
    def turning_order(self) -> float:
        """The l beyond which no wave propagates in the system."""
        if self.pair.is_finite_sum:
            return 0
        with BOUNDS.working():
            return largest_phase(Block(self.pair.system, 1, "TE"), BOUNDS.number(self.k))

    def orders_needed(self, bits: int) -> float:
        """An estimate of the highest l for this many bits."""
        return self.turning_order + self.pair.falling_orders(bits)

    def sums(self, ar: Arithmetic, bits: int) -> list[Value]:
        """The terms are enclosed, and the tail is taken as geometric after the last few."""
        pair = self.pair
        sums, peaks = [ar.number(0)] * len(pair.scalars), None
        recent: deque[list[Value]] = deque(maxlen=_WINDOW)
        expected, turning = int(self.orders_needed(bits)), self.turning_order
        terms_in_tail = 2 + 4 * pair.falling_orders(1)  # more than 2 / (1 - ratio)
        for l, terms in enumerate(self._terms(ar), 1):
            sums = [total + term for total, term in zip(sums, terms, strict=True)]
            if pair.is_finite_sum:
                return sums
            work.report("summing over l", min(l, expected), expected)
            # Real and imaginary parts are judged apart, as either may be far the smaller.
            sizes = [ar.norm(part) for term in terms for part in (term.real, term.imag)]
            recent.append(sizes)
            peaks = list(map(max, zip(peaks or sizes, sizes, strict=True)))
            if l > turning and l % _WINDOW == 0:
                tails = [sum(column) * terms_in_tail for column in zip(*recent, strict=True)]
                if not any(tail * 2**bits > peak for tail, peak in zip(tails, peaks, strict=True)):
                    break
            if l == limits.MAX_L:
                raise UndecidedError(f"the sum over l has not converged at l = {limits.MAX_L}")
        return [
            ar.widen(total, re, real=True) + ar.i * ar.widen(ar.number(0), im, real=True)
            for total, re, im in zip(sums, tails[::2], tails[1::2], strict=True)
        ]

    def _terms(self, ar: Arithmetic) -> Iterator[list[Value]]:
        """For l = 1, 2, ..., the term of each scalar."""
        pair, k = self.pair, ar.number(self.k)
        pols = dict.fromkeys(scalar.pol for scalar in pair.scalars)
        for l, legendre in enumerate(legendre_triples(ar, *pair.cosine), 1):
            waves = {pol: radial(ar, Block(pair.system, l, pol), k) for pol in pols}
            blocks = {pol: self._block(waves[pol], k) for pol in pols}
            yield pair.scalar_terms(ar, l, legendre, blocks)

    def _block(self, waves: Radial, k: Value) -> Elements:
        """G_ij / (r r'), by (47)."""
        a, b = self.pair.here.point, self.pair.source.point
        if self.pair.host is not None:
            return scattered_block(waves, k, a, b)

        def over_r(p: Point, solution: Solution) -> Vector:
            if p.r == 0:
                return waves.regular_over_r_at_origin(k)
            return waves.over_r(k, p, solution.at(p))

        return green_from(waves, k, a, b, self.pair.below, over_r)
