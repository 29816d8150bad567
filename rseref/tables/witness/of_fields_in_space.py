"""The fields of `rseref.mp` in space, with spherical harmonics that are written anew here."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from mpmath import mp

from rseref.arithmetic.exact import square_root
from rseref.mp import Block
from rseref.mp.checks import Matrix, Number
from rseref.quantities.arguments.sweeps import read_vector
from rseref.tables.witness.table_inputs import (
    NANOMETRE,
    Cells,
    RowValues,
    TableInputs,
    material_value,
    witness_material,
)

COMPONENTS = ("Ex", "Ey", "Ez", "iHx", "iHy", "iHz")


def harmonics(inputs: TableInputs, cells: Cells) -> RowValues:
    l, m = int(inputs.parameters["l"]), int(inputs.parameters["m"])
    vectors = inputs.once(_vector_harmonics, l, m, inputs.position(cells))
    return {"Y": vectors[int(cells["i"]) - 1][int(cells["j"]) - 1]}


def mode_fields(inputs: TableInputs, cells: Cells) -> RowValues:
    k = inputs.state(inputs.block(*inputs.label(cells)), cells)
    electric, magnetic = _mode(inputs, k, int(inputs.parameters["m"]), inputs.position(cells))
    return {"kR": k} | dict(zip(COMPONENTS, [*electric, *magnetic], strict=True))


def static_fields(inputs: TableInputs, cells: Cells) -> RowValues:
    given, (l, pol) = inputs.parameters, inputs.label(cells)
    block = inputs.block(l, pol) if l else None
    if not isinstance(block, Block) or "surface" in given:
        return {}
    lam = inputs.once(block.static_eigenvalues, 1, int(given["count"]))[int(cells["n"]) - 1]
    field = partial(block.static_field, 1, lam)
    electric, magnetic = _in_space(inputs, field, int(given["m"]), inputs.position(cells))
    return {"lambda": lam} | dict(zip(COMPONENTS, [*electric, *magnetic], strict=True))


def mode_volume(inputs: TableInputs, cells: Cells) -> RowValues:
    """V = 1 / (2 eps (e . E)^2), and without m, 1 / V is summed over every m."""
    given, (l, pol) = inputs.parameters, inputs.label(cells)
    k = inputs.state(inputs.block(l, pol), cells)
    if "dipole" not in given:  # the point or the direction that was sought has been rounded
        return {"kR": k}
    position = inputs.position(cells)
    dipole = mp.matrix(read_vector(given["dipole"], "dipole"))
    if "m" in given:
        orders: Sequence[int] = [int(given["m"])]
    else:
        # The sum over m does not depend on the axes, and on the z axis it has three terms.
        axis = mp.matrix(position) if any(position) else mp.matrix([0, 0, 1])
        along = mp.fdot(dipole, axis) / mp.norm(axis)
        dipole = mp.matrix([mp.sqrt(abs(mp.norm(dipole) ** 2 - along**2)), 0, along])
        orders, position = (-1, 0, 1), (Fraction(0), Fraction(0), _distance(position))
    coupling = mp.fsum(mp.fdot(dipole, _mode(inputs, k, m, position)[0]) ** 2 for m in orders)
    system, r, outside = (
        inputs.sphere.system,
        _distance(position),
        given.get("surface") == "outside",
    )
    edges = system.radii if isinstance(r, Fraction) else map(mp.convert, system.radii)
    material = system.materials[sum(r > edge or (r == edge and outside) for edge in edges)]
    eps = material_value(witness_material(material.eps), k, r)
    volume = mp.norm(dipole) ** 2 / (2 * eps * coupling)
    return {
        "kR": k,
        "V": volume,
        "V_nm3": volume * mp.convert((inputs.metres or 0) / NANOMETRE) ** 3,
    }


def _distance(position: Sequence[Any]) -> Any:
    """It stays exact if it is rational, so that a point on an interface stays on it."""
    if not all(isinstance(x, Fraction) for x in position):
        return mp.norm(position)
    r = square_root(Fraction(sum(x * x for x in position)))
    return r if isinstance(r, Fraction) else mp.sqrt(mp.convert(r.square))


def _mode(
    inputs: TableInputs, k: Number, m: int, position: tuple[Any, ...]
) -> tuple[Matrix, Matrix]:
    block = inputs.block(*inputs.label({}))
    field = partial(inputs.once, block.field, k, **inputs.sides("surface"))
    return _in_space(inputs, field, m, position)


def _in_space(
    inputs: TableInputs, field: Callable[[Any], Matrix], m: int, position: tuple[Any, ...]
) -> tuple[Matrix, Matrix]:
    """E and iH of a radial field, (28) and (31). The origin is approached along z."""
    l, pol = inputs.label({})
    if not any(position):
        position = (0, 0, mp.eps)
    r = _distance(position)
    f1, f2, f3 = field(r) / mp.convert(r)
    y1, y2, y3 = inputs.once(_vector_harmonics, l, m, position)
    first, others = f1 * y1, f2 * y2 + f3 * y3
    return (first, others) if pol == "TE" else (others, first)


def _vector_harmonics(l: int, m: int, position: Sequence[Any]) -> tuple[Matrix, Matrix, Matrix]:
    """Y1 = r x grad Y / alpha, Y2 = r grad Y / alpha and Y3 = Y r / |r|, (26)."""
    x, y, z = unit = mp.matrix(position) / mp.norm(mp.matrix(position))
    scalar = partial(_harmonic, l, m)
    slopes = [mp.diff(scalar, (x, y, z), order) for order in ((1, 0, 0), (0, 1, 0), (0, 0, 1))]
    a, b, c = second = mp.matrix(slopes) / mp.sqrt(l * (l + 1))
    return mp.matrix([y * c - z * b, z * a - x * c, x * b - y * a]), second, scalar(x, y, z) * unit


def _harmonic(l: int, m: int, x: Number, y: Number, z: Number) -> Number:
    """Y_lm of (A1) and (A2), where P_l^m = (2m-1)!! sin^m(theta) C_(l-m)^(m+1/2)(cos theta)."""
    order, r = abs(m), mp.sqrt(x * x + y * y + z * z)
    older, gegenbauer = mp.zero, mp.fac2(2 * order - 1)
    for n in range(1, l - order + 1):
        step = (2 * (n + order) - 1) * z / r * gegenbauer - (n + 2 * order - 1) * older
        older, gegenbauer = gegenbauer, step / n
    turn = (mp.mpc(x, y) / r) ** order  # sin^m(theta) exp(i |m| phi)
    chi = (turn.real if m >= 0 else -turn.imag) / mp.sqrt(mp.pi if m else 2 * mp.pi)
    return mp.sqrt((l + 0.5) * mp.factorial(l - order) / mp.factorial(l + order)) * gegenbauer * chi
