"""The uniform medium that holds both points: its own dyadic, and what the system adds to it."""

from functools import cached_property
from itertools import product

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.certain import precisions
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.model.system import Material, Point
from rseref.optics.green import Elements, dyad
from rseref.optics.harmonics import Cartesian, cross, dot
from rseref.optics.radial import Radial, Solution, Vector
from rseref.optics.uniform import Uniform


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
    eps, mu = material.eps[0], material.mu[0]
    if not (isinstance(eps, Exact) and isinstance(mu, Exact)):
        return False
    if _has_positive_phase(eps * mu):
        return eps.im < 0 and mu.im < 0
    return _has_positive_phase(eps) and _has_positive_phase(mu)


def _has_positive_phase(z: Exact) -> bool:
    return z.im > 0 or (z.im == 0 and z.re < 0)


def is_transparent(material: Material, k: WaveNumber) -> bool:
    """Whether a uniform material has real eps and mu of one sign at a real k."""
    if not material.is_real:
        return False
    if material.is_constant:
        return bool((material.eps[0] * material.mu[0]).re > 0)
    if not all(model.exactly_at(k)[0] for model in material.dispersions):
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


def scattered_block(waves: Radial, k: Value, point: Point, source: Point) -> Elements:
    """(47) over r r', less the same for the host alone. Both points are in one uniform region.

    With E_L = a J + b H and E_R = c J + d H there, it is [a c JJ + b d HH + b c (JH + HJ)] / W.
    In the core b = 0, and outside c = 0.
    """
    region, system = point.region, waves.system
    host = Host(waves.ar, waves.l, system.materials[region], k)
    has_inner, has_outer = region > 0, region < len(system.layers)

    def amplitudes(solution: Solution, interface: int) -> Pair:
        r = system.radii[interface]
        wave = solution.on_interface(interface)
        return host.amplitudes(wave, host.regular(k, r), host.outgoing(k, r))

    def vectors(at: Point) -> tuple[Vector, Vector]:
        nothing = (0, 0, 0)
        if at.r == 0:
            return waves.regular_over_r_at_origin(k), nothing
        return (
            waves.over_r(k, at, host.regular(k, at.r)) if has_outer else nothing,
            waves.over_r(k, at, host.outgoing(k, at.r)) if has_inner else nothing,
        )

    a, b = amplitudes(waves.left(k), region - 1) if has_inner else (1, 0)
    c, d = amplitudes(waves.right(k), region) if has_outer else (0, 1)
    j, h = vectors(point)
    j2, h2 = (j, h) if source == point else vectors(source)
    scale = 1 / (waves.ar.i * host.beta * (a * d - b * c))
    terms = zip(dyad(j, j2), dyad(h, h2), dyad(j, h2), dyad(h, j2), strict=True)
    return [scale * (a * c * jj + b * d * hh + b * c * (jh + hj)) for jj, hh, jh, hj in terms]
