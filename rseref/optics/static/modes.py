"""The three sets of static modes of Appendix C. Set 1, which is (58), allows any layers too.

For U = lambda r psi / A, (58) with w = r^2 mu reads

    (mu U')' / mu + (lambda^2 - (alpha^2 + r mu' / mu) / r^2) U = 0.

In a uniform layer that is (C8) in x = lambda r, and in a uniform core U = J(x). In a graded layer
it is the wave equation (35) of n = 1 with 1 / mu in place of mu, but for the term r mu' / mu, which
the power series of `graded_series` take along. There U tends to J(x) at the origin.
"""

from typing import Any

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.singularities import SingularityTracker
from rseref.model.profiles import VACUUM, Material, Profile, ratio
from rseref.model.system import Block, Point
from rseref.optics.static.pole import c_squared, sphere_constants, xi
from rseref.optics.waves.graded import Graded
from rseref.optics.waves.integrals import i1_equal_antiderivative
from rseref.optics.waves.transfer import Matrix, Solution
from rseref.optics.waves.uniform import Uniform


class _StaticMaterial(Material):
    is_static = True


class GradedPotential(Graded):
    """A layer in which mu depends on r. As in a uniform one, a wave is (U, -dU/dx)."""

    def __init__(self, ar: Arithmetic, l: int, mu: Profile) -> None:
        inverse = ratio(mu.as_ratio().denominator, mu.as_ratio().numerator)
        super().__init__(ar, l, _StaticMaterial(mu, inverse))

    def regular(self, k: Value, r: Any) -> Pair:
        u, flux = super().regular(k, r)
        return u, flux * self.mu_at(r)

    def transfer(self, k: Value, start: Any, end: Any) -> Matrix:
        (a, c), (b, d) = super().transfer(k, start, end)
        here, there = self.mu_at(start), self.mu_at(end)
        return (a, c * there), (b / here, d * there / here)


def static_layers(ar: Arithmetic, block: Block) -> list[Uniform | GradedPotential]:
    """The solutions of (58) in each layer. They are kept, as a graded layer's are costly."""
    if (ar, "static") not in block.memo:
        # The power series are entire in lambda^2, so they are singular where the vacuum is.
        is_tracking, free = isinstance(ar, SingularityTracker), Uniform(ar, block.l, VACUUM)
        block.memo[ar, "static"] = [
            GradedPotential(ar, block.l, m.mu) if m.mu.depends_on_r and not is_tracking else free
            for m in block.system.layers
        ]
    layers: list[Uniform | GradedPotential] = block.memo[ar, "static"]
    return layers


def has_graded_weight(block: Block) -> bool:
    """Whether mu depends on r in some layer. The static modes do not depend on eps."""
    return any(layer.mu.depends_on_r for layer in block.system.layers)


def has_real_weights(block: Block) -> bool:
    """Whether mu is real everywhere. Then a mode's conjugate is a mode, with the conjugate A^2."""
    return all(material.mu.is_real for material in block.system.materials)


class StaticMode:
    """The solution of (58) that is regular at the origin, for any lambda."""

    def __init__(self, ar: Arithmetic, block: Block, static_set: int, lam: Value) -> None:
        self.ar, self.block, self.static_set, self.lam = ar, block, static_set, lam
        layers, radii = static_layers(ar, block), block.system.radii
        self.solution = Solution(
            radii,
            0,
            lambda r: layers[0].regular(lam, r),
            lambda region, start, end: layers[region].transfer(lam, start, end),
            self._crossing,
        )

    def _mu(self, region: int, r: Value) -> Value:
        return self.block.system.materials[region].mu.at(self.ar, r=r)

    def _crossing(self, old: int, new: int) -> Matrix:
        """For (U, -dU/dx), as psi and mu psi' are continuous."""
        radius = self.block.system.radii[old]
        step = self._mu(old, radius) / self._mu(new, radius)
        return (1, (step - 1) / (self.lam * self.ar.number(radius))), (0, step)

    def _in_layer(self, index: int, r: Value) -> Pair:
        """(U, dU/dx)."""
        u, minus_du = self.solution.at(Point(r, index))
        return u, -minus_du

    def secular(self) -> Value:
        """x = lambda R times the left side of the set's secular equation:

        x mu j' + (l+1) j, (C18);   x j' + (mu l + 1) j, (C23);   j, (C27).

        In a medium, mu stands for the ratio of the permeabilities at the surface.
        """
        l, radius, last = (
            self.block.l,
            self.block.system.radii[-1],
            len(self.block.system.layers) - 1,
        )
        (u, du), mu = self._in_layer(last, radius), self._mu(last, radius) / self._mu(-1, radius)
        if self.static_set == 3:
            return u
        slope = self.lam * self.ar.number(radius) * du
        return (slope - u) * mu + u * (l + 1) if self.static_set == 1 else slope + u * mu * l

    def amplitude_squared(self) -> Value:
        """A_lambda^2 = 1 / (integral of mu U^2 dr), (C19), by (C36)."""
        if has_graded_weight(self.block):
            return self.amplitude_squared_by_slope()
        total, system = 0, self.block.system
        for index in range(len(system.layers)):
            for sign, r in zip((-1, 1), system.span(index), strict=True):
                if r != 0:
                    place = self.ar.number(r), self._in_layer(index, r)
                    part = i1_equal_antiderivative(self.block.l, self.lam, *place)
                    total += sign * self._mu(index, r) * part
        return 1 / total

    def amplitude_squared_by_slope(self) -> Value:
        """A_lambda^2 = -2 lambda R / (mu_m U(R) dS/dlambda) at a zero of the `secular` S of set 1.

        mu_m is that of the medium. This holds for any mu(r), because by (58) mu U^2 is the
        derivative in r of mu (U' dU/dlambda - U dU'/dlambda) / (2 lambda).
        """
        ar, block, lam, radius = self.ar, self.block, self.lam, self.block.system.radii[-1]
        slope = ar.slope(lambda other, z: StaticMode(other, block, 1, z).secular(), lam)
        outside = len(block.system.layers)
        u, _ = self._in_layer(outside - 1, radius)
        square = -2 * lam * ar.number(radius) / (self._mu(outside, radius) * u * slope)
        # With real weights and a real lambda^2 it is real, but a quotient does not show it.
        is_real = block.system.is_graded and has_real_weights(block) and (lam * lam).imag == 0
        return ar.on_axis(square, real=True) if is_real else square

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
