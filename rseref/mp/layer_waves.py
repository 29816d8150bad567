"""The solutions of the wave equation (35) in one region of a layered sphere.

A solution is the pair (E, E' / mu), which is continuous across an interface. At k = 0 it solves
the static equation (55).
"""

from typing import Any

from mpmath import mp

from rseref.mp.checks import Number
from rseref.mp.power_series import GradedEquation, GradedProfile, Solved
from rseref.mp.riccati import riccati_h, riccati_j


class UniformWaves:
    """E = a J(nkr) + b H(nkr), (C3); at k = 0, E = a r^(l+1) + b r^-l."""

    def __init__(self, l: int, k: Number, eps: Number, mu: Number) -> None:
        self.l, self.n, self.mu = l, mp.sqrt(eps * mu), mu
        self.nk = self.n * k

    def mu_at(self, r: Number) -> Number:
        return self.mu

    def regular(self, r: Number) -> Solved:
        return self._solution(riccati_j, self.l + 1, r)

    def outgoing(self, r: Number) -> Solved:
        return self._solution(riccati_h, -self.l, r)

    def _solution(self, function: Any, static_power: int, r: Number) -> Solved:
        if not self.nk:
            return r**static_power, static_power * r ** (static_power - 1) / self.mu
        F, dF = function(self.l, self.nk * r)
        return F, self.nk * dF / self.mu

    def amplitudes(self, solution: Solved, r: Number) -> tuple[Number, Number]:
        """The a and b of a solution that is known at r."""
        scale = (1j * self.nk if self.nk else -(2 * self.l + 1)) / self.mu  # by (C6)
        return cross(solution, self.outgoing(r)) / scale, cross(self.regular(r), solution) / scale

    def carried(self, solution: Solved, r: Number, end: Number) -> Solved:
        if r == end:
            return solution
        (a, b), J, H = self.amplitudes(solution, r), self.regular(end), self.outgoing(end)
        return a * J[0] + b * H[0], a * J[1] + b * H[1]


class GradedWaves:
    """The same for a graded layer."""

    def __init__(self, l: int, k: Number, eps: GradedProfile, mu: GradedProfile) -> None:
        self.equation, self.mu_at = GradedEquation(l, k, eps, mu), mu.at

    def regular(self, r: Number) -> Solved:
        """It starts as J(nkr) does, with the n of the centre, or with n = 1 if that is 0."""
        l, k = self.equation.l, self.equation.k
        E, dE = self.equation.regular(r)
        n = mp.sqrt(self.equation.eps.at(0) * self.mu_at(0)) or 1
        scale = (n * k) ** (l + 1) / mp.fac2(2 * l + 1) if k else 1
        return scale * E, scale * dE / self.mu_at(r)

    def carried(self, solution: Solved, r: Number, end: Number) -> Solved:
        E, dE = self.equation.carried((solution[0], solution[1] * self.mu_at(r)), r, end)
        return E, dE / self.mu_at(end)


def cross(first: Solved, second: Solved) -> Number:
    """(E_1 E_2' - E_1' E_2) / mu, which does not depend on r. It is k times the Wronskian (44)."""
    return first[0] * second[1] - first[1] * second[0]
