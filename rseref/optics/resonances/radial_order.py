"""The radial order of a state: how many half waves its field has between the centre and R.

The order depends only on l and k, so it also says where the states of a low order can lie.
"""

from bisect import bisect_left
from collections import deque
from fractions import Fraction
from functools import reduce
from itertools import count, pairwise
from math import inf
from typing import NamedTuple

from flint import acb, arb

from rseref import work
from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.base import Pair
from rseref.arithmetic.certain import precisions
from rseref.arithmetic.exact import Exact
from rseref.errors import UndecidedError
from rseref.model.system import Block, System
from rseref.optics.resonances.cutoff import ball_of, halves
from rseref.optics.resonances.spectrum import resonant_states, variation_rate
from rseref.roots.regions import Rectangle, Region
from rseref.roots.root import Root

_FIRST_BITS, _MOST_BITS = 64, 2**13
_FIRST_PIECES = 16  # of a graded layer; each doubling of the bits takes four times as many
_EXTERIOR_DECAY = Fraction(2, 5)
_MOST_BOXES = 1000  # that are split
_MOST_EXACT_ORDER = 2**50  # up to here a double holds l + 1/2 exactly


def radial_order(block: Block, root: Root) -> int:
    """The least whole number at or above Phi / pi, or 0 for an exterior state.

    With x(r) = |Re(n(r) k)| r and v = l + 1/2, Phi is the integral of sqrt(x^2 - v^2) / r over the
    part of the sphere where x > v. It is the phase that the wave gathers where it oscillates.

    An exterior state belongs to the space round the sphere. With z = n k R in the medium, it has
    |z| < v and Im z < -2/5, and the integral of |Im(n k)| over the radius is above 1.
    """
    pieces = _FIRST_PIECES
    for bits in precisions(_FIRST_BITS, _MOST_BITS):
        balls = Balls(bits)
        with balls.working():
            order = _order(balls, block, root.enclosure(bits), pieces)
        if order is not None:
            return order
        pieces *= 4
    raise UndecidedError(f"the state near {complex(root):.15g} lies between two radial orders")


def radial_order_at(block: Block, k: Exact) -> int | None:
    """The same for a printed kR; None if that lies too near the border between two orders."""
    balls = Balls(_FIRST_BITS)
    with balls.working():
        orders = (_order(balls, block, balls.number(k), _FIRST_PIECES * more) for more in (1, 16))
        return next((order for order in orders if order is not None), None)


def _order(ar: Balls, block: Block, k: acb, pieces: int) -> int | None:
    waves, v = _LocalWaves(ar, block.system, k, pieces), block.system.geometry.bessel_order(block.l)
    phase, margins = waves.phase(v), [v - waves.outer_size, *waves.exterior_margins]
    if phase.is_zero() or all(margin > 0 for margin in margins):
        return 0
    order = (phase / arb.pi()).ceil().unique_fmpz() if phase.is_finite() else None
    return int(order) if order is not None and any(margin <= 0 for margin in margins) else None


class _LocalWaves:
    """What decides the radial order of every l, over a ball of k.

    A state is exterior if v exceeds `outer_size`, and the `exterior_margins` are all positive.
    """

    def __init__(self, ar: Balls, system: System, k: acb, pieces: int) -> None:
        self.stretches: list[tuple[arb, arb, arb]] = []  # |Re(n k)|, and the radii of its two ends
        self.materials: list[Pair] = []  # eps and mu in each stretch, and in an open medium
        damping = arb(0)
        for index, layer in enumerate(system.layers):
            if layer.is_conductor:
                continue
            inner, outer = system.span(index)
            steps = 1 if layer.is_uniform else pieces
            radii = (real_ball(inner + (outer - inner) * step / steps) for step in range(steps + 1))
            for low, high in pairwise(radii):
                work.check_time("finding a radial order")
                eps, mu = layer.at(ar, k, low.union(high))
                q = _either_root(eps * mu) * k
                self.stretches.append((abs(q.real), low, high))
                self.materials.append((eps, mu))
                damping += abs(q.imag) * (high - low)
        self.k, self.outer_size, self.exterior_margins = k, arb(0), [arb(0)]  # a cavity has none
        self.z = None
        if not system.is_closed:
            self.materials.append(system.medium.at(ar))
            n = ar.sqrt(ar.number(system.medium.index_squared))
            self.z = n * k * real_ball(system.radii[-1])
            self.outer_size = abs(self.z)
            self.exterior_margins = [-self.z.imag - real_ball(_EXTERIOR_DECAY), damping - 1]

    def phase(self, v: float) -> arb:
        """Phi, which falls as v rises."""
        return sum((_phase_between(*stretch, arb(v)) for stretch in self.stretches), arb(0))

    def is_ruled_out_by_energy(self) -> bool:
        """Whether Poynting's theorem leaves no state of any l at these k.

        For a state that decays outside, the integral of Im(k eps) |E|^2 + Im(k mu) |H|^2 over all
        space is 0. So the two factors cannot have one sign everywhere.
        """
        factors = [(self.k * value).imag for material in self.materials for value in material]
        if self.z is not None and not self.z.imag > 0:
            return False
        return all(factor > 0 for factor in factors) or all(factor < 0 for factor in factors)


