"""The cells that some fitting network uses, and what is left to place on them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from optnet.data.arrays import Floats, Mask
from optnet.data.network import Cells
from optnet.data.residual import Residual
from optnet.data.totals import Totals
from optnet.errors import LimitError

MAX_CELLS = 4_000_000
_INSTEAD = "Use hala or anan, or a prior that lists only the plausible links."


class Openings(NamedTuple):
    """What each bank has left to lend and to borrow, and a prior that has the same sum.

    One network that fits is positive on all of the prior's cells, and none uses any other.
    """

    prior: Cells
    lend: Floats
    borrow: Floats

    @classmethod
    def of(
        cls, totals: Totals, prior: Cells | None, most: int = MAX_CELLS, instead: str = _INSTEAD
    ) -> Openings:
        """The prior is a_i·l_j by default. Past `most` cells, the refusal advises `instead`."""
        residual = totals.residual
        count = len(residual.lend) * len(residual.borrow) if prior is None else prior.amount.size
        if count > most:
            raise LimitError(
                f"This problem has {count:,} cells, and the limit is {most:,}. {instead}"
            )
        if prior is None:
            prior = _plain_prior(totals)
        else:
            residual = totals.residual_within(prior)
        size, known = len(totals.banks), totals.known
        closed = np.isin(prior.lender * size + prior.borrower, known.lender * size + known.borrower)
        prior = prior.take(~closed & (prior.lender != prior.borrower))
        prior = prior.take(_can_be_positive(prior, residual))
        lend, borrow = residual.floats()
        if prior.amount.size:
            prior = prior._replace(amount=prior.amount / prior.amount.sum() * lend.sum())
        return cls(prior, lend, borrow)

    def room(self) -> Floats:
        """The most that each cell could hold: min(a_i, l_j)."""
        return np.minimum(self.lend[self.prior.lender], self.borrow[self.prior.borrower])

    def proportional(self) -> Floats:
        """A first guess at each cell, which looks at the totals and not at the prior's amounts.

        Each lender spreads its loans by its borrowers' sizes, and each borrower its debts by its
        lenders' sizes. A cell gets the smaller of the two.
        """
        lender, borrower, _ = self.prior
        lends, borrows = self.lend[lender], self.borrow[borrower]
        by_lender = lends * (borrows / np.bincount(lender, borrows)[lender])
        by_borrower = borrows * (lends / np.bincount(borrower, lends)[borrower])
        smaller: Floats = np.minimum(by_lender, by_borrower)
        return smaller

    def miss(self, amount: Floats) -> float:
        """The most by which these amounts miss a total, as a share of that total."""
        sides = (self.prior.lender, self.lend), (self.prior.borrower, self.borrow)
        shares = [np.bincount(bank, amount)[bank] / total[bank] for bank, total in sides]
        return float(np.abs(np.concatenate(shares) - 1).max(initial=0))


def _plain_prior(totals: Totals) -> Cells:
    lenders = np.array(list(totals.residual.lend), np.intp)
    borrowers = np.array(list(totals.residual.borrow), np.intp)
    lender, borrower = np.repeat(lenders, borrowers.size), np.tile(borrowers, lenders.size)
    shares = totals.liabilities / (totals.liabilities.sum() or 1)
    return Cells(lender, borrower, totals.assets[lender] * shares[borrower])


def _can_be_positive(cells: Cells, residual: Residual) -> Mask:
    """A cell can be positive exactly if it lies on a cycle of cells to raise and links to lower."""
    size, routing = len(residual.banks), residual.routing()
    routing.complete()
    used = np.array(list(routing.flow), np.intp).reshape(-1, 2)
    tails = np.concatenate([cells.lender, used[:, 1] + size])
    heads = np.concatenate([cells.borrower + size, used[:, 0]])
    graph = sparse.csr_array((np.ones(tails.size), (tails, heads)), shape=(2 * size, 2 * size))
    _, part = connected_components(graph, connection="strong")
    on_a_cycle: Mask = part[cells.lender] == part[cells.borrower + size]
    return on_a_cycle
