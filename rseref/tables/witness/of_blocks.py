"""What `rseref.mp` says of a row of each radial quantity."""

from fractions import Fraction
from typing import Any

from mpmath import mp

from rseref.mp import Block, integral_i1, integral_i2, integral_i3, integrals_j
from rseref.mp.checks import Number
from rseref.quantities.scalars import read_distance
from rseref.tables.witness.setting import (
    NANOMETRE,
    Cells,
    Setting,
    Testimony,
    material_value,
    witness_material,
)


def states(setting: Setting, cells: Cells) -> Testimony:
    block = setting.block(*setting.label(cells))
    k = setting.state(block, cells)
    testimony = {"kR": k, "A2": block.amplitude_squared(k)}
    # With too few digits to show Im k, the witness must differ, and so be given more.
    testimony["Q"] = abs(k.real) / (-2 * k.imag) if k.imag else mp.inf
    if setting.metres and k.real:
        testimony["wavelength_nm"] = 2 * mp.pi * mp.convert(setting.metres / NANOMETRE) / k.real
    return testimony


def fields(setting: Setting, cells: Cells) -> Testimony:
    block = setting.block(*setting.label(cells))
    k = setting.state(block, cells)
    field = block.field(k, setting.value("r", cells), **setting.sides("surface"))
    return {"kR": k, "F1": field[0], "F2": field[1], "F3": field[2]}


def green(setting: Setting, cells: Cells) -> Testimony:
    block, (k, r, rp) = setting.block(*setting.label(cells)), _point(setting, cells)
    i, j = _element(cells)
    matrix = setting.once(block.green, k, r, rp, **setting.sides("side", "surface"))
    delta = 1 / (k * _weight(setting, cells, i, k, r)) if i == j == 2 else 0
    return {"G": matrix[i, j], "delta": delta}


def mie(setting: Setting, cells: Cells) -> Testimony:
    return {"mie": setting.block(*setting.label(cells)).mie(setting.value("k", cells))}


def static(setting: Setting, cells: Cells) -> Testimony:
    block, name = setting.block(*setting.label(cells)), cells["name"]
    r, rp = setting.value("r", cells), setting.value("rp", cells)
    if name.startswith("R"):
        residue = setting.once(block.static_residue, r, rp, **setting.sides("side", "surface"))
        return {"value": residue[int(name[1]) - 1, int(name[2]) - 1]}
    if name == "c2":
        return {"value": block.c_squared()} if isinstance(block, Block) else {}
    if name == "delta33":
        return {"value": 1 / _weight(setting, cells, 2, mp.zero, r)}
    return {"value": block.g(r, rp) if name == "g" else block.g_tilde(r, rp)}


def static_modes(setting: Setting, cells: Cells) -> Testimony:
    """The witness finds these by itself, so it also tests that none is missing."""
    block, given = setting.block(*setting.label(cells)), setting.parameters
    if not isinstance(block, Block):
        return {}
    number, n = int(given["static_set"]), int(cells["n"])
    lam = setting.once(block.static_eigenvalues, number, int(given["count"]))[n - 1] if n else 0
    testimony = {"lambda": lam, "A2": block.static_amplitude_squared(number, lam)}
    if "r" in given:
        testimony["psi"] = block.static_potential(number, lam, setting.value("r", cells))[0]
    return testimony


def series(setting: Setting, cells: Cells) -> Testimony:
    block, given = setting.block(*setting.label(cells)), setting.parameters
    if not isinstance(block, Block):
        return {}
    (k, r, rp), (i, j), version = _point(setting, cells), _element(cells), int(given["version"])
    basis = setting.once(setting.basis, setting.given("kmax", cells))
    number, modes = int(given.get("static_set", 1)), ()
    if version in (1, 3):
        count = int(given.get("static_modes", len(basis)))
        modes = tuple(setting.once(block.static_eigenvalues, number, count))
    value = setting.once(block.series, version, basis, k, r, rp, number, modes)[i, j]
    exact = setting.once(block.green, k, r, rp, **setting.sides("side"))[i, j]
    has_delta = i == j and (version == 2 or (version > 2 and i == 2))
    delta = 1 / (k * _weight(setting, cells, i, k, r)) if has_delta else 0
    return {"G": value, "error": abs(value - exact), "delta": delta}


def sums(setting: Setting, cells: Cells) -> Testimony:
    block, (k, r, rp) = setting.block(*setting.label(cells)), _point(setting, cells)
    if not isinstance(block, Block):
        return {}
    basis = setting.once(setting.basis, setting.given("kmax", cells))
    value = setting.once(block.scalar_series, basis, k, r, rp)[cells["name"]]
    g11 = setting.once(block.green, k, r, rp)[0, 0]
    limits = {"G11": g11, "G11/k": g11 / k, "G11/k^2": g11 / k**2, "sum-rule": 0, "closure": 1}
    limit = block.g_tilde(r, rp) if cells["name"] == "gt" else limits[cells["name"]]
    return {"value": value, "error": abs(value - limit)}


def integrals(setting: Setting, cells: Cells) -> Testimony:
    given, name = setting.parameters, cells["name"]
    r1, r2 = (read_distance(given[end], end, setting.metres)[0] for end in ("r1", "r2"))
    arguments = (int(given["l"]), setting.value("p", cells), setting.value("q", cells), r1, r2)
    if name.startswith("J"):
        return {"value": setting.once(integrals_j, *arguments)[int(name[1]) - 1]}
    return {"value": {"I1": integral_i1, "I2": integral_i2, "I3": integral_i3}[name](*arguments)}


def _point(setting: Setting, cells: Cells) -> tuple[Any, Any, Any]:
    k, r, rp = (setting.value(name, cells) for name in ("k", "r", "rp"))
    return mp.convert(k), r, rp


def _element(cells: Cells) -> tuple[int, int]:
    return int(cells["i"]) - 1, int(cells["j"]) - 1


def _weight(setting: Setting, cells: Cells, component: int, k: Number, r: Fraction) -> Number:
    """The material that goes with a component of the field at r: eps for an electric one."""
    system, is_outside = setting.sphere.system, setting.parameters.get("surface") == "outside"
    material = system.materials[sum(r > x or (r == x and is_outside) for x in system.radii)]
    is_electric = (component == 0) == (setting.label(cells)[1] == "TE")
    return material_value(witness_material(material.eps if is_electric else material.mu), k, r)
