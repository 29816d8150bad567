"""Numbers held in lists, dictionaries and arrays: from Python, JSON, NumPy and MATLAB."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from itertools import islice
from numbers import Complex, Real
from typing import Any

from rseref import limits
from rseref.errors import InputError
from rseref.harness.reading.cells import holds_number, parse_cell
from rseref.harness.reading.scanning import timed
from rseref.harness.reading.sheet import Sheet, sheet_of
from rseref.table import Table

PART_NAMES = (("re", "im"), ("real", "imag"))
MAX_DEPTH = 20


def object_sheets(data: Any, name: str = "", depth: int = 0) -> list[Sheet]:
    """Every table of numbers in `data`."""
    if depth > MAX_DEPTH:
        raise InputError(f"it is nested more than {MAX_DEPTH} deep")
    if isinstance(data, Table):
        return [sheet_of(data.columns, data.rows)]
    data = _plain(data)
    if isinstance(data, str):
        return [sheet_of([], [[data]], name)]
    if isinstance(data, dict):
        return _named_sheets(data, name, depth)
    if data and all(isinstance(item, Mapping) or hasattr(item, "_asdict") for item in timed(data)):
        records = [_record(item) for item in timed(data)]
        header = list({key: None for record in records for key in record})
        rows = [[record.get(key, "") for key in header] for record in timed(records)]
        return [sheet_of(header, rows, name)]
    items = [_plain(item) for item in timed(data)]
    if items and all(isinstance(item, dict) for item in items):  # the rows of a structured array
        return object_sheets(items, name, depth + 1)
    rows = [_flattened(item, depth) for item in timed(items)]
    has_names = len(rows) > 1 and not isinstance(items[0], str) and all(rows[0])
    if has_names and not any(holds_number(c, False) for c in rows[0]):
        return [sheet_of(rows[0], rows[1:], name)]
    return [sheet_of([], rows, name)]


def _plain(data: Any) -> str | list[Any] | dict[str, Any]:
    """One level of an object as text, a list or a dictionary."""
    if isinstance(data, str):
        return data.strip()
    if isinstance(data, float | complex):  # the usual cases, quickly
        return str(data)
    if isinstance(data, list) and len(data) <= limits.MAX_ROWS:
        return data
    if hasattr(data, "data_vars"):  # xarray, as from Tidy3D
        data = data.to_dataframe()
    if hasattr(data, "columns") and hasattr(data, "iloc"):  # pandas
        levels = [name for name in data.index.names if name and name not in data.columns]
        data = data.reset_index(levels) if levels else data
        return {str(name): data[name].to_numpy() for name in data.columns}
    if getattr(getattr(data, "dtype", None), "names", None):
        return {name: data[name] for name in data.dtype.names}
    if isinstance(data, Mapping):
        lower = {str(key).lower(): value for key, value in data.items()}
        for re, im in PART_NAMES:
            has_parts = lower.keys() - {"__complex__"} == {re, im}
            if has_parts and (joined := _joined_pair([lower[re], lower[im]])):
                return joined
        if data and list(data) == [str(i) for i in range(len(data))]:  # a column from pandas
            return list(data.values())
        return {str(key): value for key, value in data.items()}
    if getattr(data, "shape", None) == () and hasattr(data, "__len__"):
        return _plain(data[()])
    if hasattr(data, "tolist") and not hasattr(data, "dtype"):  # a matrix of mpmath or Arb
        data = data.tolist()
    elif getattr(data, "ndim", 0) > 1:
        data = getattr(data, "A", data)  # the rows of a numpy.matrix are matrices again
    if isinstance(data, Iterable) and not isinstance(data, bytes):
        items = list(timed(islice(data, limits.MAX_ROWS + 1)))
        if len(items) > limits.MAX_ROWS:
            raise InputError(f"it has more rows than the limit of {limits.MAX_ROWS}")
        return items
    return _scalar_text(data)


def _scalar_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bytes):
        return value.decode("latin-1")
    if isinstance(value, Fraction):
        return str(Context(prec=200).divide(Decimal(value.numerator), value.denominator))
    if hasattr(value, "_mpf_"):
        from mpmath import libmp, mp

        digits = libmp.prec_to_dps(max(value._mpf_[3], mp.prec)) + 3
        return str(libmp.to_str(value._mpf_, digits))
    if hasattr(value, "_mpc_") or (isinstance(value, Complex) and not isinstance(value, Real)):
        return f"{_scalar_text(value.real)}+{_scalar_text(value.imag)}i"
    return str(value)


def _flattened(item: Any, depth: int) -> list[str]:
    item = _plain(item)
    if isinstance(item, str):
        return [item]
    if isinstance(item, dict) or depth > MAX_DEPTH:
        raise InputError("it mixes numbers, lists and objects in one list")
    return [cell for part in item for cell in _flattened(part, depth + 1)]


def _joined_pair(item: object) -> str | None:
    """The complex number that a list of two real numbers stands for."""
    if not isinstance(item, list) or len(item) != 2:
        return None
    parts = [_plain(part) for part in item]
    is_pair = all(isinstance(p, str) and (c := parse_cell(p)) and c.im is None for p in parts)
    return f"{parts[0]}+{parts[1]}i" if is_pair else None


def _record(item: Any) -> dict[str, str]:
    pairs = (item if isinstance(item, Mapping) else item._asdict()).items()
    values = {str(key): _plain(value) for key, value in pairs}
    return {k: v if isinstance(v, str) else _joined_pair(v) or "[...]" for k, v in values.items()}


def _named_sheets(data: dict[str, Any], name: str, depth: int) -> list[Sheet]:
    """Vectors of one length form one sheet; anything larger forms its own."""
    if isinstance(data.get("columns"), list) and isinstance(data.get("data"), list):
        rows = [_flattened(row, depth) for row in timed(data["data"])]
        return [sheet_of([str(column) for column in data["columns"]], rows, name)]
    scalars: dict[str, str] = {}
    vectors: dict[int, dict[str, Sequence[str]]] = {}
    sheets: list[Sheet] = []
    for key, value in data.items():
        value = _plain(value)
        if isinstance(value, str):
            scalars[key] = value
            continue
        items: list[Any] = list(map(_plain, timed(value))) if isinstance(value, list) else []
        if all(map(_joined_pair, timed(items))):
            items = list(map(_joined_pair, timed(items)))
        if items and all(isinstance(item, str) for item in items):
            vectors.setdefault(len(items), {})[key] = items
        elif key != "parameters":  # the inputs in our own JSON
            sheets += object_sheets(value, key, depth + 1)
    for columns in vectors.values():
        rows = [list(row) for row in timed(zip(*columns.values(), strict=True))]
        sheets.append(sheet_of(list(columns), rows, name or next(iter(columns))))
    sheets = [s for s in sheets if any(holds_number(c, False) for row in s.rows[:9] for c in row)]
    if not sheets and any(map(parse_cell, scalars.values())) and "rows" not in data:
        sheets = [sheet_of(list(scalars), [list(scalars.values())], name)]
    for sheet in sheets:
        sheet.titles = [*sheet.titles, *(f"{key}: {value}" for key, value in scalars.items())]
    return sheets
