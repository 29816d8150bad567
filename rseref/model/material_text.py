"""The terms of a dispersive material as they are typed: drude, lorentz, pole and sellmeier.

Reading an eps or mu from text. The text is parsed here, and never run as code.

From the eps, mu and index that a user gives to a `Material`, and to the text that records it.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

from rseref import limits
from rseref.arithmetic import polynomials
from rseref.arithmetic.exact import DECIMAL, Exact, NumberLike, exact, real
from rseref.arithmetic.pi_multiples import PiMultiple, PiPolynomial, WaveNumber, rational_part
from rseref.arithmetic.polynomials import ONE, ZERO, Polynomial
from rseref.errors import InputError, argument, quoted
from rseref.model.named_materials import NAMED_MATERIALS
from rseref.model.profiles import (
    Dispersion,
    Oscillator,
    Profile,
    as_ratio,
    dispersion,
    drude,
    lorentz,
    pole_pair,
    profile_text,
    ratio,
)
from rseref.model.system import Material
from rseref.model.values import MaterialLike, as_list, within
from rseref.units import read_frequency, read_length


class _Parameters:
    """Reads the parameters of one term in turn. `radius` is the sphere's, in metres."""

    def __init__(self, term: str, words: Sequence[str], radius: Fraction | None) -> None:
        self.radius = radius
        names = (f"{name} of {term}" for name in TERMS[term][0])
        self.waiting = list(zip(words, names, strict=True))

    def number(self) -> PiPolynomial:
        word, name = self.waiting.pop(0)
        return _moderate(Exact(real(word, name)), word, name)

    def frequency(self, *, is_real: bool = True, is_rate: bool = False) -> PiPolynomial:
        """A rate, such as a damping, has no wavelength."""
        word, name = self.waiting.pop(0)
        typed = read_frequency(word, name)
        if is_real and typed.value.im:
            raise InputError(f"{name} must be real, not {quoted(word)}")
        if is_rate and typed.unit.wavelength:
            raise InputError(f"{name} is in eV, rad/s or Hz, and not a length: {quoted(word)}")
        return _moderate(typed.wave_number(self.radius), word, name)

    def wavelength(self) -> PiPolynomial:
        """Its wave number, 2 pi R / L."""
        word, name = self.waiting.pop(0)
        length = read_length(word, name).in_radii(self.radius)
        if length <= 0:
            raise InputError(f"{name} is a wavelength and must be positive, not {quoted(word)}")
        return _moderate(PiMultiple(Exact(2 / length)), word, name)


def _moderate(value: WaveNumber, word: str, name: str) -> PiPolynomial:
    decades = limits.MATERIAL_DECADES
    if value and not Fraction(1, 100**decades) <= rational_part(value).norm() <= 100**decades:
        raise InputError(
            f"{name} = {quoted(word)} is past the limits: as a plain number or as kR, its size "
            f"must be from 1e-{decades} to 1e{decades}; a frequency without a unit is kR"
        )
    return PiPolynomial.of(value)


def _drude(read: _Parameters) -> Oscillator:
    plasma = read.frequency()
    return drude(plasma * plasma, read.frequency(is_rate=True))


def _lorentz(read: _Parameters) -> Oscillator:
    strength, resonance = read.number(), read.frequency()
    if not resonance:
        raise InputError("w0 of lorentz cannot be 0; free electrons are drude(wp, gamma)")
    return lorentz(strength, resonance, read.frequency(is_rate=True))


def _pole(read: _Parameters) -> Oscillator:
    return pole_pair(read.frequency(is_real=False, is_rate=True), read.frequency(is_real=False))


def _sellmeier(read: _Parameters) -> Oscillator:
    """B L^2 / (L^2 - L0^2) is a Lorentz term without damping."""
    return lorentz(read.number(), read.wavelength(), PiPolynomial.of(0))


TERMS: dict[str, tuple[tuple[str, ...], Callable[[_Parameters], Oscillator]]] = {
    "drude": (("wp", "gamma"), _drude),
    "lorentz": (("strength", "w0", "gamma"), _lorentz),
    "pole": (("S", "O"), _pole),
    "sellmeier": (("B", "L0"), _sellmeier),
}
"""The names of each term's parameters, and its reader."""


