"""The states of a body in a region: found, counted again, and refined until their digits settle.

The region is covered by boxes that avoid the points where states pile up. The zeros of the
determinant in them are found at one truncation. A second search, at a higher truncation and along
other contours, must then find no zero besides those.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import combinations, product
from math import ceil, inf, log2, prod, sqrt
from typing import TypeAlias

import numpy
from flint import acb, arb

from rseref import limits, work
from rseref.arithmetic.balls import Balls
from rseref.errors import InputError, UndecidedError, argument
from rseref.model.system import System
from rseref.optics.null_field.contours import (
    Contours,
    Function,
    UnresolvedError,
    divided,
    secant,
    size_of,
)
from rseref.optics.null_field.determinant import Body, Family, NullField, Resolution, families
from rseref.roots.regions import Rectangle, Region

Cells: TypeAlias = tuple[str, ...]
Rounding: TypeAlias = Callable[[acb], Cells | None]

_SEARCH_DIGITS = 12
_SPARE_DIGITS = 5  # to which a zero is found, beyond those that are to settle
_GUARD_BITS = 64
_DIGITS_PER_ORDER = 0.8  # that the quadrature gains, beyond integrating the harmonics exactly
_MOST_ATTEMPTS = 6
# A zero of a finer matrix is taken as found when a step is this share of the last change.
_ENOUGH = 1e-10


_ROUGH = Balls(64)
# Shares of the largest |kR|. The boxes reach at least _SLACK beyond the region. The margins are
# unequal, so that no cut falls on an axis, where states are often found.
_SLACK = Fraction(1, 2**13)
_MARGINS = tuple(Fraction(share, 10007) for share in (53, 37, 43, 29))
# The second search keeps inside the boxes of the first, and divides its own in another ratio.
_SECOND_MARGINS = tuple(Fraction(share, 10007) for share in (23, 17, 31, 19))
_SECOND_CUT = Fraction(3, 7)
_CLEARANCE = 0.25  # of a box's size, between it and a point where states pile up
_SPARE_ORDERS = 5
# A wave of the order l outside has zeros from |kr| = 2 l / 3 on, like a material of this index.
_LEAST_INDEX = 1.5
_GRID = numpy.linspace(0, 1, 9)  # where the materials are looked at, along each side of a box


@dataclass(frozen=True)
class _Estimate:
    """A zero of one family's determinant, and how far it moved when the resolution last rose."""

    family: Family
    k: acb
    change: arb
    orders: int
    is_imaginary: bool = False

    @property
    def ball(self) -> acb:
        spread = arb(0, self.change.abs_upper())
        return acb(0 if self.is_imaginary else self.k.real + spread, self.k.imag + spread)


class Cover:
    """The boxes of a region. If states come in pairs k and -conj k, they cover Re k >= 0 only."""

    def __init__(
        self, body: Body, region: Region, attempt: int = 0, margins: Sequence[Fraction] = _MARGINS
    ) -> None:
        self.body, self.region = body, region
        self.is_folded = System((Fraction(1),), (body.material,)).is_mirror_symmetric
        bounds = region.bounds
        left, right, bottom, top = bounds.left, bounds.right, bounds.bottom, bounds.top
        if self.is_folded:
            left, right = max(left, -right, Fraction(0)), max(right, -left)
        scale = max(map(abs, (left, right, bottom, top))) or Fraction(1)
        self.scale, self.slack = float(scale), _SLACK * scale
        a, b, c, d = (share * scale * (1 + Fraction(attempt, 7)) for share in margins)
        self._accumulation_points = list(_accumulation_points(body))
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
        near = [
            why for z, why in self._accumulation_points if _distance(z, box) < _CLEARANCE * size
        ]
        if not near:
            yield box
        elif size < self.slack:
            raise InputError(
                f"the region holds or touches {near[0]}, where states pile up without end; "
                f"give a {argument('window')} or a {argument('band')} that leaves it out"
            )
        else:
            for half in divided(box):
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


def resolution(body: Body, orders: int, digits: int, scale: float) -> Resolution:
    """The nodes and the precision that go with a truncation, for |kR| up to `scale`."""
    nodes = orders + body.m + 4 + ceil(_DIGITS_PER_ORDER * orders / body.digits_per_node)
    # Waves vary as r^l and as exp(ikr) along the surface, and the integrals cancel by that much.
    lost = (orders + body.m) * log2(body.elongation) + 3 * scale * float(body.extent[1])
    lost += 2 * max(0, -log2(scale * float(body.extent[1])))  # the static parts cancel too
    return Resolution(
        orders, nodes + nodes % 2, ceil(digits * log2(10) + lost) + orders + _GUARD_BITS
    )


