"""From a sphere, l and pol to the blocks of its equations, with the refusals that they share.

Each reader also gives back the parameters that a table records.
"""

from fractions import Fraction
from typing import Any, TypeAlias

from rseref import limits
from rseref.arithmetic.exact import integer
from rseref.errors import InputError
from rseref.model.argument_types import Sweep as Sweep
from rseref.model.sphere import Sphere
from rseref.model.system import VACUUM, Block, Polarization, System
from rseref.model.units import read_physical_radius
from rseref.model.values import as_list as as_list
from rseref.model.values import moderate as moderate
from rseref.model.values import read_choice as read_choice
from rseref.model.values import within as within
from rseref.optics.static_pole import has_static_resonance
from rseref.quantities.scalars import check_rows as check_rows
from rseref.quantities.scalars import read_distance
from rseref.quantities.search_regions import read_disc as read_disc
from rseref.quantities.search_regions import read_region as read_region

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


# The rest stays only until its users have moved to a Sphere.
Layers: TypeAlias = Any


def check_profiles(block: Block) -> None:
    block.check_profiles()


def read_radius(value: Any, name: str) -> Fraction:
    return read_distance(value, name, None)[0]


def read_system(
    eps: Any = None, mu: Any = None, layer: Any = None, medium: Any = None
) -> tuple[System, Parameters]:
    sphere = Sphere(eps, mu, layers=layer, medium=medium)
    return sphere.system, sphere.parameters


def read_block(
    eps: Any, mu: Any, layer: Any, medium: Any, l: Any, pol: object
) -> tuple[Block, Parameters]:
    return constant_block_of(Sphere(eps, mu, layers=layer, medium=medium), l, pol, "this")
