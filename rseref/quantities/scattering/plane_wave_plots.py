"""The far field of a plane wave as a polar pattern, and its near field as a map."""

from fractions import Fraction
from typing import Any

import numpy as np

from rseref.compact import with_unit
from rseref.model.bodies import Body
from rseref.plots import curves
from rseref.plots.drawing import COLOURS, axis_label, new_figure, set_title
from rseref.quantities.driver import split
from rseref.table import Table
from rseref.units import METRES

_MOST_MAPS = 4
_OUTLINE_POINTS = 800  # along each side of the grid on which the interfaces are traced
_SHOWN_DECIBELS = 60  # below the peak of a pattern
_WIDE_RANGE = 100  # of the peak of a map over its median, past which the colours are logarithmic
_SHOWN_DECADES = 4
_AMPLITUDES = {"S1": "$S_1$, E across the plane", "S2": "$S_2$, E in the plane", "S": "$S$"}


def draw(table: Table, axes: Any = None) -> Any:
    """A pattern if the angle is swept, a map or a line if the point is, and else a spectrum."""
    if "angle" in table.keys:
        return _draw_pattern(table, axes)
    swept = [name for name in "xyz" if name in table.keys and len(set(table.text(name))) > 1]
    if len(swept) == 2 and _is_grid(table, swept):
        return _draw_maps(table, swept, axes)
    return _draw_line(table, swept[0], axes) if len(swept) == 1 else curves.draw(table, axes)


def _floats(table: Table, column: str) -> Any:
    """A coordinate may be a fraction. A value too small for a double is drawn as 0."""
    return np.array([float(Fraction(c) if "/" in c else c) for c in table.text(column)])


def _intensity(table: Table, *names: str) -> Any:
    return sum(_floats(table, f"{name}_{part}") ** 2 for name in names for part in ("re", "im"))


def _figure(table: Table, axes: Any, size: tuple[float, float], hidden: str) -> Any:
    if axes is not None:
        return axes.figure
    figure = new_figure(*size)
    set_title(figure, table, hidden)
    return figure


def _draw_pattern(table: Table, axes: Any) -> Any:
    """In decibels. The pattern is even in the angle, so both sides are drawn."""
    figure = _figure(table, axes, (8, 6.5), "angle")
    axes = axes or figure.add_subplot(projection="polar")
    angles, groups = np.radians(_floats(table, "angle")), curves.row_groups(table, ("angle",))
    amplitudes = [name for name in _AMPLITUDES if name in table.names]
    areas = [column for column in table.columns if column.startswith("sigma")]
    powers = [_floats(table, c) for c in areas] or [_intensity(table, name) for name in amplitudes]
    with np.errstate(divide="ignore"):
        levels = 10 * np.log10(powers)
    finite = levels[np.isfinite(levels)] if np.isfinite(levels).any() else np.zeros(1)
    top = 5 * np.floor(finite.max() / 5) + 5
    bottom = max(5 * np.ceil(finite.min() / 5) - 10, top - _SHOWN_DECIBELS)
    for number, (group, rows) in enumerate(list(groups.items())[: len(COLOURS)]):
        order = np.array(rows)[np.argsort(angles[rows])]
        for index, name in enumerate(amplitudes):
            style = {
                "color": COLOURS[number if len(groups) > 1 else index],
                "linestyle": "--" if index and len(groups) > 1 else "-",
                "linewidth": 1.2,
            }
            level = np.maximum(levels[index, order], bottom)
            label = "; ".join(filter(None, (_AMPLITUDES[name], group)))
            axes.plot(angles[order], level, label=label, **style)
            axes.plot(-angles[order], level, **style)
    axes.set_ylim(bottom, top)
    unit = (
        areas[0].partition("_")[2].replace("2", "$^2$").replace("um", "\N{MICRO SIGN}m")
        if areas
        else ""
    )
    what = f"bistatic cross-section, in dB over 1 {unit}" if areas else "$|S|^2$ in dB"
    some = f"; the first {len(COLOURS)} of {len(groups)}" if len(groups) > len(COLOURS) else ""
    axes.set_xlabel(f"{what}; the wave comes from the left{some}")
    axes.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False)
    return figure


def _is_grid(table: Table, swept: list[str]) -> bool:
    first, second = map(table.text, swept)
    return len(set(zip(first, second, strict=True))) == len(set(first)) * len(set(second))


