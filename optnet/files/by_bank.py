"""The first steps for any table about banks: its roles, its rows, and one row per bank."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optnet.data.account import Unit
from optnet.errors import listing
from optnet.files.amounts import cell_unit
from optnet.files.labels import alike, positions
from optnet.files.options import Layout
from optnet.files.roles import assign, leave_out_spare, with_key
from optnet.files.selection import FILTER, PERIOD, one_period, select, with_periods
from optnet.files.sums import named_like
from optnet.files.words import AGGREGATE, NEVER_A_BANK, SUBTOTAL, SYNONYMS
from optnet.sheets.numbers import is_number
from optnet.sheets.pivot import widen
from optnet.sheets.sheet import Column, Sheet
from optnet.sheets.typed import as_floats
from optnet.sheets.units import unit_alone, unit_of

DESCRIBING = ("bank", "name", "country", "unit", "scale")
LONG = " If the table has one figure per row, say so with --columns 'asset=COLUMN,amount=COLUMN'."


class Roster(NamedTuple):
    """The system's banks, and the ids that its banks table has but the reading left out."""

    banks: tuple[str, ...]
    left_out: Collection[str] = frozenset()


def keyed(sheet: Sheet, layout: Layout) -> Sheet:
    """The sheet with its column of banks, and those that describe them, if it has them."""
    return with_key(assign(sheet, DESCRIBING, layout.columns))


def one_row_each(sheet: Sheet, layout: Layout) -> Sheet:
    """The rows that are wanted, of one period. A long table is made wide."""
    long = _with_item(assign(sheet, ("asset", "amount"), layout.columns))
    if long.playing("asset") and long.playing("amount"):
        long = with_periods(select(long, layout.where), layout.columns)
        if _is_long(long):
            return widened(long, "amount")
    sheet = with_periods(select(sheet, layout.where), layout.columns)
    return one_period(sheet, sheet.playing("bank"))


def widened(sheet: Sheet, figure: str) -> Sheet:
    """A long table of `bank`, `asset` and a figure, with one column for each asset."""
    sheet = _without_grand_totals(sheet)
    bank, asset, figures = sheet.one("bank"), sheet.one("asset"), sheet.playing(figure)
    if len(figures) > 1:
        raise sheet.error(f"a long table's {figure} cannot be a sum. Name one column.")
    sheet = leave_out_spare(one_period(sheet, [bank, asset]))
    carried = sheet.playing("name", "country", "scale", PERIOD, FILTER)
    if any(len(x.factorized()[1]) > 1 for x in sheet.playing("scale")):
        raise sheet.error("its rows have several scales. Keep one with --where, or convert them.")
    wide = widen(sheet, bank, asset, as_floats(figures[0]), carried, _units(sheet, figures[0]))
    said = (
        f"each '{asset.header}' was read as a column, with its figures from '{figures[0].header}'."
    )
    items = wide.header[1 + len(carried) :]
    return wide.noting(said, quiet=True).noting(*alike(items, "items"))


def only_banks(sheet: Sheet, roster: Roster) -> Sheet:
    """Without the rows of aggregates, and of banks that the banks table's reading left out."""
    labels = sheet.one("bank").texts()
    strangers = np.flatnonzero(positions(labels, roster.banks) < 0)
    names = [labels[at] for at in strangers]
    gone = positions(names, list(roster.left_out)) >= 0
    aggregate = named_like(AGGREGATE, names) | named_like(NEVER_A_BANK, names)
    aggregate = (aggregate | named_like(SUBTOTAL, names)) & ~gone
    if strangers.size == sheet.size:
        return sheet
    for which, why in ((gone, "as in the banks table"), (aggregate, "an aggregate is no bank")):
        if which.any():
            dropped = listing(f"'{names[at]}'" for at in np.flatnonzero(which))
            sheet = sheet.noting(f"left out the rows of {dropped}: {why}.", quiet=which is gone)
    kept = np.ones(sheet.size, dtype=bool)
    kept[strangers[gone | aggregate]] = False
    return sheet.keep(kept)


def banks_across(sheet: Sheet, roster: Roster) -> bool:
    """Whether the banks head the columns, and not the rows."""
    if len(sheet.columns) <= len(roster.banks):
        return False
    across = set(positions(sheet.header[1:], roster.banks).tolist()) - {-1}
    down = positions(sheet.columns[0].texts(), roster.banks)
    return len(across) == len(roster.banks) and bool((down < 0).all()) and not sheet.find("bank")


def absent_banks(banks: Sequence[str], found: Collection[int]) -> list[str]:
    present = set(found)
    return [bank for at, bank in enumerate(banks) if at not in present]


def _with_item(sheet: Sheet) -> Sheet:
    """R's pivot_longer heads the items `name`. A bank's own name is the same in all its rows."""
    if sheet.playing("asset") or not (sheet.playing("amount") and sheet.playing("name")):
        return sheet
    banks, names = (len(sheet.one(role).factorized()[1]) for role in ("bank", "name"))
    is_item = sheet.one("name").key == "name" and sheet.size == banks * names > banks
    return sheet.casting(sheet.playing("name"), "asset") if is_item else sheet


def _without_grand_totals(sheet: Sheet) -> Sheet:
    """Leave out 'Total,,2750': such a row names neither a bank nor an asset."""
    grand = np.ones(sheet.size, dtype=bool)
    blanks = np.zeros(sheet.size, dtype=int)
    for role in ("asset", "bank"):
        codes, texts = sheet.one(role).factorized()
        blank = np.array([not text for text in texts])
        grand &= (blank | named_like(AGGREGATE, texts))[codes]
        blanks += blank[codes]
        if not grand.any():
            return sheet
    grand &= blanks == 1
    rows = listing(sheet.one("bank").rows[grand].tolist())
    return sheet.keep(~grand).noting(f"left out row {rows}: it is a total.") if rows else sheet


def _is_long(sheet: Sheet) -> bool:
    """A wide table may have a `type` and a `value` too, but then it names each bank once."""
    asset = sheet.one("asset")
    if asset.label or len(sheet.one("bank").factorized()[1]) < sheet.size:
        return True
    more_figures = any(is_number(column.text(0)) for column in sheet.playing(""))
    return asset.key in SYNONYMS["asset"][:8] and not more_figures


def _units(sheet: Sheet, figure: Column) -> Column:
    """Each row's unit, in words: from a column of units, or else from the figures' header."""
    stated = unit_of(figure.header).over(unit_alone(figure.below))

    def spelt(unit: Unit) -> str:
        return "" if unit == Unit() else f"({unit}{' amounts' * (unit.power is None)})"

    codes, texts = np.zeros(sheet.size, dtype=np.intp), [""]
    if sheet.playing("unit"):
        codes, texts = sheet.one("unit").factorized()
    words = np.array([spelt(cell_unit(text, "unit").over(stated)) for text in texts], dtype=object)
    return replace(figure, cells=words[codes])
