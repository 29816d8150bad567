"""The truncated problem in space. It differs from that of one block only in its overlaps."""

from collections.abc import Callable
from math import ceil

import numpy as np
from flint import acb

from rseref import work
from rseref.arithmetic.base import Arithmetic
from rseref.arithmetic.doubles import Doubles
from rseref.expansion.arrays import Array, arrays_of
from rseref.expansion.basis import Functions
from rseref.expansion.eigenpairs import unproven_eigenvalues
from rseref.expansion.eigenstates import eigenstates, symmetric_matrix, wave_number
from rseref.expansion.screening import Overlaps, Screening, unscreened
from rseref.expansion.shaped.change import ShapedChange
from rseref.expansion.shaped.channels import CoupledBasis
from rseref.expansion.shaped.coupling import FieldCoupling
from rseref.expansion.shaped.cubature import Cubature
from rseref.expansion.sorting import rough_order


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
        self.functions = {key: Functions(la, block) for key, block in blocks}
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
        for material in self.perturbation.changed:
            coupling = FieldCoupling(self.basis, self.functions, material, self.rule)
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
