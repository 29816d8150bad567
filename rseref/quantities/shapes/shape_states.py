"""`shape_states`."""

from fractions import Fraction
from functools import partial

from flint import acb, ctx

from rseref import limits
from rseref.arithmetic.balls import Balls
from rseref.arithmetic.certain import round_ball
from rseref.arithmetic.exact import NumberLike, RealLike, integer
from rseref.arithmetic.polynomials import ONE
from rseref.errors import InputError, argument, command
from rseref.model.bodies import Body
from rseref.model.profiles import Material
from rseref.model.shapes import Cylinder, Shape, parse_shape
from rseref.model.values import Edges, MaterialLike, PlotFile, WholeLike
from rseref.optics.resonances.states import quality_factor
from rseref.quantities.arguments.regions import read_region
from rseref.quantities.arguments.remarks import region_notes
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.table import INFINITE
from rseref.units import unit_named

_NANOMETRE = unit_named("nm")
_NOTES = (
    "The digits are checked and not proven: they stayed the same when the truncation and the "
    "quadrature and the precision of the null-field method were raised.",
    "That the list is complete in the region is checked and not proven: the argument principle "
    "gave the same count at two truncations, along different contours.",
)
_TWINS_NOTE = "As eps = mu each state has a twin with the same kR; both are listed."


@tabulated
def shape_states(
    *,
    shape: str,
    eps: MaterialLike | None = None,
    mu: MaterialLike | None = None,
    index: NumberLike | None = None,
    radius: str | None = None,
    m: WholeLike,
    kmax: RealLike | None = None,
    window: Edges | None = None,
    band: Edges | None = None,
    min_q: RealLike | None = None,
    digits: WholeLike = 30,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
) -> Tabulation:
    """The resonant states of a homogeneous spheroid in vacuum, by the null-field method.

    The truncation, the quadrature and the precision rise until the digits settle, and the states
    are counted by the argument principle. Both are checked, and neither is proven.

    Parameters
    ----------
    shape : str
        "spheroid:ACROSS:ALONG" gives the semi-axes across and along the axis z, in units of R or
        with units. "ball:RADIUS:Z" is a ball centred on that axis, whose states are known exactly.
    eps : number or str, optional
        The relative permittivity, constant or dispersive, in the forms that `Sphere` takes.
    radius : str, optional
        The unit of length R, such as "100nm". With it, lengths and frequencies may have units.
    m : int
        The azimuthal number. The states of m and of -m have the same wave numbers.

    Returns
    -------
    Table
        A row for each state, by rising |kR| and then Re kR, with `kR` and `Q`, which is
        |Re kR| / (-2 Im kR). With a radius there is `wavelength_nm`, which is 2 pi R / Re kR.

    Raises
    ------
    InputError
        If the method would not converge: for a cylinder, a very long or flat body, or a region
        that holds a point where states pile up.

    Examples
    --------
    >>> region = (1.6, 1.7, -0.3, -0.2)
    >>> table = rseref.shape_states(shape="spheroid:0.8:1", eps=4, m=1, window=region, digits=8)
    >>> table.text("kR_re"), table.assurance
    (['1.6540555e+00'], 'checked')
    """
    if eps is None and index is None:
        raise InputError(f"give the material: {argument('eps')} or {argument('index')}")
    return Tabulation(_shape_states, digits=integer(digits, "digits", 1, limits.MAX_SHAPE_DIGITS))


def _shape_states(row: InputRow) -> Values:
    # Imported here, as it brings NumPy.
    from rseref.optics.null_field.determinant import Body
    from rseref.optics.null_field.search import body_states

    sphere, metres = row.sphere, row.radius
    outline = parse_shape(row["shape"], metres)
    if isinstance(outline, Cylinder):
        raise InputError(
            "the null-field method does not converge for the edges of a cylinder; "
            f"{command('rse-3d')} gives a few digits"
        )
    m = integer(row["m"], "m", -limits.MAX_SHAPE_M, limits.MAX_SHAPE_M)
    body = Body(outline, _read_material(sphere), abs(m))
    _check_shape(outline, body.extent)
    region, bounds = read_region(row["kmax"], row["window"], row["band"], row["min_q"], row.radius)
    rows = body_states(body, region, row.digits, partial(_cells, row.digits, metres))
    notes = [*_NOTES, *region_notes(sphere, region)]
    if body.is_self_dual:
        notes.append(_TWINS_NOTE)
    columns = ("kR_re", "kR_im", "Q", *([] if metres is None else [_NANOMETRE.column]))
    parameters = {"shape": outline.typed, "m": str(m)} | bounds
    return Values(columns, rows, notes=notes, parameters=parameters, assurance="checked")


def _read_material(sphere: Body) -> Material:
    (material,) = sphere.system.layers
    if not material.is_uniform:
        raise InputError("the body must be homogeneous, so eps and mu cannot depend on r")
    for name, profile in (("eps", material.eps), ("mu", material.mu)):
        if not profile.depends_on_k and profile.value == -ONE:
            raise InputError(f"at {name} = -1 the surface plasmons of all orders meet; change it")
    return material


def _check_shape(shape: Shape, extent: tuple[Fraction, Fraction]) -> None:
    if not shape.is_axial:
        raise InputError(
            f"a ball off the z axis has no azimuthal number; {command('states')} gives its states"
        )
    near, far = extent
    if far > limits.MAX_SHAPE_ELONGATION * near:
        raise InputError(
            f"{shape} is past the limit of the null-field method here: the surface must surround "
            f"the origin, at distances that differ by a factor of {limits.MAX_SHAPE_ELONGATION} "
            "at most"
        )


def _cells(digits: int, metres: Fraction | None, k: acb) -> tuple[str, ...] | None:
    """The row of a state, or None if the ball is too wide for the digits."""
    cells = [round_ball(part, digits) for part in (k.real, k.imag, quality_factor(k))]
    if metres is not None and k.real.is_zero():
        cells.append(INFINITE)
    elif metres is not None:
        circumference = Balls(ctx.prec).number(_NANOMETRE.scale(metres)).real
        cells.append(round_ball(circumference / k.real, digits))
    settled = tuple(cell for cell in cells if cell is not None)
    return settled if len(settled) == len(cells) else None
