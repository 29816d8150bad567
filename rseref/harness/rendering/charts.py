"""The drawings of the HTML report, as SVG."""

import math
from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

from rseref.harness.rendering.as_text import inputs_text, printable
from rseref.harness.report import Report, Row

MAX_MARKS = 2000
_WIDTH, _HEIGHT, _LEFT, _BOTTOM, _EDGE = 520, 330, 62, 44, 14
# Shapes tell the kinds apart where colours do not.
_SHAPES = {
    "passed": "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "inaccurate": "m0-5l5 5-5 5-5-5z",
    "missing": "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0",
    "spurious": "m-4-4l8 8m0-8l-8 8",
    "duplicate": "m-6-6h12v12h-12z",
}


class Mark(NamedTuple):
    x: float
    y: float
    kind: str
    label: str


def charts(report: Report) -> list[str]:
    if report.steps:
        return _convergence(report)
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
    marks = [Mark(*row.kR, kind, _label(row)) for row, kind in kinds if row.kR]
    # Values in a wrong unit would squeeze the states into one point.
    reach = 10 * max((abs(m.x) + abs(m.y) for m in marks if m.kind != "spurious"), default=1e99)
    shown = [mark for mark in marks if abs(mark.x) + abs(mark.y) <= reach]
    beyond = f" ({len(marks) - len(shown)} spurious values lie far outside)" * (shown != marks)
    return _figure(f"The complex plane{beyond}", "Re kR", "Im kR", shown) if shown else ""


def _digits(report: Report) -> str:
    spectrum = all(row.kR for row in report.matches)
    marks = [
        Mark(math.hypot(*row.kR) if row.kR else n, row.digits or 0, _kind(row), _label(row))
        for n, row in enumerate(report.matches, 1)
    ]
    mantissa, _, power = report.tolerances.get("rtol", "0").partition("e")
    asked = -math.log10(float(mantissa)) - int(power or 0) if float(mantissa) else None
    across = "|kR|" if spectrum else "row"
    title = "Digits achieved" + " (dashed: those that rtol asks for)" * (asked is not None)
    return _figure(title, across, "digits", marks, level=asked) if marks else ""


def _convergence(report: Report) -> list[str]:
    marks = [
        Mark(math.log10(s.size), math.log10(s.error), "passed", f"{s.size:g}: {s.error:.1e}")
        for s in report.steps
        if 0 < s.error < math.inf
    ]
    return (
        [_figure("Convergence", "log10 of the size", "log10 of the error", marks)] if marks else []
    )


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


def _figure(title: str, across: str, up: str, marks: list[Mark], level: float | None = None) -> str:
    right, bottom = _WIDTH - _EDGE, _HEIGHT - _BOTTOM
    x, columns = _axis([mark.x for mark in marks], _LEFT, right)
    y, rows = _axis(
        [mark.y for mark in marks] + ([] if level is None else [0, level]), bottom, _EDGE
    )
    parts = []
    for tick in columns:
        parts.append(f'<path class="grid" d="M{x(tick):.1f} {_EDGE}V{bottom}"/>')
        parts.append(f'<text x="{x(tick):.1f}" y="{bottom + 16}">{tick:.10g}</text>')
    for tick in rows:
        parts.append(f'<path class="grid" d="M{_LEFT} {y(tick):.1f}H{right}"/>')
        parts.append(f'<text class="end" x="{_LEFT - 6}" y="{y(tick) + 4:.1f}">{tick:.6g}</text>')
    if level is not None:
        parts.append(f'<path class="level" d="M{_LEFT} {y(level):.1f}H{right}"/>')
    parts.append(f'<text x="{(_LEFT + right) / 2}" y="{_HEIGHT - 6}">{across}</text>')
    parts.append(f'<text transform="translate(12 {bottom / 2}) rotate(-90)">{up}</text>')
    legend = []
    for kind, shape in _SHAPES.items():
        same = [mark for mark in marks if mark.kind == kind]
        drawn = same[:: len(same) // MAX_MARKS + 1]
        parts += [
            f'<path class="{kind}" d="M{x(mark.x):.1f} {y(mark.y):.1f}{shape}">'
            f"<title>{escape(printable(mark.label))}</title></path>"
            for mark in drawn
        ]
        if same and title != "Convergence":
            thinned = f" ({len(drawn)} of {len(same)} drawn)" * (len(drawn) < len(same))
            sample = f'<svg width="16" height="16"><path class="{kind}" d="M8 8{shape}"/></svg>'
            legend.append(f"<span>{sample} {kind}{thinned}</span>")
    return (
        f'<figure><figcaption>{title}</figcaption><svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="{title}">{"".join(parts)}</svg>'
        f'<p class="legend">{"".join(legend)}</p></figure>'
    )
