"""NumPy, MATLAB, HDF5 and Excel files. Nothing in them is unpickled or evaluated."""

import io
import math
import warnings
import zipfile
import zlib
from typing import Any

from rseref import limits
from rseref.errors import InputError, UndecidedError, missing_extra, quoted
from rseref.harness.reading.cells import ambiguous_comma, could_be_grouped, parse_cell
from rseref.harness.reading.hdf5 import hdf5_variables
from rseref.harness.reading.headings import MAX_COLUMNS
from rseref.harness.reading.layout import Line, arrange
from rseref.harness.reading.objects import object_sheets
from rseref.harness.reading.scanning import timed
from rseref.harness.reading.sheet import Sheet

BINARY_STARTS = (b"\x93NUMPY", b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"\x89HDF", b"PK\x03\x04")
MAX_UNPACKED_BYTES = 256 * 2**20
_MAX_VALUES = 10 * limits.MAX_ROWS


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
        return hdf5_variables(data, _check_size)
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
