"""From a MATLAB file to tables: each matrix, each struct, and its loose vectors side by side."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from optnet.errors import InputError
from optnet.sheets import limits
from optnet.sheets.content import Content
from optnet.sheets.frames import as_cell, explained, from_frame
from optnet.sheets.sheet import Grid, Origin, Sheet

_HEADER_BYTES = 128
# The format's codes for the types of element, and for the classes of array.
_ARRAY, _COMPRESSED, _WHOLE_NUMBERS = 14, 15, (5, 6)
_PLAIN = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_SPARSE, _CONTAINERS = 5, (1, 2, 3, 16, 17)


def matlab_tables(content: Content) -> dict[str, Grid | Sheet]:
    from scipy.io import loadmat

    origin = content.origin
    with explained(content):
        _survey(content.data, origin.source)
        loaded = loadmat(io.BytesIO(content.data), simplify_cells=True)
        variables = {name: value for name, value in loaded.items() if not name.startswith("__")}
        tables = _tables(variables, origin)
    if not tables:
        raise InputError(
            f"{origin.source} holds no matrix, vector or struct. If it holds a MATLAB table, "
            "save that with writetable."
        )
    return tables


def _tables(variables: dict[str, Any], origin: Origin) -> dict[str, Grid | Sheet]:
    tables: dict[str, Grid | Sheet] = {}
    vectors, matrices = {}, {}
    for name, value in variables.items():
        within = origin.within(f"variable {name}")
        if isinstance(value, dict) or (isinstance(value, list) and isinstance(value[0], dict)):
            tables[name] = from_frame(pd.DataFrame(value), within)
            continue
        array = _dense(value) if hasattr(value, "toarray") else np.asarray(value)
        if array.ndim == 1 and array.dtype.names is None:
            vectors[name] = array
        elif array.ndim == 2:
            matrices[name] = array
    names = [array for array in vectors.values() if array.dtype.kind in "OU"]
    for name, array in matrices.items():
        within = origin.within(f"variable {name}")
        if len(names) == 1 and array.shape == (names[0].size,) * 2:
            tables[name] = from_frame(pd.DataFrame(array, names[0], names[0]), within)
        else:
            cells = [as_cell(x) if np.size(x) and x == x else "" for x in array.ravel().tolist()]
            tables[name] = Grid(within, np.array(cells, dtype=object).reshape(array.shape))
    if len(vectors) > 1 and len({array.size for array in vectors.values()}) == 1:
        tables["vectors"] = from_frame(vectors, origin)
    return tables


def _dense(sparse: Any) -> Any:
    """SciPy trusts a sparse matrix's indices, and its own check skips one with no entries."""
    sparse.check_format(full_check=True)
    if (np.diff(sparse.indptr) < 0).any():
        raise ValueError("a sparse matrix is damaged")
    return sparse.toarray()


def _survey(data: bytes, source: str) -> None:
    """Apply the limits, and refuse the damage on which SciPy's reader would crash Python."""
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    size = 0
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, limits.MAX_FILE_BYTES + 1)
            size += len(unpacked)
            limits.require_bytes(size, source, unpacked=True)
            kind, body = next(_elements(memoryview(unpacked), order))
        if kind == _ARRAY:
            _survey_array(body, order, source)


def _survey_array(body: memoryview, order: str, source: str) -> None:
    """An array is its flags, its shape, its name, and then its numbers or the arrays within."""
    parts = list(_elements(body, order))
    if not parts:
        return
    (_, flags), (shape_kind, shape) = parts[:2]
    word, _ = struct.unpack(f"{order}II", flags)
    array_class, is_complex = word & 0xFF, bool(word & 0x800)
    if shape_kind in _WHOLE_NUMBERS:
        limits.require_cells(math.prod(np.frombuffer(shape, f"{order}u4").tolist()), source)
    if array_class in _CONTAINERS:
        for inner in (inner for kind, inner in parts if kind == _ARRAY):
            _survey_array(inner, order, source)
        return
    expected = (6 if array_class == _SPARSE else 4) + is_complex
    if len(parts) != expected or len(shape) < 8 or any(x not in _PLAIN for x, _ in parts):
        raise ValueError("an array is damaged")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each element's type and bytes. One of up to four bytes shares eight with its tag."""
    start = 0
    while start + 8 <= len(data):
        kind, length = struct.unpack_from(f"{order}II", data, start)
        if short := kind >> 16:
            yield kind & 0xFFFF, data[start + 4 : start + 4 + short]
            start += 8
            continue
        if start + 8 + length > len(data):
            raise ValueError("it is cut short")
        yield kind, data[start + 8 : start + 8 + length]
        start += 8 + length + (0 if kind == _COMPRESSED else -length % 8)
