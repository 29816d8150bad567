"""The units of a resonance, and how each becomes kR."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction

from rseref.arithmetic.exact import real
from rseref.errors import InputError, quoted
from rseref.harness.numbers import Number, pi, real_number

# Exact in the SI.
LIGHT_SPEED = 299_792_458
_HERTZ_PER_ELECTRONVOLT = Fraction("1.602176634e-19") / Fraction("6.62607015e-34")

_METRES = {
    name: Fraction(10) ** power
    for name, power in {"nm": -9, "um": -6, "mm": -3, "cm": -2, "m": 0}.items()
}


@dataclass(frozen=True)
class Unit:
    """kR = factor * value, or factor / value for a wavelength."""

    name: str
    size: Fraction
    cycles: bool = True  # whether it takes 2 pi to make radians
    needs_radius: bool = True
    wavelength: bool = False

    def factor(self, radius: Fraction | None) -> Number:
        if self.needs_radius and radius is None:
            raise InputError(f"values in {self.name} need the sphere's radius: add --radius 1um")
        size = self.size * (radius if self.needs_radius and radius else 1)
        return real_number(size) * (2 * pi() if self.cycles else 1)


_HERTZ = Fraction(1, LIGHT_SPEED)
_PREFIXES = ("", "k", "M", "G", "T", "P")
KR = Unit("kR", Fraction(1), cycles=False, needs_radius=False)
UNITS = (
    KR,
    Unit("c/R", Fraction(1), needs_radius=False),
    Unit("rad/s", _HERTZ, cycles=False),
    *(Unit(f"{prefix}Hz", _HERTZ * 1000**power) for power, prefix in enumerate(_PREFIXES)),
    Unit("eV", _HERTZ * _HERTZ_PER_ELECTRONVOLT),
    Unit("meV", _HERTZ * _HERTZ_PER_ELECTRONVOLT / 1000),
    *(Unit(name, 1 / size, wavelength=True) for name, size in _METRES.items()),
    *(Unit(f"1/{name}", 1 / _METRES[name], cycles=False) for name in ("nm", "um", "m")),
)
_BY_SPELLING = {unit.name.lower(): unit for unit in UNITS}


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).lower().replace(" ", "")
    text = re.sub("\N{GREEK SMALL LETTER MU}", "u", text).replace("microns", "um")
    return re.sub(r"^(?:rad/(\w?m)|(\w?m)\^?-1)$", lambda m: f"1/{m[1] or m[2]}", text)


def unit_spelled(text: str) -> Unit | None:
    return _BY_SPELLING.get(_plain(text))


def unit_named(text: str) -> Unit:
    if unit := unit_spelled(text):
        return unit
    raise InputError(f"unknown unit {quoted(text)}; there are {', '.join(u.name for u in UNITS)}")


def radius_in_metres(value: object) -> Fraction:
    match = re.fullmatch(rf"(.*[0-9.])({'|'.join(_METRES)})", _plain(str(value)))
    if not match:
        raise InputError(f"the radius needs a unit, as in 1um, 250nm or 0.1m, not {quoted(value)}")
    radius = real(match[1], "the radius") * _METRES[match[2]]
    if not Fraction(1, 10**30) < radius < 10**30:
        raise InputError(f"the radius must be between 1e-30 m and 1e30 m, not {quoted(value)}")
    return radius


def length_text(metres: float) -> str:
    """A length as --radius takes it."""
    name = next((n for n in ("m", "mm", "um") if metres >= 0.9999 * _METRES[n]), "nm")
    return f"{metres / _METRES[name]:.6g}{name}"
