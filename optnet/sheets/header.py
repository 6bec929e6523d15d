"""Finding the table among a file's titles, notes, blank lines and row numbers."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from optnet.data.account import Unit
from optnet.data.arrays import Indices
from optnet.errors import InputError, counted
from optnet.sheets.numbers import BLANKS, is_number
from optnet.sheets.sheet import Cell, Column, Fault, Grid, Sheet, as_text
from optnet.sheets.units import unit_alone
from optnet.sheets.words import header_key

ROW_NUMBERS = "row numbers"

_NOTE = re.compile(
    r"[#*†¹²]|//|\(?\d\)|(notes?|sources?|nb|quelle|generated|exported|end of|page \d)\b"
    r"|.*:\s|(\S+\s+){3,}\S*[a-z]{3}\.$|\(\d+ rows|---|```",
    re.IGNORECASE,
)
_COUNTER = frozenset({"x", "x1", "1", "index", "no", "nr", "row", "n", "rownames", "level0"})

Row = Sequence[Cell]


def under_header(table: Grid | Sheet, words: Collection[str]) -> Sheet:
    """The table proper. `words` are the headers that its reader knows."""
    sheet = _locate(table, words) if isinstance(table, Grid) else table
    sheet = _lift_second_header(sheet)
    return _mark_row_numbers(_drop_blank_columns(sheet), words)


def _locate(grid: Grid, words: Collection[str]) -> Sheet:
    source, cells = grid.origin.source, grid.cells
    # Among texts alone, truth is the quicker test; a workbook's 0.0 would fail it.
    widths = (cells != "" if grid.lengths is None else cells.astype(bool)).sum(axis=1)
    filled = np.flatnonzero(widths)
    if not filled.size:
        raise InputError(f"{source} is empty. It needs a header row and one row per entry.")
    top = _header_row({at: cells[at].tolist() for at in filled[:200].tolist()}, words)
    header = [as_text(cell) for cell in cells[top]]
    below = filled[filled > top]
    notes = _notes(grid, below, widths[below], header)
    body = below[~np.isin(below, notes)]
    if not body.size:
        raise InputError(f"{source} has a header but no rows. Add one row per entry.")
    if _has_row_names(grid, top, body):
        header = ["", *header[:-1]]
    rows = body + 1
    over = [as_text(cell) for cell in cells[top - 1]] if top else [""] * len(header)
    units = _units_above(over)
    unbroken = body[-1] - body[0] + 1 == body.size
    table = cells[body[0] : body[-1] + 1] if unbroken else cells[body]
    columns = [Column(name, table[:, at], rows, units[at]) for at, name in enumerate(header)]
    around = cells[np.concatenate([filled[filled < top - any(units)], notes[:20]])].ravel().tolist()
    title = " ; ".join(as_text(cell) for cell in around if cell != "")
    sheet = Sheet(grid.origin, _in_groups(columns, over), title, grid.notes)
    if above := filled[filled < top].tolist():
        has_figures = any(_has_number(cells[at, 1:]) and widths[at] > 2 for at in above)
        text = f"skipped {counted(len(above), 'row')} above the header, which is row {top + 1}."
        sheet = sheet.noting(text, quiet=not has_figures)
    if notes.size:
        sheet = sheet.noting(
            f"skipped {counted(notes.size, 'row')} of notes, from row {notes.min() + 1}."
        )
    if grid.origin.delimiter == " ":
        sheet = sheet.faulting(_uneven(rows, widths[body], widths[top]))
    return sheet.checked()


def _units_above(texts: list[str]) -> list[str]:
    """A row of several units over the header; or else a lone % over a column."""
    if len({unit_alone(text) for text in texts} - {Unit()}) > 1:
        return _spread(texts)
    return [text if at and text == "%" else "" for at, text in enumerate(texts)]


def _spread(texts: list[str]) -> list[str]:
    """Each text holds up to the next, as in merged cells."""
    spread = texts[:1]
    for text in texts[1:]:
        spread.append(text or spread[-1])
    return spread


def _in_groups(columns: list[Column], over: list[str]) -> tuple[Column, ...]:
    """The row over the header may name groups of columns, which tell equal headers apart."""
    counts = Counter(column.header for column in columns)
    grouped = []
    for column, group in zip(columns, _spread(["", *over[1:]]), strict=True):
        repeated = group and column.header and counts[column.header] > 1
        header = f"{column.header} ({group})" if repeated else column.header
        grouped.append(replace(column, header=header, above=group))
    return tuple(grouped)


def _width(row: Row) -> int:
    return len(row) - row.count("")


def _has_number(row: Collection[Cell]) -> bool:
    return any(map(is_number, row))


def _header_row(rows: dict[int, Row], words: Collection[str]) -> int:
    usual = Counter(max(_width(row), 2) for row in rows.values()).most_common()
    width = max(width for width, count in usual if count == usual[0][1])
    known = {
        at: sum(isinstance(x, str) and header_key(x[:80]) in words for x in row[:1000])
        for at, row in list(rows.items())[:50]
        if _width(row) > 1 and not _is_comment(row)
    }
    wide = [at for at in known if _width(rows[at]) >= max(width - 1, 2)]
    # Rows of figures hold known words too, in a long table, but only below its header.
    figures = [at for at in wide[1:] if _has_number(rows[at][1:])]
    if several := [at for at in known if known[at] > 1 and at not in figures[1:]]:
        top = max(several[:5], key=lambda at: known[at])
    else:
        # A title may be as wide as a narrow table, so a known word decides between the first few.
        worded = [at for at in wide[:3] if known[at] and at not in figures]
        top = next(iter(worded or wide or rows))
    return top - 1 if top - 1 in wide and _describes(rows[top], rows[top - 1]) else top


def _describes(row: Row, above: Row) -> bool:
    """Whether a row describes the codes above it. The column of ids has no description."""
    return row[0] == "" != above[0] and 1 < _width(row) < _width(above) and not _has_number(above)


def _is_comment(row: Row) -> bool:
    return isinstance(row[0], str) and row[0].startswith("#") and len(row[0]) > 8


def _notes(grid: Grid, below: Indices, widths: Indices, header: list[str]) -> Indices:
    """The rows that hold a note, repeat the header, or follow the last figures and a blank line."""
    if not below.size:
        return below
    cells = grid.cells
    last = next((at for at in below[::-1] if _has_number(cells[at, 1:])), len(cells))
    tail = below[below > last]
    footer = tail[tail - last > np.arange(1, tail.size + 1)]
    # In the midst of a long table, a note leaves some cells blank, or repeats the header.
    suspect = (widths < np.median(widths)) | (cells[:, 0] == (header[0] or None))[below]
    suspect[:200] = suspect[-200:] = True
    notes = [at for at in below[suspect].tolist() if _is_note(cells[at].tolist(), header)]
    return np.union1d(footer, notes).astype(np.intp)


def _is_note(row: Row, header: list[str]) -> bool:
    lead = as_text(next(cell for cell in row if cell != ""))
    return row == header or bool(_NOTE.match(lead[:300]) and not _has_number(row[1:]))


def _has_row_names(grid: Grid, top: int, body: Indices) -> bool:
    """R's write.table leaves out the header of its first column."""
    if grid.lengths is None or (grid.lengths[body] != grid.lengths[top] + 1).any():
        return False
    if (grid.cells[body, grid.lengths[top]] == "").all():
        return False
    first = grid.cells[body, 0].tolist()
    counts = first == [str(n + 1) for n in range(body.size)]
    return counts or set(first) == set(grid.cells[top, : grid.lengths[top]])


