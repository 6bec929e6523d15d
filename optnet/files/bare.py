"""A matrix of numbers alone: whether its edges are labels, and whose its rows are if not."""

from collections.abc import Sequence

import numpy as np

from optnet.data.account import Note
from optnet.errors import InputError
from optnet.files.sides import side_of_rows
from optnet.files.words import KNOWN
from optnet.sheets.numbers import BLANKS, is_number, readings
from optnet.sheets.sheet import Cell, Column, Grid, Sheet, as_text
from optnet.sheets.words import header_key


def with_labels(table: Grid | Sheet, banks: Sequence[str]) -> Grid | Sheet:
    """Settle whether a square grid of numbers has labels, and give it some if it has none."""
    if not isinstance(table, Grid):
        return table
    if half_labelled := _labelled_on_one_side(table, banks):
        return half_labelled
    if (block := _square_of_numbers(table)) is None:
        return table
    cells, size = table.cells[np.ix_(*block)], block[0].size
    top, side = ([as_text(cell) for cell in line] for line in (cells[0, 1:], cells[1:, 0]))
    if as_text(cells[0, 0]).casefold() in BLANKS:
        # A blank corner marks labels, unless the whole diagonal is blank.
        blank_diagonal = all(as_text(cell).casefold() in BLANKS for cell in cells.diagonal())
        ids = sorted(top) == sorted(side) and len(set(top)) == size - 1 and "".join(top).isdecimal()
        if not blank_diagonal:
            return table
        labelled = are_ids(top, side, banks) or (ids and not banks)
    else:
        labelled = are_ids(top, side, banks)
    rows = block[0] + 1
    if labelled and (len(banks) != size or set(top) == set(banks)):
        names, labels, cells, rows = top, side, cells[1:, 1:], rows[1:]
        reading = "its first row and column were read as the banks' ids."
    elif banks and len(banks) != size:
        raise InputError(
            f"{table.origin.source} is a matrix of {size} rows with no labels, but there are "
            f"{len(banks)} banks. Put the banks' ids on its first row and first column."
        )
    else:
        names = labels = list(banks) or [str(number) for number in range(1, size + 1)]
        whose = "those of the banks table, in order" if banks else f"numbered 1 to {size}"
        reading = f"it was read as a matrix with no labels, whose {size} banks are {whose}."
    return _as_sheet(table, cells, rows, names, labels, reading)


def _square_of_numbers(grid: Grid) -> tuple[np.ndarray, np.ndarray] | None:
    """The rows and columns of a square that holds only numbers and blanks, under any titles."""
    width = grid.cells.shape[1]
    if np.count_nonzero((grid.cells[: width + 200] != "").sum(axis=1) > 1) > width + 50:
        return None
    filled = grid.cells != ""
    rows = np.flatnonzero(filled.any(axis=1))
    lone = rows[filled[rows].sum(axis=1) == 1]
    notes = [at for at in lone[:50] if not is_number(grid.cells[at, filled[at].argmax()])]
    comments = [at for at in rows[:50] if as_text(grid.cells[at, 0]).startswith("#")]
    rows = np.setdiff1d(rows, notes + comments).astype(np.intp)
    columns = np.flatnonzero(filled[rows].any(axis=0))
    if rows.size < 2 or rows.size != columns.size:
        return None
    edge = [*grid.cells[rows[0], columns], *grid.cells[rows, columns[0]]]
    return (rows, columns) if all(map(_is_figure, edge)) else None


def are_ids(top: list[str], side: list[str], banks: Sequence[str]) -> bool:
    count = [str(number) for number in range(1, len(top) + 1)]
    distinct = len(set(top)) == len(top) and len(set(side)) == len(side)
    return top == side == count or (distinct and {*top, *side} <= set(banks))


def _labelled_on_one_side(grid: Grid, banks: Sequence[str]) -> Sheet | None:
    """A square with an empty diagonal, and names only above it or only beside it.

    R's and pandas' own numbering, V1 to VN or 0 to N − 1, gives way to the banks table.
    """
    height, width = grid.cells.shape
    if abs(height - width) > 1 or min(height, width) < 2:
        return None
    top, side = ([as_text(cell) for cell in line] for line in (grid.cells[0], grid.cells[:, 0]))
    from_one = [str(n) for n in range(1, height)]
    if side[1:] == from_one and top[1:] == [f"V{n}" for n in from_one]:
        names, cells = from_one, grid.cells[1:, 1:]
    elif height > width:
        names, cells = top, grid.cells[1:]
    elif height < width and not any(map(is_number, side)):
        names, cells = side, grid.cells[:, 1:]
    else:
        return None
    if any(not x or header_key(x) in KNOWN for x in names) or side_of_rows(names[0]):
        return None
    size = len(names)
    counted = [
        [f"{v}{n + first}" for n in range(size)] for v, first in (("", 0), ("", 1), ("V", 1))
    ]
    if names not in counted and not set(names) <= set(banks) and any(map(is_number, names)):
        return None
    if not all(map(_is_nothing, cells.diagonal())) or not all(map(_is_figure, cells[:, 0])):
        return None
    reading = "its rows and columns were read as the same banks, in the same order."
    if names in counted and len(banks) == size and set(names) != set(banks):
        names, reading = list(banks), "its banks were read as those of the banks table, in order."
    return _as_sheet(grid, cells, np.arange(height - size, height) + 1, names, names, reading)


def _is_figure(cell: Cell) -> bool:
    return is_number(cell) or as_text(cell).casefold() in BLANKS


def _is_nothing(cell: Cell) -> bool:
    return as_text(cell).casefold() in BLANKS or 0 in readings(as_text(cell))[:2]


def _as_sheet(
    grid: Grid, cells: np.ndarray, rows: np.ndarray, top: list[str], side: list[str], reading: str
) -> Sheet:
    columns = [Column(name, cells[:, at], rows) for at, name in enumerate(top)]
    key = Column("lender", np.array(side, dtype=object), rows)
    return Sheet(grid.origin, (key, *columns), notes=(*grid.notes, Note(reading)))
