"""The points of the plane of k at which a dispersive sphere has states of every large l."""

from collections import deque
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

from flint import acb, arb

from rseref.arithmetic.balls import real_ball, value_and_slope
from rseref.arithmetic.base import Arithmetic, Value
from rseref.model.profiles import Dispersion, Oscillator, Profile, profile_at
from rseref.model.system import Block
from rseref.optics.zones import BOUNDS, uniform_value, without_pole_at_0
from rseref.roots.regions import Rectangle, Region

_MOST_BOXES = 2000
_SHARPENING_STEPS = 8
_MARGIN = 2.0**-50  # any will do: it keeps a point on a closed edge from counting as inside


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
    for radius, materials in zip(system.radii, pairwise(system.materials), strict=True):
        inner, outer = (_on_interface(material.mu, radius) for material in materials)
        if not (isinstance(inner, Dispersion) or isinstance(outer, Dispersion)):
            continue
        for zero in _zeros_in(partial(_sum_across, inner, outer), region):
            # Where both sides vanish or are infinite together, their ratio need not be -1.
            value = uniform_value(inner, zero)
            if value.is_finite() and not value.contains(0):
                return PileUp(
                    f"surface plasmons of every large l pile up at kR = {_text(zero)}, where "
                    f"{name} is opposite on the two sides of an interface",
                    _is_inside(zero, region),
                )
    return None


def _material_pole(block: Block, region: Region) -> PileUp | None:
    for layer in block.physical.layers:
        for model, partner in ((layer.eps, layer.mu), (layer.mu, layer.eps)):
            if not isinstance(model, Dispersion):
                continue
            for pole in chain.from_iterable(map(_poles, model.oscillators)):
                # A zero of the partner would keep n finite.
                factor = uniform_value(partner, pole)
                if region.holds(pole) is False or (factor.is_finite() and factor.contains(0)):
                    continue
                reason = f"states of every l pile up at kR = {_text(pole)}, a pole of {model.text}"
                return PileUp(reason, _is_inside(pole, region))
    return None


def _is_inside(point: acb, region: Region) -> bool:
    spread = arb(0, point.abs_upper() * _MARGIN)
    return bool(region.holds(point + acb(spread, spread)))


def _on_interface(profile: Profile, radius: Fraction) -> Profile:
    return profile if isinstance(profile, Dispersion) else (profile_at(profile, radius),)


def _sum_across(inner: Profile, outer: Profile, ar: Arithmetic, k: Value) -> Value:
    """Without its pole at k = 0, round which no box could be ruled out."""
    inside, outside = without_pole_at_0(ar, inner, outer, k)
    return inside + outside


def _poles(term: Oscillator) -> list[acb]:
    """The zeros of stiffness + damping s + s^2 with s = -ik, but for k = 0, which k^2 removes."""
    damping, stiffness = term.damping.value(BOUNDS), term.stiffness.value(BOUNDS)
    if not term.stiffness:
        return [-BOUNDS.i * damping] if term.damping else []
    root = (4 * stiffness - damping * damping).sqrt()
    return [(sign * root - BOUNDS.i * damping) / 2 for sign in (1, -1)]


def _zeros_in(function: Callable[[Arithmetic, Value], Value], region: Region) -> Iterator[acb]:
    """Zeros in the region that an interval Newton step proves. It may miss or repeat some."""
    boxes = deque([region.bounds])
    for _ in range(_MOST_BOXES):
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
