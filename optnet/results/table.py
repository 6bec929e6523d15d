"""A titled table, and how its cells are shown."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from typing import TypeGuard

import numpy as np
import pandas as pd

_SHOWN_ROWS = 60
# From this size on, an amount is shown without decimals.
_LARGE = 1e8


@dataclass(frozen=True, eq=False)
class Table:
    """A titled DataFrame.

    `shares` names the columns of fractions, shown as percentages, and `in_full` those of
    parameters, shown with every digit. A screen or page shows the first `rows` rows, without the
    `hidden` columns; files get it all. With `rows=0` the table goes to files alone. A `main` table
    is shown even where there is only one screen for the whole result.
    """

    title: str
    frame: pd.DataFrame
    shares: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()
    rows: int = _SHOWN_ROWS
    note: str = ""
    in_full: tuple[str, ...] = ("theta", "beta")
    main: bool = False

    def text(self, rows: int | None = None) -> pd.DataFrame:
        """The cells as they are shown to a reader."""
        frame = self.frame.head(self.rows if rows is None else rows)
        return pd.DataFrame(
            {
                str(name).replace("_", " "): self._cells(name, frame[name].tolist())
                for name in frame.columns
                if name not in self.hidden
            },
            dtype=object,
        )

    def _cells(self, column: str, values: list[object]) -> list[str]:
        """Beside a large amount others lose their decimals too, or they would look the larger."""
        if any(is_number(x) and abs(x) >= _LARGE for x in values):
            values = [round(x) if is_number(x) and 1000 <= abs(x) < _LARGE else x for x in values]
        return [self._cell(column, value) for value in values]

    def _cell(self, column: str, value: object) -> str:
        if column in self.in_full and is_number(value) and not math.isnan(value):
            return repr(float(value)).removesuffix(".0")
        return show(value, column in self.shares)

    def numeric(self) -> list[bool]:
        """For each shown column, whether it holds numbers and so aligns to the right."""
        return [
            any(is_number(value) for value in self.frame[name].head(_SHOWN_ROWS).tolist())
            for name in self.frame.columns
            if name not in self.hidden
        ]

    @property
    def footnote(self) -> str:
        cut = len(self.frame) > self.rows
        shown = f"The first {self.rows} of {len(self.frame):,} rows." if cut else ""
        return f"{self.note} {shown}".strip()


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def show(value: object, share: bool = False) -> str:
    """One cell for a reader. A number that is not zero is never shown as zero."""
    if value is None or value is pd.NA or (isinstance(value, float) and np.isnan(value)):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not is_number(value):
        return str(value)
    if share:
        return f"{100 * value:#.2g}%" if 0 < abs(value) < 1e-3 else f"{value:.2%}"
    if abs(value) >= 1e12:
        return f"{value:.7g}"
    if isinstance(value, numbers.Integral) or value == 0 or abs(value) >= _LARGE:
        return f"{round(value):,}"
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.4g}"
