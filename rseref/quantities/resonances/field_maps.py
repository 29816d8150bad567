"""The field of a resonant state, along the radius and in a plane through the centre."""

from fractions import Fraction
from math import acos, ceil
from typing import Any, cast

import mpmath
import numpy as np

from rseref.arithmetic.balls import Balls
from rseref.arithmetic.exact import exact
from rseref.errors import InputError
from rseref.model.bodies import Body
from rseref.model.values import OnePolarization
from rseref.optics.waves.harmonics import vector_harmonics
from rseref.plots.drawing import (
    COLOURS,
    axis_label,
    given_axes,
    new_figure,
    set_title,
    three_digits,
)
from rseref.quantities.arguments.regions import REGION_PARAMETERS
from rseref.quantities.driver import split
from rseref.quantities.resonances.fields import fields
from rseref.table import Table
from rseref.units import METRES, read_length

_MOST_STATES = 4
_REACH = Fraction(3, 2)  # in units of R, where the table has no sweep of r
_DIGITS = 8
_FAINTEST = 1e-3  # of the highest intensity: less is black on a map
_THIN = 0.4  # the width of a ring, over its radius, below which the map zooms in on it
_POINTS_PER_RADIAN = 4
_RADII = range(120, 801)
_ANGLES = range(180, 2401)
_MOST_SMOOTH_CELLS = 100_000  # more are as fine as the pixels, and slow to interpolate
_NAMES = {
    "TE": ("$E_1$, tangential", "$H_2$, tangential", "$H_3$, radial"),
    "TM": ("$H_1$, tangential", "$E_2$, tangential", "$E_3$, radial"),
    "Ez": ("$E_z$", r"$H_\varphi$", "$H_r$"),
    "Hz": ("$H_z$", r"$E_\varphi$", "$E_r$"),
}


def draw(table: Table, given: Any) -> Any:
    """The states of highest Q, computed afresh at enough radii to show them."""
    if len(split(table)) > 1:
        raise InputError(f"a field is drawn for one body, and here {table.keys[0]} is swept")
    sphere = Body.from_parameters(table.parameters)
    l, pol = int(table.parameters[sphere.geometry.order_name]), table.parameters["pol"]
    m = int(table.parameters.get("m", l))
    every = list(dict.fromkeys(table["kR"]))
    states = [k for k in every if k.real >= 0] or every
    if not states:
        raise InputError("there is no state in the region, so there is no field to plot")
    best = sorted(states, key=lambda k: abs(k.imag) / abs(k))
    if given is None:
        best = best[:_MOST_STATES]
        figure = new_figure(9, 0.6 + 3.1 * len(best))
        set_title(figure, table, "r", "at", "surface", *REGION_PARAMETERS)
        if len(best) < len(states):
            caption = f"The {len(best)} states of highest Q, of {len(states)}."
            figure.supxlabel(caption, fontsize=10)
        panels = list(figure.subplots(len(best), 2, squeeze=False, width_ratios=(3, 2)))
    else:
        *along, across = given_axes(given)[:2]
        best, figure, panels = best[:1], across.figure, [(next(iter(along), None), across)]
    unit = read_length(sphere.radius, "the radius").unit if sphere.radius else ""
    scale = float(sphere.radius_in_metres / METRES[unit]) if sphere.radius_in_metres else 1.0
    interfaces = [float(radius) * scale for radius in sphere.system.radii]
    for (along, across), k in zip(panels, sorted(best, key=abs), strict=True):
        r, components = _profile(table, sphere, k, *_whole_range(table))
        if ring := _thin_ring(r, components):
            r, components = _profile(table, sphere, k, *ring)
        if along is not None:
            _draw_profile(along, r * scale, components, pol, interfaces)
            along.set_title(_state_title(k, sphere), fontsize=9)
            along.set_xlabel(axis_label(f"r_{unit}" if unit else "r"))
        # The map of a thin ring is a square round its brightest part.
        centre = 0 if abs(m) == l else acos(abs(m) / (l + 0.5)) - (r[-1] - r[0]) / r[-1] / 4
        half_angle = 1.5 * (r[-1] - r[0]) / r[0] if ring else None
        angles = _angles(l, centre, half_angle)
        weights, plane = _WEIGHTS[sphere.geometry.name](l, m, angles)
        electric = [j for j, name in enumerate(_NAMES[pol]) if "E" in name]
        intensity = sum(np.outer(abs(components[j]) ** 2, weights[j]) for j in electric)
        _draw_map(figure, across, r * scale, angles, intensity, interfaces)
        if ring:
            middle, half = (r[0] + r[-1]) / 2 * scale, (r[-1] - r[0]) / 2 * scale
            x, y = middle * np.cos(centre), middle * np.sin(centre)
            across.set(xlim=(x - half, x + half), ylim=(y - half, y + half))
            across.locator_params(nbins=3)
            across.ticklabel_format(useOffset=False)
        across.set_title(f"$|E|^2$ for m = {m}, in the {plane}", fontsize=9)
        across.set_xlabel(axis_label(f"position_{unit}" if unit else "position"))
    return figure


def _whole_range(table: Table) -> tuple[Fraction, Fraction]:
    if "r" not in table.columns:
        return Fraction(0), _REACH
    radii = [exact(cell).re for cell in table.text("r")]
    return min(radii), max(radii)


