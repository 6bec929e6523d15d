"""Reading the EBA's long files: one amount per row, with totals and their breakdowns mixed."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from optnet.errors import InputError, counted, listing
from optnet.files.context import Reading
from optnet.files.sheet import Sheet
from optnet.files.sources import open_sheet
from optnet.files.words import header_key

# Country comes first because its breakdown lists only the ten largest countries.
_FIRST = ("country", "countryrank", "portfolio")
_NOT_DIMENSIONS = ("countrycode", "factchar", "bankname", "nsa", "row", "column", "footnote")
# In these columns, codes 3 and 4 break down code 2.
_NESTED = ("portfolio", "status", "perfstatus")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}[,.'\s][0-9]{3}")


class Key(NamedTuple):
    bank: str
    period: int
    scenario: int
    item: int
    exposure: int


@dataclass(frozen=True)
class EbaFile:
    """`summed` has, for each amount that was added up from a breakdown, the columns summed over."""

    amounts: dict[Key, float]
    summed: dict[Key, tuple[str, ...]]
    names: dict[str, str]
    countries: dict[str, str]


def read_eba(
    source: Any,
    kind: str,
    items: Collection[int],
    dates: Collection[tuple[int, int]],
    reading: Reading,
) -> EbaFile:
    """The amounts of the given items at the given periods and scenarios. `kind` may be "credit"."""
    sheet = open_sheet(source, kind, reading)
    bank, amount = sheet.require("LEI_code"), sheet.require("amount")
    coded = ["Period", "Scenario", "Item", *["Exposure"] * (kind == "credit")]
    columns = [sheet.require(name) for name in coded]
    codes = np.column_stack([_codes(sheet, column) for column in columns])
    sheet.finish()
    wanted = np.isin(codes[:, 2], list(items))
    if not wanted.any():
        raise InputError(
            f"{sheet.source} has none of the items {listing(items)}; it has "
            f"{listing(np.unique(codes[:, 2]))}. Give the credit file first, and set --year or "
            "the item options."
        )
    present = sorted(set(map(tuple, codes[wanted, :2].tolist())))
    for period, scenario in set(dates) - set(present):
        found = listing((f"{p} ({s})" for p, s in present), 12)
        raise InputError(
            f"{sheet.source} has no period {period} under scenario {scenario}; it has {found}. "
            "Set --start, --start-scenario, --end or --scenario."
        )
    wanted &= np.any([(codes[:, :2] == date).all(axis=1) for date in dates], axis=0)
    sheet.keep(wanted)
    banks = sheet.labels(bank, "LEI_code", unique=False)
    values = sheet.numbers([amount], banks, shares=[amount] * (kind != "credit"))[:, 0]
    dimensions = _dimensions(sheet, {bank, amount, *columns})
    sheet.finish()

    if (blank := np.isnan(values)).any():
        first = sheet.rows[blank.argmax()]
        sheet.notice(f"{counted(int(blank.sum()), 'blank amount')} left out, from row {first}.")
    rows = defaultdict(list)
    for at, (period, scenario, item, *exposure) in enumerate(codes[wanted].tolist()):
        if not blank[at]:
            rows[Key(banks[at], period, scenario, item, sum(exposure))].append(at)
    amounts, summed = {}, {}
    for key, group in rows.items():
        once, over = _once_each(sheet, group, dimensions)
        amounts[key] = float(f"{values[once].sum():.15g}")
        if over:
            summed[key] = tuple(sorted(over))
    sheet.finish()
    labels = (sheet.find(name) for name in ("Bank_name", "Country_code"))
    names, countries = (
        dict(zip(banks, banks if at is None else sheet.text(at), strict=True)) for at in labels
    )
    return EbaFile(
        amounts, summed, names, countries if sheet.find("Country_code") is not None else {}
    )


def _codes(sheet: Sheet, column: int) -> np.ndarray:
    texts = sheet.text(column)
    known = {text: _code(text) for text in set(texts)}
    for text in [text for text, code in known.items() if code is None][:20]:
        sheet.fault(
            texts.index(text), f"{sheet.header[column]} is {text[:40]}, not a code. Correct it."
        )
    return np.array([known[text] or 0 for text in texts], dtype=np.int64)


def _code(text: str) -> int | None:
    if _GROUPED.fullmatch(text):
        return int("".join(filter(str.isdecimal, text)))
    text = text.removesuffix(".0").removesuffix(",0") or "0"
    return int(text) if text.isdecimal() and len(text) < 10 else None


def _dimensions(sheet: Sheet, used: set[int]) -> list[tuple[str, list[int | str]]]:
    """Every other column in which a row may be the total, code 0, or a part of it."""
    found = {}
    for column, header in enumerate(sheet.header):
        key, texts = header_key(header), sheet.text(column)
        if column not in used and key and key not in _NOT_DIMENSIONS:
            codes = {text: text if (code := _code(text)) is None else code for text in set(texts)}
            if key in _FIRST + _NESTED or all(isinstance(x, int) for x in codes.values()):
                found[header] = [codes[text] for text in texts]
    order = {key: at for at, key in enumerate(_FIRST)}
    return sorted(found.items(), key=lambda item: order.get(header_key(item[0]), len(order)))


def _once_each(
    sheet: Sheet, rows: list[int], dimensions: list[tuple[str, list[int | str]]]
) -> tuple[list[int], set[str]]:
    """The rows that cover an amount exactly once: its total, or failing that its parts."""
    if not dimensions:
        for at in rows[1:]:
            sheet.fault(at, f"it gives the same figure as row {sheet.rows[rows[0]]}. Keep one.")
        return rows[:1], set()
    (header, codes), rest = dimensions[0], dimensions[1:]
    parts = defaultdict(list)
    for at in rows:
        parts[codes[at]].append(at)
    if 0 in parts:
        return _once_each(sheet, parts[0], rest)
    nested = (3, 4) if 2 in parts and header_key(header) in _NESTED else ()
    chosen = [_once_each(sheet, part, rest) for code, part in parts.items() if code not in nested]
    over = {header} if len(chosen) > 1 or header_key(header) == "country" else set()
    return [at for part, _ in chosen for at in part], over.union(*(more for _, more in chosen))
