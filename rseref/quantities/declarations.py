"""Each quantity, declared once for the command line, the recipes and the comparison."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any, Literal

from rseref.errors import InputError, quoted
from rseref.table import Table


@dataclass(frozen=True)
class Option:
    """One argument of a quantity's function, which is also a flag and a key of a recipe."""

    name: str
    metavar: str
    help: str
    required: bool = False
    repeats: bool = False

    @property
    def arity(self) -> int:
        """How many words the flag takes; 0 for a switch."""
        return len(self.metavar.split())


@dataclass(frozen=True)
class Quantity:
    """What a computing command takes, and how its rows are judged.

    `values` are the columns that a comparison judges, `x` standing for `x_re` and `x_im`.
    A `spectrum` is a set of complex numbers in that column, matched by distance; other rows are
    matched by the table's keys. `measure` says what an error is relative to: the value itself,
    or the largest element of the `block` that shares all keys but i and j, or the largest
    component of a `field`, which has one free sign for each state.
    """

    name: str
    module: str
    summary: str
    options: tuple[Option, ...]
    values: tuple[str, ...]
    spectrum: str = ""
    measure: Literal["value", "block", "field"] = "value"

    def compute(self, **arguments: Any) -> Table:
        module = import_module(f"rseref.quantities.{self.module}")
        table: Table = getattr(module, self.name.replace("-", "_"))(**arguments)
        return table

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
            else:
                arguments[name] = words if option.arity > 1 or option.repeats else text
        return arguments


SYSTEM = (
    Option("eps", "E", "Permittivity of a homogeneous sphere, such as 8 or 12+0.5j."),
    Option("mu", "M", "Its permeability (default 1)."),
    Option(
        "layer",
        "RADIUS:EPS[:MU]",
        "A layer, innermost first; the last radius is 1. EPS and MU may be polynomials in r.",
        repeats=True,
    ),
    Option("medium", "EPS[:MU]", "The surrounding medium (default vacuum)."),
)
L = Option("l", "L", "Angular momentum, 1 or more.", required=True)
BLOCK = (*SYSTEM, L, Option("pol", "TE|TM", "Polarization.", required=True))
KMAX = Option("kmax", "K", "The states with |kR| < K.")
REGION = (KMAX, Option("window", "RE0 RE1 IM0 IM1", "The states in a rectangle, edges included."))

_SWEEP = " Repeat it, or give START:STOP:COUNT, for a sweep."
K = Option("k", "K", "Wave number kR, real or complex." + _SWEEP, required=True, repeats=True)
R = Option("r", "X", "Radius r, in units of R." + _SWEEP, required=True, repeats=True)
RP = Option("rp", "Y", "Radius r' of the source." + _SWEEP, required=True, repeats=True)
SURFACE = Option("surface", "inside|outside", "The side meant by a radius on an interface.")
SIDES = (Option("side", "below|above", "At r = r': r just below or just above r'."), SURFACE)
CUTOFFS = replace(KMAX, help=KMAX.help + _SWEEP, required=True, repeats=True)
STATIC_SET = Option("static_set", "1|2|3", "The set of static modes (default 1).")
STATIC_MODES = Option(
    "static_modes", "M", "How many with lambda > 0 (default: as many as resonant states)."
)

