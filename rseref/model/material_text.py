"""From the eps, mu and index that a user types to a `Material`. Text is never run as code."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from fractions import Fraction

from rseref import limits
from rseref.arithmetic import polynomials
from rseref.arithmetic.exact import DECIMAL, Exact, NumberLike, exact, real
from rseref.arithmetic.pi_multiples import PiMultiple, PiPolynomial, WaveNumber, rational_part
from rseref.arithmetic.polynomials import ONE, ZERO, Polynomial
from rseref.errors import InputError, argument, quoted
from rseref.model.measured import STORED, read_measured
from rseref.model.named_materials import NAMED_MATERIALS
from rseref.model.oscillators import Dispersion, Oscillator, dispersion, drude, lorentz, pole_pair
from rseref.model.profiles import PERFECT_CONDUCTOR, Fit, Material, Profile, constant, ratio
from rseref.model.values import MaterialLike, within
from rseref.units import KR, read_frequency, read_length

_INDEX = re.compile(r"^\s*[nN]\s*=")
# A path starts at a folder, or ends in letters after a dot, which 1.j or 2.r does not.
_FILE = re.compile(r"^(\.\.?|~|[A-Za-z]:)?[/\\]|\.(?![ijr]+$)[A-Za-z]{2,8}(@[^@]*)?$")
_NUMBER = re.compile(rf"{DECIMAL}[ijIJ]?|[ij]")
# A term comes whole, with one level of brackets among its parameters.
_TERM = re.compile(r"([A-Za-z]{2,})\s*\(((?:[^()]|\([^()]*\))*)\)")
_LETTER = r"[ijr](?=[ijr]*(?![A-Za-z_]))"  # jr is j times r, and no name
_TOKEN = re.compile(rf"{DECIMAL}[ijIJ]?|{_LETTER}|{_TERM.pattern}|[A-Za-z]\w+|\*\*|\S")
_MAX_LENGTH = 2000
_MAX_DEPTH = 20
_MAX_COEFFICIENT_BITS = 4096
_MAX_OSCILLATORS = 24


def read_material(
    eps: MaterialLike | None,
    mu: MaterialLike | None = None,
    index: NumberLike | None = None,
    *,
    where: str = "",
    radius: Fraction | None = None,
) -> tuple[Material, tuple[str, ...]]:
    """The material of an eps, which may be "n=1.33", or of an index; and notes on likely slips.

    `where` ends each name in a message, as " of layer 2" does. `radius` is the body's, in metres.
    """
    if isinstance(eps, str) and eps.strip().lower() == PERFECT_CONDUCTOR.text:
        if mu is not None and str(mu).strip() != "1":
            raise InputError(f"eps{where} is pec, a perfect conductor, which takes no mu")
        return PERFECT_CONDUCTOR, ()
    notes: list[str] = []
    permeability = _read_profile(1 if mu is None else mu, "mu" + where, radius, notes)
    if _is_measured(eps):
        permittivity = _read_measured(str(eps), "eps" + where, radius, notes)
    elif eps is not None and not (isinstance(eps, str) and _INDEX.match(eps)):
        permittivity = _read_profile(eps, "eps" + where, radius, notes)
    else:
        name = "the index" + where
        n = read_index(index if eps is None else eps, permeability, name)
        permittivity = _read_profile(n * n / permeability.value, "eps" + where, radius, [])
        if n.im < 0:
            notes.append(_gain_note(name, constant(n)))
    return Material(permittivity, permeability), tuple(notes)


def _is_measured(value: object) -> bool:
    """Whether it names a file of optical constants, or is a table's record of one."""
    if isinstance(value, str):
        return not _INDEX.match(value) and bool(STORED.fullmatch(value) or _FILE.search(value))
    return isinstance(value, os.PathLike)


def _read_measured(text: str, name: str, radius: Fraction | None, notes: list[str]) -> Profile:
    if not STORED.fullmatch(text):
        from rseref.model.material_files import read_material_file

        text, remarks = read_material_file(text)
        notes += remarks
    profile = read_measured(text, radius, notes)
    if profile.has_gain:
        label = text.partition("{")[0]
        notes.append(f"{label} has a negative imaginary part, which is gain here, in {name}.")
    return profile


def read_index(index: object, mu: Profile, name: str) -> Exact:
    """A refractive index, with or without "n=" before it, that can go with this mu."""
    try:
        n = exact(_INDEX.sub("", index) if isinstance(index, str) else index, name)
    except InputError as error:
        raise InputError(
            f"{error}; a file, a profile or a model goes in {argument('eps')}"
        ) from None
    if mu.depends_on_r or mu.depends_on_k:
        raise InputError(f"{name} needs a constant mu; give eps in its place")
    if not n or (n.re < 0 and mu.value.re > 0):
        raise InputError(f"{name} cannot be 0, nor negative unless mu is: {quoted(n)}")
    return n


def _read_profile(
    value: MaterialLike, name: str, radius: Fraction | None, notes: list[str]
) -> Profile:
    """An eps or mu within the limits, whose `text` gives it again. It adds to the notes."""
    if _is_measured(value):
        raise InputError(f"{name} cannot come from a file, which gives an eps: {quoted(value)}")
    if isinstance(value, str):
        profile = parse_material(value, name, radius, notes)
    else:
        profile = constant(exact(value, name))
    decades = limits.MATERIAL_DECADES
    if isinstance(profile, Dispersion):
        within(profile.constant, name, limits.SMALL_DECADES, decades)
        if parse_material(profile.text, name, radius) != profile:  # "4 1/um" is not "41/um"
            raise InputError(f"write {name} without spaces, as a table will: {quoted(value)}")
    else:
        quotient = profile.as_ratio()
        if not any(quotient.numerator):
            raise InputError(f"{name} cannot be 0")
        smallest = limits.SMALL_DECADES if profile.depends_on_r else decades
        for coefficient in quotient.numerator + quotient.denominator:
            within(coefficient, name, smallest, decades)
    if profile.has_gain:
        notes.append(_gain_note(name, profile))
    return profile


