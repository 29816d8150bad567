"""An l above which a bounded region of the plane of k holds no resonant state.

The region is covered by boxes. On each, the bounds of docs/tails.md show at once for every l from
some order on that the left solution cannot join the outgoing wave.

There is no such l if the region holds a point at which states of every large l pile up.
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb

from rseref import work
from rseref.arithmetic.balls import real_ball, value_and_slope
from rseref.arithmetic.base import Arithmetic, Value
from rseref.model.profiles import Profile
from rseref.model.system import Block, Polarization, System
from rseref.optics.large_l.reflections import (
    BOUNDS,
    RadialSpan,
    RegionBounds,
    Slacks,
    enclose_region,
    enclose_regions,
    entries,
    inverse_mismatch,
    stretches_of,
    without_pole_at_0,
)
from rseref.roots.regions import Rectangle, Region

_LARGEST_ORDER = 2**44  # beyond n kR of any region that may be asked for
_MOST_BOXES = 4000
_REFINED_BOXES = 300  # after these, a box is split only if it has no bound at all
_EXCESS = Fraction(51, 50)  # a box is split if its order is this far above that of its centre

_MOST_PLASMON_BOXES = 2000
_SHARPENING_STEPS = 8
_MARGIN = 2.0**-50  # any will do: it keeps a point on a closed edge from counting as inside


@dataclass(frozen=True)
class Cutoff:
    """`highest` is a proven l above which there is no state, or else None, with the `reason`.

    `is_endless` says that the region holds states of every large l, so that no such l exists.
    """

    highest: int | None
    is_endless: bool = False
    reason: str = ""


def highest_order(system: System, pol: Polarization, region: Region) -> int | None:
    """A proven l above which the region holds no state, or None. `cutoff` says why not."""
    return cutoff(system, pol, region).highest


def cutoff(system: System, pol: Polarization, region: Region) -> Cutoff:
    """Where the states of one polarization in the region end, if they do."""
    if system.is_empty:
        return Cutoff(0)
    block = Block(system.merged(), 1, pol)
    with BOUNDS.working():
        if found := pile_up(block, region):
            return Cutoff(None, found.is_inside, found.reason)
        first = _first_empty_order(block, region)
    if first is None:
        order, name = system.geometry.order_name, system.geometry.polarization_names[pol]
        return Cutoff(
            None, reason=f"no {order} could be proven above which there is no {name} state"
        )
    return Cutoff(first - 1)


def has_no_state(block: Block, bounds: Rectangle) -> bool:
    """True if one bound shows that the rectangle holds no state of a block with l >= 1."""
    with BOUNDS.working():
        return _Emptiness(block, ball_of(bounds)).holds_from(block.l)


def _first_empty_order(block: Block, region: Region) -> int | None:
    """An order from which no box holds a state.

    `first` only rises, so a box that is settled stays so. The order that a box's centre needs is
    the best that splitting could reach, and the box is split until its own is nearly as low.
    """
    first, boxes = 1, deque([region.bounds])
    for done in range(_MOST_BOXES):
        if not boxes:
            return first
        work.check_time("bounding l")
        box = boxes.popleft()
        whole = _Emptiness(block, ball_of(box))
        if whole.holds_from(first):
            continue
        centre = whole.k.mid()
        if region.holds(centre):
            at_centre = _Emptiness(block, centre).least_order(first)
            if at_centre is None:
                return None
            first = at_centre
            if whole.holds_from(tolerated := int(first * _EXCESS) + 1):
                first = whole.least_order(first) or tolerated
                continue
        if done > _REFINED_BOXES and (needed := whole.least_order(first)):
            first = needed
        else:
            boxes.extend(half for half in halves(box) if region.meets(half))
    return None


class _Emptiness:
    """The claim that a ball of k holds no state with l at or above some order."""

    def __init__(self, block: Block, k: acb) -> None:
        self.block, self.k = block, k
        self.medium = enclose_region(block, k, len(block.system.layers))
        self.stretches: list[RadialSpan] = stretches_of(block, k)

    @cached_property
    def enclosures(self) -> list[RegionBounds]:
        return enclose_regions(self.block, self.k)

    def holds_from(self, first: int) -> bool:
        if inverse_mismatch(self.stretches, Slacks(self.medium, first)):
            return True
        if self.block.system.is_graded:
            return False
        return (
            entries([Slacks(bounds, first) for bounds in self.enclosures], outward=True) is not None
        )

    def least_order(self, low: int) -> int | None:
        """An order from `low` on for which the claim holds: the least that bisection finds."""
        if self.holds_from(low):
            return low
        if not self.holds_from(_LARGEST_ORDER):
            return None
        low, high, step = low + 1, low + 1, 2
        while not self.holds_from(high):
            low, high, step = high + 1, min(high + step, _LARGEST_ORDER), 2 * step
        while low < high:
            middle = (low + high) // 2
            if self.holds_from(middle):
                high = middle
            else:
                low = middle + 1
        return high


class PileUp(NamedTuple):
    """`is_inside` is False for a point on the region's edge, whose states may lie outside."""

    reason: str
    is_inside: bool


