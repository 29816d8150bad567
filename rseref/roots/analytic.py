"""The function whose zeros are wanted, and what is known about it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from flint import acb

from rseref.arithmetic.balls import value_and_slope
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import Exact
from rseref.roots.regions import ExcludedDisc, Rectangle

Formula: TypeAlias = Callable[[Arithmetic, Value], Value]

_SLOT_SHARE = Fraction(11, 16)  # of a radius; below 1 / sqrt 2 a square lies within the disc


@dataclass(frozen=True)
class BranchCut:
    """A branch point at 0, with its cut along the negative imaginary axis.

    No zero with |z| < `radius` is listed. Above the real axis both formulas are the function.
    Below it, each is the function on its own side, and is continued across the cut as far as the
    real axis. So zeros are counted on each side along a path that keeps clear of those next to the
    cut, and the ones that lie beyond it, on another sheet, are dropped.
    """

    radius: Fraction
    from_right: Formula
    from_left: Formula

    @property
    def disc(self) -> ExcludedDisc:
        return ExcludedDisc(Exact(Fraction(0)), self.radius)


@dataclass(frozen=True)
class Side:
    """One side of a branch cut: Re z >= 0 if `sign` is +1, and Re z < 0 if it is -1.

    The function that is continued from there jumps on the opposite half of the real axis. No path
    enters the slot round that half and the origin, whose half width is `half_width`.
    """

    sign: int
    half_width: Fraction
    is_mirrored_above: bool  # whether the `mirror` symmetry holds for Im z > 0

    def slot(self, box: Rectangle) -> Rectangle:
        """The slot, from beyond the box to its end."""
        half = self.half_width
        far = 2 * max(abs(box.left), abs(box.right), half)
        slot = Rectangle(-far, half, -half, half)
        return slot if self.sign > 0 else slot.mirrored()

    def may_jump_in(self, z: acb) -> bool:
        return z.imag.contains(0) and not z.real * self.sign > 0

    def meets(self, box: Rectangle) -> bool:
        return box.right >= 0 if self.sign > 0 else box.left < 0

    def holds(self, z: acb) -> bool | None:
        if z.real >= 0:
            return self.sign > 0
        return self.sign < 0 if z.real < 0 else None


@dataclass(frozen=True)
class Analytic:
    """A formula that runs in any arithmetic, and is analytic outside its `excluded` discs.

    The search checks that no singularity lies outside them, and lists no zero within them. It
    refuses a formula that has a branch point and no `cut`. `side` is set by `on_side` alone.

    `rate` and `order` say that its parts vary on the scale 1 / (rate + order / |z|), and
    `local_rate` stands in for `rate` where that changes from place to place. `factors` is the
    number of matrices that it multiplies, whose errors add up. These only steer the step sizes,
    and `guesses` only where the search looks first. The rest are facts on which proofs rely:

    - `mirror`: f(-conj z) is a constant times conj f(z);
    - `conjugate`: f(conj z) is a constant times conj f(z);
    - `even`: f(-z) is a constant times f(z);
    - `tilt`: a number n^2, not real, such that f has the `mirror` symmetry in terms of n z;
    - `origin_order`: the order of its zero at z = 0, which is not wanted;
    - `has_envelope`: the formula is linear in each Bessel pair, and a polynomial in z otherwise.
    """

    formula: Formula
    rate: float
    order: int
    mirror: bool = False
    conjugate: bool = False
    even: bool = False
    tilt: Exact | None = None
    origin_order: int = 0
    has_envelope: bool = False
    guesses: tuple[complex, ...] = ()
    excluded: tuple[ExcludedDisc, ...] = ()
    local_rate: Callable[[complex], float] | None = None
    factors: int = 1
    cut: BranchCut | None = None
    side: Side | None = None

    def on_side(self, sign: int) -> "Analytic":
        """The function right (+1) or left (-1) of its cut, continued across it."""
        assert self.cut
        return replace(
            self,
            formula=self.cut.from_right if sign > 0 else self.cut.from_left,
            mirror=False,
            conjugate=False,
            even=False,
            side=Side(sign, self.cut.radius * _SLOT_SHARE, self.mirror),
        )

    def has_mirror_at(self, z: acb) -> bool:
        """Whether the `mirror` symmetry holds on the ball, as it does if the other two hold."""
        if self.mirror or (self.conjugate and self.even):
            return True
        return bool(self.side and self.side.is_mirrored_above and z.imag > 0)

    def rate_at(self, z: complex | acb) -> float:
        return self.local_rate(complex(z)) if self.local_rate else self.rate

    def value_and_slope(self, bits: int, z: acb) -> Pair:
        """Enclosures of f and f' over the ball, which are not finite if it holds a pole."""
        return value_and_slope(self.formula, bits, z)
