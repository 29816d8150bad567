"""The values that tables list, in their order, with each part that a symmetry cancels set to 0.

For real materials, mirroring every state in a value conjugates it up to a sign. A value that the
mirror leaves in place is therefore real or imaginary, which no ball could show.
"""

from itertools import product

import numpy as np

from rseref.arithmetic.base import Arithmetic, Value
from rseref.expansion.arrays import Array
from rseref.expansion.basis import BlockBasis, is_on_an_axis
from rseref.expansion.perturbation import Perturbation
from rseref.expansion.problem import Problem
from rseref.model.system import Point


def wave_numbers(problem: Problem) -> list[Value]:
    return list(problem.solve().k)


def elements(problem: Problem) -> list[Value]:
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


def with_amplitudes(matrix: Array, amplitudes: Array) -> Array:
    """The pair A_n X_nm A_m and X_nm in place of each element."""
    return np.stack([matrix * amplitudes * amplitudes[:, None], matrix], axis=-1)


def labels(basis: BlockBasis, perturbation: Perturbation) -> list[tuple[str, int]]:
    """The kind and number of each function that has a coefficient."""
    states = range(1, len(basis.states) + 1)
    if not basis.version.is_screened or not perturbation.meets_static_pole:
        return [("F", n) for n in states]
    kinds = ["F", *basis.version.series.state_functions]
    modes = list(range(1, len(basis.static_modes) + 1))
    if basis.zero_mode:
        modes.append(0)
    return [*product(kinds, states), *product(["static"], modes)]


def coefficients(count: int, problem: Problem) -> list[Value]:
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


def fields(count: int, points: list[Point], outside: bool, problem: Problem) -> list[Value]:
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


def on_either_axis(ar: Arithmetic, x: Value) -> Value:
    """x is known to be real or imaginary, and a part that is certainly not 0 says which."""
    if abs(x.real) > abs(x.imag):
        return ar.on_axis(x, real=True)
    return ar.on_axis(x, real=False) if abs(x.imag) > abs(x.real) else x
