"""A material, and its eps and mu as functions of the radius r and of the wave number k = kR.

The formulas ask a `Profile` what they need to know, and never test for its kind.
"""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, NoReturn

from flint import acb

from rseref.arithmetic import polynomials
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import Exact, Surd
from rseref.arithmetic.pi_multiples import PiPolynomial, WaveNumber
from rseref.arithmetic.polynomials import ONE, Polynomial, multiply, value_at
from rseref.errors import InputError


class Fit(NamedTuple):
    """A published model, and the vacuum wavelengths in nm between which it holds."""

    name: str
    shortest: float
    longest: float


class Profile(ABC):
    """An eps or a mu. Lengths are in units of the outer radius R.

    A kind overrides what is abstract, and each default that is not true of it. The defaults are
    those of a constant.
    """

    text: str
    """What `parse_material` reads back, without spaces."""

    fits: tuple[Fit, ...] = ()
    """The published models of which it is made."""

    has_value = True
    """False for the eps and the mu of a perfect conductor."""

    # How it varies

    @property
    def depends_on_r(self) -> bool:
        return False

    @property
    def depends_on_k(self) -> bool:
        return False

    @property
    def is_analytic(self) -> bool:
        """Whether it is known off the real axis of k, as a search for states needs."""
        return True

    # Its value

    @abstractmethod
    def at(self, ar: Arithmetic, k: Value = None, r: Any = None) -> Value:
        """Its value. k and r may be left out where it does not depend on them."""

    @abstractmethod
    def exactly_at(self, k: WaveNumber, r: Any = None) -> tuple[PiPolynomial, PiPolynomial] | None:
        """A numerator and a denominator of its value, which show an exact zero or pole.

        It is None for a value that has no such form, and is then neither.
        """

    def k_slope(self, ar: Arithmetic, k: Value) -> Value:
        """k times its derivative in k, so that d(k eps)/dk is `at` plus this."""
        return 0

    def fixed_at(self, k: WaveNumber) -> "Profile":
        """An analytic profile with the same value at k: a constant, if that value is rational.

        Every quantity at a given k starts here, so this is where a k out of range is refused.
        """
        return self

    def at_radius(self, r: Fraction) -> "Profile":
        """The uniform profile that has its value at r."""
        return self

    @property
    def value(self) -> Any:
        """The exact number that a constant is, or its symbol in a proof."""
        raise TypeError(f"{self.text} is not a constant")

    def as_ratio(self) -> "Nondispersive":
        """Itself as a ratio of polynomials in r, for formulas in which nothing depends on k."""
        raise TypeError(f"{self.text} depends on k")

    # Its zeros and singularities in k

    def is_zero_at(self, k: WaveNumber) -> bool:
        """Whether its dependence on k makes it exactly 0 there."""
        return False

    def is_infinite_at(self, k: WaveNumber) -> bool:
        """Whether k is exactly one of its poles."""
        return False

    def poles(self) -> tuple[acb, ...]:
        """A tight enclosure of each of its poles other than k = 0."""
        return ()

    @property
    def pole_order_at_0(self) -> int:
        return 0

    def without_pole_at_0(self, ar: Arithmetic, k: Value, power: int) -> Value:
        """Its value times (-ik)^power, where the power is from `pole_order_at_0` to 2."""
        s = k * -ar.i
        return self.at(ar, k) * (1, s, s * s)[power]

    def roughly_where(self, value: complex) -> list[complex]:
        """The k at which it passes through this value, in doubles."""
        return []

    # Its symmetries

    @property
    @abstractmethod
    def is_mirror_symmetric(self) -> bool:
        """Whether its value at -conj(k) is the conjugate of that at k."""

    @property
    def is_real(self) -> bool:
        """Whether it is mirror-symmetric and real at every real k."""
        return self.is_mirror_symmetric

    @property
    @abstractmethod
    def has_gain(self) -> bool:
        """Whether a sign in it plainly stands for gain. It decides only a note."""

    @abstractmethod
    def conjugate(self) -> "Profile":
        """What has the same parameters when time goes as exp(+i omega t)."""

    def ratio_to(self, other: "Profile") -> Exact | None:
        """The number that `other` must be multiplied by to give this, if one is known."""
        return ONE if self == other else None

    def is_real_multiple_of(self, number: Exact) -> bool:
        """Whether it is known to be that at every r and every complex k."""
        return False


