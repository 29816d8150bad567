"""What the user's values are judged against: a golden table, or tables computed on the spot."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from rseref import limits, work
from rseref.arithmetic.exact import Exact, exact, integer
from rseref.errors import InputError, quoted
from rseref.harness.numbers import Number, number, real_number
from rseref.harness.reading.keyed import key_names
from rseref.quantities.arguments import as_list, read_block, read_region
from rseref.quantities.declarations import quantity_named
from rseref.quantities.schema import Quantity
from rseref.roots.regions import Disc, Region
from rseref.table import Table

MAX_BLOCKS = 2000
LABELS = ("l", "pol")
_EMPTY_ORDERS = 3
_LISTS = ("layer", "shell")  # repeated, but to describe one system

Parameters = dict[str, str]


@dataclass
class Reference:
    """The rows of one table, or of one for each l and polarization, one after another."""

    quantity: Quantity
    tables: list[Table]
    labels: list[Parameters] = field(default_factory=list)
    """The l and pol under which the user's rows look for each table."""

    def __post_init__(self) -> None:
        self.labels = self.labels or [
            {name: table.parameters[name] for name in LABELS if name in table.parameters}
            for table in self.tables
        ]
        self._numbers: dict[str, list[Number]] = {}

    @property
    def table(self) -> Table:
        """The first table, which has the columns and the system of all."""
        return self.tables[0]

    @cached_property
    def row_labels(self) -> list[Parameters]:
        pairs = zip(self.labels, self.tables, strict=True)
        return [label for label, table in pairs for _ in table.rows]

    @cached_property
    def keys(self) -> list[str]:
        """The keys that are matched exactly."""
        return [name for name in key_names(self.table) if name != self.quantity.spectrum]

    @cached_property
    def values(self) -> list[str]:
        return [name for name in self.quantity.values if name in self.table.names]

    @cached_property
    def region(self) -> Region | None:
        """Where the list is complete; None if the quantity has no region."""
        if not any(option.name == "window" for option in self.quantity.options):
            return None
        parameters = self.table.parameters
        return read_region(parameters.get("kmax"), parameters.get("window"))[0]

    @property
    def has_real_materials(self) -> bool:
        return not any(re.search(r"j\b", text) for text in self.table.parameters.values())

    @property
    def title(self) -> str:
        if self.table.name:
            return f"table {self.table.name}"
        inputs = dict(self.table.parameters)
        for name in inputs.keys() & LABELS:
            each = list(dict.fromkeys(label[name] for label in self.labels))
            inputs[name] = " ".join(each) if len(each) < 6 else f"{each[0]} ... {each[-1]}"
        return f"{self.quantity.name}: " + ", ".join(f"{n} = {v}" for n, v in inputs.items())

    def texts(self, name: str) -> list[str]:
        """A column as exact text, with the two parts of a complex one joined."""
        if name in self.table.columns:
            return [cell for table in self.tables for cell in table.text(name)]
        parts = zip(self.texts(f"{name}_re"), self.texts(f"{name}_im"), strict=True)
        return [x if y == "0" else f"{x}{'' if y[0] == '-' else '+'}{y}j" for x, y in parts]

    def numbers(self, name: str) -> list[Number]:
        if name not in self._numbers:
            parts = (name,) if name in self.table.columns else (f"{name}_re", f"{name}_im")
            try:
                self._numbers[name] = list(map(number, *map(self.texts, parts)))
            except ValueError:
                raise InputError(f"{self.title} is damaged: {name} holds no number") from None
        return self._numbers[name]

    def recomputed(
        self,
        change: Callable[[Parameters], Parameters],
        digits: int,
        quantity: Quantity | None = None,
    ) -> "Reference":
        """The same reference for changed inputs, under the same labels."""
        quantity = quantity or self.quantity
        names = {option.name for option in quantity.options}
        tables = []
        for table in self.tables:
            inputs = {n: v for n, v in change(dict(table.parameters)).items() if n in names}
            tables.append(quantity.compute(**quantity.arguments(inputs), digits=digits))
        return Reference(quantity, tables, self.labels)

    @cached_property
    def swept(self) -> dict[str, list[str]]:
        """The inputs that vary from row to row, each with its keys."""
        every = sweep_keys(self.quantity).items()
        return {name: keys for name, keys in every if keys[0] in self.keys}

    @property
    def elements(self) -> list[str]:
        """The keys that tell the results for one set of inputs apart."""
        return [key for key in self.keys if not any(key in keys for keys in self.swept.values())]

    def calls(self) -> list[tuple[Parameters, list[int]]]:
        """Each combination of the swept inputs as plain parameters, with the rows that it gives."""
        texts = {name: list(map(" ".join, self.tuples(keys))) for name, keys in self.swept.items()}
        rows: dict[tuple[str, ...], list[int]] = {} if texts else {(): []}
        for row in range(len(self.table)):
            rows.setdefault(tuple(column[row] for column in texts.values()), []).append(row)
        fixed = dict(self.table.parameters)
        return [(fixed | dict(zip(texts, key, strict=True)), at) for key, at in rows.items()]

    def tuples(self, names: Sequence[str]) -> list[tuple[str, ...]]:
        """The text of these columns, row by row."""
        return list(zip(*map(self.texts, names), strict=True)) or [()] * len(self.row_labels)