def read_term(term: str, words: Sequence[str], radius: Fraction | None) -> Oscillator:
    """One of TERMS from the text of its parameters, for a sphere of this radius in metres."""
    names, reader = TERMS[term]
    if len(words) != len(names):
        raise InputError(f"{term} takes ({', '.join(names)}), not {quoted(','.join(words))}")
    return reader(_Parameters(term, words, radius))


_NUMBER = re.compile(rf"{DECIMAL}[ijIJ]?|[ij]")
# A term comes whole, with one level of brackets among its parameters.
_TERM = re.compile(r"([A-Za-z]{2,})\s*\(((?:[^()]|\([^()]*\))*)\)")
_LETTER = r"[ijr](?=[ijr]*(?![A-Za-z_]))"  # jr is j times r, and no name
_TOKEN = re.compile(rf"{DECIMAL}[ijIJ]?|{_LETTER}|{_TERM.pattern}|[A-Za-z]\w+|\*\*|\S")
_MAX_LENGTH = 2000
_MAX_DEPTH = 20
_MAX_COEFFICIENT_BITS = 4096
_MAX_OSCILLATORS = 24


def parse_material(text: str, name: str, radius: Fraction | None = None) -> Profile:
    """A number, a rational function of r such as 4/(1+r^2)^2, or a dispersive material.

    `name` says in an error what was read, and `radius` is the sphere's, in metres.
    """
    try:
        return (exact(text, name),)
    except InputError:
        if len(text) > _MAX_LENGTH:
            raise InputError(f"{name} is longer than {_MAX_LENGTH} characters") from None
    parser = _Parser(text, name, radius)
    found = parser.whole()
    if not found.oscillators:
        return ratio(found.top, found.bottom)
    material = dispersion(parser.constant_of(found), found.oscillators)
    if isinstance(material, Dispersion):
        material = replace(material, text="".join(text.split()), names=tuple(parser.names))
    return material


def parse_polynomial(text: str, name: str) -> Polynomial:
    """A number, or a polynomial in r such as 2-r^2."""
    profile = parse_material(text, name)
    if not isinstance(profile, tuple):
        raise InputError(f"{name} must be a number or a polynomial in r, not {quoted(text)}")
    return profile


@dataclass(frozen=True)
class _Expression:
    """top / bottom, two polynomials in r, plus oscillators."""

    top: Polynomial = (ZERO,)
    bottom: Polynomial = (ONE,)
    oscillators: tuple[Oscillator, ...] = ()


_MINUS_ONE = _Expression((-ONE,))


