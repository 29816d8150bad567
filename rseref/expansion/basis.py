"""The resonant states and static modes of a truncated problem in one block, and their samples.

In a uniform layer each is built from one solution f of (C8) in x = p r; `graded_waves` has those
of a graded layer. An array of samples has a row for each function and a column for each radius.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial

import numpy as np
from flint import acb

from rseref import work
from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.certain import precisions
from rseref.arithmetic.doubles import Doubles
from rseref.arithmetic.exact import Exact, Rationals
from rseref.arithmetic.polynomials import ZERO
from rseref.expansion.arrays import Array, Arrays, check_finite
from rseref.expansion.graded_waves import GradedWaves
from rseref.expansion.versions import Version
from rseref.model.profiles import VACUUM, Profile
from rseref.model.system import Block, Point
from rseref.optics.resonances.states import amplitude_squared
from rseref.optics.series.terms import FIRST
from rseref.optics.static.eigenvalues import static_eigenvalues
from rseref.optics.static.modes import (
    StaticMode,
    has_real_weights,
    mode_potential,
    static_layers,
    zero_mode_amplitude_squared,
    zero_mode_potential,
)
from rseref.optics.waves.graded import Graded
from rseref.optics.waves.integrals import bessel_bounds
from rseref.optics.waves.radial import Vector, radial, third_component
from rseref.optics.waves.uniform import Interior, Uniform, bessel_wave
from rseref.roots.root import Root

_EFFECTIVE_MODE_SET = 2  # c xi of (98) is the mode with lambda = 0 of this set
_ROUNDED_BITS = 72  # that an amplitude must have before it is rounded to a double


@dataclass(frozen=True)
class BlockBasis:
    """Which functions a version expands into. `static_set` is ignored by versions 2 and 4."""

    block: Block
    version: Version
    states: Sequence[Root]
    static_set: int = 1
    static_modes: Sequence[Root] = ()

    @cached_property
    def zero_mode(self) -> Exact:
        """A_0^2 of the mode with lambda = 0, or 0 if there is none."""
        series = self.version.series
        if series.has_effective_mode:
            static_set = _EFFECTIVE_MODE_SET
        elif series.has_static_modes and self.static_set != 1:
            static_set = self.static_set
        else:
            return ZERO
        if not self.block.l:
            return ZERO  # a constant potential has no field
        amplitude: Exact = zero_mode_amplitude_squared(Rationals(), self.block, static_set)
        return amplitude

    def mirror_pairs(self) -> list[tuple[int, int]]:
        """The indices of each state off the axis and of its image -conj k, in both orders."""
        where = {root: index for index, root in enumerate(self.states)}
        pairs = [(where[root], where[root.original]) for root in self.states if root.original]
        return pairs + [pair[::-1] for pair in pairs]

    @property
    def is_mirrored(self) -> bool:
        """Whether the sphere is real, and no conjugate pair of static modes is cut in two."""
        off_axis = sum(not is_on_an_axis(root) for root in self.static_modes)
        return self.block.system.is_real and off_axis % 2 == 0

    def has_real_square_at(self, r: Fraction) -> bool:
        """Whether E_n(r)^2 is real for every state, as (93) makes it where only eps jumps."""
        step = self.block.system.lone_step_of_eps
        return step is not None and step[0] == r and not step[1].im


@dataclass(frozen=True)
class StaticChoice:
    """Which static modes join the states. `count` is None for as many modes as states."""

    static_set: int = 1
    count: int | None = None

    def basis(
        self, block: Block, version: Version, states: Sequence[Root], bits: int
    ) -> BlockBasis:
        count = len(states) if self.count is None else self.count
        if not version.series.has_static_modes or not count:
            return BlockBasis(block, version, states, self.static_set)
        modes = static_eigenvalues(block, self.static_set, count, bits)
        return BlockBasis(block, version, states, self.static_set, modes)

    def if_needed(self, is_needed: bool) -> "StaticChoice":
        """Modes that the perturbation does not couple to are not worth finding."""
        return self if is_needed else StaticChoice(self.static_set, 0)


def is_on_an_axis(root: Root) -> bool:
    return bool(root.ball.real.is_zero() or root.ball.imag.is_zero())


@dataclass(frozen=True)
class Waves:
    """f = a J(x) + b S(x), with S the companion of J in each half plane. The core has no b."""

    la: Arrays
    l: int
    p: Array
    a: Array
    b: Array = None
    half_planes: Array = None

    @property
    def fastest(self) -> float:
        """The largest |p|."""
        return max((abs(complex(p)) for p in self.p), default=0.0)

    def only(self, rows: Array) -> "Waves":
        arrays = {name: getattr(self, name) for name in ("p", "a", "b", "half_planes")}
        return replace(self, **{name: v[rows] for name, v in arrays.items() if v is not None})

    def at(self, r: Array) -> Vector:
        """f, f' and f / x."""
        la, x = self.la, self.p[:, None] * r
        f, df = (v * self.a[:, None] for v in la.riccati_j(self.l, x))
        if self.b is not None:
            s, ds = la.pairs(partial(la.ar.companion, self.l), x, self.half_planes[:, None])
            f, df = f + s * self.b[:, None], df + ds * self.b[:, None]
        return f, df, f / x

    def around(self, box: acb) -> Vector:
        """Balls about 0 that hold f, f' and f / x for every r in a box."""
        rows = []
        for index, p in enumerate(self.p):
            x = p * box
            over_x, slope = (abs(self.a[index]) * bound for bound in bessel_bounds(self.l, x))
            if self.b is not None:
                # The Bessel polynomial in H is at most (1 + l/|x|)^l, term by term.
                least = p.abs_lower() * box.abs_lower()  # the box around x may hold 0
                step = 1 + self.l / least
                size = abs(self.b[index]) * x.imag.abs_upper().exp() * step**self.l
                over_x, slope = over_x + size / least, slope + size * step
            rows.append([unknown(bound) for bound in (over_x * x.abs_upper(), slope, over_x)])
        f, df, over = np.array(rows, dtype=object).reshape(-1, 3).T[:, :, None]
        return f, df, over


