"""Making a reference: computed from the inputs of a quantity, or taken from a stored table."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rseref import work
from rseref.errors import InputError, argument, quoted
from rseref.harness.numbers import working_digits
from rseref.harness.reading.input_columns import geometry_of
from rseref.harness.verdict.neighbours import groups
from rseref.harness.verdict.reference import Cases, Reference, region_of, with_region
from rseref.harness.verdict.tolerances import Perimeter
from rseref.model.bodies import Sphere
from rseref.model.geometry import Geometry
from rseref.model.values import as_list
from rseref.optics.resonances.cutoff import Cutoff, cutoff
from rseref.optics.resonances.spectrum import variation_rate
from rseref.quantities.arguments.blocks import (
    Parameters,
    read_orders,
    read_polarizations,
    read_selection,
)
from rseref.quantities.arguments.regions import REGION_PARAMETERS, read_region
from rseref.quantities.cases import ROW, read_cases
from rseref.quantities.declarations import Listed, Quantity, quantity_named
from rseref.quantities.public import SPHERE_KEYWORDS, given_sphere
from rseref.table import Table

MAX_ORDERS = 1000
"""The most values of l in one comparison."""

_MOST_ORDERS_BETWEEN = 50  # of those that a file lacks, which are searched all the same

# Without a proof, the search goes on to this many times |n kR|, and then some orders more.
_UNPROVEN_FACTOR, _UNPROVEN_EXTRA = 2, 20


def computed_reference(
    quantity: Quantity,
    inputs: Mapping[str, Any],
    labels: Mapping[str, Sequence[str]],
    rows: Sequence[Mapping[str, str]],
    digits: Any,
) -> Reference:
    """Compute the reference, at each of the `rows` of further inputs if there are any.

    A list of states may span several l and pol, by default those of the `labels`.
    """
    if not quantity.spectrum:
        names = rows[0] if rows else ()
        listed = {name: Listed(tuple(row[name] for row in rows)) for name in names}
        arguments = _arguments(quantity, {**inputs, **listed})
        return _with_cases(quantity, quantity.compute(**arguments, digits=digits), arguments)
    geometry = geometry_of(inputs)
    order = geometry.order_name
    by_blocks = quantity.takes(order) and quantity.takes("pol")
    labels = {name: labels[name] for name in (order, "pol") if by_blocks and name in labels}
    inferred = {name: sorted(set(words)) for name, words in labels.items()}
    if by_blocks and (absent := [n for n in (order, "pol") if n not in (*inputs, *inferred)]):
        raise InputError(
            f"give {' and '.join(map(argument, absent))}, or {argument('table')}; for a mixture, "
            f"{argument(order, 'all')} {argument('pol', 'both')}"
        )
    arguments = _arguments(quantity, inferred | dict(inputs))
    if read_cases(quantity, arguments)[0][1:]:
        raise InputError("the states of a sweep are judged by `compare` alone")
    arguments["digits"] = digits
    if not by_blocks:
        return Reference(quantity, [quantity.compute(**arguments)])

    orders = read_orders(_words(arguments[order]), geometry)[0]
    pols, unproven, passed_over = _polarizations(geometry, arguments["pol"]), "", []
    if orders is None:
        blocks, unproven = _every_block_asked_for(quantity, arguments, pols)
    elif len(orders) > MAX_ORDERS:
        raise InputError(f"one comparison takes at most {MAX_ORDERS} values of {order}")
    else:
        blocks = [{order: str(l), "pol": pol} for l in orders for pol in pols]
    if orders and order not in inputs:
        # The file's labels choose the blocks. Those between them are searched for the headline.
        span = range(orders[0], orders[-1] + 1)
        between = span if len(span) <= len(orders) + _MOST_ORDERS_BETWEEN else orders
        if "pol" not in inputs:
            occurring = set(zip(labels[order], labels["pol"], strict=True))
            blocks = [block for block in blocks if tuple(block.values()) in occurring]
        every = ({order: str(l), "pol": pol} for l in between for pol in pols)
        passed_over = [block for block in every if block not in blocks]
    tables = _tables_of(quantity, arguments, [*blocks, *passed_over])
    others = zip(passed_over, tables[len(blocks) :], strict=True)
    untested = [f"{block['pol']} {order} = {block[order]}" for block, table in others if len(table)]
    return Reference(quantity, tables[: len(blocks)], blocks, orders is None, unproven, untested)


def _with_cases(quantity: Quantity, table: Table, arguments: Mapping[str, Any]) -> Reference:
    """The reference for a table in which these arguments may have been listed or swept."""
    cases, sweeps = read_cases(quantity, arguments)
    descriptions = {sweep.name: table.parameters.get(sweep.name, sweep.text) for sweep in sweeps}
    for name, given in arguments.items():
        if isinstance(given, Listed):
            distinct = list(dict.fromkeys(given.values))
            descriptions[name] = f"the source's {len(distinct)}" if distinct[1:] else distinct[0]
    columns = tuple(column for column in cases[0].cells if column in table.columns)
    if not columns:
        return Reference(quantity, [table])

    def texts(arguments: Mapping[str, Any]) -> Parameters:
        values = ((name, arguments[name]) for name in descriptions)
        return {name: v if isinstance(v, str) else " ".join(map(str, v)) for name, v in values}

    # A listed row is known by its position, whatever became of its other cells.
    swept = {column for sweep in sweeps for column in sweep.values[0][1]}
    telling = [column for column in columns if column == ROW or column in swept]
    inputs = {tuple(case.cells[c] for c in telling): texts(case.arguments) for case in cases}
    first = replace(table, parameters={**table.parameters, **texts(cases[0].arguments)})
    first = replace(first, keys=tuple(c for c in table.columns if c in (*table.keys, *columns)))
    reference = Reference(
        quantity, [first], cases=Cases(tuple(telling), inputs, descriptions, columns)
    )
    if not set(reference.tuples(telling)) <= inputs.keys():
        raise InputError(f"its {telling[0]} is not that of its header")
    return reference


def _tables_of(
    quantity: Quantity, arguments: Mapping[str, Any], blocks: Sequence[Parameters]
) -> list[Table]:
    """A quantity that takes several blocks gets them in one call, so that its limits hold."""
    pol = next(option for option in quantity.options if option.name == "pol")
    if len(blocks) == 1 or "both" not in pol.metavar:
        each = work.tracked("computing each l", blocks)
        return [quantity.compute(**{**arguments, **block}) for block in each]
    several: dict[str, Any] = {n: list(dict.fromkeys(b[n] for b in blocks)) for n in blocks[0]}
    several["pol"] = "both" if several["pol"][1:] else several["pol"][0]
    whole = _by_blocks(Reference(quantity, [quantity.compute(**{**arguments, **several})]))
    tables = {tuple(label.values()): table for label, table in whole.blocks}
    return [tables[tuple(block.values())] for block in blocks]


def _arguments(quantity: Quantity, inputs: Mapping[str, Any]) -> dict[str, Any]:
    options = {option.name: option for option in quantity.options}
    arguments = {}
    for name, value in inputs.items():
        if name not in options:
            raise InputError(f"{quantity.name} takes no {argument(name)}")
        if isinstance(value, tuple) and len(value) == 1 and not options[name].repeats:
            arguments[name] = value[0]  # as a flag gives it that another quantity repeats
        else:
            arguments[name] = value
    for name, option in options.items():
        if option.required and name not in arguments:
            is_column = option.is_axis and not quantity.spectrum
            role = {"k": "wavelength_nm", "at": "x_nm"}.get(name, name)
            other = f"name its column, as in {argument('column', f'{role}=N')}"
            raise InputError(
                f"give {argument(name, option.metavar)} or "
                f"{other if is_column else argument('table')}"
            )
    return arguments


def _every_block_asked_for(
    quantity: Quantity, arguments: Mapping[str, Any], pols: Sequence[str]
) -> tuple[list[Parameters], str]:
    """The blocks of all orders, and what is not proven of their end."""
    order = geometry_of(arguments).order_name
    advice = f"give a range such as {argument(order, '1:20')}"
    if not quantity.takes("window"):
        raise InputError(f"{quantity.name} has no last {order}; {advice}")
    keywords: Any = {name: arguments[name] for name in SPHERE_KEYWORDS if name in arguments}
    sphere = given_sphere(None, keywords)
    kmax, window, band, min_q = map(arguments.get, REGION_PARAMETERS)
    bounds = read_region(kmax, window, band, min_q, sphere.radius_in_metres)[1]
    blocks, ends = every_block(sphere.parameters | bounds, pols)
    for end in ends:
        if end.is_endless:
            raise InputError(f"{argument(order, 'all')} has no end: {end.reason}; {advice}")
    if any(end.highest is None for end in ends):
        return blocks, f"it is not proven that no state has {order} above {blocks[-1][order]}"
    return blocks, ""


def every_block(
    parameters: Mapping[str, str], pols: Sequence[str]
) -> tuple[list[Parameters], list[Cutoff]]:
    """The blocks that may have a state in a table's region, and where each polarization ends."""
    system, region = Sphere.from_parameters(parameters).system, region_of(parameters)
    geometry, order = system.geometry, system.geometry.order_name
    names = geometry.polarization_names
    own = [pol for pol in read_polarizations(geometry, "both")[0] if names[pol] in pols]
    ends = {names[pol]: cutoff(system, pol, region) for pol in own}
    corners = map(complex, Perimeter(region).corners)
    phase = max(variation_rate(system, k) * abs(k) for k in corners)
    guess = math.ceil(_UNPROVEN_FACTOR * phase) + _UNPROVEN_EXTRA
    highest = {pol: guess if e.highest is None else max(e.highest, 1) for pol, e in ends.items()}
    last = max(highest.values())
    if last > MAX_ORDERS:
        raise InputError(
            f"states may go on to {order} = {last}, and one comparison takes at most {MAX_ORDERS} "
            f"values of it; give a range such as {argument(order, f'{last - 100}:{last}')}"
        )
    orders = range(geometry.lowest_order, last + 1)
    blocks = [{order: str(l), "pol": pol} for l in orders for pol in ends if l <= highest[pol]]
    return blocks, list(ends.values())


