"""The truncated problem of one version: its matrices, and the perturbed states that solve it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair
from rseref.expansion import eigenproblem
from rseref.expansion.arrays import Array, Arrays, arrays_of
from rseref.expansion.basis import Basis, Functions
from rseref.expansion.eigenpairs import eigenpairs
from rseref.expansion.overlaps import overlaps
from rseref.expansion.perturbation import Perturbation
from rseref.model.system import Point
from rseref.optics.radial import Vector


@dataclass(frozen=True)
class Solution:
    """Perturbed states, by rising |k| and then Re k. Coefficients have a column for each state.

    They are named by the functions that they multiply: F (91), `static` (69) or its second
    component, and KN = (0, K, N), K = (0, K, 0) and N = (0, N, 0). `on_axis` marks the states
    that are their own mirror images.
    """

    k: Array
    on_axis: Array
    coefficients: dict[str, Array]


class Problem:
    """Use it inside `ar.working()`."""

    def __init__(self, ar: Arithmetic, basis: Basis, perturbation: Perturbation) -> None:
        self.la: Arrays = arrays_of(ar)
        self.basis, self.perturbation, self.version = basis, perturbation, basis.version
        self.functions = Functions(self.la, basis)
        self.is_mirrored = basis.is_mirrored and perturbation.is_real
        self._overlaps = overlaps(self.functions, perturbation)

    def bare(self) -> Array:
        """V_nm of (16) or (84), or U_nm of (23). Ask for it before `screened`."""
        return sum(self._overlaps[n] for n in ("EE", "HH", "KK", "NN") if n in self._overlaps)

    @cached_property
    def screened(self) -> Array:
        """V~ = V - V_nj W_jj' V_j'n of (17) or (85); U in version 2.

        In (85) W has 3N rows. But the terms of a state in (78) and (98) are built of its K and N
        alone, and eliminating them block by block leaves systems of N rows:

            G = KK - KP (1 + PP)^-1 PK,   C = NN (1 + G),   V~ = EE + (G + C) (1 - C)^-1.

        Overlaps are dropped as they are used, to save memory.
        """
        if self.version == 2 or not self.perturbation.meets_static_pole:
            return self.bare()
        la, parts = self.la, self._overlaps
        if self.version == 1:
            return self._without_statics("HH", "HS", "SS") + parts.pop("EE")
        total = self._without_statics("KK", "KP", "PP")
        coupling = la.product(parts["NN"], total) + parts["NN"]
        total += coupling
        coupling = la.identity(len(total)) - coupling
        self._magnetic = la.solve(coupling.T, total.T).T
        return self._magnetic + parts.pop("EE")

    def _without_statics(self, own: str, mixed: str, static: str) -> Array:
        """own - mixed (1 + static)^-1 mixed^T."""
        la, parts = self.la, self._overlaps
        matrix, coupling = parts.pop(static), parts.pop(mixed)
        if not len(matrix):
            self._response = coupling.T
            return parts.pop(own)
        matrix += la.identity(len(matrix))
        self._response = la.solve(matrix, coupling.T)
        del matrix
        return parts.pop(own) - la.product(coupling, self._response)

    @cached_property
    def _roots(self) -> Array:
        return self.la.each(self.la.ar.sqrt, self.functions.k)

    def matrix(self) -> Array:
        """The complex symmetric matrix of (24) in version 2, and of (18) in the others."""
        element = eigenproblem.element_24 if self.version == 2 else eigenproblem.element_18
        roots = self._roots
        return element(self.la.identity(len(roots)), roots[:, None], roots, self.screened)

    def solve(self, count: int = 0) -> Solution:
        """Every wave number; or the first `count` states, with their coefficients."""
        values, vectors = eigenpairs(self.la, self.matrix(), with_vectors=count > 0)
        k = values if self.version == 2 else 1 / values
        on_axis = np.zeros(len(k), dtype=bool)
        rough = k.astype(complex)
        sizes = abs(rough)
        if self.is_mirrored:
            images = np.array([np.argmin(abs(rough + z.conjugate())) for z in rough])
            k, on_axis = _mirrored(self.la.ar, k, images)
            sizes = np.maximum(sizes, sizes[images])
        order = np.lexsort((rough.real, [float(f"{size:.11g}") for size in sizes]))[: count or None]
        k, on_axis = k[order], on_axis[order]
        coefficients = self._coefficients(k, on_axis, vectors[:, order]) if count else {}
        return Solution(k, on_axis, coefficients)

    def _coefficients(self, k: Array, on_axis: Array, vectors: Array) -> dict[str, Array]:
        """Eigenvectors whose squares sum to 1 give fields with the norm (10).

        The sign makes the sum of c_n E_n(R) a principal square root.
        """
        la, ar = self.la, self.la.ar
        convert = eigenproblem.coefficient_24 if self.version == 2 else eigenproblem.coefficient_18
        c = convert(vectors, self._roots[:, None], la.each(ar.sqrt, k))
        radius = la.array([ar.number(self.basis.block.system.radii[-1])])
        edge = la.product(self.functions.layers[-1].states.at(radius)[0].T, c)[0]
        square = edge * edge / (vectors * vectors).sum(axis=0)
        square[on_axis] = [ar.on_axis(value, real=True) for value in square[on_axis]]
        c = c * (la.each(ar.sqrt, square) / edge)
        if self.version == 2 or not self.perturbation.meets_static_pole:
            return {"F": c}
        if self.version == 1:
            return {"F": c, "static": -la.product(self._response, c)}
        both = la.product(self._magnetic, c)  # (83), in the blocks of `screened`
        third = la.product(self._overlaps["NN"], c + both)
        rest = -la.product(self._response, c + third)
        own = len(c) if self.version == 4 else 0
        return {"F": c, "KN": both, "K": third - both, "N": rest[:own], "static": rest[own:]}

    def fields(self, solution: Solution, point: Point, *, outside: bool) -> Sequence[Array]:
        """The three components at one radius, for each state: (12), (20), or D times the sums
        before (82). `outside` picks the side on the edge of a shell.
        """
        la, layer = self.la, self.functions.layers[point.region]
        total = la.zeros(3, len(solution.k))
        if not point.r:
            return list(total)
        r = la.array([la.ar.number(point.r)])
        e, k, n = layer.state_fields(layer.states.at(r))
        _, second, third = layer.static_fields(layer.potentials(layer.statics.at(r), r))
        vectors: dict[str, Vector] = {
            "F": (e, k, n),
            "KN": (None, k, n),
            "K": (None, k, None),
            "N": (None, n, None),
            "static": (None, second, third if self.version == 1 else None),
        }
        for name, coefficients in solution.coefficients.items():
            for component, values in enumerate(vectors[name]):
                if values is not None and len(coefficients):
                    total[component] += la.product(values.T, coefficients)[0]
        if piece := self.perturbation.piece_at(point.r, outside=outside):
            return [total[c] * piece.factor(la, self.version, c, r) for c in range(3)]
        return list(total)


def _mirrored(ar: Arithmetic, k: Array, images: Array) -> Pair:
    """A spectrum that is symmetric under k -> -conj k, and which of it is on the axis.

    For balls that is a proof: the image of an eigenvalue is an eigenvalue, so if the image of a
    ball meets no other ball, its eigenvalue is its own image.
    """
    indices, reflected = np.arange(len(k)), -k.conjugate()
    if isinstance(ar, Balls):
        on_axis = np.array(
            [
                z.real.contains(0) and sum(image.overlaps(other) for other in k) == 1
                for z, image in zip(k, reflected, strict=True)
            ]
        )
    else:
        on_axis = images == indices
        k = np.where(images[images] == indices, (k + reflected[images]) / 2, k)
    k = k.copy()
    k[on_axis] = [ar.on_axis(z, real=False) for z in k[on_axis]]
    return k, on_axis
