"""Show that a function has no zero on a line or in a low box, from its Taylor models on discs.

A line is covered with patches, on each of which the phase of the function is known too.
"""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import ceil, frexp, hypot, ldexp, log2

from flint import acb, acb_poly, arb, fmpq

from rseref import work
from rseref.arithmetic.balls import Balls, real_ball
from rseref.arithmetic.taylor_models import (
    SEGMENT,
    Envelopes,
    TaylorModels,
    TooWideError,
    exponential,
    size_on_disc,
)
from rseref.errors import UndecidedError
from rseref.roots.analytic import Analytic
from rseref.roots.regions import Rectangle

# On a patch, the phase of f is within this of the patch's line. Twice it must stay below pi.
PHASE_ERROR = 1.25
_MAX_SLOPE = 3  # below tan(PHASE_ERROR)
_MAX_EFFORT = 7
_SHORTEST_SHARE = 2**-10  # of an edge or a wavelength; a zero nearer than that is on the path
_LONGEST_PAUSE = 8  # Taylor models between two attempts at an envelope
_LOWER_HALF, _UPPER_HALF = acb_poly([-0.5, 0.5]), acb_poly([0.5, 0.5])
_MOST_PHASE = 7.0  # rate times radius; more would cancel too many digits
_CLEAR_SHARE = 0.23  # of the distance to a singularity, the largest radius
# The terms of a model: always, for each radian, next to a singularity, and for each new effort.
_FEWEST_TERMS, _TERMS_PER_RADIAN, _SINGULAR_TERMS, _TERMS_PER_EFFORT = 8, 3, 6, 12
_TERMS_PER_DOUBLING = 1.5  # of the number of factors
_BARRIER_WEIGHT = 1.3  # order / |z| enters the rate of each of two factors
_STEEPEST = 16  # |f'/f| times the radius; past it a zero is too near for one line to follow log f
_MOST_HALVINGS = 4  # of a box, in the attempt to show that it holds no zero
_MOST_DISCS = 8
_COVER = Fraction(65, 64)  # a disc's radius over what it must reach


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


@dataclass
class _EnvelopeStep:
    """How long a stretch to try next with an envelope. A length of 0 leaves it to a Taylor model.

    Where envelopes keep failing, ever more Taylor models pass between two attempts.
    """

    length: float
    pause: int = 1
    waited: int = 0

    def lengthen(self) -> None:
        self.length *= 1.5
        self.pause = 1

    def shorten(self, failed: float, least: float) -> None:
        """After a failure. Below `least` a Taylor model reaches further, so a pause begins."""
        self.length = failed / 2.5
        if self.length < least:
            self.length, self.waited = 0, 0
            self.pause = min(2 * self.pause, _LONGEST_PAUSE)

    def wait(self, length: float) -> None:
        """Count one Taylor model, and offer this length once the pause is over."""
        self.waited += 1
        self.length = length if self.waited >= self.pause else 0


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
                new = self._new_patches(reached, gap_end, float(end - start), bits)
                self.patches[index:index] = new
                index, reached = index + len(new), gap_end
            else:
                index, reached = index + 1, self.patches[index].end
        return self.patches[first:index]

    def _new_patches(self, start: fmpq, end: fmpq, edge: float, bits: int) -> list[Patch]:
        """Patches from `start` to `end`, on an edge of this length."""
        function, patches = self.function, []
        envelope_step, taylor_step = _EnvelopeStep(float(end - start)), float(end - start)
        failures = 0  # of Taylor models in a row
        while start < end:
            work.pulse("counting roots")
            z = complex(self.point(start))
            shortest = min(edge, 1 / function.rate_at(z)) * _SHORTEST_SHARE
            if function.side:  # the path goes round the branch point, however closely
                shortest = min(shortest, abs(z) * _SHORTEST_SHARE)
            if abs(z) <= shortest / 8:  # Bessel's equation is singular at the origin
                raise ZeroOnPathError
            radius = _largest_radius(function, z)

            if function.has_envelope and envelope_step.length >= min(radius, float(end - start)):
                stop = min(end, start + _binary(envelope_step.length))
                if patch := self._envelope_patch(_envelopes(bits), start, stop):
                    patches.append(patch)
                    start = stop
                    envelope_step.lengthen()
                else:
                    envelope_step.shorten(float(stop - start), radius)
                continue

            taylor_step = min(taylor_step, 2 * radius)
            stop = min(end, start + _binary(taylor_step))
            new = self._taylor_patches(start, stop, bits, shortest)
            patches += new
            reached = new[-1].end if new else start
            if reached == stop:
                taylor_step *= 1.25
                failures = 0
                envelope_step.wait(2 * radius)
            else:
                taylor_step = float(stop - start) / 2
                failures += 1
                if failures % 2 == 0:  # a shorter step did not help, so digits are cancelling
                    self._raise_effort(reached)
            start = reached
        return patches

    def _raise_effort(self, s: fmpq) -> None:
        """Give the models more bits and more terms from now on."""
        self.effort += 1
        if self.effort > _MAX_EFFORT:
            raise UndecidedError(
                f"the roots near {complex(self.point(s).mid()):.6g} cannot be counted: "
                "too many digits cancel there"
            )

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
            whole = _model_on(self.function, *self._segment(start, stop), bits, self.effort)
            patches, pending = [], [] if whole is None else [(start, stop, whole)]
            while pending:
                low, high, model = pending.pop()
                if patch := _flattened(low, high, model):
                    patches.append(patch)
                    continue
                if not _is_sharp(model):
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
    if not (flat := _without_exponential(model)):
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


