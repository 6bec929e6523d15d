"""Writing tables and JSON at full precision, with all that a writer needs from `staging`."""

import codecs
import csv
import json
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from optnet.data.stored import plain
from optnet.files.staging import expanded, explained, replacing, require_writable, staged
from optnet.sheets.words import guard

__all__ = [
    "expanded",
    "explained",
    "frame_rows",
    "replacing",
    "require_writable",
    "staged",
    "write_frame",
    "write_json",
    "write_rows",
    "write_workbook",
]


def write_json(path: Path, value: object, indent: int | None = 1) -> None:
    text = json.dumps(value, indent=indent, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def write_rows(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A CSV file with floats at full precision, in which text stays text."""
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream, delimiter="\t" if path.suffix.lower() == ".tsv" else ",")
        writer.writerow(map(guard, header))
        writer.writerows([_cell(cell) for cell in row] for row in rows)
    _mark_unless_ascii(path)


def write_frame(path: Path, frame: pd.DataFrame) -> None:
    write_rows(path, list(map(str, frame.columns)), frame_rows(frame))


def frame_rows(frame: pd.DataFrame) -> Iterator[list[object]]:
    return (plain(row) for row in frame.itertuples(index=False, name=None))


def write_workbook(path: Path, frames: dict[str, pd.DataFrame]) -> None:
    """One sheet per frame, in which text stays text."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)

    def cell(sheet: Any, value: object) -> Cell | None:
        if value is None:
            return None
        if isinstance(value, float):
            # openpyxl would keep only sixteen digits.
            made = WriteOnlyCell(sheet, repr(value))
            made.data_type = "n"
        elif isinstance(value, str):
            made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
            made.data_type = "s"
        else:
            made = WriteOnlyCell(sheet, value)
        return made

    for name, frame in frames.items():
        sheet = book.create_sheet(name[:31])
        sheet.freeze_panes = "A2"
        for at, column in enumerate(frame.columns[:50], 1):
            longest = max(len(str(x)) for x in [column, *frame[column].head(100)])
            sheet.column_dimensions[get_column_letter(at)].width = min(longest + 2, 50)
        sheet.append([cell(sheet, str(column)) for column in frame.columns])
        for row in frame_rows(frame):
            sheet.append([cell(sheet, value) for value in row])
    book.save(path)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return guard(value)
    # 1.234 alone could be read as 1234 where the point groups thousands; 1.2340 cannot.
    if isinstance(value, float) and (text := repr(value))[-4:-3] == "." and value >= 1:
        return text + "0"
    return value


def _mark_unless_ascii(path: Path) -> None:
    """Excel takes a CSV file for the local code page, unless it begins with UTF-8's mark."""
    marked = path.with_name(f"{path.name}.marked")
    with path.open("rb") as source:
        if all(chunk.isascii() for chunk in iter(lambda: source.read(1 << 20), b"")):
            return
        source.seek(0)
        with marked.open("wb") as target:
            target.write(codecs.BOM_UTF8)
            shutil.copyfileobj(source, target)
    marked.replace(path)
