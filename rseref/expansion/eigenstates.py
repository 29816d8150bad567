"""From V~ or U to the perturbed wave numbers and eigenvectors, for a body of any shape.

LAPACK's vectors X are improved by Newton's method until B = X^-1 A X is diagonal to the working
precision. In balls, Gershgorin's discs of B then prove them: if the discs are disjoint, each
holds exactly one eigenvalue.

The wave numbers go by rising |k| and then Re k. In balls that order and their mirror symmetry are
proven. In floating point, moduli that agree to rounding count as equal.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from rseref import work
from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.expansion.arrays import (
    Array,
    Arrays,
    BallArrays,
    DoubleArrays,
    check_finite,
    from_acb_mat,
    to_acb_mat,
)
from rseref.expansion.versions import Version
from rseref.roots.root import order_of


class OrderedWaveNumbers(NamedTuple):
    """The wave numbers in their order, where each stood before, and which have Re k = 0."""

    k: Array
    origins: Array
    on_axis: Array


def symmetric_matrix(la: Arrays, version: Version, k_n: Array, screened: Array) -> Array:
    """The complex symmetric matrix of (18) or (24), from the basis's k_n and V~ or U."""
    roots = la.each(la.ar.sqrt, k_n)
    return version.element(la.identity(len(roots)), roots[:, None], roots, screened)


def wave_number(version: Version, eigenvalue: Value) -> Value:
    """The k of an eigenvalue of that matrix. The map is its own inverse."""
    return 1 / eigenvalue if version.inverts_k else eigenvalue


def eigenstates(
    la: Arrays, version: Version, matrix: Array, *, is_mirrored: bool, with_vectors: bool = False
) -> tuple[OrderedWaveNumbers, Array]:
    """The wave numbers in their order, and if asked for the eigenvectors as columns."""
    values, vectors = _eigenpairs(la, matrix, with_vectors=with_vectors)
    found = arranged(la.ar, wave_number(version, values), is_mirrored=is_mirrored)
    return found, vectors[:, found.origins] if with_vectors else None


def _eigenpairs(la: Arrays, matrix: Array, *, with_vectors: bool) -> Pair:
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


def arranged(ar: Arithmetic, k: Array, *, is_mirrored: bool) -> OrderedWaveNumbers:
    """`is_mirrored` says that -conj k is an eigenvalue whenever k is.

    Balls that are too wide to be put in order come back with an infinite radius.
    """
    order: list[int] | None
    if isinstance(ar, Balls):
        images = proven_images(k) if is_mirrored else [None] * len(k)
        on_axis = np.array([image == index for index, image in enumerate(images)])
        order = order_of(list(k), lambda i, j: images[i] == j)
    else:
        on_axis = np.zeros(len(k), dtype=bool)
        if is_mirrored:
            k, on_axis = _symmetrized(k, ar.bits)
        order = rough_order(k, ar.bits)
    if order is None:
        size = len(k)
        return OrderedWaveNumbers(
            np.full(size, unknown(arb.nan())), np.arange(size), np.zeros(size, bool)
        )
    k = k.copy()
    k[on_axis] = [ar.on_axis(z, real=False) for z in k[on_axis]]
    return OrderedWaveNumbers(k[order], np.array(order), on_axis[order])


def proven_images(k: Array) -> list[int | None]:
    """The image of an eigenvalue is one too: if that of a ball meets just one ball, it is there."""
    images: list[int | None] = []
    for image in -k.conjugate():
        met = [index for index, ball in enumerate(k) if image.overlaps(ball)]
        images.append(met[0] if len(met) == 1 else None)
    return images


def _symmetrized(k: Array, bits: int) -> tuple[Array, Array]:
    """Each number averaged with the image of its partner, and which are their own partners."""
    rough, indices = k.astype(complex), np.arange(len(k))
    images = np.array([np.argmin(abs(rough + z.conjugate())) for z in rough])
    # On the axis, the partner of a multiple eigenvalue may be any of its copies.
    on_axis = (images == indices) | (abs(rough.real) <= abs(rough) / _resolution(bits))
    return np.where(images[images] == indices, (k - k.conjugate()[images]) / 2, k), on_axis


def rough_order(k: Array, bits: int) -> list[int]:
    """The indices of floating-point numbers of `bits` bits, in their order."""
    sizes = abs(k)
    ties: list[list[int]] = []
    for index in sorted(range(len(k)), key=lambda i: sizes[i]):
        if ties and (sizes[index] - sizes[ties[-1][-1]]) * _resolution(bits) < sizes[index]:
            ties[-1].append(index)
        else:
            ties.append([index])
    return [i for tie in ties for i in sorted(tie, key=lambda i: (k[i].real, k[i].imag))]


def _resolution(bits: int) -> int:
    """Numbers that differ by less than one part in this many differ by rounding errors only.

    An eigenvalue may lose a third of its bits. The cap keeps the result within a double.
    """
    return int(2 ** min(2 * bits // 3, 1000))
