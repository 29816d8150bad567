"""`rse_3d` and `rse_3d_matrix`, and how their truncated problem is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Unpack

from rseref import limits, work
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import Parts, first_bits
from rseref.arithmetic.exact import RealLike, integer
from rseref.errors import InputError, argument
from rseref.expansion.basis import StaticChoice
from rseref.expansion.problem import with_amplitudes
from rseref.expansion.shaped.basis import (
    POLARIZATIONS,
    CoupledBasis,
    azimuths,
    coupled_basis,
    estimated_size,
)
from rseref.expansion.shaped.change import ShapedChange
from rseref.expansion.shaped.cubature import check_symmetry, extra_degree
from rseref.expansion.shaped.fitted import FITTED, SMOOTH_SET
from rseref.expansion.shaped.problem import CoupledProblem, checked_digits
from rseref.expansion.versions import WITH_STATIC_MODES
from rseref.model.bodies import Body, Sphere
from rseref.model.system import Block, System
from rseref.model.values import PlotFile, WholeLike
from rseref.optics.resonances.cutoff import cutoff
from rseref.optics.resonances.spectrum import resonant_states
from rseref.quantities.arguments.blocks import (
    Parameters,
    read_static_basis,
    require_constant,
    require_simple_static_pole,
)
from rseref.quantities.arguments.sweeps import Row, check_rows
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.quantities.expansion.changes import GivenShape, SpatialChange, read_shaped_change
from rseref.quantities.expansion.setting import (
    DOUBLE_DIGITS,
    DOUBLE_NOTE,
    EXPANSION,
    Truncation,
    check_precision,
    check_size,
    in_doubles,
    matching_notes,
    problem_note,
    read_truncation,
    truncation_of,
)
from rseref.quantities.public import SphereKeywords
from rseref.roots.regions import Disc
from rseref.roots.root import Root
from rseref.table import complex_columns


@dataclass(frozen=True)
class CoupledSetting:
    """The truncated problem, and what its table records. `extra` is that of `Cubature`."""

    basis: CoupledBasis
    perturbation: ShapedChange
    extra: int
    digits: int
    parameters: Parameters
    notes: tuple[str, ...]

    def values(
        self,
        values: Callable[[CoupledProblem], Sequence[Value]],
        what: str,
        columns: Row,
        keys: Row = (),
        key_cells: Sequence[Row] = (),
        notes: Sequence[str] = (),
    ) -> Values:
        """The values fill `columns`, row by row, after the cells of the keys."""

        def solved(ar: Arithmetic) -> Sequence[Value]:
            return values(CoupledProblem(ar, self.basis, self.perturbation, self.extra))

        parts: list[Parts]
        if self.digits <= DOUBLE_DIGITS:
            parts, assurance, last = in_doubles(solved, self.digits), "double", DOUBLE_NOTE
        else:
            (parts, decades), assurance = checked_digits(solved, self.digits, what), "checked"
            last = (
                "Checked, not proven: two runs that differ in precision and quadrature give these "
                f"digits. A part given as 0 is below 1e-{decades} of the largest value."
            )
        texts = iter(text for pair in parts for text in pair)
        rows = list(zip(*(texts for _ in columns), strict=True))
        if keys:
            rows = [(*first, *rest) for first, rest in zip(key_cells, rows, strict=True)]
        basis = self.basis
        first_note = problem_note(basis.version, len(basis.labels), basis.static_mode_count)
        reach = f"The basis is proven to hold every state in the disc; l reaches {basis.highest_l}."
        every = (first_note, reach, *notes, *self.notes, last)
        return Values((*keys, *columns), rows, keys, every, self.parameters, assurance)


@tabulated
def rse_3d(
    sphere: Sphere | None = None,
    *,
    version: WholeLike,
    kmax: RealLike,
    m: WholeLike | None = None,
    shape: str | None = None,
    outside: bool = False,
    deps: SpatialChange | None = None,
    dmu: SpatialChange | None = None,
    static_set: WholeLike | None = None,
    static_modes: WholeLike | None = None,
    digits: WholeLike = DOUBLE_DIGITS,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The eigenvalues of a truncated resonant-state expansion, for a change of any shape.

    The basis is every state of the sphere with |kR| < kmax, of every l and both polarizations.
    The change couples them all.

    Parameters
    ----------
    m : int, optional
        Solve one azimuthal block of a change that is symmetric about z: the TM states with
        cos(m phi) and the TE states with sin(m phi), or both kinds for m = 0. Without it, all m
        are coupled.
    shape : str, optional
        "ball:RADIUS:Z", "ball:RADIUS:X:Y:Z", "spheroid:ACROSS:ALONG" with the two semi-axes, or
        "cylinder:RADIUS:HALF_HEIGHT". The axis is z, and lengths are in units of R or have a unit.
        Without a shape, the change fills the sphere.
    outside : bool
        Change the rest of the sphere, and not the inside of the shape.
    deps, dmu : number, str, array or function, optional
        The change of eps and of mu: a number, a polynomial in r / R such as "1-r^2", or a symmetric
        tensor in x, y and z, as "diag(xx,yy,zz)", "tensor(xx,yy,zz,yz,xz,xy)" or a 3 x 3 array. A
        function of x, y and z in units of R may return numbers or such arrays. It should be smooth;
        let `shape` make the jump.
    static_set : {1, 2, 3, "fitted"}, optional
        The static modes of versions 1 and 3, by default set 1. "fitted" is for version 1: it adds
        to set 3 potentials with a kink on the surface of the shape, and restores the order 3.
    static_modes : int, optional
        How many static modes with lambda > 0 each block has in versions 1 and 3; by default as
        many as it has resonant states.
    digits : int
        The significant digits of each part. Up to 15, the work is done in double precision. More
        are `checked` by two runs that differ in precision and quadrature, for a small basis.

    Returns
    -------
    Table
        The N wave numbers `kR`, by rising modulus and then real part. A degenerate one is repeated.

    Examples
    --------
    >>> ball = {"shape": "ball:0.8:0.15", "outside": True, "deps": -3}
    >>> table = rseref.rse_3d(rseref.Sphere(eps=4), version=4, kmax=5, m=1, **ball, digits=8)
    >>> len(table), table.rows[3]
    (74, ('1.8022855e+00', '-2.5939289e-01'))
    """
    return Tabulation(_rse_3d)


