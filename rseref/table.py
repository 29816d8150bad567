"""The result of every computation: rows of decimal text, and views of them as numbers."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rseref.arithmetic.exact import exact

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from numpy.typing import NDArray
    from pandas import DataFrame

ASSURANCES = ("proven", "checked", "double")
WORD_COLUMNS = frozenset({"name", "converges", "matrix", "kind", "pol", "polp", "case", "claim"})
INDEX_COLUMNS = frozenset({"i", "j", "n", "m", "l", "N", "np", "lp", "mp", "radial_order"})
FREQUENCY_PREFIXES = ("wavelength_", "energy_", "frequency_", "omega_", "k_per_")
"""How the name of a column starts if it gives k in a physical unit."""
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
        return numpy.array([kind(value) for value in self[name]], dtype=kind)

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

    def plot(self, file: str | os.PathLike[str] | None = None) -> "Figure":
        """Draw states in the complex plane, a sweep as curves, or the fields of states.

        It needs matplotlib, which comes with the extra `plot`.

        Parameters
        ----------
        file : str or path, optional
            A .png, .pdf or .svg file in which to save the picture.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> rseref.mie(eps=4, l=1, pol="TM", k="1:3:5", digits=3).plot().axes[0].get_xlabel()
        'kR'
        """
        from rseref.quantities.plots import Plot, figure_of

        picture, figure = Plot(file), figure_of(self)
        picture.write(figure)
        return figure

    def _repr_html_(self) -> str:
        from rseref.compact import as_html

        return as_html(self)

    def __repr__(self) -> str:
        return (
            f"<Table {self.name or self.quantity}: {len(self)} rows of {', '.join(self.names)}; "
            f"{self.digits} digits, {self.assurance}>"
        )


def complex_columns(*names: str) -> tuple[str, ...]:
    return tuple(f"{name}_{part}" for name in names for part in ("re", "im"))


def column_with_unit(columns: Sequence[str], key: str) -> str:
    """The column that gives a swept input in the unit that was typed, such as r_nm for r; or ""."""
    prefixes = FREQUENCY_PREFIXES if key == "k_re" else (f"{key}_",)
    if key.endswith(("_re", "_im")) and key != "k_re":
        return ""
    return next((column for column in columns if column.startswith(prefixes)), "")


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
