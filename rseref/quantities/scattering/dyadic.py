"""`dyadic` and `decay`."""

from collections.abc import Callable
from fractions import Fraction
from typing import Unpack

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, first_bits
from rseref.errors import InputError, argument
from rseref.model.bodies import Sphere
from rseref.model.system import System
from rseref.model.values import (
    PlotFile,
    PointLike,
    PointsLike,
    Surface,
    Sweep,
    WholeLike,
    read_choice,
)
from rseref.optics.resonances.states import place
from rseref.optics.sums.dyadic import Dyadic, Summation
from rseref.optics.waves.host import is_transparent, radiation_damping
from rseref.quantities.arguments.blocks import Parameters, read_switch
from rseref.quantities.arguments.points import locate
from rseref.quantities.arguments.remarks import k_text
from rseref.quantities.arguments.sweeps import read_point
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.public import SphereKeywords
from rseref.quantities.scattering.summing import (
    ELEMENTS_NOTE,
    check_materials,
    pair_at,
    radiation_for,
    require_positive,
    summation_for,
    summed_digits,
    summed_system,
    tail_bits,
)
from rseref.table import complex_columns

_CHECKED = "Each term of the sum over l is enclosed, but its tail is estimated and not proven."
_NO_DECAY = "A cavity without loss takes no power from a dipole, except exactly at a resonance."
_DIPOLES = {  # the diagonal element of the dyadic that each one sees, on the z axis
    "electric-radial": 14,
    "electric-tangential": 0,
    "magnetic-radial": 35,
    "magnetic-tangential": 21,
}
_FIRST_MAGNETIC_ELEMENT = 18

_Formula = Callable[[Dyadic, Arithmetic, Summation, int], list[Value]]


