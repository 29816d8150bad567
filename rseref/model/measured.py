"""A permittivity from a file of optical constants: tables of n and k, or formulas for n.

`material_files` turns a file into a text that holds all its numbers, and `read_measured` reads that
text. A table records it, and so needs the file no longer. The text is NAME{CURVE|CURVE}, where

    n~nm~500_0.9_600_0.25        is a table: its part, its unit, and each abscissa with its value;
    formula2~um~0.3_2.5_0_1_0.1  is a formula: the ends of its range, and then its coefficients.
"""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import pairwise
from math import pi
from typing import Any, TypeAlias

from rseref import limits
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import precisions
from rseref.arithmetic.exact import Exact, rational_text, real, square_root
from rseref.arithmetic.pi_multiples import PiMultiple, PiPolynomial, WaveNumber, rational_part
from rseref.errors import InputError, UndecidedError, argument, quoted
from rseref.model.oscillators import Dispersion, Oscillator, dispersion
from rseref.model.profiles import Fit, Profile, constant
from rseref.model.values import within
from rseref.units import METRES, Unit, length_text, unit_named

Number: TypeAlias = Callable[[Fraction], Any]
"""Turns an exact number into one of the kind that is computed with."""

PARTS = ("n", "k", "eps1", "eps2")
FORMULAS = tuple(f"formula{number}" for number in range(1, 6))
STORED = re.compile(r"([\w.-]+)\{([^{}]*)\}")

_MICROMETRE = METRES["um"]
_MAX_POWER = 32


@dataclass(frozen=True)
class _Table:
    """One real part at rising vacuum wavelengths, in micrometres. A repeated one is a step."""

    name: str
    wavelengths: tuple[Fraction, ...]
    values: tuple[Fraction, ...]
    is_squared = False

    @property
    def span(self) -> tuple[Fraction, Fraction]:
        return self.wavelengths[0], self.wavelengths[-1]

    @property
    def is_flat(self) -> bool:
        return len(set(self.values)) == 1

    def near(self, wavelength: WaveNumber) -> "_Table":
        """The one or two rows that decide the value at a wavelength within the span."""
        nodes = self.wavelengths
        after = bisect_left(nodes, 0, key=lambda node: _order(node, wavelength))
        if _order(nodes[after], wavelength):
            rows = slice(after - 1, after + 1)
        elif nodes[after + 1 : after + 2] == nodes[after : after + 1]:
            raise InputError(f"it gives two values of {self.name} at {_text(nodes[after])}")
        else:
            rows = slice(after, after + 1)
        return _Table(self.name, nodes[rows], self.values[rows])

    def at(self, wavelength: Any, number: Number) -> Any:
        """The straight line through the rows that `near` has kept."""
        (start, end), first, last = self.span, self.values[0], self.values[-1]
        if first == last:
            return number(first)
        return number(first) + number((last - first) / (end - start)) * (wavelength - number(start))


@dataclass(frozen=True)
class _Formula:
    """n, or its square, as the sum of a L^p and of a L^p / (L^2 - b), with L in micrometres."""

    span: tuple[Fraction, Fraction]
    powers: tuple[tuple[Fraction, int], ...]
    fractions: tuple[tuple[Fraction, int, Fraction], ...]
    is_squared: bool
    name = "n"
    values = ()
    is_flat = False

    def near(self, wavelength: WaveNumber) -> "_Formula":
        return self

    def at(self, wavelength: Any, number: Number) -> Any:
        terms = [number(a) * wavelength**p if p else number(a) for a, p in self.powers]
        terms += [
            number(a) * wavelength**p / (wavelength**2 - number(b)) for a, p, b in self.fractions
        ]
        return sum(terms, number(Fraction(0)))


Curve: TypeAlias = _Table | _Formula


