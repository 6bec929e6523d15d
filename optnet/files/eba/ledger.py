"""The rows of an exercise's files, and what became of each, so that none is dropped in silence."""

from collections.abc import Collection, Iterable
from decimal import Decimal
from itertools import islice

import numpy as np
import pandas as pd

from optnet.data.arrays import exactly
from optnet.errors import InputError, listing
from optnet.files.eba.layouts import AGGREGATE_LEI, NESTED, Date
from optnet.files.eba.rows import Database

FIGURE = ["bank", "period", "scenario", "item", "exposure"]

AGGREGATE = "not used: an aggregate of banks"
BANK_LEFT_OUT = "not used: its bank is left out"
BLANK = "not used: blank"
BREAKDOWN = "not used: breaks down another row"
OTHER_DATE = "not used: another period or scenario"
NOT_NEEDED = "not used: no figure of a system needs it"
REPEATED = "not used: repeats another sheet"


def add(amounts: Iterable[float]) -> float:
    """The sum of the decimals that were typed, to the fifteen digits that a float is sure of."""
    with exactly():
        total = sum(Decimal(repr(float(amount))) for amount in amounts)
    return float(f"{total:.15g}")


def by_bank(rows: pd.DataFrame) -> "pd.Series[float]":
    return rows.groupby("bank", sort=False)["amount"].agg(add).astype(float)


def at(rows: pd.DataFrame, date: Date) -> pd.DataFrame:
    return rows[(rows["period"] == date.period) & (rows["scenario"] == date.scenario)]


