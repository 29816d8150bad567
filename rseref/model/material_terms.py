"""The terms of a dispersive material as they are typed: drude, lorentz, pole and sellmeier."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from rseref import limits
from rseref.arithmetic.exact import Exact, real
from rseref.arithmetic.pi_multiples import PiMultiple, PiPolynomial, WaveNumber, rational_part
from rseref.errors import InputError, quoted
from rseref.model.dispersion import Oscillator, drude, lorentz, pole_pair
from rseref.model.units import read_frequency, read_length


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
