"""NumPy: the fast arithmetic. Values are arrays of doubles, and nothing is proven."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import lru_cache
from math import comb, perm
from typing import Any

import numpy as np

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import exact
from rseref.arithmetic.pi_multiples import PiMultiple

_LARGEST_CLOSED_FORM = 100  # past this order the polynomial is slow, and then overflows
_CACHE_FULL = 8192  # elements whose temporaries stay in the cache of the processor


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
    """By the finite sum for H where it is stable, as that is several times faster than SciPy.

    J of real arguments is real, and is given as such.
    """
    z = np.asarray(x, dtype=complex).ravel()
    z = z.real if regular and not z.imag.any() else z
    f, df = np.empty_like(z), np.empty_like(z)
    near = abs(z) < (max(l + 2, l * l / 4) if l <= _LARGEST_CLOSED_FORM else np.inf)
    for start in range(0, 0 if near.all() else len(z), _CACHE_FULL):
        part = slice(start, start + _CACHE_FULL)
        f[part], df[part] = _closed_form(l, z[part], regular)
    if near.any():
        f[near], df[near] = _from_scipy(l, z[near], regular)
    return f.reshape(np.shape(x))[()], df.reshape(np.shape(x))[()]


def _closed_form(l: int, x: Value, regular: bool) -> Pair:
    """H = (-i)^(l+1) exp(ix) (P + iQ), P + iQ = y_l(i/x); J is its mean with that for -i."""
    inverse, turn = 1 / x, (-1j, -1, 1j, 1)[l % 4]
    square = -inverse * inverse
    p, q, slope_p, slope_q = (_horner(coefficients, square) for coefficients in _polynomials(l))
    q, slope_q = q * inverse, slope_q * inverse
    wave = np.exp(1j * x) * turn
    if not regular:
        return wave * (p + 1j * q), wave * (1j * slope_p - slope_q)
    if np.iscomplexobj(x):
        back = 1 / wave
        cosine, sine = (wave + back) * 0.5, (wave - back) * -0.5j
    else:
        cosine, sine = wave.real, wave.imag
    return cosine * p - sine * q, -(sine * slope_p + cosine * slope_q)


def _horner(coefficients: list[float], x: Value) -> Value:
    total = np.full_like(x, coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        total *= x
        total += coefficient
    return total


@lru_cache(maxsize=8)
def _polynomials(l: int) -> list[list[float]]:
    """The even and odd coefficients of y_l(w), and of y_l + w^2 y_l', which gives H'."""
    value = [comb(l + m, m) * perm(l, m) / 2**m for m in range(l + 1)]
    raised = [0.0, *(m * c for m, c in enumerate(value))]  # w^2 y_l'
    slope = [a + b for a, b in zip([*value, 0.0], raised, strict=True)]
    return [value[::2], value[1::2] or [0.0], slope[::2], slope[1::2]]


def _from_scipy(l: int, x: Value, regular: bool) -> Pair:
    """In the right half plane, away from the cut of the cylinder functions."""
    from scipy import special

    left = x.real < 0
    z = np.where(left, -x, x)

    def of_order(n: int) -> Value:
        if regular:
            value = special.jv(n + 0.5, z)
        else:  # H(-z) = (-1)^(n+1) H2(z)
            value = np.where(left, special.hankel2(n + 0.5, z), special.hankel1(n + 0.5, z))
        return value * np.sqrt(np.pi / 2 * z) * np.where(left, (-1) ** (n + 1), 1)

    f = of_order(l)
    return f, of_order(l - 1) - l * f / x
