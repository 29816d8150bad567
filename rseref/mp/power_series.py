"""The wave equation (35) in a graded layer, by power series.

With eps = a / b and mu = c / d, four polynomials in r, it is P2 E'' + P1 E' + P0 E = 0:

    P2 = r^2 b c d,   P1 = r^2 b (c d' - c' d),   P0 = k^2 r^2 a c^2 - alpha^2 b c d.

A polynomial is the list of its coefficients, lowest power first.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, zip_longest
from typing import TypeAlias

from mpmath import mp

from rseref.errors import InputError
from rseref.mp.bessel import Solved
from rseref.mp.checks import Number, is_list, number

Coefficients: TypeAlias = list[Number]

_LONGEST_PHASE = 8  # of the wave over one step; a longer one would cancel more digits
_MOST_STEPS = 100_000


@dataclass(frozen=True)
class GradedProfile:
    """eps(r) or mu(r) of a graded layer in a `LayeredBlock`: a ratio of two polynomials in r.

    Parameters
    ----------
    numerator, denominator : list of numbers
        The coefficients, lowest power first.

    Examples
    --------
    >>> from rseref.mp import GradedProfile
    >>> fish_eye = GradedProfile([4], [1, 0, 2, 0, 1])
    >>> print(fish_eye.at(0.5))
    2.56
    """

    numerator: Sequence[Number]
    denominator: Sequence[Number] = (1,)

    def __post_init__(self) -> None:
        if not all(map(is_list, self.inputs)) or not all(map(any, self._polynomials())):
            raise InputError("a profile is two lists of coefficients, neither of them all 0")

    @property
    def inputs(self) -> tuple[Sequence[Number], Sequence[Number]]:
        return self.numerator, self.denominator

    def _polynomials(self) -> list[Coefficients]:
        return [[number(c, "a coefficient") for c in part] for part in self.inputs]

    def at(self, r: Number) -> Number:
        """The value at the radius `r`."""
        top, bottom = (mp.polyval(p[::-1], number(r, "r")) for p in self._polynomials())
        return top / bottom


class GradedEquation:
    """The equation of one layer at one k, which may be 0. A solution is the pair (E, E')."""

    def __init__(self, l: int, k: Number, eps: GradedProfile, mu: GradedProfile) -> None:
        (a, b), (c, d), r2 = eps._polynomials(), mu._polynomials(), [0, 0, 1]
        self.l, self.k, self.eps, self.mu = l, k, eps, mu
        self.bcd = _product(b, c, d)
        self.p2 = _product(r2, self.bcd)
        self.p1 = _product(r2, b, _minus(_product(c, _slope(d)), _product(_slope(c), d)))
        self.p0 = _minus(_product([k * k], r2, a, c, c), _product([l * (l + 1)], self.bcd))

    def regular(self, r: Number) -> Solved:
        """The solution that starts as r^(l+1), at r > 0."""
        if not self.bcd[0]:
            raise InputError("the wave equation is singular at the centre of this profile")
        near = min(r, self._reach(self.bcd, 0, r))
        start = _summed(self.p2, self.p1, self.p0, self.l + 1, [mp.one], near)
        return self.carried(start, near, r)

    def carried(self, solution: Solved, r: Number, end: Number) -> Solved:
        """The solution at the radius `end`, from its value at r."""
        for _ in range(_MOST_STEPS):
            if r == end:
                return solution
            p2, p1, p0 = (_shifted(p, r) for p in (self.p2, self.p1, self.p0))
            if not p2[0]:
                break
            reach = min(self._reach(p2, r, end), _LONGEST_PHASE * r / self.l)
            target = end if abs(end - r) <= reach else r + mp.sign(end - r) * reach
            if target == r:
                break
            solution, r = _summed(p2, p1, p0, 0, list(solution), target - r), target
        raise InputError("eps or mu has a zero or a pole in a layer, or k is too large there")

    def _reach(self, p: Coefficients, r: Number, end: Number) -> Number:
        """Half the radius of a disc in which p has no zero, so that terms fall at least as 2^-n."""
        radius = 2 * abs(end - r)
        while mp.polyval([abs(c) for c in p[::-1]], radius) > 2 * abs(p[0]):
            radius *= 0.75
        rate = abs(self.k) * mp.sqrt(abs(self.eps.at(r) * self.mu.at(r)))
        return min(radius / 2, _LONGEST_PHASE / rate) if rate else radius / 2


def _summed(
    p2: Coefficients, p1: Coefficients, p0: Coefficients, power: int, e: Coefficients, t: Number
) -> Solved:
    """E = sum of e_n t^(n + power) and E', from the first e_n. At the origin `power` is l + 1."""
    # Row j says what the term t^s adds to the power t^(s + j - 2) of the equation.
    rows = list(zip_longest(p2, [0, *p1], [0, 0, *p0], fillvalue=0))[2 if power else 0 :]
    used = [(j, row) for j, row in enumerate(rows) if j and any(row)]
    value = slope = largest = mp.zero
    small_terms, t_n = 0, mp.one
    for n in count():
        if n >= len(e):
            known = mp.fsum(_factor(row, n - j + power) * e[n - j] for j, row in used if j <= n)
            e.append(-known / _factor(rows[0], n + power))
        term = e[n] * t_n
        value, slope, t_n = value + term, slope + (n + power) * term, t_n * t
        largest = max(largest, abs(term))
        small_terms = small_terms + 1 if (n + 1) * abs(term) <= mp.eps * largest else 0
        if small_terms > len(rows):
            break
    return value * t**power, slope * t ** (power - 1)


def _factor(row: Sequence[Number], s: int) -> Number:
    return row[0] * (s * (s - 1)) + row[1] * s + row[2]


def _product(*factors: Coefficients) -> Coefficients:
    result = [mp.one]
    for factor in factors:
        longer = [mp.zero] * (len(result) + len(factor) - 1)
        for i, x in enumerate(result):
            for j, y in enumerate(factor):
                longer[i + j] += x * y
        result = longer
    return result


def _minus(first: Coefficients, second: Coefficients) -> Coefficients:
    return [x - y for x, y in zip_longest(first, second, fillvalue=0)]


def _slope(p: Coefficients) -> Coefficients:
    return [n * c for n, c in enumerate(p)][1:] or [mp.zero]


def _shifted(p: Coefficients, r: Number) -> Coefficients:
    """The coefficients of p(r + t) in t, by Horner's rule."""
    shifted = list(p)
    for done in range(len(p)):
        for n in range(len(p) - 2, done - 1, -1):
            shifted[n] += r * shifted[n + 1]
    return shifted