class Ledger:
    """Each row has one use, which is the first that it is given."""

    def __init__(self, database: Database, dates: Collection[Date]):
        self.database = database
        rows = database.rows
        self._uses = pd.Series(OTHER_DATE, index=rows.index, dtype=object)
        dated = pd.concat([at(rows, date) for date in set(dates)]).sort_index()
        self._uses[dated.index] = NOT_NEEDED
        self._dated = dated
        self.record(dated[dated["bank"].str.upper() == AGGREGATE_LEI], AGGREGATE)

    def record(self, rows: pd.DataFrame, use: "str | pd.Series[str]") -> None:
        """Say what became of these rows, unless that has been said."""
        fresh = rows.index[self._uses[rows.index] == NOT_NEEDED]
        self._uses[fresh] = use if isinstance(use, str) else use[fresh]

    def used_as(self, use: str) -> pd.DataFrame:
        return self._dated[self._uses[self._dated.index] == use]

    def unused(self, items: Collection[int]) -> pd.DataFrame:
        """The rows of these items that have no use yet."""
        rows = self._dated[self._dated["item"].isin(items)]
        return rows[self._uses[rows.index] == NOT_NEEDED]

    def banks(self) -> list[str]:
        """Every bank in the files, at any date."""
        return [bank for bank in self.database.names if bank.upper() != AGGREGATE_LEI]

    def keep_banks(self, banks: Collection[str]) -> None:
        self.record(self._dated[~self._dated["bank"].isin(banks)], BANK_LEFT_OUT)

    def totals(self, rows: pd.DataFrame, besides: Collection[str] = ()) -> pd.DataFrame:
        """As `once_each`, but parts never stand in for a total, save in the columns `besides`.

        A column in which no row is a total is taken to describe the rows, not to break them down.
        """
        parts = pd.Series(False, index=rows.index)
        for column in self.database.dimensions:
            if column not in besides and (rows[column] == 0).any():
                parts |= rows[column] != 0
        self.record(rows[parts], BREAKDOWN)
        return self.once_each(rows[~parts])

    def once_each(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows that cover each figure exactly once: its total, or failing that its parts.

        The column `summed_over` is added, which names the breakdowns that a row's figure adds up.
        """
        self.record(rows[rows["amount"].isna()], BLANK)
        rows = rows[rows["amount"].notna()].assign(summed_over="")
        key = list(FIGURE)
        for column, header in self.database.dimensions.items():
            if rows[column].any():
                repeats = _breakdowns(rows, key, column)
                self.record(rows[repeats], BREAKDOWN)
                rows = rows[~repeats].copy()
                rows.loc[_summed(rows, key, column), "summed_over"] += f"{header},"
                key.append(column)
        # The EBA prints a few figures on two sheets.
        again = rows.duplicated([*key, "amount"]) & ~rows.duplicated([*key, "sheet"])
        self.record(rows[again], REPEATED)
        rows = rows[~again]
        _require_sound(rows, key)
        return rows

    def account(self) -> pd.DataFrame:
        """The count and sum of the rows, for each item, exposure and use. Every row is in it."""
        rows = self.database.rows[["item", "exposure", "period", "scenario", "amount"]]
        rows = rows.assign(use=self._uses, amount=rows["amount"].replace(np.inf, np.nan))
        dates = ["period", "scenario"]
        rows = rows.astype(dict.fromkeys(dates, "Int64"))
        rows.loc[rows["use"] == OTHER_DATE, dates] = pd.NA
        groups = rows.groupby(["item", "exposure", *dates, "use"], dropna=False)["amount"]
        account = groups.agg(["size", "sum"]).reset_index().rename(columns={"size": "rows"})
        account["sum"] = [float(f"{total:.13g}") for total in account["sum"]]
        for column in dates:
            account[column] = account[column].astype(object).where(account[column].notna(), None)
        return account[["item", "exposure", *dates, "rows", "sum", "use"]]


def _breakdowns(rows: pd.DataFrame, key: list[str], column: str) -> "pd.Series[bool]":
    """Which rows are parts, in this column, of another row with the same key. Code 0 is a total."""
    figures = rows.groupby(key).ngroup()

    def beside(code: int) -> "pd.Series[bool]":
        return figures.isin(figures[rows[column] == code])

    parts = (rows[column] != 0) & beside(0)
    for part, whole in NESTED.get(column, {}).items():
        parts |= (rows[column] == part) & beside(whole)
    return parts


def _summed(rows: pd.DataFrame, key: list[str], column: str) -> "pd.Series[bool]":
    if column == "country":  # Only the largest are listed, so even one is not the whole.
        return rows[column] != 0
    return rows.groupby(key)[column].transform("nunique") > 1


def _require_sound(rows: pd.DataFrame, key: list[str]) -> None:
    """Refuse amounts that are not numbers, and figures that are given twice."""
    faults = [
        f"{row.source}, row {row.row}: the amount is not a number. Correct it, or leave it blank."
        for row in rows[np.isinf(rows["amount"])].head(10).itertuples()
    ]
    twice = rows[rows.duplicated(key, keep=False)]
    for _, same in islice(twice.groupby(key, sort=False), 10):
        first, second = same.iloc[0], same.iloc[1]
        elsewhere = "" if first["source"] == second["source"] else f" of {first['source']}"
        faults.append(
            f"{second['source']}, row {second['row']}: it gives the same figure as row "
            f"{first['row']}{elsewhere}. Keep one."
        )
    if faults:
        raise InputError("\n".join(faults))


def require_items(database: Database, items: Collection[int], what: str, remedy: str) -> None:
    """Refuse files that have none of these items."""
    if not database.rows["item"].isin(items).any():
        wanted = "none of the items" if len(items) > 1 else "no item"
        raise InputError(
            f"The files have {wanted} {listing(items)} ({what}). {database.contents()} {remedy}"
        )


def require_date(database: Database, items: Collection[int], date: Date, remedy: str) -> None:
    """Refuse files that have these items only at other dates."""
    rows = database.rows[database.rows["item"].isin(items)]
    if at(rows, date).empty:
        held = sorted(set(zip(rows["period"], rows["scenario"], strict=True)))
        dates = (f"{period} ({scenario})" if scenario else period for period, scenario in held)
        under = f" under scenario {date.scenario}" if date.scenario else ""
        raise InputError(
            f"{listing(rows['source'].unique())}: there is no period {date.period}{under} for "
            f"{listing(sorted(rows['item'].unique()))}, only {listing(dates, 12)}. {remedy}"
        )
