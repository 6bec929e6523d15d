"""The size and the marks of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from optnet.sheets.limits import require_cells
from optnet.sheets.marks import Gap, Marks, is_percent_format

_BUILT_IN_PERCENT_FORMATS = ("9", "10")
_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]{0,200})>")
_STYLE = re.compile(rb"\bs=[\"'](\d+)")
_PLACE = re.compile(rb"\br=[\"']([A-Z]{1,3})(\d{1,7})")
_REFERENCE = re.compile(rb"<(?:\w+:)?c\s[^<>]{0,200}?\br=[\"']([A-Za-z]{1,9})(\d{1,12})")
_NO_VALUE = re.compile(rb"t=\"e\"|</f>(?:<v ?/>|<v></v>|</c>)")


class Xlsx:
    """A sheet with too many cells is refused here, before anything expands it."""

    def __init__(self, data: bytes, source: str):
        self._data = data
        self._has_gaps = False
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for part in archive.namelist():
                if "worksheets/" in part and part.endswith(".xml"):
                    xml = archive.read(part)
                    require_cells(_extent(xml), f"A sheet of {source}")
                    self._has_gaps = self._has_gaps or _NO_VALUE.search(xml) is not None

    def marks(self, position: int, name: str) -> Marks:
        gaps = _gaps(self._data, name) if self._has_gaps else []
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            return Marks(gaps, list(_percentages(archive, name)))


def _extent(xml: bytes) -> int:
    letters, rows = set(), 0
    for match in _REFERENCE.finditer(xml):
        letters.add(match[1].upper())
        rows = max(rows, int(match[2]))
    return rows * max(map(_column_number, letters), default=0)


def _column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1]))


def _gaps(data: bytes, sheet: str) -> list[Gap]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        views = []
        for data_only in (True, False):
            page = load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)[sheet]
            page.reset_dimensions()
            views.append(cell for row in page.iter_rows() for cell in row)
        return [
            Gap(written.row - 1, written.column - 1, str(stored.value or written.value))
            for stored, written in zip(*views, strict=True)
            if stored.data_type == "e"
            or (written.data_type == "f" and stored.data_type == "n" and stored.value is None)
        ]


def _percentages(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[int, int]]:
    styles = _percent_styles(archive)
    part = _part_of(archive, sheet) if styles else None
    xml = archive.read(part) if part else b""
    if styles.isdisjoint(_STYLE.findall(xml)):
        return
    for cell in _CELL.finditer(xml):
        style, place = _STYLE.search(cell[1]), _PLACE.search(cell[1])
        if style and place and style[1] in styles:
            yield int(place[2]) - 1, _column_number(place[1]) - 1


def _percent_styles(archive: zipfile.ZipFile) -> set[bytes]:
    formats = dict.fromkeys(_BUILT_IN_PERCENT_FORMATS, "%")
    for own in _found(archive, "xl/styles.xml", "{*}numFmts/{*}numFmt"):
        formats[own.get("numFmtId", "")] = own.get("formatCode", "")
    styles = _found(archive, "xl/styles.xml", "{*}cellXfs/{*}xf")
    codes = (formats.get(style.get("numFmtId", ""), "") for style in styles)
    return {b"%d" % at for at, code in enumerate(codes) if is_percent_format(code)}


def _part_of(archive: zipfile.ZipFile, sheet: str) -> str | None:
    listed = _found(archive, "xl/workbook.xml", "{*}sheets/{*}sheet")
    own = [x.attrib for x in listed if x.get("name") == sheet]
    ids = [value for attributes in own for key, value in attributes.items() if key.endswith("}id")]
    links = _found(archive, "xl/_rels/workbook.xml.rels", "{*}Relationship")
    targets = (x.get("Target", "").lstrip("/") for x in links if x.get("Id") in ids)
    parts = (name for target in targets for name in (target, f"xl/{target}"))
    return next((name for name in parts if name in archive.namelist()), None)


def _found(archive: zipfile.ZipFile, part: str, path: str) -> list[ElementTree.Element]:
    if part not in archive.namelist():
        return []
    return ElementTree.fromstring(archive.read(part)).findall(path)
