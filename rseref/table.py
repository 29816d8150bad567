"""The result of every computation: rows of decimal text, seen as numbers or as a CSV file."""

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from rseref.arithmetic.exact import exact
from rseref.compact import as_html
from rseref.files import write_whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import NDArray
    from pandas import DataFrame

FORMAT_NAME, FORMAT_VERSION = "rseref-table", 1
INPUT_NAME = "input.name"
"""The input `name` in the header of a file, whose key "name" is the table's own."""
CONVENTIONS = (
    "time goes as exp(-i omega t); decaying states have Im k < 0",
    "lengths are in units of the outer radius R; k means kR and A2 means A_n^2 R",
    "eps and mu describe the physical sphere; TM states are poles of Mie's a_l and TE of b_l",
    "fields are F = (E; iH) with the norm (10) of the preprint of Phys. Rev. A 101 053854 (2020)",
)
_CYLINDER_CONVENTIONS = (
    CONVENTIONS[0],
    "lengths are in units of the outer radius R; k means kR and A2 means A_n^2 R^2",
    "the cylinder lies along z and waves travel across it; Ez or Hz is the field along its axis",
    "the Hankel functions are cut along the negative imaginary axis of k",
)
ASSURANCES = ("proven", "checked", "double")
WORD_COLUMNS = frozenset(
    {"name", "converges", "matrix", "kind", "pol", "polp", "case", "claim", "surface"}
)
INDEX_COLUMNS = frozenset({"i", "j", "n", "m", "l", "N", "np", "lp", "mp", "radial_order", "row"})
FREQUENCY_PREFIXES = ("wavelength_", "energy_", "frequency_", "omega_", "k_per_")
"""How the name of a column starts if it gives k in a physical unit."""
Drawing: TypeAlias = Callable[["Table", Any], Any]
"""Draws a table in the Matplotlib axes given, or with None in a new figure, and returns that."""
_DOUBLE_DIGITS = 17  # so that a short cell still gives its nearest double
INFINITE = "inf"
"""The wavelength of a state with Re k = 0."""


