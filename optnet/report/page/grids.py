"""Tables as the page holds them: cells of text, and the bank that each row is about."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from optnet.results.table import Table

Kind = Literal["bank", "number", "word", "text", "bar"]
# A bar is its label and the widths of its two parts. A row starts with its bank's position.
Cell = str | tuple[str, float, float]
Row = list[Cell | int | None]

_MOST_CELLS = 100_000
_SHOWN_ROWS = 12
_WRITTEN_ROWS = 60
_LONGEST_WORD = 28


@dataclass(frozen=True)
class Grid:
    """`rows` has one list, or one for each run. The whole table has `length` rows.

    The first `written` are in the markup, for print and for a reader without scripts. The script
    starts with `shown`.
    """

    key: str
    title: str
    columns: Mapping[str, Kind]
    rows: list[list[Row]]
    length: int
    written: int
    shown: int
    note: str = ""

    @classmethod
    def of(
        cls, key: str, table: Table, positions: Mapping[str, int], shorten: Callable[[str], str]
    ) -> "Grid":
        """`positions` gives the place in the system of each bank's id. `shorten` cuts paths."""
        length = len(table.frame)
        cells = table.text(_MOST_CELLS // table.frame.shape[1])
        ids = table.frame["bank"].head(len(cells)) if "bank" in table.frame else [""] * len(cells)
        banks = [positions.get(bank) for bank in ids]
        names = [name for name in ("name", "bank") if name in cells and "bank" in table.frame]
        columns: dict[str, Kind] = {}
        for heading, numeric in zip(cells.columns, table.numeric(), strict=True):
            if heading in names[:1]:
                columns[heading] = "bank"
            elif numeric:
                columns[heading] = "number"
            else:
                long = max(map(len, cells[heading]), default=0) > _LONGEST_WORD
                columns[heading] = "text" if long else "word"
        rows: list[Row] = [
            [bank, *map(shorten, row)]
            for bank, row in zip(banks, cells.to_numpy().tolist(), strict=True)
        ]
        written = min(len(rows), max(table.rows, _WRITTEN_ROWS))
        shown = length if length <= 2 * _SHOWN_ROWS else _SHOWN_ROWS
        return cls(key, table.title, columns, [rows], length, written, shown, table.note)

    def to_dict(self) -> dict[str, object]:
        return {
            "title": self.title,
            "headings": list(self.columns),
            "kinds": list(self.columns.values()),
            "rows": self.rows,
            "written": self.written,
            "shown": self.shown,
        }
