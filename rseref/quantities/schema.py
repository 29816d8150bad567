"""What the declaration of a quantity consists of, and the options that several share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import rseref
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

    The function of a `parallel` quantity takes `jobs`, and that of a `plotted` one takes `plot`.
    For a glance on a terminal only the digits shown are computed, unless the quantity
    `keeps_digits` because fewer would be computed by a less certain method.
    """

    name: str
    module: str
    summary: str
    options: tuple[Option, ...]
    values: tuple[str, ...]
    spectrum: str = ""
    measure: Literal["value", "block", "field"] = "value"
    parallel: bool = False
    plotted: bool = False
    keeps_digits: bool = False

    def compute(self, **arguments: Any) -> Table:
        table: Table = getattr(rseref, self.name.replace("-", "_"))(**arguments)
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


RADIUS = Option("radius", "LENGTH", "The radius R, such as 200nm. It lets inputs have units.")
SYSTEM = (
    Option(
        "eps",
        "E",
        "Permittivity of the sphere: 8, 12+0.5j, a profile such as 2-r^2, a model such as "
        "1+drude(9eV,0.07eV), or a name such as gold_rakic.",
    ),
    Option("mu", "M", "Its permeability (default 1)."),
    Option("index", "N", "Its refractive index, in place of --eps."),
    Option(
        "layer",
        "RADIUS:EPS[:MU]",
        "A layer, innermost first. Radii have units, as in 50nm, or else the last is 1.",
        repeats=True,
    ),
    RADIUS,
    Option("medium", "EPS[:MU]", "The surrounding medium, such as 1.33^2 (default vacuum)."),
)
L = Option("l", "L", "Angular momentum, 1 or more.", required=True)
POL = Option("pol", "TE|TM", "Polarization.", required=True)
BLOCK = (*SYSTEM, L, POL)
BLOCKS = (
    *SYSTEM,
    replace(L, help="Angular momentum: 5, a range 1:4, a list 1,3,5, or all."),
    replace(POL, metavar="TE|TM|both"),
)
KMAX = Option("kmax", "K", "The states with |kR| < K.")
REGION = (
    KMAX,
    Option("window", "RE0 RE1 IM0 IM1", "The states in a rectangle, edges included."),
    Option("band", "FROM TO", "The states with Re k in a band, such as 700nm 1600nm."),
    Option("min_q", "Q", "The least |Q| of a state in the band (default 1)."),
)

SWEEP = " Repeat it, or give START:STOP:COUNT, for a sweep."
K = Option(
    "k",
    "K",
    "Wave number kR, real or complex, or such as 550nm or 2eV." + SWEEP,
    required=True,
    repeats=True,
)
R = Option(
    "r", "X", "Radius r, in units of R or such as 50nm." + SWEEP, required=True, repeats=True
)
RP = Option("rp", "Y", "Radius r' of the source." + SWEEP, required=True, repeats=True)
SURFACE = Option("surface", "inside|outside", "The side meant by a radius on an interface.")
SIDES = (Option("side", "below|above", "At r = r': r just below or just above r'."), SURFACE)
CUTOFFS = replace(KMAX, help=KMAX.help + SWEEP, required=True, repeats=True)
STATIC_SET = Option("static_set", "1|2|3", "The set of static modes (default 1).")
STATIC_MODES = Option(
    "static_modes", "M", "How many with lambda > 0 (default: as many as resonant states)."
)
_CHANGE = "there: a number or a polynomial in r. Give one for each shell, or one for all."
PERTURBATION = (
    Option(
        "shell",
        "R1 R2",
        "The radii of the perturbed shell. Repeat it for several.",
        required=True,
        repeats=True,
    ),
    Option("deps", "D", "The change of eps " + _CHANGE, repeats=True),
    Option("dmu", "D", "The change of mu " + _CHANGE, repeats=True),
)