def more_orders(orders: int) -> int:
    return orders + max(4, orders // 4)


def body_states(body: Body, region: Region, digits: int, rounded: Rounding) -> list[Cells]:
    """What `rounded` makes of every state in the region, by rising |k| and then Re k.

    It is given a ball whose radius is the change that the last rise of the resolution made, and
    returns None as long as that is too wide. It is expected to ask for `digits` digits.
    """
    search = _BodySearch(body, region)
    states = []
    for estimate in work.tracked("settling digits", search.estimates()):
        states += search.settled(estimate, digits, rounded)
    with Balls(limits.MAX_BITS).working():  # so that the keys are exact
        states.sort(key=lambda state: (state[0].real ** 2 + state[0].imag ** 2, state[0].real))
    return [cells for _, cells in states for _ in range(2 if body.is_self_dual else 1)]


def _require_no_other_zero(determinant: Function, found: list[_Estimate], cover: Cover) -> None:
    """The second count, which shares no contour, no sample and no matrix with the first.

    The zeros that were found are divided out, so they cannot hide one that was missed.
    """

    def remainder(k: acb) -> acb:
        return (determinant(k) / prod(k - estimate.k for estimate in found)).mid()

    contours = Contours(remainder, cover.scale, _SECOND_CUT)
    for box in cover.boxes:
        for zero in contours.zeros(box, cover.is_wanted):
            x, y = Fraction(float(zero.real)), Fraction(float(zero.imag))
            if cover.is_wanted(Rectangle(x, x, y, y)):
                raise UnresolvedError(f"only one count finds that near kR = {complex(zero):.6g}")


class _BodySearch:
    def __init__(self, body: Body, region: Region) -> None:
        self.body, self.region, self.cover = body, region, Cover(body, region)
        self.fields: dict[Resolution, NullField] = {}

    def field(self, orders: int, digits: int) -> NullField:
        wanted = resolution(self.body, orders, digits, self.cover.scale)
        if wanted not in self.fields:
            self.fields[wanted] = NullField(self.body, wanted)
        return self.fields[wanted]

    def estimates(self) -> list[_Estimate]:
        """Every zero near the region, from two truncations that agree on their number and place."""
        needed = self.cover.orders_needed()
        if needed > limits.MAX_SHAPE_SEARCH_ORDERS:
            raise InputError(
                f"the region needs more than the limit of {limits.MAX_SHAPE_SEARCH_ORDERS} values "
                "of l, as |n kR| is too large in it or eps or mu too near -1; give a smaller one"
            )
        orders = int(needed)
        for attempt in range(_MOST_ATTEMPTS):
            self.cover = Cover(self.body, self.region, attempt)
            second = Cover(self.body, self.region, attempt, _SECOND_MARGINS)
            try:
                return [e for f in families(self.body) for e in self._confirmed(f, orders, second)]
            except UnresolvedError as error:
                obstacle = error
            orders = more_orders(orders)
        raise UndecidedError(f"the states of this shape do not settle: {obstacle}")

    def _confirmed(self, family: Family, orders: int, second: Cover) -> list[_Estimate]:
        """The zeros of one family. Each persists at the next truncation, which has no others."""
        cover = self.cover
        coarse, fine = (self.field(n, _SEARCH_DIGITS) for n in (orders, more_orders(orders)))
        with fine.balls.working():
            first = Contours(partial(coarse.determinant, family), cover.scale)
            slack = arb(float(cover.slack))
            estimates = []
            for box in cover.boxes:
                for zero in first.zeros(box, cover.is_wanted):
                    estimate = self._finer(_Estimate(family, zero, slack, orders), _SEARCH_DIGITS)
                    if estimate is None:
                        raise UnresolvedError(f"the one near kR = {complex(zero):.6g} moves")
                    estimates.append(estimate)
            for a, b in combinations(estimates, 2):
                if a.ball.overlaps(b.ball):
                    raise UnresolvedError(f"two near kR = {complex(a.k):.6g} are too close")
            _require_no_other_zero(partial(fine.determinant, family), estimates, second)
            return list(self._unmirrored(estimates)) if cover.is_folded else estimates

    def _unmirrored(self, estimates: list[_Estimate]) -> Iterator[_Estimate]:
        """Those with Re k >= 0. A lone zero that overlaps its mirror image is that image."""
        for estimate in estimates:
            if estimate.ball.real.contains(0):
                k = acb(0, estimate.k.imag)
                yield _Estimate(estimate.family, k, estimate.change, estimate.orders, True)
            elif estimate.k.real > 0:
                yield estimate

    def _finer(self, estimate: _Estimate, digits: int) -> _Estimate | None:
        """The same zero at the next resolution, or None if there is none near."""
        orders = more_orders(estimate.orders)
        field = self.field(orders, digits)
        with field.balls.working():
            floor = (self.cover.scale / arb(10) ** (digits + _SPARE_DIGITS)).mid()
            # A step along the imaginary axis keeps an imaginary k exactly so.
            offset = acb(0, max(floor, (estimate.change * _ENOUGH**0.5).mid()))
            tolerance = max(floor, (estimate.change * _ENOUGH).mid())
            function = partial(field.determinant, estimate.family)
            found = secant(function, estimate.k, offset, tolerance, float(self.cover.slack))
            if found is None:
                return None
            k, step = found
            change = (abs(k - estimate.k) + abs(step) + floor).mid()
            return _Estimate(estimate.family, k, change, orders, estimate.is_imaginary)

    def settled(
        self, estimate: _Estimate, digits: int, rounded: Rounding
    ) -> list[tuple[acb, Cells]]:
        """The state and its mirror image, as far as they lie in the region."""
        wanted = max(digits, _SEARCH_DIGITS)
        while True:
            with self.field(estimate.orders, wanted).balls.working():
                k = estimate.ball
                images = [k]
                if self.cover.is_folded and not estimate.is_imaginary:
                    images.append(acb(-k.real, k.imag))
                inside = [self.region.holds(image) for image in images]
                kept = [image for image, holds in zip(images, inside, strict=True) if holds]
                states = [(image.mid(), cells) for image in kept if (cells := rounded(image))]
                if None not in inside and len(states) == len(kept):
                    return states
                if estimate.change < self.cover.scale / arb(10) ** (wanted + _SPARE_DIGITS - 1):
                    # The precision is what holds it back: one part is far smaller than the other.
                    wanted += wanted // 2
            finer = None
            if more_orders(estimate.orders) <= limits.MAX_SHAPE_ORDERS:
                finer = self._finer(estimate, wanted)
            if finer is None:
                raise UndecidedError(
                    f"{digits} digits of the state near kR = {complex(estimate.k):.9g} have not "
                    f"settled with {estimate.orders} values of l; ask for fewer"
                )
            estimate = finer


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


def _accumulation_points(body: Body) -> Iterator[tuple[complex, str]]:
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
