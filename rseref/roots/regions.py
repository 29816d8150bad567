"""Discs and rectangles of the complex plane, with exact edges."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TypeAlias

from flint import acb, arb, ctx

from rseref.arithmetic.balls import real_ball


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

    @cached_property
    def _edges_at(self) -> dict[int, list[arb]]:
        return {}

    def holds(self, z: acb) -> bool | None:
        """Whether the points of the ball lie in the rectangle; None if some do."""
        if ctx.prec not in self._edges_at:
            edges = (self.left, self.right, self.bottom, self.top)
            self._edges_at[ctx.prec] = [real_ball(edge) for edge in edges]
        left, right, bottom, top = self._edges_at[ctx.prec]
        x, y = z.real, z.imag
        if x < left or x > right or y < bottom or y > top:
            return False
        return True if left <= x <= right and bottom <= y <= top else None

    def __str__(self) -> str:
        left, right, bottom, top = map(float, (self.left, self.right, self.bottom, self.top))
        return f"{left:.15g} <= Re <= {right:.15g}, {bottom:.15g} <= Im <= {top:.15g}"


@dataclass(frozen=True)
class Disc:
    """|z| < radius."""

    radius: Fraction

    @property
    def bounds(self) -> Rectangle:
        return Rectangle(-self.radius, self.radius, -self.radius, self.radius)

    def meets(self, box: Rectangle) -> bool:
        x, y = max(box.left, -box.right, Fraction(0)), max(box.bottom, -box.top, Fraction(0))
        return x * x + y * y < self.radius**2

    def holds(self, z: acb) -> bool | None:
        size, radius = abs(z), _radius(self.radius, ctx.prec)
        return True if size < radius else False if size >= radius else None


@lru_cache(maxsize=16)
def _radius(radius: Fraction, bits: int) -> arb:
    return real_ball(radius)


Region: TypeAlias = Disc | Rectangle
