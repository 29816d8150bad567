"""Resonant states: the secular equation, the normalization and the fields."""

from collections.abc import Sequence

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.model.system import Block, Point
from rseref.optics.radial import Vector, radial


def secular(ar: Arithmetic, block: Block, k: Value) -> Value:
    """D(k) = beta H(z) J'(n z) - H'(z) J(n z), z = k R, (90); for any system, -W of (44)."""
    waves = radial(ar, block)
    return -waves.wronskian(waves.left(k), waves.right(k))


def interface_norm(ar: Arithmetic, block: Block, k: Value, index: int, wave: Pair) -> Value:
    """The share of 1 / A^2 that comes from the interface at radius r, where the wave is (E, H2):

        r [(eps - eps') E^2 + (mu - mu') H2^2 + (1/mu' - 1/mu) alpha^2 E^2 / (k r)^2].

    Primes mark the outer material. For a sphere in vacuum this is (93). It follows from (63),
    because in a uniform layer the integrand has the antiderivative of (C11).
    """
    waves = radial(ar, block)
    radius = block.system.radii[index]
    inner, outer = waves.regions[index : index + 2]
    mu, outer_mu, r = inner.mu_at(radius), outer.mu_at(radius), ar.number(radius)
    barrier = (1 / outer_mu - 1 / mu) * (block.l * (block.l + 1)) / (k * r) ** 2
    electric = inner.eps_at(radius) - outer.eps_at(radius) + barrier
    return r * (electric * wave[0] ** 2 + (mu - outer_mu) * wave[1] ** 2)


def amplitude_squared(ar: Arithmetic, block: Block, k: Value) -> Value:
    """A_n^2 of the state with wave number k, where E1 = A_n J(n k r) in the core, (93)."""
    if block.system.is_graded:
        return amplitude_squared_by_residue(ar, block, k)
    left = radial(ar, block).left(k)
    interfaces = range(len(block.system.radii))
    return 1 / sum(interface_norm(ar, block, k, i, left.on_interface(i)) for i in interfaces)


def amplitude_squared_by_residue(ar: Arithmetic, block: Block, k: Value) -> Value:
    """A_n^2 = -(E_R / E_L) / D'(k): the residue of (43), which for a sphere is (92)."""
    waves = radial(ar, block)
    ratio = waves.right(k).at(waves.surface)[0] / waves.left(k).at(waves.surface)[0]
    value = -ratio / ar.slope(lambda other, z: secular(other, block, z), k)
    # A state that is its own mirror image has a real A^2, but the quotient does not show it.
    return ar.on_axis(value, real=True) if block.system.is_real and k.real == 0 else value


def unnormalized_fields(
    ar: Arithmetic, block: Block, k: Value, points: Sequence[Point]
) -> list[Vector]:
    """F_n / A_n: (J, -beta J', -alpha beta J / x) inside, (91), and through (C12) outside."""
    waves = radial(ar, block)
    left, right = waves.left(k), waves.right(k)
    fields = []
    for point in points:
        if point.region < len(block.system.layers):
            wave = left.at(point)
        else:
            ratio = left.at(waves.surface)[0] / right.at(waves.surface)[0]
            outgoing = right.at(point)
            wave = ratio * outgoing[0], ratio * outgoing[1]
        fields.append(waves.vector(k, point, wave))
    return fields


def normalized_fields(
    ar: Arithmetic, block: Block, k: Value, points: Sequence[Point]
) -> list[Vector]:
    """F_n of (91), with A_n the principal square root of A_n^2."""
    amplitude = ar.sqrt(amplitude_squared(ar, block, k))
    fields = unnormalized_fields(ar, block, k, points)
    return [
        (_with_surface_rule(ar, block, point, amplitude * e), amplitude * h2, amplitude * h3)
        for point, (e, h2, h3) in zip(points, fields, strict=True)
    ]


def _with_surface_rule(ar: Arithmetic, block: Block, point: Point, e: Value) -> Value:
    """If only eps jumps, at one radius R, (93) says E(R)^2 = 1 / (R (eps - eps')) for every state.

    So E(R) may be real or imaginary, which no ball could show.
    """
    step = block.system.lone_step_of_eps
    if step is None or point.r != step[0] or step[1].im:
        return e
    return ar.on_axis(e, real=step[1].re > 0)


def quality_factor(k: Value) -> Value:
    """Q = |Re k| / (-2 Im k); negative for a growing state."""
    return abs(k.real) / (-2 * k.imag)
