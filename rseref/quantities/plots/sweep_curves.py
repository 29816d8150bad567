"""A sweep as curves: a spectrum, if it is k that is swept."""

from typing import Any

import numpy as np

from rseref.drawing import COLOURS, new_figure
from rseref.quantities.declarations import QUANTITIES
from rseref.quantities.plots.captions import axis_label, set_title
from rseref.table import Table, column_with_unit

_ABSCISSAE = ("k_re", "k_im", "r", "rp", "x", "y", "z", "kmax", "p_re", "q_re", "l")
_DASHES = ("-", "--", ":")
_MOST_CURVES = len(COLOURS) * len(_DASHES)
_FEW_POINTS = 30
_WIDE_RANGE = 1e3  # of the curves' heights, past which the axis is logarithmic

Curves = dict[str, tuple[Any, Any]]


def abscissa(table: Table) -> str:
    """The swept input that takes the most values, or else "". l serves only if nothing else."""
    counts = {key: len(set(table.text(key))) for key in _ABSCISSAE if key in table.keys}
    swept = [key for key, count in counts.items() if count > 1]
    return max(swept, key=lambda key: (key != "l", counts[key]), default="")


def draw(table: Table) -> Any:
    key = abscissa(table)
    column = column_with_unit(table.columns, key) or key
    panels = _panels(table, key, table.to_numpy(column))
    figure = new_figure(8, 2.2 + 2.4 * len(panels))
    set_title(figure, table, key.removesuffix("_re").removesuffix("_im"))
    stack = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (label, curves) in zip(stack, panels.items(), strict=True):
        _draw_panel(axes, curves)
        axes.set_ylabel(label)
        if label == "error" and any(np.any(y > 0) for _, y in curves.values()):
            axes.set_yscale("log")
    is_real = key == "k_re" == column and set(table.text("k_im")) == {"0"}
    stack[-1].set_xlabel("kR" if is_real else axis_label(column))
    return figure


def _panels(table: Table, key: str, x: Any) -> dict[str, Curves]:
    """For each label of a vertical axis, the curves by name."""
    groups = _groups(table, key)

    def curves(values: Any) -> Curves:
        return {name: (x[rows], values[rows]) for name, rows in groups.items()}

    if table.quantity == "mie":
        label = {"TM": "$|a_l|^2$", "TE": "$|b_l|^2$"}.get(table.parameters["pol"])
        return {
            label or "$|a_l|^2$ for TM, $|b_l|^2$ for TE": curves(abs(table.to_numpy("mie")) ** 2)
        }
    if key == "kmax" and "error" in table.columns:
        return {"error": curves(table.to_numpy("error"))}
    if table.quantity == "efficiencies":
        return {
            "efficiency": {name: (x, table.to_numpy(name)) for name in ("Qext", "Qsca", "Qabs")}
        }
    declared = QUANTITIES[table.quantity].values if table.quantity in QUANTITIES else ()
    name = next((name for name in declared if name in table.names), table.names[-1])
    values = table.to_numpy(name)
    if not np.any(values.imag):
        return {name: curves(values.real)}
    return {f"Re {name}": curves(values.real), f"Im {name}": curves(values.imag)}


def _groups(table: Table, key: str) -> dict[str, list[int]]:
    """The rows of each curve, under its name. Of a matrix, only the diagonal is drawn."""
    along = {key, "k_re", "k_im"} if key.startswith("k_") else {key}
    if key in "xyz":
        along = {"x", "y", "z"}
    others = [name for name in table.keys if name not in along and len(set(table.text(name))) > 1]
    shown = [column_with_unit(table.columns, name) or name for name in others]
    groups: dict[str, list[int]] = {}
    for number, row in enumerate(table.rows):
        cells = dict(zip(table.columns, row, strict=True))
        if "i" in others and "j" in others and cells["i"] != cells["j"]:
            continue
        name = ", ".join(_curve_word(column, cells[column]) for column in shown)
        groups.setdefault(name, []).append(number)
    return groups


def _curve_word(column: str, cell: str) -> str:
    return cell if column in ("name", "pol") else f"{column} = {cell[:12]}"


def _draw_panel(axes: Any, curves: Curves) -> None:
    heights = {name: np.max(np.abs(y)) for name, (_, y) in curves.items()}
    largest = set(sorted(curves, key=heights.__getitem__, reverse=True)[:_MOST_CURVES])
    drawn = {name: curve for name, curve in curves.items() if name in largest}
    for number, (name, (x, y)) in enumerate(drawn.items()):
        order = np.argsort(x)
        dashes, colour = divmod(number, len(COLOURS))
        marker = "." if len(x) < _FEW_POINTS else ""
        style = {"color": COLOURS[colour], "linestyle": _DASHES[dashes], "marker": marker}
        axes.plot(x[order], y[order], label=name, **style)
    every = np.concatenate([y for _, y in drawn.values()])
    if np.all(every > 0) and every.max() > _WIDE_RANGE * np.median(every):
        axes.set_yscale("log")
    axes.grid(alpha=0.25)
    if len(curves) > 1:
        title = f"the largest {len(drawn)} of {len(curves)}" if len(drawn) < len(curves) else None
        axes.legend(title=title, fontsize=8, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
