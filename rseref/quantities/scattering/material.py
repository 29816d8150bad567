"""`material`."""

from fractions import Fraction

from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain
from rseref.arithmetic.exact import Exact, square_root
from rseref.arithmetic.polynomials import ZERO
from rseref.errors import InputError, argument, quoted
from rseref.model.bodies import Body, Sphere
from rseref.model.profiles import Material
from rseref.model.values import MaterialLike, PlotFile, Sweep, WholeLike
from rseref.optics.waves.host import Host
from rseref.quantities.arguments.remarks import k_text, range_notes
from rseref.quantities.driver import InputRow, Tabulation, Values, tabulated
from rseref.table import complex_columns
from rseref.units import METRES

_NO_RADIUS = "Without a radius, k is the vacuum wave number in 1/um."


@tabulated
def material(
    *,
    eps: MaterialLike | None = None,
    mu: Sweep | None = None,
    index: Sweep | None = None,
    radius: str | None = None,
    k: Sweep,
    digits: WholeLike = 20,
    jobs: WholeLike = 1,
    plot: PlotFile = None,
) -> Tabulation:
    """The permittivity and the refractive index of a material, as every other function takes them.

    It needs no radius if k and the parameters of the material all have units, or if none has.

    Returns
    -------
    Table
        For each k, `eps` and `n` = sqrt(eps) sqrt(mu), with Im n >= 0 unless there is gain.

    Examples
    --------
    >>> table = rseref.material(eps="silver_rakic", k="2eV", digits=8)
    >>> table.text("eps_re"), table.text("eps_im")
    (['-1.3754872e+01'], ['1.0534723e+00'])
    """
    return Tabulation(_material, radius_for_units=METRES["um"], has_body=False)


def _body(row: InputRow, radius: str | None) -> Body:
    if row["eps"] is None and row["index"] is None:
        raise InputError(f"give the material: {argument('eps')} or {argument('index')}")
    body = Sphere(row["eps"], row["mu"], index=row["index"], radius=radius)
    if body.system.is_graded or body.system.has_conductor:
        raise InputError("a graded material or a perfect conductor has no one eps and index")
    return body


def _as_given(row: InputRow) -> Body:
    return _body(row, row["radius"])


def _in_micrometres(row: InputRow) -> Body:
    """The material for a k with a unit, if that makes sense without a radius."""
    body, larger = _body(row, "1um"), _body(row, "2um")
    one, other = body.system.layers[0], larger.system.layers[0]
    for own, scaled in ((one.eps, other.eps), (one.mu, other.mu)):
        first, second = own.exactly_at(row["k"]), scaled.exactly_at(row["k"] * 2)
        if first and second and first[0] * second[1] != first[1] * second[0]:
            raise InputError(
                f"{quoted(own.text)} has a parameter without a unit; give it one, or add "
                f"{argument('radius', '1um')}"
            )
    return body


def _material(row: InputRow) -> Values:
    k, have_units = row["k"], row.axis("k").have_units
    is_unscaled = row["radius"] is None and True in have_units
    if is_unscaled and False in have_units:
        raise InputError(f"give every k a unit, or none, or add {argument('radius', '1um')}")
    body = row.shared(_in_micrometres if is_unscaled else _as_given, "k")
    fixed = body.system.layers[0].fixed_at(k)
    if any(model.is_infinite_at(k) for model in fixed.dispersions):
        raise InputError(f"at k = {k_text(k)} the material is infinite")

    def evaluate(ar: Arithmetic) -> list[Value]:
        if fixed.eps.is_zero_at(k):
            return [ZERO, ZERO]
        host = Host(ar, 1, fixed, ar.number(k))
        eps = host.eps if fixed.eps.depends_on_k else fixed.eps.value
        return [eps, ZERO if fixed.mu.is_zero_at(k) else _exact_if_rational(host.n, fixed)]

    eps, n = certain(evaluate, row.digits, f"the material at k = {k_text(k)}")
    parameters = {name: text for name, text in body.parameters.items() if name != "radius"}
    notes = (*body.notes, *range_notes(body, [k]), *([_NO_RADIUS] if is_unscaled else []))
    return Values(complex_columns("eps", "n"), [(*eps, *n)], notes=notes, parameters=parameters)


def _exact_if_rational(n: Value, material: Material) -> Value:
    """A rational index may lie exactly between two decimals, which no ball could show."""
    if not material.is_constant:
        return n
    square = material.index_squared
    modulus = square_root(square.norm())
    if not isinstance(modulus, Fraction):
        return n
    re, im = (square_root((modulus + sign * square.re) / 2) for sign in (1, -1))
    if not (isinstance(re, Fraction) and isinstance(im, Fraction)):
        return n
    root = Exact(re, im if square.im >= 0 else -im)
    return root if (complex(root) * complex(n).conjugate()).real > 0 else -root
