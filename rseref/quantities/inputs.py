"""Each input, declared once.

Its flag, its key in a recipe, its entry in a docstring, the way in which it is swept and its column
in a solver's file all follow from the declaration. This module imports nothing heavy, which keeps
`--help` quick.
"""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal[
    "frequency", "length", "angle", "point", "number", "whole", "orders", "word", "switch"
]
"""The type of an input, which also says what units it may have.

A frequency is kR, or has a unit of wavelength, energy or frequency. A length is in units of R, or
has a unit of length, and a point is three lengths. An angle is in degrees. A number has no unit,
and may be complex. Orders are whole numbers with ranges of their own, as in 1:4.
"""

_NUMERIC_KINDS = ("frequency", "length", "angle", "number", "whole")
_AXIS_KINDS = ("frequency", "length", "angle")


@dataclass(frozen=True)
class Input:
    """One argument of a quantity's function. If it `repeats`, its flag may be given many times."""

    name: str
    metavar: str
    help: str
    kind: Kind = "word"
    required: bool = False
    repeats: bool = False

    @property
    def arity(self) -> int:
        """How many words the flag takes; 0 for a switch."""
        return len(self.metavar.split())

    @property
    def is_number(self) -> bool:
        """Whether it is one number, so that START:STOP:COUNT sweeps it."""
        return self.arity == 1 and self.kind in _NUMERIC_KINDS

    @property
    def is_axis(self) -> bool:
        """Whether the driver reads it, and hands each row one exact value in units of R."""
        is_scalar = self.is_number and self.kind in _AXIS_KINDS
        return self.repeats and (is_scalar or self.kind == "point")

    @property
    def description(self) -> str:
        """The help, with the way to sweep an axis."""
        if not self.is_axis:
            return self.help
        if self.kind == "point":
            return f"{self.help} Give several, or START:STOP:COUNT for a coordinate, for a sweep."
        return f"{self.help} Give several, or START:STOP:COUNT, for a sweep."

    @property
    def python_type(self) -> str:
        """The type, as a docstring gives it."""
        if self.kind == "switch":
            return "bool"
        if "|" in self.metavar:
            choices = (c if c.isdigit() else f'"{c}"' for c in self.metavar.split("|"))
            return "{" + ", ".join(choices) + "}"
        if self.arity > 1:
            one = f"({', '.join(self.metavar.lower().split())})"
        else:
            one = {"whole": "int", "orders": "int", "word": "str"}.get(self.kind, "number or str")
        return f"{one}, or a sequence of them" if self.repeats else one


# The body.
EPS = Input(
    "eps",
    "E",
    "The permittivity of a body of one material: 8, 12+0.5j, n=1.33, a profile such as 2-r^2, a "
    "model such as 1+drude(9eV,0.07eV), a name such as gold_rakic, or a file such as gold.yml.",
    "number",
)
MU = Input("mu", "M", "Its permeability (default 1).", "number")
INDEX = Input("index", "N", "Its refractive index, in place of eps.", "number")
LAYER = Input(
    "layer",
    "RADIUS:EPS[:MU]",
    "A layer as RADIUS:EPS[:MU], innermost first. Radii have units, as in 50nm, or else the last "
    "is 1. A part in brackets is swept, as in (40nm:50nm:3):2.25.",
    repeats=True,
)
RADIUS = Input(
    "radius", "LENGTH", "The radius R, such as 200nm. It lets inputs have units.", "length"
)
MEDIUM = Input(
    "medium",
    "EPS[:MU]",
    "The surrounding medium as EPS[:MU], such as n=1.33 (default vacuum).",
    "number",
)
GEOMETRY = Input(
    "geometry",
    "sphere|cylinder",
    "The shape of the layers (default sphere). A cylinder is infinite along z, and waves travel "
    "across it. The resonances' states and fields, green, mie and the plane waves take one.",
)
BODY = (GEOMETRY, EPS, MU, INDEX, LAYER, RADIUS, MEDIUM)

