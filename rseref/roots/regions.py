"""Parts of the complex plane, with exact edges.

Each region has `bounds`, a rational rectangle round it; `meets(box)`, which is false only if the
two share no point; and `holds(z)`, which is None for a ball that may lie across an edge.
Edges are stored for each precision under the lock, so that no other thread can change it meanwhile.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeAlias

from flint import acb, arb, ctx

from rseref.arithmetic.balls import real_ball
from rseref.arithmetic.base import PRECISION_LOCK
from rseref.arithmetic.exact import Exact, rational_text
from rseref.arithmetic.pi_multiples import PiMultiple

Edge: TypeAlias = Fraction | PiMultiple
"""A real number; a wavelength or an energy makes it a multiple of pi."""

_AROUND_PI = Fraction("3.141592653589793238"), Fraction("3.141592653589793239")


@dataclass(frozen=True)
class Rectangle:
    """A closed rectangle."""

    left: Fraction
    right: Fraction
    bottom: Fraction
    top: Fraction

    @property
    def bounds(self) -> "Rectangle":
        return self

    @property
    def is_symmetric(self) -> bool:
        return self.left == -self.right

    def mirrored(self) -> "Rectangle":
        return Rectangle(-self.right, -self.left, self.bottom, self.top)

    def meets(self, other: "Rectangle") -> bool:
        return (
            self.left <= other.right
            and other.left <= self.right
            and self.bottom <= other.top
            and other.bottom <= self.top
        )

    def contains(self, other: "Rectangle") -> bool:
        return (
            self.left <= other.left
            and other.right <= self.right
            and self.bottom <= other.bottom
            and other.top <= self.top
        )

    def overlaps(self, other: "Rectangle") -> bool:
        """Whether they share more than points of their edges."""
        return (
            self.left < other.right
            and other.left < self.right
            and self.bottom < other.top
            and other.bottom < self.top
        )

    def __reduce__(self) -> tuple[type, tuple[Fraction, ...]]:
        """A worker gets it without the stored balls, which cannot be pickled."""
        return Rectangle, (self.left, self.right, self.bottom, self.top)

    @cached_property
    def _edges_at(self) -> dict[int, list[arb]]:
        return {}

    def holds(self, z: acb) -> bool | None:
        """Whether the points of the ball lie in the rectangle; None if some do."""
        if (edges := self._edges_at.get(ctx.prec)) is None:
            with PRECISION_LOCK:
                exact_edges = (self.left, self.right, self.bottom, self.top)
                edges = self._edges_at[ctx.prec] = [real_ball(edge) for edge in exact_edges]
        return _between(z, *edges)

    def __str__(self) -> str:
        left, right, bottom, top = map(float, (self.left, self.right, self.bottom, self.top))
        return f"{left:.15g} <= Re <= {right:.15g}, {bottom:.15g} <= Im <= {top:.15g}"


@dataclass(frozen=True)
class Window:
    """A closed rectangle with a multiple of pi among its edges. Get one from `window`."""

    left: Edge
    right: Edge
    bottom: Edge
    top: Edge

    @cached_property
    def bounds(self) -> Rectangle:
        return Rectangle(
            bracket(self.left)[0],
            bracket(self.right)[1],
            bracket(self.bottom)[0],
            bracket(self.top)[1],
        )

    def meets(self, box: Rectangle) -> bool:
        return self.bounds.meets(box)

    def holds(self, z: acb) -> bool | None:
        return _between(z, *map(_ball_of_edge, (self.left, self.right, self.bottom, self.top)))


def window(left: Edge, right: Edge, bottom: Edge, top: Edge) -> Rectangle | Window:
    """The closed rectangle with these edges."""
    rational = [edge for edge in (left, right, bottom, top) if isinstance(edge, Fraction)]
    return Rectangle(*rational) if len(rational) == 4 else Window(left, right, bottom, top)


@dataclass(frozen=True)
class Disc:
    """|z| < radius."""

    radius: Edge

    @property
    def bounds(self) -> Rectangle:
        reach = bracket(self.radius)[1]
        return Rectangle(-reach, reach, -reach, reach)

    def meets(self, box: Rectangle) -> bool:
        return _squared_distance(Exact(Fraction(0)), box) < bracket(self.radius)[1] ** 2

    def holds(self, z: acb) -> bool | None:
        if (radius := self._radius_at.get(ctx.prec)) is None:
            with PRECISION_LOCK:
                radius = self._radius_at[ctx.prec] = _ball_of_edge(self.radius)
        return _is_below(abs(z), radius)

    def __reduce__(self) -> tuple[type, tuple[Edge]]:
        """A worker gets it without the stored balls, which cannot be pickled."""
        return Disc, (self.radius,)

    @cached_property
    def _radius_at(self) -> dict[int, arb]:
        return {}


@dataclass(frozen=True)
class Band:
    """0 < low <= Re z <= high, with |Q| = Re z / (2 |Im z|) at least `min_q`."""

    low: Edge
    high: Edge
    min_q: Fraction

    @cached_property
    def bounds(self) -> Rectangle:
        right = bracket(self.high)[1]
        height = right / (2 * self.min_q)
        return Rectangle(bracket(self.low)[0], right, -height, height)

    def meets(self, box: Rectangle) -> bool:
        nearest = max(box.bottom, -box.top, Fraction(0))
        return self.bounds.meets(box) and 2 * self.min_q * nearest <= box.right

    def holds(self, z: acb) -> bool | None:
        x, least = z.real, abs(z.imag) * _ball_of_edge(2 * self.min_q)
        low, high = _ball_of_edge(self.low), _ball_of_edge(self.high)
        if x < low or x > high or x < least:
            return False
        return True if low <= x <= high and x >= least else None


Region: TypeAlias = Disc | Rectangle | Window | Band


@dataclass(frozen=True)
class ExcludedDisc:
    """|z - centre| < radius: a disc round a singularity, which a search leaves out."""

    centre: Exact
    radius: Fraction

    @property
    def bounds(self) -> Rectangle:
        return self.square(Fraction(1))

    def mirrored(self) -> "ExcludedDisc":
        return ExcludedDisc(-self.centre.conjugate(), self.radius)

    def square(self, share: Fraction) -> Rectangle:
        """The square round the centre whose half side is this share of the radius."""
        x, y, half = self.centre.re, self.centre.im, share * self.radius
        return Rectangle(x - half, x + half, y - half, y + half)

    def meets(self, box: Rectangle) -> bool:
        return _squared_distance(self.centre, box) < self.radius**2

    def holds(self, z: acb) -> bool | None:
        centre = acb(real_ball(self.centre.re), real_ball(self.centre.im))
        return _is_below(abs(z - centre), real_ball(self.radius))

    def __str__(self) -> str:
        offset = f" - ({self.centre})" if self.centre else ""
        return f"|kR{offset}| < {rational_text(self.radius)}"


def bracket(edge: Edge) -> tuple[Fraction, Fraction]:
    """A rational number at or below the edge, and one at or above it."""
    if not isinstance(edge, PiMultiple):
        return edge, edge
    low, high = sorted(edge.factor.re * pi for pi in _AROUND_PI)
    return low, high


def _ball_of_edge(edge: Edge) -> arb:
    """The edge at the working precision."""
    with PRECISION_LOCK:
        return _stored_ball(edge, ctx.prec)


@lru_cache(maxsize=64)
def _stored_ball(edge: Edge, bits: int) -> arb:
    return real_ball(edge.factor.re) * arb.pi() if isinstance(edge, PiMultiple) else real_ball(edge)


def _between(z: acb, left: arb, right: arb, bottom: arb, top: arb) -> bool | None:
    x, y = z.real, z.imag
    if left <= x <= right and bottom <= y <= top:
        return True
    return False if x < left or x > right or y < bottom or y > top else None


def _is_below(size: arb, limit: arb) -> bool | None:
    if size < limit:
        return True
    return False if size >= limit else None


def _squared_distance(point: Exact, box: Rectangle) -> Fraction:
    x = max(box.left - point.re, point.re - box.right, Fraction(0))
    y = max(box.bottom - point.im, point.im - box.top, Fraction(0))
    return x * x + y * y
