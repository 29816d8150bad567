"""`efficiencies`."""

from functools import partial
from typing import Unpack

from rseref import limits, parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.pi_multiples import WaveNumber
from rseref.errors import InputError
from rseref.model.bodies import Sphere
from rseref.model.system import System
from rseref.model.values import PlotFile, Sweep, WholeLike
from rseref.optics.sums.cross_sections import PlaneWaveSums
from rseref.quantities.arguments.blocks import read_digits
from rseref.quantities.arguments.remarks import k_text, material_notes
from rseref.quantities.arguments.sweeps import Grid, Row, wave_number_axis
from rseref.quantities.plots import Plot
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.quantities.scattering.summing import (
    MOST_DOUBLINGS,
    require_positive,
    summed_system,
    tail_bits,
)
from rseref.table import Table

_COLUMNS = ("Qext", "Qsca", "Qabs", "Qback", "g")
_NOTE = "Each Q is a cross-section over pi R^2, and g is the mean cosine of the scattering angle."
_NO_SPHERE = "Where nothing scatters, g has no meaning, and is given as 0."
_CHECKED = (
    "Each term of the sum over l is enclosed, but no bound on its tail was found; it is assumed "
    "that no higher l is at a very sharp resonance."
)


@public
def efficiencies(
    sphere: Sphere | None = None,
    *,
    k: Sweep,
    digits: WholeLike = 20,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The efficiencies of extinction, scattering, absorption and backscattering of a plane wave.

    They are those of Bohren and Huffman: each is a cross-section divided by pi R^2, where R is the
    outer radius. The medium must be transparent. The tail of the sum over l is bounded.

    Parameters
    ----------
    k : number, str or sequence
        The vacuum wave number times the radius, real and positive; or a vacuum wavelength, energy
        or frequency such as "550nm". Several values, or "START:STOP:COUNT", make a spectrum.

    Returns
    -------
    Table
        A row for each k, with Qext, Qsca, Qabs, Qback and the asymmetry parameter g, which is the
        mean cosine of the scattering angle. Qabs is exactly 0 for a sphere without loss.

    Examples
    --------
    >>> droplet = rseref.Sphere(index=1.4, radius="1um")
    >>> table = rseref.efficiencies(droplet, k="400nm", digits=14)
    >>> table.text("Qext"), table.text("Qabs"), table.assurance
    (['2.4896179105534e+00'], ['0'], 'proven')
    """
    sphere, digits = given_sphere(sphere, keywords), read_digits(digits)
    ks = wave_number_axis(k, sphere.radius_in_metres, digits)
    require_positive(ks.values, "an efficiency")
    system, grid = summed_system(sphere, ks.values), Grid(ks)
    _check_medium(system, ks.values)
    picture = Plot(plot)
    picture.needs_sweep(grid.keys)
    compute = partial(_row, system, digits)
    results = parallel.spread("proving digits", compute, ks.values, parallel.read_jobs(jobs))
    rows = tuple((*ks.cells(index), *row) for index, (row, _) in enumerate(results))
    notes = [_NOTE, *material_notes(sphere, ks.values)]
    if any(row[-len(_COLUMNS)] == "0" for row in rows):
        notes.append(_NO_SPHERE)
    is_proven = all(proven for _, proven in results)
    if not is_proven:
        notes.append(_CHECKED)
    table = Table(
        "efficiencies",
        sphere.parameters | grid.parameters,
        (*grid.columns, *_COLUMNS),
        rows,
        digits,
        "proven" if is_proven else "checked",
        grid.keys,
        tuple(notes),
    )
    return picture.of(table)


def _check_medium(system: System, wave_numbers: list[WaveNumber]) -> None:
    if not system.medium.is_real:
        raise InputError("efficiencies are defined only in a medium without loss or gain")
    index = abs(complex(system.medium.index_squared)) ** 0.5
    size = index * max(abs(complex(k)) for k in wave_numbers)
    if size > limits.MAX_SIZE_PARAMETER:
        raise InputError(
            f"the size parameter reaches {size:.6g}, past the limit of {limits.MAX_SIZE_PARAMETER}"
        )


def _row(system: System, digits: int, k: WaveNumber) -> tuple[Row, bool]:
    """The cells at one k, and whether the tail is proven."""
    system = system.fixed_at(k)
    if system.is_empty:
        return ("0",) * len(_COLUMNS), True
    sums = PlaneWaveSums(system, k, tail_bits(digits, first_bits(digits)))

    def evaluate(ar: Arithmetic) -> list[Value]:
        return sums.efficiencies(ar, tail_bits(digits, ar.bits))

    what = f"the efficiencies at kR = {k_text(k)}"
    values = certain(evaluate, digits, what, first_bits(digits) << MOST_DOUBLINGS)
    return tuple(real for real, _ in values), sums.is_proven
