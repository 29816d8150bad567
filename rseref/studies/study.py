"""What a study of convergence finds: curves of errors, as a table of orders and as a picture."""

from dataclasses import dataclass, field
from math import ceil, sqrt
from typing import Any, NamedTuple

from rseref.expansion.arrays import Array
from rseref.expansion.versions import QUICK
from rseref.plots.drawing import COLOURS, new_figure
from rseref.quantities.arguments.blocks import Parameters
from rseref.studies import measure
from rseref.table import Table

_ROUNDING = 1e-13  # an error this small, relative to the value, is no longer truncation
_MARKERS = "os^v"
_MOST_TICKS = 5
_OVERHANG = 1.2  # the factor by which a tick may lie beyond the data


class Abscissa(NamedTuple):
    """What the errors are measured against: its symbol, and its name on a plot."""

    symbol: str
    label: str


NUMBER_OF_STATES = Abscissa("N", "number of resonant states N")


@dataclass(frozen=True)
class Curve:
    """The errors of one version in one case, and the points of them to which a line is fitted.

    `version` is the number of the series or of the expansion. A `variant` tells two curves of one
    version apart.
    """

    version: int
    case: str
    sizes: Array
    errors: Array
    claim: str
    extra: tuple[str, ...]
    every: tuple[Array, Array] | None = None
    variant: str = ""

    @property
    def full_case(self) -> str:
        return f"{self.case}-{self.variant}" if self.variant else self.case

    @property
    def order(self) -> str:
        return order_text(self.sizes, self.errors)


def order_text(sizes: Array, errors: Array) -> str:
    return f"{measure.fitted_order(sizes, errors):z.1f}"


@dataclass(frozen=True)
class Study:
    parameters: Parameters
    extra_columns: tuple[str, ...]
    notes: list[str]
    error_label: str
    abscissa: Abscissa = NUMBER_OF_STATES
    curves: list[Curve] = field(default_factory=list)

    def add(self, curve: Curve, relative_errors: Array) -> None:
        self.curves.append(curve)
        note = "Some errors are at the level of rounding, and their orders mean nothing."
        if relative_errors.min() < _ROUNDING and note not in self.notes:
            self.notes.append(note)

    def table(self) -> Table:
        rows = [
            (str(c.version), c.full_case, c.order, c.claim, *c.extra, f"{c.errors[-1]:.1e}")
            for c in sorted(self.curves, key=lambda curve: curve.version)
        ]
        columns = ("version", "case", "order", "claim", *self.extra_columns, "error")
        first = (
            f"order is the p of error = C / {self.abscissa.symbol}^p; claim is the preprint's, "
            "where it states one."
        )
        keys, notes = ("version", "case"), (first, *self.notes)
        return Table("orders", self.parameters, columns, tuple(rows), 2, "double", keys, notes)


def draw(study: Study) -> Any:
    """The errors against the size of the basis, with a panel for each case."""
    cases = list(dict.fromkeys(curve.case for curve in study.curves))
    columns = ceil(sqrt(len(cases)))
    rows = ceil(len(cases) / columns)
    figure = new_figure(max(6.0, 3.4 * columns), 0.6 + 2.8 * rows)
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    for curve in study.curves:
        panel, colour = panels.flat[cases.index(curve.case)], COLOURS[curve.version - 1]
        name = f"{curve.version}, {curve.variant}" if curve.variant else curve.version
        if curve.every and curve.version == QUICK.number:
            panel.loglog(*curve.every, ".", color=colour, markersize=1, alpha=0.4)
        panel.loglog(
            curve.sizes,
            curve.errors,
            marker=_MARKERS[curve.version - 1],
            markersize=9 - 1.3 * curve.version,  # versions that coincide stay visible
            markerfacecolor=colour if curve.variant else "none",
            linewidth=1,
            color=colour,
            label=f"version {name}: p = {curve.order}",
        )
    errors = [error for curve in study.curves for error in curve.errors if error > 0]
    sizes = study.curves[0].sizes
    for unused in panels.flat[len(cases) :]:
        unused.set_visible(False)
    for panel, case in zip(panels.flat, cases, strict=False):
        panel.set_title(case, fontsize=10)
        panel.legend(fontsize=7.5, loc="lower left", frameon=False)
        panel.grid(alpha=0.25)
    shown = _ticks(sizes)
    panel.set_xticks(shown, [f"{size:.5g}" for size in shown])
    panel.set_xticks([], minor=True)
    panel.set_ylim(min(errors, default=1e-16) / 100, max(errors, default=1e-16) * 3)
    figure.supxlabel(study.abscissa.label, fontsize=10)
    figure.supylabel(study.error_label, fontsize=10)
    inputs = ", ".join(f"{name} = {value}" for name, value in study.parameters.items())
    figure.suptitle(inputs, fontsize=9, wrap=True, parse_math=False)
    return figure


def _ticks(sizes: Array) -> list[float]:
    """The sizes themselves if they are few, and otherwise round numbers among them."""
    if len(sizes) <= _MOST_TICKS:
        return list(sizes)
    round_numbers = (m * 10**e for e in range(5) for m in (1, 2, 4))
    return [n for n in round_numbers if sizes[0] / _OVERHANG < n < sizes[-1] * _OVERHANG]
