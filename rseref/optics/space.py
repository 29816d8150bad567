"""Resonant states in space: their fields and their mode volumes."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.exact import square_root
from rseref.model.system import Block, Point, Polarization, System
from rseref.optics.harmonics import cross, dot
from rseref.optics.radial import Vector, radial
from rseref.optics.states import amplitude_squared, core_scale, normalized_fields


@dataclass(frozen=True)
class Place:
    """A point in space. `direction` is along it, in whole numbers; at the origin it is z."""

    position: tuple[Fraction, ...]
    direction: tuple[int, ...]
    point: Point


def place(system: System, position: Sequence[Fraction], *, outside: bool = False) -> Place:
    point = system.point(square_root(dot(position, position)), outside=outside)
    return Place(tuple(position), whole_direction(position), point)


def whole_direction(position: Sequence[Fraction]) -> tuple[int, ...]:
    scale = lcm(*(c.denominator for c in position))
    whole = [int(c * scale) for c in position]
    return tuple(c // gcd(*whole) for c in whole) if any(whole) else (0, 0, 1)


def field_offset(pol: Polarization, component: int) -> int:
    """Where a radial component, from 0, goes in (E, iH): (34) for TE, and the exchange (30)."""
    return 0 if (component == 0) == (pol == "TE") else 3


def state_over_r(ar: Arithmetic, block: Block, k: Value, point: Point) -> Vector:
    """F_n / r, which is finite at the origin."""
    waves = radial(ar, block, k)
    if point.r != 0:
        return waves.over_r(k, point, normalized_fields(ar, block, k, [point])[0][:2])
    amplitude = ar.sqrt(amplitude_squared(ar, block, k)) * core_scale(waves)
    first, second, third = waves.regular_over_r_at_origin(k)
    return amplitude * first, amplitude * second, amplitude * third


def mode_field(
    ar: Arithmetic, block: Block, k: Value, point: Point, harmonics: list[list[Value]]
) -> list[Value]:
    """(E, iH) = sum over j of F_j Y_j / r, (28)."""
    return in_space(ar, block.pol, state_over_r(ar, block, k, point), harmonics)


def in_space(
    ar: Arithmetic, pol: Polarization, over_r: Vector, harmonics: list[list[Value]]
) -> list[Value]:
    """(E, iH) from F / r and the harmonics Y_j."""
    field = [ar.number(0)] * 6
    for j, coefficient in enumerate(over_r):
        for axis in range(3):
            field[field_offset(pol, j) + axis] += coefficient * harmonics[j][axis]
    return field


def coupling(
    ar: Arithmetic,
    block: Block,
    k: Value,
    where: Place,
    dipole: Sequence[Fraction],
    projections: list[Value] | None,
) -> Value:
    """(p . E_n)^2 for one m, given its `projections` p . Y_j, or summed over m if they are None.

    The sum over m follows from the addition theorem: Y_3 (x) Y_3 sums to (2l+1) / (4 pi) along
    the radius, and Y_1 (x) Y_1 and Y_2 (x) Y_2 to half of that across it.
    """
    vector = state_over_r(ar, block, k, where.point)
    electric = [j for j in range(3) if field_offset(block.pol, j) == 0]
    if projections is not None:
        return sum(vector[j] * projections[j] for j in electric) ** 2
    x = where.direction
    sideways = cross(x, dipole)
    shares = [dot(sideways, sideways) / (2 * dot(x, x))] * 2 + [dot(x, dipole) ** 2 / dot(x, x)]
    total = sum(vector[j] ** 2 * ar.number(shares[j]) for j in electric)
    return total * (2 * block.l + 1) / (4 * ar.pi())


def local_eps(ar: Arithmetic, block: Block, k: Value, point: Point) -> Value:
    """The physical eps at a point, and at the state's own k if it is dispersive."""
    waves = radial(ar, block, k)
    return block.exchange(waves.eps_at(point), waves.mu_at(point))[0]


def mode_volume(eps: Value, unit_coupling: Value) -> Value:
    """V = 1 / (2 eps (e . E_n)^2) for a unit vector e and the norm (10).

    This is the definition of Sauvan, Hugonin, Maksymov and Lalanne, Phys. Rev. Lett. 110, 237401.
    """
    return 1 / (2 * eps * unit_coupling)
