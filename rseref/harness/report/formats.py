"""The report as text for a terminal, as JSON for a program, and as JUnit XML for a CI server."""

import json
import math
import textwrap
from typing import Any, NamedTuple
from xml.etree import ElementTree

from rseref.harness.reading.sources import printable
from rseref.harness.report import Report, Row, phrases

_LISTED = 10  # rows of each kind of fault
_LINES = 200  # of a table
_WIDTH = 100


def as_text(report: Report) -> str:
    sections = [[phrases.headline(report), phrases.summary(report), phrases.accuracy(report)]]
    sections.append([_part_text(part) for part in report.parts])
    sections += [_wrapped(f"[{code}] {message}", "") for code, message in report.diagnoses]
    sections += [_aligned(table, more) for _, table, more in phrases.tables(report, _LINES)]
    for kind, rows in phrases.faults(report):
        if rows:
            listed = [f"  {_row_text(row)}" for row in rows[:_LISTED]]
            sections.append([f"{kind.capitalize()}:", *listed, _more(len(rows) - _LISTED)])
    sections.append([line for note in report.notes for line in _wrapped(note, "note: ")])
    blocks = ("".join(printable(line) + "\n" for line in lines if line) for lines in sections)
    failed_parts = (as_text(part) for part in report.parts if not part.passed)
    return "\n".join(filter(None, [*blocks, *failed_parts]))


def _part_text(part: Report) -> str:
    digits = "" if part.digits is None else f"; {part.digits:.1f} digits"
    caveats = "".join(f"; but {caveat}" for caveat in part.caveats)
    outcome = "passed" if part.passed else "FAILED"
    return f"  {outcome}  {part.reference}: {phrases.summary(part)}{digits}{caveats}"


def _aligned(table: phrases.TextTable, left_off: int) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
    return [*(f"  {line}" for line in lines), _more(left_off)]


def _more(count: int) -> str:
    return f"  and {count} more; the JSON report lists all" if count > 0 else ""


def _wrapped(text: str, lead: str) -> list[str]:
    whole_words = textwrap.TextWrapper(
        _WIDTH, lead, "  ", break_long_words=False, break_on_hyphens=False
    )
    return whole_words.wrap(printable(text))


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
    named = record._asdict() | ({"remark": record.remark} if isinstance(record, Row) else {})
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
