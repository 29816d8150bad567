"""The variables in an HDF5 file, which a MATLAB 7.3 file also is. No link is followed."""

import io
from collections.abc import Callable
from typing import Any

from rseref import work
from rseref.errors import InputError, missing_extra
from rseref.harness.reading.objects import MAX_DEPTH, PART_NAMES

_MAX_OBJECTS = 10_000


def hdf5_variables(data: bytes, check: Callable[[tuple[int, ...], int], None]) -> dict[str, Any]:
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
        if depth > MAX_DEPTH or len(sizes) > _MAX_OBJECTS:
            raise InputError(f"it has more than {_MAX_OBJECTS} objects, or nests {MAX_DEPTH} deep")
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
        if values.dtype.names in PART_NAMES:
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
