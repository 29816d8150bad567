"""The sentences and the tables of a report, which its formats share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rseref.harness.diagnoses import counted
from rseref.sheets.layout import spans

if TYPE_CHECKING:
    from rseref.harness.report import Report, Row, StateLine

VALUE_KINDS = ("accurate", "inaccurate", "spurious", "duplicate", "ignored")
STATE_KINDS = ("found", "covered", "incomplete", "missing", "excused", "not_asked_for")
_NOTABLY_SLOWER = 0.25  # in the order of convergence
_ASSURANCES = {
    "checked": "checked, not proven",
    "double": "computed in double precision, not proven",
}

TextTable = list[Sequence[str]]
"""A table: its header, and then its rows."""


def outcome(report: Report) -> str:
    if not report.passed:
        return "FAILED"
    return "PASSED" if report.tested else "MEASURED"


def headline(report: Report) -> str:
    """What a pass does not vouch for comes first, so that it stands in the first line."""
    subject, caveats = f"{report.source} against {report.reference}", ", and ".join(report.caveats)
    if caveats and report.passed:
        return f"{outcome(report)}, but {caveats}: {subject}"
    return f"{outcome(report)}: {subject}" + (f"; {caveats}" if caveats else "")


def summary(report: Report) -> str:
    if report.parts:
        return f"{sum(part.passed for part in report.parts)} of {len(report.parts)} tables passed"
    if report.steps:
        text = "no order observed" if report.order is None else f"order {report.order:.2f} observed"
        if "order" in report.tolerances:
            text += f", {report.tolerances['order']} required"
        elif not report.tested:
            text += ", none required"
        fitted = [(m.order, m.name) for m in report.modes if m.order is not None and all(m.errors)]
        if fitted:
            text += f"; the worst is {fitted[0][1]}, with order {fitted[0][0]:.2f}"
        if fitted and min(fitted)[0] < fitted[0][0] - _NOTABLY_SLOWER:
            text += f"; the slowest is {min(fitted)[1]}, with order {min(fitted)[0]:.2f}"
        return text
    if not report.counts:
        return "not judged"
    noun = "state" if "states" in report.counts else "row"
    return f"{_split(report, 'value', VALUE_KINDS)}; {_split(report, noun, STATE_KINDS)}"


def _split(report: Report, noun: str, kinds: Sequence[str]) -> str:
    parts = [f"{n} {kind.replace('_', ' ')}" for kind in kinds if (n := report.counts[kind])]
    total = counted(report.counts[noun + "s"], noun)
    return f"{total}: {', '.join(parts)}" if parts else total


def accuracy(report: Report) -> str:
    """The worst error, what was asked for, and how sure the reference is."""
    parts = []
    if report.max_error is not None and report.digits is not None:
        error = error_text(report.max_error, report.digits)
        parts.append(f"worst error {error}, {report.digits:.1f} digits")
    if report.max_error_imag is not None:
        parts.append(f"of a linewidth {report.max_error_imag:.1e}")
    asked = [f"{n.replace('_', '-')} {t}" for n, t in report.tolerances.items() if n != "order"]
    if asked:
        parts.append(", ".join(asked))
    if report.assurance:
        parts.append(f"the reference is {_ASSURANCES.get(report.assurance, report.assurance)}")
    return "; ".join(parts)


def faults(report: Report) -> list[tuple[str, Sequence[Row]]]:
    """The rows that fail, less those that a part of the report or its table of states shows."""
    if report.parts:
        return []
    wrong = [row for row in report.inaccurate if not report.states or row.column != "kR"]
    return [
        ("inaccurate", sorted(wrong, key=lambda row: -(row.error or 0))),
        ("missing", () if report.states else report.missing),
        ("spurious", report.spurious),
        ("duplicate", report.duplicates),
    ]


def error_text(error: float, digits: float | None) -> str:
    """An error that a double rounds to 0 is told by its digits."""
    return f"{error:.1e}" if error else f"below 1e-{int(digits or 0)}"


def inputs_text(row: Row) -> str:
    return ", ".join(f"{name} = {value}" for name, value in row.inputs.items())


def order_name(pol: str) -> str:
    """The letter of the order that goes with a polarization: l for a sphere, m for a cylinder."""
    return "m" if pol in ("Ez", "Hz") else "l"


def state_name(pol: str, l: int | None, radial_order: int | None) -> str:
    """Such as TE l = 3, n = 1; empty for a body whose states have no l."""
    order = "" if radial_order is None else f", n = {radial_order}"
    return "" if l is None else f"{pol} {order_name(pol)} = {l}{order}"


def point_text(point: tuple[float, float] | None) -> str:
    return "" if point is None else f"{point[0]:.7g}{point[1]:+.4g}j"


def tables(report: Report, most: int) -> list[tuple[str, TextTable, int]]:
    """The title and the cells of each table, and how many lines past `most` it leaves off."""
    return [
        ("Sizes", _step_table(report), 0),
        ("Modes", _mode_table(report, most), len(report.modes) - most),
        ("States", _state_table(report, most), len(report.states) - most),
    ]


def _state_table(report: Report, most: int) -> TextTable:
    """If some states must be left off, it is those that are right."""
    lines = report.states
    kept = sorted(range(len(lines)), key=lambda n: lines[n].status == "accurate")[:most]
    header = (
        "pol", order_name(lines[0].pol if lines else ""), "n", "reference kR", "solver's kR",
        "error", "Q", "solver's Q", "found", "splitting", "where", "remarks",
    )  # fmt: skip
    return filled(header, (_state_cells(lines[n]) for n in sorted(kept)))


def _state_cells(line: StateLine) -> Sequence[str]:
    remarks = [
        "" if line.status == "accurate" else line.status,
        "outside the region" if line.outside else "",
        f"doubtful label: {line.doubt}" if line.doubt else "",
    ]
    return (
        line.pol,
        _cell(line.l, "d"),
        _cell(line.radial_order, "d"),
        point_text(line.kR),
        point_text(line.given),
        _cell(line.error, ".1e"),
        quality_text(line.Q),
        ""
        if line.given_Q is None or line.given_Q == line.Q == math.inf
        else quality_text(line.given_Q),
        f"{line.found} of {line.multiplicity}" if line.multiplicity > 1 else "",
        _cell(line.splitting, ".1e"),
        _places(line.places),
        "; ".join(filter(None, remarks)),
    )


def quality_text(q: float) -> str:
    return f"{q:.0f}" if 100 <= abs(q) < 1e6 else f"{q:.3g}"


def _places(places: Sequence[str]) -> str:
    """Such as "lines 6-8, 12" for line 6, line 7, line 8 and line 12."""
    if len(places) < 2:
        return "".join(places)
    numbers = (int(place.split()[-1]) for place in places)
    return f"{places[0].rpartition(' ')[0]}s {spans(numbers)}"


def _step_table(report: Report) -> TextTable:
    steps = report.steps
    rows = ((f"{s.size:g}", f"{s.error:.1e}", _cell(s.order, ".2f"), s.source) for s in steps)
    return filled(("size", "error", "order", "source"), rows)


def _mode_table(report: Report, most: int) -> TextTable:
    header = ("mode", "order", *(f"at {step.size:g}" for step in report.steps))
    rows = [
        (mode.name, _cell(mode.order, ".2f"), *(_cell(error, ".1e") for error in mode.errors))
        for mode in report.modes[:most]
    ]
    return filled(header, rows)


def filled(header: Sequence[str], rows: Iterable[Sequence[str]]) -> TextTable:
    """A table without its empty columns."""
    columns = [column for column in zip(header, *rows, strict=True) if any(column[1:])]
    return list(zip(*columns, strict=True))


def _cell(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)
