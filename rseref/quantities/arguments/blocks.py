"""From a body, l and pol to the blocks of its equations, with the refusals that they share.

A call takes one block, or a `Selection` of several, as in 1:4, all or both. A series or an
expansion also takes a basis of static modes. Each reader gives back what a table records.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from rseref import limits
from rseref.arithmetic.exact import integer
from rseref.errors import InputError, UndecidedError, argument, command, quoted
from rseref.model.bodies import Body
from rseref.model.geometry import SPHERE, Geometry
from rseref.model.system import Block, Polarization
from rseref.model.values import as_list, read_choice
from rseref.optics.resonances.cutoff import cutoff
from rseref.optics.series.terms import Series
from rseref.optics.static.pole import has_static_resonance, static_resonance_text
from rseref.roots.regions import Region
from rseref.units import read_physical_radius

Parameters: TypeAlias = dict[str, str]
_POLARIZATIONS: tuple[Polarization, ...] = ("TE", "TM")
# For a longer range of l, it is quicker to prove where the states end than to search each l.
_LONG_RANGE = 50
_OTHER_RANGE = re.compile(r"[0-9]+(-|\.\.)[0-9]+")


def read_digits(digits: object) -> int:
    return integer(digits, "digits", 1, limits.MAX_DIGITS)


def read_switch(value: object, name: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {quoted(value)}")
    return value


def read_scale(radius: str | None) -> tuple[Fraction | None, Parameters]:
    """R in metres, for a quantity that takes a radius but no sphere."""
    if radius is None:
        return None, {}
    length = read_physical_radius(radius)
    return length.metres, {"radius": str(length)}


def given_orders(sphere: Body, l: object, m: object, *, required: bool = True) -> object:
    """Whichever of l and m this body takes. The other must not be given."""
    geometry, given = sphere.geometry, {"l": l, "m": m}
    own, name = given.pop(geometry.order_name), argument(geometry.order_name)
    ((other, wrong),) = given.items()
    if wrong is not None:
        hint = f", or give {argument('geometry', 'cylinder')}" if other == "m" else ""
        raise InputError(f"a {geometry.name} takes {name} here, and not {argument(other)}{hint}")
    if own is None and required:
        raise InputError(f"a {geometry.name} needs {name}, from {geometry.lowest_order} on")
    return own


def read_polarizations(
    geometry: Geometry, pol: object, *, several: bool = True
) -> tuple[tuple[Polarization, ...], str]:
    """The blocks that `pol` names, TE first, and its name as a table records it."""
    names = geometry.polarization_names
    if geometry != SPHERE and str(pol).strip().upper() in names:
        raise InputError(
            "programs disagree on what TE and TM mean in two dimensions: name the field along the "
            f"axis, with {argument('pol', 'Ez')} or {argument('pol', 'Hz')}"
        )
    choice = read_choice(pol, "pol", (*names.values(), *["both"] * several))
    return tuple(one for one in _POLARIZATIONS if choice in (names[one], "both")), choice


def block_of(sphere: Body, l: object, pol: object) -> tuple[Block, Parameters]:
    """The block of one order and one polarization. The parameters include the body's."""
    name = sphere.geometry.order_name
    if isinstance(l, str) and (l.strip().lower() == "all" or ":" in l or "," in l):
        others = f"{command('states')} and {command('mie')}"
        raise InputError(f"this takes one {name}, not {quoted(l)}; {others} take several")
    order = _order(sphere.geometry, l)
    (one,), choice = read_polarizations(sphere.geometry, pol, several=False)
    block = Block(sphere.system, order, one)
    block.check_profiles()
    return block, sphere.parameters | {name: str(order), "pol": choice}


def _order(geometry: Geometry, value: object) -> int:
    return integer(value, geometry.order_name, geometry.lowest_order, limits.MAX_L)


def constant_block_of(sphere: Body, l: object, pol: object, what: str) -> tuple[Block, Parameters]:
    """The same, for `what` rests on the paper's static pole, such as "the series"."""
    require_constant(sphere, what)
    block, parameters = block_of(sphere, l, pol)
    require_simple_static_pole(block)
    return block, parameters


def require_constant(sphere: Body, what: str) -> None:
    """Refuse dispersive materials for `what`, such as "the resonant-state expansion"."""
    if sphere.system.is_dispersive:
        raise InputError(
            f"{what} cannot take a dispersive material: the paper's formulas for it assume that "
            "eps and mu do not depend on the frequency; give their values at one frequency"
        )


def require_simple_static_pole(block: Block) -> None:
    """Refuse the plasmon condition, at which a resonant state lies at k = 0."""
    if has_static_resonance(block):
        raise InputError(static_resonance_text(block))


