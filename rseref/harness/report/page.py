"""The report as one HTML page with charts in SVG, which loads nothing and runs no script."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, NamedTuple

from rseref.harness.reading.sources import printable
from rseref.harness.report import phrases
from rseref.harness.report.phrases import inputs_text, order_name, point_text

if TYPE_CHECKING:
    from rseref.harness.report import Curve, Report, Row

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
path.reference { stroke: var(--cool); stroke-width: 5; stroke-linejoin: round; opacity: .35 }
path.curve { stroke: currentColor; stroke-width: 1 }
path.line { stroke: var(--good) } path.worst { stroke: var(--bad) }
path.missing { stroke: var(--cool) } path.spurious, path.duplicate { stroke: var(--bad) }
.rows { overflow-x: auto; font-size: .92em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .15rem 1rem .15rem 0; border-bottom: 1px solid var(--line);
  white-space: nowrap }
details { margin: .6rem 0 } summary { cursor: pointer } details section { margin: 0 0 2rem 1rem }
"""

MAX_MARKS = 2000
_MOST_NAMES = 400
_MOST_LINES = 60  # of single modes, in the chart of convergence
_FAR = 10  # a spurious value is not drawn beyond this many times the largest state
_LETTER, _LINE_HEIGHT = 6, 11  # the room that a name takes
_WIDTH, _LEFT, _BOTTOM, _EDGE = 520, 62, 44, 14
_SWEEP_HEIGHT, _ERROR_HEIGHT = 270, 170
_WIDE_RANGE = 1000  # values whose ratio exceeds this are drawn on a logarithmic axis
_LEAST_ERROR, _LARGEST = 1e-30, 1e290  # that are drawn
_CROWDED = 120  # more marks than this in a sweep are drawn small
_DOT = "m-1.3 0a1.3 1.3 0 1 0 2.6 0a1.3 1.3 0 1 0-2.6 0"
# Shapes tell the kinds apart where colours do not.
_SHAPES = {
    "passed": "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "inaccurate": "m0-5l5 5-5 5-5-5z",
    "missing": "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0",
    "spurious": "m-4-4l8 8m0-8l-8 8",
    "duplicate": "m-6-6h12v12h-12z",
    "solver": "m-3.5 0h7m-3.5-3.5v7",
}


def _text(value: object) -> str:
    return html.escape(printable(str(value)))


def as_html(report: Report) -> str:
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
        parts.append(f'<div class="charts">{"".join(_charts(report))}</div>')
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


class _Frame(NamedTuple):
    """A chart's height, values that its x axis must hold, and whether each y is a logarithm."""

    height: int = 330
    span: Sequence[float] = ()
    is_log: bool = False


_PLAIN = _Frame()


class Mark(NamedTuple):
    x: float
    y: float
    kind: str
    label: str
    name: str = ""  # written beside it


_Line = tuple[str, Sequence[Mark]]  # its kind and its points


def _charts(report: Report) -> list[str]:
    if report.steps:
        return _convergence(report)
    if report.curves:
        return [_sweep(curve, _digits_asked(report)) for curve in report.curves]
    return [chart for chart in (_plane(report), _digits(report)) if chart]


def _label(row: Row) -> str:
    value = f"{row.column} = {row.given or row.expected}"
    return ", ".join(filter(None, [row.place, inputs_text(row), value]))


def _kind(row: Row) -> str:
    return "passed" if row.passed else "inaccurate"


def _plane(report: Report) -> str:
    kinds = [(row, _kind(row)) for row in report.matches]
    kinds += [(row, "missing") for row in report.missing]
    kinds += [(row, "spurious") for row in report.spurious]
    kinds += [(row, "duplicate") for row in report.duplicates]
    names = dict[object, str]()
    for line in report.states:
        if line.l is not None:  # states that coincide share a mark
            order = "" if line.radial_order is None else f",{line.radial_order}"
            names[line.kR] = f"{names.get(line.kR, '')} {line.pol}{line.l}{order}".strip()
    marks = [Mark(*r.kR, kind, _label(r), names.get(r.kR, "")) for r, kind in kinds if r.kR]
    off = (line.given for line in report.states if line.status != "accurate")
    marks += [Mark(*z, "solver", f"the solver's worst value, {point_text(z)}") for z in off if z]
    # Values in a wrong unit would squeeze the states into one point.
    sizes = (abs(mark.x) + abs(mark.y) for mark in marks if mark.kind != "spurious")
    reach = _FAR * max(sizes, default=1e99)
    shown = [mark for mark in marks if abs(mark.x) + abs(mark.y) <= reach]
    pol = next((line.pol for line in report.states if line.pol), "")
    legend = f" ({pol}3,1 has {order_name(pol)} = 3 and radial order 1)"
    title = "The complex plane" + (legend if names else "")
    if far := len(marks) - len(shown):
        title += f"; {far} spurious values lie far outside"
    return _figure(title, "Re kR", "Im kR", shown) if shown else ""


