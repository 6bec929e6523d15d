"""The banks table and the holdings table."""

import difflib
from dataclasses import dataclass

import numpy as np

from optnet.data.arrays import Floats
from optnet.data.system import Holdings
from optnet.errors import listing
from optnet.files.sheet import Sheet
from optnet.files.words import SYNONYMS, header_key, tidy

_AMOUNTS = ("interbank_assets", "interbank_liabilities", "equity", "total_assets")
_SHARES = ("theta", "beta")
NEGATIVE = "but it cannot be negative. Correct it."


@dataclass(frozen=True)
class BanksTable:
    source: str
    banks: tuple[str, ...]
    numbers: dict[str, Floats]
    texts: dict[str, tuple[str, ...]]


def read_banks(sheet: Sheet, need_totals: bool) -> BanksTable:
    found = {name: sheet.find(name) for name in (*_AMOUNTS, *_SHARES, "name", "country")}
    used = {name: column for name, column in found.items() if column is not None}
    if need_totals and "interbank_assets" not in used:
        raise sheet.missing("interbank_assets")
    key = key_column(sheet)
    _review_headers(sheet, used, key)
    banks = sheet.labels(key, "bank")
    names = [name for name in (*_AMOUNTS, *_SHARES) if name in used]
    columns = [used[name] for name in names]
    values = sheet.numbers(columns, banks, [used[name] for name in _SHARES if name in used])

    amounts = sum(name in _AMOUNTS for name in names)
    if (totals := sheet.totals(banks, values[:, :amounts], "row")).any():
        sheet.keep(~totals)
        banks, values = sheet.text(key), values[~totals]
    numbers = dict(zip(names, values.T.copy(), strict=True))
    for name, column in numbers.items():
        where = [used[name]]
        sheet.refuse(column < 0, where, banks, NEGATIVE)
        if name in _SHARES:
            above = np.isfinite(column) & (column > 1)
            sheet.refuse(above, where, banks, "above 1. Give a fraction, or add %.")
        else:
            sheet.refuse(np.isnan(column), where, banks, "missing. Type the amount, or 0 if none.")
        if name == "equity":
            sheet.refuse(column == 0, where, banks, "but it must be positive. Correct it.")
    if len(banks) < 2:
        sheet.fault(None, "a system needs at least two banks. Add the others.")
    sheet.finish()
    texts = {name: tuple(sheet.text(at)) for name, at in used.items() if name not in numbers}
    return BanksTable(sheet.source, tuple(banks), numbers, texts)


def read_holdings(sheet: Sheet, banks: tuple[str, ...]) -> Holdings:
    labels, columns, values = read_by_class(sheet)
    kept = ~sheet.totals([sheet.header[column] for column in columns], values.T, "column")
    columns, values = np.array(columns)[kept].tolist(), values[:, kept]
    classes = [sheet.header[column] for column in columns]
    seen = set()
    for name in classes:
        if tidy(name).casefold() in seen:
            sheet.fault(None, f"class {name} heads two columns. Add them up, or rename one.")
        if header_key(name) in ("interbank", "interbankassets", "interbankliabilities"):
            sheet.fault(None, f"{name} is not an external asset. Keep it in the banks table only.")
        seen.add(tidy(name).casefold())
    sheet.refuse(values < 0, columns, labels, NEGATIVE)
    positions = sheet.match_once(labels, banks, "bank")
    if absent := [banks[at] for at in np.setdiff1d(np.arange(len(banks)), positions).tolist()]:
        sheet.fault(
            None, f"no row for {listing(absent)}. Add one for each bank, with 0 if need be."
        )
    sheet.finish()
    sheet.zero_blanks(values)
    return Holdings(tuple(classes), values[np.argsort(positions)])


def read_by_class(sheet: Sheet, shares: bool = False) -> tuple[list[str], list[int], Floats]:
    """A table of `bank` and one column per class: its banks, class columns and numbers."""
    key = key_column(sheet)
    described = {key, sheet.find("name"), sheet.find("country")}
    if not (columns := sheet.amount_columns(described)):
        sheet.fault(None, "it has no asset classes. Add one column per class.")
        sheet.finish()
    labels = sheet.labels(key, "bank")
    values = sheet.numbers(columns, labels, columns if shares else ())
    sheet.keep(kept := ~sheet.totals(labels, values, "row"))
    return sheet.text(key), columns, values[kept]


def key_column(sheet: Sheet) -> int:
    """The banks' ids: under `bank`, or else in a first column with no header, or else `name`."""
    for column in (sheet.find("bank"), None if sheet.header[0] else 0, sheet.find("name")):
        if column is not None:
            return column
    raise sheet.missing("bank")


def _review_headers(sheet: Sheet, used: dict[str, int], key: int) -> None:
    """A column that is passed over, or read under a loose name, must not go unmentioned."""
    wanted = {SYNONYMS[x].split()[0]: x for x in (*_AMOUNTS, *_SHARES) if x not in used}
    spare = [x for at, x in enumerate(sheet.header) if x and at not in (key, *used.values())]
    for header in spare:
        near = difflib.get_close_matches(header_key(header), wanted, 1, cutoff=0.88)
        if near and "ratio" not in header_key(header):
            sheet.fault(None, f"is the column '{header}' meant to be {wanted[near[0]]}? Rename it.")
    if spare:
        sheet.notice(f"ignored the columns that optnet does not use: {listing(spare)}.")
    if "equity" in used:
        for name in _AMOUNTS[:2]:
            if name in used and header_key(sheet.header[used[name]]) in ("assets", "liabilities"):
                sheet.notice(f"the column '{sheet.header[used[name]]}' was read as {name}.")
