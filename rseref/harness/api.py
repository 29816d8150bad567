"""The public functions of the harness."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Literal, TypeAlias, TypeVar

from rseref.arithmetic.exact import RealLike
from rseref.errors import InputError
from rseref.harness.comparison import TOLERANCES, Comparison
from rseref.harness.folders import export, judge_folder
from rseref.harness.interpreting import read
from rseref.harness.reading.options import Columns, Source, reading_options
from rseref.harness.report import Report
from rseref.harness.swept_lists import report_on_each_body
from rseref.harness.verdict.tolerances import DEFAULT_RTOL
from rseref.model.bodies import Body
from rseref.model.values import WholeLike, read_choice
from rseref.table import Table

__all__ = ["Report", "compare", "convergence", "export_inputs", "read"]

SolverOutput: TypeAlias = Source | Callable[..., object]
Size = TypeVar("Size", bound=RealLike)


def compare(
    source: SolverOutput,
    /,
    sphere: Body | None = None,
    *,
    table: Table | str | os.PathLike[str] | None = None,
    quantity: str | None = None,
    digits: WholeLike | None = None,
    rtol: RealLike = DEFAULT_RTOL,
    atol: RealLike = 0,
    rtol_imag: RealLike | None = None,
    subset: bool = False,
    degenerate: bool = False,
    full_multiplets: bool = False,
    ignore_outside: bool = False,
    unit: str | None = None,
    radius: RealLike | None = None,
    time: Literal["minus", "plus"] = "minus",
    column: Columns | None = None,
    decimal: Literal["point", "comma"] | None = None,
    sheet: str | None = None,
    squared: bool = False,
    as_text: bool = False,
    **inputs: object,
) -> Report:
    """Judge a solver's values against a golden table, or against a reference computed for them.

    A list passes if its values can be assigned to true states, each within tolerance and within
    its multiplicity, so that every state asked for is covered and no value is left over. A check
    that has tested nothing does not pass.

    Parameters
    ----------
    source : path, file, numbers or function
        A path, "-", an open file, a folder from `export_inputs`, or numbers in a list, array,
        dictionary or DataFrame. A function is called with the reference's inputs as keywords, and
        may also ask for numbers such as `index`, `m`, `x`, `wavelength_nm` or `radius_nm`.
    sphere : Sphere or Cylinder, optional
        The sphere. The keywords eps, mu, index, layer and medium may describe it instead.
    table : Table, str or path, optional
        A golden table, in place of the inputs. kmax, window or band narrows it.
    quantity : str, optional
        What to compute, such as "efficiencies". By default, what the columns name, or "states".
    digits : int, optional
        Of a computed reference; by default enough for the tolerance.
    rtol, atol : number, default 1e-9 and 0
        A value passes within atol + rtol * |reference|. For resonances, atol is in kR unless it has
        a unit, as "0.5nm" has.
    rtol_imag : number, optional
        A tolerance on Im kR, relative to Im kR itself.
    subset : bool
        Ask for no state: judge only the values given.
    degenerate, full_multiplets : bool
        Allow each state up to 2l + 1 values, or demand them all. A cylinder's has 2, unless m = 0.
    ignore_outside : bool
        Do not judge values outside the region, or labelled with an l or pol not asked for.
    unit, radius, time, column, decimal, sheet, squared
        How to read the source, as in `read`. A radius with a unit is also the sphere's.
    as_text : bool
        Give a function its inputs as exact text, not as Python numbers.
    **inputs
        Those of the quantity's own function, such as l, pol and kmax. A list of states may have
        l="1:12" or l="all", and pol="both". Those that the source has as columns need not be given.

    Returns
    -------
    Report
        It is true if the values pass, and prints as a table with a line for each state.

    Examples
    --------
    >>> sphere, found = rseref.Sphere(eps=8), [3.198 - 0.0031j, 4.372 - 0.068j]
    >>> rseref.compare(found, sphere, l=5, pol="TM", window=(0, 5, -1, 0), rtol=1e-3)
    <Report passed: 2 values: 2 accurate; 2 states: 2 found>
    >>> rseref.compare(found[1:], sphere, l=5, pol="TM", window=(0, 5, -1, 0), rtol=1e-3)
    <Report FAILED: 1 value: 1 accurate; 2 states: 1 found, 1 missing>
    """
    comparison = Comparison.of(
        sphere,
        table=table,
        quantity=quantity,
        digits=digits,
        rtol=rtol,
        atol=atol,
        rtol_imag=rtol_imag,
        subset=subset,
        degenerate=degenerate,
        full_multiplets=full_multiplets,
        ignore_outside=ignore_outside,
        unit=unit,
        radius=radius,
        time=time,
        column=column,
        decimal=decimal,
        sheet=sheet,
        squared=squared,
        as_text=as_text,
        **inputs,
    )
    if isinstance(source, str | os.PathLike) and str(source) and os.path.isdir(source):
        return judge_folder(Path(source), comparison)
    return report_on_each_body(source, comparison)


def convergence(
    results: Mapping[Size, SolverOutput],
    sphere: Body | None = None,
    *,
    order: RealLike | None = None,
    by: Literal["N", "h"] = "N",
    statistic: Literal["max", "median"] = "max",
    **keywords: object,
) -> Report:
    """Fit the order at which a solver's results converge, as a whole and mode by mode.

    Parameters
    ----------
    results : mapping
        For each size, a source as `compare` takes it.
    sphere : Sphere or Cylinder, optional
        The sphere, unless keywords or a table describe it.
    order : number, optional
        Fail if the fitted order is below this.
    by : {"N", "h"}
        Whether a size is a count, with errors as N^-order, or a mesh width, with h^order.
    statistic : {"max", "median"}
        The error of one result, from those of its modes. A multiplet has its worst member's.
    **keywords
        Those of `compare`. If a tolerance is given, the finest result must also pass `compare`.

    Returns
    -------
    Report
        With `order`, `steps` and `modes`. Without an order or a tolerance, `tested` is false.

    Examples
    --------
    >>> results = {h: [(3.1980553 - 0.0031212j) * (1 + h**2)] for h in (0.2, 0.1, 0.05)}
    >>> study = rseref.convergence(results, by="h", eps=8, l=5, pol="TM", window=(3, 4, -1, 1))
    >>> round(study.order, 2), study.tested
    (2.0, False)
    """
    from rseref.harness.convergence import study

    if not isinstance(results, Mapping):
        raise InputError("the results must be a dictionary from each size to its source")
    by = read_choice(by, "by", ("N", "h"))
    statistic = read_choice(statistic, "statistic", ("max", "median"))
    has_tolerance = any(keywords.get(name) is not None for name in TOLERANCES)
    return study(results, Comparison.of(sphere, **keywords), by, statistic, order, has_tolerance)


def export_inputs(
    folder: str | os.PathLike[str],
    tables: str | Iterable[str],
    *,
    time: Literal["minus", "plus"] = "minus",
) -> list[Path]:
    """Write the inputs of golden tables as CSV files, with empty columns for a solver to fill in.

    `compare(folder)` then judges them all.

    Parameters
    ----------
    folder : str or path
        Where to write. It is made if need be, and no file that may hold results is replaced.
    tables : str or sequence of str
        Names of tables, patterns such as "states-*", or paths.
    time : {"minus", "plus"}
        With "plus", the inputs are conjugated for a solver that takes time as exp(+i omega t).

    Returns
    -------
    list of Path
        The file for each table.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in rseref.export_inputs(folder, "mie-eps2.25-l1-*")]
    ['mie-eps2.25-l1-TE.csv', 'mie-eps2.25-l1-TM.csv']
    """
    return export(Path(folder), tables, reading_options(time=time).conjugate)