class _Parser:
    """Recursive descent; `tokens` is a stack with the next token last."""

    def __init__(self, text: str, name: str, radius: Fraction | None) -> None:
        self.text, self.name, self.radius = text, name, radius
        matches = _TOKEN.finditer(text.replace("\N{MINUS SIGN}", "-"))
        self.tokens = [match[0] for match in matches][::-1]
        self.names: list[str] = []

    def error(self, reason: str) -> InputError:
        return InputError(
            f"cannot read {self.name} = {quoted(self.text)}: {reason} (give a number, a polynomial "
            "in r or a ratio of two, or a material such as 1+drude(9eV,0.07eV))"
        )

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in wanted else ""

    def whole(self) -> _Expression:
        total = self.sum(0)
        if self.tokens:
            raise self.error(f"{quoted(self.tokens[-1])} is out of place")
        return total

    def sum(self, depth: int) -> _Expression:
        if depth > _MAX_DEPTH:
            raise self.error(f"it has more than {_MAX_DEPTH} levels of brackets")
        total = _Expression()
        sign = self.take("+", "-") or "+"
        while sign:
            term = self.product(depth)
            total = self.plus(total, term if sign == "+" else self.times(_MINUS_ONE, term))
            sign = self.take("+", "-")
        return total

    def product(self, depth: int) -> _Expression:
        total = self.power(depth)
        while (operator := self.take("*", "/")) or self.tokens[-1:] in (["r"], ["("]):
            factor = self.power(depth)
            total = self.times(total, self.inverse(factor) if operator == "/" else factor)
        return total

    def power(self, depth: int) -> _Expression:
        base = self.atom(depth)
        if not self.take("^", "**"):
            return base
        is_bracketed = self.take("(")
        if self.take("-"):
            base = self.inverse(base)
        most = limits.MAX_PROFILE_DEGREE
        exponent = self.take(*map(str, range(most + 1)))
        if not exponent or (is_bracketed and not self.take(")")):
            raise self.error(f"powers are whole numbers from -{most} to {most}")
        result = _Expression((ONE,))
        for _ in range(int(exponent)):
            result = self.times(result, base)
        return result

    def atom(self, depth: int) -> _Expression:
        if self.take("r"):
            return _Expression((ZERO, ONE))
        if self.take("("):
            inner = self.sum(depth + 1)
            if not self.take(")"):
                raise self.error("a bracket is not closed")
            return inner
        if not self.tokens:
            raise self.error("it ends too soon")
        token = self.tokens.pop()
        if _NUMBER.fullmatch(token):
            return _Expression(self.bounded((exact(token, self.name),)))
        if (term := _TERM.fullmatch(token)) and term[1].lower() in TERMS:
            words = [word.strip() for word in term[2].split(",")]
            return _Expression(oscillators=(read_term(term[1].lower(), words, self.radius),))
        return self.named(term[1] if term else token)

    def named(self, word: str) -> _Expression:
        name = word.lower()
        if name in TERMS:
            raise self.error(f"{name} needs ({', '.join(TERMS[name][0])}), with its bracket closed")
        if name not in NAMED_MATERIALS:
            raise self.error(_unknown(word))
        if self.radius is None:
            raise InputError(f"{name} needs the sphere's radius: add {argument('radius', '40nm')}")
        if name not in self.names:
            self.names.append(name)
        return _Parser(NAMED_MATERIALS[name].text, name, self.radius).whole()

    def plus(self, a: _Expression, b: _Expression) -> _Expression:
        oscillators = a.oscillators + b.oscillators
        if len(oscillators) > _MAX_OSCILLATORS:
            raise self.error(f"it has more than the limit of {_MAX_OSCILLATORS} terms")
        if a.bottom == b.bottom:
            return _Expression(self.bounded(polynomials.add(a.top, b.top)), a.bottom, oscillators)
        top = polynomials.add(self.multiply(a.top, b.bottom), self.multiply(b.top, a.bottom))
        return _Expression(self.bounded(top), self.multiply(a.bottom, b.bottom), oscillators)

    def times(self, a: _Expression, b: _Expression) -> _Expression:
        if a.oscillators and b.oscillators:
            raise self.error("dispersive terms can be added, but not multiplied together")
        oscillators: tuple[Oscillator, ...] = ()
        for terms, other in ((a.oscillators, b), (b.oscillators, a)):
            if terms:
                factor = self.constant_of(other)
                if factor.im:
                    raise self.error("the factor of a dispersive term must be real")
                oscillators = tuple(term.times(factor) for term in terms)
        for term in oscillators:
            self.bounded(term.strength.coefficients + term.skew.coefficients)
        top, bottom = self.multiply(a.top, b.top), self.multiply(a.bottom, b.bottom)
        return _Expression(top, bottom, oscillators)

    def inverse(self, a: _Expression) -> _Expression:
        if a.oscillators:
            raise self.error("it divides by a dispersive term")
        if not any(a.top):
            raise self.error("it divides by zero")
        if len(a.top) == 1:
            return _Expression(self.multiply(a.bottom, (1 / a.top[0],)))
        return _Expression(a.bottom, a.top)

    def constant_of(self, a: _Expression) -> Exact:
        if len(a.top) > 1 or len(a.bottom) > 1:
            raise self.error("a dispersive material cannot depend on r as well")
        return a.top[0] / a.bottom[0]

    def multiply(self, p: Polynomial, q: Polynomial) -> Polynomial:
        if len(p) + len(q) - 2 > limits.MAX_PROFILE_DEGREE:
            raise self.error(f"its degree is past the limit of {limits.MAX_PROFILE_DEGREE}")
        return self.bounded(polynomials.multiply(p, q))

    def bounded(self, p: Polynomial) -> Polynomial:
        sizes = (n.bit_length() for c in p for x in (c.re, c.im) for n in x.as_integer_ratio())
        if max(sizes) > _MAX_COEFFICIENT_BITS:
            raise self.error("a coefficient has too many digits")
        return p


