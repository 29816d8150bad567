"""`efficiencies`."""

from typing import Unpack

from rseref import limits
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.errors import InputError
from rseref.model.bodies import Sphere
from rseref.model.values import PlotFile, Sweep, WholeLike
from rseref.optics.sums.cross_sections import PlaneWaveSums
from rseref.quantities.arguments.remarks import k_text
from rseref.quantities.driver import InputRow, Values, tabulate
from rseref.quantities.public import SphereKeywords, public
from rseref.quantities.scattering.summing import (
    MOST_DOUBLINGS,
    check_materials,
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
    return tabulate(
        "efficiencies",
        _efficiencies,
        sphere,
        keywords,
        check=_check,
        k=k,
        digits=digits,
        jobs=jobs,
        plot=plot,
    )


def _check(row: InputRow) -> None:
    k = row["k"]
    require_positive(k, "an efficiency")
    system = summed_system(row)
    check_materials(system, k)
    if not system.medium.is_real:
        raise InputError("efficiencies are defined only in a medium without loss or gain")
    size = abs(complex(system.medium.index_squared)) ** 0.5 * abs(complex(k))
    if size > limits.MAX_SIZE_PARAMETER:
        raise InputError(
            f"the size parameter reaches {size:.6g}, past the limit of {limits.MAX_SIZE_PARAMETER}"
        )


def _efficiencies(row: InputRow) -> Values:
    k, digits = row["k"], row.digits
    system = summed_system(row).fixed_at(k)
    if system.is_empty:
        return Values(_COLUMNS, [("0",) * len(_COLUMNS)], notes=(_NOTE, _NO_SPHERE))
    sums = PlaneWaveSums(system, k, tail_bits(digits, first_bits(digits)))

    def evaluate(ar: Arithmetic) -> list[Value]:
        return sums.efficiencies(ar, tail_bits(digits, ar.bits))

    what = f"the efficiencies at kR = {k_text(k)}"
    values = certain(evaluate, digits, what, first_bits(digits) << MOST_DOUBLINGS)
    cells = [tuple(real for real, _ in values)]
    if sums.is_proven:
        return Values(_COLUMNS, cells, notes=(_NOTE,))
    return Values(_COLUMNS, cells, notes=(_NOTE, _CHECKED), assurance="checked")
