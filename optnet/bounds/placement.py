"""The most and the least that each bank's loans can be worth: C⁺ and C⁻ in models/bounds.md."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from optnet.data.arrays import Floats, Indices, Mask
from optnet.data.network import Cells
from optnet.data.totals import Totals

# The two sides of a bound. A lower bound is an upper bound on the values with their signs turned.
UPPER, LOWER = 1, -1


class Placed(NamedTuple):
    """What each bank's loans are worth, and the last borrower that its lending reaches."""

    claims: Floats
    marginal: Indices


class Placement:
    """All networks that have the `fixed` loans, and place `lend` and `borrow` in the other cells.

    No bank lends to itself, or adds to a `known` cell. Those are the closed cells.
    """

    def __init__(self, lend: Floats, borrow: Floats, known: Cells, fixed: Cells):
        self.lend, self.borrow, self.known, self.fixed = lend, borrow, known, fixed
        self.size = lend.size
        everyone = np.arange(self.size)
        self.closed_lender = np.append(everyone, known.lender)
        self.closed_borrower = np.append(everyone, known.borrower)
        self._by_lending = np.argsort(lend)
        self._last_order = {UPPER: everyone, LOWER: everyone}

    @classmethod
    def of(cls, totals: Totals) -> Placement:
        if totals.known.amount.size or totals.hub is not None:
            return cls(*totals.residual.floats(), totals.known, totals.known)
        return cls(totals.assets, totals.liabilities, totals.known, totals.known)

    @cached_property
    def lent(self) -> Floats:
        return self.lend + self.fixed_claims(np.ones(self.size))

    @cached_property
    def borrowed(self) -> Floats:
        return self.borrow + np.bincount(self.fixed.borrower, self.fixed.amount, self.size)

    @cached_property
    def shut_out(self) -> Floats:
        """For each lender, the borrowing that is closed to it."""
        return self._over_closed(self.borrow[self.closed_borrower])

    def fixed_claims(self, values: Floats) -> Floats:
        lender, borrower, amount = self.fixed
        return np.bincount(lender, amount * values[borrower], self.size).astype(float)

    def exposed_to(self, chosen: Mask) -> Mask:
        """The banks that have a loan to a chosen bank, or are free to make one."""
        borrowing = chosen & (self.borrow > 0)
        open_to_it = borrowing.sum() - self._over_closed(
            borrowing[self.closed_borrower].astype(float)
        )
        has_loan = self.fixed_claims(chosen.astype(float)) > 0
        return np.asarray(has_loan | ((self.lend > 0) & (open_to_it > 0)))

    def place(self, values: Floats, side: int) -> Placed:
        """Each bank lends to the strongest banks open to it (`UPPER`), or to the weakest.

        With λ the value of its last borrower, the most that it gets is
        lend·λ + Σ borrow[j]·max(values[j] − λ, 0), over the j that are open to it.
        """
        worth = side * values
        order = self.ranking(values, side)
        ranked = worth[order]
        room = np.cumsum(self.borrow[order])
        last = self._last_reached(order, room)
        level = ranked[last]

        # The sum over all j, built up from one rank to the next so that no term is negative.
        gain_to_rank = np.append(0, np.cumsum(room[:-1] * (ranked[:-1] - ranked[1:])))
        above_level = np.maximum(worth[self.closed_borrower] - level[self.closed_lender], 0)
        closed_gain = self._over_closed(self.borrow[self.closed_borrower] * above_level)
        most = self.lend * level + gain_to_rank[last] - closed_gain
        return Placed(self.fixed_claims(values) + side * most, order[last])

    def ranking(self, values: Floats, side: int) -> Indices:
        """The banks from the strongest down (`UPPER`), or from the weakest up."""
        # The last order is nearly right, which makes a stable sort fast.
        order = self._last_order[side]
        order = order[np.argsort(-side * values[order], kind="stable")]
        self._last_order[side] = order
        return order

    def _last_reached(self, order: Indices, room: Floats) -> Indices:
        """For each lender, the rank at which the room that is open to it covers its lending."""
        rank, last = np.empty((2, self.size), dtype=np.intp)
        rank[order] = np.arange(self.size)
        last[self._by_lending] = np.searchsorted(room, self.lend[self._by_lending])

        closed_rank, closed_room = rank[self.closed_borrower], self.borrow[self.closed_borrower]
        skipped = np.zeros(self.size)
        while True:
            passed = self._over_closed(closed_room * (closed_rank <= last[self.closed_lender]))
            further = np.flatnonzero(passed > skipped)
            if not further.size:
                return np.minimum(last, self.size - 1)
            skipped = passed
            last[further] = np.searchsorted(room, self.lend[further] + skipped[further])

    def _over_closed(self, amounts: Floats) -> Floats:
        """Amounts by closed cell, summed for each lender."""
        return np.bincount(self.closed_lender, amounts, self.size).astype(float, copy=False)
