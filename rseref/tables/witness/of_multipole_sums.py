"""The sums over the multipoles: a plane wave, and decay rates from the Mie coefficients."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

from mpmath import mp

from rseref import work
from rseref.mp import CylinderPlaneWave, PlaneWave, riccati_h, riccati_j
from rseref.mp.checks import Number
from rseref.tables.witness.of_fields_in_space import COMPONENTS
from rseref.tables.witness.table_inputs import (
    Cells,
    RowValues,
    TableInputs,
    as_number,
    witness_body,
)
from rseref.units import read_length

MOST_ORDERS = 1000  # of a decay rate; the witness's cost grows as the square of it
MOST_SIZE = 1000  # the size parameter of a plane wave, at which a row takes some seconds
MOST_POINTS = 200  # of a near field that are tested; a larger map is sampled evenly


def efficiencies(inputs: TableInputs, cells: Cells) -> RowValues:
    """The totals, or the share of one multipole, and the cross sections that go with them."""
    geometry, k = inputs.sphere.system.geometry, inputs.value("k", cells)
    if not _is_within_reach(inputs, k):
        return {}
    if geometry.order_name in inputs.parameters:
        order, pol = inputs.label(cells)
        c, x = inputs.block(order, pol).mie(k), _medium_index(inputs) * mp.convert(k)
        scale = 2 * (2 * order + 1) / x**2 if _is_sphere(inputs) else (4 if order else 2) / x
        values = {"Qext": scale * c.real, "Qsca": scale * abs(c) ** 2}
        values["Qabs"] = values["Qext"] - values["Qsca"]
    else:
        values = _wave(inputs, cells).efficiencies(k)
    area, unit = _geometric_cross_section(inputs)
    return values | {f"C{kind}_{unit}": values[f"Q{kind}"] * area for kind in ("ext", "sca", "abs")}


def far_field(inputs: TableInputs, cells: Cells) -> RowValues:
    """The bistatic cross section is 4 pi |S|^2 / (nk)^2, or 4 |S|^2 / (nk) for a cylinder."""
    k = inputs.value("k", cells)
    if not _is_within_reach(inputs, k):
        return {}
    found = _wave(inputs, cells).far_field(k, inputs.value("angle", cells))
    x, (area, unit) = _medium_index(inputs) * mp.convert(k), _geometric_cross_section(inputs)
    ends, scale = (
        (dict(zip("12", found, strict=True)), 4 / x**2)
        if _is_sphere(inputs)
        else ({"": found}, 2 / x)
    )
    values = {f"S{end}": amplitude for end, amplitude in ends.items()}
    return values | {f"sigma{end}_{unit}": scale * abs(s) ** 2 * area for end, s in ends.items()}


def near_field(inputs: TableInputs, cells: Cells) -> RowValues:
    k, at = inputs.value("k", cells), inputs.position(cells)
    if not _is_within_reach(inputs, k) or at not in inputs.once(_tested_points, inputs):
        return {}
    options = {"scattered": "scattered" in inputs.parameters, **inputs.sides("surface")}
    return dict(zip(COMPONENTS, _wave(inputs, cells).near_field(k, at, **options), strict=True))


def _tested_points(inputs: TableInputs) -> set[tuple[Any, ...]]:
    points = list(inputs.positions.values())
    return set(points[:: (len(points) - 1) // MOST_POINTS + 1])


def _is_sphere(inputs: TableInputs) -> bool:
    return inputs.sphere.system.geometry.name == "sphere"


def _is_within_reach(inputs: TableInputs, k: Any) -> bool:
    size = _medium_index(inputs) * mp.convert(k)
    return bool(size <= MOST_SIZE) and not inputs.sphere.system.is_empty


def _wave(inputs: TableInputs, cells: Cells) -> Any:
    return inputs.once(_lit_body, inputs, {**inputs.parameters, **cells}.get("pol"))


def _lit_body(inputs: TableInputs, pol: Any) -> PlaneWave | CylinderPlaneWave:
    body = witness_body(inputs.sphere.system)
    return PlaneWave(*body) if _is_sphere(inputs) else CylinderPlaneWave(*body, pol=pol)


def _geometric_cross_section(inputs: TableInputs) -> tuple[Number, str]:
    """pi R^2, or the 2R of a cylinder, and its unit."""
    typed = read_length(inputs.parameters.get("radius", 1), "the radius")
    radius, unit = mp.convert(typed.value), typed.unit or "R"
    return (mp.pi * radius**2, f"{unit}2") if _is_sphere(inputs) else (2 * radius, unit)


def decay(inputs: TableInputs, cells: Cells) -> RowValues:
    """Outside the sphere, with H at x = nkr, an electric dipole's rate is enhanced by

    1 - (3/2) Re sum of (2l+1) l (l+1) a_l (H / x^2)^2 if it is radial, and otherwise by
    1 - (3/4) Re sum of (2l+1) [a_l (H' / x)^2 + b_l (H / x)^2]. For a magnetic one, a and b swap.

    The radiative part has |J - a_l H|^2 in place of -a_l H^2, and so on, and no 1.
    """
    k, r = inputs.value("k", cells), mp.convert(inputs.value("r", cells))
    size = _medium_index(inputs) * mp.convert(k)
    # Past l = nkr, the terms fall as r^(-2l).
    if r <= 1 or size * r + inputs.table.digits / (2 * mp.log10(r)) > MOST_ORDERS:
        return {}
    x, (kind, direction) = size * r, cells["name"].split("-")

    def term(l: int, a: Number, b: Number) -> Number:
        own, other = (a, b) if kind == "electric" else (b, a)
        H, dH = inputs.once(riccati_h, l, x)
        if direction == "radial":
            return 1.5 * (2 * l + 1) * l * (l + 1) * own * (H / x**2) ** 2
        return 0.75 * (2 * l + 1) * (own * (dH / x) ** 2 + other * (H / x) ** 2)

    def radiated(l: int, a: Number, b: Number) -> Number:
        own, other = (a, b) if kind == "electric" else (b, a)
        (J, dJ), (H, dH) = inputs.once(riccati_j, l, x), inputs.once(riccati_h, l, x)
        if direction == "radial":
            return 1.5 * (2 * l + 1) * l * (l + 1) * abs(J - own * H) ** 2 / x**4
        return 0.75 * (2 * l + 1) * (abs(dJ - own * dH) ** 2 + abs(J - other * H) ** 2) / x**2

    def total(part: Callable[[int, Number, Number], Number]) -> Number:
        orders = _until_negligible(inputs, k, x, lambda *order: abs(part(*order)))
        return mp.re(mp.fsum(part(*order) for order in orders))

    values = {"enhancement": 1 - total(term)}
    return values | {"radiative": total(radiated)} if "radiative" in cells else values


def _medium_index(inputs: TableInputs) -> Number:
    medium = inputs.sphere.system.medium
    return mp.sqrt(mp.convert(as_number(medium.index_squared)))


def _until_negligible(
    inputs: TableInputs, k: Any, x: Number, size: Callable[[int, Number, Number], Number]
) -> Iterator[tuple[int, Number, Number]]:
    """(l, a_l, b_l) until l is past x and the size of a term is below the rounding error."""
    largest = mp.zero
    for l in count(1):
        work.pulse("asking the witness")
        a, b = (inputs.once(inputs.block(l, pol).mie, k) for pol in ("TM", "TE"))
        yield l, a, b
        largest = max(largest, size(l, a, b))
        if l > x and size(l, a, b) <= mp.eps * largest:
            return
