"""The truncated problem in space. It differs from that of one block only in its overlaps.

Beyond double precision its digits are `checked`: two runs at different precisions, with different
nodes, agree.
"""

from collections.abc import Callable, Sequence
from math import ceil, floor, log2, log10
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic
from rseref.arithmetic.certain import Parts, round_ball
from rseref.arithmetic.doubles import Doubles
from rseref.errors import UndecidedError
from rseref.expansion.arrays import Array, arrays_of
from rseref.expansion.basis import BasisFunctions
from rseref.expansion.eigenstates import (
    eigenstates,
    rough_order,
    symmetric_matrix,
    unproven_eigenvalues,
    wave_number,
)
from rseref.expansion.screening import Overlaps, Screening, unscreened
from rseref.expansion.shaped.basis import CoupledBasis
from rseref.expansion.shaped.change import ShapedChange
from rseref.expansion.shaped.cubature import Cubature
from rseref.expansion.shaped.overlaps import FieldOverlaps

_GUARD_BITS = (48, 112, 240, 496)  # of each run, beyond the bits of the digits


class CoupledProblem:
    """Use it inside `ar.working()`. `extra` is the degree that resolves the change in doubles.

    Balls serve as floating point here: their radii leave out the error of the cubature.
    """

    def __init__(
        self, ar: Arithmetic, basis: CoupledBasis, perturbation: ShapedChange, extra: int = 0
    ) -> None:
        self.la = la = arrays_of(ar)
        self.basis, self.perturbation, self.version = basis, perturbation, basis.version
        blocks = work.tracked("normalizing the basis", list(basis.blocks.items()))
        self.functions = {key: BasisFunctions(la, block) for key, block in blocks}
        ordered = [self.functions[l, pol] for l, _, pol in basis.channels]
        self.k = np.concatenate([functions.k for functions in ordered])
        self.amplitudes = np.concatenate([functions.amplitudes for functions in ordered])
        layers = [layer for functions in self.functions.values() for layer in functions.layers]
        rate = 2 * max(max(layer.states.fastest, layer.statics.fastest) for layer in layers)
        extra = ceil(extra * ar.bits / Doubles().bits)
        self.rule = Cubature(la, perturbation, basis.m, basis.highest_l, rate, extra)

    def bare(self) -> Array:
        """V of (16) or (84), or U of (23)."""
        return self._sum_over_fields(unscreened)

    def screened(self) -> Array:
        """V~ of (17) or (85), or U. The static functions of E and of H do not overlap."""
        return self._sum_over_fields(lambda parts: Screening(self.la, self.version, parts).matrix)

    def _sum_over_fields(self, share: Callable[[Overlaps], Array]) -> Array:
        total = self.la.zeros(len(self.k), len(self.k))
        for change in self.perturbation.changed.values():
            coupling = FieldOverlaps(self.basis, self.functions, change, self.rule)
            total[np.ix_(coupling.order, coupling.order)] += share(coupling.overlaps())
        return total

    def matrix(self) -> Array:
        """The complex symmetric matrix of (18) or (24)."""
        return symmetric_matrix(self.la, self.version, self.k, self.screened())

    def wave_numbers(self) -> Array:
        """By rising |k| and then Re k, each as often as it is an eigenvalue."""
        la, version = self.la, self.version
        if isinstance(la.ar, Doubles):
            is_mirrored = self.perturbation.is_real and all(
                block.is_mirrored for block in self.basis.blocks.values()
            )
            return eigenstates(la, version, self.matrix(), is_mirrored=is_mirrored)[0].k
        k = la.each(acb.mid, wave_number(version, unproven_eigenvalues(self.matrix())))
        return k[rough_order(k, la.ar.bits)]


class CheckedDigits(NamedTuple):
    """A part that is given as 0 is below 10^-`zero_decades` times the largest value."""

    parts: list[Parts]
    zero_decades: int


def checked_digits(
    evaluate: Callable[[Arithmetic], Sequence[acb]], digits: int, what: str
) -> CheckedDigits:
    """The parts of each value, once two runs round to the same text.

    A part that a symmetry cancels never does: it is rounding noise, and falls with each run. It is
    given as 0 when it has fallen below the last bit of the run before.
    """
    earlier: list[str | None] = []
    earlier_bits = 0
    for guard in _GUARD_BITS:
        balls = Balls(ceil(digits * log2(10)) + guard)
        with balls.working():
            values = [value.mid() for value in evaluate(balls)]
            parts = [part for value in values for part in (value.real, value.imag)]
            if not all(part.is_finite() for part in parts):
                earlier = []
                continue
            texts = [round_ball(part, digits) for part in parts]
            noise = max(abs(part) for part in parts) * arb(2) ** -earlier_bits
            agreed = [
                text if text == old else "0" if abs(part) < noise else None
                for part, text, old in zip(parts, texts, earlier, strict=False)
            ]
        known = [text for text in agreed if text is not None]
        if len(known) == len(parts):
            pairs = list(zip(known[::2], known[1::2], strict=True))
            return CheckedDigits(pairs, floor(earlier_bits * log10(2)))
        earlier, earlier_bits = texts, balls.bits
    raise UndecidedError(f"{digits} digits of {what} have not settled at {balls.bits} bits")
