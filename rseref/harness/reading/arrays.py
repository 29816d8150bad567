"""Numbers in lists, dictionaries and arrays: from Python, JSON, NumPy, MATLAB, HDF5 and Excel.

Nothing is unpickled or evaluated, and no link to another file is followed.
"""

import io
import math
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from itertools import islice
from numbers import Complex, Real
from typing import Any

from rseref import limits, work
from rseref.errors import InputError, UndecidedError, missing_extra, quoted
from rseref.sheets.cells import ambiguous_comma, could_be_grouped, holds_number, parse_cell
from rseref.sheets.headings import MAX_COLUMNS
from rseref.sheets.layout import Line, arrange
from rseref.sheets.sheet import Sheet, sheet_of, timed
from rseref.table import Table

_PART_NAMES = (("re", "im"), ("real", "imag"))
_MAX_DEPTH = 20

BINARY_STARTS = (b"\x93NUMPY", b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"\x89HDF", b"PK\x03\x04")
MAX_UNPACKED_BYTES = 256 * 2**20
_MAX_VALUES = 10 * limits.MAX_ROWS

_MAX_OBJECTS = 10_000


def object_sheets(data: Any, name: str = "", depth: int = 0) -> list[Sheet]:
    """Every table of numbers in `data`."""
    if depth > _MAX_DEPTH:
        raise InputError(f"it is nested more than {_MAX_DEPTH} deep")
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
        for re, im in _PART_NAMES:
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
    if isinstance(item, dict) or depth > _MAX_DEPTH:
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


def binary_sheets(data: bytes, decimal: str | None) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            arrays = _arrays(data)
            if arrays is None:
                return _workbook(data, decimal)
            sheets = object_sheets(arrays)
    except (InputError, UndecidedError):
        raise
    except Exception as error:  # these libraries raise errors of every type on a damaged file
        raise InputError(f"it is damaged: {quoted(error, 80)}") from None
    for sheet in sheets if decimal else ():
        sheet.note("--decimal has no effect, as the numbers are not stored as text.")
    return sheets