@dataclass(frozen=True)
class LayerFunctions:
    """All the functions in one layer. The mode with lambda = 0 is the last static one."""

    states: Waves | GradedWaves
    statics: Waves | GradedWaves
    zero_mode: Array
    alpha: Value
    beta: Value
    """It is 1 in a graded layer, whose samples are divided by mu already."""

    @property
    def graded(self) -> list[GradedWaves]:
        """Those of the two kinds of function whose integrals have no closed form."""
        return [waves for waves in (self.states, self.statics) if isinstance(waves, GradedWaves)]

    def states_at(self, r: Array) -> Vector:
        return self.state_fields(self.states.at(r))

    def statics_at(self, r: Array) -> Vector:
        return self.static_fields(self.potentials(self.statics.at(r), r))

    def state_fields(self, samples: Vector) -> Vector:
        """(E, K, N) of (91). As f / (k r mu) = (f / x) beta, 1 / beta stands for mu."""
        f, df, over_x = samples
        return *bessel_wave(self.beta, (f, df)), third_component(self.alpha, over_x, 1 / self.beta)

    def potentials(self, samples: Vector, r: Array) -> Pair:
        """(psi, r psi') of each static mode."""
        _, df, over_x = samples
        l = self.states.l
        modes = mode_potential(over_x, df), zero_mode_potential(l, self.zero_mode[:, None] * r**l)
        psi, slope = (np.vstack(rows) for rows in zip(*modes, strict=True))
        return psi, slope

    def static_fields(self, potentials: Pair) -> Vector:
        """(69)."""
        return FIRST.static_mode_term(np.array(self.alpha), potentials)[1]


