"""NumPy arrays of the numbers of any arithmetic, their linear algebra, and Gauss's nodes.

Elementwise formulas need nothing from here, but for one habit: an array stands to the left of a
lone number, which would otherwise try to convert it.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from flint import acb_mat, arb

from rseref import work
from rseref.arithmetic import polynomials
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.doubles import Doubles
from rseref.arithmetic.polynomials import Polynomial
from rseref.errors import UndecidedError
from rseref.model.profiles import Profile

Array: TypeAlias = Any


class Arrays:
    """Arrays of Python objects."""

    def __init__(self, ar: Arithmetic) -> None:
        self.ar = ar

    def array(self, values: Iterable[Value]) -> Array:
        return np.array(list(values), dtype=object)

    def identity(self, size: int) -> Array:
        return np.eye(size, dtype=int).astype(object)

    def zeros(self, rows: int, columns: int) -> Array:
        return np.full((rows, columns), self.ar.number(0))

    def each(self, function: Callable[..., Value], *arrays: Array) -> Array:
        """A leaf of the arithmetic, on every element."""
        return np.frompyfunc(function, len(arrays), 1)(*arrays)

    def pairs(self, function: Callable[..., Pair], *arrays: Array) -> Pair:
        """The same for a leaf that gives a pair."""

        def watched(*values: Value) -> Pair:
            work.check_time("sampling the basis")
            return function(*values)

        first, second = np.frompyfunc(watched, len(arrays), 2)(*arrays)
        return first, second

    def real_if_exact(self, array: Array) -> Array:
        """The same values, in a type that is cheaper to multiply if there is one."""
        return array

    def reals(self, values: Iterable[Fraction | int]) -> Array:
        """Exact real numbers, in the type of `real_if_exact`."""
        return self.real_if_exact(self.array(map(self.ar.number, values)))

    def real_roots(self, array: Array) -> Array:
        """The square roots of positive numbers, in the type of `real_if_exact`."""
        return self.real_if_exact(self.each(self.ar.sqrt, array))

    def riccati_j(self, l: int, x: Array) -> Pair:
        return self.pairs(partial(self.ar.riccati_j, l), x)

    def product(self, left: Array, right: Array) -> Array:
        raise NotImplementedError

    def solve(self, matrix: Array, right: Array) -> Array:
        """matrix^-1 right."""
        raise NotImplementedError


class DoubleArrays(Arrays):
    def array(self, values: Iterable[Value]) -> Array:
        return np.array([complex(value) for value in values], dtype=complex)

    def identity(self, size: int) -> Array:
        return np.eye(size, dtype=np.int8)

    def zeros(self, rows: int, columns: int) -> Array:
        return np.zeros((rows, columns), dtype=complex)

    def each(self, function: Callable[..., Value], *arrays: Array) -> Array:
        return function(*arrays)

    def pairs(self, function: Callable[..., Pair], *arrays: Array) -> Pair:
        return function(*arrays)

    def real_if_exact(self, array: Array) -> Array:
        return array if array.imag.any() else np.ascontiguousarray(array.real)

    def product(self, left: Array, right: Array) -> Array:
        """Static modes are mostly real, and a real factor halves the work."""
        work.pulse("multiplying matrices")
        if np.iscomplexobj(left) and not np.iscomplexobj(right):
            return self.product(right.T, left.T).T
        if np.iscomplexobj(right) and not np.iscomplexobj(left):
            return (left @ _as_real(right)).view(complex)
        return left @ right

    def solve(self, matrix: Array, right: Array) -> Array:
        work.pulse("solving for the static pole")
        try:
            if matrix.imag.any():
                return np.linalg.solve(matrix, right)
            solution = np.linalg.solve(matrix.real, _as_real(right))
            return np.ascontiguousarray(solution).view(complex)
        except np.linalg.LinAlgError:
            raise UndecidedError("the static part of this truncated problem is singular") from None


def _as_real(array: Array) -> Array:
    """The real and imaginary parts in alternate columns."""
    return np.ascontiguousarray(array, dtype=complex).view(float)


class BallArrays(Arrays):
    def product(self, left: Array, right: Array) -> Array:
        work.pulse("multiplying matrices")
        return from_acb_mat(to_acb_mat(left) * to_acb_mat(right))

    def solve(self, matrix: Array, right: Array, algorithm: str = "precond") -> Array:
        """Balls of infinite radius if the matrix cannot be told from a singular one."""
        work.pulse("solving a linear system")
        solution = to_acb_mat(matrix).solve(to_acb_mat(right), nonstop=True, algorithm=algorithm)
        return from_acb_mat(solution)


class FloatArrays(Arrays):
    """mpmath numbers. The cubic work is done by gmpy2, which is ten times faster at it."""

    def riccati_j(self, l: int, x: Array) -> Pair:
        """Upward from the sine and cosine where that loses under l bits, which is far quicker."""
        j, dj = np.empty_like(x), np.empty_like(x)
        far = abs(x.astype(complex)) > 2 * l
        j[~far], dj[~far] = super().riccati_j(l, x[~far])
        with gmpy2.context(precision=self.ar.bits + l):
            z = self._plain(x[far])
            (value, lower), inverse = self.pairs(gmpy2.sin_cos, z), 1 / z
            for order in range(l):
                value, lower = value * inverse * (2 * order + 1) - lower, value
            j[far], dj[far] = (
                self.each(_to_mpmath, v) for v in (value, lower - value * inverse * l)
            )
        return j, dj

    def product(self, left: Array, right: Array) -> Array:
        work.pulse("multiplying matrices")
        with gmpy2.context(precision=self.ar.bits):
            return self.each(_to_mpmath, self._plain(left).dot(self._plain(right)))

    def solve(self, matrix: Array, right: Array) -> Array:
        """Gaussian elimination with partial pivoting."""
        size = len(matrix)
        with gmpy2.context(precision=self.ar.bits):
            rows = self._plain(np.hstack([matrix, right]))
            for i in range(size):
                work.pulse("solving a linear system")
                pivot = i + int(np.argmax(abs(rows[i:, i])))
                rows[[i, pivot]] = rows[[pivot, i]]
                rows[i, i:] = rows[i, i:] * (1 / rows[i, i])
                rows[i + 1 :, i:] -= rows[i + 1 :, i, None] * rows[i, i:]
            for i in reversed(range(size - 1)):
                rows[i, size:] -= rows[i, i + 1 : size].dot(rows[i + 1 :, size:])
            return self.each(_to_mpmath, rows[:, size:])

    def _plain(self, array: Array) -> Array:
        return self.each(lambda z: gmpy2.mpc(_to_mpfr(z.real), _to_mpfr(z.imag)), array)


def _to_mpfr(x: Value) -> Value:
    sign, mantissa, exponent, _ = x._mpf_
    return gmpy2.mpfr(-mantissa if sign else mantissa) * gmpy2.exp2(exponent)


def _to_mpmath(z: Value) -> Value:
    from mpmath import libmp, mp

    parts = (part.as_mantissa_exp() for part in (z.real, z.imag))
    return mp.make_mpc(tuple(libmp.from_man_exp(man, int(exp)) for man, exp in parts))


def to_acb_mat(array: Array) -> acb_mat:
    return acb_mat(*array.shape, array.ravel().tolist())


def from_acb_mat(matrix: acb_mat) -> Array:
    return np.array(matrix.entries(), dtype=object).reshape(matrix.nrows(), matrix.ncols())


def arrays_of(ar: Arithmetic) -> Arrays:
    if isinstance(ar, Doubles):
        return DoubleArrays(ar)
    return BallArrays(ar) if isinstance(ar, Balls) else FloatArrays(ar)


def polynomial_at(la: Arrays, polynomial: Polynomial, r: Array) -> Array:
    return r * 0 + polynomials.value_at([la.array([la.ar.number(c)]) for c in polynomial], r)


def profile_at(la: Arrays, profile: Profile, r: Array) -> Array:
    """An eps or a mu at some radii. A constant is an array of one element."""
    if not profile.depends_on_r:
        return la.array([profile.at(la.ar)])
    ratio = profile.as_ratio()
    return polynomial_at(la, ratio.numerator, r) / polynomial_at(la, ratio.denominator, r)


def check_finite(array: Array) -> None:
    if not np.isfinite(array).all():
        raise UndecidedError("this problem overflows double precision; ask for 16 digits or more")


def wave_degree(phase: float) -> float:
    """The degree of a polynomial that matches exp(i phase x) on [-1, 1] to double precision.

    The Chebyshev coefficients are J_n(phase), which fall like the Airy function past n = phase.
    """
    return float(phase + 11 * phase ** (1 / 3))


def gauss(la: Arrays, order: int) -> Array:
    """The nodes of Gauss's rule on [-1, 1] and their weights, as two rows."""
    if isinstance(la.ar, Doubles):
        return _gauss_in_doubles(order)
    pairs = [arb.legendre_p_root(order, index, weight=True) for index in range(order)]
    return np.array([la.array(map(la.ar.from_ball, row)) for row in zip(*pairs, strict=True)])


@lru_cache(maxsize=32)
def _gauss_in_doubles(order: int) -> Array:
    """Nodes and weights from Arb, as NumPy's lose digits at high order."""
    with Balls(64).working():
        pairs = [arb.legendre_p_root(order, index, weight=True) for index in range(order)]
    return np.array([[float(x), float(w)] for x, w in pairs]).T
