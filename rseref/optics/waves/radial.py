"""The left and right solutions (45) of a block, in any arithmetic."""

from copy import copy
from functools import cached_property
from typing import Any, TypeAlias

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.singularities import SingularityTracker
from rseref.model.geometry import Geometry
from rseref.model.profiles import VACUUM, Material
from rseref.model.system import Block, Point
from rseref.optics.waves.graded import Graded
from rseref.optics.waves.stacks import Stack
from rseref.optics.waves.transfer import (
    Matrix,
    Solution,
    apply,
    chain,
    diagonal,
    for_waves,
    wronskian,
)
from rseref.optics.waves.uniform import (
    Conducting,
    Dispersive,
    Interior,
    SymmetricDispersive,
    Uniform,
)

Vector: TypeAlias = tuple[Value, Value, Value]

# Polynomials in k^2 pay for this many layers, with at most this phase in each. They cost about as
# much as this many evaluations by Bessel functions.
_MANY_LAYERS, _THIN_PHASE, _PATIENCE = 12, 6, 12


class Radial:
    """A block's constants in one arithmetic. Get it from `radial`, inside `ar.working()`."""

    def __init__(self, ar: Arithmetic, block: Block, k: Value = None) -> None:
        self.ar, self.l, self.system, self.k = ar, block.l, block.system, k
        self.geometry, self.is_dispersive = self.system.geometry, self.system.is_dispersive
        self.regions = [_interior(ar, self.geometry, self.l, m, k) for m in self.system.materials]
        self._steps: dict[int, Vector] = {}
        self.surface = Point(self.system.radii[-1], len(self.system.layers) - 1)

    def at(self, k: Value) -> "Radial":
        """The same block with its dispersive layers taken at another k."""
        moved = copy(self)
        moved.k, moved._steps, moved.regions = k, {}, [region.at(k) for region in self.regions]
        return moved

    @cached_property
    def outside(self) -> Uniform:
        """The medium of an open system."""
        return Uniform(self.ar, self.l, self.system.medium, geometry=self.geometry)

    @cached_property
    def alpha(self) -> Value:
        """alpha = sqrt(l (l+1)), (27)."""
        return self.ar.sqrt(self.ar.number(self.geometry.alpha_squared(self.l)))

    def mu_at(self, point: Point) -> Value:
        return self.regions[point.region].mu_at(point.r)

    def eps_at(self, point: Point) -> Value:
        return self.regions[point.region].eps_at(point.r)

    def steps(self, index: int) -> Vector:
        """r (eps - eps'), r (mu - mu') and (1/mu' - 1/mu) alpha^2 / r at an interface.

        Primes mark the outer material. Each is multiplied by the geometry's measure.
        """
        if index not in self._steps:
            radius = self.system.radii[index]
            inner, outer = (side.norm_weights(radius) for side in self.regions[index : index + 2])
            r = self.ar.number(radius)
            measure = self.geometry.measure(r)
            self._steps[index] = (
                r * measure * (inner[0] - outer[0]),
                r * measure * (inner[1] - outer[1]),
                (outer[2] - inner[2]) * self.geometry.alpha_squared(self.l) * measure / r,
            )
        return self._steps[index]

    def left(self, k: Value) -> Solution:
        """The wave that the inner end allows: J(n k r) in the core, (87).

        In a dispersive core it is J(n k r) / n^(l+1), which has no branch point where n = 0. On a
        conducting core, that one of E and H2 which is not 0 is 1.
        """
        regions = self.regions
        return Solution(
            self.system.radii,
            0,
            lambda r: regions[0].central_wave() if r == 0 else regions[0].regular(k, r),
            lambda region, start, end: regions[region].transfer(k, start, end),
        )

    def right(self, k: Value) -> Solution:
        """The wave that the outer end allows: H(k r) outside. It is E_R of (87) divided by B3."""
        regions = self.regions
        return Solution(
            self.system.radii,
            len(regions) - 1,
            lambda r: regions[-1].outgoing(k, r),
            lambda region, start, end: regions[region].transfer(k, start, end),
            outward=False,
        )

    def static_left(self) -> Solution:
        """The solution (f, f'/mu) of (55) that is regular at the origin."""
        core, zero = self.regions[0], self.ar.number(0)
        return Solution(
            self.system.radii,
            0,
            lambda r: (zero, zero) if r == 0 else core.static_regular(r),
            self._static_transfer,
        )

    def static_right(self) -> Solution:
        """The solution (f, f'/mu) of (55) that vanishes at infinity."""
        radii, medium = self.system.radii, self.regions[-1]
        return Solution(
            radii, len(radii), medium.static_decaying, self._static_transfer, outward=False
        )

    def _static_transfer(self, region: int, start: Any, end: Any) -> Matrix:
        return self.regions[region].static_transfer(start, end)

    def secular(self, k: Value, *, cleared: bool = False) -> Value:
        """-W of the left and the right solution at the surface. A search needs nothing else."""
        radii, regions = self.system.radii, self.regions
        if cleared and self.is_dispersive:
            wave = self.cleared_surface_wave(k)
        elif len(radii) == 1:
            wave = regions[0].regular(k, radii[0])
        elif self._shells and (stacked := self._shells.matrices(k * k)):
            wave = apply(for_waves(chain(stacked), k), regions[0].regular(k, radii[0]))
        else:
            wave = self.left(k).leaving(len(radii) - 1)
        return wronskian(regions[-1].outgoing(k, radii[-1]), wave)

    def cleared_surface_wave(self, k: Value) -> Pair:
        """The left solution at the surface, times each dispersive mu that would divide it."""
        regions = self.regions
        solution = Solution(
            self.system.radii,
            0,
            lambda r: regions[0].cleared_regular(k, r),
            lambda region, start, end: regions[region].cleared_transfer(k, start, end),
            self._cleared_crossing,
        )
        return solution.entering(len(regions) - 1)

    def _cleared_crossing(self, old: int, new: int) -> Matrix | None:
        """Where (E / mu, H2) would be divided by the new mu, H2 is multiplied instead.

        A factor would add a false zero at a conductor, where E or H2 is 0, and between two mu that
        are multiples of each other.
        """
        before, after = self.regions[old], self.regions[new]
        if before.material.is_conductor or after.material.is_conductor:
            return None
        if before.weight is None:
            return None if after.weight is None else diagonal(1, after.weight)
        if after.weight is None:
            return diagonal(before.weight, 1)
        if ratio := before.material.mu.ratio_to(after.material.mu):
            return diagonal(self.ar.number(ratio), 1)
        return diagonal(before.weight, after.weight)

    @cached_property
    def _shells(self) -> Stack | None:
        """All layers but the core as one stack, if they are many."""
        ar, system, count = self.ar, self.system, len(self.system.layers)
        if count < _MANY_LAYERS or system.is_dispersive or not self.geometry.has_layer_series:
            return None
        if not isinstance(ar, Balls) or isinstance(ar, SingularityTracker):
            return None
        spans = tuple(zip(system.layers[1:], system.radii, system.radii[1:], strict=False))
        return Stack(ar, self.l, spans, _PATIENCE, _THIN_PHASE * count)

    def wronskian(self, left: Solution, right: Solution) -> Value:
        """(44) times the geometry's measure, which does not depend on r, taken at the surface."""
        last = self.surface.region
        return wronskian(left.on_interface(last), right.on_interface(last)) * self.surface_measure

    @cached_property
    def surface_measure(self) -> Value:
        return self.geometry.measure(self.ar.number(self.surface.r))

    def right_over_left(self, left: Solution, right: Solution) -> Value:
        """The ratio of the two solutions at a resonant state, where they are proportional."""
        last = self.surface.region
        part = max(region.surface_component for region in self.regions[last:])
        return right.on_interface(last)[part] / left.on_interface(last)[part]

    def vector(self, k: Value, point: Point, wave: Pair) -> Vector:
        """F = O(k, r) E = (E1, H2, -alpha E1 / (k r mu)), (37) and (38). A conductor has none."""
        if self.regions[point.region].material.is_conductor:
            return self.ar.number(0), self.ar.number(0), self.ar.number(0)
        if point.r == 0 or self.l == 0:  # at the centre, E1 / r tends to E1' or alpha is 0
            return wave[0], wave[1], self.alpha * wave[1]
        e_over_kr = wave[0] / (k * self.ar.number(point.r))
        return wave[0], wave[1], third_component(self.alpha, e_over_kr, self.mu_at(point))

    def over_r(self, k: Value, point: Point, wave: Pair) -> Vector:
        """F / r, the coefficients of Y_1, Y_2 and Y_3 in (28), by (31)."""
        r, (first, second, third) = self.ar.number(point.r), self.vector(k, point, wave)
        return first / r, second / r, third / r

    def regular_over_r_at_origin(self, k: Value) -> Vector:
        """The limit of F_L / r. J tends to x^2 / 3 for l = 1, and vanishes faster for other l."""
        zero = self.ar.number(0)
        if self.l > 1:
            return zero, zero, zero
        scale = -k * self.regions[0].central_eps() / 3
        return zero, 2 * scale, self.alpha * scale


