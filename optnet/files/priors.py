"""A prior or probability map from another year, fitted to the banks that are in the system."""

from typing import NamedTuple

import numpy as np

from optnet.data.arrays import Floats, Mask, others
from optnet.data.network import Cells, SparseNetwork
from optnet.data.residual import Residual
from optnet.data.totals import Totals
from optnet.data.transport import Routing, Support, by_lender
from optnet.errors import InfeasibleError, InputError, LimitError, listing
from optnet.files.context import Reading
from optnet.files.networks import read_cells
from optnet.files.shocks import single_number

MAX_FILLED_CELLS = 4_000_000


class _Shortfall(NamedTuple):
    """Banks that have more to place than their only `partners` can take."""

    banks: set[int]
    partners: set[int]


def read_prior(source: object, kind: str, totals: Totals, reading: Reading) -> Cells:
    """Weights within which some network meets the totals. Banks that have left are dropped."""
    share = _fill_share(reading.layout(kind).prior_fill)
    read = read_cells(source, kind, reading, totals.banks)
    cells = read.cells
    new = ~read.named & ((totals.assets > 0) | (totals.liabilities > 0))
    if new.any():
        cells = _with_new_banks(cells, totals, new)
        names = listing(totals.banks[at] for at in np.flatnonzero(new))
        reading.notices.append(
            f"The {kind} table does not name {names}, so those cells get the plain prior: the "
            "lender's interbank assets times the borrower's liabilities."
        )
    if share:
        reading.notices.append(f"The plain prior makes up {share * 100:.12g}% of the {kind} used.")
        return _mixed(cells, totals, share)
    _require_room(cells, totals, read.source)
    return cells


def _fill_share(given: str | None) -> float:
    share = 0.0 if given is None else single_number(given)
    if share is None or not 0 <= share <= 1:
        raise InputError(f"--prior-fill is {given}. Give a share from 0 to 1, such as 0.05 or 5%.")
    return share


def _shares(totals: Totals) -> tuple[Floats, Floats]:
    total = totals.assets.sum() or 1
    return totals.assets / total, totals.liabilities / total


def _plain(totals: Totals, lenders: Mask, borrowers: Mask) -> Cells:
    """The cells a_i·l_j between the marked banks, with a and l as shares of all lending."""
    assets, liabilities = _shares(totals)
    rows = np.flatnonzero(lenders & (assets > 0))
    columns = np.flatnonzero(borrowers & (liabilities > 0))
    if (count := rows.size * columns.size) > MAX_FILLED_CELLS:
        raise LimitError(
            f"The plain prior would fill {count:,} cells, and the limit is {MAX_FILLED_CELLS:,}. "
            "List the plausible links of every bank in the prior, and leave out --prior-fill."
        )
    lender, borrower = np.repeat(rows, columns.size), np.tile(columns, rows.size)
    cells = Cells(lender, borrower, assets[lender] * liabilities[borrower])
    return cells.take(lender != borrower)


def _with_new_banks(cells: Cells, totals: Totals, new: Mask) -> Cells:
    """The plain prior is scaled so that, among the other banks, it weighs what the user's does."""
    added = Cells.join(_plain(totals, new, new | ~new), _plain(totals, ~new, new))
    assets, liabilities = _shares(totals)
    plain_weight = (assets * ~new) @ others(liabilities * ~new)
    scale = cells.amount.sum() / plain_weight if plain_weight > 0 and cells.amount.size else 1.0
    return Cells.join(cells, added._replace(amount=added.amount * scale))


def _mixed(cells: Cells, totals: Totals, share: float) -> Cells:
    """(1 − share) of the user's prior and `share` of the plain one, each scaled to sum to 1."""
    everyone = np.ones(len(totals.banks), dtype=bool)
    parts = (cells, 1 - share), (_plain(totals, everyone, everyone), share)
    scaled = (x._replace(amount=x.amount / (x.amount.sum() or 1) * weight) for x, weight in parts)
    return SparseNetwork.of(totals.banks, Cells.join(*scaled)).cells()


def _require_room(cells: Cells, totals: Totals, source: str) -> None:
    lends, borrows = totals.assets > 0, totals.liabilities > 0
    usable = np.count_nonzero(lends[cells.lender] & borrows[cells.borrower])
    if usable == lends.sum() * borrows.sum() - (lends & borrows).sum():
        return
    try:
        totals.residual_within(cells)
    except InfeasibleError:
        raise InfeasibleError(
            f"No network fits the totals within the cells of {source}: "
            f"{_at_fault(cells, totals.residual)}. Add --prior-fill 0.01 to open its empty cells "
            "a little, or add the links that are missing."
        ) from None


def _at_fault(cells: Cells, left: Residual) -> str:
    """If some lenders cannot lend it all, some borrowers cannot borrow it all. Name the fewer."""
    pairs = [(i, j) for i, j, _ in cells.triples() if left.support.allows(i, j)]
    pairs = [(i, j) for i, j in pairs if i in left.lend and j in left.borrow]
    sides = (
        ("lend", "borrower", left.lend, left.borrow, pairs),
        ("borrow", "lender", left.borrow, left.lend, [(j, i) for i, j in pairs]),
    )
    stranded, short = [], []
    for verb, partner, own, theirs, links in sides:
        if alone := own.keys() - {bank for bank, _ in links}:
            amount = left.amount(sum(own[bank] for bank in alone))
            stranded.append(f"{_names(left, alone)} must {verb} {amount:.12g}, with no {partner}")
        banks, partners = _shortfall(own, theirs, links)
        needed = left.amount(sum(own[bank] for bank in banks))
        room = left.amount(sum(theirs[bank] for bank in partners))
        reason = (
            f"{_names(left, banks)} must {verb} {needed:.12g}, but the only {partner}s open to "
            f"them ({_names(left, partners)}) have {room:.12g} in all"
        )
        short.append((len(banks) + len(partners), reason))
    return "; ".join(stranded) or min(short)[1]


def _shortfall(
    own: dict[int, int], theirs: dict[int, int], links: list[tuple[int, int]]
) -> _Shortfall:
    routing = Routing(own, theirs, Support(only=by_lender(links)))
    routing.complete()
    return _Shortfall(*routing.cut)


def _names(left: Residual, banks: set[int]) -> str:
    return listing((left.banks[bank] for bank in sorted(banks)), 10)
