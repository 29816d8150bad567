"""Solutions of the wave equation (35) where eps and mu are rational functions of r.

`graded_steps` cuts the layer into steps, and `graded_series` sums a power series on each.
"""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite, prod
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

from flint import acb

from rseref import limits
from rseref.arithmetic.ball_bessel import UNKNOWN
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.polynomials import value_at
from rseref.arithmetic.surds import Surd
from rseref.model.profiles import Profile, as_ratio, profile_at
from rseref.model.system import Material
from rseref.optics.graded_series import Recurrence, Sums, polynomials_in_k2
from rseref.optics.graded_steps import Step, plan, step_to_surd
from rseref.optics.uniform import Matrix, Uniform, apply, chain

# The phase of a wave over one step. A series at one k loses 1.44 bits to each radian; a
# polynomial in k^2 is made with as many more.
_PHASE, _POLYNOMIAL_PHASE, _POLYNOMIAL_GUARD_BITS = 12, 36, 64
_POLYNOMIAL_BITS = (256, 512)  # few, so that arithmetics share them; past these they do not pay
_USES_BEFORE_POLYNOMIALS = 10  # they cost about as much as this many sums at one k
_MOST_SPANS = 64  # that have polynomials, which bounds the memory of a sweep over r

_Solved: TypeAlias = list[tuple[Step, list[Sums]]]


@dataclass
class _Span:
    """The polynomials of all steps between two radii."""

    steps: _Solved


# The arithmetics of one block share their polynomials, for as long as the block lives.
_IN_USE: WeakValueDictionary[object, _Span] = WeakValueDictionary()


