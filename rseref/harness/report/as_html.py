"""The report as one page, which loads nothing and runs no script."""

import html
from collections.abc import Sequence

from rseref.harness.reading.sources import printable
from rseref.harness.report import Report, Row, phrases
from rseref.harness.report.charts import charts

_LISTED = 500
_STYLE = """
:root { color-scheme: light dark; --good: #17753b; --bad: #c0262d; --warn: #b26200;
  --cool: #1f5fbf; --line: #8884 }
@media (prefers-color-scheme: dark) { :root { --good: #5fd08a; --bad: #ff8085; --warn: #ffb454;
  --cool: #85b5ff } }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 76rem; margin: 2rem auto; padding: 0 1rem;
  overflow-wrap: anywhere }
h1 { font-size: 1.3rem; margin-bottom: .3rem } h2 { font-size: 1.05rem; margin: 1.5rem 0 .4rem }
.good { color: var(--good) } .bad { color: var(--bad) } .warn { color: var(--warn) }
.diagnosis { border-left: 4px solid var(--warn); background: #8881; padding: .5rem .9rem }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr));
  gap: 1.5rem; margin-top: 1.2rem }
figure { margin: 0 } figcaption { font-weight: 600 }
.legend { margin: 0; text-align: center } .legend span { margin: 0 .6rem; white-space: nowrap }
.legend svg { vertical-align: -3px }
text { font-size: 12px; fill: currentColor; text-anchor: middle } text.end { text-anchor: end }
text.name { font-size: 10.5px; text-anchor: start }
path { fill: none; stroke-width: 1.6 } .grid { stroke: var(--line); stroke-width: 1 }
.level { stroke: currentColor; stroke-dasharray: 5 4; stroke-width: 1 }
path.passed { fill: var(--good) } path.inaccurate { fill: var(--warn) }
path.solver { stroke: currentColor; stroke-width: 1 } path.mode { stroke: #8887; stroke-width: 1 }
path.line { stroke: var(--good) } path.worst { stroke: var(--bad) }
path.missing { stroke: var(--cool) } path.spurious, path.duplicate { stroke: var(--bad) }
.rows { overflow-x: auto; font-size: .92em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .15rem 1rem .15rem 0; border-bottom: 1px solid var(--line);
  white-space: nowrap }
details { margin: .6rem 0 } summary { cursor: pointer } details section { margin: 0 0 2rem 1rem }
"""


def _text(value: object) -> str:
    return html.escape(printable(str(value)))


def render(report: Report) -> str:
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    page = (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{_text(phrases.headline(report))}</title><style>{_STYLE}</style></head>\n"
        f"<body><h1>{_verdict(report)} {_text(report.source)}</h1>\n"
        f"{_section(report)}</body></html>\n"
    )
    return page.encode("ascii", "xmlcharrefreplace").decode()


def _verdict(report: Report) -> str:
    colour = "bad" if not report.passed else "good" if report.tested else "warn"
    return f'<b class="{colour}">{phrases.outcome(report).capitalize()}</b>'


def _section(report: Report) -> str:
    lines = [f"Against {report.reference}", phrases.summary(report), phrases.accuracy(report)]
    parts = [f"<p>{'<br>'.join(map(_text, filter(None, lines)))}</p>"]
    parts += [f'<p class="warn"><b>But {_text(caveat)}.</b></p>' for caveat in report.caveats]
    for code, message in report.diagnoses:
        parts.append(f'<p class="diagnosis"><b>{_text(code)}</b><br>{_text(message)}</p>')
    for part in report.parts:
        parts.append(
            f"<details{'' if part.passed else ' open'}><summary>{_verdict(part)} "
            f"{_text(part.reference)}: {_text(phrases.summary(part))}</summary>"
            f"{_section(part)}</details>"
        )
    if not report.parts:
        parts.append(f'<div class="charts">{"".join(charts(report))}</div>')
    parts += [_table(*table) for table in phrases.tables(report, _LISTED)]
    parts += [_rows(kind.capitalize(), rows) for kind, rows in phrases.faults(report)]
    if not report.states and (passed := [row for row in report.matches if row.passed]):
        parts.append(f"<details><summary>Rows that passed</summary>{_rows('', passed)}</details>")
    if report.notes:
        notes = "".join(f"<li>{_text(note)}</li>" for note in report.notes)
        parts.append(f"<h2>Notes</h2><ul>{notes}</ul>")
    return "<section>" + "\n".join(filter(None, parts)) + "</section>\n"


def _rows(title: str, rows: Sequence[Row]) -> str:
    cells = (
        (
            row.place,
            phrases.inputs_text(row),
            row.column,
            row.given,
            row.expected,
            "" if row.error is None else phrases.error_text(row.error, row.digits),
            row.remark,
        )
        for row in rows[:_LISTED]
    )
    header = ("where", "inputs", "value", "given", "expected", "error", "remark")
    return _table(title, phrases.filled(header, cells), len(rows) - _LISTED)


def _table(title: str, table: phrases.TextTable, left_off: int) -> str:
    if not table:
        return ""
    lines = [
        "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in row)
        for tag, rows in (("th", table[:1]), ("td", table[1:]))
        for row in rows
    ]
    heading = f"<h2>{title}</h2>" if title else ""
    more = f"<p>And {left_off} more; the JSON report lists all.</p>" if left_off > 0 else ""
    body = "</tr>\n<tr>".join(lines)
    return f'{heading}<div class="rows"><table><tr>{body}</tr></table></div>{more}'
