"""What `rseref.mp` says of a row of each radial quantity, and of the RSE.

Of the RSE it gives the exact perturbed states and the matrix V or U, for a homogeneous sphere in
vacuum that is changed by constants in one shell. It does not solve the truncated problem.
"""

from fractions import Fraction
from typing import Any

from mpmath import mp

from rseref.arithmetic.polynomials import ZERO
from rseref.model.material_text import parse_polynomial
from rseref.mp import Block, LayeredBlock, integral_i1, integral_i2, integral_i3, integrals_j
from rseref.mp.checks import Number
from rseref.mp.precision import principal_root
from rseref.quantities.arguments.sweeps import read_distance
from rseref.tables.witness.table_inputs import (
    NANOMETRE,
    Cells,
    RowValues,
    TableInputs,
    as_number,
    material_value,
    witness_material,
)


def states(inputs: TableInputs, cells: Cells) -> RowValues:
    block = inputs.block(*inputs.label(cells))
    k = inputs.state(block, cells)
    values = {"kR": k, "A2": block.amplitude_squared(k)}
    # With too few digits to show Im k, the witness must differ, and so be given more.
    values["Q"] = abs(k.real) / (-2 * k.imag) if k.imag else mp.inf
    if inputs.metres and k.real:
        values["wavelength_nm"] = 2 * mp.pi * mp.convert(inputs.metres / NANOMETRE) / k.real
    return values


def fields(inputs: TableInputs, cells: Cells) -> RowValues:
    block = inputs.block(*inputs.label(cells))
    k = inputs.state(block, cells)
    field = block.field(k, inputs.value("r", cells), **inputs.sides("surface"))
    return {"kR": k, "F1": field[0], "F2": field[1], "F3": field[2]}


def green(inputs: TableInputs, cells: Cells) -> RowValues:
    block, (k, r, rp) = inputs.block(*inputs.label(cells)), _point(inputs, cells)
    i, j = _element(cells)
    matrix = inputs.once(block.green, k, r, rp, **inputs.sides("side", "surface"))
    if (i, j) != (2, 2):
        return {"G": matrix[i, j], "delta": 0}
    weight = _weight(inputs, cells, i, k, r)
    return {"G": matrix[i, j], "delta": 1 / (k * weight) if weight else mp.inf}


def mie(inputs: TableInputs, cells: Cells) -> RowValues:
    return {"mie": inputs.block(*inputs.label(cells)).mie(inputs.value("k", cells))}


def static(inputs: TableInputs, cells: Cells) -> RowValues:
    block, name = inputs.block(*inputs.label(cells)), cells["name"]
    r, rp = inputs.value("r", cells), inputs.value("rp", cells)
    if name.startswith("R"):
        residue = inputs.once(block.static_residue, r, rp, **inputs.sides("side", "surface"))
        return {"value": residue[int(name[1]) - 1, int(name[2]) - 1]}
    if name == "c2":
        return {"value": block.c_squared()} if isinstance(block, Block) else {}
    if name == "delta33":
        return {"value": 1 / _weight(inputs, cells, 2, mp.zero, r)}
    return {"value": block.g(r, rp) if name == "g" else block.g_tilde(r, rp)}


def static_modes(inputs: TableInputs, cells: Cells) -> RowValues:
    """The witness finds these by itself, so it also tests that none is missing."""
    block, given = inputs.block(*inputs.label(cells)), inputs.parameters
    if not isinstance(block, Block):
        return {}
    number, n = int(given["static_set"]), int(cells["n"])
    lam = inputs.once(block.static_eigenvalues, number, int(given["count"]))[n - 1] if n else 0
    values = {"lambda": lam, "A2": block.static_amplitude_squared(number, lam)}
    if "r" in given:
        values["psi"] = block.static_potential(number, lam, inputs.value("r", cells))[0]
    return values


def series(inputs: TableInputs, cells: Cells) -> RowValues:
    block, given = inputs.block(*inputs.label(cells)), inputs.parameters
    if not isinstance(block, Block):
        return {}
    (k, r, rp), (i, j), version = _point(inputs, cells), _element(cells), int(given["version"])
    basis = inputs.once(inputs.basis, inputs.given("kmax", cells))
    number, modes = int(given.get("static_set", 1)), ()
    if version in (1, 3):
        count = int(given.get("static_modes", len(basis)))
        modes = tuple(inputs.once(block.static_eigenvalues, number, count))
    value = inputs.once(block.series, version, basis, k, r, rp, number, modes)[i, j]
    exact = inputs.once(block.green, k, r, rp, **inputs.sides("side"))[i, j]
    has_delta = i == j and (version == 2 or (version > 2 and i == 2))
    delta = 1 / (k * _weight(inputs, cells, i, k, r)) if has_delta else 0
    return {"G": value, "error": abs(value - exact), "delta": delta}


