"""`mie`."""

from collections.abc import Callable
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from functools import cache
from math import ceil, sqrt
from typing import NamedTuple, Unpack

from rseref import limits, parallel, work
from rseref.arithmetic.certain import certain
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import InputError
from rseref.model.bodies import Body
from rseref.model.system import Block, Polarization
from rseref.model.values import Orders, PlotFile, Polarizations, Sweep, WholeLike
from rseref.optics.resonances.spectrum import check_graded_phase
from rseref.optics.waves.exact_zeros import settled_mie
from rseref.quantities.arguments.blocks import Selection, read_selection
from rseref.quantities.arguments.remarks import k_text, pole_note
from rseref.quantities.arguments.sweeps import Row
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.public import SphereKeywords

_ANY_EXPONENT = Context(Emin=MIN_EMIN, Emax=MAX_EMAX)


@tabulated
def mie(
    sphere: Body | None = None,
    *,
    l: Orders | None = None,
    m: Orders | None = None,
    pol: Polarizations,
    k: Sweep,
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The Mie coefficients of Bohren and Huffman: a_l for TM and b_l for TE.

    Each is -B2 / B1 of equation (87). k is taken in vacuum, also if there is a medium. For a
    cylinder it is c_m, where the field outside is J_m - c_m H_m.

    Parameters
    ----------
    l : int, range or str
        The angular momentum, 1 or more, or several: "1:4" or "1,3,5". "all" goes on, at each k,
        until the coefficients are below 10^-digits of the largest.
    pol : {"TE", "TM", "Ez", "Hz", "both"}
        The polarization: TM gives the electric multipoles, and TE the magnetic ones.
        For a cylinder, Ez or Hz is the field along its axis.

    Returns
    -------
    Table
        The column `mie`, after `l` and `pol` if several were asked for.

    Examples
    --------
    >>> rseref.mie(eps=-2, l=1, pol="TM", k=0.1, digits=6).rows
    (('6.92996e-03', '8.29574e-02'),)
    >>> silicon = rseref.Sphere(index=3.5, radius="200nm")
    >>> rseref.mie(silicon, l="1:2", pol="both", k="700nm:1600nm:10", digits=6).names
    ('k', 'wavelength_nm', 'l', 'pol', 'mie')
    """
    return Tabulation(_mie, check=_check)


def _read_selection(row: InputRow) -> Selection:
    return read_selection(row.sphere, row.orders(), row["pol"])


def _cached_blocks(row: InputRow) -> tuple[Selection, Callable[[int, Polarization], Block]]:
    """A block keeps its constants, which then serve every k."""
    selection = _read_selection(row)
    return selection, cache(selection.block)


def _check(row: InputRow) -> int:
    selection, k = row.shared(_read_selection, "k"), row["k"]
    if (system := selection.sphere.system).is_graded:
        check_graded_phase(system, abs(complex(k)))
    orders = len(selection.orders) if selection.orders else _first_evanescent_order(row.sphere, k)
    return orders * len(selection.polarizations)


def _mie(row: InputRow) -> Values:
    k, digits, (selection, block) = row["k"], row.digits, row.shared(_cached_blocks, "k")
    body, keys = selection.sphere, selection.columns
    system, what = body.system.fixed_at(k), f"the coefficient at k = {k_text(k)}"

    def coefficient(label: tuple[int, Polarization]) -> _Coefficient:
        given = block(*label)
        note = pole_note(given, k, digits)
        fixed = given if system is body.system else Block(system, *label)
        (value,) = certain(lambda ar: [settled_mie(ar, fixed, k)], digits, what)
        return _Coefficient((*selection.cells(*label), *value), note)

    notes = []
    if selection.orders is None:
        first = _first_evanescent_order(body, k)
        found = _until_negligible(coefficient, selection, first, digits)
        notes.append(
            f"At each k the list ends where the coefficients fall below 1e-{digits} of the "
            "largest. It is not proven that all later ones are smaller."
        )
    else:
        labels = selection.labels(selection.orders)
        found = parallel.spread("proving digits", coefficient, labels, row.jobs)
    rows, near_poles = zip(*found, strict=True)
    notes = [*filter(None, near_poles), *notes]
    return Values((*keys, "mie_re", "mie_im"), rows, keys, notes, selection.parameters)


class _Coefficient(NamedTuple):
    """The cells of a row, which end in the two parts of the value, and any note on a pole."""

    cells: Row
    note: str

    @property
    def size(self) -> Decimal:
        return max(Decimal(part).copy_abs() for part in self.cells[-2:])


def _first_evanescent_order(sphere: Body, k: WaveNumber) -> int:
    """The l from which a wave in the medium must tunnel to reach the sphere: l > |n k R|."""
    medium = sphere.system.medium
    order = ceil(abs(complex(k)) * sqrt(abs(complex(medium.index_squared))))
    if order > limits.MAX_L:
        raise InputError(f"all orders at k = {k_text(k)} go past the limit of {limits.MAX_L}")
    return order


def _until_negligible(
    coefficient: Callable[[tuple[int, Polarization]], _Coefficient],
    selection: Selection,
    first_evanescent: int,
    digits: int,
) -> list[_Coefficient]:
    """The coefficients of rising l, until those of two l in a row are negligible."""
    found: list[_Coefficient] = []
    largest, negligible = Decimal(0), 0
    for l in range(selection.sphere.geometry.lowest_order, limits.MAX_L + 1):
        work.pulse("proving digits")
        latest = list(map(coefficient, selection.labels([l])))
        found += latest
        size = max(c.size for c in latest)
        largest = max(largest, size)
        is_negligible = size <= largest.scaleb(-digits, _ANY_EXPONENT) and l >= first_evanescent
        negligible = negligible + 1 if is_negligible else 0
        if negligible == 2:
            return found
    raise InputError(f"the coefficients are not negligible by the limit of order {limits.MAX_L}")