class _Box(NamedTuple):
    """A part of the plane of k, and the l that may have a state of a low order in it."""

    rectangle: Rectangle
    first: int
    last: float  # infinite if no bound is known


class LowOrders:
    """Where the states with a radial order from 1 to `most` can lie, for every l at once.

    The region is covered by boxes. Phi is above `most` pi below a box's first l, and above its last
    l, Phi is 0 or the state is exterior. A box with no l between, or with no state at all, goes.
    """

    def __init__(self, system: System, region: Region, most: int) -> None:
        self.system, self.region, self.most = system, region, most
        self.boxes: list[_Box] = []
        pending = deque([region.bounds])
        with (balls := Balls(_FIRST_BITS)).working():
            for done in count():
                if not pending:
                    break
                if (box := self._examined(balls, pending.popleft())) is None:
                    continue
                if done < _MOST_BOXES and not self._is_small(box.rectangle):
                    pending.extend(half for half in halves(box.rectangle) if region.meets(half))
                else:
                    self.boxes.append(box)

    def orders(self) -> range | None:
        """The l that may have such a state, or None if they are not bounded."""
        last = max((box.last for box in self.boxes), default=-1)
        first = min((box.first for box in self.boxes), default=0)
        return None if last == inf else range(first, int(last) + 1)

    def states(self, block: Block, bits: int) -> list[Root]:
        """The block's states in the region that have such an order, proven complete."""
        own = [box.rectangle for box in self.boxes if box.first <= block.l <= box.last]
        if not own:
            return []
        within = Rectangle(
            min(box.left for box in own),
            max(box.right for box in own),
            min(box.bottom for box in own),
            max(box.top for box in own),
        )
        roots = resonant_states(block, self.region, bits, within)
        return [root for root in roots if 1 <= radial_order(block, root) <= self.most]

    def _examined(self, ar: Balls, rectangle: Rectangle) -> _Box | None:
        geometry = self.system.geometry
        waves = _LocalWaves(ar, self.system, ball_of(rectangle), _FIRST_PIECES)
        if waves.is_ruled_out_by_energy():
            return None
        reach = reduce(arb.max, (along * high for along, _, high in waves.stretches), arb(0))
        if all(margin > 0 for margin in waves.exterior_margins):
            reach = reach.min(waves.outer_size) if reach.is_finite() else waves.outer_size
        if not reach.is_finite():
            return _Box(rectangle, geometry.lowest_order, inf)
        last = int((reach.upper() - geometry.bessel_order(0)).upper().floor().unique_fmpz())

        def may_be_low(l: int) -> bool:
            return not waves.phase(geometry.bessel_order(l)) > self.most * arb.pi()

        # Bisection ends just above an l that is proven too high, and then so are all below it.
        orders = range(geometry.lowest_order, min(last, _MOST_EXACT_ORDER) + 1)
        first = orders.start + bisect_left(orders, True, key=may_be_low)
        return _Box(rectangle, first, last) if first <= last else None

    def _is_small(self, box: Rectangle) -> bool:
        """Whether a wave gathers less than a radian across it."""
        middle = complex(box.left + box.right, box.bottom + box.top) / 2
        size = float(max(box.right - box.left, box.top - box.bottom))
        return size * variation_rate(self.system, middle) < 1


def _either_root(square: acb) -> acb:
    """One of the two square roots, taken away from the branch cut."""
    root: acb = (-square).sqrt() * acb(0, 1) if square.real < 0 else square.sqrt()
    return root


def _root(x: arb) -> arb:
    """The square root of the part of the ball that is not negative."""
    if not x.is_finite():
        return x
    least, most = (end.sqrt() if end > 0 else arb(0) for end in (x.lower(), x.upper()))
    return least.union(most)


def _phase_between(q: arb, low: arb, high: arb, v: arb) -> arb:
    """The integral of sqrt(q^2 - v^2 / r^2) from low to high, which rises with q."""
    if not q.is_finite():
        return q
    least, most = (_phase(end * high, v) - _phase(end * low, v) for end in (q.lower(), q.upper()))
    return least.union(most)


def _phase(x: arb, v: arb) -> arb:
    """sqrt(x^2 - v^2) - v arccos(v / x), and 0 for x <= v."""
    if x <= v:
        return arb(0)
    if v.is_zero():
        return x
    root = _root(x * x - v * v)
    return root - v * (root / v).atan()
