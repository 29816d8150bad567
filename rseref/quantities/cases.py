"""The cases of a call: one for each value of its swept numbers, or for each of its listed rows.

The axes of a quantity, such as k and r, are swept within one case. Any other number, such as the
radius or eps, changes the body or the problem, and so each of its values is a case of its own.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from rseref import limits
from rseref.arithmetic.exact import Exact
from rseref.errors import InputError, argument, quoted
from rseref.model.values import as_list
from rseref.quantities.arguments.sweeps import (
    decimal_cell,
    swept_frequencies,
    swept_lengths,
    swept_numbers,
)
from rseref.quantities.declarations import Listed, Quantity
from rseref.quantities.inputs import LAYER, MEDIUM, Input
from rseref.table import WORD_COLUMNS
from rseref.units import KR, METRES

ROW = "row"
"""The key column that gives the position of a listed row."""

_BY_INDEX = "n="
_LAYER_PARTS = ("radius", "eps", "mu")
_COLON_OUTSIDE_BRACKETS = re.compile(r":(?![^()]*\))")
_SWEPT_PART = re.compile(r"\s*(n=)?\(([^():]*:[^()]*)\)\s*")


@dataclass(frozen=True)
class Case:
    """The arguments with one value of each swept number, and the key cells that name it."""

    arguments: dict[str, Any]
    cells: dict[str, str]


@dataclass(frozen=True)
class NumberSweep:
    """The values of one argument as text, each with its key cells, and the text that gives all.

    For a part of a layer, `place` holds the position of the layer and that of the part in it.
    """

    name: str
    values: list[tuple[str, dict[str, str]]]
    text: str
    place: tuple[int, int] | None = None

    def put(self, value: str, given: Any) -> Any:
        """The argument `given`, with this value in place of the sweep."""
        if self.place is None:
            return value
        (number, part), layers = self.place, as_list(given)
        parts = _COLON_OUTSIDE_BRACKETS.split(layers[number])
        parts[part] = value
        return [*layers[:number], ":".join(parts), *layers[number + 1 :]]

    def recorded(self, first: str) -> str:
        """The text for a table's header, from that which the first case has."""
        return self.text if self.place is None else " ".join(self.put(f"({self.text})", first))


def read_cases(
    quantity: Quantity, arguments: Mapping[str, Any]
) -> tuple[list[Case], list[NumberSweep]]:
    """The cases in the order of the table, the last sweep changing fastest; and the sweeps."""
    sweeps = [
        sweep
        for option in quantity.options
        for sweep in _sweeps(option, arguments.get(option.name))
    ]
    cases = _listed_cases(quantity, arguments)
    for sweep in sweeps:
        _check_cases(len(cases) * len(sweep.values))
        cases = [
            Case(
                case.arguments | {sweep.name: sweep.put(value, case.arguments[sweep.name])},
                case.cells | (cells if len(sweep.values) > 1 else {}),
            )
            for case, (value, cells) in product(cases, sweep.values)
        ]
    return cases, sweeps


def _check_cases(count: int) -> None:
    if count > limits.MAX_SWEEP:
        raise InputError(f"the sweeps make {count} cases, past the limit of {limits.MAX_SWEEP}")


def _listed_cases(quantity: Quantity, arguments: Mapping[str, Any]) -> list[Case]:
    """A case for each listed row, or the one case of a call that lists none."""
    listed = {name: given.values for name, given in arguments.items() if isinstance(given, Listed)}
    if not listed:
        return [Case(dict(arguments), {})]
    cases = [
        Case({**arguments, **dict(zip(listed, values, strict=True))}, {ROW: str(number)})
        for number, values in enumerate(zip(*listed.values(), strict=True))
    ]
    for option in quantity.options:
        if option.name in listed and not option.is_axis:
            for case, cells in zip(cases, _listed_cells(option, listed[option.name]), strict=False):
                case.cells.update(cells)
    return cases


def _listed_cells(option: Input, values: Sequence[Any]) -> list[dict[str, str]]:
    """The key cells of each value; none for a list that holds others than numbers or labels."""
    if option.name in WORD_COLUMNS:
        return [{option.name: str(value)} for value in values]
    try:
        read, _ = _read_numbers(option.name, option.kind, values)
    except InputError:
        return []
    return [cells for _, cells in read] if len(read) == len(values) else []


