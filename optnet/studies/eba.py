"""The paper's data pipeline: from the EBA's stress-test files to a system."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optnet.data.system import System
from optnet.data.totals import Totals
from optnet.errors import InputError, listing
from optnet.files.context import Reading
from optnet.files.eba import EbaFile, Key, read_eba
from optnet.files.exports import require_no_system, write_system
from optnet.files.loading import absorb
from optnet.results.eba import SPREAD, EbaImport
from optnet.studies.job import several

INTERBANK = 2100
# The classes read from the IRB and standardised items, and those read from the other two.
_BY_APPROACH = {
    1100: "Central banks and central governments",
    1200: "Regional governments or local authorities",
    1300: "Public sector entities",
    1400: "Multilateral development banks",
    1500: "International organisations",
    3000: "Corporates",
    4110: "Retail secured by real estate: SME",
    4120: "Retail secured by real estate: non-SME",
    4200: "Retail qualifying revolving",
    4310: "Retail other: SME",
    4320: "Retail other: non-SME",
    4500: "Retail SME",
    5000: "Secured by mortgages on immovable property",
    6400: "Particularly high risk",
    6500: "Covered bonds",
    6600: "Short-term credit assessment",
    6700: "Collective investment undertakings",
}
_BY_COUNTERPARTY = {
    1700: "General governments",
    INTERBANK: "Credit institutions",
    2200: "Other financial corporations",
    4700: "Households",
}
_CLASSES = _BY_APPROACH | _BY_COUNTERPARTY
# The start and end of each exercise, as a period and a scenario.
_DATES = {2018: ((201712, 11), (202012, 3)), 2021: ((202012, 1), (202312, 3))}
_CET1, _CET1_RATIO, _TIER1, _EXPOSURE, _LEVERAGE = 6, 8, 10, 11, 12

Date = tuple[int, int]


def import_eba(
    credit: Any,
    other: Any,
    out: str | Path,
    *,
    year: int = 2018,
    items: str | Sequence[int] | None = None,
    counterparty_items: str | Sequence[int] | None = None,
    interbank: int = INTERBANK,
    summary_prefix: int | None = None,
    start: int | None = None,
    start_scenario: int | None = None,
    end: int | None = None,
    scenario: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> EbaImport:
    """Write banks, holdings and shock tables to the folder `out`. `year` sets the defaults."""
    if year not in _DATES:
        raise InputError("--year is 2018 or 2021. For another, set the items and the periods.")
    require_no_system(Path(out))
    reading, base, (first, last) = Reading(decimal, encoding), year % 100 * 10_000, _DATES[year]
    dates = (start or first[0], start_scenario or first[1]), (end or last[0], scenario or last[1])
    approach = _items(items, base + 3203, base + 3303)
    counterparty = _items(counterparty_items, base + 3904, base + 3905)
    prefix = 100 * summary_prefix if summary_prefix else base + 3100
    summary_items = [prefix + x for x in (_CET1, _CET1_RATIO, _TIER1, _EXPOSURE, _LEVERAGE)]
    loans = read_eba(credit, "credit", approach + counterparty, dates, reading)
    summary = read_eba(other, "other", summary_items, dates, reading)

    equity = _figures(summary, dates[0], prefix + _TIER1)
    banks = [bank for bank in loans.names if equity.get(bank, 0) > 0]
    if left_out := [x for bank, x in (summary.names | loans.names).items() if bank not in banks]:
        reading.notices.append(
            f"Left out, for want of exposures or Tier 1 capital: {listing(left_out, 50)}."
        )
    if not banks:
        raise InputError(
            "No bank has both exposures and Tier 1 capital. Give files of one exercise."
        )
    sources = {code: approach if code in _BY_APPROACH else counterparty for code in _CLASSES}
    if interbank != INTERBANK:
        if interbank in _CLASSES:
            raise InputError(f"Exposure {interbank} is an external class. Try --interbank 2000.")
        del sources[INTERBANK]
        sources[interbank] = approach
    before, after = (_exposures(loans, banks, date, sources) for date in dates)
    classes = _classes(loans, before, after, sources, reading)
    if before[interbank].isna().all():
        reading.notices.append(
            "No interbank lending was found. Name its exposure with --interbank."
        )
    external = classes[classes["code"] != str(interbank)]
    described = {
        "bank": banks,
        "name": [summary.names[bank] for bank in banks],
        "country": [(loans.countries | summary.countries).get(bank, "") for bank in banks],
        "equity": [equity[bank] for bank in banks],
        "interbank_assets": before[interbank].fillna(0).tolist(),
    }
    holdings = before.drop(columns=interbank).fillna(0).rename(columns=_CLASSES)
    tables = {
        "banks": pd.DataFrame(described),
        "holdings": holdings.rename_axis("bank").reset_index(),
        "shock": external[["asset", "decline"]],
    }
    write_system(Path(out), tables)
    reading.warn()
    nothing = np.zeros(len(banks))
    system = absorb(System(tuple(banks), Totals(tuple(banks), nothing, nothing), str(out)), reading)
    shown = {"start": dates[0], "end": dates[1], "items": approach + counterparty + summary_items}
    return EbaImport(system, _ratios(summary, dates, prefix), classes, settings=shown)


def _items(given: Any, *defaults: int) -> list[int]:
    try:
        return list(defaults if given is None else map(int, several(given)))
    except ValueError:
        raise InputError(f"Cannot read the items '{given}'. Write them as 183203,183303.") from None


def _figures(file: EbaFile, date: Date, item: int) -> dict[str, float]:
    return {key.bank: x for key, x in file.amounts.items() if key[1:4] == (*date, item)}


def _exposures(
    loans: EbaFile, banks: list[str], date: Date, sources: dict[int, list[int]]
) -> pd.DataFrame:
    """A bank per row and a class per column, NaN where the file has nothing."""

    def amount(bank: str, code: int) -> float:
        keys = (Key(bank, *date, item, code) for item in sources[code])
        parts = [loans.amounts[key] for key in keys if key in loans.amounts]
        if sum(parts) < 0:
            raise InputError(f"Exposure {code} of {bank} is negative in {date[0]}. Correct it.")
        return float(f"{sum(parts):.15g}") if parts else np.nan

    return pd.DataFrame(
        {code: [amount(bank, code) for bank in banks] for code in sources}, index=banks
    )


def _classes(
    loans: EbaFile,
    before: pd.DataFrame,
    after: pd.DataFrame,
    sources: dict[int, list[int]],
    reading: Reading,
) -> pd.DataFrame:
    rows, unmatched = [], []
    for code in sources:
        # A figure that is absent at the end is unknown, not a total loss.
        start, end = before[code][after[code].notna()].sum(), after[code].sum()
        if ((before[code] > 0) & after[code].isna()).any():
            unmatched.append(code)
        keys = (key for key in loans.summed if key.exposure == code and key.item in sources[code])
        over = Counter(column for key in keys for column in loans.summed[key])
        rows.append(
            {
                "code": code,
                "asset": _CLASSES.get(code, "Interbank"),
                "start": before[code].sum(),
                "end": end,
                "decline": float(f"{1 - end / start:.15g}") if start else 0.0,
                "banks_without": int(before[code].isna().sum()),
                "summed_over": ", ".join(over),
            }
        )
    if absent := [code for code in sources if before[code].isna().all()]:
        reading.notices.append(
            f"No bank has a figure for exposures {listing(absent, 21)}: they are 0."
        )
    if unmatched:
        reading.notices.append(
            f"Some banks have no figure at the end for exposures {listing(unmatched, 21)}, so "
            "those declines are measured on the other banks, and are 0 if there are none."
        )
    if any("country" in row["summed_over"].lower() for row in rows):
        reading.notices.append(
            "Some figures are sums over the countries listed, which may not be all."
        )
    return pd.DataFrame(rows).astype({"code": str})


def _ratios(summary: EbaFile, dates: tuple[Date, Date], prefix: int) -> pd.DataFrame:
    rows = []
    for name, capital_item, ratio_item in (
        ("CET1", _CET1, _CET1_RATIO),
        ("leverage", _TIER1, _LEVERAGE),
    ):
        for when, date in zip(("before", "after"), dates, strict=True):
            capital, ratio, exposure = (
                pd.Series(_figures(summary, date, prefix + item), dtype=float)
                for item in (capital_item, ratio_item, _EXPOSURE)
            )
            ratio = ratio / 100 if ratio.median() > 1 else ratio
            base = exposure if name == "leverage" and len(exposure) else capital / ratio[ratio != 0]
            both = (capital / base).dropna().index
            system = capital[both].sum() / base[both].sum() if len(both) else np.nan
            spread = ratio.min(), ratio.median(), ratio.mean(), ratio.max()
            rows.append((name, when, len(ratio), system, *spread))
    return pd.DataFrame(rows, columns=["ratio", "when", "banks", *SPREAD])
