"""From a DataFrame to a sheet, and from the Parquet and Stata files that pandas reads."""

from __future__ import annotations

import datetime
import decimal
import io
import numbers
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd

from optnet.errors import InputError, OptnetError
from optnet.sheets.content import Content
from optnet.sheets.limits import require_bytes, require_cells
from optnet.sheets.sheet import Cell, CellArray, Column, Origin, Sheet, as_text


def from_frame(frame: object, origin: Origin) -> Sheet:
    """The sheet of a DataFrame, or of a mapping of columns."""
    if isinstance(frame, Mapping):
        try:
            frame = pd.DataFrame(dict(frame))
        except ValueError as error:
            raise InputError(f"{origin.source}'s columns do not line up: {error}.") from None
    if not isinstance(frame, pd.DataFrame):
        kind = type(frame).__name__
        raise InputError(f"{origin.source} is a {kind}. Give a path or a DataFrame.")
    if frame.empty:
        raise InputError(f"{origin.source} is empty. It needs one row per entry.")
    rows = np.arange(1, len(frame) + 1)
    columns = [
        Column(_header(name), _cells(frame.iloc[:, at]), rows)
        for at, name in enumerate(frame.columns)
    ]
    # An index is data if it has a name or holds labels; otherwise it only counts rows.
    for level in reversed(range(frame.index.nlevels)):
        values, name = frame.index.get_level_values(level), _header(frame.index.names[level])
        is_data = name or not pd.api.types.is_integer_dtype(values)
        if is_data and all(name != column.header for column in columns):
            columns.insert(0, Column(name, _cells(values), rows))
    return Sheet(origin, tuple(columns))


def from_parquet(content: Content) -> Sheet:
    source = content.origin.source
    try:
        from pyarrow import parquet
    except ImportError:
        raise InputError(
            f"{source} is a Parquet file, which needs the extra `parquet`. Run: pip install pyarrow"
        ) from None
    with explained(content):
        about = parquet.read_metadata(io.BytesIO(content.data))
        require_cells(about.num_rows * about.num_columns, source)
        groups = (about.row_group(at) for at in range(about.num_row_groups))
        require_bytes(sum(group.total_byte_size for group in groups), source, unpacked=True)
        # As dictionaries, a long text that is repeated in every row is held once.
        opened = parquet.ParquetFile(io.BytesIO(content.data), read_dictionary=about.schema.names)
        frame = opened.read(use_threads=False).to_pandas(use_threads=False)
        return from_frame(frame, content.origin)


def from_stata(content: Content) -> Sheet:
    """A variable's label goes below its name, for it may state the unit."""
    with explained(content), pd.read_stata(io.BytesIO(content.data), iterator=True) as reader:
        labels = reader.variable_labels()
        frame = reader.read()  # type: ignore[attr-defined]
        require_cells(frame.size, content.origin.source)
        sheet = from_frame(frame, content.origin)
    return sheet.with_columns(replace(x, below=labels.get(x.header, "")) for x in sheet.columns)


@contextmanager
def explained(content: Content) -> Iterator[None]:
    """A library may fail in any way on damaged bytes, and each way means the same to the user."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except OptnetError:
        raise
    except Exception as error:
        origin = content.origin
        raise InputError(
            f"{origin.source} cannot be read as a {origin.form} file ({str(error)[:200]}). Save "
            "it again, or as CSV."
        ) from None


def as_cell(value: object) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, numbers.Real | decimal.Decimal) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def _header(name: object) -> str:
    """Stacked headers, as a pivot leaves them, are joined."""
    parts = name if isinstance(name, tuple) else (name,)
    texts = (as_text(as_cell(part)) for part in parts)
    return " ".join(text for text in texts if text and not text.startswith("Unnamed: "))


def _cells(values: pd.Series | pd.Index) -> CellArray:
    if values.dtype.kind == "f":
        floats: CellArray = values.to_numpy(na_value=np.nan)
        # A float32 stands for its own shortest decimal too.
        return floats if floats.dtype == float else floats.astype(str).astype(float)
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iu":
        return np.asarray(values)
    if isinstance(values.dtype, pd.StringDtype):
        texts = values.to_numpy(dtype=object, na_value="").tolist()
        return np.array(list(map(str.strip, texts)), dtype=object)
    if values.dtype != object:
        codes, distinct = values.factorize()
        # A missing value has the code -1, and so gets the last cell.
        cells: CellArray = np.array([*map(as_cell, distinct.tolist()), ""], dtype=object)[codes]
        return cells
    return np.fromiter(map(as_cell, values.tolist()), dtype=object, count=len(values))