def _formula(name: str, numbers: Sequence[Fraction]) -> _Formula:
    """Formulas 1 to 5 of refractiveindex.info, from the ends of the range and the coefficients."""
    shortest, longest, first, *rest = numbers
    if len(rest) % 2:
        raise InputError(f"{name} needs an odd number of coefficients, not {len(rest) + 1}")
    pairs, fractions = list(zip(rest[::2], rest[1::2], strict=True)), []
    if name in ("formula1", "formula2"):
        fractions = [(a, 2, b * b if name == "formula1" else b) for a, b in pairs if a]
        first, pairs = first + 1, []
    elif name == "formula4":
        if len(pairs) in (1, 3):
            raise InputError("formula 4 needs four coefficients for each of its two fractions")
        for (a, p), (b, q) in zip(pairs[0:4:2], pairs[1:4:2], strict=True):
            if a and not (b or q > 0):
                raise InputError("formula 4 has 0 to a power that is not positive")
            fractions += [(a, _power(p), b ** _power(q))] if a else []
        pairs = pairs[4:]
    powers = [(first, 0), *((a, _power(p)) for a, p in pairs if a)]
    return _Formula((shortest, longest), tuple(powers), tuple(fractions), name != "formula5")


def _power(exponent: Fraction) -> int:
    if exponent.denominator != 1 or abs(exponent) > _MAX_POWER:
        raise InputError(
            f"its formula has the power {quoted(rational_text(exponent))}, and only whole powers "
            f"up to {_MAX_POWER} are read"
        )
    return int(exponent)


def _order(node: Fraction, wavelength: WaveNumber) -> int:
    """The sign of node - wavelength."""
    if isinstance(wavelength, Exact):
        return (node > wavelength.re) - (node < wavelength.re)
    for bits in precisions(64):  # pi is irrational, so they differ
        with (balls := Balls(bits)).working():
            gap = (balls.number(node) - balls.number(wavelength)).real
            if not gap.contains(0):
                return 1 if gap > 0 else -1
    raise UndecidedError("a wavelength is too close to one of a material's table to tell apart")


def _text(micrometres: Fraction | float) -> str:
    return length_text(float(micrometres * _MICROMETRE))


@dataclass(frozen=True)
class Measured(Profile):
    """An eps that is known at real k only: (n + i k)^2, or eps1 + i eps2.

    `curves` give the real part and, if there is one, the imaginary part. `radius` is R in metres.
    """

    curves: tuple[Curve, ...] = field(hash=False)  # a long table would be slow to hash
    radius: Fraction
    text: str = field(compare=False)

    @property
    def name(self) -> str:
        return self.text.partition("{")[0]

    @property
    def depends_on_k(self) -> bool:
        return True

    @property
    def is_analytic(self) -> bool:
        return False

    @property
    def span(self) -> tuple[Fraction, Fraction]:
        """The shortest and the longest wavelength at which every curve is known."""
        starts, ends = zip(*(curve.span for curve in self.curves), strict=True)
        return max(starts), min(ends)

    def at(self, ar: Arithmetic, k: Value = None, r: Any = None) -> Value:
        """Only a search for states asks without fixing k first."""
        raise InputError(
            f"{self.name} gives values at real frequencies only, so it has no poles and no states; "
            "use a model, such as gold_rakic, 1+drude(9eV,0.07eV) or a file of a Sellmeier formula"
        )

    def exactly_at(self, k: WaveNumber, r: Any = None) -> tuple[PiPolynomial, PiPolynomial] | None:
        return self.fixed_at(k).exactly_at(k)

    def is_infinite_at(self, k: WaveNumber) -> bool:
        """Never; but every check of a k asks this, and so refuses one outside the range at once."""
        return self.fixed_at(k).is_infinite_at(k)

    def fixed_at(self, k: WaveNumber) -> Profile:
        size = rational_part(k)
        if size.im or size.re <= 0:
            raise InputError(f"{self.name} is known at real, positive frequencies only")
        # The wavelength 2 pi R / k is rational if k has a factor of pi, and otherwise has one.
        factor = Exact(2 * self.radius / _MICROMETRE / size.re)
        wavelength = factor if isinstance(k, PiMultiple) else PiMultiple(factor)
        shortest, longest = self.span
        if _order(shortest, wavelength) > 0 or _order(longest, wavelength) < 0:
            asked = _text(factor.re * (1 if wavelength is factor else pi))
            raise InputError(
                f"{self.name} covers the wavelengths from {_text(shortest)} to {_text(longest)}, "
                f"and {asked} is outside them"
            )
        try:
            curves = tuple(curve.near(wavelength) for curve in self.curves)
            return _AtWavelength(curves, wavelength, self.name).simplest()
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    @cached_property
    def is_mirror_symmetric(self) -> bool:
        return not any(self._imaginary_parts)

    @cached_property
    def has_gain(self) -> bool:
        return any(value < 0 for value in self._imaginary_parts)

    @property
    def _imaginary_parts(self) -> tuple[Fraction, ...]:
        return self.curves[-1].values if len(self.curves) > 1 else ()

    def conjugate(self) -> Profile:
        """A file has the same numbers in both conventions."""
        return self


