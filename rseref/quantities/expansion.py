"""`rse` and `rse_matrix`."""

from itertools import product
from typing import Unpack

from rseref.arithmetic.exact import RealLike
from rseref.expansion import results
from rseref.model.bodies import Sphere
from rseref.model.system import Polarization
from rseref.model.values import PlotFile, WholeLike
from rseref.quantities.arguments.sweeps import check_rows
from rseref.quantities.expansion_arguments import read_setting
from rseref.quantities.expansion_changes import ChangesLike, ShellsLike
from rseref.quantities.expansion_exact import beside_exact, exact_states
from rseref.quantities.plots import Plot
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.table import Table, complex_columns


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
