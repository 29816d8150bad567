"""`rse_coefficients` and `rse_fields`."""

from functools import partial
from typing import Unpack

from rseref.arithmetic.exact import RealLike, integer
from rseref.expansion import results
from rseref.model.bodies import Sphere
from rseref.model.system import Polarization
from rseref.model.values import Surface, Sweep, WholeLike
from rseref.quantities.arguments.sweeps import Sides, check_rows, radius_axis
from rseref.quantities.expansion_arguments import ShellSetting, axis_digits, read_setting
from rseref.quantities.expansion_changes import ChangesLike, ShellsLike
from rseref.quantities.expansion_points import check_inside, edge_remarks
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.table import Table, complex_columns

_SIGN_NOTE = "Each state has the norm (10), and the sign that gives sum c_n E_n(R) a real part > 0."


@public
def rse_coefficients(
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
    count: WholeLike | None = None,
    digits: WholeLike | None = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The coefficients of the perturbed states of `rse`, which have the norm (10).

    Parameters
    ----------
    count : int, optional
        How many perturbed states to take, by rising |kR| and then Re kR; by default all.
    digits : int, optional
        As in `rse`.

    Returns
    -------
    Table
        For each perturbed `kR`, the coefficient `c` of the function that `kind` and `n` name. F is
        the state (E, K, N) of (91), and static is the mode (69), or in versions 3 and 4 its second
        component. KN is (0, K, N), K is (0, K, 0) and N is (0, N, 0). `Ac` is c times that
        function's A, and does not depend on the sign of A.

    Examples
    --------
    >>> problem = {"l": 1, "pol": "TM", "version": 4, "kmax": 3, "shell": (0.7, 1), "deps": -3}
    >>> table = rseref.rse_coefficients(rseref.Sphere(eps=4), **problem, count=1, digits=6)
    >>> sorted(set(table["kind"]))
    ['F', 'K', 'KN', 'N', 'static']
    """
    sphere = given_sphere(sphere, keywords)
    changes, statics = (shell, deps, dmu), (static_set, static_modes)
    setting = read_setting(sphere, (l, pol), (version, kmax), changes, statics, digits)
    setting, number = _counted(setting, count)
    labels = results.labels(setting.basis, setting.perturbation)
    check_rows(number, len(labels))
    values = iter(setting.evaluate(partial(results.coefficients, number), "the coefficients"))
    rows = []
    for _ in range(number):
        k = next(values)
        rows += [(*k, kind, str(n), *next(values), *next(values)) for kind, n in labels]
    keys = ("kR_re", "kR_im", "kind", "n")
    notes = ["c takes the principal root of each A2; Ac = A c is the same for either.", _SIGN_NOTE]
    columns = (*keys, *complex_columns("Ac", "c"))
    return setting.table("rse-coefficients", columns, rows, keys, notes)


@public
def rse_fields(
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
    count: WholeLike | None = None,
    r: Sweep,
    surface: Surface = "inside",
    digits: WholeLike | None = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The radial fields of the perturbed states of `rse`, inside the basis sphere.

    Parameters
    ----------
    count : int, optional
        How many perturbed states to take, by rising |kR| and then Re kR; by default all.
    surface : {"inside", "outside"}
        On which side of an interface, or of the edge of a shell, a radius on it is taken.
    digits : int, optional
        As in `rse`.

    Returns
    -------
    Table
        For each perturbed `kR` and each r, the components `F1`, `F2` and `F3` as in `fields`,
        with the norm (10).

    Examples
    --------
    >>> problem = {"l": 1, "pol": "TM", "version": 4, "kmax": 3, "shell": (0.7, 1), "deps": -3}
    >>> table = rseref.rse_fields(rseref.Sphere(eps=4), **problem, count=1, r=0.5, digits=6)
    >>> table.text("F1_re")
    ['2.82524e-01']
    """
    sphere = given_sphere(sphere, keywords)
    radii = radius_axis(r, "r", sphere.radius_in_metres, axis_digits(digits))
    sides = Sides(sphere.system, [radii], surface)
    (points,) = sides.points
    check_inside(sphere.system, points)
    changes, statics = (shell, deps, dmu), (static_set, static_modes)
    setting = read_setting(sphere, (l, pol), (version, kmax), changes, statics, digits)
    setting, number = _counted(setting, count)
    check_rows(number, len(points))
    evaluate = partial(results.fields, number, points, sides.surface == "outside")
    values, rows = iter(setting.evaluate(evaluate, "the perturbed fields")), []
    for _ in range(number):
        k = next(values)
        for index in range(len(points)):
            rows.append((*k, *radii.cells(index), *next(values), *next(values), *next(values)))
    parameters, notes = edge_remarks(setting.perturbation, points, sides.surface)
    setting = setting.recording({"r": radii.text} | parameters)
    columns = ("kR_re", "kR_im", *radii.columns, *complex_columns("F1", "F2", "F3"))
    keys = ("kR_re", "kR_im", *radii.keys)
    return setting.table("rse-fields", columns, rows, keys, [_SIGN_NOTE, *notes])


def _counted(setting: ShellSetting, count: WholeLike | None) -> tuple[ShellSetting, int]:
    size = len(setting.basis.states)
    if count is None:
        return setting, size
    number = integer(count, f"count, for a basis of {size} states,", 1, size)
    return setting.recording({"count": str(number)}), number
