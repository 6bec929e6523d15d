"""Opening a table, whether it is a file, a sheet of a workbook or a pandas object."""

from __future__ import annotations

import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optnet.errors import InputError, listing
from optnet.files.context import Reading
from optnet.files.delimited import read_delimited
from optnet.files.layout import drop_spare_columns, locate
from optnet.files.sheet import Sheet, as_text
from optnet.files.words import loose
from optnet.files.workbook import Workbook, is_workbook

TABLES = ("banks", "holdings", "shock", "network")
_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".graphml")


@dataclass(frozen=True)
class Page:
    """One sheet of an open workbook."""

    book: Workbook
    name: str


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def open_sheet(source: Any, kind: str, reading: Reading) -> Sheet:
    """The table of the given kind that a path, a workbook's page or a pandas object holds."""
    if isinstance(source, Sheet):
        return source
    if is_path(source):
        return _open_bytes(reading.read(Path(source)), Path(source), kind, reading)
    if isinstance(source, Page):
        name = f"{source.book.source}, sheet {source.name}"
        return locate(source.book.rows(source.name), name, reading, point_is_plain=True)
    return _from_frame(_as_frame(source, kind), f"The {kind} table", reading)


def system_tables(path: Path, reading: Reading) -> dict[str, Any]:
    """The sources of a folder's or a workbook's tables, or of a lone banks table."""
    if path.is_dir():
        found = folder_tables(path)
        if "banks" not in found:
            raise InputError(
                f"{path} has no banks table. Add banks.csv; `optnet init DIR` writes an example."
            )
        return dict(found)
    content = reading.read(path)
    if is_workbook(content):
        book = Workbook(content, str(path))
        pages = {kind: Page(book, name) for name in book.sheets if (kind := _kind(name))}
        if "banks" in pages:
            return dict(pages)
    return {"banks": _open_bytes(content, path, "banks", reading)}


def folder_tables(folder: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        visible = not path.name.startswith((".", "~$"))
        if visible and path.suffix.lower() in _SUFFIXES and (kind := _kind(path.stem)):
            if kind in found:
                raise InputError(f"{folder} has both {found[kind].name} and {path.name}. Keep one.")
            found[kind] = path
    return found


def _kind(name: str) -> str | None:
    return next((x for x in TABLES if loose(name).removesuffix("s") == x.removesuffix("s")), None)


def _open_bytes(content: bytes, path: Path, kind: str, reading: Reading) -> Sheet:
    if not is_workbook(content):
        rows, delimiter = read_delimited(content, str(path), reading)
        return locate(rows, str(path), reading, point_is_plain=delimiter == ",")
    book = Workbook(content, str(path))
    names = [name for name in book.sheets if kind in (loose(name), _kind(name))]
    # A sheet of one column is a cover or a page of notes.
    names = names or [x for x in book.sheets if any(len(row) > 1 for row in book.rows(x)[:1])]
    if len(names) != 1:
        raise InputError(
            f"{path} has no sheet named {kind}; its sheets are {listing(book.sheets)}. Rename one."
        )
    return open_sheet(Page(book, names[0]), kind, reading)


def _as_frame(source: Any, kind: str) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    try:
        if isinstance(source, Mapping):
            return pd.DataFrame(source)
    except ValueError as error:
        raise InputError(f"The {kind} table's columns do not line up: {error}.") from None
    raise InputError(f"The {kind} table is a {type(source).__name__}. Give a path or a DataFrame.")


def _from_frame(frame: pd.DataFrame, source: str, reading: Reading) -> Sheet:
    if frame.empty:
        raise InputError(f"{source} is empty. It needs one row per entry.")
    header = [as_text(_cell(name)) for name in frame.columns]
    columns = [_column(frame.iloc[:, at]) for at in range(frame.shape[1])]
    index = frame.index
    # An index is data if it has a name or holds labels; otherwise it only counts rows.
    for level in reversed(range(index.nlevels)):
        values, name = index.get_level_values(level), as_text(_cell(index.names[level]))
        if name not in header and (name or not pd.api.types.is_integer_dtype(values)):
            header.insert(0, name)
            columns.insert(0, _column(values))
    rows = np.arange(1, len(frame) + 1)
    return drop_spare_columns(Sheet(source, header, columns, rows, reading))


def _column(values: Any) -> np.ndarray:
    if values.dtype.kind == "f":
        floats: np.ndarray = values.to_numpy(na_value=np.nan)
        # A float32 stands for its own shortest decimal too.
        return floats if floats.dtype == float else floats.astype(str).astype(float)
    if isinstance(values.dtype, np.dtype) and values.dtype.kind in "iu":
        return np.asarray(values)
    return np.fromiter(map(_cell, values.tolist()), dtype=object, count=len(values))


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value.strip()
    if value is None or value is pd.NA:
        return ""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return str(value) if isinstance(value, numbers.Integral) else float(value)
    return str(value)
