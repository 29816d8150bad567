"""Proven simple zeros, available to any precision, and their order: by modulus, then Re, then Im.

Balls can show that two moduli differ, but never that they are equal. So a tie needs a symmetry
that maps one number to the other, and whatever has neither proof stays undecided.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cmp_to_key, partial

from flint import acb, arb

from rseref import limits, work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import precisions
from rseref.errors import UndecidedError
from rseref.roots.analytic import Analytic, Side
from rseref.roots.regions import ExcludedDisc, Region

_MORE_BITS = 32  # so that a new enclosure falls within the old one
_FIRST_BITS = 64  # enough to tell most moduli apart


def promised_bits(bits: int) -> int:
    """The relative accuracy of an enclosure at this precision; evaluating f loses the rest."""
    return bits - (24 if bits < 256 else 40)


class Root:
    """A ball that holds exactly one zero. A part that is proven to vanish is an exact 0."""

    __slots__ = ("_bits", "_is_resolved", "_polished", "ball", "function", "original")

    def __init__(self, function: Analytic, ball: acb, original: "Root | None" = None) -> None:
        self.function, self.ball = function, ball
        self.original = original  # the root of which this is the mirror image
        self._bits = ball.rel_accuracy_bits()  # the accuracy reached, or tried for
        self._is_resolved = False
        self._polished: tuple[int, Value] = (0, None)

    def mirrored(self) -> "Root":
        return Root(self.function, mirror_image(self.ball), self)

    def __complex__(self) -> complex:
        return complex(self.ball)

    def at(self, ar: Arithmetic) -> Value:
        """The zero at the precision of `ar`: an enclosure, or mpmath's own iteration."""
        if isinstance(ar, Balls):
            return self.enclosure(ar.bits)
        if self.original:
            return -self.original.at(ar).conjugate()
        if self._polished[0] != ar.bits:
            self._polished = ar.bits, self._polish(ar)
        return self._polished[1]

    def enclosure(self, bits: int) -> acb:
        if self.original:
            self.ball = mirror_image(self.original.enclosure(bits))
        elif promised_bits(bits) > self._bits:
            self._contract(bits)
            self._bits = promised_bits(bits)
        if not self.original and not self._is_resolved:
            self._is_resolved = True
            if self.ball.imag.rel_accuracy_bits() < bits // 4:
                self._resolve_imaginary_part(max(bits, self._bits) + _MORE_BITS)
        return self.ball

    def lies_in(self, region: Region | ExcludedDisc | Side, bits: int) -> bool:
        """Decided by the ball as it is if possible, and by ever smaller ones if not."""
        if (inside := region.holds(self.ball)) is not None:
            return inside
        for more in precisions(bits):
            with Balls(more).working():
                if (inside := region.holds(self.enclosure(more))) is not None:
                    return inside
        raise UndecidedError(
            f"the root near {complex(self):.15g} cannot be told from the edge of the region at "
            f"{limits.MAX_BITS} bits; move the edge"
        )

    def _contract(self, bits: int) -> None:
        """Interval Newton steps: a zero in Z also lies in m - f(m) / f'(Z).

        The new ball is kept within Z, because only there is the zero known to be alone.
        """
        formula = self.function.formula
        while (accuracy := self.ball.rel_accuracy_bits()) < promised_bits(bits):
            work.check_time("refining a root")
            # A step doubles the digits at best, so early ones need few bits.
            for is_retry, step_bits in enumerate((min(bits, 128 * (accuracy // 64 + 2)), bits)):
                balls = Balls(step_bits)
                with balls.working():
                    centre = self.ball.mid()
                    # The slope is only as sharp as the ball, so at first it gets half the bits.
                    slope_bits = bits if is_retry else min(bits, 64 * (accuracy // 64 + 2))
                    slope = self.function.value_and_slope(slope_bits, self.ball)[1]
                    smaller = _within(self.ball, centre - formula(balls, centre) / slope)
                if smaller.rel_accuracy_bits() > accuracy + 4:
                    self.ball = smaller
                    break
            else:
                return

    def _resolve_imaginary_part(self, bits: int) -> None:
        """Try to enclose a tiny Im z by itself, which needs no more bits of Re z.

        A step from the real axis gives it to full relative accuracy, if f keeps the two parts
        apart. The interval Newton test then proves a zero in a flat box within the known ball.
        """
        balls, function = Balls(bits), self.function
        with balls.working():
            x = acb(self.ball.real.mid())
            value, slope = function.value_and_slope(bits, x)
            z = (x - value / slope).mid()
            box = acb(self.ball.real, z.imag * arb(1, arb(2) ** -(bits // 4)))
            if self.ball.contains(box) and box.contains(z):
                ball = z - function.formula(balls, z) / function.value_and_slope(bits, box)[1]
                if ball.is_finite() and box.contains_interior(ball):
                    self.ball = ball

    def _polish(self, ar: Arithmetic) -> Value:
        """The secant method in mpmath, from the leading digits of the enclosure."""
        from mpmath import mp

        with mp.workprec(max(64, ar.bits // 2)):
            start = +mp.mpc(self.ball.real.mid(), self.ball.imag.mid())
        old, new = start * (1 + mp.ldexp(1, -ar.bits // 2)), start
        f_old = self.function.formula(ar, old)
        for _ in range(12):
            f_new = self.function.formula(ar, new)
            if f_new == f_old:
                break
            step = f_new * (new - old) / (f_new - f_old)
            old, f_old, new = new, f_new, new - step
            if abs(step) <= mp.ldexp(abs(new), -3 * ar.bits // 4):
                break
        return mp.mpc(new.real if start.real else 0, new.imag if start.imag else 0)


def mirror_image(z: acb) -> acb:
    return acb(z.real.neg(exact=True), z.imag)


def _within(known: acb, z: acb) -> acb:
    """A ball inside `known` that holds every point which the two share."""
    if not z.is_finite():
        return known
    return acb(_shared(known.real, z.real), _shared(known.imag, z.imag))


def _shared(known: arb, x: arb) -> arb:
    if known.contains(x):
        return x
    if not known.overlaps(x):
        raise UndecidedError("two enclosures of one root are disjoint; please report this as a bug")
    both = known.intersection(x)  # its ends are rounded outward
    return both if known.contains(both) else known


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
        if a.original is b or b.original is a:
            sign = _compare_reals(a.ball.real, b.ball.real)
        else:
            sign = _compare(a.ball, b.ball, lambda: _are_images(a, b, bits))
        return _compare_refined(a, b, bits) if sign is None else sign

    # Doubles only propose an order, which leaves the sort one comparison for most roots.
    proposed = sorted(roots, key=lambda root: (abs(z := complex(root.ball)), z.real, z.imag))
    with Balls(_FIRST_BITS).working():
        return sorted(proposed, key=cmp_to_key(compare))


def _compare(a: acb, b: acb, are_images: Callable[[], bool]) -> int | None:
    """-1 if a comes first, +1 if b does, and None if that is not certain."""
    size_a, size_b = abs(a), abs(b)
    if sign := _compare_reals(size_a, size_b):
        return sign
    if not are_images():
        return None
    # Each part of one is plus or minus that of the other, so their signs decide.
    for x, y in ((a.real, b.real), (a.imag, b.imag)):
        if sign := _compare_reals(x, y):
            return sign
        if not ((x > 0 and y > 0) or (x < 0 and y < 0) or x.is_zero() or y.is_zero()):
            return None
    return None


def _compare_reals(x: arb, y: arb) -> int | None:
    """The same for two real balls."""
    return -1 if x < y else 1 if x > y else None


def _compare_refined(a: Root, b: Root, bits: int) -> int:
    for more in precisions(bits):
        with Balls(more).working():
            balls = a.enclosure(more), b.enclosure(more)
            sign = _compare(*balls, partial(_are_images, a, b, more))
            if sign is None and _are_tilted_images(a, b, more):
                sign = _compare_reals(balls[0].real, balls[1].real)
        if sign is not None:
            return sign
    raise UndecidedError(
        f"the roots near {complex(a):.15g} and {complex(b):.15g} cannot be put in order: their "
        f"moduli agree at {limits.MAX_BITS} bits"
    )


def _are_images(a: Root, b: Root, bits: int) -> bool:
    """Whether a symmetry of the function that changes only signs maps a to b."""
    if a.original is b or b.original is a:
        return True
    return any(_is_same_root(image, b, bits) for image in _images(a))


def _are_tilted_images(a: Root, b: Root, bits: int) -> bool:
    """Whether n b = -conj(n a) for the function's `tilt` n^2, so that the moduli are equal."""
    if not a.function.tilt:
        return False
    ar = Balls(bits)
    square = ar.number(a.function.tilt)
    # Measured from the positive imaginary axis, an image past the angle pi is beyond the cut.
    if a.function.cut and not abs((a.ball / ar.i).arg() + square.arg()) < arb.pi():
        return False
    return _is_same_root(-a.ball.conjugate() * abs(square) / square, b, bits)


def _is_same_root(image: acb, root: Root, bits: int) -> bool:
    """Whether the root that the ball `image` holds is this one.

    Two roots in one box are the same if the enclosure of f' there avoids 0, because f is then
    one-to-one in the box.
    """
    if not image.overlaps(root.ball):
        return False
    slope = root.function.value_and_slope(bits, image.union(root.ball))[1]
    return bool(slope.is_finite() and not slope.contains(0))


def _images(root: Root) -> Iterator[acb]:
    x, y = root.ball.real, root.ball.imag
    minus_x, minus_y = x.neg(exact=True), y.neg(exact=True)
    if root.function.conjugate:
        yield acb(x, minus_y)
    if root.function.mirror:
        yield acb(minus_x, y)
    if root.function.even or (root.function.conjugate and root.function.mirror):
        yield acb(minus_x, minus_y)
