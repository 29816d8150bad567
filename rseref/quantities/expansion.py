"""`rse`, `rse_matrix`, `rse_coefficients` and `rse_fields`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, certain, first_bits
from rseref.arithmetic.exact import NumberLike, exact, integer
from rseref.errors import InputError
from rseref.expansion import results
from rseref.optics.convergence import converges
from rseref.optics.spectrum import resonant_states
from rseref.quantities.arguments import Layers, Sweep, check_rows, read_block
from rseref.quantities.expansion_arguments import Setting, read_setting
from rseref.quantities.grids import Sides, radius_axis
from rseref.roots.root import Root
from rseref.table import Table, complex_columns

EQUATIONS = {1: "(18)", 2: "(24)", 3: "(85) with (78)", 4: "(85) with (98)"}
_SIGN_NOTE = "Each state has the norm (10), and the sign that gives sum c_n E_n(R) a real part > 0."


def rse(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    version: NumberLike,
    kmax: NumberLike,
    shell: Any,
    deps: Any = None,
    dmu: Any = None,
    static_set: NumberLike = None,
    static_modes: NumberLike = None,
    exact: bool = False,
    digits: NumberLike = None,
) -> Table:
    """The N wave numbers of the resonant-state expansion over the N states with |kR| < kmax.

    `shell` is (R1, R2), or a list of such pairs. `deps` and `dmu` are each a number, a polynomial
    in r as text, or a function of r; or a list with one for each shell. Versions 1 and 3 add
    `static_modes` modes with lambda > 0 (default N) of `static_set`.

    With more than 15 digits (default 30) these are the proven eigenvalues of the truncated
    problem; with 15 or fewer they come from NumPy and LAPACK. `exact` adds the nearest state of
    the perturbed sphere itself, and the relative distance from it.
    """
    block = read_block(eps, mu, layer, medium, l, pol)
    changes, statics = (shell, deps, dmu), (static_set, static_modes)
    setting = read_setting(*block, version, kmax, changes, statics, digits)
    states = _exact_states(setting) if exact else []
    rows: Sequence[tuple[str, ...]]
    rows = found = setting.evaluate(results.wave_numbers, "the eigenvalues")
    columns, notes = complex_columns("kR"), list[str]()
    if exact:
        rows = _beside(found, states, setting.digits)
        columns += (*complex_columns("exact"), "error")
        setting = replace(setting, parameters=setting.parameters | {"exact": "true"})
        notes.append(
            "exact is the nearest state of the perturbed sphere with |kR| < kmax, proven; "
            "error is |kR / exact - 1| of the printed values."
        )
    return _table("rse", setting, columns, rows, (), notes)


def _exact_states(setting: Setting) -> list[Root]:
    perturbed = setting.perturbation.perturbed()
    if not all(any(layer.eps) for layer in perturbed.system.layers):
        raise InputError("exact states are not available where eps or mu is 0")
    states = resonant_states(perturbed, setting.disc, first_bits(setting.digits))
    if not states:
        raise InputError("the perturbed sphere has no state with |kR| < kmax")
    return states


def _beside(found: list[Parts], states: list[Root], digits: int) -> list[tuple[str, ...]]:
    rough, rows = np.array([complex(root) for root in states]), list[tuple[str, ...]]()
    for parts in found:
        root = states[int(np.argmin(abs(rough - complex(*map(float, parts)))))]
        (truth,) = certain(partial(_wave_number, root), digits, "an exact state")
        k, exact_k = (exact(re) + exact(im) * exact("1j") for re, im in (parts, truth))
        error = abs(complex(k / exact_k - 1))
        rows.append((*parts, *truth, f"{error:.2e}" if error else "0"))
    return rows


def _wave_number(root: Root, ar: Arithmetic) -> list[Value]:
    return [root.at(ar)]


def rse_matrix(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    version: NumberLike,
    kmax: NumberLike,
    shell: Any,
    deps: Any = None,
    dmu: Any = None,
    static_set: NumberLike = None,
    static_modes: NumberLike = None,
    digits: NumberLike = None,
) -> Table:
    """The matrices of `rse`: V and Vt, which is V-tilde, or U in version 2.

    n and m count the rows of `states` from 1. `element` takes A_n as the principal root of A2;
    AVA = A_n element A_m is the same for either root.
    """
    block = read_block(eps, mu, layer, medium, l, pol)
    changes, statics = (shell, deps, dmu), (static_set, static_modes)
    setting = read_setting(*block, version, kmax, changes, statics, digits)
    names = ["U"] if setting.basis.version == 2 else ["V", "Vt"]
    indices = [str(n + 1) for n in range(len(setting.basis.states))]
    check_rows(len(names), len(indices), len(indices))
    values = iter(setting.evaluate(results.elements, "the matrix elements"))
    rows = [(*key, *next(values), *next(values)) for key in product(names, indices, indices)]
    keys = ("matrix", "n", "m")
    note = (
        "n and m count the states from 1. AVA = A_n element A_m does not depend on the sign of "
        "A_n; element takes the principal root of A2."
    )
    return _table(
        "rse-matrix", setting, (*keys, *complex_columns("AVA", "element")), rows, keys, [note]
    )


def rse_coefficients(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    version: NumberLike,
    kmax: NumberLike,
    shell: Any,
    deps: Any = None,
    dmu: Any = None,
    static_set: NumberLike = None,
    static_modes: NumberLike = None,
    count: NumberLike = None,
    digits: NumberLike = None,
) -> Table:
    """The expansion of the first `count` perturbed states of `rse`, normalized by (10).

    c multiplies the function that `kind` and `n` name: F, the state (E, K, N) of (91); static, the
    mode (69), or in versions 3 and 4 its second component; KN = (0, K, N); K = (0, K, 0); and
    N = (0, N, 0). Ac is c times that function's A, and does not depend on the sign of A.
    """
    block = read_block(eps, mu, layer, medium, l, pol)
    changes, statics = (shell, deps, dmu), (static_set, static_modes)
    setting = read_setting(*block, version, kmax, changes, statics, digits)
    setting, count = _counted(setting, count)
    labels = results.labels(setting.basis, setting.perturbation)
    check_rows(count, len(labels))
    values, rows = (
        iter(setting.evaluate(partial(results.coefficients, count), "the coefficients")),
        [],
    )
    for _ in range(count):
        k = next(values)
        rows += [(*k, kind, str(n), *next(values), *next(values)) for kind, n in labels]
    keys = ("kR_re", "kR_im", "kind", "n")
    notes = ["c takes the principal root of each A2; Ac = A c is the same for either.", _SIGN_NOTE]
    return _table(
        "rse-coefficients", setting, (*keys, *complex_columns("Ac", "c")), rows, keys, notes
    )


def rse_fields(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    l: NumberLike,
    pol: str,
    version: NumberLike,
    kmax: NumberLike,
    shell: Any,
    deps: Any = None,
    dmu: Any = None,
    static_set: NumberLike = None,
    static_modes: NumberLike = None,
    count: NumberLike = None,
    r: Sweep,
    surface: str = "inside",
    digits: NumberLike = None,
) -> Table:
    """The fields of the first `count` perturbed states of `rse`, at radii r inside the sphere.

    The components are those of `fields`, normalized by (10). `surface` says which side of an
    interface or of the edge of a shell is meant.
    """
    block = read_block(eps, mu, layer, medium, l, pol)
    system, radii = block[0].system, radius_axis(r, "r")
    sides = Sides(system, [radii], surface)
    (points,), surface = sides.points, sides.surface
    if any(point.region == len(system.layers) for point in points):
        raise InputError("the expansion holds inside the sphere only: r must be 1 or less")
    changes, statics = (shell, deps, dmu), (static_set, static_modes)
    setting = read_setting(*block, version, kmax, changes, statics, digits)
    setting, count = _counted(setting, count)
    check_rows(count, len(points))
    evaluate = partial(results.fields, count, points, surface == "outside")
    values, rows = iter(setting.evaluate(evaluate, "the perturbed fields")), []
    for _ in range(count):
        k = next(values)
        for index in range(len(points)):
            rows.append((*k, *radii.cells(index), *next(values), *next(values), *next(values)))
    parameters, notes = setting.parameters | {"r": radii.text}, [_SIGN_NOTE]
    edges = {edge for piece in setting.perturbation.pieces for edge in (piece.inner, piece.outer)}
    if any(point.r and point.r in {*edges, *system.radii} for point in points):
        parameters["surface"] = surface
        notes.append(f"A radius on an interface is taken just {surface} it (--surface).")
    keys = ("kR_re", "kR_im", *radii.columns)
    columns = (*keys, *complex_columns("F1", "F2", "F3"))
    return _table("rse-fields", replace(setting, parameters=parameters), columns, rows, keys, notes)


def _counted(setting: Setting, count: NumberLike) -> tuple[Setting, int]:
    size = len(setting.basis.states)
    if count is None:
        return setting, size
    number = integer(count, f"count, for a basis of {size} states,", 1, size)
    return replace(setting, parameters=setting.parameters | {"count": str(number)}), number


def _table(
    quantity: str,
    setting: Setting,
    columns: tuple[str, ...],
    rows: Sequence[tuple[str, ...]],
    keys: tuple[str, ...],
    notes: list[str],
) -> Table:
    basis, system = setting.basis, setting.basis.block.system
    problem = f"{EQUATIONS[basis.version]}, truncated to N = {len(basis.states)} states"
    if basis.static_modes:
        problem += f" and {len(basis.static_modes)} static modes with lambda > 0"
    notes = [f"The problem is {problem}.", *notes, *setting.notes]
    if setting.assurance == "double":
        notes.append("Computed in double precision: the last digits may be wrong.")
    edge = max(piece.outer for piece in setting.perturbation.pieces)
    if converges(basis.block, 3, 0, 0, system.point(edge), system.point(edge * 99 / 100)) != "yes":
        notes.append("The basis is impedance-matched, and the expansion may not converge with N.")
    return Table(
        quantity,
        setting.parameters,
        columns,
        tuple(rows),
        setting.digits,
        setting.assurance,
        keys=keys,
        notes=tuple(notes),
    )
