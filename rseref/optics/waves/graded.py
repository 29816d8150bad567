"""Solutions of the wave equation (35) where eps and mu are rational functions of r.

`graded_series` cuts the layer into steps, and sums a power series on each. For a layer
that is asked for many k, `stacks` does that once for all of them.
"""

from fractions import Fraction
from functools import partial
from math import isfinite
from typing import Any

from flint import acb

from rseref import limits
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.bessel_equation import UNKNOWN
from rseref.arithmetic.exact import Surd
from rseref.model.geometry import SPHERE
from rseref.model.profiles import Material
from rseref.optics.waves.graded_series import (
    CentralSolutions,
    Recurrence,
    SeriesStep,
    plan,
    step_from_origin,
    step_to_surd,
)
from rseref.optics.waves.stacks import Stack
from rseref.optics.waves.transfer import Matrix, chain, for_waves
from rseref.optics.waves.uniform import Interior, Uniform

_PHASE = 12  # of a wave over one step; more would cancel too many digits
_PATIENCE = 6  # polynomials in k^2 cost about as much as this many sums at one k
_DEEP = Fraction(3, 2)  # for a smaller ratio of radii, steps inward are quicker than Frobenius
_MOST_STACKS = 64  # which bounds the memory of a sweep over r


class Graded(Interior):
    """A layer of a sphere in which eps or mu depends on r."""

    def __init__(self, ar: Arithmetic, l: int, material: Material) -> None:
        self.ar, self.l, self.material = ar, l, material
        self._recurrences: dict[SeriesStep, Recurrence] = {}
        self._stacks: dict[tuple[Fraction, Fraction], Stack] = {}

    def regular(self, k: Value, r: Any) -> Pair:
        """The wave that tends to J(n k r) at the origin, with the n of `Material.at_origin`."""
        scale, (value, flux) = self.leading_coefficient(k), self._matrix(k * k, Fraction(0), r)[0]
        return scale * value, -scale * flux / k

    def leading_coefficient(self, k: Value) -> Value:
        """The limit of that wave over r^(l+1) at the origin."""
        scale = Uniform(self.ar, self.l, self.material.at_origin).argument(k, 1) ** (self.l + 1)
        return scale / self.ar.number(SPHERE.leading_divisor(self.l))

    def transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        return for_waves(self._matrix(k * k, start, end), k)

    def static_regular(self, r: Any) -> Pair:
        return self._matrix(self.ar.number(0), Fraction(0), r)[0]

    def static_transfer(self, start: Any, end: Any) -> Matrix:
        return self._matrix(self.ar.number(0), start, end)

    def _matrix(self, k2: Value, start: Fraction, end: Fraction | Surd) -> Matrix:
        """The matrix for (E, E'/mu). From the origin, its one column is E = r^(l+1) (1 + ...)."""
        ar, size = self.ar, float(self.ar.norm(k2))
        if not isfinite(size) or size > 100**limits.PHASE_DECADES:  # a wild guess of a search
            unknown = k2 * UNKNOWN
            return (unknown, unknown), (unknown, unknown)
        if start == end:
            return (ar.number(1), ar.number(0)), (ar.number(0), ar.number(1))
        real = self.material.is_real and isinstance(k2, acb) and k2.imag.is_zero()
        with_tail = partial(ar.widen, real=real)
        if isinstance(end, Surd):
            step = step_to_surd(self.material, self.l, end)
            last = Recurrence(ar, step, self.l).matrix(k2, with_tail)
            return chain([self._matrix(k2, start, step.start), last])
        most_k = 2 ** ((int(size).bit_length() + 1) // 2)
        if _DEEP * end < start:
            first = step_from_origin(self.material, self.l, start, most_k, _PHASE)
            if first and _DEEP * end < first.end:
                central = CentralSolutions(self._recurrence(first), self.l, k2)
                return chain([self._matrix(k2, start, first.end), central.inward(end, with_tail)])
        if (stack := self._stack(start, end)) and (matrices := stack.matrices(k2)):
            return chain(matrices)
        steps = plan(self.material, self.l, start, end, most_k, _PHASE)
        return chain([self._recurrence(step).matrix(k2, with_tail) for step in steps])

    def _recurrence(self, step: SeriesStep) -> Recurrence:
        if step not in self._recurrences:
            self._recurrences[step] = Recurrence(self.ar, step, self.l)
        return self._recurrences[step]

    def _stack(self, start: Fraction, end: Fraction) -> Stack | None:
        stacks = self._stacks
        if (start, end) not in stacks and len(stacks) < _MOST_STACKS and isinstance(self.ar, Balls):
            stacks[start, end] = Stack(self.ar, self.l, ((self.material, start, end),), _PATIENCE)
        return stacks.get((start, end))