def _uneven(rows: Indices, widths: Indices, headers: int) -> list[Fault]:
    """Between spaces, a blank cell or a name of two words would shift the figures unseen."""
    expected = headers + int((widths == headers + 1).all())
    return [
        Fault(
            int(rows[at]),
            f"spaces split it into {counted(widths[at], 'cell')}, under {headers} headers. Put "
            "quotes round names of several words and NA in blank cells, or save it as CSV.",
        )
        for at in np.flatnonzero(widths != expected)[:5]
    ]


def _lift_second_header(sheet: Sheet) -> Sheet:
    """A first row of units or descriptions belongs to the header."""
    first = [as_text(column.cells[0]) for column in sheet.columns]
    if _numbers_the_columns(first, sheet):
        row = sheet.columns[0].rows[0]
        return sheet.keep(np.arange(1, sheet.size)).noting(f"row {row} only numbers the columns.")
    if sheet.size < 2 or _has_number([cell for cell in first if cell != "'000"]):
        return sheet
    worded = [
        (text, column)
        for text, column in zip(first, sheet.columns, strict=True)
        if text.casefold() not in BLANKS and not text.startswith(("#", "="))
    ]
    over_figures = [text for text, column in worded if _has_number(column.cells[1:20].tolist())]
    units = over_figures and all(unit_alone(text) != Unit() for text in over_figures)
    unlabelled = not first[0] and (sheet.header[0] if worded else "-" in first)
    if not (units or unlabelled or len(set(over_figures)) == len(over_figures) > 1):
        return sheet
    row = sheet.columns[0].rows[0]
    lifted = (
        replace(x, below=text or x.below) for x, text in zip(sheet.columns, first, strict=True)
    )
    sheet = sheet.with_columns(_unmerged(list(lifted))).keep(np.arange(1, sheet.size))
    return sheet.noting(f"row {row} was read as the columns' units or descriptions.")


