"""The report as one page, which loads nothing and runs no script."""

import html
from collections.abc import Iterable, Sequence

from rseref.harness.rendering import as_text
from rseref.harness.rendering.charts import charts
from rseref.harness.report import Report, Row

_LISTED = 500
_STYLE = """
:root { color-scheme: light dark; --good: #17753b; --bad: #c0262d; --warn: #b26200;
  --cool: #1f5fbf; --line: #8884 }
@media (prefers-color-scheme: dark) { :root { --good: #5fd08a; --bad: #ff8085; --warn: #ffb454;
  --cool: #85b5ff } }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 68rem; margin: 2rem auto; padding: 0 1rem;
  overflow-wrap: anywhere }
h1 { font-size: 1.3rem; margin-bottom: .3rem } h2 { font-size: 1.05rem; margin: 1.5rem 0 .4rem }
.good { color: var(--good) } .bad { color: var(--bad) }
.diagnosis { border-left: 4px solid var(--warn); background: #8881; padding: .5rem .9rem }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr));
  gap: 1.5rem; margin-top: 1.2rem }
figure { margin: 0 } figcaption { font-weight: 600 }
.legend { margin: 0; text-align: center } .legend span { margin: 0 .6rem; white-space: nowrap }
.legend svg { vertical-align: -3px }
text { font-size: 12px; fill: currentColor; text-anchor: middle } text.end { text-anchor: end }
path { fill: none; stroke-width: 1.6 } .grid { stroke: var(--line); stroke-width: 1 }
.level { stroke: currentColor; stroke-dasharray: 5 4; stroke-width: 1 }
path.passed { fill: var(--good) } path.inaccurate { fill: var(--warn) }
path.missing { stroke: var(--cool) } path.spurious, path.duplicate { stroke: var(--bad) }
.rows { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .15rem 1.2rem .15rem 0; border-bottom: 1px solid var(--line);
  white-space: nowrap }
details { margin: .6rem 0 } summary { cursor: pointer } details section { margin: 0 0 2rem 1rem }
"""


def _text(value: object) -> str:
    return html.escape(as_text.printable(str(value)))


def render(report: Report) -> str:
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    page = (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{_text(as_text.headline(report))}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{_verdict(report)} {_text(report.source)}</h1>\n"
        f"{_section(report)}</body></html>\n"
    )
    return page.encode("ascii", "xmlcharrefreplace").decode()


def _verdict(report: Report) -> str:
    return '<b class="good">Passed</b>' if report.passed else '<b class="bad">Failed</b>'


def _section(report: Report) -> str:
    figures = "; ".join(filter(None, [as_text.summary(report), as_text.accuracy(report)]))
    parts = [f"<p>Against {_text(report.reference)}<br>{_text(figures)}</p>"]
    for code, message in report.diagnoses:
        parts.append(f'<p class="diagnosis"><b>{_text(code)}</b><br>{_text(message)}</p>')
    for part in report.parts:
        parts.append(
            f"<details{' open' * (not part.passed)}><summary>{_verdict(part)} "
            f"{_text(part.reference)}: {_text(as_text.summary(part))}</summary>"
            f"{_section(part)}</details>"
        )
    if not report.parts:
        parts.append(f'<div class="charts">{"".join(charts(report))}</div>')
        for kind, rows in as_text.faults(report):
            parts += [f"<h2>{kind.capitalize()}</h2>{_rows(rows)}"] if rows else []
    if report.steps:
        steps = (
            (f"{s.size:g}", s.source, f"{s.error:.1e}", "" if s.order is None else f"{s.order:.2f}")
            for s in report.steps
        )
        parts.append(_table(("size", "source", "error", "order"), steps))
    if passed := [row for row in report.matches if row.passed]:
        parts.append(f"<details><summary>Rows that passed</summary>{_rows(passed)}</details>")
    if report.notes:
        notes = "".join(f"<li>{_text(note)}</li>" for note in report.notes)
        parts.append(f"<h2>Notes</h2><ul>{notes}</ul>")
    return "<section>" + "\n".join(parts) + "</section>\n"


def _rows(rows: Sequence[Row]) -> str:
    cells = (
        (
            row.place,
            as_text.inputs_text(row),
            row.column,
            row.given,
            row.expected,
            "" if row.error is None else as_text.error_text(row.error, row.digits or 0),
        )
        for row in rows[:_LISTED]
    )
    more = f"<p>And {len(rows) - _LISTED} more; the JSON report lists all.</p>"
    header = ("where", "inputs", "value", "given", "expected", "error")
    return _table(header, cells) + more * (len(rows) > _LISTED)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table without its empty columns."""
    columns = [column for column in zip(header, *rows, strict=True) if any(column[1:])]
    lines = [
        "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in row)
        for number, row in enumerate(zip(*columns, strict=True))
        for tag in ["td" if number else "th"]
    ]
    return '<div class="rows"><table><tr>' + "</tr>\n<tr>".join(lines) + "</tr></table></div>"
