"""What is drawn from an exercise's files, and the steps that both kinds of exercise share."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import pandas as pd

from optnet.errors import InputError
from optnet.files.eba.layouts import Date
from optnet.files.eba.ledger import BLANK, Ledger, add, by_bank
from optnet.files.eba.metadata import Metadata

Kind = Literal["stress test", "transparency exercise"]
INTERBANK = "Interbank"
LEFT_OUT = "left out of the system"
ZERO = "taken as 0"
AT_END = "figure at the end"
ON_OTHERS = "those declines are measured on the other banks, and are 0 if there are none"
AS_ASSETS = "taken to equal its interbank assets"


class Missing(NamedTuple):
    """A figure that a bank lacks, what was done about it, and the exposure codes concerned."""

    bank: str
    figure: str
    done: str
    exposures: str = ""


@dataclass(frozen=True, eq=False)
class Extract:
    """`tables` are the system's files by name, and `names` covers the banks left out too.

    `codes` accounts for every row of the files, and `gaps` holds each bank against its own total.
    """

    kind: Kind
    year: int
    dates: tuple[Date, ...]
    items: list[int]
    tables: dict[str, pd.DataFrame]
    names: dict[str, str]
    classes: pd.DataFrame
    ratios: pd.DataFrame
    codes: pd.DataFrame
    gaps: pd.DataFrame
    missing: list[Missing]

    def accounts(self) -> dict[str, pd.DataFrame]:
        """The tables `codes`, `gaps` (largest first) and `missing`, with the banks' names."""
        gaps = self.gaps.sort_values("share", key=abs, ascending=False, kind="stable")
        missing = pd.DataFrame(self.missing, columns=list(Missing._fields))
        return {"codes": self.codes, "gaps": self._named(gaps), "missing": self._named(missing)}

    def _named(self, table: pd.DataFrame) -> pd.DataFrame:
        named = table.reset_index(drop=True)
        named.insert(1, "name", [self.names[bank] for bank in named["bank"]])
        return named


def choose_banks(
    ledger: Ledger, tier1: "pd.Series[float]", exposures: pd.DataFrame
) -> tuple[list[str], list[Missing]]:
    """The banks that have exposures and Tier 1 capital. The rows of the others get no use."""
    held = by_bank(exposures)
    banks, missing = [], []
    for bank in ledger.banks():
        if not held.get(bank, 0) > 0:
            missing.append(Missing(bank, "exposures", LEFT_OUT))
        elif not tier1.get(bank, 0) > 0:
            missing.append(Missing(bank, "positive Tier 1 capital", LEFT_OUT))
        else:
            banks.append(bank)
    if not banks:
        raise InputError(
            f"No bank has both exposures and Tier 1 capital. {ledger.database.contents()} Give "
            "files of one exercise."
        )
    ledger.keep_banks(banks)
    return banks, missing


def by_class(rows: pd.DataFrame, banks: list[str], classes: Iterable[int]) -> pd.DataFrame:
    """A row per bank and a column per class, NaN where the files have nothing."""
    sums = {code: by_bank(rows[rows["code"] == code]) for code in classes}
    return pd.DataFrame(sums, index=banks, dtype=float)


def usable(amounts: pd.DataFrame) -> tuple[pd.DataFrame, list[Missing]]:
    """The amounts with 0 for those that are absent or negative, and whose those are."""
    missing = []
    for figure, lacking in (
        ("figure for some classes", amounts.isna() & amounts.notna().any()),
        ("figure for some classes but a negative one", amounts < 0),
    ):
        for bank in amounts.index[lacking.any(axis=1)]:
            codes = amounts.columns[lacking.loc[bank].to_numpy(dtype=bool)]
            missing.append(Missing(bank, figure, ZERO, joined(codes)))
    return amounts.fillna(0).clip(lower=0), missing


def patched(ledger: Ledger, counted: pd.DataFrame, banks: Collection[str]) -> list[Missing]:
    """The banks whose amounts were blank, or had to be added up from what may not be all parts."""
    blank = ledger.used_as(BLANK)
    blank = blank[blank["bank"].isin(banks) & (blank["country"] == 0) & (blank["countryrank"] == 0)]
    by_country = counted[counted["country"] != 0]
    return [
        *lacking(blank, "amount in some rows", "the blank rows are left out"),
        *lacking(
            by_country, "total over countries", "those listed are summed, which may not be all"
        ),
    ]


def lacking(rows: pd.DataFrame, figure: str, done: str) -> list[Missing]:
    """One entry for each bank that has any of these rows."""
    exposures = rows.groupby("bank", sort=False)["exposure"]
    return [Missing(str(bank), figure, done, joined(set(x) - {0})) for bank, x in exposures]


def joined(codes: Iterable[int]) -> str:
    return ", ".join(map(str, sorted(codes)))


def class_table(
    amounts: pd.DataFrame, counted: pd.DataFrame, labels: Mapping[int, str]
) -> pd.DataFrame:
    """For each column of `amounts`, its sum and what that was made of."""
    rows = []
    for code, label in labels.items():
        own = counted[counted["code"] == code]
        headers = ",".join(own["summed_over"].unique()).split(",")
        rows.append(
            {
                "code": str(code),
                "asset": label,
                "start": add(amounts[code].fillna(0).clip(lower=0)),
                "banks_without": int(amounts[code].isna().sum()),
                "summed_over": ", ".join(dict.fromkeys(filter(None, headers))),
                "from_exposures": joined(own["exposure"].unique()),
            }
        )
    return pd.DataFrame(rows)


def gap_table(counted: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """Each bank's classes against the files' own total, over the approaches that have a total."""
    books = ["bank", "approach"]
    total = by_bank(totals)
    summed = by_bank(counted.merge(totals[books].drop_duplicates(), on=books))
    gaps = pd.DataFrame({"summed": summed.reindex(total.index, fill_value=0), "total": total})
    gaps["gap"] = [add(pair) for pair in zip(gaps["summed"], -gaps["total"], strict=True)]
    size = gaps["total"].abs().where(gaps["total"] != 0, gaps["summed"].abs())
    gaps["share"] = (gaps["gap"] / size).fillna(0)
    return gaps.rename_axis("bank").reset_index()


def system_tables(
    figures: pd.DataFrame, holdings: pd.DataFrame, metadata: Metadata
) -> dict[str, pd.DataFrame]:
    """The banks and holdings tables, from frames that have a row per bank."""
    banks = figures.copy()
    banks.insert(0, "name", [metadata.names[bank] for bank in banks.index])
    banks.insert(1, "country", [metadata.homes[bank] for bank in banks.index])
    tables = {"banks": banks, "holdings": holdings}
    return {name: table.rename_axis("bank").reset_index() for name, table in tables.items()}