def _unmerged(columns: list[Column]) -> list[Column]:
    """A header that was merged over several columns is joined to the words under each."""
    headers = _spread([column.header for column in columns])
    merged = {
        header
        for header, x in zip(headers, columns, strict=True)
        if header and x.below and not x.header and unit_alone(x.below) == Unit()
    }
    return [
        replace(x, header=f"{header} {x.below}") if header in merged and x.below else x
        for header, x in zip(headers, columns, strict=True)
    ]


def _numbers_the_columns(first: list[str], sheet: Sheet) -> bool:
    """Official tables put 1, 2, 3 under their headers, even over a column of names."""
    counts = [text.strip("()") for text in first] == [str(n + 1) for n in range(len(first))]
    if not counts or len(first) < 3 or sheet.size < 3:
        return False
    return any(not _has_number(column.cells[1:20].tolist()) for column in sheet.columns[:2])


def _drop_blank_columns(sheet: Sheet) -> Sheet:
    named = (
        replace(x, header="") if re.fullmatch(r"Unnamed: \d+", x.header) else x
        for x in sheet.columns
    )
    kept = [column for column in named if column.header or any(column.texts())]
    if not kept:
        raise InputError(f"{sheet.source} is empty. It needs a header row and one row per entry.")
    return sheet.with_columns(kept)


def _mark_row_numbers(sheet: Sheet, words: Collection[str]) -> Sheet:
    """After the row numbers, only the first column may lack a header."""
    counters, rest = [], list(sheet.columns)
    while len(rest) > 2 and _counts_rows(rest[0], rest[1], words):
        counters.append(replace(rest.pop(0), role=ROW_NUMBERS))
    faults = [_unheaded(column) for column in rest[1:] if not column.header]
    return sheet.with_columns(counters + rest).faulting(faults).checked()


def _unheaded(column: Column) -> Fault:
    at, text = next((at, text) for at, text in enumerate(column.texts()) if text)
    return Fault(
        int(column.rows[at]),
        f"{text[:40]} is in a column with no header. Name the column, or put quotes round a value "
        "that holds the delimiter.",
    )


def _counts_rows(column: Column, following: Column, words: Collection[str]) -> bool:
    if column.key and column.key not in _COUNTER:
        return False
    if not all(cell.isdecimal() for cell in column.texts()):
        return False
    # Unheaded numbers may be labels, as in a matrix; then numbers come next, not other labels.
    return following.key in words or not _has_number(following.texts())
