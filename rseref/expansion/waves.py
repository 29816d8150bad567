"""The functions of a basis in one uniform layer, as arrays of samples.

Each is built from one solution f of (C8) in x = p r. An array of samples has a row for each
function and a column for each radius.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from flint import acb

from rseref.arithmetic.balls import unknown
from rseref.arithmetic.base import Pair, Value
from rseref.expansion.arrays import Array, Arrays
from rseref.optics.series import terms as series
from rseref.optics.static.modes import mode_potential, zero_mode_potential
from rseref.optics.waves.integrals import bessel_bounds
from rseref.optics.waves.radial import Vector, third_component
from rseref.optics.waves.uniform import bessel_wave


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

    states: Waves
    statics: Waves
    zero_mode: Array
    alpha: Value
    beta: Value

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
        return series.FIRST.static_mode_term(np.array(self.alpha), potentials)[1]
