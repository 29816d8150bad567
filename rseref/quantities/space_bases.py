"""The resonant states and static modes of every l that a series in space takes."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from rseref import limits, work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.certain import precisions
from rseref.arithmetic.exact import Exact
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import InputError, UndecidedError, argument
from rseref.model.system import Block, Polarization, System
from rseref.optics.addition import POLARIZATIONS
from rseref.optics.cutoff import highest_order
from rseref.optics.series import Series
from rseref.optics.space_series import Basis
from rseref.optics.spectrum import resonant_states
from rseref.optics.static_spectrum import static_eigenvalues
from rseref.quantities.arguments import require_simple_static_pole
from rseref.quantities.search_regions import read_disc
from rseref.quantities.summing import (
    MOST_DOUBLINGS,
)
from rseref.roots.regions import Disc
from rseref.roots.root import Root


def static_block_of(system: System, l: int, pol: Polarization) -> Block:
    """A block that may have l = 0, if its static pole is simple."""
    block = Block(system, l, pol)
    if l:
        require_simple_static_pole(block)
    return block


def require_uniform_layers(system: System) -> None:
    if system.is_graded:
        raise InputError("static modes are not available for graded layers")


def largest_index_power(system: System) -> Exact:
    """The largest |n|^4 of a uniform layer."""
    squares = [(layer.eps[0] * layer.mu[0]).norm() for layer in system.layers if layer.is_uniform]
    return Exact(max(squares, default=Fraction(1)))


def bases_below(
    system: System, series: Series, cutoffs: Sequence[WaveNumber], index_power: Exact, bits: int
) -> list[list[Basis]]:
    """For each cutoff, the basis of each block from l = 0 to the highest l with a state."""
    discs = [read_disc(kmax) for kmax in cutoffs]
    widest = Disc(max(disc.bounds.right for disc in discs))
    orders = [highest_order(system, pol, widest) for pol in POLARIZATIONS]
    if not all(order is not None and order <= limits.MAX_SERIES_L for order in orders):
        raise InputError(
            f"the states may go past the limit of l = {limits.MAX_SERIES_L}; "
            f"lower {argument('kmax')}"
        )
    highest = max(order or 0 for order in orders)
    blocks = [static_block_of(system, l, pol) for l in range(highest + 1) for pol in POLARIZATIONS]
    found: list[list[Basis]] = [[] for _ in cutoffs]
    for block in work.tracked("finding the states of each l", blocks):
        states = resonant_states(block, widest, bits) if block.l else []
        modes: list[Root] = []
        for kmax, disc, bases in zip(cutoffs, discs, found, strict=True):
            is_kept = partial(_is_below, kmax, index_power, bits)
            while series.has_static_modes and (not modes or is_kept(modes[-1])):
                count = 2 * len(modes) + len(states) // 2 + 1
                modes = static_eigenvalues(block, 1, count, bits)
            kept = [root for root in states if root.lies_in(disc, bits)]
            bases.append(Basis(block, kept, list(filter(is_kept, modes))))
    tops = [max((basis.block.l for basis in bases if basis.states), default=0) for bases in found]
    return [bases[: 2 * top + 2] for bases, top in zip(found, tops, strict=True)]


def _is_below(kmax: WaveNumber, index_power: Exact, first: int, mode: Root) -> bool:
    """Whether |lambda| < |n| kmax."""
    for bits in precisions(first, first << MOST_DOUBLINGS):
        with (balls := Balls(bits)).working():
            excess = abs(mode.at(balls) / balls.number(kmax)) ** 4 - balls.number(index_power).real
            if not excess.contains(0):
                return bool(excess < 0)
    raise UndecidedError("a static mode lies exactly on the cutoff; change kmax slightly")