def _digits(report: Report) -> str:
    spectrum = all(row.kR for row in report.matches)
    marks = [
        Mark(math.hypot(*row.kR) if row.kR else n, row.digits or 0, _kind(row), _label(row))
        for n, row in enumerate(report.matches, 1)
        if row.digits is not None
    ]
    asked = _digits_asked(report)
    across = "|kR|" if spectrum else "row"
    title = "Digits achieved" + ("" if asked is None else " (dashed: those that rtol asks for)")
    return _figure(title, across, "digits", marks, level=asked) if marks else ""


def _digits_asked(report: Report) -> float | None:
    mantissa, _, power = report.tolerances.get("rtol", "0").partition("e")
    return -math.log10(float(mantissa)) - int(power or 0) if float(mantissa) else None


def _sweep(curve: Curve, digits_asked: float | None) -> str:
    """The solver's curve over that of the reference, and its error below on the same axis."""
    heights = [y for _, y in curve.expected if math.isfinite(y)]
    is_log = min(heights, default=0) > 0 and max(heights) > _WIDE_RANGE * min(heights)

    def drawn(marks: Iterable[Mark], as_log: bool) -> list[Mark]:
        finite = (m for m in marks if abs(m.x) + abs(m.y) < _LARGEST and (m.y > 0 or not as_log))
        return [mark._replace(y=math.log10(mark.y)) if as_log else mark for mark in finite]

    right = drawn((Mark(x, y, "reference", "") for x, y in curve.expected), is_log)
    values, errors = [], []
    for x, y, error, passed in curve.given:
        kind, where = "passed" if passed else "inaccurate", f"{curve.across} = {x:.7g}"
        values.append(Mark(x, y, kind, f"{where}: {y:.7g}"))
        errors.append(Mark(x, max(error, _LEAST_ERROR), kind, f"{where}: error {error:.1e}"))
    values, errors = drawn(values, is_log), drawn(errors, as_log=True)
    if not right or not errors:
        return ""
    name, span = _text(curve.name), (right[0].x, right[-1].x)
    lines = [("reference", right), ("curve", values)]
    level = None if digits_asked is None else -digits_asked
    above = _Frame(_SWEEP_HEIGHT, span, is_log)
    below = _Frame(_ERROR_HEIGHT, span, is_log=True)
    upper = _figure(
        f"{name} (wide line: the reference)", "", name.split(",")[0], values, None, lines, above
    )
    title = "Its relative error" + ("" if level is None else " (dashed: rtol)")
    lower = _figure(title, _text(curve.across), "error", errors, level, (), below)
    return f"<div>{upper}{lower}</div>"


def _convergence(report: Report) -> list[str]:
    def marks(errors: Sequence[float | None]) -> list[Mark]:
        return [
            Mark(math.log10(s.size), math.log10(error), "passed", f"{s.size:g}: {error:.1e}")
            for s, error in zip(report.steps, errors, strict=True)
            if error and error < math.inf
        ]

    whole = marks([step.error for step in report.steps])
    modes = [marks(mode.errors) for mode in report.modes[:_MOST_LINES]]
    lines = [*(("mode", m) for m in modes[1:]), ("line", whole), *(("worst", m) for m in modes[:1])]
    title = "Convergence (grey: each mode; red: the worst)"
    axes = "log10 of the size", "log10 of the error"
    return [_figure(title, *axes, whole, lines=lines)] if whole else []


def _axis(
    values: Sequence[float], start: int, end: int
) -> tuple[Callable[[float], float], list[float]]:
    """The position of a value, and the round values at which to draw lines."""
    low, high = min(values), max(values)
    margin = 0.06 * (high - low) if high - low > max(1e-9 * abs(high), 1e-290) else abs(high) / 10
    margin = margin if margin > 1e-295 else 1
    low, high = low - margin, high + margin
    unit = 10 ** math.floor(math.log10((high - low) / 6))
    step = next(unit * m for m in (1, 2, 5, 10) if (high - low) / (unit * m) <= 7)
    ticks = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return lambda value: start + (end - start) * (value - low) / (high - low), ticks


