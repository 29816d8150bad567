"""The bodies that are not concentric spheres, and the text that names them.

The axis is z, and every length is an exact rational in units of R.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeAlias

from rseref.arithmetic.exact import rational_text
from rseref.errors import InputError, quoted
from rseref.units import read_length

SHAPE_FORMS = (
    "ball:RADIUS:Z, ball:RADIUS:X:Y:Z, spheroid:ACROSS:ALONG or cylinder:RADIUS:HALF_HEIGHT"
)

# A size lies between 10^-N and 10^N, and so does a coordinate that is not 0.
_LENGTH_DECADES = 6
_ZERO = Fraction(0)
_Triple: TypeAlias = tuple[Fraction, Fraction, Fraction]


@dataclass(frozen=True)
class _Solid:
    typed: str = field(default="", kw_only=True, compare=False, repr=False)
    """The text that a table records: that of `str`, unless the lengths were given with units."""

    @property
    def centre(self) -> _Triple:
        return _ZERO, _ZERO, _ZERO


@dataclass(frozen=True)
class Ball(_Solid):
    """A ball whose centre is at (x, y, z)."""

    radius: Fraction
    x: Fraction = _ZERO
    y: Fraction = _ZERO
    z: Fraction = _ZERO

    @property
    def centre(self) -> _Triple:
        return self.x, self.y, self.z

    @property
    def semi_axes(self) -> _Triple:
        """How far it reaches from its centre along x, y and z."""
        return self.radius, self.radius, self.radius

    @property
    def is_axial(self) -> bool:
        """Whether a rotation about z leaves it in place, so that it couples no two m."""
        return not self.x and not self.y

    @property
    def offset_squared(self) -> Fraction:
        """The squared distance of the centre from the origin."""
        return self.x**2 + self.y**2 + self.z**2

    def lies_within(self, radius: Fraction) -> bool:
        """Whether no point is further than `radius` from the origin."""
        return self.radius <= radius and self.offset_squared <= (radius - self.radius) ** 2

    def __str__(self) -> str:
        centre = (self.z,) if self.is_axial else (self.x, self.y, self.z)
        return _text("ball", self.radius, *centre)


@dataclass(frozen=True)
class Spheroid(_Solid):
    """A centred spheroid, with the semi-axis `along` on z and the two others `across`."""

    across: Fraction
    along: Fraction

    is_axial = True

    @property
    def semi_axes(self) -> _Triple:
        return self.across, self.across, self.along

    def lies_within(self, radius: Fraction) -> bool:
        return max(self.across, self.along) <= radius

    def __str__(self) -> str:
        return _text("spheroid", self.across, self.along)


@dataclass(frozen=True)
class Cylinder(_Solid):
    """A centred cylinder that reaches from z = -half_height to z = half_height."""

    radius: Fraction
    half_height: Fraction

    is_axial = True

    @property
    def semi_axes(self) -> _Triple:
        return self.radius, self.radius, self.half_height

    def lies_within(self, radius: Fraction) -> bool:
        return self.radius**2 + self.half_height**2 <= radius**2

    def __str__(self) -> str:
        return _text("cylinder", self.radius, self.half_height)


Shape: TypeAlias = Ball | Spheroid | Cylinder


def parse_shape(text: str | Shape, radius: Fraction | None = None) -> Shape:
    """The shape that one of SHAPE_FORMS names. With R in metres, its lengths may have units."""
    if not isinstance(text, str | _Solid):
        raise InputError(f"shape must be {SHAPE_FORMS}, not {quoted(text)}")
    kind, *words = (word.strip() for word in str(text).split(":"))
    shape = _shape(kind.lower(), words, radius)
    if shape is None:
        raise InputError(f"shape must be {SHAPE_FORMS}, not {quoted(text)}")
    lengths = [read_length(word, "a length") for word in words]
    if any(length.unit for length in lengths):
        return replace(shape, typed=":".join([kind.lower(), *map(str, lengths)]))
    return replace(shape, typed=str(shape))


def _shape(kind: str, words: list[str], radius: Fraction | None) -> Shape | None:
    def length(index: int, name: str, *, signed: bool = False) -> Fraction:
        return _length(words[index], f"{name} of the {kind}", radius, signed)

    match kind, len(words):
        case "ball", 2:
            return Ball(length(0, "the radius"), z=length(1, "z", signed=True))
        case "ball", 4:
            x, y, z = (length(i + 1, name, signed=True) for i, name in enumerate("xyz"))
            return Ball(length(0, "the radius"), x, y, z)
        case "spheroid", 2:
            return Spheroid(length(0, "the semi-axis across"), length(1, "the semi-axis along z"))
        case "cylinder", 2:
            return Cylinder(length(0, "the radius"), length(1, "the half height"))
    return None


def _length(word: str, name: str, radius: Fraction | None, signed: bool) -> Fraction:
    value = read_length(word, name).in_radii(radius)
    if not signed and value <= 0:
        raise InputError(f"{name} must be positive, not {quoted(word)}")
    if value and not Fraction(1, 10**_LENGTH_DECADES) <= abs(value) <= 10**_LENGTH_DECADES:
        raise InputError(
            f"{name} must lie between 1e-{_LENGTH_DECADES} and 1e{_LENGTH_DECADES} in units of R, "
            f"not {quoted(word)}"
        )
    return value


def _text(kind: str, *lengths: Fraction) -> str:
    return ":".join([kind, *map(rational_text, lengths)])