@dataclass(frozen=True)
class Nondispersive(Profile):
    """A ratio of two polynomials in r, lowest power first. Get one from `constant` or `ratio`."""

    numerator: Polynomial
    denominator: Polynomial = (ONE,)

    @cached_property
    def text(self) -> str:  # type: ignore[override]
        top, bottom = map(polynomial_text, (self.numerator, self.denominator))
        return f"({top})/({bottom})" if len(self.denominator) > 1 else top

    def __hash__(self) -> int:
        return self._hash  # a Fraction is slow to hash, and caches ask at every k

    @cached_property
    def _hash(self) -> int:
        return hash((self.numerator, self.denominator))

    @property
    def depends_on_r(self) -> bool:
        return len(self.numerator) > 1 or len(self.denominator) > 1

    def at(self, ar: Arithmetic, k: Value = None, r: Any = None) -> Value:
        """r is exact, or else a number of the arithmetic, such as a ball round a range of radii."""
        if not self.depends_on_r:
            return ar.number(self.numerator[0])
        if isinstance(r, Fraction | int):
            return ar.number(self._exact_value(r))
        radius = ar.number(r) if isinstance(r, Surd) else r
        top, bottom = (list(map(ar.number, p)) for p in (self.numerator, self.denominator))
        return value_at(top, radius) / value_at(bottom, radius)

    def exactly_at(self, k: WaveNumber, r: Any = None) -> tuple[PiPolynomial, PiPolynomial]:
        return PiPolynomial.of(self._exact_value(r)), PiPolynomial.of(1)

    def at_radius(self, r: Fraction) -> Profile:
        return constant(self._exact_value(r))

    def _exact_value(self, r: Any) -> Any:
        top = value_at(self.numerator, r)
        return top / value_at(self.denominator, r) if len(self.denominator) > 1 else top

    @property
    def value(self) -> Any:
        return super().value if self.depends_on_r else self.numerator[0]

    def as_ratio(self) -> "Nondispersive":
        return self

    @property
    def is_mirror_symmetric(self) -> bool:
        return not any(c.im for c in self.numerator + self.denominator)

    @property
    def has_gain(self) -> bool:
        """Whether no coefficient of its imaginary part is positive, and one is negative."""
        conjugated = self.conjugate().denominator
        parts = [c.im for c in multiply(self.numerator, conjugated)]
        return min(parts) < 0 and max(parts) <= 0

    def conjugate(self) -> "Nondispersive":
        parts = self.numerator, self.denominator
        return Nondispersive(*(tuple(c.conjugate() for c in part) for part in parts))

    def ratio_to(self, other: Profile) -> Exact | None:
        if other.depends_on_k or not other.has_value:
            return None
        top = multiply(self.numerator, other.as_ratio().denominator)
        bottom = multiply(other.as_ratio().numerator, self.denominator)
        if not any(bottom):
            return None
        factor = top[-1] / bottom[-1]
        return factor if top == multiply(bottom, (factor,)) else None

    def is_real_multiple_of(self, number: Exact) -> bool:
        quotient = multiply(self.numerator, (1 / number,))
        return Nondispersive(quotient, self.denominator).is_real

    def plus(self, change: Polynomial) -> "Nondispersive":
        """The profile after a polynomial in r is added to it."""
        top = polynomials.add(self.numerator, multiply(change, self.denominator))
        return ratio(top, self.denominator)


def constant(number: Any) -> Nondispersive:
    """The profile of an exact number, or of a symbol in a proof."""
    return Nondispersive((number,))


def ratio(numerator: Polynomial, denominator: Polynomial) -> Nondispersive:
    """The quotient of two polynomials in r, without a common real factor."""
    if len(denominator) > 1:
        numerator, denominator = polynomials.without_common_factor(numerator, denominator)
    scale = (1 / next(coefficient for coefficient in denominator if coefficient),)
    numerator, denominator = (multiply(p, scale) for p in (numerator, denominator))
    return Nondispersive(numerator, denominator if any(numerator) else (ONE,))


