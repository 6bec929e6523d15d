"""From the bytes of a workbook to rows of text and numbers."""

import io
import re
import warnings
import zipfile
from typing import Any

from optnet.errors import InputError, LimitError, OptnetError
from optnet.files.context import require_cells

MAX_UNPACKED_BYTES = 500_000_000

_REFERENCE = re.compile(rb"<(?:\w+:)?c\s[^<>]{0,200}?\br=[\"']([A-Za-z]{1,9})(\d{1,12})")
_NO_VALUE = re.compile(rb"t=\"e\"|</f>(?:<v ?/>|<v></v>|</c>)")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    """An xlsx file, checked against the limits before any sheet is expanded."""

    def __init__(self, content: bytes, source: str):
        from python_calamine import CalamineWorkbook

        self.source, self._content = source, content
        try:
            self._has_gaps = self._survey()
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except (OptnetError, KeyboardInterrupt):
            raise
        except BaseException as error:  # The parser's own panics are not `Exception`s.
            raise self._unreadable(error) from None
        self.sheets: list[str] = self._book.sheet_names

    def rows(self, sheet: str) -> list[list[str | float]]:
        try:
            table = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            rows = [[_cell(value) for value in row] for row in table]
            if self._has_gaps:
                self._show_gaps(sheet, rows)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            raise self._unreadable(error) from None
        return rows

    def _survey(self) -> bool:
        """Apply the limits, and say whether any cell is an error or a formula with no value."""
        gaps = False
        with zipfile.ZipFile(io.BytesIO(self._content)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise zipfile.BadZipFile("it holds no xlsx sheets")
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise LimitError(
                    f"{self.source} unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, the "
                    "limit for a workbook. Save its sheets as CSV files."
                )
            for name in archive.namelist():
                if "worksheets/" in name and name.endswith(".xml"):
                    xml = archive.read(name)
                    require_cells(_extent(xml), f"A sheet of {self.source}")
                    gaps = gaps or _NO_VALUE.search(xml) is not None
        return gaps

    def _show_gaps(self, sheet: str, rows: list[list[str | float]]) -> None:
        """Put back the text of such cells, which the fast reader gives as blank, and so as zero."""
        from openpyxl import load_workbook

        def cells(data_only: bool) -> Any:
            book = load_workbook(io.BytesIO(self._content), read_only=True, data_only=data_only)
            book[sheet].reset_dimensions()
            return (cell for row in book[sheet].iter_rows() for cell in row)

        with warnings.catch_warnings(action="ignore"):
            for stored, written in zip(cells(True), cells(False), strict=True):
                unsaved = written.data_type == "f" and stored.data_type == "n"
                if stored.data_type == "e" or (unsaved and stored.value is None):
                    rows.extend([] for _ in range(written.row - len(rows)))
                    row = rows[written.row - 1]
                    row.extend([""] * (written.column - len(row)))
                    row[written.column - 1] = str(stored.value or written.value)

    def _unreadable(self, error: BaseException) -> InputError:
        return InputError(
            f"{self.source} cannot be read as an xlsx workbook ({error}). Open it and save it "
            "again as xlsx, with no password, or as CSV."
        )


def _extent(xml: bytes) -> int:
    letters, rows = set(), 0
    for match in _REFERENCE.finditer(xml):
        letters.add(match[1].upper())
        rows = max(rows, int(match[2]))
    widths = (sum((x - 64) * 26**at for at, x in enumerate(word[::-1])) for word in letters)
    return rows * max(widths, default=0)


def _cell(value: object) -> str | float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).strip()
