"""From a MATLAB file to tables: each matrix, each struct, and its loose vectors side by side."""

import io
import math
import struct
import zlib
from typing import Any

import numpy as np
import pandas as pd

from optnet.errors import InputError
from optnet.sheets import limits
from optnet.sheets.content import Content
from optnet.sheets.frames import as_cell, explained, from_frame
from optnet.sheets.sheet import Grid, Origin, Sheet

_HEADER_BYTES, _COMPRESSED = 128, 15


def matlab_tables(content: Content) -> dict[str, Grid | Sheet]:
    from scipy.io import loadmat, whosmat

    origin = content.origin
    with explained(content):
        limits.require_bytes(_unpacked_size(content.data), origin.source, unpacked=True)
        for _, shape, _ in whosmat(io.BytesIO(content.data)):
            limits.require_cells(math.prod(shape), origin.source)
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
        array = value.toarray() if hasattr(value, "toarray") else np.asarray(value)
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


def _unpacked_size(data: bytes) -> int:
    """Each variable is compressed by itself. Counting stops once past the limit."""
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    start, size = _HEADER_BYTES, 0
    while start + 8 <= len(data) and size <= limits.MAX_FILE_BYTES:
        kind, length = struct.unpack_from(f"{order}II", data, start)
        element = data[start + 8 : start + 8 + length]
        if kind == _COMPRESSED:
            element = zlib.decompressobj().decompress(element, limits.MAX_FILE_BYTES + 1)
        size += len(element)
        start += 8 + length
    return size
