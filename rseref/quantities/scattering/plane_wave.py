"""A body in a plane wave: `efficiencies`, `far_field` and `near_field`."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain
from math import ceil, log2
from typing import NamedTuple, Unpack

from rseref import limits, parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts
from rseref.errors import InputError, argument, quoted
from rseref.model.bodies import Body
from rseref.model.system import Polarization, System
from rseref.model.values import (
    Orders,
    PlotFile,
    PointsLike,
    Polarizations,
    Surface,
    Sweep,
    WholeLike,
)
from rseref.optics.sums.multipoles import MULTIPOLES
from rseref.optics.sums.near_field import NearField, Ring
from rseref.optics.sums.plane_wave import PlaneWave
from rseref.quantities.arguments.blocks import Parameters, Selection, read_selection, read_switch
from rseref.quantities.arguments.points import read_surface, surface_remarks
from rseref.quantities.arguments.remarks import k_text
from rseref.quantities.arguments.sweeps import Row
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.public import SphereKeywords
from rseref.quantities.scattering.summing import (
    check_materials,
    require_positive,
    summed_digits,
    summed_system,
)
from rseref.table import complex_columns
from rseref.units import read_length

_POWERS, _CROSS_SECTIONS = ("Qext", "Qsca", "Qabs"), ("Cext", "Csca", "Cabs")
_COMPONENTS = complex_columns("Ex", "Ey", "Ez", "iHx", "iHy", "iHz")
_EFFICIENCY_GUARD_BITS = 10  # to repeat one sum in 200 costs less than more orders in each
_NOTHING_SCATTERS = "Where nothing scatters, g has no meaning, and is given as 0."
_CHECKED = (
    "Each term of the sum over l is enclosed, but no bound on its tail was found; it is assumed "
    "that no higher l is at a very sharp resonance."
)


class _Wording(NamedTuple):
    """What the tables of one geometry call things. `amplitudes` end the names of S and sigma."""

    amplitudes: tuple[str, ...]
    efficiencies: str
    far_field: str
    incident: str


_WORDINGS = {
    "sphere": _Wording(
        ("1", "2"),
        "Each Q is a cross-section over pi R^2, and g is the mean cosine of the scattering angle.",
        "S1 is for E across the plane of scattering, and S2 for E in it.",
        "The incident wave is E = exp(i n k z) along x.",
    ),
    "cylinder": _Wording(
        ("",),
        "Each Q is a cross-section per length over 2R, and g is the mean cosine of the angle.",
        "S is c_0 plus twice the sum of c_m cos(m angle).",
        "The incident wave travels along x, and its Ez or Hz is exp(i n k x).",
    ),
}


@tabulated
def efficiencies(
    sphere: Body | None = None,
    *,
    k: Sweep,
    l: Orders | None = None,
    m: Orders | None = None,
    pol: Polarizations | None = None,
    cross_sections: bool = False,
    digits: WholeLike = 20,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The efficiencies of extinction, scattering, absorption and backscattering of a plane wave.

    They are those of Bohren and Huffman: each is a cross-section divided by pi R^2, where R is the
    outer radius. For a cylinder it is a cross-section per length, divided by 2R. The medium must
    be transparent. The tail of the sum over l is bounded.

    Returns
    -------
    Table
        A row for each k, with Qext, Qsca, Qabs, Qback and the asymmetry parameter g, which is the
        mean cosine of the scattering angle. Qabs is exactly 0 for a body without loss. With `l`,
        a row for each multipole, with its share of Qext, Qsca and Qabs. The cross-sections have
        the unit of the radius in their names, as in `Cext_nm2`, or else that of R, `Cext_R2`.

    Examples
    --------
    >>> droplet = rseref.Sphere(index=1.4, radius="1um")
    >>> table = rseref.efficiencies(droplet, k="400nm", digits=14)
    >>> table.text("Qext"), table.text("Qabs"), table.assurance
    (['2.4896179105534e+00'], ['0'], 'proven')
    >>> rseref.efficiencies(droplet, k="400nm", l=1, pol="TM", cross_sections=True).names
    ('Qext', 'Qsca', 'Qabs', 'Cext_um2', 'Csca_um2', 'Cabs_um2')
    """
    return Tabulation(_efficiencies, check=_check_efficiencies)


