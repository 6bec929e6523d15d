"""Writing files whole or not at all, and never over an input."""

import csv
import json
import os
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from optnet.data.stored import plain
from optnet.errors import InputError
from optnet.files.words import guard

_STAGE = ".optnet-"


def require_writable(path: Path, inputs: Collection[Path] = (), folder: bool = False) -> None:
    """Find out before long work whether its result could be written."""
    _require_no_input(path, inputs)
    if path.exists() and not (path.is_dir() if folder else path.is_file()):
        raise InputError(f"{path} is not a {'folder' if folder else 'file'}. Choose another path.")
    nearest = path if path.is_dir() else next(x for x in path.absolute().parents if x.exists())
    with explained(path), tempfile.TemporaryFile(dir=nearest, prefix=_STAGE) as probe:
        probe.write(bytes(4096))
        probe.flush()


@contextmanager
def staged(folder: Path, inputs: Collection[Path] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` once all of them are complete."""
    with explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=_STAGE, dir=folder))
        try:
            yield stage
            moves = {x: folder / x.relative_to(stage) for x in stage.rglob("*") if x.is_file()}
            for written, target in moves.items():
                _require_no_input(target, inputs)
                if target.exists() and not target.is_file():
                    raise InputError(f"{target} is in the way and is not a file. Move it.")
                target.parent.mkdir(parents=True, exist_ok=True)
                with written.open("r+b") as stream:
                    os.fsync(stream.fileno())
            for written, target in moves.items():
                written.replace(target)
        finally:
            shutil.rmtree(stage, ignore_errors=True)


@contextmanager
def replacing(path: Path, inputs: Collection[Path] = ()) -> Iterator[Path]:
    """A scratch file that becomes `path` once it is complete."""
    with staged(path.parent, inputs) as stage:
        yield stage / path.name


def write_json(path: Path, value: Any, indent: int | None = 1) -> None:
    text = json.dumps(value, indent=indent, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def write_rows(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A CSV file with floats at full precision, in which text stays text."""
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream, delimiter="\t" if path.suffix.lower() == ".tsv" else ",")
        writer.writerow(map(guard, header))
        writer.writerows([_cell(cell) for cell in row] for row in rows)


def write_frame(path: Path, frame: pd.DataFrame) -> None:
    write_rows(path, list(map(str, frame.columns)), frame_rows(frame))


def frame_rows(frame: pd.DataFrame) -> Iterator[list[Any]]:
    return (plain(row) for row in frame.itertuples(index=False, name=None))


def write_workbook(path: Path, frames: dict[str, pd.DataFrame]) -> None:
    """One sheet per frame, in which text stays text."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)

    def cell(sheet: Any, value: Any) -> Cell | None:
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


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return guard(value)
    # 1.234 alone could be read as 1234 where the point groups thousands; 1.2340 cannot.
    if isinstance(value, float) and (text := repr(value))[-4:-3] == "." and value >= 1:
        return text + "0"
    return value


def _require_no_input(path: Path, inputs: Collection[Path]) -> None:
    if path.exists() and any(x.exists() and path.samefile(x) for x in inputs):
        raise InputError(f"{path} is one of the inputs, and is left as it is. Choose another path.")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {path}: {error.strerror or error}. Earlier results are unchanged. "
            "Free some space or choose another path."
        ) from None
