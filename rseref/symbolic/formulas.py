"""The formulas that make the tables, by name, as expressions in the symbols of `algebra`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Matrix

from rseref import limits
from rseref.arithmetic.base import Value
from rseref.arithmetic.exact import integer
from rseref.errors import InputError, quoted
from rseref.model.system import Block, Point
from rseref.optics.resonances import states
from rseref.optics.series import terms as series
from rseref.optics.static import modes as static_modes
from rseref.optics.static import pole as static_pole
from rseref.optics.static.pole import StaticPole
from rseref.optics.waves import green, integrals
from rseref.optics.waves.radial import radial
from rseref.symbolic import algebra
from rseref.symbolic.algebra import AR, R, k, k_n, lam, p, q, r, rp
from rseref.symbolic.bessel import riccati

MAX_LAYERS = 4
"""The length of a printed formula grows about tenfold with each layer."""


@dataclass(frozen=True)
class Setting:
    """What a formula is asked for: the block, the two points, and whether r < r'."""

    block: Block
    point: Point
    source: Point
    below: bool

    @property
    def pole(self) -> StaticPole:
        return StaticPole(AR, self.block, self.point, self.source, self.below)

    def mode(self, static_set: int) -> static_modes.StaticMode:
        return static_modes.StaticMode(AR, self.block, static_set, lam)


def residue_matrix(elements: list[list[Value]], alpha: Value) -> Matrix:
    """The 3 x 3 matrix (50), from the four elements that StaticPole gives without alpha."""
    (r22, r23), (r32, r33) = elements
    return Matrix([[0, 0, 0], [0, r22, alpha * r23], [0, alpha * r32, r33]])


def _solution(s: Setting, side: str) -> Matrix:
    waves = radial(AR, s.block)
    return Matrix(waves.vector(k, s.point, getattr(waves, side)(k).at(s.point)))


def _state_term(s: Setting, version: series.Series) -> Matrix:
    here, there = states.unnormalized_fields(AR, s.block, k_n, [s.point, s.source])
    total = Matrix(here) * Matrix(there).T / (k - k_n)
    terms = zip(version.state_terms(here), version.state_terms(there), strict=True)
    for (weight, first), (_, second) in terms:
        total += weight * Matrix(first) * Matrix(second).T / k
    return states.amplitude_squared(AR, s.block, k_n) * total


def _at(s: Setting, scale: Value) -> tuple[Value, Value]:
    return riccati("j", s.block.l, scale * r)


def _each(pattern: str, numbers: tuple[int, ...], make: Any) -> dict[str, Any]:
    return {pattern.format(i): lambda s, i=i: make(s, i) for i in numbers}


FORMULAS: dict[str, Callable[[Setting], Value]] = {
    "secular": lambda s: states.secular(AR, s.block, k),
    "A2": lambda s: states.amplitude_squared(AR, s.block, k),
    "field": lambda s: Matrix(states.normalized_fields(AR, s.block, k, [s.point])[0]),
    "left": lambda s: _solution(s, "left"),
    "right": lambda s: _solution(s, "right"),
    "green": lambda s: Matrix(
        3, 3, green.regular_green(AR, s.block, k, s.point, s.source, s.below)
    ),
    "B1": lambda s: green.outer_amplitudes(AR, s.block, k)[0],
    "B2": lambda s: green.outer_amplitudes(AR, s.block, k)[1],
    "B3": lambda s: green.inner_amplitudes(AR, s.block, k)[1],
    "C": lambda s: green.inner_amplitudes(AR, s.block, k)[0],
    "mie": lambda s: green.mie_coefficient(AR, s.block, k),
    "g": lambda s: s.pole.g(),
    "gt": lambda s: s.pole.g_tilde(),
    "residue": lambda s: residue_matrix(s.pole.residue_from_g(), radial(AR, s.block).alpha),
    "c2": lambda s: static_pole.c_squared(AR, s.block),
    "xi": lambda s: static_pole.xi(AR, s.block, r),
    **_each("set{}-secular", (1, 2, 3), lambda s, i: s.mode(i).secular()),
    "static-A2": lambda s: s.mode(1).amplitude_squared(),
    "static-psi": lambda s: s.mode(1).potentials([s.point])[0][0],
    **_each(
        "set{}-zero-A2",
        (2, 3),
        lambda s, i: static_modes.zero_mode_amplitude_squared(AR, s.block, i),
    ),
    **_each("series{}-term", tuple(series.SERIES), lambda s, i: _state_term(s, series.SERIES[i])),
    "I1": lambda s: integrals.i1_antiderivative(p, q, _at(s, p), _at(s, q)),
    "I2": lambda s: integrals.i2_antiderivative(p, q, _at(s, p), _at(s, q)),
    "I3": lambda s: integrals.i3_antiderivative(p, q, r, _at(s, p), _at(s, q)),
    "I1-equal": lambda s: integrals.i1_equal_antiderivative(s.block.l, p, r, _at(s, p)),
    "I2-equal": lambda s: integrals.i2_equal_antiderivative(s.block.l, p, r, _at(s, p)),
}

_ONE_LAYER_ONLY = ("c2", "set2", "set3", "series4")


def setting_for(
    name: str, l: Any, pol: Any, layers: Any, medium: bool, region: Any, source_region: Any
) -> Setting:
    """Check the arguments of `rseref.formula`, and build the system from symbols."""
    order = algebra.l if l is None or l == algebra.l else integer(l, "l", 1, limits.MAX_L)
    if str(pol).upper() not in ("TE", "TM"):
        raise InputError(f"pol must be TE or TM, not {quoted(pol)}")
    count = integer(layers, "layers", 1, MAX_LAYERS)
    if count > 1 and name.startswith(_ONE_LAYER_ONLY):
        raise InputError(f"the formula {name} holds for a homogeneous sphere only")
    radii = [sympy.Symbol(f"R_{i}", positive=True) for i in range(1, count)]
    shells = [sympy.symbols(f"epsilon_{i} mu_{i}") for i in range(2, count + 1)]
    block = algebra.make_block(
        [*radii, R],
        [(algebra.eps, algebra.mu), *shells],
        (algebra.eps_m, algebra.mu_m) if medium else None,
        order,
        "TM" if str(pol).upper() == "TM" else "TE",
    )
    point = Point(r, integer(region, "region", 0, count))
    source = Point(rp, integer(source_region, "source_region", 0, count))
    return Setting(block, point, source, point.region <= source.region)
