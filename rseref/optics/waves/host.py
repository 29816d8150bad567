"""The uniform medium that holds both points: its own dyadic, and what the system adds to it."""

from functools import cached_property
from itertools import product
from typing import TypeAlias

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.certain import precisions
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.model.profiles import Material
from rseref.model.system import Point
from rseref.optics.waves.green import Elements, dyad
from rseref.optics.waves.harmonics import Cartesian, cross, dot
from rseref.optics.waves.radial import Radial, Vector
from rseref.optics.waves.transfer import Solution, apply
from rseref.optics.waves.uniform import Uniform

HostWaves: TypeAlias = tuple[Value, Value]
"""The waves J and H at a point. Neither solution has H in the core or J outside: these are None."""


class Host(Uniform):
    """Here the sign of n matters: it must make exp(i n k d) decay in a passive medium."""

    @cached_property
    def n(self) -> Value:
        """sqrt(eps) sqrt(mu). One root of an exact product keeps a real or imaginary n so."""
        if self.material.dispersions:
            return self.ar.sqrt(self.eps) * self.ar.sqrt(self.mu)
        principal = super().n
        return -principal if _phases_wrap(self.material) else principal


def _phases_wrap(material: Material) -> bool:
    """Whether the phases of eps and mu add up to beyond +-pi. Symbols have no phase."""
    eps, mu = material.eps.value, material.mu.value
    if not (isinstance(eps, Exact) and isinstance(mu, Exact)):
        return False
    if _has_positive_phase(material.index_squared):
        return eps.im < 0 and mu.im < 0
    return _has_positive_phase(eps) and _has_positive_phase(mu)


def _has_positive_phase(z: Exact) -> bool:
    return z.im > 0 or (z.im == 0 and z.re < 0)


def is_transparent(material: Material, k: WaveNumber) -> bool:
    """Whether a uniform material has real eps and mu of one sign at a real k."""
    if material.is_conductor or not material.is_real:
        return False
    if material.is_constant:
        return bool((material.index_squared).re > 0)
    if any(model.is_zero_at(k) for model in material.dispersions):
        return False
    for bits in precisions(64):
        with (balls := Balls(bits)).working():
            uniform = Uniform(balls, 1, material, balls.number(k))
            if not (square := (uniform.eps * uniform.mu).real).contains(0):
                return bool(square > 0)
    return False


def homogeneous_dyadic(ar: Arithmetic, material: Material, k: Value, d: Cartesian) -> list[Value]:
    """The 36 elements of the solution of (3) in a uniform medium, at r - r' = d:

    G_EE / mu = G_HH / eps = -k (1 + grad grad / q^2) g,   G_EH = G_HE = -(grad g) cross,
    with q = n k and g = exp(i q |d|) / (4 pi |d|).
    """
    host, d2 = Host(ar, 1, material, k), dot(d, d)
    distance = ar.sqrt(ar.number(d2))
    phase = ar.i * host.n * k * distance
    g = ar.exp(phase) / (4 * ar.pi() * distance)
    near = (1 - phase) / phase**2
    units = [[int(row == column) for column in range(3)] for row in range(3)]
    wave, curl = [], []
    for i in range(3):
        shares = [d[i] * d[j] / d2 for j in range(3)]
        parts = [(e - s, e - 3 * s) for e, s in zip(units[i], shares, strict=True)]
        wave.append([-k * g * (ar.number(far) + near * ar.number(close)) for far, close in parts])
        curl.append([g * (1 - phase) * ar.number(cross(d, e)[i] / d2) for e in units])
    electric = [[host.mu * w for w in wave[i]] + curl[i] for i in range(3)]
    magnetic = [curl[i] + [host.eps * w for w in wave[i]] for i in range(3)]
    return [element for row in electric + magnetic for element in row]


def vanishing_elements(d: Cartesian) -> set[int]:
    """The elements of `homogeneous_dyadic` that are 0 at this d for every k and material."""
    found = set()
    for row, column in product(range(6), repeat=2):
        i, j, same_field = row % 3, column % 3, (row < 3) == (column < 3)
        if (i != j and not d[i] * d[j]) if same_field else (i == j or not d[3 - i - j]):
            found.add(6 * row + column)
    return found


def radiation_damping(ar: Arithmetic, material: Material, k: Value) -> Pair:
    """Im of the diagonal of G_EE and of G_HH as d -> 0: -k q (mu, eps) / (6 pi), without loss."""
    host = Host(ar, 1, material, k)
    scale = -k * k * host.n / (6 * ar.pi())
    return scale * host.mu, scale * host.eps


def scattered_products(
    left: Pair, right: Pair, here: HostWaves, there: HostWaves
) -> list[tuple[Value, Pair, Pair]]:
    """(47) less the same for the host alone, as products (weight, wave here, wave there).

    In the host, E_L = a J + b H and E_R = c J + d H, with `left` = (a, b) and `right` = (c, d).
    The products add up to [c J E_L + b H E_R] / (a d - b c), and remain to be divided by the
    Wronskian of J and H. In the core b = 0, and outside c = 0.
    """
    (a, b), (c, d), (j, h) = left, right, here
    if h is None:
        return [(c / d, j, there[0])]
    if j is None:
        return [(b / a, h, there[1])]
    scale = 1 / (a * d - b * c)
    return [(scale * c, j, apply(there, left)), (scale * b, h, apply(there, right))]


def scattered_block(waves: Radial, k: Value, point: Point, source: Point) -> Elements:
    """`scattered_products` as a block over r r'. Both points are in one uniform region."""
    region, system = point.region, waves.system
    host = Host(waves.ar, waves.l, system.materials[region], k)
    is_core, is_medium = region == 0, region == len(system.layers)

    def amplitudes(solution: Solution, interface: int) -> Pair:
        return host.amplitudes(solution.on_interface(interface), k, system.radii[interface])

    def host_waves(at: Point) -> HostWaves:
        if at.r == 0:
            return (0, 0), None
        return (
            None if is_medium else host.regular(k, at.r),
            None if is_core else host.outgoing(k, at.r),
        )

    def over_r(at: Point, wave: Pair) -> Vector:
        return waves.regular_over_r_at_origin(k) if at.r == 0 else waves.over_r(k, at, wave)

    left = (1, 0) if is_core else amplitudes(waves.left(k), region - 1)
    right = (0, 1) if is_medium else amplitudes(waves.right(k), region)
    here = host_waves(point)
    there = here if source == point else host_waves(source)
    blocks = [
        [weight * element for element in dyad(over_r(point, first), over_r(source, second))]
        for weight, first, second in scattered_products(left, right, here, there)
    ]
    scale = 1 / (waves.ar.i * host.beta)
    return [scale * sum(parts) for parts in zip(*blocks, strict=True)]
