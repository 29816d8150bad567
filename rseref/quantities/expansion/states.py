"""`rse`, `rse_matrix`, `rse_coefficients` and `rse_fields`.

For real materials, mirroring every state in a value conjugates it up to a sign. A value that the
mirror leaves in place is therefore real or imaginary, which no ball could show. Its other part is
set to 0 here.
"""

from functools import partial
from itertools import product
from typing import Unpack

import numpy as np

from rseref.arithmetic.base import Value
from rseref.arithmetic.exact import RealLike, integer
from rseref.expansion.basis import BlockBasis, is_on_an_axis
from rseref.expansion.perturbation import Perturbation
from rseref.expansion.problem import Problem, on_either_axis, with_amplitudes
from rseref.model.bodies import Sphere
from rseref.model.system import Point, Polarization
from rseref.model.values import PlotFile, Surface, Sweep, WholeLike
from rseref.quantities.arguments.points import Sides
from rseref.quantities.arguments.sweeps import check_rows
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.expansion.changes import ChangesLike, ShellsLike
from rseref.quantities.expansion.exact import beside_exact, exact_states
from rseref.quantities.expansion.setting import (
    ShellSetting,
    check_inside,
    digits_for,
    edge_remarks,
    setting_of,
)
from rseref.quantities.public import SphereKeywords
from rseref.table import complex_columns

_SIGN_NOTE = "Each state has the norm (10), and the sign that gives sum c_n E_n(R) a real part > 0."


@tabulated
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
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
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
    return Tabulation(_rse, digits=digits_for(deps, dmu, digits))


def _rse(row: InputRow) -> Values:
    setting = setting_of(row)
    states = exact_states(setting) if row["exact"] else []
    found = setting.evaluate(_wave_numbers, "the eigenvalues")
    if not row["exact"]:
        return setting.values(complex_columns("kR"), found)
    note = (
        "exact is the nearest state of the perturbed sphere with |kR| < kmax, proven; "
        "error is |kR / exact - 1| of the printed values."
    )
    columns = (*complex_columns("kR", "exact"), "error")
    rows = beside_exact(found, states, setting.digits)
    return setting.recording({"exact": "true"}).values(columns, rows, notes=[note])


def _wave_numbers(problem: Problem) -> list[Value]:
    return list(problem.solve().k)


@tabulated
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
    jobs: WholeLike = 1,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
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
    return Tabulation(_rse_matrix, digits=digits_for(deps, dmu, digits))


def _rse_matrix(row: InputRow) -> Values:
    setting = setting_of(row)
    names = setting.basis.version.matrices
    indices = [str(n + 1) for n in range(len(setting.basis.states))]
    check_rows(len(names), len(indices), len(indices))
    values = iter(setting.evaluate(_elements, "the matrix elements"))
    rows = [(*key, *next(values), *next(values)) for key in product(names, indices, indices)]
    keys = ("matrix", "n", "m")
    note = (
        "n and m count the states from 1. AVA = A_n element A_m does not depend on the sign of "
        "A_n; element takes the principal root of A2."
    )
    columns = (*keys, *complex_columns("AVA", "element"))
    return setting.values(columns, rows, keys, [note])


def _elements(problem: Problem) -> list[Value]:
    """A_n X_nm A_m and X_nm, row by row, for X = V and then V~, or for X = U."""
    basis, perturbation = problem.basis, problem.perturbation
    is_plain = basis.block.system.is_real and perturbation.has_weights_on_one_axis(basis.version)
    matrices = [(problem.bare(), is_plain)]
    if basis.version.is_screened:
        is_symmetric = problem.is_mirrored if perturbation.meets_static_pole else is_plain
        matrices.append((problem.screened(), is_symmetric))
    values, amplitudes = [], problem.functions.amplitudes
    for matrix, is_symmetric in matrices:
        both = with_amplitudes(matrix, amplitudes)
        if is_symmetric:
            own = [n for n, root in enumerate(basis.states) if is_on_an_axis(root)]
            for n, m in (*basis.mirror_pairs(), *product(own, own)):
                both[n, m] = [on_either_axis(problem.la.ar, value) for value in both[n, m]]
        values += both.ravel().tolist()
    return values


@tabulated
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
    jobs: WholeLike = 1,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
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
    return Tabulation(_rse_coefficients, digits=digits_for(deps, dmu, digits))