def _polarizations(geometry: Geometry, value: Any) -> list[str]:
    """Those in such as "TM", "TE,TM" or "both", by the geometry's own names."""
    found = {pol for word in _words(value).split() for pol in read_polarizations(geometry, word)[0]}
    if not found:
        raise InputError(f"{argument('pol')} needs a value")
    return [name for pol, name in geometry.polarization_names.items() if pol in found]


def _single(value: Any, name: str) -> Any:
    """The value of a flag that could have been repeated, and must not be."""
    if not isinstance(value, list | tuple):
        return value
    if len(value) != 1:
        raise InputError(f"{argument(name)} takes one value, not {quoted(value)}")
    return value[0]


def _words(value: Any) -> str:
    return " ".join(map(str, as_list(value))).replace(",", " ")


def loaded(table: Table | str | os.PathLike[str]) -> Table:
    from rseref import tables

    return table if isinstance(table, Table) else tables.load(os.fspath(table))


def table_reference(table: Table | str | os.PathLike[str], inputs: Mapping[str, Any]) -> Reference:
    """A golden table, narrowed to the region in `inputs` if there is one."""
    table = loaded(table)
    reference = _checked(quantity_named(table.quantity), table)
    if inputs:
        with working_digits(table.digits):
            reference = _narrowed(reference, inputs)
    has_blocks = reference.spectrum and set(reference.label_names) <= set(table.columns)
    return _by_blocks(reference) if has_blocks and "pol" in table.parameters else reference