def _rse_3d(row: InputRow) -> Values:
    return _setting_of(row).values(_wave_numbers, "the eigenvalues", complex_columns("kR"))


def _wave_numbers(problem: CoupledProblem) -> list[Value]:
    return list(problem.wave_numbers())


@tabulated
def rse_3d_matrix(
    sphere: Sphere | None = None,
    *,
    version: WholeLike,
    kmax: RealLike,
    m: WholeLike | None = None,
    shape: str | None = None,
    outside: bool = False,
    deps: SpatialChange | None = None,
    dmu: SpatialChange | None = None,
    static_set: WholeLike | None = None,
    static_modes: WholeLike | None = None,
    digits: WholeLike = DOUBLE_DIGITS,
    jobs: WholeLike = 1,
    **keywords: Unpack[SphereKeywords],
) -> Tabulation:
    """The matrices of `rse_3d`: V and Vt, which is V-tilde, or U in version 2.

    Parameters
    ----------
    m, shape, outside, deps, dmu, static_set, static_modes, digits
        As in `rse_3d`.

    Returns
    -------
    Table
        A row for each `matrix` and each two states. The first state is row `n` of `states` for its
        `l` and `pol`, with the real harmonic `m` of `harmonics`; `np`, `lp`, `polp` and `mp` name
        the second. `element` takes A_n as the principal root of A2, and `AVA` = A_n element A_n'
        is the same for either root.

    Examples
    --------
    >>> ball = {"shape": "ball:0.8:0.15", "outside": True, "deps": -3}
    >>> table = rseref.rse_3d_matrix(eps=4, version=2, kmax=2, m=1, **ball, digits=6)
    >>> table.rows[2][:11]
    ('U', '1', 'TE', '-1', '1', '1', 'TE', '-1', '3', '2.31100e-02', '2.54786e-03')
    """
    return Tabulation(_rse_3d_matrix)


def _rse_3d_matrix(row: InputRow) -> Values:
    setting = _setting_of(row)
    names = setting.basis.version.matrices
    states = [(str(l), pol, str(m), str(n)) for (l, m, pol), n in setting.basis.labels]
    check_rows(len(names), len(states), len(states))
    keys = ("matrix", "l", "pol", "m", "n", "lp", "polp", "mp", "np")
    cells = [(name, *first, *second) for name, first, second in product(names, states, states)]
    note = (
        "n counts the states of each l and pol from 1. The harmonic has cos(m phi) for m >= 0 and "
        "sin(m phi) for m < 0. AVA = A_n element A_n' does not depend on the sign of A_n; element "
        "takes the principal root of A2."
    )
    columns = complex_columns("AVA", "element")
    return setting.values(_elements, "the matrix elements", columns, keys, cells, [note])


def _elements(problem: CoupledProblem) -> list[Value]:
    matrices = [problem.bare()]
    if problem.version.is_screened:
        matrices.append(problem.screened())
    return [x for matrix in matrices for x in with_amplitudes(matrix, problem.amplitudes).flat]