def _unknown(word: str) -> str:
    if len(word) == 1:
        return f"{quoted(word)} is out of place"
    known = [*NAMED_MATERIALS, *TERMS]
    near = [name for name in known if name.startswith(word.lower())]
    if near := near or get_close_matches(word.lower()[:40], known, n=2):
        return f"{quoted(word)} is unknown; did you mean {' or '.join(near)}?"
    return f"{quoted(word)} is unknown; there are {', '.join(known)}"


def read_medium(given: Sequence[MaterialLike], metres: Fraction | None) -> tuple[Material, str]:
    mu = given[1] if len(given) > 1 else None
    medium, *texts = read_material(given[0], mu, None, " of the medium", metres)
    if not all(_is_number(part) and part[0].re > 0 for part in (medium.eps, medium.mu)):
        raise InputError("eps and mu of the medium must be constants with a positive real part")
    return medium, ":".join(texts)


def colon_fields(item: object, name: str, form: str, least: int) -> list[Any]:
    """The parts of "a:b:c" or of (a, b, c), of which the last may be left out."""
    parts = item.split(":") if isinstance(item, str) else as_list(item)
    if not least <= len(parts) <= least + 1:
        raise InputError(f"{name} must be {form}, not {quoted(item)}")
    return parts


def read_material(
    eps: MaterialLike | None,
    mu: MaterialLike | None,
    index: NumberLike | None,
    where: str,
    metres: Fraction | None,
) -> tuple[Material, str, str]:
    """A material, with the text of its eps and of its mu."""
    permeability, mu_text = _read_part(1 if mu is None else mu, "mu" + where, metres)
    if eps is None:
        eps = _eps_from_index(index, permeability, "the index" + where)
    permittivity, eps_text = _read_part(eps, "eps" + where, metres)
    return Material(permittivity, permeability), eps_text, mu_text


def _eps_from_index(index: object, mu: Profile, name: str) -> Exact:
    try:
        n = exact(index, name)
    except InputError as error:
        raise InputError(f"{error}; a profile or a model goes in {argument('eps')}") from None
    if not _is_number(mu):
        raise InputError(f"{name} needs a constant mu; give eps in its place")
    if not n or (n.re < 0 and mu[0].re > 0):
        raise InputError(f"{name} cannot be 0, nor negative unless mu is: {quoted(n)}")
    eps: Exact = n * n / mu[0]
    return eps


def _is_number(part: object) -> bool:
    return isinstance(part, tuple) and len(part) == 1


def _read_part(value: MaterialLike, name: str, metres: Fraction | None) -> tuple[Profile, str]:
    """eps or mu, and a text without spaces that gives it again."""
    part = parse_material(value, name, metres) if isinstance(value, str) else (exact(value, name),)
    decades = limits.MATERIAL_DECADES
    if isinstance(part, Dispersion):
        within(part.constant, name, limits.SMALL_DECADES, decades)
        if parse_material(part.text, name, metres) != part:  # as "4 1/um" and "41/um" differ
            raise InputError(f"write {name} without spaces, as a table will: {quoted(value)}")
        return part, part.text
    quotient = as_ratio(part)
    if not any(quotient.numerator):
        raise InputError(f"{name} cannot be 0")
    for coefficient in quotient.numerator + quotient.denominator:
        within(coefficient, name, decades if _is_number(part) else limits.SMALL_DECADES, decades)
    return part, profile_text(part)
