"""`rse_3d` and `rse_3d_matrix`."""

from itertools import product
from typing import Unpack

from rseref.arithmetic.base import Value
from rseref.arithmetic.exact import RealLike
from rseref.expansion.results import with_amplitudes
from rseref.expansion.shaped.coupled_problem import CoupledProblem
from rseref.model.bodies import Sphere
from rseref.model.values import PlotFile, WholeLike
from rseref.quantities.arguments.sweeps import check_rows
from rseref.quantities.expansion_3d_arguments import read_coupled_setting
from rseref.quantities.expansion_arguments import DOUBLE_DIGITS
from rseref.quantities.expansion_changes import SpatialChange
from rseref.quantities.plots import Plot
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.table import Table, complex_columns


@public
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
    plot: PlotFile = None,
    **keywords: Unpack[SphereKeywords],
) -> Table:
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
    deps, dmu : number, str or function, optional
        The change of eps and of mu: a number, a polynomial in r / R such as "1-r^2", or a function
        of x, y and z in units of R. A function should be smooth; let `shape` make the jump.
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
    sphere, picture = given_sphere(sphere, keywords), Plot(plot)
    changes, statics = (shape, outside, deps, dmu), (static_set, static_modes)
    setting = read_coupled_setting(sphere, (version, kmax), m, changes, statics, digits)
    table = setting.table("rse-3d", _wave_numbers, "the eigenvalues", complex_columns("kR"))
    return picture.of(table)


def _wave_numbers(problem: CoupledProblem) -> list[Value]:
    return list(problem.wave_numbers())


@public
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
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The matrices of `rse_3d`: V and Vt, which is V-tilde, or U in version 2.

    Parameters
    ----------
    m, shape, outside, deps, dmu, static_modes, digits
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
    sphere = given_sphere(sphere, keywords)
    changes, statics = (shape, outside, deps, dmu), (static_set, static_modes)
    setting = read_coupled_setting(sphere, (version, kmax), m, changes, statics, digits)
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
    return setting.table(
        "rse-3d-matrix", _elements, "the matrix elements", columns, (keys, cells), [note]
    )


def _elements(problem: CoupledProblem) -> list[Value]:
    matrices = [problem.bare()]
    if problem.version.is_screened:
        matrices.append(problem.screened())
    return [x for matrix in matrices for x in with_amplitudes(matrix, problem.amplitudes).flat]
