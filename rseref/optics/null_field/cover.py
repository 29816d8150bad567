"""Boxes that cover a region and avoid the points where states pile up; and the orders they need."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import ceil, inf, sqrt

import numpy
from flint import acb

from rseref.arithmetic.balls import Balls
from rseref.errors import InputError, argument
from rseref.model.system import System
from rseref.optics.null_field.contours import size_of
from rseref.optics.null_field.surface import Body
from rseref.optics.resonances.cutoff import halves
from rseref.roots.regions import Rectangle, Region

_ROUGH = Balls(64)
# Shares of the largest |kR|. The boxes reach at least _SLACK beyond the region. The margins are
# unequal, so that no cut falls on an axis, where states are often found.
_SLACK = Fraction(1, 2**13)
_MARGINS = tuple(Fraction(share, 10007) for share in (53, 37, 43, 29))
_CLEARANCE = 0.25  # of a box's size, between it and a point where states pile up
_SPARE_ORDERS = 5
# A wave of the order l outside has zeros from |kr| = 2 l / 3 on, like a material of this index.
_LEAST_INDEX = 1.5
_GRID = numpy.linspace(0, 1, 9)  # where the materials are looked at, along each side of a box


class Cover:
    """The boxes of a region. If states come in pairs k and -conj k, they cover Re k >= 0 only."""

    def __init__(self, body: Body, region: Region, attempt: int = 0) -> None:
        self.body, self.region = body, region
        self.is_folded = System((Fraction(1),), (body.material,)).is_mirror_symmetric
        bounds = region.bounds
        left, right, bottom, top = bounds.left, bounds.right, bounds.bottom, bounds.top
        if self.is_folded:
            left, right = max(left, -right, Fraction(0)), max(right, -left)
        scale = max(map(abs, (left, right, bottom, top))) or Fraction(1)
        self.scale, self.slack = float(scale), _SLACK * scale
        a, b, c, d = (share * scale * (1 + Fraction(attempt, 7)) for share in _MARGINS)
        self._hazards = list(_hazards(body))
        self.boxes = list(self._clear_parts(Rectangle(left - a, right + b, bottom - c, top + d)))

    def is_wanted(self, box: Rectangle) -> bool:
        """Whether a state in the box, or its mirror image, may be in the region or near it."""
        slack = self.slack
        grown = Rectangle(box.left - slack, box.right + slack, box.bottom - slack, box.top + slack)
        return self.region.meets(grown) or (self.is_folded and self.region.meets(grown.mirrored()))

    def _clear_parts(self, box: Rectangle) -> Iterator[Rectangle]:
        if not self.is_wanted(box):
            return
        size = size_of(box)
        near = [why for z, why in self._hazards if _distance(z, box) < _CLEARANCE * size]
        if not near:
            yield box
        elif size < self.slack:
            raise InputError(
                f"the region holds or touches {near[0]}, where states pile up without end; "
                f"give a {argument('window')} or a {argument('band')} that leaves it out"
            )
        else:
            for half in halves(box):
                yield from self._clear_parts(half)

    def orders_needed(self) -> float:
        """How many values of l it takes for every state in the boxes to appear."""
        body, highest = self.body, 0.0
        for box, (across, up) in product(self.boxes, product(_GRID, _GRID)):
            k = complex(
                box.left + across * (box.right - box.left), box.bottom + up * (box.top - box.bottom)
            )
            with _ROUGH.working():
                eps, mu = map(complex, body.material.at(_ROUGH, acb(k)))
            size = abs(k) * float(body.extent[1])
            highest = max(
                highest,
                size * max(abs(eps * mu) ** 0.5, _LEAST_INDEX),
                _plasmon_order(eps, mu, size, body.elongation),
                _plasmon_order(mu, eps, size, body.elongation),
            )
        if highest == inf:
            return inf
        return max(ceil(highest) - body.m, 0) + ceil(_SPARE_ORDERS * body.elongation)


def _plasmon_order(own: complex, other: complex, size: float, elongation: float) -> float:
    """The l of a surface plasmon where eps is `own` and mu the `other`, or the reverse, at most.

    Near eps = -1, the static plasmons have |eps + 1| below about elongation / l. A flat surface
    adds a wave whose index is the root of |(mu + 1) / (2 (eps + 1))|.
    """
    gap = abs(own + 1)
    return elongation / gap + size * sqrt(abs(other + 1) / (2 * gap)) if gap else inf


def _distance(z: complex, box: Rectangle) -> float:
    across = max(box.left - z.real, z.real - box.right, 0)
    up = max(box.bottom - z.imag, z.imag - box.top, 0)
    return float(max(across, up))


def _hazards(body: Body) -> Iterator[tuple[complex, str]]:
    """The poles of eps and mu, and where either is -1, each with its description."""
    for name, profile in (("eps", body.material.eps), ("mu", body.material.mu)):
        poles = [*map(complex, profile.poles()), *([0j] if profile.pole_order_at_0 else [])]
        for k in poles:
            yield k, f"a pole of {name}, at kR = {_shown(k)}"
        for k in profile.roughly_where(-1):
            yield k, f"kR = {_shown(k)}, at which {name} = -1"


def _shown(z: complex) -> str:
    """Six digits, without the parts that are only rounding errors."""
    re, im = (part if abs(part) > 1e-12 * abs(z) else 0.0 for part in (z.real, z.imag))
    return f"{re:.6g}{im:+.6g}j" if im else f"{re:.6g}"
