"""The discs that a search for states leaves out.

States pile up at each pole of eps or mu, so no list is complete near one. A disc is chosen in
doubles, but it is then stated exactly, and the list is proven complete outside it.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import count, islice
from math import floor, log10

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.polynomials import ZERO
from rseref.arithmetic.singularities import singularities
from rseref.model.system import System
from rseref.optics.estimates import fastest_phase
from rseref.roots.regions import ExcludedDisc, Region

_BITS = 256
_EDGE_PHASE = 20  # |n k r| on the edge of a disc, which leaves the first few states outside it
_LARGEST_SHARE = 1 / 8  # of the distance to the next pole or to k = 0
_MOST_SHRINKING = 1e-5  # of the largest radius, for a pole at which no states gather
_JOINED = 1e-5  # poles nearer than this share of their modulus have one disc
_CLUSTER_MARGIN = 1000  # a disc's least radius, over the width of its cluster of poles
_CLEARING_STEPS = 4  # smaller radii tried for a disc whose pole is outside the region
_ORIGIN_RADIUS = 1e-3
_SIDES = (1, -1, 1j, -1j)


@lru_cache(maxsize=32)
def pole_holes(system: System, region: Region) -> tuple[ExcludedDisc, ...]:
    """A disc round each pole of a material, the same for every l and polarization.

    Poles come in mirror pairs, and the search needs the two discs of a pair to be alike.
    """
    poles = _poles(system)
    centres = _cluster_centres(poles)
    holes: list[ExcludedDisc] = []
    for centre in centres:
        others = {*centres, -centre.conjugate(), 0j} - {centre}
        gap = min((abs(centre - other) for other in others), default=1)
        radii = _radii(system, centre, poles, _LARGEST_SHARE * gap)
        holes += _sparing(region, [_hole(centre, r) for r in islice(radii, 1 + _CLEARING_STEPS)])
    return tuple(sorted(holes, key=lambda hole: (hole.centre.norm(), hole.centre.re)))


def _sparing(region: Region, discs: list[ExcludedDisc]) -> set[ExcludedDisc]:
    """The first disc, with its mirror image, that takes nothing from the region needlessly."""
    for disc in discs:
        pair = {disc, disc.mirrored()}
        if not any(touches(hole, region) and _is_centred_outside(hole, region) for hole in pair):
            return pair
    return {discs[0], discs[0].mirrored()}


def _is_centred_outside(hole: ExcludedDisc, region: Region) -> bool:
    balls = Balls(_BITS)
    with balls.working():
        return region.holds(balls.number(hole.centre)) is False


def origin_hole(region: Region, holes: tuple[ExcludedDisc, ...]) -> ExcludedDisc:
    """A disc round k = 0 that keeps clear of the region, which must not hold that point."""
    discs = (ExcludedDisc(ZERO, radius) for radius in _round_numbers(_ORIGIN_RADIUS))
    return next(
        disc
        for disc in discs
        if not touches(disc, region) and not any(hole.meets(disc.bounds) for hole in holes)
    )


def touches(hole: ExcludedDisc, region: Region) -> bool:
    """False only if the disc and the region share no point."""
    return region.meets(hole.bounds) and hole.meets(region.bounds)


def _poles(system: System) -> list[complex]:
    found: list[complex] = []
    for material in system.dispersions:
        balls, order = singularities(material.at, _BITS)
        found += [complex(ball.mid()) for ball in balls]
        if order < 0:
            found.append(0j)
    return found


def _cluster_centres(poles: list[complex]) -> list[complex]:
    """One point for each cluster of poles with Re k >= 0."""
    centres: list[complex] = []
    for pole in poles:
        if abs(pole.real) <= _JOINED * abs(pole):
            pole = complex(0, pole.imag)
        if pole.real >= 0 and all(abs(pole - seen) > _JOINED * abs(pole) for seen in centres):
            centres.append(pole)
    return centres


def _radii(
    system: System, pole: complex, poles: list[complex], largest: float
) -> Iterator[Fraction]:
    """Ever smaller radii, from the largest at whose edge the waves oscillate quickly."""
    cluster = (d for other in poles if (d := abs(other - pole)) <= 2 * _JOINED * abs(pole))
    smallest = max(_MOST_SHRINKING * largest, _CLUSTER_MARGIN * max(cluster))
    has_begun = False
    for radius in _round_numbers(max(largest, smallest)):
        edge = (fastest_phase(system, pole + float(radius) * side) for side in _SIDES)
        has_begun = has_begun or radius <= smallest or all(phase >= _EDGE_PHASE for phase in edge)
        if has_begun:
            yield radius


def _round_numbers(largest: float) -> Iterator[Fraction]:
    """5, 2 and 1 times falling powers of ten."""
    for power in count(floor(log10(largest)), -1):
        for digit in (5, 2, 1):
            if (number := digit * Fraction(10) ** power) <= largest:
                yield number


def _hole(pole: complex, radius: Fraction) -> ExcludedDisc:
    """The centre is the pole, to as few decimals as keep it near the middle."""
    step = Fraction(10) ** (floor(log10(radius)) - 2)
    re, im = (round(Fraction(part) / step) * step for part in (pole.real, pole.imag))
    return ExcludedDisc(Exact(re, im), radius)
