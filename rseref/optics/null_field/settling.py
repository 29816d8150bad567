"""The states of a body in a region: counted at two truncations, and refined until they settle."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from math import ceil, log2
from typing import TypeAlias

from flint import acb, arb

from rseref import limits, work
from rseref.arithmetic.balls import Balls
from rseref.errors import InputError, UndecidedError
from rseref.optics.null_field.contours import Contours, UnresolvedError, secant
from rseref.optics.null_field.cover import Cover
from rseref.optics.null_field.determinant import Family, NullField, Resolution, families
from rseref.optics.null_field.surface import Body
from rseref.roots.regions import Region

Cells: TypeAlias = tuple[str, ...]
Rounding: TypeAlias = Callable[[acb], Cells | None]

_SEARCH_DIGITS = 12
_SPARE_DIGITS = 5  # to which a zero is found, beyond those that are to settle
_GUARD_BITS = 64
_DIGITS_PER_ORDER = 0.8  # that the quadrature gains, beyond integrating the harmonics exactly
_MOST_ATTEMPTS = 6
# A zero of a finer matrix is taken as found when a step is this share of the last change.
_ENOUGH = 1e-10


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
            try:
                return [e for f in families(self.body) for e in self._confirmed(f, orders)]
            except UnresolvedError as error:
                obstacle = error
            orders = more_orders(orders)
        raise UndecidedError(f"the states of this shape do not settle: {obstacle}")

    def _confirmed(self, family: Family, orders: int) -> list[_Estimate]:
        cover = self.cover
        coarse, fine = (self.field(n, _SEARCH_DIGITS) for n in (orders, more_orders(orders)))
        with fine.balls.working():
            first, second = (
                Contours(partial(field.determinant, family), cover.scale)
                for field in (coarse, fine)
            )
            if sum(map(first.count, cover.boxes)) != sum(map(second.count, cover.boxes)):
                raise UnresolvedError("their number changes with the truncation")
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
