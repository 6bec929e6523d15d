"""Tipping banks over their thresholds one after another, each with no more loans than it takes.

A bank that fails becomes a weak borrower, and one that is saved a strong one. That can be worth
more to the next bank than the loans which were used up on it.
"""

import numpy as np

from optnet.bounds.equations import Equations
from optnet.bounds.placement import LOWER, Placement
from optnet.data.arrays import Floats, Mask
from optnet.data.network import Cells

_SWEEPS_PER_STEP = 2
# A batch is this many times smaller than all that went before.
_BATCHES = 4
# A bank is taken past its edge by this share of the way there.
_OVERSHOOT = 1e-6


class Tipping:
    """Loans that push banks to fail (`LOWER`) or to survive (`UPPER`), in floats.

    `values` starts as the bound on the other side, and moves as loans are fixed. The `held` banks
    are valued as if they had been tipped already. Banks are tipped in the order of their yields
    times `taste`.
    """

    def __init__(self, equations: Equations, side: int, values: Floats, taste: Floats, held: Mask):
        self.equations, self.side, self.values, self.held = equations, side, values, held
        self.taste, self.placement = taste, equations.placement
        self.loans, self.tipped = Cells.empty(), np.zeros(values.size, dtype=bool)
        self._revalue()

    def reach(self, bank: int | None) -> float:
        """How far a bank's own row could now push its claims; or how far all values have moved."""
        if bank is None:
            return self.side * float(self.equations.placement.borrowed @ self.values)
        return self.side * float(self.pushed[bank] - self.equations.edge[bank])

    def tip_next(self, whole_rows: bool) -> float:
        """Tip one bank, or a batch once many are. Gives the first one's yield, or 0 for none."""
        yields = self._yields()
        score = np.where(self.tipped, 0, yields * self.taste)
        batch = np.argsort(-score, kind="stable")[: 1 + self.tipped.sum() // _BATCHES]
        if not (batch := batch[score[batch] > 0]).size:
            return 0
        self._tip(batch.tolist(), whole_rows)
        self.tipped[batch] = True
        return float(yields[batch[0]])

    def _yields(self) -> Floats:
        """For each bank that can be tipped, what that passes on, over what it takes. Else 0."""
        edge = self.equations.edge
        needed = self.side * (edge - self.idle)
        within_reach = (needed > 0) & (self.side * (self.pushed - edge) > 0)
        at_edge = np.where(within_reach, edge, self.idle)
        tipped = self.equations.worth(at_edge, np.full(edge.size, self.side == LOWER))
        passed_on = self.placement.borrow * self.side * (tipped - self.equations.worth(self.idle))
        yields: Floats = np.divide(passed_on, needed, out=np.zeros(edge.size), where=within_reach)
        return yields

    def _tip(self, banks: list[int], whole_rows: bool) -> None:
        """Fix enough of each bank's loans. With `whole_rows`, the rest go to the other extreme."""
        old = self.placement
        lend, borrow, rows = old.lend.copy(), old.borrow.copy(), []
        order = old.ranking(self.values, self.side)
        to_place = self.equations.edge - old.fixed_claims(self.values)
        for bank in banks:
            room = borrow.copy()
            room[old.closed_borrower[old.closed_lender == bank]] = 0
            ranked = order[room[order] > 0]
            amounts = self._enough(lend[bank], room[ranked], self.values[ranked], to_place[bank])
            if whole_rows:
                rest = (room[ranked] - amounts)[::-1]
                amounts = amounts + _filled(rest, lend[bank] - amounts.sum())[::-1]
            borrow[ranked] = np.maximum(borrow[ranked] - amounts, 0)
            lend[bank] = max(lend[bank] - amounts.sum(), 0)
            rows.append(Cells(np.full(ranked.size, bank), ranked, amounts).take(amounts > 0))
        self.loans = Cells.join(self.loans, *rows)
        self.placement = Placement(lend, borrow, old.known, Cells.join(old.fixed, *rows))
        self._revalue()

    def _enough(self, lend: float, room: Floats, values: Floats, wanted: float) -> Floats:
        """Loans to the first borrowers, such that with the rest to the last, they pass `wanted`."""
        filled = np.append(0, np.cumsum(room))
        worth = np.append(0, np.cumsum(room * values))
        # With x to the first borrowers, those from x to x + unused get nothing.
        unused = max(filled[-1] - lend, 0)
        x = np.unique(np.concatenate([filled, filled - unused, [lend]]).clip(0, lend))
        claims = worth[-1] + np.interp(x, filled, worth) - np.interp(x + unused, filled, worth)
        wanted += _OVERSHOOT * (wanted - claims[0])
        return _filled(room, float(np.interp(self.side * wanted, self.side * claims, x)))

    def _revalue(self) -> None:
        equations = self.equations
        for _ in range(_SWEEPS_PER_STEP):
            claims = self.placement.place(self.values, -self.side).claims
            failed = np.where(self.held, self.side == LOWER, claims < equations.edge)
            moved = equations.worth(claims, failed)
            self.values = np.where(self.side * (moved - self.values) > 0, moved, self.values)
        self.idle = self.placement.place(self.values, -self.side).claims
        self.pushed = self.placement.place(self.values, self.side).claims


def _filled(room: Floats, amount: float) -> Floats:
    """An amount poured into each room in turn."""
    return (amount - (np.cumsum(room) - room)).clip(0, room)
