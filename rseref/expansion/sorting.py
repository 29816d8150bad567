"""The order of the eigenvalues, by rising |k| and then Re k, and their mirror symmetry.

In balls both are proven. In floating point, moduli that agree to rounding count as equal.
"""

from typing import NamedTuple

import numpy as np
from flint import arb

from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.base import Arithmetic
from rseref.expansion.arrays import Array
from rseref.roots.root import order_of


class Arrangement(NamedTuple):
    """The wave numbers in their order, where each stood before, and which have Re k = 0."""

    k: Array
    origins: Array
    on_axis: Array


def arranged(ar: Arithmetic, k: Array, *, is_mirrored: bool) -> Arrangement:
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
        return Arrangement(np.full(size, unknown(arb.nan())), np.arange(size), np.zeros(size, bool))
    k = k.copy()
    k[on_axis] = [ar.on_axis(z, real=False) for z in k[on_axis]]
    return Arrangement(k[order], np.array(order), on_axis[order])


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
