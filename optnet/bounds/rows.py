"""Row witnesses: one sort shows, for many banks at once, a network in which each has some fate.

Keep most rows of a network, and free those of the banks in question. The kept rows hold the sinks,
or the safe havens. Bound all values again, and let each freed bank lend to the weakest, or the
strongest. If it fails with its borrowers at their ceilings, it fails wherever it has that row.
"""

from dataclasses import dataclass, replace

import numpy as np

from optnet.bounds.equations import Bound, Equations
from optnet.bounds.layout import in_order
from optnet.bounds.placement import LOWER, UPPER, Placement
from optnet.bounds.sweeps import Sweeps
from optnet.data.arrays import Indices, Mask
from optnet.data.network import SparseNetwork
from optnet.data.residual import Residual
from optnet.data.transport import Flow, Routing
from optnet.errors import SolverError

# These bounds need not be tight to the last digit, and more slack ends the sweeps sooner.
_SLACK = 1e4
_ROOM_TO_SPARE = 1e-9


@dataclass(frozen=True, eq=False)
class Rows:
    """The `kept` loans, what is `left` to place, and the order in which a freed bank lends."""

    kept: Flow
    left: Residual
    borrowers: Indices

    def network(self, bank: int) -> SparseNetwork:
        """A whole network in which this bank lends first."""
        borrow = in_order(self.left.borrow, self.borrowers)
        own = Routing(in_order(self.left.lend, np.array([bank])), borrow, self.left.support)
        own.complete()
        lend = {lender: amount for lender, amount in self.left.lend.items() if lender != bank}
        rest = Routing(lend, own.borrow, self.left.support)
        if own.lend or not rest.complete():
            raise SolverError(f"The witness for bank {self.left.banks[bank]} cannot be completed.")
        return self.left.network(self.kept | own.flow | rest.flow)


def row_witnesses(
    equations: Equations, residual: Residual, flow: Flow, freed: Mask, side: int
) -> tuple[Rows, Mask]:
    """The freed banks that a row of their own makes fail (`LOWER`), or survive (`UPPER`)."""
    kept, left = _freeing(residual, flow, freed)
    placement = Placement(*left.floats(), residual.known, residual.network(kept).cells())
    equations = Equations(equations.economy, equations.case, placement)
    bound = _bound(equations, -side)
    if bound is None:
        return Rows(kept, left, np.arange(freed.size)), np.zeros_like(freed)

    pushed = equations.at(bound.values, side)
    crosses = side * (pushed.claims - equations.edge) > equations.error(pushed)
    rows = Rows(kept, left, placement.ranking(bound.values, side))
    return rows, freed & crosses & _extendable(placement)


def _freeing(residual: Residual, flow: Flow, freed: Mask) -> tuple[Flow, Residual]:
    lend = in_order(residual.lend, np.flatnonzero(freed))
    kept: Flow = {}
    borrow: dict[int, int] = {}
    for (lender, borrower), amount in flow.items():
        if lender in lend:
            borrow[borrower] = borrow.get(borrower, 0) + amount
        else:
            kept[lender, borrower] = amount
    return kept, replace(residual, lend=lend, borrow=borrow)


def _bound(equations: Equations, side: int) -> Bound | None:
    sweeps = Sweeps(equations, slack=_SLACK)
    shown = sweeps.approach(sweeps.start())
    if side != (UPPER if equations.case == "best" else LOWER):
        shown = sweeps.enclose(shown)
    return next(reversed(shown.bounds), None)


def _extendable(placement: Placement) -> Mask:
    """The banks after any of whose rows the other banks can surely still place their loans.

    By Hall's theorem they can, unless some lenders have more to lend than is open to them. Those
    are all shut out of one borrower, and lose no more room than any one of them is shut out of.
    """
    lend, lender, borrower = placement.lend, placement.closed_lender, placement.closed_borrower
    lending_shut_out = np.bincount(borrower, lend[lender], placement.size)
    matters = (lend[lender] > 0) & (placement.borrow[borrower] > 0)
    needed = (lending_shut_out[borrower] + placement.shut_out[lender])[matters].max(initial=0)
    return np.asarray(lend.sum() * (1 - _ROOM_TO_SPARE) - lend >= needed)
