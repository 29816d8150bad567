"""`states`."""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import chain
from math import inf, pi
from typing import TypeAlias, Unpack

from rseref import limits, parallel, work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits, negated
from rseref.arithmetic.exact import RealLike, integer
from rseref.errors import InputError, argument
from rseref.model.bodies import Body
from rseref.model.system import Block, Polarization, System
from rseref.model.values import Edges, Orders, PlotFile, Polarizations, WholeLike
from rseref.optics.resonances.radial_order import LowOrders
from rseref.optics.resonances.radial_order import radial_order as radial_order_of
from rseref.optics.resonances.spectrum import resonant_states
from rseref.optics.resonances.states import amplitude_squared, quality_factor
from rseref.optics.waves.estimates import optical_path
from rseref.quantities.arguments.blocks import Parameters, Selection, read_selection, read_switch
from rseref.quantities.arguments.regions import read_region
from rseref.quantities.arguments.remarks import completeness_note, region_notes
from rseref.quantities.arguments.sweeps import Row
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.public import SphereKeywords
from rseref.roots.regions import Disc, Region
from rseref.roots.root import Root
from rseref.table import INFINITE
from rseref.units import Unit, read_frequency, unit_named

_Label: TypeAlias = tuple[int, Polarization]

_EDGES = ("kmax", "window", "band")
_MOST_BAND_PHASE = 50_000  # up the sides of all contours; counting along more takes minutes
_NANOMETRE = unit_named("nm")
_TYPICAL_DEPTH = 2  # the states of a transparent sphere have Im kR above about minus this


