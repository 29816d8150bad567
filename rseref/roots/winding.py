"""Count the zeros in a rectangle by the argument principle, in ball arithmetic."""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, pairwise

from flint import acb, arb, fmpq

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.certain import precisions
from rseref.arithmetic.singularities import singularities
from rseref.errors import UndecidedError
from rseref.roots.analytic import Analytic, Side
from rseref.roots.patches import PHASE_ERROR, ContourLine, ZeroOnPathError
from rseref.roots.regions import ExcludedDisc, Rectangle

# Two points of the path, each with the value that one patch gives to log f there.
Stretch = tuple[acb, acb, acb, acb]
Corner = tuple[Fraction, Fraction]

# Half sides, as shares of an excluded disc's radius. Below 1 / sqrt 2 the square lies within it.
_SQUARE_SHARES = [Fraction(n, 64) for n in (44, 41, 38, 35, 32)]


@dataclass(frozen=True)
class ZeroCount:
    """The proven number of zeros in a box, and roughly the sums of z and of z^2 over them."""

    box: Rectangle
    count: int
    total: acb
    total_of_squares: acb
    bits: int


def check_analytic(function: Analytic, box: Rectangle) -> None:
    """Refuse to count in a box that has a singularity outside the squares of the excluded discs."""
    discs = function.excluded
    if any(a.bounds.overlaps(b.bounds) for a, b in combinations(discs, 2)):
        raise UndecidedError("two poles are too close together to leave out a disc round each")
    if function.mirror and {disc.mirrored() for disc in discs} != set(discs):
        raise UndecidedError(
            "the excluded discs of a mirror-symmetric function must be symmetric too"
        )
    cores = [disc.square(_SQUARE_SHARES[-1] / 2) for disc in discs]
    bits = max(bits_for(part, function.rate) for part in (box, *cores)) + 128
    poles, order, has_branch_point = singularities(function.formula, bits)
    if has_branch_point and not function.side:
        raise UndecidedError(
            "the function has a branch point at 0, and its zeros cannot be counted without its cut"
        )
    is_singular_at_zero = order < function.origin_order and not function.side
    with Balls(bits).working():
        for pole in poles + ([acb(0)] if is_singular_at_zero else []):
            if box.holds(pole) is not False and not any(core.holds(pole) for core in cores):
                raise UndecidedError(
                    f"the function may have a pole at {complex(pole.mid()):.10g}, which would "
                    "hide a zero from the count; leave out a disc round it"
                )


class Counter:
    """Counts in rectangles, and reuses the patches on edges that they share."""

    def __init__(self, function: Analytic) -> None:
        self.function = function
        self.squares: dict[ExcludedDisc, ZeroCount] = {}
        self.lines: dict[tuple[bool, Fraction], ContourLine] = {}

    def count_in(self, box: Rectangle) -> ZeroCount:
        """The zeros in the box, but not in the square that is cut out of each excluded disc.

        Nor are those in the slot of a function on one side of a cut. Raises ZeroOnPathError if an
        edge is too close to a zero, or runs through such a square or the slot.
        """
        near = (self.square_in(disc) for disc in self.function.excluded if disc.meets(box))
        squares = [square for square in near if square.box.overlaps(box)]
        if not all(box.contains(square.box) for square in squares):
            raise ZeroOnPathError
        whole = self._winding(box)
        with Balls(whole.bits).working():
            total = whole.total - sum(square.total for square in squares)
            second = whole.total_of_squares - sum(square.total_of_squares for square in squares)
        count = whole.count - sum(square.count for square in squares)
        return ZeroCount(box, count, total, second, whole.bits)

    def square_in(self, disc: ExcludedDisc) -> ZeroCount:
        """The turns round a square within the disc, which a box round it must not count."""
        side = self.function.side
        if side and side.slot(disc.bounds).overlaps(disc.square(_SQUARE_SHARES[0])):
            raise ZeroOnPathError
        if disc not in self.squares:
            if self.function.mirror and disc.centre.re < 0:  # the two sides must be alike
                twin = self.square_in(disc.mirrored())
                sums = -twin.total.conjugate(), twin.total_of_squares.conjugate()
                square = ZeroCount(twin.box.mirrored(), twin.count, *sums, twin.bits)
            else:
                square = self._clear_square(disc)
            self.squares[disc] = square
        return self.squares[disc]

    def _clear_square(self, disc: ExcludedDisc) -> ZeroCount:
        for share in _SQUARE_SHARES:
            with suppress(ZeroOnPathError):
                return self._winding(disc.square(share))
        raise UndecidedError(f"no path within {disc} was found that keeps clear of the roots")

    def _winding(self, box: Rectangle) -> ZeroCount:
        bits = bits_for(box, self.function.rate)
        with Balls(bits).working():
            halved = self.function.mirror and box.is_symmetric
            turn, first, second = _integrals(self._path(box, halved, bits), closed=not halved)
            if halved:  # the mirror image of the path turns as much again
                turn = 2 * turn + arb(0, 0.125)
                first, second = acb(2 * first.real), acb(0, 2 * second.imag)
            count = _integer(turn / (2 * arb.pi()))
            if box.holds(acb(0)) and not self.function.side:
                count -= self.function.origin_order
            circle = acb(0, 2 * arb.pi())
            return ZeroCount(box, count, first / circle, second / circle, bits)

    def _path(self, box: Rectangle, halved: bool, bits: int) -> list[Stretch]:
        if halved:
            corners = _corners(replace(box, left=Fraction(0)))
            path = self._polygon(corners, bits)
            return [self._on_axis(box.bottom, bits), *path, self._on_axis(box.top, bits)]
        side = self.function.side
        corners = _corners_without_slot(box, side) if side else _corners(box)
        return self._polygon([*corners, corners[0]], bits)

    def _polygon(self, corners: list[Corner], bits: int) -> list[Stretch]:
        path = []
        for (x, y), (next_x, next_y) in pairwise(corners):
            if x == next_x:
                path += self._edge(True, x, y, next_y, bits)
            else:
                path += self._edge(False, y, x, next_x, bits)
        return path

    def _line(self, vertical: bool, offset: Fraction) -> ContourLine:
        if (vertical, offset) not in self.lines:
            self.lines[vertical, offset] = ContourLine(self.function, vertical, _quick(offset))
        return self.lines[vertical, offset]

    def _edge(
        self, vertical: bool, offset: Fraction, start: Fraction, end: Fraction, bits: int
    ) -> list[Stretch]:
        line = self._line(vertical, offset)
        low, high = _quick(min(start, end)), _quick(max(start, end))
        patches = line.cover(low, high, bits)
        stretches, a, z = [], low, line.point(low)
        for patch in patches:
            b = high if patch is patches[-1] else patch.end
            w = line.point(b)
            stretches.append((z, patch.log_at(a if a is low else patch.start), w, patch.log_at(b)))
            a, z = b, w
        return stretches if start < end else [(w, g, z, f) for z, f, w, g in reversed(stretches)]

    def _on_axis(self, height: Fraction, bits: int) -> Stretch:
        """log f to within 2^-8, where the half path meets the imaginary axis."""
        for more in precisions(bits):
            balls = Balls(more)
            with balls.working():
                z = self._line(False, height).point(fmpq(0))
                value = self.function.formula(balls, z)
                if 512 * value.rad() < value.abs_lower():
                    return z, value.mid().log(), z, value.mid().log()
        raise UndecidedError(f"the function may vanish at {float(height):.15g}j, on the path")


