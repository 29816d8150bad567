"""The result of every computation: rows of decimal text, and views of them as numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from rseref.arithmetic.exact import exact

ASSURANCES = ("proven", "checked", "double")
WORD_COLUMNS = frozenset({"name", "converges", "matrix", "kind", "pol", "polp", "case", "claim"})
INDEX_COLUMNS = frozenset({"i", "j", "n", "m", "l", "N", "np", "lp", "mp", "radial_order"})


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of numbers with the inputs that define them.

    Cells are text, so that no digit is lost. `table["kR"]` joins the columns `kR_re` and `kR_im`
    into mpmath numbers, and iterating gives one such dictionary for each row.

    `parameters` holds the exact inputs under the names of the function's arguments, with spaces
    between several values. `keys` names the columns that say which row is which.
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
        """One column as it is printed."""
        if column not in self.columns:
            raise KeyError(f"no column {column!r}; there are {', '.join(self.columns)}")
        position = self.columns.index(column)
        return [row[position] for row in self.rows]

    def __getitem__(self, name: str) -> list[Any]:
        """One column as mpmath numbers, whatever mpmath's precision; indices are int."""
        import mpmath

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

    def to_numpy(self, name: str) -> Any:
        """One column as a NumPy array, rounded to double precision."""
        import numpy

        kind: type = complex if f"{name}_re" in self.columns else float
        kind = str if name in WORD_COLUMNS else int if name in INDEX_COLUMNS else kind
        return numpy.array([kind(value) for value in self[name]], dtype=kind)

    def to_pandas(self, *, full_precision: bool = False) -> Any:
        """A DataFrame of doubles, or of mpmath numbers with `full_precision`."""
        import pandas

        column = self.__getitem__ if full_precision else self.to_numpy
        return pandas.DataFrame({name: column(name) for name in self.names})

    def __repr__(self) -> str:
        return (
            f"<Table {self.name or self.quantity}: {len(self)} rows of {', '.join(self.names)}; "
            f"{self.digits} digits, {self.assurance}>"
        )


def complex_columns(*names: str) -> tuple[str, ...]:
    return tuple(f"{name}_{part}" for name in names for part in ("re", "im"))


def _to_mpf(cell: str, digits: int) -> Any:
    import gmpy2
    import mpmath
    from mpmath import libmp

    bits = libmp.dps_to_prec(max(digits, len(cell)) + 10)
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
