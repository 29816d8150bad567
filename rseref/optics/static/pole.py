"""The static pole: the scalar Green's functions g and g~, and the residue at k = 0.

One pair of solutions serves both functions. If (f, u = f'/mu) solves (55), then u solves (52),
with r^2 mu u' = alpha^2 f.
"""

from dataclasses import replace

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import Rationals
from rseref.model.profiles import VACUUM, Material
from rseref.model.system import Block, Point
from rseref.optics.waves.radial import radial

# Balls are quicker than rationals at high l. A graded W~ that they cannot tell from 0 counts as 0.
_WRONSKIAN_BITS = (128, 512, 2048)


class StaticPole:
    """The static functions of a block at two points. `below` says that r < r'."""

    def __init__(self, ar: Arithmetic, block: Block, point: Point, source: Point, below: bool):
        waves = radial(ar, block)
        left, right = waves.static_left(), waves.static_right()
        self.alpha2 = block.l * (block.l + 1)
        self.wronskian = static_wronskian(ar, block)
        self.here: Pair = (left if below else right).at(point)
        self.there: Pair = (right if below else left).at(source)
        # alpha / (r mu) without its alpha; at the origin it multiplies a zero of higher order.
        self.weights = [
            ar.number(0) if p.r == 0 else 1 / (ar.number(p.r) * waves.mu_at(p))
            for p in (point, source)
        ]

    def g_tilde(self) -> Value:
        """g~ = f_L(r<) f_R(r>) / W~, which solves (55); inside a sphere it is (94)."""
        return self.here[0] * self.there[0] / self.wronskian

    def g(self) -> Value:
        """g = u_L(r<) u_R(r>) / W with W = -alpha^2 W~, which solves (52); see (94)."""
        return self._over_g_wronskian(self.here[1] * self.there[1])

    def _over_g_wronskian(self, product: Value) -> Value:
        return -product / (self.alpha2 * self.wronskian)

    def residue_from_g(self) -> list[list[Value]]:
        """[[R22, R23 / alpha], [R32 / alpha, R33]] of R = -r r' grad (x) grad' g, (50) and (51).

        alpha is left out so that rational inputs give rational values. R33 is the regular part.
        """
        # r grad u = (alpha u, r u'), and r u' = alpha^2 f / (r mu).
        here, there = (
            (pair[1], self.alpha2 * pair[0] * weight)
            for pair, weight in zip((self.here, self.there), self.weights, strict=True)
        )
        factors = ((self.alpha2, 1), (1, 1))
        return [
            [-factors[i][j] * self._over_g_wronskian(here[i] * there[j]) for j in range(2)]
            for i in range(2)
        ]

    def residue_from_g_tilde(self) -> list[list[Value]]:
        """The same elements from R = Q (x) Q' g~ with Q = -(d/dr, alpha/r) / mu, (53) and (54)."""
        here, there = (
            (-pair[1], -pair[0] * weight)
            for pair, weight in zip((self.here, self.there), self.weights, strict=True)
        )
        factors = ((1, 1), (1, self.alpha2))
        return [
            [factors[i][j] * here[i] * there[j] / self.wronskian for j in range(2)]
            for i in range(2)
        ]


def static_wronskian(ar: Arithmetic, block: Block) -> Value:
    """W~ = (f_L f_R' - f_L' f_R) / mu; for a sphere of radius 1, -(mu l + l + 1) / mu."""
    waves = radial(ar, block)
    return -waves.wronskian(waves.static_left(), waves.static_right())


def c_squared(ar: Arithmetic, block: Block) -> Value:
    """c^2 = alpha^2 (mu - 1) / (mu R (mu l + l + 1)), (97), for a homogeneous sphere.

    In a medium of permeability m it is alpha^2 (mu - m) / (mu R (mu l + m (l + 1))).
    """
    mu, outer, radius, l = sphere_constants(ar, block)
    return l * (l + 1) * (mu - outer) / (mu * radius * (mu * l + outer * (l + 1)))


def xi(ar: Arithmetic, block: Block, r: Value) -> Value:
    """xi(r) = (r / R)^l, (95)."""
    return (ar.number(r) / ar.number(block.system.radii[-1])) ** block.l


def sphere_constants(ar: Arithmetic, block: Block) -> tuple[Value, Value, Value, int]:
    """mu inside, mu outside, R and l of a homogeneous sphere, after the exchange (30)."""
    system = block.system
    mu, outer = (ar.number(material.mu.value) for material in system.materials)
    return mu, outer, ar.number(system.radii[0]), block.l


def has_static_resonance(block: Block) -> bool:
    """Whether W~ = 0, which makes k = 0 a root of (90) and the static pole a higher one."""
    plain = static_block(block)
    materials = [material for material in plain.system.materials if not material.is_conductor]
    if not plain.system.is_graded and all(material.mu.value.re > 0 for material in materials):
        return False  # the real part of the energy integral of (52) is positive
    for bits in _WRONSKIAN_BITS:
        balls = Balls(bits)
        with balls.working():
            if not static_wronskian(balls, plain).contains(0):
                return False
    return plain.system.is_graded or not static_wronskian(Rationals(), plain)


def static_resonance_text(block: Block) -> str:
    """Why a block with a static resonance, as at the plasmon condition, is refused."""
    system, weight = block.system, block.exchange("eps", "mu")[1]
    is_plain = system.is_homogeneous and system.medium == VACUUM and not system.is_dispersive
    cause = f"{weight} l + l + 1 = 0" if is_plain else "the static Wronskian vanishes"
    return f"{cause}: a state lies on the static pole k = 0, where the theory fails"


def static_block(block: Block) -> Block:
    """A block with the same static solutions: they do not depend on eps, so it is set to 1."""
    system = block.system
    *layers, medium = (
        m if m.is_conductor else Material(VACUUM.eps, m.mu) for m in system.materials
    )
    return Block(replace(system, layers=tuple(layers), medium=medium), block.l, "TE")
