"""Holding a table against `rseref.mp`, which shares no formula with the code that computed it.

The witness takes its inputs from the table's header, and only starting points from its cells. So
it tests every value that is listed, but not that a list is complete.
"""

from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import partial

from mpmath import mp

from rseref import work
from rseref.arithmetic.base import PRECISION_LOCK
from rseref.errors import InputError, UndecidedError, quoted
from rseref.mp.checks import Number
from rseref.mp.precision import OutOfReachError
from rseref.quantities.declarations import quantity_named
from rseref.quantities.driver import split
from rseref.table import INFINITE, Table
from rseref.tables.witness import of_blocks, of_fields_in_space, of_multipole_sums
from rseref.tables.witness.table_inputs import (
    GUESS_DIGITS,
    Cells,
    RowValues,
    TableInputs,
    cell_value,
)

_WITNESSES: dict[str, Callable[[TableInputs, Cells], RowValues]] = {
    "states": of_blocks.states,
    "fields": of_blocks.fields,
    "green": of_blocks.green,
    "mie": of_blocks.mie,
    "static": of_blocks.static,
    "static-modes": of_blocks.static_modes,
    "series": of_blocks.series,
    "sums": of_blocks.sums,
    "integrals": of_blocks.integrals,
    "harmonics": of_fields_in_space.harmonics,
    "mode-fields": of_fields_in_space.mode_fields,
    "static-fields": of_fields_in_space.static_fields,
    "mode-volume": of_fields_in_space.mode_volume,
    "efficiencies": of_multipole_sums.efficiencies,
    "far-field": of_multipole_sums.far_field,
    "near-field": of_multipole_sums.near_field,
    "decay": of_multipole_sums.decay,
    "rse": of_blocks.exact_state,
    "rse-matrix": of_blocks.matrix_element,
}
_GUARD_DIGITS = 15
# A row past the witness's limits is still proven, and a user's stored table must keep verifying.
_NO_ANSWER = (InputError, OutOfReachError)
_DIGITS_SHOWN = 60
_SHRINKING = 1e-8  # of a rounding error, at least, from one precision to the next
_LAST_PLACE = 0.501  # a correctly rounded cell is within half a unit of its last place


def confirm(table: Table) -> dict[str, int]:
    """How many cells of each column the witness confirms. It raises if it differs in any."""
    confirmed: dict[str, int] = {}
    witness = _WITNESSES.get(table.quantity)
    if witness is None:
        return confirmed
    if table.digits < GUESS_DIGITS and {"kR_re", "exact_re"} & set(table.columns):
        # Short cells could lead the witness to the wrong root, so it is shown longer ones.
        quantity = quantity_named(table.quantity)
        table = quantity.compute(**quantity.arguments(table.parameters), digits=GUESS_DIGITS)
    rows = [(inputs, row) for inputs in map(TableInputs, split(table)) for row in inputs.table.rows]
    for number, (inputs, row) in enumerate(work.tracked("asking the witness", rows), 1):
        cells = dict(zip(inputs.table.columns, row, strict=True))
        for column in _confirmed(partial(witness, inputs), cells, table.digits, number):
            confirmed[column] = confirmed.get(column, 0) + 1
    return confirmed


def _confirmed(
    witness: Callable[[Cells], RowValues], cells: Cells, digits: int, row: int
) -> list[str]:
    """The columns of one row that the witness computes, once it agrees with them all."""
    coarser: dict[str, Number] = {}
    # A cell can hang on more digits than it has, as that of a narrow state does.
    for working_digits in _precisions(digits, cells):
        with PRECISION_LOCK, mp.workdps(working_digits):
            try:
                parts = _parts(witness(cells), cells)
            except _NO_ANSWER:
                return []
            differing = [c for c in parts if not _fits(cells[c], parts[c], coarser.get(c), digits)]
        if not differing:
            return list(parts)
        coarser = parts
    wrong = differing[0]
    found = mp.nstr(parts[wrong], min(digits, _DIGITS_SHOWN) + 3)
    raise UndecidedError(
        f"the witness rseref.mp gives {found} for {wrong} in row {row}, and not "
        f"{quoted(cells[wrong], _DIGITS_SHOWN + 10)}; please report this as a bug"
    )


def _precisions(digits: int, cells: Cells) -> Iterator[int]:
    yield digits + _GUARD_DIGITS
    pairs = [(cell, cells[c[:-3] + "_im"]) for c, cell in cells.items() if c.endswith("_re")]
    gaps = [abs(_decade(re) - _decade(im)) for re, im in pairs if not {re, im} & {"0", INFINITE}]
    more = digits + 2 * _GUARD_DIGITS + max(gaps, default=0)
    # Whole multiples of 32 digits let neighbouring rows share what was computed for one.
    yield from (32 * (factor * more // 32 + 1) for factor in (1, 2, 4))


def _decade(cell: str) -> int:
    return 0 if "/" in cell else Decimal(cell).adjusted()


def _parts(values: RowValues, cells: Cells) -> dict[str, Number]:
    """The witness's values under the names of the table's columns."""
    parts = {}
    for name, value in values.items():
        if f"{name}_re" in cells:
            parts[f"{name}_re"], parts[f"{name}_im"] = mp.re(value), mp.im(value)
        elif name in cells:
            parts[name] = mp.re(value)
    return {column: part for column, part in parts.items() if cells[column] != INFINITE}


def _fits(cell: str, value: Number, coarser: Number | None, digits: int) -> bool:
    """Whether the cell is the rounded value. `coarser` is that value at a lower precision."""
    if cell == "0":
        # No size tells a rounding error from a tiny value, but only the first one shrinks.
        return not value or (coarser is not None and abs(value) < _SHRINKING * abs(coarser))
    unit = mp.mpf(10) ** (_decade(cell) + 1 - digits)
    return bool(abs(value - cell_value(cell)) <= _LAST_PLACE * unit)
