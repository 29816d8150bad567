"""What a program gives if it follows a wrong formula, which no change of the inputs can imitate.

These are the misprints of the preprint, a norm without the derivative of eps, l^2 for l (l + 1),
and a Hankel function on another sheet. The last two are other radial waves, so each is a geometry.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from rseref.arithmetic.base import Arithmetic, Pair, Value
from rseref.arithmetic.exact import exact
from rseref.arithmetic.floats import Floats
from rseref.harness.diagnoses import Diagnosis
from rseref.harness.numbers import Number, number, square_root
from rseref.harness.verdict.case import Case
from rseref.harness.verdict.reference import Reference
from rseref.model.bodies import Sphere
from rseref.model.geometry import SPHERE, Geometry, Spherical
from rseref.model.profiles import VACUUM, Material
from rseref.model.system import Block
from rseref.optics.resonances import misprinted
from rseref.optics.resonances.states import amplitude_squared
from rseref.optics.waves.green import mie_coefficient
from rseref.optics.waves.radial import cleared_secular
from rseref.quantities.arguments.blocks import Parameters
from rseref.units import read_frequency, read_length

_AR = Floats(100)
_MISPRINTS = {
    "norm": "the second line of (63), whose surface term is printed over k_n. It is over k_n^2",
    "B3": "B3 after (C4), which has an extra beta in its numerator. It is "
    "i beta / [J(nz) H'(z) - beta J'(nz) H(z)]",
    "R33": "R33 before (96), printed with l / (mu (l + 1)). The factor is l / (l + 1)",
}
_MISPRINT_OF = {"states": "norm", "fields": "norm", "green": "B3", "static": "R33"}
_NO_DERIVATIVE = Diagnosis(
    "norm-without-derivative",
    "The values follow a norm that takes eps and mu at the state's frequency. For a dispersive "
    "material it needs their derivatives: d(k eps)/dk and d(k mu)/dk take their place.",
)
L_SQUARED = Diagnosis(
    "l-squared",
    "The values follow a radial equation with l^2 in place of l (l + 1). The term is "
    "l (l + 1) / r^2, which gives Bessel functions of the order l + 1/2.",
)
_DOUBLES = Floats(53)
_SECANT_STEPS, _FIRST_STEP, _CONVERGED = 8, 1e-7, 1e-12  # the last two are relative
_NEAREST_STATES = 5  # whose blocks a value without labels may belong to


class _WithLSquared(Spherical):
    """The waves sqrt(pi x / 2) Z(x), with Bessel functions Z of the order sqrt(l^2 + 1/4)."""

    has_layer_series = False

    def regular(self, ar: Arithmetic, l: int, x: Value) -> Pair:
        from scipy import special

        return self._wave(special.jv, l, complex(x))

    def outgoing(self, ar: Arithmetic, l: int, x: Value, k: Value) -> Pair:
        from scipy import special

        return self._wave(special.hankel1, l, complex(x))

    def companion(self, ar: Arithmetic, l: int, x: Value, half_plane: int) -> Pair:
        return self.outgoing(ar, l, x, x)

    @staticmethod
    def _wave(bessel: Any, l: int, x: complex) -> Pair:
        order, scale = math.hypot(l, 0.5), cmath.sqrt(math.pi * x / 2)
        value, lower = (scale * complex(bessel(n, x)) for n in (order, order - 1))
        return value, lower - (order - 0.5) * value / x


WITH_L_SQUARED = _WithLSquared()


def can_have_l_squared(reference: Reference) -> bool:
    """Whether the reference has the radial problem of a sphere of uniform layers."""
    system = reference.sphere and reference.sphere.system
    is_radial = reference.quantity.name in ("states", "mie")
    return bool(is_radial and system and system.geometry == SPHERE and not system.is_graded)


def _with_waves(block: Block, geometry: Geometry, k: Value) -> Block:
    """The block with these waves, and with the constants that its materials have at k."""
    layers = (
        Material.of(*(exact(complex(x)) for x in layer.at(_DOUBLES, k)))
        if layer.dispersions
        else layer
        for layer in block.physical.layers
    )
    system = replace(block.physical, layers=tuple(layers), geometry=geometry)
    return Block(system, block.l, block.pol)


def nearest_root(case: Case, row: int, z: complex, geometry: Geometry) -> complex:
    """The state near the given row's value z, with the waves of this geometry; NaN if none is."""
    if (family := case.family_of(row)) is None:
        return complex(math.nan)
    nearest = family.states.nearest(np.array([z]), _NEAREST_STATES)[1][0]
    blocks = dict.fromkeys(case.reference.block_of(family.rows[n]) for n in nearest)
    found = (_secant(block, geometry, z) for block in blocks)
    return min(filter(cmath.isfinite, found), key=lambda k: abs(k - z), default=complex(math.nan))


