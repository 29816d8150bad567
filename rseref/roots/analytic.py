"""The function whose zeros are wanted, and what is known about it."""

from collections.abc import Callable
from dataclasses import dataclass

from rseref.arithmetic.base import Arithmetic, Value


@dataclass(frozen=True)
class Analytic:
    """An entire function, as a formula that runs in any arithmetic.

    `rate` and `order` say that its parts vary on the scale 1 / (rate + order / |z|). They only
    steer the step sizes, and `guesses` only where the search looks first. The rest are facts on
    which proofs rely:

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
