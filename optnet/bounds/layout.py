"""Whole networks in exact integers that make Σ influence[i]·X[i, j]·appeal[j] large."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from optnet import models
from optnet.data.arrays import Floats, Indices
from optnet.data.network import Cells
from optnet.data.residual import Residual
from optnet.data.totals import Totals
from optnet.data.transport import Flow, Routing
from optnet.solvers.outcome import Options

# A float holds this many digits, so loans of no more are the decimals that they are written as.
_DIGITS = 15
_MOST_FURTHER_DIGITS = 6
_NO_FLOW = 1e-12


def divisible(residual: Residual) -> Residual:
    """The same amounts in a smaller unit, so that a bank can lend a part of even the smallest."""
    largest = max([*residual.lend.values(), *residual.borrow.values()], default=0)
    factor = 10 ** min(max(_DIGITS - len(str(largest)), 0), _MOST_FURTHER_DIGITS)
    return replace(
        residual,
        lend={bank: whole * factor for bank, whole in residual.lend.items()},
        borrow={bank: whole * factor for bank, whole in residual.borrow.items()},
        unit=residual.unit / factor,
    )


def in_order(amounts: dict[int, int], order: Indices) -> dict[int, int]:
    return {bank: amounts[bank] for bank in order.tolist() if bank in amounts}


def sorted_flow(residual: Residual, influence: Floats, appeal: Floats, first: Cells) -> Flow:
    """After the `first` loans, the most influential lenders get the most appealing borrowers.

    That is the optimum but for the closed cells. The totals are always met: where that needs it,
    earlier loans give way.
    """
    lend = in_order(residual.lend, np.argsort(-influence, kind="stable"))
    borrow = in_order(residual.borrow, np.argsort(-appeal, kind="stable"))
    routing = Routing(lend, borrow, residual.support)
    for lender, borrower, amount in first.triples():
        room = min(routing.lend.get(lender, 0), routing.borrow.get(borrower, 0))
        if whole := min(round(Fraction(amount) / residual.unit), room):
            routing.place(lender, borrower, whole)
    routing.complete()
    return routing.flow


def solved_flow(
    totals: Totals, residual: Residual, influence: Floats, appeal: Floats, options: Options
) -> Flow:
    """The transport LP allows for the closed cells. Only its choice of cells is trusted."""
    from optnet.solvers.milp import solve_milp

    cost = (appeal.max() - appeal) / (np.ptp(appeal) or 1)
    model = models.transport_model(totals, influence / influence.max(), cost)
    outcome = solve_milp(model, options)
    if outcome.status == "interrupted":
        raise KeyboardInterrupt
    routing = residual.routing()
    if outcome.objective is not None:
        used = [cell for cell, flow in model.flow.items() if flow.value > _NO_FLOW]
        routing.support = residual.support.within(used)
        routing.complete()
        routing.support = residual.support
    routing.complete()
    return routing.flow
