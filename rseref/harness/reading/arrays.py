"""Numbers in lists, dictionaries and arrays: from Python, JSON, NumPy, MATLAB, HDF5 and Excel.

Nothing is unpickled or evaluated, and no link to another file is followed.
"""

import io
import math
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Context, Decimal
from fractions import Fraction
from itertools import islice
from numbers import Complex, Real
from typing import Any

from rseref import limits, work
from rseref.errors import InputError, UndecidedError, missing_extra, quoted
from rseref.sheets.cells import ambiguous_comma, could_be_grouped, holds_number, parse_cell
from rseref.sheets.headings import MAX_COLUMNS
from rseref.sheets.layout import Line, account_for_lines, arrange
from rseref.sheets.sheet import Sheet, check_size, sheet_of, timed
from rseref.table import Table

_PART_NAMES = (("re", "im"), ("real", "imag"))
_MAX_DEPTH = 20

BINARY_STARTS = (b"\x93NUMPY", b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"\x89HDF", b"PK\x03\x04")
MAX_UNPACKED_BYTES = 256 * 2**20
_MAX_OBJECTS = 10_000
_NAMED_IN_NOTES = 5
_MATLAB_COMPRESSED = 15  # the type of such an element
_NO_PLAIN_ARRAY = "it is a sparse matrix or an object, such as a table; save a plain array"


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
    if hasattr(data, "to_frame") and hasattr(data, "iloc") and data.name and data.index.name:
        data = data.to_frame()  # a Series that brings its axis
    if hasattr(data, "columns") and hasattr(data, "iloc"):  # pandas
        levels = [name for name in data.index.names if name and name not in data.columns]
        data = data.reset_index(levels) if levels else data
        return {str(name): data[name].to_numpy() for name in data.columns}
    if getattr(getattr(data, "dtype", None), "names", None):
        return {name: data[name] for name in data.dtype.names}
    if isinstance(data, Mapping):
        lower = {str(key).lower(): value for key, value in data.items()}
        for real, imaginary in _PART_NAMES:
            has_parts = lower.keys() - {"__complex__"} == {real, imaginary}
            if has_parts and (joined := _joined_pair([lower[real], lower[imaginary]])):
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
        check_size(len(items))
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
        if key == "shape" and value == [str(len(_plain(data.get("data", ""))))]:
            continue  # it only counts the values beside it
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
    for sheet in sheets if name else ():
        sheet.parents = [name, *sheet.parents]
    for columns in vectors.values():
        rows = [list(row) for row in timed(zip(*columns.values(), strict=True))]
        sheets.append(sheet_of(list(columns), rows, name or next(iter(columns))))
    sheets = [s for s in sheets if any(holds_number(c, False) for row in s.rows[:9] for c in row)]
    single = [key for key, text in scalars.items() if parse_cell(text) and "rows" not in data]
    for sheet in sheets if single else ():
        names = ", ".join(map(quoted, single[:_NAMED_IN_NOTES]))
        sheet.note(f"Single numbers that are not read: {names} ({len(single)} in all).")
    if single and not sheets:
        sheets = [sheet_of(list(scalars), [list(scalars.values())], name)]
    for sheet in sheets:
        sheet.titles = [*sheet.titles, *(f"{key}: {value}" for key, value in scalars.items())]
    return sheets


def binary_sheets(data: bytes, decimal: str | None, wanted: str | None) -> list[Sheet]:
    """A variable or sheet that cannot be read is noted, or refused if it is `wanted` or alone."""
    unread: dict[str, str] = {}  # the reason, under the name
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            arrays = _arrays(data, unread)
            sheets = _workbook(data, decimal, unread) if arrays is None else object_sheets(arrays)
    except (InputError, UndecidedError):
        raise
    except Exception as error:  # these libraries raise errors of every type on a damaged file
        raise InputError(f"it is damaged: {quoted(error, 80)}") from None
    for name, reason in unread.items():
        if not sheets or name.lower() == (wanted or "").lower():
            raise InputError(f"{quoted(name)} cannot be read: {reason}")
    for sheet in sheets:
        for name, reason in islice(unread.items(), _NAMED_IN_NOTES):
            sheet.note(f"{quoted(name)} is not read: {reason}.")
        if len(unread) > _NAMED_IN_NOTES:
            sheet.note(f"Further variables that are not read: {len(unread) - _NAMED_IN_NOTES}.")
        if decimal and arrays is not None:
            sheet.note("--decimal has no effect, as the numbers are not stored as text.")
    return sheets


