"""The report for a person at a terminal."""

import textwrap

from rseref.harness.reading.sources import printable
from rseref.harness.report import Report, Row, phrases

_LISTED = 10  # rows of each kind of fault
_LINES = 200  # of a table
_WIDTH = 100


def render(report: Report) -> str:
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
    failed_parts = (render(part) for part in report.parts if not part.passed)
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
