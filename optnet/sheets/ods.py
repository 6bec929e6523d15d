"""The size and the marks of an ods workbook, in which one element may stand for many cells."""

import io
import itertools
import re
import zipfile

from optnet.sheets.limits import require_cells
from optnet.sheets.marks import Gap, Marks

_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^<>]*|/)?>")
_REPEATS = re.compile(rb"number-(?:rows|columns)-repeated=[\"'](\d{1,18})")
_ERROR = re.compile(rb"value-type=[\"']error")
_PERCENTAGE = re.compile(rb"value-type=[\"']percentage")


class Ods:
    """A sheet with too many cells is refused here, before anything expands it."""

    def __init__(self, data: bytes, source: str):
        self._gaps: list[list[Gap]] = []
        self._percent_blocks: list[list[tuple[range, range]]] = []
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self._survey(archive.read("content.xml"), f"A sheet of {source}")

    def marks(self, position: int, name: str) -> Marks:
        blocks = itertools.starmap(itertools.product, self._percent_blocks[position])
        return Marks(self._gaps[position], [cell for block in blocks for cell in block])

    def _survey(self, xml: bytes, source: str) -> None:
        top = height = column = width = 0
        for part in _PART.finditer(xml):
            attributes = part[2] or b""
            repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
            if part[1] == b"table":
                self._gaps.append([])
                self._percent_blocks.append([])
                top = height = width = 0
            elif part[1] == b"table-row":
                top, height, column = height, height + repeats, 0
            else:
                if b"value" in attributes or not attributes.endswith(b"/"):
                    width = max(width, column + repeats)
                    require_cells(height * width, source)
                self._note(attributes, range(top, height), range(column, column + repeats))
                column += repeats

    def _note(self, attributes: bytes, rows: range, columns: range) -> None:
        unsaved = b"table:formula" in attributes and b"value-type" not in attributes
        if unsaved or _ERROR.search(attributes):
            self._gaps[-1].append(Gap(rows.start, columns.start))
        elif _PERCENTAGE.search(attributes):
            self._percent_blocks[-1].append((rows, columns))
