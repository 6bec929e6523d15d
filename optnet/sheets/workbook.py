"""From the bytes of an xlsx, xls or ods workbook to grids."""

import datetime
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

import numpy as np

from optnet.errors import InputError, LimitError, OptnetError
from optnet.sheets.content import Content
from optnet.sheets.limits import require_cells
from optnet.sheets.ods import Ods
from optnet.sheets.sheet import Cell, Grid
from optnet.sheets.xls import Xls
from optnet.sheets.xlsx import Xlsx

MAX_UNPACKED_BYTES = 500_000_000


class Workbook:
    """A workbook, checked against the limits before any sheet is expanded.

    `sheets` leaves out charts, and the sheets that only a macro can show. `hidden` are those that
    a user can unhide.
    """

    def __init__(self, content: Content):
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._content = content
        with self._explained():
            self._survey = _surveyed(content)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content.data))
        tables = (x for x in self._book.sheets_metadata if x.typ == SheetTypeEnum.WorkSheet)
        shown = {sheet.name: sheet.visible for sheet in tables}
        self.sheets = [name for name in shown if shown[name] != SheetVisibleEnum.VeryHidden]
        self.hidden = [name for name in shown if shown[name] == SheetVisibleEnum.Hidden]

    def grid(self, sheet: str) -> Grid:
        with self._explained():
            rows = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            gaps, percentages = self._survey.marks(self._book.sheet_names.index(sheet), sheet)
        height = max([len(rows), *(row + 1 for row, _, _ in gaps)])
        width = max([0, *map(len, rows), *(column + 1 for _, column, _ in gaps)])
        require_cells(height * width, self._content.origin.source)
        cells = np.full((height, width), "", dtype=object)
        for at, values in enumerate(rows):
            cells[at, : len(values)] = [_cell(value) for value in values]
        for row, column in percentages:
            if 0 <= row < height and column < width and isinstance(cells[row, column], float):
                cells[row, column] = f"{Decimal(repr(cells[row, column])).scaleb(2):f}%"
        for row, column, text in gaps:
            cells[row, column] = text
        return Grid(self._content.origin.within(f"sheet {sheet}"), cells)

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


def _surveyed(content: Content) -> Xlsx | Xls | Ods:
    """Apply the limits, and give what finds each sheet's marks."""
    data, form, source = content.data, content.origin.form, content.origin.source
    if form == "xls":
        return Xls(data)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise LimitError(
                f"{source} unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, the limit for "
                "a workbook. Save its sheets as CSV files."
            )
    return Ods(data, source) if form == "ods" else Xlsx(data, source)


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value).strip()
