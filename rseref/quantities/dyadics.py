"""`dyadic` and `decay`."""

from fractions import Fraction
from functools import partial
from math import ceil, log2
from typing import Any

from rseref import limits
from rseref.arithmetic.base import Arithmetic, Value
from rseref.arithmetic.certain import certain, first_bits
from rseref.arithmetic.exact import Exact, NumberLike
from rseref.errors import InputError, quoted
from rseref.model.system import Block, System
from rseref.optics.addition import POLARIZATIONS
from rseref.optics.dyadic import Dyadic
from rseref.optics.host import radiation_damping
from rseref.optics.space import place
from rseref.optics.spectrum import check_graded_phase
from rseref.quantities.arguments import Layers, Sweep, check_profiles, read_digits, read_system
from rseref.quantities.grids import Axis, Grid, radius_axis, wave_number_axis
from rseref.quantities.places import locate, read_positions, read_vector, vector_text
from rseref.table import Table, complex_columns

_DIPOLES = {
    "electric-radial": 14,
    "electric-tangential": 0,
    "magnetic-radial": 35,
    "magnetic-tangential": 21,
}
_BITS_FACTOR = 32  # the most, times the first precision; each doubling lengthens the sum as well
_CHECKED = "Each term of the sum over l is enclosed, but its tail is estimated and not proven."


def dyadic(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    k: Sweep,
    at: Any,
    source: Any,
    scattered: bool = False,
    surface: str = "inside",
    digits: NumberLike = 20,
) -> Table:
    """The Green's dyadic (3), with i and j in the order Ex, Ey, Ez, iHx, iHy, iHz.

    `at` is one point (x, y, z) or several. `scattered` leaves out the dyadic of the uniform medium
    that holds both points, and allows them to coincide. The result is `proven` if a point is at the
    origin or there is no sphere, and `checked` otherwise.
    """
    system, parameters = read_system(eps, mu, layer, medium)
    system = _prepared(system)
    digits, ks, positions = read_digits(digits), wave_number_axis(k), read_positions(at)
    origin, grid = read_vector(source, "source"), Grid(ks, positions, rows_each=36)
    if not isinstance(scattered, bool):
        raise InputError(f"scattered must be true or false, not {quoted(scattered)}")
    (*places, there), sides, notes = locate(system, [*positions.values, origin], surface)
    pairs = [Dyadic(system, here, there) for here in places]
    for pair in pairs:
        if scattered and pair.host is None:
            raise InputError("--scattered needs both points in one region of constant eps and mu")
        if not scattered and pair.here.position == origin:
            raise InputError("the dyadic is infinite where the points coincide; use --scattered")
        _check_orders(pair, ks, digits)
    rows = []
    for (index, point), cells in grid:
        evaluate = partial(_dyadic, pairs[point], ks.values[index], scattered, digits)
        what = f"the dyadic at k = {quoted(ks.values[index])}"
        values = certain(evaluate, digits, what, _BITS_FACTOR * first_bits(digits))
        rows += [(*cells, str(e // 6 + 1), str(e % 6 + 1), *v) for e, v in enumerate(values)]
    parameters |= grid.parameters | {"source": vector_text(origin)} | sides
    parameters |= {"scattered": "true"} if scattered else {}
    keys = (*grid.columns, "i", "j")
    assurance, caveat = _assurance(pairs)
    notes = ("i and j run over Ex Ey Ez iHx iHy iHz.", *notes, *caveat)
    columns = (*keys, *complex_columns("G"))
    return Table("dyadic", parameters, columns, tuple(rows), digits, assurance, keys, notes)


def _dyadic(pair: Dyadic, k: Exact, scattered: bool, digits: int, ar: Arithmetic) -> list[Value]:
    return (pair.scattered if scattered else pair.total)(ar, k, _tail_bits(digits, ar.bits))


def decay(
    *,
    eps: NumberLike = None,
    mu: NumberLike = None,
    layer: Layers = None,
    medium: Any = None,
    k: Sweep,
    r: Sweep,
    digits: NumberLike = 20,
) -> Table:
    """The total decay rate of a dipole at radius r, over its rate in the unbounded host medium.

    Rows: electric and magnetic dipoles, radial and tangential. The host must be transparent.
    """
    system, parameters = read_system(eps, mu, layer, medium)
    system = _prepared(system)
    digits, ks, radii = read_digits(digits), wave_number_axis(k), radius_axis(r, "r")
    if any(z.im or z.re < 0 for z in ks.values):
        raise InputError("a decay rate needs a real, positive k")
    grid, zero = Grid(ks, radii, rows_each=len(_DIPOLES)), Fraction(0)
    places = [place(system, (zero, zero, radius.re)) for radius in radii.values]
    pairs = [Dyadic(system, here, here) for here in places]
    for pair, radius in zip(pairs, radii.values, strict=True):
        host = pair.host
        if not (host and host.is_real and (host.eps[0] * host.mu[0]).re > 0):
            raise InputError(f"at r = {quoted(radius)} the medium is not uniform and transparent")
        _check_orders(pair, ks, digits)
    rows = []
    for (index, at), cells in grid:
        evaluate = partial(_enhancements, pairs[at], ks.values[index], digits)
        values = certain(evaluate, digits, "the decay rate", _BITS_FACTOR * first_bits(digits))
        rows += [(*cells, name, value[0]) for name, value in zip(_DIPOLES, values, strict=True)]
    keys, (assurance, notes) = (*grid.columns, "name"), _assurance(pairs)
    columns, parameters = (*keys, "enhancement"), parameters | grid.parameters
    return Table("decay", parameters, columns, tuple(rows), digits, assurance, keys, notes)


def _enhancements(pair: Dyadic, k: Exact, digits: int, ar: Arithmetic) -> list[Value]:
    """1 + Im G_scattered / Im G_host, on the diagonal, for a dipole on the z axis."""
    scattered = _dyadic(pair, k, True, digits, ar)
    host = radiation_damping(ar, pair.system.materials[pair.here.point.region], ar.number(k))
    return [1 + scattered[e].imag / host[e >= 18].real for e in _DIPOLES.values()]


def _prepared(system: System) -> System:
    for pol in POLARIZATIONS:
        check_profiles(Block(system, 1, pol))
    return system.merged()


def _tail_bits(digits: int, bits: int) -> int:
    """How far the terms must fall: past the digits asked, and further with each retry."""
    return ceil(digits * log2(10)) + 24 + (bits - first_bits(digits)) // 4


def _check_orders(pair: Dyadic, ks: Axis, digits: int) -> None:
    largest = max(ks.values, key=Exact.norm)
    check_graded_phase(pair.system, abs(complex(largest)))
    orders = pair.orders_needed(largest, _tail_bits(digits, first_bits(digits)))
    if pair.ratio >= 1:
        where = "on one interface" if pair.host else "at one radius of a graded layer or interface"
        raise InputError(f"the sum over l does not converge with both points {where}")
    if orders > limits.MAX_L:
        raise InputError(
            f"the sum needs l up to about {orders:.3g}, past the limit of {limits.MAX_L}; "
            "lower k or the digits, or move the points away from the interface"
        )


def _assurance(pairs: list[Dyadic]) -> tuple[str, tuple[str, ...]]:
    return ("proven", ()) if all(p.is_finite_sum for p in pairs) else ("checked", (_CHECKED,))
