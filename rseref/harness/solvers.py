"""Running a user's function on the inputs of a table."""

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rseref import work
from rseref.arithmetic.exact import exact
from rseref.errors import InputError
from rseref.harness.conventions import conjugated
from rseref.harness.interpreting import interpret
from rseref.harness.numbers import working_digits
from rseref.harness.reading.arrays import object_sheets
from rseref.harness.reading.input_columns import InputColumn, PlainInputs, input_column
from rseref.harness.reading.options import ReadingOptions
from rseref.harness.reading.value_names import SWITCHES
from rseref.harness.reading.values import SolverValues
from rseref.harness.verdict.reference import Reference, region_of, sweep_keys
from rseref.quantities.arguments.blocks import Parameters
from rseref.quantities.arguments.regions import REGION_PARAMETERS
from rseref.quantities.declarations import Quantity
from rseref.roots.regions import Region
from rseref.sheets.headings import heading_of
from rseref.units import unit_named

_DEFAULTS = {"mu": "1", "static_set": "1", "side": "below", "surface": "inside"}
_DOUBLE_DIGITS = 17
_WHOLE_NUMBERS = ("l", "version", "static_set", "static_modes", "count", "m")


class UnsupportedInput(InputError):
    """The function has no parameter for an input on which the table depends."""


def solved(
    solver: Callable[..., Any],
    reference: Reference,
    options: ReadingOptions,
    as_text: bool,
    extra: Sequence[str] = (),
) -> SolverValues:
    """Call the function once for each set of inputs, and gather what it returns."""
    parts = []
    for table, labels in zip(reference.tables, reference.labels, strict=True):
        block = replace(reference, tables=[table], labels=[labels])
        called = {key: block.texts(key) for key in block.keys if key not in block.elements}
        for inputs, rows in work.tracked("running the solver", block.calls()):
            result = solver(**_arguments(solver, block, inputs, options.conjugate, as_text))
            parts.append(_understood(result, _one_call(block, inputs, rows), options, extra))
            for key, texts in called.items():
                parts[-1].cells.pop(key, None)
                parts[-1].inputs.pop(key, None)
                parts[-1].words[key] = [texts[rows[0]]] * len(parts[-1])
            if reference.quantity.spectrum:
                parts[-1].words |= {name: [text] * len(parts[-1]) for name, text in labels.items()}
    return _joined(parts)


def _one_call(block: Reference, inputs: Parameters, rows: list[int]) -> Reference:
    """The part of a table that one call should give."""
    table = block.table
    kept = tuple(key for key in table.keys if key in block.elements)
    own = tuple(table.rows[j] for j in rows)
    return Reference(block.quantity, [replace(table, parameters=inputs, keys=kept, rows=own)])


def _understood(
    result: Any, reference: Reference, options: ReadingOptions, extra: Sequence[str]
) -> SolverValues:
    if result is None:
        raise InputError("it returned None")
    given = interpret(object_sheets(result), options, reference.quantity, reference.table, extra)
    given.possible_inputs.clear()  # its inputs are known, as it was called with them
    absent = [name for name in reference.keys if name not in given]
    found, expected = len(given), len(reference.table)
    if absent and found:
        if found != expected:
            raise InputError(f"it returned {found} values, where {expected} are expected")
        given.words |= {name: reference.texts(name) for name in absent}
    return given


def _layout(given: SolverValues) -> tuple[object, ...]:
    return set(given.cells), set(given.words), given.unit, given.width, given.options.squared


def _joined(parts: list[SolverValues]) -> SolverValues:
    whole, *rest = [part for part in parts if len(part)] or parts[:1]
    for part in rest:
        if _layout(part) != _layout(whole):
            raise InputError("it returned different columns in different calls")
        if whole.quality or part.quality:
            done = len(whole.cells[whole.spectrum])
            whole.quality = (whole.quality or [None] * done) + (part.quality or [None] * len(part))
        for name, cells in part.cells.items():
            whole.cells[name] += cells
        for name, words in part.words.items():
            whole.words[name] += words
    count = sum(map(len, parts))
    # The first note of each call only says how its result was laid out.
    notes = list(dict.fromkeys(note for part in parts for note in part.notes[1:]))
    return replace(whole, places=list(range(1, count + 1)), place_word="value", notes=notes)


def _parameters(solver: Callable[..., Any]) -> tuple[dict[str, inspect.Parameter], bool]:
    """The parameters that can be given by name, and whether it takes any other."""
    parameters = inspect.signature(solver).parameters.values()
    named = {p.name: p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)}
    return named, any(p.kind == p.VAR_KEYWORD for p in parameters)


