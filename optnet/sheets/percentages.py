"""The cells that an xlsx workbook shows as percentages. It stores them as plain fractions."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

_BUILT_IN = ("9", "10")
_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]{0,200})>")
_STYLE = re.compile(rb"\bs=[\"'](\d+)")
_PLACE = re.compile(rb"\br=[\"']([A-Z]{1,3})(\d{1,7})")


def percent_cells(archive: zipfile.ZipFile, sheet: str) -> Iterator[tuple[int, int]]:
    """Each one's row and column, counted from 0."""
    styles = _percent_styles(archive)
    part = _part_of(archive, sheet) if styles else None
    xml = archive.read(part) if part else b""
    if styles.isdisjoint(_STYLE.findall(xml)):
        return
    for cell in _CELL.finditer(xml):
        style, place = _STYLE.search(cell[1]), _PLACE.search(cell[1])
        if style and place and style[1] in styles:
            yield int(place[2]) - 1, column_number(place[1]) - 1


def column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1]))


def _percent_styles(archive: zipfile.ZipFile) -> set[bytes]:
    """A % in quotes or after a backslash is mere text, and does not scale the number."""
    formats = dict.fromkeys(_BUILT_IN, "%")
    for own in _found(archive, "xl/styles.xml", "{*}numFmts/{*}numFmt"):
        formats[own.get("numFmtId", "")] = re.sub(r'"[^"]*"|[\\_*].', "", own.get("formatCode", ""))
    styles = _found(archive, "xl/styles.xml", "{*}cellXfs/{*}xf")
    codes = (formats.get(style.get("numFmtId", ""), "") for style in styles)
    return {b"%d" % at for at, code in enumerate(codes) if "%" in code}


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