class Graded:
    """The same methods as Uniform, for a graded layer."""

    def __init__(self, ar: Arithmetic, l: int, material: Material) -> None:
        self.ar, self.l, self.material = ar, l, material
        self._recurrences: dict[Step, Recurrence] = {}
        self._polynomials: dict[tuple[Fraction, Fraction, int], _Span] = {}
        self._uses: Counter[tuple[Fraction, Fraction, int]] = Counter()

    def eps_at(self, r: Any) -> Value:
        return self._profile_at(self.material.eps, r)

    def mu_at(self, r: Any) -> Value:
        return self._profile_at(self.material.mu, r)

    def regular(self, k: Value, r: Any) -> Pair:
        """The wave that tends to J(n k r) at the origin, with the n of `Material.at_origin`."""
        scale = Uniform(self.ar, self.l, self.material.at_origin).argument(k, 1) ** (self.l + 1)
        scale = scale / self.ar.number(prod(range(1, 2 * self.l + 2, 2)))
        value, flux = self._regular(k * k, r)
        return scale * value, -scale * flux / k

    def transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        """From the matrix for (E, E'/mu), by H2 = -E'/(k mu), (37)."""
        (a, b), (c, d) = self._transfer(k * k, start, end)
        return (a, -b / k), (-c * k, d)

    def static_regular(self, r: Any) -> Pair:
        return self._regular(self.ar.number(0), r)

    def static_transfer(self, start: Any, end: Any) -> Matrix:
        return self._transfer(self.ar.number(0), start, end)

    def _profile_at(self, profile: Profile, r: Any) -> Value:
        number = self.ar.number
        if not isinstance(r, Surd):
            return number(profile_at(profile, r))
        ratio, r = as_ratio(profile), number(r)
        top, bottom = (list(map(number, p)) for p in (ratio.numerator, ratio.denominator))
        return value_at(top, r) / value_at(bottom, r)

    def _regular(self, k2: Value, r: Fraction | Surd) -> Pair:
        """(E, E'/mu) for E = r^(l+1) (1 + ...)."""
        if (most_k := self._bound_of_k(k2)) is None:
            return k2 * UNKNOWN, k2 * UNKNOWN
        (first, (sums,)), *rest = self._solve(k2, most_k, Fraction(0), r)
        pair = self._at_end(first, sums, k2, self.ar.number(first.end) ** (self.l + 1))
        return apply(self._product(rest, k2), pair) if rest else pair

    def _transfer(self, k2: Value, start: Fraction, end: Fraction | Surd) -> Matrix:
        if (most_k := self._bound_of_k(k2)) is None:
            return (k2 * UNKNOWN, k2 * UNKNOWN), (k2 * UNKNOWN, k2 * UNKNOWN)
        return self._product(self._solve(k2, most_k, start, end), k2)

    def _bound_of_k(self, k2: Value) -> int | None:
        """A power of two whose square is above the norm of k^2. None if k is a wild guess."""
        size = float(self.ar.norm(k2))
        if not isfinite(size) or size > 100**limits.PHASE_DECADES:
            return None
        most_k: int = 2 ** ((int(size + 1).bit_length() + 1) // 2)
        return most_k

    def _product(self, solved: _Solved, k2: Value) -> Matrix:
        one, zero = self.ar.number(1), self.ar.number(0)
        matrices = []
        for step, (level, rising) in solved:
            # E'/mu = 1 at the start is dE/ds = mu h.
            slope = self.mu_at(step.start) * self.ar.number(step.end - step.start)
            first = self._at_end(step, level, k2, one)
            matrices.append((first, self._at_end(step, rising, k2, slope)))
        return chain(matrices) if matrices else ((one, zero), (zero, one))

    def _at_end(self, step: Step, sums: Sums, k2: Value, scale: Value) -> Pair:
        """(E, E'/mu) of a solution times `scale`, with the tails of its series."""
        ar = self.ar
        real = self.material.is_real and isinstance(k2, acb) and k2.imag.is_zero()
        value = ar.widen(sums.value, sums.tail, real=real)
        slope = ar.widen(sums.slope, sums.slope_tail, real=real)
        length = ar.number(step.end - step.start)
        return value * scale, slope * (scale / (self.mu_at(step.exit or step.end) * length))

    def _solve(self, k2: Value, most_k: int, start: Fraction, end: Fraction | Surd) -> _Solved:
        if isinstance(end, Surd):
            last = step_to_surd(self.material, self.l, end)
            solutions = Recurrence(self.ar, last, self.l).solutions(k2)
            return [*self._solve(k2, most_k, start, last.start), (last, solutions)]
        if solved := self._by_polynomials(k2, most_k, start, end):
            return solved
        steps = plan(self.material, self.l, start, end, most_k, _PHASE)
        for step in steps:
            if step not in self._recurrences:
                self._recurrences[step] = Recurrence(self.ar, step, self.l)
        return [(step, self._recurrences[step].solutions(k2)) for step in steps]

    def _by_polynomials(self, k2: Value, most_k: int, start: Fraction, end: Fraction) -> _Solved:
        """The solutions from polynomials in k^2, or none if those are not worth making."""
        ar = self.ar
        if not isinstance(ar, Balls) or ar.bits > _POLYNOMIAL_BITS[-1]:
            return []
        most_k = max(most_k, self._smallest_bound(start, end))
        span = start, end, most_k
        if span not in self._polynomials:
            bits = next(b for b in _POLYNOMIAL_BITS if b >= ar.bits) + _POLYNOMIAL_GUARD_BITS
            key = self.material, self.l, span, bits
            made = _IN_USE.get(key)
            if made is None:
                self._uses[span] += 1
                # Jets and Taylor models belong to a search, which will come back many times.
                is_early = isinstance(k2, acb) and self._uses[span] <= _USES_BEFORE_POLYNOMIALS
                if is_early or len(self._polynomials) >= _MOST_SPANS:
                    return []
                steps = plan(self.material, self.l, start, end, most_k, _POLYNOMIAL_PHASE)
                made = _IN_USE[key] = _Span(
                    [(step, polynomials_in_k2(step, self.l, most_k, bits)) for step in steps]
                )
            self._polynomials[span] = made
        kappa = k2 / most_k**2

        def at_kappa(sums: Sums) -> Sums:
            with Balls(ar.bits + _POLYNOMIAL_GUARD_BITS).working():
                value, slope = ar.polynomial(sums.value, kappa), ar.polynomial(sums.slope, kappa)
            return sums._replace(value=value, slope=slope)

        return [(step, list(map(at_kappa, both))) for step, both in self._polynomials[span].steps]

    def _smallest_bound(self, start: Fraction, end: Fraction) -> int:
        """A power of two below which polynomials would be hardly cheaper, so all k share one."""
        middle = (start + end) / 2
        index = abs(complex(profile_at(self.material.eps, middle))) ** 0.5
        index *= abs(complex(profile_at(self.material.mu, middle))) ** 0.5
        most_k: int = 2 ** int(_PHASE / max(index, 1)).bit_length()
        return most_k