def _arrays(data: bytes, unread: dict[str, str]) -> Any:
    """The array, or the dictionary of arrays, in the file; None for a workbook."""
    if data.startswith(b"\x93NUMPY"):
        return _array(data)
    if data.startswith((b"\x89HDF", b"MATLAB 7.3")):
        return _hdf5_variables(data, unread)
    if data.startswith(b"MATLAB"):
        return _matlab(data, unread)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_unpacked(sum(member.file_size for member in archive.infolist()))
        names, arrays = archive.namelist(), {}
        if names and all(name.endswith(".npy") for name in names):
            for name in (name.removesuffix(".npy") for name in names):
                with _passing_over(name, unread):
                    arrays[name] = _array(archive.read(f"{name}.npy"))
            return arrays
    if "xl/workbook.xml" not in names:
        raise InputError("it is a zip archive, but neither .npz nor .xlsx")
    return None


@contextmanager
def _passing_over(name: str, unread: dict[str, str]) -> Iterator[None]:
    """A refusal in the block becomes the reason why this one variable or sheet is not read."""
    try:
        yield
    except InputError as error:
        unread[name] = str(error)


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB")


def _array(data: bytes) -> Any:
    import numpy
    from numpy.lib import format as npy

    stream = io.BytesIO(data)
    old = npy.read_magic(stream) == (1, 0)
    shape, _, kind = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    if kind.hasobject:
        raise InputError("it holds pickled objects, which are never loaded; save plain numbers")
    check_size(*shape)
    _check_unpacked(math.prod(shape) * kind.itemsize)
    return numpy.load(io.BytesIO(data), allow_pickle=False)


def _matlab(data: bytes, unread: dict[str, str]) -> dict[str, Any]:
    """Each variable is opened as a file of its own, so that none can block the others."""
    order: Any = "little" if data[126:128] == b"IM" else "big"
    subsystem = int.from_bytes(data[116:124], order)  # where MATLAB keeps the state of its objects
    position, unpacked, variables = 128, 0, dict[str, Any]()
    while position + 8 <= len(data):
        work.check_time("reading the values")
        kind, size = (int.from_bytes(data[i : i + 4], order) for i in (position, position + 4))
        start, position = position, position + 8 + size
        if kind == _MATLAB_COMPRESSED:
            packed = data[start + 8 : position]
            unpacked += len(zlib.decompressobj().decompress(packed, MAX_UNPACKED_BYTES + 1))
            _check_unpacked(unpacked)
        if start != subsystem:
            variables |= _matlab_variable(data[:128] + data[start:position], unread)
    return variables


def _matlab_variable(data: bytes, unread: dict[str, str]) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    try:
        ((name, shape, kind),) = whosmat(io.BytesIO(data))
    except TypeError:  # an object, such as a string or a table, has no shape
        name, shape, kind = f"object {len(unread) + 1}", (), "opaque"
    with _passing_over(name, unread):
        if kind in ("sparse", "function", "opaque", "object"):
            raise InputError(_NO_PLAIN_ARRAY)
        check_size(*shape)
        if not name.startswith("__"):
            return {name: loadmat(io.BytesIO(data), simplify_cells=True)[name]}
    return {}


def _workbook(data: bytes, decimal: str | None, unread: dict[str, str]) -> list[Sheet]:
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("reading .xlsx", "xlsx") from None

    stored, typed = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values_only)
        for values_only in (True, False)
    )
    sheets = []
    for page, formulas in zip(stored, typed, strict=True):
        lines = _page_lines(page, formulas, decimal)
        if any(re.search(r"\d", line.text) for line in lines):  # otherwise it has only remarks
            with _passing_over(page.title, unread):
                sheet = arrange(lines, False, lambda line: [line.cells], padded=True)
                sheet.name, sheet.place_word = page.title, "row"
                account_for_lines([sheet], ((line.place, line.text) for line in lines))
                sheets.append(sheet)
    return sheets


