"""Resonant states as labelled points of the complex plane, or as paths under a sweep."""

from collections.abc import Sequence
from math import ceil, floor
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np

from rseref.plots.drawing import (
    COLOURS,
    axis_label,
    given_axes,
    new_figure,
    set_title,
    state_name,
    three_digits,
)

if TYPE_CHECKING:
    from rseref.table import Table

_STYLES = {"TE": (COLOURS[0], "o"), "TM": (COLOURS[1], "^"), "": (COLOURS[0], "o")}
_STYLES |= {"Ez": _STYLES["TE"], "Hz": _STYLES["TM"]}
_WIDE_RANGE = 2  # decades of Im k, past which the axis is logarithmic
_MOST_LABELS = 80
_LABELS = ("l", "m", "pol")  # the keys that name a state, which no path changes


def draw(table: "Table", given: Any) -> Any:
    axes = new_figure(8, 5.2).subplots() if given is None else given_axes(given)[0]
    figure = axes.figure
    if given is None:
        set_title(figure, table)
    fixed = {name: table.parameters[name] for name in _LABELS if name in table.parameters}
    rows: list[dict[str, Any]] = [fixed | row for row in table]
    if not rows:
        axes.text(0.5, 0.5, "no state in the region", ha="center", transform=axes.transAxes)
    column = _users_column(table)
    x = [float(row[column] if column else row["kR"].real) for row in rows]
    y = _heights(axes, [row["kR"].imag for row in rows])
    points = np.array([x, y]).T
    named: Sequence[int] = range(len(rows))
    swept = [key for key in table.keys if key not in _LABELS]
    if rows and swept:
        named = _draw_paths(axes, table, swept, points)
    for pol, (colour, marker) in _STYLES.items():
        if chosen := [n for n in named if rows[n].get("pol", "") == pol]:
            style = {"markersize": 8, "fillstyle": "none"} if swept else {"markersize": 5}
            axes.plot(*points[chosen].T, marker, color=colour, label=pol, **style)
    is_cylinder = table.parameters.get("geometry") == "cylinder"
    if is_cylinder and table.parameters.get("medium") != "pec" and min(x, default=0) < 0:
        _draw_cut(axes)
    axes.set_xlabel(axis_label(column or "k_re"))
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.margins(0.08)
    axes.grid(alpha=0.25)
    if "pol" in table.columns and rows:
        order = "m" if is_cylinder else "l"
        subscripts = (
            f"subscripts: {order}, radial order" if "radial_order" in table.columns else None
        )
        if given is None:
            figure.legend(loc="outside lower center", ncols=3, frameon=False, title=subscripts)
        else:
            axes.legend(frameon=False, fontsize=8)
    _label(figure, axes, [rows[n] for n in named], [points[n] for n in named])
    return figure


def _draw_cut(axes: Any) -> None:
    """The negative imaginary axis. An inverted axis is the logarithmic one, which is all below."""
    limits = axes.get_ylim()
    ends = limits if axes.yaxis_inverted() else (min(limits[0], 0), 0)
    axes.plot([0, 0], ends, ":", color="0.3", linewidth=1.5, label="branch cut", scaley=False)


def _draw_paths(axes: Any, table: "Table", swept: list[str], points: Any) -> list[int]:
    """Join each state to itself at the next value of the sweep. Gives the rows where paths end."""
    key = max(swept, key=lambda key: len(set(table.text(key))))
    values, poles = table.to_numpy(key), table.to_numpy("kR")
    stem = key.removesuffix("_re").removesuffix("_im")
    others = [table.text(other) for other in table.keys if not other.startswith(f"{stem}_")]
    others = [cells for cells in others if cells != table.text(key)]
    steps = {value: step for step, value in enumerate(np.unique(values))}
    families: dict[tuple[str, ...], list[list[int]]] = {}
    for n, value in enumerate(values):
        label = tuple(cells[n] for cells in others)
        families.setdefault(label, [[] for _ in steps])[steps[value]].append(n)
    paths = [path for family in families.values() for path in _paths(poles, family)]
    for path in paths:
        axes.plot(*points[path].T, color="0.6", linewidth=1, zorder=1)
    dots = axes.scatter(*points.T, c=values, s=10, cmap="viridis", zorder=2)
    axes.figure.colorbar(dots, ax=axes, label=axis_label(key))
    return [path[-1] for path in paths]


def _paths(poles: Any, steps: list[list[int]]) -> list[list[int]]:
    """The rows of each path, from the rows at each step of the sweep.

    A path goes on to a state if each is the other's nearest, measured from where the path is
    heading. That is a guide for the eye, and no claim: a coarse sweep may join the wrong ones.
    """
    paths: list[list[int]] = []
    alive: list[list[int]] = []
    for rows in steps:
        following = [[n] for n in rows]
        if alive and rows:
            ahead = np.array([2 * poles[path[-1]] - poles[path[-2:][0]] for path in alive])
            distances = abs(ahead[:, None] - poles[rows])
            for state, nearest in enumerate(distances.argmin(axis=0)):
                if distances[nearest].argmin() == state:
                    alive[nearest].append(rows[state])
                    following[state] = alive[nearest]
        paths += [path for path in following if len(path) == 1]
        alive = following
    return paths


def _users_column(table: "Table") -> str:
    """The column in the unit of the band, if there is one. Only a band keeps clear of k = 0."""
    if "band" not in table.parameters or table.parameters["band"][-1:].isdigit():
        return ""
    return next(reversed(table.frequency_columns), "")


def _heights(axes: Any, parts: list[Any]) -> list[float]:
    """Im kR; or if all states decay, at very different rates, the logarithm of -Im kR."""
    axes.set_ylabel("Im kR")
    if parts and all(part < 0 for part in parts):
        # In mpmath, as a whispering-gallery mode may have an Im k below the smallest double.
        decades = [float(mpmath.log10(-part)) for part in parts]
        if max(decades) - min(decades) > _WIDE_RANGE or max(decades) < -3 * _WIDE_RANGE:
            margin = 0.08 * (max(decades) - min(decades))
            axes.set_ylim(ceil(max(decades) + margin), floor(min(decades) - margin - 0.01))
            axes.yaxis.get_major_locator().set_params(integer=True, steps=[1, 2, 5, 10])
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