def _rse_coefficients(row: InputRow) -> Values:
    setting, number = _counted(setting_of(row), row["count"])
    labels = _labels(setting.basis, setting.perturbation)
    check_rows(number, len(labels))
    values = iter(setting.evaluate(partial(_coefficients, number), "the coefficients"))
    rows = []
    for _ in range(number):
        k = next(values)
        rows += [(*k, kind, str(n), *next(values), *next(values)) for kind, n in labels]
    keys = ("kR_re", "kR_im", "kind", "n")
    notes = ["c takes the principal root of each A2; Ac = A c is the same for either.", _SIGN_NOTE]
    columns = (*keys, *complex_columns("Ac", "c"))
    return setting.values(columns, rows, keys, notes)


def _counted(setting: ShellSetting, count: WholeLike | None) -> tuple[ShellSetting, int]:
    size = len(setting.basis.states)
    if count is None:
        return setting, size
    number = integer(count, f"count, for a basis of {size} states,", 1, size)
    return setting.recording({"count": str(number)}), number


def _labels(basis: BlockBasis, perturbation: Perturbation) -> list[tuple[str, int]]:
    """The kind and number of each function that has a coefficient."""
    states = range(1, len(basis.states) + 1)
    if not basis.version.is_screened or not perturbation.meets_static_pole:
        return [("F", n) for n in states]
    kinds = ["F", *basis.version.series.state_functions]
    modes = list(range(1, len(basis.static_modes) + 1))
    if basis.zero_mode:
        modes.append(0)
    return [*product(kinds, states), *product(["static"], modes)]


def _coefficients(count: int, problem: Problem) -> list[Value]:
    """For each perturbed state, k and then A c and c for each of the labels."""
    basis, functions, ar = problem.basis, problem.functions, problem.la.ar
    perturbed, blocks = problem.solve(count), []
    for kind, c in perturbed.coefficients.items():
        if not len(c):
            continue
        roots = basis.static_modes if kind == "static" else basis.states
        amplitudes = functions.static_amplitudes if kind == "static" else functions.amplitudes
        both = np.stack([c * amplitudes[:, None], c], axis=-1)
        if kind == "static" and _static_modes_decouple(problem):
            both[: len(roots)] = ar.number(0)
        own = [n for n in range(len(c)) if n == len(roots) or is_on_an_axis(roots[n])]
        for n, state in product(own, np.flatnonzero(perturbed.on_axis)):
            both[n, state] = [on_either_axis(ar, value) for value in both[n, state]]
        blocks.append(both)
    columns = np.concatenate(blocks).swapaxes(0, 1).reshape(count, -1)
    return list(np.column_stack([perturbed.k, columns]).ravel())


def _static_modes_decouple(problem: Problem) -> bool:
    """Set 3 vanishes on the surface, so a uniform change of mu couples it to nothing else."""
    if problem.version.splits_components or problem.basis.static_set != 3:
        return False
    pieces = problem.perturbation.pieces
    weights = {piece.constant_weight(problem.version, 1) for piece in pieces}
    covered = sum(piece.outer - piece.inner for piece in pieces)
    return len(weights) == 1 and None not in weights and covered == 1


@tabulated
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
    jobs: WholeLike = 1,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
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
    return Tabulation(_rse_fields, together=("r",), digits=digits_for(deps, dmu, digits))


def _rse_fields(row: InputRow) -> Values:
    radii, system = row.axis("r"), row.sphere.system
    sides = Sides(system, [radii], row["surface"])
    (points,) = sides.points
    check_inside(system, points)
    setting, number = _counted(setting_of(row), row["count"])
    check_rows(number, len(points))
    evaluate = partial(_fields, number, points, sides.surface == "outside")
    values, rows = iter(setting.evaluate(evaluate, "the perturbed fields")), []
    for _ in range(number):
        k = next(values)
        for index in range(len(points)):
            rows.append((*k, *radii.cells(index), *next(values), *next(values), *next(values)))
    parameters, notes = edge_remarks(setting.perturbation, points, sides.surface)
    setting = setting.recording(parameters)
    columns = ("kR_re", "kR_im", *radii.columns, *complex_columns("F1", "F2", "F3"))
    keys = ("kR_re", "kR_im", *radii.keys)
    return setting.values(columns, rows, keys, [_SIGN_NOTE, *notes])


def _fields(count: int, points: list[Point], outside: bool, problem: Problem) -> list[Value]:
    """For each perturbed state, k and then the three components at each point."""
    perturbed = problem.solve(count)
    rows = [f for point in points for f in problem.fields(perturbed, point, outside=outside)]
    table = np.column_stack([perturbed.k, *rows])
    for state in np.flatnonzero(perturbed.on_axis):
        table[state] = [on_either_axis(problem.la.ar, value) for value in table[state]]
    for index, point in enumerate(points):
        if problem.perturbation.is_zero and problem.basis.has_real_square_at(point.r):
            first = table[:, 1 + 3 * index]
            first[:] = [on_either_axis(problem.la.ar, value) for value in first]
    return list(table.ravel())
