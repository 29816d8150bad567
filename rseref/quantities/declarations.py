"""Each quantity, declared once for the command line, the recipes and the comparison."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

import rseref
from rseref.errors import InputError, argument, command, quoted
from rseref.quantities import inputs
from rseref.quantities.inputs import Input
from rseref.table import Drawing, Table

if TYPE_CHECKING:  # the model loads Arb, which --help does without
    from rseref.model.system import System


@dataclass(frozen=True)
class Listed:
    """The value of one input in each of a list of rows. Such inputs are not crossed, but paired."""

    values: tuple[Any, ...]


@dataclass(frozen=True)
class Quantity:
    """What a computing command takes, and how its rows are judged.

    `values` are the columns that a comparison judges, `x` standing for `x_re` and `x_im`.
    A `spectrum` is a set of complex numbers in that column, matched by distance; other rows are
    matched by the table's keys. `measure` says what an error is relative to: the value itself,
    or the largest element of the `block` that shares all keys but i and j, or the largest
    component of a `field`, which has one free sign for each state.

    The function of a `parallel` quantity takes `jobs`, and that of a `plotted` one takes `plot`.
    If curves or points do not suit it, `drawn_by` names a module with a function `draw`.
    For a glance on a terminal only the digits shown are computed, unless the quantity
    `keeps_digits` because fewer would be computed by a less certain method. `conductors` says
    where the body may have a perfect conductor: nowhere, as its core, or as its wall too.
    """

    name: str
    summary: str
    options: tuple[Input, ...]
    values: tuple[str, ...]
    spectrum: str = ""
    measure: Literal["value", "block", "field"] = "value"
    parallel: bool = True
    plotted: bool = False
    drawn_by: str = ""
    keeps_digits: bool = False
    conductors: Literal["none", "core", "any"] = "none"
    geometries: tuple[str, ...] = ("sphere",)

    def takes(self, name: str) -> bool:
        return any(option.name == name for option in self.options)

    def check_body(self, system: "System") -> None:
        if system.geometry.name not in self.geometries:
            takers = [q.name for q in QUANTITIES.values() if system.geometry.name in q.geometries]
            raise InputError(
                f"{command(self.name)} cannot take a {system.geometry.name}; those that can are "
                + ", ".join(takers)
            )
        if system.has_conductor and self.conductors == "none":
            raise InputError(
                f"{command(self.name)} cannot take a perfect conductor (pec): its formulas are "
                "those of an open body with a finite eps and mu"
            )
        if system.is_closed and self.conductors == "core":
            raise InputError(
                f"{command(self.name)} needs an open medium, and no wave comes in through the "
                f"wall of {argument('medium', 'pec')}"
            )

    def compute(self, **arguments: Any) -> Table:
        table: Table = getattr(rseref, self.name.replace("-", "_"))(**arguments)
        return table

    def at_rows(self, rows: Sequence[Mapping[str, Any]], **fixed: Any) -> Table:
        """The values at each of these rows of inputs, which all name the same inputs.

        The first key of the table is `row`, the position in the list, from 0.
        """
        if not (rows and rows[0]):
            raise InputError("there is no row of inputs")
        listed = {name: Listed(tuple(row[name] for row in rows)) for name in rows[0]}
        return self.compute(**fixed | listed)

    def arguments(self, parameters: Mapping[str, str]) -> dict[str, Any]:
        """The arguments that compute a table with these `Table.parameters` again."""
        options = {option.name: option for option in self.options}
        arguments: dict[str, Any] = {}
        for name, text in parameters.items():
            if name not in options:
                raise InputError(f"{self.name} has no parameter {quoted(name)}")
            option, words = options[name], text.split()
            if option.arity == 0:
                arguments[name] = text == "true"
            elif option.arity > 1 and option.repeats:
                starts = range(0, len(words), option.arity)
                arguments[name] = [words[i : i + option.arity] for i in starts]
            elif option.arity > 1 or option.repeats or (option.is_number and len(words) > 1):
                arguments[name] = words
            else:
                arguments[name] = text
        return arguments

    def draw(self, table: Table, axes: Any) -> Any:
        """The figure of one of its tables."""
        return import_module(self.drawn_by).draw(table, axes)


_FIELD_MAPS = "rseref.quantities.resonances.field_maps"
_PLANE_WAVE_PLOTS = "rseref.quantities.scattering.plane_wave_plots"
_FIELDS = ("Ex", "Ey", "Ez", "iHx", "iHy", "iHz")
_EITHER = ("sphere", "cylinder")
_SIDES = (inputs.SURFACE, inputs.SIDE)

RESONANCES = (
    Quantity(
        "states",
        "Every resonant state in a region, with its normalization.",
        (*inputs.BLOCKS, *inputs.STATES, inputs.RADIAL_ORDER),
        values=("kR", "A2"),
        spectrum="kR",
        plotted=True,
        conductors="any",
        geometries=_EITHER,
    ),
    Quantity(
        "fields",
        "The normalized radial fields of the resonant states.",
        (*inputs.EITHER_BLOCK, *inputs.STATES, inputs.R, inputs.SURFACE),
        values=("F1", "F2", "F3"),
        spectrum="kR",
        measure="field",
        plotted=True,
        drawn_by=_FIELD_MAPS,
        conductors="any",
        geometries=_EITHER,
    ),
    Quantity(
        "mode-fields",
        "E and iH of the resonant states at points in space.",
        (*inputs.BLOCK, *inputs.STATES, inputs.M, inputs.POINTS, inputs.SURFACE),
        values=_FIELDS,
        spectrum="kR",
        measure="field",
        plotted=True,
        drawn_by=_FIELD_MAPS,
        conductors="any",
    ),
    Quantity(
        "mode-volume",
        "The complex mode volumes and Purcell factors of the resonant states.",
        (
            *inputs.BLOCK,
            *inputs.STATES,
            replace(
                inputs.M,
                help="The azimuthal number. Without it, 1 / V is summed over the 2l + 1 states.",
                required=False,
            ),
            replace(
                inputs.AT,
                help="The position of the dipole (default: where the field is strongest).",
                required=False,
            ),
            inputs.DIPOLE,
            inputs.SURFACE,
            inputs.PURCELL,
        ),
        values=("kR", "V"),
        spectrum="kR",
        conductors="any",
    ),
)

SCATTERING = (
    Quantity(
        "mie",
        "The Mie coefficient: a_l for TM, b_l for TE, or a cylinder's c_m.",
        (*inputs.BLOCKS, inputs.K),
        values=("mie",),
        plotted=True,
        conductors="core",
        geometries=_EITHER,
    ),
    Quantity(
        "efficiencies",
        "The extinction, scattering and absorption of a plane wave.",
        (*inputs.BODY, inputs.REAL_K, *inputs.MULTIPOLES, inputs.CROSS_SECTIONS),
        values=("Qext", "Qsca", "Qabs", "Qback", "g"),
        plotted=True,
        conductors="core",
        geometries=_EITHER,
    ),
    Quantity(
        "far-field",
        "The amplitudes with which a plane wave is scattered into each angle.",
        (*inputs.BODY, inputs.REAL_K, inputs.ANGLE, inputs.AXIAL_FIELD),
        values=("S1", "S2", "S"),
        plotted=True,
        drawn_by=_PLANE_WAVE_PLOTS,
        conductors="core",
        geometries=_EITHER,
    ),
    Quantity(
        "near-field",
        "E and iH of a plane wave, in and round the body.",
        (
            *inputs.BODY,
            inputs.REAL_K,
            inputs.POINTS,
            inputs.AXIAL_FIELD,
            replace(inputs.SCATTERED, help="Take off the incident wave, inside the body too."),
            inputs.SURFACE,
        ),
        values=_FIELDS,
        measure="field",
        plotted=True,
        drawn_by=_PLANE_WAVE_PLOTS,
        conductors="core",
        geometries=_EITHER,
    ),
    Quantity(
        "decay",
        "The decay-rate enhancement of a dipole.",
        (*inputs.BODY, inputs.REAL_K, inputs.R, inputs.NAME, inputs.RADIATIVE),
        values=("enhancement", "radiative"),
        plotted=True,
        conductors="any",
    ),
    Quantity(
        "green",
        "The regular part of the 3 x 3 Green's function.",
        (*inputs.EITHER_BLOCK, inputs.K, inputs.R, inputs.RP, *_SIDES),
        values=("G",),
        measure="block",
        plotted=True,
        conductors="any",
        geometries=_EITHER,
    ),
    Quantity(
        "dyadic",
        "The 6 x 6 Green's dyadic between two points.",
        (*inputs.BODY, inputs.K, inputs.POINTS, inputs.SOURCE, inputs.SURFACE, inputs.SCATTERED),
        values=("G",),
        measure="block",
        plotted=True,
        conductors="any",
    ),
    Quantity(
        "material",
        "The permittivity and the refractive index of a material.",
        (inputs.EPS, inputs.MU, inputs.INDEX, inputs.RADIUS, inputs.K),
        values=("eps", "n"),
        plotted=True,
    ),
)

SERIES = (
    Quantity(
        "series",
        "A partial sum of a Mittag-Leffler series for the Green's function.",
        (
            *inputs.BLOCK,
            replace(inputs.VERSION, help="Series (68), (75), (78) or (98)."),
            inputs.STATIC_SET,
            inputs.STATIC_MODES,
            inputs.CUTOFFS,
            inputs.K,
            inputs.R,
            inputs.RP,
            *_SIDES,
        ),
        values=("G",),
        measure="block",
        plotted=True,
    ),
    Quantity(
        "sums",
        "The scalar series for G11, the sum rule and the closure relation.",
        (*inputs.BLOCK, inputs.CUTOFFS, inputs.K, inputs.R, inputs.RP),
        values=("value",),
        plotted=True,
    ),
    Quantity(
        "static",
        "The static Green's functions and the residue at k = 0.",
        (*inputs.BLOCK, inputs.R, inputs.RP, *_SIDES),
        values=("value",),
        conductors="any",
    ),
    Quantity(
        "static-modes",
        "The eigenvalues, normalization and potentials of static modes.",
        (
            *inputs.BLOCK,
            inputs.STATIC_SET,
            replace(inputs.COUNT, help="How many modes with lambda other than 0."),
            replace(inputs.R, help="Also give the potentials at this radius.", required=False),
        ),
        values=("lambda", "A2", "psi"),
        parallel=False,
    ),
    Quantity(
        "static-fields",
        "E or iH of the static modes at points in space.",
        (
            *inputs.BODY,
            replace(inputs.L, help="The angular momentum, 0 or more: static modes have l = 0 too."),
            replace(inputs.POL, help="TM for the electric modes, and TE for the magnetic ones."),
            inputs.M,
            inputs.COUNT,
            inputs.POINTS,
            inputs.SURFACE,
        ),
        values=("lambda", *_FIELDS),
    ),
    Quantity(
        "dyadic-series",
        "A partial sum over the states of every l for the 6 x 6 dyadic.",
        (
            *inputs.BODY,
            replace(inputs.VERSION, help="Series (9), (19), (78) or (98)."),
            inputs.AT,
            inputs.SOURCE,
            inputs.CUTOFFS,
            inputs.K,
            inputs.TAPER,
        ),
        values=("G",),
        measure="block",
    ),
)

_TRUNCATION = (
    replace(inputs.VERSION, help="The expansion: (18), (24), or (85) with (78) or with (98)."),
    replace(inputs.KMAX, help="The basis: the states with abs(kR) below this.", required=True),
)
_IN_SHELLS = (
    *inputs.BLOCK,
    *_TRUNCATION,
    *inputs.PERTURBATION,
    inputs.STATIC_SET,
    inputs.STATIC_MODES,
)
_COUNT = replace(
    inputs.COUNT,
    metavar="C",
    help="Only the C perturbed states of least abs(kR) (default: all).",
    required=False,
)

EXPANSION = (
    Quantity(
        "rse",
        "The eigenvalues of a truncated resonant-state expansion.",
        (*_IN_SHELLS, inputs.EXACT),
        values=("kR",),
        spectrum="kR",
        plotted=True,
        keeps_digits=True,
    ),
    Quantity(
        "rse-matrix",
        "The matrices V and V-tilde, or U, of a resonant-state expansion.",
        _IN_SHELLS,
        values=("AVA",),
        keeps_digits=True,
    ),
    Quantity(
        "rse-coefficients",
        "The expansion coefficients of the perturbed states.",
        (*_IN_SHELLS, _COUNT),
        values=("Ac",),
        spectrum="kR",
        measure="field",
        keeps_digits=True,
    ),
    Quantity(
        "rse-fields",
        "The radial fields of the perturbed states.",
        (*_IN_SHELLS, _COUNT, inputs.R, inputs.SURFACE),
        values=("F1", "F2", "F3"),
        spectrum="kR",
        measure="field",
        keeps_digits=True,
    ),
    Quantity(
        "rse-green",
        "The Green's function of the perturbed sphere, from its expansion.",
        (*_IN_SHELLS, inputs.K, inputs.R, inputs.RP, *_SIDES, inputs.EXACT),
        values=("G",),
        measure="block",
        plotted=True,
        keeps_digits=True,
    ),
)

_CHANGE = "a number, a polynomial in r, diag(xx,yy,zz) or tensor(xx,yy,zz,yz,xz,xy)."
_IN_SPACE = (
    *inputs.BODY,
    *_TRUNCATION,
    replace(
        inputs.M, help="Solve the block of this m alone (default: couple all m).", required=False
    ),
    inputs.SHAPE,
    inputs.OUTSIDE,
    replace(inputs.DEPS, help=f"The change of eps: {_CHANGE}", repeats=False),
    replace(inputs.DMU, help=f"The change of mu: {_CHANGE}", repeats=False),
    replace(
        inputs.STATIC_SET,
        metavar="1|2|3|fitted",
        help="The paper's set of static modes (default 1), or in version 1 static functions that "
        "fit the shape, which converge fastest.",
    ),
    replace(inputs.STATIC_MODES, help="How many each block has (default: as many as states)."),
)

OTHER_SHAPES = (
    Quantity(
        "rse-3d",
        "The eigenvalues of a truncated expansion for a ball, spheroid or cylinder.",
        _IN_SPACE,
        values=("kR",),
        spectrum="kR",
        plotted=True,
        keeps_digits=True,
    ),
    Quantity(
        "rse-3d-matrix",
        "The matrices V and V-tilde, or U, of that expansion.",
        _IN_SPACE,
        values=("AVA",),
        keeps_digits=True,
    ),
    Quantity(
        "shape-states",
        "The resonant states of a homogeneous spheroid, checked but not proven.",
        (
            replace(
                inputs.SHAPE,
                help="spheroid:ACROSS:ALONG, the semi-axes across and along z; or ball:RADIUS:Z.",
                required=True,
            ),
            replace(inputs.EPS, help="Its permittivity: 4, 1+drude(9eV,0.07eV) or gold_rakic."),
            inputs.MU,
            inputs.INDEX,
            replace(inputs.RADIUS, help="The unit of length R, such as 100nm."),
            replace(inputs.M, help="The azimuthal number."),
            *inputs.REGION,
        ),
        values=("kR",),
        spectrum="kR",
        plotted=True,
    ),
)

MATHEMATICS = (
    Quantity(
        "integrals",
        "The integrals of two Riccati-Bessel functions over a shell.",
        (inputs.RADIUS, inputs.L, inputs.P, inputs.Q, inputs.R1, inputs.R2),
        values=("value",),
    ),
    Quantity(
        "harmonics",
        "The real vector spherical harmonics in a direction.",
        (inputs.RADIUS, inputs.L, inputs.M, inputs.POINTS),
        values=("Y",),
        measure="block",
    ),
)

QUANTITIES: dict[str, Quantity] = {
    quantity.name: quantity
    for group in (RESONANCES, SCATTERING, SERIES, EXPANSION, OTHER_SHAPES, MATHEMATICS)
    for quantity in group
}

INPUTS: dict[str, Input] = {
    option.name: option for quantity in reversed(QUANTITIES.values()) for option in quantity.options
}
"""Every input by its name, as the first quantity that takes it declares it."""


def quantity_named(name: object) -> Quantity:
    if not isinstance(name, str) or name not in QUANTITIES:
        raise InputError(f"unknown quantity {quoted(name)}; there are {', '.join(QUANTITIES)}")
    return QUANTITIES[name]


def drawing_of(name: str) -> Drawing | None:
    """The way in which the tables of a quantity are drawn, if it has one of its own."""
    quantity = QUANTITIES.get(name)
    return quantity.draw if quantity and quantity.drawn_by else None
