"""From a sphere, l and pol to the blocks of its equations, with the refusals that they share.

Each reader also gives back the parameters that a table records.
"""

from fractions import Fraction
from typing import TypeAlias

from rseref import limits
from rseref.arithmetic.exact import integer
from rseref.errors import InputError, command, quoted
from rseref.model.bodies import Sphere
from rseref.model.system import VACUUM, Block, Polarization
from rseref.model.units import read_physical_radius
from rseref.model.values import read_choice
from rseref.optics.static_pole import has_static_resonance

Parameters: TypeAlias = dict[str, str]
_POLARIZATIONS: tuple[Polarization, ...] = ("TE", "TM")


def read_digits(digits: object) -> int:
    return integer(digits, "digits", 1, limits.MAX_DIGITS)


def read_scale(radius: str | None) -> tuple[Fraction | None, Parameters]:
    """R in metres, for a quantity that takes a radius but no sphere."""
    if radius is None:
        return None, {}
    length = read_physical_radius(radius)
    return length.metres, {"radius": str(length)}


def block_of(sphere: Sphere, l: object, pol: object) -> tuple[Block, Parameters]:
    """The block of one l and one polarization. The parameters include the sphere's."""
    if isinstance(l, str) and (l.strip().lower() == "all" or ":" in l or "," in l):
        others = f"{command('states')} and {command('mie')}"
        raise InputError(f"this takes one l, not {quoted(l)}; {others} take several")
    order = integer(l, "l", 1, limits.MAX_L)
    block = Block(sphere.system, order, read_choice(pol, "pol", _POLARIZATIONS))
    block.check_profiles()
    return block, sphere.parameters | {"l": str(order), "pol": block.pol}


def constant_block_of(
    sphere: Sphere, l: object, pol: object, what: str
) -> tuple[Block, Parameters]:
    """The same, for `what` rests on the paper's static pole, such as "the series"."""
    require_constant(sphere, what)
    block, parameters = block_of(sphere, l, pol)
    require_simple_static_pole(block)
    return block, parameters


def require_constant(sphere: Sphere, what: str) -> None:
    """Refuse dispersive materials for `what`, such as "the resonant-state expansion"."""
    if sphere.system.is_dispersive:
        raise InputError(
            f"{what} cannot take a dispersive material: the paper's formulas for it assume that "
            "eps and mu do not depend on the frequency; give their values at one frequency"
        )


def require_simple_static_pole(block: Block) -> None:
    """Refuse the plasmon condition, at which a resonant state lies at k = 0."""
    if has_static_resonance(block):
        weight = "mu" if block.pol == "TE" else "eps"
        plain = block.system.is_homogeneous and block.system.medium == VACUUM
        cause = f"{weight} l + l + 1 = 0" if plain else "the static Wronskian vanishes"
        raise InputError(f"{cause}: a state lies on the static pole k = 0, where the theory fails")
