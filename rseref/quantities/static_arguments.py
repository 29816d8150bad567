"""Reading which static modes a series or an expansion takes."""

from typing import NamedTuple

from rseref import limits
from rseref.arithmetic.exact import integer
from rseref.errors import InputError
from rseref.model.system import Block
from rseref.optics.series import Series
from rseref.quantities.arguments import Parameters


def read_static_set(block: Block, static_set: object) -> int:
    """The number of a set that this block has."""
    number = _set_number(static_set)
    if block.system.is_graded:
        raise InputError("static modes are not available for graded layers")
    if number != 1 and not block.system.is_homogeneous:
        raise InputError(f"static set {number} is defined for a homogeneous sphere only; use set 1")
    return number


def _set_number(static_set: object) -> int:
    return integer(1 if static_set is None else static_set, "the static set", 1, 3)


class StaticBasis(NamedTuple):
    """`modes` is None for as many modes as resonant states."""

    static_set: int
    modes: int | None
    parameters: Parameters
    notes: tuple[str, ...] = ()


def read_static_basis(
    block: Block, series: Series, static_set: object, static_modes: object
) -> StaticBasis:
    """Versions 2 and 4 accept the options too, so that one script can loop over the versions."""
    number, modes = _set_number(static_set), None
    if static_modes is not None:
        modes = integer(static_modes, "the number of static modes", 0, limits.MAX_STATES)
    if not series.has_static_modes:
        note = f"Version {series.number} has no static modes, so their options have no effect."
        return StaticBasis(1, 0, {}, () if static_set is None and modes is None else (note,))
    parameters = {"static_set": str(read_static_set(block, number))}
    if modes is not None:
        parameters["static_modes"] = str(modes)
    return StaticBasis(number, modes, parameters)
