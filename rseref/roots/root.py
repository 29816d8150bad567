"""One proven simple zero, available to any precision."""

from collections.abc import Sequence

from flint import acb, arb

from rseref import limits, work
from rseref.arithmetic.balls import Balls, unknown
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import precisions
from rseref.errors import UndecidedError
from rseref.roots.analytic import Analytic
from rseref.roots.regions import Hole, Region

_STALLED_STEPS = 6
_MOST_STEPS = 100  # towards a multiple zero the steps halve for ever


class Root:
    """A ball that holds exactly one zero. A part that is proven to vanish is an exact 0."""

    __slots__ = ("_bits", "_polished", "ball", "function", "original")

    def __init__(self, function: Analytic, ball: acb, original: "Root | None" = None) -> None:
        self.function, self.ball = function, ball
        self.original = original  # the root of which this is the mirror image
        self._bits = ball.rel_accuracy_bits() + 24
        self._polished: tuple[int, Value] = (0, None)

    def mirrored(self) -> "Root":
        return Root(self.function, _mirror(self.ball), self)

    def __complex__(self) -> complex:
        return complex(self.ball.mid())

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
            self.ball = _mirror(self.original.enclosure(bits))
        elif bits > self._bits:
            self._contract(bits)
            self._bits = bits
        return self.ball

    def lies_in(self, region: Region | Hole, bits: int) -> bool:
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
        """Interval Newton steps: a zero in Z also lies in m - f(m) / f'(Z)."""
        formula = self.function.formula
        while (accuracy := self.ball.rel_accuracy_bits()) < bits - 24:
            work.check_time("refining a root")
            # A step doubles the digits at best, so early ones need few bits.
            for is_retry, step_bits in enumerate((min(bits, 128 * (accuracy // 64 + 2)), bits)):
                balls = Balls(step_bits)
                with balls.working():
                    centre = self.ball.mid()
                    # The slope is only as sharp as the ball, so at first it gets half the bits.
                    slope_bits = bits if is_retry else min(bits, 64 * (accuracy // 64 + 2))
                    slope = self.function.value_and_slope(slope_bits, self.ball)[1]
                    smaller = _on_axes_of(self.ball, centre - formula(balls, centre) / slope)
                if smaller.is_finite() and smaller.rel_accuracy_bits() > accuracy + 4:
                    self.ball = smaller
                    break
            else:
                return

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


def _mirror(z: acb) -> acb:
    return acb(z.real.neg(exact=True), z.imag)


def _on_axes_of(known: acb, z: acb) -> acb:
    return acb(0 if known.real.is_zero() else z.real, 0 if known.imag.is_zero() else z.imag)


def prove_near(function: Analytic, guess: acb, bits: int, avoid: Sequence[acb] = ()) -> Root | None:
    """Newton's method from `guess`, deflated by the zeros to `avoid`, and then a proof.

    Gives None if the iteration does not settle. For a mirror-symmetric function the root is
    returned with Re z >= 0.
    """
    z, previous, stalled, most_bits = guess.mid(), None, 0, min(64 * bits, limits.MAX_BITS)
    slope, rate = None, function.rate_at(z) if z.is_finite() else function.rate
    for _ in range(_MOST_STEPS):
        if stalled > _STALLED_STEPS or bits > most_bits or not z.is_finite() or z.is_zero():
            break
        work.check_time("looking for a root")
        with Balls(bits).working():
            if slope is None:
                value, slope = function.value_and_slope(bits, z)
            else:  # the last step was so short that the slope has not changed
                value = function.formula(Balls(bits), z)
            step = value / slope
            size = step.abs_upper()
            settled = arb(2) ** (-min(bits, 256) // 2) / rate
            is_next_to_last = settled < size and size * size * rate < settled / 16
            slope = slope if is_next_to_last else None
            if not size.is_finite():
                bits *= 2
                continue
            if size < settled and (root := _proof(function, z, value, size, bits)):
                return root
            if step.rel_accuracy_bits() < 16:  # rounding errors hide the step
                bits *= 2
            if avoid or function.origin_order:
                poles = function.origin_order / z + sum(1 / (z - other) for other in avoid)
                step = step / (1 - step * poles)
            stalled += previous is not None and not size < 0.75 * previous
            z, previous = (z - step).mid(), size
            if not z.abs_upper() < 4 * guess.abs_upper() + 16 / function.rate:
                return None
    return None


def _proof(function: Analytic, z: acb, value: acb, step: arb, bits: int) -> Root | None:
    """If N = z - f(z) / f'(Z) lies inside the box Z around z, Z holds one zero, and it is in N."""
    box = z + unknown(8 * step + z.abs_upper() * arb(2) ** (8 - bits))
    ball = z - value / function.value_and_slope(bits, box)[1]
    if not (ball.is_finite() and box.contains_interior(ball)) or box.contains(0):
        return None
    # A zero whose image under a symmetry lies in the same box is its own image.
    if function.mirror and ball.real.contains(0):
        if not box.contains(_mirror(ball)):
            return None
        ball = acb(0, ball.imag)
    if function.conjugate and ball.imag.contains(0):
        if not box.contains(ball.conjugate(exact=True)):
            return None
        ball = acb(ball.real)
    return Root(function, _mirror(ball) if function.mirror and ball.real < 0 else ball)