@tabulated
def states(
    sphere: Body | None = None,
    *,
    l: Orders | None = None,
    m: Orders | None = None,
    pol: Polarizations,
    kmax: RealLike | None = None,
    window: Edges | None = None,
    band: Edges | None = None,
    min_q: RealLike | None = None,
    max_radial_order: WholeLike | None = None,
    radial_order: bool = False,
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """Every resonant state of a body in a region of the complex plane, proven complete.

    Parameters
    ----------
    l : int, range or str
        The angular momentum, 1 or more, or several: "1:4" or "1,3,5". "all" takes every l up to
        a proven bound, above which the region holds no state.
    pol : {"TE", "TM", "Ez", "Hz", "both"}
        The polarization. TE has no radial electric field, and TM no radial magnetic field.
        For a cylinder, Ez or Hz is the field along its axis.
    radial_order : bool
        Add the column `radial_order`. It is there anyway with a radius, a band, several l or
        both polarizations.

    Returns
    -------
    Table
        A row for each state, by l, polarization, |kR| and then Re kR. `kR` is the root of the
        secular equation (90), `Q` is |Re kR| / (-2 Im kR), and `A2` is the normalization A_n^2 R
        of (93). With several l or both polarizations there are the columns `l` and `pol`. With a
        radius there is `wavelength_nm`, which is 2 pi R / Re kR. `radial_order` counts the half
        waves of the field along the radius: it is 1 for the fundamental whispering-gallery mode,
        and 0 for a surface plasmon or a state of the space round the sphere.

        A cylinder has `m` in place of `l`, and its `A2` is A_n^2 R^2. Its Hankel functions are cut
        along the negative imaginary axis, and a tiny disc round k = 0 is left out.

    Examples
    --------
    >>> table = rseref.states(rseref.Sphere(eps=8), l=5, pol="TM", window=(3, 4, -1, 0), digits=8)
    >>> table.text("kR_re")
    ['3.1980553e+00']
    >>> silicon = rseref.Sphere(index=3.5, radius="200nm")
    >>> table = rseref.states(silicon, l="all", pol="both", band=("1000nm", "1600nm"))
    >>> [(row["l"], row["pol"], round(float(row["wavelength_nm"]))) for row in table]
    [(1, 'TE', 1470), (1, 'TM', 1187), (1, 'TM', 1039), (2, 'TE', 1011)]
    """
    return Tabulation(_states)


def region_of(row: InputRow) -> tuple[Region, Parameters]:
    """The region, with the parameters that record it and any limit on the radial order."""
    region, bounds = read_region(row["kmax"], row["window"], row["band"], row["min_q"], row.radius)
    most = _most_radial_order(row)
    return region, bounds if most is None else bounds | {"max_radial_order": str(most)}


def _most_radial_order(row: InputRow) -> int | None:
    given = row["max_radial_order"]
    return (
        None if given is None else integer(given, "the highest radial order", 1, limits.MAX_STATES)
    )


@dataclass(frozen=True)
class Search:
    """The states that a row asks for: all those in its region, or those of low radial order."""

    region: Region
    low_orders: LowOrders | None

    def states(self, block: Block, bits: int) -> list[Root]:
        if self.low_orders:
            return self.low_orders.states(block, bits)
        return resonant_states(block, self.region, bits)


def search_of(row: InputRow) -> Search:
    region, most = region_of(row)[0], _most_radial_order(row)
    return Search(region, None if most is None else LowOrders(row.sphere.system, region, most))


def _labels(row: InputRow, selection: Selection, search: Search) -> tuple[list[_Label], int]:
    """The blocks that may have such a state, and the highest l among them."""
    orders = search.low_orders.orders() if search.low_orders else None
    if orders is not None and (selection.orders or orders.stop <= limits.MAX_L + 1):
        kept = orders if selection.orders is None else [l for l in selection.orders if l in orders]
        return selection.labels(kept), max(orders.stop - 1, 0)
    labels, highest = selection.labels_with_states(search.region)
    if not search.low_orders:
        _check_count(row.sphere, search.region, len(labels))
        if row["band"] is not None and row["min_q"] is None:
            _advise_on_depth(row.sphere.system, search.region, labels)
    return labels, highest


def _states(row: InputRow) -> Values:
    sphere, radius = row.sphere, row.radius
    selection, (region, bounds) = read_selection(sphere, row.orders(), row["pol"]), region_of(row)
    units = [] if radius is None else _units_shown(bounds)
    has_order = read_switch(row["radial_order"], "radial_order")
    if radius is not None or bounds.keys() & {"band", "max_radial_order"} or selection.is_labelled:
        has_order = True
    elif has_order:
        bounds |= {"radial_order": "true"}
    extra = _Extra(units, radius, has_order)
    search, name = search_of(row), sphere.geometry.order_name
    labels, highest = _labels(row, selection, search)
    rows_of = partial(_labelled_rows, selection, search, row.digits, extra)
    rows = list(chain(*parallel.spread(f"searching each {name}", rows_of, labels, row.jobs)))
    notes, which = [completeness_note(sphere, region)], "no state"
    if search.low_orders:
        notes.append(
            f"It holds only the states of radial order 1 to {search.low_orders.most}, and is "
            "proven to hold all of those, whatever their Q."
        )
        which = "no such state"
    if selection.orders is None:
        notes.append(f"It is proven that {which} in the region has {name} > {highest}.")
    return Values(
        (*selection.columns, "kR_re", "kR_im", "Q", "A2_re", "A2_im", *extra.columns),
        rows,
        selection.columns,
        (*notes, *region_notes(sphere, region)),
        selection.parameters | bounds,
    )


@dataclass(frozen=True)
class _Extra:
    """The columns after kR, Q and A2: Re k in some units, and perhaps the radial order."""

    units: list[Unit]
    radius: Fraction | None
    has_order: bool

    @property
    def columns(self) -> list[str]:
        return [unit.column for unit in self.units] + (["radial_order"] if self.has_order else [])


def _units_shown(bounds: Parameters) -> list[Unit]:
    """The units in which to give Re k: nm always, and that in which the region was typed."""
    words = " ".join(text for name, text in bounds.items() if name in _EDGES).split()
    typed = [read_frequency(word, "the region").unit for word in words]
    return list(dict.fromkeys([_NANOMETRE, *[unit for unit in typed if unit.needs_radius][:1]]))


def _check_count(sphere: Body, region: Region, blocks: int) -> None:
    """Refuse at once a region whose many blocks would hold too many states together."""
    if blocks > 1 and (estimate := _rough_count(sphere.system, region, blocks)) > limits.MAX_STATES:
        reach = float(max(region.bounds.right, -region.bounds.left))
        raise InputError(
            f"the region reaches kR = {reach:.6g} and holds about {estimate:.3g} states of these "
            f"{sphere.geometry.order_name}, past the limit of {limits.MAX_STATES}"
        )


def _advise_on_depth(system: System, band: Region, labels: list[_Label]) -> None:
    """The default least Q of 1 may make a band far deeper than is likely to be meant."""
    box = band.bounds
    k, depth = float(box.right), float(box.top - box.bottom)
    if len(system.layers) == 1 and not system.is_dispersive:
        labels = [label for label in labels if label[0] ** 2 > k]  # envelopes make the rest quick
    if len(labels) * depth * optical_path(system, k)[1] > _MOST_BAND_PHASE:
        work.advise(
            f"without {argument('min_q')} the band reaches down to Q = 1, and a search so deep "
            f"takes minutes or hours: give {argument('min_q', 10**6)} or "
            f"{argument('max_radial_order', 3)}"
        )


def _rough_count(system: System, region: Region, blocks: int) -> float:
    """A low estimate of the states of the first blocks, or 0 if the region may miss most."""
    box = region.bounds
    left, right = float(box.left), float(box.right)
    # A model may have a pole at any one k, where its index says nothing of the rest.
    paths = (optical_path(system, left + (right - left) * share)[0] for share in (0.1, 0.55, 1))
    path = min(paths, key=abs)
    if not isinstance(region, Disc):
        absorption = max(right, -left) * path.imag / path.real if path.real else inf
        if box.top < 0 or -box.bottom < _TYPICAL_DEPTH + absorption:
            return 0

    def up_to(k: float) -> float:
        """Between 0 and k. The count falls to 0 at an l about twice the count of l = 1."""
        each = abs(path) / pi * k
        return each * min(blocks, 2 * abs(each)) / 2

    return up_to(right) - up_to(left)


def _labelled_rows(
    selection: Selection,
    search: Search,
    digits: int,
    extra: _Extra,
    label: _Label,
) -> list[Row]:
    rows = _state_rows(selection.block(*label), search, digits, extra)
    cells = selection.cells(*label)
    return [(*cells, *row) for row in rows]


def _state_rows(block: Block, search: Search, digits: int, extra: _Extra) -> list[Row]:
    def evaluate(root: Root, ar: Arithmetic) -> list[Value]:
        k = root.at(ar)
        converted = [_in_unit(ar, k.real, unit, extra.radius) for unit in extra.units]
        quality = ar.number(0) if k.imag == 0 else quality_factor(k)  # it is marked below
        return [k, quality, amplitude_squared(ar, block, k), *converted]

    def cells(root: Root) -> tuple[Row, Row]:
        what = f"the state near {complex(root):.6g}"
        k, q, a2, *converted = certain(partial(evaluate, root), digits, what)
        measures = [
            INFINITE if unit.wavelength and k[0] == "0" else value[0]
            for unit, value in zip(extra.units, converted, strict=True)
        ]
        order = (str(radial_order_of(block, root)),) if extra.has_order else ()
        return (*k, INFINITE if k[1] == "0" else q[0], *a2, *measures), order

    rows, waiting = [], dict[Root, tuple[Row, Row]]()  # a state waits there for its mirror image
    for root in work.tracked("proving digits", search.states(block, first_bits(digits))):
        original = root.original or root
        found = waiting.pop(original, None)
        if found is None:
            found = waiting[original] = cells(original)
        numbers, order = found
        rows.append((*(_mirrored(numbers) if root.original else numbers), *order))
    return rows


def _in_unit(ar: Arithmetic, real_k: Value, unit: Unit, radius: Fraction | None) -> Value:
    """Re kR in a unit. An infinite wavelength is given as 0, for the caller to mark."""
    scale = ar.number(unit.scale(radius))
    return scale / real_k if unit.wavelength and real_k != 0 else real_k / scale


def _mirrored(row: Row) -> Row:
    """The row of the state -conj(k), whose A2 is the conjugate."""
    k_re, k_im, q, a2_re, a2_im, *measures = row
    return negated(k_re), k_im, q, a2_re, negated(a2_im), *map(negated, measures)
