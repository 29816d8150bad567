"""Pictures of tables: states in the complex plane, sweeps as spectra, and the fields of states."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rseref import drawing
from rseref.errors import InputError, argument, quoted
from rseref.files import check_destination
from rseref.model.values import PlotFile
from rseref.table import Table


class Plot:
    """The picture that a call asks for, if it asks for one. A bad name is refused at once."""

    def __init__(self, file: PlotFile) -> None:
        self.path = None
        if file is not None:
            if not isinstance(file, str | os.PathLike):
                raise InputError(f"{argument('plot')} is the name of a file, not {quoted(file)}")
            self.path = Path(file)
            check_destination(self.path)
            drawing.check_plot(self.path)

    def needs_sweep(self, keys: Sequence[str]) -> None:
        """Refuse, before the work, to draw a single value as a spectrum."""
        if self.path and not keys:
            raise nothing_swept()

    def of(self, table: Table) -> Table:
        """Draw the table if that was asked for, and hand it on."""
        if self.path:
            self.write(figure_of(table))
        return table

    def write(self, figure: Any) -> None:
        if self.path:
            drawing.save(figure, self.path, palette=False)


def nothing_swept() -> InputError:
    return InputError(f"there is nothing to plot without a sweep, as in {argument('k', '1:3:100')}")


def figure_of(table: Table) -> Any:
    """The matplotlib figure that suits the table."""
    from rseref.quantities.plots import complex_plane, sweep_curves
    from rseref.quantities.resonances import field_maps

    if table.quantity in ("fields", "mode-fields"):
        return field_maps.draw(table)
    if "kR" in table.names:
        return complex_plane.draw(table)
    if not sweep_curves.abscissa(table):
        raise nothing_swept()
    return sweep_curves.draw(table)