# The multipole.
L = Input("l", "L", "The angular momentum, 1 or more: 1 is the dipole.", "orders", required=True)
POL = Input(
    "pol",
    "TE|TM",
    "The polarization. TE has no radial electric field, and TM no radial magnetic field.",
    required=True,
)
M = Input(
    "m",
    "M",
    "The azimuthal number, from -l to l: cos(m phi) for m >= 0, and sin(m phi) for m < 0.",
    "whole",
    required=True,
)
BLOCK = (*BODY, L, POL)
_EITHER_POL = replace(
    POL,
    metavar="TE|TM|Ez|Hz",
    help="The polarization. In a sphere, TE has no radial electric field, and TM no radial "
    "magnetic field. For a cylinder, Ez or Hz is the field along its axis.",
)
_CYLINDER_M = Input("m", "M", "For a cylinder, in place of l: the order m, 0 or more.", "orders")
_SEVERAL = "5, a range 1:4, a list 1,3,5, or all."
EITHER_BLOCK = (*BODY, replace(L, required=False), _CYLINDER_M, _EITHER_POL)
BLOCKS = (
    *BODY,
    replace(L, help=f"The angular momentum of a sphere: {_SEVERAL}", required=False),
    replace(_CYLINDER_M, help=f"For a cylinder, in place of l, the order m from 0 on: {_SEVERAL}"),
    replace(_EITHER_POL, metavar="TE|TM|Ez|Hz|both"),
)

# The region in which states are sought.
KMAX = Input("kmax", "K", "The states with abs(kR) below this, such as 10 or 3eV.", "frequency")
WINDOW = Input(
    "window",
    "RE0 RE1 IM0 IM1",
    "The states in this rectangle of kR, edges included. An edge may be an energy or a frequency.",
    "frequency",
)
BAND = Input(
    "band",
    "FROM TO",
    "The states with Re k in a band, such as 700nm 1600nm. Give one of kmax, window and band.",
    "frequency",
)
MIN_Q = Input("min_q", "Q", "The least abs(Q) of a state in the band (default 1).", "number")
REGION = (KMAX, WINDOW, BAND, MIN_Q)
MAX_RADIAL_ORDER = Input(
    "max_radial_order",
    "N",
    "Only the states whose radial order is from 1 to N; 1 gives the fundamental modes. That is far "
    "quicker for a large resonator, and the list is still proven complete.",
    "whole",
)
STATES = (*REGION, MAX_RADIAL_ORDER)
RADIAL_ORDER = Input("radial_order", "", "Add this column, as a radius or a band does.", "switch")

# Frequencies and places.
K = Input(
    "k",
    "K",
    "The vacuum wave number times the radius, kR, real or complex; or a wavelength, energy or "
    "frequency such as 550nm or 2eV.",
    "frequency",
    required=True,
    repeats=True,
)
REAL_K = replace(K, help=K.help.replace("real or complex", "real and positive"))
R = Input(
    "r",
    "X",
    "The distance from the centre, in units of R or such as 50nm.",
    "length",
    required=True,
    repeats=True,
)
RP = replace(R, name="rp", metavar="Y", help="The distance r' of the source from the centre.")
AT = Input("at", "X Y Z", "A point, in units of R or such as 0 0 50nm.", "point", required=True)
POINTS = replace(AT, repeats=True)
SOURCE = replace(AT, name="source", help="The position r' of the source.")
DIPOLE = Input(
    "dipole", "X Y Z", "The direction of the electric dipole (default: along the field).", "number"
)
PURCELL = Input(
    "purcell", "", "Add the state's Purcell factor, as leaving out the dipole does.", "switch"
)
SURFACE = Input("surface", "inside|outside", "The side meant by a point on an interface.")
SIDE = Input("side", "below|above", "At r = r', whether r is just below or just above r'.")
SCATTERED = Input(
    "scattered",
    "",
    "Leave out the dyadic of the uniform medium that holds both points. They may then coincide.",
    "switch",
)
NAME = Input(
    "name",
    "KIND",
    "Only this kind of dipole: electric-radial, electric-tangential, magnetic-radial or "
    "magnetic-tangential.",
)
RADIATIVE = Input("radiative", "", "Add the part of the rate that reaches infinity.", "switch")