def _secant(block: Block, geometry: Geometry, start: complex) -> complex:
    def secular(z: complex) -> Value:
        k = _DOUBLES.number(z)
        return cleared_secular(_DOUBLES, _with_waves(block, geometry, k), k)

    with _DOUBLES.working(), suppress(ArithmeticError, ValueError):
        old, new = start, start * (1 + _FIRST_STEP)
        before = secular(old)
        for _ in range(_SECANT_STEPS):
            value = secular(new)
            old, new, before = new, new - (new - old) * complex(value / (value - before)), value
            if not abs(new - start) < abs(start) / 2:
                break
            if abs(new - old) < _CONVERGED * abs(new):
                return new
    return complex(math.nan)


def mie_with_l_squared(inputs: Parameters) -> Number:
    """The coefficient for one row of inputs."""
    body = Sphere.from_parameters(inputs)
    wave_number = read_frequency(inputs["k"], "k").wave_number(body.radius_in_metres)
    pol: Any = inputs["pol"]
    block = Block(body.system.fixed_at(wave_number), int(inputs["l"]), pol)
    with _DOUBLES.working():
        k = _DOUBLES.number(wave_number)
        return _converted(mie_coefficient(_DOUBLES, _with_waves(block, WITH_L_SQUARED, k), k))


def by_misprints(
    reference: Reference, name: str, rows: Sequence[int]
) -> Iterator[tuple[Diagnosis, list[Number]]]:
    """The column in these rows as the wrong formula for this quantity makes it, if there is one."""
    formula, sphere = _MISPRINT_OF.get(reference.quantity.name), reference.sphere
    if formula is None or sphere is None or name not in reference.quantity.values:
        return
    system = sphere.system
    if system.is_dispersive and formula == "norm":
        diagnosis = _NO_DERIVATIVE
    elif system.is_homogeneous and system.medium == VACUUM and not system.is_dispersive:
        message = f"The values follow a misprint in the paper's preprint: {_MISPRINTS[formula]}."
        diagnosis = Diagnosis("misprint", message)
    else:
        return
    keys = filter(None, (*reference.keys, reference.spectrum))
    texts = {key: reference.texts(key) for key in keys}
    inputs, values = reference.row_inputs, []
    with _AR.working():
        for j in rows:
            row = {**inputs[j], **{key: column[j] for key, column in texts.items()}}
            block, right = reference.block_of(j), reference.numbers(name)[j]
            if formula == "norm":
                ratio = _norm_ratio(block, _AR.number(row["kR"]))
                values.append(right * (ratio if name == "A2" else square_root(ratio)))
            else:
                values.append(_printed(formula, block, row, sphere.radius_in_metres, right))
    yield diagnosis, values


def _norm_ratio(block: Block, k: Any) -> Number:
    if block.system.is_dispersive:
        wrong = amplitude_squared(_AR, block, k, with_derivatives=False)
    else:
        wrong = misprinted.printed_amplitude_squared(_AR, block, k)
    return _converted(wrong / amplitude_squared(_AR, block, k))


def _printed(formula: str, block: Block, row: Parameters, radius: Any, right: Number) -> Number:
    r, rp = (read_length(row[name], name).in_radii(radius) for name in ("r", "rp"))
    outside = max(r, rp) > 1 or (max(r, rp) == 1 and row.get("surface") == "outside")
    if formula == "B3" and outside:
        k = _AR.number(read_frequency(row["k"], "k").wave_number(radius))
        return right * _converted(misprinted.printed_b3_factor(_AR, block, k))
    if formula == "R33" and row["name"] == "R33" and not outside:
        return right + _converted(misprinted.printed_r33_excess(_AR, block, r, rp))
    return right


def _converted(value: Any) -> Number:
    return number(str(value.real), str(value.imag))
