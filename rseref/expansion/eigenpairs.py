"""The eigenvalues and eigenvectors of a symmetric matrix: by LAPACK, refined, and enclosed.

LAPACK's vectors X are improved by Newton's method until B = X^-1 A X is diagonal to the working
precision. In balls, Gershgorin's discs of B then prove them: if the discs are disjoint, each
holds exactly one eigenvalue.
"""

from fractions import Fraction

import numpy as np
from flint import acb, arb

from rseref import work
from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.base import Pair
from rseref.expansion.arrays import (
    Array,
    Arrays,
    BallArrays,
    DoubleArrays,
    check_finite,
    from_acb_mat,
    to_acb_mat,
)


def eigenpairs(la: Arrays, matrix: Array, *, with_vectors: bool) -> Pair:
    """The eigenvalues, and the vectors as columns if asked for.

    Balls that this precision cannot prove have an infinite radius.
    """
    work.report("solving the eigenproblem")
    if isinstance(la, DoubleArrays):
        check_finite(matrix)
        if not with_vectors:
            return np.linalg.eigvals(matrix), None
        values, vectors = np.linalg.eig(matrix)
        return values, vectors
    if not isinstance(la, BallArrays):
        return _in_mpmath(la, matrix, with_vectors)
    unproven = np.full(len(matrix), unknown(arb.nan())), np.full(matrix.shape, unknown(arb.nan()))
    if not all(ball.is_finite() for ball in matrix.flat):
        return unproven
    vectors = _accurate_vectors(la.ar.bits, la.each(acb.mid, matrix))
    return enclosed_eigenpairs(la, matrix, vectors, with_vectors) or unproven


def unproven_eigenvalues(matrix: Array) -> Array:
    """Those of the midpoints of balls by the QR method, which takes multiple eigenvalues too."""
    work.report("solving the eigenproblem")
    if not all(ball.is_finite() for ball in matrix.flat):
        return np.full(len(matrix), unknown(arb.nan()))
    return np.array(to_acb_mat(matrix).mid().eig(algorithm="approx"), dtype=object)


def _in_mpmath(la: Arrays, matrix: Array, with_vectors: bool) -> Pair:
    """From Arb's vectors of this matrix: a Newton step, or Rayleigh quotients for values alone."""
    from mpmath import mp

    with Balls(la.ar.bits).working():
        start = _accurate_vectors(la.ar.bits, la.each(acb, matrix))
    vectors = la.each(lambda z: mp.mpc(z.real, z.imag), start)
    if with_vectors:
        return _refined(la, matrix, vectors)[:2]
    return (vectors * la.product(matrix, vectors)).sum(axis=0) / (vectors**2).sum(axis=0), None


def _accurate_vectors(bits: int, matrix: Array) -> Array:
    """Exact balls near the eigenvectors of a matrix of exact balls."""
    la, doubles = _Midpoints(Balls(bits)), matrix.astype(complex)
    first = np.linalg.eig(np.nan_to_num(doubles, posinf=0, neginf=0))[1]
    _, vectors, settled = _refined(la, matrix, la.each(acb, first))
    if not settled:  # doubles could not tell the vectors apart
        vectors = from_acb_mat(to_acb_mat(matrix).eig(right=True, algorithm="approx")[1])
    return la.each(acb.mid, vectors)


class _Midpoints(BallArrays):
    """Floating point in Arb's types, whose radii would only grow from step to step."""

    def product(self, left: Array, right: Array) -> Array:
        return self.each(acb.mid, super().product(self.each(acb.mid, left), right))

    def solve(self, matrix: Array, right: Array, algorithm: str = "approx") -> Array:
        return super().solve(matrix, right, algorithm)


def _refined(la: Arrays, matrix: Array, vectors: Array) -> tuple[Array, Array, bool]:
    """Steps X <- X (1 + C) with C_ij = B_ij / (B_jj - B_ii), each of which squares the error."""
    bits, identity = la.ar.bits, la.identity(len(matrix))
    small = la.ar.number(Fraction(1, 2 ** (bits // 2))).real
    for _ in range(bits.bit_length() + 2):
        similar = la.solve(vectors, la.product(matrix, vectors))
        values = similar.diagonal()
        correction = similar * (1 - identity) / (values - values[:, None] + identity)
        vectors = la.product(correction.T + identity, vectors.T).T
        sizes = abs(correction).ravel()
        if all(size < small for size in sizes):
            return values, vectors, True
        if not all(size < 1 for size in sizes):
            break
    return values, vectors, False


def enclosed_eigenpairs(
    la: Arrays, matrix: Array, vectors: Array, with_vectors: bool
) -> Pair | None:
    """Gershgorin's theorem, from approximate eigenvectors; None if they are too rough.

    In the eigenvector y of B with y_j = 1, no other element is larger, so row i of B y = lambda y
    gives |y_i| <= radius_i / |lambda - B_ii|.
    """
    identity = la.identity(len(matrix))
    similar = la.solve(vectors, la.product(matrix, vectors))
    centres, radii = similar.diagonal(), abs(similar * (1 - identity)).sum(axis=1)
    gaps = abs(centres - centres[:, None]) - radii  # from centre i to disc j
    apart = (gaps > radii[:, None]) | identity.astype(bool)
    if not apart.all():
        return None
    values = centres + la.each(unknown, radii)
    if not with_vectors:
        return values, None
    np.fill_diagonal(gaps, arb(1))
    others = la.each(unknown, radii[:, None] / gaps) * (1 - identity)
    return values, la.product(vectors, others + identity)
