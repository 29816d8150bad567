"""An arithmetic that follows where a formula may be singular, and computes nothing else.

The argument principle counts zeros minus poles, so one overlooked pole hides a zero. Running a
formula once in this arithmetic finds every point at which it divides by zero.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

from flint import acb, acb_poly

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.errors import UndecidedError

_HIGHEST_DEGREE = 16  # of a polynomial that is still followed; no formula divides by a longer one


@dataclass(frozen=True, slots=True)
class TrackedFunction:
    """A function of z that is analytic away from 0 and the poles that its arithmetic has noted.

    Near 0 it is at most a constant times |z|^order. `polynomial` is the function, if it is one.
    """

    ar: "SingularityTracker"
    order: float
    polynomial: acb_poly | None = None

    def __add__(self, other: Any) -> "TrackedFunction":
        other = self.ar.tracked(other)
        if self.polynomial is None or other.polynomial is None:
            return TrackedFunction(self.ar, min(self.order, other.order))
        return self.ar.tracked(self.polynomial + other.polynomial)

    def __mul__(self, other: Any) -> "TrackedFunction":
        other = self.ar.tracked(other)
        if inf in (self.order, other.order):
            return self.ar.tracked(0)
        if self.polynomial is None or other.polynomial is None:
            return TrackedFunction(self.ar, self.order + other.order)
        return self.ar.tracked(self.polynomial * other.polynomial)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "TrackedFunction":
        return self * -1

    def __sub__(self, other: Any) -> "TrackedFunction":
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> "TrackedFunction":
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> "TrackedFunction":
        return self * (other.reciprocal() if isinstance(other, TrackedFunction) else 1 / acb(other))

    def __rtruediv__(self, other: Any) -> "TrackedFunction":
        return self.reciprocal().__mul__(other)

    def __pow__(self, power: int) -> "TrackedFunction":
        if power < 0:
            return self.reciprocal() ** -power
        if self.polynomial is None or power > _HIGHEST_DEGREE:
            return TrackedFunction(self.ar, self.order * power if power else 0)
        return self.ar.tracked(self.polynomial**power)

    def reciprocal(self) -> "TrackedFunction":
        if self.polynomial is None or self.order == inf:
            raise _unknown_singularity("divides by a function whose zeros are not known")
        self.ar.poles += _zeros(self.polynomial.right_shift(int(self.order)))
        return TrackedFunction(self.ar, -self.order)


class SingularityTracker(Balls):
    """Constants are balls. `poles` gathers an enclosure of each singular point other than 0."""

    def __init__(self, bits: int) -> None:
        super().__init__(bits)
        self.poles: list[acb] = []
        self.has_branch_point = False  # at 0

    # Its state makes each instance a separate arithmetic.
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other

    def tracked(self, value: Any) -> TrackedFunction:
        if isinstance(value, TrackedFunction):
            return value
        polynomial = value if isinstance(value, acb_poly) else acb_poly([value])
        zeros = (coefficient.is_zero() for coefficient in polynomial.coeffs())
        order = next((m for m, is_zero in enumerate(zeros) if not is_zero), inf)
        return TrackedFunction(
            self, order, polynomial if polynomial.degree() <= _HIGHEST_DEGREE else None
        )

    def sqrt(self, x: Value) -> Value:
        if isinstance(x, TrackedFunction):
            raise _unknown_singularity("takes a square root that may have a branch point")
        return super().sqrt(x)

    def exp(self, x: Value) -> Value:
        return self.entire_in(x, [0])[0] if isinstance(x, TrackedFunction) else super().exp(x)

    def riccati_j(self, l: int, x: Value) -> Pair:
        (series,) = self.entire_in(x, [0])
        return series * x ** (l + 1), series * x**l

    def riccati_h(self, l: int, x: Value) -> Pair:
        (series,), inverse = self.entire_in(x, [0]), 1 / x
        return series * inverse**l, series * inverse ** (l + 1)

    def bessel_j(self, m: int, x: Value) -> Pair:
        (series,) = self.entire_in(x, [0])
        return series * x**m, series * x ** abs(m - 1)

    def hankel(self, m: int, x: Value, quadrant: int) -> Pair:
        if x.polynomial is None or x.polynomial.degree() != 1 or x.order != 1:
            raise _unknown_singularity("has a branch point whose place is not known")
        self.has_branch_point = True
        return self.cylinder_companion(m, x, 1)

    def cylinder_companion(self, m: int, x: Value, half_plane: int) -> Pair:
        """Without its logarithm, which cancels where a wave is carried across a layer."""
        return self.riccati_h(m, x)

    def half_plane(self, x: Value) -> int:
        return 1

    side_for_companion = half_plane

    def entire_in(self, argument: TrackedFunction, powers: Sequence[int]) -> list[TrackedFunction]:
        """Entire functions of the argument, each times one of these powers of z."""
        return [TrackedFunction(self, power if argument.order >= 0 else -inf) for power in powers]


def entire(
    ar: Arithmetic, compute: Callable[[], Sequence[Value]], argument: Value, powers: Sequence[int]
) -> Sequence[Value]:
    """compute(), whose values the caller knows to be z^power times entire functions of `argument`.

    It is for a computation whose singularities cancel, which the tracker cannot see.
    """
    return ar.entire_in(argument, powers) if isinstance(ar, SingularityTracker) else compute()


class Singularities(NamedTuple):
    """Enclosures of a formula's singular points other than 0, and how it behaves at 0."""

    poles: list[acb]
    order: float  # it is at most a constant times |z|^order, logarithms aside
    has_branch_point: bool


def singularities(formula: Callable[[Arithmetic, Value], Value], bits: int) -> Singularities:
    ar = SingularityTracker(bits)
    with ar.working():
        order = ar.tracked(formula(ar, ar.tracked(acb_poly([0, 1])))).order
    return Singularities(ar.poles, order, ar.has_branch_point)


def _zeros(polynomial: acb_poly) -> list[acb]:
    """The zeros, by their closed form where there is one, as that copes with a double zero."""
    if polynomial.degree() < 1:
        return []
    if polynomial.degree() == 1:
        return [-polynomial[0] / polynomial[1]]
    if polynomial.degree() == 2:
        c, b, a = polynomial.coeffs()
        square = b * b - 4 * a * c
        root = (-square).sqrt() * acb(0, 1) if square.real < 0 else square.sqrt()
        return [(-b + root) / (2 * a), (-b - root) / (2 * a)]
    try:
        return list(polynomial.roots())
    except ValueError:
        raise _unknown_singularity("divides by a polynomial with a multiple zero") from None


def _unknown_singularity(reason: str) -> UndecidedError:
    return UndecidedError(f"the zeros of this function cannot be counted: it {reason}")