class _Section:
    """The plane or the line of a table of one body, in the unit in which its points were typed."""

    def __init__(self, table: Table, swept: list[str]) -> None:
        self.table, self.swept, self.body = table, swept, Body.from_parameters(table.parameters)
        self.columns = [with_unit(table, name) for name in swept]
        self.coordinates = [_floats(table, column) for column in self.columns]
        unit, metres = self.columns[0][2:], self.body.radius_in_metres
        self.scale = float(metres / METRES[unit]) if unit and metres else 1.0
        self.intensity = _intensity(table, "Ex", "Ey", "Ez")
        self.label = "$|E|^2$" + (", scattered" if "scattered" in table.parameters else "")

    def radii(self) -> tuple[Any, Any]:
        """A fine grid over the section, and r / R on it."""
        grid = np.meshgrid(
            *(np.linspace(x.min(), x.max(), _OUTLINE_POINTS) for x in self.coordinates)
        )
        at = {name: float(Fraction(self.table.text(name)[0])) + 0 * grid[0] for name in "xyz"}
        at |= {name: x / self.scale for name, x in zip(self.swept, grid, strict=True)}
        bounded = "xyz"[: 2 + self.body.system.geometry.offset]  # a cylinder has no end along z
        return grid, np.sqrt(sum(at[name] ** 2 for name in bounded))


def _draw_maps(table: Table, swept: list[str], axes: Any) -> Any:
    """|E|^2, with the interfaces. The wave travels to the right, if it travels in the plane."""
    swept = swept[::-1] if swept[1] == "z" else swept
    maps = []
    for part in split(table):
        section, is_swept = _Section(part, swept), len(part) < len(table)
        body = ", ".join(
            f"{n} = {v}"
            for n, v in part.parameters.items()
            if is_swept and table.parameters.get(n) != v
        )
        for name, rows in curves.row_groups(part, ("x", "y", "z")).items():
            maps.append((section, ", ".join(filter(None, (body, name))), rows))
    shown = maps[: _MOST_MAPS if axes is None else 1]
    across, up = (np.ptp(x) for x in maps[0][0].coordinates)
    figure = _figure(table, axes, (8, 1 + len(shown) * np.clip(6.5 * up / across, 2, 6)), "at")
    panels = [axes] if axes is not None else figure.subplots(len(shown), squeeze=False)[:, 0]
    for panel, (section, name, rows) in zip(panels, shown, strict=True):
        _draw_map(panel, section, rows)
        some = f" (one of {len(maps)} maps)" if len(shown) < len(maps) else ""
        panel.set_title(name + some, fontsize=9, parse_math=False)
    return figure


def _draw_map(axes: Any, section: _Section, rows: list[int]) -> None:
    (x, column), (y, row) = (np.unique(c[rows], return_inverse=True) for c in section.coordinates)
    values = np.zeros((len(y), len(x)))
    values[row, column] = section.intensity[rows]
    peak = values.max()
    colours: dict[str, Any] = {"vmin": 0}
    if peak > 0 and peak > _WIDE_RANGE * np.median(values[values > 0]):
        values = np.maximum(values, peak / 10**_SHOWN_DECADES)
        colours = {"norm": "log"}
    mesh = axes.pcolormesh(
        x, y, values, shading="nearest", cmap="inferno", rasterized=True, **colours
    )
    grid, radii = section.radii()
    if crossed := [float(r) for r in section.body.system.radii if radii.min() < r < radii.max()]:
        axes.contour(*grid, radii, crossed, colors="w", linewidths=0.7)
    xlabel, ylabel = map(axis_label, section.columns)
    axes.set(aspect="equal", xlabel=xlabel, ylabel=ylabel)
    axes.figure.colorbar(mesh, ax=axes, shrink=0.85, label=section.label)


def _draw_line(table: Table, name: str, axes: Any) -> Any:
    """|E|^2 along a line, with the interfaces of the first body."""
    figure, section = _figure(table, axes, (8, 4.6), "at"), _Section(split(table)[0], [name])
    axes, x = axes or figure.subplots(), _floats(table, section.columns[0])
    intensity = _intensity(table, "Ex", "Ey", "Ez")
    groups = curves.row_groups(table, ("x", "y", "z"))
    curves.draw_panel(axes, {label: (x[rows], intensity[rows]) for label, rows in groups.items()})
    (grid,), radii = section.radii()
    regions = np.searchsorted(list(map(float, section.body.system.radii)), radii)
    for index in np.flatnonzero(np.diff(regions)):
        axes.axvline(grid[index : index + 2].mean(), color="0.6", linewidth=0.8)
    axes.set(xlabel=axis_label(section.columns[0]), ylabel=section.label)
    return figure
