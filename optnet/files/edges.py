"""A list of loans, one in each row."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from optnet.data.account import Unit
from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.network import Cells
from optnet.files.amounts import NEGATIVE, in_one_unit, summed
from optnet.files.labels import label_faults
from optnet.files.options import Layout
from optnet.files.roles import assign, leave_out_spare, quoted, require
from optnet.files.selection import one_period, select, with_periods
from optnet.files.sums import is_sum, named_like
from optnet.files.words import AGGREGATE, NEVER_A_BANK, SUBTOTAL
from optnet.sheets.sheet import Sheet
from optnet.sheets.typed import cell_faults, with_numbers

ROLES = ("lender", "borrower", "amount")
# The kinds of table whose cells are weights, and so have no unit.
WEIGHTS = ("prior", "probabilities")


class Listed(NamedTuple):
    """Cells between a table's own `labels`, NaN where blank, and the file's row for each cell."""

    sheet: Sheet
    labels: list[str]
    cells: Cells
    rows: Indices
    unit: Unit


def read_edges(
    sheet: Sheet, layout: Layout, kind: str, banks: Collection[str], unit: Unit
) -> Listed:
    sheet = assign(require(sheet, *ROLES), ("unit", "scale"), layout.columns)
    sheet = with_periods(select(sheet, layout.where), layout.columns)
    sheet = leave_out_spare(one_period(sheet, sheet.playing("lender", "borrower")))
    ends = sheet.one("lender"), sheet.one("borrower")

    def loan(at: int) -> str:
        return f"{ends[0].text(at)} → {ends[1].text(at)}"

    amounts = sheet.playing("amount")
    sheet = with_numbers(sheet, amounts, loan, amounts if kind in WEIGHTS else ())
    if kind not in WEIGHTS:
        sheet, unit = in_one_unit(sheet, ["amount"], unit)
    sheet = summed(sheet)
    amount = sheet.one("amount")
    faults = cell_faults(amount, amount.values < 0, loan, NEGATIVE)
    if kind == "known":
        why = "missing. Type it, or 0 to forbid it."
        faults += cell_faults(amount, np.isnan(amount.values), loan, why)

    sheet = _without_totals(sheet.faulting(faults), banks)
    labels, cells = _cells(sheet)
    for role in ("lender", "borrower") if "" in labels else ():
        sheet = sheet.faulting(label_faults(sheet.one(role), role, unique=False))
    return Listed(sheet, labels, cells, sheet.one("lender").rows, unit)


def _cells(sheet: Sheet) -> tuple[list[str], Cells]:
    (lender, lenders), (borrower, borrowers) = (sheet.one(x).factorized() for x in ROLES[:2])
    position = {label: at for at, label in enumerate(dict.fromkeys([*lenders, *borrowers]))}
    borrower = np.array([position[label] for label in borrowers], dtype=np.intp)[borrower]
    return list(position), Cells(lender, borrower, sheet.one("amount").values)


def _without_totals(sheet: Sheet, banks: Collection[str]) -> Sheet:
    """Leave out 'Total,Total,310' and 'A,Total,100', where they do add up the loans."""
    labels, cells = _cells(sheet)
    free = np.array([label not in banks for label in labels])
    never = named_like(NEVER_A_BANK, labels) & free
    likely = named_like(AGGREGATE, labels) & free
    named = likely | never | (named_like(SUBTOTAL, labels) & free)
    blank = np.array([not label for label in labels])
    marginal = (named | blank)[cells.lender] | (named | blank)[cells.borrower]
    if marginal.all():
        return sheet
    loans, dropped = cells.take(~marginal), np.zeros(sheet.size, dtype=bool)
    for at in np.flatnonzero(named | blank)[:50]:
        own = (cells.lender == at) | (cells.borrower == at)
        name = f"'{labels[at]}'" if labels[at] else "no bank"
        if never[at] or _adds_up(cells.take(own), loans, named | blank):
            dropped |= own
            sheet = sheet.noting(f"left out the rows that name {name}: they are totals.")
        elif likely[at]:
            sheet = sheet.noting(
                f"the rows of {name} are not the sums of the others, so they were kept. If they "
                f"are totals, leave them out with --where {quoted(f'bank!={labels[at]}')}."
            )
    return sheet.keep(~dropped)


def _adds_up(totals: Cells, loans: Cells, is_total: Mask) -> bool:
    """Whether each of `totals` is a lender's sum, a borrower's sum, or the sum of all."""
    amounts = np.where(np.isfinite(loans.amount), loans.amount, 0)
    lent: Floats = np.bincount(loans.lender, amounts, is_total.size).astype(float)
    borrowed: Floats = np.bincount(loans.borrower, amounts, is_total.size).astype(float)
    lent[is_total] = borrowed[is_total] = amounts.sum()
    expected = np.where(is_total[totals.borrower], lent[totals.lender], borrowed[totals.borrower])
    return is_sum(totals.amount, expected[None, :])
