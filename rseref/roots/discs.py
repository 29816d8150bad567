"""Taylor models of a function on discs: how large to take them, and what they show."""

from fractions import Fraction
from math import ceil, hypot, log2

from flint import acb, acb_poly, arb

from rseref import work
from rseref.arithmetic.balls import real_ball
from rseref.arithmetic.taylor_models import TaylorModels, TooWideError, exponential, size_on_disc
from rseref.roots.analytic import Analytic
from rseref.roots.regions import Rectangle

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


def largest_radius(function: Analytic, z: complex) -> float:
    """The radius of the largest disc near z that one model can follow."""
    return min(_MOST_PHASE / _rate(function, z), _CLEAR_SHARE * _clearance(function, z))


def model_on(function: Analytic, centre: acb, half: acb, bits: int, effort: int) -> acb_poly | None:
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


def without_exponential(model: acb_poly) -> tuple[acb, acb, acb_poly] | None:
    """f(0), s = f'(0) / f(0) and a model of f(t) exp(-s t). None if f(0) is too near 0."""
    constant = model[0]
    centre = constant.mid()
    slope = (model[1] / centre).mid()
    if not (constant.is_finite() and constant.abs_lower() > 0 and slope.abs_upper() < _STEEPEST):
        return None
    # The remainder must be small beside exp(-|s|), to which the exponential may fall.
    length = _FEWEST_TERMS + ceil(_TERMS_PER_RADIAN * abs(complex(slope)))
    return centre, slope, model * exponential(-slope, length)


def is_sharp(model: acb_poly) -> bool:
    """Whether the remainder is small beside the function, so that a part of the disc tells more."""
    return bool(16 * model[0].rad() < model[0].abs_lower() + model[1].abs_lower())


def has_no_zero(function: Analytic, box: Rectangle, bits: int) -> bool:
    """True if a few models show that f is finite and not 0 on a low box. False proves nothing.

    That is far quicker than a count, and most blocks have no state in a narrow band.
    """
    width, height = box.right - box.left, box.top - box.bottom
    middle = (box.bottom + box.top) / 2
    radius = min(largest_radius(function, complex(x, middle)) for x in (box.left, box.right))
    if not (width and height < radius and width < _MOST_DISCS * radius):
        return False
    count = ceil(float(width) / (1.5 * radius))
    along, across = width / (2 * count), height / 2
    size = (real_ball(along**2 + across**2).sqrt() * real_ball(_COVER)).mid()
    for index in range(count):
        work.pulse("counting roots")
        centre = acb(real_ball(box.left + (2 * index + 1) * along), real_ball(middle))
        model = model_on(function, centre, acb(size), bits, 0)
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
        if flat := without_exponential(part):
            rest = flat[2]
            if size_on_disc(rest.right_shift(1)) < rest[0].abs_lower():
                continue
        if halvings == _MOST_HALVINGS or not is_sharp(part):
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
    return min([abs(z), *(abs(z - complex(hole.centre)) for hole in function.holes)])
