"""The left and right solutions (45) of a block, in any arithmetic."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import TypeAlias

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.singularities import SingularityTracker
from rseref.model.profiles import VACUUM, Material
from rseref.model.system import Block, Point
from rseref.optics.waves.graded import Graded
from rseref.optics.waves.stacks import Stack
from rseref.optics.waves.uniform import (
    Dispersive,
    Matrix,
    Uniform,
    apply,
    carried,
    chain,
    for_waves,
    on_the_way,
    wronskian,
)

Vector: TypeAlias = tuple[Value, Value, Value]
Interior: TypeAlias = Uniform | Graded | Dispersive
"""The solutions of the wave equation within one layer, or in the surrounding medium."""

# Polynomials in k^2 pay for this many layers, with at most this phase in each. They cost about as
# much as this many evaluations by Bessel functions.
_MANY_LAYERS, _THIN_PHASE, _PATIENCE = 12, 6, 12


class Radial:
    """A block's constants in one arithmetic. Get it from `radial`, inside `ar.working()`."""

    def __init__(self, ar: Arithmetic, block: Block, k: Value = None) -> None:
        self.ar, self.l, self.system = ar, block.l, block.system
        self.outside = Uniform(ar, block.l, self.system.medium)
        self.regions: list[Interior] = [
            *(_interior(ar, block.l, material, k) for material in self.system.layers),
            self.outside,
        ]
        self.is_dispersive, self.k = self.system.is_dispersive, k
        self._steps: dict[int, Vector] = {}
        self.surface = Point(self.system.radii[-1], len(self.system.layers) - 1)

    def at(self, k: Value) -> "Radial":
        """The same block with its dispersive layers taken at another k."""
        moved = copy(self)
        moved.k, moved._steps = k, {}
        moved.regions = [
            Dispersive(self.ar, self.l, old.material, k) if isinstance(old, Dispersive) else old
            for old in self.regions
        ]
        return moved

    @cached_property
    def alpha(self) -> Value:
        """alpha = sqrt(l (l+1)), (27)."""
        return self.ar.sqrt(self.ar.number(self.l * (self.l + 1)))

    def mu_at(self, point: Point) -> Value:
        return self.regions[point.region].mu_at(point.r)

    def eps_at(self, point: Point) -> Value:
        return self.regions[point.region].eps_at(point.r)

    def steps(self, index: int) -> Vector:
        """r (eps - eps'), r (mu - mu') and (1/mu' - 1/mu) alpha^2 / r at an interface.

        Primes mark the outer material.
        """
        if index not in self._steps:
            radius, (inner, outer) = self.system.radii[index], self.regions[index : index + 2]
            mu, outer_mu, r = inner.mu_at(radius), outer.mu_at(radius), self.ar.number(radius)
            self._steps[index] = (
                r * (inner.eps_at(radius) - outer.eps_at(radius)),
                r * (mu - outer_mu),
                (1 / outer_mu - 1 / mu) * (self.l * (self.l + 1)) / r,
            )
        return self._steps[index]

    def left(self, k: Value) -> "Solution":
        """The wave that is regular at the origin: J(n k r) in the core, (87).

        In a dispersive core it is J(n k r) / n^(l+1), which has no branch point where n = 0.
        """
        return Solution(
            self,
            lambda r: self.regions[0].regular(k, r),
            lambda region, start, end: region.transfer(k, start, end),
            home=0,
        )

    def secular(self, k: Value) -> Value:
        """-W of the left and the right solution. A search needs nothing else of them."""
        radii = self.system.radii
        wave = self.regions[0].regular(k, radii[0])
        if len(radii) > 1:
            stacked = self._shells.matrices(k * k) if self._shells else None
            wave = carried(wave, [for_waves(chain(stacked), k)] if stacked else self._transfers(k))
        return wronskian(self.outside.outgoing(k, radii[-1]), wave)

    def left_on_interfaces(self, k: Value) -> list[Pair]:
        """The left solution at the outer radius of each layer."""
        wave = self.regions[0].regular(k, self.system.radii[0])
        if len(self.system.radii) == 1:
            return [wave]
        return [wave, *on_the_way(wave, self._transfers(k))]

    @cached_property
    def _shells(self) -> Stack | None:
        """All layers but the core as one stack, if they are many."""
        ar, system, count = self.ar, self.system, len(self.system.layers)
        if count < _MANY_LAYERS or system.is_dispersive:
            return None
        if not isinstance(ar, Balls) or isinstance(ar, SingularityTracker):
            return None
        spans = tuple(zip(system.layers[1:], system.radii, system.radii[1:], strict=False))
        return Stack(ar, self.l, spans, _PATIENCE, _THIN_PHASE * count)

    def _transfers(self, k: Value) -> list[Matrix]:
        radii = self.system.radii
        spans = zip(self.regions[1:], radii, radii[1:], strict=False)
        return [region.transfer(k, start, end) for region, start, end in spans]

    def right(self, k: Value) -> "Solution":
        """The wave that is outgoing: H(k r) outside. It is E_R of (87) divided by B3."""
        return Solution(
            self,
            lambda r: self.outside.outgoing(k, r),
            lambda region, start, end: region.transfer(k, start, end),
            home=len(self.regions) - 1,
        )

    def static_left(self) -> "Solution":
        """The solution (f, f'/mu) of (55) that is regular at the origin."""
        return Solution(self, _constant(self.regions[0]).static_regular, _static_transfer, home=0)

    def static_right(self) -> "Solution":
        """The solution (f, f'/mu) of (55) that vanishes at infinity."""
        last = len(self.regions) - 1
        return Solution(self, self.outside.static_decaying, _static_transfer, home=last)

    def wronskian(self, left: "Solution", right: "Solution") -> Value:
        """(44), which does not depend on r, taken at the surface."""
        last = self.surface.region
        return wronskian(left.on_interface(last), right.on_interface(last))

    def vector(self, k: Value, point: Point, wave: Pair) -> Vector:
        """F = O(k, r) E = (E1, H2, -alpha E1 / (k r mu)), (37) and (38)."""
        if point.r == 0:
            return wave[0], wave[1], wave[0]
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
        core = self.regions[0]
        if isinstance(core, Dispersive):  # eps / n^2
            scale = -k / (3 * core.mu)
        else:
            scale = -k * self.ar.number(core.material.at_origin.eps.value) / 3
        return zero, 2 * scale, self.alpha * scale


