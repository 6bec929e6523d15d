"""The values that a table passes through: a `Grid` of cells, then a `Sheet` of headed columns."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from optnet.data.account import FRAME, Note, Unit
from optnet.data.arrays import Floats, Indices, Mask
from optnet.errors import InputError
from optnet.sheets.words import header_key

Cell = str | float
# Objects, each a `Cell`; or one of numpy's own number types, from a frame.
CellArray = NDArray[np.generic]

_FAULTS_SHOWN = 40


@dataclass(frozen=True)
class Origin:
    """Where a table came from, and how its text is to be read.

    Errors name `source`, the path as typed; notices name `name`, which has no folder. `decimal`
    and `encoding` are the user's, and settle only what the file itself leaves open.
    """

    source: str
    name: str
    decimal: str | None = None
    encoding: str | None = None
    path: Path | None = None
    digest: str = ""
    form: str = FRAME
    delimiter: str = ","

    def within(self, part: str) -> Origin:
        """The origin of a workbook's sheet, or of an archive's file."""
        return replace(self, source=f"{self.source}, {part}", name=f"{self.name}, {part}")


class Fault(NamedTuple):
    """What is wrong in a row of the file, or in the whole table if `row` is 0."""

    row: int
    text: str


@dataclass(frozen=True, eq=False)
class Grid:
    """A file's cells, as stripped text and floats. `lengths` counts those written in each row."""

    origin: Origin
    cells: NDArray[np.object_]
    lengths: Indices | None = None
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class Column:
    """Cells under a header, with the file's number for each one's row, or 0 if it has none.

    `below` is the text under the header, in a row of units or descriptions, and `above` that of
    the group which it is in. Later steps give the column a `role`, a `label` that it shares with
    the columns it is to be added to, and its `values` in `unit`, or in `converted` if that is
    set.
    """

    header: str
    cells: CellArray
    rows: Indices
    below: str = ""
    role: str = ""
    label: str = ""
    values: Floats = field(default_factory=lambda: np.empty(0))
    unit: Unit = Unit()  # noqa: RUF009
    converted: Unit | None = None
    above: str = ""

    @property
    def key(self) -> str:
        return header_key(self.header)

    def texts(self) -> list[str]:
        return list(self._texts)

    @cached_property
    def _texts(self) -> list[str]:
        return _texts(self.cells)

    def factorized(self) -> tuple[Indices, list[str]]:
        """Each cell's position among the distinct texts, and those texts, in their first order."""
        return self._factorized

    @cached_property
    def _factorized(self) -> tuple[Indices, list[str]]:
        codes, distinct = pd.factorize(self.cells)
        if self.cells.dtype.kind in "iu":
            return codes, self.texts() if distinct.size == codes.size else _texts(distinct)
        if (codes < 0).any():
            codes, distinct = pd.factorize(self.cells, use_na_sentinel=False)
        texts = _texts(distinct)
        if len(set(texts)) == len(texts):
            return codes, texts
        # The number 7 and the text '7' are one label.
        position = {text: at for at, text in enumerate(dict.fromkeys(texts))}
        return np.array([position[text] for text in texts], dtype=np.intp)[codes], list(position)

    def text(self, at: int) -> str:
        return as_text(self.cells[at])

    def take(self, which: Mask | Indices) -> Column:
        values = self.values[which] if self.values.size else self.values
        return replace(self, cells=self.cells[which], rows=self.rows[which], values=values)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table, with notes of what has been left out of it so far.

    Faults gather until `checked` reports them all at once. `title` is the text around the table.
    """

    origin: Origin
    columns: tuple[Column, ...]
    title: str = ""
    notes: tuple[Note, ...] = ()
    faults: tuple[Fault, ...] = ()

    @property
    def source(self) -> str:
        return self.origin.source

    @property
    def header(self) -> list[str]:
        return [column.header for column in self.columns]

    @property
    def size(self) -> int:
        """The number of rows."""
        return self.columns[0].cells.size

    @property
    def notices(self) -> list[str]:
        return [f"{self.origin.name}: {note.text}" for note in self.notes if not note.quiet]

    def find(self, header: str) -> Column | None:
        """The first column with this header, in any case and spacing, with or without a unit."""
        return next((x for x in self.columns if x.key == header_key(header)), None)

    def playing(self, *roles: str) -> list[Column]:
        """The columns that have one of the roles. Those with no role yet play ""."""
        return [column for column in self.columns if column.role in roles]

    def one(self, role: str) -> Column:
        return self.playing(role)[0]

    def keep(self, rows: Mask | Indices) -> Sheet:
        if rows.dtype == bool and rows.all():
            return self
        return replace(self, columns=tuple(column.take(rows) for column in self.columns))

    def with_columns(self, columns: Iterable[Column]) -> Sheet:
        return replace(self, columns=tuple(columns))

    def swapping(self, changed: dict[Column, Column]) -> Sheet:
        return self.with_columns(changed.get(column, column) for column in self.columns)

    def casting(self, columns: Iterable[Column], role: str) -> Sheet:
        return self.swapping({column: replace(column, role=role) for column in columns})

    def without(self, columns: Iterable[Column]) -> Sheet:
        unwanted = set(columns)
        return self.with_columns(column for column in self.columns if column not in unwanted)

    def noting(self, *texts: str, quiet: bool = False) -> Sheet:
        return replace(self, notes=self.notes + tuple(Note(text, quiet) for text in texts))

    def faulting(self, faults: Iterable[Fault]) -> Sheet:
        return replace(self, faults=self.faults + tuple(faults))

    def checked(self) -> Sheet:
        """The same sheet, if it has no fault."""
        if not self.faults:
            return self
        lines = [
            f"{self.source}{f', row {row}' if row else ''}: {text}"
            for row, text in sorted(dict.fromkeys(self.faults), key=lambda fault: fault.row)
        ]
        if len(lines) > _FAULTS_SHOWN:
            lines[_FAULTS_SHOWN:] = [f"… and {len(lines) - _FAULTS_SHOWN:,} more faults."]
        raise InputError("\n".join(lines))

    def error(self, text: str) -> InputError:
        return InputError(f"{self.source}: {text}")


def _texts(cells: CellArray) -> list[str]:
    listed: list[str] = cells.tolist()
    if cells.dtype.kind in "iu":
        return list(map(str, listed))
    return listed if set(map(type, listed)) == {str} else list(map(as_text, listed))


def as_text(cell: object) -> str:
    """A cell as a label: a workbook's 7.0 is bank 7."""
    if not isinstance(cell, float | np.floating):
        return str(cell)
    if cell != cell:
        return ""
    return str(int(cell)) if float(cell).is_integer() else repr(float(cell))
