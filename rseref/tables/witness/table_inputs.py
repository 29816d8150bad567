"""The inputs of a table, as the numbers and blocks of `rseref.mp`.

The text of the header is read by `model`, as it was for the table: that much the two share.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, TypeAlias

import gmpy2
from mpmath import mp

from rseref.arithmetic.exact import Exact
from rseref.arithmetic.pi_multiples import PiMultiple, PiPolynomial, WaveNumber
from rseref.model.bodies import Body
from rseref.model.oscillators import Dispersion
from rseref.model.profiles import VACUUM, Material, Profile
from rseref.model.system import System
from rseref.mp import Block, CylinderBlock, GradedProfile, LayeredBlock
from rseref.mp.checks import Number
from rseref.quantities.arguments.blocks import read_scale
from rseref.quantities.arguments.sweeps import (
    complex_axis,
    cutoff_axis,
    radius_axis,
    read_axis,
    read_positions,
)
from rseref.quantities.declarations import INPUTS
from rseref.quantities.resonances.states import states
from rseref.table import Table

Cells: TypeAlias = Mapping[str, str]
RowValues: TypeAlias = dict[str, Number]
"""The values that the witness can compute of one row, by column; `x` stands for `x_re`, `x_im`."""

NANOMETRE = Fraction(1, 10**9)
GUESS_DIGITS = 25  # enough to tell a state from its neighbour near an exceptional point


class TableInputs:
    """One table. What it computes is kept, for each precision, as many rows need the same."""

    def __init__(self, table: Table) -> None:
        self.table, self.parameters = table, table.parameters
        self._kept: dict[tuple[Any, ...], Any] = {}

    @cached_property
    def sphere(self) -> Body:
        return Body.from_parameters(self.parameters)

    @cached_property
    def metres(self) -> Fraction | None:
        return read_scale(self.parameters.get("radius"))[0]

    def once(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """function(*arguments, **options), computed once at this precision."""
        key = (mp.prec, function, arguments, *options.items())
        if key not in self._kept:
            self._kept[key] = function(*arguments, **options)
        return self._kept[key]

    def label(self, cells: Cells) -> tuple[int, str]:
        """The order and the polarization of a row."""
        given = {**self.parameters, **cells}
        return int(given[self.sphere.system.geometry.order_name]), given["pol"]

    def block(self, l: int, pol: str) -> Any:
        return self.once(witness_block, self.sphere.system, l, pol)

    def sides(self, *names: str) -> dict[str, str]:
        return {name: self.parameters[name] for name in names if name in self.parameters}

    def given(self, name: str, cells: Cells) -> Any:
        """The exact value in a row of an input that may be swept."""
        keys, values = self.once(self._axis, name)
        return values[tuple(cells[key] for key in keys)]

    def _axis(self, name: str) -> tuple[tuple[str, ...], dict[tuple[str, ...], Any]]:
        words = self.parameters[name].split()
        if name in ("r", "rp"):
            axis: Any = radius_axis(words, name, self.metres)
        elif name == "angle":
            axis = read_axis(INPUTS[name], words, None, self.table.digits)
        else:
            reader = partial(complex_axis, name=name) if name != "kmax" else cutoff_axis
            axis = reader(words, radius=self.metres, digits=self.table.digits)
        values = {axis.cells(i)[: len(axis.keys)]: value for i, value in enumerate(axis.values)}
        return axis.keys, values

    def value(self, name: str, cells: Cells) -> Number:
        return as_number(self.given(name, cells))

    @cached_property
    def positions(self) -> dict[tuple[str, ...], tuple[Fraction, ...]]:
        """The exact points of the input `at`, by their cells."""
        words = self.parameters["at"].split()
        points = read_positions([words[i : i + 3] for i in range(0, len(words), 3)], self.metres)
        return {points.cells(i)[:3]: point for i, point in enumerate(points.values)}

    def position(self, cells: Cells) -> tuple[Fraction, ...]:
        return self.positions[tuple(cells[c] for c in "xyz" if c in cells)]

    def state(self, block: Any, cells: Cells, column: str = "kR") -> Number:
        """The witness's own root, from the one in a row."""
        return self.once(refined, block, cells[f"{column}_re"], cells[f"{column}_im"])

    def basis(self, kmax: Any) -> tuple[Number, ...]:
        """The witness's own roots, from the list of the states below kmax."""
        block, listed = self.block(*self.label({})), self.once(self._listed, kmax)
        return tuple(self.once(refined, block, *row[:2]) for row in listed.rows)

    def _listed(self, kmax: Any) -> Table:
        l, pol = self.label({})
        return states(self.sphere, l=l, pol=pol, kmax=kmax, digits=GUESS_DIGITS)  # type: ignore[arg-type]