@dataclass(frozen=True)
class _ConductorLimit(Profile):
    """The infinite eps or the zero mu of a perfect conductor. Asking for its value is refused."""

    is_infinite: bool
    text, has_value, is_mirror_symmetric, has_gain = "pec", False, True, False

    def at(self, ar: Arithmetic, k: Value = None, r: Any = None) -> NoReturn:
        self.as_ratio()

    def exactly_at(self, k: WaveNumber, r: Any = None) -> NoReturn:
        self.as_ratio()

    @property
    def value(self) -> NoReturn:
        self.as_ratio()

    def as_ratio(self) -> NoReturn:
        raise InputError("this needs a finite eps and mu, which a perfect conductor (pec) lacks")

    def conjugate(self) -> Profile:
        return self

    def is_real_multiple_of(self, number: Exact) -> bool:
        return True


def polynomial_text(polynomial: Polynomial) -> str:
    """The text that `parse_polynomial` reads back, without spaces."""
    if len(polynomial) == 1:
        return str(polynomial[0])
    text = ""
    for power, c in enumerate(polynomial):
        if c:
            # Inside a polynomial 1/3j would mean 1/(3j).
            number = f"({type(c)(c.re)}+({type(c)(c.im)})*1j)" if c.im and "/" in str(c) else str(c)
            number = f"({number})" if c.re and c.im and "*" not in number else number
            monomial = "" if power == 0 else "*r" if power == 1 else f"*r^{power}"
            term = re.sub(r"^(-?)1\*", r"\1", number + monomial)
            text += term if term.startswith("-") or not text else "+" + term
    return text


@dataclass(frozen=True)
class Material:
    """What fills one layer, or the surrounding medium."""

    eps: Profile
    mu: Profile

    is_static: ClassVar[bool] = False
    """Whether it stands for the equation (58) of the static modes; see `static.modes`."""

    @staticmethod
    def of(eps: Any, mu: Any) -> "Material":
        """The material of two exact numbers, or of two symbols in a proof."""
        return Material(constant(eps), constant(mu))

    @property
    def text(self) -> str:
        """EPS:MU, as a table records it."""
        return self.eps.text if self.is_conductor else f"{self.eps.text}:{self.mu.text}"

    @property
    def is_conductor(self) -> bool:
        """Whether it is a perfect conductor, which is a boundary and holds no field."""
        return not self.eps.has_value

    @property
    def surface_wave(self) -> tuple[int, int]:
        """The (E1, H2) that a conductor allows. The exchange (30) for TM turns it round."""
        return (0, 1) if self == PERFECT_CONDUCTOR else (1, 0)

    @property
    def is_uniform(self) -> bool:
        """Whether it is the same at every r."""
        return not (self.eps.depends_on_r or self.mu.depends_on_r)

    @property
    def dispersions(self) -> tuple[Profile, ...]:
        """Those of eps and mu that depend on k."""
        return tuple(profile for profile in (self.eps, self.mu) if profile.depends_on_k)

    @property
    def is_constant(self) -> bool:
        """Whether eps and mu depend on neither r nor k, so that each has a `value`."""
        return self.is_uniform and not self.dispersions and not self.is_conductor

    @property
    def is_real(self) -> bool:
        """Whether it has neither loss nor gain."""
        return self.eps.is_real and self.mu.is_real

    @property
    def is_mirror_symmetric(self) -> bool:
        return self.eps.is_mirror_symmetric and self.mu.is_mirror_symmetric

    @cached_property
    def index_squared(self) -> Any:
        """n^2 = eps mu of a constant material, exactly."""
        return self.eps.value * self.mu.value

    @property
    def at_origin(self) -> "Material":
        """The material at r = 0. If eps(0) = 0, n = 1 takes its place to normalize a wave."""
        if self.is_uniform:
            return self
        eps, mu = (profile.at_radius(Fraction(0)).value for profile in (self.eps, self.mu))
        return Material.of(eps or 1 / mu, mu)

    def at(self, ar: Arithmetic, k: Value = None, r: Any = None) -> Pair:
        """eps and mu. k and r may be left out where neither depends on them."""
        return self.eps.at(ar, k, r), self.mu.at(ar, k, r)

    def fixed_at(self, k: WaveNumber) -> "Material":
        """The material for use at this k alone; see `Profile.fixed_at`."""
        return Material(self.eps.fixed_at(k), self.mu.fixed_at(k))


VACUUM = Material.of(ONE, ONE)
PERFECT_CONDUCTOR = Material(_ConductorLimit(is_infinite=True), _ConductorLimit(is_infinite=False))
