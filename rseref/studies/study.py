"""What a study of convergence finds: curves of errors, and their orders beside the preprint's."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rseref.expansion.arrays import Array
from rseref.quantities.arguments.blocks import Parameters
from rseref.studies import measure
from rseref.table import Table

_ROUNDING = 1e-13  # an error this small, relative to the value, is no longer truncation


class Abscissa(NamedTuple):
    """What the errors are measured against: its symbol, and its name on a plot."""

    symbol: str
    label: str


NUMBER_OF_STATES = Abscissa("N", "number of resonant states N")


@dataclass(frozen=True)
class Curve:
    """The errors of one version in one case, and the points of them to which a line is fitted.

    `version` is the number of the series or of the expansion.
    """

    version: int
    case: str
    sizes: Array
    errors: Array
    claim: str
    extra: tuple[str, ...]
    every: tuple[Array, Array] | None = None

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
            (str(c.version), c.case, c.order, c.claim, *c.extra, f"{c.errors[-1]:.1e}")
            for c in sorted(self.curves, key=lambda curve: curve.version)
        ]
        columns = ("version", "case", "order", "claim", *self.extra_columns, "error")
        first = (
            f"order is the p of error = C / {self.abscissa.symbol}^p; claim is the preprint's, "
            "where it states one."
        )
        keys, notes = ("version", "case"), (first, *self.notes)
        return Table("orders", self.parameters, columns, tuple(rows), 2, "double", keys, notes)
