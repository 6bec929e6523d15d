"""Finding the table among a file's titles, notes, blank lines and row numbers."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from optnet.errors import InputError, counted
from optnet.files import numbers
from optnet.files.context import Reading, require_cells
from optnet.files.sheet import Sheet, as_text
from optnet.files.words import KNOWN, header_key

_NOTE = re.compile(
    r"[#*†¹²]|//|\(?\d\)|(notes?|sources?|nb|quelle|generated|exported|end of|page \d)\b"
    r"|.*:\s|(\S+\s+){3,}\S*[a-z]{3}\.$|\(\d+ rows",
    re.IGNORECASE,
)
_COUNTER = frozenset({"x", "x1", "1", "index", "no", "nr", "row", "n", "rownames", "level0"})

Row = Sequence[Any]


def locate(rows: Sequence[Row], source: str, reading: Reading, point_is_plain: bool) -> Sheet:
    """The table in a grid of stripped text and floats."""
    filled = [at for at, row in enumerate(rows) if _width(row)]
    if not filled:
        raise InputError(f"{source} is empty. It needs a header row and one row per entry.")
    top = _header_row(rows, filled[:200])
    header = [as_text(cell) for cell in rows[top]]
    body = [at for at in filled if at > top]
    last_full = next((at for at in reversed(body) if _has_number(rows[at][1:])), len(rows))
    # Whatever follows the last row of numbers and a blank line is a footer.
    footer = next((at for at in range(last_full, len(rows)) if not _width(rows[at])), len(rows))
    notes = {at for at in body if at > footer or _is_note(rows[at], header, at == body[0])}
    if not (body := [at for at in body if at not in notes]):
        raise InputError(f"{source} has a header but no rows. Add one row per entry.")
    if _has_row_names(header, [rows[at] for at in body]):
        header.insert(0, "")
    width = max(len(header), *(len(rows[at]) for at in body))
    require_cells(width * len(body), source)
    grid = np.full((len(body), width), "", dtype=object)
    for slot, at in enumerate(body):
        grid[slot, : len(rows[at])] = rows[at]
    header += [""] * (width - len(header))
    sheet = Sheet(source, header, list(grid.T), np.array(body) + 1, reading, point_is_plain)
    if notes:
        sheet.notice(f"skipped {counted(len(notes), 'row')} of notes, from row {min(notes) + 1}.")
    return drop_spare_columns(sheet)


def drop_spare_columns(sheet: Sheet) -> Sheet:
    """Drop blank columns and row numbers. Only the first that is left may lack a header."""
    sheet.header = ["" if re.fullmatch(r"Unnamed: \d+", x) else x for x in sheet.header]
    kept = [at for at, header in enumerate(sheet.header) if header or any(sheet.text(at))]
    while len(kept) > 2 and _counts_rows(sheet, kept[0], kept[1]):
        kept.pop(0)
    for column in kept[1:]:
        if not sheet.header[column]:
            cells = sheet.text(column)
            at = next(at for at, cell in enumerate(cells) if cell)
            sheet.fault(
                at,
                f"{cells[at][:40]} is in a column with no header. Name the column, or put quotes "
                "round a value that holds the delimiter.",
            )
    sheet.finish()
    sheet.header = [sheet.header[at] for at in kept]
    sheet.columns = [sheet.columns[at] for at in kept]
    return sheet


def _width(row: Row) -> int:
    return len(row) - row.count("")


def _is_number(cell: Any) -> bool:
    return not isinstance(cell, str) or numbers.readings(cell)[:2] != (None, None)


def _has_number(row: Row) -> bool:
    return any(map(_is_number, row))


def _header_row(rows: Sequence[Row], filled: list[int]) -> int:
    usual = Counter(max(_width(rows[at]), 2) for at in filled).most_common()
    width = max(width for width, count in usual if count == usual[0][1])
    known = {
        at: sum(isinstance(x, str) and header_key(x[:80]) in KNOWN for x in rows[at][:100])
        for at in filled[:50]
        if _width(rows[at]) > 1 and not _is_comment(rows[at])
    }
    if several := [at for at, count in known.items() if count > 1]:
        return max(several[:5], key=lambda at: known[at])
    wide = [at for at in known if _width(rows[at]) >= max(width - 1, 2)]
    # A title may be as wide as a narrow table, so a known word decides between the first few.
    return next((at for at in wide[:3] if known[at]), wide[0] if wide else filled[0])


def _is_comment(row: Row) -> bool:
    return isinstance(row[0], str) and row[0].startswith("#") and len(row[0]) > 8


def _is_note(row: Row, header: list[str], first: bool) -> bool:
    lead = next(cell for cell in row if cell != "")
    if not isinstance(lead, str):
        return False
    if lead in header[:2] and list(row) == header:
        return True
    is_units = first and row[0] == "" and header[0] != "" and (_width(row) > 1 or row[-1] != "")
    if not (is_units or _NOTE.match(lead[:300]) or lead.startswith("---")):
        return False
    return not _has_number(row[1:])


def _has_row_names(header: list[str], body: list[Row]) -> bool:
    """R's write.table leaves out the header of its first column."""
    if any(len(row) != len(header) + 1 for row in body) or all(row[-1] == "" for row in body):
        return False
    first = [as_text(row[0]) for row in body]
    return first == [str(n + 1) for n in range(len(body))] or set(first) == set(header)


def _counts_rows(sheet: Sheet, column: int, following: int) -> bool:
    key = header_key(sheet.header[column])
    if key and key not in _COUNTER:
        return False
    cells = sheet.text(column)
    if not all(cell.isdecimal() for cell in cells):
        return False
    # Unheaded numbers may be the banks' ids, as in a matrix; then numbers come next, not labels.
    return header_key(sheet.header[following]) in KNOWN or not _has_number(sheet.text(following))
