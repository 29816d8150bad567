"""The truncated problem of one block: its matrices, its states and its Green's function."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rseref import work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.expansion.arrays import Array, Arrays, arrays_of
from rseref.expansion.basis import BasisFunctions, BlockBasis, is_on_an_axis
from rseref.expansion.eigenstates import eigenstates, symmetric_matrix
from rseref.expansion.perturbation import Perturbation
from rseref.expansion.screening import Overlaps, Screening, tangential_statics, unscreened
from rseref.expansion.shell_overlaps import shell_overlaps
from rseref.model.system import Point
from rseref.optics.waves.radial import Vector


@dataclass(frozen=True)
class PerturbedStates:
    """They go by rising |k| and then Re k. `on_axis` marks those that are their own mirror images.

    Coefficients have a column for each state, and are named by the functions that they multiply:
    F for the states (91), and the rest as in `Screening.static_coefficients`.
    """

    k: Array
    on_axis: Array
    coefficients: dict[str, Array]


class Problem:
    """Use it inside `ar.working()`."""

    def __init__(self, ar: Arithmetic, basis: BlockBasis, perturbation: Perturbation) -> None:
        self.la: Arrays = arrays_of(ar)
        self.basis, self.perturbation, self.version = basis, perturbation, basis.version
        self.functions = BasisFunctions(self.la, basis)
        self.is_mirrored = basis.is_mirrored and perturbation.is_real

    def bare(self) -> Array:
        """V_nm of (16) or (84), or U_nm of (23). The overlaps are too large to keep for it."""
        electric, magnetic = shell_overlaps(self.functions, self.perturbation)
        return electric + unscreened(magnetic) if magnetic else electric

    @cached_property
    def _eliminated(self) -> tuple[Array, Screening | None]:
        electric, magnetic = shell_overlaps(self.functions, self.perturbation)
        if not magnetic:
            return electric, None
        screening = Screening(self.la, self.version, magnetic)
        return electric + screening.matrix, screening

    def screened(self) -> Array:
        """V~ of (17) or (85), or U of (23)."""
        return self._eliminated[0]

    def matrix(self) -> Array:
        """The complex symmetric matrix of (18) or (24)."""
        return symmetric_matrix(self.la, self.version, self.functions.k, self.screened())

    def solve(self, count: int = 0) -> PerturbedStates:
        """Every wave number; or the first `count` states, with their coefficients."""
        if self.perturbation.is_zero:
            return self._unperturbed(count)
        (k, _, on_axis), vectors = eigenstates(
            self.la,
            self.version,
            self.matrix(),
            is_mirrored=self.is_mirrored,
            with_vectors=count > 0,
        )
        if not count:
            return PerturbedStates(k, on_axis, {})
        k, on_axis = k[:count], on_axis[:count]
        c, screening = self._normalized(k, on_axis, vectors[:, :count]), self._eliminated[1]
        static = screening.static_coefficients(c) if screening else {}
        return PerturbedStates(k, on_axis, {"F": c} | static)

    def _normalized(self, k: Array, on_axis: Array, vectors: Array) -> Array:
        """Eigenvectors whose squares sum to 1 give fields with the norm (10).

        The sign makes the sum of c_n E_n(R) a principal square root.
        """
        la, ar = self.la, self.la.ar
        roots = la.each(ar.sqrt, self.functions.k)
        c = self.version.coefficient(vectors, roots[:, None], la.each(ar.sqrt, k))
        edge = la.product(self._surface_values().T, c)[0]
        square = edge * edge / (vectors * vectors).sum(axis=0)
        square[on_axis] = [ar.on_axis(value, real=True) for value in square[on_axis]]
        return c * (la.each(ar.sqrt, square) / edge)

    def _surface_values(self) -> Array:
        """E_n(R), as a column."""
        radius = self.la.array([self.la.ar.number(self.basis.block.system.radii[-1])])
        return self.functions.layers[-1].states.at(radius)[0]

    def _unperturbed(self, count: int) -> PerturbedStates:
        """With no change the states are the basis. No ball could show that c is 0 or +-1."""
        ar, system, states = self.la.ar, self.basis.block.system, self.basis.states[: count or None]
        k = self.functions.k[: len(states)]
        on_axis = np.array([self.is_mirrored and is_on_an_axis(root) for root in states])
        if not count:
            return PerturbedStates(k, on_axis, {})
        c = self.la.zeros(len(self.basis.states), count)
        for n, edge in enumerate(self._surface_values()[:count, 0]):
            square = edge * edge
            if on_axis[n] or self.basis.has_real_square_at(system.radii[-1]):
                square = ar.on_axis(square, real=True)
            c[n, n] = exact_sign(ar, ar.sqrt(square) / edge)
        return PerturbedStates(k, on_axis, {"F": c})

    def fields(self, states: PerturbedStates, point: Point, *, outside: bool) -> Sequence[Array]:
        """The three components at one radius, for each state: (12), (20), or D times the sums
        before (82). `outside` picks the side on the edge of a shell.
        """
        la, total = self.la, self.la.zeros(3, len(states.k))
        if not point.r:
            return list(total)
        (e, k, n), (_, second, third) = self.functions.at(point)
        vectors: dict[str, Vector] = {
            "F": (e, k, n),
            "KN": (None, k, n),
            "K": (None, k, None),
            "N": (None, n, None),
            "static": (None, second, None if self.version.splits_components else third),
        }
        for name, coefficients in states.coefficients.items():
            for component, values in enumerate(vectors[name]):
                if values is not None and len(coefficients):
                    total[component] += la.product(values.T, coefficients)[0]
        factors = self.perturbation.field_factors(la, self.version, point.r, outside=outside)
        return [values * factor for values, factor in zip(total, factors, strict=True)]


def exact_sign(ar: Arithmetic, unit: Value) -> Value:
    """A value that is known to be 1 or -1, made exact once it is certain which."""
    if unit.real > 0:
        return ar.number(1)
    return ar.number(-1) if unit.real < 0 else unit


def perturbed_green(
    problem: Problem,
    wave_numbers: Sequence[Value],
    points: Sequence[Point],
    sources: Sequence[Point],
    *,
    outside: bool,
) -> Array:
    """G of the perturbed sphere, indexed by k, r, r', i and j. No point is the origin.

    Put a version's series for G0 into Dyson's equation G = G0 - k G0 dP G. Its regular part is

        G(r, r') = D(r) [ sum over the perturbed states of F(r) (x) F(r') / (k - k_nu) + S/k ] D(r')

    with D of (84) and the screened static pole S = Psi_j(r) W_jj' Psi_j'(r'). In version 2 each
    term has the factor k_nu / k, as in (19), and there is no S. The sum runs over every
    eigenvector, so it is one linear solve.
    """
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


def on_either_axis(ar: Arithmetic, x: Value) -> Value:
    """x is known to be real or imaginary, and a part that is certainly not 0 says which."""
    if abs(x.real) > abs(x.imag):
        return ar.on_axis(x, real=True)
    return ar.on_axis(x, real=False) if abs(x.imag) > abs(x.real) else x


def with_amplitudes(matrix: Array, amplitudes: Array) -> Array:
    """The pair A_n X_nm A_m and X_nm in place of each element."""
    return np.stack([matrix * amplitudes * amplitudes[:, None], matrix], axis=-1)
