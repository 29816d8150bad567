"""The points, wave numbers and states of a partial sum."""

from bisect import bisect_left
from functools import partial

from rseref.arithmetic.certain import first_bits
from rseref.arithmetic.pi_multiples import rational_part
from rseref.errors import InputError
from rseref.model.bodies import Sphere
from rseref.model.system import Block
from rseref.model.values import Sweep
from rseref.optics.spectrum import resonant_states
from rseref.quantities.grids import (
    Grid,
    Sides,
    Swept,
    cutoff_axis,
    radius_axis,
    wave_number_axis,
)
from rseref.quantities.search_regions import read_disc
from rseref.roots.regions import Disc
from rseref.roots.root import Root


def read_series_grid(
    sphere: Sphere, sweeps: tuple[Sweep, ...], surface: str, side: str, digits: int, rows_each: int
) -> tuple[Grid, Sides]:
    """The grid of the sweeps (kmax, k, r, rp)."""
    (kmax, k, r, rp), radius = sweeps, sphere.radius_in_metres
    radii = radius_axis(r, "r", radius, digits), radius_axis(rp, "rp", radius, digits)
    sides = Sides(sphere.system, radii, surface, side)
    if any(p.region == len(sphere.system.layers) for points in sides.points for p in points):
        raise InputError("the series hold inside the sphere only: r and rp must be R or less")
    axes = cutoff_axis(kmax, radius, digits), wave_number_axis(k, radius, digits), *radii
    return Grid(*axes, rows_each=rows_each), sides


def states_below(block: Block, cutoffs: Swept, digits: int) -> tuple[list[Root], list[int]]:
    """The states of the largest cutoff, by rising modulus, and how many each cutoff takes."""
    discs, bits = [read_disc(kmax) for kmax in cutoffs.values], first_bits(digits)
    # A rational and a multiple of pi have no exact order, so the largest of each kind is searched.
    rising = sorted(cutoffs.values, key=lambda kmax: rational_part(kmax).re)
    largest = {type(kmax): kmax for kmax in rising}.values()
    roots = max((resonant_states(block, read_disc(kmax), bits) for kmax in largest), key=len)
    return roots, [bisect_left(roots, True, key=partial(_is_outside, d, bits)) for d in discs]


def _is_outside(disc: Disc, bits: int, root: Root) -> bool:
    return not root.lies_in(disc, bits)