def _setting_of(row: InputRow) -> CoupledSetting:
    change = GivenShape(row["shape"], row["outside"], row["deps"], row["dmu"])
    return read_coupled_setting(row.sphere, row["m"], truncation_of(row), change, row.digits)


def read_coupled_setting(
    sphere: Body,
    m: WholeLike | None,
    truncation: Truncation,
    change: GivenShape,
    digits: int,
) -> CoupledSetting:
    require_constant(sphere, EXPANSION)
    if sphere.system.is_graded:
        raise InputError(
            f"the basis must have uniform layers; give the graded part as {argument('deps')} or "
            f"{argument('dmu')}: a polynomial in r, or in Python any function"
        )
    version, disc, parameters = read_truncation(sphere, truncation)
    perturbation, changed = read_shaped_change(sphere, change)
    perturbation.check(version)
    order = _read_azimuthal_block(m, perturbation)
    if order is not None:
        parameters["m"] = str(order)
    check_precision(digits, has_function=perturbation.has_function)
    dipole = Block(sphere.system, 1, "TE")
    is_fitted = truncation.static_set == FITTED and version is WITH_STATIC_MODES
    if is_fitted and not sphere.system.is_homogeneous:
        raise InputError("the static set fitted needs a homogeneous sphere as its basis; use set 1")
    given_set = SMOOTH_SET if is_fitted else truncation.static_set
    static_set, modes, chosen, notes = read_static_basis(
        dipole, version.series, given_set, truncation.static_modes
    )
    if is_fitted:
        chosen["static_set"] = FITTED
    extra, error = extra_degree(perturbation, version, order)
    if error:
        notes += (
            f"The change is not smooth, and the quadrature resolves it only to about {error:.0e}. "
            "Where it jumps, let the shape make the jump. It must not take eps or mu through 0.",
        )
    states = basis_states(sphere.system, disc, order, digits)
    channels = sum(len(azimuths(block.l, block.pol, order)) for block, _ in states)
    check_size((modes or 0) * channels, "static modes", digits, limits.MAX_CHECKED_BASIS)
    choice = StaticChoice(static_set, modes)
    basis = coupled_basis(
        perturbation, version, order, states, choice, first_bits(digits), is_fitted=is_fitted
    )
    for material in perturbation.changed:
        if fitted := basis.fitted_potentials(perturbation.shape, material):
            notes += (f"{fitted.count} potentials fit the shape, for the change of {material}.",)
    notes += tuple(
        matching_notes(dipole, max(interval.end for interval in perturbation.intervals()))
    )
    parameters = sphere.parameters | parameters | changed | chosen
    return CoupledSetting(basis, perturbation, extra, digits, parameters, notes)


def _read_azimuthal_block(m: WholeLike | None, perturbation: ShapedChange) -> int | None:
    if m is None:
        return None
    if perturbation.shape and not perturbation.shape.is_axial:
        raise InputError(f"a ball off the z axis couples all m: leave out {argument('m')}")
    order = integer(m, "m", 0, limits.MAX_COUPLED_L)
    check_symmetry(perturbation, order)
    return order


def basis_states(
    system: System, disc: Disc, m: int | None, digits: int
) -> list[tuple[Block, list[Root]]]:
    """The blocks that have states in the disc, by rising l, with those states."""
    if system.is_empty:
        raise InputError("the basis is empty: this sphere is the same as its surroundings")
    kmax, limit = float(disc.bounds.right), limits.MAX_CHECKED_BASIS
    check_size(int(estimated_size(system, kmax, m)), "states or so", digits, limit)
    blocks = []
    for pol in POLARIZATIONS:
        end = cutoff(system, pol, disc)
        if end.highest is None:
            raise InputError(f"the basis has no known end in l: {end.reason}")
        if end.highest > limits.MAX_COUPLED_L:
            raise InputError(
                f"the basis may reach l = {end.highest}, past the limit of {limits.MAX_COUPLED_L}"
            )
        blocks += [Block(system, l, pol) for l in range(max(m or 0, 1), end.highest + 1)]
    found, size = [], 0
    for block in work.tracked("finding the basis", sorted(blocks, key=lambda block: block.l)):
        require_simple_static_pole(block)
        with work.reporting_to(None):
            roots = resonant_states(block, disc, first_bits(digits))
        size += len(roots) * len(azimuths(block.l, block.pol, m))
        check_size(size, "states or more", digits, limit)
        if roots:
            found.append((block, roots))
    if not found:
        orders = f" with l >= {m}" if m else ""
        raise InputError(f"the basis is empty: no state{orders} has |kR| < {kmax:.6g}")
    return found
