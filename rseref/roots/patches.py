"""Cover a straight line with patches on which f has no zero and its phase is known."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache
from math import frexp, ldexp

from flint import acb, acb_poly, arb, fmpq

from rseref import work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.envelopes import Envelopes
from rseref.arithmetic.taylor_models import SEGMENT, TooWideError
from rseref.errors import UndecidedError
from rseref.roots.analytic import Analytic
from rseref.roots.discs import is_sharp, largest_radius, model_on, without_exponential

# On a patch, the phase of f is within this of the patch's line. Twice it must stay below pi.
PHASE_ERROR = 1.25
_MAX_SLOPE = 3  # below tan(PHASE_ERROR)
_MAX_EFFORT = 7
_SHORTEST_SHARE = 2**-10  # of an edge or a wavelength; a zero nearer than that is on the path
_LONGEST_PAUSE = 8  # Taylor models between two attempts at an envelope
_LOWER_HALF, _UPPER_HALF = acb_poly([-0.5, 0.5]), acb_poly([0.5, 0.5])


class ZeroOnPathError(Exception):
    """The line passes too close to a zero; another line will do."""


@dataclass(frozen=True, slots=True)
class Patch:
    """For start <= s <= end, a branch of log f is close to level + slope t, t from -1 to 1."""

    start: fmpq
    end: fmpq
    level: acb
    slope: acb

    def log_at(self, s: fmpq) -> acb:
        if s is self.start or s is self.end:
            return self.level - self.slope if s is self.start else self.level + self.slope
        t = (2 * s - self.start - self.end) / (self.end - self.start)
        return self.level + self.slope * arb(t)


class ContourLine:
    """A horizontal or vertical line, which remembers the patches found on it."""

    def __init__(self, function: Analytic, vertical: bool, offset: fmpq) -> None:
        self.function, self.vertical, self.offset = function, vertical, offset
        self.patches: list[Patch] = []
        self.effort = 0

    def point(self, s: fmpq) -> acb:
        along, across = arb(s), arb(self.offset)
        return acb(across, along) if self.vertical else acb(along, across)

    def cover(self, start: fmpq, end: fmpq, bits: int) -> list[Patch]:
        """Consecutive patches that together hold [start, end]."""
        first = index = bisect_right(self.patches, start, key=lambda patch: patch.end)
        reached = start
        while reached < end:
            gap_end = min(end, self.patches[index].start) if index < len(self.patches) else end
            if reached < gap_end:
                new = self._march(reached, gap_end, float(end - start), bits)
                self.patches[index:index] = new
                index, reached = index + len(new), gap_end
            else:
                index, reached = index + 1, self.patches[index].end
        return self.patches[first:index]

    def _march(self, start: fmpq, end: fmpq, edge: float, bits: int) -> list[Patch]:
        function, patches = self.function, []
        long_step = short_step = float(end - start)
        failures, pause, waited = 0, 1, 0
        while start < end:
            work.pulse("counting roots")
            z = complex(self.point(start))
            shortest = min(edge, 1 / function.rate_at(z)) * _SHORTEST_SHARE
            if abs(z) < shortest / 8:  # Bessel's equation is singular at the origin
                raise ZeroOnPathError
            reach = 2 * largest_radius(function, z)
            if function.has_envelope and long_step >= min(reach / 2, float(end - start)):
                stop = min(end, start + _binary(long_step))
                if patch := self._envelope_patch(_envelopes(bits), start, stop):
                    patches.append(patch)
                    start, long_step, pause = stop, 1.5 * long_step, 1
                else:
                    long_step = float(stop - start) / 2.5
                    if long_step < reach / 2:  # a Taylor model reaches further
                        long_step, pause, waited = 0, min(2 * pause, _LONGEST_PAUSE), 0
                continue
            short_step = min(short_step, reach)
            stop = min(end, start + _binary(short_step))
            new = self._taylor_patches(start, stop, bits, shortest)
            patches += new
            if new and new[-1].end == stop:
                start, short_step, failures, waited = stop, 1.25 * short_step, 0, waited + 1
                long_step = reach if waited >= pause else 0
                continue
            start, short_step = new[-1].end if new else start, float(stop - start) / 2
            failures += 1
            if failures % 2 == 0:  # a shorter step did not help, so digits are cancelling
                self.effort += 1
            if self.effort > _MAX_EFFORT:
                raise UndecidedError(
                    f"the roots near {complex(self.point(start).mid()):.6g} cannot be counted: "
                    "too many digits cancel there"
                )
        return patches

    def _segment(self, start: fmpq, stop: fmpq) -> tuple[acb, acb]:
        half = arb((stop - start) / 2)
        return self.point((start + stop) / 2), acb(0, half) if self.vertical else acb(half)

    def _envelope_patch(self, ar: Envelopes, start: fmpq, stop: fmpq) -> Patch | None:
        try:
            envelope = self.function.formula(ar, ar.segment(*self._segment(start, stop)))
        except TooWideError:
            return None
        envelope = acb_poly(envelope if isinstance(envelope, acb_poly) else [envelope])(SEGMENT)
        centre = envelope.mid()
        if not _near_one(envelope / centre):
            return None
        return Patch(start, stop, ar.exponent[0] + centre.log(), ar.exponent[1])

    def _taylor_patches(self, start: fmpq, stop: fmpq, bits: int, shortest: float) -> list[Patch]:
        """Patches from `start` on, as far as one Taylor model is accurate enough."""
        with Balls(bits << self.effort).working():
            whole = model_on(self.function, *self._segment(start, stop), bits, self.effort)
            patches, pending = [], [] if whole is None else [(start, stop, whole)]
            while pending:
                low, high, model = pending.pop()
                if patch := _flattened(low, high, model):
                    patches.append(patch)
                    continue
                if not is_sharp(model):
                    break
                if float(high - low) < shortest:
                    raise ZeroOnPathError
                middle = (low + high) / 2
                pending.append((middle, high, model(_UPPER_HALF)))
                pending.append((low, middle, model(_LOWER_HALF)))
        return patches


@lru_cache(maxsize=4)
def _envelopes(bits: int) -> Envelopes:
    """One for each precision, so that a formula's constants are computed once in it."""
    return Envelopes(bits)


def _flattened(start: fmpq, stop: fmpq, model: acb_poly) -> Patch | None:
    """A patch if f(t) exp(-slope t) / f(0) stays near 1, with slope = f'(0) / f(0)."""
    if not (flat := without_exponential(model)):
        return None
    centre, slope, rest = flat
    if not _near_one(rest(SEGMENT) / centre):
        return None
    return Patch(start, stop, centre.log(), slope)


def _near_one(ratio: acb) -> bool:
    """Whether the ball avoids zero and its phase is below PHASE_ERROR."""
    real: arb = ratio.real.lower()
    return bool(ratio.is_finite() and real > 0 and ratio.imag.abs_upper() < _MAX_SLOPE * real)


def _binary(length: float) -> fmpq:
    """`length` cut to four bits, so that the ends of patches stay short binary fractions."""
    mantissa, exponent = frexp(length)
    return fmpq(*ldexp(int(16 * mantissa), exponent - 4).as_integer_ratio())