def third_component(alpha: Value, e_over_kr: Value, mu: Value) -> Value:
    """H3 = -alpha E1 / (k r mu), the last row of (37)."""
    return e_over_kr * -alpha / mu


def _static_transfer(region: Interior, start: Value, end: Value) -> Matrix:
    return _constant(region).static_transfer(start, end)


def _constant(region: Interior) -> Uniform | Graded:
    if isinstance(region, Dispersive):
        raise TypeError("the static solutions need materials that do not depend on k")
    return region


def _interior(ar: Arithmetic, l: int, material: Material, k: Value) -> Interior:
    if material.dispersions:
        return Dispersive(ar, l, material, k)
    if material.is_uniform:
        return Uniform(ar, l, material)
    # The power series of a graded layer are entire in k^2, as a uniform layer is.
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


class Solution:
    """A solution that is known in its `home` region, and continuous across the interfaces."""

    def __init__(
        self,
        radial: Radial,
        at_home: Callable[[Value], Pair],
        transfer: Callable[[Interior, Value, Value], Matrix],
        home: int,
    ) -> None:
        self.radial, self.at_home, self.transfer, self.home = radial, at_home, transfer, home
        self._interfaces: list[Pair] = []  # in the order in which they are met from home

    def on_interface(self, index: int) -> Pair:
        """The pair at the outer radius of layer `index`."""
        radii, known = self.radial.system.radii, self._interfaces
        order = range(len(radii)) if self.home == 0 else range(len(radii) - 1, -1, -1)
        while len(known) <= order.index(index):
            here = order[len(known)]
            if known:
                before = order[len(known) - 1]
                region = self.radial.regions[max(here, before)]
                known.append(apply(self.transfer(region, radii[before], radii[here]), known[-1]))
            else:
                known.append(self.at_home(radii[here]))
        return known[order.index(index)]

    def at(self, point: Point) -> Pair:
        radii = self.radial.system.radii
        for index in (point.region - 1, point.region):
            if 0 <= index < len(radii) and point.r == radii[index]:
                return self.on_interface(index)
        if point.r == 0:  # asked of regular solutions only
            return (self.radial.ar.number(0),) * 2
        if point.region == self.home:
            return self.at_home(point.r)
        entry = point.region - 1 if self.home == 0 else point.region
        region = self.radial.regions[point.region]
        return apply(self.transfer(region, radii[entry], point.r), self.on_interface(entry))


def cleared_surface_wave(waves: Radial, k: Value) -> Pair:
    """The left solution at the surface, times each dispersive mu by which it would be divided.

    In a dispersive layer the pair (E / mu, H2) moves as a plain pair does. So only an interface
    divides by mu, and there H2 is multiplied instead. Where the mu of the layer before is a
    multiple of it, nothing needs clearing, and a factor would add a false zero.
    """
    system, wave = waves.system, None
    before: Dispersive | None = None  # the last layer, if its E is held as E / mu
    for index, layer in enumerate(waves.regions[:-1]):
        span = system.span(index)
        if isinstance(layer, Dispersive) and layer.material.mu.depends_on_k:
            if wave is None:
                wave = layer.plain_regular(span[1])
            else:
                wave = apply(layer.plain_transfer(*span), _entering(wave, before, layer))
            before = layer
        elif wave is None:
            wave = layer.regular(k, span[1])
        else:
            wave, before = apply(layer.transfer(k, *span), _leaving(wave, before)), None
    assert wave is not None
    return _leaving(wave, before)


def _leaving(wave: Pair, before: Dispersive | None) -> Pair:
    return (wave[0] * before.mu, wave[1]) if before else wave


def _entering(wave: Pair, before: Dispersive | None, layer: Dispersive) -> Pair:
    if before and (ratio := before.material.mu.ratio_to(layer.material.mu)):
        return wave[0] * layer.ar.number(ratio), wave[1]
    e, h = _leaving(wave, before)
    return e, h * layer.mu


def cleared_secular(ar: Arithmetic, block: Block, k: Value) -> Value:
    """A multiple of D(k) that is singular only at k = 0 and at the poles of eps and mu.

    Unlike D, it has no pole where a dispersive mu (eps in TM) vanishes.
    """
    waves = radial(ar, block, k)
    return -wronskian(cleared_surface_wave(waves, k), waves.right(k).at(waves.surface))