def _page_lines(page: Any, formulas: Any, decimal: str | None) -> list[Line]:
    """The rows of a sheet. A formula whose value was not stored stands as it was typed."""
    for view in (page, formulas):
        view.reset_dimensions()  # some writers declare wrong ones
    lines = []
    rows = zip(page.iter_rows(), formulas.iter_rows(values_only=True), strict=True)
    for place, (stored, typed) in timed(enumerate(rows, 1)):
        check_size(place, min(len(stored), MAX_COLUMNS))
        values = [
            formula if cell.value is None and cell.data_type != "str" else cell.value
            for cell, formula in zip(stored, typed, strict=True)
        ]
        if any(value is not None for value in values[MAX_COLUMNS:]):
            raise InputError(f"it has more columns than the limit of {MAX_COLUMNS}")
        cells = [_sheet_cell(value, decimal) for value in values[:MAX_COLUMNS]]
        text = " ".join(cells).strip()
        lines.append(Line(place, text, [] if text.startswith("# ") else cells))
    width = max((len(line.cells) for line in lines), default=0)
    for line in lines:
        line.cells.extend([""] * (width - len(line.cells)) if line.cells else [])
    return lines


def _sheet_cell(value: object, decimal: str | None) -> str:
    """A number stored as text may have a decimal comma, whatever the stored numbers have."""
    text = "" if value is None else str(value).strip()
    if isinstance(value, str) and "," in text and not {".", "("} & set(text):
        if decimal is None and could_be_grouped(text):
            raise InputError(ambiguous_comma(text))
        if decimal != "point" and parse_cell(text, True):
            return text.replace(",", ".")
    return text


def _hdf5_variables(data: bytes, unread: dict[str, str]) -> dict[str, Any]:
    """The groups of an HDF5 file, which a MATLAB 7.3 file also is, as dictionaries of arrays."""
    try:
        import h5py
    except ImportError:
        raise missing_extra("reading HDF5 and MATLAB 7.3", "hdf5") from None
    import numpy

    sizes: list[int] = []

    def contents(item: Any, depth: int) -> Any:
        work.check_time("reading the values")
        sizes.append(0)
        if depth > _MAX_DEPTH or len(sizes) > _MAX_OBJECTS:
            raise InputError(f"it has more than {_MAX_OBJECTS} objects, or nests {_MAX_DEPTH} deep")
        if "pandas_type" in item.attrs:
            raise InputError("it is a store of pandas, in blocks; save the frame with to_csv")
        with _passing_over(path := item.name.lstrip("/"), unread):
            if item.attrs.keys() & {"MATLAB_object_decode", "MATLAB_sparse"}:
                raise InputError(_NO_PLAIN_ARRAY)
            if isinstance(item, h5py.Dataset):
                _check_dataset(item, sum(sizes))
        if path in unread:
            return ""
        if isinstance(item, h5py.Dataset):
            sizes[-1] = item.nbytes
            return array(item, depth)
        found = {name: item.attrs[name] for name in ("unit", "units") if name in item.attrs}
        for name in item:
            if isinstance(item.get(name, getlink=True), h5py.HardLink) and name[0] != "#":
                unit = item[name].attrs.get("units", item[name].attrs.get("unit"))
                unit = unit.decode("latin-1") if isinstance(unit, bytes) else unit
                found[f"{name} ({unit})" if unit else name] = contents(item[name], depth + 1)
        return found

    def array(dataset: Any, depth: int) -> Any:
        if dataset.shape is None or "MATLAB_empty" in dataset.attrs:
            return ""
        values = numpy.asarray(dataset[()])
        if values.dtype.names in _PART_NAMES:
            real, imaginary = values.dtype.names
            values = values[real] + 1j * values[imaginary]
        matlab_class = dataset.attrs.get("MATLAB_class")
        if matlab_class == b"char":
            return "".join(map(chr, values.ravel()))
        if h5py.check_dtype(ref=dataset.dtype):  # a cell array, or a field of an array of structs
            links = numpy.atleast_1d(values.T.squeeze())
            rows = [[contents(dataset.file[x], depth + 1) for x in numpy.ravel(r)] for r in links]
            return rows if links.ndim > 1 else [row[0] for row in rows]
        return (values.T if matlab_class else values).squeeze()  # MATLAB stores columns first

    with h5py.File(io.BytesIO(data), "r") as file:
        variables: dict[str, Any] = contents(file, 0)
    return variables


def _check_dataset(dataset: Any, bytes_so_far: int) -> None:
    if dataset.external or dataset.is_virtual:
        raise InputError("it is stored in another file")
    check_size(*dataset.shape or ())
    _check_unpacked(bytes_so_far + dataset.nbytes)
