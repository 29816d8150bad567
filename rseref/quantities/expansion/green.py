"""`rse_green`."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, Unpack

from rseref.arithmetic.base import Value
from rseref.arithmetic.exact import RealLike
from rseref.arithmetic.pi_multiples import WaveNumber, rational_part
from rseref.errors import InputError
from rseref.expansion.problem import Problem, on_either_axis, perturbed_green
from rseref.model.bodies import Body, Layer, Sphere
from rseref.model.system import Polarization, System
from rseref.model.values import PlotFile, Side, Surface, Sweep, WholeLike
from rseref.optics.waves.green import ELEMENTS
from rseref.quantities.arguments.points import Sides
from rseref.quantities.arguments.sweeps import Grid, Row
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.expansion.changes import ChangesLike, ShellsLike
from rseref.quantities.expansion.exact import as_exact, error_text, exact_block
from rseref.quantities.expansion.setting import (
    ShellSetting,
    check_inside,
    digits_for,
    edge_remarks,
    setting_of,
)
from rseref.quantities.public import SphereKeywords
from rseref.quantities.scattering.green import green
from rseref.table import Table, complex_columns

_AXES = ("k", "r", "rp")
_MOST_RADII = 1000  # r and rp together: each adds two rows to the matrices
_REGULAR_NOTE = "G is the regular part: the delta functions of the series are left out."
_EXACT_NOTE = (
    "exact is G of the perturbed sphere itself, proven; error is |G - exact| over the largest of "
    "the nine |exact|."
)


@tabulated
def rse_green(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    version: WholeLike,
    kmax: RealLike,
    shell: ShellsLike,
    deps: ChangesLike | None = None,
    dmu: ChangesLike | None = None,
    static_set: WholeLike | None = None,
    static_modes: WholeLike | None = None,
    k: Sweep,
    r: Sweep,
    rp: Sweep,
    side: Side = "below",
    surface: Surface = "inside",
    exact: bool = False,
    digits: WholeLike | None = None,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The 3 x 3 Green's function of the perturbed sphere, from the truncated problem of `rse`.

    It is the Mittag-Leffler series over all N perturbed states, with the static pole that the
    perturbation has screened. It converges as that series does for the sphere itself.

    Parameters
    ----------
    side : {"below", "above"}
        Where r = rp, the side on which `exact` is taken. The series tends to the mean of both.
    exact : bool
        Add the Green's function of the perturbed sphere itself, and the distance from it.
    digits : int, optional
        As in `rse`.

    Returns
    -------
    Table
        For each k, r and rp, the element `i`, `j` of the regular part `G`, as in `green`.
        `exact=True` adds `exact`, and `error` relative to the largest of the nine exact elements.

    Examples
    --------
    >>> problem = {"l": 1, "pol": "TM", "version": 4, "kmax": 50, "shell": (0.7, 1), "deps": -3}
    >>> where = {"k": 2, "r": 0.3, "rp": 0.5}
    >>> table = rseref.rse_green(rseref.Sphere(eps=4), **problem, **where, exact=True, digits=6)
    >>> table.text("error")[-1]
    '4.30e-05'
    """
    return Tabulation(
        _rse_green, together=_AXES, rows_each=len(ELEMENTS), digits=digits_for(deps, dmu, digits)
    )


def _rse_green(row: InputRow) -> Values:
    system, (ks, *radii) = row.sphere.system, map(row.axis, _AXES)
    sides = Sides(system, radii, row["surface"], row["side"])
    points = [*sides.points[0], *sides.points[1]]
    check_inside(system, points)
    if not all(point.r for point in points):
        raise InputError("r and rp must be above 0: at the centre G vanishes")
    if len(points) > _MOST_RADII:
        raise InputError(f"r and rp have {len(points)} values, past the limit of {_MOST_RADII}")
    setting, grid = row.shared(_setting, *_AXES), Grid(ks, *radii)
    parameters, notes = edge_remarks(setting.perturbation, points, sides.surface)
    setting = setting.recording(parameters, _REGULAR_NOTE, *notes)
    truth = _exact_green(row, setting, sides) if row["exact"] else None
    values = setting.evaluate(partial(_elements, ks.values, sides), "the Green's function")
    rows: list[Row] = [
        (*cells, str(i + 1), str(j + 1), *parts)
        for (cells, (i, j)), parts in zip(product(grid.cells(), ELEMENTS), values, strict=True)
    ]
    columns = (*grid.columns, "i", "j", *complex_columns("G"))
    if truth is not None:
        rows, columns = _beside(rows, truth), (*columns, *complex_columns("exact"), "error")
        chosen_side = {"side": sides.side} if "side" in truth.parameters else {}
        setting = setting.recording({"exact": "true"} | chosen_side, _EXACT_NOTE)
    return setting.values(columns, rows, (*grid.keys, "i", "j"))


def _setting(row: InputRow) -> ShellSetting:
    return setting_of(row, needs_static_pole=True)


def _elements(ks: Sequence[WaveNumber], sides: Sides, problem: Problem) -> list[Value]:
    """At imaginary k each element of a real problem is real or imaginary."""
    ar, (points, sources) = problem.la.ar, sides.points
    numbers = [ar.number(k) for k in ks]
    blocks = perturbed_green(problem, numbers, points, sources, outside=sides.surface == "outside")
    values = []
    for k, block in zip(ks, blocks, strict=True):
        if problem.is_mirrored and not rational_part(k).re:
            values += [on_either_axis(ar, value) for value in block.flat]
        else:
            values += list(block.flat)
    return values


def _exact_green(row: InputRow, setting: ShellSetting, sides: Sides) -> Table:
    """`green` of the perturbed sphere, at the same k, r and rp."""
    block = exact_block(setting.perturbation)
    where: dict[str, Any] = {name: row.axis(name).text.split() for name in _AXES}
    where |= {"side": sides.side, "surface": sides.surface}
    layered = _as_sphere(block.physical, row.sphere)
    return green(layered, l=block.l, pol=block.pol, digits=setting.digits, **where)


def _as_sphere(system: System, basis: Body) -> Body:
    """The perturbed system, with the radius and the medium of the basis."""
    radii, materials = list(system.radii), list(system.layers)
    if radii[-1] < 1:
        radii.append(Fraction(1))
        materials.append(system.medium)
    layers = [
        Layer(radius, material.eps.text, material.mu.text)
        for radius, material in zip(radii, materials, strict=True)
    ]
    return Sphere(layers=layers, radius=basis.parameters.get("radius"), medium=basis.medium)


def _beside(rows: list[Row], truth: Table) -> list[Row]:
    """Each row with its exact element and its error."""
    parts = list(zip(truth.text("G_re"), truth.text("G_im"), strict=True))
    exact, size, extended = [as_exact(pair) for pair in parts], len(ELEMENTS), []
    for start in range(0, len(rows), size):
        largest = max(exact[start : start + size], key=lambda value: value.norm())
        for index in range(start, start + size):
            error = abs(complex((as_exact(rows[index][-2:]) - exact[index]) / largest))
            extended.append((*rows[index], *parts[index], error_text(error)))
    return extended