def _thin_ring(r: Any, components: list[Any]) -> tuple[Fraction, Fraction] | None:
    """The radii between which the field is seen, with a margin, if they are close together."""
    intensity = (np.abs(components) ** 2).sum(axis=0)
    seen = r[intensity >= _FAINTEST * intensity.max()]
    margin = (seen[-1] - seen[0]) / 4 + (r[1] - r[0])
    first, last = seen[0] - margin, seen[-1] + margin
    if last - first > _THIN * min(last, r[-1] - r[0]):
        return None
    return Fraction(first).limit_denominator(10**7), Fraction(last).limit_denominator(10**7)


def _profile(
    table: Table, sphere: Body, k: Any, first: Fraction, last: Fraction
) -> tuple[Any, list[Any]]:
    """Radii between these two, and the amplitudes of the three components: F / r in a sphere."""
    phase = float(abs(k)) * float(last - first)
    count = min(max(ceil(_POINTS_PER_RADIAN * phase), _RADII[0]), _RADII[-1])
    grid = [first + (last - first) * (2 * n + 1) / (2 * count) for n in range(count)]
    margin = float(abs(k)) * 10.0 ** (1 - min(table.digits, _DIGITS))
    x, y = float(k.real), float(k.imag)
    fine = fields(
        sphere,
        l=table.parameters.get("l"),
        m=None if "l" in table.parameters else table.parameters["m"],
        pol=cast(OnePolarization, table.parameters["pol"]),
        window=(x - margin, x + margin, y - margin, y + margin),
        r=grid,
        digits=_DIGITS,
    )
    start = int(np.argmin(abs(fine.to_numpy("kR") - complex(k))))
    r = np.array(grid, dtype=float)
    divisor = r**sphere.geometry.offset
    return r, [fine.to_numpy(name)[start : start + count] / divisor for name in ("F1", "F2", "F3")]


def _angles(l: int, centre: float, half_angle: float | None) -> Any:
    """They go all the way round, unless a `half_angle` on each side of the `centre` is given."""
    ends = (0, 2 * np.pi) if half_angle is None else (centre - half_angle, centre + half_angle)
    count = min(max(ceil(8 * l * (ends[1] - ends[0]) / np.pi), _ANGLES[0]), _ANGLES[-1])
    return np.linspace(ends[0], ends[1], count + 1)


def _cylinder_weights(l: int, m: int, angles: Any) -> tuple[Any, str]:
    """The square of each component's angular factor, and the name of the plane."""
    wave = np.cos(m * angles) ** 2
    return np.array([wave, wave, 1 - wave]), "xy plane"


def _sphere_weights(l: int, m: int, angles: Any) -> tuple[Any, str]:
    """|Y_j|^2 at angles round a plane, up to a common factor, and the name of the plane."""
    if abs(m) == l:  # on the equator Y_lm is cos(l phi) or sin(l phi), and flat across it
        wave = np.cos(l * angles) ** 2 if m > 0 else np.sin(l * angles) ** 2
        slope = (1 - wave) * l / (l + 1)
        return np.array([slope, slope, wave]), "xy plane"
    azimuth = 0 if m >= 0 else np.pi / (2 * -m)  # where sin(|m| phi) is largest
    balls, weights = Balls(64 + 2 * l), []
    for angle in angles:
        direction = np.cos(angle) * np.cos(azimuth), np.cos(angle) * np.sin(azimuth), np.sin(angle)
        with balls.working():
            vectors = vector_harmonics(balls, l, m, tuple(round(1e4 * l * c) for c in direction))
        weights.append([sum(abs(complex(c)) ** 2 for c in vector) for vector in vectors])
    return np.array(weights).T, "xz plane" if m >= 0 else "plane of a meridian"


_WEIGHTS = {"sphere": _sphere_weights, "cylinder": _cylinder_weights}


def _state_title(k: Any, sphere: Body) -> str:
    text = (
        f"kR = {mpmath.nstr(k.real, 6)} {'-' if k.imag < 0 else '+'} {mpmath.nstr(abs(k.imag), 3)}i"
    )
    if sphere.radius_in_metres and k.real:
        wavelength = 2 * np.pi * float(sphere.radius_in_metres / METRES["nm"]) / float(k.real)
        text += f",  {wavelength:.6g} nm"
    return text + (f",  Q = {three_digits(abs(k.real) / (-2 * k.imag))}" if k.imag else "")


def _draw_profile(axes: Any, r: Any, components: list[Any], pol: str, edges: list[float]) -> None:
    for values, name, colour in zip(components, _NAMES[pol], COLOURS, strict=False):
        dashes = "-" if "E" in name else "--"
        axes.plot(r, abs(values), dashes, color=colour, label=name)
    for edge in edges:
        axes.axvline(edge, color="0.6", linewidth=0.8)
    axes.set(xlim=(r[0], r[-1]), ylabel="modulus of the normalized field")
    axes.set_ylim(bottom=0)
    axes.legend(fontsize=8, frameon=False)


def _draw_map(
    figure: Any, axes: Any, r: Any, angles: Any, intensity: Any, edges: list[float]
) -> None:
    x, y = np.outer(r, np.cos(angles)), np.outer(r, np.sin(angles))
    relative = intensity / (intensity.max() or 1)
    shading = "gouraud"
    if relative.size > _MOST_SMOOTH_CELLS:
        shading, relative = "flat", relative[:-1, :-1]
    mesh = axes.pcolormesh(x, y, relative, shading=shading, cmap="inferno", rasterized=True)
    for edge in edges:
        if edge <= r[-1]:
            axes.plot(edge * np.cos(angles), edge * np.sin(angles), color="w", linewidth=0.6)
    axes.set(aspect="equal", facecolor="k")
    figure.colorbar(mesh, ax=axes, shrink=0.85)
