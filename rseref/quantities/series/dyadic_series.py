"""`dyadic_series`, with the resonant states and static modes of every l that it takes."""

from collections.abc import Sequence
from functools import partial
from typing import Unpack

from rseref import limits, work
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import first_bits, precisions
from rseref.arithmetic.exact import Exact, integer
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import InputError, UndecidedError, argument
from rseref.model.bodies import Sphere
from rseref.model.system import Block, Polarization, System
from rseref.model.values import PointLike, Sweep, WholeLike
from rseref.optics.resonances.cutoff import highest_order
from rseref.optics.resonances.spectrum import resonant_states
from rseref.optics.series.in_space import Basis, DyadicSeries
from rseref.optics.series.terms import SERIES, Series
from rseref.optics.static.eigenvalues import static_eigenvalues
from rseref.optics.sums.dyadic import POLARIZATIONS, Dyadic
from rseref.quantities.arguments.blocks import require_constant, require_simple_static_pole
from rseref.quantities.arguments.points import locate
from rseref.quantities.arguments.regions import read_disc
from rseref.quantities.arguments.sweeps import Grid, Row, read_point
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.public import SphereKeywords
from rseref.quantities.scattering.summing import (
    ELEMENTS_NOTE,
    MOST_DOUBLINGS,
    check_materials,
    summation_for,
    summed_digits,
    summed_system,
    tail_bits,
)
from rseref.roots.regions import Disc
from rseref.roots.root import Root
from rseref.table import complex_columns

_ERROR_NOTE = "G sums over N states; error is its distance from the dyadic."
_SHARP_NOTE = "With a sharp cutoff the sum does not converge at a point; with a taper of 3 it does."


@tabulated
def dyadic_series(
    sphere: Sphere | None = None,
    *,
    version: WholeLike,
    kmax: Sweep,
    k: Sweep,
    at: PointLike,
    source: PointLike,
    taper: WholeLike = 0,
    digits: WholeLike = 20,
    jobs: WholeLike = 1,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """A partial sum of a series for the 6 x 6 Green's dyadic, and its distance from `dyadic`.

    The sum takes the resonant states of every l, m and polarization with |kR| < kmax. Series 1 and
    3 add the static modes of set 1 with |lambda| < |n| kmax, for the largest index n of a layer,
    and for every l up to the highest that has a state.

    Parameters
    ----------
    version : {1, 2, 3, 4}
        1 is (9), and 2 is (19). 3 and 4 are (78) and (98), summed over l and m in the same way.
    kmax : number, str or sequence
        The cutoff. It may have a unit, and may be swept.
    at, source : point
        Two different points (x, y, z) inside the sphere, in units of R or with units.
    taper : int, default 0
        Each state is weighted by (1 - (k_n / kmax)^2)^taper, and each static mode likewise. With
        a sharp cutoff the error at a point grows like kmax, and with taper 3 it falls like kmax^-2.

    Returns
    -------
    Table
        36 rows for each kmax and k, with the sum `G`, its distance `error` from the exact dyadic,
        and the number `N` of resonant states, in which the 2l + 1 values of m count as one.

    Examples
    --------
    >>> points = {"at": (0, 0, 0.5), "source": (0.25, 0, 0)}
    >>> table = rseref.dyadic_series(eps=4, version=2, kmax=2, k=1, digits=3, **points)
    >>> table.rows[0]
    ('1', '1', '-4.66e-02', '1.08e-02', '8.89e-02', '6')
    """
    return Tabulation(_dyadic_series, together=("kmax", "k"), rows_each=36)


def _dyadic_series(row: InputRow) -> Values:
    require_constant(row.sphere, "the series")
    series, digits = SERIES[integer(row["version"], "version", 1, len(SERIES))], row.digits
    cutoffs, ks = row.axis("kmax"), row.axis("k")
    system, grid = summed_system(row), Grid(cutoffs, ks)
    check_materials(system, ks.largest)
    exponent = integer(row["taper"], "taper", 0, limits.MAX_TAPER)
    here, at_text = read_point(row["at"], "at", row.radius)
    origin, source_text = read_point(row["source"], "source", row.radius)
    places, _, notes = locate(system, [here, origin], "inside")
    pair = Dyadic(system, places[0], places[1])
    _check_series(series, pair)
    exact = [summation_for(pair, z, tail_bits(digits, first_bits(digits))) for z in ks.values]
    index_power = _largest_index_power(system)
    bases = _bases_below(system, series, cutoffs.values, index_power, first_bits(digits))
    sums = DyadicSeries(pair, series, exponent, index_power)

    def evaluate(cut: int, index: int, ar: Arithmetic, bits: int) -> list[Value]:
        values = sums.elements(ar, bases[cut], cutoffs.values[cut], ks.values[index])
        limit = pair.total(ar, exact[index], bits)
        return values + [abs(a - b) for a, b in zip(values, limit, strict=True)]

    def rows_at(cut: int, index: int) -> list[Row]:
        values = summed_digits(partial(evaluate, cut, index), digits, "the partial sum")
        size = str(sum(len(basis.states) for basis in bases[cut]))
        return [
            (str(e // 6 + 1), str(e % 6 + 1), *values[e], values[36 + e][0], size)
            for e in range(36)
        ]

    own = {"version": str(series.number), "at": at_text, "source": source_text}
    is_proven = all(summation.is_proven for summation in exact)
    return Values(
        (*grid.columns, "i", "j", *complex_columns("G"), "error", "N"),
        grid.rows(rows_at, row.jobs),
        (*grid.keys, "i", "j"),
        (ELEMENTS_NOTE, _ERROR_NOTE, *notes, *(() if exponent else (_SHARP_NOTE,))),
        own | {"taper": str(exponent)},
        "proven" if is_proven else "checked",
    )


def _check_series(series: Series, pair: Dyadic) -> None:
    system = pair.system
    if system.is_empty or len(system.layers) in (pair.here.point.region, pair.source.point.region):
        raise InputError("the series hold inside a sphere only: both points must lie in it")
    if pair.here.position == pair.source.position:
        raise InputError("the dyadic is infinite where the points coincide")
    if series.has_effective_mode and not system.is_homogeneous:
        raise InputError("the 4th series holds for a homogeneous sphere only; use version 3")


def static_block_of(system: System, l: int, pol: Polarization) -> Block:
    """A block that may have l = 0, if its static pole is simple."""
    block = Block(system, l, pol)
    block.check_profiles()
    if l:
        require_simple_static_pole(block)
    return block


def _largest_index_power(system: System) -> Exact:
    """The largest |n|^4 of a layer. A graded one is taken at its two ends."""
    squares = [
        (layer.eps.at_radius(r).value * layer.mu.at_radius(r).value).norm()
        for region, layer in enumerate(system.layers)
        for r in system.span(region)
    ]
    return Exact(max(squares))


def _bases_below(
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