def _derived(
    named: Mapping[str, inspect.Parameter], quantity: Quantity, inputs: Collection[str]
) -> dict[str, InputColumn]:
    """The parameters that ask for a number by a name that a column could have, as wavelength_nm.

    An input keeps its own form. So does the default of a name that may well mean something else.
    As in Mie codes, m is relative to the medium.
    """
    found, own = {}, {option.name for option in quantity.options}
    takes_material = bool(named.keys() & {"eps", "layer"})
    for name, parameter in named.items():
        is_required = parameter.default is parameter.empty
        if name in ("index", "n", "m"):
            if takes_material or not is_required or (name == "m" and name in inputs):
                continue
        elif name in own or (len(name) == 1 and not is_required):
            continue
        heading = heading_of(name)
        heading = heading._replace(base="sizeparameter") if name == "size_parameter" else heading
        column, lacking = input_column(heading, quantity) or (None, "")
        if column and lacking == "wavelength":
            found[name] = replace(column, unit=unit_named("nm"))
        elif column and not lacking and not heading.part:
            found[name] = replace(column, form="relative") if name == "m" else column
    return found


def _numbers_asked_for(
    derived: Mapping[str, InputColumn], inputs: Parameters, reference: Reference
) -> dict[str, complex]:
    """Each of these at one set of inputs."""
    numbers, plain = {}, PlainInputs(inputs)
    with working_digits(_DOUBLE_DIGITS):
        for name, column in derived.items():
            if (value := column.value(plain)) is None:
                raise UnsupportedInput(
                    f"it takes {name}, which {reference.title} has no one value of"
                )
            numbers[name] = complex(value)
    return numbers


def _unsupported_inputs(
    solver: Callable[..., Any], quantity: Quantity, inputs: Mapping[str, str]
) -> list[str]:
    """The inputs on which the answer depends, and which the function cannot be given.

    An eigensolver has no use for a region, and whatever it returns can be judged without one.
    """
    named, takes_any = _parameters(solver)
    optional = {*named, "geometry", "radial_order", *SWITCHES.values()}
    derived = _derived(named, quantity, inputs)
    optional |= {column.input for column in derived.values()}
    if any(column.gives == "index" for column in derived.values()):
        optional |= {"eps", "radius"}  # a material at one frequency no longer depends on the size
    if any(column.form == "size_parameter" for column in derived.values()):
        optional |= {"radius", *(["medium"] if "m" in derived else [])}
    if "version" not in inputs:  # the kmax of an expansion is its basis
        optional |= set(REGION_PARAMETERS)
    needed = [n for n, text in inputs.items() if n not in optional and _DEFAULTS.get(n) != text]
    return [] if takes_any else needed


def _enclosing_regions(region: Region) -> dict[str, Any]:
    """The region for a function that takes it in another shape than it was given in."""
    box = region.bounds
    edges = [float(edge) for edge in (box.left, box.right, box.bottom, box.top)]
    corners = (complex(x, y) for x in edges[:2] for y in edges[2:])
    return {"window": edges, "kmax": max(map(abs, corners))}


def _arguments(
    solver: Callable[..., Any],
    reference: Reference,
    inputs: Parameters,
    conjugate: bool,
    as_text: bool,
) -> dict[str, Any]:
    """The inputs that the function takes, as Python numbers unless it wants exact text."""
    named, takes_any = _parameters(solver)
    if needed := _unsupported_inputs(solver, reference.quantity, inputs):
        raise UnsupportedInput(
            f"it has no parameter {' or '.join(needed)}, which {reference.title} needs"
        )
    numbers = _numbers_asked_for(_derived(named, reference.quantity, inputs), inputs, reference)
    inputs = conjugated(inputs) if conjugate else inputs
    arguments = reference.quantity.arguments(inputs)
    for name in sweep_keys(reference.quantity).keys() & arguments.keys():
        arguments[name] = arguments[name][0]  # one call has one value of each sweep
    if not takes_any:
        arguments = {name: value for name, value in arguments.items() if name in named}
        if reference.region is not None and not arguments.keys() & {"kmax", "window", "band"}:
            enclosing = _enclosing_regions(region_of(inputs))
            arguments |= {
                name: enclosing[name] for name in [n for n in enclosing if n in named][:1]
            }
    for name, z in numbers.items():
        if not (as_text and name in arguments):
            arguments[name] = (z.conjugate() if conjugate else z) if z.imag else z.real
    known = {option.name for option in reference.quantity.options}
    for name, parameter in named.items():
        if name not in arguments and parameter.default is parameter.empty:
            if name not in known:
                raise InputError(f"it takes {name}, but the inputs are {', '.join(inputs)}")
            arguments[name] = reference.geometry.name if name == "geometry" else None
    if arguments.get("layer"):
        arguments["layer"] = [tuple(layer.split(":")) for layer in arguments["layer"]]
    if arguments.get("medium"):
        arguments["medium"] = tuple(arguments["medium"].split(":"))
    return {name: _python(name, value, as_text) for name, value in arguments.items()}


def _python(name: str, value: Any, as_text: bool) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(_python(name, item, as_text) for item in value)
    if not isinstance(value, str):
        return value
    if name in _WHOLE_NUMBERS:
        return int(value)
    try:
        z = complex(exact(value))
    except InputError:  # a word, or a polynomial in r
        return value
    return value if as_text else z if z.imag else z.real