def _largest_radius(function: Analytic, z: complex) -> float:
    """The radius of the largest disc near z that one model can follow."""
    return min(_MOST_PHASE / _rate(function, z), _CLEAR_SHARE * _clearance(function, z))


def _model_on(
    function: Analytic, centre: acb, half: acb, bits: int, effort: int
) -> acb_poly | None:
    """An enclosure of f(centre + half t) for |t| <= 1, or None if the disc is too large."""
    z, radius = complex(centre), abs(complex(half))
    nearness = radius / (_CLEAR_SHARE * _clearance(function, z) + radius)
    terms = _TERMS_PER_RADIAN * radius * _rate(function, z) + 2 * _SINGULAR_TERMS * nearness
    terms += _TERMS_PER_DOUBLING * log2(function.factors)
    length = _FEWEST_TERMS + ceil(terms) + _TERMS_PER_EFFORT * effort
    ar = TaylorModels(bits << effort)
    with ar.working():
        try:
            return function.formula(ar, ar.segment(centre, half, length)).poly
        except TooWideError:
            return None


def _without_exponential(model: acb_poly) -> tuple[acb, acb, acb_poly] | None:
    """f(0), s = f'(0) / f(0) and a model of f(t) exp(-s t). None if f(0) is too near 0."""
    constant = model[0]
    centre = constant.mid()
    slope = (model[1] / centre).mid()
    if not (constant.is_finite() and constant.abs_lower() > 0 and slope.abs_upper() < _STEEPEST):
        return None
    # The remainder must be small beside exp(-|s|), to which the exponential may fall.
    length = _FEWEST_TERMS + ceil(_TERMS_PER_RADIAN * abs(complex(slope)))
    return centre, slope, model * exponential(-slope, length)


def _is_sharp(model: acb_poly) -> bool:
    """Whether the remainder is small beside the function, so that a part of the disc tells more."""
    return bool(16 * model[0].rad() < model[0].abs_lower() + model[1].abs_lower())


def has_no_zero(function: Analytic, box: Rectangle, bits: int) -> bool:
    """True if a few models show that f is finite and not 0 on a low box. False proves nothing.

    That is far quicker than a count, and most blocks have no state in a narrow band.
    """
    width, height = box.right - box.left, box.top - box.bottom
    middle = (box.bottom + box.top) / 2
    radius = min(_largest_radius(function, complex(x, middle)) for x in (box.left, box.right))
    if not (width and height < radius and width < _MOST_DISCS * radius):
        return False
    count = ceil(float(width) / (1.5 * radius))
    along, across = width / (2 * count), height / 2
    size = (real_ball(along**2 + across**2).sqrt() * real_ball(_COVER)).mid()
    for index in range(count):
        work.pulse("counting roots")
        centre = acb(real_ball(box.left + (2 * index + 1) * along), real_ball(middle))
        model = _model_on(function, centre, acb(size), bits, 0)
        if model is None or not _avoids_zero(
            model, real_ball(along) / size, real_ball(across) / size
        ):
            return False
    return True


def _avoids_zero(model: acb_poly, along: arb, across: arb) -> bool:
    """Whether the model shows f != 0 for |Re t| <= along and |Im t| <= across, in its disc."""
    pending = [(acb(0), along, across, 0)]
    while pending:
        centre, along, across, halvings = pending.pop()
        # This disc may reach past the model's, but the rectangle in it does not.
        part = model(acb_poly([centre, (along * along + across * across).sqrt()]))
        if flat := _without_exponential(part):
            rest = flat[2]
            if size_on_disc(rest.right_shift(1)) < rest[0].abs_lower():
                continue
        if halvings == _MOST_HALVINGS or not _is_sharp(part):
            return False
        if along > across:
            step, along = acb(along / 2), along / 2
        else:
            step, across = acb(0, across / 2), across / 2
        pending += [(centre + way, along, across, halvings + 1) for way in (step, -step)]
    return True


def _rate(function: Analytic, z: complex) -> float:
    return hypot(function.rate_at(z), _BARRIER_WEIGHT * function.order / (abs(z) or 1))


def _clearance(function: Analytic, z: complex) -> float:
    """The distance to the nearest singularity. Bessel's equation has one at the origin."""
    return min([abs(z), *(abs(z - complex(disc.centre)) for disc in function.excluded)])