@tabulated
def far_field(
    sphere: Body | None = None,
    *,
    k: Sweep,
    angle: Sweep,
    pol: Polarizations | None = None,
    digits: WholeLike = 20,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The amplitudes with which a plane wave is scattered into each angle.

    S1 and S2 are those of Bohren and Huffman: far away, the scattered field is the incident one
    times S exp(i n k r) / (-i n k r). A cylinder has one amplitude, S = c_0 + 2 times the sum of
    c_m cos(m angle). The medium must be transparent. The tail of the sum is bounded.

    Returns
    -------
    Table
        `S1` for E across the plane of scattering and `S2` for E in it, or the `S` of a cylinder.
        With a radius, also the bistatic cross-sections in its unit: `sigma1_nm2` and `sigma2_nm2`
        are 4 pi abs(S)^2 / (n k)^2, and a cylinder's `sigma_nm` is 4 abs(S)^2 / (n k).

    Examples
    --------
    >>> rseref.far_field(index="1.5+1j", k=1, angle=30, digits=6).rows
    (('5.65702e-01', '-1.87200e-01', '5.00161e-01', '-1.45611e-01'),)
    """
    return Tabulation(_far_field, check=_check)


@tabulated
def near_field(
    sphere: Body | None = None,
    *,
    k: Sweep,
    at: PointsLike,
    pol: Polarizations | None = None,
    scattered: bool = False,
    surface: Surface = "inside",
    digits: WholeLike = 20,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The electric and magnetic fields in and round a body that a plane wave lights.

    The incident wave is E = exp(i n k z) along x, with H = (n / mu) exp(i n k z) along y. On a
    cylinder it travels along x, and its Ez or Hz is exp(i n k x). The medium must be transparent.
    The tail of the sum is bounded. A point in a graded layer needs a power series for each l, and
    costs some hundred times as much as another.

    Returns
    -------
    Table
        A row for each point, with the components `Ex`, `Ey`, `Ez`, `iHx`, `iHy` and `iHz`. One
        that vanishes by symmetry, or on or in a conductor, is exactly 0.

    Examples
    --------
    >>> table = rseref.near_field(index=1.5, radius="1um", k="1um", at=(1.25, 0, 0.5), digits=6)
    >>> table.text("Ex_re"), table.text("Ey_re")
    (['-8.23009e-01'], ['0'])
    """
    return Tabulation(_near_field, check=_check, together=("at",))


# What the three share


class _Incidence(NamedTuple):
    """The incident waves of a call, each with its cells and the polarizations that it excites."""

    keys: Row
    waves: list[tuple[Row, tuple[Polarization, ...]]]
    parameters: Parameters


def _read_incidence(row: InputRow) -> _Incidence:
    geometry, pol = row.sphere.system.geometry, row["pol"]
    if MULTIPOLES[geometry.name].excites_both:
        if pol is not None:
            raise InputError(
                f"a plane wave excites TE and TM of a sphere together, so {argument('pol')} only "
                f"goes with {argument('l')} of efficiencies, for the share of a multipole"
            )
        return _Incidence((), [((), ("TE", "TM"))], {})
    if pol is None:
        names = " or ".join(argument("pol", name) for name in geometry.polarization_names.values())
        raise InputError(f"a {geometry.name} needs the field along its axis: give {names}")
    selection = read_selection(row.sphere, 1, pol)
    pols, parameters = selection.polarizations, {"pol": selection.parameters["pol"]}
    if len(pols) == 1:
        return _Incidence((), [((), pols)], parameters)
    waves = [((geometry.polarization_names[one],), (one,)) for one in pols]
    return _Incidence(("pol",), list(waves), parameters)


def _check(row: InputRow) -> None:
    k, system = row["k"], summed_system(row)
    require_positive(k, "a plane wave")
    if not system.medium.is_real:
        raise InputError("a plane wave is scattered only in a medium without loss or gain")
    check_materials(system, k)
    size = abs(complex(system.medium.index_squared)) ** 0.5 * abs(complex(k))
    if size > limits.MAX_SIZE_PARAMETER:
        raise InputError(
            f"the size parameter reaches {size:.6g}, past the limit of {limits.MAX_SIZE_PARAMETER}"
        )


def _waves(row: InputRow) -> list[tuple[Row, PlaneWave]]:
    k, incidence = row["k"], row.shared(_read_incidence, *row.axes)
    system = summed_system(row).fixed_at(k)
    return [(cells, PlaneWave(system, k, pols)) for cells, pols in incidence.waves]


def _proven(
    evaluate: Callable[[Arithmetic, int], list[Value]], row: InputRow, what: str, **guard: int
) -> list[Parts]:
    return summed_digits(evaluate, row.digits, f"{what} at kR = {k_text(row['k'])}", **guard)


def _wording(row: InputRow) -> _Wording:
    return _WORDINGS[row.sphere.system.geometry.name]


class _Area(NamedTuple):
    """The geometric cross-section: pi R^2, or the 2R of a cylinder. R is in the typed unit."""

    radius: Fraction
    is_disc: bool
    unit: str

    def value(self, ar: Arithmetic) -> Value:
        return ar.pi() * ar.number(self.radius**2) if self.is_disc else ar.number(2 * self.radius)

    def columns(self, names: Iterable[str]) -> Row:
        return tuple(f"{name}_{self.unit}{'2' if self.is_disc else ''}" for name in names)


def _area(row: InputRow) -> _Area:
    typed = read_length(row.sphere.parameters.get("radius", 1), "the radius")
    return _Area(typed.value, bool(row.sphere.system.geometry.offset), typed.unit or "R")


# The efficiencies


def _read_multipoles(row: InputRow) -> Selection | None:
    orders = row.orders(required=False)
    return None if orders is None else read_selection(row.sphere, orders, row["pol"] or "both")


def _check_efficiencies(row: InputRow) -> int:
    _check(row)
    read_switch(row["cross_sections"], "cross_sections")
    selection = row.shared(_read_multipoles, "k")
    return len(selection.orders or ()) * len(selection.polarizations) if selection else 1


def _efficiencies(row: InputRow) -> Values:
    area = row.shared(_area, "k") if row["cross_sections"] else None
    extra = area.columns(_CROSS_SECTIONS) if area else ()
    parameters = {"cross_sections": "true"} if area else {}

    def cells_of(compute: Callable[[Arithmetic, int], list[Value]]) -> Row:
        def evaluate(ar: Arithmetic, bits: int) -> list[Value]:
            values = compute(ar, bits)
            return values + [q * area.value(ar) for q in values[: len(extra)]] if area else values

        found = _proven(evaluate, row, "the efficiencies", guard_bits=_EFFICIENCY_GUARD_BITS)
        return tuple(real for real, _ in found)

    notes: Row = (_wording(row).efficiencies,)
    if selection := row.shared(_read_multipoles, "k"):
        return _shares(row, selection, cells_of, extra, parameters)
    incidence, waves = row.shared(_read_incidence, "k"), _waves(row)
    rows = [(*cells, *cells_of(wave.efficiencies)) for cells, wave in waves]
    if waves[0][1].system.is_empty:
        notes += (_NOTHING_SCATTERS,)
    columns = (*incidence.keys, *_POWERS, "Qback", "g", *extra)
    values = Values(columns, rows, incidence.keys, notes, incidence.parameters | parameters)
    return values if all(wave.is_proven for _, wave in waves) else values.checked(_CHECKED)


def _shares(
    row: InputRow,
    selection: Selection,
    cells_of: Callable[[Callable[[Arithmetic, int], list[Value]]], Row],
    extra: Row,
    parameters: Parameters,
) -> Values:
    """The rows of the multipoles, with the `extra` columns that `cells_of` adds."""
    wave = PlaneWave(summed_system(row).fixed_at(row["k"]), row["k"], selection.polarizations)
    notes: Row = ("Each Q is the share of one multipole in that efficiency.",)
    orders: Sequence[int] | None = selection.orders
    if orders is None:
        top, _ = wave.cut(ceil(row.digits * log2(10)) + 3)
        orders = range(wave.geometry.lowest_order, top + 1)
        notes += (f"The orders left out add less than 1e-{row.digits} to each Q.",)

    def cells(label: tuple[int, Polarization]) -> Row:
        return (*selection.cells(*label), *cells_of(lambda ar, _: wave.share(ar, *label)))

    rows = parallel.spread("proving digits", cells, selection.labels(orders), row.jobs)
    keys = selection.columns
    values = Values((*keys, *_POWERS, *extra), rows, keys, notes, selection.parameters | parameters)
    return values if wave.is_proven else values.checked(_CHECKED)


# The fields


def _far_field(row: InputRow) -> Values:
    incidence, waves = row.shared(_read_incidence, "k", "angle"), row.shared(_waves, "angle")
    area, wording = row.shared(_area, "k", "angle") if row.radius else None, _wording(row)

    def evaluate(wave: PlaneWave, ar: Arithmetic, bits: int) -> list[Value]:
        amplitudes = wave.far_field(ar, bits, row["angle"].re)
        if area is None:
            return amplitudes
        x = wave.size_parameter(ar).real
        return amplitudes + [wave.bistatic_efficiency(x, s) * area.value(ar) for s in amplitudes]

    rows, count = [], len(wording.amplitudes)
    for cells, wave in waves:
        found = _proven(partial(evaluate, wave), row, "the far field")
        rows.append((*cells, *chain(*found[:count]), *(real for real, _ in found[count:])))
    columns = complex_columns(*(f"S{end}" for end in wording.amplitudes))
    if area:
        columns = (*columns, *area.columns(f"sigma{end}" for end in wording.amplitudes))
    keys = incidence.keys
    values = Values((*keys, *columns), rows, keys, (wording.far_field,), incidence.parameters)
    return values if all(wave.is_proven for _, wave in waves) else values.checked(_CHECKED)


def _near_fields(row: InputRow) -> list[tuple[Row, NearField]]:
    return [(cells, NearField(wave)) for cells, wave in _waves(row)]


def _near_field(row: InputRow) -> Values:
    incidence, fields = row.shared(_read_incidence, "k", "at"), row.shared(_near_fields, "at")
    scattered, surface = read_switch(row["scattered"], "scattered"), read_surface(row["surface"])
    positions, system = row.axis("at"), fields[0][1].system
    rings = fields[0][1].rings(positions.values, outside=surface == "outside")
    if any(ring.point.region < len(system.layers) for ring in rings):
        _check_inside(row, system)

    def cells_on(field: NearField, ring: Ring) -> tuple[list[Row], bool]:
        evaluate = partial(field.on, ring, scattered=scattered)
        cells = list(chain(*_proven(evaluate, row, f"the field at {_place_text(ring)}")))
        width = len(_COMPONENTS)
        rows = [tuple(cells[start : start + width]) for start in range(0, len(cells), width)]
        return rows, field.wave.is_proven

    rows, is_proven = [], True
    for cells, field in fields:
        found = parallel.spread("proving digits", partial(cells_on, field), rings, row.jobs)
        by_position = {
            at: own
            for ring, (part, _) in zip(rings, found, strict=True)
            for at, own in zip(ring.positions, part, strict=True)
        }
        rows += [
            (*cells, *positions.cells(index), *by_position[at])
            for index, at in enumerate(positions.values)
        ]
        is_proven &= all(proven for _, proven in found)
    parameters, notes = surface_remarks(system, (ring.point for ring in rings), surface)
    if scattered:
        parameters["scattered"] = "true"
        notes += ("The incident wave is taken off everywhere, inside the body too.",)
    columns = (*incidence.keys, *positions.columns, *_COMPONENTS)
    keys, notes = (*incidence.keys, *positions.keys), (_wording(row).incident, *notes)
    values = Values(columns, rows, keys, notes, incidence.parameters | parameters)
    return values if is_proven else values.checked(_CHECKED)


def _place_text(ring: Ring) -> str:
    return "(" + ", ".join(f"{float(x):.6g}" for x in ring.positions[0]) + ") R,"


def _check_inside(row: InputRow, system: System) -> None:
    for model in system.dispersions:
        if model.is_zero_at(row["k"]):
            raise InputError(
                f"at kR = {k_text(row['k'])} the material {quoted(model.text)} is 0, where no "
                "field inside the body is given; change k slightly"
            )
