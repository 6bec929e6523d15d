"""One table under its header: its labels, its numbers and every fault found in them."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from optnet.data.arrays import Floats, Mask
from optnet.errors import InputError, counted, listing
from optnet.files import numbers
from optnet.files.context import Reading
from optnet.files.numbers import Readings
from optnet.files.words import SYNONYMS, header_key, is_total, loose, tidy

_FAULTS_SHOWN = 40


@dataclass
class Sheet:
    """Columns of text and floats. Faults gather until `finish` reports them all at once."""

    source: str
    header: list[str]
    columns: list[np.ndarray]
    rows: np.ndarray
    reading: Reading
    point_is_plain: bool = True
    faults: list[tuple[int, str]] = field(default_factory=list)

    def notice(self, text: str) -> None:
        self.reading.notices.append(f"{self.source}: {text}")

    def fault(self, at: int | None, text: str) -> None:
        """Record a fault of the row at position `at`, or of the whole table."""
        row = 0 if at is None else int(self.rows[at])
        self.faults.append((row, f"{self.source}{f', row {row}' if row else ''}: {text}"))

    def finish(self) -> None:
        if self.faults:
            lines = [text for _, text in sorted(self.faults, key=lambda fault: fault[0])]
            if len(lines) > _FAULTS_SHOWN:
                lines[_FAULTS_SHOWN:] = [f"… and {len(lines) - _FAULTS_SHOWN:,} more faults."]
            raise InputError("\n".join(lines))

    def find(self, name: str) -> int | None:
        """The column with this name, or else with the first of its synonyms that is there."""
        keys = [header_key(header) for header in self.header]
        for word in SYNONYMS.get(name, loose(name)).split():
            if keys.count(word) > 1:
                self.fault(None, f"more than one column is headed {name}. Keep one.")
            if word in keys:
                return keys.index(word)
        return None

    def missing(self, *names: str) -> InputError:
        found = listing((f"'{header[:40]}'" for header in self.header if header), 20)
        return InputError(
            f"{self.source}: no column is headed {' or '.join(names)}. The headers found are "
            f"{found}. Add or rename the column."
        )

    def require(self, name: str) -> int:
        if (column := self.find(name)) is None:
            raise self.missing(name)
        return column

    def amount_columns(self, besides: Collection[int | None]) -> list[int]:
        """The other columns, without those of remarks: words alone, and no figure in any row."""
        columns = [at for at, name in enumerate(self.header) if name and at not in besides]
        remarks = [at for at in columns if _holds_remarks(self.columns[at])]
        if remarks:
            self.notice(f"ignored the text in {listing(self.header[at] for at in remarks)}.")
        return [at for at in columns if at not in remarks]

    def keep(self, rows: Mask) -> None:
        self.columns = [column[rows] for column in self.columns]
        self.rows = self.rows[rows]

    def text(self, column: int) -> list[str]:
        return [
            cell if isinstance(cell, str) else as_text(cell)
            for cell in self.columns[column].tolist()
        ]

    def labels(self, column: int, what: str, unique: bool = True) -> list[str]:
        """A column of names, none blank and, if `unique`, none repeated."""
        labels = self.text(column)
        keys = [x if x.isalnum() and x.isascii() else tidy(x) for x in labels]
        if "" in keys or (unique and len(set(keys)) < len(keys)):
            first: dict[str, int] = {}
            for at, key in enumerate(keys):
                if not key:
                    self.fault(at, f"the {what} is blank. Name it, or delete the row.")
                elif unique and first.setdefault(key, at) != at:
                    row = self.rows[first[key]]
                    self.fault(at, f"{what} {labels[at]} is also in row {row}. Keep one row.")
        return labels

    def numbers(
        self, columns: Sequence[int], owners: Sequence[str], shares: Sequence[int] = ()
    ) -> Floats:
        """The columns as floats: NaN where blank, infinite where a fault was recorded.

        Only the `shares` columns may hold percentages. `owners` names each row in messages.
        """
        cells = [self.columns[column] for column in columns]
        texts = (x for cell in cells if cell.dtype == object for x in cell.tolist())
        read = {
            text: numbers.readings(text)
            for text in dict.fromkeys(x for x in texts if isinstance(x, str))
            if text.casefold() not in numbers.BLANKS
        }
        mark = self._decimal_mark(read, cells)
        values = np.empty((self.rows.size, len(columns)))
        for slot, column in enumerate(columns):
            values[:, slot] = self._column(column, owners, read, mark, column in shares)
        return values

    def refuse(self, wrong: Mask, columns: Sequence[int], owners: Sequence[str], why: str) -> None:
        """Record a fault for each marked cell of an array from `numbers`."""
        for at, slot in np.argwhere(wrong.reshape(self.rows.size, -1))[:1000].tolist():
            cell = as_text(self.columns[columns[slot]][at])
            shown = f"{cell[:40]}, {why}" if cell else why
            self.fault(at, f"{self.header[columns[slot]]} of {owners[at]} is {shown}")

    def zero_blanks(self, values: Floats) -> None:
        if blanks := int(np.isnan(values).sum()):
            self.notice(f"{counted(blanks, 'blank cell')} read as zero.")
            values[np.isnan(values)] = 0

    def totals(self, labels: Sequence[str], values: Floats, what: str) -> Mask:
        """Which rows of `values` are labelled as a total and are the sum of the rest."""
        found = np.zeros(len(labels), dtype=bool)
        named = [at for at, x in enumerate(labels) if x[:1].isalpha() and is_total(x)]
        if not named or len(labels) == 1:
            return found
        finite = np.where(np.isfinite(values), values, 0)
        rest = np.delete(finite, named, axis=0).sum(axis=0)
        # Published totals are rounded apart from their parts.
        whole = np.all(finite == finite.round(), axis=0)
        slack = 1e-3 * np.abs(rest) + np.where(whole, 0.5, 0.005) * min(len(labels), 4) ** 0.5
        for at in named:
            found[at] = np.all((np.abs(finite[at] - rest) <= slack) | ~np.isfinite(values[at]))
            self.notice(
                f"the {what} '{labels[at]}' is the sum of the others, and was dropped."
                if found[at]
                else f"the {what} '{labels[at]}' is not the sum of the others, so it was kept. "
                "Delete it if it is a total."
            )
        return found

    def match(
        self, labels: Sequence[str], known: Sequence[str], what: str, in_rows: bool = True
    ) -> np.ndarray:
        """Each label's position among `known`, or -1 and a fault. Case and spacing may differ."""
        position = {label: at for at, label in enumerate(known)}
        if strangers := set(labels) - position.keys():
            alike: dict[str, list[int]] = {}
            for at, label in enumerate(known):
                alike.setdefault(_folded(label), []).append(at)
            for label in strangers:
                if len(matches := alike.get(_folded(label), [])) == 1:
                    position[label] = matches[0]
        found = np.array([position.get(label, -1) for label in labels], dtype=np.intp)
        unknown = {labels[at]: at for at in np.flatnonzero(found < 0).tolist()[::-1] if labels[at]}
        for label, at in unknown.items():
            near = difflib.get_close_matches(label, known[:2000], 1) if len(unknown) < 20 else []
            hint = f"Did you mean {near[0]}?" if near else f"The choices are {listing(known, 8)}."
            self.fault(at if in_rows else None, f"unknown {what} {label}. {hint}")
        return found

    def match_once(
        self, labels: Sequence[str], known: Sequence[str], what: str, in_rows: bool = True
    ) -> np.ndarray:
        """As `match`, where no two labels may mean the same thing."""
        found = self.match(labels, known, what, in_rows)
        first: dict[int, int] = {}
        for at, position in enumerate(found.tolist()):
            earlier = first.setdefault(position, at)
            if position >= 0 and earlier != at and not (in_rows and labels[earlier] == labels[at]):
                self.fault(at if in_rows else None, f"{what} {known[position]} is given twice.")
        return found

    def _decimal_mark(self, read: dict[str, Readings], cells: list[np.ndarray]) -> str:
        point, comma, either = numbers.evidence(read.items(), self.point_is_plain)

        def at(text: str) -> int:
            found = (x.tolist().index(text) for x in cells if text in x.tolist())
            return int(min(found))

        if point and comma:
            self.fault(
                at(comma),
                f"{comma} has a decimal comma, but {point} in row {self.rows[at(point)]} has a "
                "decimal point. Use one mark in the whole file.",
            )
            self.finish()
        if either and not (point or comma or self.reading.decimal):
            self.fault(
                at(either),
                f"{either} could be {read[either].point:g} or {read[either].comma:g}. Say which "
                "mark is the decimal one, with --decimal . or --decimal ,",
            )
            self.finish()
        if point or comma:
            return "." if point else ","
        return (self.reading.decimal or ".") if either or not self.point_is_plain else "."

    def _column(
        self,
        column: int,
        owners: Sequence[str],
        read: dict[str, Readings],
        mark: str,
        share: bool,
    ) -> Floats:
        cells = self.columns[column]
        wrong, percent = np.zeros((2, cells.size), dtype=bool)
        if cells.dtype == object:
            values = np.full(cells.size, np.nan)
            for at, cell in enumerate(cells.tolist()):
                if not isinstance(cell, str):
                    values[at] = cell
                elif both := read.get(cell):
                    value = both.under(mark)
                    wrong[at], percent[at] = value is None, both.percent
                    values[at] = value or 0
        else:
            values = cells.astype(float)
        self.refuse(wrong, [column], owners, "which is not a number. Type the number alone.")
        size = np.abs(values)
        extreme = (size > numbers.LARGEST) | ((size > 0) & (size < numbers.SMALLEST))
        limit = f"{numbers.MAX_DIGITS} characters, and {numbers.SMALLEST} to {numbers.LARGEST}"
        self.refuse(extreme, [column], owners, f"past the limits of {limit}. Round or rescale it.")
        values[wrong | extreme] = np.inf
        if not share:
            self.refuse(percent, [column], owners, "a percentage. Give an amount.")
        elif "%" in self.header[column] or "percent" in self.header[column].casefold():
            self._in_percent(column, values, np.isfinite(values) & ~percent)
        return values

    def _in_percent(self, column: int, values: Floats, bare: Mask) -> None:
        if 0 < np.abs(values[bare]).max(initial=0) <= 1:
            self.fault(
                None,
                f"'{self.header[column]}' says percent, but its numbers could be fractions. Write "
                "% after each number, or take it out of the header.",
            )
        values[bare] = [float(f"{value:.15g}") for value in values[bare] / 100]


def as_text(cell: Any) -> str:
    """A cell as a label: a workbook's 7.0 is bank 7."""
    if isinstance(cell, str):
        return cell
    if cell != cell:
        return ""
    return str(int(cell)) if float(cell).is_integer() else repr(float(cell))


def _holds_remarks(cells: np.ndarray) -> bool:
    words = False
    for cell in cells if cells.dtype == object else ():
        text = as_text(cell)
        # A spreadsheet's error or formula stands where a number should be.
        if text.startswith(("#", "=")) or any(map(str.isdigit, text)):
            return False
        words = words or text.casefold() not in numbers.BLANKS
    return words


def _folded(label: str) -> str:
    return tidy(label.replace("_", " ")).casefold()
