"""The Green's function of the perturbed sphere, from its truncated problem.

Put a version's series for G0 into Dyson's equation G = G0 - k G0 dP G. Its regular part is

    G(r, r') = D(r) [ sum over the perturbed states of F(r) (x) F(r') / (k - k_nu)  +  S / k ] D(r')

with D of (84) and the screened static pole S = Psi_j(r) W_jj' Psi_j'(r'). In version 2 each term
has the factor k_nu / k, as in (19), and there is no S. The sum runs over every eigenvector, so it
is one linear solve.
"""

from collections.abc import Sequence

import numpy as np

from rseref import work
from rseref.arithmetic.base import Value
from rseref.expansion.arrays import Array
from rseref.expansion.eigenstates import symmetric_matrix
from rseref.expansion.problem import Problem
from rseref.expansion.screening import Overlaps, Screening, tangential_statics
from rseref.expansion.shell_overlaps import shell_overlaps
from rseref.model.system import Point


def perturbed_green(
    problem: Problem,
    wave_numbers: Sequence[Value],
    points: Sequence[Point],
    sources: Sequence[Point],
    *,
    outside: bool,
) -> Array:
    """G, indexed by k, r, r', i and j. No point is the origin."""
    la, version, functions = problem.la, problem.version, problem.functions
    every, size = [*points, *sources], len(functions.k)
    electric, magnetic = shell_overlaps(functions, problem.perturbation)
    fields, statics = (
        [np.hstack(columns) for columns in zip(*vectors, strict=True)]
        for vectors in zip(*map(functions.at, every), strict=True)
    )
    screened = Screening(la, version, _with_probes(problem, magnetic, fields, statics)).matrix
    matrix = symmetric_matrix(la, version, functions.k, electric + screened[:size, :size])

    # From here on a column is one component at one point, the component changing slowest.
    roots = la.each(la.ar.sqrt, functions.k)[:, None]
    dressed = version.coefficient(np.hstack([fields[0], screened[:size, size:]]), roots, 1)
    pole = la.zeros(3 * len(every), 3 * len(every))
    pole[len(every) :, len(every) :] = -screened[size:, size:]
    factors = la.zeros(3, len(every))
    for index, point in enumerate(every):
        found = problem.perturbation.field_factors(la, version, point.r, outside=outside)
        factors[:, index] = np.hstack(found)
    columns = np.arange(factors.size).reshape(factors.shape)
    here, there = columns[:, : len(points)].ravel(), columns[:, len(points) :].ravel()
    pole, scale = pole[np.ix_(here, there)], np.outer(factors.flat[here], factors.flat[there])

    blocks, one = [], la.identity(size)
    for k in work.tracked("summing over the perturbed states", wave_numbers):
        pencil = matrix * k - one if version.inverts_k else (one * k - matrix) * k
        green = la.product(dressed[:, here].T, la.solve(pencil, dressed[:, there])) + pole / k
        blocks.append((green * scale).reshape(3, len(points), 3, len(sources)))
    return np.array(blocks).transpose(0, 2, 4, 1, 3)


def _with_probes(
    problem: Problem, parts: Overlaps, fields: list[Array], statics: list[Array]
) -> Overlaps:
    """The overlaps, with one more function for the second and the third component at each point.

    The overlap of such a probe with any function is that function's value, and with another probe
    0. Screening turns these into F_n - V_nj W Psi at the point, and into -S.
    """
    la, version = problem.la, problem.version
    (_, tangential, radial), (_, second, third) = fields, statics
    size, probes = len(radial), 2 * radial.shape[1]

    def part(name: str, rows: int, columns: int) -> Array:
        return parts.pop(name) if name in parts else la.zeros(rows, columns)

    def bordered(name: str, border: Array) -> Array:
        return np.block([[part(name, size, size), border], [border.T, la.zeros(probes, probes)]])

    def static(mixed: str, own: str, border: Array) -> Overlaps:
        count = len(border)
        return {
            mixed: np.vstack([part(mixed, size, count), border.T]),
            own: part(own, count, count),
        }

    if not version.splits_components:
        both = {"HH": bordered("HH", np.hstack([tangential, radial]))}
        return both | static("HS", "SS", np.hstack([second, third]))
    nothing, functions = la.zeros(*radial.shape), tangential_statics(version, radial, second)
    return {
        "KK": bordered("KK", np.hstack([tangential, nothing])),
        "NN": np.hstack([part("NN", size, size), nothing, radial]),
    } | static("KP", "PP", np.hstack([functions, la.zeros(*functions.shape)]))
