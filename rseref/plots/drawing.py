"""What all the figures share: matplotlib without a window, their words, and writing a file."""

import re
from io import BytesIO
from pathlib import Path
from textwrap import TextWrapper
from typing import TYPE_CHECKING, Any

from rseref.compact import shown_parameters, wrapped_heading
from rseref.errors import InputError, missing_extra, quoted
from rseref.files import write_whole

if TYPE_CHECKING:
    from rseref.table import Table

FORMATS = ("png", "pdf", "svg")
# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_KINDS = {
    "wavelength": "vacuum wavelength",
    "energy": "photon energy",
    "omega": "angular frequency",
}
_BARE = {"k_re": "Re kR", "k_im": "Im kR", "kmax": "kmax R", "l": "l"}
_LONGEST_VALUE = 70
_TITLE_WIDTH = 95
_LENGTHS = ("r", "rp", "r1", "r2", "x", "y", "z", "position")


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


def set_title(figure: Any, table: "Table", *hidden: str) -> None:
    """The quantity and its inputs, which are the user's text and never mathtext."""
    inputs = [
        f"{name} = {value if len(value) <= _LONGEST_VALUE else value[:_LONGEST_VALUE] + '...'}"
        for name, value in shown_parameters(table).items()
        if name not in hidden and (name, value) != ("mu", "1")
    ]
    wrapper = TextWrapper(_TITLE_WIDTH, max_lines=3)
    text = "\n".join(wrapped_heading(f"{table.quantity}: {', '.join(inputs)}", wrapper))
    figure.suptitle(text, fontsize=10, parse_math=False)


def axis_label(column: str) -> str:
    """Such as "vacuum wavelength (nm)" for wavelength_nm, and "r / R" for r."""
    if column in _BARE:
        return _BARE[column]
    if column.endswith("_im"):
        return f"Im {axis_label(column.removesuffix('_im'))}"
    words = re.sub(r"^layer(\d+)_", r"layer \1 ", column.removesuffix("_re"))
    kind, _, unit = words.replace("k_per", "k_1_per").partition("_")
    if not unit:
        return f"{kind} / R" if kind in _LENGTHS or kind.endswith(" radius") else kind
    if unit in ("index", "q", "set", "modes"):  # these are no units
        return f"{kind} {unit}"
    unit = unit.replace("_per_", "/").replace("um", "\N{MICRO SIGN}m")
    return f"{_KINDS.get(kind, kind)} ({unit})"


def state_name(row: dict[str, Any]) -> str:
    """TM with l, or Hz with m, and the radial order as subscripts, if the row has them."""
    order = "m" if row.get("pol") in ("Ez", "Hz") else "l"
    numbers = ",".join(str(row[name]) for name in (order, "radial_order") if name in row)
    return f"{row.get('pol', '')}$_{{{numbers}}}$" if numbers else ""


def three_digits(number: Any) -> str:
    """An mpmath number of any size, briefly."""
    import mpmath

    return str(mpmath.nstr(number, 3, max_fixed=4)).removesuffix(".0").replace("e+", "e")
