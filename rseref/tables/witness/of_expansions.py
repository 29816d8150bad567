"""What `rseref.mp` says of the RSE: the exact perturbed states, and the matrix V or U.

Both are for a homogeneous sphere in vacuum, changed by constants in one shell. The witness does
not solve the truncated problem.
"""

from fractions import Fraction
from typing import Any

from mpmath import mp

from rseref.arithmetic.polynomials import ZERO
from rseref.model.material_text import parse_polynomial
from rseref.mp import Block, LayeredBlock, integral_i1, integrals_j
from rseref.mp.checks import Number
from rseref.mp.precision import principal_root
from rseref.quantities.arguments.sweeps import read_distance
from rseref.tables.witness.table_inputs import Cells, RowValues, TableInputs, as_number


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