@dataclass(frozen=True)
class _AtWavelength(Profile):
    """The value of a measured eps at one wavelength, for a formula at that k alone."""

    curves: tuple[Curve, ...]
    wavelength: WaveNumber
    text: str = field(compare=False)

    @property
    def depends_on_k(self) -> bool:
        """It has no exact `value`, which is what the formulas need to know."""
        return True

    def simplest(self) -> Profile:
        """A constant, if the value is rational. A value that no constant may have is refused."""
        if self.curves[0].is_squared and self._absorbs:
            with (balls := Balls(128)).working():
                if not self.curves[0].at(balls.number(self.wavelength), balls.number).real > 0:
                    raise InputError("its formula gives no real n at this wavelength")
        value = self._rational_value()
        if value is None:
            return self
        if not value:
            raise InputError("its eps is 0 at this wavelength")
        return constant(within(value, "its eps", limits.MATERIAL_DECADES, limits.MATERIAL_DECADES))

    def _rational_value(self) -> Exact | None:
        if isinstance(self.wavelength, PiMultiple) and not all(c.is_flat for c in self.curves):
            return None
        try:
            first, second = self._parts(rational_part(self.wavelength).re, Fraction)
        except ZeroDivisionError:
            raise InputError("its formula is infinite at this wavelength") from None
        if self.curves[0].is_squared and self._absorbs:
            if not isinstance(first := square_root(first), Fraction):
                return None
        elif self.curves[0].is_squared or self.curves[0].name == "eps1":
            return Exact(first, second)
        return Exact(first, second) * Exact(first, second)

    def _parts(self, wavelength: Any, number: Number) -> tuple[Any, Any]:
        first, *second = (curve.at(wavelength, number) for curve in self.curves)
        return first, second[0] if second else number(Fraction(0))

    @property
    def _absorbs(self) -> bool:
        return len(self.curves) > 1 and any(self.curves[-1].values)

    def at(self, ar: Arithmetic, k: Value = None, r: Any = None) -> Value:
        """It has the type of k, which may be a series whose derivative is wanted."""
        return self._value(ar) if k is None else k * 0 + self._value(ar)

    def _value(self, ar: Arithmetic) -> Value:
        first, second = self._parts(ar.number(self.wavelength), ar.number)
        if self.curves[0].is_squared and self._absorbs:
            first = ar.sqrt(first)
        elif self.curves[0].is_squared or self.curves[0].name == "eps1":
            return first + ar.i * second
        return (first + ar.i * second) * (first + ar.i * second)

    def exactly_at(self, k: WaveNumber, r: Any = None) -> None:
        return None

    @property
    def is_mirror_symmetric(self) -> bool:
        return not self._absorbs

    @property
    def has_gain(self) -> bool:
        return False  # the note on it comes from the whole table

    def conjugate(self) -> Profile:
        return self


def read_measured(text: str, radius: Fraction | None, notes: list[str]) -> Profile:
    """The eps of a stored text, in a body whose radius is given in metres. It adds to the notes.

    A Sellmeier formula alone is analytic, and so becomes a model like any other.
    """
    name = text.partition("{")[0]
    try:
        curves = _curves(text)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if radius is None:
        raise InputError(f"{name} needs the sphere's radius: add {argument('radius', '40nm')}")
    first, measured = curves[0], Measured(curves, radius, text)
    if measured.span[0] > measured.span[1]:
        raise InputError(f"{name}: its two parts have no wavelength in common")
    if isinstance(first, _Formula) and measured.is_real and _is_sellmeier(first):
        return _sellmeier(first, measured)
    if tables := [curve.name for curve in curves if isinstance(curve, _Table)]:
        notes.append(
            f"{name} is interpolated linearly in {' and '.join(tables)} against the wavelength; "
            "the digits are those of that interpolation, and not of the real material."
        )
    if len(curves) == 1:
        notes.append(f"{name} gives no imaginary part, which is taken as 0.")
    return measured