def _sweeps(option: Input, given: Any) -> Iterable[NumberSweep]:
    """The sweeps in one argument. Only layers can hold more than one."""
    if given is None or isinstance(given, Listed) or option.is_axis:
        return
    if option.name == LAYER.name:
        yield from _layer_sweeps(given)
    elif option.is_number:
        items = [given] if isinstance(given, str) else as_list(given)
        is_range = len(items) == 1 and isinstance(items[0], str) and items[0].count(":") == 2
        # Several values mean something else where the input repeats, and in the medium's eps, mu.
        is_list = not (option.repeats or option.name == MEDIUM.name) and _is_collection(given)
        if is_range or is_list:
            yield _sweep(option.name, option.name, option.kind, items)


def _is_collection(given: object) -> bool:
    """Whether it is a flat list of values. A list of lists is one value: a tensor."""
    if isinstance(given, list | tuple):
        return not any(map(_is_collection, given))
    return getattr(given, "ndim", 0) == 1 or isinstance(given, range)


def _layer_sweeps(given: Any) -> Iterable[NumberSweep]:
    if not isinstance(given, str | list | tuple):
        return
    for number, layer in enumerate(as_list(given)):
        parts = _COLON_OUTSIDE_BRACKETS.split(layer) if isinstance(layer, str) else []
        for position, (part, text) in enumerate(zip(_LAYER_PARTS, parts, strict=False)):
            if match := _SWEPT_PART.fullmatch(text):
                column = f"layer{number + 1}_{part}"
                kind = "length" if part == "radius" else "number"
                items = [(match[1] or "") + match[2]]
                yield _sweep(LAYER.name, column, kind, items, (number, position))


def _sweep(
    name: str, column: str, kind: str, items: Sequence[Any], place: tuple[int, int] | None = None
) -> NumberSweep:
    _check_cases(len(items))
    values, text = _read_numbers(column, kind, items)
    distinct = {tuple(cells.values()): (value, cells) for value, cells in values}
    return NumberSweep(name, list(distinct.values()), text, place)


def _read_numbers(
    column: str, kind: str, items: Sequence[Any]
) -> tuple[list[tuple[str, dict[str, str]]], str]:
    """Each value as text, with its key cells; and the text that gives them all again."""
    prefix = ""
    if kind == "length":
        lengths, text = swept_lengths(items, column)
        unit = lengths[0].unit
        if any(bool(length.unit) != bool(unit) for length in lengths):
            raise _mixed_units(column, text)
        numbers = [Exact(x.metres / METRES[unit] if unit else x.value) for x in lengths]
        words, column = list(map(str, lengths)), f"{column}_{unit}" if unit else column
    elif kind == "frequency":
        frequencies, text = swept_frequencies(items, column)
        if len(units := {frequency.unit for frequency in frequencies}) > 1:
            raise _mixed_units(column, text)
        numbers, words = [f.value for f in frequencies], list(map(str, frequencies))
        column += "" if units == {KR} else f"_{frequencies[0].unit.column}"
    else:
        if items and all(str(item).startswith(_BY_INDEX) for item in items):
            prefix, items = _BY_INDEX, [item.replace(_BY_INDEX, "") for item in items]
            column = "index" if column == "eps" else column.removesuffix("_eps") + "_index"
        numbers, text = swept_numbers(items, column)
        words = [prefix + str(number) for number in numbers]
        text = " ".join(prefix + word for word in text.split())
    is_complex = any(number.im for number in numbers)
    cells = [_cells(column, number, is_complex) for number in numbers]
    return list(zip(words, cells, strict=True)), text


def _cells(column: str, number: Exact, is_complex: bool) -> dict[str, str]:
    if not is_complex:
        return {column: decimal_cell(number.re, 0)}
    return {f"{column}_re": decimal_cell(number.re, 0), f"{column}_im": decimal_cell(number.im, 0)}


def _mixed_units(name: str, text: str) -> InputError:
    return InputError(f"the values of {argument(name)} need one unit, not {quoted(text)}")
