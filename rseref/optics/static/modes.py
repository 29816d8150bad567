"""The three sets of static modes of Appendix C. Set 1, which is (58), allows layers too.

In each layer U = lambda r psi / A solves (C8) in x = lambda r, and in the core U = J(x).
"""

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.model.profiles import VACUUM
from rseref.model.system import Block, Point
from rseref.optics.static.pole import c_squared, sphere_constants, xi
from rseref.optics.waves.integrals import i1_equal_antiderivative
from rseref.optics.waves.radial import radial
from rseref.optics.waves.transfer import Matrix, Solution
from rseref.optics.waves.uniform import Uniform


class StaticMode:
    """The solution of (58) that is regular at the origin, for any lambda."""

    def __init__(self, ar: Arithmetic, block: Block, static_set: int, lam: Value) -> None:
        self.ar, self.block, self.static_set, self.lam = ar, block, static_set, lam
        self.mu = [region.mu_at(0) for region in radial(ar, block).regions]
        self.free = Uniform(ar, block.l, VACUUM)
        radii = block.system.radii
        self._solution = Solution(
            radii,
            0,
            lambda r: self.free.regular(lam, r),
            lambda _, start, end: self.free.transfer(lam, start, end),
            self._crossing,
        )
        # (U, dU/dx) just inside each layer's inner and outer radius.
        self.entries: list[Pair] = [(0, 0)]
        self.entries += [self._in_layer(i + 1, radius) for i, radius in enumerate(radii[:-1])]
        self.exits = [self._in_layer(index, radius) for index, radius in enumerate(radii)]

    def _crossing(self, old: int, new: int) -> Matrix:
        """For (U, -dU/dx), as psi and mu psi' are continuous."""
        x = self.lam * self.ar.number(self.block.system.radii[old])
        ratio = self.mu[old] / self.mu[new]
        return (1, (ratio - 1) / x), (0, ratio)

    def _in_layer(self, index: int, r: Value) -> Pair:
        u, minus_du = self._solution.at(Point(r, index))
        return u, -minus_du

    def secular(self) -> Value:
        """x = lambda R times the left side of the set's secular equation:

        x mu j' + (l+1) j, (C18);   x j' + (mu l + 1) j, (C23);   j, (C27).

        In a medium, mu stands for the ratio of the permeabilities at the surface.
        """
        (u, du), l, mu = self.exits[-1], self.block.l, self.mu[-2] / self.mu[-1]
        if self.static_set == 3:
            return u
        slope = self.lam * self.ar.number(self.block.system.radii[-1]) * du
        return (slope - u) * mu + u * (l + 1) if self.static_set == 1 else slope + u * mu * l

    def amplitude_squared(self) -> Value:
        """A_lambda^2 = 1 / (integral of mu U^2 dr), (C19), by (C36)."""
        total, l = 0, self.block.l
        for index, pairs in enumerate(zip(self.entries, self.exits, strict=True)):
            for sign, r, pair in zip((-1, 1), self.block.system.span(index), pairs, strict=True):
                if r != 0:
                    part = i1_equal_antiderivative(l, self.lam, self.ar.number(r), pair)
                    total += sign * self.mu[index] * part
        return 1 / total

    def potentials(self, points: list[Point]) -> list[Pair]:
        """(psi, r psi') with psi = A_lambda j_l(lambda r) in the core, (C15) and (C17).

        A_lambda is the principal square root. Outside the sphere this holds for set 1 only.
        """
        amplitude = self.ar.sqrt(self.amplitude_squared())
        return [(amplitude * a, amplitude * b) for a, b in map(self.shape, points)]

    def shape(self, point: Point) -> Pair:
        """(psi, r psi') without the factor A_lambda."""
        ar, radii, l = self.ar, self.block.system.radii, self.block.l
        if point.r == 0:
            return ar.number(0), ar.number(0)
        if point.region == len(radii):
            surface = self.shape(Point(radii[-1], point.region - 1))[0]
            psi = surface * (ar.number(radii[-1]) / ar.number(point.r)) ** (l + 1)
            return psi, -(l + 1) * psi
        u, du = self._in_layer(point.region, point.r)
        if self.static_set == 3 and point.r == radii[-1]:
            u = ar.number(0)  # (C27), which no ball could show
        return mode_potential(u / (self.lam * ar.number(point.r)), du)


def mode_potential(u_over_x: Value, du: Value) -> Pair:
    """(psi, r psi') = (U / x, U' - U / x) with x = lambda r, (C17)."""
    return u_over_x, du - u_over_x


def zero_mode_potential(l: int, psi: Value) -> Pair:
    """(psi, r psi') of a multiple of xi(r) = (r / R)^l."""
    return psi, psi * l


def zero_mode_amplitude_squared(ar: Arithmetic, block: Block, static_set: int) -> Value:
    """The square of A_0 in psi_0 = A_0 xi(r), the mode of sets 2 and 3 with lambda = 0:

    (mu - 1) / (mu R (mu l + l + 1)) = c^2 / alpha^2, (C25);   1 / (R (mu l + l + 1)), (C33).
    """
    mu, outer, radius, l = sphere_constants(ar, block)
    if static_set == 2:
        return c_squared(ar, block) / (l * (l + 1))
    return 1 / (radius * (mu * l + outer * (l + 1)))


def zero_mode_potentials(
    ar: Arithmetic, block: Block, static_set: int, points: list[Point]
) -> list[Pair]:
    """(psi_0, r psi_0') inside the sphere."""
    amplitude = ar.sqrt(zero_mode_amplitude_squared(ar, block, static_set))
    return [zero_mode_potential(block.l, amplitude * xi(ar, block, point.r)) for point in points]