class BasisFunctions:
    """A basis in one arithmetic: k_n, A_n, lambda, A_lambda, and the functions in each layer.

    For doubles these few numbers come from balls, as their formulas may cancel.
    """

    def __init__(self, la: Arrays, basis: BlockBasis) -> None:
        self.la, self.basis = la, basis
        if not isinstance(la.ar, Doubles):
            self._compute(la.ar)
            return
        for bits in precisions(128):
            with Balls(bits).working():
                if all(a.rel_accuracy_bits() > _ROUNDED_BITS for a in self._compute(Balls(bits))):
                    break
        check_finite(self.amplitudes + 1 / self.amplitudes)

    def at(self, point: Point) -> tuple[Vector, Vector]:
        """The fields of the states and of the static modes at one radius, as columns."""
        layer, r = self.layers[point.region], self.la.array([self.la.ar.number(point.r)])
        return layer.states_at(r), layer.statics_at(r)

    def _compute(self, ar: Arithmetic) -> list[Value]:
        la, basis, block = self.la, self.basis, self.basis.block
        waves, system = radial(ar, block), block.system
        k, amplitudes = [], []
        for root in work.tracked("normalizing the states", basis.states):
            k.append(root.at(ar))
            is_real = system.is_real and is_on_an_axis(root)
            amplitudes.append(_root(ar, amplitude_squared(ar, block, k[-1]), is_real))
        modes, static_amplitudes = [], []
        has_real_mu = has_real_weights(block)
        for root in work.tracked("normalizing the static modes", basis.static_modes):
            modes.append(StaticMode(ar, block, basis.static_set, root.at(ar)))
            is_real = has_real_mu and is_on_an_axis(root)
            static_amplitudes.append(_root(ar, modes[-1].amplitude_squared(), is_real))
        zero_mode = [ar.sqrt(ar.number(basis.zero_mode))] if basis.zero_mode else []
        self.k, self.amplitudes = la.array(k), la.array(amplitudes)
        self.static_amplitudes = la.array(static_amplitudes + zero_mode)
        lefts, lam = [waves.left(value) for value in k], [mode.lam for mode in modes]
        potentials, self.layers = static_layers(ar, block), []
        for index, material in enumerate(system.layers):
            span, region = system.span(index), waves.regions[index]
            entries = [left.entering(index) for left in lefts] if index else []
            static_entries = [mode.solution.entering(index) for mode in modes] if index else []
            potential = potentials[index] if modes else Uniform(ar, block.l, VACUUM)
            self.layers.append(
                LayerFunctions(
                    self._waves(region, span, material.mu, k, amplitudes, entries),
                    self._waves(potential, span, VACUUM.mu, lam, static_amplitudes, static_entries),
                    la.array(zero_mode),
                    *la.array(
                        [waves.alpha, region.beta if isinstance(region, Uniform) else ar.number(1)]
                    ),
                )
            )
        return amplitudes + static_amplitudes

    def _waves(
        self,
        region: Interior,
        span: tuple[Fraction, Fraction],
        weight: Profile,
        k: list[Value],
        amplitudes: list[Value],
        entries: list[Pair],
    ) -> Waves | GradedWaves:
        """The functions whose wave at the layer's inner radius is amplitude times entry."""
        if isinstance(region, Graded):
            return GradedWaves(self.la, region, span, weight, k, amplitudes, entries)
        assert isinstance(region, Uniform)
        la, ar, l, start = self.la, region.ar, region.l, span[0]
        p = la.array(region.argument(value, 1) for value in k)
        if not start:
            return Waves(la, l, p, la.array(amplitudes))
        a, b, half_planes = [], [], []
        for value, amplitude, entry in zip(k, amplitudes, entries, strict=True):
            x = region.argument(value, start)
            half_planes.append(ar.half_plane(x) or 1)
            second = region.wave(ar.companion(l, x, half_planes[-1]))
            shares = region.amplitudes(entry, value, start, second)
            a.append(amplitude * shares[0])
            b.append(amplitude * shares[1])
        return Waves(la, l, p, la.array(a), la.array(b), np.array(half_planes, dtype=int))


def _root(ar: Arithmetic, square: Value, is_real: bool) -> Value:
    """The principal root. A negative square must be exactly real, or its root has no sign."""
    return ar.sqrt(ar.on_axis(square, real=True) if is_real else square)
