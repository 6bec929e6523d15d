"""From the bytes of an xlsx, xls or ods workbook to grids."""

import datetime
import io
import re
import struct
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

import numpy as np

from optnet.errors import InputError, LimitError, OptnetError
from optnet.sheets.content import Content
from optnet.sheets.limits import require_cells
from optnet.sheets.percentages import column_number, percent_cells
from optnet.sheets.sheet import Cell, Grid

MAX_UNPACKED_BYTES = 500_000_000

_REFERENCE = re.compile(rb"<(?:\w+:)?c\s[^<>]{0,200}?\br=[\"']([A-Za-z]{1,9})(\d{1,12})")
_NO_VALUE = re.compile(rb"t=\"e\"|</f>(?:<v ?/>|<v></v>|</c>)")
_ODS_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*|/)?>")
_ODS_REPEATS = re.compile(rb"number-(?:rows|columns)-repeated=[\"'](\d{1,18})")
# The xls records of an error, typed or given by a formula. Each begins with its row and column.
_XLS_ERROR = re.compile(
    rb"(?s)\x05\x02\x08\x00(.{4})...\x01|\x06\x00.\x00(.{4})..\x02\x00.\x00\x00\x00\xff\xff"
)

# The row, column and text of a cell that holds an error, or a formula with no saved value.
Gap = tuple[int, int, str]


class Workbook:
    """A workbook, checked against the limits before any sheet is expanded.

    `sheets` leaves out those that only a macro can show. `hidden` are those a user can unhide.
    """

    def __init__(self, content: Content):
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self._content = content
        self._has_gaps = False
        self._ods_gaps: list[list[Gap]] = []
        with self._explained():
            if content.origin.form != "xls":
                self._survey()
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content.data))
        shown = {sheet.name: sheet.visible for sheet in self._book.sheets_metadata}
        self.sheets = [name for name in shown if shown[name] != SheetVisibleEnum.VeryHidden]
        self.hidden = [name for name in shown if shown[name] == SheetVisibleEnum.Hidden]

    def grid(self, sheet: str) -> Grid:
        with self._explained():
            rows = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            gaps, percentages = list(self._gaps(sheet)), self._percentages(sheet)
        height = max([len(rows), *(row + 1 for row, _, _ in gaps)])
        width = max([0, *map(len, rows), *(column + 1 for _, column, _ in gaps)])
        require_cells(height * width, self._content.origin.source)
        cells = np.full((height, width), "", dtype=object)
        for at, values in enumerate(rows):
            cells[at, : len(values)] = [_cell(value) for value in values]
        for row, column in percentages:
            if 0 <= row < height and column < width and isinstance(cells[row, column], float):
                cells[row, column] = f"{Decimal(repr(cells[row, column])).scaleb(2):f}%"
        # The fast reader gives these cells as blank, and a blank may be read as zero.
        for row, column, text in gaps:
            if cells[row, column] == "" or self._content.origin.form != "xls":
                cells[row, column] = text
        return Grid(self._content.origin.within(f"sheet {sheet}"), cells)

    def _survey(self) -> None:
        """Apply the limits, and look for gaps."""
        source = self._content.origin.source
        with zipfile.ZipFile(io.BytesIO(self._content.data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise LimitError(
                    f"{source} unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, the "
                    "limit for a workbook. Save its sheets as CSV files."
                )
            for name in archive.namelist():
                if name == "content.xml":
                    self._ods_gaps = _survey_ods(archive.read(name), f"A sheet of {source}")
                elif "worksheets/" in name and name.endswith(".xml"):
                    xml = archive.read(name)
                    require_cells(_extent(xml), f"A sheet of {source}")
                    self._has_gaps = self._has_gaps or _NO_VALUE.search(xml) is not None

    def _gaps(self, sheet: str) -> Iterator[Gap]:
        if self._content.origin.form == "ods":
            yield from self._ods_gaps[self._book.sheet_names.index(sheet)]
        elif self._content.origin.form == "xls":
            yield from _xls_gaps(self._content.data, self._book.sheet_names.index(sheet))
        elif self._has_gaps:
            yield from _xlsx_gaps(self._content.data, sheet)

    def _percentages(self, sheet: str) -> list[tuple[int, int]]:
        if self._content.origin.form != "xlsx":
            return []
        with zipfile.ZipFile(io.BytesIO(self._content.data)) as archive:
            return list(percent_cells(archive, sheet))

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (OptnetError, KeyboardInterrupt):
            raise
        except BaseException as error:  # The parser's own panics are not `Exception`s.
            origin = self._content.origin
            raise InputError(
                f"{origin.source} cannot be read as an {origin.form} workbook "
                f"({str(error)[:200]}). Open it and save it again as xlsx, with no password, or "
                "as CSV."
            ) from None


def _xlsx_gaps(data: bytes, sheet: str) -> list[Gap]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        views = []
        for data_only in (True, False):
            page = load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)[sheet]
            page.reset_dimensions()
            views.append(cell for row in page.iter_rows() for cell in row)
        return [
            (written.row - 1, written.column - 1, str(stored.value or written.value))
            for stored, written in zip(*views, strict=True)
            if stored.data_type == "e"
            or (written.data_type == "f" and stored.data_type == "n" and stored.value is None)
        ]


def _xls_gaps(data: bytes, sheet: int) -> Iterator[Gap]:
    """Each sheet's records follow a start record of its own."""
    for records in re.split(rb"\x09\x08\x10\x00\x00\x06[\x10\x20]\x00", data)[sheet + 1 :][:1]:
        for match in _XLS_ERROR.finditer(records):
            row, column = struct.unpack("<HH", match[1] or match[2])
            if column < 256:
                yield row, column, "#ERROR!"


def _survey_ods(xml: bytes, source: str) -> list[list[Gap]]:
    """Each sheet's gaps. One element may stand for many rows or cells, so they are counted."""
    gaps: list[list[Gap]] = [[]]
    top = height = column = width = 0
    for part in _ODS_PART.finditer(xml):
        attributes = part[2] or b""
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if part[1] == b"table":
            gaps.append([])
            top = height = width = 0
        elif part[1] == b"table-row":
            top, height, column = height, height + repeats, 0
        else:
            if b"value" in attributes or not attributes.endswith(b"/"):
                width = max(width, column + repeats)
                require_cells(height * width, source)
            unsaved = b"table:formula" in attributes and b"value-type" not in attributes
            if unsaved or b'value-type="error"' in attributes:
                gaps[-1].append((top, column, "#ERROR!"))
            column += repeats
    return gaps[1:]


def _extent(xml: bytes) -> int:
    letters, rows = set(), 0
    for match in _REFERENCE.finditer(xml):
        letters.add(match[1].upper())
        rows = max(rows, int(match[2]))
    return rows * max(map(column_number, letters), default=0)


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value).strip()
