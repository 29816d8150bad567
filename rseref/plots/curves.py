"""A sweep as curves: a spectrum, if it is k that is swept."""

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from rseref.compact import with_unit
from rseref.errors import InputError
from rseref.plots.drawing import COLOURS, axis_label, given_axes, new_figure, set_title

if TYPE_CHECKING:
    from rseref.table import Table

_LABELS = ("name", "pol", "matrix", "i", "j", "n")  # keys that are no abscissa
_EFFICIENCIES = ("Qext", "Qsca", "Qabs")
_DASHES = ("-", "--", ":")
_MOST_CURVES = len(COLOURS) * len(_DASHES)
_FEW_POINTS = 30
_WIDE_RANGE = 1e3  # of the curves' heights, past which the axis is logarithmic

Curves = dict[str, tuple[Any, Any]]


def abscissa(table: "Table") -> str:
    """The swept input that takes the most values, or else "". l serves only if nothing else."""
    # With a swept radius, one wavelength is many values of kR.
    keys = [key for key in table.keys if key not in _LABELS]
    counts = {key: len(set(table.text(with_unit(table, key)))) for key in keys}
    swept = [key for key, count in counts.items() if count > 1]
    return max(
        swept, key=lambda key: (key not in ("l", "m"), counts[key], key == "k_re"), default=""
    )


def draw(table: "Table", given: Any = None) -> Any:
    key = abscissa(table)
    column = with_unit(table, key)
    panels = _panels(table, key, table.to_numpy(column))
    if given is None:
        figure = new_figure(8, 2.2 + 2.4 * len(panels))
        set_title(figure, table, key.removesuffix("_re").removesuffix("_im"))
        stack = list(figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0])
    else:
        stack = given_axes(given)
        if len(stack) == 1 < len(panels):
            every = {
                name if label in name.split() else f"{label} {name}".strip(): curve
                for label, curves in panels.items()
                for name, curve in curves.items()
            }
            panels = {", ".join(panels): every}
        if len(stack) != len(panels):
            raise InputError(f"this plot takes 1 or {len(panels)} axes, not {len(stack)}")
    for axes, (label, curves) in zip(stack, panels.items(), strict=True):
        draw_panel(axes, curves, has_room_beside=given is None)
        axes.set_ylabel(label)
        if label == "error" and any(np.any(y > 0) for _, y in curves.values()):
            axes.set_yscale("log")
    is_real = key == "k_re" == column and set(table.text("k_im")) == {"0"}
    stack[-1].set_xlabel("kR" if is_real else axis_label(column))
    return stack[0].figure


def _panels(table: "Table", key: str, x: Any) -> dict[str, Curves]:
    """For each label of a vertical axis, the curves by name."""
    stem = key.removesuffix("_re").removesuffix("_im")
    groups = row_groups(
        table, ("x", "y", "z") if key in "xyz" else (key, f"{stem}_re", f"{stem}_im")
    )

    def curves(values: Any) -> Curves:
        return {name: (x[rows], values[rows]) for name, rows in groups.items()}

    if table.quantity == "mie":
        label = {"TM": "$|a_l|^2$", "TE": "$|b_l|^2$"}.get(table.parameters["pol"])
        if table.parameters.get("geometry") == "cylinder":
            label = "$|c_m|^2$"
        return {
            label or "$|a_l|^2$ for TM, $|b_l|^2$ for TE": curves(abs(table.to_numpy("mie")) ** 2)
        }
    if key == "kmax" and "error" in table.columns:
        return {"error": curves(table.to_numpy("error"))}
    if table.quantity == "material":
        panels: dict[str, Curves] = {"eps": {}, "n": {}}
        for name, part in product(panels, ("re", "im")):
            for label, curve in curves(table.to_numpy(f"{name}_{part}")).items():
                panels[name][f"{part.title()} {name} {label}".strip()] = curve
        return panels
    if "radiative" in table.columns:
        return {name: curves(table.to_numpy(name)) for name in ("enhancement", "radiative")}
    if table.quantity == "efficiencies":
        if len(groups) == 1:
            return {"efficiency": {name: (x, table.to_numpy(name)) for name in _EFFICIENCIES}}
        return {name: curves(table.to_numpy(name)) for name in _EFFICIENCIES}
    inputs = {*table.keys, *table.frequency_columns}
    inputs |= {with_unit(table, key) for key in table.keys}
    name = next(column for column in table.columns if column not in inputs).removesuffix("_re")
    values = table.to_numpy(name)
    if not np.any(values.imag):
        return {name: curves(values.real)}
    return {f"Re {name}": curves(values.real), f"Im {name}": curves(values.imag)}


def row_groups(table: "Table", along: Sequence[str]) -> dict[str, list[int]]:
    """The rows of each curve or map, named by the keys that it is not drawn `along`.

    Of a matrix, only the diagonal is drawn.
    """
    columns = [with_unit(table, key) for key in table.keys if key not in along]
    shown = [column for column in columns if len(set(table.text(column))) > 1]
    groups: dict[str, list[int]] = {}
    for number, row in enumerate(table.rows):
        cells = dict(zip(table.columns, row, strict=True))
        if "i" in shown and "j" in shown and cells["i"] != cells["j"]:
            continue
        name = ", ".join(_curve_word(column, cells[column]) for column in shown)
        groups.setdefault(name, []).append(number)
    return groups


def _curve_word(column: str, cell: str) -> str:
    return cell if column in ("name", "pol") else f"{column} = {cell[:12]}"


def draw_panel(axes: Any, curves: Curves, *, has_room_beside: bool = True) -> None:
    heights = {name: np.max(np.abs(y)) for name, (_, y) in curves.items()}
    largest = set(sorted(curves, key=heights.__getitem__, reverse=True)[:_MOST_CURVES])
    drawn = {name: curve for name, curve in curves.items() if name in largest}
    for number, (name, (x, y)) in enumerate(drawn.items(), len(axes.lines)):
        order = np.argsort(x)
        dashes, colour = divmod(number % _MOST_CURVES, len(COLOURS))
        marker = "." if len(x) < _FEW_POINTS else ""
        style = {"color": COLOURS[colour], "linestyle": _DASHES[dashes], "marker": marker}
        axes.plot(x[order], y[order], label=name, **style)
    every = np.concatenate([y for _, y in drawn.values()])
    if np.all(every > 0) and every.max() > _WIDE_RANGE * np.median(every):
        axes.set_yscale("log")
    axes.grid(alpha=0.25)
    if len(curves) > 1:
        title = f"the largest {len(drawn)} of {len(curves)}" if len(drawn) < len(curves) else None
        place = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if has_room_beside else {}
        axes.legend(title=title, fontsize=8, frameon=False, **place)
