"""What all the figures share: matplotlib, without a window, and writing a file."""

from io import BytesIO
from pathlib import Path
from typing import Any

from rseref.errors import InputError, missing_extra, quoted
from rseref.files import write_whole

FORMATS = ("png", "pdf", "svg")
# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")


def new_figure(width: float, height: float) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise missing_extra("a plot", "plot") from None
    return Figure(figsize=(width, height), layout="constrained")


def given_axes(axes: Any) -> list[Any]:
    """The Matplotlib axes that a user gave, one or several, as a list."""
    import numpy

    found = list(numpy.ravel(numpy.array(axes, dtype=object)))
    if not (found and all(hasattr(one, "figure") for one in found)):
        raise InputError(f"ax must be Matplotlib axes, not {quoted(axes)}")
    return found


def check_plot(path: Path) -> None:
    """Refuse a plot that could not be drawn, before the work that would fill it."""
    if path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"a plot's name must end in .png, .pdf or .svg, not {quoted(path.name)}")
    new_figure(1, 1)


def save(figure: Any, path: Path, *, palette: bool = True) -> None:
    """A `palette` suits line plots, but puts bands into smooth maps."""
    form, image = path.suffix[1:].lower(), BytesIO()
    figure.savefig(image, format=form, dpi=100)
    write_whole(path, _with_palette(image) if palette and form == "png" else image.getvalue())


def _with_palette(png: BytesIO) -> bytes:
    """A plot has few colours, and a palette makes its file a third of the size."""
    from PIL import Image  # matplotlib depends on it

    small = BytesIO()
    picture = Image.open(png).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    picture.save(small, format="png", optimize=True)
    return small.getvalue()
