"""An eps or mu that depends on the wave number k = kR: a constant plus damped oscillators.

What an eps or mu can be: a polynomial in r, a ratio of two, or a function of k.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from rseref.arithmetic import polynomials
from rseref.arithmetic.balls import balls_at
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.pi_multiples import PiOperand, PiPolynomial, WaveNumber
from rseref.arithmetic.polynomials import ONE, Polynomial, value_at

_MINUS_I = Exact(Fraction(0), Fraction(-1))
_NOTHING = PiPolynomial.of(0)
_ROUGH_BITS = 64


@dataclass(frozen=True)
class Oscillator:
    """(strength + skew s) / (stiffness + damping s + s^2) with s = -ik, and four real constants.

    Written in s, it comes out exactly real on the imaginary axis, and on the real one if it has
    no loss.
    """

    strength: PiPolynomial
    skew: PiPolynomial
    stiffness: PiPolynomial
    damping: PiPolynomial

    def times(self, factor: PiOperand) -> "Oscillator":
        return replace(self, strength=self.strength * factor, skew=self.skew * factor)


def drude(plasma_squared: PiPolynomial, damping: PiPolynomial) -> Oscillator:
    """-wp^2 / (k^2 + i gamma k)."""
    return Oscillator(plasma_squared, _NOTHING, _NOTHING, damping)


def lorentz(strength: PiPolynomial, resonance: PiPolynomial, damping: PiPolynomial) -> Oscillator:
    """strength w0^2 / (w0^2 - k^2 - i gamma k)."""
    stiffness = resonance * resonance
    return Oscillator(strength * stiffness, _NOTHING, stiffness, damping)


def pole_pair(weight: PiPolynomial, pole: PiPolynomial) -> Oscillator:
    """i S / (k - O) + i conj(S) / (k + conj(O)) = S / (s - p) + conj(S) / (s - conj(p))."""
    p = pole * _MINUS_I
    cross = weight * p.conjugate() * -1
    return Oscillator(
        cross + cross.conjugate(),
        weight + weight.conjugate(),
        p * p.conjugate(),
        (p + p.conjugate()) * -1,
    )


@dataclass(frozen=True)
class Dispersion:
    """A constant plus oscillators that differ in their poles. Get one from `dispersion`.

    `text` is what was typed, as one word, and `names` are the named models in it.
    """

    constant: Exact
    oscillators: tuple[Oscillator, ...]
    text: str = field(default="", compare=False)
    names: tuple[str, ...] = field(default=(), compare=False)

    @property
    def is_lossless(self) -> bool:
        """Whether it is real at every real k."""
        return not self.constant.im and not any(o.damping or o.skew for o in self.oscillators)

    def at(self, ar: Arithmetic, k: Value) -> Value:
        """Its value at k."""
        constant, oscillators = self._numbers(ar)
        s = k * -ar.i
        square = -(k * k)
        for strength, skew, stiffness, damping in oscillators:
            constant = (s * skew + strength) / (square + s * damping + stiffness) + constant
        return constant

    def k_slope(self, ar: Arithmetic, k: Value) -> Value:
        """k times its derivative, so that d(k eps)/dk is `at` plus this."""
        s = k * -ar.i
        total = ar.number(0)
        for strength, skew, stiffness, damping in self._numbers(ar)[1]:
            below = s * (s + damping) + stiffness
            total += s * (skew - (s * skew + strength) * (2 * s + damping) / below) / below
        return total

    def exactly_at(self, k: WaveNumber) -> tuple[PiPolynomial, PiPolynomial]:
        """A numerator and a denominator of its value, which show an exact zero or pole."""
        s = PiPolynomial.of(k) * _MINUS_I
        top, bottom = PiPolynomial.of(self.constant), PiPolynomial.of(1)
        for term in self.oscillators:
            below = s * (s + term.damping) + term.stiffness
            top, bottom = top * below + (s * term.skew + term.strength) * bottom, bottom * below
        return top, bottom

    def as_constant_at(self, k: WaveNumber) -> tuple[Exact] | None:
        """Its value as a constant profile; None if that is irrational, or 0 as no constant is."""
        top, bottom = self.exactly_at(k)
        if not top:
            return None
        value = top.coefficients[-1] / bottom.coefficients[-1]
        return (value,) if top == bottom * value else None

    def is_zero_at(self, k: WaveNumber) -> bool:
        """Whether it is exactly 0 at k."""
        return bool(self._ball_at(k).contains(0)) and not self.exactly_at(k)[0]

    def is_infinite_at(self, k: WaveNumber) -> bool:
        """Whether k is exactly one of its poles."""
        return not self._ball_at(k).is_finite() and not self.exactly_at(k)[1]

    def _ball_at(self, k: WaveNumber) -> Value:
        """A rough enclosure, which nearly always spares the slow exact value."""
        balls = balls_at(_ROUGH_BITS)
        with balls.working():
            return self.at(balls, balls.number(k))

    def ratio_to(self, other: "Dispersion") -> Exact | None:
        """The number that `other` must be multiplied by to give this, if there is one."""
        own, theirs = (_leading(d.oscillators[0]) for d in (self, other))
        factor = own / theirs
        scaled = dispersion(other.constant * factor, (o.times(factor) for o in other.oscillators))
        return factor if scaled == self else None

    @cached_property
    def _in_arithmetic(self) -> dict[Arithmetic, tuple[Value, list[list[Value]]]]:
        return {}

    def _numbers(self, ar: Arithmetic) -> tuple[Value, list[list[Value]]]:
        if ar not in self._in_arithmetic:
            rows = [(o.strength, o.skew, o.stiffness, o.damping) for o in self.oscillators]
            numbers = [[constant.value(ar) for constant in row] for row in rows]
            self._in_arithmetic[ar] = ar.number(self.constant), numbers
        return self._in_arithmetic[ar]

    def __getstate__(self) -> dict[str, object]:
        """Balls cannot be pickled, so a worker computes its own."""
        return {name: value for name, value in vars(self).items() if name != "_in_arithmetic"}


def dispersion(constant: Exact, oscillators: Iterable[Oscillator]) -> Dispersion | tuple[Exact]:
    """The sum, with like terms joined. If no term is left, it is the profile of the constant."""
    joined: dict[tuple[PiPolynomial, PiPolynomial], Oscillator] = {}
    for term in oscillators:
        if like := joined.get((term.stiffness, term.damping)):
            term = replace(term, strength=term.strength + like.strength, skew=term.skew + like.skew)
        joined[term.stiffness, term.damping] = term
    kept = sorted((term for term in joined.values() if term.strength or term.skew), key=_poles_key)
    return Dispersion(constant, tuple(kept)) if kept else (constant,)


def _poles_key(term: Oscillator) -> list[list[Fraction]]:
    """Any fixed order will do: it makes equal sums equal, however they were typed."""
    return [[c.re for c in part.coefficients] for part in (term.stiffness, term.damping)]


def _leading(term: Oscillator) -> Exact:
    return (term.strength or term.skew).coefficients[-1]


@dataclass(frozen=True)
class Ratio:
    """A quotient of two polynomials in r, lowest power first. Get one from `ratio`."""

    numerator: Polynomial
    denominator: Polynomial


Profile: TypeAlias = Any
"""An eps or mu: a tuple, a `Ratio` or a `Dispersion`.

