"""The account of a reading, and the sums by which a user can check it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

import pandas as pd

from optnet.data.account import AMOUNTS, CLASS, LEFT_OUT, ColumnUse, TableAccount
from optnet.data.arrays import Floats
from optnet.errors import counted
from optnet.results.base import Result
from optnet.results.oddities import direct_losses, oddities, total_assets
from optnet.results.table import Table, show


class ColumnFacts(TypedDict):
    column: str
    role: str
    unit: str | None
    converted_to: str | None


class FileFacts(TypedDict):
    table: str
    file: str
    form: str
    rows: int
    period: str | None
    columns: list[ColumnFacts]
    notes: list[str]


@dataclass(frozen=True, eq=False, repr=False)
class Description(Result):
    """How each file was read, and the system's sums. A sum that cannot be had is None."""

    @property
    def files(self) -> list[FileFacts]:
        return [_file_facts(table) for table in self.system.account]

    @property
    def banks(self) -> int:
        return len(self.system.banks)

    @property
    def classes(self) -> dict[str, float]:
        """Each asset class's sum over the banks."""
        if (holdings := self.system.holdings) is None:
            return {}
        return dict(zip(holdings.classes, map(_sum, holdings.amounts.T), strict=True))

    @property
    def equity(self) -> float | None:
        return None if self.system.equity is None else _sum(self.system.equity)

    @property
    def interbank_assets(self) -> float:
        return _sum(self.system.totals.assets[: self.banks])

    @property
    def interbank_liabilities(self) -> float:
        return _sum(self.system.totals.liabilities[: self.banks])

    @property
    def total_assets(self) -> float | None:
        return None if (assets := total_assets(self.system)) is None else _sum(assets)

    @property
    def direct_loss(self) -> float | None:
        return None if (losses := direct_losses(self.system)) is None else _sum(losses)

    @cached_property
    def _odd(self) -> list[str]:
        return oddities(self.system)

    @property
    def warnings(self) -> list[str]:
        return self._odd

    @property
    def conclusion(self) -> str:
        parts = [f"{counted(self.banks, 'bank')} lend each other {show(self.interbank_assets)}."]
        if self.equity and self.total_assets:
            parts.append(
                f"Their total assets are {show(self.total_assets)}, or "
                f"{show(self.total_assets / self.equity)} times their equity."
            )
        if self.direct_loss is not None:
            verb = "takes" if self.direct_loss >= 0 else "adds"
            parts.append(f"The shock {verb} {show(abs(self.direct_loss))}, before any contagion.")
        if self.warnings:
            parts.append(f"{counted(len(self.warnings), 'thing looks', 'things look')} odd.")
        return " ".join([*parts, "No model was run."])

    def tables(self) -> dict[str, Table]:
        account = self.system.account
        files = pd.DataFrame(
            [(x.table, x.file, x.form, x.rows, x.period) for x in account],
            columns=["table", "file", "form", "rows", "period"],
        )
        columns = pd.DataFrame(
            [(x.file, *row) for x in account for row in _column_rows(x)],
            columns=["file", "column", "taken_for", "unit"],
        )
        notes = pd.DataFrame(
            [(x.file, note.text) for x in account for note in x.notes], columns=["file", "note"]
        )
        return {
            "files": Table("The files", files),
            "columns": Table("What each column was taken for", columns, main=True),
            "left_out": Table("What was left out or assumed, and why", notes, main=True),
            "sums": self._sums(),
        }

    def _sums(self) -> Table:
        losses = direct_losses(self.system)
        falls = losses.sum(axis=0).tolist() if losses is not None else [None] * len(self.classes)
        rows = [
            ("total assets", self.total_assets, self.direct_loss),
            ("equity", self.equity, None),
            ("interbank assets", self.interbank_assets, None),
            ("interbank liabilities", self.interbank_liabilities, None),
            *((name, x, fall) for (name, x), fall in zip(self.classes.items(), falls, strict=True)),
        ]
        frame = pd.DataFrame(rows, columns=["item", "sum", "direct_loss"]).dropna(subset="sum")
        frame = frame.astype({"sum": float, "direct_loss": float}).reset_index(drop=True)
        frame.insert(2, "share_of_assets", frame["sum"] / (self.total_assets or float("nan")))
        frame["fall"] = frame["direct_loss"] / frame["sum"].where(frame["sum"] != 0)
        unit = f", in {self.system.unit}" if str(self.system.unit) else ""
        shares = ("share_of_assets", "fall")
        return Table(f"Sums over all banks{unit}", frame, shares=shares, main=True)

    def _facts(self) -> dict[str, object]:
        sums = (
            "equity",
            "interbank_assets",
            "interbank_liabilities",
            "total_assets",
            "direct_loss",
        )
        return {
            "files": self.files,
            "banks": self.banks,
            "classes": self.classes,
            **{name: getattr(self, name) for name in sums},
            "unit": str(self.system.unit) or None,
        }


def _sum(values: Floats) -> float:
    """To fifteen digits, so that 0.1 and 0.2 make 0.3."""
    return float(f"{values.sum():.15g}")


def _file_facts(table: TableAccount) -> FileFacts:
    columns = [
        ColumnFacts(
            column=use.header,
            role=use.role or LEFT_OUT,
            unit=str(use.unit) or None,
            converted_to=None if use.converted is None else str(use.converted),
        )
        for use in table.columns
    ]
    return FileFacts(
        table=table.table,
        file=table.file,
        form=table.form,
        rows=table.rows,
        period=table.period,
        columns=columns,
        notes=[note.text for note in table.notes],
    )


def _column_rows(table: TableAccount) -> list[tuple[str, str, str]]:
    """One row for each role and unit, so that twenty classes do not take twenty rows."""
    alike: dict[tuple[str, str], list[str]] = {}
    for use in table.columns:
        alike.setdefault((_role(table, use), _unit(use)), []).append(use.header or "(no header)")
    return [
        (", ".join(names[:3]) + (f" and {len(names) - 3:,} more" if names[3:] else ""), *key)
        for key, names in alike.items()
    ]


def _role(table: TableAccount, use: ColumnUse) -> str:
    if table.table == "shock" and use.role == CLASS:
        return "fall of that class"
    return (use.role or LEFT_OUT).replace("_", " ")


def _unit(use: ColumnUse) -> str:
    if use.converted is not None:
        return f"{use.unit} → {use.converted}"
    return str(use.unit) or ("not stated" if use.role in (*AMOUNTS, "amount") else "")