def _is_sellmeier(formula: _Formula) -> bool:
    powers = {p for _, p in formula.powers} | {p - 2 for _, p, _ in formula.fractions}
    return formula.is_squared and powers == {0}


def _sellmeier(formula: _Formula, measured: Measured) -> Profile:
    """a L^2 / (L^2 - b) is a w^2 / (w^2 - k^2), with w^2 = (2 pi R)^2 / b."""
    circumference = PiPolynomial.of(PiMultiple(Exact(2 * measured.radius / _MICROMETRE)))
    background = sum(a for a, _ in formula.powers) + sum(
        a for a, _, b in formula.fractions if not b
    )
    nothing = PiPolynomial.of(0)
    squares = [(a, circumference * circumference * (1 / b)) for a, _, b in formula.fractions if b]
    terms = [Oscillator(square * a, nothing, square, nothing) for a, square in squares]
    model = dispersion(Exact(Fraction(background)), terms)
    if not isinstance(model, Dispersion):
        return model
    shortest, longest = (float(end * 1000) for end in formula.span)
    return replace(model, text=measured.text, fits=(Fit(measured.name, shortest, longest),))


@lru_cache(maxsize=16)  # a sweep of the radius reads the same text for each of its values
def _curves(text: str) -> tuple[Curve, ...]:
    match = STORED.fullmatch(text)
    fields = [curve.split("~") for curve in match[2].split("|")] if match else []
    if not fields or any(len(parts) != 3 for parts in fields):
        raise InputError("the record of its numbers is damaged")
    curves = tuple(_curve(name, unit_named(unit), words.split("_")) for name, unit, words in fields)
    names = [curve.name for curve in curves]
    if names not in (["n"], ["n", "k"], ["eps1"], ["eps1", "eps2"]):
        raise InputError(
            f"it needs n and k, or the two parts of eps, and has {' and '.join(names)}"
        )
    return curves


def _curve(name: str, unit: Unit, words: Sequence[str]) -> Curve:
    if len(words) > 2 * limits.MAX_MATERIAL_ROWS:
        raise InputError(f"it has more rows than the limit of {limits.MAX_MATERIAL_ROWS}")
    decades = limits.SMALL_DECADES, 2 * limits.MATERIAL_DECADES
    numbers = [within(Exact(real(word, "a number")), "a number", *decades).re for word in words]
    if name in FORMULAS and 3 <= len(numbers) <= limits.MAX_MATERIAL_COEFFICIENTS + 2:
        if not 0 < numbers[0] < numbers[1]:
            raise InputError("the range of its formula must be two rising, positive wavelengths")
        return _formula(name, numbers)
    if name not in PARTS or len(numbers) % 2:
        raise InputError(f"its {name} has too many numbers or too few")
    wavelengths = [wavelength_of(abscissa, unit) for abscissa in numbers[::2]]
    if any(longer < shorter for shorter, longer in pairwise(wavelengths)):
        raise InputError("the record of its numbers is damaged")
    if name == "n" and min(numbers[1::2]) < 0:
        raise InputError("it has a negative n; are its columns the two parts of eps?")
    return _Table(name, tuple(wavelengths), tuple(numbers[1::2]))


def wavelength_of(abscissa: Fraction, unit: Unit) -> Fraction:
    """The vacuum wavelength in micrometres of a wavelength, an energy or a frequency."""
    if not (unit.cycles and unit.needs_radius) or unit.mesh:
        raise InputError(f"its unit is {unit.name}; give wavelengths, energies or hertz")
    if abscissa <= 0:
        raise InputError(f"it has a row at {rational_text(abscissa)} {unit.name}, not above 0")
    return (abscissa if unit.wavelength else 1 / abscissa) / unit.size / _MICROMETRE
