"""Reshaping: a long table, with one figure in each row, made wide; and a table turned."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optnet.data.arrays import Indices
from optnet.sheets.limits import require_cells
from optnet.sheets.sheet import Column, Fault, Sheet
from optnet.sheets.words import folded


def widen(
    sheet: Sheet,
    key: Column,
    item: Column,
    figure: Column,
    carried: Sequence[Column],
    units: Column,
) -> Sheet:
    """One row per key and one column per item. Each cell keeps its row in the file.

    The `carried` columns describe the key. `units` has each figure's unit, one for each item.
    """
    row, keys = key.factorized()
    slot, items = _whatever_the_case(item)
    require_cells(len(keys) * len(items), sheet.source)
    # Where each cell of the wide table is in the long one, or -1.
    place = np.full((len(items), len(keys)), -1)
    place[slot[::-1], row[::-1]] = np.arange(sheet.size)[::-1]
    faults = [
        Fault(
            int(key.rows[at]),
            f"{items[slot[at]]} of {keys[row[at]]} is also in row "
            f"{key.rows[place[slot[at], row[at]]]}. Add them up, or keep one.",
        )
        for at in np.flatnonzero(place[slot, row] != np.arange(sheet.size))[:100]
        if keys[row[at]] and items[slot[at]]
    ]
    for column, codes, labels in ((key, row, keys), (item, slot, items)):
        if "" in labels:
            blank = int(key.rows[np.argmax(codes == labels.index(""))])
            faults.append(Fault(blank, f"the {column.header} is blank. Fill it in every row."))
    unit, _ = units.factorized()
    first_of_item = first_places(slot, len(items))
    for at in np.flatnonzero(unit != unit[first_of_item][slot])[:1]:
        mixed = f"{units.text(first_of_item[slot[at]])} and in {units.text(at)}"
        faults.append(Fault(int(key.rows[at]), f"{items[slot[at]]} is in {mixed}. Convert one."))
    sheet.faulting(faults).checked()

    # Position -1 is then a blank cell with no row.
    blank_cell = np.array([""], dtype=object) if figure.cells.dtype == object else [np.nan]
    cells, rows = np.append(figure.cells, blank_cell), np.append(figure.rows, 0)
    wide = [
        Column(name, cells[where], rows[where], below=units.text(first))
        for name, where, first in zip(items, place, first_of_item, strict=True)
    ]
    first_of_key = first_places(row, len(keys))
    return replace(sheet, columns=(*(x.take(first_of_key) for x in (key, *carried)), *wide))


def turned(sheet: Sheet) -> Sheet:
    """The first column's cells as the headers, and the other headers as an unheaded column."""
    items, *others = sheet.columns
    names = [column.header for column in others]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise sheet.error(f"{repeated[0]} heads several columns. Keep one.")
    cells = np.array([column.cells for column in others], dtype=object)
    key = Column("", np.array(names, dtype=object), np.zeros(len(names), dtype=np.intp))
    columns = [
        Column(item, cells[:, at], np.full(len(names), items.rows[at]), below=items.header)
        for at, item in enumerate(items.texts())
    ]
    said = "it has a column for each bank, so its rows were read as the columns."
    return sheet.with_columns([key, *columns]).noting(said)


def first_places(codes: Indices, count: int) -> Indices:
    """Where each of the codes 0 to count − 1 first occurs."""
    first = np.zeros(count, dtype=np.intp)
    first[codes[::-1]] = np.arange(codes.size)[::-1]
    return first


def _whatever_the_case(column: Column) -> tuple[Indices, list[str]]:
    """As `factorized`, but 'Loans' and 'loans' are one item."""
    codes, texts = column.factorized()
    spelling: dict[str, str] = {}
    for text in texts:
        spelling.setdefault(folded(text), text)
    position = {name: at for at, name in enumerate(spelling)}
    return np.array([position[folded(text)] for text in texts])[codes], list(spelling.values())
