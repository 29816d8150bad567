"""An eps or mu that depends on the wave number k = kR: a constant plus damped oscillators."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from flint import acb

from rseref.arithmetic.balls import balls_at
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import Exact, rational_text, square_root
from rseref.arithmetic.pi_multiples import PiMultiple, PiOperand, PiPolynomial, WaveNumber
from rseref.arithmetic.polynomials import ONE, ZERO
from rseref.arithmetic.singularities import singularities
from rseref.errors import InputError
from rseref.model.profiles import Fit, Profile, constant

_MINUS_I = Exact(Fraction(0), Fraction(-1))
_NOTHING, _ONE, _PI = PiPolynomial.of(0), PiPolynomial.of(1), PiPolynomial.of(PiMultiple(ONE))
_ROUGH_BITS, _POLE_BITS = 64, 256


@dataclass(frozen=True)
class Oscillator:
    """(strength + skew s) / (stiffness + damping s + inertia s^2), with s = -ik.

    With real constants it comes out exactly real on the imaginary axis, and on the real one if it
    has no loss. `inertia` is 1, or else 0 for a relaxation, whose damping is 1.
    """

    strength: PiPolynomial
    skew: PiPolynomial
    stiffness: PiPolynomial
    damping: PiPolynomial
    inertia: int = 1

    @property
    def constants(self) -> tuple[PiPolynomial, ...]:
        return self.strength, self.skew, self.stiffness, self.damping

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
class Dispersion(Profile):
    """A constant plus oscillators, none of whose poles cancel. Get one from `dispersion`."""

    constant: Exact
    oscillators: tuple[Oscillator, ...]
    text: str = field(default="", compare=False)
    fits: tuple[Fit, ...] = field(default=(), compare=False)

    @property
    def depends_on_k(self) -> bool:
        return True

    def at(self, ar: Arithmetic, k: Value = None, r: Any = None) -> Value:
        total, oscillators = self._numbers(ar)
        s = k * -ar.i
        squares = 0, -(k * k)  # by inertia
        for strength, skew, stiffness, damping, inertia in oscillators:
            total = (s * skew + strength) / (s * damping + squares[inertia] + stiffness) + total
        return total

    def exactly_at(self, k: WaveNumber, r: Any = None) -> tuple[PiPolynomial, PiPolynomial]:
        s = PiPolynomial.of(k) * _MINUS_I
        top, bottom = PiPolynomial.of(self.constant), _ONE
        for term in self.oscillators:
            below = s * (s * term.inertia + term.damping) + term.stiffness
            top, bottom = top * below + (s * term.skew + term.strength) * bottom, bottom * below
        return top, bottom

    def k_slope(self, ar: Arithmetic, k: Value) -> Value:
        s = k * -ar.i
        total = ar.number(0)
        for strength, skew, stiffness, damping, inertia in self._numbers(ar)[1]:
            below, slope = s * (inertia * s + damping) + stiffness, 2 * inertia * s + damping
            total += s * (skew - (s * skew + strength) * slope / below) / below
        return total

    def fixed_at(self, k: WaveNumber) -> Profile:
        """It stays as it is where it is 0 or infinite, as no constant is."""
        top, bottom = self.exactly_at(k)
        if not (top and bottom):
            return self
        value = top.coefficients[-1] / bottom.coefficients[-1]
        return constant(value) if top == bottom * value else self

    def is_zero_at(self, k: WaveNumber) -> bool:
        could_be = bool(self._ball_at(k).contains(0)) and not self.is_infinite_at(k)
        return could_be and not self.exactly_at(k)[0]

    def is_infinite_at(self, k: WaveNumber) -> bool:
        return not self._ball_at(k).is_finite() and not self.exactly_at(k)[1]

    def _ball_at(self, k: WaveNumber) -> Value:
        """A rough enclosure, which nearly always spares the slow exact value."""
        balls = balls_at(_ROUGH_BITS)
        with balls.working():
            return self.at(balls, balls.number(k))

    def poles(self) -> tuple[acb, ...]:
        return _poles(self)

    @cached_property
    def pole_order_at_0(self) -> int:
        """A Drude term has the denominator s (s + damping)."""
        free = (term for term in self.oscillators if not term.stiffness)
        return max((1 if term.damping else 2 for term in free), default=0)

    def without_pole_at_0(self, ar: Arithmetic, k: Value, power: int) -> Value:
        s = k * -ar.i
        powers = 1, s, s * s
        bound = tuple(term for term in self.oscillators if term.stiffness)
        total = Dispersion(self.constant, bound).at(ar, k) * powers[power]
        for term in self.oscillators:
            if term.stiffness:
                continue
            above = s * term.skew.value(ar) + term.strength.value(ar)
            if term.damping:
                below = s * term.inertia + term.damping.value(ar)
                total = above * powers[power - 1] / below + total
            else:
                total = above * powers[power - 2] + total
        return total

    def roughly_where(self, value: complex) -> list[complex]:
        from numpy import poly1d

        top, bottom = poly1d([complex(self.constant) - value]), poly1d([1.0])  # in powers of s
        for term in self.oscillators:
            strength, skew, stiffness, damping = map(complex, term.constants)
            below = poly1d([term.inertia, damping, stiffness])
            top, bottom = top * below + poly1d([skew, strength]) * bottom, bottom * below
        return [1j * complex(s) for s in top.roots]

    @cached_property
    def is_mirror_symmetric(self) -> bool:
        parts = (part for term in self.oscillators for part in term.constants)
        return not self.constant.im and all(part == part.conjugate() for part in parts)

    @property
    def is_real(self) -> bool:
        return self.is_mirror_symmetric and not any(o.damping or o.skew for o in self.oscillators)

    @property
    def has_gain(self) -> bool:
        """Whether its constant has gain, or a pole lies above the real axis of k."""
        rates = (o.damping if o.inertia else o.stiffness for o in self.oscillators)
        return self.constant.im < 0 or any(complex(rate).real < 0 for rate in rates)

    def conjugate(self) -> Profile:
        """The terms have the same parameters in both conventions."""
        if not self.constant.im:
            return self
        text = f"{self.text}+({rational_text(-2 * self.constant.im)})*1j"
        return replace(self, constant=self.constant.conjugate(), text=text)

    def ratio_to(self, other: Profile) -> Exact | None:
        if not isinstance(other, Dispersion):
            return None
        own, theirs = (_leading(d.oscillators[0]) for d in (self, other))
        factor = own / theirs
        scaled = Dispersion(
            other.constant * factor, tuple(o.times(factor) for o in other.oscillators)
        )
        return factor if scaled == self else None

    @cached_property
    def _in_arithmetic(self) -> dict[Arithmetic, tuple[Value, list[list[Value]]]]:
        return {}

    def _numbers(self, ar: Arithmetic) -> tuple[Value, list[list[Value]]]:
        if ar not in self._in_arithmetic:
            rows = [[*(c.value(ar) for c in o.constants), o.inertia] for o in self.oscillators]
            self._in_arithmetic[ar] = ar.number(self.constant), rows
        return self._in_arithmetic[ar]

    def __getstate__(self) -> dict[str, object]:
        """Balls cannot be pickled, so a worker computes its own."""
        return {name: value for name, value in vars(self).items() if name != "_in_arithmetic"}


@lru_cache(maxsize=64)
def _poles(model: Dispersion) -> tuple[acb, ...]:
    return tuple(singularities(model.at, _POLE_BITS)[0])


def _leading(term: Oscillator) -> Exact:
    return (term.strength or term.skew).coefficients[-1]


def dispersion(background: Exact, oscillators: Iterable[Oscillator]) -> Profile:
    """The sum of a constant and real oscillators, which is a constant if they all cancel."""
    terms = _joined(_without_cancelled_poles(_joined(oscillators)))
    return Dispersion(background, terms) if terms else constant(background)


def _joined(oscillators: Iterable[Oscillator]) -> tuple[Oscillator, ...]:
    """One term for each denominator, in an order that makes sums equal however they were typed."""
    joined: dict[tuple[tuple[Fraction, ...], ...], Oscillator] = {}
    for term in oscillators:
        below = term.stiffness, term.damping, PiPolynomial.of(term.inertia)
        key = tuple(tuple(c.re for c in part.coefficients) for part in below)
        if like := joined.get(key):
            term = replace(term, strength=term.strength + like.strength, skew=term.skew + like.skew)
        joined[key] = term
    return tuple(term for _, term in sorted(joined.items()) if term.strength or term.skew)


# Poles that cancel. Terms with different denominators can share a pole, and a numerator can vanish
# at one, only if that pole is exact: a rational number or multiple of pi on the real axis of s.


class _PartialFraction(NamedTuple):
    """weight / (s + rate)^order. The weight is held times pi, as it may have pi below the line."""

    rate: PiPolynomial
    order: int
    weight_times_pi: PiPolynomial


def _without_cancelled_poles(terms: tuple[Oscillator, ...]) -> list[Oscillator]:
    """The same sum, with partial fractions in place of each term whose pole is lost or lowered."""
    fractions = {term: _partial_fractions(term) for term in terms}
    totals: dict[PiPolynomial, dict[int, PiPolynomial]] = defaultdict(dict)
    for rate, order, weight in (part for parts in fractions.values() for part in parts):
        totals[rate][order] = weight + totals[rate].get(order, _NOTHING)
    cancelled = {rate for rate, weights in totals.items() if not weights[max(weights)]}
    kept, split = [], defaultdict[tuple[PiPolynomial, int], PiPolynomial](lambda: _NOTHING)
    for term, parts in fractions.items():
        if not any(part.rate in cancelled for part in parts):
            kept.append(term)
            continue
        for rate, order, weight in parts:
            split[rate, order] += weight
    for (rate, order), weight_times_pi in split.items():
        weight = _quotient(weight_times_pi, _PI)
        if order == 1:
            kept.append(Oscillator(weight, _NOTHING, rate, _ONE, inertia=0))
        else:
            kept.append(Oscillator(weight, _NOTHING, rate * rate, rate * 2))
    return kept


def _partial_fractions(term: Oscillator) -> list[_PartialFraction]:
    """Those of a term whose poles are exact, and otherwise none."""
    strength, skew = term.strength * _PI, term.skew * _PI
    if not term.inertia:
        return [_PartialFraction(term.stiffness, 1, strength)]
    gap = _exact_root(term.damping * term.damping - term.stiffness * 4)
    if gap is None:
        return []
    slow, fast = ((term.damping + gap * sign) * Fraction(1, 2) for sign in (-1, 1))
    if not gap:
        return [_PartialFraction(slow, 1, skew), _PartialFraction(slow, 2, strength - skew * slow)]
    return [
        _PartialFraction(slow, 1, _quotient(strength - skew * slow, gap)),
        _PartialFraction(fast, 1, _quotient(skew * fast - strength, gap)),
    ]


def _exact_root(square: PiPolynomial) -> PiPolynomial | None:
    """The square root of a + b pi^2, if it is real and a rational number or multiple of pi."""
    *lower, last = square.coefficients
    if any(lower) or len(lower) % 2 or last.re < 0:
        return None
    root = square_root(last.re)
    return (_PI if lower else _ONE) * root if isinstance(root, Fraction) else None


def _quotient(top: PiPolynomial, monomial: PiPolynomial) -> PiPolynomial:
    degree = len(monomial.coefficients) - 1
    if any(top.coefficients[:degree]):
        raise InputError("a pole of a material cancels; give all its frequencies a unit, or none")
    return PiPolynomial(top.coefficients[degree:] or (ZERO,)) * (1 / monomial.coefficients[-1])
