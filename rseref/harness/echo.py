"""The user's numbers as a table, so that they can see how a file was understood."""

from rseref import limits
from rseref.errors import InputError
from rseref.harness.numbers import Number, decades, is_finite, real_text, working_digits
from rseref.harness.reading.given import Given
from rseref.harness.reading.units import KR
from rseref.quantities.schema import Quantity
from rseref.table import INDEX_COLUMNS, Table, complex_columns

UNVERIFIED = "unverified"
"""No golden table has this assurance, so what was read can never serve as a reference."""

_REAL_INPUTS = ("r", "rp", "kmax", "r1", "r2", "x", "y", "z")
_DIGITS_FOR_CONVERSION = 3


def as_table(given: Given, quantity: Quantity) -> Table:
    if not len(given):
        raise InputError("it holds no values")
    converted = given.unit != KR or given.width != "imaginary" or given.declared.squared
    digits = given.digits()
    shown = max(digits + _DIGITS_FOR_CONVERSION, 20) if converted else max(digits, 17)
    columns: dict[str, list[str]] = {}
    with working_digits(shown):
        for name in given.cells:
            values = given.numbers(name)
            for row, z in enumerate(values):
                if not is_finite(z) or any(_is_extreme(part) for part in (z.real, z.imag)):
                    raise InputError(
                        f"{given.place(row)}: {name} is not a finite number within the limits"
                    )
            plain = name in INDEX_COLUMNS or name in _REAL_INPUTS
            for column, part in zip(
                (name,) if plain else complex_columns(name), ("real", "imag"), strict=False
            ):
                columns[column] = [real_text(getattr(z, part), shown) for z in values]
    for name, words in given.words.items():
        if bad := next((w for w in words if not w[:1].isalnum() or set(w) & set(',;"')), None):
            raise InputError(f"{name} holds {bad[:40]!r}, which is no name of a row")
        columns[name] = words
    rows = tuple(zip(*columns.values(), strict=True))
    return Table(
        quantity.name, {}, tuple(columns), rows, digits, UNVERIFIED, notes=tuple(given.notes)
    )


def _is_extreme(part: Number) -> bool:
    return bool(part) and abs(decades(abs(part))) > limits.MAX_EXPONENT
