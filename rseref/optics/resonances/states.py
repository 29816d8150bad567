"""A resonant state: the secular equation, the norm, the fields in space and the mode volume."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd, lcm

from flint import acb

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import Exact, square_root
from rseref.model.geometry import SPHERE, Geometry
from rseref.model.system import Block, Point, Polarization, System
from rseref.optics.waves.harmonics import cross, dot
from rseref.optics.waves.integrals import i1_equal_antiderivative
from rseref.optics.waves.radial import Radial, Vector, cleared_secular, radial
from rseref.optics.waves.transfer import Solution, apply, diagonal

_I = Exact(Fraction(0), Fraction(1))


def secular(ar: Arithmetic, block: Block, k: Value) -> Value:
    """D(k) = beta H(z) J'(n z) - H'(z) J(n z), z = k R, (90); for any system, -W of (44).

    With a dispersive core it is divided by n^(l+1), as the left solution is.
    """
    return radial(ar, block, k).secular(k)


def interface_norm(ar: Arithmetic, block: Block, k: Value, index: int, wave: Pair) -> Value:
    """The share of 1 / A^2 that comes from the interface at radius r, where the wave is (E, H2):

        r [(eps - eps') E^2 + (mu - mu') H2^2 + (1/mu' - 1/mu) alpha^2 E^2 / (k r)^2].

    Primes mark the outer material, and a conductor has no share. For a sphere in vacuum this is
    (93). It follows from (63), because in a uniform layer the integrand has the antiderivative of
    (C11).
    """
    eps_step, mu_step, barrier_step = radial(ar, block, k).steps(index)
    e, h2 = wave
    return (eps_step + barrier_step / (k * k)) * (e * e) + mu_step * (h2 * h2)


def dispersion_norm(
    l: int,
    k: Value,
    r: Value,
    wave: Pair,
    n: Value,
    constants: Pair,
    k_slopes: Pair,
    geometry: Geometry = SPHERE,
) -> Value:
    """An antiderivative in r of k eps' E^2 + k mu' (H2^2 + H3^2), in a uniform layer.

    That is what (10) gains when d(k eps)/dk and d(k mu)/dk take the place of eps and mu. Primes
    are derivatives in k; `constants` is (eps, mu), and `k_slopes` is (k eps', k mu'). By (29),
    mu (H2^2 + H3^2) = eps E^2 - d/dr (E H2) / k, and the integral of E^2 is (C36).
    """
    (eps, mu), (e, h2) = constants, wave
    electric = i1_equal_antiderivative(l, n * k, r, (e, -h2 * mu / n), geometry)
    flux = e * h2 * geometry.measure(r) / k
    return k_slopes[0] * electric + k_slopes[1] * (eps * electric - flux) / mu


def _dispersive_share(waves: Radial, left: Solution, k: Value) -> Value:
    """The sum of `dispersion_norm` over the dispersive layers."""
    ar, total = waves.ar, 0
    for index, layer in enumerate(waves.regions):
        if not layer.material.dispersions:
            continue
        material, radii = layer.material, waves.system.radii
        constants = layer.eps_at(radii[index]), layer.mu_at(radii[index])
        slopes = material.eps.k_slope(ar, k), material.mu.k_slope(ar, k)
        for sign, interface in ((1, index), (-1, index - 1)):
            if interface >= 0:
                place = ar.number(radii[interface]), left.on_interface(interface)
                total += sign * dispersion_norm(
                    waves.l, k, *place, layer.n, constants, slopes, waves.geometry
                )
    return total


def amplitude_squared(
    ar: Arithmetic, block: Block, k: Value, *, with_derivatives: bool = True
) -> Value:
    """A_n^2 of the state with wave number k, where E1 = A_n J(n k r) in the core, (93).

    Without `with_derivatives` it is the wrong norm that takes a dispersive material for a constant
    one, which a comparison must be able to recognize.
    """
    if block.system.is_graded:
        return amplitude_squared_by_residue(ar, block, k)
    waves = radial(ar, block, k)
    if isinstance(weight := waves.regions[0].weight, acb) and weight.contains(0):
        return _amplitude_where_mu_vanishes(ar, block, k)
    left, interfaces = waves.left(k), range(len(block.system.radii))
    norm = sum([interface_norm(ar, block, k, i, left.on_interface(i)) for i in interfaces])
    if not block.system.is_dispersive:
        return _with_known_phase(waves, 1 / norm)
    if with_derivatives:
        norm += _dispersive_share(waves, left, k)
    return _amplitude_of_j(waves, k, 1 / norm)


def amplitude_squared_by_residue(ar: Arithmetic, block: Block, k: Value) -> Value:
    """A_n^2 = -(E_R / E_L) / D'(k): the residue of (43), which for a sphere is (92)."""
    waves = radial(ar, block, k)
    ratio = waves.right_over_left(waves.left(k), waves.right(k)) / waves.surface_measure
    value = -ratio / ar.slope(lambda other, z: secular(other, block, z), k)
    return _amplitude_of_j(waves, k, value)


def _amplitude_where_mu_vanishes(ar: Arithmetic, block: Block, k: Value) -> Value:
    """The same residue for mu times the left solution, which is finite where the core's mu is 0.

    That wave is mu J / n^2 if J starts with r^2, so its squared amplitude is eps^2 A_n^2. A
    higher power has no such limit.
    """
    waves = radial(ar, block, k)
    core, power = waves.regions[0], waves.geometry.power(block.l)
    part = waves.regions[-1].surface_component if block.system.is_closed else 1  # E may be 0
    ratio = waves.right(k).at(waves.surface)[part] / waves.cleared_surface_wave(k)[part]
    slope = ar.slope(lambda other, z: cleared_secular(other, block, z), k) * waves.surface_measure
    square = -ratio / (slope * core.eps_at(0) ** power * core.weight ** (power - 2))
    is_own_image = block.system.is_mirror_symmetric and k.real == 0
    return ar.on_axis(square, real=True) if is_own_image else square


def _amplitude_of_j(waves: Radial, k: Value, square: Value) -> Value:
    """A_n^2, from the squared amplitude of the left solution."""
    square = square / waves.regions[0].core_scale(squared=True)
    # A state that is its own image in either axis has a real A^2, but a quotient does not show it.
    system = waves.system
    is_own_image = (system.is_mirror_symmetric and k.real == 0) or (system.is_real and k.imag == 0)
    return waves.ar.on_axis(square, real=True) if is_own_image else square


def _with_known_phase(waves: Radial, square: Value) -> Value:
    """A^2 with the part that a conductor makes exactly 0, which no ball could show.

    In a cavity with `uniform_phases`, eps E^2 and mu H2^2 are real. On a bare conductor the norm is
    -mu r where E = 0. Otherwise, on a sphere with l = 1, it is -eps r (1 - 2 / z^2) with
    z = (+-sqrt 3 - i) / 2, and that bracket is imaginary. On a cylinder with m = 0 it is 1.
    """
    system, core = waves.system, waves.system.layers[0]
    if not system.has_conductor:
        return square
    part = core.surface_wave[1] if core.is_conductor else 0  # which of E and H2 the amplitude is
    if system.uniform_phases:
        return _on_axis_of(waves.ar, square, system.uniform_phases[part])
    if core.is_conductor and not system.is_closed and len(system.merged().layers) == 1:
        if part:
            return _on_axis_of(waves.ar, square, system.medium.mu.value)
        if waves.l == 0:
            return _on_axis_of(waves.ar, square, system.medium.eps.value)
        if waves.geometry.alpha_squared(waves.l) == 2:
            return _on_axis_of(waves.ar, square, system.medium.eps.value * _I)
    return square


def _on_axis_of(ar: Arithmetic, value: Value, phase: Exact) -> Value:
    """A real multiple of `phase` or of its inverse, with its other part 0 if it has but one."""
    return value if phase.re and phase.im else ar.on_axis(value, real=not phase.im)


def unnormalized_fields(
    ar: Arithmetic, block: Block, k: Value, points: Sequence[Point]
) -> list[Vector]:
    """F_n / A_n: (J, -beta J', -alpha beta J / x) inside, (91), and through (C12) outside."""
    waves = radial(ar, block, k)
    left, right = waves.left(k), waves.right(k)
    fields, scale = [], waves.regions[0].core_scale()
    for point in points:
        if block.system.is_closed and point == waves.surface:
            allowed = block.system.medium.surface_wave  # the secular equation, which no ball shows
            wave = apply(diagonal(*allowed), left.at(point))
        elif point.region <= waves.surface.region or point.r == waves.surface.r:
            wave = left.at(point)
        else:
            ratio, outgoing = waves.right_over_left(left, right), right.at(point)
            wave = outgoing[0] / ratio, outgoing[1] / ratio
        fields.append(waves.vector(k, point, (scale * wave[0], scale * wave[1])))
    return fields


def normalized_fields(
    ar: Arithmetic, block: Block, k: Value, points: Sequence[Point]
) -> list[Vector]:
    """F_n of (91), with A_n the principal square root of A_n^2."""
    amplitude = ar.sqrt(amplitude_squared(ar, block, k))
    fields = unnormalized_fields(ar, block, k, points)
    found = []
    for point, (e, h2, h3) in zip(points, fields, strict=True):
        e, h2, h3 = (
            _with_surface_rule(ar, block.system, point, amplitude * e),
            amplitude * h2,
            amplitude * h3,
        )
        if block.l == 0:  # with alpha = 0, the same rule holds for H2 if only mu jumps
            h2 = _with_surface_rule(ar, Block(block.system, 0, "TM").system, point, h2)
        if phases := block.system.uniform_phases:
            e = _real_over_root(ar, e, phases[0])
            h2, h3 = (_real_over_root(ar, h, phases[1]) for h in (h2, h3))
        found.append((e, h2, h3))
    return found


def _real_over_root(ar: Arithmetic, value: Value, phase: Exact) -> Value:
    """A real number over the square root of `phase`, with its other part 0 if it has but one."""
    return value if phase.im else ar.on_axis(value, real=phase.re > 0)


def _with_surface_rule(ar: Arithmetic, system: System, point: Point, e: Value) -> Value:
    """If only eps jumps, at one radius R, (93) says E(R)^2 = 1 / (R (eps - eps')) for every state.

    So E(R) may be real or imaginary, which no ball could show.
    """
    step = system.lone_step_of_eps
    if step is None or point.r != step[0] or step[1].im:
        return e
    return ar.on_axis(e, real=step[1].re > 0)


def quality_factor(k: Value) -> Value:
    """Q = |Re k| / (-2 Im k); negative for a growing state. The k must not be real."""
    return abs(k.real) / (-2 * k.imag)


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
    waves, phases = radial(ar, block, k), block.system.uniform_phases
    if point.r != 0:
        field, scale = normalized_fields(ar, block, k, [point])[0], 1 / ar.number(point.r)
    else:
        field = waves.regular_over_r_at_origin(k)
        scale = ar.sqrt(amplitude_squared(ar, block, k)) * waves.regions[0].core_scale()
    first, second, third = (scale * part for part in field)
    if phases and point.r == 0:
        second, third = (_real_over_root(ar, h, phases[1]) for h in (second, third))
    return first, second, third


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


def purcell_factor(k: Value, unit_coupling: Value, host_damping: Value) -> Value:
    """The term (e . E_n)^2 / (k - k_n) of G at k = Re k_n: its Im over that of the host's own G.

    In a transparent host of index n, this is (3 / (4 pi^2)) (wavelength / n)^3 Q Re(1 / V).
    """
    return unit_coupling.real / k.imag / host_damping.real


def mode_volume(eps: Value, unit_coupling: Value) -> Value:
    """V = 1 / (2 eps (e . E_n)^2) for a unit vector e and the norm (10).

    This is the definition of Sauvan, Hugonin, Maksymov and Lalanne, Phys. Rev. Lett. 110, 237401.
    """
    return 1 / (2 * eps * unit_coupling)