@tabulated
def dyadic(
    sphere: Sphere | None = None,
    *,
    k: Sweep,
    at: PointsLike,
    source: PointLike,
    scattered: bool = False,
    surface: Surface = "inside",
    digits: WholeLike = 20,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The 6 x 6 Green's dyadic (3) between a source and one point or several.

    It solves (k P - D) G = delta(r - r'), where P = diag(eps, mu), and D takes the curl of each of
    the fields E and iH into the other's place. Lengths are in units of R.

    Returns
    -------
    Table
        36 rows for each k and point, with G, and with i and j from 1 to 6 for Ex, Ey, Ez, iHx, iHy
        and iHz. It is `proven` for uniform layers, and `checked` if a layer is graded.

    Examples
    --------
    >>> table = rseref.dyadic(eps=4, k=1, at=(0, 0, 2), source=(0, 0, 0.5), digits=6)
    >>> table.rows[0], table.assurance
    (('1', '1', '1.79757e-02', '-2.48360e-02'), 'proven')
    """
    return Tabulation(_dyadic, check=_check_dyadic, rows_each=36)


def _read_pair(row: InputRow) -> tuple[Dyadic, Parameters, tuple[str, ...]]:
    """The two places, with the parameters and the notes that record them."""
    system, scattered = summed_system(row), read_switch(row["scattered"], "scattered")
    origin, origin_text = read_point(row["source"], "source", row.radius)
    (here, there), sides, notes = locate(system, [row["at"], origin], row["surface"])
    pair, switch = Dyadic(system, here, there), argument("scattered", True)
    if system.is_in_conductor(there.point):
        raise InputError(
            f"the source is in a perfect conductor; for one on the surface of a core, give "
            f"{argument('surface', 'outside')}"
        )
    if scattered and pair.host is None:
        raise InputError(f"{switch} needs both points in one region of constant eps and mu")
    if not scattered and here.position == origin:
        raise InputError(f"the dyadic is infinite where the points coincide; use {switch}")
    parameters = {"source": origin_text} | sides | ({"scattered": "true"} if scattered else {})
    return pair, parameters, notes


def _check_dyadic(row: InputRow) -> None:
    check_materials(summed_system(row), row["k"])
    if row.has_largest("k") and not (pair := _read_pair(row)[0]).is_shielded:
        _summation(row, pair_at(pair, row["k"]))


def _dyadic(row: InputRow) -> Values:
    pair, parameters, notes = _read_pair(row)
    formula = Dyadic.scattered if row["scattered"] else Dyadic.total
    pair = pair_at(pair, row["k"])
    found, is_proven = [("0", "0")] * len(pair.elements), True
    if not pair.is_shielded:
        found, is_proven = _summed(formula, "the dyadic", row, pair, _summation(row, pair))
    cells = [(str(e // 6 + 1), str(e % 6 + 1), *value) for e, value in enumerate(found)]
    columns = ("i", "j", *complex_columns("G"))
    values = Values(columns, cells, ("i", "j"), (ELEMENTS_NOTE, *notes), parameters)
    return values if is_proven else values.checked(_CHECKED)


@tabulated
def decay(
    sphere: Sphere | None = None,
    *,
    k: Sweep,
    r: Sweep,
    name: str | None = None,
    radiative: bool = False,
    digits: WholeLike = 20,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The decay rate of a point dipole, over its rate in an unbounded medium: the Purcell factor.

    It is the total rate, with what the sphere absorbs. The unbounded medium is the one that holds
    the dipole, which must be uniform and transparent.

    Returns
    -------
    Table
        Four rows for each k and r, with the `enhancement` and the `name` of the dipole: electric or
        magnetic, and radial or tangential. `radiative` is in the same unit, and its ratio to the
        enhancement is the quantum yield. Both are `proven` for uniform layers, and `checked` if a
        layer is graded.

    Examples
    --------
    >>> table = rseref.decay(eps="-12+1j", radius="30nm", r="40nm", k="550nm", digits=6)
    >>> table.rows[0]
    ('electric-radial', '1.02708e+01')
    """
    return Tabulation(_decay, check=_check_decay, rows_each=1 if name else len(_DIPOLES))


def _dipoles(row: InputRow) -> list[str]:
    return (
        list(_DIPOLES) if row["name"] is None else [read_choice(row["name"], "name", [*_DIPOLES])]
    )


def _fixed_system(row: InputRow) -> System:
    return summed_system(row).fixed_at(row["k"])


def _at_dipole(row: InputRow, system: System) -> Dyadic:
    """The dipole's place, on the z axis, as both points."""
    here = place(system, (Fraction(0), Fraction(0), row["r"].re))
    return Dyadic(system, here, here, [_DIPOLES[name] for name in _dipoles(row)])


def _check_decay(row: InputRow) -> None:
    """Refuse a dipole whose material has no finite decay rate to compare with."""
    require_positive(k := row["k"], "a decay rate")
    check_materials(system := summed_system(row), k)
    pair = _at_dipole(row, system if system.is_analytic else system.fixed_at(k))
    if read_switch(row["radiative"], "radiative") and not is_transparent(pair.system.medium, k):
        raise InputError("a radiative rate needs an open and transparent medium round the sphere")
    if pair.host is None or not is_transparent(pair.host, k):
        r = float(row["r"].re)
        where = f"{r:.10g}" if row.radius is None else f"{r * float(row.radius * 10**9):.10g}nm"
        fault = "graded" if pair.host is None else f"not transparent for kR = {k_text(k)}"
        fault = "a perfect conductor" if pair.is_shielded else fault
        raise InputError(
            "a decay rate needs a uniform and transparent material round the dipole, "
            f"and at r = {where} it is {fault}"
        )
    if row.has_largest("k"):
        _summation(row, pair_at(pair, k), rate=True)


def _decay(row: InputRow) -> Values:
    pair = _at_dipole(row, row.shared(_fixed_system, "r", "name"))
    summation = _summation(row, pair, rate=True)
    total, is_proven = _summed(_enhancements, "the decay rate", row, pair, summation)
    rates, parameters = {"enhancement": total}, {}
    if row["name"] is not None:
        parameters["name"] = _dipoles(row)[0]
    if row["radiative"]:
        rates["radiative"], parameters["radiative"] = total, "true"
    if row["radiative"] and not pair.system.is_real:  # without loss, all of it is radiated
        radiation = radiation_for(pair, row["k"], tail_bits(row.digits, first_bits(row.digits)))
        rates["radiative"], is_bounded = _summed(_rates, "the radiative rate", row, pair, radiation)
        is_proven = is_proven and is_bounded
    lines = zip(_dipoles(row), *rates.values(), strict=True)
    cells = [(name, *(real for real, _ in parts)) for name, *parts in lines]
    notes = (_NO_DECAY,) if pair.system.is_closed and pair.system.is_real else ()
    values = Values(("name", *rates), cells, ("name",), notes, parameters)
    return values if is_proven else values.checked(_CHECKED)


def _enhancements(pair: Dyadic, ar: Arithmetic, summation: Summation, bits: int) -> list[Value]:
    """1 + Im G_scattered / Im G_host. In a cavity without loss G is real, where it is finite."""
    rates = [1 + rate for rate in _rates(pair, ar, summation, bits)]
    if pair.system.is_closed and pair.system.is_real:
        return [ar.on_axis(rate, real=False) if abs(rate) < 1 else rate for rate in rates]
    return rates


def _rates(pair: Dyadic, ar: Arithmetic, summation: Summation, bits: int) -> list[Value]:
    """Im of what is summed over l, over Im G_host."""
    assert pair.host is not None
    electric, magnetic = radiation_damping(ar, pair.host, ar.number(summation.k))
    return [
        value.imag / (electric if element < _FIRST_MAGNETIC_ELEMENT else magnetic).real
        for element, value in zip(pair.elements, pair.scattered(ar, summation, bits), strict=True)
    ]


def _summation(row: InputRow, pair: Dyadic, *, rate: bool = False) -> Summation:
    """The way to sum a pair that is fixed at the row's k. A sum past a limit is refused."""
    return summation_for(pair, row["k"], tail_bits(row.digits, first_bits(row.digits)), rate=rate)


def _summed(
    formula: _Formula, what: str, row: InputRow, pair: Dyadic, summation: Summation
) -> tuple[list[Parts], bool]:
    """The values of the formula, and whether the tail of their sum is proven."""
    what = f"{what} at kR = {k_text(row['k'])}"
    values = summed_digits(lambda ar, bits: formula(pair, ar, summation, bits), row.digits, what)
    return values, summation.is_proven