A tuple holds the coefficients of a polynomial in r, lowest power first: Exact numbers, or symbols
in proofs. The other two cannot be indexed, so that `eps[0]` never takes them for a constant.
"""


def ratio(numerator: Polynomial, denominator: Polynomial) -> Polynomial | Ratio:
    """The quotient without a common real factor; a polynomial if it is one."""
    if len(denominator) > 1:
        numerator, denominator = polynomials.without_common_factor(numerator, denominator)
    scale = (1 / next(coefficient for coefficient in denominator if coefficient),)
    numerator, denominator = (polynomials.multiply(p, scale) for p in (numerator, denominator))
    return Ratio(numerator, denominator) if len(denominator) > 1 and any(numerator) else numerator


def as_ratio(profile: Profile) -> Ratio:
    """A profile in r as a quotient, with the denominator 1 for a polynomial."""
    return profile if isinstance(profile, Ratio) else Ratio(profile, (ONE,))


def profile_at(profile: Profile, r: Any) -> Any:
    """The exact value of a profile in r."""
    if isinstance(profile, Ratio):
        return value_at(profile.numerator, r) / value_at(profile.denominator, r)
    return value_at(profile, r)


def is_graded(profile: Profile) -> bool:
    """Whether it depends on r."""
    return isinstance(profile, Ratio) or (isinstance(profile, tuple) and len(profile) > 1)


def is_real(profile: Profile) -> bool:
    """Whether it is real at every real k, and mirror-symmetric."""
    return profile.is_lossless if isinstance(profile, Dispersion) else is_mirror_symmetric(profile)


def is_mirror_symmetric(profile: Profile) -> bool:
    """Whether its value at -conj(k) is the conjugate of that at k."""
    if isinstance(profile, Dispersion):
        return not profile.constant.im
    quotient = as_ratio(profile)
    return not any(c.im for c in quotient.numerator + quotient.denominator)


def profile_text(profile: Profile) -> str:
    """The text that `parse_material` reads back, without spaces."""
    if isinstance(profile, Dispersion):
        return profile.text
    if isinstance(profile, Ratio):
        return f"({_polynomial_text(profile.numerator)})/({_polynomial_text(profile.denominator)})"
    return _polynomial_text(profile)


def _polynomial_text(profile: Polynomial) -> str:
    if len(profile) == 1:
        return str(profile[0])
    text = ""
    for power, c in enumerate(profile):
        if c:
            # Inside a polynomial 1/3j would mean 1/(3j).
            number = f"({type(c)(c.re)}+({type(c)(c.im)})*1j)" if c.im and "/" in str(c) else str(c)
            number = f"({number})" if c.re and c.im and "*" not in number else number
            monomial = "" if power == 0 else "*r" if power == 1 else f"*r^{power}"
            term = re.sub(r"^(-?)1\*", r"\1", number + monomial)
            text += term if term.startswith("-") or not text else "+" + term
    return text
