"""Pictures of tables: states in the complex plane, and sweeps as curves.

A table that needs another picture carries the function that draws it.
"""

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rseref.errors import InputError, argument, quoted
from rseref.files import check_destination
from rseref.plots import drawing

if TYPE_CHECKING:
    from rseref.table import Table


class Plot:
    """The picture that a call asks for, if it asks for one. A bad name is refused at once."""

    def __init__(self, file: object) -> None:
        self.path = None
        if file is not None:
            if not isinstance(file, str | os.PathLike):
                raise InputError(f"{argument('plot')} is the name of a file, not {quoted(file)}")
            self.path = Path(file)
            check_destination(self.path)
            drawing.check_plot(self.path)

    def needs_sweep(self, is_swept: object) -> None:
        """Refuse, before the work, to draw a single value as a spectrum."""
        if self.path and not is_swept:
            raise nothing_swept()

    def of(self, table: "Table") -> "Table":
        """Draw the table if that was asked for, and hand it on."""
        if self.path:
            self.write(figure_of(table))
        return table

    def write(self, figure: Any) -> None:
        if self.path:
            drawing.save(figure, self.path, palette=False)


def nothing_swept() -> InputError:
    return InputError(f"there is nothing to plot without a sweep, as in {argument('k', '1:3:100')}")


def figure_of(table: "Table", axes: Any = None) -> Any:
    """Draw the picture that suits the table, in these Matplotlib axes or in a new figure."""
    from rseref.plots import complex_plane, curves

    draw = table.draw or (complex_plane.draw if "kR" in table.names else curves.draw)
    if draw is curves.draw and not curves.abscissa(table):
        raise nothing_swept()
    with warnings.catch_warnings():  # what is too small for a double is too small to be seen
        warnings.filterwarnings("ignore", ".* too small for a double")
        return draw(table, axes)
