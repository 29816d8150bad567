"""The order of a list of roots, decided with certainty: by modulus, then Re, then Im.

Balls can show that two moduli differ, but never that they are equal. So a tie needs a symmetry
that maps one number to the other, and whatever has neither proof stays undecided.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cmp_to_key, partial

from flint import acb

from rseref import limits
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.certain import precisions
from rseref.errors import UndecidedError
from rseref.roots.root import Root

_FIRST_BITS = 64  # enough to tell most moduli apart


class _UnknownOrderError(Exception):
    """The balls are too wide to be put in order."""


def order_of(balls: Sequence[acb], are_images: Callable[[int, int], bool]) -> list[int] | None:
    """The indices of distinct numbers in their order; None if the balls are too wide to tell.

    `are_images(i, j)` says whether the two numbers are proven to differ only in the signs of their
    real and imaginary parts.
    """

    def compare(i: int, j: int) -> int:
        sign = _compare(balls[i], balls[j], lambda: are_images(i, j))
        if sign is None:
            raise _UnknownOrderError
        return sign

    try:
        return sorted(range(len(balls)), key=cmp_to_key(compare))
    except _UnknownOrderError:
        return None


def in_order(roots: Sequence[Root], bits: int) -> list[Root]:
    """Distinct roots of one function in their order. Balls shrink until that is decided."""

    def compare(a: Root, b: Root) -> int:
        sign = _compare(a.ball, b.ball, lambda: _are_images(a, b, bits))
        return _compare_refined(a, b, bits) if sign is None else sign

    # Doubles only propose an order, which leaves the sort one comparison for most roots.
    proposed = sorted(roots, key=lambda root: (abs(z := complex(root)), z.real, z.imag))
    with Balls(_FIRST_BITS).working():
        return sorted(proposed, key=cmp_to_key(compare))


def _compare(a: acb, b: acb, are_images: Callable[[], bool]) -> int | None:
    """-1 if a comes first, +1 if b does, and None if that is not certain."""
    size_a, size_b = abs(a), abs(b)
    if size_a < size_b:
        return -1
    if size_a > size_b:
        return 1
    if not are_images():
        return None
    # Each part of one is plus or minus that of the other, so their signs decide.
    for x, y in ((a.real, b.real), (a.imag, b.imag)):
        if x < y:
            return -1
        if x > y:
            return 1
        if not ((x > 0 and y > 0) or (x < 0 and y < 0) or x.is_zero() or y.is_zero()):
            return None
    return None


def _compare_refined(a: Root, b: Root, bits: int) -> int:
    for more in precisions(bits):
        with Balls(more).working():
            balls = a.enclosure(more), b.enclosure(more)
            sign = _compare(*balls, partial(_are_images, a, b, more))
        if sign is not None:
            return sign
    raise UndecidedError(
        f"the roots near {complex(a):.15g} and {complex(b):.15g} cannot be put in order: their "
        f"moduli agree at {limits.MAX_BITS} bits"
    )


def _are_images(a: Root, b: Root, bits: int) -> bool:
    """Whether a symmetry of the function maps a to b.

    The image of a root is a root. Two roots in one box are the same if the enclosure of f' there
    avoids 0, because f is then one-to-one in the box.
    """
    if a.original is b or b.original is a:
        return True
    for image in _images(a):
        if image.overlaps(b.ball):
            slope = a.function.value_and_slope(bits, image.union(b.ball))[1]
            if slope.is_finite() and not slope.contains(0):
                return True
    return False


def _images(root: Root) -> Iterator[acb]:
    x, y = root.ball.real, root.ball.imag
    minus_x, minus_y = x.neg(exact=True), y.neg(exact=True)
    if root.function.conjugate:
        yield acb(x, minus_y)
    if root.function.mirror:
        yield acb(minus_x, y)
    if root.function.conjugate and root.function.mirror:
        yield acb(minus_x, minus_y)
