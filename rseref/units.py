"""Lengths and frequencies with units, and how each becomes r / R or kR without rounding."""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction

from rseref import limits
from rseref.arithmetic.exact import Exact, exact, rational_text, real
from rseref.arithmetic.pi_multiples import PiMultiple, WaveNumber, rational_part
from rseref.errors import InputError, argument, quoted

# These three are exact in the SI: in m/s, in J, and in J s.
LIGHT_SPEED = 299_792_458
ELECTRONVOLT = Fraction("1.602176634e-19")
PLANCK_CONSTANT = Fraction("6.62607015e-34")

METRES = {
    name: Fraction(10) ** power
    for name, power in {"nm": -9, "um": -6, "mm": -3, "cm": -2, "m": 0}.items()
}
"""The size of each unit of length."""


@dataclass(frozen=True)
class Unit:
    """A unit in which a frequency is given: kR = scale * value, or scale / value for a wavelength.

    The scale is `size`, times 2 pi if the unit counts `cycles`, times R if it `needs_radius`.
    R is in metres, or for a unit of a solver's own `mesh` in that solver's unit of length, a.
    """

    name: str
    size: Fraction
    cycles: bool = True
    needs_radius: bool = True
    wavelength: bool = False
    mesh: bool = False

    def scale(self, radius: Fraction | None) -> WaveNumber:
        """The kR of the value 1."""
        size = self.size
        if self.needs_radius:
            if radius is None:
                example = argument("radius", "0.8" if self.mesh else "1um")
                raise InputError(f"values in {self.name} need the sphere's radius: add {example}")
            size *= radius
        return PiMultiple(Exact(2 * size)) if self.cycles else Exact(size)

    def wave_number(self, value: Exact, radius: Fraction | None) -> WaveNumber:
        """The kR of a value in this unit."""
        if self.wavelength and not value:
            raise InputError("a wavelength cannot be 0")
        return self.scale(radius) * (1 / value if self.wavelength else value)

    def value_of(self, k: WaveNumber, radius: Fraction | None) -> Exact | None:
        """The value in this unit of a kR, or None if a factor of pi makes it irrational."""
        scale = self.scale(radius)
        if isinstance(scale, PiMultiple) != isinstance(k, PiMultiple) or not k:
            return None
        ratio = rational_part(k) / rational_part(scale)
        return 1 / ratio if self.wavelength else ratio

    @property
    def column(self) -> str:
        """The name of a table's column of values in this unit, such as wavelength_nm."""
        if self.wavelength:
            return f"wavelength_{self.name}"
        if self.name.endswith("eV"):
            return f"energy_{self.name}"
        if self.name.startswith("1/"):
            return f"k_per_{self.name.removeprefix('1/')}"
        return f"{'frequency' if self.cycles else 'omega'}_{self.name.replace('/', '_per_')}"


_HERTZ = Fraction(1, LIGHT_SPEED)
_ELECTRONVOLT = _HERTZ * ELECTRONVOLT / PLANCK_CONSTANT
_PREFIXES = ("", "k", "M", "G", "T", "P")

KR = Unit("kR", Fraction(1), cycles=False, needs_radius=False)
UNITS = (
    KR,
    Unit("c/R", Fraction(1), needs_radius=False),
    Unit("rad/s", _HERTZ, cycles=False),
    *(Unit(f"{prefix}Hz", _HERTZ * 1000**power) for power, prefix in enumerate(_PREFIXES)),
    Unit("eV", _ELECTRONVOLT),
    Unit("meV", _ELECTRONVOLT / 1000),
    *(Unit(name, 1 / size, wavelength=True) for name, size in METRES.items()),
    *(Unit(f"1/{name}", 1 / METRES[name], cycles=False) for name in ("nm", "um", "m")),
)
MESH_UNITS = (
    Unit("c/a", Fraction(1), mesh=True),
    Unit("1/a", Fraction(1), cycles=False, mesh=True),
)
"""The units of a solver that counts lengths in its own unit a. Only its output is read in them."""

_BY_SPELLING = {unit.name.lower(): unit for unit in (*UNITS, *MESH_UNITS)}
# Case is ignored, except where it makes another unit of the SI, 10^9 times ours or 10^-9.
_OTHER_UNITS = ("mHz", "MeV", "Mm")
# A unit starts at the first letter that is neither an exponent nor the imaginary unit.
_NUMBER_AND_UNIT = re.compile(
    r"(?P<number>.*?[0-9.)][ijIJ]?)(?P<unit>(?:\s+1/|\s*/|\s*(?![eE][-+0-9]|[ijIJ]))[^\W\d_].*)",
    re.DOTALL,
)


