"""Count the zeros in a rectangle by the argument principle, in ball arithmetic."""

from dataclasses import dataclass
from fractions import Fraction

from flint import acb, arb

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.certain import precisions
from rseref.errors import UndecidedError
from rseref.roots.analytic import Analytic
from rseref.roots.patches import PHASE_ERROR, Line
from rseref.roots.regions import Rectangle

# Two points of the path, each with the value that one patch gives to log f there.
Stretch = tuple[acb, acb, acb, acb]


@dataclass(frozen=True)
class Census:
    """The proven number of zeros in a box, and a rough value of their sum."""

    box: Rectangle
    count: int
    total: acb
    bits: int


class Counter:
    """Counts in rectangles, and reuses the patches on edges that they share."""

    def __init__(self, function: Analytic) -> None:
        self.function = function
        self.lines: dict[tuple[bool, Fraction], Line] = {}

    def census(self, box: Rectangle) -> Census:
        """Raises ZeroOnPathError if an edge is too close to a zero."""
        bits = _bits_for(box, self.function.rate)
        with Balls(bits).working():
            halved = self.function.mirror and box.is_symmetric
            turn, moment = _integrals(self._path(box, halved, bits), closed=not halved)
            if halved:  # the mirror image of the path turns as much again
                turn, moment = 2 * turn + arb(0, 0.125), acb(2 * moment.real)
            count = _integer(turn / (2 * arb.pi()))
            if box.holds(acb(0)):
                count -= self.function.origin_order
            return Census(box, count, moment / acb(0, 2 * arb.pi()), bits)

    def _path(self, box: Rectangle, halved: bool, bits: int) -> list[Stretch]:
        left = Fraction(0) if halved else box.left
        path = [
            *self._edge(False, box.bottom, left, box.right, bits),
            *self._edge(True, box.right, box.bottom, box.top, bits),
            *self._edge(False, box.top, box.right, left, bits),
        ]
        if halved:
            return [self._on_axis(box.bottom, bits), *path, self._on_axis(box.top, bits)]
        return path + self._edge(True, left, box.top, box.bottom, bits)

    def _line(self, vertical: bool, offset: Fraction) -> Line:
        if (vertical, offset) not in self.lines:
            self.lines[vertical, offset] = Line(self.function, vertical, offset)
        return self.lines[vertical, offset]

    def _edge(
        self, vertical: bool, offset: Fraction, start: Fraction, end: Fraction, bits: int
    ) -> list[Stretch]:
        line, low, high = self._line(vertical, offset), min(start, end), max(start, end)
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
                z = self._line(False, height).point(Fraction(0))
                value = self.function.formula(balls, z)
                if 512 * value.rad() < value.abs_lower():
                    return z, value.mid().log(), z, value.mid().log()
        raise UndecidedError(f"the function may vanish at {float(height):.15g}j, on the path")


def _integrals(path: list[Stretch], closed: bool) -> tuple[arb, acb]:
    """The change of the phase of f along the path, and roughly the integral of z dlog f.

    Where two patches meet, each knows the phase to within PHASE_ERROR on its own branch, which
    fixes the whole number of turns between the branches. The errors themselves cancel in the sum.
    """
    circle, doubt = 2 * arb.pi(), arb(0, 2 * PHASE_ERROR)
    turn, moment = arb(0), acb(0)
    previous = path[-1][3] if closed else path[0][1]
    for z, first, w, last in path:
        jump = first - previous
        jump -= acb(0, circle * _integer((jump.imag + doubt) / circle))
        turn += jump.imag + last.imag - first.imag
        moment += z * jump + (z + w) / 2 * (last - first)
        previous = last
    return turn, moment


def _integer(ball: arb) -> int:
    whole = ball.unique_fmpz()
    if whole is None:
        raise UndecidedError("a count of roots is not a whole number; please report this as a bug")
    return int(whole)


def _bits_for(box: Rectangle, rate: float) -> int:
    """Enough to resolve the box where it lies, even around a double zero."""
    far = max(abs(edge) for edge in (box.left, box.right, box.bottom, box.top))
    fine = min(box.right - box.left, box.top - box.bottom, Fraction(1 / rate))
    return 64 * ((2 * int(far / fine).bit_length() + 127) // 64)
