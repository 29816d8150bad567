"""The public functions: orders and figures."""

import os
from pathlib import Path
from typing import Any

from rseref import drawing, limits, work
from rseref.arithmetic.exact import NumberLike, integer
from rseref.errors import InputError
from rseref.files import check_destination, make_folder
from rseref.quantities.arguments import as_list, read_choice
from rseref.studies import order_plots
from rseref.studies.figures import Figures
from rseref.studies.orders import rse_orders, series_orders
from rseref.table import Table

_FIGURES = ("slow-rse", "green-1", "green-2", "size", "strength")
_LARGEST_L = 100


def orders(study: str, *, plot: str | os.PathLike[str] | None = None, **inputs: Any) -> Table:
    """The measured orders of convergence of the "series" or of the "rse", in double precision.

    The inputs are the flags of `rseref orders STUDY`, and default to the paper's setting.
    `plot` names a .png, .pdf or .svg file in which to draw the errors.
    """
    is_series = read_choice(study, "the study", ("series", "rse")) == "series"
    if plot is not None:
        check_destination(Path(plot))
        drawing.check_plot(Path(plot))
    result = series_orders(**inputs) if is_series else rse_orders(**inputs)
    if plot is not None:
        drawing.save(order_plots.draw(result), Path(plot))
    return result.table()


def figures(
    *names: str,
    output: str | os.PathLike[str] = "figures",
    l: NumberLike = 5,
    size: Any = (40, 120, 400),
    format: str = "png",
) -> list[Path]:
    """Draw the paper's figures into a folder: slow-rse, green-1, green-2, size and strength.

    `size` holds the numbers of states that each figure compares.
    """
    chosen = [read_choice(name, "a figure", _FIGURES) for name in names] or _FIGURES
    suffix = read_choice(format, "format", drawing.FORMATS)
    sizes = {integer(n, "a size", 10, limits.MAX_DOUBLE_BASIS) for n in as_list(size)}
    if not 1 <= len(sizes) <= len(drawing.COLOURS):
        raise InputError(f"a figure compares 1 to {len(drawing.COLOURS)} sizes, not {len(sizes)}")
    paper = Figures(integer(l, "l", 1, _LARGEST_L), list(sizes))
    paths = {name: Path(output) / f"{name}.{suffix}" for name in chosen}
    drawing.check_plot(next(iter(paths.values())))
    make_folder(Path(output))
    for name, path in paths.items():
        work.report(f"drawing {name}")
        drawing.save(paper.draw(name), path)
    return list(paths.values())