def _plain(text: str) -> str:
    """A unit's name without the differences of spelling that mean nothing."""
    text = "".join(unicodedata.normalize("NFKC", text).split())
    if text in _OTHER_UNITS:
        return text
    text = text.lower().replace("\N{GREEK SMALL LETTER MU}", "u").replace("\N{MINUS SIGN}", "-")
    text = re.sub("microns?", "um", text)
    return re.sub(r"^(?:(?:rad)?/(\w?m)|(\w?m)\^?-1)$", lambda m: f"1/{m[1] or m[2]}", text)


def unit_spelled(text: str) -> Unit | None:
    """The unit that the text names, if it names one."""
    return _BY_SPELLING.get(_plain(text))


def unit_named(text: str) -> Unit:
    if unit := unit_spelled(text):
        return unit
    names = ", ".join(unit.name for unit in (*UNITS, *MESH_UNITS))
    raise InputError(f"unknown unit {quoted(text)}; there are {names}")


def split_unit(value: object) -> tuple[object, str]:
    """The number, and the text of its unit, which is empty for a bare number."""
    if not isinstance(value, str) or len(value) > limits.MAX_NUMBER_LENGTH:
        return value, ""
    match = _NUMBER_AND_UNIT.fullmatch(value.strip())
    return (match["number"], match["unit"].strip()) if match else (value, "")


@dataclass(frozen=True)
class Frequency:
    """A frequency, an energy, a vacuum wavelength or a bare kR, as it was typed."""

    value: Exact
    unit: Unit = KR

    def wave_number(self, radius: Fraction | None) -> WaveNumber:
        """kR, for a sphere of this radius in metres."""
        return self.value if self.unit is KR else self.unit.wave_number(self.value, radius)

    def __str__(self) -> str:
        """One word, which `read_frequency` reads back."""
        if self.unit == KR:
            return str(self.value)
        number = f"({self.value})" if self.value.im else str(self.value)
        return number + self.unit.name.removeprefix("1")


def read_frequency(value: object, name: str) -> Frequency:
    """Read 3.2, 550nm, 2eV, (2-0.1j)eV, 193THz, 1.2e15rad/s or 4/um. A bare number is kR."""
    if isinstance(value, Frequency):
        return value
    number, spelling = split_unit(value)
    unit = unit_spelled(spelling) if spelling else KR
    if unit is None or unit.mesh:
        names = ", ".join(unit.name for unit in UNITS[1:])
        raise InputError(
            f"{name} = {quoted(value)} has the unknown unit {quoted(spelling)}; "
            f"a bare number is kR, and the units are {names}"
        )
    frequency = Frequency(exact(number, name), unit)
    if unit.wavelength and frequency.value.re <= 0:
        raise InputError(f"{name} is a wavelength and must be positive, not {quoted(value)}")
    return frequency


@dataclass(frozen=True)
class Length:
    """A length as it was typed. Without a unit it is in units of the sphere's radius R."""

    value: Fraction
    unit: str = ""

    @property
    def metres(self) -> Fraction:
        """The size of a length that has a unit."""
        return self.value * METRES[self.unit]

    def in_radii(self, radius: Fraction | None) -> Fraction:
        """r / R, for a sphere of this radius in metres."""
        if not self.unit:
            return self.value
        if radius is None:
            example = argument("radius", "1um")
            raise InputError(f"lengths in {self.unit} need the sphere's radius: add {example}")
        return self.metres / radius

    def __str__(self) -> str:
        """One word, which `read_length` reads back."""
        return rational_text(self.value) + self.unit


def read_length(value: object, name: str) -> Length:
    """Read 0.5, 50nm or 1.2um. A bare number is in units of R."""
    if isinstance(value, Length):
        return value
    number, spelling = split_unit(value)
    unit = _plain(spelling)
    if unit and unit not in METRES:
        raise InputError(
            f"{name} = {quoted(value)} has the unit {quoted(spelling)}, and a length is in "
            f"{', '.join(METRES)}"
        )
    return Length(real(number, name), unit)


def read_physical_radius(value: object, name: str = "the radius") -> Length:
    """The radius of a sphere, which must have a unit."""
    radius = read_length(value, name)
    if not radius.unit:
        raise InputError(f"{name} needs a unit, as in 1um, 250nm or 0.1m, not {quoted(value)}")
    decades = limits.RADIUS_DECADES
    if not Fraction(1, 10**decades) < radius.metres < 10**decades:
        raise InputError(
            f"{name} must be between 1e-{decades} m and 1e{decades} m, not {quoted(value)}"
        )
    return radius


def length_text(metres: float) -> str:
    """A length in the unit that suits it, to six digits, as `read_length` takes it."""
    rounded = float(f"{metres:.4g}")  # so that 999.99999nm is 1um
    name = next((n for n in ("m", "mm", "um") if rounded >= float(METRES[n])), "nm")
    return f"{metres / METRES[name]:.6g}{name}"
