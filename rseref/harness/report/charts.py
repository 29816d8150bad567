"""The drawings of the HTML report, as SVG."""

import math
from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

from rseref.harness.reading.sources import printable
from rseref.harness.report import Report, Row
from rseref.harness.report.phrases import inputs_text, point_text

MAX_MARKS = 2000
_MOST_NAMES = 400
_MOST_LINES = 60  # of single modes, in the chart of convergence
_FAR = 10  # a spurious value is not drawn beyond this many times the largest state
_LETTER, _LINE = 6, 11  # the room that a name takes
_WIDTH, _HEIGHT, _LEFT, _BOTTOM, _EDGE = 520, 330, 62, 44, 14
# Shapes tell the kinds apart where colours do not.
_SHAPES = {
    "passed": "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
    "inaccurate": "m0-5l5 5-5 5-5-5z",
    "missing": "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0",
    "spurious": "m-4-4l8 8m0-8l-8 8",
    "duplicate": "m-6-6h12v12h-12z",
    "solver": "m-3.5 0h7m-3.5-3.5v7",
}


class Mark(NamedTuple):
    x: float
    y: float
    kind: str
    label: str
    name: str = ""  # written beside it


Curve = tuple[str, Sequence[Mark]]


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
    title = "The complex plane" + (" (TE3,1 has l = 3 and radial order 1)" if names else "")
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
    mantissa, _, power = report.tolerances.get("rtol", "0").partition("e")
    asked = -math.log10(float(mantissa)) - int(power or 0) if float(mantissa) else None
    across = "|kR|" if spectrum else "row"
    title = "Digits achieved" + ("" if asked is None else " (dashed: those that rtol asks for)")
    return _figure(title, across, "digits", marks, level=asked) if marks else ""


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
    lines: Sequence[Curve] = (),
) -> str:
    right, bottom = _WIDTH - _EDGE, _HEIGHT - _BOTTOM
    points = [*marks, *(mark for _, line in lines for mark in line)]
    x, columns = _axis([mark.x for mark in points], _LEFT, right)
    y, rows = _axis([m.y for m in points] + ([] if level is None else [0, level]), bottom, _EDGE)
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
    for kind, line in lines:
        path = "L".join(f"{x(mark.x):.1f} {y(mark.y):.1f}" for mark in line)
        parts.append(f'<path class="{kind}" d="M{path}"/>' if line else "")
    legend = []
    for kind, shape in _SHAPES.items():
        same = [mark for mark in marks if mark.kind == kind]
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
        f'<figure><figcaption>{title}</figcaption><svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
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
                abs(top - other) >= _LINE or left >= end or left + width <= start
                for start, end, other in placed
            )
            if is_free and left + width <= _WIDTH:
                placed.append((left, left + width, top))
                texts.append(
                    f'<text class="name" x="{left:.1f}" y="{top:.1f}">{escape(name)}</text>'
                )
                break
    return texts
