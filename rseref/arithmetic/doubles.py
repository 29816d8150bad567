"""NumPy: the fast arithmetic. Values are arrays of doubles, and nothing is proven."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import numpy as np

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import exact
from rseref.arithmetic.pi_multiples import PiMultiple


@dataclass(frozen=True)
class Doubles(Arithmetic):
    """An overflow gives inf or nan without a warning; callers must look for them."""

    bits: int = 53

    def working(self) -> AbstractContextManager[Any]:
        return np.errstate(all="ignore")

    def number(self, value: Any) -> Value:
        return np.complex128(complex(value if isinstance(value, PiMultiple) else exact(value)))

    def from_ball(self, ball: Any) -> Value:
        return np.complex128(complex(ball.mid()))

    def sqrt(self, x: Value) -> Value:
        return np.sqrt(x + 0j)  # the sum turns -0j into +0j

    def exp(self, x: Value) -> Value:
        return np.exp(x)

    def riccati_j(self, l: int, x: Value) -> Pair:
        return _riccati(l, x, regular=True)

    def riccati_h(self, l: int, x: Value) -> Pair:
        return _riccati(l, x, regular=False)

    def half_plane(self, x: Value) -> Value:
        return np.where(np.imag(x) < 0, -1, 1)

    def companion(self, l: int, x: Value, half_plane: Value) -> Pair:
        """As in the base class, with a half plane of +1 or -1 for each element."""
        h, dh = self.riccati_h(l, half_plane * x)
        return h * half_plane**l, dh * half_plane ** (l + 1)


def _riccati(l: int, x: Value, *, regular: bool) -> Pair:
    """J or H with its derivative. J of real arguments is real, and is given as such.

    Far from 0 the upward recurrence is stable. With SciPy alone, the matrix of an RSE with 1000
    states takes up to half as long again.
    """
    x = np.asarray(x, dtype=complex)
    x = x.real if regular and not x.imag.any() else x
    near = abs(x) < max(l + 2, l * l / 4)
    if regular:
        lower, f = np.cos(x), np.sin(x)
    else:
        lower = np.exp(1j * x)
        f = -1j * lower
    inverse = 1 / x
    for n in range(0 if near.all() else l):
        lower, f = f, (2 * n + 1) * inverse * f - lower
    lower, f = np.asarray(lower), np.asarray(f)
    lower[near], f[near] = _by_scipy(l, x[near], regular=regular)
    return f[()], lower - l * inverse * f


def _by_scipy(l: int, x: Value, *, regular: bool) -> Pair:
    """The orders l - 1 and l, from the right half plane, away from the cylinder functions' cut."""
    from scipy import special

    left = x.real < 0
    z = np.where(left, -x, x)
    scale = np.sqrt(np.pi / 2 * z)

    def of_order(n: int) -> Value:
        if regular:
            value = special.jv(n + 0.5, z)
        else:  # H(-z) = (-1)^(n+1) H2(z)
            value = np.empty_like(z)
            value[left] = special.hankel2(n + 0.5, z[left])
            value[~left] = special.hankel1(n + 0.5, z[~left])
        return value * scale * np.where(left, (-1) ** (n + 1), 1)

    return of_order(l - 1), of_order(l)