_CORE = (
    Quantity(
        "states",
        "resonances",
        "Every resonant state in a region, with its normalization.",
        (*BLOCK, *REGION),
        values=("kR", "A2"),
        spectrum="kR",
    ),
    Quantity(
        "fields",
        "resonances",
        "The normalized radial fields of the resonant states.",
        (*BLOCK, *REGION, R, SURFACE),
        values=("F1", "F2", "F3"),
        spectrum="kR",
        measure="field",
    ),
    Quantity(
        "green",
        "response",
        "The regular part of the 3 x 3 Green's function.",
        (*BLOCK, K, R, RP, *SIDES),
        values=("G",),
        measure="block",
    ),
    Quantity(
        "mie",
        "response",
        "The Mie coefficient: a_l for TM, b_l for TE.",
        (*BLOCK, K),
        values=("mie",),
    ),
    Quantity(
        "static",
        "statics",
        "The static Green's functions and the residue at k = 0.",
        (*BLOCK, R, RP, *SIDES),
        values=("value",),
    ),
    Quantity(
        "static-modes",
        "statics",
        "The eigenvalues, normalization and potentials of static modes.",
        (
            *BLOCK,
            STATIC_SET,
            Option("count", "M", "How many modes with lambda > 0.", required=True),
            replace(R, help="Also give the potentials at this radius." + _SWEEP, required=False),
        ),
        values=("lambda", "A2", "psi"),
    ),
    Quantity(
        "series",
        "partial_sums",
        "A partial sum of a Mittag-Leffler series for the Green's function.",
        (
            *BLOCK,
            Option("version", "1|2|3|4", "Series (68), (75), (78) or (98).", required=True),
            CUTOFFS,
            K,
            R,
            RP,
            STATIC_SET,
            STATIC_MODES,
            *SIDES,
        ),
        values=("G",),
        measure="block",
    ),
    Quantity(
        "sums",
        "partial_sums",
        "The scalar series for G11, the sum rule and the closure relation.",
        (*BLOCK, CUTOFFS, K, R, RP),
        values=("value",),
    ),
    Quantity(
        "integrals",
        "overlaps",
        "The integrals of two Riccati-Bessel functions over a shell.",
        (
            L,
            Option("p", "P", "First wave number." + _SWEEP, required=True, repeats=True),
            Option("q", "Q", "Second wave number." + _SWEEP, required=True, repeats=True),
            Option("r1", "X", "Inner radius, 0 or more.", required=True),
            Option("r2", "Y", "Outer radius.", required=True),
        ),
        values=("value",),
    ),
)

_M = Option("m", "M", "Azimuthal number, from -l to l.", required=True)
_AT = Option("at", "X Y Z", "A point, in units of R.", required=True)
_POINTS = replace(_AT, help=_AT.help + " Repeat it for several.", repeats=True)

_IN_SPACE = (
    Quantity(
        "dyadic",
        "dyadics",
        "The 6 x 6 Green's dyadic between two points.",
        (
            *SYSTEM,
            K,
            _POINTS,
            Option("source", "X Y Z", "The position of the source.", required=True),
            Option("scattered", "", "Leave out the dyadic of the medium that holds both points."),
            SURFACE,
        ),
        values=("G",),
        measure="block",
    ),
    Quantity(
        "decay",
        "dyadics",
        "The decay-rate enhancement of a dipole.",
        (*SYSTEM, replace(K, help="Real wave number kR." + _SWEEP), R),
        values=("enhancement",),
    ),
    Quantity(
        "harmonics",
        "modes",
        "The real vector spherical harmonics in a direction.",
        (L, _M, _POINTS),
        values=("Y",),
        measure="block",
    ),
    Quantity(
        "mode-fields",
        "modes",
        "E and iH of the resonant states at points in space.",
        (*BLOCK, *REGION, _M, _POINTS, SURFACE),
        values=("Ex", "Ey", "Ez", "iHx", "iHy", "iHz"),
        spectrum="kR",
        measure="field",
    ),
    Quantity(
        "mode-volume",
        "modes",
        "The complex mode volumes of the resonant states, for a dipole.",
        (
            *BLOCK,
            *REGION,
            replace(_M, help="Azimuthal number (default: all m together).", required=False),
            _AT,
            Option("dipole", "X Y Z", "The direction of the electric dipole.", required=True),
            SURFACE,
        ),
        values=("kR", "V"),
        spectrum="kR",
    ),
)

QUANTITIES = {quantity.name: quantity for quantity in (*_CORE, *_IN_SPACE)}


def quantity_named(name: object) -> Quantity:
    if not isinstance(name, str) or name not in QUANTITIES:
        raise InputError(f"unknown quantity {quoted(name)}; there are {', '.join(QUANTITIES)}")
    return QUANTITIES[name]
