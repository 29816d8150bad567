"""Resonant states as labelled points of the complex plane."""

from typing import Any

import mpmath
import numpy as np

from rseref.drawing import COLOURS, new_figure
from rseref.quantities.plots.captions import axis_label, set_title, state_name, three_digits
from rseref.table import FREQUENCY_PREFIXES, Table

_STYLES = {"TE": (COLOURS[0], "o"), "TM": (COLOURS[1], "^"), "": (COLOURS[0], "o")}
_WIDE_RANGE = 2  # decades of Im k, past which the axis is logarithmic
_MOST_LABELS = 80


def draw(table: Table) -> Any:
    figure = new_figure(8, 5.2)
    axes = figure.subplots()
    set_title(figure, table)
    fixed = {name: table.parameters[name] for name in ("l", "pol") if name in table.parameters}
    rows: list[dict[str, Any]] = [fixed | row for row in table]
    if not rows:
        axes.text(0.5, 0.5, "no state in the region", ha="center", transform=axes.transAxes)
    column = _users_column(table)
    x = [float(row[column] if column else row["kR"].real) for row in rows]
    y = _heights(axes, [row["kR"].imag for row in rows])
    for pol, (colour, marker) in _STYLES.items():
        chosen = [n for n, row in enumerate(rows) if row.get("pol", "") == pol]
        if chosen:
            points = [x[n] for n in chosen], [y[n] for n in chosen]
            axes.plot(*points, marker, color=colour, markersize=5, label=pol)
    axes.set_xlabel(axis_label(column or "k_re"))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.margins(0.08)
    axes.grid(alpha=0.25)
    if "pol" in table.columns and rows:
        subscripts = "subscripts: l, radial order" if "radial_order" in table.columns else None
        figure.legend(loc="outside lower center", ncols=2, frameon=False, title=subscripts)
    _label(figure, axes, rows, list(zip(x, y, strict=True)))
    return figure


def _users_column(table: Table) -> str:
    """The column in the unit of the band, if there is one. Only a band keeps clear of k = 0."""
    if "band" not in table.parameters or table.parameters["band"][-1:].isdigit():
        return ""
    return next(
        (name for name in reversed(table.columns) if name.startswith(FREQUENCY_PREFIXES)), ""
    )


def _heights(axes: Any, parts: list[Any]) -> list[float]:
    """Im kR; or if all states decay, at very different rates, the logarithm of -Im kR."""
    axes.set_ylabel("Im kR")
    if parts and all(part < 0 for part in parts):
        # In mpmath, as a whispering-gallery mode may have an Im k below the smallest double.
        decades = [float(mpmath.log10(-part)) for part in parts]
        if max(decades) - min(decades) > _WIDE_RANGE or max(decades) < -3 * _WIDE_RANGE:
            axes.yaxis.set_inverted(True)
            axes.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
            axes.yaxis.set_major_formatter(lambda decade, _: f"$-10^{{{decade:g}}}$")
            return decades
    axes.axhline(0, color="0.4", linewidth=0.8)
    return [float(part) for part in parts]


def _label(figure: Any, axes: Any, rows: list[dict[str, Any]], points: list[Any]) -> None:
    """Name the states, those of highest Q first, wherever the name covers no other."""
    figure.draw_without_rendering()
    marks = axes.transData.transform(points) if points else np.empty((0, 2))
    right_half = [n for n, row in enumerate(rows) if row["kR"].real >= 0] or range(len(rows))
    quality = {n: abs(rows[n]["kR"].real) / (abs(rows[n]["kR"].imag) or 1) / 2 for n in right_half}
    taken: list[Any] = []
    for n in sorted(quality, key=quality.__getitem__, reverse=True)[:_MOST_LABELS]:
        name = state_name(rows[n]) if "radial_order" in rows[n] else ""
        text = name or f"Q = {three_digits(quality[n])}"
        for offset, alignment in (((0, 5), "bottom"), ((0, -5), "top")):
            label = axes.annotate(
                text,
                points[n],
                offset,
                textcoords="offset points",
                ha="center",
                va=alignment,
                fontsize=8,
                color=_STYLES[rows[n].get("pol", "")][0],
                in_layout=False,
            )
            box = label.get_window_extent()
            if not (box.count_overlaps(taken) or box.padded(3).count_contains(marks)):
                taken.append(box)
                break
            label.remove()
