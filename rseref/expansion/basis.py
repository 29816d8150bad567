"""The resonant states and static modes of a truncated problem, as arrays of functions of r.

In a uniform layer each is built from one solution f of (C8) in x = p r. Arrays of samples have a
row for each function and a column for each radius.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from flint import acb

from rseref import work
from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.certain import precisions
from rseref.arithmetic.doubles import Doubles
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.polynomials import ZERO
from rseref.arithmetic.rationals import Rationals
from rseref.expansion.arrays import Array, Arrays, check_finite
from rseref.model.system import Block
from rseref.optics.integrals import bessel_bounds
from rseref.optics.radial import Vector, radial
from rseref.optics.series import VERSIONS_WITH_STATIC_MODES, static_mode_term
from rseref.optics.states import amplitude_squared
from rseref.optics.static_modes import StaticMode, zero_mode_amplitude_squared
from rseref.optics.uniform import Uniform
from rseref.roots.root import Root


@dataclass(frozen=True)
class Basis:
    """Which functions a version expands into. `static_set` is ignored by versions 2 and 4."""

    block: Block
    version: int
    states: Sequence[Root]
    static_set: int = 1
    static_modes: Sequence[Root] = ()

    @cached_property
    def zero_mode(self) -> Exact:
        """A_0^2 of the mode with lambda = 0, or 0 if there is none. (98) has that of set 2."""
        if self.version == 4:
            return exact_zero_mode(self.block, 2)
        has_one = self.version in VERSIONS_WITH_STATIC_MODES and self.static_set != 1
        return exact_zero_mode(self.block, self.static_set) if has_one else ZERO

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


def exact_zero_mode(block: Block, static_set: int) -> Exact:
    amplitude: Exact = zero_mode_amplitude_squared(Rationals(), block, static_set)
    return amplitude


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
class Layer:
    """All the functions in one layer. The mode with lambda = 0 is the last static one."""

    states: Waves
    statics: Waves
    zero_mode: Array
    alpha: Value
    beta: Value

    def state_fields(self, samples: Vector) -> Vector:
        """(E, K, N) = (f, -beta f', -alpha beta f / x), (91)."""
        f, df, over_x = samples
        return f, df * -self.beta, over_x * -(self.alpha * self.beta)

    def potentials(self, samples: Vector, r: Array) -> Pair:
        """(psi, r psi') = (f / x, f' - f / x), (C17), and for psi = A_0 (r/R)^l."""
        _, df, over_x = samples
        l = self.states.l
        psi = self.zero_mode[:, None] * r**l
        return np.vstack([over_x, psi]), np.vstack([df - over_x, psi * l])

    def static_fields(self, potentials: Pair) -> Vector:
        """(69)."""
        return static_mode_term(1, np.array(self.alpha), potentials)[1]


class Functions:
    """A basis in one arithmetic: k_n, A_n, lambda, A_lambda, and the functions in each layer.

    For doubles these few numbers come from balls, as their formulas may cancel.
    """

    def __init__(self, la: Arrays, basis: Basis) -> None:
        self.la, self.basis = la, basis
        if not isinstance(la.ar, Doubles):
            self._compute(la.ar)
            return
        for bits in precisions(128):
            with Balls(bits).working():
                if all(a.rel_accuracy_bits() > 72 for a in self._compute(Balls(bits))):
                    break
        check_finite(self.amplitudes + 1 / self.amplitudes)

    def _compute(self, ar: Arithmetic) -> list[Value]:
        la, basis, block = self.la, self.basis, self.basis.block
        waves, system = radial(ar, block), block.system
        k, amplitudes = [], []
        for root in work.tracked("normalizing the states", basis.states):
            k.append(root.at(ar))
            is_real = system.is_real and is_on_an_axis(root)
            amplitudes.append(_root(ar, amplitude_squared(ar, block, k[-1]), is_real))
        modes, static_amplitudes = [], []
        has_real_mu = not any(material.mu[0].im for material in system.materials)
        for root in work.tracked("normalizing the static modes", basis.static_modes):
            modes.append(StaticMode(ar, block, basis.static_set, root.at(ar)))
            is_real = has_real_mu and is_on_an_axis(root)
            static_amplitudes.append(_root(ar, modes[-1].amplitude_squared(), is_real))
        zero_mode = [ar.sqrt(ar.number(basis.zero_mode))] if basis.zero_mode else []
        self.k, self.amplitudes = la.array(k), la.array(amplitudes)
        self.static_amplitudes = la.array(static_amplitudes + zero_mode)
        lefts, self.layers = [waves.left(value) for value in k], []
        for index, material in enumerate(system.layers):
            region, start = Uniform(ar, block.l, material), system.span(index)[0]
            entries, static_entries = [], [mode.entries[index] for mode in modes]
            if index:
                pairs = (left.on_interface(index - 1) for left in lefts)
                entries = [(e, -h / region.beta) for e, h in pairs]
            p, lam = [region.argument(value, 1) for value in k], [mode.lam for mode in modes]
            self.layers.append(
                Layer(
                    self._waves(ar, p, amplitudes, start, entries),
                    self._waves(ar, lam, static_amplitudes, start, static_entries),
                    la.array(zero_mode),
                    *la.array([waves.alpha, region.beta]),
                )
            )
        return amplitudes + static_amplitudes

    def _waves(
        self,
        ar: Arithmetic,
        p: list[Value],
        amplitudes: list[Value],
        start: Value,
        entries: list[Pair],
    ) -> Waves:
        """The functions whose (f, f') at the radius `start` is amplitude times entry, by (C6)."""
        la, l = self.la, self.basis.block.l
        if not start:
            return Waves(la, l, la.array(p), la.array(amplitudes))
        a, b, half_planes = [], [], []
        for wave_number, amplitude, (f, df) in zip(p, amplitudes, entries, strict=True):
            x = wave_number * ar.number(start)
            half_planes.append(ar.half_plane(x) or 1)
            (j, dj), (s, ds) = ar.riccati_j(l, x), ar.companion(l, x, half_planes[-1])
            a.append(amplitude * (f * ds - df * s) / ar.i)
            b.append(amplitude * (j * df - dj * f) / ar.i)
        return Waves(la, l, la.array(p), la.array(a), la.array(b), np.array(half_planes, dtype=int))


def _root(ar: Arithmetic, square: Value, is_real: bool) -> Value:
    """The principal root. A negative square must be exactly real, or its root has no sign."""
    return ar.sqrt(ar.on_axis(square, real=True) if is_real else square)