def sweep_keys(quantity: Quantity) -> dict[str, list[str]]:
    """The keys that each input becomes if it is swept: its own name, or x, y and z for a point."""
    return {
        option.name: option.metavar.lower().split() if option.arity > 1 else [option.name]
        for option in quantity.options
        if option.repeats and option.name not in _LISTS
    }


def depth(region: Region, z: Number) -> tuple[Number, Number]:
    """How far inside the region z lies, negative outside: in general, and for top and bottom."""
    if isinstance(region, Disc):
        return real_number(region.radius) - abs(z), real_number("inf")
    edges = (region.left, region.right, region.bottom, region.top)
    left, right, bottom, top = map(real_number, edges)
    return min(z.real - left, right - z.real), min(z.imag - bottom, top - z.imag)


def in_window(points: Iterable[complex], margin: float) -> Callable[[Parameters], Parameters]:
    """The change of inputs that makes the region a window around `points`."""
    xs, ys = zip(*((z.real, z.imag) for z in points), strict=True)
    edges = (min(xs) - margin, max(xs) + margin, min(ys) - margin, max(ys) + margin)
    window = " ".join(f"{edge:.10g}" for edge in edges)
    return lambda inputs: {n: v for n, v in inputs.items() if n != "kmax"} | {"window": window}


def table_reference(table: Table | str | os.PathLike[str], inputs: Mapping[str, Any]) -> Reference:
    """A golden table, narrowed to the region in `inputs` if there is one."""
    if not isinstance(table, Table):
        from rseref import tables

        table = tables.load(os.fspath(table))
    reference = Reference(quantity_named(table.quantity), [table])
    _check_header(reference)
    if not inputs:
        return reference
    if inputs.keys() - {"kmax", "window"} or reference.region is None:
        flags = ", ".join("--" + name.replace("_", "-") for name in inputs)
        raise InputError(f"--table fixes the inputs, so {flags} cannot be given with it")
    region, bounds = read_region(_single(inputs.get("kmax"), "kmax"), inputs.get("window"))
    if not _contains(reference.region, region):
        raise InputError(f"that region reaches past the one in which {reference.title} is complete")
    points = map(exact, reference.texts(reference.quantity.spectrum))
    rows = tuple(row for row, z in zip(table.rows, points, strict=True) if _holds(region, z))
    kept = {n: v for n, v in table.parameters.items() if n not in ("kmax", "window")}
    return Reference(reference.quantity, [replace(table, rows=rows, parameters=kept | bounds)])


def _check_header(reference: Reference) -> None:
    """A table in a user's file may have been edited, and the diagnoses compute from its inputs."""
    quantity, table = reference.quantity, reference.table
    try:
        inputs = quantity.arguments(table.parameters)
        absent = [o.name for o in quantity.options if o.required and not inputs.get(o.name)]
        absent += [name for name in [quantity.spectrum] if name and name not in table.names]
        if absent or not reference.values:
            raise InputError(f"it lacks {' and '.join(absent or quantity.values)}")
        if "pol" in inputs:
            names = ("eps", "mu", "layer", "medium", "l", "pol")
            written = {name: table.parameters[name] for name in names if name in inputs}
            if read_block(*map(inputs.get, names))[1] != written:
                raise InputError("its system, l or pol is not as rseref writes it")
    except InputError as error:
        raise InputError(f"{reference.title} is damaged: {error}") from None


