"""A reference that is computed on the spot, from the inputs of a quantity."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rseref import work
from rseref.errors import InputError, argument, quoted
from rseref.harness.verdict.perimeter import Perimeter
from rseref.harness.verdict.reference import LABELS, Reference, region_of, takes
from rseref.model.bodies import Sphere
from rseref.model.system import Polarization
from rseref.model.values import as_list, read_choice
from rseref.optics.cutoff import Cutoff, cutoff
from rseref.optics.spectrum import variation_rate
from rseref.quantities.arguments import Parameters
from rseref.quantities.schema import Quantity
from rseref.quantities.selection import read_orders

MAX_ORDERS = 1000
"""The most values of l in one comparison."""

# Without a proof, the search goes on to this many times |n kR|, and then some orders more.
_UNPROVEN_FACTOR, _UNPROVEN_EXTRA = 2, 20


def computed_reference(
    quantity: Quantity, inputs: Mapping[str, Any], labels: Mapping[str, Sequence[str]], digits: Any
) -> Reference:
    """Compute the reference. A spectrum may span several l and pol, by default those `labels`."""
    by_blocks = bool(quantity.spectrum) and all(takes(quantity, name) for name in LABELS)
    labels = {name: labels[name] for name in LABELS if by_blocks and name in labels}
    arguments = _arguments(quantity, {n: set(words) for n, words in labels.items()} | dict(inputs))
    arguments["digits"] = digits
    if not by_blocks:
        return Reference(quantity, [quantity.compute(**arguments)])

    orders, pols = read_orders(_words(arguments["l"]))[0], polarizations(arguments["pol"])
    if orders and len(orders) > MAX_ORDERS:
        raise InputError(f"one comparison takes at most {MAX_ORDERS} values of l")
    blocks = [{"l": str(l), "pol": pol} for l in orders or [1] for pol in pols]
    if len(labels) == len(LABELS) and not inputs.keys() & LABELS:
        occurring = set(zip(labels["l"], labels["pol"], strict=True))
        blocks = [block for block in blocks if (block["l"], block["pol"]) in occurring]
    reference = Reference(quantity, [quantity.compute(**arguments | blocks[0])])
    if orders is None:
        blocks, unproven = _every_block_asked_for(reference, pols)
        reference = replace(reference, every_l=True, unproven=unproven)
    rest = work.tracked("computing each l", blocks[1:])
    tables = [reference.table, *(quantity.compute(**arguments | block) for block in rest)]
    return replace(reference, tables=tables, labels=blocks)


def _arguments(quantity: Quantity, inputs: Mapping[str, Any]) -> dict[str, Any]:
    options = {option.name: option for option in quantity.options}
    arguments = {}
    for name, value in inputs.items():
        if name not in options:
            raise InputError(f"{quantity.name} takes no {argument(name)}")
        if name in LABELS and quantity.spectrum:
            arguments[name] = sorted(value) if isinstance(value, set) else value
        elif options[name].arity == 1 and not options[name].repeats:
            arguments[name] = single(value, name)
        else:
            arguments[name] = value
    for name, option in options.items():
        if option.required and name not in arguments:
            advice = f"give {argument(name, option.metavar)} or {argument('table')}"
            if quantity.spectrum and name in LABELS:
                advice += f"; for a mixture, {argument('l', 'all')} {argument('pol', 'both')}"
            raise InputError(advice)
    return arguments


def _every_block_asked_for(first: Reference, pols: Sequence[str]) -> tuple[list[Parameters], str]:
    advice = f"give a range such as {argument('l', '1:20')}"
    if first.region is None:
        raise InputError(f"{first.quantity.name} has no last l; {advice}")
    blocks, ends = every_block(first.table.parameters, pols)
    for end in ends:
        if end.is_endless:
            raise InputError(f"{argument('l', 'all')} has no end: {end.reason}; {advice}")
    if any(end.highest is None for end in ends):
        return blocks, f"it is not proven that no state has l above {blocks[-1]['l']}"
    return blocks, ""


def every_block(
    parameters: Mapping[str, str], pols: Iterable[str]
) -> tuple[list[Parameters], list[Cutoff]]:
    """The blocks that may have a state in a table's region, and where each polarization ends."""
    system, region = Sphere.from_parameters(parameters).system, region_of(parameters)
    ends = {pol: cutoff(system, pol, region) for pol in polarizations(list(pols))}
    corners = map(complex, Perimeter(region).corners)
    phase = max(variation_rate(system, k) * abs(k) for k in corners)
    guess = math.ceil(_UNPROVEN_FACTOR * phase) + _UNPROVEN_EXTRA
    highest = {pol: guess if e.highest is None else max(e.highest, 1) for pol, e in ends.items()}
    last = max(highest.values())
    if last > MAX_ORDERS:
        raise InputError(
            f"states may go on to l = {last}, and one comparison takes at most {MAX_ORDERS} values "
            f"of l; give a range such as {argument('l', f'{last - 100}:{last}')}"
        )
    orders = range(1, last + 1)
    blocks = [{"l": str(l), "pol": pol} for l in orders for pol in ends if l <= highest[pol]]
    return blocks, list(ends.values())


def polarizations(value: Any) -> list[Polarization]:
    """Those in such as "TM", "TE,TM" or "both"."""
    words = [read_choice(word, "pol", ("TE", "TM", "both")) for word in _words(value).split()]
    if not words:
        raise InputError(f"{argument('pol')} needs a value")
    both: list[Polarization] = ["TE", "TM"]
    return [pol for pol in both if pol in words or "both" in words]


def single(value: Any, name: str) -> Any:
    """The value of a flag that could have been repeated, and must not be."""
    if not isinstance(value, list | tuple):
        return value
    if name == "medium" and not all(isinstance(part, str) for part in value):
        return value  # the pair (eps, mu), from Python
    if len(value) != 1:
        raise InputError(f"{argument(name)} takes one value, not {quoted(value)}")
    return value[0]


def _words(value: Any) -> str:
    return " ".join(map(str, as_list(value))).replace(",", " ")