def sums(inputs: TableInputs, cells: Cells) -> RowValues:
    block, (k, r, rp) = inputs.block(*inputs.label(cells)), _point(inputs, cells)
    if not isinstance(block, Block):
        return {}
    basis = inputs.once(inputs.basis, inputs.given("kmax", cells))
    value = inputs.once(block.scalar_series, basis, k, r, rp)[cells["name"]]
    g11 = inputs.once(block.green, k, r, rp)[0, 0]
    limits = {"G11": g11, "G11/k": g11 / k, "G11/k^2": g11 / k**2, "sum-rule": 0, "closure": 1}
    limit = block.g_tilde(r, rp) if cells["name"] == "gt" else limits[cells["name"]]
    return {"value": value, "error": abs(value - limit)}


def integrals(inputs: TableInputs, cells: Cells) -> RowValues:
    given, name = inputs.parameters, cells["name"]
    r1, r2 = (read_distance(given[end], end, inputs.metres)[0] for end in ("r1", "r2"))
    arguments = (int(given["l"]), inputs.value("p", cells), inputs.value("q", cells), r1, r2)
    if name.startswith("J"):
        return {"value": inputs.once(integrals_j, *arguments)[int(name[1]) - 1]}
    return {"value": {"I1": integral_i1, "I2": integral_i2, "I3": integral_i3}[name](*arguments)}


def _point(inputs: TableInputs, cells: Cells) -> tuple[Any, Any, Any]:
    k, r, rp = (inputs.value(name, cells) for name in ("k", "r", "rp"))
    return mp.convert(k), r, rp


def _element(cells: Cells) -> tuple[int, int]:
    return int(cells["i"]) - 1, int(cells["j"]) - 1


def _weight(inputs: TableInputs, cells: Cells, component: int, k: Number, r: Fraction) -> Number:
    """The material that goes with a component of the field at r: eps for an electric one."""
    system, is_outside = inputs.sphere.system, inputs.parameters.get("surface") == "outside"
    material = system.materials[sum(r > x or (r == x and is_outside) for x in system.radii)]
    is_electric = (component == 0) == (inputs.label(cells)[1] in ("TE", "Ez"))
    return material_value(witness_material(material.eps if is_electric else material.mu), k, r)


def exact_state(inputs: TableInputs, cells: Cells) -> RowValues:
    block = inputs.once(_perturbed, inputs) if "exact_re" in cells else None
    return {} if block is None else {"exact": inputs.state(block, cells, "exact")}


def _perturbed(inputs: TableInputs) -> LayeredBlock | None:
    change = _change(inputs)
    if change is None:
        return None
    (r1, r2, deps, dmu), (l, pol), sphere = (
        change,
        inputs.label({}),
        inputs.sphere.system.layers[0],
    )
    plain = as_number(sphere.eps.value), as_number(sphere.mu.value)
    layers = [(r1, *plain)] if r1 else []
    layers.append((r2, as_number(sphere.eps.value + deps), as_number(sphere.mu.value + dmu)))
    if r2 < 1:
        layers.append((Fraction(1), *plain))
    return LayeredBlock(layers, l=l, pol=pol)  # type: ignore[arg-type]


def matrix_element(inputs: TableInputs, cells: Cells) -> RowValues:
    """The integral of F_n . w F_m over the shell, (99), with the weights w of the version."""
    change = inputs.once(_change, inputs)
    if change is None or cells["matrix"] == "Vt":
        return {}
    block, basis = (
        inputs.block(*inputs.label({})),
        inputs.once(inputs.basis, inputs.parameters["kmax"]),
    )
    k_n, k_m = (basis[int(cells[index]) - 1] for index in "nm")
    eps, mu, n, beta = block.materials(k_n)
    r1, r2, deps, dmu = change
    deps, dmu = (
        mp.convert(as_number(d)) for d in ((deps, dmu) if block.pol == "TE" else (dmu, deps))
    )
    version = int(inputs.parameters["version"])
    first = eps * deps / (eps + deps) if version == 2 else deps
    second = mu * dmu / (mu + dmu) if version == 2 else dmu
    third = dmu if version == 1 else mu * dmu / (mu + dmu)
    l, (p, q) = block.l, sorted((n * k_n, n * k_m), key=lambda z: (z.real, z.imag))
    overlap = first * integral_i1(l, p, q, r1, r2)
    if dmu:
        J1, J2, _ = inputs.once(integrals_j, l, p, q, r1, r2)
        overlap += beta**2 * (second * J1 + third * l * (l + 1) * J2)
    amplitudes = _amplitude(inputs, block, k_n) * _amplitude(inputs, block, k_m)
    return {"element": amplitudes * overlap, "AVA": amplitudes**2 * overlap}


def _amplitude(inputs: TableInputs, block: Block, k: Number) -> Number:
    return principal_root(inputs.once(block.amplitude_squared, k), k)


def _change(inputs: TableInputs) -> tuple[Any, ...] | None:
    """r1, r2, deps and dmu, if the table is of the kind that the witness covers."""
    given = inputs.parameters
    words = given["shell"].split()
    if len(words) != 2 or not isinstance(inputs.block(*inputs.label({})), Block):
        return None
    changes = [parse_polynomial(given[d], d) if d in given else (ZERO,) for d in ("deps", "dmu")]
    if any(len(change) > 1 for change in changes):
        return None
    r1, r2 = (read_distance(word, "shell", inputs.metres)[0] for word in words)
    return r1, r2, changes[0][0], changes[1][0]