def _figure(
    title: str,
    across: str,
    up: str,
    marks: list[Mark],
    level: float | None = None,
    lines: Sequence[_Line] = (),
    frame: _Frame = _PLAIN,
) -> str:
    height = frame.height
    right, bottom = _WIDTH - _EDGE, height - (_BOTTOM if across else _BOTTOM // 2)
    points = [*marks, *(mark for _, line in lines for mark in line)]
    x, columns = _axis([*frame.span, *(mark.x for mark in points)], _LEFT, right)
    heights = [mark.y for mark in points] + ([] if level is None else [level])
    if frame.is_log:  # so that there are whole powers of ten to mark
        heights += [math.floor(min(heights)), math.ceil(max(heights))]
    elif level is not None:
        heights.append(0)
    y, rows = _axis(heights, bottom, _EDGE)
    parts = []
    for tick in columns:
        parts.append(f'<path class="grid" d="M{x(tick):.1f} {_EDGE}V{bottom}"/>')
        parts.append(f'<text x="{x(tick):.1f}" y="{bottom + 16}">{tick:.10g}</text>')
    for tick in (tick for tick in rows if not frame.is_log or abs(tick - round(tick)) < 0.01):
        number = f"1e{round(tick)}" if frame.is_log else f"{tick:.6g}"
        parts.append(f'<path class="grid" d="M{_LEFT} {y(tick):.1f}H{right}"/>')
        parts.append(f'<text class="end" x="{_LEFT - 6}" y="{y(tick) + 4:.1f}">{number}</text>')
    if level is not None:
        parts.append(f'<path class="level" d="M{_LEFT} {y(level):.1f}H{right}"/>')
    parts.append(f'<text x="{(_LEFT + right) / 2}" y="{height - 6}">{across}</text>')
    parts.append(f'<text transform="translate(12 {bottom / 2}) rotate(-90)">{up}</text>')
    for kind, line in lines:
        path = "L".join(f"{x(mark.x):.1f} {y(mark.y):.1f}" for mark in line)
        parts.append(f'<path class="{kind}" d="M{path}"/>' if line else "")
    legend = []
    for kind, shape in _SHAPES.items():
        same = [mark for mark in marks if mark.kind == kind]
        shape = _DOT if frame.span and len(marks) > _CROWDED else shape
        drawn = same[:: len(same) // MAX_MARKS + 1]
        parts += [
            f'<path class="{kind}" d="M{x(mark.x):.1f} {y(mark.y):.1f}{shape}">'
            f"<title>{escape(printable(mark.label))}</title></path>"
            for mark in drawn
        ]
        if same and not lines:
            thinned = f" ({len(drawn)} of {len(same)} drawn)" if len(drawn) < len(same) else ""
            sample = f'<svg width="16" height="16"><path class="{kind}" d="M8 8{shape}"/></svg>'
            legend.append(f"<span>{sample} {kind}{thinned}</span>")
    parts += _names({(x(mark.x), y(mark.y)): mark.name for mark in marks if mark.name})
    return (
        f'<figure><figcaption>{title}</figcaption><svg viewBox="0 0 {_WIDTH} {height}" role="img" '
        f'aria-label="{title}">{"".join(parts)}</svg>'
        f'<p class="legend">{"".join(legend)}</p></figure>'
    )


def _names(names: dict[tuple[float, float], str]) -> list[str]:
    """Each name at the first corner of its mark that is free. One with no room is left out."""
    named = list(names.items())[:_MOST_NAMES]
    placed = [(x - 4, x + 4, y + 4) for (x, y), _ in named]  # the marks themselves
    texts = []
    for (x, y), name in named:
        width = _LETTER * len(name)
        corners = ((left, top) for top in (y - 7, y + 15) for left in (x + 5, x - 5 - width))
        for left, top in corners:
            is_free = all(
                abs(top - other) >= _LINE_HEIGHT or left >= end or left + width <= start
                for start, end, other in placed
            )
            if is_free and left + width <= _WIDTH:
                placed.append((left, left + width, top))
                texts.append(
                    f'<text class="name" x="{left:.1f}" y="{top:.1f}">{escape(name)}</text>'
                )
                break
    return texts