def _holds(region: Region, z: Exact) -> bool:
    if isinstance(region, Disc):
        return z.norm() < region.radius**2
    return region.left <= z.re <= region.right and region.bottom <= z.im <= region.top


def _contains(outer: Region, inner: Region) -> bool:
    if isinstance(outer, Disc) and isinstance(inner, Disc):
        return inner.radius <= outer.radius
    box = inner.bounds
    corners = (Exact(x, y) for x in (box.left, box.right) for y in (box.bottom, box.top))
    return all(_holds(outer, corner) for corner in corners)


def computed_reference(
    quantity: Quantity, inputs: Mapping[str, Any], labels: Mapping[str, Sequence[str]], digits: Any
) -> Reference:
    """Compute the reference. A spectrum may span several l and pol, by default those `labels`."""
    options = {option.name: option for option in quantity.options}
    arguments: dict[str, Any] = {"digits": digits}
    for name, value in inputs.items():
        if name not in options:
            raise InputError(f"{quantity.name} takes no --{name.replace('_', '-')}")
        plain = options[name].arity == 1 and not options[name].repeats
        several = quantity.spectrum and name in LABELS
        arguments[name] = _single(value, name) if plain and not several else value
    by_file = all(name in labels and name not in arguments for name in LABELS)
    occurring = set(zip(*(labels[name] for name in LABELS), strict=True)) if by_file else None
    arguments = {name: sorted(set(words)) for name, words in labels.items()} | arguments
    for name, option in options.items():
        if option.required and name not in arguments:
            mixed = "; for a mixture, --l all --pol both" * bool(
                quantity.spectrum and name in LABELS
            )
            raise InputError(f"give --{name.replace('_', '-')} {option.metavar} or --table{mixed}")
    if not quantity.spectrum or not all(name in options for name in LABELS):
        return Reference(quantity, [quantity.compute(**arguments)])

    words = [word.upper() for word in _words(arguments["pol"])]
    pols = ["TE", "TM"] if words == ["BOTH"] else list(dict.fromkeys(words))
    endless = _words(arguments["l"]) == ["all"]
    orders = range(1, MAX_BLOCKS // 2 + 1) if endless else _orders(arguments["l"])
    if not (pols and orders):
        raise InputError("--l and --pol each need a value")
    tables: list[Table] = []
    for l in work.tracked("computing each l", orders) if len(orders) > 1 else orders:
        wanted = [pol for pol in pols if occurring is None or (str(l), pol) in occurring]
        tables += [quantity.compute(**arguments | {"l": l, "pol": pol}) for pol in wanted]
        recent = tables[-_EMPTY_ORDERS * len(pols) :]
        if endless and l >= _EMPTY_ORDERS and not any(recent) and (any(tables) or l > 50):
            return Reference(quantity, tables)
    if endless:
        raise InputError(f"states go on past l = {orders[-1]}; give a range such as --l 1:20")
    return Reference(quantity, tables)


def _single(value: Any, name: str) -> Any:
    if not isinstance(value, list | tuple):
        return value
    if len(value) != 1:
        raise InputError(f"--{name.replace('_', '-')} takes one value, not {quoted(value)}")
    return value[0]


def _words(value: Any) -> list[str]:
    return [word for item in as_list(value) for word in str(item).replace(",", " ").split()]


def _orders(value: Any) -> list[int]:
    """The values of l in such as 5, "1,2,3" or "1:12"."""
    orders: dict[int, None] = {}
    for word in _words(value):
        first, colon, last = word.partition(":")
        ends = [integer(end, "l", 1, limits.MAX_L) for end in (first, last if colon else first)]
        orders |= dict.fromkeys(range(min(ends), max(ends) + 1))
        if 2 * len(orders) > MAX_BLOCKS:
            raise InputError(f"one comparison takes at most {MAX_BLOCKS // 2} values of l")
    return sorted(orders)
