"""Partial sums of the Mittag-Leffler series, over states and fields that are computed once."""

from collections.abc import Iterable, Sequence
from functools import cache

from rseref import work
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import Exact
from rseref.model.system import Block, Point
from rseref.optics.green import ELEMENTS, Elements, dyad
from rseref.optics.radial import Vector, radial
from rseref.optics.series import SECOND, Series, Term, effective_mode_term, overlap, scalar_terms
from rseref.optics.states import normalized_fields
from rseref.optics.static_modes import StaticMode, zero_mode_potentials
from rseref.optics.static_pole import c_squared, xi
from rseref.roots.root import Root

_BATCH = 64  # wave numbers in one matrix product


class PartialSums:
    """Sums over the first `count` states and `modes` static modes. Points and k go by index."""

    def __init__(
        self,
        block: Block,
        roots: Sequence[Root],
        points: list[Point],
        wave_numbers: Sequence[Exact],
        series: Series = SECOND,
        static_set: int = 1,
        eigenvalues: Sequence[Root] = (),
    ) -> None:
        self.block, self.roots, self.points = block, roots, points
        self.wave_numbers, self.series = wave_numbers, series
        self.static_set, self.eigenvalues = static_set, eigenvalues
        # Cached for this object only, and so for one call of the library.
        self.states = cache(self._states)
        self.potentials = cache(self._potentials)
        self.batch = cache(self._batch)

    def _states(self, ar: Arithmetic) -> list[tuple[Value, list[Vector]]]:
        wave_numbers = (root.at(ar) for root in work.tracked("computing fields", self.roots))
        return [(k, normalized_fields(ar, self.block, k, self.points)) for k in wave_numbers]

    def _potentials(self, ar: Arithmetic) -> list[list[Pair]]:
        return [
            StaticMode(ar, self.block, self.static_set, root.at(ar)).potentials(self.points)
            for root in work.tracked("computing static modes", self.eigenvalues)
        ]

    def _static_terms(self, ar: Arithmetic, count: int, modes: int, at: int) -> list[Term]:
        block, series = self.block, self.series
        terms = [t for _, f in self.states(ar)[:count] for t in series.state_terms(f[at])]
        if series.has_effective_mode:
            shape = xi(ar, block, self.points[at].r)
            terms.append(effective_mode_term(c_squared(ar, block), shape))
        if series.has_static_modes:
            potentials = self.potentials(ar)[:modes]
            if self.static_set != 1:
                potentials.append(zero_mode_potentials(ar, block, self.static_set, self.points))
            alpha = radial(ar, block).alpha
            terms += [series.static_mode_term(alpha, p[at]) for p in potentials]
        return terms

    def _batch(
        self, ar: Arithmetic, count: int, modes: int, at: int, source: int, batch: int
    ) -> list[Elements]:
        states = self.states(ar)[:count]
        here, there = (self._static_terms(ar, count, modes, index) for index in (at, source))
        pole = _total(
            ar, ([w * e for e in dyad(a, b)] for (w, a), (_, b) in zip(here, there, strict=True))
        )
        residues = [pole, *(dyad(fields[at], fields[source]) for _, fields in states)]
        ks = map(ar.number, self.wave_numbers[batch * _BATCH : (batch + 1) * _BATCH])
        return ar.product([[1 / k, *(1 / (k - k_n) for k_n, _ in states)] for k in ks], residues)

    def green(
        self, ar: Arithmetic, count: int, modes: int, at: int, source: int, k: int
    ) -> Elements:
        """The partial sum of (68), (75), (78) or (98), without its delta functions."""
        sums = self.batch(ar, count, modes, at, source, k // _BATCH)[k % _BATCH]
        if self.wave_numbers[k].re or not self._is_mirrored(modes):
            return sums
        # Mirror states pair up to G(-conj k) = -S conj G(k) S, with S = diag(1, -1, -1).
        pairs = zip(sums, ELEMENTS, strict=True)
        return [ar.on_axis(value, real=(i == 0) != (j == 0)) for value, (i, j) in pairs]

    def _is_mirrored(self, modes: int) -> bool:
        off_axis = [r for r in self.eigenvalues[:modes] if all(not p.is_zero() for p in _parts(r))]
        return self.block.system.is_real and len(off_axis) % 2 == 0

    def scalars(self, ar: Arithmetic, count: int, at: int, source: int, k: int) -> dict[str, Value]:
        """The scalar series, and (71) applied to f = E_L(r'; k) / E_L(r; k), which tends to 1.

        The last of the points must be the surface.
        """
        waves, exact_k = radial(ar, self.block), self.wave_numbers[k]
        z = ar.number(exact_k)
        test = waves.left(z)
        scale, edge = 1 / test.at(self.points[at])[0], test.at(waves.surface)
        sums = dict.fromkeys([*scalar_terms(1, 2, 1), "closure"], ar.number(0))
        for k_n, fields in self.states(ar)[:count]:
            terms = scalar_terms(fields[at][0] * fields[source][0], k_n, z)
            terms["closure"] = fields[at][0] * scale * overlap(k_n, fields[-1][:2], z, edge)
            sums = {name: total + terms[name] for name, total in sums.items()}
        if self.block.system.is_real:
            is_real = {"gt": True, "sum-rule": False}
            if not (exact_k.re and exact_k.im):
                is_real["closure"] = True
            if not exact_k.re:
                is_real |= {"G11": False, "G11/k": True, "G11/k^2": False}
            sums |= {name: ar.on_axis(sums[name], real=real) for name, real in is_real.items()}
        return sums


def _parts(root: Root) -> Pair:
    return root.ball.real, root.ball.imag


def _total(ar: Arithmetic, matrices: Iterable[Elements]) -> Elements:
    total = [ar.number(0)] * len(ELEMENTS)
    for matrix in matrices:
        total = [a + b for a, b in zip(total, matrix, strict=True)]
    return total
