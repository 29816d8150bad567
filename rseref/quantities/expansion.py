"""`rse`, `rse_matrix`, `rse_coefficients` and `rse_fields`."""

from functools import partial
from itertools import product
from typing import Unpack

from rseref.arithmetic.exact import RealLike, integer
from rseref.expansion import results
from rseref.model.argument_types import PlotFile, Surface, Sweep, WholeLike
from rseref.model.sphere import Sphere
from rseref.model.system import Polarization
from rseref.quantities.expansion_arguments import Setting, read_setting
from rseref.quantities.expansion_changes import ChangesLike, ShellsLike
from rseref.quantities.expansion_exact import beside_exact, exact_states
from rseref.quantities.expansion_points import check_inside, edge_remarks
from rseref.quantities.grids import Sides, radius_axis
from rseref.quantities.plots import Plot
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.quantities.scalars import check_rows
from rseref.table import Table, complex_columns

_SIGN_NOTE = "Each state has the norm (10), and the sign that gives sum c_n E_n(R) a real part > 0."


@public
def rse(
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
    exact: bool = False,
    digits: WholeLike | None = None,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The eigenvalues of a truncated resonant-state expansion, for a change in shells.

    The basis is the N states of the sphere with |kR| < kmax. The result is that of this very
    truncation, so another code with the same basis should agree with it to rounding.

    Parameters
    ----------
    exact : bool
        Add the nearest state of the perturbed sphere itself, and the relative distance from it.
    digits : int, optional
        The significant digits of each part, by default 30. More than 15 are proven. With 15 or
        fewer, which is the default for a Python function, the work is done in double precision.

    Returns
    -------
    Table
        The N wave numbers `kR`, by rising modulus and then real part. `exact=True` adds the
        columns `exact` and `error`.

    Examples
    --------
    >>> problem = {"l": 1, "pol": "TM", "version": 4, "kmax": 3, "shell": (0.7, 1), "deps": -3}
    >>> table = rseref.rse(rseref.Sphere(eps=4), **problem, digits=16)
    >>> table.text("kR_re")[1], table.assurance
    ('1.529539717200721e+00', 'proven')
    """
    sphere, picture = given_sphere(sphere, keywords), Plot(plot)
    changes, statics = (shell, deps, dmu), (static_set, static_modes)
    setting = read_setting(sphere, (l, pol), (version, kmax), changes, statics, digits)
    states = exact_states(setting) if exact else []
    found = setting.evaluate(results.wave_numbers, "the eigenvalues")
    if not exact:
        return picture.of(setting.table("rse", complex_columns("kR"), found))
    note = (
        "exact is the nearest state of the perturbed sphere with |kR| < kmax, proven; "
        "error is |kR / exact - 1| of the printed values."
    )
    columns = (*complex_columns("kR", "exact"), "error")
    rows = beside_exact(found, states, setting.digits)
    setting = setting.recording({"exact": "true"})
    return picture.of(setting.table("rse", columns, rows, notes=[note]))


@public
def rse_matrix(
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
    digits: WholeLike | None = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The matrices of `rse`: V and Vt, which is V-tilde, or U in version 2.

    Parameters
    ----------
    digits : int, optional
        As in `rse`.

    Returns
    -------
    Table
        A row for each `matrix`, `n` and `m`, where n and m count the rows of `states` from 1.
        `element` takes A_n as the principal root of A2, and `AVA` = A_n element A_m is the same
        for either root.

    Examples
    --------
    >>> problem = {"l": 1, "pol": "TM", "version": 4, "kmax": 3, "shell": (0.7, 1), "deps": -3}
    >>> rseref.rse_matrix(rseref.Sphere(eps=4), **problem, digits=6).rows[0][:5]
    ('V', '1', '1', '-3.57549e-02', '-8.62324e-02')
    """
    sphere = given_sphere(sphere, keywords)
    changes, statics = (shell, deps, dmu), (static_set, static_modes)
    setting = read_setting(sphere, (l, pol), (version, kmax), changes, statics, digits)
    names = setting.basis.version.matrices
    indices = [str(n + 1) for n in range(len(setting.basis.states))]
    check_rows(len(names), len(indices), len(indices))
    values = iter(setting.evaluate(results.elements, "the matrix elements"))
    rows = [(*key, *next(values), *next(values)) for key in product(names, indices, indices)]
    keys = ("matrix", "n", "m")
    note = (
        "n and m count the states from 1. AVA = A_n element A_m does not depend on the sign of "
        "A_n; element takes the principal root of A2."
    )
    columns = (*keys, *complex_columns("AVA", "element"))
    return setting.table("rse-matrix", columns, rows, keys, [note])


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
    radii = radius_axis(r, "r", sphere.radius_in_metres)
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


def _counted(setting: Setting, count: WholeLike | None) -> tuple[Setting, int]:
    size = len(setting.basis.states)
    if count is None:
        return setting, size
    number = integer(count, f"count, for a basis of {size} states,", 1, size)
    return setting.recording({"count": str(number)}), number