def third_component(alpha: Value, e_over_kr: Value, mu: Value) -> Value:
    """H3 = -alpha E1 / (k r mu), the last row of (37)."""
    return e_over_kr * -alpha / mu


def _interior(ar: Arithmetic, geometry: Geometry, l: int, material: Material, k: Value) -> Interior:
    """The kind of region that solves the wave equation in this material."""
    if material.is_conductor:
        return Conducting(ar, material)
    if material.dispersions:
        return (Dispersive if l else SymmetricDispersive)(ar, l, material, k, geometry)
    if material.is_uniform:
        return Uniform(ar, l, material, geometry=geometry)
    if not geometry.has_layer_series:
        raise TypeError(f"a {geometry.name} has no graded layers")
    # The power series of a graded layer are entire in k^2, so it is singular where the vacuum is.
    return Uniform(ar, l, VACUUM) if isinstance(ar, SingularityTracker) else Graded(ar, l, material)


def radial(ar: Arithmetic, block: Block, k: Value = None) -> Radial:
    """The block in this arithmetic; its constants are computed once.

    A dispersive block needs k, and then serves for waves of that k alone.
    """
    found: Radial | None = block.memo.get(ar)
    if found is not None and not found.is_dispersive:
        return found
    if block.system.is_dispersive and k is None:
        raise TypeError("a dispersive block has no eps and mu until k is given")
    if found is None:
        found = Radial(ar, block, k)
    elif found.k is not k:  # the formulas of one state all ask for the same k
        found = found.at(k)
    block.memo[ar] = found
    return found


def cleared_secular(ar: Arithmetic, block: Block, k: Value) -> Value:
    """A multiple of D(k) that is singular only at k = 0 and at the poles of eps and mu.

    Unlike D, it has no pole where a dispersive mu (eps in TM) vanishes. Elsewhere it is D.
    """
    return radial(ar, block, k).secular(k, cleared=True)