def _checked(quantity: Quantity, table: Table) -> Reference:
    """A table in a user's file may have been edited, and the diagnoses compute from its inputs."""
    reference = Reference(quantity, [table])
    try:
        inputs = quantity.arguments(table.parameters)
        reference = _with_cases(quantity, table, inputs)
        table = reference.table
        absent = [o.name for o in quantity.options if o.required and not inputs.get(o.name)]
        absent += [name for name in [quantity.spectrum] if name and name not in table.names]
        if absent or not reference.values:
            raise InputError(f"it lacks {' and '.join(absent or quantity.values)}")
        order = reference.geometry.order_name
        if order not in inputs and quantity.takes(order) and quantity.spectrum and "pol" in inputs:
            raise InputError(f"it lacks {order}")
        if "pol" in inputs and order in inputs:
            if reference.sphere is None:
                raise InputError("it lacks its sphere")
            selection = read_selection(reference.sphere, inputs[order], inputs["pol"])
            if not selection.parameters.items() <= table.parameters.items():
                raise InputError(f"its system, {order} or pol is not as rseref writes it")
            if not set(selection.columns) <= set(table.columns):
                raise InputError(f"it lacks the columns {order} and pol")
    except InputError as error:
        raise InputError(f"{reference.title} is damaged: {error}") from None
    return reference


def _narrowed(reference: Reference, inputs: Mapping[str, Any]) -> Reference:
    table, sphere = reference.table, reference.sphere
    if inputs.keys() - REGION_PARAMETERS or reference.region is None or sphere is None:
        given = ", ".join(map(argument, inputs))
        raise InputError(
            f"{argument('table')} fixes the inputs, so {given} cannot be given with it"
        )
    kmax, min_q = (_single(inputs.get(name), name) for name in ("kmax", "min_q"))
    region, bounds = read_region(
        kmax, inputs.get("window"), inputs.get("band"), min_q, sphere.radius_in_metres
    )
    perimeter = Perimeter(region)
    if not reference.perimeter.contains(perimeter):
        raise InputError(f"that region reaches past the one in which {reference.title} is complete")
    depths = map(perimeter.depth, reference.states)
    is_closed = perimeter.radius is None
    rows = [r for r, d in zip(table.rows, depths, strict=True) if d > 0 or (is_closed and d == 0)]
    parameters = with_region(dict(table.parameters), bounds)
    narrowed = replace(table, rows=tuple(rows), parameters=parameters)
    return Reference(reference.quantity, [narrowed], searched=reference.region)


def _by_blocks(reference: Reference) -> Reference:
    """A table with the columns l and pol, as one table for each l and each polarization."""
    table, geometry, order = reference.table, reference.geometry, reference.geometry.order_name
    rows = groups(reference.tuples(reference.label_names))
    orders = read_orders(table.parameters[order], geometry)[0]
    keys = tuple(key for key in table.keys if key not in reference.label_names)
    tables = [
        replace(
            table,
            parameters={**table.parameters, order: str(l), "pol": pol},
            rows=tuple(table.rows[j] for j in rows.pop((str(l), pol), ())),
            keys=keys,
        )
        for l in orders or sorted({geometry.lowest_order, *table[order]})
        for pol in _polarizations(geometry, table.parameters["pol"])
    ]
    if rows:
        raise InputError(f"{reference.title} is damaged: it has rows of another {order} or pol")
    return Reference(reference.quantity, tables, every_l=not orders, searched=reference.searched)
