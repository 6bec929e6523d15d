"""The account of a reading: what each column was taken for, and what was left out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

_SCALES = {0: "", 3: "thousand", 6: "million", 9: "billion", 12: "trillion"}
_RATIOS = {0: "fraction", -2: "%", -3: "‰", -4: "basis points"}


# The roles of the columns that hold amounts of money, and of those that are not used.
AMOUNTS = ("interbank_assets", "interbank_liabilities", "equity", "total_assets")
CLASS = "asset class"
LEFT_OUT = "left out"
# The form of a table that was passed from Python.
FRAME = "DataFrame"


class Unit(NamedTuple):
    """A figure stands for itself times 10**`power`. None is what the table leaves unsaid."""

    currency: str | None = None
    power: int | None = None
    ratio: bool = False

    def over(self, default: Unit) -> Unit:
        """This unit, with what it leaves unsaid taken from another."""
        if self.ratio or (default.ratio and self != Unit()):
            return self
        power = default.power if self.power is None else self.power
        return Unit(self.currency or default.currency, power, default.ratio)

    def __str__(self) -> str:
        power = self.power or 0
        scale = (_RATIOS if self.ratio else _SCALES).get(power, f"× 1e{power}")
        return f"{self.currency or ''} {scale}".strip()


class Note(NamedTuple):
    """Something that a step left out or assumed. A `quiet` one is in the account alone."""

    text: str
    quiet: bool = False


class ColumnUse(NamedTuple):
    """A column, its role, the unit that it states, and the unit it was converted to, if any."""

    header: str
    role: str
    unit: Unit
    converted: Unit | None = None


@dataclass(frozen=True)
class TableAccount:
    """How one table was read. `file` is a name, with no folder."""

    table: str
    file: str
    form: str
    rows: int
    columns: tuple[ColumnUse, ...]
    notes: tuple[Note, ...]
    period: str | None = None
