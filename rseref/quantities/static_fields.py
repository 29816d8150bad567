"""`static_fields`."""

from functools import partial
from itertools import product
from typing import Unpack

from rseref import limits, parallel
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.exact import integer
from rseref.model.bodies import Sphere
from rseref.model.system import Polarization
from rseref.model.values import PointsLike, Surface, WholeLike, read_choice
from rseref.optics.addition import POLARIZATIONS
from rseref.optics.harmonics import vector_harmonics
from rseref.optics.space import Place, in_space
from rseref.optics.space_series import static_over_r
from rseref.optics.static_spectrum import static_eigenvalues
from rseref.quantities.arguments import read_digits, require_constant
from rseref.quantities.grids import Row
from rseref.quantities.places import locate, read_positions
from rseref.quantities.public import SphereKeywords, given_sphere, public
from rseref.quantities.scalars import check_rows
from rseref.quantities.space_bases import require_uniform_layers, static_block_of
from rseref.roots.root import Root
from rseref.table import Table, complex_columns


@public
def static_fields(
    sphere: Sphere | None = None,
    *,
    l: WholeLike,
    pol: Polarization,
    m: WholeLike,
    count: WholeLike,
    at: PointsLike,
    surface: Surface = "inside",
    digits: WholeLike = 50,
    jobs: WholeLike = 1,
    **keywords: Unpack[SphereKeywords],
) -> Table:
    """The static modes (7) at points in space: E = -grad psi for TM, and iH = -grad psi for TE.

    The potential psi is that of `static_modes` for set 1, times the harmonic Y_lm. The integral of
    eps E.E, or of mu iH.iH, over all space is 1.

    Parameters
    ----------
    l : int
        The angular momentum, 0 or more. Unlike resonant states, static modes have l = 0 too.
    count : int
        How many modes, by rising modulus of their eigenvalue lambda.

    Returns
    -------
    Table
        For each mode `n` and each point: `lambda` R, and the fields Ex to iHz.

    Examples
    --------
    >>> table = rseref.static_fields(eps=4, l=1, pol="TM", m=0, count=1, at=(0, 0, 0), digits=6)
    >>> table.text("lambda_re"), table.text("Ez_re")
    (['2.46054e+00'], ['-3.46124e-01'])
    """
    sphere, digits = given_sphere(sphere, keywords), read_digits(digits)
    require_constant(sphere, "the static modes")
    require_uniform_layers(sphere.system)
    order = integer(l, "l", 0, limits.MAX_L)
    block = static_block_of(sphere.system, order, read_choice(pol, "pol", POLARIZATIONS))
    azimuthal, size = integer(m, "m", -order, order), integer(count, "count", 0, limits.MAX_STATES)
    positions = read_positions(at, sphere.radius_in_metres, digits)
    processes = parallel.read_jobs(jobs)
    places, sides, notes = locate(block.system, positions.values, surface)
    check_rows(size, len(places))

    def evaluate(root: Root, where: Place, ar: Arithmetic) -> list[Value]:
        vector = static_over_r(ar, block, root.at(ar), where.point)
        harmonics = vector_harmonics(ar, order, azimuthal, where.direction)
        return [root.at(ar), *in_space(ar, block.pol, vector, harmonics)]

    roots = static_eigenvalues(block, 1, size, first_bits(digits))

    def row(indices: tuple[int, int]) -> Row:
        n, index = indices
        values = certain(partial(evaluate, roots[n - 1], places[index]), digits, f"static mode {n}")
        return (str(n), *positions.cells(index), *(part for value in values for part in value))

    every = list(product(range(1, len(roots) + 1), range(len(places))))
    rows = parallel.spread("proving digits", row, every, processes)
    own = {"l": str(order), "pol": block.pol, "m": str(azimuthal), "count": str(size)}
    columns = complex_columns("lambda", "Ex", "Ey", "Ez", "iHx", "iHy", "iHz")
    return Table(
        "static-fields",
        sphere.parameters | own | {"at": positions.text} | sides,
        ("n", *positions.columns, *columns),
        tuple(rows),
        digits,
        keys=("n", *positions.keys),
        notes=("The amplitude of psi is the principal root of its A2.", *notes),
    )
