"""The radial order of a state: how many half waves its field has between the centre and R."""

from fractions import Fraction
from itertools import pairwise

from flint import acb, arb

from rseref import work
from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.certain import precisions
from rseref.arithmetic.exact import Exact
from rseref.errors import UndecidedError
from rseref.model.profiles import Material
from rseref.model.system import Block
from rseref.roots.root import Root

_FIRST_BITS, _MOST_BITS = 64, 2**13
_FIRST_PIECES = 16  # of a graded layer; each doubling of the bits takes four times as many
_EXTERIOR_DECAY = Fraction(2, 5)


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
    system, v = block.system, arb(block.system.geometry.bessel_order(block.l))
    phase, damping = arb(0), arb(0)
    for index, layer in enumerate(system.layers):
        if layer.is_conductor:
            continue
        inner, outer = system.span(index)
        count = 1 if layer.is_uniform else pieces
        radii = (real_ball(inner + (outer - inner) * step / count) for step in range(count + 1))
        for low, high in pairwise(radii):
            work.check_time("finding a radial order")
            along, across = _parts_of_root(_squared_index(ar, layer, k, low.union(high)) * k * k)
            phase += _phase_between(along, low, high, v)
            damping += across * (high - low)
    margins = [arb(0)]  # a cavity has no exterior
    if not system.is_closed:
        n = ar.sqrt(ar.number(system.medium.index_squared))
        z = n * k * real_ball(system.radii[-1])
        margins = [v - abs(z), -z.imag - real_ball(_EXTERIOR_DECAY), damping - 1]
    if phase.is_zero() or all(margin > 0 for margin in margins):
        return 0
    order = (phase / arb.pi()).ceil().unique_fmpz() if phase.is_finite() else None
    return int(order) if order is not None and any(margin <= 0 for margin in margins) else None


def _squared_index(ar: Balls, material: Material, k: acb, r: arb) -> acb:
    eps, mu = material.at(ar, k, r)
    square: acb = eps * mu
    return square


def _parts_of_root(square: acb) -> tuple[arb, arb]:
    """|Re| and |Im| of a square root, by a formula that has no branch cut."""
    size = abs(square)
    return _root((size + square.real) / 2), _root((size - square.real) / 2)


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
