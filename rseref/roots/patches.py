"""Cover a straight line with patches on which f has no zero and its phase is known."""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from math import frexp, ldexp

from flint import acb, acb_poly, arb

from rseref import work
from rseref.arithmetic.balls import real_ball
from rseref.arithmetic.segment_models import (
    SEGMENT,
    Envelopes,
    TaylorModels,
    TooWideError,
    exponential,
)
from rseref.errors import UndecidedError
from rseref.roots.analytic import Analytic

# On a patch, the phase of f is within this of the patch's line. Twice it must stay below pi.
PHASE_ERROR = 1.25
_MAX_SLOPE = 3  # below tan(PHASE_ERROR)
_TERMS = 28
_REACH = 4.0  # rate times half-length that _TERMS terms can follow
_MAX_EFFORT = 7
_CLEAR_SHARE = 0.35  # of the distance to a singularity, the most that one model spans
_SHORTEST_SHARE = 2**-10  # of an edge or a wavelength; a zero nearer than that is on the path


class ZeroOnPathError(Exception):
    """The line passes too close to a zero; another line will do."""


@dataclass(frozen=True, slots=True)
class Patch:
    """For start <= s <= end, a branch of log f is close to level + slope t, t from -1 to 1."""

    start: Fraction
    end: Fraction
    level: acb
    slope: acb

    def log_at(self, s: Fraction) -> acb:
        if s is self.start or s is self.end:
            return self.level - self.slope if s is self.start else self.level + self.slope
        t = (2 * s - self.start - self.end) / (self.end - self.start)
        return self.level + self.slope * real_ball(t)


class Line:
    """A horizontal or vertical line, which remembers the patches found on it."""

    def __init__(self, function: Analytic, vertical: bool, offset: Fraction) -> None:
        self.function, self.vertical, self.offset = function, vertical, offset
        self.patches: list[Patch] = []
        self.effort = 0

    def point(self, s: Fraction) -> acb:
        along, across = real_ball(s), real_ball(self.offset)
        return acb(across, along) if self.vertical else acb(along, across)

    def cover(self, start: Fraction, end: Fraction, bits: int) -> list[Patch]:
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

    def _march(self, start: Fraction, end: Fraction, edge: float, bits: int) -> list[Patch]:
        function, patches = self.function, []
        envelopes = Envelopes(bits)
        long_step = short_step = float(end - start)
        failures = 0
        while start < end:
            work.pulse("counting roots")
            z = complex(self.offset, start) if self.vertical else complex(start, self.offset)
            distance, rate = abs(z), function.rate_at(z)
            shortest = min(edge, 1 / rate) * _SHORTEST_SHARE
            if distance < shortest / 8:  # Bessel's equation is singular at the origin
                raise ZeroOnPathError
            clearance = min([distance, *(abs(z - complex(h.centre)) for h in function.holes)])
            reach = min(2 * _REACH / (rate + function.order / distance), _CLEAR_SHARE * clearance)
            if function.has_envelope and long_step >= min(reach / 2, float(end - start)):
                stop = min(end, start + _binary(long_step))
                if patch := self._envelope_patch(envelopes, start, stop):
                    patches.append(patch)
                    start, long_step = stop, 1.5 * long_step
                else:
                    long_step = float(stop - start) / 2.5
                    if long_step < reach / 2:  # a Taylor model reaches further
                        long_step = 0
                continue
            short_step = min(short_step, reach)
            stop = min(end, start + _binary(short_step))
            new = self._taylor_patches(start, stop, bits, shortest)
            patches += new
            if new and new[-1].end == stop:
                start, short_step, long_step, failures = stop, 1.25 * short_step, reach, 0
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

    def _segment(self, start: Fraction, stop: Fraction) -> tuple[acb, acb]:
        half = real_ball((stop - start) / 2)
        return self.point((start + stop) / 2), acb(0, half) if self.vertical else acb(half)

    def _envelope_patch(self, ar: Envelopes, start: Fraction, stop: Fraction) -> Patch | None:
        try:
            envelope = self.function.formula(ar, ar.segment(*self._segment(start, stop)))
        except TooWideError:
            return None
        envelope = acb_poly(envelope if isinstance(envelope, acb_poly) else [envelope])(SEGMENT)
        centre = envelope.mid()
        if not _near_one(envelope / centre):
            return None
        return Patch(start, stop, ar.exponent[0] + centre.log(), ar.exponent[1])

    def _taylor_patches(
        self, start: Fraction, stop: Fraction, bits: int, shortest: float
    ) -> list[Patch]:
        """Patches from `start` on, as far as one Taylor model is accurate enough."""
        ar = TaylorModels(bits << self.effort, _TERMS + 12 * self.effort)
        with ar.working():
            try:
                whole = self.function.formula(ar, ar.segment(*self._segment(start, stop))).poly
            except TooWideError:
                return []
            patches, pending = [], [(start, stop, whole)]
            while pending:
                low, high, model = pending.pop()
                if patch := _flattened(low, high, model):
                    patches.append(patch)
                    continue
                # Halving helps only while the remainder is small beside the function.
                if not 16 * model[0].rad() < model[0].abs_lower() + model[1].abs_lower():
                    break
                if high - low < shortest:
                    raise ZeroOnPathError
                middle = (low + high) / 2
                pending.append((middle, high, model(acb_poly([0.5, 0.5]))))
                pending.append((low, middle, model(acb_poly([-0.5, 0.5]))))
        return patches


def _flattened(start: Fraction, stop: Fraction, model: acb_poly) -> Patch | None:
    """A patch if f(t) exp(-slope t) / f(0) stays near 1, with slope = f'(0) / f(0)."""
    centre = model[0].mid()
    slope = (model[1] / centre).mid()
    if not (model[0].is_finite() and model[0].abs_lower() > 0 and slope.abs_upper() < 8):
        return None
    if not _near_one((model * exponential(-slope, 40))(SEGMENT) / centre):
        return None
    return Patch(start, stop, centre.log(), slope)


def _near_one(ratio: acb) -> bool:
    """Whether the ball avoids zero and its phase is below PHASE_ERROR."""
    real: arb = ratio.real.lower()
    return bool(ratio.is_finite() and real > 0 and ratio.imag.abs_upper() < _MAX_SLOPE * real)


def _binary(length: float) -> Fraction:
    """`length` cut to four bits, so that the ends of patches stay short binary fractions."""
    mantissa, exponent = frexp(length)
    return Fraction(ldexp(int(16 * mantissa), exponent - 4))