# A plane wave.
ANGLE = Input(
    "angle",
    "DEGREES",
    "The scattering angle, in degrees from the forward direction.",
    "angle",
    required=True,
    repeats=True,
)
AXIAL_FIELD = Input("pol", "Ez|Hz|both", "For a cylinder, the field along its axis.")
MULTIPOLES = (
    Input("l", "L", "Give the share of each of these orders: 1, 1:3 or all.", "orders"),
    replace(_CYLINDER_M, help="The same for a cylinder, from 0 on."),
    Input(
        "pol",
        "TE|TM|Ez|Hz|both",
        "The polarization of those multipoles (default both). A cylinder always needs Ez, Hz or "
        "both: the field along its axis.",
    ),
)
CROSS_SECTIONS = Input(
    "cross_sections", "", "Add Cext, Csca and Cabs, in the unit of the radius.", "switch"
)

# The series and the expansions that rest on them.
VERSION = Input(
    "version",
    "1|2|3|4",
    "Which of the paper's four series, or of the expansions that rest on them, to use.",
    "whole",
    required=True,
)
CUTOFFS = replace(KMAX, required=True, repeats=True)
STATIC_SET = Input("static_set", "1|2|3", "The paper's set of static modes (default 1).", "whole")
STATIC_MODES = Input(
    "static_modes",
    "M",
    "How many static modes with lambda > 0 versions 1 and 3 use (default: as many as states).",
    "whole",
)
COUNT = Input("count", "M", "How many modes, by rising abs(lambda).", "whole", required=True)
TAPER = Input("taper", "P", "Weight each state by (1 - (k_n / kmax)^2)^P (default 0).", "whole")
SHELL = Input(
    "shell",
    "R1 R2",
    "The inner and the outer radius of the perturbed shell. Give several for several shells.",
    "length",
    required=True,
    repeats=True,
)
DEPS = Input(
    "deps",
    "D",
    "The change of eps there: a number, a polynomial in r / R such as 1-r^2, or in Python a "
    "function of r / R. Give one for each shell, or one for all.",
    "number",
    repeats=True,
)
DMU = replace(DEPS, name="dmu", help="The change of mu, in the same forms.")
PERTURBATION = (SHELL, DEPS, DMU)
EXACT = Input("exact", "", "Add the exact result for the perturbed sphere.", "switch")
SHAPE = Input(
    "shape",
    "SHAPE",
    "ball:RADIUS:Z, ball:RADIUS:X:Y:Z, spheroid:ACROSS:ALONG or cylinder:RADIUS:HALF_HEIGHT. "
    "Without it the change fills the sphere.",
)
OUTSIDE = Input(
    "outside", "", "Change the rest of the sphere, and not the inside of the shape.", "switch"
)

# The integrals.
P = replace(K, name="p", metavar="P", help="The first wave number times R, or such as 2eV.")
Q = replace(K, name="q", metavar="Q", help="The second wave number.")
R1 = Input("r1", "X", "The inner radius, 0 or more.", "length", required=True)
R2 = Input("r2", "Y", "The outer radius.", "length", required=True)

# How the work is done. These define no number, so no table records them as inputs.
DIGITS = Input(
    "digits", "D", "The significant digits of the real and of the imaginary parts.", "whole"
)
JOBS = Input(
    "jobs", "N", "How many processes share the work. The result does not depend on it.", "whole"
)
PLOT = Input("plot", "FILE", "A .png, .pdf or .svg file in which to draw the result as well.")