@dataclass(frozen=True)
class Selection:
    """The blocks that were asked for. `orders` is None for all l.

    It `is_labelled` unless it was typed as one l and one polarization. Its table then has the
    columns l (m for a cylinder) and pol.
    """

    sphere: Body
    orders: tuple[int, ...] | None
    polarizations: tuple[Polarization, ...]
    is_labelled: bool
    parameters: Parameters

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.sphere.geometry.order_name, "pol") if self.is_labelled else ()

    def cells(self, l: int, pol: Polarization) -> tuple[str, ...]:
        return (str(l), self.sphere.geometry.polarization_names[pol]) if self.is_labelled else ()

    def block(self, l: int, pol: Polarization) -> Block:
        return Block(self.sphere.system, l, pol)

    def labels(self, orders: Iterable[int]) -> list[tuple[int, Polarization]]:
        """By rising l, and TE before TM."""
        return [(l, pol) for l in orders for pol in self.polarizations]

    def labels_with_states(self, region: Region) -> tuple[list[tuple[int, Polarization]], int]:
        """The blocks that may have a state in the region, and the highest l among them."""
        if self.orders is not None and len(self.orders) <= _LONG_RANGE:
            return self.labels(self.orders), self.orders[-1]
        highest = {pol: self._highest_order(pol, region) for pol in self.polarizations}
        last = max(highest.values())
        lowest = self.sphere.geometry.lowest_order
        orders = range(lowest, last + 1) if self.orders is None else self.orders
        return [(l, pol) for l, pol in self.labels(orders) if l <= highest[pol]], last

    def _highest_order(self, pol: Polarization, region: Region) -> int:
        end = cutoff(self.sphere.system, pol, region)
        if self.orders is not None:
            return self.orders[-1] if end.highest is None else min(end.highest, self.orders[-1])
        name = self.sphere.geometry.order_name
        advice = f"give a range such as {argument(name, '1:10')}"
        if end.is_endless:
            raise InputError(f"{argument(name, 'all')} has no end: {end.reason}; {advice}")
        if end.highest is None:
            raise UndecidedError(f"{end.reason}; {advice}")
        if end.highest > limits.MAX_L:
            raise InputError(
                f"the region may hold states up to {name} = {end.highest}, past the limit of "
                f"{limits.MAX_L}; make it smaller, or {advice}"
            )
        return end.highest


def read_selection(sphere: Body, l: object, pol: object) -> Selection:
    geometry = sphere.geometry
    orders, text = read_orders(l, geometry)
    polarizations, choice = read_polarizations(geometry, pol)
    for one in polarizations:
        Block(sphere.system, 1, one).check_profiles()
    is_labelled = choice == "both" or not text.isdigit()
    parameters = sphere.parameters | {geometry.order_name: text, "pol": choice}
    return Selection(sphere, orders, polarizations, is_labelled, parameters)


def read_orders(l: object, geometry: Geometry = SPHERE) -> tuple[tuple[int, ...] | None, str]:
    """The rising values of l in 5, "1:4", "1,3,5" or a collection, or None for "all"; and a text.

    A collection gives the text of a range, even if it holds one l, so that it keeps its columns.
    """
    if isinstance(l, str) and l.strip().lower() == "all":
        return None, "all"
    if isinstance(l, range) and l.step == 1 and l:
        l = f"{l.start}:{l.stop - 1}"
    if isinstance(l, range) and l[limits.MAX_L :]:
        span = f"from {geometry.lowest_order} to {limits.MAX_L}"
        raise InputError(f"{geometry.order_name} must be a whole number {span}, not all of {l}")
    items = as_list(l.replace(",", " ") if isinstance(l, str) else l)
    if not items:
        raise InputError(f"{geometry.order_name} needs at least one value")
    spans = list(dict.fromkeys(_span(geometry, item) for item in items))
    orders: list[int] = []
    for first, last in sorted(spans):
        orders += range(max(first, orders[-1] + 1 if orders else 0), last + 1)
    is_one_number = len(items) == 1 and (items[0] is l or isinstance(l, str)) and ":" not in str(l)
    if len(orders) == 1 and not is_one_number:
        return tuple(orders), f"{orders[0]}:{orders[0]}"
    return tuple(orders), ",".join(str(a) if a == b else f"{a}:{b}" for a, b in spans)


def _span(geometry: Geometry, item: object) -> tuple[int, int]:
    ends = item.split(":") if isinstance(item, str) else [item]
    if len(ends) > 2 or (isinstance(item, str) and _OTHER_RANGE.fullmatch(item)):
        raise InputError(
            f"a range of {geometry.order_name} is FIRST:LAST, as in 1:4, not {quoted(item)}"
        )
    first, last = (_order(geometry, end) for end in (ends[0], ends[-1]))
    return min(first, last), max(first, last)


def read_static_set(block: Block, static_set: object) -> int:
    """The number of a set that this block has."""
    number = _set_number(static_set)
    if number != 1 and not block.system.is_homogeneous:
        raise InputError(f"static set {number} is defined for a homogeneous sphere only; use set 1")
    return number


def _set_number(static_set: object) -> int:
    if isinstance(static_set, str) and static_set == "fitted":
        raise InputError(f"the static set fitted is for version 1 of {command('rse-3d')} only")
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
