"""Lists of states for several bodies, as a sweep of the radius gives them: a verdict for each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rseref.errors import InputError, quoted
from rseref.harness.comparison import Comparison, Opened
from rseref.harness.folders import combined
from rseref.harness.interpreting import about
from rseref.harness.numbers import number
from rseref.harness.reading import columns
from rseref.harness.reading.input_columns import MATERIALS
from rseref.harness.reading.values import printed
from rseref.harness.report import Report
from rseref.harness.verdict.families import INPUT_RTOL
from rseref.harness.verdict.reference_tables import loaded
from rseref.quantities.cases import read_cases
from rseref.quantities.declarations import quantity_named
from rseref.quantities.driver import split
from rseref.sheets.cells import Cell
from rseref.sheets.sheet import Sheet


def report_on_each_body(source: Any, comparison: Comparison) -> Report:
    """The one report of a comparison, or one that has a part for each value of a sweep."""
    source = comparison.opened(source)
    if not callable(source):
        comparison = _with_swept_columns(source, comparison)
    cases = list(_cases(comparison))
    if len(cases) < 2:
        return (cases[0][1] if cases else comparison).report(source)
    if callable(source):
        return combined(source.__name__, [part.report(source) for _, part in cases])
    with about(source.name):
        sheet = columns.pick_sheet(source.sheets, comparison.options, lambda _: True)
        places = _cases_of_rows(sheet, [cells for cells, _ in cases])
    reports = []
    for n, (_, part) in enumerate(cases):
        rows = [row for row, place in enumerate(places) if place == n]
        own = replace(
            sheet, rows=[sheet.rows[i] for i in rows], places=[sheet.places[i] for i in rows]
        )
        if rows or not comparison.rules.subset:
            reports.append(part.report(Opened(source.name, [own], is_file=False)))
    return combined(source.name, reports)


def _with_swept_columns(source: Opened, comparison: Comparison) -> Comparison:
    """A list may bring the radius or the material that the user has not given."""
    if comparison.table is not None or len(source.sheets) != 1:
        return comparison
    (sheet,), inputs = source.sheets, dict(comparison.inputs)
    if not (quantity_named(comparison.quantity).spectrum and sheet.rows):
        return comparison
    wanted = {} if inputs.keys() & MATERIALS else {"index": "", "eps": ""}
    if not (comparison.options.radius or comparison.options.mesh_radius or "radius" in inputs):
        wanted["radius"] = "nm"
    for name, unit in wanted.items():
        column = f"{name}_{unit}" if unit else name
        with about(source.name):
            if not (field := columns.named(sheet, column)):
                continue
            cells = columns.cells_for(sheet, column, field, range(len(sheet.rows)))
        texts = (f"{c.re}+{c.im}j".replace("+-", "-") if c.im else c.re for c in cells)
        inputs[name] = [text + unit for text in dict.fromkeys(texts)]
    return replace(comparison, inputs=inputs)


def _cases(comparison: Comparison) -> Iterator[tuple[Mapping[str, str], Comparison]]:
    """The key cells of each body, and its own comparison; nothing unless a list is swept."""
    table = None if comparison.table is None else loaded(comparison.table)
    quantity = quantity_named(comparison.quantity if table is None else table.quantity)
    if not quantity.spectrum:
        return
    try:
        arguments = comparison.inputs if table is None else quantity.arguments(table.parameters)
    except InputError:  # the reference says what is damaged
        return
    cases, sweeps = read_cases(quantity, arguments)
    if sweeps and table is not None:
        for case, part in zip(cases, split(table), strict=True):
            yield case.cells, replace(comparison, table=replace(part, name=""))
    elif sweeps:
        yield from ((case.cells, comparison.with_inputs(case.arguments)) for case in cases)


def _cases_of_rows(sheet: Sheet, cases: Sequence[Mapping[str, str]]) -> list[int]:
    """For each row the nearest case, with which it must agree to its printed digits."""
    names = [name.removesuffix("_re") for name in cases[0] if not name.endswith("_im")]
    theirs = []
    for name in names:
        if not (field := columns.named(sheet, name)):
            raise InputError(f"it has no column {name}, to say which body each row belongs to")
        theirs.append(columns.cells_for(sheet, name, field, range(len(sheet.rows))))
    ours = [
        [number(case.get(n) or case[f"{n}_re"], case.get(f"{n}_im")) for n in names]
        for case in cases
    ]

    def place(row: int, cells: tuple[Cell, ...]) -> int:
        values = [number(*cell) for cell in cells]
        gaps = [[abs(a - b) for a, b in zip(values, case, strict=True)] for case in ours]
        nearest = min(range(len(cases)), key=gaps.__getitem__)
        for name, cell, value, gap in zip(names, cells, values, gaps[nearest], strict=True):
            if not gap <= max(printed(cell.re).error, INPUT_RTOL * abs(value)):
                raise InputError(
                    f"{sheet.place(row)}: {name} = {quoted(cell.re)} is not in the sweep"
                )
        return nearest

    rows = list(zip(*theirs, strict=True))
    firsts = {cells: row for row, cells in reversed(list(enumerate(rows)))}
    places = {cells: place(row, cells) for cells, row in firsts.items()}
    return [places[cells] for cells in rows]