def _arrays(data: bytes) -> Any:
    """The array, or the dictionary of arrays, in the file; None for a workbook."""
    if data.startswith(b"\x93NUMPY"):
        return _array(data)
    if data.startswith((b"\x89HDF", b"MATLAB 7.3")):
        return _hdf5_variables(data, _check_size)
    if data.startswith(b"MATLAB"):
        return _matlab(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_size((), sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if names and all(name.endswith(".npy") for name in names):
            return {name.removesuffix(".npy"): _array(archive.read(name)) for name in names}
    if "xl/workbook.xml" not in names:
        raise InputError("it is a zip archive, but neither .npz nor .xlsx")
    return None


def _check_size(shape: tuple[int, ...], unpacked: int = 0) -> None:
    if max(shape, default=0) > limits.MAX_ROWS or math.prod(shape) > _MAX_VALUES:
        raise InputError(
            f"it holds an array of shape {shape}, past the limit of {limits.MAX_ROWS} rows "
            f"and {_MAX_VALUES} values"
        )
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB")


def _array(data: bytes) -> Any:
    import numpy
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    old = npy.read_magic(stream) == (1, 0)
    shape, _, kind = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if kind.hasobject:
        raise InputError("it holds pickled objects, which are never loaded; save plain numbers")
    _check_size(shape, math.prod(shape) * kind.itemsize)
    return numpy.load(io.BytesIO(data), allow_pickle=False)


def _matlab(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    order: Any = "little" if data[126:128] == b"IM" else "big"
    position, unpacked = 128, 0
    while position + 8 <= len(data):
        kind, size = (int.from_bytes(data[i : i + 4], order) for i in (position, position + 4))
        position += 8 + size
        if kind == 15:  # compressed
            packed = data[position - size : position]
            unpacked += len(zlib.decompressobj().decompress(packed, MAX_UNPACKED_BYTES + 1))
            _check_size((), unpacked)
    names = []
    for name, shape, kind in whosmat(io.BytesIO(data)):
        _check_size(shape)
        if kind not in ("sparse", "function", "opaque", "object"):
            names.append(name)
    variables = loadmat(io.BytesIO(data), variable_names=names, simplify_cells=True)
    return {name: variables[name] for name in names if not name.startswith("__")}


def _workbook(data: bytes, decimal: str | None) -> list[Sheet]:
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("reading .xlsx", "xlsx") from None

    sheets, refusal = [], InputError("it holds no numbers")
    for page in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True):
        page.reset_dimensions()  # some writers declare wrong ones
        lines = []
        for place, row in timed(enumerate(page.iter_rows(values_only=True), 1)):
            _check_size((place, min(len(row), MAX_COLUMNS)))
            cells = [_sheet_cell(value, decimal) for value in row[:MAX_COLUMNS]]
            text = " ".join(cells).strip()
            lines.append(Line(place, text, [] if text.startswith("# ") else cells))
        width = max((len(line.cells) for line in lines), default=0)
        for line in lines:
            line.cells.extend([""] * (width - len(line.cells)) if line.cells else [])
        try:
            sheet = arrange(lines, False, lambda line: [line.cells], padded=True)
        except InputError as error:  # a sheet of remarks
            refusal = error
            continue
        sheet.name, sheet.place_word = page.title, "row"
        sheets.append(sheet)
    if not sheets:
        raise refusal
    return sheets


def _sheet_cell(value: object, decimal: str | None) -> str:
    """A number stored as text may have a decimal comma, whatever the stored numbers have."""
    text = "" if value is None else str(value).strip()
    if isinstance(value, str) and "," in text and not {".", "("} & set(text):
        if decimal is None and could_be_grouped(text):
            raise InputError(ambiguous_comma(text))
        if decimal != "point" and parse_cell(text, True):
            return text.replace(",", ".")
    return text


def _hdf5_variables(data: bytes, check: Callable[[tuple[int, ...], int], None]) -> dict[str, Any]:
    """Groups as dictionaries of arrays. `check` is told each shape and the bytes so far."""
    try:
        import h5py
    except ImportError:
        raise missing_extra("reading HDF5 and MATLAB 7.3", "hdf5") from None
    import numpy

    sizes: list[int] = []

    def contents(item: Any, depth: int) -> Any:
        work.check_time("reading the values")
        sizes.append(0 if isinstance(item, h5py.Group) else item.nbytes)
        if depth > _MAX_DEPTH or len(sizes) > _MAX_OBJECTS:
            raise InputError(f"it has more than {_MAX_OBJECTS} objects, or nests {_MAX_DEPTH} deep")
        if "pandas_type" in item.attrs:
            raise InputError("it is a store of pandas, in blocks; save the frame with to_csv")
        if isinstance(item, h5py.Dataset):
            return array(item, depth)
        found = {name: item.attrs[name] for name in ("unit", "units") if name in item.attrs}
        for name in item:
            if isinstance(item.get(name, getlink=True), h5py.HardLink) and name[0] != "#":
                unit = item[name].attrs.get("units", item[name].attrs.get("unit"))
                unit = unit.decode("latin-1") if isinstance(unit, bytes) else unit
                found[f"{name} ({unit})" if unit else name] = contents(item[name], depth + 1)
        return found

    def array(dataset: Any, depth: int) -> Any:
        if dataset.external or dataset.is_virtual:
            raise InputError(f"its dataset {dataset.name} is stored in another file")
        if dataset.shape is None or "MATLAB_empty" in dataset.attrs:
            return ""
        check(dataset.shape, sum(sizes))
        values = numpy.asarray(dataset[()])
        if values.dtype.names in _PART_NAMES:
            re, im = values.dtype.names
            values = values[re] + 1j * values[im]
        matlab_class = dataset.attrs.get("MATLAB_class")
        if matlab_class == b"char":
            return "".join(map(chr, values.ravel()))
        if h5py.check_dtype(ref=dataset.dtype):  # a cell array, or a field of an array of structs
            return [contents(dataset.file[link], depth + 1) for link in values.ravel()]
        return (values.T if matlab_class else values).squeeze()  # MATLAB stores columns first

    with h5py.File(io.BytesIO(data), "r") as file:
        variables: dict[str, Any] = contents(file, 0)
    return variables
