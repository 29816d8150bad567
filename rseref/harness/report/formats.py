"""The report as text for a terminal, as JSON for a program, and as JUnit XML for a CI server."""

from __future__ import annotations

import json
import math
import re
import textwrap
from typing import TYPE_CHECKING, Any, NamedTuple
from xml.etree import ElementTree

from rseref.harness.reading.sources import printable
from rseref.harness.report import phrases

if TYPE_CHECKING:
    from rseref.harness.report import Report, Row

_LISTED = 10  # rows of each kind of fault
_LINES = 200  # of a table
_WIDTH = 80
_OPTIONAL_COLUMNS = ("remarks", "where", "solver's Q", "solver's kR")  # the first to give way first
_UNBROKEN = re.compile(r" = |(?<=\d) (?=digits|%)|(?<=--[a-z])[a-z-]++ (?=\S*\d)|(?<='s) ")


def as_text(report: Report) -> str:
    headline = _halves(phrases.headline(report), " against ", "  against ")
    sections = [[*headline, *_halves(phrases.summary(report), "; "), phrases.accuracy(report)]]
    sections.append([_part_text(part) for part in report.parts])
    sections += [[f"[{code}] {message}"] for code, message in report.diagnoses]
    sections += [_aligned(table, more) for _, table, more in phrases.tables(report, _LINES)]
    for kind, rows in phrases.faults(report):
        if rows:
            listed = [f"  {_row_text(row)}" for row in rows[:_LISTED]]
            sections.append([f"{kind.capitalize()}:", *listed, _more(len(rows) - _LISTED)])
    sections.append([f"note: {note}" for note in report.notes])
    blocks = ("".join(_wrapped(line) for line in lines if line) for lines in sections)
    failed_parts = (as_text(part) for part in report.parts if not part.passed)
    return "\n".join(filter(None, [*blocks, *failed_parts]))


def _halves(line: str, joint: str, lead: str = "") -> list[str]:
    """The line, or if it is too long what stands before `joint` and, after `lead`, the rest."""
    first, _, second = line.partition(joint)
    return [first, lead + second] if second and len(line) > _WIDTH else [line]


def _part_text(part: Report) -> str:
    digits = "" if part.digits is None else f"; {part.digits:.1f} digits"
    caveats = "".join(f"; but {caveat}" for caveat in part.caveats)
    outcome = "passed" if part.passed else "FAILED"
    return f"  {outcome}  {part.reference}: {phrases.summary(part)}{digits}{caveats}"


def _aligned(table: phrases.TextTable, left_off: int) -> list[str]:
    """Optional columns give way if the table is too wide. A row with a remark still shows them."""
    if not table:
        return []
    header, widths = table[0], [max(map(len, column)) + 2 for column in zip(*table, strict=True)]
    kept, moved = list(range(len(header))), list[int]()
    for name in _OPTIONAL_COLUMNS:
        if name in header and sum(widths[column] for column in kept) > _WIDTH:
            kept.remove(header.index(name))
            moved.append(header.index(name))
    lines = []
    for row in table:
        lines.append("  " + "".join(row[column].ljust(widths[column]) for column in kept).rstrip())
        if moved and header[-1] == "remarks" and row[-1] and row is not header:
            names = {"remarks": "", "where": ""}
            parts = (names.get(header[c], header[c] + " = ") + row[c] for c in moved if row[c])
            remark = "; ".join(parts)
            if len(lines[-1]) + len(remark) + 2 <= _WIDTH:
                lines[-1] += f"  {remark}"
            else:
                lines.append(f"       {remark}")
    return [*lines, _more(left_off)]


def _more(count: int) -> str:
    return f"  and {count} more; the JSON report lists all" if count > 0 else ""


def _wrapped(line: str) -> str:
    """The line within the width, never broken in `l = 3` or between a flag and its number."""
    line = printable(line)
    if len(line) <= _WIDTH:
        return line + "\n"
    indent = " " * (len(line) - len(line.lstrip()) + 2)
    glued = _UNBROKEN.sub(lambda match: match[0].replace(" ", "\0"), line)
    wrapped = textwrap.fill(glued, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)
    return wrapped.replace("\0", " ") + "\n"


def _row_text(row: Row) -> str:
    where = ", ".join(filter(None, [row.place, phrases.inputs_text(row)]))
    text = f"{row.column.removeprefix('Im ')} = {row.given or row.expected}"
    if row.given and row.expected:
        text += f", expected {row.expected}"
    if row.error is not None:
        text += f", error {phrases.error_text(row.error, row.digits)}"
    if row.column.startswith("Im "):
        text += " in the linewidth"
    if row.remark:
        text += f" ({row.remark})"
    return f"{where}: {text}" if where else text


def as_json(report: Report) -> str:
    """docs/compare.md lists the fields."""
    return json.dumps(_document(report), indent=1, allow_nan=False) + "\n"


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _record(record: NamedTuple) -> dict[str, Any]:
    """The fields that apply, without the numbers that JSON cannot write."""
    named = record._asdict() | {"remark": getattr(record, "remark", "")}
    fields = ((n, _finite(x) if isinstance(x, float) else x) for n, x in named.items())
    return {name: value for name, value in fields if value is not None and value != ""}


def _document(report: Report) -> dict[str, Any]:
    document = {
        "passed": report.passed,
        "source": report.source,
        "reference": report.reference,
        "assurance": report.assurance,
        "tolerances": dict(report.tolerances),
        "matched": report.matched,
        "max_error": _finite(report.max_error),
        "max_error_imag": _finite(report.max_error_imag),
        "digits": report.digits,
        "diagnoses": [diagnosis._asdict() for diagnosis in report.diagnoses],
        "notes": report.notes,
        "tested": report.tested,
        "caveats": report.caveats,
        "counts": dict(report.counts),
    }
    for name in ("missing", "spurious", "duplicates", "inaccurate", "matches", "states"):
        document[name] = [_record(row) for row in getattr(report, name)]
    if report.parts:
        document["parts"] = [_document(part) for part in report.parts]
    if report.steps:
        steps = [step._asdict() | {"error": _finite(step.error)} for step in report.steps]
        modes = [m._asdict() | {"errors": list(map(_finite, m.errors))} for m in report.modes]
        document |= {"order": report.order, "steps": steps, "modes": modes}
    return document


def as_junit(report: Report) -> str:
    """One test case for each table."""
    cases = report.parts or (report,)
    counts = {"tests": str(len(cases)), "failures": str(sum(not case.passed for case in cases))}
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name="rseref", errors="0")
    for case in cases:
        names = {"classname": printable(case.source), "name": printable(case.reference)}
        element = ElementTree.SubElement(suite, "testcase", names)
        if case.passed:
            if not case.tested:
                ElementTree.SubElement(element, "skipped", message="nothing was required")
            ElementTree.SubElement(element, "system-out").text = as_text(case)
        else:
            kind = " ".join(dict.fromkeys(code for code, _ in case.diagnoses)) or "mismatch"
            failure = ElementTree.SubElement(
                element, "failure", message=printable(phrases.summary(case)), type=kind
            )
            failure.text = as_text(case)
    ElementTree.indent(root)
    body = ElementTree.tostring(root, "us-ascii").decode()
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'
