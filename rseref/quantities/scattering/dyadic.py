"""`dyadic` and `decay`."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Unpack

from rseref import parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, certain, first_bits
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import InputError, argument, quoted
from rseref.model.bodies import Sphere
from rseref.model.values import PlotFile, PointLike, PointsLike, Surface, Sweep, WholeLike
from rseref.optics.resonances.states import place
from rseref.optics.sums.dyadic import Dyadic, Summation
from rseref.optics.waves.host import is_transparent, radiation_damping
from rseref.quantities.arguments.blocks import read_digits
from rseref.quantities.arguments.points import locate, read_point, read_positions
from rseref.quantities.arguments.remarks import k_text, material_notes
from rseref.quantities.arguments.sweeps import Grid, Row, radius_axis, wave_number_axis
from rseref.quantities.plots import Plot
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.quantities.scattering.summing import (
    ELEMENTS_NOTE,
    MOST_DOUBLINGS,
    pair_at,
    require_positive,
    summation_for,
    summed_system,
    tail_bits,
)
from rseref.table import Table, complex_columns

_CHECKED = "Each term of the sum over l is enclosed, but its tail is estimated and not proven."
_DIPOLES = {  # the diagonal element of the dyadic that each one sees, on the z axis
    "electric-radial": 14,
    "electric-tangential": 0,
    "magnetic-radial": 35,
    "magnetic-tangential": 21,
}
_FIRST_MAGNETIC_ELEMENT = 18

_Formula = Callable[[Dyadic, Arithmetic, Summation, int], list[Value]]


@public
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
) -> Table:
    """The 6 x 6 Green's dyadic (3) between a source and one point or several.

    It solves (k P - D) G = delta(r - r'), where P = diag(eps, mu), and D takes the curl of each of
    the fields E and iH into the other's place. Lengths are in units of R.

    Parameters
    ----------
    source : point
        The position r' of the source, in the same forms as `at`.
    scattered : bool
        Whether to leave out the dyadic of the uniform medium that holds both points. They may then
        coincide.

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
    sphere, digits = given_sphere(sphere, keywords), read_digits(digits)
    radius = sphere.radius_in_metres
    ks, positions = wave_number_axis(k, radius, digits), read_positions(at, radius, digits)
    origin, origin_text = read_point(source, "source", radius)
    system, grid = summed_system(sphere, ks.values), Grid(ks, positions, rows_each=36)
    picture = Plot(plot)
    picture.needs_sweep(grid.keys)
    if not isinstance(scattered, bool):
        raise InputError(f"scattered must be true or false, not {quoted(scattered)}")
    (*places, there), sides, notes = locate(system, [*positions.values, origin], surface)
    pairs = [Dyadic(system, here, there) for here in places]
    switch = argument("scattered", True)
    for pair in pairs:
        if scattered and pair.host is None:
            raise InputError(f"{switch} needs both points in one region of constant eps and mu")
        if not scattered and pair.here.position == origin:
            raise InputError(f"the dyadic is infinite where the points coincide; use {switch}")
    formula = Dyadic.scattered if scattered else Dyadic.total
    results, assurance, caveat = _sweep(formula, "the dyadic", grid, pairs, digits, jobs)
    rows = [
        (*cells, str(element // 6 + 1), str(element % 6 + 1), *value)
        for cells, values in results
        for element, value in enumerate(values)
    ]
    parameters = sphere.parameters | grid.parameters | {"source": origin_text} | sides
    if scattered:
        parameters["scattered"] = "true"
    table = Table(
        "dyadic",
        parameters,
        (*grid.columns, "i", "j", *complex_columns("G")),
        tuple(rows),
        digits,
        assurance,
        (*grid.keys, "i", "j"),
        (ELEMENTS_NOTE, *notes, *material_notes(sphere, ks.values), *caveat),
    )
    return picture.of(table)


@public
def decay(
    sphere: Sphere | None = None,
    *,
    k: Sweep,
    r: Sweep,
    digits: WholeLike = 20,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The decay rate of a point dipole, over its rate in an unbounded medium: the Purcell factor.

    It is the total rate, with what the sphere absorbs. The unbounded medium is the one that holds
    the dipole, which must be uniform and transparent.

    Parameters
    ----------
    k : number, str or sequence
        The vacuum wave number times the radius, real and positive; or a vacuum wavelength, energy
        or frequency such as "550nm". Several values, or "START:STOP:COUNT", make a spectrum.

    Returns
    -------
    Table
        Four rows for each k and r, with the `enhancement` and the `name` of the dipole: electric or
        magnetic, and radial or tangential. It is `proven` for uniform layers, and `checked` if a
        layer is graded.

    Examples
    --------
    >>> table = rseref.decay(eps="-12+1j", radius="30nm", r="40nm", k="550nm", digits=6)
    >>> table.rows[0]
    ('electric-radial', '1.02708e+01')
    """
    sphere, digits = given_sphere(sphere, keywords), read_digits(digits)
    radius = sphere.radius_in_metres
    ks, radii = wave_number_axis(k, radius, digits), radius_axis(r, "r", radius, digits)
    require_positive(ks.values, "a decay rate")
    system, grid = summed_system(sphere, ks.values), Grid(ks, radii, rows_each=len(_DIPOLES))
    picture = Plot(plot)
    picture.needs_sweep(grid.keys)
    places = [place(system, (Fraction(0), Fraction(0), z.re)) for z in radii.values]
    pairs = [Dyadic(system, here, here, tuple(_DIPOLES.values())) for here in places]
    for pair in pairs:
        _check_host(pair, ks.values, radius)
    results, assurance, caveat = _sweep(_enhancements, "the decay rate", grid, pairs, digits, jobs)
    rows = [
        (*cells, name, real)
        for cells, values in results
        for name, (real, _) in zip(_DIPOLES, values, strict=True)
    ]
    table = Table(
        "decay",
        sphere.parameters | grid.parameters,
        (*grid.columns, "name", "enhancement"),
        tuple(rows),
        digits,
        assurance,
        (*grid.keys, "name"),
        (*material_notes(sphere, ks.values), *caveat),
    )
    return picture.of(table)


def _check_host(pair: Dyadic, wave_numbers: Sequence[WaveNumber], metres: Fraction | None) -> None:
    """Refuse a dipole whose material has no finite decay rate to compare with."""
    r = float(pair.here.point.r)
    where = f"r = {r:.10g}" if metres is None else f"r = {r * float(metres * 10**9):.10g}nm"
    need = "a decay rate needs a uniform and transparent material round the dipole"
    if pair.host is None:
        raise InputError(f"{need}, and at {where} it is graded")
    for k in wave_numbers:
        if not is_transparent(pair.host, k):
            raise InputError(f"{need}, and at {where} it is not transparent for kR = {k_text(k)}")


def _enhancements(pair: Dyadic, ar: Arithmetic, summation: Summation, bits: int) -> list[Value]:
    """1 + Im G_scattered / Im G_host."""
    assert pair.host is not None
    electric, magnetic = radiation_damping(ar, pair.host, ar.number(summation.k))
    return [
        1 + value.imag / (electric if element < _FIRST_MAGNETIC_ELEMENT else magnetic).real
        for element, value in zip(pair.elements, pair.scattered(ar, summation, bits), strict=True)
    ]


def _sweep(
    formula: _Formula, what: str, grid: Grid, pairs: Sequence[Dyadic], digits: int, jobs: WholeLike
) -> tuple[list[tuple[Row, list[Parts]]], str, tuple[str, ...]]:
    """The swept cells and the values at each k and pair; the assurance, and any note on it."""
    wave_numbers, bits = grid.axes[0].values, tail_bits(digits, first_bits(digits))
    largest = max(wave_numbers, key=lambda k: abs(complex(k)))
    choose = partial(summation_for, rate=formula is _enhancements)
    for pair in pairs:
        choose(pair_at(pair, largest), largest, bits)  # to refuse at once what is past a limit

    def compute(indices: tuple[int, ...]) -> tuple[list[Parts], bool]:
        k = wave_numbers[indices[0]]
        pair = pair_at(pairs[indices[1]], k)
        summation = choose(pair, k, bits)
        evaluate = partial(_evaluate, formula, pair, summation, digits)
        at_k = f"{what} at kR = {k_text(k)}"
        values = certain(evaluate, digits, at_k, first_bits(digits) << MOST_DOUBLINGS)
        return values, summation.is_proven

    indices, cells = zip(*grid, strict=True)
    found = parallel.spread("proving digits", compute, indices, parallel.read_jobs(jobs))
    results = [(row, values) for row, (values, _) in zip(cells, found, strict=True)]
    if all(is_proven for _, is_proven in found):
        return results, "proven", ()
    return results, "checked", (_CHECKED,)


def _evaluate(
    formula: _Formula, pair: Dyadic, summation: Summation, digits: int, ar: Arithmetic
) -> list[Value]:
    return formula(pair, ar, summation, tail_bits(digits, ar.bits))