def refined(block: Any, real: str, imaginary: str) -> Number:
    k = block.state_near(mp.mpc(cell_value(real), cell_value(imaginary)))
    is_on_axis = real == "0" and abs(k.real) <= 4 * mp.eps * abs(k)
    return mp.mpc(0, k.imag) if is_on_axis else k


def cell_value(cell: str) -> Number:
    """A decimal of any length; mpmath's own parser stops at 4300 digits."""
    mantissa, _, exponent = cell.partition("e")
    whole, _, places = mantissa.partition(".")
    return mp.mpf(int(gmpy2.mpz(whole + places))) * mp.mpf(10) ** (int(exponent or 0) - len(places))


def as_number(value: WaveNumber) -> Any:
    """A real rational stays exact, so that a point on an interface stays on it."""
    if isinstance(value, PiMultiple):
        return mp.pi * _rounded(value.factor)
    return _rounded(value) if value.im else value.re


def _rounded(value: Exact) -> Number:
    real, imaginary = (mp.mpf(part.numerator) / part.denominator for part in (value.re, value.im))
    return mp.mpc(real, imaginary) if imaginary else real


def witness_block(system: System, order: int, pol: Any) -> Block | LayeredBlock | CylinderBlock:
    """The paper's closed forms where they apply, and the general formulas elsewhere."""
    layers, medium = witness_body(system)
    if system.geometry.name == "cylinder":
        return CylinderBlock(layers, medium, m=order, pol=pol)
    if system.is_homogeneous and system.medium == VACUUM:
        return Block(*layers[0][1:], l=order, pol=pol)
    return LayeredBlock(layers, medium, l=order, pol=pol)


def witness_body(system: System) -> tuple[list[tuple[Any, ...]], tuple[Any, ...]]:
    """The layers and the medium, as `rseref.mp` takes them."""

    def given(material: Material) -> tuple[Any, ...]:
        if material.is_conductor:
            return ("pec",)
        return witness_material(material.eps), witness_material(material.mu)

    layers = zip(system.radii, system.layers, strict=True)
    return [(radius, *given(material)) for radius, material in layers], given(system.medium)


def witness_material(profile: Profile) -> Any:
    if isinstance(profile, Dispersion):
        return partial(_dispersive, profile)
    if not profile.is_analytic:
        return partial(_measured, profile)
    if profile.depends_on_r:
        parts = profile.as_ratio().numerator, profile.as_ratio().denominator
        return GradedProfile(*(tuple(map(as_number, part)) for part in parts))
    return as_number(profile.value)


def _dispersive(model: Dispersion, k: Number) -> Number:
    total, s = _rounded(model.constant), -1j * k
    for term in model.oscillators:
        strength, skew, stiffness, damping = map(_with_pi, term.constants)
        total += (strength + skew * s) / (stiffness + damping * s + term.inertia * s * s)
    return total


def _measured(material: Any, k: Number) -> Number:
    """Each table is interpolated by a plain search, and each formula summed, in mpmath."""
    wavelength, parts = 2 * mp.pi * mp.convert(material.radius * 10**6) / mp.re(k), []
    for curve in material.curves:
        if curve.values:
            nodes, values = curve.wavelengths, curve.values
            after = next(
                (i for i in range(1, len(nodes)) if mp.convert(nodes[i]) > wavelength),
                len(nodes) - 1,
            )
            slope = (values[after] - values[after - 1]) / (nodes[after] - nodes[after - 1] or 1)
            start = mp.convert(nodes[after - 1])
            parts.append(mp.convert(values[after - 1]) + mp.convert(slope) * (wavelength - start))
        else:
            terms = [mp.convert(a) * wavelength**p for a, p in curve.powers]
            for a, p, b in curve.fractions:
                terms.append(mp.convert(a) * wavelength**p / (wavelength**2 - mp.convert(b)))
            parts.append(mp.sqrt(mp.fsum(terms)) if curve.is_squared else mp.fsum(terms))
    value = parts[0] + 1j * parts[1] if len(parts) > 1 else parts[0]
    return value if material.curves[0].name == "eps1" else value**2


def _with_pi(polynomial: PiPolynomial) -> Number:
    return mp.polyval([_rounded(c) for c in polynomial.coefficients[::-1]], mp.pi)


def material_value(material: Any, k: Number, r: Any) -> Number:
    """eps or mu, as `witness_material` gives it, at a wave number and a radius."""
    if isinstance(material, GradedProfile):
        return material.at(r)
    return material(k) if callable(material) else mp.convert(material)
