"""Where a zero may be, from how f bends or from the zeros before it. Nothing here is trusted."""

from functools import lru_cache
from itertools import accumulate
from math import comb, inf
from operator import sub

from flint import acb, acb_mat, arb

from rseref.arithmetic.base import Pair
from rseref.roots.analytic import Analytic

_MOST_ORDER = 24  # of the extrapolation along a row
_FAR_ORDERS = (4, 7, 10, 14, 19, _MOST_ORDER)  # each needs its own weights, so they are few
_FAR_OUT = 14  # spacings from the origin, within which a row is no series in 1 / n


class ZeroRow:
    """Zeros that follow one another at nearly equal steps, and a guess at the next.

    Newton's backward formula extrapolates them. Far out, zero n is often a n + b + c / n + ...
    Then n^(p-2) times it is nearly a polynomial, which p zeros give to many more digits.
    """

    def __init__(self, zeros: list[acb], step: acb) -> None:
        self.zeros: list[acb] = []
        self.guess = self._far_guess = zeros[0] + step
        self.miss = inf  # of the last guess
        self._differences: list[acb] = []  # the last zero and its backward differences
        self._weighted: list[acb] = []
        self._index = round(complex(zeros[0] / step).real) - 1
        for zero in zeros:
            self.add(zero)

    def add(self, zero: acb) -> None:
        self.zeros.append(zero)
        self._index += 1
        self.miss = abs(complex(zero - self.guess))
        if abs(self._index) > _FAR_OUT and len(self.zeros) >= _FAR_ORDERS[0]:
            was_better = bool(self._weighted) and (
                self.guess is self._far_guess or abs(complex(zero - self._far_guess)) < self.miss
            )
            self._far_guess = self._far_out()
            if was_better:
                self.guess, self._differences = self._far_guess, []
                return
        else:
            self._weighted = []
        terms = self._differences
        for known in [zero] if terms else self.zeros[-_MOST_ORDER:]:
            terms = list(accumulate(terms[:_MOST_ORDER], sub, initial=known))
        while len(terms) > 2 and not abs(complex(terms[-1])) < abs(complex(terms[-2])) / 2:
            terms.pop()  # the formula is used only as far as its terms fall
        self._differences = terms
        if len(terms) > 1:
            self.guess = sum(terms, acb(0)).mid()

    def _far_out(self) -> acb:
        count, index = len(self.zeros), self._index
        order = _MOST_ORDER if count > _MOST_ORDER else max(p for p in _FAR_ORDERS if p <= count)
        if len(self._weighted) == order:
            self._weighted = [self.zeros[-1] * arb(index) ** (order - 2), *self._weighted[:-1]]
        else:
            self._weighted = [
                self.zeros[-1 - back] * arb(index - back) ** (order - 2) for back in range(order)
            ]
        onward = (_binomials(order) * acb_mat(order, 1, self._weighted))[0, 0]
        return (onward / arb(index + 1) ** (order - 2)).mid()


@lru_cache
def _binomials(order: int) -> acb_mat:
    """The weights of the last values of a polynomial in its next value."""
    return acb_mat([[(-1) ** back * comb(order, back + 1) for back in range(order)]])


def row_spacing(function: Analytic, zero: acb, bits: int) -> acb:
    """The step to the next zero if f were a sum of two exponentials, as it nearly is."""
    samples, h = _around(function, zero.mid(), bits)
    second, third = (d / samples[1][1] for d in _derivatives([df for _, df in samples], h))
    return (2 * arb.pi() / (3 * second**2 - 4 * third).mid().sqrt()).mid()


def towards_nearest(function: Analytic, z: acb, bits: int) -> acb:
    """z + 2 g' / g'' with g = f' / f. Unlike Newton's step, no exponential factor misleads it."""
    samples, h = _around(function, z, bits)
    first, second = _derivatives([df / f for f, df in samples], h)
    step = 2 * first / second
    return (z + step).mid() if step.is_finite() else z


def _around(function: Analytic, z: acb, bits: int) -> tuple[list[Pair], arb]:
    """(f, f') at z - h, z and z + h, and h."""
    h = arb(2) ** -10 / function.rate_at(z)
    return [function.value_and_slope(bits, (z + d).mid()) for d in (-h, 0, h)], h


def _derivatives(values: list[acb], h: arb) -> Pair:
    low, middle, high = values
    return (high - low) / (2 * h), (high - 2 * middle + low) / (h * h)
