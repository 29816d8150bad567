"""Several l and both polarizations at once: 1:4, all, both."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from rseref import limits
from rseref.arithmetic.exact import integer
from rseref.errors import InputError, UndecidedError, argument, quoted
from rseref.model.bodies import Sphere
from rseref.model.system import Block, Polarization
from rseref.model.values import as_list, read_choice
from rseref.optics.cutoff import cutoff
from rseref.quantities.arguments import Parameters
from rseref.roots.regions import Region

# For a longer range of l, it is quicker to prove where the states end than to search each l.
_LONG_RANGE = 50
_OTHER_RANGE = re.compile(r"[0-9]+(-|\.\.)[0-9]+")


@dataclass(frozen=True)
class Selection:
    """The blocks that were asked for. `orders` is None for all l.

    It `is_labelled` unless it was typed as one l and one polarization. Its table then has the
    columns l and pol.
    """

    sphere: Sphere
    orders: tuple[int, ...] | None
    polarizations: tuple[Polarization, ...]
    is_labelled: bool
    parameters: Parameters

    @property
    def columns(self) -> tuple[str, ...]:
        return ("l", "pol") if self.is_labelled else ()

    def cells(self, l: int, pol: Polarization) -> tuple[str, ...]:
        return (str(l), pol) if self.is_labelled else ()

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
        orders = range(1, last + 1) if self.orders is None else self.orders
        return [(l, pol) for l, pol in self.labels(orders) if l <= highest[pol]], last

    def _highest_order(self, pol: Polarization, region: Region) -> int:
        end = cutoff(self.sphere.system, pol, region)
        if self.orders is not None:
            return self.orders[-1] if end.highest is None else min(end.highest, self.orders[-1])
        advice = f"give a range such as {argument('l', '1:10')}"
        if end.is_endless:
            raise InputError(f"{argument('l', 'all')} has no end: {end.reason}; {advice}")
        if end.highest is None:
            raise UndecidedError(f"{end.reason}; {advice}")
        if end.highest > limits.MAX_L:
            raise InputError(
                f"the region may hold states up to l = {end.highest}, past the limit of "
                f"{limits.MAX_L}; make it smaller, or {advice}"
            )
        return end.highest


def read_selection(sphere: Sphere, l: object, pol: object) -> Selection:
    orders, text = read_orders(l)
    choice = read_choice(pol, "pol", ("TE", "TM", "both"))
    every: tuple[Polarization, ...] = ("TE", "TM")
    polarizations = tuple(one for one in every if choice in (one, "both"))
    for one in polarizations:
        Block(sphere.system, 1, one).check_profiles()
    is_labelled = choice == "both" or not text.isdigit()
    parameters = sphere.parameters | {"l": text, "pol": choice}
    return Selection(sphere, orders, polarizations, is_labelled, parameters)


def read_orders(l: object) -> tuple[tuple[int, ...] | None, str]:
    """The rising values of l in 5, "1:4", "1,3,5" or a collection, or None for "all"; and a text.

    A collection gives the text of a range, even if it holds one l, so that it keeps its columns.
    """
    if isinstance(l, str) and l.strip().lower() == "all":
        return None, "all"
    if isinstance(l, range) and l.step == 1 and l:
        l = f"{l.start}:{l.stop - 1}"
    if isinstance(l, range) and l[limits.MAX_L :]:
        raise InputError(f"l must be a whole number from 1 to {limits.MAX_L}, not all of {l}")
    items = as_list(l.replace(",", " ") if isinstance(l, str) else l)
    if not items:
        raise InputError("l needs at least one value")
    spans = list(dict.fromkeys(map(_span, items)))
    orders: list[int] = []
    for first, last in sorted(spans):
        orders += range(max(first, orders[-1] + 1 if orders else 1), last + 1)
    is_one_number = len(items) == 1 and (items[0] is l or isinstance(l, str)) and ":" not in str(l)
    if len(orders) == 1 and not is_one_number:
        return tuple(orders), f"{orders[0]}:{orders[0]}"
    return tuple(orders), ",".join(str(a) if a == b else f"{a}:{b}" for a, b in spans)


def _span(item: object) -> tuple[int, int]:
    ends = item.split(":") if isinstance(item, str) else [item]
    if len(ends) > 2 or (isinstance(item, str) and _OTHER_RANGE.fullmatch(item)):
        raise InputError(f"a range of l is FIRST:LAST, as in 1:4, not {quoted(item)}")
    first, last = (integer(end, "l", 1, limits.MAX_L) for end in (ends[0], ends[-1]))
    return min(first, last), max(first, last)