def pile_up(block: Block, region: Region) -> PileUp | None:
    """A point of the region at which states of every large l are proven to gather, if one is found.

    Call it inside `BOUNDS.working()`.
    """
    return _plasmons(block, region) or _material_pole(block, region)


def _plasmons(block: Block, region: Region) -> PileUp | None:
    system, name = block.system, block.exchange("eps", "mu")[1]
    order = system.geometry.order_name
    for radius, materials in zip(system.radii, pairwise(system.materials), strict=True):
        if any(material.is_conductor for material in materials):
            continue
        inner, outer = (material.mu.at_radius(radius) for material in materials)
        if not (inner.depends_on_k or outer.depends_on_k):
            continue
        for zero in _zeros_in(partial(_sum_across, inner, outer), region):
            # Where both sides vanish or are infinite together, their ratio need not be -1.
            value = inner.at(BOUNDS, zero)
            if value.is_finite() and not value.contains(0):
                return PileUp(
                    f"surface plasmons of every large {order} pile up at kR = {_text(zero)}, where "
                    f"{name} is opposite on the two sides of an interface",
                    _is_inside(zero, region),
                )
    return None


def _material_pole(block: Block, region: Region) -> PileUp | None:
    for layer in block.physical.layers:
        for model, partner in ((layer.eps, layer.mu), (layer.mu, layer.eps)):
            for pole in model.poles():
                # A zero of the partner would keep n finite.
                factor = partner.at(BOUNDS, pole)
                if region.holds(pole) is False or (factor.is_finite() and factor.contains(0)):
                    continue
                order, where = block.system.geometry.order_name, f"kR = {_text(pole)}"
                reason = f"states of every {order} pile up at {where}, a pole of {model.text}"
                return PileUp(reason, _is_inside(pole, region))
    return None


def _is_inside(point: acb, region: Region) -> bool:
    spread = arb(0, point.abs_upper() * _MARGIN)
    return bool(region.holds(point + acb(spread, spread)))


def _sum_across(inner: Profile, outer: Profile, ar: Arithmetic, k: Value) -> Value:
    """Without its pole at k = 0, round which no box could be ruled out."""
    inside, outside = without_pole_at_0(ar, inner, outer, k)
    return inside + outside


def _zeros_in(function: Callable[[Arithmetic, Value], Value], region: Region) -> Iterator[acb]:
    """Zeros in the region that an interval Newton step proves. It may miss or repeat some."""
    boxes = deque([region.bounds])
    for _ in range(_MOST_PLASMON_BOXES):
        if not boxes:
            break
        box = boxes.popleft()
        k = ball_of(box)
        if not function(BOUNDS, k).contains(0):
            continue
        zero = _proven_zero(function, k)
        if zero is None:
            boxes.extend(half for half in halves(box) if region.meets(half))
        elif region.holds(zero) is not False:
            yield zero


def _proven_zero(function: Callable[[Arithmetic, Value], Value], k: acb) -> acb | None:
    """A tight ball round the one zero near the ball k, if the interval Newton test passes."""
    spread = arb(0, 2 * k.rad())  # a zero may lie on the edge between two boxes
    around = k.mid() + acb(spread, spread)
    zero = _newton_step(function, around)
    if not (zero.is_finite() and around.contains_interior(zero)):
        return None
    for _ in range(_SHARPENING_STEPS):
        zero = _newton_step(function, zero)
    return zero if zero.rel_accuracy_bits() > BOUNDS.bits // 2 else None


def _newton_step(function: Callable[[Arithmetic, Value], Value], k: acb) -> acb:
    slope = value_and_slope(function, BOUNDS.bits, k)[1]
    return k.mid() - function(BOUNDS, k.mid()) / slope


def _text(k: acb) -> str:
    parts = [0.0 if part.contains(0) else float(part) for part in (k.real, k.imag)]
    if not parts[1]:
        return f"{parts[0]:.6g}"
    return f"{complex(*parts):.6g}" if parts[0] else f"{parts[1]:.6g}j"


def ball_of(box: Rectangle) -> acb:
    left, right, bottom, top = map(real_ball, (box.left, box.right, box.bottom, box.top))
    return acb(left.union(right), bottom.union(top))


def halves(box: Rectangle) -> tuple[Rectangle, Rectangle]:
    left, right, bottom, top = box.left, box.right, box.bottom, box.top
    if right - left >= top - bottom:
        middle = (left + right) / 2
        return Rectangle(middle, right, bottom, top), Rectangle(left, middle, bottom, top)
    middle = (bottom + top) / 2
    return Rectangle(left, right, bottom, middle), Rectangle(left, right, middle, top)
