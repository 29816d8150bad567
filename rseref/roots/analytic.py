"""The function whose zeros are wanted, and what is known about it."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import acb

from rseref.arithmetic.balls import value_and_slope
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.roots.regions import ExcludedDisc


@dataclass(frozen=True)
class Analytic:
    """A formula that runs in any arithmetic, and is analytic outside its `excluded` discs.

    The search checks that no singularity lies outside them, and lists no zero within them.

    `rate` and `order` say that its parts vary on the scale 1 / (rate + order / |z|), and
    `local_rate` stands in for `rate` where that changes from place to place. `factors` is the
    number of matrices that it multiplies, whose errors add up. These only steer the step sizes,
    and `guesses` only where the search looks first. The rest are facts on which proofs rely:

    - `mirror`: f(-conj z) is a constant times conj f(z);
    - `conjugate`: f(conj z) is a constant times conj f(z);
    - `origin_order`: the order of its zero at z = 0, which is not wanted;
    - `has_envelope`: the formula is linear in each Bessel pair, and a polynomial in z otherwise.
    """

    formula: Callable[[Arithmetic, Value], Value]
    rate: float
    order: int
    mirror: bool = False
    conjugate: bool = False
    origin_order: int = 0
    has_envelope: bool = False
    guesses: tuple[complex, ...] = ()
    excluded: tuple[ExcludedDisc, ...] = ()
    local_rate: Callable[[complex], float] | None = None
    factors: int = 1

    def rate_at(self, z: complex | acb) -> float:
        return self.local_rate(complex(z)) if self.local_rate else self.rate

    def value_and_slope(self, bits: int, z: acb) -> Pair:
        """Enclosures of f and f' over the ball, which are not finite if it holds a pole."""
        return value_and_slope(self.formula, bits, z)