@dataclass(frozen=True, repr=False)
class Table:
    """The result of a computation: rows of numbers, with the inputs that define them.

    Cells are text, so that no digit is lost. `table["kR"]` joins the columns `kR_re` and `kR_im`
    into a list of mpmath numbers, and iterating gives a dictionary of such numbers for each row.
    Where rows have names, as those of `static` do, `table["g"]` lists the values of that name.

    Parameters
    ----------
    quantity : str
        The command that computes it, such as "states".
    parameters : mapping of str
        The exact inputs under the names of the arguments, with spaces between several values.
    columns : tuple of str
        The names of the columns. A complex x has the two columns x_re and x_im.
    rows : tuple of tuples of str
        The cells.
    digits : int
        The significant digits of each computed cell.
    assurance : {"proven", "checked", "double"}
        Whether the digits come from an enclosure, from two computations that agree, or from
        double precision.
    keys : tuple of str
        The columns that say which row is which.
    notes : tuple of str
        What else a reader should know, such as the side taken on an interface.
    name, purpose : str
        The name of a golden table, and what it is for.
    draw : function, optional
        How `plot` draws it, if neither curves nor points in the complex plane suit it.

    Examples
    --------
    >>> table = rseref.states(eps=8, l=5, pol="TM", window=(0, 5, -1, 0), digits=6)
    >>> table
    <Table states: 2 rows of kR, Q, A2; 6 digits, proven>
    >>> [float(row["Q"]) for row in table]
    [512.31, 32.1208]
    """

    quantity: str
    parameters: Mapping[str, str]
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    digits: int
    assurance: str = "proven"
    keys: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    name: str = ""
    purpose: str = ""
    draw: Drawing | None = field(default=None, compare=False)

    @property
    def names(self) -> tuple[str, ...]:
        """The columns, with each pair `x_re`, `x_im` named once as `x`."""
        return tuple(c.removesuffix("_re") for c in self.columns if not c.endswith("_im"))

    def text(self, column: str) -> list[str]:
        """One column as it is printed.

        Parameters
        ----------
        column : str
            One of `columns`, such as "kR_re".

        Examples
        --------
        >>> rseref.mie(eps=4, l=1, pol="TM", k=1, digits=6).text("mie_re")
        ['1.24143e-01']
        """
        if column not in self.columns:
            known = ", ".join((*self.columns, *self._row_names))
            raise KeyError(f"no column {column!r}; there are {known}")
        position = self.columns.index(column)
        return [row[position] for row in self.rows]

    @property
    def _row_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.text("name"))) if "name" in self.columns else ()

    def _column_of(self, name: str) -> str:
        """The column that holds the values of a name: its own, or the one after a row's name."""
        if name in (*self.names, *self.columns) or name not in self._row_names:
            return name
        return self.names[self.names.index("name") + 1]

    def __getitem__(self, name: str) -> list[Any]:
        """One column as mpmath numbers, whatever mpmath's precision; indices are int."""
        import mpmath

        if (column := self._column_of(name)) != name:
            pairs = zip(self.text("name"), self[column], strict=True)
            return [value for row_name, value in pairs if row_name == name]
        if f"{name}_re" in self.columns:
            parts = zip(self[f"{name}_re"], self[f"{name}_im"], strict=True)
            return [mpmath.mp.make_mpc((re._mpf_, im._mpf_)) for re, im in parts]
        cells = self.text(name)
        if name in WORD_COLUMNS:
            return cells
        if name in INDEX_COLUMNS:
            return [int(cell) for cell in cells]
        return [_to_mpf(cell, self.digits) for cell in cells]

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for values in zip(*(self[name] for name in self.names), strict=True):
            yield dict(zip(self.names, values, strict=True))

    def to_numpy(self, name: str) -> "NDArray[Any]":
        """One column as a NumPy array, rounded to double precision.

        A value that no double can hold, such as a Q of 1e400, gives a `RuntimeWarning`.

        Parameters
        ----------
        name : str
            One of `names` or of `columns`, or the name of some rows.

        Examples
        --------
        >>> rseref.mie(eps=4, l=1, pol="TM", k=[1, 2], digits=3).to_numpy("k")
        array([1.+0.j, 2.+0.j])
        """
        import numpy

        kind: type = float
        if f"{self._column_of(name)}_re" in self.columns:
            kind = complex
        elif name in WORD_COLUMNS:
            kind = str
        elif name in INDEX_COLUMNS:
            kind = int
        values = self[name]
        array: NDArray[Any] = numpy.array([kind(value) for value in values], dtype=kind)
        parts = (part for value in values for part in (value.real, value.imag))
        if kind in (float, complex) and any(map(_is_past_doubles, parts)):
            warnings.warn(
                f"{name} has values too large or too small for a double, which became inf or 0 or "
                f"lost digits; table[{name!r}] keeps them",
                RuntimeWarning,
                stacklevel=2,
            )
        return array

    def to_pandas(self, *, full_precision: bool = False) -> "DataFrame":
        """The table as a pandas DataFrame, with one complex column for each x_re and x_im.

        Parameters
        ----------
        full_precision : bool
            Whether to keep all digits, as mpmath numbers, in place of doubles.

        Examples
        --------
        >>> rseref.mie(eps=4, l=1, pol="TM", k=[1, 2], digits=3).to_pandas().shape
        (2, 2)
        """
        import pandas

        column = self.__getitem__ if full_precision else self.to_numpy
        return pandas.DataFrame({name: column(name) for name in self.names})

    def to_csv(self, file: str | os.PathLike[str] | None = None) -> str:
        """The table as CSV, with every digit and with its inputs, as `tables.load` reads it.

        Parameters
        ----------
        file : str or path, optional
            A file in which to save the text.

        Examples
        --------
        >>> rseref.mie(eps=4, l=1, pol="TM", k=1, digits=3).to_csv().splitlines()[-2:]
        ['mie_re,mie_im', '1.24e-01,-3.30e-01']
        """
        text = _csv_text(self)
        if file is not None:
            write_whole(Path(file), text)
        return text

    def plot(
        self,
        file: "str | os.PathLike[str] | Axes | None" = None,
        *,
        ax: "Axes | Sequence[Axes] | None" = None,
    ) -> "Figure":
        """Draw states in the complex plane, a sweep as curves, or the fields of states.

        It needs matplotlib, which comes with the extra `plot`.

        Parameters
        ----------
        file : str or path, optional
            A .png, .pdf or .svg file in which to save the picture.
        ax : matplotlib.axes.Axes or a sequence of them, optional
            Where to draw, in place of a new figure: one for each panel, or one for all curves.
            Of a field, one takes the map, and two the profile and the map. It may come first.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> rseref.mie(eps=4, l=1, pol="TM", k="1:3:5", digits=3).plot().axes[0].get_xlabel()
        'kR'
        """
        from rseref.plots import Plot, figure_of

        is_axes = ax is None and hasattr(file, "figure")
        picture = Plot(None if is_axes else file)
        figure: Figure = figure_of(self, file if is_axes else ax)
        picture.write(figure)
        return figure

    @property
    def frequency_columns(self) -> list[str]:
        """The columns that give k in a physical unit."""
        return [column for column in self.columns if column.startswith(FREQUENCY_PREFIXES)]

    def _repr_html_(self) -> str:
        return as_html(self)

    def __repr__(self) -> str:
        return (
            f"<Table {self.name or self.quantity}: {len(self)} rows of {', '.join(self.names)}; "
            f"{self.digits} digits, {self.assurance}>"
        )