def _gain_note(name: str, profile: Profile) -> str:
    if profile.depends_on_k:
        advice = "a positive damping, a pole below the real axis and a positive imaginary part"
    else:
        advice = f"a positive imaginary part, as in {quoted(profile.conjugate().text)}"
    return (
        f"With {name} = {quoted(profile.text)} the material has gain. Time goes as "
        f"exp(-i omega t) here, so one that absorbs has {advice}."
    )


def parse_material(
    text: str, name: str, radius: Fraction | None = None, notes: list[str] | None = None
) -> Profile:
    """A number, a rational function of r such as 4/(1+r^2)^2, or a dispersive material.

    `name` says in an error what was read, and `radius` is the body's, in metres. A note is added
    to `notes` if a parameter seems to lack its unit.
    """
    try:
        return constant(exact(text, name))
    except InputError:
        if len(text) > _MAX_LENGTH:
            raise InputError(f"{name} is longer than {_MAX_LENGTH} characters") from None
    if _INDEX.match(text):
        raise InputError(f"{name} cannot be given as an index, {quoted(text)}; only an eps can")
    parser = _Parser(text, name, radius)
    found = parser.whole()
    if not found.oscillators:
        return ratio(found.top, found.bottom)
    if parser.without_unit and radius is not None and notes is not None:
        notes.append(
            f"In {name}, no unit is given for {', '.join(parser.without_unit)}. A bare frequency "
            "is kR and a bare length is in units of R, even though the radius has a unit. If "
            "another is meant, write it, as in drude(8.5eV,0.06eV) or sellmeier(0.7,0.068um)."
        )
    profile = dispersion(parser.constant_of(found), found.oscillators)
    if isinstance(profile, Dispersion):
        return replace(profile, text="".join(text.split()), fits=tuple(parser.fits))
    return profile


def parse_polynomial(text: str, name: str) -> Polynomial:
    """A number, or a polynomial in r such as 2-r^2."""
    profile = parse_material(text, name)
    if profile.depends_on_k or len(profile.as_ratio().denominator) > 1:
        raise InputError(f"{name} must be a number or a polynomial in r, not {quoted(text)}")
    return profile.as_ratio().numerator


# The terms of a dispersive material


class _Parameters:
    """Reads the parameters of one term in turn. `radius` is the body's, in metres."""

    def __init__(self, term: str, words: Sequence[str], radius: Fraction | None) -> None:
        self.radius, names = radius, TERMS[term][0]
        if len(words) != len(names):
            raise InputError(f"{term} takes ({', '.join(names)}), not {quoted(','.join(words))}")
        self.waiting = [(word, f"{n} of {term}") for word, n in zip(words, names, strict=True)]
        self.without_unit: list[str] = []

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
        if typed.value and typed.unit == KR and KR.name.lower() not in word.lower():
            self.without_unit.append(f"{name} = {typed}")
        return _moderate(typed.wave_number(self.radius), word, name)

    def wavelength(self) -> PiPolynomial:
        """Its wave number, 2 pi R / L."""
        word, name = self.waiting.pop(0)
        typed = read_length(word, name)
        length = typed.in_radii(self.radius)
        if not typed.unit:
            self.without_unit.append(f"{name} = {typed}")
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


# Sums and products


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
        self.fits: list[Fit] = []
        self.without_unit: list[str] = []  # the frequencies and lengths that are bare numbers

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
            return self.term(term[1].lower(), [word.strip() for word in term[2].split(",")])
        return self.named(term[1] if term else token)

    def term(self, name: str, words: Sequence[str]) -> _Expression:
        parameters = _Parameters(name, words, self.radius)
        oscillator = TERMS[name][1](parameters)
        self.without_unit += parameters.without_unit
        return _Expression(oscillators=(oscillator,))

    def named(self, word: str) -> _Expression:
        name = word.lower()
        if name in TERMS:
            raise self.error(f"{name} needs ({', '.join(TERMS[name][0])}), with its bracket closed")
        if name not in NAMED_MATERIALS:
            raise self.error(_unknown(word))
        if self.radius is None:
            raise InputError(f"{name} needs the sphere's radius: add {argument('radius', '40nm')}")
        model = NAMED_MATERIALS[name]
        self.fits.append(Fit(name, model.shortest, model.longest))
        return _Parser(model.text, name, self.radius).whole()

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
    if word.lower() == PERFECT_CONDUCTOR.text:
        return "pec, a perfect conductor, stands alone in the place of eps"
    if len(word) == 1:
        return f"{quoted(word)} is out of place"
    known = [*NAMED_MATERIALS, *TERMS]
    near = [name for name in known if name.startswith(word.lower())]
    if near := near or get_close_matches(word.lower()[:40], known, n=2):
        return f"{quoted(word)} is unknown; did you mean {' or '.join(near)}?"
    return f"{quoted(word)} is unknown; there are {', '.join(known)}"