def _corners(box: Rectangle) -> list[Corner]:
    """Counterclockwise, from the bottom left."""
    return [
        (box.left, box.bottom),
        (box.right, box.bottom),
        (box.right, box.top),
        (box.left, box.top),
    ]


def _corners_without_slot(box: Rectangle, side: Side) -> list[Corner]:
    """The same for what the slot leaves of the box. The slot must end within the box."""
    slot, corners = side.slot(box), _corners(box)
    if not slot.overlaps(box):
        return corners
    if side.sign < 0:
        mirrored = _corners_without_slot(box.mirrored(), replace(side, sign=1))
        return [(-x, y) for x, y in reversed(mirrored)]
    notch = replace(slot, left=box.left)
    if not box.contains(notch):
        raise ZeroOnPathError
    return corners + _corners(notch)[::-1]


def _integrals(path: list[Stretch], closed: bool) -> tuple[arb, acb, acb]:
    """The change of the phase of f along the path, and roughly the integrals of z and z^2 dlog f.

    Where two patches meet, each knows the phase to within PHASE_ERROR on its own branch, which
    fixes the whole number of turns between the branches. The errors themselves cancel in the sum.
    """
    circle, doubt = 2 * arb.pi(), arb(0, 2 * PHASE_ERROR)
    turn, moment, second_moment = arb(0), acb(0), acb(0)
    previous = path[-1][3] if closed else path[0][1]
    for z, first, w, last in path:
        jump = first - previous
        jump -= acb(0, circle * _integer((jump.imag + doubt) / circle))
        turn += jump.imag + last.imag - first.imag
        middle, change = (z + w) / 2, last - first
        moment += z * jump + middle * change
        second_moment += z * z * jump + (4 * middle * middle - z * w) / 3 * change
        previous = last
    return turn, moment, second_moment


def _quick(value: Fraction) -> fmpq:
    """FLINT's fractions, which are ten times as quick as Python's."""
    return fmpq(value.numerator, value.denominator)


def _integer(ball: arb) -> int:
    whole = ball.unique_fmpz()
    if whole is None:
        raise UndecidedError("a count of roots is not a whole number; please report this as a bug")
    return int(whole)


def bits_for(box: Rectangle, rate: float) -> int:
    """Enough to resolve the box where it lies, even around a double zero."""
    far = max(abs(edge) for edge in (box.left, box.right, box.bottom, box.top))
    fine = min(box.right - box.left, box.top - box.bottom, Fraction(1 / rate))
    return 64 * ((2 * int(far / fine).bit_length() + 103) // 64)