def _csv_text(table: Table) -> str:
    """docs/tables.md defines the format, and `tables.formats` reads it."""
    header = [
        ("format", f"{FORMAT_NAME} {FORMAT_VERSION}"),
        ("name", table.name),
        ("purpose", table.purpose),
        ("quantity", table.quantity),
        *((INPUT_NAME if key == "name" else key, text) for key, text in table.parameters.items()),
        ("digits", str(table.digits)),
        ("assurance", table.assurance),
        ("rows", str(len(table))),
        ("keys", " ".join(table.keys)),
        *(("convention", line) for line in conventions(table)),
        *(("note", line) for line in table.notes),
    ]
    lines = [f"# {key}: {inert(value)}" for key, value in header if value]
    lines += [",".join(row) for row in (table.columns, *table.rows)]
    return "\n".join(lines) + "\n"


def inert(text: str) -> str:
    """Text on one line, in which a spreadsheet finds no cell that starts a formula."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return re.sub(r'([,;]) ?(?=["=+@-])', r"\1 '", " ".join(printable.split()))


def complex_columns(*names: str) -> tuple[str, ...]:
    return tuple(f"{name}_{part}" for name in names for part in ("re", "im"))


def _is_past_doubles(number: Any) -> bool:
    size = abs(number)
    return bool(0 < size < sys.float_info.min or sys.float_info.max < size < inf)


def _to_mpf(cell: str, digits: int) -> Any:
    import gmpy2
    import mpmath
    from mpmath import libmp

    if cell == INFINITE:
        return mpmath.inf
    bits = libmp.dps_to_prec(max(digits, len(cell.removeprefix("-")), _DOUBLE_DIGITS) + 10)
    if "/" in cell:
        ratio = exact(cell).re
        return mpmath.mp.make_mpf(libmp.from_rational(*ratio.as_integer_ratio(), bits, "n"))
    # mpmath's own parser goes through int(), which refuses more than 4300 digits.
    mantissa, _, exponent = cell.lower().partition("e")
    whole, _, places = mantissa.partition(".")
    power = int(exponent or 0) - len(places)
    scale = libmp.mpf_pow_int(libmp.ften, abs(power), bits + 32, "n")
    apply = libmp.mpf_mul if power >= 0 else libmp.mpf_div
    return mpmath.mp.make_mpf(apply(libmp.from_int(gmpy2.mpz(whole + places)), scale, bits, "n"))


def conventions(table: Table) -> tuple[str, ...]:
    """What a reader of the table's file must know to use its numbers."""
    return _CYLINDER_CONVENTIONS if table.parameters.get("geometry") == "cylinder" else CONVENTIONS
